//! The figures in docs/performance.md. `cargo bench` measures them all, and `cargo bench -- replay`
//! only those under one heading. Those of the window need a display, xdotool and ImageMagick.

mod auto;
#[cfg(target_os = "linux")]
mod firmware;
#[cfg(target_os = "linux")]
mod live;
mod offline;
#[allow(dead_code)]
#[path = "../../tests/it"]
mod it {
    pub mod support;
}

use it::support;
use std::time::{Duration, Instant};

fn main() {
    let wanted = std::env::args()
        .skip(1)
        .find(|argument| !argument.starts_with('-'));
    let parts: &[(&str, fn())] = &[
        ("replay", offline::replay),
        ("auto", auto::auto),
        ("script", offline::script),
        ("compose", offline::compose),
        #[cfg(target_os = "linux")]
        ("memory", live::memory),
        #[cfg(target_os = "linux")]
        ("link", live::link),
        #[cfg(target_os = "linux")]
        ("window", live::window),
        #[cfg(target_os = "linux")]
        ("firmware", firmware::firmware),
    ];
    for (name, measure) in parts {
        if wanted.as_deref().is_none_or(|wanted| wanted == *name) {
            println!("\n{name}");
            measure();
        }
    }
}

fn timed(work: impl FnOnce()) -> Duration {
    let started = Instant::now();
    work();
    started.elapsed()
}

/// The time that `percent` of them do not exceed.
fn percentile(times: &mut [Duration], percent: usize) -> Duration {
    times.sort_unstable();
    times[(times.len() - 1) * percent / 100]
}

/// `None` once the process has ended, and where the system does not say.
fn peak_megabytes(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kib = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(kib.parse::<f64>().ok()? * 1024.0 / 1e6)
}

fn median_of_five(mut work: impl FnMut()) -> Duration {
    percentile(&mut [(); 5].map(|()| timed(&mut work)), 50)
}
