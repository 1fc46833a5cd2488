//! The signals that ask the program to end.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// Sets `interrupt` on Ctrl+C, on SIGTERM and when a Unix terminal closes, and on Ctrl+Break.
pub fn end_run_on_signal(interrupt: &Arc<AtomicBool>) -> io::Result<()> {
    for signal in [SIGINT, SIGTERM] {
        // The first ends the run, and a second ends the process.
        flag::register_conditional_shutdown(signal, 128 + signal, interrupt.clone())?;
        flag::register(signal, interrupt.clone())?;
    }
    // A closing terminal may send this twice, so it never ends the process.
    #[cfg(unix)]
    if !is_ignored(libc::SIGHUP) {
        flag::register(libc::SIGHUP, interrupt.clone())?;
    }
    #[cfg(windows)]
    flag::register(signal_hook::consts::SIGBREAK, interrupt.clone())?;
    Ok(())
}

/// `nohup` ignores SIGHUP so that the run goes on, and a handler would undo that.
#[cfg(unix)]
#[allow(unsafe_code, reason = "no safe crate reads a signal's action")]
pub fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: `sigaction` is plain data, and with no new action the call only fills in the old.
    unsafe {
        let mut old: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut old) == 0
            && old.sa_sigaction == libc::SIG_IGN
    }
}
