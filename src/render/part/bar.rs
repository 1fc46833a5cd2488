//! Bar graphs and rings.

use super::Appearance;
use super::led::lens;
use crate::panel::Color;
use crate::panel::schema::{Bar, BarShape, Mm};
use crate::panel::wiring::Role;
use crate::render::builder::Builder;
use crate::render::figure::Figure;
use crate::render::layer::Outline;
use crate::render::polygon::arc;
use crate::render::rect::Rect;
use crate::render::rgb::Rgb;

impl Appearance for Bar {
    fn size(&self) -> Mm {
        self.size
    }

    fn draw(&self, builder: &mut Builder, _frame: Rect) {
        let last = self.leds.len().saturating_sub(1).max(1);
        let (start, end) = (self.color, self.end_color.unwrap_or(self.color));
        for (led, role) in builder.leds() {
            if let Role::Step(step) = role {
                let figure = Figure::polygon(&step_outline(self, step));
                let color = shade_between(start, end, step as f32 / last as f32);
                let frame = figure.bounds();
                if self.round && builder.film_at(frame.center()).is_none() {
                    lens(builder, Outline::round(frame), color);
                } else {
                    builder.unlit(figure.clone(), color);
                }
                builder.emit(led, figure, color, if self.round { 1.2 } else { 0.3 });
            }
        }
    }

    fn led_outline(&self, role: Role) -> Option<Vec<Mm>> {
        match role {
            Role::Step(step) => Some(step_outline(self, step)),
            _ => None,
        }
    }

    fn led_box(&self, role: Role) -> Option<(Rect, f32)> {
        match (role, self.shape) {
            (Role::Step(step), BarShape::Arc(from, to)) if !self.round => {
                Some(arc_box(self, (from, to), step))
            }
            _ => Some((Rect::enclosing(self.led_outline(role)?), 0.0)),
        }
    }

    fn lies_under_film(&self) -> bool {
        true
    }
}

/// The polygon of one LED of a bar.
fn step_outline(bar: &Bar, step: usize) -> Vec<Mm> {
    if bar.round {
        let (center, side) = round_step(bar, step);
        return Rect::around(center, (side, side)).rounded(side);
    }
    let frame = Rect::around(bar.at, bar.size);
    let count = bar.leds.len().max(1) as f32;
    let (width, height) = bar.size;
    // The start and end of this step along a length, with gaps between the steps only.
    let along = |length: f32| {
        let gap = (length / count * 0.25).min(1.4);
        let pitch = (length + gap) / count;
        (step as f32 * pitch, (step + 1) as f32 * pitch - gap)
    };
    let (x, y) = match bar.shape {
        BarShape::Row => (along(width), (0.0, height)),
        BarShape::Column => ((0.0, width), along(height)),
        BarShape::Ramp => {
            let share = 0.2 + 0.8 * (step + 1) as f32 / count;
            (along(width), (0.0, height * share))
        }
        BarShape::Arc(from, to) => {
            let (stroke, angles) = arc_step(bar, (from, to), step);
            return arc(frame, stroke, angles);
        }
    };
    let block = Rect {
        min: (frame.min.0 + x.0, frame.max.1 - y.1),
        max: (frame.min.0 + x.1, frame.max.1 - y.0),
    };
    block.rounded((block.short_side() * 0.25).min(0.6))
}

/// The centre and the width of a round LED. The first and the last are at the ends of the bar,
/// except around a whole circle.
fn round_step(bar: &Bar, step: usize) -> (Mm, f32) {
    let ((x, y), (width, height)) = (bar.at, bar.size);
    let count = bar.leds.len().max(1) as f32;
    let share = if count > 1.0 {
        step as f32 / (count - 1.0)
    } else {
        0.5
    };
    let side = |usual: f32| bar.stroke.unwrap_or(usual).min(width).min(height);
    let along = |length: f32, side: f32| (length - side) * (share - 0.5);
    match bar.shape {
        BarShape::Row => {
            let side = side(width / count * 0.75);
            ((x + along(width, side), y), side)
        }
        BarShape::Column => {
            let side = side(height / count * 0.75);
            ((x, y - along(height, side)), side)
        }
        BarShape::Ramp => {
            let side = side(width / count * 0.75) * (0.4 + 0.6 * share);
            ((x + along(width, side), y + (height - side) / 2.0), side)
        }
        BarShape::Arc(from, to) => {
            let sweep = (to - from).clamp(-360.0, 360.0);
            let share = if sweep.abs() < 360.0 {
                share
            } else {
                step as f32 / count
            };
            let length = sweep.abs().to_radians() * width.min(height) / 2.0;
            let side = side((length / count * 0.55).clamp(0.3, 3.0));
            let (sin, cos) = (from + sweep * share).to_radians().sin_cos();
            let reach = ((width - side) / 2.0, (height - side) / 2.0);
            ((x + reach.0 * sin, y - reach.1 * cos), side)
        }
    }
}

/// The width of the band, and the angles between which one LED of it lies.
fn arc_step(bar: &Bar, (from, to): (f32, f32), step: usize) -> (f32, (f32, f32)) {
    let frame = Rect::around(bar.at, bar.size);
    let radius = frame.short_side() / 2.0;
    let stroke = bar.stroke.unwrap_or(radius * 0.12).min(radius);
    let pitch = (to - from).clamp(-360.0, 360.0) / bar.leds.len().max(1) as f32;
    let gap = (1.2 / radius).to_degrees().min(pitch.abs() * 0.25);
    let (start, gap) = (from + pitch * step as f32, gap.copysign(pitch));
    (stroke, (start + gap / 2.0, start + pitch - gap / 2.0))
}

/// A box on the middle of the band, as long as the LED and turned to lie along it.
fn arc_box(bar: &Bar, angles: (f32, f32), step: usize) -> (Rect, f32) {
    let (stroke, (from, to)) = arc_step(bar, angles, step);
    let reach = ((bar.size.0 - stroke) / 2.0, (bar.size.1 - stroke) / 2.0);
    let (sin, cos) = from.midpoint(to).to_radians().sin_cos();
    let center = (bar.at.0 + reach.0 * sin, bar.at.1 - reach.1 * cos);
    let tangent = (reach.0 * cos, reach.1 * sin);
    let length = tangent.0.hypot(tangent.1) * (to - from).abs().to_radians();
    let degrees = tangent.1.atan2(tangent.0).to_degrees();
    (Rect::around(center, (length, stroke)), degrees)
}

/// Mixed in sRGB, where the steps look even.
fn shade_between(start: Color, end: Color, share: f32) -> Rgb {
    start.towards(end, share).into()
}
