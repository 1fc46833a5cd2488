//! Pins in bus text, and host builds under `--exec`.

use std::fmt::Write;

use serde_json::json;

use crate::support::{RunOutput, WorkDir, checkout, codes, fixture};

/// What shows 1234 on the timer.
#[cfg(unix)]
const SHOW_1234: &str = "[0x40] [0xC0 0x06 0x5B 0x4F 0x66 0x00 0x00] [0x8F]";

/// A two-wire transaction, least significant bit first, with DIO read in each clock.
fn two_wire(bytes: &[u8], half_period: &str) -> String {
    let set = |line, level| format!("!pin {line} {level}\n!wait {half_period}\n");
    let mut text = set("DIO", "0");
    for (&byte, bit) in bytes
        .iter()
        .flat_map(|byte| (0..9).map(move |bit| (byte, bit)))
    {
        let level = ["0", "z"][(usize::from(byte) | 0x100) >> bit & 1];
        text += &[set("CLK", "0"), set("DIO", level), set("CLK", "1")].concat();
        text += "!read DIO\n";
    }
    text + &*[
        set("CLK", "0"),
        set("DIO", "0"),
        set("CLK", "1"),
        set("DIO", "z"),
    ]
    .concat()
}

/// A transaction with a strobe, least significant bit first.
fn strobed([stb, clk, dio]: [&str; 3], bytes: &[u8]) -> String {
    let mut text = format!("!pin {stb} 0\n!wait 2us\n");
    for byte in bytes {
        for bit in (0..8).map(|bit| byte >> bit & 1) {
            _ = writeln!(
                text,
                "!pin {clk} 0\n!pin {dio} {bit}\n!wait 2us\n!pin {clk} 1\n!wait 2us"
            );
        }
    }
    text + &*format!("!pin {stb} 1\n!wait 2us\n")
}

fn show_1234(half_period: &str) -> String {
    let frames: [&[u8]; 3] = [&[0x40], &[0xC0, 0x06, 0x5B, 0x4F, 0x66, 0, 0], &[0x8F]];
    frames.map(|bytes| two_wire(bytes, half_period)).concat()
}

#[test]
fn pins_work_in_a_file_and_in_a_scenario_and_their_timing_is_checked() {
    let (folder, timer) = (WorkDir::new(), fixture("timer.ron"));
    folder.write("good.bus", show_1234("5us"));
    folder.write("fast.bus", show_1234("50ns"));
    for flag in ["--capture", "--scenario"] {
        let report = folder.report(&[&timer, flag, "good.bus", "--deny-warnings"]);
        assert_eq!(report["displays"]["time"], "1234", "{flag}");
        let report = folder.report(&[&timer, flag, "fast.bus"]);
        assert!(
            codes(&report)
                .iter()
                .any(|code| code.starts_with("timing-")),
            "{report}"
        );
    }
}

#[test]
fn the_saved_waveform_has_the_edges_that_were_driven() {
    let (folder, timer) = (WorkDir::new(), fixture("timer.ron"));
    let decode = |name| folder.run(&["decode", &timer, "--capture", name]).stdout;
    folder.write("later.bus", format!("!wait 1us\n{}", show_1234("7us")));
    folder.write("at-zero.bus", show_1234("7us"));
    assert_eq!(decode("later.bus").lines().count(), 3);
    for name in ["later.bus", "at-zero.bus"] {
        folder.report(&[&timer, "--capture", name, "--save", "out.vcd"]);
        assert_eq!(decode("out.vcd"), decode("later.bus"), "{name}");
    }
}

