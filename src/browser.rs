//! What the player of an exported page asks of the browser. `assets/page/player.js` has the other side.

use std::ops::Add;
use std::time::Duration;

// SAFETY: the signatures are those in `player.js`, which only reads the memory that it is shown.
#[allow(unsafe_code, reason = "any import is unsafe to declare")]
#[link(wasm_import_module = "page")]
unsafe extern "C" {
    safe fn now_ms() -> f64;
    /// Returns to the browser, and comes back here when the page next calls `play`. The build
    /// rewrites every function that may be on the stack so that it can be left and entered again.
    pub safe fn suspend();
    safe fn reply(start: *const u8, length: usize);
    safe fn fail(start: *const u8, length: usize);
}

/// Answers the request that is being handled.
pub fn send_reply(json: &str) {
    reply(json.as_ptr(), json.len());
}

/// Says why the player is about to trap.
pub fn report_panic(message: &str) {
    fail(message.as_ptr(), message.len());
}

/// Stands in for the standard library's, which has no clock here.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Instant(Duration);

impl Instant {
    pub fn now() -> Self {
        Self(Duration::from_secs_f64(now_ms() / 1e3))
    }

    pub fn elapsed(&self) -> Duration {
        Self::now().0.saturating_sub(self.0)
    }
}

impl Add<Duration> for Instant {
    type Output = Self;

    fn add(self, span: Duration) -> Self {
        Self(self.0.saturating_add(span))
    }
}
