//! What an export cannot keep of a designer's artwork.

use std::fmt;

use resvg::usvg::{FontFamily, Group, Node, Text};

use super::Artwork;
use crate::render::fonts;
use crate::text::excerpt;

/// For each file, so that the list of warnings stays short.
const MAX_TEXT_LOSSES: usize = 8;

/// A way in which a drawing differs from its artwork.
#[derive(Clone, PartialEq)]
pub enum Loss {
    Rasterised,
    /// It is kept, but may not be drawn.
    Filter,
    LowResolution {
        dpi: u32,
    },
    MissingFont(String),
    MissingGlyph,
    BlendMode,
}

impl Loss {
    pub(super) fn of_text(text: &Text) -> impl Iterator<Item = Self> {
        let spans = text.chunks().iter().flat_map(|chunk| chunk.spans());
        let missing = spans.filter_map(|span| match span.font().families().first()? {
            FontFamily::Named(name) if !fonts::is_installed(name) => {
                Some(Self::MissingFont(name.clone()))
            }
            _ => None,
        });
        let mut glyphs = (text.layouted().iter()).flat_map(|span| &span.positioned_glyphs);
        let lacks_glyph = glyphs.any(|glyph| glyph.id.0 == 0);
        missing.chain(lacks_glyph.then_some(Self::MissingGlyph))
    }
}

/// The end of a sentence such as "face.svg has …".
impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rasterised => f.write_str(
                "an effect, such as a blur, a shadow or a repeating gradient, that this file can \
                 hold only as pixels.",
            ),
            Self::Filter => f.write_str(
                "a filter, such as a blur or a shadow, which some programs draw differently or \
                 leave out. The PDF has it as pixels.",
            ),
            Self::LowResolution { dpi } => write!(
                f,
                "a picture of only {dpi} dpi at this size. Print needs about 300."
            ),
            Self::MissingFont(name) => write!(
                f,
                "text in `{}`, which is not installed, so another font is used. Install it, or \
                 convert the text to outlines.",
                excerpt(name)
            ),
            Self::MissingGlyph => f.write_str(
                "characters that no installed font has. Install one that does, or convert the \
                 text to outlines.",
            ),
            Self::BlendMode => {
                f.write_str("the blend mode plus-lighter, which PDF lacks. Screen is used.")
            }
        }
    }
}

impl Artwork {
    /// The first few fonts and characters of its text that this machine lacks.
    pub fn text_losses(&self) -> Vec<Loss> {
        let mut losses = Vec::new();
        match self {
            Self::Vector { tree, .. } => add_text_losses(tree.root(), &mut losses),
            Self::Bitmap(_, Some(original)) => return original.text_losses(),
            Self::Bitmap(_, None) | Self::Layer(..) => {}
        }
        losses
    }
}

fn add_text_losses(group: &Group, losses: &mut Vec<Loss>) {
    for node in group.children() {
        match node {
            Node::Group(inner) => add_text_losses(inner, losses),
            Node::Text(text) => {
                for loss in Loss::of_text(text) {
                    if losses.len() < MAX_TEXT_LOSSES && !losses.contains(&loss) {
                        losses.push(loss);
                    }
                }
            }
            Node::Path(_) | Node::Image(_) => {}
        }
    }
}
