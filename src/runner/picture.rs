//! Still pictures of a board: saving them, and comparing them with stored ones.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::screenshot::Screenshot;
use crate::files::{self, FileError};
use crate::outputs::{self, Kind, OutputError};
use crate::panel::{Look, Panel};
use crate::render::png_file::{self, PngError};
use crate::render::{Image, RenderError, Renderer};
use crate::source::script::Author;
use crate::time::Time;

pub const DEFAULT_WIDTH_PX: u32 = 1200;
/// What a panel's own script may write in one run. Retaking a picture does not count.
const MAX_SCRIPT_FILES: usize = 100;
const MAX_SCRIPT_BYTES: usize = 100 << 20;
const MAX_PICTURES_PER_SECOND: usize = 100;
const MAX_PNG_BYTES: u64 = 128 << 20;
/// Levels of 255 by which a colour may differ, for rounding on another processor.
const TOLERANCE: u8 = 3;

#[derive(Debug, thiserror::Error)]
pub enum PictureError {
    #[error("{}: a screenshot's name must end in .png", .0.display())]
    NotPng(PathBuf),
    #[error(transparent)]
    Output(#[from] OutputError),
    #[error(
        "{}: this script did not take that picture, so it may not replace it. Choose another \
         name, or delete the file first.",
        .0.display()
    )]
    NotOwn(PathBuf),
    #[error(
        "{}: a panel's script may write at most {MAX_SCRIPT_FILES} pictures and {} MiB in a run, \
         and retake {MAX_PICTURES_PER_SECOND} in a second. A script that you name with --script \
         has no such limit.",
        .0.display(),
        MAX_SCRIPT_BYTES >> 20
    )]
    TooMany(PathBuf),
    #[error("{0}: there is no such picture. Take it first, with `!screenshot` or --screenshot")]
    NotStored(String),
    #[error("{}: {}", .0.display(), .1)]
    Unreadable(PathBuf, PngError),
    #[error("{}: it is {} × {} pixels, but this panel is {} × {}", .path.display(), .stored.0, .stored.1, .drawn.0, .drawn.1)]
    OtherShape {
        path: PathBuf,
        stored: (u32, u32),
        drawn: (u32, u32),
    },
    #[error("the panel differs from {} in {pixels} pixels, first at ({}, {}). {actual}", .path.display(), .first.0, .first.1)]
    Different {
        path: PathBuf,
        pixels: usize,
        first: (usize, usize),
        /// Where the panel's own picture was saved, or why it was not.
        actual: String,
    },
    #[error("{}: {cause}", path.display())]
    Draw { path: PathBuf, cause: RenderError },
    #[error(transparent)]
    File(#[from] FileError),
}

/// Draws a panel and saves it. Gives warnings about what could not be drawn as the panel asks.
pub fn write_png(
    panel: Arc<Panel>,
    look: &Look,
    width_px: u32,
    path: &Path,
) -> Result<Vec<String>, PictureError> {
    let mut renderer = renderer_for(path, panel, width_px)?;
    renderer.render(look);
    files::write(path, &png_file::png(renderer.image()))?;
    Ok(renderer.warnings().to_vec())
}

fn renderer_for(path: &Path, panel: Arc<Panel>, width_px: u32) -> Result<Renderer, PictureError> {
    Renderer::new(panel, width_px).map_err(|cause| PictureError::Draw {
        path: path.to_owned(),
        cause,
    })
}

/// Draws the pictures that scripts and bus text ask for in one run.
#[derive(Default)]
pub struct Pictures {
    /// Kept between pictures, since setting it up takes far longer than drawing.
    renderer: Option<(Arc<Panel>, u32, Renderer)>,
    /// The last file that was written, if the renderer still shows it.
    last_saved: Option<PathBuf>,
    /// Stored pictures, which no screenshot may replace.
    inputs: Vec<PathBuf>,
    script_files: HashSet<PathBuf>,
    script_bytes: usize,
    /// When the script took each picture of the last second.
    script_times: Vec<Time>,
}

impl Pictures {
    /// `inputs` are the stored pictures that the run compares the panel with.
    pub fn new(inputs: Vec<PathBuf>) -> Self {
        Self {
            inputs,
            ..Self::default()
        }
    }

    fn draw(&mut self, shot: &Screenshot, width_px: u32) -> Result<&Image, PictureError> {
        let fits =
            |kept: &(Arc<Panel>, u32, _)| Arc::ptr_eq(&kept.0, &shot.panel) && kept.1 == width_px;
        let kept = match self.renderer.take().filter(fits) {
            Some(kept) => kept,
            None => {
                let renderer = renderer_for(&shot.path, shot.panel.clone(), width_px)?;
                (shot.panel.clone(), width_px, renderer)
            }
        };
        let (_, _, renderer) = self.renderer.insert(kept);
        if renderer.render(&shot.look).is_some() {
            self.last_saved = None;
        }
        Ok(renderer.image())
    }

