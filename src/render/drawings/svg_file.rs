//! An SVG file that the user has chosen as a panel's face.

use std::path::Path;

use crate::files;
use crate::panel::NamedFileError;
use crate::panel::starter::Face;
use crate::panel::validate::{MAX_ARTWORK_BYTES, PANEL_SIZE_MM};
use crate::render::artwork::{ArtworkError, Layers};

/// Reads the file, if it can be drawn. A page that is too large or small for a panel is scaled.
pub fn read_face(path: &Path) -> Result<Face, ArtworkError> {
    let bytes = files::read_bytes(path, MAX_ARTWORK_BYTES).map_err(NamedFileError::from)?;
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let (width, height) = Layers::of(&bytes, &name, &mut 0.0)?.size_mm;
    let (min, max) = (*PANEL_SIZE_MM.start() as f32, *PANEL_SIZE_MM.end() as f32);
    let scale = (min / width.min(height))
        .max(1.0)
        .min(max / width.max(height));
    let side = |length: f32| ((length * scale * 100.0).round() / 100.0).max(min).min(max);
    Ok(Face {
        name: name.into_owned(),
        size: (side(width), side(height)),
        bytes: bytes.into(),
    })
}
