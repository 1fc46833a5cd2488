use super::bench;

const ON: &str = "[0x68 0x06] [0x6A 0x5B] [0x6C 0x4F] [0x6E 0x66] [0x48 0x01]";
const READ: &str = "[0x4F r]";

#[test]
fn each_digit_has_its_own_command() {
    for (text, ram) in [
        (ON, "06 5B 4F 66"),
        ("[0x68 0x01 0x02]", "02 -- -- --"),
        ("[0x68] [0x69 0x01] [0x70 0x01]", "-- -- -- --"),
    ] {
        assert_eq!(bench("aip650e", text).ram(), ram, "{text}");
        assert_eq!(bench("yl1650", text).ram(), ram, "{text}");
    }
}

#[test]
fn brightness_zero_is_the_brightest() {
    for (control, eighths) in [(0x01, 8), (0x11, 1), (0x41, 4), (0x71, 7), (0x30, 3)] {
        let bench = bench("tm1650", &format!("[0x48 {control:#X}]"));
        assert_eq!(bench.chip().duty_fraction(), (eighths, 8));
        assert_eq!(bench.chip().is_on(), control & 1 == 1);
    }
}

#[test]
fn the_control_byte_does_nothing_at_the_other_addresses() {
    let bench = bench(
        "aip650e",
        &format!("{ON} [0x4A 0x00] [0x4C 0x0] [0x4E 0x4]"),
    );
    assert_eq!(bench.digits(), "1234");
}

#[test]
fn a_pair_wins_and_then_the_lowest_code() {
    for (keys, code) in [
        (&["KI1/DIG1"][..], 0x44),
        (&["KI2/DIG4"], 0x4F),
        (&["G/DIG4"], 0x77),
        (&["KI3/DIG1", "KI2/DIG4"], 0x4F),
        (&["KI1/DIG1", "KI2/DIG2"], 0x44),
        (&["KI1/DIG1", "KI1/DIG4", "KI2/DIG4"], 0x7F),
    ] {
        let mut bench = bench("aip650e", ON);
        assert_eq!(bench.send(READ), [0x2E]);
        let reads = bench.hold(keys).send("[0x49 r] [0x4B r] [0x4D r] [0x4F r]");
        assert_eq!(reads, [code; 4], "{keys:?}");
        assert_eq!(bench.lift(keys).send(READ), [code - 0x40], "{keys:?}");
    }
}

#[test]
fn a_change_counts_once_it_has_lasted_two_scans() {
    for (model, two_scans_us) in [("aip650e", 80_000), ("yl1650", 26_600)] {
        let mut bench = bench(model, &format!("{ON}\n!press KI1/DIG1"));
        bench.wait_us(two_scans_us - 1).send("!release KI1/DIG1");
        assert_eq!(bench.wait_us(500_000).send(READ), [0x2E], "{model}");
        bench.send("!press KI1/DIG1");
        assert_eq!(bench.wait_us(two_scans_us).send(READ), [0x44], "{model}");
    }
}

#[test]
fn keys_are_scanned_only_while_the_display_is_on() {
    for dark in ["[0x48 0x00]", "[0x48 0x05]"] {
        let mut bench = bench("aip650e", dark);
        assert_eq!(bench.hold(&["KI5/DIG1"]).send(READ), [0x2E]);
        bench.send(ON);
        assert_eq!(bench.wait_us(79_000).send(READ), [0x2E], "{dark}");
        assert_eq!(bench.wait_us(1_000).send(READ), [0x64], "{dark}");
    }
}

#[test]
fn sleep_is_dark_until_a_key_on_the_first_four_lines() {
    let mut bench = bench("aip650e", &format!("{ON} [0x48 0x05]"));
    assert_eq!(bench.hold(&["KI5/DIG1"]).digits(), "    ");
    assert_eq!(bench.hold(&["KI4/DIG4"]).digits(), "1234");
    assert_eq!(bench.send(READ), [0x5F]);
}

#[test]
fn in_seven_segment_mode_the_point_flags_an_unread_key() {
    let mut bench = bench("aip650e", &format!("{ON} [0x48 0x09]"));
    assert_eq!(bench.digits(), "1.2.3.4.");
    assert_eq!(bench.hold(&["KI1/DIG1"]).digits(), "1234");
    bench.send(READ);
    assert_eq!(bench.digits(), "1.2.3.4.");
}

#[test]
fn traffic_is_ignored_for_25_ms_after_a_known_power_on() {
    for (text, on) in [
        ("@1ms !power\n@25.999ms [0x48 0x01]", false),
        ("@1ms !power\n@26ms [0x48 0x01]", true),
        ("@1ms [0x48 0x01]", true),
        ("!power\n[0x48 0x01]", true),
    ] {
        assert_eq!(bench("yl1650", text).chip().is_on(), on, "{text}");
    }
}
