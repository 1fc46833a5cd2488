//! The desktop window.
//!
//! Each frame takes a snapshot of the runner and draws it. Menus, buttons and shortcuts only queue
//! an [`Action`], and [`update`] carries the queue out once the frame is drawn.

mod action;
mod auto;
mod commands;
mod dialogs;
mod error;
mod job;
mod output;
mod paste;
mod playback;
mod project;
mod settings;
mod shell;
mod sound;
#[cfg(test)]
mod tests;
mod update;
mod views;
mod widgets;

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender};
use egui::{Context, Ui, ViewportCommand};

pub use auto::Request as AutoRequest;
pub use playback::Input;
pub use shell::launch::{Launch, PanelChoice, run};

use crate::input::KeyEvent;
use action::{Action, Actions, Mode, Tab};
use dialogs::{Answer, Dialog, DialogState, file_picker, unsaved};
use error::AppError;
use output::recorder::Recorder;
use output::screenshots::Screenshots;
use playback::Playback;
use project::recovery::{RecoveredDraft, Recovery};
use project::{Done, Project, TaskResult, watcher};
use settings::{Settings, SettingsFile};
use shell::presentation::Presentation;
use shell::{signals, toasts};
use views::panel::keys;
use views::panel::picture;
use views::{console, debug, design, firmware, script};
use widgets::{canvas, theme};

/// Only this file, [`update`] and [`shell::layout`] see all of it. A view gets what it needs.
struct App {
    project: Project,
    /// The project as the runner last saw it.
    synced: project::ProjectVersion,
    playback: Playback,
    auto: auto::Auto,
    settings: Settings,
    settings_file: SettingsFile,
    recovery: Recovery,
    /// Where unsaved work is kept.
    drafts: Option<PathBuf>,
    signal: signals::Signal,
    /// Work that a window which crashed has left behind.
    recovered_drafts: Vec<RecoveredDraft>,
    watcher: watcher::Watcher,
    tasks: project::tasks::FileTaskQueue,
    /// What to do once the panel and the script have been saved.
    after_saving_edits: Option<Action>,
    /// What to do once the recording has been saved.
    after_saving_recording: Option<Action>,
    dialog: Option<Dialog>,
    toasts: toasts::Toasts,
    paste: paste::Paste,
    /// From work in the background.
    results: (Sender<TaskResult>, Receiver<TaskResult>),

    presentation: Option<Presentation>,
    camera: canvas::Camera,
    picture: picture::Picture,
    keys: keys::Keys,
    script_pane: script::ScriptPane,
    firmware_pane: firmware::FirmwarePane,
    console: console::ConsolePane,
    debugger: debug::Debugger,
    designer: design::Designer,
    layer_picker: views::artwork::LayerPicker,
    design_tab: Tab,
    screenshots: Screenshots,
    recorder: Recorder,
    beeper: sound::Beeper,
    title: String,
    is_quitting: bool,
}

impl App {
    /// `home` is where settings and unsaved work are kept.
    fn new(ctx: &Context, launch: Launch, home: Option<PathBuf>) -> Self {
        theme::install(ctx);
        let (settings_file, mut settings) = SettingsFile::open(home.as_deref());
        ctx.set_zoom_factor(settings.scale);
        let project = Project::new(launch.panel, launch.script);
        let mut playback = Playback::new(ctx, project.panel().clone());
        (playback.input, playback.scenario) = (launch.input, launch.scenario);
        playback.assume_on = launch.assume_on;
        playback.restart(&project.script);
        if !matches!(playback.input, Input::Script) {
            settings.mode = Mode::Debug;
        }
        if matches!(playback.input, Input::Capture(..)) {
            settings.leave_script_tab();
        }
        if let Some(path) = project.document.path() {
            settings.add_recent(path);
            file_picker::remember_folder(ctx, path);
        }
        if let Some(firmware) = playback.input.firmware() {
            settings.add_recent_firmware(firmware);
            settings.side_tab = Tab::Firmware;
        }
        let results = crossbeam_channel::unbounded();
        let (drafts, errors) = (home.map(|home| home.join("unsaved")), results.0.clone());
        let mut app = Self {
            auto: Default::default(),
            synced: project.version(),
            project,
            playback,
            settings,
            settings_file,
            recovered_drafts: drafts
                .as_deref()
                .map(RecoveredDraft::find)
                .unwrap_or_default(),
            recovery: Recovery::new(drafts.clone(), move |cause| {
                _ = errors.send(Err(AppError::DraftNotKept(cause)));
            }),
            drafts,
            signal: Default::default(),
            watcher: watcher::Watcher::new(ctx),
            tasks: Default::default(),
            after_saving_edits: None,
            after_saving_recording: None,
            dialog: None,
            toasts: Default::default(),
            paste: Default::default(),
            results,
            presentation: None,
            camera: Default::default(),
            picture: Default::default(),
            keys: Default::default(),
            script_pane: Default::default(),
            firmware_pane: Default::default(),
            console: Default::default(),
            debugger: Default::default(),
            designer: Default::default(),
            layer_picker: Default::default(),
            design_tab: Tab::Parts,
            screenshots: Default::default(),
            recorder: Default::default(),
            beeper: Default::default(),
            title: String::new(),
            is_quitting: false,
        };
        if !matches!(launch.choice, PanelChoice::Named) {
            app.auto.unchosen_load = Some(app.synced.panel_loads);
        }
        if let PanelChoice::Auto(request) = launch.choice {
            app.work_out(ctx, *request);
        }
        if launch.present {
            app.start_presentation(ctx);
        }
        app
    }

