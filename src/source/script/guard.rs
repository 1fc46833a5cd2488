//! Stops a script that loops without waiting, recurses or grows without end.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use rhai::module_resolvers::DummyModuleResolver;
use rhai::{Dynamic, Engine, EvalAltResult, EvalContext, FnPtr, Position};

use crate::source::{Halt, Host};
use crate::time::Time;

/// Work is counted in Rhai's operations, and forgiven each time this much simulated time passes.
const BREATHER: Time = Time::from_ms(1);
const MOST_WORK: u64 = 10_000_000;
/// For operations that are few and slow, such as copying a large array.
const LONGEST_WORK: Duration = Duration::from_secs(2);
/// A longer gap between two checks was a pause, or the machine asleep.
const LONGEST_CHECK: Duration = Duration::from_millis(250);
const REHEARSAL_WORK: u64 = 3_000_000;
const CHECK_EVERY: u64 = 128;

const MOST_CALL_LEVELS: usize = 100;
const MOST_EXPRESSION_LEVELS: usize = 256;
const MOST_DATA_LEVELS: usize = 64;
const MOST_ITEMS: usize = 100_000;
const LONGEST_STRING: usize = 1 << 20;
const MOST_BYTES: usize = 16 << 20;

pub fn too_deep() -> String {
    format!("functions call each other more than {MOST_CALL_LEVELS} deep. Does the recursion end?")
}

pub fn too_large() -> String {
    format!(
        "the script's data keeps growing. The limits are {MOST_ITEMS} items in an array or map, \
         {} MiB in a string, {MOST_DATA_LEVELS} levels of nesting and {} MiB in all.",
        LONGEST_STRING >> 20,
        MOST_BYTES >> 20
    )
}

/// An error that `try` cannot catch.
pub fn terminate(halt: Halt) -> Box<EvalAltResult> {
    EvalAltResult::ErrorTerminated(Dynamic::from(halt), Position::NONE).into()
}

pub fn failure(message: impl Into<String>) -> Halt {
    Halt::Failed {
        message: message.into(),
        line: None,
    }
}

/// The limits that Rhai keeps by itself.
pub fn limit(engine: &mut Engine) {
    engine
        .set_module_resolver(DummyModuleResolver::new())
        .disable_symbol("eval")
        .set_max_call_levels(MOST_CALL_LEVELS)
        .set_max_expr_depths(MOST_EXPRESSION_LEVELS, MOST_EXPRESSION_LEVELS)
        .set_max_array_size(MOST_ITEMS)
        .set_max_map_size(MOST_ITEMS)
        .set_max_string_size(LONGEST_STRING);
}

/// The work since simulated time last moved.
struct Stretch {
    began_at: Time,
    work_before: u64,
    wall_time: Duration,
    checked: Instant,
}

pub struct Guard {
    host: Arc<dyn Host>,
    most_work_in_all: u64,
    /// What calls have cost, beyond their one operation.
    charged: AtomicU64,
    stretch: Mutex<Stretch>,
    /// Variables that may still be read before the data is weighed again.
    reads_left: AtomicU64,
    /// Much data is slow to weigh, so the script then gets time for work of its own.
    next_weighing: Mutex<Instant>,
}

impl Guard {
    pub fn new(host: &Arc<dyn Host>, is_rehearsal: bool) -> Self {
        Self {
            host: host.clone(),
            most_work_in_all: if is_rehearsal {
                REHEARSAL_WORK
            } else {
                u64::MAX
            },
            charged: AtomicU64::new(0),
            stretch: Mutex::new(Stretch {
                began_at: host.now(),
                work_before: 0,
                wall_time: Duration::ZERO,
                checked: Instant::now(),
            }),
            reads_left: AtomicU64::new(0),
            next_weighing: Mutex::new(Instant::now()),
        }
    }

