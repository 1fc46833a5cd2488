//! The runner as the window uses it: which source plays, what to show, and when to look again.

pub mod diagnostics;
mod rebuilds;
mod speedometer;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::Context;

use self::diagnostics::Diagnostics;
use self::rebuilds::{ImageState, Rebuilds};
use self::speedometer::Speedometer;
use super::project::script::ScriptFile;
use crate::board::{Exposure, SCAN_VISIBLE};
use crate::diagnostic::Code;
use crate::panel::Panel;
use crate::runner::{Phase, Runner, Snapshot, Start};
use crate::source::capture::Capture;
use crate::source::exec::Exec;
use crate::source::firmware::Firmware;
use crate::source::link::{BridgeHandle, Listen, Serial};
use crate::source::scenario::Scenario;
use crate::source::{Channels, Source};
use crate::time::Time;

/// As multiples of real time.
pub const SPEEDS: [f64; 11] = [
    0.0001, 0.001, 0.01, 0.1, 0.25, 0.5, 1.0, 2.0, 10.0, 60.0, 600.0,
];
/// Tables and plots of busy traffic are redrawn this often.
const TRAFFIC_REDRAW_INTERVAL: Duration = Duration::from_millis(80);
/// Traffic counts as busy for this long after a transaction.
const BUSY_TIMEOUT: Duration = Duration::from_millis(300);
/// egui paints twice for a request with no delay at all.
const MIN_REPAINT_DELAY: Duration = Duration::from_nanos(1);

/// What drives the panel.
#[derive(Clone, Debug)]
pub enum Input {
    /// The one in the editor.
    Script,
    Firmware(Firmware),
    /// A host build. Only the command line names one.
    Program(Exec),
    Capture(PathBuf, Channels),
    Serial(Serial),
    Listen(u16),
    /// Only the console.
    Nothing,
}

impl Input {
    pub fn is_link(&self) -> bool {
        matches!(self, Self::Serial(..) | Self::Listen(_))
    }

    pub fn bridge(&self) -> Option<&BridgeHandle> {
        match self {
            Self::Serial(serial) => Some(serial.bridge()),
            _ => None,
        }
    }

    pub fn firmware(&self) -> Option<&Firmware> {
        match self {
            Self::Firmware(firmware) => Some(firmware),
            _ => None,
        }
    }

    /// Whether it is the user's own firmware, which runs on the simulated clock.
    pub fn is_simulated_firmware(&self) -> bool {
        matches!(self, Self::Firmware(_) | Self::Program(_))
    }

    pub fn has_channels(&self) -> bool {
        match self {
            Self::Serial(serial) => serial.adapter().is_sampling(),
            other => matches!(other, Self::Capture(..)),
        }
    }

    pub fn kind_name(&self) -> &'static str {
        match self {
            Self::Script => "Script",
            Self::Firmware(_) => "Firmware",
            Self::Program(_) => "Program",
            Self::Capture(..) => "Capture",
            Self::Serial(_) => "Serial",
            Self::Listen(_) => "Socket",
            Self::Nothing => "Console",
        }
    }

    /// The same, with other channels.
    pub fn with_channels(&self, channels: Channels) -> Self {
        match self.clone() {
            Self::Capture(path, _) => Self::Capture(path, channels),
            Self::Serial(serial) => Self::Serial(serial.with_channels(channels)),
            other => other,
        }
    }
}

pub struct Playback {
    pub runner: Runner,
    /// As of the start of this frame.
    pub now: Snapshot,
    /// Those of `now`.
    pub diagnostics: Diagnostics,
    pub input: Input,
    /// The host build that has played, to go back to.
    pub program: Option<Exec>,
    pub assume_on: bool,
    /// The input's capture, as `auto` has prepared it for its panel.
    pub found: Option<Capture>,
    pub scenario: Option<Scenario>,
    /// The text that the script had when it was last started.
    pub script_text: String,
    /// Of the firmware's file, as of the start of this frame.
    pub image: ImageState,
    rebuilds: Rebuilds,
    pub speedometer: Speedometer,
    /// Where each part of a long capture ends that the user has gone back to, the latest first.
    part_ends: Vec<Time>,
    busy_until: Instant,
    ctx: Context,
}

