//! The steps of bar graphs and rings.

use super::Rect;
use crate::panel::schema::{Bar, BarShape, Mm};

/// The polygon of one LED of a bar.
pub fn step_outline(bar: &Bar, step: usize) -> Vec<Mm> {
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
        BarShape::Arc(from, to) => return arc_step(bar, (from, to), step),
    };
    let block = Rect {
        min: (frame.min.0 + x.0, frame.max.1 - y.1),
        max: (frame.min.0 + x.1, frame.max.1 - y.0),
    };
    block.rounded((block.short_side() * 0.25).min(0.6))
}

fn arc_step(bar: &Bar, (from, to): (f32, f32), step: usize) -> Vec<Mm> {
    let frame = Rect::around(bar.at, bar.size);
    let radius = frame.short_side() / 2.0;
    let stroke = bar.stroke.unwrap_or(radius * 0.12).min(radius);
    let pitch = (to - from).clamp(-360.0, 360.0) / bar.leds.len().max(1) as f32;
    let gap = (1.2 / radius).to_degrees().min(pitch.abs() * 0.25);
    let (start, gap) = (from + pitch * step as f32, gap.copysign(pitch));
    arc(
        frame,
        stroke,
        (start + gap / 2.0, start + pitch - gap / 2.0),
    )
}

/// A band inside the ellipse that fills `frame`, between two angles clockwise from the top.
pub fn arc(frame: Rect, stroke: f32, (from, to): (f32, f32)) -> Vec<Mm> {
    let steps = ((to - from).abs() as usize).clamp(2, 360);
    let ((x, y), (width, height)) = (frame.center(), frame.size());
    let point = |step: usize, inset: f32| {
        let degrees = from + (to - from) * step as f32 / steps as f32;
        let (sin, cos) = degrees.to_radians().sin_cos();
        (
            x + (width / 2.0 - inset) * sin,
            y - (height / 2.0 - inset) * cos,
        )
    };
    let outer = (0..=steps).map(|step| point(step, 0.0));
    let inner = (0..=steps).rev().map(|step| point(step, stroke));
    outer.chain(inner).collect()
}
