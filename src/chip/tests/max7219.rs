use super::bench;

const ON: &str = "[0x0B 0x07] [0x0C 0x01]";

#[test]
fn code_b_decodes_the_digits_in_its_mask() {
    let digits = "[0x01 0x85] [0x02 0x0A] [0x03 0x0B] [0x04 0x0C] [0x05 0x0D] [0x06 0x0E]";
    let text = format!("{ON} [0x09 0x7F] {digits} [0x07 0x0F] [0x08 0x70]");
    assert_eq!(bench("max7219", &text).digits(), "5.-EHLP 7");
}

#[test]
fn the_last_16_bits_are_latched() {
    for (text, ram) in [
        ("[0x01 0xAA 0x02 0xBB]", "-- BB"),
        ("[0x00 0x02] [0x55]", "-- 55"),
        ("[0xF1 0x01]", "01 --"),
        ("[0x00 0x15 0b0101;4]", "55 --"),
    ] {
        assert!(bench("max7219", text).ram().starts_with(ram), "{text}");
    }
}

#[test]
fn intensity_is_in_odd_thirty_seconds() {
    for (value, on) in [(0x00, 1), (0x04, 9), (0xFF, 31)] {
        let bench = bench("max7219", &format!("[0x0A {value:#X}]"));
        assert_eq!(bench.chip().duty_fraction(), (on, 32));
    }
}

#[test]
fn the_lamp_test_overrides_shutdown_and_the_scan_limit() {
    let mut bench = bench("max7219", "[0x01 0x30] [0x02 0x30] [0x0F 0x01]");
    assert_eq!(bench.digits(), "8.".repeat(8));
    bench.send("[0x0F 0x00] [0x0C 0x01]");
    assert_eq!(bench.digits(), "1       ");
}
