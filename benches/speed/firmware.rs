//! The ATmega328P: its speed beside simavr's, what a circuit costs, its memory, and whether the
//! window keeps real time.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::live::{can_open_window, open, stat_seconds};
use crate::support::live::{Live, eventually};
use crate::support::{WorkDir, checkout};
use crate::{peak_megabytes, percentile};

const CLOCK_HZ: u64 = 16_000_000;
/// The image, the panel, and the simulated seconds. simavr runs a tenth as long.
const CASES: [(&str, &str, u64); 3] = [
    ("compute.elf", "tm1637", 30),
    ("microwave.elf", "microwave", 60),
    ("blink.elf", "tm1637", 60),
];

pub fn firmware() {
    let dir = WorkDir::new();
    let mut gcc = Command::new("avr-gcc");
    gcc.arg(checkout("benches/data/compute.c"));
    gcc.args(["-mmcu=atmega328p", "-Os", "-lm", "-o", "compute.elf"]);
    let sketch = |source: &str, image: &str| {
        let mut script = Command::new(checkout("tests/data/build-sketch"));
        succeeds(&dir, script.arg(checkout(source)).arg(image))
    };
    if !(succeeds(&dir, &mut gcc)
        && sketch("assets/firmware/microwave/microwave.ino", "microwave.elf")
        && sketch("benches/data/blink.ino", "blink.elf"))
    {
        return println!("  SKIPPED: it needs gcc-avr, avr-libc and arduino-core-avr");
    }
    speed(&dir);
    circuit(&dir);
    memory(&dir);
    real_time(&dir);
}

fn succeeds(dir: &WorkDir, command: &mut Command) -> bool {
    let command = command.current_dir(dir.path("")).stdout(Stdio::null());
    command.status().is_ok_and(|status| status.success())
}

/// By the processor time of the programs that `run` starts, so that other load matters less.
fn times_real_time(seconds: u64, mut run: impl FnMut()) -> f64 {
    // `cutime` and `cstime`.
    let used = || stat_seconds(std::process::id(), 15);
    let mut times = [(); 5].map(|()| {
        let before = used();
        run();
        Duration::from_secs_f64(used() - before)
    });
    seconds as f64 / percentile(&mut times, 50).as_secs_f64()
}

fn speed(dir: &WorkDir) {
    let mut cc = Command::new("cc");
    cc.arg(checkout("benches/data/simavr_speed.c"));
    cc.args(["-O2", "-lsimavr", "-lelf", "-o", "simavr"]);
    let has_simavr = succeeds(dir, &mut cc);
    for (image, panel, seconds) in CASES {
        let length = format!("{seconds}s");
        let ours = times_real_time(seconds, || {
            let args = ["--for", &length, "--allow", "no-traffic", "--deny-warnings"];
            let report = dir.report(&[&[panel, "--firmware", image][..], &args].concat());
            assert_eq!(report["time_ms"].as_f64(), Some(seconds as f64 * 1000.0));
        });
        print!("  {image}: {ours:.1} times real time; ");
        if !has_simavr {
            println!("SKIPPED the comparison, which needs libsimavr-dev");
            continue;
        }
        let mut simavr = Command::new(dir.path("simavr"));
        simavr.arg(image).stderr(Stdio::null());
        simavr.arg((seconds / 10 * CLOCK_HZ).to_string());
        let theirs = times_real_time(seconds / 10, || assert!(succeeds(dir, &mut simavr)));
        println!("simavr {theirs:.2}; {:.1} times as fast", ours / theirs);
    }
}

/// Each image on the microwave's panel, with ideal wires and with lines that take 0.3 µs to rise.
fn circuit(dir: &WorkDir) {
    let read = |name: &str| std::fs::read_to_string(checkout(name)).unwrap();
    let ideal = read("panels/microwave.ron");
    let fields = "circuit: Circuit(supply: 5.0, pull_up: 4700, capacitance: 100), chips:";
    dir.write("circuit.ron", ideal.replacen("chips:", fields, 1))
        .write("ideal.ron", ideal)
        .write("microwave.rhai", read("panels/microwave.rhai"));
    for (image, _, seconds) in CASES {
        let length = format!("{seconds}s");
        let [without, with] = ["ideal.ron", "circuit.ron"].map(|panel| {
            times_real_time(seconds, || {
                let report = dir.report(&[panel, "--firmware", image, "--for", &length]);
                assert_eq!(report["time_ms"].as_f64(), Some(seconds as f64 * 1000.0));
            })
        });
        let more = (without / with - 1.0) * 100.0;
        println!(
            "  {image}: {without:.1} times real time with ideal wires, {with:.1} with a circuit; \
             {more:+.1}% processor time"
        );
    }
}

fn memory(dir: &WorkDir) {
    let cook = "@1s !press ten-minutes\n@3s !release ten-minutes\n\
                @4s !press start\n@4.1s !release start";
    let args = "run microwave --firmware microwave.elf --scenario cook.bus --for 60min --json";
    let command = dir
        .write("cook.bus", cook)
        .command(&Vec::from_iter(args.split(' ')));
    let (live, mut peak) = (Live::start(command), 0.0);
    while let Some(megabytes) = peak_megabytes(live.id()) {
        peak = megabytes;
        std::thread::sleep(Duration::from_millis(20));
    }
    let report = live.finish().json();
    assert_eq!(report["time_ms"].as_f64(), Some(3_600_000.0));
    let transactions = &report["transactions"];
    println!("  an hour of cooking, with {transactions} transactions: peak {peak:.0} MB");
}

/// The window's scenario saves two pictures, ten simulated seconds apart.
fn real_time(dir: &WorkDir) {
    if !can_open_window() {
        return;
    }
    for image in ["microwave.elf", "compute.elf"] {
        let [first, second] = ["first", "second"].map(|name| format!("{image}.{name}.png"));
        let scenario = format!("@5s !screenshot {first}\n@15s !screenshot {second}");
        let args = ["microwave", "--firmware", image, "--scenario", "two.bus"];
        let _window = open(dir.write("two.bus", scenario), &args);
        let saved_at = |name: &str| eventually(|| dir.path(name).exists()).then(Instant::now);
        let (Some(start), Some(end)) = (saved_at(&first), saved_at(&second)) else {
            println!("  {image} in the window: FAILED to save its pictures within a minute each");
            continue;
        };
        println!("  {image} in the window: 10 s take {:.2?}", end - start);
    }
}
