//! Opens and saves files, and takes in what the file tasks have done.

use std::path::{Path, PathBuf};

use egui::{ColorImage, Context};

use crate::app::App;
use crate::app::action::{Action, FileKind, FilePurpose, Mode, Tab};
use crate::app::dialogs::artwork::NewFromArtwork;
use crate::app::dialogs::{Dialog, files};
use crate::app::error::AppError;
use crate::app::output::{Output, screenshots};
use crate::app::playback::Input;
use crate::app::project::import::{IfTaken, Import};
use crate::app::project::new::{Creation, NewRequest};
use crate::app::project::script::ScriptFile;
use crate::app::project::tasks::FinishedTask;
use crate::app::project::{Done, TaskResult};
use crate::app::views::design;
use crate::export::Plays;
use crate::panel::{Panel, PanelError};
use crate::render::drawings::read_face;

impl App {
    pub(in crate::app) fn finish_task(&mut self, ctx: &Context, task: FinishedTask) {
        self.project = task.project;
        ctx.request_repaint();
        if task.result.is_err() {
            self.stay_open();
        }
        match task.result {
            Err(AppError::NotSaved { file, cause }) => {
                self.dialog = Some(Dialog::NotSaved(file, cause));
            }
            Err(error) => {
                self.after_saving_edits = None;
                self.toasts.show_error(&error);
            }
            Ok(Done::Loaded) => self.recovery.keep(self.project.draft(), task.restored),
            Ok(Done::Found(found)) => self.show_found(ctx, *found),
            Ok(Done::Created) => self.set_mode(Mode::Design),
            Ok(Done::Artwork) => {
                self.set_mode(Mode::Design);
                self.show_tab(Tab::Artwork);
            }
            Ok(Done::FaceRead(face)) => {
                self.dialog = Some(Dialog::NewFromArtwork(NewFromArtwork::new(face).into()))
            }
            Ok(Done::NeedsConsent(request)) => self.dialog = Some(Dialog::Replace(request)),
            Ok(Done::WouldReplace(path, others)) => {
                self.dialog = Some(Dialog::ReplaceOnSave(path, others))
            }
            Ok(Done::NameTaken(import)) => self.dialog = Some(Dialog::NameTaken(import)),
            Ok(Done::Imported(name)) => {
                design::deliver_file(ctx, name);
                // The name may be the old one, with other contents.
                self.watcher.mark_changed();
            }
            Ok(done) => {
                self.toasts.clear();
                self.toasts.show_info(done.to_string());
                match (self.after_saving_edits).take_if(|_| !self.project.is_dirty()) {
                    Some(action) => self.act(ctx, action),
                    // One of the two still needs a name.
                    None if self.after_saving_edits.is_some() => self.save(ctx),
                    None => {}
                }
            }
        }
    }

    pub(super) fn browse(&mut self, ctx: &Context, purpose: FilePurpose) {
        if matches!(purpose, FilePurpose::Import(_)) && self.project.document.path().is_none() {
            (self.toasts).show_info("Save the panel first, so that the file can be put beside it.");
            self.after_saving_edits = Some(Action::Browse(purpose));
            return self.browse(ctx, FilePurpose::SavePanel);
        }
        let dialog = files::file_dialog(ctx, purpose, &self.project.panel().origin);
        self.dialog = Some(Dialog::File(dialog.into(), purpose));
    }

    pub(super) fn open(&mut self, ctx: &Context, path: PathBuf) {
        match FileKind::of(&path) {
            FileKind::Panel => self.open_panel(move || Panel::open(path)),
            FileKind::Script => {
                self.forget_findings();
                self.playback.input = Input::Script;
                self.show_tab(Tab::Script);
                self.tasks.add(move |project| {
                    project.use_script(ScriptFile::open(&path)?);
                    Ok(Done::Loaded)
                });
            }
            FileKind::Firmware => self.open_firmware(&path),
            FileKind::Artwork if self.takes_artwork() => self.import(path, true),
            FileKind::Artwork => self
                .tasks
                .add(move |_| Ok(Done::FaceRead(read_face(&path)?))),
            FileKind::Capture | FileKind::Any => {
                self.settings.add_recent(&path);
                self.open_capture(ctx, path);
            }
        }
    }

    pub(super) fn open_capture(&mut self, ctx: &Context, path: PathBuf) {
        self.set_mode(Mode::Debug);
        self.settings.leave_script_tab();
        self.use_capture(ctx, path, Default::default());
    }

    /// Whether an SVG file that is opened becomes this panel's face, or starts a new panel.
    pub(super) fn takes_artwork(&self) -> bool {
        self.settings.mode == Mode::Design && self.project.document.path().is_some()
    }

    fn open_firmware(&mut self, path: &Path) {
        self.set_mode(Mode::Debug);
        self.show_tab(Tab::Firmware);
        self.use_input(Input::Firmware(self.settings.firmware_at(path)));
    }

