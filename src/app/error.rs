//! What can go wrong in the window's own work.

use std::path::PathBuf;

use crate::export::ExportError;
use crate::files::FileError;
use crate::outputs::OutputError;
use crate::panel::document::SaveError;
use crate::panel::{NamedFileError, PanelError};
use crate::render::RenderError;
use crate::render::drawings::ArtworkError;
use crate::runner::PictureError;

/// One of the two files that the window edits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProjectFile {
    Panel,
    Script,
}

impl ProjectFile {
    pub fn name(self) -> &'static str {
        match self {
            Self::Panel => "panel",
            Self::Script => "script",
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Panel => "ron",
            Self::Script => "rhai",
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum AppError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error(transparent)]
    Panel(#[from] PanelError),
    #[error(transparent)]
    Output(#[from] OutputError),
    #[error(transparent)]
    NamedFile(#[from] NamedFileError),
    #[error(transparent)]
    Save(#[from] SaveError),
    #[error(transparent)]
    Render(#[from] RenderError),
    #[error(transparent)]
    Export(#[from] ExportError),
    #[error(transparent)]
    Picture(#[from] PictureError),
    #[error(transparent)]
    Artwork(#[from] ArtworkError),
    #[error(transparent)]
    NewPanel(Box<dyn std::error::Error + Send + Sync>),

    #[error("The clipboard holds no text. Copy a log, or lines of hex such as C0 3F 06.")]
    EmptyClipboard,
    #[error("The pasted text could not be put in a temporary file: {0}")]
    NotPasted(std::io::Error),

    /// Saving under another name may work, so the window offers that.
    #[error("{cause}")]
    NotSaved { file: ProjectFile, cause: Box<Self> },
    #[error("{} has changed elsewhere, so it was not saved.", .0.display())]
    ChangedElsewhere(PathBuf),
    #[error("{} already exists, so nothing was written. Choose another name.", .0.display())]
    Exists(PathBuf),
    #[error(
        "{} is in use by this panel or its source, so nothing was written. Choose another name.",
        .0.display()
    )]
    InUse(PathBuf),
    #[error("{} is not a {}, so nothing was written. Choose another name.", .0.display(), .1.name())]
    OtherKind(PathBuf, ProjectFile),
    #[error("{} is read-only, so nothing was written. Choose another name.", .0.display())]
    ReadOnly(PathBuf),
    #[error(
        "Saved {}, but this artwork could not be read, so it was not copied: {}",
        panel.display(),
        names.join(", ")
    )]
    ArtworkNotCopied { panel: PathBuf, names: Vec<String> },

    #[error("{cause}\nThe edits are still in {}.", draft.display())]
    NotRestored { draft: PathBuf, cause: Box<Self> },
    #[error("Unsaved edits would not survive a crash. {0}")]
    DraftNotKept(FileError),
    #[error("The window could not be photographed.")]
    NoWindowPicture,
    #[error("Nothing has been recorded.")]
    NoRecording,
}

impl AppError {
    pub fn not_saved(self, file: ProjectFile) -> Self {
        let cause = Box::new(self);
        Self::NotSaved { file, cause }
    }
}
