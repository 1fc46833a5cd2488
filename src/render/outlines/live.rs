//! Outlines from fonts, and a record of them for an export.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use parking_lot::Mutex;
use resvg::tiny_skia::{Path, PathSegment};
use resvg::usvg::roxmltree::Document;
use resvg::usvg::{self, ImageHrefResolver, Indent, Options, Resolvers, Tree, WriteOptions};

use super::{Segment, StoredLine, TextOutlines, drawing_key, line_key, spacing};
use crate::panel::schema::Font;
use crate::render::fonts::{self, Face, LimitedFonts};
pub use crate::render::fonts::{FontError, refresh as refresh_font};
use crate::render::text::{self, Line, Style};

const MAX_CACHED_LINES: usize = 4096;

thread_local! {
    static RECORDING: RefCell<Option<TextOutlines>> = const { RefCell::new(None) };
}

impl TextOutlines {
    /// All the text that `draw` draws or measures on this thread.
    pub fn record<T>(draw: impl FnOnce() -> T) -> (T, Self) {
        RECORDING.set(Some(Self::default()));
        let result = draw();
        (result, RECORDING.take().unwrap_or_default())
    }
}

/// While this holds, no SVG file may come from a cache.
pub fn is_recording() -> bool {
    RECORDING.with_borrow(Option::is_some)
}

fn record(add: impl FnOnce(&mut TextOutlines)) {
    RECORDING.with_borrow_mut(|outlines| outlines.as_mut().map(add));
}

/// Inter stands in for a font that cannot be used. The error is for a glyph that cannot.
pub fn line(text: &str, font: &Font, style: Style) -> (Arc<Line>, Option<FontError>) {
    let face = fonts::find(font).unwrap_or_else(|_| fonts::inter());
    let own = shaped(text, &face, style);
    let error = (own.is_none()).then(|| FontError::BadGlyph(font.used_name().to_owned()));
    let line = own.or_else(|| shaped(text, &fonts::inter(), style));
    let line = line.unwrap_or_default();
    record(|outlines| {
        let entry = outlines.lines.entry(line_key(text, font, style));
        entry.or_insert_with(|| StoredLine {
            width: line.width,
            paths: line.outlines.iter().map(segments).collect(),
        });
    });
    (line, error)
}

fn shaped(text: &str, face: &Arc<Face>, style: Style) -> Option<Arc<Line>> {
    type Cache = HashMap<(String, u64, bool, i32), Option<Arc<Line>>>;
    static CACHE: LazyLock<Mutex<Cache>> = LazyLock::new(Mutex::default);
    let key = (text.to_owned(), face.id, style.bold, spacing(style));
    if let Some(line) = CACHE.lock().get(&key) {
        return line.clone();
    }
    let line = text::shape(text, face, style.bold, spacing(style) as f32);
    let line = line.ok().map(Arc::new);
    let mut cache = CACHE.lock();
    if cache.len() >= MAX_CACHED_LINES {
        cache.clear();
    }
    cache.insert(key, line.clone());
    line
}

fn segments(path: &Path) -> Vec<Segment> {
    let stored = |segment| {
        let (letter, points) = match segment {
            PathSegment::MoveTo(to) => ('M', vec![to]),
            PathSegment::LineTo(to) => ('L', vec![to]),
            PathSegment::QuadTo(by, to) => ('Q', vec![by, to]),
            PathSegment::CubicTo(first, second, to) => ('C', vec![first, second, to]),
            PathSegment::Close => ('Z', Vec::new()),
        };
        (letter, points.iter().map(|at| (at.x, at.y)).collect())
    };
    path.segments().map(stored).collect()
}

/// An SVG file as a drawing, with its text.
pub fn convert_svg(
    document: &Document,
    options: &Options,
    image_href: ImageHrefResolver,
) -> Result<Tree, usvg::Error> {
    let font = &LimitedFonts::default();
    let tree = Tree::from_xmltree(document, options, &Resolvers { font, image_href })?;
    record(|outlines| {
        // `Tree::has_text_nodes` does not look into groups.
        if document
            .descendants()
            .any(|node| node.tag_name().name() == "text")
        {
            let key = drawing_key(document.input_text(), options.style_sheet.as_deref());
            outlines.drawings.insert(key, without_text(&tree));
        }
    });
    Ok(tree)
}

fn without_text(tree: &Tree) -> String {
    let compact = WriteOptions {
        indent: Indent::None,
        ..WriteOptions::default()
    };
    // The writer escapes only quotes in a value, and a layer's id may have any character.
    let escaped = |(index, piece): (usize, &str)| match index % 2 {
        0 => piece.to_owned(),
        _ => (piece.replace('&', "&amp;").replace('<', "&lt;")).replace("&amp;quot;", "&quot;"),
    };
    let svg = tree.to_string(&compact);
    Vec::from_iter(svg.split('"').enumerate().map(escaped)).join("\"")
}
