//! A [`Host`] for a browser, where there are no threads: the source runs a frame at a time, and is
//! suspended in between.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use super::clock::MAX_LAG;
use super::session::{Phase, Session, SessionOptions, Start};
use crate::board::port::PinStep;
use crate::board::{Board, Check, Condition, ControlEvent, Event, Target};
use crate::browser::{self, Instant};
use crate::bus::{Edge, Line};
use crate::diagnostic::Code;
use crate::panel::Panel;
use crate::source::scenario::Scenario;
use crate::source::script::Author;
use crate::source::{Halt, Host, Location, Source, Status};
use crate::time::Time;

/// The lock is never held while the source is suspended.
pub struct SteppedRunner(Mutex<State>);

struct State {
    session: Session,
    /// How far the board may go in this frame.
    limit: Time,
    /// When the frame ends, even if the board has not got there.
    deadline: Instant,
    tone_hz: Option<u32>,
    /// Each change of that since they were last taken.
    tones: Vec<(Time, Option<u32>)>,
    /// Why the processor has been stopped.
    fault: Option<String>,
}

impl State {
    fn note_tone(&mut self) {
        let board = self.session.board();
        let tone_hz = board.audible_hz();
        if std::mem::replace(&mut self.tone_hz, tone_hz) != tone_hz {
            self.tones.push((board.now(), tone_hz));
        }
    }

    /// Gives whether the source may go on from `at` in this frame.
    fn advance(&mut self, at: Time) -> bool {
        self.session.advance(at.min(self.limit));
        // No file is written, so none may pile up.
        while self.session.take_screenshot().is_some() {}
        self.note_tone();
        self.session.board().now() >= at && Instant::now() < self.deadline
    }
}

impl SteppedRunner {
    pub fn new(panel: Arc<Panel>, source: Option<&dyn Source>, scenario: Option<Scenario>) -> Self {
        let mut session = Session::new(panel, SessionOptions::default());
        let start = Start {
            scenario,
            ..Start::default()
        };
        session.start(source, start);
        Self(Mutex::new(State {
            session,
            limit: Time::ZERO,
            deadline: Instant::now(),
            tone_hz: None,
            tones: Vec::new(),
            fault: None,
        }))
    }

    /// Plays the source, and then lets time pass for ever.
    pub fn play(self: Arc<Self>, source: Option<Box<dyn Source>>) {
        let host: Arc<dyn Host> = self.clone();
        if let Some(mut source) = source {
            let result = source.play(&host);
            self.0.lock().session.end_source(&result);
        }
        _ = host.wait_until(Time::NEVER);
    }

    /// Lets the source run for `span` more of simulated time, in at most `budget` of real time. A
    /// source that falls far behind does not catch up.
    pub fn begin_frame(&self, span: Time, budget: Duration) {
        let mut state = self.0.lock();
        let furthest = state.session.board().now() + Time::from_secs(MAX_LAG.as_secs_f64());
        state.limit = furthest.min(state.limit + span);
        state.deadline = Instant::now() + budget;
    }

    /// Looks at the board, which is locked meanwhile.
    pub fn with_board<T>(&self, look: impl FnOnce(&Board) -> T) -> T {
        look(self.0.lock().session.board())
    }

    /// A quick tap is held until the chip can have seen it.
    pub fn set_finger(&self, target: Target, is_down: bool) {
        self.0.lock().session.set_finger(target, is_down);
    }

    pub fn move_control(&self, event: ControlEvent) {
        self.0.lock().session.move_control(event);
    }

    /// When the buzzers have changed since the last call, and to what.
    pub fn take_tones(&self) -> Vec<(Time, Option<u32>)> {
        std::mem::take(&mut self.0.lock().tones)
    }

    /// Why the source has stopped, or reaches no chip.
    pub fn problem(&self) -> Option<String> {
        let state = self.0.lock();
        let source = state.session.source();
        match &source.phase {
            Phase::Failed { message, .. } => Some(message.clone()),
            _ => state.fault.clone().or_else(|| source.trouble.clone()),
        }
    }
}

impl Host for SteppedRunner {
    fn panel(&self) -> Arc<Panel> {
        self.with_board(|board| board.panel().clone())
    }

    fn now(&self) -> Time {
        self.with_board(Board::now)
    }

    fn wait_until(&self, at: Time) -> Result<(), Halt> {
        while !self.0.lock().advance(at) {
            browser::suspend();
        }
        Ok(())
    }

    fn catch_up(&self, at: Time) -> Result<(), Halt> {
        self.wait_until(at)
    }

    fn send(&self, event: &mut Event) -> Result<(), Halt> {
        let mut state = self.0.lock();
        state.session.receive(event);
        state.note_tone();
        if let Event::FirmwareNotice(Code::FirmwareFault, message, _) = event {
            state.fault = Some(message.clone());
        }
        Ok(())
    }

    fn play_pin(&self, step: PinStep) -> Result<Option<bool>, Halt> {
        Ok(self.0.lock().session.play_pin(step, true))
    }

    fn end_with_scenario(&self, _earliest: Time) {}

    fn inspect(&self, look: &mut dyn FnMut(&Board)) {
        self.with_board(look);
    }

    fn wants_edges(&self) -> bool {
        false
    }

    fn record_edges(&self, _chip: usize, _lines: &[Line], _edges: &[Edge]) {}

    fn screenshot(&self, _path: &Path, _script: Option<Author>) -> Result<(), Halt> {
        Ok(())
    }

    fn compare_picture(&self, _path: &str, _location: Location) -> Result<(), Halt> {
        Ok(())
    }

    fn is_settled(&self, condition: &Condition) -> bool {
        self.0.lock().session.is_settled(condition)
    }

    fn check(&self, check: Check, location: Location) {
        self.0.lock().session.check(check, location);
    }

    fn fail(&self, name: &str, location: Location, cause: &str) {
        self.0.lock().session.fail(name.to_owned(), location, cause);
    }

    fn has_verdict(&self) -> bool {
        false
    }

    fn set_link(&self, _name: &str, _is_up: bool) {}

    fn status(&self, status: Status) {
        self.0.lock().session.set_status(status);
    }

    fn take_serial_input(&self) -> Vec<u8> {
        self.0.lock().session.take_serial_input()
    }

    fn show_unfinished_line(&self, text: &str) {
        self.0.lock().session.show_unfinished_line(text);
    }
}
