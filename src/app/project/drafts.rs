//! A project's unsaved work as a [`Draft`], and back.

use std::borrow::Cow;
use std::path::Path;

use super::Project;
use super::recovery::Draft;
use super::script::ScriptFile;
use crate::app::error::AppError;
use crate::panel::{Origin, Panel};

impl Project {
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
