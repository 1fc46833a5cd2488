//! Outlines from an export's record, in the page's player.

use std::convert::Infallible;
use std::sync::{Arc, OnceLock};

use resvg::tiny_skia::{Path, PathBuilder};
use resvg::usvg::roxmltree::Document;
use resvg::usvg::{self, ImageHrefResolver, Options, Resolvers, Tree};

use super::{Segment, TextOutlines, drawing_key, line_key};
use crate::panel::schema::Font;
use crate::render::text::{Line, Style};

/// The export has refused a panel whose fonts cannot be used.
pub type FontError = Infallible;

static INSTALLED: OnceLock<TextOutlines> = OnceLock::new();

impl TextOutlines {
    /// Comes once, before any text is drawn or measured.
    pub fn install(self) {
        _ = INSTALLED.set(self);
    }
}

fn installed() -> &'static TextOutlines {
    INSTALLED.get_or_init(TextOutlines::default)
}

pub fn is_recording() -> bool {
    false
}

pub fn refresh_font(_: &Font) -> Result<(), FontError> {
    Ok(())
}

pub fn line(text: &str, font: &Font, style: Style) -> (Arc<Line>, Option<FontError>) {
    let stored = installed().lines.get(&line_key(text, font, style));
    let stored = stored.expect("the export has drawn the same text");
    let line = Line {
        outlines: stored.paths.iter().filter_map(|own| path(own)).collect(),
        width: stored.width,
        missing: Vec::new(),
    };
    (line.into(), None)
}

fn path(segments: &[Segment]) -> Option<Path> {
    let mut path = PathBuilder::new();
    for (letter, points) in segments {
        match (letter, &points[..]) {
            ('M', &[(x, y)]) => path.move_to(x, y),
            ('L', &[(x, y)]) => path.line_to(x, y),
            ('Q', &[(x1, y1), (x, y)]) => path.quad_to(x1, y1, x, y),
            ('C', &[(x1, y1), (x2, y2), (x, y)]) => path.cubic_to(x1, y1, x2, y2, x, y),
            _ => path.close(),
        }
    }
    path.finish()
}

pub fn convert_svg(
    document: &Document,
    options: &Options,
    image_href: ImageHrefResolver,
) -> Result<Tree, usvg::Error> {
    let key = drawing_key(document.input_text(), options.style_sheet.as_deref());
    let resolvers = Resolvers { image_href };
    match installed().drawings.get(&key) {
        Some(svg) => Tree::from_str(svg, options, &resolvers),
        None => Tree::from_xmltree(document, options, &resolvers),
    }
}
