//! The designer's SVG and PNG files, and the built-in icons.

mod bitmap;
#[cfg(not(target_family = "wasm"))]
mod convert;
mod copies;
mod cost;
mod css;
mod distance;
mod edges;
mod element;
mod error;
mod extents;
mod geometry;
mod layer;
mod layers;
mod limits;
#[cfg(not(target_family = "wasm"))]
mod loss;
mod markup;
mod names;
mod silhouette;
mod svg;
mod svg_error;
#[cfg(test)]
mod tests;
mod trace;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use parking_lot::Mutex;
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::Tree;

use super::outlines;
use super::rect::Rect;
use crate::panel::Origin;
use crate::panel::validate::MAX_ARTWORK_BYTES;
use bitmap::Bitmap;
#[cfg(not(target_family = "wasm"))]
pub use convert::{Converter, Target};
pub use cost::Cost;
pub use distance::DistanceField;
pub use error::ArtworkError;
use error::DecodeError;
pub use layer::Layer;
pub use layers::Layers;
pub use limits::{MAX_FILES, MAX_TOTAL_BYTES, MAX_WORK};
pub use svg::parse_trusted;

/// Decoded files are kept, since a panel is drawn afresh many times a second while it is edited.
const MAX_CACHED: usize = 16;
const MAX_CACHED_BYTES: usize = 256 << 20;

/// A picture that is safe to draw at any size. Cheap to clone.
#[derive(Clone)]
pub enum Artwork {
    Vector {
        tree: Arc<Tree>,
        cost: Cost,
    },
    /// With the drawing that it was made from, if there is one.
    Bitmap(Arc<Bitmap>, Option<Arc<Self>>),
    Layer(Arc<Layer>, silhouette::Style, Cost),
}

/// A file's contents, by their hash, and what came of them.
#[derive(Clone)]
struct Decoded {
    hash: u64,
    result: Result<Artwork, DecodeError>,
    work: f32,
}

impl Decoded {
    fn of(bytes: &[u8]) -> Self {
        static CACHE: Mutex<Vec<Decoded>> = Mutex::new(Vec::new());
        let hash = hash_of(bytes);
        if let Some(known) = CACHE.lock().iter().find(|known| known.hash == hash)
            && !outlines::is_recording()
        {
            return known.clone();
        }
        let mut work = bytes.len() as f32 / MAX_ARTWORK_BYTES as f32 / 4.0;
        let result = Artwork::decode(bytes, &mut work);
        let decoded = Self { hash, result, work };
        let mut cache = CACHE.lock();
        let all = cache.iter().chain([&decoded]);
        let held: usize = all
            .flat_map(|known| &known.result)
            .map(Artwork::bytes)
            .sum();
        if cache.len() >= MAX_CACHED || held > MAX_CACHED_BYTES {
            cache.clear();
        }
        cache.push(decoded.clone());
        decoded
    }

    fn into_artwork(self, name: &str, work: &mut f32) -> Result<Artwork, ArtworkError> {
        *work += self.work;
        self.result
            .map_err(|cause| ArtworkError::decode(name, cause))
    }
}

fn hash_of(bytes: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    bytes.hash(&mut hasher);
    hasher.finish()
}

impl Artwork {
    /// Reads a file that a panel names. An error starts with the file's name. The work that it took
    /// is added to `work`, where a file that just reaches one limit counts as 1.
    pub fn load(origin: &Origin, name: &str, work: &mut f32) -> Result<Self, ArtworkError> {
        Decoded::of(&origin.read(name, MAX_ARTWORK_BYTES)?).into_artwork(name, work)
    }

    fn decode(bytes: &[u8], work: &mut f32) -> Result<Self, DecodeError> {
        match bytes {
            [0x89, b'P', b'N', b'G', ..] => Ok(Self::Bitmap(Bitmap::from_png(bytes)?.into(), None)),
            [0xFF, 0xD8, 0xFF, ..] => Err(DecodeError::Jpeg),
            [0x1F, 0x8B, ..] => Err(DecodeError::Compressed),
            _ => Ok(svg::decode(bytes, work)?),
        }
    }

    /// One of our own SVG files.
    pub fn trusted_svg(text: &str) -> Option<Self> {
        let tree = parse_trusted(text)?.into();
        let cost = Cost::PLAIN;
        Some(Self::Vector { tree, cost })
    }

    /// In its own units.
    pub fn size(&self) -> (f32, f32) {
        match self {
            Self::Vector { tree, .. } => (tree.size().width(), tree.size().height()),
            Self::Bitmap(bitmap, _) => bitmap.size(),
            Self::Layer(layer, ..) => layer.size(),
        }
    }

    pub fn cost(&self) -> Cost {
        match self {
            Self::Vector { cost, .. } | Self::Layer(.., cost) => *cost,
            Self::Bitmap(..) => Cost::PLAIN,
        }
    }

    /// The memory that its pixels take.
    pub fn bytes(&self) -> usize {
        match self {
            Self::Vector { .. } | Self::Layer(..) => 0,
            Self::Bitmap(bitmap, _) => bitmap.bytes(),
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
            Self::Bitmap(bitmap, _) => bitmap.draw(transform, pixmap),
            Self::Layer(layer, style, _) => layer.draw(*style, transform, pixmap),
        }
    }
}
