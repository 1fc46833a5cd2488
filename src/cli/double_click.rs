//! A start from Explorer or the Finder, where nobody reads standard error.
//!
//! On Windows, Faceplate is a console program, because shells neither wait for any other kind nor
//! report its exit status. Its manifest asks for no console of its own. Before Windows 11 24H2 it
//! gets one all the same, and closes it.

/// Closes a console that was opened only for this program, and shows a crash in a message box.
pub fn prepare_for_window() {
    #[cfg(windows)]
    windows::close_own_console();
    if is_unread() {
        let usual = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |info| {
            usual(info);
            // A box for each thread that fails in turn would bury the first.
            if std::thread::current().name() == Some("main") {
                show_error(&format!("Faceplate has crashed. It {info}"));
            }
        }));
    }
}

/// Shows the error in a message box, if standard error is of no use.
pub fn show_error(text: &str) {
    if is_unread() {
        #[cfg(all(feature = "window", any(windows, target_os = "macos")))]
        rfd::MessageDialog::new()
            .set_level(rfd::MessageLevel::Error)
            .set_title("Faceplate")
            .set_description(crate::text::printable(text))
            .show();
        _ = text;
    }
}

fn is_unread() -> bool {
    std::cfg_select! {
        windows => windows::is_unread(),
        // launchd starts what is double-clicked.
        target_os = "macos" => std::os::unix::process::parent_id() == 1,
        _ => false,
    }
}

#[cfg(windows)]
#[allow(unsafe_code, reason = "std has no calls for the console")]
mod windows {
    use std::io::stderr;
    use std::os::windows::io::AsRawHandle;

    use windows_sys::Win32::System::Console::{
        FreeConsole, GetConsoleMode, GetConsoleProcessList, GetStdHandle, STD_ERROR_HANDLE,
        STD_HANDLE, STD_INPUT_HANDLE, STD_OUTPUT_HANDLE, SetStdHandle,
    };

    /// Whether standard error leads nowhere, or to a console that closes with the program.
    pub fn is_unread() -> bool {
        stderr().as_raw_handle().is_null() || has_own_console() && is_console(STD_ERROR_HANDLE)
    }

    pub fn close_own_console() {
        if !has_own_console() {
            return;
        }
        let streams = [STD_INPUT_HANDLE, STD_OUTPUT_HANDLE, STD_ERROR_HANDLE];
        // SAFETY: the calls touch no memory. std takes a null handle for a stream that is missing,
        // whereas a closed handle's number could be given to a file later.
        unsafe {
            for stream in streams.into_iter().filter(|&stream| is_console(stream)) {
                SetStdHandle(stream, std::ptr::null_mut());
            }
            FreeConsole();
        }
    }

    /// A terminal's console is shared with its shell.
    fn has_own_console() -> bool {
        let mut ids = [0; 2];
        // SAFETY: the length is that of `ids`.
        unsafe { GetConsoleProcessList(ids.as_mut_ptr(), ids.len() as u32) == 1 }
    }

    fn is_console(stream: STD_HANDLE) -> bool {
        // SAFETY: the call writes one number, and fails for a handle that is no console's.
        unsafe { GetConsoleMode(GetStdHandle(stream), &mut 0) != 0 }
    }
}
