//! Fonts: those that are compiled in, a panel's own files, and the system's for what those lack.
//! Finding the system's takes a while, so it waits until a glyph or an SVG file asks for them.

mod face;
mod named;

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};

use damascene_fonts_inter::INTER_VARIABLE;
use parking_lot::Mutex;
use resvg::usvg::fontdb::{Database, FaceInfo, Source, Stretch, Style};
use resvg::usvg::{Font, FontData, FontFamily, FontKey, FontResolver, FontdbResolver};

pub use face::{BadGlyph, Face, MAX_REACH};
pub use named::{FontError, built_in_names, find, inter, refresh};

const INTER: FontKey = FontKey(0);
/// A search for a character that no font has opens every font.
const MAX_FAILED_SEARCHES: usize = 100;

static DATABASE: LazyLock<Arc<Database>> = LazyLock::new(|| Arc::new(database()));
static SYSTEM: LazyLock<FontdbResolver> =
    LazyLock::new(|| FontdbResolver::new(|| DATABASE.clone()));

/// Inter first, then the system's fonts from the most to the least like it.
fn database() -> Database {
    let mut found = Database::new();
    found.load_system_fonts();
    let mut faces: Vec<FaceInfo> = found.faces().cloned().collect();
    faces.sort_by_cached_key(difference_from_inter);
    let mut database = Database::new();
    database.load_font_source(Source::Binary(Arc::new(INTER_VARIABLE)));
    for face in faces {
        database.push_face_info(face);
    }
    // The family that stands in for any that is not installed.
    database.set_serif_family("Inter Variable");
    database
}

fn difference_from_inter(face: &FaceInfo) -> impl Ord + use<> {
    let name = face.post_script_name.to_lowercase();
    let has = |words: &[&str]| words.iter().any(|word| name.contains(word));
    (
        has(&["emoji", "lastresort"]),
        face.style != Style::Normal || face.stretch != Stretch::Normal || face.monospaced,
        !has(&["sans", "hei", "pingfang", "gothic", "segoe", "arial"]),
        face.weight.0.abs_diff(440),
        name.clone(),
    )
}

/// The system's font that has a character, in the weight of its family that is nearest.
pub fn system_face(character: char, bold: bool) -> Option<Arc<Face>> {
    type Found = HashMap<(char, bool), Option<usize>>;
    static FOUND: LazyLock<Mutex<Found>> = LazyLock::new(Mutex::default);
    static FACES: LazyLock<Mutex<HashMap<usize, Option<Arc<Face>>>>> =
        LazyLock::new(Mutex::default);
    let index = (*FOUND
        .lock()
        .entry((character, bold))
        .or_insert_with(|| search(character, bold)))?;
    let load = || {
        let data = Fonts.load(FontKey(index as u64))?;
        Some(Arc::new(Face::new(skrifa::Font::new(
            data.data, data.index,
        )?)))
    };
    FACES.lock().entry(index).or_insert_with(load).clone()
}

fn search(character: char, bold: bool) -> Option<usize> {
    let has_character = |(_, face): &(usize, &FaceInfo)| {
        let glyph = DATABASE.with_face_data(face.id, |data, index| {
            let font = skrifa::FontRef::from_index(data, index).ok()?;
            skrifa::charmap::Charmap::new(&font).map(character)
        });
        glyph.flatten().is_some()
    };
    let (index, first) = DATABASE.faces().enumerate().find(has_character)?;
    let is_bold_relative = |(_, face): &(usize, &FaceInfo)| {
        let is_alike = (face.style, face.stretch) == (first.style, first.stretch);
        bold && is_alike && face.weight.0 >= 600 && face.families.first() == first.families.first()
    };
    let relatives = DATABASE.faces().enumerate().filter(is_bold_relative);
    let bolder = relatives
        .filter(has_character)
        .min_by_key(|(_, face)| face.weight.0);
    Some(bolder.map_or(index, |found| found.0))
}

/// Whether text in an SVG file can have this font family.
pub fn is_installed(family: &str) -> bool {
    let names = || DATABASE.faces().flat_map(|face| &face.families);
    family == "Inter" || names().any(|(name, _)| name == family)
}

/// The fonts of text in SVG files.
pub struct Fonts;

impl FontResolver for Fonts {
    fn select_font(&self, font: &Font) -> Option<FontKey> {
        match font.families().first() {
            Some(FontFamily::Named(name)) if name != "Inter" => {
                SYSTEM.select_font(font).or(Some(INTER))
            }
            _ => Some(INTER),
        }
    }

    fn select_fallback(&self, c: char, font: &Font, used: &[FontKey]) -> Option<FontKey> {
        SYSTEM.select_fallback(c, font, used)
    }

    fn load(&self, key: FontKey) -> Option<FontData> {
        static LOADED: LazyLock<Mutex<HashMap<FontKey, Option<FontData>>>> =
            LazyLock::new(Mutex::default);
        if key == INTER {
            return Some(FontData::new(INTER_VARIABLE, 0));
        }
        let mut loaded = LOADED.lock();
        let font = loaded.entry(key).or_insert_with(|| SYSTEM.load(key));
        font.clone()
    }
}

/// [`Fonts`] for one file, which stops searching once too many of its characters were in no font.
#[derive(Default)]
pub struct LimitedFonts {
    failed_searches: AtomicUsize,
}

impl FontResolver for LimitedFonts {
    fn select_font(&self, font: &Font) -> Option<FontKey> {
        Fonts.select_font(font)
    }

    fn select_fallback(&self, c: char, font: &Font, used: &[FontKey]) -> Option<FontKey> {
        if self.failed_searches.load(Relaxed) >= MAX_FAILED_SEARCHES {
            return None;
        }
        let found = Fonts.select_fallback(c, font, used);
        self.failed_searches
            .fetch_add(usize::from(found.is_none()), Relaxed);
        found
    }

    fn load(&self, key: FontKey) -> Option<FontData> {
        Fonts.load(key)
    }
}
