//! File > New: writes a panel and its script.

use std::fs;
use std::path::{Path, PathBuf};

use super::saving::check_target;
use crate::app::error::{AppError, ProjectFile};
use crate::chip::{Model, catalogue};
use crate::files::{self, FileError};
use crate::panel::Panel;
use crate::panel::starter::{Face, NewPanel};

/// No script or picture that can be used is larger.
const MAX_FILE_BYTES: u64 = 64 << 20;

/// What a new panel starts as.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Template {
    Chip(&'static Model),
    Copy(&'static str),
}

impl Default for Template {
    fn default() -> Self {
        Self::Chip(catalogue::find("aip1637").unwrap_or(&catalogue::MODELS[0]))
    }
}

impl Template {
    fn at(self, path: &Path, face: Option<&Face>) -> Result<NewPanel, AppError> {
        let new = match self {
            Self::Chip(model) if let Some(face) = face => NewPanel::with_face(model, face, path),
            Self::Chip(model) => NewPanel::starter(model, path),
            Self::Copy(name) => NewPanel::of(&Panel::named(name)?, path),
        };
        new.map_err(|error| AppError::NewPanel(error.into()))
    }
}

/// A new panel, with the files that the user has agreed to replace.
#[derive(Clone, Debug)]
pub struct NewRequest {
    pub template: Template,
    /// It takes the place of the parts that a chip's panel starts with.
    pub face: Option<Face>,
    /// The file dialog has asked about this one.
    pub path: PathBuf,
    /// Files beside the panel, such as its script.
    pub also_replaces: Vec<PathBuf>,
}

pub enum Creation {
    Created(Box<Panel>),
    /// Nothing was written. Repeat with this request if the user agrees to it.
    NeedsConsent(NewRequest),
}

impl NewRequest {
    /// `inputs` are not replaced.
    pub fn create(self, inputs: &[PathBuf]) -> Result<Creation, AppError> {
        check_target(&self.path, ProjectFile::Panel, inputs)?;
        let panel = self.template.at(&self.path, self.face.as_ref())?.panel;
        let mut companions = self.companions()?;
        companions.retain(|(path, bytes)| {
            !files::read_bytes(path, MAX_FILE_BYTES).is_ok_and(|old| old == *bytes)
        });
        let paths = companions.iter().map(|(path, _)| path.clone());
        let replaced = Vec::from_iter(paths.filter(|path| path.symlink_metadata().is_ok()));
        for path in &replaced {
            if inputs.iter().any(|input| files::is_same(input, path)) {
                return Err(AppError::InUse(path.clone()));
            } else if files::is_read_only(path) {
                return Err(AppError::ReadOnly(path.clone()));
            } else if !path.symlink_metadata().is_ok_and(|file| file.is_file()) {
                // A link leads to a file that the question would not name.
                return Err(AppError::Exists(path.clone()));
            }
        }
        if (replaced.iter()).any(|path| !self.also_replaces.contains(path)) {
            return Ok(Creation::NeedsConsent(Self {
                also_replaces: replaced,
                ..self
            }));
        }
        companions.push((self.path, panel.text.clone().into_bytes()));
        for (path, bytes) in companions {
            // If this fails then so does the write, which says why.
            _ = fs::create_dir_all(files::folder_of(&path));
            files::write(&path, &bytes)?;
        }
        Ok(Creation::Created(panel.into()))
    }

    /// The script and the artwork, each with the path that it is to have. [`NewPanel`] replaces
    /// nothing, so it writes them in an empty folder first.
    fn companions(&self) -> Result<Vec<(PathBuf, Vec<u8>)>, AppError> {
        let empty = tempfile::tempdir().map_err(|cause| FileError::Write {
            path: std::env::temp_dir(),
            cause,
        })?;
        let name = self.path.file_name().unwrap_or_default();
        let new = self
            .template
            .at(&empty.path().join(name), self.face.as_ref())?;
        let written = new
            .write_companions()
            .map_err(|error| AppError::NewPanel(error.into()))?;
        let read = |file: &PathBuf| {
            let name = file.strip_prefix(empty.path()).unwrap_or(file);
            let bytes = files::read_bytes(file, MAX_FILE_BYTES)?;
            Ok((files::folder_of(&self.path).join(name), bytes))
        };
        written.iter().map(read).collect()
    }
}
