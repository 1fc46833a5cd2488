//! What runs as fast as it can: captures, scripts and pictures.

use std::process::{Command, Stdio};

use crate::support::WorkDir;
use crate::support::wave::{Style, Wave};
use crate::{median_of_five, percentile, timed};

const FONT: [u8; 10] = [0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x07, 0x7F, 0x6F];

/// A TM1650 that counts: four digits, the control byte, and a pause.
pub fn counting(transactions: usize, pause_us: usize) -> Wave {
    let mut wave = Wave::new(Style::I2c);
    for count in 0..transactions / 5 {
        for (address, place) in [(0x68, 1000), (0x6A, 100), (0x6C, 10), (0x6E, 1)] {
            wave.frame(&[address, FONT[count / place % 10]]);
        }
        wave.frame(&[0x48, 0x01]);
        wave.idle(pause_us);
    }
    wave
}

pub fn replay() {
    let (dir, wave) = (WorkDir::new(), counting(100_000, 500));
    dir.write("bus.vcd", wave.vcd(&["CLK", "DIO"]))
        .write("bus.sr", wave.sr(4 << 20));
    for file in ["bus.vcd", "bus.sr"] {
        let run = || {
            assert_eq!(
                dir.report(&["tm1650", "--capture", file])["transactions"],
                100_000
            )
        };
        // A shared machine's speed varies, so this is measured for about as long as sigrok-cli runs.
        let ours = percentile(&mut [(); 75].map(|()| timed(run)), 50);
        let mut sigrok = Command::new("sigrok-cli");
        sigrok.arg("-i").arg(dir.path(file)).args([
            "-P",
            "i2c:scl=CLK:sda=DIO",
            "-A",
            "i2c=data-write",
        ]);
        let mut ran = false;
        let theirs = timed(|| {
            ran = sigrok
                .stdout(Stdio::null())
                .status()
                .is_ok_and(|status| status.success())
        });
        if ran {
            println!(
                "  {file}: {ours:.0?}; sigrok-cli {theirs:.1?}; {:.0} times as fast",
                theirs.div_duration_f64(ours)
            )
        } else {
            println!("  {file}: {ours:.0?}; SKIPPED the comparison, which needs sigrok-cli")
        }
    }
    let idle = format!("{}#86400000000\n", counting(5, 0).vcd(&["CLK", "DIO"]));
    let dir = dir.write("idle.vcd", idle);
    println!(
        "  an idle day: {:.1?}",
        median_of_five(|| _ = dir.report(&["tm1650", "--capture", "idle.vcd"]))
    );
}

pub fn script() {
    let dir = WorkDir::new();
    dir.write(
        "cook.bus",
        "!press ten-minutes\n@100ms !release ten-minutes\n!press start\n@200ms !release start",
    );
    let time = median_of_five(|| {
        _ = dir.report(&["microwave", "--scenario", "cook.bus", "--for", "10min"])
    });
    println!(
        "  ten minutes of cooking: {time:.0?}, {:.0} times real time",
        600.0 / time.as_secs_f64()
    );
}

pub fn compose() {
    for (name, mut times) in faceplate::time_composing(200).unwrap() {
        let [median, worst] = [50, 99].map(|percent| percentile(&mut times, percent));
        println!("  {name}: median {median:.2?}, 99th percentile {worst:.2?}");
    }
}
