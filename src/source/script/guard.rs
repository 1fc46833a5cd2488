//! Stops a script that loops without waiting, recurses or grows without end.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use parking_lot::Mutex;
use rhai::module_resolvers::DummyModuleResolver;
use rhai::{Dynamic, Engine, EvalAltResult, EvalContext, OptimizationLevel, Position};

use super::data_size::{self, DataSize};
use super::memory;
use super::prepare::MAX_NESTING;
use super::rehearsal::Rehearsal;
use crate::source::{Halt, Host};
use crate::time::{Instant, Time};

/// Work is counted in Rhai's operations, and the count restarts each time this much simulated time passes.
const WORK_RESET_INTERVAL: Time = Time::from_ms(1);
const MAX_WORK: u64 = 10_000_000;
/// For operations that are few and slow, such as copying a large array.
const MAX_REAL_TIME: Duration = Duration::from_secs(2);
/// A longer gap between two checks was the process suspended, or the machine asleep.
const MAX_CHECK_GAP: Duration = Duration::from_millis(500);
/// Replaces [`MAX_REAL_TIME`] where a rehearsal has already used that up.
const MAX_REPEATED_STALL: Duration = Duration::from_millis(200);
/// In operations. A check is also made when the last one is found to be [`MAX_CHECK_INTERVAL`] ago.
const CHECK_EVERY: u64 = 256;
const READ_CLOCK_EVERY: u64 = 16;
const MAX_CHECK_INTERVAL: Duration = Duration::from_millis(10);
/// A transaction that takes longer was held by a pause.
const MAX_SEND_TIME: Duration = Duration::from_millis(50);

const MAX_CALL_LEVELS: usize = 100;
/// Rhai counts several levels for a bracket, and one for each operator in a row.
const MAX_PARSER_LEVELS: usize = 8 * MAX_NESTING;
/// Calls multiply the depth of expressions.
const MAX_STACK_BYTES: usize = 32 << 20;

pub fn too_deep() -> String {
    format!("functions call each other more than {MAX_CALL_LEVELS} deep. Does the recursion end?")
}

pub fn failure(cause: impl ToString) -> Halt {
    Halt::Failed {
        message: cause.to_string(),
        line: None,
    }
}

/// The limits that Rhai keeps by itself. [`memory`] says why those on data are not among them.
pub fn limit(engine: &mut Engine) {
    engine
        .set_module_resolver(DummyModuleResolver::new())
        .disable_symbol("eval")
        // The optimiser works out constants with no limit on their size.
        .set_optimization_level(OptimizationLevel::None)
        .set_max_call_levels(MAX_CALL_LEVELS)
        .set_max_expr_depths(MAX_PARSER_LEVELS, MAX_PARSER_LEVELS);
}

fn stack_address() -> usize {
    let marker = 0_u8;
    (&raw const marker).addr()
}

/// The work since simulated time last moved.
struct WorkCount {
    began_at: Time,
    work_before: u64,
    real_time: Duration,
    checked: Instant,
}

pub struct Guard {
    host: Arc<dyn Host>,
    rehearsal: Rehearsal,
    /// Rhai's own count starts again in `parse_json`.
    operations: AtomicU64,
    /// What calls have cost, beyond their one operation.
    charged: AtomicU64,
    work_count: Mutex<WorkCount>,
    stack_start: usize,
    /// Variables that may still be read before the data is measured again.
    reads_left: AtomicU64,
    /// Much data is slow to measure, so the script then gets time for work of its own.
    next_weighing: Mutex<Instant>,
    /// It is kept because some of Rhai's functions ignore errors.
    stopped: OnceLock<(Halt, Position)>,
}

impl Guard {
    pub fn new(host: &Arc<dyn Host>, rehearsal: Rehearsal) -> Self {
        Self {
            host: host.clone(),
            rehearsal,
            operations: AtomicU64::new(0),
            charged: AtomicU64::new(0),
            work_count: Mutex::new(WorkCount {
                began_at: host.now(),
                work_before: 0,
                real_time: Duration::ZERO,
                checked: Instant::now(),
            }),
            stack_start: stack_address(),
            reads_left: AtomicU64::new(0),
            next_weighing: Mutex::new(Instant::now()),
            stopped: OnceLock::new(),
        }
    }

