//! The open panel and script, and their files. Methods that touch the disk are run as errands.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use super::script::{ScriptFile, file_name};
use super::store::Draft;
use crate::files;
use crate::panel::document::Document;
use crate::panel::{Origin, Panel};

#[derive(Clone)]
pub struct Project {
    pub document: Document,
    pub script: ScriptFile,
    /// The script's file as it is now, where that and the editor have both changed.
    pub script_conflict: Option<ScriptFile>,
    /// Why the script's file cannot be read.
    pub script_error: Option<String>,
    openings: u64,
    script_loads: u64,
    artwork: Vec<Option<(SystemTime, u64)>>,
}

/// Enough of a project to tell what has changed in it since.
#[derive(Clone)]
pub struct Marks {
    pub panel: Arc<Panel>,
    pub openings: u64,
    pub script_loads: u64,
    pub artwork: Vec<Option<(SystemTime, u64)>>,
}

impl Project {
    pub fn new(panel: Panel, script: Option<PathBuf>) -> Self {
        let script = script.map_or_else(|| ScriptFile::of(&panel), |it| ScriptFile::open(&it));
        let mut project = Self {
            document: Document::new(panel),
            script_error: script.as_ref().err().cloned(),
            script: script.unwrap_or_else(|_| ScriptFile::blank()),
            script_conflict: None,
            openings: 0,
            script_loads: 0,
            artwork: Vec::new(),
        };
        project.stamp_artwork();
        project
    }

    pub fn panel(&self) -> &Arc<Panel> {
        self.document.panel()
    }

    pub fn marks(&self) -> Marks {
        Marks {
            panel: self.panel().clone(),
            openings: self.openings,
            script_loads: self.script_loads,
            artwork: self.artwork.clone(),
        }
    }

    pub fn is_dirty(&self) -> bool {
        self.document.is_dirty() || self.script.is_dirty()
    }

    /// The files to follow, whether or not they exist.
    pub fn files(&self) -> Vec<PathBuf> {
        let (panel, spec) = (self.document.path(), &self.panel().spec);
        let named = spec.artwork().into_iter().chain(spec.script.as_deref());
        let named = named.filter_map(|name| Some(files::folder_of(panel?).join(name)));
        let own = panel.into_iter().chain(self.script.path());
        own.map(Path::to_owned).chain(named).collect()
    }

    fn stamp_artwork(&mut self) {
        let panel = self.panel().clone();
        let stamp = |name| {
            let file = panel.origin.path_of(name)?.ok()?.metadata().ok()?;
            Some((file.modified().ok()?, file.len()))
        };
        self.artwork = panel.spec.artwork().into_iter().map(stamp).collect();
    }

    pub fn open(&mut self, panel: Panel) {
        *self = Self {
            openings: self.openings + 1,
            ..Self::new(panel, None)
        };
    }

    pub fn use_script(&mut self, script: ScriptFile) {
        (self.script, self.script_conflict, self.script_error) = (script, None, None);
        self.script_loads += 1;
    }

    /// Follows the files, as far as that loses no edits.
    pub fn reload(&mut self) {
        self.document.reload();
        self.stamp_artwork();
        let newer = match self.script.path() {
            Some(path) if !self.script.is_panels_own => ScriptFile::open(path),
            _ => ScriptFile::of(self.panel()),
        };
        (self.script_error, self.script_conflict) = (newer.as_ref().err().cloned(), None);
        match newer {
            Err(_) => {}
            Ok(newer) if self.script.has_same_origin(&newer) => {}
            Ok(newer) if self.script.text == newer.text => self.script = newer,
            Ok(newer) if self.script.is_dirty() => self.script_conflict = Some(newer),
            Ok(newer) => self.use_script(newer),
        }
    }

    /// Saves what has a file and has changed, unless the file has changed too.
    pub fn save(&mut self) -> Result<String, String> {
        self.reload();
        let mut saved = Vec::new();
        if let Some(path) = self
            .document
            .path()
            .filter(|it| self.document.is_dirty() || !it.exists())
        {
            saved.push(file_name(path));
            self.document.save()?;
        }
        if let Some(path) = self
            .script
            .path()
            .map(Path::to_owned)
            .filter(|it| self.script.is_dirty() || !it.exists())
        {
            if self.script_conflict.is_some() {
                return Err(format!(
                    "{} has changed elsewhere, so it was not saved.",
                    path.display()
                ));
            }
            saved.push(file_name(&path));
            self.script.save_to(&path)?;
            self.script_error = None;
        }
        Ok(match saved.is_empty() {
            true => "There are no changes to save.".to_owned(),
            false => format!("Saved {}", saved.join(" and ")),
        })
    }

    /// The panel's own script goes with it, edits included.
    pub fn save_as(&mut self, path: &Path) -> Result<String, String> {
        self.document.save_as(path)?;
        if self.script.is_panels_own && self.panel().spec.script.is_some() {
            self.script.rebase(ScriptFile::of(self.panel())?);
            self.save()?;
        }
        Ok(format!("Saved {}", path.display()))
    }

    /// A panel that has no script takes this one, if it lies beside it.
    pub fn save_script_as(&mut self, path: &Path) -> Result<String, String> {
        self.script.save_to(path)?;
        (self.script_conflict, self.script_error) = (None, None);
        let is_beside = self
            .document
            .path()
            .is_some_and(|it| files::is_same(files::folder_of(it), files::folder_of(path)));
        if is_beside && self.panel().spec.script.is_none() {
            let named = self
                .document
                .edit(None, |it| it.spec.script = Some(file_name(path)));
            named.map_err(|error| error.to_string())?;
            self.script = ScriptFile::of(self.panel())?;
            self.document.save()?;
        }
        Ok(format!("Saved {}", path.display()))
    }

    /// The unsaved work, if there is any.
    pub fn draft(&self) -> Option<Draft> {
        let whole = |path: &Path| {
            std::path::absolute(path)
                .unwrap_or(path.into())
                .display()
                .to_string()
        };
        let (panel, script) = (self.panel(), &self.script);
        self.is_dirty().then(|| Draft {
            panel: match &panel.origin {
                Origin::File(path) => whole(path),
                other => other.to_string(),
            },
            panel_text: self.document.is_dirty().then(|| panel.text.clone()),
            script_path: script.path().filter(|_| !script.is_panels_own).map(whole),
            script_text: script.is_dirty().then(|| script.text.clone()),
        })
    }

    /// Opens a draft's files, with its edits on top and still unsaved.
    pub fn restore(&mut self, draft: &Draft) -> Result<(), String> {
        let path = Path::new(&draft.panel);
        let stored = if path.is_absolute() {
            Panel::open(path)
        } else {
            Panel::named(&draft.panel)
        };
        let text = draft.panel_text.as_deref();
        match (stored, text) {
            (Ok(panel), _) => self.open(panel),
            // Its file has gone or is broken, so the draft is all that there is.
            (Err(_), Some(text)) => {
                let panel = Panel::from_text(text, Origin::File(path.into()));
                self.open(panel.map_err(|error| error.to_string())?);
                self.document.keep_mine();
            }
            (Err(_), None) => self.open(Panel::clone(self.panel())),
        }
        text.map_or(Ok(()), |it| self.document.set_text(it))
            .map_err(|error| error.to_string())?;
        if let Some(path) = &draft.script_path {
            self.use_script(
                ScriptFile::open(path.as_ref()).unwrap_or_else(|_| ScriptFile::blank()),
            );
        }
        if let Some(text) = &draft.script_text {
            self.script.text.clone_from(text);
        }
        Ok(())
    }
}
