//! Lengths and colours as the exports write them.

use crate::panel::Color;

/// To a thousandth, and never −0.
pub fn millimetres(length: f32) -> f32 {
    ((f64::from(length) * 1000.0).round() / 1000.0) as f32 + 0.0
}

pub fn hex(Color([red, green, blue]): Color) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}
