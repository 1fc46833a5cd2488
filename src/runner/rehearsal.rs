//! Finds out whether a script ends, or a source fails at once, by running it with no output.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::headless::{Plan, play};
use super::host_handle::Shared;
use super::session::{Session, SessionOptions, Start};
use crate::diagnostic::Code;
use crate::panel::Panel;
use crate::source::script::Script;
use crate::source::{Halt, Source};
use crate::time::{MAX_TIME, Time};

const ENDLESS_RUN_LENGTH: Time = Time::from_ms(10_000);
const START_UP_LENGTH: Time = Time::from_ms(2000);
/// In real time.
const START_UP_TIMEOUT: Duration = Duration::from_secs(5);

/// A session that stops the source at `end`, and its generation.
fn start_session(
    panel: Arc<Panel>,
    source: &dyn Source,
    start: Start,
    end: Time,
) -> (Session, u64) {
    let mut session = Session::new(panel, SessionOptions::default());
    let generation = session.start(Some(source), start);
    session.pacing_mut().end_at(end);
    (session, generation)
}

/// Why a source stops, or reaches no chip, in its first moments with no key pressed.
pub fn start_up_problem(panel: Arc<Panel>, source: Box<dyn Source>) -> Option<String> {
    let (session, generation) = start_session(panel, &*source, Start::default(), START_UP_LENGTH);
    let (shared, interrupt) = (Shared::new(session, |_| {}), AtomicBool::new(false));
    match play(
        &shared,
        generation,
        source,
        Some(START_UP_TIMEOUT),
        &interrupt,
    ) {
        Ok(()) | Err(Halt::Stopped) => {}
        Err(failure) => return Some(failure.to_string()),
    }
    let session = shared.session.lock();
    let mut diagnostics = session.board().diagnostics().into_iter();
    let fault = diagnostics.find(|found| found.code == Code::FirmwareFault);
    (fault.map(|fault| fault.message().to_owned())).or_else(|| session.source().trouble.clone())
}

impl Plan {
    /// How long to run a source that never ends, if no length was given.
    pub fn endless_length(&self) -> Time {
        ENDLESS_RUN_LENGTH.max(self.scenario.earliest_end().unwrap_or_default())
    }

    /// How long to run a script for which no length was given. `None` if it ends by itself, well
    /// or with an error, which a rehearsal finds out.
    pub fn length_for(&self, script: &Script, panel: &Arc<Panel>) -> Option<Time> {
        let cut = self.endless_length();
        let Some(rehearsal) = script.rehearsal(cut) else {
            return Some(cut);
        };
        let (session, generation) =
            start_session(panel.clone(), &rehearsal, self.start(), MAX_TIME);
        // An expectation in `bus()` fails without ending the script, and the run must reach it.
        let failed_at = Arc::new(OnceLock::new());
        let first_failure = failed_at.clone();
        let shared = Shared::new(session, move |session| {
            if session.verdict().failed() > 0 {
                _ = first_failure.set(session.board().now());
            }
        });
        let ended = play(
            &shared,
            generation,
            Box::new(rehearsal),
            None,
            &self.interrupt,
        );
        let length = failed_at.get().map_or(cut, |&at| at.max(cut));
        (ended == Err(Halt::Stopped)).then_some(length)
    }
}
