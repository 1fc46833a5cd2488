//! Touch pads, at rest and under a finger.

use super::Appearance;
use crate::panel::Color;
use crate::panel::schema::{Mm, Touch};
use crate::render::builder::{Builder, Legend};
use crate::render::figure::Figure;
use crate::render::layer::{Outline, When};
use crate::render::mark::LayerKind;
use crate::render::rect::Rect;
use crate::render::rgb::Rgb;

const BACKLIGHT: Color = Color::WHITE;

impl Appearance for Touch {
    fn size(&self) -> Mm {
        self.size.unwrap_or((12.0, 12.0))
    }

    fn draw(&self, builder: &mut Builder, frame: Rect) {
        let legend = Legend {
            label: &self.label,
            icon: self.icon.as_deref(),
            height_mm: self.label_height,
        };
        let side = frame.short_side();
        let room = frame.grown(if self.outline { 0.0 } else { side * 0.14 });
        let has_legend = !self.label.is_empty() || self.icon.is_some();
        let print = match &self.shape {
            Some(shape) if !has_legend => builder.silhouette(&shape.name, frame),
            _ => builder.legend(&legend, room),
        };
        let ink = self
            .ink
            .map_or(builder.background(self.at).ink(), Rgb::from);
        // Backlit print is a gap in the paint, which is dim until it is lit.
        let opacity = if self.backlight.is_some() { 0.42 } else { 1.0 };
        let stroke = (side * 0.025).clamp(0.2, 0.4);
        let ring = if self.outline && self.shape.is_none() {
            Figure::ring(frame, self.corner.unwrap_or(side), stroke)
        } else {
            Figure::default()
        };
        let corner = self.corner.unwrap_or(if self.outline { side } else { 0.0 });
        builder.shaped(|builder| builder.mark_edge(LayerKind::Keys, Outline::new(frame, corner)));
        builder.only(When::Down(builder.input()), |builder| {
            finger(builder, frame, ink)
        });
        builder.ink(ring.clone(), ink, 0.3 * opacity);
        if self.outline && self.shape.is_some() && has_legend && !builder.is_printed() {
            let edge = Outline::new(frame, 0.0);
            builder.shaped(|builder| builder.border(edge, stroke, ink, 0.3 * opacity));
        }
        if has_legend || !builder.is_printed() {
            builder.ink(print.clone(), ink, opacity);
        }
        builder.emit_whole(print.and(ring), self.color.unwrap_or(BACKLIGHT), 0.0);
    }
}

/// A fingertip, as a pale disc with a ripple around it.
fn finger(builder: &mut Builder, pad: Rect, color: Rgb) {
    let side = pad.short_side();
    let tip = Rect::around(pad.center(), (side, side));
    builder.blurred(
        Outline::round(tip.grown(side * 0.1)),
        side * 0.16,
        color,
        0.24,
    );
    let ripple = Figure::ring(tip.grown(side * 0.2), side, side * 0.03);
    builder.ink(ripple, color, 0.35);
}
