//! The signals that ask the program to end.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// Sets `interrupt` on Ctrl+C, on SIGTERM and when the terminal closes.
#[cfg(unix)]
pub fn end_run_on_signal(interrupt: &Arc<AtomicBool>) -> io::Result<()> {
    use signal_hook::consts::{SIGINT, SIGTERM};
    use signal_hook::flag;

    for signal in [SIGINT, SIGTERM] {
        // The first ends the run, and a second ends the process.
        flag::register_conditional_shutdown(signal, 128 + signal, interrupt.clone())?;
        flag::register(signal, interrupt.clone())?;
    }
    // A closing terminal may send this twice, so it never ends the process.
    if !is_ignored(libc::SIGHUP) {
        flag::register(libc::SIGHUP, interrupt.clone())?;
    }
    Ok(())
}

/// Sets `interrupt` on Ctrl+C, on Ctrl+Break and when the terminal closes.
#[cfg(windows)]
pub fn end_run_on_signal(interrupt: &Arc<AtomicBool>) -> io::Result<()> {
    let interrupt = interrupt.clone();
    on_console_event(move || {
        // The first ends the run, and a second ends the process.
        if interrupt.swap(true, std::sync::atomic::Ordering::SeqCst) {
            std::process::exit(128 + CTRL_C);
        }
    })
}

/// Its number as a signal.
#[cfg(windows)]
pub const CTRL_C: i32 = 2;

/// Calls `action` on a thread of its own on Ctrl+C, on Ctrl+Break and when the terminal closes.
#[cfg(windows)]
#[allow(unsafe_code, reason = "std has no calls for the console")]
pub fn on_console_event(action: impl Fn() + Send + Sync + 'static) -> io::Result<()> {
    use windows_sys::Win32::System::Console::{CTRL_CLOSE_EVENT, SetConsoleCtrlHandler};

    type Action = Arc<dyn Fn() + Send + Sync>;
    static ACTIONS: parking_lot::Mutex<Vec<Action>> = parking_lot::Mutex::new(Vec::new());

    extern "system" fn handle(event: u32) -> i32 {
        let actions = ACTIONS.lock().clone();
        actions.iter().for_each(|action| action());
        if event == CTRL_CLOSE_EVENT {
            // Windows ends the process when this returns, or after 5 s. Files are written meanwhile.
            std::thread::sleep(std::time::Duration::from_secs(5));
        }
        true.into()
    }

    let mut actions = ACTIONS.lock();
    // SAFETY: `handle` lasts as long as the program, and may run on any thread.
    if actions.is_empty() && unsafe { SetConsoleCtrlHandler(Some(handle), true.into()) } == 0 {
        return Err(io::Error::last_os_error());
    }
    actions.push(Arc::new(action));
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
