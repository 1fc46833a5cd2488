//! The results of tasks, and what the user is told of them.

use std::fmt;
use std::path::PathBuf;

use super::import::Import;
use super::new::NewRequest;
use crate::app::auto::Found;
use crate::app::error::AppError;
use crate::panel::starter::Face;
use crate::text::counted;

pub type TaskResult = Result<Done, AppError>;

/// What work on another thread has done.
#[derive(Debug)]
pub enum Done {
    Loaded,
    Created,
    /// A new panel waits for the user's answer.
    NeedsConsent(NewRequest),
    /// The panel was not saved at this path, since the files beside it would be replaced.
    WouldReplace(PathBuf, Vec<PathBuf>),
    /// The name by which the panel can refer to a file that was chosen.
    Imported(String),
    NameTaken(Import),
    /// The names of the files that had changes.
    Saved(Vec<String>),
    SavedAs(PathBuf),
    /// The file was written, with these warnings.
    SavedWithWarnings(PathBuf, Vec<String>),
    Copied,
    /// An SVG file has become the face.
    Artwork,
    /// An SVG file that can start a new panel.
    FaceRead(Face),
    /// The panel is the one that `auto` found.
    Found(Box<Found>),
}

/// What the user is told. It is empty where the window itself shows the result.
impl fmt::Display for Done {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Loaded | Self::Created | Self::NeedsConsent(_) => Ok(()),
            Self::WouldReplace(..) | Self::Imported(_) | Self::NameTaken(_) => Ok(()),
            Self::Artwork | Self::FaceRead(_) | Self::Found(_) => Ok(()),
            Self::Saved(names) if names.is_empty() => f.write_str("There are no changes to save."),
            Self::Saved(names) => write!(f, "Saved {}", names.join(" and ")),
            Self::SavedAs(path) => write!(f, "Saved {}", path.display()),
            Self::SavedWithWarnings(path, warnings) => {
                const MAX_SHOWN: usize = 6;
                write!(
                    f,
                    "Saved {}, with {}:",
                    path.display(),
                    counted(warnings.len(), "warning")
                )?;
                for warning in warnings.iter().take(MAX_SHOWN) {
                    write!(f, "\n• {warning}")?;
                }
                if warnings.len() > MAX_SHOWN {
                    f.write_str("\n`faceplate export` lists them all.")?;
                }
                Ok(())
            }
            Self::Copied => f.write_str("The picture is on the clipboard."),
        }
    }
}
