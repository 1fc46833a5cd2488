mod overlay;
mod places;

use super::*;

fn panel(model: &str, parts: &str) -> Panel {
    let text = format!(
        r#"Panel(format: 1, name: "3 in 1 */", size: (99, 99), chips: [Chip(id: "u1", model: "{model}")], parts: [{parts}])"#
    );
    Panel::parse(&text).unwrap()
}

impl Format {
    fn text(self, panel: &Panel, prefix: Option<&str>) -> String {
        String::from_utf8(self.export(panel, prefix, Plays::Own).unwrap().bytes).unwrap()
    }
}

#[test]
fn keys_have_the_codes_of_the_datasheets() {
    let key = |a, b| format!(r#"Key(id: "go", at: (1, 1), pins: ("{a}", "{b}"))"#);
    let pads =
        r#"Touch(id: "a", at: (1, 1), pin: "KEY3"), Touch(id: "go", at: (1, 1), pin: "KEY7")"#;
    let cases = [
        ("tm1637", key("K2", "KS3"), "KEY_GO_CODE 0xED"),
        ("tm1650", key("KI3", "DIG2"), "KEY_GO_CODE 0x55"),
        (
            "aip1623",
            key("K2", "KS4"),
            "KEY_GO_BYTE 1\n#define PANEL_3_IN_1_KEY_GO_MASK 0x10",
        ),
        ("aip1648", pads.to_owned(), "KEY_GO_MASK 0x02"),
        ("aip1648", pads.to_owned(), "TOUCH_CHANNELS 0x44"),
    ];
    for (model, parts, wanted) in cases {
        let header = Format::C.text(&panel(model, &parts), None);
        assert!(header.contains(wanted), "{header}");
    }
}

#[test]
fn a_header_says_which_name_stands_for_a_chinese_id() {
    let pads =
        r#"Touch(id: "取消", at: (1, 1), pin: "KEY3"), Touch(id: "开始", at: (1, 1), pin: "KEY7")"#;
    let header = Format::C.text(&panel("aip1648", pads), None);
    assert!(
        header.contains("key_2 is 开始.") && header.contains("KEY_2_MASK 0x02"),
        "{header}"
    );
}

#[test]
fn the_font_is_in_the_order_of_the_wiring() {
    let digits = r#"Digits(id: "d", at: (1, 1), commons: ["GRID2"],
        segments: ["SEG7", "SEG6", "SEG5", "SEG4", "SEG3", "SEG2", "SEG1"])"#;
    // 0, 1 and 2 are 0x3F, 0x06 and 0x5B with their seven bits reversed.
    assert!(
        Format::Rust
            .text(&panel("tm1637", digits), None)
            .contains("0x7E, 0x30, 0x6D,")
    );
}

#[test]
fn labels_stay_text_in_a_spreadsheet() {
    let labels = [
        "=1+1", "+30s", "-", "@x", "1/2", "007", " =A1", "TRUE", "Mar 1", "＝1",
    ];
    for (label, cell) in labels
        .map(|label| (label, format!("'{label}")))
        .into_iter()
        .chain([("开始, go", "开始, go".into())])
    {
        let key = format!(r#"Key(id: "k", at: (1, 1), label: "{label}", pins: ("K1", "KS1"))"#);
        let table = Format::Csv.text(&panel("tm1637", &key), None);
        let row = csv::Reader::from_reader(table.as_bytes())
            .records()
            .next()
            .unwrap()
            .unwrap();
        assert_eq!(
            Vec::from_iter(row.iter().take(11)),
            vec![
                "key", "k", &cell, "u1", "AiP1637", "K1", "KS1", "", "", "", "0xF7"
            ]
        );
    }
}

#[test]
fn host_pins_have_their_arduino_numbers() {
    let panel = panel(
        "tm1637",
        r#"Key(id: "go", at: (1, 1), pins: ("VCC", "host.A1")),
        Led(id: "busy", at: (1, 1), pins: ("host.PB5", "VCC")),
        Led(id: "pair", at: (1, 1), pins: ("host.D7", "host.D6"))"#,
    );
    let cases = [
        (Format::C, "X_KEY_GO_PIN 15\n#define X_KEY_GO_LEVEL 1\n"),
        (
            Format::C,
            "X_LED_PAIR_ANODE 7\n#define X_LED_PAIR_CATHODE 6\n",
        ),
        (
            Format::Rust,
            "LED_BUSY_PIN: u8 = 13;\npub const LED_BUSY_LEVEL: u8 = 0;",
        ),
        (Format::Csv, "led,busy,,,,VCC,host.D13,,,,,1,1,"),
        (Format::Csv, "key,go,,,,host.A1,VCC,,,,,1,1,"),
    ];
    for (format, wanted) in cases {
        let text = format.text(&panel, Some("x"));
        assert!(text.contains(wanted), "{text}");
    }
    let table = Format::Csv.text(&Panel::named("microwave").unwrap(), None);
    assert!(table.contains("buzzer,beeper,,,,host.D8,,,,,"));
    assert!(table.contains("\r\nbus,CLK,,u1,AiP1637,CLK,host.D2,"));
}

#[test]
fn the_microwave_sketch_has_the_current_header() {
    assert_eq!(
        include_str!("../../assets/firmware/microwave/microwave.h"),
        Format::C.text(&Panel::named("microwave").unwrap(), None),
        "run `faceplate export panels/microwave.ron assets/firmware/microwave/microwave.h`"
    );
}
