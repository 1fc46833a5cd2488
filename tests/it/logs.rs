//! Terminals' logs, and bytes that another program has decoded.

use std::process::Command;

use crate::support::{RunOutput, WorkDir, codes, fixture};

fn run(panel: &str, text: impl AsRef<[u8]>) -> RunOutput {
    let dir = WorkDir::new();
    dir.write("in.log", text)
        .run(&["run", panel, "--json", "--capture", "in.log"])
}

#[test]
fn sscoms_log_in_gbk_plays_at_its_own_pace() {
    let log =
        b"[23:59:59.900]\xCA\xD5\xA1\xFB\xA1\xF4\xBF\xAA\xCA\xBC\r\n[0x40]\r\n[0xC0 0x06 0x\r\n\
        [23:59:59.950]\xCA\xD5\xA1\xFB\xA1\xF4\x35B 0x4F 0x66 0x00:2]\r\n\r\n\
        [00:00:00.900]\xCA\xD5\xA1\xFB\xA1\xF4[0x8F]\r\n!expect time \"1234\"\r\nsent [0x80]\r\n";
    let dir = WorkDir::new();
    let panel = fixture("timer.ron");
    let report = dir
        .write("in.txt", log)
        .report(&[&panel, "--capture", "in.txt"]);
    assert_eq!(report["displays"]["time"], "1234");
    assert_eq!(codes(&report), ["traffic-in-log"]);
    let note = report["diagnostics"][0].to_string();
    assert!(note.contains("in.txt:8") && note.contains("1000"), "{note}");
}

#[test]
fn noise_that_starts_like_utf_16_is_not_taken_for_it() {
    for noise in [&b"\0\x1C\0\xFE\r\n"[..], b"\xFF\xFE", b"r\0l\0\x9C\n"] {
        let log = [noise, b"[0x40] [0xC0 0x06 0x5B 0x4F 0x66] [0x8F]\n"].concat();
        assert_eq!(
            run(&fixture("timer.ron"), log).json()["displays"]["time"],
            "1234"
        );
    }
}

#[test]
fn a_prefixs_time_breaks_no_rule_about_gaps() {
    let frames = ["0xA0 0xC0 0x01", "0xA0 0xC0 0x02"];
    let as_lines =
        |line: fn(&str) -> String| run("aip1648", String::from_iter(frames.map(line))).json();
    assert!(codes(&as_lines(|bytes| format!("@1s [{bytes}]\n"))).contains(&"too-soon"));
    assert!(!codes(&as_lines(|bytes| format!("I (1000) t: [{bytes}]\n"))).contains(&"too-soon"));
    assert!(!codes(&as_lines(|bytes| format!("[1.000] {bytes}\n"))).contains(&"too-soon"));
}

#[test]
fn a_check_behind_a_prefix_fails_the_run() {
    let log = "12:00:01.123 -> [0x40]\n12:00:01.124 -> !expect time \"1234\"\n";
    run(&fixture("timer.ron"), log).fails(1, &["in.log:2"]);
}

#[test]
fn the_bit_order_is_said() {
    for (text, words) in [
        ("40\nC0 06 5B 4F 66 00 00\n8F\n", "as they are written"),
        ("02\n03 60 DA F2 66 00 00\nF1\n", "reversed"),
    ] {
        let ran = run(&fixture("timer.ron"), text);
        assert_eq!(ran.json()["displays"]["time"], "1234");
        assert!(ran.stderr.contains(words), "{ran:?}");
    }
}

#[test]
fn a_refusal_is_one_line() {
    for (text, words) in [
        ("the sensor is warm\n".repeat(20_000), "no traffic"),
        (
            "boot\nsent [0x40]\nready\n".to_owned(),
            "in.log:2: `sent [0x40]` holds",
        ),
        (
            "48 01\n68 3F\n6A 06\n6C 5B\n".to_owned(),
            "fits the AiP650E",
        ),
    ] {
        let ran = run("max7219", text);
        ran.fails(2, &[words]);
        assert_eq!(ran.stderr.lines().count(), 1, "{ran:?}");
    }
}

