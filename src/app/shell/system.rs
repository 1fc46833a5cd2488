//! What Windows and macOS need once the window is open.

/// Windows wakes a waiting thread only every 15.6 ms, which is longer than a frame or a short beep.
#[cfg(windows)]
#[allow(unsafe_code, reason = "std has no call for it")]
pub fn adjust() {
    // SAFETY: the call takes a number, and the system undoes it when the program ends.
    unsafe { windows_sys::Win32::Media::timeBeginPeriod(1) };
}

/// The menu's Quit, which takes Cmd+Q, would end the program without asking about unsaved work.
/// It closes the window instead.
#[cfg(target_os = "macos")]
#[allow(unsafe_code, reason = "winit cannot change its menu")]
pub fn adjust() {
    use objc2::{MainThreadMarker, sel};
    use objc2_app_kit::NSApplication;

    let change_quit = || {
        let app = NSApplication::sharedApplication(MainThreadMarker::new()?);
        let window = app.windows().firstObject()?;
        let menu = app.mainMenu()?.itemArray().firstObject()?.submenu()?;
        let quit = menu.itemArray().lastObject()?;
        // SAFETY: every window has this method, which takes the sender as a menu item's action must.
        (quit.action() == Some(sel!(terminate:))).then(|| unsafe {
            quit.setTarget(Some(&window));
            quit.setAction(Some(sel!(performClose:)));
        })
    };
    change_quit();
}

#[cfg(not(any(windows, target_os = "macos")))]
pub fn adjust() {}
