//! The command line: reports, scenarios, `decode`, lists and exit codes.

use serde_json::{Value, json};

use crate::support::{WorkDir, codes, fixture};

const TWELVE: &str = "[0x40] [0xC0 0x06 0xDB 0x4F 0x66 0x00] [0x8F]\n";

fn dir_with(traffic: &str) -> WorkDir {
    let dir = WorkDir::new();
    dir.write("in.bus", traffic);
    dir
}

#[test]
fn the_report_has_the_promised_fields() {
    let dir = dir_with(&format!("{TWELVE}[0x42 r]\n!press start\n@120ms [0x42 r]"));
    assert_eq!(
        dir.report(&[&fixture("timer.ron"), "--capture", "in.bus"]),
        json!({
            "time_ms": 120.0,
            "transactions": 5,
            "chips": [{"id": "u1", "model": "aip1637", "ram": [6, 219, 79, 102, 0, null],
                "display_on": true, "duty": 0.875, "grids": 6}],
            "displays": {"time": "1234"},
            "matrices": {},
            "leds": {"colon": true, "alarm": false},
            "buzzers": {"beeper": false},
            "reads": [0xFF, 0xED],
            "diagnostics": [],
            "passed": true,
            "failures": [],
            "log": [],
        })
    );
}

#[test]
fn without_json_the_digits_are_drawn_and_the_diagnostics_listed() {
    let ran = dir_with("[0xC0 0x7F] [0x8F] [0x48]").run(&["run", "tm1637", "--capture", "in.bus"]);
    for words in [" _\n|_|", "digits \"8     \"", "warning[test-mode]"] {
        assert!(ran.stdout.contains(words), "{words} in {ran:?}");
    }
}

#[test]
fn deny_warnings_fails_on_warnings_and_not_on_notes() {
    let args = [
        "run",
        "tm1637",
        "--capture",
        "in.bus",
        "--json",
        "--deny-warnings",
    ];
    let faulty = dir_with("[0xC0 0x7F] [0x87]").run(&args);
    faulty.fails(1, &["display-never-on"]);
    assert!(codes(&faulty.json()).contains(&"display-never-on"));
    let noted = dir_with("[0xC0 0x7F] [0x8F]").run(&args);
    assert_eq!(
        (noted.code, codes(&noted.json())),
        (Some(0), vec!["ram-unwritten"])
    );
}

#[test]
fn a_scenario_plays_beside_a_capture_and_after_its_end() {
    let dir = dir_with(&format!("{TWELVE}@50ms [0x42 r]\n@50ms [0xC3 0x3F]"));
    let args = [
        "run",
        &fixture("timer.ron"),
        "--capture",
        "in.bus",
        "--scenario",
        "s.bus",
        "--json",
        "--width",
        "200",
    ];
    dir.write("s.bus", "!press minute\n@49ms !expect time \"1234\"\n@50ms !expect time \"1230\"\n@1s !screenshot end.png");
    let ran = dir.run(&args);
    assert_eq!(
        (ran.code, &ran.json()["time_ms"]),
        (Some(0), &json!(1000.0)),
        "{ran:?}"
    );
    assert_eq!(ran.json()["reads"], json!([0xF7]));
    assert_eq!(dir.read("end.png")[16..20], 200u32.to_be_bytes());

    dir.write(
        "s.bus",
        "!wait 1ms\n!expect colon off\n!expect time \"1234\"",
    );
    dir.run(&args).fails(1, &["s.bus:2", "`colon`"]);
    dir.write("s.bus", "\n!expcet colon off");
    dir.run(&args).fails(2, &["s.bus:2", "`expect`"]);
    dir.write("s.bus", "@2s !power\n@1s !power");
    dir.run(&args).fails(2, &["s.bus:2", "backwards"]);
}

#[test]
fn a_run_lasts_exactly_as_long_as_it_is_told_to() {
    let dir = dir_with("[0x8F]\n@1s [0xC0 0x06]\n@2s [0xC0 0x5B]");
    for (length, ms, ram) in [
        ("999ms", 999.0, json!(null)),
        ("1s", 1e3, json!(6)),
        ("1h", 3.6e6, json!(0x5B)),
    ] {
        let report = dir.report(&["tm1637", "--capture", "in.bus", "--for", length]);
        assert_eq!(
            (&report["time_ms"], &report["chips"][0]["ram"][0]),
            (&json!(ms), &ram)
        );
    }
}

