//! The parts of the palette, and copies of parts: each gets an id and pins of its own.

use super::free::Free;
use super::{Draft, parts_from_text};
use crate::panel::Wiring;
use crate::panel::schema::{Key, Mm, Part, Touch};

/// An entry of the palette.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PartKind {
    pub name: &'static str,
    /// What it is for.
    pub about: &'static str,
    /// Its pins are only there to be replaced.
    template: &'static str,
}

const fn kind(name: &'static str, about: &'static str, template: &'static str) -> PartKind {
    PartKind {
        name,
        about,
        template,
    }
}

impl PartKind {
    #[rustfmt::skip]
    pub const ALL: [Self; 12] = [
        kind("Digits", "A row of seven-segment digits", r#"Digits(id: "digits", at: (0, 0), commons: ["", ""])"#),
        kind("LED", "A round lamp", r#"Led(id: "led", at: (0, 0), pins: ("", ""))"#),
        kind("Icon", "A lit icon", r#"Led(id: "icon", at: (0, 0), shape: Icon("flame"), color: "amber", pins: ("", ""))"#),
        kind("Legend", "A lit word", r#"Led(id: "legend", at: (0, 0), shape: Text("AUTO"), color: "white", pins: ("", ""))"#),
        kind("Bar", "A bar graph", r#"Bar(id: "bar", at: (0, 0), size: (30, 3), color: "green", leds: [("", ""), ("", ""), ("", ""), ("", ""), ("", "")])"#),
        kind("Ring", "LEDs around a circle", r#"Bar(id: "ring", at: (0, 0), size: (24, 24), shape: Arc(-135, 135), color: "cyan", leds: [("", ""), ("", ""), ("", ""), ("", ""), ("", ""), ("", "")])"#),
        kind("Key", "A push or membrane key", r#"Key(id: "key", at: (0, 0), label: "Key", pins: ("", ""))"#),
        kind("Pad", "A touch pad", r#"Touch(id: "pad", at: (0, 0), icon: "power", pin: "")"#),
        kind("Buzzer", "Shows when it sounds", r#"Buzzer(id: "buzzer", at: (0, 0))"#),
        kind("Label", "Printed text or a printed icon", r#"Label(at: (0, 0), text: "Label")"#),
        kind("Window", "Film over the LEDs within it", "Window(at: (0, 0), size: (40, 20), corner: 2)"),
        kind("Plate", "An inlay or a trim strip", "Plate(at: (0, 0), size: (40, 10), material: BrushedSteel, corner: 2)"),
    ];

    /// Why these chips cannot have such a part, if they cannot.
    pub fn obstacle(&self, wiring: &Wiring) -> Option<&'static str> {
        let mut models = wiring.chips.iter().map(|chip| chip.model);
        match self.name {
            "Key" if models.all(|it| it.keys.is_none()) => {
                Some("No chip on this panel scans keys.")
            }
            "Pad" if models.all(|it| it.pads == 0) => Some("Touch pads need an AiP1648."),
            _ => None,
        }
    }

    pub fn part(&self, at: Mm) -> Option<Part> {
        let mut part = parts_from_text(self.template).ok()?.pop()?;
        *part.at_mut() = at;
        Some(part)
    }
}

impl Draft<'_> {
    /// Adds a part with an unused id and free pins, and gives its index. A window or a plate
    /// goes behind the parts that it would hide.
    pub fn add(&mut self, mut part: Part) -> usize {
        let wiring = self.wiring();
        Free::of(&wiring).wire(&mut part);
        if let Some(id) = part.id_mut() {
            *id = self.unused_id(id);
        }
        if let Part::Key(Key { shortcut, .. }) | Part::Touch(Touch { shortcut, .. }) = &mut part {
            let mut used = self
                .spec
                .parts
                .iter()
                .filter_map(crate::panel::shortcut::of);
            shortcut.take_if(|it| used.any(|used| used == it));
        }
        let parts = &self.spec.parts;
        let behind = match part {
            Part::Plate(_) => parts.iter().position(|it| !matches!(it, Part::Plate(_))),
            Part::Window(_) => parts
                .iter()
                .position(|it| !matches!(it, Part::Plate(_) | Part::Window(_))),
            _ => None,
        };
        let index = behind.unwrap_or(parts.len());
        self.insert(index, part);
        index
    }

    fn unused_id(&self, wanted: &str) -> String {
        let is_free = |id: &String| self.spec.parts.iter().all(|part| part.id() != Some(id));
        let stem = wanted.trim_end_matches(|c: char| c.is_ascii_digit());
        let numbered = (2..).map(|number| format!("{stem}{number}"));
        let mut ids = std::iter::once(wanted.to_owned()).chain(numbered);
        ids.find(is_free).unwrap_or_default()
    }
}
