//! Scripts in the place of the firmware. Expected bytes are the datasheets'.

use serde_json::{Value, json};

use crate::support::{Desk, Ran, codes, fixture};

fn run(panel: &str, script: &str, more: &[&str]) -> Ran {
    let args = [&["run", panel, "--json", "--script", "test.rhai"], more].concat();
    Desk::new().write("test.rhai", script).run(&args)
}

#[track_caller]
fn report(panel: &str, script: &str) -> Value {
    let ran = run(panel, script, &["--deny-warnings"]);
    assert_eq!(ran.code, Some(0), "{ran:?}");
    ran.json()
}

/// `kind id` of each event that a script gets while a scenario plays.
fn events(panel: &str, setup: &str, scenario: &str) -> Vec<String> {
    let script =
        format!("{setup} loop {{ let e = next_event(); print(`${{e.kind}} ${{e.id}}`); }}");
    let desk = Desk::new();
    desk.write("t.rhai", script).write("t.bus", scenario);
    let ran = desk.run(&[
        "run",
        panel,
        "--script",
        "t.rhai",
        "--scenario",
        "t.bus",
        "--for",
        "2s",
    ]);
    assert_eq!(ran.code, Some(0), "{ran:?}");
    ran.stderr.lines().map(str::to_owned).collect()
}

#[test]
fn every_chip_is_set_up_shown_and_read_with_no_diagnostic() {
    for (chip, key, duty) in [
        ("aip650e", "KI3/DIG2", 3.0 / 8.0),
        ("yl1650", "KI7/DIG4", 3.0 / 8.0),
        ("aip1637", "K2/KS8", 4.0 / 16.0),
        ("aip1623", "K3/KS10", 4.0 / 16.0),
        ("aip1648", "KEY5", 4.0 / 16.0),
        ("tm1628", "K2/KS9", 4.0 / 16.0),
        ("tm1638", "K1/KS8", 4.0 / 16.0),
        ("tm1620", "", 4.0 / 16.0),
        ("tm1640", "", 4.0 / 16.0),
        ("max7219", "", 11.0 / 32.0),
    ] {
        let script = format!(
            r#"bus("!power"); show("digits", "12.34"); brightness(3); assert(keys() == []);
            if "{key}" != "" {{ press("{key}"); wait(100); assert(keys() == ["{key}"], keys()); }}"#
        );
        let report = report(chip, &script);
        let text = report["displays"]["digits"].as_str().unwrap();
        assert_eq!(text.trim_start(), "12.34", "{chip}");
        assert_eq!(report["chips"][0]["duty"], duty, "{chip}");
        assert!(codes(&report).is_empty(), "{chip}: {report}");
    }
}

#[test]
fn text_and_leds_reach_the_ram_bits_of_the_wiring() {
    let report = report(
        &fixture("timer.ron"),
        r#"show("time", "12:34"); led("alarm", true);"#,
    );
    assert_eq!(
        report["chips"][0]["ram"],
        json!([0x06, 0xDB, 0x4F, 0x66, 0x01, 0])
    );
}

