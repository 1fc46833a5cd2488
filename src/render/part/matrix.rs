//! Dot matrices, in the proportions of a 32 mm block with 3 mm dots.

use super::Appearance;
use crate::panel::schema::{Matrix, Mm};
use crate::panel::wiring::Role;
use crate::render::builder::{Builder, DIFFUSER};
use crate::render::figure::Figure;
use crate::render::layer::{BeveledRect, Outline};
use crate::render::material::{Finish, SurfaceMaterial};
use crate::render::rect::Rect;
use crate::render::rgb::Rgb;

/// Larger matrices are put together from blocks of this many dots each way.
const BLOCK_DOTS: usize = 8;

impl Appearance for Matrix {
    fn size(&self) -> Mm {
        let (columns, rows) = self.counts();
        (columns as f32 * self.pitch, rows as f32 * self.pitch)
    }

    fn draw(&self, builder: &mut Builder, frame: Rect) {
        builder.mark_display(Outline::new(frame, 0.25));
        let mut all = Figure::default();
        for (led, role) in builder.leds() {
            if let Some(outline) = self.led_outline(role) {
                let figure = Figure::polygon(&outline);
                all = all.and(figure.clone());
                builder.emit(led, figure, self.color.into(), 0.9);
            }
        }
        if builder.film_at(self.at).is_none() {
            blocks(builder, self, frame);
            builder.ink(all, Rgb([1.0, 0.97, 0.9]), DIFFUSER * 2.0);
        } else {
            builder.unlit(all, self.color.into());
        }
    }

    fn led_outline(&self, role: Role) -> Option<Vec<Mm>> {
        let Role::Dot { column, row } = role else {
            return None;
        };
        let (left, top) = Rect::around(self.at, self.size()).min;
        let offset = |index: usize| (index as f32 + 0.5) * self.pitch;
        let side = self.stroke.unwrap_or(self.usual_stroke()).min(self.pitch);
        let dot = Rect::around((left + offset(column), top + offset(row)), (side, side));
        Some(dot.rounded(if self.square { side * 0.1 } else { side }))
    }

    fn lies_under_film(&self) -> bool {
        true
    }
}

/// The black blocks that bare dots come in.
fn blocks(builder: &mut Builder, matrix: &Matrix, frame: Rect) {
    let (columns, rows) = matrix.counts();
    let (across, down) = match (columns % BLOCK_DOTS, rows % BLOCK_DOTS) {
        (0, 0) => (columns / BLOCK_DOTS, rows / BLOCK_DOTS),
        _ => (1, 1),
    };
    let size = (frame.size().0 / across as f32, frame.size().1 / down as f32);
    let paint = SurfaceMaterial::new(Finish::Plastic, Rgb::hex(0x0E0E0F));
    builder.shadow(Outline::new(frame, 0.25), matrix.pitch * 0.3, 0.85);
    for block in 0..across * down {
        let (x, y) = ((block % across) as f32 + 0.5, (block / across) as f32 + 0.5);
        let center = (frame.min.0 + x * size.0, frame.min.1 + y * size.1);
        let outline = Outline::new(Rect::around(center, size), 0.25);
        builder.beveled_rect(BeveledRect::new(outline, paint).bevel(0.2));
    }
}
