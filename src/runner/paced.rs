//! A board that follows real time, for the window. No call here waits for the source.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crossbeam_channel::Receiver;
use parking_lot::Mutex;

use super::analysis::{Analyser, Analysis};
use super::buzzer::{BuzzerSignal, BuzzerWatch};
use super::clock::Clock;
use super::console::Console;
use super::host_handle::{HostHandle, Shared};
use super::picture::{DEFAULT_WIDTH_PX, Pictures};
use super::recorder::Recording;
use super::session::{Phase, Session, SessionOptions, SourceState, Start};
use crate::board::history::History;
use crate::board::{Board, ControlEvent, Event, Target};
use crate::panel::Panel;
use crate::source::scenario::Scenario;
use crate::source::{Halt, Host, Source, SourceKind};
use crate::time::Time;

/// How long a source waits for the one before it to close its port.
const HANDOVER_TIMEOUT: Duration = Duration::from_secs(1);

/// The state at one moment. It shares its large parts with the runner, so it is cheap to take.
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub board: Board,
    /// A board from it has the panel of its time: give it the present one with `set_panel`.
    /// With an analysis, it goes on past `board`.
    pub history: History,
    pub analysis: Option<Analysis>,
    pub console: Console,
    pub source: SourceState,
    /// Rises each time that the history is reset.
    pub run: u64,
    pub is_paused: bool,
    /// Paused, but running on to the next transaction.
    pub is_stepping: bool,
    pub speed: f64,
    /// False on a live link, where time cannot be paused or scaled.
    pub has_transport: bool,
    /// The length of the recording, while there is one.
    pub recorded: Option<Time>,
    /// When the look changes by itself, with no call to `wake`. Zero while light is fading.
    pub changes_in: Option<Duration>,
}

impl Snapshot {
    /// The analysis, while it knows more than the board does.
    pub fn analysis_ahead(&self) -> Option<&Analysis> {
        self.analysis.as_ref().filter(|analysis| analysis.is_ahead)
    }

    /// The board at the end of what is known: a recording's end, or else the present.
    pub fn last_board(&self) -> &Board {
        (self.analysis_ahead()).map_or(&self.board, |analysis| &analysis.board)
    }
}

/// Decides when the window needs a new snapshot, and tells it once.
struct RepaintSignal {
    wake: Box<dyn Fn() + Send + Sync>,
    on_traffic: AtomicBool,
    /// The revisions of the last snapshot, until `wake` has been called.
    seen: Mutex<Option<[u64; 3]>>,
}

impl RepaintSignal {
    fn revisions(&self, session: &Session) -> [u64; 3] {
        let on_traffic = self.on_traffic.load(Ordering::Relaxed);
        let traffic = u64::from(on_traffic) * session.board().transactions();
        [session.board().revision(), session.revision(), traffic]
    }

    fn check(&self, session: &Session) {
        let revisions = self.revisions(session);
        if self
            .seen
            .lock()
            .take_if(|seen| *seen != revisions)
            .is_some()
        {
            (self.wake)();
        }
    }
}

/// Dropping it stops its source.
pub struct Runner {
    shared: Arc<Shared>,
    repaint: Arc<RepaintSignal>,
    buzzer: Arc<Mutex<Option<BuzzerSignal>>>,
    run: u64,
    analyser: Option<Analyser>,
    /// Disconnects when the last source has been dropped.
    released: Option<Receiver<()>>,
}

impl Runner {
    /// A dark panel with no source. `wake` is called, from any thread, when there is something
    /// to see that the last snapshot lacks. It must not call the runner.
    pub fn new(panel: Arc<Panel>, wake: impl Fn() + Send + Sync + 'static) -> Self {
        let repaint = Arc::new(RepaintSignal {
            wake: Box::new(wake),
            on_traffic: AtomicBool::new(false),
            seen: Mutex::new(None),
        });
        let options = SessionOptions {
            follows_real_time: true,
            keeps_history: true,
            picture_width_px: Some(DEFAULT_WIDTH_PX),
            ..SessionOptions::default()
        };
        let session = Session::new(panel, options);
        let buzzer = Arc::<Mutex<Option<BuzzerSignal>>>::default();
        let signals = (repaint.clone(), buzzer.clone());
        let watcher = move |session: &Session| {
            signals.0.check(session);
            (signals.1.lock().iter_mut()).for_each(|buzzer| buzzer.check(session));
        };
        let mut runner = Self {
            shared: Shared::new(session, watcher),
            repaint,
            buzzer,
            run: 0,
            analyser: None,
            released: None,
        };
        runner.start(None, Start::default());
        runner
    }