    fn frame(&mut self, ui: &mut Ui) {
        let ctx = &ui.ctx().clone();
        let mut actions = Actions::new();
        self.read_input(ctx, &mut actions);
        self.poll_auto(ctx);
        self.poll_tasks(ctx);
        self.sync(ctx);
        let shows_chip = self.shows_side_tab(Tab::Chip);
        let shows_traffic = match self.settings.mode {
            Mode::Play => shows_chip,
            Mode::Debug => true,
            Mode::Design => self.designer.is_learning(),
        };
        self.playback.refresh(ctx, shows_traffic);
        if self.playback.is_image_outdated() {
            self.reload_image(ctx);
        }
        (self.debugger).follow(&self.playback.now, &self.playback.diagnostics);

        // The answer to a conflict takes the file's ids, which are no renames.
        let before = (self.project.conflict().is_none()).then(|| self.project.panel().clone());
        self.lay_out(ui, &mut actions);
        self.show_dialog(ctx, &mut actions);

        for event in self.keys.take_events() {
            let (KeyEvent::Down(target) | KeyEvent::Up(target)) = event;
            self.debugger.go_live();
            (self.playback.runner).set_finger(target, event == KeyEvent::Down(target));
        }
        for event in self.keys.controls.take_events() {
            self.debugger.go_live();
            self.playback.runner.move_control(event);
        }
        for action in actions {
            self.act(ctx, action);
            ctx.request_repaint();
        }
        if let Some(before) = before.filter(|old| !Arc::ptr_eq(old, self.project.panel())) {
            self.project.follow_rename(&before);
        }
        self.sync(ctx);
        self.end_frame(ctx);
    }

    fn read_input(&mut self, ctx: &Context, actions: &mut Actions) {
        commands::read_keyboard(ctx, self.settings.mode, actions);
        let mut dropped = ctx.input(|input| {
            Vec::from_iter(
                input
                    .raw
                    .dropped_files
                    .iter()
                    .map(|file| file.path().to_owned()),
            )
        });
        // A panel first, since it replaces the script.
        dropped.sort_by_key(|path| action::FileKind::of(path) != action::FileKind::Panel);
        actions.extend(dropped.into_iter().map(Action::Open));
        match self.paste.poll(ctx, self.settings.mode) {
            Some(Ok(path)) => actions.push(Action::OpenPasted(path)),
            Some(Err(error)) => self.toasts.show_error(&error),
            None => {}
        }
        while let Ok(result) = self.results.1.try_recv() {
            match result {
                Ok(done) => self.toasts.show_done(&done),
                Err(error) => {
                    self.stay_open();
                    self.toasts.show_error(&error);
                }
            }
        }
    }

    fn poll_tasks(&mut self, ctx: &Context) {
        if self.watcher.take_change(ctx) {
            self.tasks.add(|project| {
                project.reload();
                Ok(Done::Loaded)
            });
        }
        if let Some(task) = self.tasks.poll(ctx, &self.project) {
            self.finish_task(ctx, task);
        } else if self.tasks.is_running() && unsaved::slow_disk(ctx) {
            self.tasks.stop_waiting();
            self.after_saving_edits = None;
        }
    }

    /// Questions about a changed file or a recovered draft come before any other dialog.
    fn show_dialog(&mut self, ctx: &Context, actions: &mut Actions) {
        if self.tasks.is_running() {
            return;
        }
        let recovered = (self.recovered_drafts.last())
            .filter(|_| !self.project.is_dirty() && self.presentation.is_none());
        let answer = if let Some(file) = self.project.conflict() {
            unsaved::conflict(ctx, &self.project, file)
        } else if let Some(recovered) = recovered {
            unsaved::recovered_draft(ctx, &recovered.draft)
        } else {
            self.show_open_dialog(ctx, actions)
        };
        if let Some(answer) = answer {
            self.apply_answer(ctx, answer);
            ctx.request_repaint();
        }
    }

