//! Knobs, selectors, sliders, switches, sensors and pads under the pointer and the keyboard.

use egui::{Event, MouseWheelUnit, PointerButton, Pos2, TouchPhase, vec2};
use serde_json::{Value, json};

use super::*;
use crate::board::Target;

fn open_controls() -> Window {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/controls.ron");
    open_in(path, Input::Nothing, None)
}

fn hover(window: &mut Window, position: Pos2) {
    window.event(Event::PointerMoved(position));
    window.run_steps(2);
}

fn button(window: &mut Window, pos: Pos2, pressed: bool) {
    hover(window, pos);
    window.event(Event::PointerButton {
        pos,
        button: PointerButton::Primary,
        pressed,
        modifiers: Modifiers::NONE,
    });
    window.run_steps(2);
}

fn drag(window: &mut Window, from: Pos2, to: Pos2) {
    button(window, from, true);
    button(window, to, false);
}

#[track_caller]
fn until_value(window: &mut Window, id: &str, value: Value) {
    until(window, |window| {
        board(window).report()["values"][id] == value
    });
    window.step();
}

#[test]
fn a_knob_follows_a_drag_the_wheel_and_the_arrow_keys() {
    let mut window = open_controls();
    let knob = window.get_by_label("dial knob").rect();
    let inner = knob.shrink(knob.width() * 0.1);
    // A quarter of 20 detents.
    drag(&mut window, inner.center_top(), inner.right_center());
    until_value(&mut window, "dial", json!(5));
    window.event(Event::MouseWheel {
        unit: MouseWheelUnit::Line,
        delta: vec2(0.0, -2.0),
        phase: TouchPhase::Move,
        source: egui::MouseWheelSource::Wheel,
        modifiers: Modifiers::NONE,
    });
    until_value(&mut window, "dial", json!(3));
    assert_eq!(window.get_by_label("dial knob").rect(), knob, "it zoomed");
    window.key_press(Key::ArrowRight);
    until_value(&mut window, "dial", json!(4));
}

#[test]
fn the_other_controls_follow_the_pointer_and_the_keyboard() {
    let mut window = open_controls();
    click(&mut window, "Keep warm");
    until_value(&mut window, "mode", json!(4));
    let selector = window.get_by_label("mode selector").rect().shrink(4.0);
    drag(&mut window, selector.center_top(), selector.left_center());
    until_value(&mut window, "mode", json!(1));
    window.key_press(Key::ArrowUp);
    until_value(&mut window, "mode", json!(2));

    click(&mut window, "lid switch");
    until_value(&mut window, "lid", json!(false));
    window.key_press(Key::L);
    until_value(&mut window, "lid", json!(true));

    let probe = window.get_by_label("probe sensor").rect();
    drag(&mut window, probe.center(), probe.right_center());
    until_value(&mut window, "probe", json!(120.0));
    window.key_press(Key::ArrowLeft);
    until_value(&mut window, "probe", json!(119.0));

    // It is upside down, so its far end is on the left.
    let slider = window.get_by_label("level slider").rect();
    drag(&mut window, slider.center(), slider.left_center());
    until_value(&mut window, "level", json!(1.0));
    let level = board(&window).panel().wiring.control("level").unwrap();
    until(&mut window, |window| {
        !board(window).control(level).is_touched
    });
}

#[test]
fn a_dragged_finger_moves_from_pad_to_pad() {
    let mut window = open_controls();
    let down = |window: &Window| {
        let find = |id| Target::find(&board(window).panel().wiring, id, 0).unwrap();
        ["less", "more"].map(|id| board(window).is_down(find(id)))
    };
    let [less, more] = ["less pad", "more pad"].map(|pad| window.get_by_label(pad).rect().center());
    button(&mut window, less, true);
    until(&mut window, |window| down(window) == [true, false]);
    hover(&mut window, more);
    until(&mut window, |window| down(window) == [false, true]);
    button(&mut window, more, false);
    until(&mut window, |window| down(window) == [false, false]);
}

#[test]
fn a_presentation_has_only_the_panel_and_leaves_its_escape_key_alone() {
    let has_menus = |window: &Window| window.query_by_label("File").is_some();
    let press = |window: &mut Window, key| {
        window.key_press(key);
        window.run_steps(4);
    };
    let (folder, panels) = (
        tempfile::tempdir().unwrap(),
        Path::new(env!("CARGO_MANIFEST_DIR")).join("panels"),
    );
    let text = std::fs::read_to_string(panels.join("microwave.ron")).unwrap();
    let path = folder.path().join("microwave.ron");
    std::fs::write(&path, text.replace("\"Backspace\"", "\"Escape\"")).unwrap();
    std::fs::copy(panels.join("microwave.rhai"), path.with_extension("rhai")).unwrap();
    let mut window = open(path);
    until_shown(&mut window, "time", "1200");
    press(&mut window, Key::F9);
    assert!(!has_menus(&window));
    click(&mut window, "minute key");
    until(&mut window, |window| {
        board(window).text("time").unwrap() != "1200"
    });
    press(&mut window, Key::Escape);
    until_shown(&mut window, "time", "1200");
    assert!(!has_menus(&window));
    press(&mut window, Key::F9);
    assert!(has_menus(&window));

    let mut window = open("tm1637-clock");
    press(&mut window, Key::F9);
    assert!(!has_menus(&window));
    press(&mut window, Key::Escape);
    assert!(has_menus(&window));
}
