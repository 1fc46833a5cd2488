//! How simulated time follows real time.

use std::time::Duration;

use crate::time::{Instant, Time};

const MIN_SPEED: f64 = 1e-4;
const MAX_SPEED: f64 = 1e3;
/// A source that falls further behind than this continues from where it is, and does not catch up.
pub const MAX_LAG: Duration = Duration::from_millis(250);

#[derive(Clone, Copy, Debug)]
pub struct Clock {
    /// A simulated time, and when it was.
    anchor: (Time, Instant),
    speed: f64,
    paused: bool,
}

impl Clock {
    pub fn new() -> Self {
        Self {
            anchor: (Time::ZERO, Instant::now()),
            speed: 1.0,
            paused: false,
        }
    }

    pub fn now(&self) -> Time {
        if self.paused {
            self.anchor.0
        } else {
            self.anchor.0 + self.simulated(self.anchor.1.elapsed())
        }
    }

    fn simulated(&self, real: Duration) -> Time {
        Time::from_secs(real.as_secs_f64() * self.speed)
    }

    /// The real time left until `at`. `None` if it will not come.
    pub fn until(&self, at: Time) -> Option<Duration> {
        let seconds = (at - self.now()).as_secs() / self.speed;
        let comes = !self.paused && at != Time::NEVER;
        comes.then(|| Duration::from_secs_f64(seconds.min(3600.0)))
    }

    pub fn set(&mut self, now: Time) {
        self.anchor = (now, Instant::now());
    }

    /// Goes back to `board_time` if it has run far ahead of that.
    pub fn limit_lag(&mut self, board_time: Time) {
        if self.now() - board_time > self.simulated(MAX_LAG) {
            self.set(board_time);
        }
    }

    pub fn speed(&self) -> f64 {
        self.speed
    }

    pub fn set_speed(&mut self, speed: f64) {
        self.set(self.now());
        if speed.is_finite() {
            self.speed = speed.clamp(MIN_SPEED, MAX_SPEED);
        }
    }

    pub fn is_paused(&self) -> bool {
        self.paused
    }

    pub fn set_paused(&mut self, paused: bool) {
        self.set(self.now());
        self.paused = paused;
    }
}