#[test]
fn common_anode_digits_are_written_across_the_grids() {
    let report = report(&fixture("hob.ron"), r#"show("power", 17);"#);
    let ram = json!([2, 0, 3, 0, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0]);
    assert_eq!(
        (&report["chips"][0]["ram"], &report["chips"][0]["grids"]),
        (&ram, &json!(7))
    );
}

#[test]
fn text_puts_out_only_a_colon_that_text_lit() {
    report(
        &fixture("timer.ron"),
        r#"show("time", "1:00"); show("time", 59); assert(!is_on("colon"));
        led("colon", true); show("time", 58); assert(is_on("colon"));"#,
    );
}

#[test]
fn raw_bus_text_gives_the_bytes_read() {
    report(
        "tm1637",
        r#"press("K2/KS1"); wait(20); assert(bus("[0x42 r]") == [0xEF]);"#,
    );
}

#[test]
fn a_blink_hides_what_is_shown_for_half_its_period() {
    report(
        &fixture("timer.ron"),
        r#"show("time", 1234); blink("time.4", 400); blink("alarm", 400);
        wait(199); assert(text("time") == "1234" && is_on("alarm"));
        wait(2); assert(text("time") == "123 " && !is_on("alarm"));
        show("time", 5678); assert(text("time") == "567 ");
        blink("time.4", false); assert(text("time") == "5678");"#,
    );
}

#[test]
fn the_display_comes_back_after_standby_and_a_power_cycle() {
    for chip in ["aip650e", "aip1637", "aip1648"] {
        report(
            chip,
            r#"show("digits", 8); let lit = text("digits");
            standby(true); assert(text("digits") != lit); standby(false); assert(text("digits") == lit);
            display(false); assert(text("digits") != lit); display(true); assert(text("digits") == lit);
            bus("!power"); show("digits", 8); assert(text("digits") == lit);"#,
        );
    }
}

#[test]
fn a_beep_sounds_for_its_time_on_either_kind_of_buzzer() {
    for panel in ["timer.ron", "hob.ron"] {
        let script =
            r#"beep(80); wait(79); assert(is_on("beeper")); wait(2); assert(!is_on("beeper"));"#;
        report(&fixture(panel), script);
    }
}

#[test]
fn a_short_press_is_a_click_and_a_long_one_is_not() {
    let scenario =
        "@100ms !press start\n@200ms !release start\n@500ms !press start\n@1.5s !release start";
    assert_eq!(
        events(&fixture("timer.ron"), "auto_repeat(600, 300);", scenario),
        [
            "press", "release", "click", "press", "repeat", "long", "repeat", "release"
        ]
        .map(|kind| format!("{kind} start"))
    );
}

#[test]
fn a_combination_takes_the_meaning_of_its_keys() {
    let scenario =
        "@100ms !press more\n@200ms !press less\n@1.2s !release more\n@1.9s !release less";
    assert_eq!(
        events(&fixture("hob.ron"), "auto_repeat(5000, 100);", scenario),
        [
            "press more",
            "press less",
            "press less+more",
            "long less+more",
            "release more",
            "release less+more",
            "release less"
        ]
    );
}

#[test]
fn timers_keep_time_through_a_long_wait() {
    report(
        "tm1637",
        r#"every("tick", 100); after("never", 50); cancel("never"); wait(350);
        for i in 0..3 { assert(next_event().id == "tick" && now() == 350); }
        assert(next_event(20).kind == "timeout");
        assert(next_event().id == "tick" && now() == 400);"#,
    );
}

#[test]
fn an_endless_script_runs_for_ten_seconds_and_a_long_one_to_its_end() {
    let endless = r#"let n = 0; loop { show("digits", n); n += 1; wait(10); }"#;
    assert_eq!(report("tm1650", endless)["time_ms"], 10_000.0);
    let long = "let n = 0; while n < 90 { n += 1; wait(1000); }";
    assert_eq!(report("tm1650", long)["time_ms"], 90_000.0);
    run(
        "tm1650",
        "while now() < 30000 { wait(10); }\nassert(false);",
        &[],
    )
    .fails(1, &["test.rhai:2"]);
}

#[test]
fn a_failure_names_its_line_and_cause() {
    for (script, words) in [
        ("\nassert(1 > 2, \"too few\");", "assertion failed: too few"),
        ("\ntry { assert(false); } catch {}", "assertion failed"),
        (
            "fn f() {\nshow(\"tme\", 1); }\nf();",
            "Did you mean `time`?",
        ),
        ("\nshwo(\"time\", 1);", "Did you mean `show`?"),
        ("\nled(\"alarm\", 1);", "led(id, on)"),
        ("\nshow(\"time\", 12345);", "needs 5 digits"),
        ("\nshow(\"time\", \"50%\");", "`%`"),
        ("\nbrightness(9);", "1 to 8"),
        ("\nwait(-1);", "not a time"),
        ("\nwait(0.0 / 0.0);", "not a time"),
        ("\nbus(\"[C0 3F]\");", "0x"),
        ("\nlet = 1;", "syntax error"),
        ("\nsleep(1000);", "wait(ms)"),
        ("\nimport \"test\" as t;", "cannot `import`"),
    ] {
        run(&fixture("timer.ron"), script, &[]).fails(1, &["test.rhai:2: ", words]);
    }
}

#[test]
fn a_runaway_script_is_stopped_with_a_message() {
    for (script, words) in [
        ("loop {}", "without a wait"),
        ("loop { wait(0); }", "without a wait"),
        ("loop { try { keys(); } catch {} }", "without a wait"),
        ("fn f(n) { f(n + 1) } f(0);", "recursion"),
        ("let s = \"x\"; loop { s += s; wait(1); }", "keeps growing"),
        ("let a = [1]; loop { a += a; wait(1); }", "keeps growing"),
        ("let a = []; loop { a = [a]; wait(1); }", "keeps growing"),
        (
            "let s = \"x\"; s.pad(90000, 'x'); let m = #{}; loop { m[s + now()] = 1; wait(1); }",
            "keeps growing",
        ),
        (
            "let f = || 1; loop { let g = f; f = || g.call(); wait(1); }",
            "keeps growing",
        ),
        ("loop { after(`t${now()}`, 9999); wait(1); }", "256 timers"),
    ] {
        run("tm1637", script, &[]).fails(1, &["test.rhai", words]);
    }
}

#[test]
fn deep_nesting_and_a_huge_file_are_refused() {
    run("tm1637", &"(".repeat(100_000), &[]).fails(1, &["test.rhai:1", "complexity"]);
    run("tm1637", &" ".repeat(2 << 20), &[]).fails(2, &["test.rhai", "limit"]);
}

#[test]
fn a_script_that_a_panel_names_writes_only_pictures_below_the_working_folder() {
    let (desk, elsewhere) = (Desk::new(), Desk::new());
    let panel = std::fs::read_to_string(fixture("timer.ron")).unwrap();
    desk.write(
        "p.ron",
        panel.replace("format: 1,", "format: 1, script: \"p.rhai\","),
    );
    let outside = elsewhere.path("a.png");
    let run = |script: String| {
        desk.write("p.rhai", script)
            .run(&["run", "p.ron", "--width", "100"])
    };
    for name in ["../a.png", outside.to_str().unwrap(), "p.ron"] {
        run(format!("screenshot({name:?});")).fails(1, &["p.rhai:1"]);
        run(format!("bus(`!screenshot {name}`);")).fails(1, &["p.rhai:1"]);
    }
    assert!(!outside.exists() && desk.read("p.ron").starts_with(b"//"));
    assert_eq!(run("screenshot(\"a.png\");".to_owned()).code, Some(0));
    assert!(desk.read("a.png").starts_with(b"\x89PNG"));
}

#[test]
fn a_script_reads_alike_in_any_encoding() {
    let text = "// 显示\r\nshow(\"digits\", \"90°C\");\r\n";
    let wide: Vec<u8> = format!("\u{FEFF}{text}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let gbk = encoding_rs::GBK.encode(text).0.into_owned();
    let latin = b"// Gr\xF6\xDFe\rshow(\"digits\", \"90\xB0C\");".to_vec();
    for bytes in [format!("\u{FEFF}{text}").into_bytes(), wide, gbk, latin] {
        let report = Desk::new()
            .write("t.rhai", bytes)
            .report(&["tm1650", "--script", "t.rhai"]);
        assert_eq!(report["displays"]["digits"], "90°C");
    }
}
