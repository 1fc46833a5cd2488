//! A source's place at the session: the [`Host`] that it drives, and its thread.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use parking_lot::{Condvar, Mutex, MutexGuard};

use super::picture::Shot;
use super::session::Session;
use crate::board::{Board, Event};
use crate::bus::{Edge, Line};
use crate::panel::Panel;
use crate::source::{Halt, Host, Source, Status};
use crate::time::Time;

/// Room for the deepest script that the limits allow, in a build with no optimisation.
const STACK_BYTES: usize = 64 << 20;
/// Dense traffic is played in bursts, and not with a sleep for each transaction.
const SHORTEST_SLEEP: Duration = Duration::from_millis(1);

pub struct Shared {
    pub session: Mutex<Session>,
    /// Rung when anything changes that a waiting source depends on.
    pub bell: Condvar,
    /// Called, with the lock held, whenever the source may have changed the session.
    pub watcher: Box<dyn Fn(&Session) + Send + Sync>,
}

impl Shared {
    pub fn new(session: Session, watcher: impl Fn(&Session) + Send + Sync + 'static) -> Arc<Self> {
        Arc::new(Self {
            session: Mutex::new(session),
            bell: Condvar::new(),
            watcher: Box::new(watcher),
        })
    }
}

#[derive(Clone)]
pub struct Seat {
    pub shared: Arc<Shared>,
    /// The seat is void once the session has another number.
    pub number: u64,
}

impl Seat {
    pub fn spawn(self, work: impl FnOnce(Self) + Send + 'static) -> Result<(), Halt> {
        let thread = thread::Builder::new().name("source".to_owned());
        match thread.stack_size(STACK_BYTES).spawn(|| work(self)) {
            Ok(_) => Ok(()),
            Err(error) => Err(Halt::Unusable(format!("cannot start a thread: {error}"))),
        }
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
        self.check(&session).map(|()| session)
    }

    fn check(&self, session: &Session) -> Result<(), Halt> {
        match session.seat == self.number {
            true => Ok(()),
            false => Err(Halt::Stopped),
        }
    }

    fn change(&self, change: impl FnOnce(&mut Session)) {
        if let Ok(mut session) = self.lock() {
            change(&mut session);
            (self.shared.watcher)(&session);
        }
    }

    /// Ends a spell of passing time: draws the pictures that cues took, and says if time is up.
    fn settle(&self, session: &mut MutexGuard<'_, Session>, wanted: Time) -> Result<(), Halt> {
        (self.shared.watcher)(session);
        save_shots(session);
        self.check(session)?;
        match wanted > session.deadline && session.board.now() >= session.deadline {
            true => Err(Halt::Stopped),
            false => Ok(()),
        }
    }
}

/// Draws and saves the pictures that are waiting, with the lock let go meanwhile.
pub fn save_shots(session: &mut MutexGuard<'_, Session>) {
    while !session.shots.is_empty() {
        let (shot, width_px) = (session.shots.remove(0), session.picture_width_px);
        let save = || width_px.map_or(Ok(()), |width_px| shot.save(width_px));
        if let Err(message) = MutexGuard::unlocked(session, save) {
            session.fail(&message);
        }
    }
}

impl Host for Seat {
    fn panel(&self) -> Arc<Panel> {
        self.shared.session.lock().board.panel().clone()
    }

    fn now(&self) -> Time {
        self.shared.session.lock().board.now()
    }

    fn wait_until(&self, at: Time) -> Result<(), Halt> {
        let mut session = self.lock()?;
        session.horizon = at;
        let now = session.board.now();
        if let Some(clock) = &mut session.clock {
            clock.forgive_lag(now);
        }
        loop {
            session.sync();
            self.settle(&mut session, at)?;
            if session.board.now() >= at {
                return Ok(());
            }
            // A step that has met no transaction in all its time ends here.
            session.stop_stepping();
            let next = at.min(session.agenda.next_time()).min(session.deadline);
            match session.clock.and_then(|clock| clock.until(next)) {
                Some(span) => {
                    _ = (self.shared.bell).wait_for(&mut session, span.max(SHORTEST_SLEEP))
                }
                None => self.shared.bell.wait(&mut session),
            }
            self.check(&session)?;
        }
    }

    fn catch_up(&self, at: Time) -> Result<(), Halt> {
        let mut session = self.lock()?;
        let now = session.board.now();
        let wall = session.clock.as_mut().map_or(now, |clock| {
            let wall = clock.now();
            if at > wall {
                clock.set(at);
            }
            wall
        });
        session.horizon = Time::NEVER;
        session.advance(wall.max(at));
        self.settle(&mut session, wall.max(at))
    }

    fn send(&self, event: &mut Event) -> Result<(), Halt> {
        let mut session = self.lock()?;
        let is_transaction = matches!(event, Event::Transaction(_));
        let is_held =
            |it: &Session| it.stepping.is_none() && it.clock.is_some_and(|it| it.is_paused());
        while is_transaction && is_held(&session) {
            self.shared.bell.wait(&mut session);
            self.check(&session)?;
        }
        session.apply(event);
        if is_transaction {
            session.stop_stepping();
        }
        (self.shared.watcher)(&session);
        Ok(())
    }

    fn inspect(&self, look: &mut dyn FnMut(&Board)) {
        look(&self.shared.session.lock().board);
    }

    fn wants_edges(&self) -> bool {
        self.shared.session.lock().history.is_some()
    }

    fn record_edges(&self, chip: usize, lines: &[Line], edges: &[Edge]) {
        self.change(|session| {
            if let Some(history) = &mut session.history {
                history.push_edges(chip, lines, edges);
            }
        });
    }

    fn screenshot(&self, path: &Path) -> Result<(), Halt> {
        let session = self.lock()?;
        let (shot, width_px) = (Shot::of(&session.board, path), session.picture_width_px);
        drop(session);
        width_px.map_or(Ok(()), |width_px| {
            shot.save(width_px).map_err(Halt::Unusable)
        })
    }

    fn fail(&self, message: String) {
        self.change(|session| session.fail(&message));
    }

    fn status(&self, status: Status) {
        self.change(|session| session.set_status(status));
    }
}
