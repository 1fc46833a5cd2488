//! The open panel and script, and their files. Methods that touch the disk are run as tasks.

mod artwork;
mod done;
mod drafts;
pub mod import;
pub mod new;
pub mod recovery;
mod rename;
mod saving;
pub mod script;
mod set_aside;
pub mod tasks;
pub mod watcher;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

pub use self::done::{Done, TaskResult};
use self::script::ScriptFile;
use super::error::{AppError, ProjectFile};
use crate::files;
use crate::panel::Panel;
use crate::panel::document::Document;
use crate::render::drawings::Drawings;

#[derive(Clone)]
pub struct Project {
    pub document: Document,
    pub script: ScriptFile,
    /// The script's file as it is now, where that and the editor have both changed.
    script_conflict: Option<ScriptFile>,
    /// Why the script's file cannot be read.
    pub script_error: Option<Arc<AppError>>,
    /// The image that the panel names, or why it may not name that one.
    pub firmware: Result<Option<PathBuf>, Arc<AppError>>,
    /// The text that the panel's edits were made to. `None` if a restored draft did not say.
    panel_base: Option<String>,
    /// Whether restored edits were made to something other than what the panel's file holds.
    is_draft_outdated: bool,
    rename: Option<rename::Rename>,
    panel_loads: u64,
    script_loads: u64,
    artwork: Vec<Option<(SystemTime, u64)>>,
    /// The layers of the panel's SVG files.
    pub drawings: Drawings,
}

/// Enough of a project to tell what has changed in it since.
#[derive(Clone)]
pub struct ProjectVersion {
    pub panel: Arc<Panel>,
    pub panel_loads: u64,
    pub script_loads: u64,
    pub firmware: Option<PathBuf>,
    pub artwork: Vec<Option<(SystemTime, u64)>>,
}

impl Project {
    pub fn new(panel: Panel, script: Option<PathBuf>) -> Self {
        let script = script.map_or_else(|| ScriptFile::of(&panel), |path| ScriptFile::open(&path));
        let (script, script_error) = match script {
            Ok(script) => (script, None),
            Err(error) => (ScriptFile::blank(), Some(error.into())),
        };
        let mut project = Self {
            firmware: firmware_of(&panel),
            document: Document::new(panel),
            script,
            script_error,
            script_conflict: None,
            panel_base: None,
            is_draft_outdated: false,
            rename: None,
            panel_loads: 0,
            script_loads: 0,
            artwork: Vec::new(),
            drawings: Drawings::default(),
        };
        project.update_base();
        project.read_artwork();
        project
    }

    pub fn panel(&self) -> &Arc<Panel> {
        self.document.panel()
    }

    pub fn version(&self) -> ProjectVersion {
        ProjectVersion {
            panel: self.panel().clone(),
            panel_loads: self.panel_loads,
            script_loads: self.script_loads,
            firmware: self.firmware.clone().unwrap_or_default(),
            artwork: self.artwork.clone(),
        }
    }

    pub fn is_dirty(&self) -> bool {
        self.document.is_dirty() || self.script.is_dirty()
    }

    /// A file for which the user has to choose between the edits and what is on disk.
    pub fn conflict(&self) -> Option<ProjectFile> {
        if self.has_panel_conflict() {
            Some(ProjectFile::Panel)
        } else {
            self.script_conflict.as_ref().map(|_| ProjectFile::Script)
        }
    }

    fn has_panel_conflict(&self) -> bool {
        self.document.has_conflict() || self.is_draft_outdated && self.document.is_dirty()
    }

    /// Whether it is not known what the panel's edits were made to.
    pub fn is_panel_base_unknown(&self) -> bool {
        self.panel_base.is_none()
    }

    /// Ends a conflict so that saving replaces the panel's file.
    pub fn keep_my_panel(&mut self) {
        let mut theirs = self.document.clone();
        theirs.take_theirs();
        (self.panel_base, self.is_draft_outdated) = (Some(theirs.panel().text.clone()), false);
        self.document.keep_mine();
    }

    pub fn take_their_panel(&mut self) {
        self.document.take_theirs();
        self.update_base();
    }

    /// Ends a conflict so that saving replaces the script's file.
    pub fn keep_my_script(&mut self) {
        if let Some(newer) = self.script_conflict.take() {
            self.script.rebase(newer);
        }
    }

    pub fn take_their_script(&mut self) {
        if let Some(newer) = self.script_conflict.take() {
            self.use_script(newer);
        }
    }

    fn update_base(&mut self) {
        if !self.document.is_dirty() {
            (self.panel_base, self.is_draft_outdated) = (Some(self.panel().text.clone()), false);
        }
    }

    /// The files to follow, whether or not they exist.
    pub fn files(&self) -> Vec<PathBuf> {
        let (panel, spec) = (self.document.path(), &self.panel().spec);
        let named = spec.artwork().into_iter().chain(spec.script.as_deref());
        let named = named.filter_map(|name| Some(files::folder_of(panel?).join(name)));
        let own = panel.into_iter().chain(self.script.path());
        own.map(Path::to_owned).chain(named).collect()
    }

    fn read_artwork(&mut self) {
        let panel = self.panel().clone();
        let stamp = |name| {
            let file = panel.origin.path_of(name)?.ok()?.metadata().ok()?;
            Some((file.modified().ok()?, file.len()))
        };
        self.artwork = panel.spec.artwork().into_iter().map(stamp).collect();
        self.drawings = Drawings::all_of(&panel);
        self.document.set_places(self.drawings.places());
    }

    pub fn open(&mut self, panel: Panel) {
        *self = Self {
            panel_loads: self.panel_loads + 1,
            ..Self::new(panel, None)
        };
    }

    /// Takes another version of the open panel, as an edit would, but with nothing to save or undo.
    pub fn rewire(&mut self, panel: Panel) {
        self.document = Document::new(panel);
        self.update_base();
    }

    pub fn use_script(&mut self, script: ScriptFile) {
        (self.script, self.script_conflict, self.script_error) = (script, None, None);
        self.script_loads += 1;
    }

    /// Follows the files, as far as that loses no edits.
    pub fn reload(&mut self) {
        self.document.reload();
        self.update_base();
        self.read_artwork();
        self.firmware = firmware_of(self.panel());
        let newer = match self.script.path() {
            None if self.script.is_detached() => return,
            Some(path) if !self.script.is_panels_own => ScriptFile::open(path),
            _ => ScriptFile::of(self.panel()),
        };
        (self.script_error, self.script_conflict) = (None, None);
        match newer {
            Err(error) => self.script_error = Some(error.into()),
            Ok(newer) if self.script.has_same_base(&newer) => {}
            Ok(newer) if self.script.text == newer.text => self.script = newer,
            Ok(newer) if self.script.is_dirty() => self.script_conflict = Some(newer),
            Ok(newer) => self.use_script(newer),
        }
    }
}

fn firmware_of(panel: &Panel) -> Result<Option<PathBuf>, Arc<AppError>> {
    let path = panel.firmware_path().transpose();
    path.map_err(|error| Arc::new(error.into()))
}
