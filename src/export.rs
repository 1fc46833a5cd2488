//! A panel, handed over: its wiring as a C header, a Rust module or a table, its overlay as SVG or
//! PDF, and a page that plays it.

mod c;
mod facts;
mod host;
mod names;
mod number;
mod pdf;
mod place;
mod rust;
mod svg;
mod table;
#[cfg(test)]
mod tests;

use std::path::Path;

pub use crate::page::export::Plays;

use crate::outputs;
use crate::page::export::{Page, PageError};
use crate::panel::Panel;
use crate::render::overlay::{Overlay, OverlayError, Target};
use crate::render::{self, drawings};
use crate::text::quoted_list;
use facts::Facts;

/// The contents of a file.
pub struct Export {
    pub bytes: Vec<u8>,
    /// What the file lacks, or has only in part.
    pub warnings: Vec<String>,
}

#[derive(Debug, thiserror::Error)]
pub enum ExportError {
    #[error(transparent)]
    Overlay(#[from] OverlayError),
    #[error(transparent)]
    Page(#[from] PageError),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// A C99 header
    #[value(alias = "h")]
    C,
    /// A `no_std` Rust module
    #[value(alias = "rs")]
    Rust,
    /// A wiring table for a spreadsheet, with centres in mm from the panel's top left corner
    Csv,
    /// The overlay at 1:1, for a drawing program
    Svg,
    /// The overlay at 1:1, for a print shop
    Pdf,
    /// A page that plays the panel in a browser
    #[value(alias = "htm")]
    Html,
}

impl Format {
    pub const ALL: [Self; 6] = [
        Self::C,
        Self::Rust,
        Self::Csv,
        Self::Svg,
        Self::Pdf,
        Self::Html,
    ];

    pub fn title(self) -> &'static str {
        match self {
            Self::C => "C header",
            Self::Rust => "Rust module",
            Self::Csv => "Wiring table (CSV)",
            Self::Svg => "Overlay (SVG)",
            Self::Pdf => "Overlay (PDF)",
            Self::Html => "Web page",
        }
    }

    /// Who it is for, and what it has.
    pub fn purpose(self) -> &'static str {
        match self {
            Self::C => "For firmware: fonts, LED addresses and key codes",
            Self::Rust => "The same, for firmware in Rust",
            Self::Csv => "For the board: each wire, with its part's place and size",
            Self::Svg => "For a drawing program: print, cut, windows and keys at 1:1",
            Self::Pdf => "The same, for a print shop",
            Self::Html => "For anyone: one file that plays the panel in a browser",
        }
    }

    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::C => &["h", "hpp"],
            Self::Rust => &["rs"],
            Self::Csv => &["csv"],
            Self::Svg => &["svg"],
            Self::Pdf => &["pdf"],
            Self::Html => &["html", "htm"],
        }
    }

    pub fn kind(self) -> outputs::Kind {
        match self {
            Self::C => outputs::Kind::C,
            Self::Rust => outputs::Kind::Rust,
            Self::Csv => outputs::Kind::Csv,
            Self::Svg => outputs::Kind::Svg,
            Self::Pdf => outputs::Kind::Pdf,
            Self::Html => outputs::Kind::Html,
        }
    }

    /// The format that a file's name asks for.
    pub fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?.to_str()?.to_ascii_lowercase();
        Self::ALL
            .into_iter()
            .find(|format| format.extensions().contains(&extension.as_str()))
    }

    /// Names in C start with `prefix`, or else with the panel's name. Only a page `plays` anything.
    pub fn export(
        self,
        panel: &Panel,
        prefix: Option<&str>,
        plays: Plays,
    ) -> Result<Export, ExportError> {
        let prefix = prefix.unwrap_or(panel.name());
        Ok(match self {
            Self::C => wiring(panel, c::header(&Facts::of(panel), prefix)),
            Self::Rust => wiring(panel, rust::module(&Facts::of(panel))),
            Self::Csv => wiring_table(panel),
            Self::Svg => overlay(panel, Target::Svg, |overlay| svg::file(overlay).into())?,
            Self::Pdf => overlay(panel, Target::Pdf, pdf::file)?,
            Self::Html => page(panel, plays)?,
        })
    }
}

fn page(panel: &Panel, plays: Plays) -> Result<Export, ExportError> {
    let Page { html, warnings } = crate::page::export::page(panel, plays)?;
    let bytes = html.into();
    Ok(Export { bytes, warnings })
}

fn wiring(panel: &Panel, text: String) -> Export {
    let unwired = panel.wiring.unwired_ids(&panel.spec);
    let warning = (!unwired.is_empty()).then(|| format!("not wired: {}", quoted_list(&unwired)));
    Export {
        bytes: text.into(),
        warnings: Vec::from_iter(warning),
    }
}

/// Places and sizes can come from artwork and fonts, but the wiring is of use without them.
fn wiring_table(panel: &Panel) -> Export {
    let problems = render::check(panel).into_iter();
    let errors = problems.filter(|problem| problem.is_error);
    let mut export = wiring(panel, table::csv(&drawings::placed(panel.clone())));
    (export.warnings).extend(errors.map(|problem| problem.message));
    export
}

fn overlay(
    panel: &Panel,
    target: Target,
    write: fn(&Overlay) -> Vec<u8>,
) -> Result<Export, OverlayError> {
    let overlay = Overlay::new(panel, target)?;
    Ok(Export {
        bytes: write(&overlay),
        warnings: overlay.warnings,
    })
}