    pub(super) fn open_panel(
        &mut self,
        load: impl FnOnce() -> Result<Panel, PanelError> + Send + 'static,
    ) {
        self.toasts.clear();
        self.tasks.add(move |project| {
            project.open(load()?);
            Ok(Done::Loaded)
        });
    }

    pub(super) fn save(&mut self, ctx: &Context) {
        let (document, script) = (&self.project.document, &self.project.script);
        let is_unnamed_script = script.is_dirty() && script.path().is_none();
        if document.path().is_none() && (document.is_dirty() || !script.is_dirty()) {
            self.browse(ctx, FilePurpose::SavePanel);
        } else if is_unnamed_script && !document.is_dirty() {
            self.browse(ctx, FilePurpose::SaveScript);
        } else {
            self.tasks.add_write(|project| project.save());
        }
    }

    pub(super) fn save_as(&mut self, path: PathBuf, agreed: Vec<PathBuf>) {
        let inputs = [self.project.files(), self.playback.files()].concat();
        (self.tasks).add_write(move |project| project.save_as(&path, &inputs, &agreed));
    }

    fn import(&mut self, file: PathBuf, is_face: bool) {
        if let Some(panel) = self.project.document.path() {
            let import = Import {
                file,
                folder: crate::files::folder_of(panel).to_owned(),
                if_taken: IfTaken::Ask,
                is_face,
            };
            self.tasks.add_write(|project| project.import(import));
        }
    }

    pub(super) fn create_panel(&mut self, request: NewRequest) {
        self.toasts.clear();
        // The open panel gives way to the new one, so its files may be replaced.
        let inputs = self.playback.files();
        self.tasks.add_write(move |project| {
            let done = if request.face.is_some() {
                Done::Artwork
            } else {
                Done::Created
            };
            Ok(match request.create(&inputs)? {
                Creation::NeedsConsent(request) => Done::NeedsConsent(request),
                Creation::Created(panel) => {
                    project.open(*panel);
                    done
                }
            })
        });
    }

    /// A file has been chosen in a dialog.
    pub(super) fn use_file(&mut self, ctx: &Context, purpose: FilePurpose, path: PathBuf) {
        let inputs = [self.project.files(), self.playback.files()].concat();
        let (panel, now) = (self.project.panel().clone(), &self.playback.now);
        let output = match purpose {
            // An image is told by its contents, so it may have any name.
            FilePurpose::Open(FileKind::Firmware) => return self.open_firmware(&path),
            FilePurpose::Open(_) => return self.act(ctx, Action::Open(path)),
            FilePurpose::Import(_) => return self.import(path, false),
            FilePurpose::SavePanel => return self.save_as(path, Vec::new()),
            FilePurpose::SaveScript => {
                return (self.tasks)
                    .add_write(move |project| project.save_script_as(&path, &inputs));
            }
            FilePurpose::New(template) => {
                return self.create_panel(NewRequest {
                    template,
                    face: None,
                    path,
                    also_replaces: Vec::new(),
                });
            }
            FilePurpose::Export(format) => Output::export(panel.clone(), format, self.for_page()),
            FilePurpose::SaveBusText => Output::bus_text(now.clone()),
            FilePurpose::SaveVcd => Output::vcd(now.clone()),
            FilePurpose::PanelPicture => {
                let picture = self.screenshots.take_panel(self.debugger.board(now));
                picture.png(self.settings.picture_width_px)
            }
            FilePurpose::WindowPicture => match self.screenshots.take_window() {
                Ok(window) => screenshots::window_png(window),
                Err(error) => return self.toasts.show_error(&error),
            },
            FilePurpose::Gif => {
                self.toasts.show_info("Drawing the GIF…");
                self.dialog = self.after_saving_recording.take().map(Dialog::Finishing);
                self.recorder.gif(self.settings.gif_width_px)
            }
        };
        self.in_background(ctx, move || output.write(&path, &panel, inputs));
    }

    /// What is playing, if a page can play that.
    fn for_page(&self) -> Plays {
        let has_firmware = self.project.panel().spec.firmware().is_some();
        match &self.playback.input {
            Input::Firmware(firmware) => Plays::Firmware(firmware.clone()),
            input if has_firmware && !matches!(input, Input::Script) => Plays::Own,
            _ => Plays::Script(self.project.script.to_source()),
        }
    }

    pub(super) fn copy_picture(
        &self,
        ctx: &Context,
        draw: impl FnOnce() -> Result<ColorImage, AppError> + Send + 'static,
    ) {
        let context = ctx.clone();
        self.in_background(ctx, move || {
            context.copy_image(draw()?);
            Ok(Done::Copied)
        });
    }

    /// Does slow work on another thread, and says how it went.
    fn in_background(&self, ctx: &Context, work: impl FnOnce() -> TaskResult + Send + 'static) {
        let (ctx, results) = (ctx.clone(), self.results.0.clone());
        let guard = self.tasks.write_guard();
        std::thread::spawn(move || {
            _ = results.send(work());
            drop(guard);
            ctx.request_repaint();
        });
    }
}
