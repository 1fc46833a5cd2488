//! SIGHUP, SIGINT and SIGTERM close the window in order, so that unsaved work is kept. On Windows,
//! Ctrl+C and Ctrl+Break in its terminal do.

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
    #[allow(
        unsafe_code,
        reason = "signal-hook can wake a thread safely only on Unix"
    )]
    pub fn listen(&self, ctx: &egui::Context) -> std::io::Result<()> {
        for number in [signal_hook::consts::SIGINT, signal_hook::consts::SIGBREAK] {
            let (signal, ctx) = (self.clone(), ctx.clone());
            let close = move || {
                signal.0.store(number as usize, Ordering::SeqCst);
                ctx.request_repaint();
                std::thread::sleep(MAX_DELAY);
                signal.exit_if_received();
            };
            // SAFETY: Windows runs a handler on a new thread, where any call is allowed.
            unsafe { signal_hook::low_level::register(number, close) }?;
        }
        Ok(())
    }

    #[cfg(test)]
    pub fn simulate(&self) {
        self.0.store(15, Ordering::SeqCst);
    }
}
