//! What is measured while it runs: memory, a link, and the window.

use std::io::{BufRead, BufReader, Write};
use std::process::Command;
use std::time::Duration;

use crate::offline::counting;
use crate::support::WorkDir;
use crate::support::live::{Live, Pty, eventually};
use crate::{peak_megabytes, percentile, timed};

/// The sum of a user time and the system time that follows it, from a process's `stat`.
pub fn stat_seconds(process: u32, first_field: usize) -> f64 {
    let stat = std::fs::read_to_string(format!("/proc/{process}/stat")).unwrap();
    let ticks = stat
        .split(' ')
        .skip(first_field)
        .take(2)
        .map(|field| field.parse::<f64>().unwrap());
    ticks.sum::<f64>() / 100.0
}

fn processor_seconds(live: &Live) -> f64 {
    stat_seconds(live.id(), 13)
}

pub fn memory() {
    let (dir, wave) = (WorkDir::new(), counting(10_000, 0));
    let mut live = Live::start(dir.command(&["run", "tm1650", "--capture", "-"]));
    let mut pipe = std::io::BufWriter::new(live.stdin());
    writeln!(
        pipe,
        "$timescale 1us $end $var wire 1 ! CLK $end $var wire 1 + DIO $end $enddefinitions $end"
    )
    .unwrap();
    for round in 0..200 {
        for (us, levels) in wave.changes() {
            writeln!(
                pipe,
                "#{} {}! {}+",
                round * wave.samples.len() + us,
                levels & 1,
                levels >> 1 & 1
            )
            .unwrap();
        }
        if round == 9 || round == 199 {
            println!(
                "  after {} transactions: peak {:.0} MB",
                (round + 1) * 10_000,
                peak_megabytes(live.id()).unwrap()
            );
        }
    }
}

/// A key read after each of some lines.
fn time_reads(pty: &Pty, before: impl Fn(usize) -> String) -> String {
    let mut answers = BufReader::new(&pty.0).lines();
    let mut read = |text: &str| {
        (&pty.0).write_all(text.as_bytes()).unwrap();
        std::thread::sleep(Duration::from_millis(1));
        timed(|| {
            (&pty.0).write_all(b"[0x42 r]\n").unwrap();
            assert_eq!(answers.next().unwrap().unwrap(), "= 0xFF");
        })
    };
    let mut times = Vec::from_iter((0..3000).map(|count| read(&before(count))));
    let [median, worst] = [50, 99].map(|percent| percentile(&mut times, percent));
    format!("median {median:.0?}, 99th percentile {worst:.0?}")
}

/// Gives the megabytes a second, and the transactions sent.
fn flood(pty: &mut Pty, megabytes: usize) -> (f64, usize) {
    let block = "[0xC0 0x06 0x5B 0x4F 0x66]\n[0xC0 0x3F 0x06 0x5B 0x4F]\n".repeat(1000);
    let blocks = megabytes * 1_000_000 / block.len();
    let time = timed(|| {
        (0..blocks).for_each(|_| pty.send(&block));
        pty.send("[0x42 r]\n");
        pty.line();
    });
    (megabytes as f64 / time.as_secs_f64(), blocks * 2000 + 1)
}

pub fn link() {
    let dir = WorkDir::new();
    let mut pty = Pty::plug_in(&dir.path("port"));
    let mut live = Live::start(dir.command(&["run", "microwave", "--json", "--serial", "port"]));
    live.wait_for("connected");
    println!("  a key read: {}", time_reads(&pty, |_| String::new()));
    let (rate, sent) = flood(&mut pty, 30);
    let lost = sent as u64 + 3000 - live.interrupt().json()["transactions"].as_u64().unwrap();
    println!(
        "  bus text: {rate:.1} MB/s, {:.0} times a 3 Mbaud link; {lost} lost",
        rate / 0.3
    );
}

fn output_of(program: &str, args: &[&str]) -> String {
    let output = Command::new(program).args(args).output();
    output.map_or(String::new(), |output| {
        String::from_utf8_lossy(&output.stdout).trim().to_owned()
    })
}

/// The window, how long it took to appear, and how long until the steel of the panel had too.
pub fn open(dir: &WorkDir, args: &[&str]) -> (Live, Duration, Duration) {
    let mut command = dir.command(args);
    command
        .env("DISPLAY", std::env::var("DISPLAY").unwrap())
        .env("XDG_DATA_HOME", dir.path("data"));
    let (mut live, mut id) = (None, String::new());
    let appeared = timed(|| {
        let pid = live.insert(Live::start(command)).id().to_string();
        assert!(eventually(|| {
            std::thread::sleep(Duration::from_millis(10));
            id = output_of("xdotool", &["search", "--onlyvisible", "--pid", &pid]);
            !id.is_empty()
        }));
    });
    let light = || {
        output_of(
            "import",
            &[
                "-window",
                &id,
                "-crop",
                "1x300+60+150",
                "-format",
                "%[fx:maxima>0.5]",
                "info:",
            ],
        )
    };
    let drawn = timed(|| assert!(eventually(|| light() == "1")));
    (live.unwrap(), appeared, appeared + drawn)
}

/// Says so if it cannot.
pub fn can_open_window() -> bool {
    let is_missing = output_of("xdotool", &["getdisplaygeometry"]).is_empty()
        || output_of("import", &["-version"]).is_empty();
    if is_missing {
        println!("  SKIPPED the window: it needs an X display, xdotool and ImageMagick");
    }
    !is_missing
}

pub fn window() {
    if !can_open_window() {
        return;
    }
    let dir = WorkDir::new();
    let (mut appeared, mut drawn): (Vec<_>, Vec<_>) = (0..5)
        .map(|_| open(&dir, &[]))
        .map(|times| (times.1, times.2))
        .unzip();
    println!(
        "  first frame: {:.0?}; with the panel: {:.0?}",
        percentile(&mut appeared, 50),
        percentile(&mut drawn, 50)
    );

    let (live, ..) = open(&dir, &[]);
    std::thread::sleep(Duration::from_secs(2));
    let before = processor_seconds(&live);
    std::thread::sleep(Duration::from_secs(10));
    println!(
        "  still, with its script polling: {:.1}% of a core",
        (processor_seconds(&live) - before) * 10.0
    );
    drop(live);

    let mut pty = Pty::plug_in(&dir.path("port"));
    let (live, ..) = open(&dir, &["microwave", "--serial", "port"]);
    let changing = |count: usize| format!("[0xC0 {:#04x}:6] [0x8F]\n", count % 256);
    println!(
        "  a key read while it redraws flat out: {}",
        time_reads(&pty, changing)
    );
    for round in 1..=2 {
        let rate = flood(&mut pty, 60).0;
        println!(
            "  bus text: {rate:.1} MB/s; peak {:.0} MB after {} MB of it",
            peak_megabytes(live.id()).unwrap(),
            round * 60
        );
    }
}
