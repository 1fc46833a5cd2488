//! Choosing a file: with the desktop's dialog where there is one, and otherwise with our own.

mod browser;

use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Poll, Wake, Waker};
use std::time::{Duration, Instant};

use egui::Context;

use crate::app::widgets;
use crate::files;
use browser::Browser;

/// Nobody cancels this fast, so a dialog that is gone by now never appeared.
const MIN_CANCEL_TIME: Duration = Duration::from_millis(600);

#[derive(Clone, Copy, Debug)]
pub struct FileFilter {
    pub name: &'static str,
    /// Without dots. A name typed with no extension gets the first.
    pub extensions: &'static [&'static str],
}

impl FileFilter {
    pub fn matches(self, path: &Path) -> bool {
        let extension = path.extension().unwrap_or_default();
        (self.extensions.iter()).any(|known| extension.eq_ignore_ascii_case(known))
    }
}

#[derive(Clone)]
struct Request {
    title: String,
    filter: FileFilter,
    folder: PathBuf,
    /// The name to suggest, when saving.
    save_as: Option<String>,
}

type DesktopChoice = Pin<Box<dyn Future<Output = Option<rfd::FileHandle>> + Send>>;

enum PickerStage {
    Desktop(DesktopChoice, Instant),
    Own(Box<Browser>),
}

/// Keep it, and call [`FileDialog::show`] every frame until that is ready.
pub struct FileDialog {
    request: Request,
    stage: PickerStage,
}

impl FileDialog {
    pub fn open(ctx: &Context, title: &str, filter: FileFilter) -> Self {
        Self::new(ctx, title, filter, last_folder(ctx), None)
    }

    /// A bare name is suggested in the folder that was last used. Replacing a file is confirmed.
    pub fn save(ctx: &Context, title: &str, filter: FileFilter, suggested: PathBuf) -> Self {
        let path = last_folder(ctx).join(suggested);
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let folder = files::folder_of(&path).to_owned();
        Self::new(ctx, title, filter, folder, Some(name.into_owned()))
    }

    fn new(
        ctx: &Context,
        title: &str,
        filter: FileFilter,
        folder: PathBuf,
        save_as: Option<String>,
    ) -> Self {
        let request = Request {
            title: title.to_owned(),
            filter,
            folder,
            save_as,
        };
        let stage = if desktop_may_have_dialogs() {
            PickerStage::Desktop(ask_desktop(ctx, &request), Instant::now())
        } else {
            PickerStage::Own(Browser::new(ctx, request.clone()).into())
        };
        ctx.request_repaint();
        Self { request, stage }
    }

    /// Ready with `None` if it was cancelled.
    pub fn show(&mut self, ctx: &Context) -> Poll<Option<PathBuf>> {
        let answer = match &mut self.stage {
            PickerStage::Own(browser) => browser.show(ctx),
            PickerStage::Desktop(choice, since) => {
                let answer = wait_for_desktop(ctx, &self.request, choice, *since);
                match answer {
                    Some(Poll::Ready(Some(path))) => self.complete(ctx, path),
                    Some(answer) => answer,
                    None => {
                        self.stage =
                            PickerStage::Own(Browser::new(ctx, self.request.clone()).into());
                        ctx.request_repaint();
                        Poll::Pending
                    }
                }
            }
        };
        if let Poll::Ready(Some(path)) = &answer {
            remember_folder(ctx, path);
        }
        answer
    }

    /// A name with no extension gets one. The desktop has not asked about replacing that file.
    pub(in crate::app) fn complete(
        &mut self,
        ctx: &Context,
        path: PathBuf,
    ) -> Poll<Option<PathBuf>> {
        if self.request.save_as.is_none() || path.extension().is_some() {
            return Poll::Ready(Some(path));
        }
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let request = Request {
            folder: files::folder_of(&path).to_owned(),
            save_as: Some(name.into_owned()),
            ..self.request.clone()
        };
        let mut browser = Browser::new(ctx, request);
        let chosen = browser.submit(ctx);
        self.stage = PickerStage::Own(browser.into());
        ctx.request_repaint();
        chosen.map_or(Poll::Pending, |path| Poll::Ready(Some(path)))
    }
}

fn last_folder(ctx: &Context) -> PathBuf {
    let last = ctx.data(|data| data.get_temp(egui::Id::unique("last folder")));
    // The Finder starts a program in `/`.
    let current = || (std::env::current_dir().ok()).filter(|folder| folder.parent().is_some());
    (last.or_else(current).or_else(std::env::home_dir)).unwrap_or_default()
}

/// Makes later dialogs start beside `file`.
pub fn remember_folder(ctx: &Context, file: &Path) {
    if let Ok(folder) = std::path::absolute(files::folder_of(file)) {
        ctx.data_mut(|data| data.insert_temp(egui::Id::unique("last folder"), folder));
    }
}

/// On Linux and the BSDs they come from a portal on the session bus.
fn desktop_may_have_dialogs() -> bool {
    let runtime = std::env::var_os("XDG_RUNTIME_DIR");
    let has_bus = std::env::var_os("DBUS_SESSION_BUS_ADDRESS").is_some()
        || runtime.is_some_and(|folder| Path::new(&folder).join("bus").exists());
    !cfg!(test) && (has_bus || cfg!(any(windows, target_os = "macos")))
}

/// Keeps Windows' dialogs in front of the window. macOS does that by itself.
#[cfg(windows)]
pub fn set_owner(window: &eframe::CreationContext) {
    let owned = rfd::AsyncFileDialog::new().set_parent(window);
    (window.egui_ctx).data_mut(|data| data.insert_temp(egui::Id::unique("owned dialog"), owned));
}

fn ask_desktop(ctx: &Context, request: &Request) -> DesktopChoice {
    let owned: Option<rfd::AsyncFileDialog> =
        ctx.data(|data| data.get_temp(egui::Id::unique("owned dialog")));
    let dialog = owned
        .unwrap_or_default()
        .set_title(&request.title)
        .set_directory(dunce::simplified(&request.folder));
    let filtered = (dialog.clone()).add_filter(request.filter.name, request.filter.extensions);
    match &request.save_as {
        Some(name) => Box::pin(filtered.set_file_name(name).save_file()),
        // Its dialog has no list of filters, so a file with another ending could not be chosen.
        None if cfg!(target_os = "macos") => Box::pin(dialog.pick_file()),
        None => Box::pin(filtered.add_filter("All files", &["*"]).pick_file()),
    }
}

struct Repaint(Context);

impl Wake for Repaint {
    fn wake(self: Arc<Self>) {
        self.0.request_repaint();
    }
}

/// `None` when our own dialog should take over.
fn wait_for_desktop(
    ctx: &Context,
    request: &Request,
    choice: &mut DesktopChoice,
    since: Instant,
) -> Option<Poll<Option<PathBuf>>> {
    let waker = Waker::from(Arc::new(Repaint(ctx.clone())));
    let mut task = std::task::Context::from_waker(&waker);
    match choice.as_mut().poll(&mut task) {
        Poll::Ready(None) if since.elapsed() < MIN_CANCEL_TIME => None,
        Poll::Ready(file) => Some(Poll::Ready(file.map(|file| file.path().to_owned()))),
        Poll::Pending => {
            let text = "Choose the file in your desktop's dialog. If none has appeared, \
                        Faceplate has its own.";
            match widgets::question(ctx, &request.title, text, &["Browse here", "Cancel"]) {
                Some(0) => None,
                Some(_) => Some(Poll::Ready(None)),
                None => Some(Poll::Pending),
            }
        }
    }
}
