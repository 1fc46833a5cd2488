//! Where traffic comes from: scripts, firmware, host builds, captures, links and adapters.
//!
//! A [`Source`] runs on a thread of its own and drives a [`Host`]: it waits for a moment, sends an
//! event, and gets the chip's answer straight back. The host decides whether waiting takes real
//! time, so the same source works in the window and in a headless run.

#[cfg(not(target_family = "wasm"))]
mod adapter;
#[cfg(not(target_family = "wasm"))]
pub mod auto;
#[cfg(not(target_family = "wasm"))]
pub mod capture;
#[cfg(not(target_family = "wasm"))]
pub mod exec;
mod feed;
pub mod firmware;
#[cfg(not(target_family = "wasm"))]
pub mod link;
mod location;
#[cfg(not(target_family = "wasm"))]
mod probe;
pub mod scenario;
pub mod script;

use std::path::Path;
use std::sync::Arc;

pub use feed::{TextFeed, TextOrigin};
pub use location::Location;
#[cfg(not(target_family = "wasm"))]
pub use probe::Channels;

use crate::board::port::{PinStep, Segment};
use crate::board::{Board, Check, Condition, Event};
use crate::bus::{Edge, Line};
use crate::panel::Panel;
use crate::time::Time;
use script::Author;

/// Why a check fails that the run did not reach.
pub const UNREACHED: &str = "the run ended before this check";

/// Something that drives the panel as firmware would.
pub trait Source: Send {
    /// For the status bar: `microwave.rhai`, `/dev/ttyUSB0 at 115200 baud`.
    fn name(&self) -> String;

    fn kind(&self) -> SourceKind;

    /// Plays to the end. It calls the host at least every 50 ms or so, to notice a stop. It may be
    /// called again, to play from the start.
    fn play(&mut self, host: &Arc<dyn Host>) -> Result<(), Halt>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SourceKind {
    /// May never end.
    Script,
    /// Never ends.
    Firmware,
    /// A host build. The run ends when it does, which may be never.
    Program,
    /// Has its own times, and an end.
    Recording,
    /// Happens as it arrives. Time follows real time, and cannot be paused.
    Live,
}

/// Why a source ended early.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Halt {
    /// It was told to, or its time is up. Nothing is wrong.
    #[error("the run was stopped")]
    Stopped,
    /// A script or a host build failed, at this line if one is known.
    #[error("{message}")]
    Failed {
        message: String,
        line: Option<usize>,
    },
    /// The input cannot be used. The message names the file, the place and the cause.
    #[error("{0}")]
    Unusable(String),
}

impl Halt {
    pub fn no_thread(error: std::io::Error) -> Self {
        Self::Unusable(format!("cannot start a thread: {error}"))
    }
}

/// What a source reports while it plays.
#[derive(Clone, Debug, PartialEq)]
pub enum Status {
    /// A link is up.
    Connected,
    /// A link is down, or its data cannot be read: why, and what to do. It keeps trying.
    Trouble(String),
    /// Something for the user to know, such as which channels were chosen.
    Info(String),
    /// What to call the source, now that more is known of it.
    Named(String),
    /// How much of a recording has been read, from 0 to 1.
    Progress(f32),
    /// A line of a host build's standard error.
    ErrorOutput(String),
    /// What may mend the failure or the diagnostic that comes next.
    Remedy(Remedy),
}

/// Advice that the window has a button for. The message gives it in words too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Remedy {
    ChooseChannels,
    FindBaud,
    /// The traffic fits the chip of this name.
    OpenBench(&'static str),
}

/// A board with a clock. Each call that returns a `Result` fails with [`Halt::Stopped`] once the
/// source should end, so that `?` is all the handling that it needs.
pub trait Host: Send + Sync {
    /// The panel. Its parts can change while the source plays; its chips cannot.
    fn panel(&self) -> Arc<Panel>;

    /// The board's time.
    fn now(&self) -> Time;

    /// Lets time pass until `at`. A moment that has already gone takes no time.
    fn wait_until(&self, at: Time) -> Result<(), Halt>;

    /// For live sources: brings the board up to real time, and then, without waiting, on to
    /// `at` if that is later. Call it with [`Time::ZERO`] while idle.
    fn catch_up(&self, at: Time) -> Result<(), Halt>;

    /// Applies an event now. A transaction's reads hold the answers afterwards.
    fn send(&self, event: &mut Event) -> Result<(), Halt>;

    /// Plays a `!pin` now, or a `!read`, which gives whether the line is high.
    fn play_pin(&self, step: PinStep) -> Result<Option<bool>, Halt>;

    /// Ends the run when its scenario is over, but not before `earliest`.
    fn end_with_scenario(&self, earliest: Time);

    /// Looks at the board, which is locked meanwhile.
    fn inspect(&self, look: &mut dyn FnMut(&Board));

    /// Whether anything will look at [`Host::record_edges`].
    fn wants_edges(&self) -> bool;

    /// Keeps the recorded levels of these lines of a chip, in the board's time, for the waveform view.
    fn record_edges(&self, chip: usize, lines: &[Line], edges: &[Edge]);

    /// The same for the voltages on them.
    fn record_curves(&self, _chip: usize, _segments: &[Segment]) {}

    /// The same for a capture's channel that is on no chip's bus. `number` is its place there.
    fn record_channel(&self, _number: u8, _name: &str, _edges: &[Edge]) {}

    /// Saves a picture of the panel as it is now. `script` is whose script asks, if one does.
    fn screenshot(&self, path: &Path, script: Option<Author>) -> Result<(), Halt>;

    /// Checks that the panel looks like a stored picture.
    fn compare_picture(&self, path: &str, location: Location) -> Result<(), Halt>;

    /// Whether an `!until` can stop waiting: its condition is true, or never can be.
    fn is_settled(&self, condition: &Condition) -> bool;

    /// Evaluates an `!expect`, or an `!until` that is over, or starts to watch a `!never`. After a
    /// failure the run goes on, and ends as a failure.
    fn check(&self, check: Check, location: Location);

    /// Notes a check that could not be made.
    fn fail(&self, name: &str, location: Location, cause: &str);

    /// Whether the run passes or fails, so that a stopped source should [`Host::fail`] the checks
    /// that it did not reach.
    fn has_verdict(&self) -> bool;

    /// A connection has begun to carry the firmware's traffic or log, or has closed after doing so.
    fn set_link(&self, name: &str, is_up: bool);

    fn status(&self, status: Status);

    /// Takes what has been sent to the firmware's UART.
    fn take_serial_input(&self) -> Vec<u8>;

    /// Shows the line of the log that the firmware has begun, until an [`Event::Log`] ends it.
    fn show_unfinished_line(&self, text: &str);
}

impl dyn Host + '_ {
    /// [`Host::inspect`], with a result.
    pub fn read<T: Default>(&self, read: impl Fn(&Board) -> T) -> T {
        let mut value = T::default();
        self.inspect(&mut |board| value = read(board));
        value
    }
}
