//! The table's columns for the board. The expected figures are worked out from the parts' fields.

use super::*;

/// The new columns of the row with this kind and id.
fn place(parts: &str, start: &str) -> Vec<String> {
    let table = Format::Csv.text(&panel("aip1648", parts), None);
    let row = table.lines().find(|row| row.starts_with(start));
    let cells = row.unwrap_or_else(|| panic!("{table}")).split(',');
    cells.skip(11).map(str::to_owned).collect()
}

#[test]
fn each_piece_is_where_it_is_drawn() {
    let led = r#"Led(id: "l", at: (-2.5, 7), size: (3, 2), rotation: -30, color: "amber")"#;
    let ring = r##"Bar(id: "b", at: (50, 50), size: (22, 22), shape: Arc(0, 360), round: true,
        stroke: 2, color: "#000000", end_color: "#00003c", leds: [("", ""), ("", ""), ("", ""), ("", "")])"##;
    let dots = r#"Matrix(id: "m", at: (50, 50), pitch: 4, stroke: 3, rotation: 90,
        rows: ["", ""], columns: ["", "", ""])"#;
    let slider = r#"Slider(id: "s", at: (50, 20), size: (60, 8), pins: ["KEY1", "KEY2", "KEY3"])"#;
    for (parts, start, wanted) in [
        (led, "led,l,", "-2.5,7,3,2,-30,#ffa51e,amber,,,-2.5,7,3,2"),
        (ring, "led,b.2,", "60,50,2,2,0,#000014,,,,50,50,22,22"),
        (dots, "led,m.1.1,", "52,46,3,3,90,#ff2a14,red,,,50,50,12,8"),
        (slider, "slider,s.3,", "70,20,20,8,0,,,,,50,20,60,8"),
    ] {
        assert_eq!(place(parts, start).join(","), wanted);
    }
}

#[test]
fn a_step_of_an_arc_lies_along_it() {
    let arc = r#"Bar(id: "b", at: (50, 50), size: (42, 42), shape: Arc(0, 360), stroke: 2,
        leds: [("", ""), ("", "")])"#;
    let cells = place(arc, "led,b.1,");
    assert_eq!(
        [0, 1, 3, 4].map(|cell| &cells[cell]),
        ["70", "50", "2", "90"]
    );
}

#[test]
fn a_segment_names_the_centre_of_its_digit() {
    let digits = r#"Digits(id: "d", at: (50, 30), height: 20, pitch: 16, stroke: 2, slant: 0)"#;
    let cells = place(digits, "led,d.4.a,");
    assert_eq!(
        [0, 1, 7, 8].map(|cell| &cells[cell]),
        ["74", "21", "74", "30"]
    );
}
