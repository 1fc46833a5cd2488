//! Where a panel came from, and so where the files that it names are.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use super::builtin;
use crate::files::{self, FileError};

/// Why a script or picture that a panel names cannot be read.
#[derive(Debug, thiserror::Error)]
pub enum NamedFileError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error("no built-in file is called `{name}`")]
    NotBuiltIn { name: String },
    #[error("save the panel first, with `{name}` beside it")]
    PanelNotSaved { name: String },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    File(PathBuf),
    Builtin(&'static str),
    /// By its chip's name.
    Bench(&'static str),
    /// Text with no file, which can name no other files.
    Text,
    /// In an exported page, with the contents of the files that it names.
    Packed(Arc<BTreeMap<String, Vec<u8>>>),
}

impl Origin {
    /// Where a file that the panel names is on disk. People share panels, so it must be in
    /// or below the panel's own folder. `None` for a panel that is not a file.
    pub fn path_of(&self, name: &str) -> Option<Result<PathBuf, FileError>> {
        match self {
            Self::File(path) => Some(files::path_below(files::folder_of(path), name)),
            _ => None,
        }
    }

    /// The bytes of a script or picture that the panel names, if there are at most `max_bytes`.
    pub fn read(&self, name: &str, max_bytes: u64) -> Result<Cow<'static, [u8]>, NamedFileError> {
        match (self, self.path_of(name)) {
            (_, Some(path)) => Ok(files::read_bytes(&path?, max_bytes)?.into()),
            (Self::Builtin(_), None) => builtin::file(name)
                .map(|text| Cow::Borrowed(text.as_bytes()))
                .ok_or_else(|| NamedFileError::NotBuiltIn { name: name.into() }),
            (Self::Packed(files), None) if let Some(bytes) = files.get(name) => {
                Ok(bytes.clone().into())
            }
            _ => Err(NamedFileError::PanelNotSaved { name: name.into() }),
        }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(f),
            Self::Builtin(name) | Self::Bench(name) => f.write_str(name),
            Self::Text | Self::Packed(_) => f.write_str("panel"),
        }
    }
}
