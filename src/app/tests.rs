//! The window, used through its accessibility tree.

mod artwork;
mod auto;
mod circuit;
mod controls;
mod debug;
mod design;
mod displays;
mod editing;
mod files;
mod firmware;
#[cfg(target_os = "linux")]
mod links;
mod safety;
mod wiring;

use std::path::Path;
use std::time::{Duration, Instant};

use egui::{Key, Modifiers};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::*;
use crate::board::Board;
use crate::panel::Panel;

type Window = Harness<'static, App>;

fn open_in(panel: impl AsRef<Path>, input: Input, home: Option<&Path>) -> Window {
    let panel = Panel::open(panel).unwrap();
    let launch = Launch {
        panel,
        choice: PanelChoice::Named,
        script: None,
        input,
        assume_on: false,
        scenario: None,
        present: false,
    };
    let (home, builder) = (
        home.map(Path::to_owned),
        Harness::builder().with_size([1024.0, 640.0]),
    );
    let mut window = builder
        .with_step_dt(0.02)
        .build_eframe(|context| App::new(&context.egui_ctx, launch, home));
    window.run_steps(3);
    window
}

fn open(panel: impl AsRef<Path>) -> Window {
    open_in(panel, Input::Script, None)
}

/// Draws frames until something holds.
#[track_caller]
fn until(window: &mut Window, holds: impl Fn(&Window) -> bool) {
    let started = Instant::now();
    while !holds(window) {
        assert!(started.elapsed() < Duration::from_secs(60), "it never held");
        std::thread::sleep(Duration::from_millis(5));
        window.step();
    }
}

#[track_caller]
fn until_shown(window: &mut Window, display: &str, text: &str) {
    until(window, |window| {
        board(window).text(display).as_deref() == Some(text)
    });
    // A restart changes the board after its frame has been drawn.
    window.step();
}

#[track_caller]
fn until_label(window: &mut Window, words: &str) {
    until(window, |window| {
        window.query_all_by_label_contains(words).next().is_some()
    });
    window.run_steps(3);
}

fn board(window: &Window) -> &Board {
    window.state().debugger.board(&window.state().playback.now)
}

#[track_caller]
fn click(window: &mut Window, label: &str) {
    window.get_all_by_label(label).last().unwrap().click();
    window.run_steps(4);
}

fn shortcut(window: &mut Window, key: Key) {
    window.key_press_modifiers(Modifiers::COMMAND, key);
    window.run_steps(4);
}

#[track_caller]
fn type_in(window: &mut Window, label: &str, text: &str) {
    window.get_all_by_label(label).last().unwrap().focus();
    window.run_steps(2);
    shortcut(window, Key::A);
    window.event(egui::Event::Paste(text.to_owned()));
    window.run_steps(2);
}

fn act(window: &mut Window, action: Action) {
    let ctx = window.ctx.clone();
    window.state_mut().act(&ctx, action);
    window.run_steps(4);
}

#[test]
fn quick_clicks_and_the_keyboard_work_the_microwave() {
    let mut window = open("microwave");
    until_shown(&mut window, "time", "1200");
    // On a busy computer a click can last long enough to repeat, unless time stands still.
    act(&mut window, Action::PlayOrPause);
    for key in ["minute key", "minute key", "ten-seconds key"] {
        click(&mut window, key);
    }
    act(&mut window, Action::PlayOrPause);
    until_shown(&mut window, "time", "0210");
    act(&mut window, Action::PlayOrPause);
    window.key_press(Key::Enter);
    window.run_steps(4);
    act(&mut window, Action::PlayOrPause);
    until(&mut window, |window| {
        ("0001".."0210").contains(&board(window).text("time").unwrap().as_str())
    });
}

#[test]
fn latched_keys_are_down_together() {
    let mut window = open("water-heater");
    for key in ["less key", "more key"] {
        window.get_by_label(key).click_secondary();
        window.step();
    }
    until(&mut window, |window| {
        board(window).led("lock") == Some(true)
    });
    click(&mut window, "Let go of 2 keys");
    assert_eq!(window.state().keys.latched(), 0);
}

#[test]
fn a_typed_script_runs_and_a_runaway_one_is_stopped_at_its_line() {
    let mut window = open("tm1637");
    type_in(&mut window, "Script text", "wait(1);\nfn f() { f() }\nf();");
    click(&mut window, "Run script");
    until_label(&mut window, "Go to line 3");
    type_in(&mut window, "Script text", "show(\"digits\", 6 * 7);");
    shortcut(&mut window, Key::Enter);
    until_shown(&mut window, "digits", "    42");
}

#[test]
fn the_console_takes_bus_text_and_a_row_rewinds_to_it() {
    let mut window = open_in("tm1637", Input::Nothing, None);
    click(&mut window, "Console");
    type_in(
        &mut window,
        "Bus text",
        "[0x8F] [0xC0 0x06] [0xC0 0x5B] [0x42 r]",
    );
    window.key_press(Key::Enter);
    until_label(&mut window, "= 0xFF");
    click(&mut window, "Traffic");
    click(&mut window, "write GRID1 \"1\"");
    assert_eq!(board(&window).text("digits").unwrap(), "1     ");
    click(&mut window, "Live");
    assert_eq!(board(&window).text("digits").unwrap(), "2     ");
    type_in(&mut window, "Filter", "5B");
    until(&mut window, |window| {
        window.query_by_label("write GRID1 \"1\"").is_none()
    });
}

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

