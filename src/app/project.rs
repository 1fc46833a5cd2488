//! The open panel and script, and their files. Methods that touch the disk are run as tasks.

mod artwork;
pub mod import;
pub mod new;
pub mod recovery;
mod rename;
pub mod script;
mod set_aside;
pub mod tasks;
pub mod watcher;

use std::borrow::Cow;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use self::import::Import;
use self::new::NewRequest;
use self::recovery::Draft;
use self::script::{ScriptFile, file_name};
use self::set_aside::SetAside;
use super::auto::Found;
use super::error::{AppError, ProjectFile};
use crate::files;
use crate::panel::document::Document;
use crate::panel::starter::Face;
use crate::panel::{Origin, Panel};
use crate::render::drawings::Drawings;
use crate::text::counted;

/// No larger picture is copied with a panel.
const MAX_ARTWORK_BYTES: u64 = 64 << 20;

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
        missing.retain(|name| panel.origin.read(name, MAX_ARTWORK_BYTES).is_err());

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
            let bytes = panel.origin.read(name, MAX_ARTWORK_BYTES).ok()?;
            let target = files::path_below(files::folder_of(path), name).ok()?;
            (files::read_bytes(&target, MAX_ARTWORK_BYTES).ok()? != *bytes).then_some(target)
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

    /// The unsaved work, if there is any. It borrows the texts, since every frame asks for it.
    pub fn draft(&self) -> Option<Draft<'_>> {
        let absolute = |path: &Path| {
            std::path::absolute(path)
                .unwrap_or(path.into())
                .display()
                .to_string()
        };
        let (panel, script) = (self.panel(), &self.script);
        self.is_dirty().then(|| Draft {
            panel: match &panel.origin {
                Origin::File(path) => absolute(path),
                other => other.to_string(),
            },
            panel_text: self.document.is_dirty().then(|| Cow::from(&panel.text)),
            panel_base: self.panel_base.as_ref().map(Cow::from),
            script_path: script
                .path()
                .filter(|_| !script.is_panels_own)
                .map(absolute),
            script_text: script.is_dirty().then(|| Cow::from(&script.text)),
            script_base: script.base().map(Cow::from),
            is_script_loose: script.is_detached(),
        })
    }

    /// Opens a draft's files, with its edits on top and still unsaved. A file that has changed
    /// since, or may have, is left as a conflict.
    pub fn restore(&mut self, draft: &Draft) -> Result<(), AppError> {
        let has_panel = self.restore_panel(draft)?;
        let script = match &draft.script_path {
            Some(path) => {
                ScriptFile::open(path.as_ref()).unwrap_or_else(|_| ScriptFile::detached())
            }
            // It must not be saved over the script of whichever panel is open.
            None if draft.is_script_loose || !has_panel => ScriptFile::detached(),
            None => ScriptFile::of(self.panel()).unwrap_or_else(|_| ScriptFile::blank()),
        };
        self.use_script(script);
        let is_gone = self.script.path().is_none() && self.script.text.is_empty();
        let base = draft.script_base.as_deref();
        if let Some(text) = draft.script_text.as_deref().or(base.filter(|_| is_gone)) {
            self.script.restore(text, base);
        }
        self.reload();
        Ok(())
    }

    /// Gives whether the draft's panel could be opened.
    fn restore_panel(&mut self, draft: &Draft) -> Result<bool, AppError> {
        let path = Path::new(&draft.panel);
        let stored = if path.is_absolute() {
            Panel::open(path)
        } else {
            Panel::named(&draft.panel)
        };
        let (edited, base) = (draft.panel_text.as_deref(), draft.panel_base.as_deref());
        let is_outdated = match (stored, edited.or(base)) {
            (Ok(panel), _) => {
                let is_outdated = path.is_absolute() && base != Some(&panel.text);
                self.open(panel);
                is_outdated
            }
            // Its file has gone or is broken, so the draft is all that there is.
            (Err(_), Some(text)) => {
                let panel = Panel::from_text(text, Origin::File(path.into()));
                self.open(panel?);
                if edited.is_some() || !path.exists() {
                    self.document.keep_mine();
                }
                path.exists()
            }
            (Err(_), None) => return Ok(false),
        };
        if let Some(text) = edited {
            self.document.set_text(text)?;
        }
        if self.document.is_dirty() {
            (self.panel_base, self.is_draft_outdated) = (base.map(str::to_owned), is_outdated);
        }
        Ok(true)
    }
}

fn firmware_of(panel: &Panel) -> Result<Option<PathBuf>, Arc<AppError>> {
    let path = panel.firmware_path().transpose();
    path.map_err(|error| Arc::new(error.into()))
}

/// A panel or a script may replace only another, which is not in use.
fn check_target(path: &Path, file: ProjectFile, inputs: &[PathBuf]) -> Result<(), AppError> {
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
