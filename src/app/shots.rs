//! Pictures and recordings from the window. The drawing is done in the background.

use std::path::PathBuf;
use std::sync::Arc;

use egui::{ColorImage, Context};
use parking_lot::Mutex;

use super::picture::color_image;
use super::prompts::Prompt;
use super::{App, Outcome};
use crate::board::Exposure;
use crate::files;
use crate::panel::{Look, Panel};
use crate::render::{self, Image, Renderer};
use crate::runner::{Recording, save_png};

#[derive(Default)]
pub struct Shots {
    /// The moment at which a picture was asked for, and not that at which its dialog closed.
    moment: Option<(Arc<Panel>, Look)>,
    window: Arc<Mutex<Option<Arc<ColorImage>>>>,
    /// The last recording, which stays until it is saved or another is made.
    pub recording: Option<Recording>,
}

impl Shots {
    pub fn has_window(&self) -> bool {
        self.window.lock().is_some()
    }
}

impl App {
    fn moment(&self) -> (Arc<Panel>, Look) {
        let board = self.debugger.board(&self.playback.now);
        (board.panel().clone(), board.look(Exposure::Still))
    }

    pub(super) fn take_picture(&mut self, ctx: &Context) {
        self.shots.moment = Some(self.moment());
        self.shots.window = Arc::default();
        // The dialog waits for a frame with no menu or tooltip in it.
        self.prompt = Some(Prompt::Shutter(3));
        ctx.request_repaint();
    }

    pub(super) fn photograph_window(&self, ctx: &Context) {
        let (window, context) = (self.shots.window.clone(), ctx.clone());
        ctx.request_screenshot(move |image| {
            *window.lock() = Some(image);
            context.request_repaint();
        });
    }

    /// To a file, or else to the clipboard.
    pub(super) fn deliver_panel(&mut self, ctx: &Context, path: Option<PathBuf>) {
        let (panel, look) = self.shots.moment.take().unwrap_or_else(|| self.moment());
        let (width_px, context) = (self.settings.picture_width_px, ctx.clone());
        self.in_background(ctx, move || match path {
            Some(path) => save_png(panel, &look, width_px, &path).and_then(|_| saved(&path)),
            None => {
                let mut renderer = Renderer::new(panel, width_px)?;
                renderer.render(&look);
                copied(&context, color_image(renderer.image()))
            }
        });
    }

    pub(super) fn deliver_window(&mut self, ctx: &Context, path: Option<PathBuf>) {
        self.shots.moment = None;
        let (window, context) = (self.shots.window.lock().take(), ctx.clone());
        self.in_background(ctx, move || {
            let window = window.ok_or("The window could not be photographed.")?;
            let Some(path) = path else {
                return copied(&context, Arc::unwrap_or_clone(window));
            };
            let image = Image {
                width: window.width() as u32,
                height: window.height() as u32,
                rgba: window.pixels.iter().flat_map(|it| it.to_array()).collect(),
            };
            files::save(&path, &render::png(&image)).and_then(|()| saved(&path))
        });
    }

    pub(super) fn forget_picture(&mut self) {
        self.shots.moment = None;
    }

    pub(super) fn toggle_recording(&mut self) {
        match self.playback.runner.finish_recording() {
            Some(recording) => {
                (self.shots.recording, self.prompt) = (Some(recording), Some(Prompt::Recording));
            }
            None => self.playback.runner.start_recording(),
        }
    }

    pub(super) fn save_recording(&mut self, ctx: &Context, path: PathBuf) {
        let (recording, width_px) = (self.shots.recording.clone(), self.settings.gif_width_px);
        self.toasts.inform("Drawing the GIF…");
        self.in_background(ctx, move || {
            let recording = recording.ok_or("Nothing has been recorded.")?;
            recording
                .save_gif(&path, width_px)
                .and_then(|()| saved(&path))
        });
    }
}

pub fn saved(path: &std::path::Path) -> Outcome {
    Ok(format!("Saved {}", path.display()))
}

fn copied(ctx: &Context, image: ColorImage) -> Outcome {
    ctx.copy_image(image);
    Ok("The picture is on the clipboard.".to_owned())
}
