//! Drives a board from a source, as fast as possible or in real time.
//!
//! The board is in a [`session::Session`] behind one lock. The source plays on a thread of its
//! own and holds the lock for one event at a time, so a key read is answered at once however slow
//! the window is. The window uses a [`Runner`]; the command line uses [`headless::run`].

mod analysis;
mod buzzer;
mod clock;
mod console;
pub mod headless;
mod host_handle;
mod log;
mod paced;
mod picture;
mod recorder;
mod rehearsal;
mod session;
#[cfg(test)]
mod tests;
mod verdict;

pub use buzzer::BuzzerWatch;
pub use console::{Console, ConsoleLine, LineKind};
pub use paced::{Runner, Snapshot};
pub use picture::{DEFAULT_WIDTH_PX, PictureError, write_png};
pub use recorder::Recording;
pub use session::{Observer, Phase, Start};
pub use verdict::{CheckResult, ResultKind};
