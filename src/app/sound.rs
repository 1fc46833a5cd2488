//! Plays the buzzer, on a thread of its own, so that no beep depends on a frame.

#[cfg_attr(
    any(windows, target_os = "macos", feature = "sound"),
    path = "sound/rodio.rs"
)]
#[cfg_attr(
    not(any(windows, target_os = "macos", feature = "sound")),
    path = "sound/pulse.rs"
)]
mod device;
mod tone;

use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use crate::runner::BuzzerWatch;
use device::Device;
use tone::{Change, Tone};

/// The device is closed after this long a silence, since an open one keeps a computer awake.
const IDLE_TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Default)]
pub struct Beeper(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    is_muted: bool,
    failure: Option<String>,
}

impl Beeper {
    /// Plays until the runner is gone.
    pub fn listen(&self, buzzer: BuzzerWatch) {
        let state = self.0.clone();
        let thread = std::thread::Builder::new().name("sound".to_owned());
        if let Err(error) = thread.spawn(move || play(buzzer, &state)) {
            self.0.lock().failure = Some(error.to_string());
        }
    }

    pub fn set_muted(&self, is_muted: bool) {
        self.0.lock().is_muted = is_muted;
    }

    /// Why the last beep could not be played.
    pub fn failure(&self) -> Option<String> {
        self.0.lock().failure.clone()
    }
}

fn play(mut buzzer: BuzzerWatch, state: &Mutex<State>) {
    let (mut output, mut last_hz, mut sounded) = (None, None, Instant::now());
    while let Some((at, pitch_hz)) = buzzer.wait(output.as_ref().map(|_| IDLE_TIMEOUT)) {
        let pitch_hz = pitch_hz.filter(|_| !state.lock().is_muted);
        if pitch_hz.is_some() {
            sounded = at;
            output.get_or_insert_with(|| {
                let (tone, changes) = Tone::new(at);
                let device = Device::open(tone);
                state.lock().failure = device.as_ref().err().map(ToString::to_string);
                (device.ok(), changes)
            });
        }
        if std::mem::replace(&mut last_hz, pitch_hz) != pitch_hz
            && let Some((Some(_), changes)) = &output
        {
            _ = changes.send(Change { at, pitch_hz });
        }
        output.take_if(|_| at - sounded >= IDLE_TIMEOUT);
    }
}
