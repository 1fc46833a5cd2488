//! Keeps the designer's folders out of a page. Drawing programs note them in the files they save.

use std::borrow::Cow;

use resvg::usvg::roxmltree::{Attribute, Document, ParsingOptions};

use crate::files;

/// Inkscape's, and the link to a hidden photograph that was traced.
fn is_path(attribute: &Attribute) -> bool {
    match attribute.name() {
        "export-filename" | "absref" | "docbase" | "docname" | "original" => {
            attribute.namespace().is_some()
        }
        "href" => !["#", "data:"]
            .iter()
            .any(|start| attribute.value().trim_start().starts_with(start)),
        _ => false,
    }
}

/// An artwork file that draws the same, without its metadata. Other files stay as they are.
pub fn without_paths(bytes: &[u8]) -> Cow<'_, [u8]> {
    let cleaned = match bytes {
        [0x89, b'P', b'N', b'G', ..] => png(bytes),
        _ => svg(files::decode(bytes).trim_start()),
    };
    cleaned.map_or(bytes.into(), Cow::Owned)
}

fn png(bytes: &[u8]) -> Option<Vec<u8>> {
    /// A chunk's length, type and checksum.
    const FRAME_BYTES: usize = 12;
    let (signature, mut rest) = bytes.split_at_checked(8)?;
    let mut kept = signature.to_vec();
    while let Some(&length) = rest.first_chunk() {
        let length = FRAME_BYTES.checked_add(u32::from_be_bytes(length) as usize)?;
        let (chunk, after) = rest.split_at_checked(length)?;
        if !matches!(&chunk[4..8], b"tEXt" | b"zTXt" | b"iTXt" | b"eXIf") {
            kept.extend(chunk);
        }
        rest = after;
    }
    Some(kept)
}

fn svg(text: &str) -> Option<Vec<u8>> {
    let options = ParsingOptions {
        allow_dtd: true,
        ..ParsingOptions::default()
    };
    let document = Document::parse_with_options(text, options).ok()?;
    let mut dropped = Vec::new();
    for node in document.descendants() {
        // Illustrator keeps a copy of its own file in `pgf`.
        let is_data = ["metadata", "pgf", "aipgf"].contains(&node.tag_name().name());
        dropped.extend((is_data || node.is_comment()).then(|| node.range()));
        dropped.extend(node.attributes().filter(is_path).map(|own| own.range()));
    }
    dropped.sort_by_key(|range| range.start);
    // The mark says that it is UTF-8 now, whatever it was.
    let (mut kept, mut done) = (String::from('\u{FEFF}'), 0);
    for range in dropped {
        kept += text.get(done..range.start).unwrap_or_default();
        done = done.max(range.end);
    }
    Some((kept + &text[done..]).into_bytes())
}
