//! From a name, a path or text to a [`Panel`].

use std::path::Path;

use super::{Origin, Panel, bench, builtin, schema, wiring};
use crate::chip::catalogue;
use crate::files;
use crate::words::{did_you_mean, excerpt};

const LARGEST_FILE: u64 = 4 << 20;

/// Why a panel cannot be used. Its message names the file, the line, the cause and the likely fix.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct PanelError(String);

impl Panel {
    /// Opens a `.ron` file, a built-in panel by its name, or a chip's bench by the chip's name.
    pub fn open(name: impl AsRef<Path>) -> Result<Self, PanelError> {
        let path = name.as_ref();
        if !path.is_file() && path.extension().is_none() && path.components().count() == 1 {
            return Self::named(&path.to_string_lossy());
        }
        let text = files::read_text(path, LARGEST_FILE).map_err(PanelError)?;
        Self::from_text(&text, Origin::File(path.to_owned()))
    }

    fn named(name: &str) -> Result<Self, PanelError> {
        if let Some(name) = builtin::names().find(|known| known.eq_ignore_ascii_case(name)) {
            let text = builtin::file(&format!("{name}.ron")).unwrap_or_default();
            return Self::from_text(text, Origin::Builtin(name));
        }
        if let Some(model) = catalogue::find(name) {
            return Self::from_text(&bench::text(model), Origin::Bench(model.name));
        }
        Err(PanelError(format!(
            "There is no built-in panel, chip or file called `{}`.{}",
            excerpt(name),
            did_you_mean(name, builtin::names().chain(catalogue::names()))
        )))
    }

    /// Reads a panel from RON text.
    pub fn parse(text: &str) -> Result<Self, PanelError> {
        Self::from_text(text, Origin::Text)
    }

    pub(crate) fn from_text(text: &str, origin: Origin) -> Result<Self, PanelError> {
        let spec: schema::Spec = schema::ron_options()
            .from_str(text)
            .map_err(|error| PanelError(format!("{origin}:{error}")))?;
        let wiring = wiring::resolve(&spec)
            .map_err(|fault| PanelError(format!("{origin}: {}", fault.message)))?;
        Ok(Self {
            spec,
            wiring,
            origin,
            text: text.to_owned(),
        })
    }
}