#[test]
fn a_dropped_captures_problem_leads_to_the_moment_before_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log.bus");
    std::fs::write(
        &path,
        "[0xC0 0x06 0x00:5] [0x8F]\n@5ms [0x48]\n@9ms [0xC0 0x5B]\n",
    )
    .unwrap();
    let mut window = open("tm1637");
    window
        .input_mut()
        .dropped_files
        .push(Arc::new(Dropped(path)));
    until_shown(&mut window, "digits", "2     ");
    click(&mut window, "1 problem");
    click(&mut window, "Rewind to just before");
    assert_eq!(
        (board(&window).transactions(), board(&window).now().as_ms()),
        (2, 5.0)
    );
    assert!(window.query_by_label("Waveform").is_some());
}

#[test]
fn a_problem_shows_even_if_its_transaction_changes_no_light() {
    let mut window = open_in("tm1637", Input::Nothing, None);
    act(&mut window, Action::Bus("[0x48]".into()));
    until_label(&mut window, "1 problem");
    act(&mut window, Action::Restart);
    assert!(window.query_by_label("1 problem").is_none());
}

#[test]
fn a_banners_buttons_do_not_depend_on_its_text() {
    let folder = tempfile::tempdir().unwrap();
    let (script, capture) = (folder.path().join("a.rhai"), folder.path().join("a.csv"));
    std::fs::write(&script, r#"throw "--channels, or the `tm1650` bench";"#).unwrap();
    std::fs::write(&capture, "Time [s],D0,D1\n0,1,1\n0.1,0,1\n0.2,1,1\n").unwrap();
    let mut window = open("tm1637");
    act(&mut window, Action::Open(script));
    act(&mut window, Action::ToggleSidePane);
    until(&mut window, |window| {
        window.state().playback.failure().is_some()
    });
    until_label(&mut window, "`tm1650` bench");
    assert!(window.query_by_label("Open tm1650").is_none());
    assert!(window.query_by_label("Choose channels…").is_none());

    act(&mut window, Action::Open(capture));
    until_label(&mut window, "Choose channels…");
    assert!(window.query_by_label_contains("Open tm").is_none());
}

#[test]
fn another_chips_capture_offers_that_chips_bench() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tm1650.vcd");
    let mut window = open_in("tm1650", Input::Nothing, None);
    let traffic = "[0x48 0x01] [0x68 0x06] [0x6A 0x5B] [0x6C 0x4F] [0x6E 0x66]";
    act(&mut window, Action::Bus(traffic.into()));
    let (ctx, save) = (window.ctx.clone(), action::FilePurpose::SaveVcd);
    (window.state_mut()).apply_answer(&ctx, Answer::File(save, path.clone()));
    until_label(&mut window, "Saved");

    for panel in ["tm1637", "max7219"] {
        let mut window = open_in(
            panel,
            Input::Capture(path.clone(), Default::default()),
            None,
        );
        until_label(&mut window, "Open aip650e");
        assert!(window.query_by_label("Choose channels…").is_none());
        click(&mut window, "Open aip650e");
        until_shown(&mut window, "digits", "1234");
    }
}

#[test]
fn a_still_panel_asks_for_no_repaint() {
    let mut window = open("air-fryer");
    until_shown(&mut window, "time", "1800");
    let transactions = board(&window).transactions();
    until(&mut window, |window| {
        board(window).transactions() > transactions + 50 && !window.ctx.has_requested_repaint()
    });
}

/// Only a panic can fail it, or a panel that no longer loads from its own text.
#[test]
fn random_use_of_every_view_breaks_nothing() {
    let seeds =
        std::env::var("FACEPLATE_FUZZ").map_or(3, |runs| runs.parse::<u64>().unwrap() / 1000);
    for seed in 0..seeds {
        let (mut random, names) = (
            fastrand::Rng::with_seed(seed),
            ["induction-hob", "fan", "tm1638"],
        );
        let mut window = open(names[seed as usize % 3]);
        let keys = [
            Key::Delete,
            Key::ArrowLeft,
            Key::Escape,
            Key::Tab,
            Key::Space,
            Key::F5,
            Key::F10,
        ];
        let shortcuts = [
            Key::Num2,
            Key::Num3,
            Key::Num3,
            Key::Z,
            Key::Y,
            Key::D,
            Key::A,
        ];
        shortcut(&mut window, Key::Num3);
        for _ in 0..150 {
            // Below the menus, which lead to files.
            let [from, to] =
                [(); 2].map(|()| egui::pos2(random.f32() * 1024.0, 40.0 + random.f32() * 600.0));
            match random.u8(..10) {
                0 => window.key_press(keys[random.usize(..keys.len())]),
                1 => window.key_press_modifiers(
                    Modifiers::COMMAND,
                    shortcuts[random.usize(..shortcuts.len())],
                ),
                2 => window.event(egui::Event::Text(random.alphanumeric().into())),
                kind => {
                    let to = if kind < 5 { to } else { from };
                    window.hover_at(from);
                    window.drag_at(from);
                    window.hover_at(to);
                    window.drop_at(to);
                }
            }
            window.step();
            window.state_mut().dialog = None;
        }
        let panel = window.state().project.panel();
        assert_eq!(Panel::parse(&panel.text).unwrap().spec, panel.spec);
    }
}
