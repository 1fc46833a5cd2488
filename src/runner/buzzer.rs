//! Tells another thread when the buzzer changes, as it happens.

use std::sync::Weak;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};

use super::host_handle::Shared;
use super::session::Session;

/// A beep ends by the board's clock, which moves only when something looks at it.
const POLL_INTERVAL: Duration = Duration::from_millis(4);

/// A moment, and the pitch that is heard then.
type Pitch = (Instant, Option<u32>);

pub struct BuzzerSignal {
    changes: Sender<Pitch>,
    pitch_hz: Option<u32>,
}

impl BuzzerSignal {
    pub fn new(shared: Weak<Shared>) -> (Self, BuzzerWatch) {
        let (sender, changes) = crossbeam_channel::unbounded();
        let signal = Self {
            changes: sender,
            pitch_hz: None,
        };
        let watch = BuzzerWatch {
            shared,
            changes,
            pitch_hz: None,
        };
        (signal, watch)
    }

    pub fn check(&mut self, session: &Session) {
        let is_paused = || {
            session
                .pacing()
                .clock()
                .is_some_and(|clock| clock.is_paused())
        };
        let pitch_hz = session.board().audible_hz().filter(|_| !is_paused());
        if std::mem::replace(&mut self.pitch_hz, pitch_hz) != pitch_hz {
            _ = self.changes.send((Instant::now(), pitch_hz));
        }
    }
}

pub struct BuzzerWatch {
    shared: Weak<Shared>,
    changes: Receiver<Pitch>,
    pitch_hz: Option<u32>,
}

impl BuzzerWatch {
    /// Gives the next change, or else the same pitch again: soon while it sounds, and after `limit`
    /// in a silence. Gives `None` once the runner is gone.
    pub fn wait(&mut self, limit: Option<Duration>) -> Option<Pitch> {
        let limit = self.pitch_hz.map(|_| POLL_INTERVAL).or(limit);
        let change = match self.changes.recv_timeout(limit.unwrap_or(Duration::MAX)) {
            Ok(change) => change,
            Err(RecvTimeoutError::Disconnected) => return None,
            Err(RecvTimeoutError::Timeout) => {
                let shared = self.shared.upgrade()?;
                let mut session = shared.session.lock();
                session.sync();
                (shared.watcher)(&session);
                (self.changes.try_recv()).unwrap_or((Instant::now(), self.pitch_hz))
            }
        };
        self.pitch_hz = change.1;
        Some(change)
    }
}
