//! The designer's SVG and PNG files, and the built-in icons.

mod bitmap;
mod cost;
mod markup;
mod svg;
#[cfg(test)]
mod tests;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use parking_lot::Mutex;
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::Tree;

use super::layout::Rect;
use crate::panel::Origin;
use crate::words::excerpt;
use bitmap::Bitmap;
pub use svg::parse_trusted;

pub const LARGEST_FILE: u64 = 16 << 20;
/// Decoded files are kept, since a panel is drawn afresh many times a second while it is edited.
const MOST_CACHED: usize = 16;
const MOST_CACHED_BYTES: usize = 256 << 20;

/// A picture that is safe to draw at any size. Cheap to clone.
#[derive(Clone)]
pub enum Artwork {
    Vector { tree: Arc<Tree>, overdraw: f32 },
    Bitmap(Arc<Bitmap>),
}

impl Artwork {
    /// Reads a file that a panel names. An error starts with the file's name.
    pub fn load(origin: &Origin, name: &str) -> Result<Self, String> {
        static CACHE: Mutex<Vec<(u64, Artwork)>> = Mutex::new(Vec::new());
        let bytes = origin.read(name, LARGEST_FILE)?;
        let mut hasher = DefaultHasher::new();
        bytes.hash(&mut hasher);
        let hash = hasher.finish();
        if let Some((_, artwork)) = CACHE.lock().iter().find(|entry| entry.0 == hash) {
            return Ok(artwork.clone());
        }
        let artwork = Self::decode(&bytes).map_err(|why| format!("{}: {why}", excerpt(name)))?;
        let mut cache = CACHE.lock();
        let held: usize = cache.iter().map(|entry| entry.1.bytes()).sum();
        if cache.len() >= MOST_CACHED || held + artwork.bytes() > MOST_CACHED_BYTES {
            cache.clear();
        }
        cache.push((hash, artwork.clone()));
        Ok(artwork)
    }

    fn decode(bytes: &[u8]) -> Result<Self, String> {
        match bytes {
            [0x89, b'P', b'N', b'G', ..] => Ok(Self::Bitmap(Bitmap::from_png(bytes)?.into())),
            [0xFF, 0xD8, 0xFF, ..] => Err("this is a JPEG picture: save it as PNG".to_owned()),
            [0x1F, 0x8B, ..] => Err("this is compressed: save it as plain SVG".to_owned()),
            _ => svg::decode(bytes),
        }
    }

    /// One of our own SVG files.
    pub fn trusted_svg(text: &str) -> Option<Self> {
        let tree = parse_trusted(text)?.into();
        let overdraw = 1.0;
        Some(Self::Vector { tree, overdraw })
    }

    /// In its own units.
    pub fn size(&self) -> (f32, f32) {
        match self {
            Self::Vector { tree, .. } => (tree.size().width(), tree.size().height()),
            Self::Bitmap(bitmap) => bitmap.size(),
        }
    }

    /// How many times over drawing it paints its frame, roughly.
    pub fn overdraw(&self) -> f32 {
        match self {
            Self::Vector { overdraw, .. } => *overdraw,
            Self::Bitmap(_) => 1.0,
        }
    }

    /// The memory that its pixels take.
    pub fn bytes(&self) -> usize {
        match self {
            Self::Vector { .. } => 0,
            Self::Bitmap(bitmap) => bitmap.bytes(),
        }
    }

    /// Stretches it over `frame`, which `transform` takes to the pixels of `pixmap`.
    pub fn draw(&self, frame: Rect, transform: Transform, pixmap: &mut Pixmap) {
        let (own, room) = (self.size(), frame.size());
        let transform = transform
            .pre_translate(frame.min.0, frame.min.1)
            .pre_scale(room.0 / own.0, room.1 / own.1);
        match self {
            Self::Vector { tree, .. } => resvg::render(tree, transform, &mut pixmap.as_mut()),
            Self::Bitmap(bitmap) => bitmap.draw(transform, pixmap),
        }
    }
}