#[test]
fn a_long_run_of_single_bytes_is_divided_across_batches() {
    let update = |digit: &str| {
        ["40", "C0", "06", "5B", "4F", digit, "00", "00", "8F"]
            .map(|byte| format!("spi-1: {byte}\n"))
            .concat()
    };
    let report = run(
        &fixture("timer.ron"),
        [update("3F").repeat(3000), update("66")].concat(),
    )
    .json();
    assert_eq!(report["displays"]["time"], "1234");
    assert_eq!(
        (codes(&report), &report["transactions"]),
        (vec!["guessed-ends"], &9003.into())
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_key_read_behind_a_prefix_is_answered_on_a_port() {
    use crate::support::live::{Live, Pty};
    let (dir, panel) = (WorkDir::new(), fixture("timer.ron"));
    let mut pty = Pty::plug_in(&dir.path("port"));
    let mut live =
        Live::start(dir.command(&["run", &panel, "--json", "--serial", "port", "--for", "5min"]));
    live.wait_for("connected");
    pty.send(
        b"\xFF\x00\x1b[0;32mI (31) tm1637: [0x40] [0xC0 0x06 0x5B 0x4F 0x66] [0x8F]\x1b[0m\r\n",
    );
    pty.send("\x1b[0m[00:00:01.000,000] <inf> main: [0x42 r]\r\n");
    assert_eq!(pty.line(), "= 0xFF");
    assert_eq!(live.interrupt().json()["displays"]["time"], "1234");
}

#[test]
#[ignore = "needs sigrok-cli"]
fn every_form_of_sigroks_output_gives_what_the_samples_give() {
    let spi = "spi:clk=CLK:mosi=DIO:cs=STB:cpol=1:cpha=1";
    let spis = [
        spi,
        &format!("{spi}:bitorder=lsb-first"),
        &format!("{spi}:miso=CLK"),
    ];
    let i2cs = [
        "i2c:scl=CLK:sda=DIO",
        "i2c:scl=CLK:sda=DIO:address_format=unshifted",
    ];
    let spi_rows = [
        "spi",
        "spi=mosi-transfer",
        "spi=mosi-data",
        "spi=mosi-data:mosi-transfer",
        "spi=miso-transfer:mosi-transfer",
    ];
    let i2c_rows = [
        "i2c",
        "i2c=addr-data",
        "i2c=address-write:address-read:data-write:data-read",
    ];
    for (chip, text, decoders, rows) in [
        (
            "tm1628",
            "[0x03] [0x40] [0xC0 0x06 0x00 0x5B 0x00:11] [0x8F] [0x44] [0xC4 0x4F]",
            &spis[..],
            &spi_rows[..],
        ),
        (
            "max7219",
            "[0x09 0x00] [0x0B 0x07] [0x01 0x01] [0x02 0x6D] [0x0C 0x01]",
            &spis,
            &spi_rows,
        ),
        (
            "tm1637",
            "[0x40] [0xC0 0x06 0x5B 0x4F 0x66] [0x8F] [0x42 r]",
            &i2cs,
            &i2c_rows,
        ),
        (
            "tm1650",
            "[0x48 0x01] [0x68 0x3F] [0x6A 0x06] [0x4F r]",
            &i2cs,
            &i2c_rows,
        ),
        (
            "ht16k33",
            "[0xE0 0x21] [0xE0 0x81] [0xE0 0x00 0x3F 0x00 0x06]",
            &i2cs,
            &i2c_rows,
        ),
    ] {
        let dir = WorkDir::new();
        let wanted =
            dir.write("in.bus", text)
                .report(&[chip, "--capture", "in.bus", "--save", "out.vcd"]);
        for (decoder, row) in decoders
            .iter()
            .flat_map(|decoder| rows.iter().map(move |row| (decoder, row)))
        {
            for more in [
                &[][..],
                &["--protocol-decoder-samplenum"],
                &["--protocol-decoder-jsontrace"],
            ] {
                let mut sigrok = Command::new("sigrok-cli");
                sigrok.args(["-I", "vcd:compress=1000", "-P", decoder, "-A", row, "-i"]);
                let output = sigrok.arg(dir.path("out.vcd")).args(more).output().unwrap();
                let got =
                    dir.write("out.txt", output.stdout)
                        .report(&[chip, "--capture", "out.txt"]);
                for field in ["chips", "transactions"] {
                    assert_eq!(got[field], wanted[field], "{chip} {decoder} {row} {more:?}");
                }
            }
        }
    }
}

#[test]
fn the_report_says_when_the_ends_of_transactions_are_a_guess() {
    for (text, is_guess) in [
        ("40\nC0 06 5B 4F 66 00 00\n8F\n", false),
        ("40 C0 06 5B 4F 66 00 00 8F\n", true),
        ("40\nC0\n06\n5B\n4F\n66\n00\n00\n8F\n", true),
    ] {
        let report = run("tm1637", text).json();
        assert_eq!(report["displays"]["digits"], "1234  ", "{text}");
        assert_eq!(codes(&report).contains(&"guessed-ends"), is_guess, "{text}");
    }
}
