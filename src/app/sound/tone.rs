//! The buzzer's samples. Each beep has its true length, however late the device asks for it.

use std::f32::consts::TAU;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};

pub const RATE_HZ: u32 = 48_000;
const VOLUME: f32 = 0.12;
/// A beep swells and fades over a millisecond, or it would click.
const VOLUME_STEP: f32 = VOLUME * 1000.0 / RATE_HZ as f32;
/// A longer pause is shortened when the sound is behind.
const LONGEST_KEPT_PAUSE: Duration = Duration::from_millis(100);

#[derive(Clone, Copy)]
pub struct Change {
    pub at: Instant,
    /// `None` is silence.
    pub pitch_hz: Option<u32>,
}

/// One channel, without end.
pub struct Tone {
    changes: Receiver<Change>,
    playing: Change,
    next: Option<Change>,
    /// The samples of `playing` so far.
    played: u64,
    /// In turns.
    phase: f32,
    phase_step: f32,
    volume: f32,
}

impl Tone {
    /// Silent from `at` on.
    pub fn new(at: Instant) -> (Self, Sender<Change>) {
        let (sender, changes) = crossbeam_channel::unbounded();
        let tone = Self {
            changes,
            playing: Change { at, pitch_hz: None },
            next: None,
            played: 0,
            phase: 0.0,
            phase_step: 0.0,
            volume: 0.0,
        };
        (tone, sender)
    }

    fn is_due(&self, next: &Change) -> bool {
        let length = match (next.at - self.playing.at, self.playing.pitch_hz) {
            (length, Some(_)) => length,
            (length, None) => length.min(LONGEST_KEPT_PAUSE),
        };
        self.played as f64 >= length.as_secs_f64() * f64::from(RATE_HZ)
    }
}

impl Iterator for Tone {
    type Item = f32;

    fn next(&mut self) -> Option<f32> {
        while let Some(next) = self.next.take().or_else(|| self.changes.try_recv().ok()) {
            if !self.is_due(&next) {
                self.next = Some(next);
                break;
            }
            (self.playing, self.played) = (next, 0);
        }
        self.played += 1;
        self.volume = match self.playing.pitch_hz {
            Some(hz) => {
                self.phase_step = hz as f32 / RATE_HZ as f32;
                (self.volume + VOLUME_STEP).min(VOLUME)
            }
            None => (self.volume - VOLUME_STEP).max(0.0),
        };
        self.phase = (self.phase + self.phase_step).fract();
        Some(self.volume * (self.phase * TAU).sin())
    }
}

#[test]
fn beeps_that_are_over_before_the_device_asks_keep_their_pitch_and_length() {
    let start = Instant::now();
    let (tone, changes) = Tone::new(start);
    for (ms, pitch_hz) in [
        (0, Some(1000)),
        (10, None),
        (5000, Some(2000)),
        (5050, None),
    ] {
        let at = start + Duration::from_millis(ms);
        changes.send(Change { at, pitch_hz }).unwrap();
    }
    let samples = Vec::from_iter(tone.take(48 * 300));
    let periods = |from_ms: usize, to_ms: usize| {
        let pairs = samples[from_ms * 48..to_ms * 48].windows(2);
        pairs.filter(|pair| pair[0] > 0.0 && pair[1] <= 0.0).count()
    };
    // Each goes on for the millisecond in which it fades.
    assert!((10..=12).contains(&periods(0, 12)));
    assert_eq!(periods(12, 110), 0);
    assert!((100..=103).contains(&periods(110, 162)));
    assert_eq!(periods(162, 300), 0);
}
