//! The functions that the page calls.

#![allow(unsafe_code, reason = "the name of any export is unsafe to fix")]

use parking_lot::Mutex;
use serde_json::json;

use super::{Player, answer};
use crate::browser;
use crate::source::script::Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

static REQUEST: Mutex<Vec<u8>> = Mutex::new(Vec::new());
static PLAYER: Mutex<Option<Player>> = Mutex::new(None);

/// Memory that is the page's for good. It keeps the suspended source's stack there.
#[unsafe(no_mangle)]
extern "C" fn allocate(length: usize) -> *mut u64 {
    vec![0; length.div_ceil(size_of::<u64>())]
        .leak()
        .as_mut_ptr()
}

/// Where the page is to write its next request.
#[unsafe(no_mangle)]
extern "C" fn begin_request(length: usize) -> *mut u8 {
    let mut request = REQUEST.lock();
    *request = vec![0; length];
    request.as_mut_ptr()
}

/// Replies with a `value` or an `error`.
#[unsafe(no_mangle)]
extern "C" fn end_request() {
    std::panic::set_hook(Box::new(|info| browser::report_panic(&info.to_string())));
    let reply = match answer(&mut PLAYER.lock(), &REQUEST.lock()) {
        Ok(value) => json!({ "value": value }),
        Err(error) => json!({ "error": error.to_string() }),
    };
    browser::send_reply(&reply.to_string());
}

/// Runs the source. It returns only by being suspended, and is then called again to go on.
#[unsafe(no_mangle)]
extern "C" fn play() {
    let take = |player: &mut Player| (player.runner.clone(), player.source.take());
    let started = PLAYER.lock().as_mut().map(take);
    if let Some((runner, source)) = started {
        runner.play(source);
    }
}