    /// Brings the board up to date, changes the session, and tells those who wait on it.
    fn change<T>(&self, change: impl FnOnce(&mut Session) -> T) -> T {
        let mut session = self.shared.session.lock();
        session.sync();
        let result = change(&mut session);
        (self.shared.watcher)(&session);
        self.shared.condvar.notify_all();
        result
    }

    /// Replaces the source. Without one, time still passes for the console and the keys.
    pub fn start(&mut self, source: Option<Box<dyn Source>>, start: Start) {
        if !start.keep_board {
            (self.analyser, self.run) = (None, self.run + 1);
        }
        self.play(source, start);
    }

    /// Plays a recording, and reads `copy` of it to its end meanwhile. The history is the copy's.
    pub fn start_analysed(&mut self, source: Box<dyn Source>, copy: Box<dyn Source>, start: Start) {
        self.analyse(copy, start.clone(), None);
        self.play(Some(source), start);
    }

    /// Fills the history with the part of an analysed recording that ends at `end`, or the last.
    pub fn load_part(&mut self, copy: Box<dyn Source>, start: Start, end: Option<Time>) {
        let whole = self.analyser.as_ref().map(|analyser| analyser.snapshot().0);
        self.analyse(copy, start, end.zip(whole));
    }

    fn analyse(&mut self, copy: Box<dyn Source>, start: Start, part: Option<(Time, Analysis)>) {
        (self.analyser, self.run) = (None, self.run + 1);
        let panel = self.change(|session| {
            session.set_history(None);
            session.board().panel().clone()
        });
        self.analyser = Some(Analyser::start(panel, copy, start, part));
    }

    /// Plays an analysed recording again, at once up to `time` and then in real time.
    pub fn play_from(&mut self, source: Box<dyn Source>, start: Start, time: Time) {
        let entries = self.snapshot().history.range();
        self.play(Some(source), start);
        self.change(|session| session.pacing_mut().skip_to(time));
        // What the user added after the recording's end is gone.
        self.run += u64::from(self.snapshot().history.range().end < entries.end);
    }

    fn play(&mut self, source: Option<Box<dyn Source>>, start: Start) {
        let stored = start.scenario.iter().flat_map(Scenario::stored_pictures);
        let stored: Vec<_> = stored.collect();
        let generation = self.change(|session| {
            if !start.keep_board {
                let is_kept = self.analyser.is_none();
                session.set_history(is_kept.then(|| History::new(session.board())));
            }
            session.start(source.as_deref(), start)
        });
        let host = HostHandle::new(&self.shared, generation);
        let (holding, released) = crossbeam_channel::bounded::<()>(0);
        let previous = self.released.replace(released);
        let is_live = source
            .as_ref()
            .is_some_and(|source| source.kind() == SourceKind::Live);
        let shared = self.shared.clone();
        let spawned = host.spawn(move |host| {
            if let Some(previous) = previous.filter(|_| is_live || source.is_none()) {
                _ = previous.recv_timeout(HANDOVER_TIMEOUT);
            }
            *shared.pictures.lock() = Pictures::new(stored);
            if let Some(mut source) = source {
                _ = host.play(&mut *source);
            }
            drop(holding);
            _ = host.wait_until(Time::NEVER);
        });
        if let Err(halt @ Halt::Unusable(_)) = spawned {
            self.change(|session| session.end_source(&Err(halt)));
        }
    }

    /// Stops the source, and leaves the chips as they are.
    pub fn stop(&mut self) {
        let start = Start {
            keep_board: true,
            ..Start::default()
        };
        self.start(None, start);
    }

