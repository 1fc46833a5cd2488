//! The [`Host`] through which a source drives a session, and the source's thread.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use parking_lot::{Condvar, Mutex, MutexGuard};

use super::picture::Pictures;
use super::screenshot::Screenshot;
use super::session::{PendingScreenshot, Session};
use super::verdict::{CheckResult, ResultKind};
use crate::board::port::{PinStep, Segment};
use crate::board::{Board, Check, Condition, Event};
use crate::bus::{Edge, Line};
use crate::panel::Panel;
use crate::source::script::Author;
use crate::source::{Halt, Host, Location, Source, Status, UNREACHED};
use crate::time::Time;

/// Room for the deepest script that the limits allow, in a build with no optimisation.
const STACK_BYTES: usize = 64 << 20;
/// Dense traffic is played in bursts, and not with a sleep for each transaction.
const MIN_SLEEP: Duration = Duration::from_millis(1);

pub struct Shared {
    pub session: Mutex<Session>,
    /// Locked only while the session is not, since drawing is slow.
    pub pictures: Mutex<Pictures>,
    /// Notified when anything changes that a waiting source depends on.
    pub condvar: Condvar,
    /// Called, with the lock held, whenever the source may have changed the session.
    pub watcher: Box<dyn Fn(&Session) + Send + Sync>,
}

impl Shared {
    pub fn new(session: Session, watcher: impl Fn(&Session) + Send + Sync + 'static) -> Arc<Self> {
        Arc::new(Self {
            session: Mutex::new(session),
            pictures: Mutex::default(),
            condvar: Condvar::new(),
            watcher: Box::new(watcher),
        })
    }

    /// Saves or compares the pictures that are waiting, with the session unlocked meanwhile.
    pub fn draw_screenshots(&self, session: &mut MutexGuard<'_, Session>) {
        while let Some(PendingScreenshot {
            shot,
            location,
            check_name: name,
        }) = session.take_screenshot()
        {
            let Some(width_px) = session.picture_width_px() else {
                continue;
            };
            let taken = MutexGuard::unlocked(session, || match name {
                Some(_) => self.pictures.lock().compare(&shot),
                None => self.pictures.lock().save(&shot, width_px, None),
            });
            let cause = taken.err().map(|error| error.to_string());
            let (kind, name) = match (name.as_deref(), &cause) {
                (Some(name), _) => (ResultKind::Check, name),
                (None, Some(_)) => (ResultKind::Screenshot, "!screenshot"),
                (None, None) => continue,
            };
            let result = CheckResult::new(name, location, shot.at, cause);
            session.record(CheckResult { kind, ..result });
        }
    }
}

#[derive(Clone)]
pub struct HostHandle {
    shared: Arc<Shared>,
    /// The handle stops working once the session has another generation.
    generation: u64,
}

impl HostHandle {
    pub fn new(shared: &Arc<Shared>, generation: u64) -> Self {
        let shared = shared.clone();
        Self { shared, generation }
    }

    pub fn spawn(self, work: impl FnOnce(Self) + Send + 'static) -> Result<(), Halt> {
        let thread = thread::Builder::new().name("source".to_owned());
        let spawned = thread.stack_size(STACK_BYTES).spawn(|| work(self));
        spawned.map(drop).map_err(Halt::no_thread)
    }

    /// Plays a source to its end, and notes how it ended.
    pub fn play(&self, source: &mut dyn Source) -> Result<(), Halt> {
        let host: Arc<dyn Host> = Arc::new(self.clone());
        let result = catch_unwind(AssertUnwindSafe(|| source.play(&host))).unwrap_or_else(|_| {
            let name = source.name();
            Err(Halt::Unusable(format!(
                "{name}: a bug in Faceplate stopped it"
            )))
        });
        self.change(|session| session.end_source(&result));
        result
    }

    fn lock(&self) -> Result<MutexGuard<'_, Session>, Halt> {
        let session = self.shared.session.lock();
        self.check_generation(&session).map(|()| session)
    }

    fn check_generation(&self, session: &Session) -> Result<(), Halt> {
        if session.generation() == self.generation {
            Ok(())
        } else {
            Err(Halt::Stopped)
        }
    }

    fn change(&self, change: impl FnOnce(&mut Session)) {
        if let Ok(mut session) = self.lock() {
            change(&mut session);
            (self.shared.watcher)(&session);
        }
    }

    fn wait_while_paused(&self, session: &mut MutexGuard<'_, Session>) -> Result<(), Halt> {
        while session.pacing().is_paused() {
            self.shared.condvar.wait(session);
            self.check_generation(session)?;
        }
        Ok(())
    }

    /// After time has passed: draws the waiting screenshots, and stops the source at the deadline.
    fn after_advance(
        &self,
        session: &mut MutexGuard<'_, Session>,
        wanted: Time,
    ) -> Result<(), Halt> {
        (self.shared.watcher)(session);
        self.shared.draw_screenshots(session);
        self.check_generation(session)?;
        if wanted > session.pacing().deadline()
            && session.board().now() >= session.pacing().deadline()
        {
            Err(Halt::Stopped)
        } else {
            Ok(())
        }
    }
}

