//! Carries out [`Action`]s and the answers to dialogs.

mod auto;
mod files;
mod sync;

use std::path::PathBuf;
use std::sync::Arc;

use egui::{Context, ViewportCommand};

use super::App;
use super::action::{Action, FileKind, FilePurpose, Mode, Tab};
use super::auto::Request;
use super::dialogs::{Answer, Dialog, FirmwareForm, Gallery, SerialForm};
use super::error::ProjectFile;
use super::playback::Input;
use super::project::new::Template;
use super::shell::presentation::Presentation;
use super::widgets::canvas;
use crate::panel::Panel;
use crate::source::Channels;
use crate::source::link::Baud;

impl App {
    /// Asks first, if it would lose a file that is being written, a recording or unsaved edits.
    pub(super) fn act(&mut self, ctx: &Context, action: Action) {
        let is_quit = matches!(action, Action::Quit);
        let starts_recording =
            matches!(action, Action::ToggleRecording) && !self.recorder.is_recording();
        let loses_recording =
            (is_quit || starts_recording) && self.recorder.has_unsaved_recording();
        if (is_quit || loses_recording) && self.tasks.is_writing() {
            self.dialog = Some(Dialog::Finishing(action));
        } else if loses_recording {
            self.dialog = Some(Dialog::UnsavedRecording(action));
        } else {
            self.apply_unless_edited(ctx, action);
        }
    }

    fn apply_unless_edited(&mut self, ctx: &Context, action: Action) {
        if self.loses_edits(&action) {
            self.dialog = Some(Dialog::Unsaved(action));
        } else {
            self.apply(ctx, action);
        }
    }

    pub(super) fn loses_edits(&self, action: &Action) -> bool {
        match action {
            Action::Open(path) => match FileKind::of(path) {
                FileKind::Panel => self.project.is_dirty(),
                FileKind::Script => self.project.script.is_dirty(),
                FileKind::Artwork => !self.takes_artwork() && self.project.is_dirty(),
                _ => false,
            },
            Action::OpenNamed(_) | Action::OpenFound(_) | Action::AskNew | Action::Quit => {
                self.project.is_dirty()
            }
            _ => false,
        }
    }

