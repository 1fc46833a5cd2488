//! The dialogs. One is open at a time, and questions about unsaved work come first.

mod files;
mod help;
mod links;
mod pictures;

use egui::Context;

use super::action::{Action, Actions, Purpose, Template};
use super::dialog::FileDialog;
use super::{App, widgets};
pub use links::SerialForm;

pub enum Prompt {
    /// The action would lose unsaved edits.
    Unsaved(Action),
    /// Quitting waits for a file that is being written.
    Finishing,
    File(Box<FileDialog>, Purpose),
    New(Template),
    Export,
    Serial(SerialForm),
    Listen,
    Channels(String),
    /// The frames that are left before the window has been photographed.
    Shutter(u8),
    Picture,
    Recording,
    Help,
    About,
}

impl Prompt {
    pub fn serial(ctx: &Context) -> Self {
        Self::Serial(SerialForm::new(ctx))
    }
}

impl App {
    pub(super) fn show_prompts(&mut self, ctx: &Context, actions: &mut Actions) {
        if self.errands.is_running() || self.ask_about_work(ctx) {
            return;
        }
        let Some(mut prompt) = self.prompt.take() else {
            return;
        };
        let is_done = match &mut prompt {
            Prompt::Unsaved(action) => self.ask_to_save(ctx, action),
            Prompt::Finishing => self.wait_to_quit(ctx),
            Prompt::File(dialog, purpose) => self.choose_file(ctx, dialog, *purpose),
            Prompt::New(template) => files::new_panel(ctx, template, actions),
            Prompt::Export => files::export(ctx, actions),
            Prompt::Serial(form) => form.show(ctx, &mut self.settings, actions),
            Prompt::Listen => links::listen(ctx, &mut self.settings, actions),
            Prompt::Channels(text) => links::channels(ctx, text, &self.playback, actions),
            Prompt::Shutter(frames) => self.count_down(ctx, frames),
            Prompt::Picture => self.picture_dialog(ctx, actions),
            Prompt::Recording => self.recording_dialog(ctx, actions),
            Prompt::Help => help::shortcuts(ctx, self.project.panel()),
            Prompt::About => help::about(ctx),
        };
        match is_done {
            true => ctx.request_repaint(),
            false => self.prompt = Some(prompt),
        }
    }

    fn ask_to_save(&mut self, ctx: &Context, action: &Action) -> bool {
        let what = match (
            self.project.document.is_dirty(),
            self.project.script.is_dirty(),
        ) {
            (true, true) => "The panel and its script have",
            (true, false) => "The panel has",
            _ => "The script has",
        };
        let text = format!("{what} edits that are not saved.");
        let answer = widgets::question(
            ctx,
            "Save the edits?",
            &text,
            &["Save", "Discard", "Cancel"],
        );
        match answer {
            Some(0) => {
                self.errands.after_saving = Some(action.clone());
                self.act(ctx, Action::Save);
            }
            Some(1) => self.act_regardless(ctx, action.clone()),
            _ => {}
        }
        answer.is_some()
    }

    fn wait_to_quit(&mut self, ctx: &Context) -> bool {
        let text = "Faceplate will close when it has been saved.";
        let answer = widgets::question(ctx, "A file is being written", text, &["Stay open"]);
        if !self.errands.is_writing() {
            self.close(ctx);
        }
        answer.is_some()
    }

    /// Gives whether there is a question.
    fn ask_about_work(&mut self, ctx: &Context) -> bool {
        let ask = |title: &str, text: &str| {
            widgets::choice(ctx, title, text, &["Keep my edits", "Load the file"])
        };
        if self.project.document.has_conflict() {
            let text = "It was saved elsewhere while you had edits here. Whichever you choose, \
                        Undo in the Design view brings the other back.";
            match ask("The panel's file has changed", text) {
                Some(0) => self.project.document.keep_mine(),
                Some(_) => self.project.document.take_theirs(),
                None => {}
            }
        } else if let Some(newer) = self.project.script_conflict.clone() {
            let text = "It was saved elsewhere while you had edits here. If you keep them, saving \
                        will replace the file. If you load it, Undo in the editor brings them back.";
            match ask("The script's file has changed", text) {
                Some(0) => {
                    self.project.script.rebase(newer);
                    self.project.script_conflict = None;
                }
                Some(_) => self.project.use_script(newer),
                None => {}
            }
        } else if !self.orphans.is_empty() && !self.project.is_dirty() {
            self.offer_orphan(ctx);
        } else {
            return false;
        }
        true
    }

    fn offer_orphan(&mut self, ctx: &Context) {
        let Some(draft) = self.orphans.last().map(|it| it.draft.clone()) else {
            return;
        };
        let text = format!("Faceplate closed with unsaved edits to {}.", draft.panel);
        let Some(answer) = widgets::question(
            ctx,
            "Restore your work?",
            &text,
            &["Restore", "Discard", "Later"],
        ) else {
            return;
        };
        match (answer, self.orphans.pop()) {
            (0, orphan) => {
                // Any others are offered at the next start.
                (self.errands.restoring, self.orphans) = (orphan, Vec::new());
                self.errands
                    .add(move |project| project.restore(&draft).map(|()| String::new()));
            }
            (1, Some(orphan)) => orphan.discard(),
            _ => {}
        }
        ctx.request_repaint();
    }
}
