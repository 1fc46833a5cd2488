//! The font that a panel names: a built-in one, or a file of its own.

use std::sync::{Arc, LazyLock, OnceLock};
use std::time::SystemTime;

use damascene_fonts_inter::{INTER_VARIABLE, INTER_VARIABLE_ITALIC};
use epaint_default_fonts::{HACK_REGULAR, UBUNTU_LIGHT};
use parking_lot::Mutex;

use super::face::{Face, USUAL_WEIGHTS};
use crate::panel::schema::Font;
use crate::panel::validate::{MAX_ARTWORK_BYTES, MAX_FONT_FILES};
use crate::panel::{NamedFileError, Origin};
use crate::text::{did_you_mean, excerpt};

/// The height of Inter's capitals, in ems.
const INTER_CAPITAL: f32 = 0.7275;

static BUILT_IN: [(&str, &[u8], [f32; 2]); 6] = [
    ("Inter", INTER_VARIABLE, USUAL_WEIGHTS),
    ("Inter Light", INTER_VARIABLE, [270.0, 400.0]),
    ("Inter Black", INTER_VARIABLE, [800.0, 900.0]),
    ("Inter Italic", INTER_VARIABLE_ITALIC, USUAL_WEIGHTS),
    ("Ubuntu Light", UBUNTU_LIGHT, USUAL_WEIGHTS),
    ("Hack", HACK_REGULAR, USUAL_WEIGHTS),
];

#[derive(Clone, Debug, thiserror::Error)]
pub enum FontError {
    #[error(
        "There is no built-in font `{}`. For another, name its .ttf or .otf file.{}",
        excerpt(.0),
        did_you_mean(.0, built_in_names())
    )]
    NotBuiltIn(String),
    #[error("Cannot use the font {0}.")]
    Read(Arc<NamedFileError>),
    #[error("Cannot use the font {}: this is a web font: use its .ttf or .otf file.", excerpt(.0))]
    Web(String),
    #[error("Cannot use the font {}: this is no TrueType or OpenType font, or it is damaged.", excerpt(.0))]
    NotAFont(String),
    #[error("Cannot use the font {}: a character in it is damaged, or too intricate to draw.", excerpt(.0))]
    BadGlyph(String),
}

pub fn built_in_names() -> impl Iterator<Item = &'static str> {
    BUILT_IN.iter().map(|font| font.0)
}

fn built_in(index: usize) -> Arc<Face> {
    static FACES: [OnceLock<Arc<Face>>; 6] = [const { OnceLock::new() }; 6];
    let (name, bytes, weights) = BUILT_IN[index];
    let load = || {
        let font = skrifa::Font::new(bytes, 0).expect("a built-in font is valid");
        let mut face = Face::with_weights(font, weights);
        if name.starts_with("Inter") {
            face.capital = INTER_CAPITAL;
        }
        Arc::new(face)
    };
    FACES[index].get_or_init(load).clone()
}

pub fn inter() -> Arc<Face> {
    built_in(0)
}

/// A file as it was when it was read.
struct FontFile {
    origin: Origin,
    name: String,
    stamp: Option<(SystemTime, u64)>,
    face: Result<Arc<Face>, FontError>,
}

/// Text is measured many times in a frame, so only [`refresh`] looks at the disk again.
static FILES: LazyLock<Mutex<Vec<FontFile>>> = LazyLock::new(Mutex::default);

pub fn find(font: &Font) -> Result<Arc<Face>, FontError> {
    let name = font.used_name();
    if !font.is_file() {
        let index =
            built_in_names().position(|own| name.is_empty() || own.eq_ignore_ascii_case(name));
        return index
            .map(built_in)
            .ok_or_else(|| FontError::NotBuiltIn(name.to_owned()));
    }
    if let Some(file) = FILES.lock().iter().find(|file| file.is(font)) {
        return file.face.clone();
    }
    let (stamp, face) = (stamp(font), read(font.origin(), name));
    let mut files = FILES.lock();
    files.retain(|file| !file.is(font));
    if files.len() >= MAX_FONT_FILES {
        files.remove(0);
    }
    files.push(FontFile {
        origin: font.origin().clone(),
        name: name.to_owned(),
        stamp,
        face: face.clone(),
    });
    face
}

/// Reads a font's file again if it has changed, and says whether it can be used.
pub fn refresh(font: &Font) -> Result<(), FontError> {
    if font.is_file() {
        let stamp = stamp(font);
        FILES
            .lock()
            .retain(|file| !file.is(font) || file.stamp == stamp);
    }
    find(font).map(drop)
}

impl FontFile {
    fn is(&self, font: &Font) -> bool {
        self.name == font.used_name() && self.origin == *font.origin()
    }
}

fn stamp(font: &Font) -> Option<(SystemTime, u64)> {
    let path = font.origin().path_of(font.used_name())?.ok()?;
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

fn read(origin: &Origin, name: &str) -> Result<Arc<Face>, FontError> {
    let bytes = origin.read(name, MAX_ARTWORK_BYTES);
    let bytes = bytes.map_err(|error| FontError::Read(error.into()))?;
    if bytes.starts_with(b"wOF") {
        return Err(FontError::Web(name.to_owned()));
    }
    let is_sfnt = [b"\0\x01\0\0", b"OTTO", b"true", b"ttcf"]
        .iter()
        .any(|tag| bytes.starts_with(*tag));
    let font = is_sfnt
        .then(|| skrifa::Font::new(bytes.into_owned(), 0))
        .flatten();
    let has_outlines =
        |font: &skrifa::Font| font.outline_glyphs().get(skrifa::GlyphId::NOTDEF).is_some();
    let font = font.filter(|font| font.charmap().has_unicode() && has_outlines(font));
    let font = font.ok_or_else(|| FontError::NotAFont(name.to_owned()))?;
    Ok(Arc::new(Face::new(font)))
}
