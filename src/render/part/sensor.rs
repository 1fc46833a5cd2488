//! Sensors. A real one is out of sight, so this is a small instrument: a reading over a gauge.

use super::Appearance;
use crate::panel::ControlLook;
use crate::panel::schema::{Material, Mm, Sensor};
use crate::render::builder::Builder;
use crate::render::layer::{BeveledRect, Outline};
use crate::render::material::{Finish, SurfaceMaterial};
use crate::render::rect::Rect;
use crate::render::rgb::Rgb;
use crate::render::text::Style;

/// From one character of the reading to the next, in the height of a capital.
const PITCH: f32 = 0.86;

impl Appearance for Sensor {
    fn size(&self) -> Mm {
        self.size.unwrap_or((40.0, 14.0))
    }

    fn has_print(&self) -> bool {
        false
    }

    fn draw(&self, builder: &mut Builder, frame: Rect) {
        let unit = unit_mm(frame);
        let case = Outline::new(frame, 2.0 * unit);
        let plastic = SurfaceMaterial::of(&Material::BlackPlastic, None);
        builder.shadow(case, 0.6 * unit, 0.6);
        builder.beveled_rect(BeveledRect::new(case, plastic).bevel(0.5 * unit).dome(0.2));
        print(builder, self, frame, plastic.ink());

        let (from, to) = ends(self);
        let bar = |end: f32, thickness: f32| {
            let line = Rect {
                min: from,
                max: (end, from.1),
            };
            Outline::round(line.grown(thickness / 2.0))
        };
        let flat = |color| SurfaceMaterial::new(Finish::Flat, color);
        let groove = BeveledRect::new(bar(to.0, 1.6 * unit), flat(Rgb::hex(0x0B0C0E)));
        builder.beveled_rect(groove);
        let color = flat(self.color.map_or(Rgb::hex(0xF08A2C), Rgb::from));
        let steel = SurfaceMaterial::of(&Material::BrushedSteel, None);
        for step in 0..=ControlLook::STEPS {
            let x = from.0 + (to.0 - from.0) * f32::from(step) / f32::from(ControlLook::STEPS);
            let thumb = Outline::round(Rect::around((x, from.1), (3.8 * unit, 3.8 * unit)));
            builder.only(builder.at_step(step), |builder| {
                builder.beveled_rect(BeveledRect::new(bar(x, unit), color));
                builder.beveled_rect(BeveledRect::new(thumb, steel).bevel(0.4 * unit));
            });
        }
    }
}

/// The name on the left, and the reading and its unit on the right.
fn print(builder: &mut Builder, sensor: &Sensor, frame: Rect, ink: Rgb) {
    let unit = unit_mm(frame);
    let style = |height_mm| Style {
        height_mm,
        bold: false,
        spacing_mm: 0.0,
    };
    let (height, y) = (2.6 * unit, frame.center().1 - 2.7 * unit);
    let (left, mut right) = (frame.min.0 + 3.0 * unit, frame.max.0 - 3.0 * unit);
    if !sensor.unit.is_empty() {
        let size = height.min(9.0 * unit / builder.text_size(&sensor.unit, style(1.0)).0);
        let width = builder.text_size(&sensor.unit, style(size)).0;
        let words = builder.text(&sensor.unit, style(size), (right - width / 2.0, y));
        builder.ink(words, ink, 0.7);
        right -= width + 0.7 * unit;
    }
    let decimals = builder.decimals();
    let places =
        (0..ControlLook::CHARACTERS).map(|place| (place, decimals > 0 && place == decimals));
    for (place, is_point) in places {
        let width = height * if is_point { PITCH / 2.0 } else { PITCH };
        for character in if is_point { "." } else { "0123456789-" }.chars() {
            let glyph = builder.text(
                &character.to_string(),
                style(height),
                (right - width / 2.0, y),
            );
            builder.only(builder.at_character(place, character), |builder| {
                builder.ink(glyph, Rgb::grey(0.95), 1.0);
            });
        }
        right -= width;
    }
    let name = Some(&sensor.label).filter(|label| !label.is_empty());
    let name = name.unwrap_or(&sensor.id);
    let room = (right - left).max(10.0 * unit);
    let size = (2.1 * unit).min(room / builder.text_size(name, style(1.0)).0);
    let x = left + builder.text_size(name, style(size)).0 / 2.0;
    let words = builder.text(name, style(size), (x, y));
    builder.ink(words, ink, 0.7);
}

/// A millimetre at the usual size.
fn unit_mm(frame: Rect) -> f32 {
    (frame.size().0 / 40.0).min(frame.size().1 / 14.0)
}

/// The ends of its gauge, before the part is rotated.
pub fn ends(sensor: &Sensor) -> (Mm, Mm) {
    let frame = Rect::around(sensor.at, sensor.size());
    let unit = unit_mm(frame);
    let y = sensor.at.1 + 3.0 * unit;
    ((frame.min.0 + 4.0 * unit, y), (frame.max.0 - 4.0 * unit, y))
}
