//! Saves the panel and the script, without replacing anybody's work.

use std::path::{Path, PathBuf};

use super::script::{ScriptFile, file_name};
use super::set_aside::SetAside;
use super::{Done, Project, TaskResult};
use crate::app::error::{AppError, ProjectFile};
use crate::files;

/// No larger picture is copied with a panel.
pub const MAX_COPIED_BYTES: u64 = 64 << 20;

impl Project {
    /// Saves what has a file and has changed, unless the file has changed too.
    pub fn save(&mut self) -> TaskResult {
        self.reload();
        // One that cannot be saved does not hold up the other.
        let (script, panel) = (self.save_script(), self.save_panel());
        Ok(Done::Saved(
            [panel?, script?].into_iter().flatten().collect(),
        ))
    }

    /// Gives the name of the file, if it had to be written.
    fn save_panel(&mut self) -> Result<Option<String>, AppError> {
        let is_due = |path: &&Path| self.document.is_dirty() || !path.exists();
        let Some(path) = self.document.path().filter(is_due).map(Path::to_owned) else {
            return Ok(None);
        };
        if self.has_panel_conflict() {
            return Err(AppError::ChangedElsewhere(path));
        }
        let written = self.document.save().map_err(AppError::from);
        written.map_err(|error| error.not_saved(ProjectFile::Panel))?;
        self.update_base();
        Ok(Some(file_name(&path)))
    }

    /// Gives the name of the file, if it had to be written.
    fn save_script(&mut self) -> Result<Option<String>, AppError> {
        let is_due = |path: &&Path| self.script.is_dirty() || !path.exists();
        let Some(path) = self.script.path().filter(is_due).map(Path::to_owned) else {
            return Ok(None);
        };
        if self.script_conflict.is_some() {
            return Err(AppError::ChangedElsewhere(path));
        }
        // A file that can no longer be read is still somebody's work.
        let written = if ScriptFile::differs_at(&path, self.script.base()) {
            Err(AppError::ChangedElsewhere(path.clone()))
        } else {
            self.script.save_to(&path)
        };
        written.map_err(|error| error.not_saved(ProjectFile::Script))?;
        self.script_error = None;
        Ok(Some(file_name(&path)))
    }

    /// The panel's own script goes with it, edits included. `inputs` are not replaced, and other
    /// files beside `path` only if they are `agreed`.
    pub fn save_as(&mut self, path: &Path, inputs: &[PathBuf], agreed: &[PathBuf]) -> TaskResult {
        self.reload();
        let is_target = |own: &Path| files::is_same(own, path);
        if self.document.path().is_some_and(is_target) {
            self.keep_my_panel();
            return self.save();
        }
        check_target(path, ProjectFile::Panel, inputs)?;
        let script_path = path.with_extension("rhai");
        let takes_script = self.script.is_panels_own
            && self.panel().spec.script.is_some()
            && (self.script.is_dirty() || !self.script.text.is_empty());
        let in_the_way = self.files_in_the_way(path, takes_script, inputs);
        if in_the_way.iter().any(|file| !agreed.contains(file)) {
            return Ok(Done::WouldReplace(path.into(), in_the_way));
        }
        let set_aside = in_the_way.into_iter().map(SetAside::new);
        let _set_aside = set_aside.collect::<Result<Vec<_>, _>>()?;
        if takes_script {
            self.check_script_target(&script_path)?;
        }
        let panel = self.panel().clone();
        let mut missing = panel.spec.artwork();
        missing.retain(|name| panel.origin.read(name, MAX_COPIED_BYTES).is_err());

        self.document.save_as(path)?;
        self.update_base();
        if takes_script {
            // Where the old file has gone there is no copy, and the editor has all that is left.
            if ScriptFile::differs_at(&script_path, Some(&self.script.text))
                || !script_path.exists()
            {
                self.script.clone().save_to(&script_path)?;
            }
            self.script = ScriptFile::of(self.panel())?;
        }
        self.reload();
        if missing.is_empty() {
            return Ok(Done::SavedAs(path.into()));
        }
        Err(AppError::ArtworkNotCopied {
            panel: path.into(),
            names: missing.into_iter().map(str::to_owned).collect(),
        })
    }

    /// The files that saving the panel at `path` could replace with its script and artwork, if the
    /// user agrees. Links, read-only files and `inputs` are never among them.
    fn files_in_the_way(
        &self,
        path: &Path,
        takes_script: bool,
        inputs: &[PathBuf],
    ) -> Vec<PathBuf> {
        let panel = self.panel();
        let differing = |name: &str| {
            let bytes = panel.origin.read(name, MAX_COPIED_BYTES).ok()?;
            let target = files::path_below(files::folder_of(path), name).ok()?;
            (files::read_bytes(&target, MAX_COPIED_BYTES).ok()? != *bytes).then_some(target)
        };
        let script = Some(path.with_extension("rhai")).filter(|script| {
            takes_script && ScriptFile::differs_at(script, Some(&self.script.text))
        });
        let names = panel
            .spec
            .artwork()
            .into_iter()
            .chain(panel.spec.firmware());
        let can_replace = |file: &PathBuf| {
            file.symlink_metadata().is_ok_and(|file| file.is_file())
                && !files::is_read_only(file)
                && !inputs.iter().any(|input| files::is_same(input, file))
        };
        names
            .filter_map(differing)
            .chain(script)
            .filter(can_replace)
            .collect()
    }

    /// The dialog has asked only about the panel's file, and not about the script's beside it.
    fn check_script_target(&self, path: &Path) -> Result<(), AppError> {
        let is_own = (self.script.path()).is_some_and(|own| files::is_same(own, path));
        if is_own && ScriptFile::differs_at(path, self.script.base()) {
            Err(AppError::ChangedElsewhere(path.into()))
        } else if !is_own && ScriptFile::differs_at(path, Some(&self.script.text)) {
            Err(AppError::Exists(path.into()))
        } else {
            Ok(())
        }
    }

    /// A panel that has no script takes this one, if it lies beside it. `inputs` are not replaced.
    pub fn save_script_as(&mut self, path: &Path, inputs: &[PathBuf]) -> TaskResult {
        if !(self.script.path()).is_some_and(|own| files::is_same(own, path)) {
            check_target(path, ProjectFile::Script, inputs)?;
        }
        self.script.save_to(path)?;
        (self.script_conflict, self.script_error) = (None, None);
        let is_beside = self
            .document
            .path()
            .is_some_and(|panel| files::is_same(files::folder_of(panel), files::folder_of(path)));
        if is_beside && self.panel().spec.script.is_none() {
            (self.document).edit(None, |draft| draft.spec.script = Some(file_name(path)))?;
            self.script = ScriptFile::of(self.panel())?;
            self.save_panel()?;
        }
        Ok(Done::SavedAs(path.into()))
    }
}

/// A panel or a script may replace only another, which is not in use.
pub fn check_target(path: &Path, file: ProjectFile, inputs: &[PathBuf]) -> Result<(), AppError> {
    let Ok(real) = path.canonicalize() else {
        return Ok(());
    };
    let extension = real.extension().unwrap_or_default();
    if inputs.iter().any(|input| files::is_same(input, path)) {
        Err(AppError::InUse(path.into()))
    } else if !extension.eq_ignore_ascii_case(file.extension()) {
        Err(AppError::OtherKind(path.into(), file))
    } else if files::is_read_only(path) {
        Err(AppError::ReadOnly(path.into()))
    } else {
        Ok(())
    }
}