    fn show_open_dialog(&mut self, ctx: &Context, actions: &mut Actions) -> Option<Answer> {
        let mut dialog = self.dialog.take()?;
        // A result that has not been read yet may be a failure.
        let is_written = !self.tasks.is_writing() && self.results.1.is_empty();
        match dialog {
            Dialog::Finishing(action) if is_written => return Some(Answer::Resume(action)),
            // A save that was under way may have finished since.
            Dialog::Unsaved(action) if !self.loses_edits(&action) => {
                return Some(Answer::Resume(action));
            }
            Dialog::Unsaved(_) | Dialog::UnsavedRecording(_) => self.forget_next_action(),
            _ => {}
        }
        let state = DialogState {
            project: &self.project,
            playback: &self.playback,
            recorder: &self.recorder,
            screenshots: &self.screenshots,
            settings: &mut self.settings,
        };
        let answer = dialog.show(ctx, state, actions);
        self.dialog = answer.is_none().then_some(dialog);
        answer
    }

    /// A signal, or the window's close button. Both also come while no frames are drawn.
    fn handle_close_requests(&mut self, ctx: &Context) {
        if self.is_quitting {
            return;
        }
        if self.signal.received().is_some() {
            self.recovery.keep(self.project.draft(), None);
            self.close(ctx);
        } else if ctx.input(|input| input.viewport().close_requested()) {
            self.act(ctx, Action::Quit);
            if !self.is_quitting {
                ctx.send_viewport_cmd(ViewportCommand::CancelClose);
                ctx.send_viewport_cmd(ViewportCommand::Minimized(false));
                ctx.send_viewport_cmd(ViewportCommand::Focus);
            }
        }
    }

    /// After a signal nobody can be asked, so everything is kept.
    fn save_work_after_signal(&mut self) {
        // What has not begun never will, and its edits are in the draft.
        self.tasks.drop_waiting();
        while self.tasks.is_writing() {
            std::thread::sleep(Duration::from_millis(20));
        }
        let Some(folder) = &self.drafts else { return };
        self.recorder.finish(&self.playback.runner);
        let message = match self.recorder.save_in(folder, self.settings.gif_width_px) {
            Ok(Some(path)) => format!("note: the recording is in {}", path.display()),
            Ok(None) => return,
            Err(error) => format!("error: the recording was lost: {error}"),
        };
        // The terminal may be what has gone.
        _ = writeln!(std::io::stderr(), "{message}");
    }

    /// The title, the sound, and what is kept on disk.
    fn end_frame(&mut self, ctx: &Context) {
        let mark = if self.project.is_dirty() { "• " } else { "" };
        let title = format!("{mark}{} – Faceplate", self.project.panel().name());
        if self.title != title {
            self.title.clone_from(&title);
            ctx.send_viewport_cmd(ViewportCommand::Title(title));
        }
        self.beeper.set_muted(self.settings.muted);
        self.watcher.watch(self.project.files());
        if !self.is_quitting {
            self.recovery.keep(self.project.draft(), None);
        }
        self.store_window_size(ctx);
        if let Some(write) = self.settings_file.update_soon(&self.settings, ctx) {
            // Settings that cannot be kept are no reason to interrupt anyone.
            std::thread::spawn(write);
        }
    }

    fn store_window_size(&mut self, ctx: &Context) {
        let viewport = ctx.input(|input| input.viewport().clone());
        if self.presentation.is_some() || viewport.fullscreen == Some(true) {
            return;
        }
        self.settings.maximized = viewport.maximized.unwrap_or(false);
        if !self.settings.maximized {
            let size = ctx.content_rect().size() * ctx.zoom_factor();
            self.settings.window_size = size.round().into();
        }
    }
}

impl eframe::App for App {
    fn logic(&mut self, ctx: &Context, _: &mut eframe::Frame) {
        self.handle_close_requests(ctx);
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.frame(ui);
    }

    fn on_exit(&mut self, _: Option<&eframe::glow::Context>) {
        self.recovery.finish();
        if let Some(write) = self.settings_file.update(&self.settings) {
            _ = write();
        }
        if self.signal.received().is_some() {
            self.save_work_after_signal();
        }
    }

    fn persist_egui_memory(&self) -> bool {
        false
    }
}
