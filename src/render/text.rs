//! Text in any script, shaped and turned into outlines.

#[cfg(not(target_family = "wasm"))]
mod line;

use std::sync::Arc;

use resvg::tiny_skia::{Path, Transform};

use super::figure::Figure;
use super::outlines::{self, FontError};
use crate::panel::schema::{Align, Lettering, Mm};
#[cfg(not(target_family = "wasm"))]
pub use line::shape;

/// Lines are shaped with capitals this high, and scaled.
pub const CAPITAL: f32 = 100.0;
/// Characters past this many in one label are not drawn.
pub const MAX_TEXT_CHARS: usize = 500;
/// From one baseline to the next, in capitals.
const LEADING: f32 = 1.6;

/// Centred on the origin, with capitals [`CAPITAL`] high.
#[derive(Default)]
pub struct Line {
    /// Each is filled by itself.
    pub outlines: Vec<Path>,
    /// Of its ink.
    pub width: f32,
    pub missing: Vec<char>,
}

#[derive(Clone, Copy)]
pub struct Style {
    /// Of a capital.
    pub height_mm: f32,
    pub bold: bool,
    pub spacing_mm: f32,
}

/// Shaped lines. Inter stands in for a font that cannot be used.
pub struct Text {
    lines: Vec<Arc<Line>>,
    height_mm: f32,
    align: Align,
    /// Why the font could not draw one of the lines.
    pub error: Option<FontError>,
}

/// [`Text::size`] in the usual font.
pub fn size(text: &str, style: Style) -> Mm {
    Text::new(text, style, Lettering::USUAL).size()
}

/// [`Text::figure`] in the usual font.
pub fn figure(text: &str, style: Style, center: Mm) -> Figure {
    Text::new(text, style, Lettering::USUAL).figure(center)
}

impl Text {
    pub fn new(text: &str, style: Style, lettering: Lettering) -> Self {
        let text = String::from_iter(text.chars().take(MAX_TEXT_CHARS));
        let mut error = None;
        let line = |text| {
            let (line, own_error) = outlines::line(text, lettering.font, style);
            error = own_error.or(error.take());
            line
        };
        Self {
            lines: text.lines().map(line).collect(),
            height_mm: style.height_mm,
            align: lettering.align,
            error,
        }
    }

    /// The width of the ink, and the height from the first line's capitals to the last baseline.
    pub fn size(&self) -> Mm {
        let width = self.lines.iter().map(|line| line.width).fold(0.0, f32::max);
        let height = 1.0 + LEADING * self.lines.len().saturating_sub(1) as f32;
        (width / CAPITAL * self.height_mm, height * self.height_mm)
    }

    /// With the middle of its box on a point. The lines are aligned within that box.
    pub fn figure(&self, (x, y): Mm) -> Figure {
        let (scale, width) = (self.height_mm / CAPITAL, self.size().0);
        let middle = (self.lines.len() as f32 - 1.0) / 2.0;
        let placed = self.lines.iter().enumerate().flat_map(|(index, line)| {
            let x = x - self.align.shift() * (width - line.width * scale);
            let y = y + (index as f32 - middle) * LEADING * self.height_mm;
            let place = Transform::from_row(scale, 0.0, 0.0, scale, x, y);
            (line.outlines.iter()).map(move |path| Figure::path(path.clone().transform(place)))
        });
        placed.fold(Figure::default(), Figure::and)
    }

    /// The characters that no font has.
    pub fn missing(&self) -> Vec<char> {
        let mut missing = Vec::from_iter(self.lines.iter().flat_map(|line| line.missing.clone()));
        missing.sort_unstable();
        missing.dedup();
        missing
    }
}
