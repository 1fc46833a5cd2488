//! What an export hands to the player, as JSON.

use std::collections::BTreeMap;
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};

use crate::chip::catalogue;
use crate::panel::{Origin, Panel, PanelError};
use crate::render::{TextOutlines, drawings};
use crate::source::Source;
use crate::source::firmware::Programmed;
use crate::source::script::{Author, Script};

#[derive(Serialize, Deserialize)]
pub struct Bundle {
    /// The panel file's text.
    pub panel: String,
    /// The chip's name, if the panel is its bench.
    pub bench: Option<String>,
    /// The artwork in Base64, by the names that the panel gives it.
    pub files: BTreeMap<String, String>,
    pub outlines: TextOutlines,
    pub program: Option<Program>,
}

/// What drives the panel.
#[derive(Clone, Serialize, Deserialize)]
pub enum Program {
    Script { name: String, text: String },
    Firmware(Programmed),
}

impl Program {
    pub fn into_source(self) -> Box<dyn Source> {
        match self {
            // It can write no file in a page, so it need not be kept to a folder.
            Self::Script { name, text } => Box::new(Script::new(&name, &text, Author::User)),
            Self::Firmware(firmware) => Box::new(firmware),
        }
    }
}

impl Bundle {
    pub fn open_panel(&self) -> Result<Panel, PanelError> {
        let decoded = |(name, text): (&String, &String)| {
            Some((name.clone(), BASE64_STANDARD.decode(text).ok()?))
        };
        let origin = match self.bench.as_deref().and_then(catalogue::find) {
            Some(model) => Origin::Bench(model.name),
            None => Origin::Packed(Arc::new(self.files.iter().filter_map(decoded).collect())),
        };
        Panel::from_text(&self.panel, origin).map(drawings::placed)
    }
}