#[test]
fn decode_gives_a_line_for_each_transaction_in_every_format() {
    let dir = dir_with("@12.5ms [0xC0 0x06 0xDB]\nboot\n@13ms [0x42 r=0xF7]");
    let decode = |format| {
        dir.run(&[
            "decode",
            "tm1637",
            "--capture",
            "in.bus",
            "--format",
            format,
        ])
        .stdout
    };
    let text = decode("text");
    let words: Vec<&str> = text.split_whitespace().take(8).collect();
    assert_eq!(
        words,
        [
            "12.500", "ms", "C0", "06", "DB", "write", "GRID1-2", "\"12.\""
        ]
    );
    assert_eq!(text.lines().count(), 2);

    let row: Value = serde_json::from_str(decode("jsonl").lines().nth(1).unwrap()).unwrap();
    assert_eq!(
        (&row["time_ms"], &row["bytes"], &row["reads"]),
        (&json!(13.0), &json!([0x42]), &json!([0xF7]))
    );

    let csv = decode("csv");
    let rows: Vec<_> = csv::Reader::from_reader(csv.as_bytes())
        .into_records()
        .flatten()
        .collect();
    assert_eq!(
        (rows.len(), &rows[0][3], &rows[0][5]),
        (2, "0xC0 0x06 0xDB", "write GRID1-2 \"12.\"")
    );
}

#[test]
fn saved_and_decoded_traffic_replays_to_the_same_state() {
    let (dir, panel) = (WorkDir::new(), fixture("hob.ron"));
    dir.write(
        "t.rhai",
        r#"show("power", 42); press("off"); wait(90); keys(); beep(200); wait(5);"#,
    );
    let played = dir.report(&[&panel, "--script", "t.rhai", "--save", "saved.bus"]);
    assert_eq!(
        (&played["displays"]["power"], &played["reads"]),
        (&json!("42"), &json!([4]))
    );
    dir.write(
        "decoded.bus",
        dir.run(&["decode", &panel, "--script", "t.rhai", "--format", "bus"])
            .stdout,
    );
    for log in ["saved.bus", "decoded.bus"] {
        assert_eq!(dir.report(&[&panel, "--capture", log]), played, "{log}");
    }
}

#[test]
fn unusable_input_exits_2_with_nothing_on_standard_output() {
    let dir = dir_with(TWELVE);
    for (args, words) in [
        ("run tm1673", "tm1637"),
        ("run in.bus", "--capture in.bus"),
        ("run tm1637 --script gone.rhai", "gone.rhai"),
        ("run tm1637 --capture gone.vcd", "gone.vcd"),
        ("run tm1637 --script a --capture b", "cannot be used with"),
        ("run tm1637 --for 5", "not a time"),
        ("run tm1637 --screenshot a.png --width 0", "--width"),
        ("run tm1637 --screenshot a.png --width 900000", "--width"),
        ("run tm1637 --screenshot gone/a.png", "no folder `gone`"),
        (
            "run tm1637 --capture in.bus --save in.bus",
            "will not write over",
        ),
    ] {
        let ran = dir.run(&Vec::from_iter(args.split(' ')));
        ran.fails(2, &[words]);
        assert_eq!(ran.stdout, "", "{args}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn with_no_display_server_it_says_so_and_runs() {
    let ran = dir_with(TWELVE).run(&["tm1637", "--capture", "in.bus", "--json"]);
    ran.fails(0, &["`faceplate run`"]);
    assert_eq!(ran.json()["displays"]["digits"], "12.34  ");
}

#[test]
fn a_name_is_suggested_only_for_a_near_miss() {
    let dir = WorkDir::new();
    for (command, typo, meant) in [
        (&["run"][..], "microwav", "microwave"),
        (&["new", "a.ron", "--chip"], "max7291", "max7219"),
        (&["run", "fan", "--allow"], "bad-lin", "bad-line"),
    ] {
        let run = |name| dir.run(&[command, &[name]].concat());
        run(typo).fails(2, &[&format!("Did you mean `{meant}`?")]);
        let ran = run("zebra");
        ran.fails(2, &["zebra"]);
        assert!(!ran.stderr.contains("Did you mean"), "{ran:?}");
    }
}

#[test]
fn the_lists_and_completions_name_what_there_is() {
    for (args, words) in [
        (
            &["chips"][..],
            &[
                "aip650e", "yl1650", "aip1637", "aip1623", "aip1648", "max7219",
            ][..],
        ),
        (&["panels"], &["microwave", "aip"]),
        (&["completions", "bash"], &["--deny-warnings"]),
        (&["completions", "fish"], &["decode"]),
    ] {
        let ran = WorkDir::new().run(args);
        assert!(
            words.iter().all(|word| ran.stdout.contains(word)),
            "{ran:?}"
        );
    }
}

#[test]
#[cfg(not(any(windows, target_os = "macos")))]
fn the_desktop_entry_starts_this_program() {
    let dir = WorkDir::new();
    let mut command = dir.command(&["install-desktop"]);
    assert!(
        command
            .env("XDG_DATA_HOME", dir.path("data"))
            .output()
            .unwrap()
            .status
            .success()
    );
    let entry = String::from_utf8(dir.read("data/applications/faceplate.desktop")).unwrap();
    let exec = entry
        .lines()
        .find(|line| line.starts_with("Exec="))
        .unwrap();
    assert!(exec.contains(env!("CARGO_BIN_EXE_faceplate")), "{entry}");
    assert!(
        dir.path("data/icons/hicolor/scalable/apps/faceplate.svg")
            .exists()
    );
}
