//! Where a panel came from, and so where the files that it names are.

use std::borrow::Cow;
use std::fmt;
use std::path::PathBuf;

use super::builtin;
use crate::files;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    File(PathBuf),
    Builtin(&'static str),
    /// By its chip's name.
    Bench(&'static str),
    /// Text with no file, which can name no other files.
    Text,
}

impl Origin {
    /// Where a file that the panel names is on disk. Panels get passed around, so it must be in
    /// or below the panel's own folder. `None` for a panel that is not a file.
    pub fn path_of(&self, name: &str) -> Option<Result<PathBuf, String>> {
        match self {
            Self::File(path) => Some(files::below(files::folder_of(path), name)),
            _ => None,
        }
    }

    /// The bytes of a script or picture that the panel names, if there are at most `limit`.
    pub fn read(&self, name: &str, limit: u64) -> Result<Cow<'static, [u8]>, String> {
        match (self, self.path_of(name)) {
            (_, Some(path)) => files::read(&path?, limit).map(Cow::Owned),
            (Self::Builtin(_), None) => builtin::file(name)
                .map(|text| Cow::Borrowed(text.as_bytes()))
                .ok_or_else(|| format!("no built-in file is called `{name}`")),
            _ => Err(format!("save the panel first, with `{name}` beside it")),
        }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(f),
            Self::Builtin(name) | Self::Bench(name) => f.write_str(name),
            Self::Text => f.write_str("panel"),
        }
    }
}