    fn apply(&mut self, ctx: &Context, action: Action) {
        let is_on_live_link = self.playback.is_on_live_link();
        let runner = &mut self.playback.runner;
        match action {
            Action::Browse(purpose) => self.browse(ctx, purpose),
            Action::Open(path) => self.open(ctx, path),
            Action::WorkOut(request) => self.work_out(ctx, *request),
            Action::CancelAuto => self.auto.cancel(),
            Action::OpenFound(found) => self.open_found(*found),
            Action::Paste => self.paste.ask(ctx),
            Action::OpenPasted(path) => self.open_capture(ctx, path),
            Action::OpenNamed(name) => self.open_panel(move || Panel::named(name)),
            Action::ShowGallery => {
                self.dialog = Some(Dialog::Gallery(Gallery::new(ctx, self.project.panel())))
            }
            Action::ClearRecent => self.settings.clear_recent(),
            Action::Save => self.save(ctx),
            Action::AskNew => self.dialog = Some(Dialog::New(Template::default())),
            Action::AskExport => self.dialog = Some(Dialog::Export),
            Action::Undo => self.designer.undo(&mut self.project.document),
            Action::Redo => self.designer.redo(&mut self.project.document),
            Action::Quit => {
                self.recovery.keep(None, None);
                self.close(ctx);
            }

            Action::Use(Input::Capture(path, channels)) => self.use_capture(ctx, path, channels),
            Action::Use(input) => self.use_input(input),
            Action::AskSerial => {
                let form = SerialForm::new(ctx, &mut self.settings, &self.playback.input);
                self.dialog = Some(Dialog::Serial(form));
            }
            Action::FindBaud => {
                if let Input::Serial(serial) = self.playback.input.clone() {
                    self.use_input(Input::Serial(serial.with_baud(Baud::Auto)));
                }
            }
            Action::AskListen => self.dialog = Some(Dialog::Listen),
            Action::AskChannels => self.dialog = Some(Dialog::Channels(String::new())),
            Action::AskPins => {
                let form = self.playback.input.firmware().map(FirmwareForm::new);
                self.dialog = form.map(Dialog::Firmware);
            }
            // A restart would lose what the firmware has written, and perhaps reset it.
            Action::AssumeOn(true) if is_on_live_link => {
                self.playback.assume_on = true;
                self.playback.runner.assume_on();
            }
            Action::AssumeOn(on) => {
                self.playback.assume_on = on;
                self.restart();
            }
            Action::ModuleLines(are_fitted) => self.project.document.set_module_lines(are_fitted),
            Action::Restart => self.restart(),
            Action::Stop => runner.stop(),
            Action::PlayOrPause => self.play_or_pause(),
            Action::Step => {
                runner.step();
                self.debugger.go_live();
            }
            Action::LoadPart(end) => self.playback.load_part(&self.project.script, end),
            Action::SetSpeed(speed) => runner.set_speed(speed),
            Action::ShiftSpeed(places) => self.playback.shift_speed(places),
            Action::Bus(text) => runner.type_text(&text),
            Action::Uart(line) => runner.type_serial(&line, self.settings.line_ending.text()),
            Action::ClearConsole => runner.clear_console(),
            Action::ReleaseKeys => self.keys.release_all(),

            Action::AskPicture => {
                let board = self.debugger.board(&self.playback.now);
                self.screenshots.capture_panel(board);
                // The dialog waits for a frame with no menu or tooltip in it.
                self.dialog = Some(Dialog::PictureDelay(3));
            }
            Action::CopyPicture => {
                let board = self.debugger.board(&self.playback.now);
                let picture = self.screenshots.take_panel(board);
                let width_px = self.settings.picture_width_px;
                self.copy_picture(ctx, move || picture.draw(width_px));
            }
            Action::ToggleRecording => {
                if self.recorder.finish(runner) {
                    self.dialog = Some(Dialog::Recording);
                } else {
                    self.recorder.start(runner, self.project.panel().clone());
                }
            }
            Action::AskRecording => self.dialog = Some(Dialog::Recording),

            Action::SetMode(mode) => {
                self.end_presentation(ctx);
                self.set_mode(mode);
            }
            Action::Show(tab) => {
                self.end_presentation(ctx);
                self.show_tab(tab);
            }
            Action::OfferSource if self.shows_side_tab(Tab::Chip) => {}
            Action::OfferSource => self.show_tab(Tab::Firmware),
            Action::ToggleSidePane if self.presentation.is_some() => {}
            Action::ToggleSidePane => self.settings.side_open ^= true,
            Action::ToggleFullScreen => {
                let is_full = ctx.input(|input| input.viewport().fullscreen) == Some(true);
                ctx.send_viewport_cmd(ViewportCommand::Fullscreen(!is_full));
            }
            Action::TogglePresentation if self.presentation.is_some() => self.end_presentation(ctx),
            Action::TogglePresentation => self.start_presentation(ctx),
            Action::Zoom(factor) => self.camera.zoom_by(factor),
            Action::ZoomToFit => self.camera = canvas::Camera::default(),
            Action::SetScale(scale) => {
                self.settings.scale = scale;
                ctx.set_zoom_factor(scale);
            }
            Action::Mute(is_muted) => self.settings.muted = is_muted,
            Action::Help => self.dialog = Some(Dialog::Help),
            Action::ShowCalls => {
                self.script_pane.shows_calls = true;
                self.show_tab(Tab::Script);
            }
            Action::About => self.dialog = Some(Dialog::About),
        }
    }

