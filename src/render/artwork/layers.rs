//! The named layers of an SVG file. It is read once for all of them.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use parking_lot::Mutex;
use resvg::usvg::roxmltree::Document;
use svgtypes::{Length, LengthUnit};

use super::error::DecodeError;
use super::layer::Layer;
use super::names::{self, Entry};
use super::svg::{self, Hidden};
use super::svg_error::SvgError;
use super::{Artwork, ArtworkError, Decoded, MAX_CACHED, extents, hash_of};
use crate::panel::Origin;
use crate::panel::places::{Drawing, Place};
use crate::panel::schema::Mm;
use crate::panel::validate::MAX_ARTWORK_BYTES;
use crate::render::outlines;
use crate::text::did_you_mean;

pub struct Layers {
    /// In the order of the file.
    pub all: Vec<Arc<Layer>>,
    /// The size at which the program would print the page.
    pub size_mm: Mm,
    text: String,
    /// Where in the text the root's children start.
    body_start: usize,
    /// The elements of which `use` makes copies.
    originals: Vec<Range<usize>>,
    by_name: HashMap<String, usize>,
    by_id: HashMap<String, usize>,
    /// `None` where several layers have the same loose name.
    by_loose_name: HashMap<String, Option<usize>>,
}

type Cached = (u64, Result<Arc<Layers>, DecodeError>, f32);

impl Layers {
    /// Reads a file that a panel names. `work` is as for [`Artwork::load`].
    pub fn load(origin: &Origin, name: &str, work: &mut f32) -> Result<Arc<Self>, ArtworkError> {
        Self::of(&origin.read(name, MAX_ARTWORK_BYTES)?, name, work)
    }

    /// `name` is the file's, for an error.
    pub fn of(bytes: &[u8], name: &str, work: &mut f32) -> Result<Arc<Self>, ArtworkError> {
        static CACHE: Mutex<Vec<Cached>> = Mutex::new(Vec::new());
        let hash = hash_of(bytes);
        let known = CACHE.lock().iter().find(|known| known.0 == hash).cloned();
        let known = known.filter(|_| !outlines::is_recording());
        let known = known.map(|(_, result, work)| (result, work));
        let (result, own_work) = known.unwrap_or_else(|| {
            let mut work = bytes.len() as f32 / MAX_ARTWORK_BYTES as f32 / 4.0;
            let result = Self::decode(bytes, &mut work).map(Arc::new);
            let mut cache = CACHE.lock();
            if cache.len() >= MAX_CACHED / 2 {
                _ = cache.remove(0);
            }
            cache.push((hash, result.clone(), work));
            (result, work)
        });
        *work += own_work;
        result.map_err(|cause| ArtworkError::decode(name, cause))
    }

    fn decode(bytes: &[u8], work: &mut f32) -> Result<Self, DecodeError> {
        match bytes {
            [0x89, b'P', b'N', b'G', ..] | [0xFF, 0xD8, 0xFF, ..] => Err(DecodeError::NoLayers),
            [0x1F, 0x8B, ..] => Err(DecodeError::Compressed),
            _ => Ok(Self::read(svg::text_of(bytes)?, work)?),
        }
    }

    fn read(text: String, work: &mut f32) -> Result<Self, SvgError> {
        let original = svg::parse(&text, work)?;
        let entries = names::entries(&original);
        let with_ids = with_ids(&text, &entries);
        let reparsed = with_ids.as_deref().map(|text| svg::parse(text, work));
        let reparsed = reparsed.transpose()?;
        let document = reparsed.as_ref().unwrap_or(&original);

        let mut layers = Vec::from_iter(entries.iter().map(|_| None::<Layer>));
        let mut size_px = (0.0, 0.0);
        for hidden in [Hidden::LeftOut, Hidden::Shown] {
            let tree = match svg::convert(document, hidden) {
                Ok((tree, _)) => Arc::new(tree),
                // What is hidden does not make a file unusable.
                Err(_) if hidden == Hidden::Shown => break,
                Err(error) => return Err(error),
            };
            size_px = (tree.size().width(), tree.size().height());
            let found = extents::find(&tree);
            for (index, (entry, layer)) in entries.iter().zip(&mut layers).enumerate() {
                if layer.as_ref().is_none_or(|layer| !layer.is_shown)
                    && let Some(found) = found.get(unique_id(entry, index).as_str())
                {
                    *layer = Layer::new(entry, &tree, found, hidden == Hidden::Shown);
                }
            }
            if layers
                .iter()
                .all(|layer| layer.as_ref().is_some_and(|layer| layer.is_shown))
            {
                break;
            }
        }
        let mut own = Self {
            all: Vec::new(),
            size_mm: size_mm(&original, size_px),
            text: text.clone(),
            body_start: (original.root_element().first_child())
                .map_or(0, |node| node.range().start),
            originals: originals(&original, &entries),
            by_name: HashMap::new(),
            by_id: HashMap::new(),
            by_loose_name: HashMap::new(),
        };
        for (entry, layer) in entries.into_iter().zip(layers) {
            layer
                .into_iter()
                .for_each(|layer| own.add(layer, &entry.id));
        }
        Ok(own)
    }