impl Host for HostHandle {
    fn panel(&self) -> Arc<Panel> {
        self.shared.session.lock().board().panel().clone()
    }

    fn now(&self) -> Time {
        self.shared.session.lock().board().now()
    }

    fn wait_until(&self, at: Time) -> Result<(), Halt> {
        let mut session = self.lock()?;
        let now = session.board().now();
        session.pacing_mut().source_waits(now, at);
        loop {
            session.sync();
            self.after_advance(&mut session, at)?;
            if session.board().now() >= at {
                return Ok(());
            }
            // A step that has met no transaction in all its time ends here.
            session.end_step();
            let next = at
                .min(session.next_step_time())
                .min(session.pacing().deadline());
            match session.pacing().clock().and_then(|clock| clock.until(next)) {
                Some(span) => _ = (self.shared.condvar).wait_for(&mut session, span.max(MIN_SLEEP)),
                None => self.shared.condvar.wait(&mut session),
            }
            self.check_generation(&session)?;
        }
    }

    fn catch_up(&self, at: Time) -> Result<(), Halt> {
        let mut session = self.lock()?;
        let now = session.board().now();
        let to = session.pacing_mut().catch_up(now, at);
        session.advance(to);
        self.after_advance(&mut session, to)
    }

    fn send(&self, event: &mut Event) -> Result<(), Halt> {
        let mut session = self.lock()?;
        let is_transaction = matches!(event, Event::Transaction(_));
        if is_transaction {
            self.wait_while_paused(&mut session)?;
        }
        session.receive(event);
        if is_transaction {
            session.end_step();
        }
        (self.shared.watcher)(&session);
        Ok(())
    }

    fn play_pin(&self, step: PinStep) -> Result<Option<bool>, Halt> {
        let mut session = self.lock()?;
        self.wait_while_paused(&mut session)?;
        let before = session.board().transactions();
        let answer = session.play_pin(step, true);
        if session.board().transactions() > before {
            session.end_step();
        }
        (self.shared.watcher)(&session);
        Ok(answer)
    }

    fn end_with_scenario(&self, earliest: Time) {
        self.change(|session| session.end_with_scenario(earliest));
    }

    fn inspect(&self, look: &mut dyn FnMut(&Board)) {
        look(self.shared.session.lock().board());
    }

    fn wants_edges(&self) -> bool {
        self.shared.session.lock().history().is_some()
    }

    fn record_edges(&self, chip: usize, lines: &[Line], edges: &[Edge]) {
        self.change(|session| session.record_edges(chip, lines, edges));
    }

    fn record_curves(&self, chip: usize, segments: &[Segment]) {
        self.change(|session| session.record_curves(chip, segments));
    }

    fn record_channel(&self, number: u8, name: &str, edges: &[Edge]) {
        self.change(|session| session.record_channel(number, name, edges));
    }

    fn screenshot(&self, path: &Path, script: Option<Author>) -> Result<(), Halt> {
        let session = self.lock()?;
        let (shot, width_px) = (
            Screenshot::of(session.board(), path),
            session.picture_width_px(),
        );
        drop(session);
        let save = |width_px| self.shared.pictures.lock().save(&shot, width_px, script);
        let saved = width_px.map_or(Ok(()), save);
        saved.map_err(|error| Halt::Unusable(error.to_string()))
    }

    fn compare_picture(&self, path: &str, location: Location) -> Result<(), Halt> {
        let mut session = self.lock()?;
        session.compare_picture(path, location);
        self.shared.draw_screenshots(&mut session);
        Ok(())
    }

    fn is_settled(&self, condition: &Condition) -> bool {
        self.shared.session.lock().is_settled(condition)
    }

    fn check(&self, check: Check, location: Location) {
        let mut session = self.shared.session.lock();
        if self.check_generation(&session).is_ok() {
            session.check(check, location);
            (self.shared.watcher)(&session);
        } else if session.has_observer() {
            session.fail(check.to_string(), location, UNREACHED);
        }
    }

    fn fail(&self, name: &str, location: Location, cause: &str) {
        let mut session = self.shared.session.lock();
        // A run that has been interrupted must still report the checks that it did not reach.
        if self.check_generation(&session).is_ok() || session.has_observer() {
            session.fail(name.to_owned(), location, cause);
            (self.shared.watcher)(&session);
        }
    }

    fn has_verdict(&self) -> bool {
        self.shared.session.lock().has_observer()
    }

    fn set_link(&self, name: &str, is_up: bool) {
        self.change(|session| session.set_link(name, is_up));
    }

    fn take_serial_input(&self) -> Vec<u8> {
        let session = self.lock();
        session.map_or(Vec::new(), |mut session| session.take_serial_input())
    }

    fn show_unfinished_line(&self, text: &str) {
        self.change(|session| session.show_unfinished_line(text));
    }

    fn status(&self, status: Status) {
        self.change(|session| session.set_status(status));
    }
}