#[test]
fn chips_share_a_line_until_their_own_is_driven() {
    let panel = |host: &str| {
        format!(
            r#"Panel(format: 1, name: "Two", size: (50, 50), {host} parts: [],
               chips: [Chip(id: "u1", model: "tm1638"), Chip(id: "u2", model: "tm1638")])"#
        )
    };
    let host = r#"host: Host(pins: {"CLK": "D2", "DIO": "D3", "u1.STB": "D4", "u2.STB": "D5"}),"#;
    for (host, first, second) in [
        ("", ["u1.STB", "CLK", "DIO"], ["u2.STB", "CLK", "DIO"]),
        ("", ["STB", "CLK", "DIO"], ["u2.STB", "u2.CLK", "u2.DIO"]),
        (
            host,
            ["host.D4", "u2.CLK", "DIO"],
            ["host.PD5", "host.D2", "u1.DIO"],
        ),
    ] {
        let folder = WorkDir::new();
        let text = [(first, 0x11), (second, 0x22)]
            .map(|(lines, value)| strobed(lines, &[0x40]) + &*strobed(lines, &[0xC0, value]));
        folder
            .write("two.ron", panel(host))
            .write("in.bus", text.concat());
        let report = folder.report(&["two.ron", "--capture", "in.bus"]);
        let ram = [0, 1].map(|chip| report["chips"][chip]["ram"][0].clone());
        assert_eq!(ram, [json!(0x11), json!(0x22)], "{second:?}");
        assert_eq!(report["transactions"], 4);
    }
}

/// A key, an LED and a buzzer on pins of the host.
const HOST_PARTS: &str = r#"Panel(format: 1, name: "Parts", size: (50, 50),
    chips: [Chip(id: "u1", model: "tm1637")],
    parts: [
        Key(id: "go", at: (10, 10), pins: ("host.D4", "GND")),
        Led(id: "lamp", at: (30, 30), color: "red", pins: ("host.D13", "GND")),
        Buzzer(id: "beeper", at: (10, 40), pin: "host.D8"),
    ])"#;

#[test]
fn host_pins_light_an_led_and_sound_a_tone_that_ends_by_itself() {
    let folder = WorkDir::new();
    let tone = "!pin host.D8 1\n!wait 250us\n!pin host.D8 0\n!wait 250us\n".repeat(100);
    let text = format!(
        "!pin host.D13 1\n!expect lamp on\n{tone}!expect beeper on\n!until beeper off 10ms\n\
         !pin host.PB5 z\n!expect lamp off"
    );
    folder.write("parts.ron", HOST_PARTS).write("in.bus", text);
    for flag in ["--capture", "--scenario"] {
        let ran = folder.run(&["run", "parts.ron", flag, "in.bus", "--save", "out.bus"]);
        assert!(ran.stdout.contains("passed: 4 of 4"), "{ran:?}");
        assert!(String::from_utf8_lossy(&folder.read("out.bus")).contains("2000 Hz"));
    }
}

#[test]
fn a_pin_or_a_send_that_cannot_be_played_is_named() {
    let (folder, timer) = (WorkDir::new(), fixture("timer.ron"));
    for (line, cause) in [
        ("!pin CLX 0", "not a line of the bus"),
        ("!pin STB 0", "has no STB"),
        ("!pin u2.CLK 0", "no chip `u2`"),
        ("!pin host.D99 1", "D99"),
        ("!pin CLK 2", "is written like this"),
        ("!read", "!read DIO"),
        ("!send 42", "in quotes"),
        ("!send \"42\\n\"", "needs --firmware"),
    ] {
        folder.write("in.bus", format!("[0x40]\n{line}\n"));
        let ran = folder.run(&["run", &timer, "--scenario", "in.bus"]);
        ran.fails(2, &["in.bus:2", cause]);
        let report = folder.report(&[&timer, "--capture", "in.bus"]);
        let message = report["diagnostics"].to_string();
        assert!(
            message.contains("bad-line") && message.contains(cause),
            "{message}"
        );
    }
}

