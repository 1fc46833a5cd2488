//! Where things are on a panel, in millimetres: for pointing and selecting.

use super::part::{appearance, turn};
pub use super::part::{
    bounds, digit_center, gauge_ends, key_frame, label_frames, pad_frame, slider_ends,
};
pub use super::polygon::distance;
pub use super::rect::Rect;
pub use super::turn::Turn;
use crate::panel::Panel;
use crate::panel::schema::{Align, Mm, Part};
use crate::panel::wiring::Role;

/// A finger this near to a pad's shape touches it.
const PAD_FRINGE_MM: f32 = 1.5;

/// Where a point of the panel would be if the part were not turned, as in [`bounds`].
pub fn to_local(part: &Part, point: Mm) -> Mm {
    turn(part).reversed().point(point)
}

/// Which edge of a part is at its `at`, if not its middle.
pub fn anchor(part: &Part) -> Align {
    appearance(part).anchor()
}

/// The reverse of [`to_local`].
pub fn to_panel(part: &Part, point: Mm) -> Mm {
    turn(part).point(point)
}

/// The corners of a part's turned box, clockwise from its own top left.
pub fn outline(part: &Part) -> Vec<Mm> {
    (bounds(part).corners().map(|corner| to_panel(part, corner))).to_vec()
}

/// The upright box around a turned part.
pub fn extent(part: &Part) -> Rect {
    turn(part).extent(bounds(part))
}

/// Whether a point is on a part, as it is turned and shaped.
pub fn contains(part: &Part, point: Mm) -> bool {
    let (frame, point) = (bounds(part), to_local(part, point));
    let region = part.shape().and_then(|shape| shape.region.as_ref());
    let (width, height) = frame.size();
    let share = (
        (point.0 - frame.min.0) / width,
        (point.1 - frame.min.1) / height,
    );
    frame.contains(point)
        && region.is_none_or(|region| match part {
            Part::Touch(_) => region.surrounds(share, PAD_FRINGE_MM / width),
            _ => region.contains(share),
        })
}

/// The polygon around an LED, given by its index in the wiring.
pub fn led_outline(panel: &Panel, led: usize) -> Vec<Mm> {
    let led = &panel.wiring.leds[led];
    slot_outline(&panel.spec.parts[led.part], led.role)
}

/// The polygon around a piece of a part.
pub fn slot_outline(part: &Part, role: Role) -> Vec<Mm> {
    match appearance(part).led_outline(role) {
        Some(points) => (points.into_iter().map(|point| to_panel(part, point))).collect(),
        None => outline(part),
    }
}

/// The box of one of a part's LEDs, as in [`bounds`], and how many degrees it is turned in the part.
pub fn led_box(part: &Part, role: Role) -> (Rect, f32) {
    (appearance(part).led_box(role)).unwrap_or_else(|| (bounds(part), 0.0))
}

/// The LED at a point. Segments are thin, so the nearest within a short distance counts.
pub fn led_at(panel: &Panel, point: Mm) -> Option<usize> {
    const MAX_DISTANCE_MM: f32 = 0.6;
    let parts = panel.spec.parts.iter();
    let near: Vec<_> = parts
        .map(|part| extent(part).grown(MAX_DISTANCE_MM).contains(point))
        .collect();
    let leds = panel.wiring.leds.iter().enumerate().rev();
    leds.filter(|(_, led)| near[led.part])
        .map(|(index, led)| {
            // The boxes of shaped LEDs often overlap.
            let part = &panel.spec.parts[led.part];
            let is_beside = part.shape().is_some() && !contains(part, point);
            let least = if is_beside { MAX_DISTANCE_MM } else { 0.0 };
            (
                index,
                distance(&led_outline(panel, index), point).max(least),
            )
        })
        .filter(|&(_, distance)| distance <= MAX_DISTANCE_MM)
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .map(|(index, _)| index)
}

/// The upright box around a key or pad, given by its index in the wiring.
pub fn input_bounds(panel: &Panel, input: usize) -> Rect {
    extent(&panel.spec.parts[panel.wiring.inputs[input].part])
}
