//! Digits of seven or fourteen segments, in the proportions of a 14.2 mm (0.56 inch) part.

use super::Appearance;
use crate::chip::font::DigitFont;
use crate::panel::schema::{Digits, Mm};
use crate::panel::wiring::Role;
use crate::render::builder::{Builder, DIFFUSER, Slant};
use crate::render::figure::Figure;
use crate::render::layer::{BeveledRect, Outline};
use crate::render::material::{Finish, SurfaceMaterial};
use crate::render::polygon::sides;
use crate::render::rect::Rect;
use crate::render::rgb::Rgb;

const WIDTH: f32 = 8.1 / 14.2;
const POINT: f32 = 1.6 / 14.2;
const PITCH: f32 = 12.6 / 14.2;
const SLANT_DEGREES: f32 = 8.0;

impl Appearance for Digits {
    fn size(&self) -> Mm {
        let last = offset(self, self.count().saturating_sub(1)).abs();
        let leaning = WIDTH + lean(self).abs();
        (2.0 * last + self.height * leaning.max(PITCH), self.height)
    }

    fn draw(&self, builder: &mut Builder, frame: Rect) {
        let bare = builder.film_at(self.at).is_none();
        let block = package_outline(frame, self.height);
        builder.mark_display(block);
        if bare {
            package(builder, block, self.height);
        }
        for (led, role) in builder.leds() {
            if let Role::Segment { digit, segment } = role {
                let figure = Figure::polygon(&segment_outline(self, digit, segment));
                if bare {
                    builder.ink(figure.clone(), Rgb([1.0, 0.97, 0.9]), DIFFUSER * 2.0)
                } else {
                    builder.unlit(figure.clone(), self.color.into())
                }
                builder.emit(led, figure, self.color.into(), 0.35);
            }
        }
    }

    fn led_outline(&self, role: Role) -> Option<Vec<Mm>> {
        match role {
            Role::Segment { digit, segment } => Some(segment_outline(self, digit, segment)),
            _ => None,
        }
    }

    fn lies_under_film(&self) -> bool {
        true
    }

    fn slant(&self, frame: Rect) -> Option<Slant> {
        Some(Slant {
            area: frame.grown(self.height * 0.3),
            lean: lean(self),
        })
    }
}

fn package_outline(digits: Rect, height_mm: f32) -> Outline {
    let size = (digits.size().0 + height_mm * 0.06, height_mm * 19.0 / 14.2);
    Outline::new(Rect::around(digits.center(), size), 0.25)
}

/// The black block that bare digits come in.
fn package(builder: &mut Builder, outline: Outline, height_mm: f32) {
    let paint = SurfaceMaterial::new(Finish::Plastic, Rgb::hex(0x0E0E0F));
    builder.shadow(outline, height_mm * 0.08, 0.85);
    builder.beveled_rect(BeveledRect::new(outline, paint).bevel(0.25));
}

fn pitch(digits: &Digits) -> f32 {
    digits.pitch.unwrap_or(digits.height * PITCH)
}

/// How far right a point moves for each millimetre that it is higher.
fn lean(digits: &Digits) -> f32 {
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

/// Before the part is rotated.
pub fn digit_center(digits: &Digits, digit: usize) -> Mm {
    (digits.at.0 + offset(digits, digit), digits.at.1)
}

/// The polygon of a segment, or of the point.
fn segment_outline(digits: &Digits, digit: usize, segment: usize) -> Vec<Mm> {
    let height = digits.height;
    let (x, y) = digit_center(digits, digit);
    let lean = lean(digits);
    let font = digits.digit_font();
    if segment >= font.segments() {
        let (point, below) = (height * POINT, height * (1.0 - POINT) / 2.0);
        let right = height * WIDTH / 2.0 + point * 1.05 - below * lean;
        return Rect::around((x + right, y + below), (point, point)).rounded(point);
    }
    let stroke = digits.stroke.unwrap_or(digits.usual_stroke());
    let half = (height * WIDTH / 2.0, height / 2.0);
    let upright = match (font, segment) {
        (DigitFont::Seven, _) => upright(half, stroke.min(height * 0.2), segment),
        (DigitFont::Fourteen, 0..6) => upright(half, stroke.min(height * 0.13), segment),
        (DigitFont::Fourteen, _) => inner(half, stroke.min(height * 0.13), segment),
    };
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

/// One of the eight segments that meet in the middle of fourteen. Each is cut as g2, j or k, and
/// mirrored into place.
fn inner((right, top): Mm, stroke: f32, segment: usize) -> Vec<Mm> {
    let (gap, half) = (stroke * 0.2, stroke / 2.0);
    let ceiling = stroke + gap - top;
    let (whole, cuts) = match segment {
        6 | 7 => {
            let tip = [[-1.0, 1.0, -gap], [-1.0, -1.0, -gap]];
            (upright((right, top), stroke, 6), tip)
        }
        9 | 12 => {
            let strip = Rect {
                min: (-half, ceiling),
                max: (half, 0.0),
            };
            (
                strip.corners().to_vec(),
                [[1.0, 1.0, -gap], [-1.0, 1.0, -gap]],
            )
        }
        _ => {
            let room = Rect {
                min: (half + gap, ceiling),
                max: (right - stroke - gap, -half - gap),
            };
            let (width, height) = room.size();
            let (a, b) = (height / width.hypot(height), width / width.hypot(height));
            let middle = a * room.center().0 + b * room.center().1;
            let band = [[a, b, middle + half * 0.9], [-a, -b, half * 0.9 - middle]];
            (room.corners().to_vec(), band)
        }
    };
    let mirror_x = if matches!(segment, 6 | 8 | 11) {
        -1.0
    } else {
        1.0
    };
    let mirror_y = if segment >= 11 { -1.0 } else { 1.0 };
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