    pub fn watch(self: &Arc<Self>, engine: &mut Engine) {
        let guard = self.clone();
        engine.on_progress(move |_| {
            if let Err(halt) = guard.operate() {
                _ = guard.stop(halt, Position::NONE);
            }
            guard.stopped.get().map(|_| Dynamic::UNIT)
        });
        let guard = self.clone();
        // Rhai marks this hook as deprecated only to say that it may change.
        #[allow(deprecated)]
        engine.on_var(move |_, _, context| data_size::require(guard.fits(&context)).map(|()| None));
    }

    /// Ends the script permanently. The error is one that `try` cannot catch.
    pub fn stop(&self, halt: Halt, position: Position) -> Box<EvalAltResult> {
        _ = self.stopped.set((halt, position));
        EvalAltResult::ErrorTerminated(Dynamic::UNIT, position).into()
    }

    /// Why the script was first stopped, and where if that is known.
    pub fn stopped(&self) -> Option<(Halt, Position)> {
        self.stopped.get().cloned()
    }

    /// Counts a call that costs as much as this many operations.
    pub fn charge(&self, work: u64) -> Result<(), Halt> {
        let before = self.charged.fetch_add(work, Relaxed) + self.operations.load(Relaxed);
        if self.rehearsal.is_on() && self.rehearsal.is_over(before, self.host.now()) {
            return Err(Halt::Stopped);
        }
        Ok(())
    }

    /// Counts output, which a rehearsal throws away.
    pub fn charge_unless_rehearsing(&self, work: u64) {
        if !self.rehearsal.is_on() {
            self.charged.fetch_add(work, Relaxed);
        }
    }

    /// Sends transactions. The time for which a pause holds them is not the script's.
    pub fn sending<T>(&self, send: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let sent = send();
        if started.elapsed() > MAX_SEND_TIME {
            self.work_count.lock().checked = Instant::now();
        }
        sent
    }

    /// Comes before each of Rhai's operations.
    fn operate(&self) -> Result<(), Halt> {
        if memory::is_exceeded() {
            return Err(failure(data_size::TooLargeError));
        }
        let operations = self.operations.fetch_add(1, Relaxed);
        if !operations.is_multiple_of(READ_CLOCK_EVERY) {
            return Ok(());
        }
        if stack_address().abs_diff(self.stack_start) > MAX_STACK_BYTES {
            return Err(failure(
                "too much complexity: deep expressions are nested in deep recursion.",
            ));
        }
        if operations.is_multiple_of(CHECK_EVERY)
            || self.work_count.lock().checked.elapsed() > MAX_CHECK_INTERVAL
        {
            self.check(operations)?;
        }
        Ok(())
    }

    fn check(&self, operations: u64) -> Result<(), Halt> {
        let (work, now) = (operations + self.charged.load(Relaxed), self.host.now());
        memory::uncounted(|| self.host.wait_until(now))?;
        let mut work_count = self.work_count.lock();
        let checked = std::mem::replace(&mut work_count.checked, Instant::now());
        work_count.real_time += checked.elapsed().min(MAX_CHECK_GAP);
        if now - work_count.began_at >= WORK_RESET_INTERVAL {
            (work_count.began_at, work_count.work_before) = (now, work);
            work_count.real_time = Duration::ZERO;
        }
        let time_limit = if self.rehearsal.stalled_at() == Some(now) {
            MAX_REPEATED_STALL
        } else {
            MAX_REAL_TIME
        };
        if work - work_count.work_before > MAX_WORK || work_count.real_time > time_limit {
            self.rehearsal.note_stall(now);
            return Err(failure(
                "the script keeps going without a wait. Put `wait(10)` or `next_event()` in the loop.",
            ));
        }
        self.charge(0)
    }

    /// Comes before each read of a variable. All the data in reach is measured now and then.
    fn fits(&self, context: &EvalContext<'_, '_, '_, '_, '_, '_>) -> bool {
        if let left @ 1.. = self.reads_left.load(Relaxed) {
            self.reads_left.store(left - 1, Relaxed);
            return true;
        }
        // An uneven interval cannot match a loop's period.
        let interval = 40 + self.operations.load(Relaxed) % 41;
        self.reads_left.store(interval, Relaxed);
        let (started, mut next) = (Instant::now(), self.next_weighing.lock());
        if started < *next {
            return true;
        }
        let mut size = DataSize::default();
        let variables = context.scope().iter_raw().map(|variable| variable.2);
        let fits = (variables.chain(context.this_ptr())).all(|value| size.add(value));
        *next = started + started.elapsed() * 8;
        fits
    }
}
