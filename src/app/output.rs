//! What the window writes besides the project: pictures, recordings, exports and traffic. The
//! drawing and the writing are done in the background.

pub mod recorder;
pub mod screenshots;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::error::AppError;
use super::project::{Done, TaskResult};
use crate::export::{Format, Plays};
use crate::files;
use crate::outputs::{self, Kind};
use crate::panel::Panel;
use crate::runner::Snapshot;
use crate::source::capture::write_vcd;

/// Gives its warnings.
type Writer = Box<dyn FnOnce(&Path) -> Result<Vec<String>, AppError> + Send>;

/// A file that is still to be written.
pub struct Output {
    kind: Kind,
    /// A panel that is drawn, if that may not be the open one.
    other_panel: Option<Arc<Panel>>,
    write: Writer,
}

impl Output {
    fn new(kind: Kind, write: impl FnOnce(&Path) -> Result<(), AppError> + Send + 'static) -> Self {
        Self::with_warnings(kind, |path| write(path).map(|()| Vec::new()))
    }

    fn with_warnings(
        kind: Kind,
        write: impl FnOnce(&Path) -> Result<Vec<String>, AppError> + Send + 'static,
    ) -> Self {
        Self {
            kind,
            other_panel: None,
            write: Box::new(write),
        }
    }

    pub fn export(panel: Arc<Panel>, format: Format, plays: Plays) -> Self {
        Self::with_warnings(format.kind(), move |path| {
            let export = format.export(&panel, None, plays)?;
            files::write(path, &export.bytes)?;
            Ok(export.warnings)
        })
    }

    pub fn bus_text(now: Snapshot) -> Self {
        Self::new(Kind::BusText, move |path| {
            files::write_with(path, |out| {
                now.history.write_bus_text(now.last_board(), out)
            })?;
            Ok(())
        })
    }

    pub fn vcd(now: Snapshot) -> Self {
        Self::new(Kind::Vcd, move |path| {
            files::write_with(path, |out| write_vcd(&now.history, now.last_board(), out))?;
            Ok(())
        })
    }

    /// Never replaces one of `inputs`, a file of `panel`, or a file of another kind.
    pub fn write(self, path: &Path, panel: &Panel, mut inputs: Vec<PathBuf>) -> TaskResult {
        let panels = self.other_panel.as_deref().into_iter().chain([panel]);
        inputs.extend(panels.flat_map(Panel::files));
        outputs::check(path, self.kind, &inputs)?;
        let warnings = (self.write)(path)?;
        Ok(if warnings.is_empty() {
            Done::SavedAs(path.into())
        } else {
            Done::SavedWithWarnings(path.into(), warnings)
        })
    }
}