    pub(super) fn apply_answer(&mut self, ctx: &Context, answer: Answer) {
        match answer {
            Answer::Closed => {}
            Answer::Cancelled => {
                self.forget_next_action();
                self.screenshots.forget_panel();
            }
            Answer::Next(dialog) => self.dialog = Some(dialog),
            Answer::File(purpose, path) => self.use_file(ctx, purpose, path),
            Answer::Create(request) => self.create_panel(request),
            Answer::SaveAs(path, agreed) => self.save_as(path, agreed),
            Answer::Import(import) => self.tasks.add_write(|project| project.import(import)),
            Answer::CopyWindow => match self.screenshots.take_window() {
                Ok(window) => self.copy_picture(ctx, || Ok(Arc::unwrap_or_clone(window))),
                Err(error) => self.toasts.show_error(&error),
            },

            Answer::Resume(next) => self.act(ctx, next),
            Answer::SaveEdits(next) => {
                self.after_saving_edits = Some(next);
                self.save(ctx);
            }
            Answer::DiscardEdits(next) => self.apply(ctx, next),
            Answer::SaveRecording(next) => {
                self.recorder.finish(&self.playback.runner);
                self.after_saving_recording = Some(next);
                self.browse(ctx, FilePurpose::Gif);
            }
            Answer::DiscardRecording(next) => {
                self.recorder.discard(&self.playback.runner);
                self.act(ctx, next);
            }
            Answer::QuitWithoutWaiting => self.apply_unless_edited(ctx, Action::Quit),

            Answer::KeepEdits(ProjectFile::Panel) => self.project.keep_my_panel(),
            Answer::KeepEdits(ProjectFile::Script) => self.project.keep_my_script(),
            Answer::LoadFile(ProjectFile::Panel) => self.project.take_their_panel(),
            Answer::LoadFile(ProjectFile::Script) => {
                self.script_pane.remember(ctx, &self.project.script.text);
                self.project.take_their_script();
            }
            Answer::RestoreDraft => {
                // Any others are offered at the next start.
                if let Some(recovered) = std::mem::take(&mut self.recovered_drafts).pop() {
                    self.tasks.restore(recovered);
                }
            }
            Answer::DiscardDraft => {
                if let Some(recovered) = self.recovered_drafts.pop() {
                    recovered.discard();
                }
            }
            Answer::PostponeDraft => _ = self.recovered_drafts.pop(),
        }
    }

    /// The user has turned back, so nothing is to follow a later save.
    pub(super) fn forget_next_action(&mut self) {
        (self.after_saving_edits, self.after_saving_recording) = (None, None);
    }

    /// A write has failed, so whatever waited for it is cancelled.
    pub(super) fn stay_open(&mut self) {
        (self.dialog).take_if(|dialog| matches!(dialog, Dialog::Finishing(_)));
    }

    /// Leaves the draft as it is.
    pub(super) fn close(&mut self, ctx: &Context) {
        self.is_quitting = true;
        ctx.send_viewport_cmd(ViewportCommand::Close);
    }

    fn use_capture(&mut self, ctx: &Context, path: PathBuf, channels: Channels) {
        if self.has_no_chosen_panel() {
            self.work_out(ctx, Request::new(&path, channels));
        } else {
            self.use_input(Input::Capture(path, channels));
        }
    }

    fn use_input(&mut self, input: Input) {
        self.forget_findings();
        if let Some(firmware) = input.firmware() {
            self.settings.add_recent_firmware(firmware);
        }
        self.playback.input = input;
        self.restart();
    }

    fn play_or_pause(&mut self) {
        let now = &self.playback.now;
        let shown = (self.debugger.is_rewound()).then(|| self.debugger.board(now).now());
        let is_running = self.playback.is_playing() && !now.is_paused;
        self.debugger.go_live();
        if let Some(time) = shown.filter(|_| !is_running)
            && self.playback.play_from(&self.project.script, time)
        {
            return;
        }
        let now = &self.playback.now;
        match (
            self.playback.is_playing(),
            now.is_paused && !now.is_stepping,
        ) {
            (false, false) => self.restart(),
            (_, is_paused) => self.playback.runner.set_paused(!is_paused),
        }
    }

    pub(super) fn start_presentation(&mut self, ctx: &Context) {
        self.set_mode(Mode::Play);
        self.camera = canvas::Camera::default();
        self.presentation = Some(Presentation::start(ctx));
    }

    fn end_presentation(&mut self, ctx: &Context) {
        if let Some(presentation) = self.presentation.take() {
            presentation.end(ctx);
        }
    }

    fn set_mode(&mut self, mode: Mode) {
        // A file that is opened meanwhile leaves the panel alone on the screen.
        let mode = if self.presentation.is_some() {
            Mode::Play
        } else {
            mode
        };
        self.settings.mode = mode;
        self.settings.side_open |= mode == Mode::Design;
        self.debugger.go_live();
        self.keys.release_all();
    }

    fn show_tab(&mut self, tab: Tab) {
        if Tab::BOTTOM.contains(&tab) {
            (self.settings.mode, self.settings.bottom_tab) = (Mode::Debug, tab);
        } else if self.settings.mode == Mode::Design && Tab::DESIGN_SIDE.contains(&tab) {
            (self.settings.side_open, self.design_tab) = (true, tab);
        } else {
            (self.settings.side_open, self.settings.side_tab) = (true, tab);
            if self.settings.mode == Mode::Design {
                self.set_mode(Mode::Debug);
            }
        }
    }
}
