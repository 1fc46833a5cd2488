//! A panel's text as outlines, stored so that it can be drawn where there are no fonts.
//!
//! An export records them while it builds the scene. The page's player then builds the same scene,
//! and looks each text up.

#[cfg_attr(target_family = "wasm", path = "outlines/stored.rs")]
#[cfg_attr(not(target_family = "wasm"), path = "outlines/live.rs")]
mod source;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::text::{CAPITAL, Style};
use crate::panel::schema::Font;
pub(super) use source::{FontError, convert_svg, is_recording, line, refresh_font};

#[derive(Default, Serialize, Deserialize)]
pub struct TextOutlines {
    /// By [`line_key`].
    lines: BTreeMap<String, StoredLine>,
    /// SVG files that have text, rewritten with paths in its place. By [`drawing_key`].
    drawings: BTreeMap<String, String>,
}

#[derive(Serialize, Deserialize)]
struct StoredLine {
    width: f32,
    paths: Vec<Vec<Segment>>,
}

/// SVG's letter for a piece of a path, and its points.
type Segment = (char, Vec<(f32, f32)>);

/// The room between letters, where capitals are [`CAPITAL`] high.
fn spacing(style: Style) -> i32 {
    (style.spacing_mm / style.height_mm * CAPITAL).round() as i32
}

fn line_key(text: &str, font: &Font, style: Style) -> String {
    let (font, bold, spacing) = (font.used_name(), style.bold, spacing(style));
    format!("{font}\n{bold}\n{spacing}\n{text}")
}

/// The standard library's hashes may differ between the exporter's compiler and the player's.
fn drawing_key(svg: &str, style_sheet: Option<&str>) -> String {
    let mut checksum = flate2::Crc::new();
    checksum.update(svg.as_bytes());
    checksum.update(style_sheet.unwrap_or_default().as_bytes());
    format!("{:08x}-{}", checksum.sum(), svg.len())
}
