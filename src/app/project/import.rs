//! Brings a file that the user has chosen into the panel's folder, where the panel can name it.

use std::path::{Path, PathBuf};

use super::saving::MAX_COPIED_BYTES;
use super::script::file_name;
use super::{Done, TaskResult};
use crate::files;

/// What to do when another file beside the panel has the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IfTaken {
    Ask,
    Replace,
    KeepBoth,
}

#[derive(Clone, Debug)]
pub struct Import {
    pub file: PathBuf,
    /// The panel's.
    pub folder: PathBuf,
    pub if_taken: IfTaken,
    /// Whether it is an SVG file that is to be the panel's face.
    pub is_face: bool,
}

impl Import {
    /// A file that is in or below the folder already is not copied.
    pub fn run(self) -> TaskResult {
        let bytes = files::read_bytes(&self.file, MAX_COPIED_BYTES)?;
        if let Some(name) = name_below(&self.folder, &self.file) {
            return Ok(Done::Imported(name));
        }
        let mut name = file_name(&self.file);
        for number in 2.. {
            let path = self.folder.join(&name);
            let Ok(old) = path.symlink_metadata() else {
                break;
            };
            let is_same = files::read_bytes(&path, MAX_COPIED_BYTES).is_ok_and(|old| old == bytes);
            // Nothing is offered that would then be refused, or would change a linked file.
            let can_replace = number == 2 && old.is_file() && !files::is_read_only(&path);
            match self.if_taken {
                _ if is_same && old.is_file() => return Ok(Done::Imported(name)),
                IfTaken::Ask if can_replace => return Ok(Done::NameTaken(self)),
                IfTaken::Replace if can_replace => break,
                _ => name = numbered(&self.file, number),
            }
        }
        files::write(&self.folder.join(&name), &bytes)?;
        Ok(Done::Imported(name))
    }
}

/// With `/` on every system, since panels are shared.
fn name_below(folder: &Path, file: &Path) -> Option<String> {
    let file = file.canonicalize().ok()?;
    let parts = file.strip_prefix(folder.canonicalize().ok()?).ok()?.iter();
    let parts: Option<Vec<_>> = parts.map(|part| part.to_str()).collect();
    Some(parts?.join("/"))
}

/// `face.svg` as `face-2.svg`.
fn numbered(file: &Path, number: usize) -> String {
    let name = file_name(file);
    match name.rsplit_once('.') {
        Some((stem, extension)) => format!("{stem}-{number}.{extension}"),
        None => format!("{name}-{number}"),
    }
}
