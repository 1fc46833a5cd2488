//! Drives a board from a source, as fast as possible or in real time.
//!
//! The board is in a [`session::Session`] behind one lock. The source plays on a thread of its
//! own and holds the lock for one event at a time, so a key read is answered at once however slow
//! the window is. The window uses a [`Runner`]; the command line uses [`headless::run`]. An
//! exported page has no threads, and uses `stepped`.

#[cfg(not(target_family = "wasm"))]
mod analysis;
#[cfg(not(target_family = "wasm"))]
mod buzzer;
mod clock;
mod console;
#[cfg(not(target_family = "wasm"))]
pub mod headless;
#[cfg(not(target_family = "wasm"))]
mod host_handle;
mod log;
#[cfg(not(target_family = "wasm"))]
mod paced;
#[cfg(not(target_family = "wasm"))]
mod picture;
mod recorder;
#[cfg(not(target_family = "wasm"))]
mod rehearsal;
mod screenshot;
mod session;
#[cfg(target_family = "wasm")]
mod stepped;
#[cfg(test)]
mod tests;
mod verdict;

#[cfg(not(target_family = "wasm"))]
pub use buzzer::BuzzerWatch;
pub use console::{Console, ConsoleLine, LineKind};
#[cfg(not(target_family = "wasm"))]
pub use paced::{Runner, Snapshot};
#[cfg(not(target_family = "wasm"))]
pub use picture::{DEFAULT_WIDTH_PX, PictureError, write_png};
pub use recorder::Recording;
#[cfg(not(target_family = "wasm"))]
pub use rehearsal::start_up_problem;
pub use session::{Observer, Phase, Start};
#[cfg(target_family = "wasm")]
pub use stepped::SteppedRunner;
pub use verdict::{CheckResult, ResultKind};