impl Playback {
    pub fn new(ctx: &Context, panel: Arc<Panel>) -> Self {
        let waker = ctx.clone();
        let runner = Runner::new(panel, move || {
            waker.request_repaint_after(MIN_REPAINT_DELAY)
        });
        Self {
            now: runner.snapshot(),
            runner,
            diagnostics: Diagnostics::default(),
            input: Input::Script,
            program: None,
            assume_on: false,
            found: None,
            scenario: None,
            script_text: String::new(),
            image: ImageState::default(),
            rebuilds: Rebuilds::default(),
            speedometer: Speedometer::default(),
            part_ends: Vec::new(),
            busy_until: Instant::now(),
            ctx: ctx.clone(),
        }
    }

    pub fn restart(&mut self, script: &ScriptFile) {
        (self.image, self.rebuilds, self.speedometer) = Default::default();
        self.part_ends.clear();
        match (self.source(script), self.capture_file(script)) {
            (Some(source), Some(copy)) => self.runner.start_analysed(source, copy, self.start()),
            (source, _) => self.runner.start(source, self.start()),
        }
        self.runner.set_paused(false);
        self.now = self.runner.snapshot();
    }

    fn start(&self) -> Start {
        Start {
            keep_board: false,
            assume_on: self.assume_on && !self.starts_at_power_on(),
            scenario: self.scenario.clone(),
        }
    }

    /// The source, if it is a capture that can be read more than once, as a pipe cannot.
    fn capture_file(&mut self, script: &ScriptFile) -> Option<Box<dyn Source>> {
        let is_file = |path: &PathBuf| path.as_os_str() != "-" && path.is_file();
        let is_capture = matches!(&self.input, Input::Capture(path, _) if is_file(path));
        is_capture.then(|| self.source(script)).flatten()
    }

    /// Plays a capture on from a moment. Gives false if the source is not a capture file.
    pub fn play_from(&mut self, script: &ScriptFile, time: Time) -> bool {
        let Some(source) = self.capture_file(script) else {
            return false;
        };
        self.runner.play_from(source, self.start(), time);
        self.now = self.runner.snapshot();
        true
    }

    /// What is wrong with a capture depends on the panel's wiring. The playback carries on.
    pub fn analyse_again(&mut self, script: &ScriptFile) {
        self.part_ends.clear();
        self.load_part(script, None);
    }

    /// Loads the part of a long capture that ends at `end`, or else the one after the present one.
    pub fn load_part(&mut self, script: &ScriptFile, end: Option<Time>) {
        match end {
            Some(end) => self.part_ends.push(end),
            None => _ = self.part_ends.pop(),
        }
        if let Some(copy) = self.capture_file(script) {
            let end = self.part_ends.last().copied();
            self.runner.load_part(copy, self.start(), end);
        }
    }

    /// Such a source sets its chips up itself.
    fn starts_at_power_on(&self) -> bool {
        matches!(self.input, Input::Script | Input::Firmware(_))
    }

    /// Whether the firmware's file has something new to play, or a new reason why it cannot.
    pub fn is_image_outdated(&self) -> bool {
        self.image.is_rebuilt || self.image.error.is_some() && self.failure().is_some()
    }

    /// The source's file and the scenario.
    pub fn files(&self) -> Vec<PathBuf> {
        let played = match &self.input {
            Input::Capture(path, _) => Some(path.clone()),
            Input::Firmware(firmware) => Some(firmware.path.clone()),
            _ => None,
        };
        let scenario = self.scenario.as_ref().and_then(Scenario::name);
        played
            .into_iter()
            .chain(scenario.map(PathBuf::from))
            .collect()
    }

    fn source(&mut self, script: &ScriptFile) -> Option<Box<dyn Source>> {
        Some(match self.input.clone() {
            Input::Nothing => return None,
            Input::Script if script.text.trim().is_empty() => return None,
            Input::Script => {
                self.script_text.clone_from(&script.text);
                Box::new(script.to_source())
            }
            Input::Firmware(firmware) => Box::new(self.rebuilds.follow(&self.ctx, firmware)),
            Input::Program(exec) => {
                self.program = Some(exec.clone());
                Box::new(exec)
            }
            Input::Capture(..) if let Some(found) = &self.found => Box::new(found.clone()),
            Input::Capture(path, channels) => Box::new(Capture::new(&path, channels).live()),
            Input::Serial(serial) => Box::new(serial.wait_for_port()),
            Input::Listen(port) => Box::new(Listen::new(port)),
        })
    }