#[test]
fn a_send_reaches_the_uart_of_firmware_and_the_pins_stay_its_own() {
    // From the ATmega328P's instruction set: RXEN and TXEN, then echo each byte.
    let words: [u16; 14] = [
        0xE108, 0x9300, 0x00C1, 0x9100, 0x00C0, 0xFF07, 0xCFFC, 0x9100, 0x00C6, 0x9300, 0x00C6,
        0xCFF7, 0, 0,
    ];
    let mut record = vec![28, 0, 0, 0];
    record.extend(words.iter().flat_map(|word| word.to_le_bytes()));
    record.push(
        record
            .iter()
            .fold(0_u8, |sum, &byte| sum.wrapping_sub(byte)),
    );
    let hex = String::from_iter(record.iter().map(|byte| format!("{byte:02X}")));
    let (folder, timer) = (WorkDir::new(), fixture("timer.ron"));
    folder.write("echo.hex", format!(":{hex}\n:00000001FF\n"));
    let args = [
        &timer,
        "--firmware",
        "echo.hex",
        "--scenario",
        "s.bus",
        "--for",
        "20ms",
    ];
    folder.write("s.bus", r#"@5ms !send "4#2\n\x41\n""#);
    assert_eq!(folder.report(&args)["log"], json!(["4#2", "A"]));
    folder.write("s.bus", "!pin CLK 0");
    let ran = folder.run(&[&["run"], &args[..]].concat());
    ran.fails(2, &["s.bus:1", "The firmware drives the pins"]);
}

#[test]
fn a_command_that_cannot_start_is_unusable() {
    let folder = WorkDir::new();
    folder.write("firmware-1", "");
    for (command, cause) in [
        ("", "name a program"),
        ("a 'b", "quote"),
        ("make && ./a", "needs a shell"),
        ("no-such-program-1", "there is no program"),
        ("firmware-1", "./firmware-1"),
        ("./firmware-1", "cannot be run"),
    ] {
        folder
            .run(&["run", "tm1637", "--exec", command])
            .fails(2, &[cause]);
    }
}

#[test]
fn the_header_and_the_module_come_out_of_the_binary_and_replace_no_edits() {
    let folder = WorkDir::new();
    for _ in 0..2 {
        assert_eq!(folder.run(&["host-files"]).code, Some(0));
    }
    for name in ["faceplate.h", "faceplate.py"] {
        let own = std::fs::read(checkout("assets/firmware").join(name)).unwrap();
        assert_eq!(folder.read(name), own);
    }
    folder.write("faceplate.py", "# mine");
    folder
        .run(&["host-files"])
        .fails(2, &["faceplate.py", "will not write"]);
    assert_eq!(folder.read("faceplate.py"), b"# mine");
}

#[cfg(unix)]
mod programs {
    use super::*;

    /// Runs a shell script as the timer's host build.
    fn run(folder: &WorkDir, script: &str, args: &[&str]) -> RunOutput {
        folder.write("host.sh", script);
        let timer = fixture("timer.ron");
        folder.run(&[&["run", &timer, "--json", "--exec", "sh host.sh"], args].concat())
    }

    fn compile(folder: &WorkDir, sources: &[&str]) {
        let mut command = std::process::Command::new("cc");
        command.args([
            "-std=c99",
            "-Wall",
            "-Wextra",
            "-pedantic",
            "-Werror",
            "-o",
            "host",
            "-I",
        ]);
        command.arg(checkout("assets/firmware")).args(sources);
        assert!(
            command
                .current_dir(folder.path(""))
                .status()
                .unwrap()
                .success()
        );
    }

    #[test]
    fn the_chip_acknowledges_and_answers_on_the_pins() {
        let folder = WorkDir::new();
        folder.write("read.bus", two_wire(&[0x42, 0xFF], "5us"));
        folder.write("s.bus", "!press start");
        let script = "echo '!wait 100ms'; cat read.bus; head -n 17 | tr -d '\n' | sed 's/= 0x0//g'";
        let report = run(&folder, script, &["--scenario", "s.bus"]).json();
        // 0x42, its acknowledge, and the datasheet's code for K2 and KS3.
        assert_eq!(report["log"], json!(["01000010010110111"]));
    }

    #[test]
    fn the_run_ends_when_the_program_does() {
        let folder = WorkDir::new();
        let script = format!("echo '{SHOW_1234}'; echo '!wait 90s'; printf '!log [0x40]'");
        for args in [&[][..], &["--for", "1h"]] {
            let report = run(&folder, &script, args).json();
            assert_eq!(
                (&report["time_ms"], &report["passed"]),
                (&json!(90_000.0), &json!(true))
            );
            assert_eq!(
                (&report["log"], &report["transactions"]),
                (&json!(["[0x40]"]), &json!(3))
            );
        }
        assert_eq!(
            run(&folder, &script, &["--for", "2s"]).json()["time_ms"],
            2000.0
        );
        folder.write(
            "s.bus",
            "@90s !expect time \"1234\"\n@91s !expect time \"1234\"",
        );
        let ran = run(&folder, &script, &["--scenario", "s.bus"]);
        ran.fails(1, &["ended after 90s", "s.bus:2"]);
        assert_eq!(ran.json()["failures"].as_array().unwrap().len(), 1);
    }

    #[test]
    fn a_program_that_never_ends_is_cut_after_its_scenario() {
        let folder = WorkDir::new();
        folder.write("s.bus", "@30h !expect time \"1234\"");
        let script = format!("echo '{SHOW_1234}'; yes '!wait 1min'");
        let ran = run(&folder, &script, &["--scenario", "s.bus"]);
        ran.fails(0, &["the program does not seem to end"]);
        assert_eq!(ran.json()["time_ms"], 30.0 * 3_600_000.0);
    }

    #[test]
    fn a_failing_status_or_a_crash_fails_the_run() {
        let folder = WorkDir::new();
        let script = format!("echo '{SHOW_1234}'; printf 'first\\nno \\033[2Jsensor' >&2; exit 3");
        let ran = run(&folder, &script, &["--junit", "r.xml"]);
        ran.fails(1, &["first\n", "exit status 3", "`no sensor`"]);
        assert_eq!(ran.json()["displays"]["time"], "1234");
        assert!(String::from_utf8_lossy(&folder.read("r.xml")).contains("exit status 3"));
        run(&folder, "kill -KILL $$", &[]).fails(1, &["signal 9"]);
        run(&folder, "echo '!read DOI'; read answer", &[]).fails(1, &["cannot be answered"]);
    }

    #[test]
    fn checks_do_not_pass_on_a_program_that_drove_nothing() {
        let folder = WorkDir::new();
        folder.write("s.bus", "!expect alarm off");
        let ran = run(&folder, "echo '!wait 1s'", &["--scenario", "s.bus"]);
        ran.fails(1, &["the checks did not test it"]);
        assert_eq!(codes(&ran.json()), ["no-traffic"]);
    }

    #[test]
    fn a_program_that_floods_or_stalls_is_ended() {
        let folder = WorkDir::new();
        for (script, timeout, cause) in [
            ("yes ''", "1h", "1000000 lines"),
            ("cat /dev/zero", "1h", "32 MiB"),
            ("cat /dev/zero >&2", "1h", "32 MiB"),
            ("sleep 600", "100ms", "no simulated time pass"),
            (
                "exec >&- 2>&-; sleep 600",
                "100ms",
                "no simulated time pass",
            ),
            (
                "while :; do echo '!wait 1ns'; sleep 0.02; done",
                "100ms",
                "no simulated time pass",
            ),
        ] {
            run(&folder, script, &["--exec-timeout", timeout]).fails(1, &[cause]);
        }
    }

    #[test]
    fn a_program_need_not_read_its_answers() {
        let script = "yes '[0x42 r:1000]' | head -n 500";
        let ran = run(&WorkDir::new(), script, &["--exec-timeout", "1h"]);
        ran.fails(0, &["does not read the answers"]);
        assert_eq!(ran.json()["transactions"], 500);
    }

    #[test]
    fn a_program_writes_no_pictures_and_its_files_are_not_replaced() {
        let folder = WorkDir::new();
        let ran = run(&folder, "echo '!screenshot a.png'", &[]);
        assert!(codes(&ran.json()).contains(&"bad-line") && !folder.path("a.png").exists());
        folder.write("in.bus", SHOW_1234);
        let ran = folder.run(&["run", "tm1637", "--exec", "cat in.bus", "--save", "in.bus"]);
        ran.fails(2, &["the run reads this file"]);
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn no_process_outlives_the_run() {
        use crate::support::live::{Live, eventually};
        use rustix::process::{Pid, Signal, kill_process};

        let has_ended = |id: &str| {
            let stat = std::fs::read_to_string(format!("/proc/{id}/stat"));
            stat.map_or(true, |stat| stat.contains(") Z "))
        };
        for signal in [None, Some(Signal::TERM), Some(Signal::KILL)] {
            let folder = WorkDir::new();
            // Only Faceplate itself can find a process that has left the group.
            let start = if signal == Some(Signal::KILL) {
                ""
            } else {
                "setsid"
            };
            let end = if signal.is_some() { "sleep 600" } else { "" };
            let script = format!("sleep 600 & a=$!; {start} sleep 600 & echo ids $$ $a $!.; {end}");
            folder.write("host.sh", script);
            let args = [
                "run",
                "tm1637",
                "--exec",
                "sh host.sh",
                "--exec-timeout",
                "1h",
            ];
            let mut live = Live::start(folder.command(&args));
            live.wait_for(".\n");
            if let Some(signal) = signal {
                kill_process(Pid::from_raw(live.id() as i32).unwrap(), signal).unwrap();
            }
            let said = live.finish().stderr;
            let ids = said
                .split_once("ids ")
                .unwrap()
                .1
                .split_once('.')
                .unwrap()
                .0;
            assert!(eventually(|| ids.split(' ').all(has_ended)), "{signal:?}");
        }
    }

    #[test]
    fn the_c_example_counts_seconds_and_reads_a_key() {
        let folder = WorkDir::new();
        compile(
            &folder,
            &[checkout("assets/firmware/examples/pins.c")
                .to_str()
                .unwrap()],
        );
        let scenario = "@2.2s !expect time \"0002\"\n!press start\n!wait 200ms\n!release start";
        folder.write("s.bus", scenario);
        let timer = fixture("timer.ron");
        let args = ["--scenario", "s.bus", "--for", "3.6s", "--deny-warnings"];
        let report = folder.report(&[&[&timer, "--exec", "./host"], &args[..]].concat());
        assert_eq!(report["displays"]["time"], "0001");
    }

    #[test]
    fn c_files_share_one_clock_and_polling_makes_it_pass() {
        let folder = WorkDir::new();
        let header = "#include \"faceplate.h\"\n";
        folder.write(
            "a.c",
            format!("{header}void nap(void) {{ faceplate_delay_ms(1500); }}"),
        );
        let main = r#"void nap(void);
            int main(void) {
                nap();
                printf("at %u", (unsigned)faceplate_millis());
                while (faceplate_pin_read("DIO")) {}
                printf("low at %u\n", (unsigned)faceplate_millis());
                return 0;
            }"#;
        folder.write("b.c", format!("{header}{main}"));
        compile(&folder, &["a.c", "b.c"]);
        folder.write("s.bus", "@1600ms !pin DIO 0");
        let report = folder.report(&["tm1637", "--exec", "./host", "--scenario", "s.bus"]);
        assert_eq!(report["log"], json!(["at 1500", "low at 1600"]));
    }
}

mod micropython {
    use super::*;

    fn run(panel: &str, pins: &str, program: &str, scenario: &str) -> RunOutput {
        let folder = WorkDir::new();
        folder.write("main.py", program).write("s.bus", scenario);
        folder.write("parts.ron", HOST_PARTS).run(&["host-files"]);
        let command = format!("python3 faceplate.py {pins} main.py");
        let args = [
            "--scenario",
            "s.bus",
            "--deny-warnings",
            "--allow=no-traffic",
            "--exec-timeout",
            "1min",
        ];
        folder.run(&[&["run", panel, "--json", "--exec", &command], &args[..]].concat())
    }

    #[test]
    #[ignore = "needs python3"]
    fn pins_time_timers_and_print_work() {
        let program = "
import utime
from machine import Pin, Timer
stb, clk, dio = (Pin(number, Pin.OUT, value=1) for number in (13, 14, 15))
def send(*values, reads=0):
    stb.off()
    for value in values:
        for bit in range(8):
            clk(0); dio(value >> bit & 1); clk(1)
    Pin(15).init(Pin.IN)
    keys = 0
    for bit in range(8 * reads):
        clk(0); keys |= dio() << bit; clk(1)
    stb.on()
    dio.init(Pin.OUT)
    return keys
Timer(period=250, mode=Timer.ONE_SHOT, callback=lambda _: print('timer', utime.ticks_ms()))
while utime.ticks_diff(utime.ticks_ms(), 0) < const(300):
    pass
print([12, 34], send(0x42, reads=4), end='')
";
        let ran = run(
            "tm1638",
            "--pins STB=13,CLK=14,DIO=15",
            program,
            "!press K1/KS3",
        );
        // In the datasheet, K1 and KS3 is bit 2 of the second byte.
        assert_eq!(
            ran.json()["log"],
            json!(["timer 250", "[12, 34] 1024"]),
            "{ran:?}"
        );
    }

    #[test]
    #[ignore = "needs python3"]
    fn a_key_on_a_host_pin_interrupts_and_pwm_sounds_the_buzzer() {
        let program = "
import time
from machine import Pin, PWM
lamp, buzzer = Pin(2, Pin.OUT), PWM(Pin(3), freq=1000)
def pressed(pin):
    lamp.on()
    buzzer.duty_u16(32768)
Pin(1, Pin.IN, Pin.PULL_UP).irq(pressed, Pin.IRQ_FALLING)
time.sleep_ms(100)
buzzer.deinit()
time.sleep_ms(100)
raise SystemExit
";
        let scenario = "@50ms !expect lamp off\n!press go\n@70ms !expect lamp on\n\
                        !expect beeper on\n@120ms !expect beeper off";
        let pins = "--pins host.D4=1,host.D13=2,host.D8=3";
        let ran = run("parts.ron", pins, program, scenario);
        assert_eq!(ran.json()["failures"], json!([]), "{ran:?}");
    }

    #[test]
    #[ignore = "needs python3"]
    fn spi_and_a_frame_buffer_drive_a_max7219() {
        let program = "
import framebuf
from machine import Pin, SPI
spi, cs, rows = SPI(1, baudrate=4_000_000), Pin(5, Pin.OUT, value=1), bytearray(8)
frame = framebuf.FrameBuffer(rows, 8, 8, framebuf.MONO_HLSB)
frame.line(0, 0, 3, 3, 1)
frame.rect(4, 5, 4, 3, 1)
for word in [(15, 0), (11, 7), (9, 0), (10, 8), *enumerate(rows, 1), (12, 1)]:
    cs(0); spi.write(bytes(word)); cs(1)
";
        let ran = run("max7219", "--pins STB=5", program, "!wait 0ms");
        ran.fails(0, &[]);
        let ram = ran.json()["chips"][0]["ram"].clone();
        let rows = [0x80, 0x40, 0x20, 0x10, 0, 0x0F, 0x09, 0x0F].map(|row| json!(row));
        assert!(
            ram.as_array()
                .unwrap()
                .windows(8)
                .any(|window| window == rows),
            "{ram}"
        );
    }

    #[test]
    #[ignore = "needs python3"]
    fn i2c_writes_reads_and_finds_no_absent_chip() {
        let program = "
import time
from machine import Pin, SoftI2C
time.sleep(0.01)
i2c = SoftI2C(scl=Pin(22), sda=Pin(21))
i2c.writeto(0x70, b'\\x21')
i2c.writeto_mem(0x70, 2, b'\\x5B\\x01')
print(i2c.scan(), i2c.readfrom_mem(0x70, 2, 2).hex())
i2c.writeto(0x71, b'\\x21')
";
        let ran = run("ht16k33", "", program, "!wait 0ms");
        ran.fails(1, &["main.py\", line 9", "OSError", "0x71"]);
        assert_eq!(ran.json()["log"], json!(["[112] 5b01"]));
    }
}