    fn add(&mut self, layer: Layer, id: &str) {
        let index = self.all.len();
        self.by_name.insert(layer.name.clone(), index);
        if !id.is_empty() {
            self.by_id.entry(id.to_owned()).or_insert(index);
        }
        let loose = self.by_loose_name.entry(names::loose(&layer.name));
        loose.and_modify(|only| *only = None).or_insert(Some(index));
        self.all.push(Arc::new(layer));
    }

    pub fn find(&self, name: &str) -> Option<&Arc<Layer>> {
        let exact = self.by_name.get(name).or_else(|| self.by_id.get(name));
        let index = exact.or_else(|| self.by_loose_name.get(&names::loose(name))?.as_ref());
        self.all.get(*index?)
    }

    /// A sentence on the names that are like one that is missing.
    pub fn hint(&self, name: &str) -> String {
        let named = self.all.iter().filter(|layer| !layer.is_default);
        if named.clone().next().is_none() {
            return " It has no named layers: in Figma, export with \"Include id attribute\", and \
                    in Illustrator with \"Object IDs: Layer Names\"."
                .to_owned();
        }
        did_you_mean(name, named.map(|layer| &layer.name))
    }

    /// The file's picture without some layers. They become definitions, so copies of them stay.
    pub fn picture_without(
        &self,
        left_out: &[&Arc<Layer>],
        name: &str,
        work: &mut f32,
    ) -> Result<Artwork, ArtworkError> {
        let mut ranges = Vec::from_iter(left_out.iter().map(|layer| layer.range.clone()));
        ranges.sort_by_key(|range| range.start);
        let mut text = format!("\u{FEFF}{}<defs>", &self.text[..self.body_start]);
        // A copy of a group that loses a layer stays whole, as `use` takes the first with its id.
        let mut done = 0;
        for original in &self.originals {
            let loses = |range: &Range<usize>| range != original && original.contains(&range.start);
            if original.start >= done && ranges.iter().any(loses) {
                text += &self.text[original.clone()];
                done = original.end;
            }
        }
        text += "</defs>";
        done = self.body_start;
        for range in ranges {
            if range.start >= done {
                text += &self.text[done..range.start];
                text += "<defs>";
                text += &self.text[range.clone()];
                text += "</defs>";
                done = range.end;
            }
        }
        text += &self.text[done..];
        Decoded::of(text.as_bytes()).into_artwork(name, work)
    }
}

impl Drawing for Layers {
    fn place(&self, layer: &str) -> Option<Place> {
        self.find(layer).map(Layer::place)
    }
}

fn originals(document: &Document, entries: &[Entry]) -> Vec<Range<usize>> {
    let copies = document
        .descendants()
        .filter(|node| node.has_tag_name("use"));
    let links = copies
        .flat_map(|node| node.attributes())
        .filter(|own| own.name() == "href");
    let ids: HashSet<_> = links
        .filter_map(|link| link.value().strip_prefix('#'))
        .collect();
    let copied = entries.iter().filter(|entry| ids.contains(&*entry.id));
    copied.map(|entry| entry.range.clone()).collect()
}

fn unique_id(entry: &Entry, index: usize) -> String {
    match entry.id_range {
        Some(_) => format!("faceplate-layer-{index}"),
        None => entry.id.clone(),
    }
}

/// A drawing keeps only ids, so each entry needs its own. `None` if they all have.
fn with_ids(text: &str, entries: &[Entry]) -> Option<String> {
    let (mut changed, mut done) = (String::new(), 0);
    for (index, entry) in entries.iter().enumerate() {
        if let Some(range) = &entry.id_range {
            changed += &text[done..range.start];
            changed += &format!(" id=\"{}\"", unique_id(entry, index));
            done = range.end;
        }
    }
    (done > 0).then(|| changed + &text[done..])
}

/// SVG has 96 pixels to the inch, but Illustrator's are points.
fn size_mm(document: &Document, size_px: (f32, f32)) -> Mm {
    let width = document.root_element().attribute("width");
    let unit = width.and_then(|width| Some(width.parse::<Length>().ok()?.unit));
    let is_pixels = matches!(
        unit,
        None | Some(LengthUnit::None | LengthUnit::Px | LengthUnit::Percent)
    );
    let per_inch = if is_pixels && names::is_in_points(document) {
        72.0
    } else {
        96.0
    };
    let length = |px: f32| (px * 25.4 / per_inch * 100.0).round() / 100.0;
    (length(size_px.0), length(size_px.1))
}
