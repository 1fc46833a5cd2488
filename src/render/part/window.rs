//! Windows of film.

use super::Appearance;
use crate::panel::schema::{Film, Mm, Window};
use crate::render::builder::Builder;
use crate::render::layer::{BeveledRect, Outline};
use crate::render::mark::LayerKind;
use crate::render::material::{Finish, SurfaceMaterial};
use crate::render::rect::Rect;
use crate::render::rgb::Rgb;

impl Appearance for Window {
    fn size(&self) -> Mm {
        self.size
    }

    fn draw(&self, builder: &mut Builder, frame: Rect) {
        let outline = Outline::new(frame, self.corner.unwrap_or(2.5));
        let mut shape = BeveledRect::new(outline, film_surface(self));
        let background = builder.background(self.at);
        // A window that the artwork shows as dark keeps the legends that are printed on it.
        if builder.is_printed() && self.color.is_none() && background.tint.luminance() < 0.05 {
            shape = shape.over_print(1.0);
        }
        builder.shaped(|builder| {
            builder.mark_edge(LayerKind::Windows, outline);
            if builder.is_printed() {
                builder.printed_rect(shape.bevel(-0.4).recess(0.5));
            } else if background.finish != Finish::Glass {
                builder.rim(outline, 0.55);
                builder.printed_rect(shape.recess(0.5));
            } else {
                // Behind one sheet of glass a window is only a gap in the print.
                builder.printed_rect(shape);
                if self.film != Film::DeadFront {
                    builder.unprinted(|builder| builder.border(outline, 0.16, Rgb::WHITE, 0.028));
                }
            }
        });
    }

    fn surface(&self) -> Option<SurfaceMaterial> {
        Some(film_surface(self))
    }

    fn film(&self) -> Option<Film> {
        Some(self.film)
    }
}

fn film_surface(window: &Window) -> SurfaceMaterial {
    let tint = match window.film {
        Film::Smoked => 0x040405,
        Film::DeadFront => 0x08090B,
        Film::Clear => 0x131416,
    };
    SurfaceMaterial::new(
        Finish::Glass,
        window.color.map_or(Rgb::hex(tint), Rgb::from),
    )
}
