//! The shape of seven-segment digits, in the proportions of a 14.2 mm (0.56 inch) part.

use super::{Rect, sides};
use crate::panel::schema::{Digits, Mm};

const WIDTH: f32 = 8.1 / 14.2;
const STROKE: f32 = 1.35 / 14.2;
const POINT: f32 = 1.6 / 14.2;
const PITCH: f32 = 12.6 / 14.2;
const SLANT_DEGREES: f32 = 8.0;

fn pitch(digits: &Digits) -> f32 {
    digits.pitch.unwrap_or(digits.height * PITCH)
}

/// How far right a point moves for each millimetre that it is higher.
pub fn lean(digits: &Digits) -> f32 {
    let degrees = digits.slant.unwrap_or(SLANT_DEGREES);
    degrees.clamp(-45.0, 45.0).to_radians().tan()
}

/// From the middle of the row to the middle of a digit.
fn offset(digits: &Digits, digit: usize) -> f32 {
    let count = digits.count();
    let side = if digit < count / 2 { -0.5 } else { 0.5 };
    let gap = if count > 1 { digits.gap } else { None };
    (digit as f32 - (count as f32 - 1.0) / 2.0) * pitch(digits) + side * gap.unwrap_or(0.0)
}

pub fn size(digits: &Digits) -> Mm {
    let last = offset(digits, digits.count().saturating_sub(1)).abs();
    let leaning = WIDTH + lean(digits).abs();
    (
        2.0 * last + digits.height * leaning.max(PITCH),
        digits.height,
    )
}

/// The polygon of a segment: 0 to 6 are a to g, and 7 is the point.
pub fn segment_outline(digits: &Digits, digit: usize, segment: usize) -> Vec<Mm> {
    let height = digits.height;
    let (x, y) = (digits.at.0 + offset(digits, digit), digits.at.1);
    let lean = lean(digits);
    if segment >= 7 {
        let (point, below) = (height * POINT, height * (1.0 - POINT) / 2.0);
        let right = height * WIDTH / 2.0 + point * 1.05 - below * lean;
        return Rect::around((x + right, y + below), (point, point)).rounded(point);
    }
    let stroke = digits.stroke.unwrap_or(height * STROKE).min(height * 0.2);
    let upright = upright((height * WIDTH / 2.0, height / 2.0), stroke, segment);
    let place = |(dx, dy): Mm| (x + dx - dy * lean, y + dy);
    upright.into_iter().map(place).collect()
}

/// A segment around its digit's centre. Each is cut from the digit's rounded outline as a, b or
/// g, and mirrored into place.
fn upright((right, top): Mm, stroke: f32, segment: usize) -> Vec<Mm> {
    let gap = stroke * 0.17;
    // Where the tips of b, c and g meet.
    let joint = right - stroke * 0.42;
    let mitre = top - right;
    // Each cut keeps the points where a·x + b·y ≤ c.
    let cuts: &[[f32; 3]] = match segment {
        0 | 3 => &[
            [0.0, 1.0, stroke - top],
            [1.0, 1.0, -mitre - gap],
            [-1.0, 1.0, -mitre - gap],
        ],
        6 => &[
            [0.0, 1.0, stroke / 2.0],
            [0.0, -1.0, stroke / 2.0],
            [1.0, 1.0, joint - gap],
            [1.0, -1.0, joint - gap],
            [-1.0, 1.0, joint - gap],
            [-1.0, -1.0, joint - gap],
        ],
        _ => &[
            [-1.0, 0.0, stroke - right],
            [-1.0, -1.0, mitre - gap],
            [-1.0, 1.0, -joint - gap],
            [1.0, 1.0, joint + gap],
            [0.0, 1.0, -gap * 0.7],
        ],
    };
    let whole = Rect::around((0.0, 0.0), (2.0 * right, 2.0 * top)).rounded(stroke * 1.1);
    let mirror_x = if matches!(segment, 4 | 5) { -1.0 } else { 1.0 };
    let mirror_y = if matches!(segment, 2..=4) { -1.0 } else { 1.0 };
    let shape = cuts.iter().fold(whole, |shape, &line| cut(&shape, line));
    let mirror = |(x, y): Mm| (x * mirror_x, y * mirror_y);
    shape.into_iter().map(mirror).collect()
}

fn cut(polygon: &[Mm], [a, b, c]: [f32; 3]) -> Vec<Mm> {
    let mut kept = Vec::new();
    for (from, to) in sides(polygon) {
        let [start, end] = [from, to].map(|(x, y)| a * x + b * y - c);
        if start <= 0.0 {
            kept.push(from);
        }
        if (start <= 0.0) != (end <= 0.0) {
            let t = start / (start - end);
            kept.push((from.0 + (to.0 - from.0) * t, from.1 + (to.1 - from.1) * t));
        }
    }
    kept
}
