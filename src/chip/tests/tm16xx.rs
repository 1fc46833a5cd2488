use super::bench;

#[test]
fn data_goes_to_the_current_address() {
    for (text, ram) in [
        // The power-on data command is 0x40.
        ("[0xC1 0x01 0x02]", "-- 01 02 -- -- --"),
        ("[0x44] [0xC3 0x01 0x02]", "-- -- -- 02 -- --"),
        ("[0x44] [0x40] [0xC0 0x01 0x02]", "01 02 -- -- -- --"),
        // Data may follow a write command.
        ("[0xC2] [0x40 0x01] [0x40 0x02]", "-- -- 01 02 -- --"),
        ("[0xC2] [0x44 0x01] [0x44 0x02]", "-- -- 02 -- -- --"),
        ("[0x40 0xC0 0x3F]", "C0 3F -- -- -- --"),
        // The address never wraps.
        ("[0xC5 0x01 0x02:300] [0x40 0x03]", "-- -- -- -- -- 01"),
        ("[0xC6 0x01] [0xC1 0x02]", "-- 02 -- -- -- --"),
        ("[0x42 r] [0xC0 0x01 0x02]", "01 02 -- -- -- --"),
        ("[0x8F 0x01] [0x42 0x02] [0x41 0x03]", "-- -- -- -- -- --"),
        ("[0xF1 0x01]", "-- 01 -- -- -- --"),
        ("[0xC0 0x01 0b1111;4]", "01 -- -- -- -- --"),
    ] {
        assert_eq!(bench("aip1637", text).ram(), ram, "{text}");
    }
}

#[test]
fn the_display_command_sets_the_switch_and_the_duty_apart() {
    for model in ["aip1637", "aip1623", "tm1620", "tm1638", "tm1640"] {
        for (level, sixteenths) in (0..).zip([1, 2, 4, 10, 11, 12, 13, 14]) {
            for (command, on) in [(0x80 + level, false), (0x88 + level, true)] {
                let bench = bench(model, &format!("[0xC0 0x06] [0x8F] [{command:#X}]"));
                assert_eq!(bench.chip().duty_fraction(), (sixteenths, 16));
                assert_eq!(bench.digits().starts_with('1'), on, "{model} {command:#X}");
                assert!(bench.ram().starts_with("06"));
            }
        }
    }
}

#[test]
fn each_mode_trades_segments_for_grids() {
    for (model, mode, grids, segments) in [
        ("aip1623", 0, 4, 0x3FFF),
        ("aip1623", 1, 5, 0x1FFF),
        ("aip1623", 2, 6, 0x0FFF),
        ("aip1623", 3, 7, 0x07FF),
        ("tm1628", 0, 4, 0x3BFF),
        ("tm1628", 3, 7, 0x03FF),
        ("tm1668", 1, 5, 0x1BFF),
        ("tm1620", 0, 4, 0x30FF),
        ("tm1620", 2, 6, 0x00FF),
        ("tm1638", 0, 8, 0x03FF),
        ("tm1640", 0, 16, 0x00FF),
    ] {
        let bench = bench(model, &format!("[{mode:#X}] [0xC0 0xFF:16] [0x8F]"));
        let mut lit = [0; 16];
        lit[..grids].fill(segments);
        assert_eq!(*bench.0.lit(0), lit, "{model} mode {mode}");
    }
}

#[test]
fn only_a_different_mode_turns_the_display_off() {
    for (mode, digits) in [("[0x02]", "1      "), ("[0x01]", "       ")] {
        let mut bench = bench("aip1623", &format!("[0x02] [0xC0 0x06] [0x8F] {mode}"));
        assert_eq!(bench.digits(), digits);
        bench.send("[0x8F]");
        assert_eq!(bench.digits(), "1      ");
    }
    assert!(bench("aip1637", "[0x8F] [0x01]").chip().is_on());
}

#[test]
fn the_aip1637_names_one_key_k1_first_and_then_the_lowest_line() {
    for (keys, code) in [
        (&[][..], 0xFF),
        (&["K1/KS1"], 0xF7),
        (&["K1/KS8"], 0xF0),
        (&["K2/KS1"], 0xEF),
        (&["SEG8/k2"], 0xE8),
        (&["K2/KS1", "K1/KS8"], 0xF0),
        (&["K2/KS5", "K2/KS3"], 0xED),
    ] {
        let mut bench = bench("aip1637", "");
        assert_eq!(bench.hold(keys).send("[0x42 r]"), [code], "{keys:?}");
        assert_eq!(bench.lift(keys).send("[0x42 r]"), [0xFF]);
    }
}

#[test]
fn the_strobe_chips_have_a_bit_for_each_key() {
    for (model, keys, bytes) in [
        (
            "aip1623",
            &["K1/KS1", "K3/KS2"][..],
            &[0x21, 0, 0, 0, 0][..],
        ),
        ("aip1623", &["K2/KS9", "K1/KS6"], &[0, 0, 0x08, 0, 0x02]),
        ("tm1628", &["K2/KS1", "K2/KS10"], &[0x02, 0, 0, 0, 0x10]),
        ("tm1668", &["K1/KS3", "K1/KS4"], &[0, 0x09, 0, 0, 0]),
        ("tm1638", &["K3/KS1", "K1/KS1"], &[0x05, 0, 0, 0]),
        ("tm1638", &["K3/KS8", "K2/KS2"], &[0x20, 0, 0, 0x10]),
    ] {
        let mut bench = bench(model, "");
        let read = bench.hold(keys).send(&format!("[0x42 r:{}]", bytes.len()));
        assert_eq!(read, bytes, "{model} {keys:?}");
        assert_eq!(
            bench.send("[0x42 r]"),
            bytes[..1],
            "each read starts afresh"
        );
    }
}

#[test]
fn a_key_counts_after_one_scan() {
    let mut bench = bench("aip1637", "!press K1/KS1");
    assert_eq!(bench.wait_us(7_999).send("[0x42 r]"), [0xFF]);
    assert_eq!(bench.wait_us(1).send("[0x42 r]"), [0xF7]);
}

#[test]
fn a_read_with_nothing_to_say_finds_the_pull_up() {
    assert_eq!(bench("aip1623", "").send("[0x42 r:6]")[5], 0xFF);
    assert_eq!(bench("aip1623", "").send("[0x40 r]"), [0xFF]);
    assert_eq!(bench("tm1620", "").send("[0x42 r]"), [0xFF]);
}
