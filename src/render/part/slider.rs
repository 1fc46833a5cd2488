//! Touch sliders: a printed scale, and the finger on it.

use super::Appearance;
use crate::panel::ControlLook;
use crate::panel::schema::{Mm, Slider};
use crate::render::builder::Builder;
use crate::render::figure::Figure;
use crate::render::layer::Outline;
use crate::render::rect::Rect;
use crate::render::rgb::Rgb;

impl Appearance for Slider {
    fn size(&self) -> Mm {
        self.size.unwrap_or((60.0, 10.0))
    }

    fn draw(&self, builder: &mut Builder, frame: Rect) {
        let background = builder.background(self.at);
        let ink = self.ink.map_or(background.ink(), Rgb::from);
        let ((from, to), side) = (ends(self), frame.short_side());
        let along = |share: f32| {
            (
                from.0 + (to.0 - from.0) * share,
                from.1 + (to.1 - from.1) * share,
            )
        };
        for pad in 0..self.count() {
            builder.mark_pad(pad, pad_frame(self, pad));
        }
        if self.scale {
            let stroke = (side * 0.025).clamp(0.2, 0.4);
            builder.ink(Figure::ring(frame, side, stroke), ink, 0.3);
            let length = (to.0 - from.0).hypot(to.1 - from.1);
            let gaps = (length / (side * 0.24)).clamp(2.0, 120.0) as u16;
            let ticks = (0..=gaps).map(|tick| {
                let share = f32::from(tick) / f32::from(gaps);
                let (thin, long) = (side * 0.045, side * (0.1 + 0.46 * share));
                let size = if from.0 == to.0 {
                    (long, thin)
                } else {
                    (thin, long)
                };
                Figure::rounded(Rect::around(along(share), size), thin)
            });
            builder.ink(ticks.fold(Figure::default(), Figure::and), ink, 0.9);
        }
        for step in 0..=ControlLook::STEPS {
            let at = along(f32::from(step) / f32::from(ControlLook::STEPS));
            let tip = Outline::round(Rect::around(at, (side, side)));
            builder.only(builder.at_step(step), |builder| {
                builder.blurred(tip.grown(side * 0.1), side * 0.16, ink, 0.24);
                builder.blurred(tip.grown(side * 0.2), side * 0.03, ink, 0.05);
            });
        }
    }
}

/// The box of a pad, counted from 0, before the part is rotated.
pub fn pad_frame(slider: &Slider, pad: usize) -> Rect {
    let ((from, _), (width, height)) = (ends(slider), slider.size());
    let length = width.max(height) / slider.count() as f32;
    if height > width {
        Rect::around((from.0, from.1 - length * pad as f32), (width, length))
    } else {
        Rect::around((from.0 + length * pad as f32, from.1), (length, height))
    }
}

/// The centres of the first and the last pad, before the part is rotated.
pub fn ends(slider: &Slider) -> (Mm, Mm) {
    let ((x, y), (width, height)) = (slider.at, slider.size());
    let reach = width.max(height) * (1.0 - 1.0 / slider.count() as f32) / 2.0;
    if height > width {
        ((x, y + reach), (x, y - reach))
    } else {
        ((x - reach, y), (x + reach, y))
    }
}