    /// Swaps the panel. If it has the same chips, they and the source continue, and this gives
    /// true. Otherwise the source is stopped and the board is reset.
    pub fn set_panel(&mut self, panel: Arc<Panel>) -> bool {
        let kept = self.change(|session| session.set_panel(panel));
        if !kept {
            self.start(None, Start::default());
        }
        kept
    }

    pub fn snapshot(&self) -> Snapshot {
        let (analysis, analysed) = self.analyser.as_ref().map(Analyser::snapshot).unzip();
        let mut analysed = analysed.flatten();
        let mut session = self.shared.session.lock();
        session.sync();
        // Once both runs are at the end, what the user does is added to the recording's history.
        if matches!(session.source().phase, Phase::Ended | Phase::Failed { .. })
            && session.history().is_none()
            && (analysis.as_ref()).is_some_and(|analysis| analysis.is_reached_by(session.board()))
        {
            session.set_history(analysed.take());
        }
        if session.has_screenshots() {
            self.shared.condvar.notify_all();
        }
        *self.repaint.seen.lock() = Some(self.repaint.revisions(&session));
        (self.buzzer.lock().iter_mut()).for_each(|buzzer| buzzer.check(&session));
        let board = session.board();
        let clock = session.pacing().clock().unwrap_or_else(Clock::new);
        let change = board.next_visible_change().min(session.next_step_time());
        Snapshot {
            board: board.clone(),
            history: (session.history().cloned())
                .or(analysed)
                .unwrap_or_else(|| History::new(board)),
            analysis: analysis.map(|analysis| Analysis {
                is_ahead: session.history().is_none(),
                ..analysis
            }),
            console: session.console().clone(),
            source: session.source().clone(),
            run: self.run,
            is_paused: clock.is_paused(),
            is_stepping: clock.is_paused() && !session.pacing().is_paused(),
            speed: clock.speed(),
            has_transport: !session.source().is_live(),
            recorded: session.recorded(),
            changes_in: clock.until(change),
        }
    }

    /// Takes the place of any earlier watch.
    pub fn watch_buzzer(&self) -> BuzzerWatch {
        let (signal, watch) = BuzzerSignal::new(Arc::downgrade(&self.shared));
        *self.buzzer.lock() = Some(signal);
        watch
    }

    /// Whether traffic that changes nothing to see, such as polling, wakes the window too.
    pub fn wake_on_traffic(&self, wake: bool) {
        self.repaint.on_traffic.store(wake, Ordering::Relaxed);
    }

    /// Presses or releases a key or pad. A quick click is held until the chip can have seen it.
    pub fn set_finger(&self, target: Target, is_down: bool) {
        self.change(|session| session.set_finger(target, is_down));
    }

    /// Works a knob, a selector, a slider, a switch or a sensor.
    pub fn move_control(&self, event: ControlEvent) {
        self.change(|session| session.move_control(event));
    }

    /// Plays bus text that the user typed, with its times counted from now. The text, its
    /// replies and its errors go to the console.
    pub fn type_text(&self, text: &str) {
        self.change(|session| session.type_text(text));
    }

    /// Sends a line to the firmware's UART, and shows it in the console.
    pub fn type_serial(&self, line: &str, ending: &str) {
        self.change(|session| session.type_serial(line, ending));
    }

    /// Sets the chips up as the firmware is taken to have done. The source carries on.
    pub fn assume_on(&self) {
        self.change(|session| session.receive(&mut Event::AssumeOn));
    }

    pub fn clear_console(&self) {
        self.change(Session::clear_console);
    }

    pub fn set_paused(&self, paused: bool) {
        self.change(|session| session.change_clock(|clock| clock.set_paused(paused)));
    }

    /// As a multiple of real time, from 0.0001 to 1000.
    pub fn set_speed(&self, speed: f64) {
        self.change(|session| session.change_clock(|clock| clock.set_speed(speed)));
    }

    /// Runs up to and including the next transaction, and pauses.
    pub fn step(&self) {
        self.set_paused(true);
        self.change(Session::start_step);
    }

    pub fn start_recording(&self) {
        self.change(Session::start_recording);
    }

    pub fn finish_recording(&self) -> Option<Recording> {
        self.change(Session::finish_recording)
    }
}

impl Drop for Runner {
    fn drop(&mut self) {
        self.change(Session::detach_source);
    }
}
