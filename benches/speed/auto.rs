//! What it costs to work the panel out, against a replay on the right chip.

use std::io::Write;

use crate::offline::counting;
use crate::support::WorkDir;
use crate::{peak_megabytes, percentile, timed};

pub fn auto() {
    let (dir, wave) = (WorkDir::new(), counting(100_000, 500));
    // The third channel never changes, as most of an analyser's do not.
    dir.write("bus.vcd", wave.vcd(&["D0", "D1", "D2"]))
        .write("bus.sr", wave.sr(4 << 20));
    dir.report(&["tm1650", "--capture", "bus.sr", "--save", "bus.bus"]);
    for file in ["bus.vcd", "bus.sr", "bus.bus"] {
        let run = |panel| {
            let report = dir.report(&[panel, "--capture", file]);
            assert_eq!(report["displays"]["digits"], "9999");
        };
        // In turns, so that a change in the machine's load falls on both.
        let pairs = [(); 5].map(|()| ["tm1650", "auto"].map(|panel| timed(|| run(panel))));
        let [plain, auto] = [0, 1].map(|side| percentile(&mut pairs.map(|pair| pair[side]), 50));
        let ratio = auto.div_duration_f64(plain);
        println!("  {file}: {auto:.0?}; on the chip's bench {plain:.0?}; {ratio:.1} times as long");
    }
    for transactions in [100_000, 1_000_000] {
        write_long_capture(&dir, transactions).unwrap();
        match peak_of_run(&dir) {
            Some(peak) => println!("  {transactions} transactions: peak {peak:.0} MB"),
            None => println!("  SKIPPED the memory, which needs Linux"),
        }
    }
}

fn write_long_capture(dir: &WorkDir, transactions: usize) -> std::io::Result<()> {
    let wave = counting(10_000, 0);
    let mut file = std::io::BufWriter::new(std::fs::File::create(dir.path("long.vcd"))?);
    let wires = "$var wire 1 ! D0 $end $var wire 1 + D1 $end";
    writeln!(file, "$timescale 1us $end {wires} $enddefinitions $end")?;
    for round in 0..transactions / 10_000 {
        for (us, levels) in wave.changes() {
            let at = round * wave.samples.len() + us;
            writeln!(file, "#{at} {}! {}+", levels & 1, levels >> 1 & 1)?;
        }
    }
    file.flush()
}

/// The last peak that the kernel gave before the run ended.
fn peak_of_run(dir: &WorkDir) -> Option<f64> {
    let mut command = dir.command(&["run", "auto", "--capture", "long.vcd"]);
    let silent = std::process::Stdio::null;
    let mut child = command.stdout(silent()).stderr(silent()).spawn().unwrap();
    let mut peak = None;
    while child.try_wait().unwrap().is_none() {
        peak = peak_megabytes(child.id()).or(peak);
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    assert!(child.wait().unwrap().success());
    peak
}