    /// Takes this frame's snapshot, and asks for the next frame if one will be needed.
    pub fn refresh(&mut self, ctx: &Context, shows_traffic: bool) {
        // The first transaction after a pause wakes the window; a stream of them is sampled.
        let is_busy = Instant::now() < self.busy_until;
        self.runner.wake_on_traffic(shows_traffic && !is_busy);
        let before = std::mem::replace(&mut self.now, self.runner.snapshot());
        if before.board.transactions() != self.now.board.transactions() {
            self.busy_until = Instant::now() + BUSY_TIMEOUT;
        }
        self.diagnostics.update(&self.now);
        self.image = self.rebuilds.state();
        let is_measured =
            self.input.is_simulated_firmware() && self.is_playing() && !self.now.is_paused;
        if is_measured {
            (self.speedometer).update(self.now.speed, Instant::now(), self.now.board.now());
        } else {
            self.speedometer = Speedometer::default();
        }
        let scanning = !self.now.is_paused && self.shows_scan();
        let progress = (self.now.analysis.as_ref()).and_then(|analysis| analysis.progress);
        let is_ahead = self.now.analysis_ahead().is_some() && self.is_playing();
        let delays = [
            progress.map(|_| TRAFFIC_REDRAW_INTERVAL),
            // The timeline moves on through a capture's silences too.
            (shows_traffic && is_ahead && !self.now.is_paused).then_some(TRAFFIC_REDRAW_INTERVAL),
            self.now.changes_in,
            scanning.then_some(MIN_REPAINT_DELAY),
            (shows_traffic && is_busy).then_some(TRAFFIC_REDRAW_INTERVAL),
            is_measured.then_some(speedometer::PERIOD / 2),
            self.now.is_stepping.then_some(TRAFFIC_REDRAW_INTERVAL),
            self.now.recorded.map(|_| Duration::from_millis(250)),
        ];
        if let Some(delay) = delays.into_iter().flatten().min() {
            ctx.request_repaint_after(delay.max(MIN_REPAINT_DELAY));
        }
    }

    fn shows_scan(&self) -> bool {
        self.now.speed as f32 <= SCAN_VISIBLE
    }

    pub fn exposure(&self) -> Exposure {
        if self.now.is_paused && !self.shows_scan() {
            // Or a step would show the light of the moment before its transaction.
            Exposure::Still
        } else {
            Exposure::Moving(self.now.speed as f32)
        }
    }

    pub fn is_playing(&self) -> bool {
        self.now.source.phase == Phase::Playing
    }

    pub fn is_on_live_link(&self) -> bool {
        self.is_playing() && self.input.is_link()
    }

    pub fn is_playing_script(&self) -> bool {
        self.is_playing() && matches!(self.input, Input::Script)
    }

    /// Whether the processor has surely been stopped. Each power cycle starts it again.
    pub fn has_firmware_fault(&self) -> bool {
        let fault = self.diagnostics.find(Code::FirmwareFault);
        fault.is_some_and(|fault| fault.count > self.now.board.power_cycles())
    }

    /// Why the source failed, and at which line of a script.
    pub fn failure(&self) -> Option<(&str, Option<usize>)> {
        match &self.now.source.phase {
            Phase::Failed { message, line } => Some((message, *line)),
            _ => None,
        }
    }

    pub fn shift_speed(&self, places: isize) {
        let place = SPEEDS.partition_point(|&speed| speed < self.now.speed);
        let place = place.saturating_add_signed(places).min(SPEEDS.len() - 1);
        self.runner.set_speed(SPEEDS[place]);
    }
}

/// `2×`, or `1/100`.
pub fn speed_name(speed: f64) -> String {
    if speed < 1.0 {
        format!("1/{:.0}", 1.0 / speed)
    } else {
        format!("{speed:.0}×")
    }
}