    pub fn watch(self: &Arc<Self>, engine: &mut Engine) {
        limit(engine);
        let guard = self.clone();
        engine.on_progress(move |operations| {
            let due = operations % CHECK_EVERY == 0;
            due.then(|| guard.check(operations).err().map(Dynamic::from))?
        });
        let guard = self.clone();
        // Rhai marks this hook as deprecated only to say that it may change.
        #[allow(deprecated)]
        engine.on_var(move |_, _, context| match guard.is_too_large(&context) {
            true => Err(EvalAltResult::ErrorDataTooLarge(String::new(), Position::NONE).into()),
            false => Ok(None),
        });
    }

    /// Counts a call that costs as much as this many operations.
    pub fn charge(&self, work: u64) -> Result<(), Halt> {
        match self.charged.fetch_add(work, Relaxed) > self.most_work_in_all {
            true => Err(Halt::Stopped),
            false => Ok(()),
        }
    }

    /// Counts output, which a rehearsal throws away.
    pub fn charge_unless_rehearsing(&self, work: u64) {
        if self.most_work_in_all == u64::MAX {
            self.charged.fetch_add(work, Relaxed);
        }
    }

    fn check(&self, operations: u64) -> Result<(), Halt> {
        let (work, now) = (operations + self.charged.load(Relaxed), self.host.now());
        self.host.wait_until(now)?;
        let mut stretch = self.stretch.lock();
        let checked = std::mem::replace(&mut stretch.checked, Instant::now());
        stretch.wall_time += checked.elapsed().min(LONGEST_CHECK);
        if now - stretch.began_at >= BREATHER {
            (stretch.began_at, stretch.work_before) = (now, work);
            stretch.wall_time = Duration::ZERO;
        }
        if work - stretch.work_before > MOST_WORK || stretch.wall_time > LONGEST_WORK {
            return Err(failure(
                "the script keeps going without a wait. Put `wait(10)` or `next_event()` in the loop.",
            ));
        }
        match work > self.most_work_in_all {
            true => Err(Halt::Stopped),
            false => Ok(()),
        }
    }

    /// Rhai's own limits miss a map that grows by indexing, so all the data is weighed now and then.
    fn is_too_large(&self, context: &EvalContext<'_, '_, '_, '_, '_, '_>) -> bool {
        if let left @ 1.. = self.reads_left.load(Relaxed) {
            self.reads_left.store(left - 1, Relaxed);
            return false;
        }
        // An uneven interval cannot fall into step with a loop.
        let interval = 40 + self.charged.fetch_add(1, Relaxed) % 41;
        self.reads_left.store(interval, Relaxed);
        let (started, mut next) = (Instant::now(), self.next_weighing.lock());
        if started < *next {
            return false;
        }
        let mut scales = Scales::default();
        let variables = context.scope().iter_raw().map(|variable| variable.2);
        let fits = (variables.chain(context.this_ptr())).all(|value| scales.add(value, 0));
        *next = started + (started.elapsed() * 3).min(Duration::from_millis(20));
        !fits
    }
}

#[derive(Default)]
struct Scales {
    bytes: usize,
    /// Variables that closures share can form rings.
    shared: HashSet<usize>,
}

impl Scales {
    /// Gives false once there is too much.
    fn add(&mut self, value: &Dynamic, level: usize) -> bool {
        self.bytes += size_of::<Dynamic>();
        let deeper = level + 1;
        if level > MOST_DATA_LEVELS || self.bytes > MOST_BYTES {
            false
        } else if value.is_shared() {
            value.read_lock::<Dynamic>().is_none_or(|inner| {
                !self.shared.insert(std::ptr::from_ref(&*inner).addr()) || self.add(&inner, deeper)
            })
        } else if let Ok(array) = value.as_array_ref() {
            array.iter().all(|item| self.add(item, deeper))
        } else if let Ok(map) = value.as_map_ref() {
            self.bytes += map.keys().map(|key| 32 + key.len()).sum::<usize>();
            map.len() <= MOST_ITEMS && map.values().all(|item| self.add(item, deeper))
        } else if let Some(closure) = value.read_lock::<FnPtr>() {
            closure.curry().iter().all(|item| self.add(item, deeper))
        } else {
            self.bytes += value.as_immutable_string_ref().map_or(0, |text| text.len());
            self.bytes += value.as_blob_ref().map_or(0, |blob| blob.len());
            true
        }
    }
}