    /// `script` is whose script asks for it, if one does.
    pub fn save(
        &mut self,
        shot: &Screenshot,
        width_px: u32,
        script: Option<Author>,
    ) -> Result<(), PictureError> {
        let path = &shot.path;
        if !path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("png"))
        {
            return Err(PictureError::NotPng(path.clone()));
        }
        outputs::check(
            path,
            Kind::Png,
            &[shot.panel.files(), self.inputs.clone()].concat(),
        )?;
        self.draw(shot, width_px)?;
        if self.last_saved.as_ref() == Some(path) && path.exists() {
            return Ok(());
        }
        let taken_by = match script {
            Some(_) => format!("The script of {}", shot.panel.name()),
            None => png_file::BY_USER.to_owned(),
        };
        if script == Some(Author::Panel) {
            self.script_times
                .retain(|&at| shot.at - at < Time::from_ms(1000));
            self.script_times.push(shot.at);
            if self.script_times.len() > MAX_PICTURES_PER_SECOND {
                return Err(PictureError::TooMany(path.clone()));
            }
        }
        let is_limited = script == Some(Author::Panel) && !self.script_files.contains(path);
        let image = self.draw(shot, width_px)?;
        let bytes = png_file::encode(image, &taken_by);
        if is_limited {
            if path.symlink_metadata().is_ok() && !is_retake(path, image, &taken_by) {
                return Err(PictureError::NotOwn(path.clone()));
            }
            self.script_bytes += bytes.len();
            if self.script_files.len() >= MAX_SCRIPT_FILES || self.script_bytes > MAX_SCRIPT_BYTES {
                return Err(PictureError::TooMany(path.clone()));
            }
            self.script_files.insert(path.clone());
        }
        files::write(path, &bytes)?;
        self.last_saved = Some(path.clone());
        Ok(())
    }

    /// Draws the panel as wide as the stored picture, and compares the two.
    pub fn compare(&mut self, shot: &Screenshot) -> Result<(), PictureError> {
        let path = shot.path.clone();
        if !path.exists() {
            return Err(PictureError::NotStored(path.display().to_string()));
        }
        let bytes = files::read_bytes(&path, MAX_PNG_BYTES)?;
        let stored = png_file::decode(&bytes);
        let stored = stored.map_err(|error| PictureError::Unreadable(path.clone(), error))?;
        let drawn = self.draw(shot, stored.width)?;
        if drawn.height != stored.height {
            let [stored, drawn] = [&stored, drawn].map(|image| (image.width, image.height));
            return Err(PictureError::OtherShape {
                path,
                stored,
                drawn,
            });
        }
        let mut different = differing_pixels(&stored, drawn, TOLERANCE);
        let Some(first) = different.next() else {
            return Ok(());
        };
        let width = stored.width as usize;
        Err(PictureError::Different {
            pixels: different.count() + 1,
            first: (first % width, first / width),
            actual: save_actual(&path, drawn),
            path,
        })
    }
}

fn differing_pixels(one: &Image, other: &Image, tolerance: u8) -> impl Iterator<Item = usize> {
    let pairs = one.rgba.chunks_exact(4).zip(other.rgba.chunks_exact(4));
    let differs = move |(a, b): (&[u8], &[u8])| (0..3).any(|at| a[at].abs_diff(b[at]) > tolerance);
    pairs
        .enumerate()
        .filter_map(move |(index, pair)| differs(pair).then_some(index))
}

/// Whether the file is an earlier picture by the same script.
fn is_retake(path: &Path, image: &Image, taken_by: &str) -> bool {
    let Ok(old) = files::read_bytes(path, MAX_PNG_BYTES) else {
        return false;
    };
    if let Some(old_author) = png_file::taken_by(&old) {
        return old_author == taken_by;
    }
    // Faceplate 0.1 did not mark its pictures. Most pixels of a panel are the same in any state.
    png_file::decode(&old).is_ok_and(|old| {
        let pixels = image.rgba.len() / 4;
        let is_same_size = (old.width, old.height) == (image.width, image.height);
        is_same_size && differing_pixels(&old, image, 0).count() < pixels / 2
    })
}

/// Puts what the panel showed beside the stored picture, and says where.
fn save_actual(stored: &Path, image: &Image) -> String {
    const TAKEN_BY: &str = "A failed comparison";
    let path = stored.with_extension("actual.png");
    let is_earlier_one = || {
        let old = files::read_bytes(&path, MAX_PNG_BYTES);
        old.is_ok_and(|old| png_file::taken_by(&old).as_deref() == Some(TAKEN_BY))
    };
    if path.symlink_metadata().is_ok() && !is_earlier_one() {
        return format!(
            "{} is another file, so the panel's picture was not saved",
            path.display()
        );
    }
    match files::write(&path, &png_file::encode(image, TAKEN_BY)) {
        Ok(()) => format!("It is saved as {}", path.display()),
        Err(error) => error.to_string(),
    }
}
