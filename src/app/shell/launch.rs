//! Opens the window, or says why there can be none.

use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use egui::{IconData, ViewportBuilder};

use super::signals::Signal;
use crate::app::App;
use crate::app::auto::Request;
use crate::app::playback::Input;
use crate::app::settings::SettingsFile;
use crate::panel::Panel;
use crate::render;
use crate::source::scenario::Scenario;

const NAME: &str = "faceplate";
const ADVICE: &str = if cfg!(windows) {
    "It needs OpenGL 2, which comes with the graphics card's driver. A virtual machine or a remote \
     desktop may have none. `faceplate run` does not need it."
} else if cfg!(target_os = "macos") {
    "It needs a desktop that you are logged in to. `faceplate run` does not."
} else {
    "It needs a display server that it can reach, and OpenGL. On Debian or Ubuntu: `sudo apt install \
     libxkbcommon-x11-0 libxcursor1 libxi6 libgl1 libgl1-mesa-dri`, and libegl1 for Wayland. \
     `faceplate run` needs none of them."
};

/// How the window came by its first panel.
pub enum PanelChoice {
    Named,
    /// A capture that is opened on it opens as `auto`.
    Default,
    /// It stands in until this has been worked out.
    Auto(Box<Request>),
}

/// What the window opens with.
pub struct Launch {
    pub panel: Panel,
    pub choice: PanelChoice,
    /// In the place of the panel's own.
    pub script: Option<PathBuf>,
    pub input: Input,
    pub assume_on: bool,
    pub scenario: Option<Scenario>,
    /// Whether it shows the panel alone.
    pub present: bool,
}

#[derive(Debug, thiserror::Error)]
#[error("the window cannot be opened: {cause}\n{ADVICE}")]
pub struct LaunchError {
    cause: String,
}

pub fn run(launch: Launch) -> Result<(), LaunchError> {
    let home = eframe::storage_dir(NAME);
    let settings = SettingsFile::open(home.as_deref()).1;
    let render::Image {
        width,
        height,
        rgba,
    } = render::app_icon(128);
    let options = eframe::NativeOptions {
        viewport: ViewportBuilder::default()
            .with_app_id(NAME)
            .with_icon(IconData {
                rgba,
                width,
                height,
            })
            .with_inner_size(settings.window_size)
            .with_maximized(settings.maximized)
            .with_min_inner_size([800.0, 520.0]),
        persist_window: false,
        // The panel is dithered already.
        dithering: false,
        ..Default::default()
    };
    // The windowing crates panic when a library that they load is missing.
    let (has_opened, usual) = (Arc::new(AtomicBool::new(false)), panic::take_hook());
    let is_ours = has_opened.clone();
    panic::set_hook(Box::new(move |info| {
        if is_ours.load(Ordering::Relaxed) {
            usual(info);
        }
    }));
    let signal = Signal::default();
    let create = Box::new(|context: &eframe::CreationContext| {
        has_opened.store(true, Ordering::Relaxed);
        let mut app = App::new(&context.egui_ctx, launch, home);
        app.signal = signal.clone();
        app.beeper.listen(app.playback.runner.watch_buzzer());
        // Where signals cannot be caught, the draft is still at most half a second old.
        let _ = signal.listen(&context.egui_ctx);
        super::system::adjust();
        #[cfg(windows)]
        crate::app::dialogs::file_picker::set_owner(context);
        Ok(Box::new(app) as Box<dyn eframe::App>)
    });
    let cause = match panic::catch_unwind(AssertUnwindSafe(|| {
        eframe::run_native("Faceplate", options, create)
    })) {
        Ok(Ok(())) => {
            signal.exit_if_received();
            return Ok(());
        }
        Ok(Err(error)) => error.to_string(),
        Err(panic) if has_opened.load(Ordering::Relaxed) => panic::resume_unwind(panic),
        Err(panic) => (panic.downcast_ref::<String>().cloned())
            .or_else(|| panic.downcast_ref::<&str>().map(|text| text.to_string()))
            .unwrap_or_default(),
    };
    // winit puts its own source file in front of the cause.
    let cause = cause
        .rsplit_once(".rs:")
        .and_then(|(_, rest)| rest.split_once(": "))
        .map_or(&*cause, |(_, cause)| cause);
    let cause = cause.trim_end_matches('.').to_owned();
    Err(LaunchError { cause })
}
