//! SIGHUP, SIGINT and SIGTERM close the window in order, so that unsaved work is kept. On Windows,
//! Ctrl+C and closing its terminal do.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

/// A window that has not closed by then is ended. A second signal does not end it, since a logout
/// or a closing terminal sends two at once.
const MAX_DELAY: Duration = Duration::from_secs(20);

/// The signal that has asked the window to close, if one has.
#[derive(Clone, Default)]
pub struct Signal(Arc<AtomicUsize>);

impl Signal {
    pub fn received(&self) -> Option<i32> {
        Some(self.0.load(Ordering::SeqCst) as i32).filter(|&number| number != 0)
    }

    /// Ends the process as the signal would have, if one has come.
    pub fn exit_if_received(&self) {
        if let Some(number) = self.received() {
            #[cfg(unix)]
            let _ = signal_hook::low_level::emulate_default_handler(number);
            std::process::exit(128 + number);
        }
    }

    #[cfg(unix)]
    pub fn listen(&self, ctx: &egui::Context) -> std::io::Result<()> {
        use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
        use std::io::Read;

        let (mut reader, writer) = std::os::unix::net::UnixStream::pair()?;
        for number in [SIGHUP, SIGINT, SIGTERM] {
            if !crate::signals::is_ignored(number) {
                let writer = writer.try_clone()?;
                signal_hook::flag::register_usize(number, self.0.clone(), number as usize)?;
                signal_hook::low_level::pipe::register(number, writer)?;
            }
        }
        let (signal, ctx) = (self.clone(), ctx.clone());
        std::thread::spawn(move || {
            if reader.read_exact(&mut [0]).is_ok() {
                ctx.request_repaint();
                std::thread::sleep(MAX_DELAY);
                signal.exit_if_received();
            }
        });
        Ok(())
    }

    #[cfg(windows)]
    pub fn listen(&self, ctx: &egui::Context) -> std::io::Result<()> {
        let (signal, ctx) = (self.clone(), ctx.clone());
        crate::signals::on_console_event(move || {
            (signal.0).store(crate::signals::CTRL_C as usize, Ordering::SeqCst);
            ctx.request_repaint();
            std::thread::sleep(MAX_DELAY);
            signal.exit_if_received();
        })
    }

    #[cfg(test)]
    pub fn simulate(&self) {
        self.0.store(15, Ordering::SeqCst);
    }
}
