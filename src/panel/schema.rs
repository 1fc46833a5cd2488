//! The panel file, as written. Lengths are millimetres from the top left corner, and `at` is a
//! part's centre. Pins are still names here; [`super::wiring`] resolves them.

mod chip;
mod host;

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use super::part::{Align, Font, Lettering};
pub use super::part::{
    Bar, BarShape, Buzzer, ControlKind, Digits, FINGER_SIGNAL, Film, Image, Key, KeyStyle, Knob,
    Label, Layer, Led, Material, Matrix, Mm, Part, Pins, Plate, Relief, Selector, Sensor, Shape,
    Slider, Switch, Touch, Window, is_file,
};
pub use super::part::{Region, split_layer};
pub use chip::{Chip, Isolation};
pub use host::Host;

use super::circuit::Circuit;
use super::part::PanelFont;
use super::{Color, Origin};
use crate::chip::Timing;

/// The newest format that this build reads, and the one that it writes.
pub const FORMAT: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Panel", deny_unknown_fields)]
pub struct Spec {
    pub format: u32,
    pub name: String,
    /// One line for lists.
    #[serde(default)]
    pub about: String,
    /// A few lines on how to work it.
    #[serde(default)]
    pub help: String,
    pub size: Mm,
    #[serde(default)]
    pub face: Material,
    /// Tints the face.
    pub color: Option<Color>,
    /// Corner radius.
    pub corner: Option<f32>,
    /// The wall behind the panel.
    pub backdrop: Option<Color>,
    /// For all text that names no font of its own.
    #[serde(default)]
    pub font: Font,
    /// Scales the light of every LED, as more efficient LEDs would.
    #[serde(default = "one")]
    pub gain: f32,
    /// A Rhai file in or below the panel's folder.
    pub script: Option<String>,
    pub chips: Vec<Chip>,
    /// Which of their datasheets' scan and reset times the chips have.
    #[serde(default)]
    pub chip_timing: Timing,
    /// Without it, the wires are ideal.
    pub circuit: Option<Circuit>,
    /// The microcontroller that drives the chips.
    pub host: Option<Host>,
    /// Drawn in this order.
    pub parts: Vec<Part>,
}

fn one() -> f32 {
    1.0
}

impl Spec {
    /// The firmware image that the panel names. It runs in the place of the script.
    pub fn firmware(&self) -> Option<&str> {
        self.host.as_ref()?.firmware.as_deref()
    }

    /// Every name of an artwork file, or of a layer of one.
    pub fn artwork_names(&self) -> impl Iterator<Item = &str> {
        let icons = self.parts.iter().filter_map(|part| part.icon());
        let layers = self.parts.iter().filter_map(|part| part.followed_layer());
        let materials = self.parts.iter().filter_map(|part| part.material());
        let pictures = materials.chain([&self.face]).filter_map(Material::file);
        icons
            .chain(layers)
            .filter(|name| is_file(name))
            .chain(pictures)
    }

    /// The SVG and PNG files, each once.
    pub fn pictures(&self) -> BTreeSet<&str> {
        self.artwork_names()
            .map(|name| split_layer(name).0)
            .collect()
    }

    /// Tells each font which is the panel's, and where its files are.
    pub fn link_fonts(&mut self, origin: &Origin) {
        let (name, origin) = (self.font.name.clone(), origin.clone());
        let panel = Arc::new(PanelFont { name, origin });
        let parts = self.parts.iter_mut();
        let fonts = parts.filter_map(|part| Some(part.lettering_mut()?.0));
        for font in fonts.chain([&mut self.font]) {
            font.set_panel(&panel);
        }
    }

    /// The fonts that the panel names, each once, with the first part that names it.
    pub fn fonts(&self) -> Vec<(Option<usize>, &Font)> {
        let parts = self.parts.iter().enumerate();
        let own = parts.filter_map(|(index, part)| Some((Some(index), part.lettering()?.font)));
        let mut fonts = Vec::from_iter([(None, &self.font)].into_iter().chain(own));
        fonts.retain(|(_, font)| !font.name.is_empty());
        fonts.sort_by_key(|(_, font)| &font.name);
        fonts.dedup_by(|a, b| a.1 == b.1);
        fonts
    }

    /// The artwork and font files that the panel names, each once.
    pub fn artwork(&self) -> Vec<&str> {
        let mut files = Vec::from_iter(self.pictures());
        let fonts = self.fonts().into_iter().filter(|(_, font)| font.is_file());
        files.extend(fonts.map(|(_, font)| font.name.as_str()));
        files.sort_unstable();
        files.dedup();
        files
    }
}
