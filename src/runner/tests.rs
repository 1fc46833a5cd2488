use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::time::{Duration, Instant};

use super::*;
use crate::board::{Event, Target};
use crate::panel::Panel;
use crate::source::script::{Author, Script};
use crate::time::Time;

const TIMER: &str = include_str!("../../tests/data/timer.ron");

fn panel(text: &str) -> Arc<Panel> {
    Arc::new(Panel::parse(text).unwrap())
}

fn play(runner: &mut Runner, script: &str) {
    let script = Script::new("test.rhai", script, Author::User);
    runner.start(Some(Box::new(script)), Start::default());
}

fn playing(script: &str) -> Runner {
    let mut runner = Runner::new(panel(TIMER), || {});
    play(&mut runner, script);
    runner
}

#[track_caller]
fn until(runner: &Runner, holds: impl Fn(&Snapshot) -> bool) -> Snapshot {
    let started = Instant::now();
    loop {
        let snapshot = runner.snapshot();
        if holds(&snapshot) {
            return snapshot;
        }
        assert!(started.elapsed().as_secs() < 60, "{:?}", snapshot.console);
        std::thread::sleep(Duration::from_millis(2));
    }
}

fn shows(text: &str) -> impl Fn(&Snapshot) -> bool {
    move |now| now.board.text("time").unwrap() == text
}

fn console(snapshot: &Snapshot) -> Vec<&str> {
    snapshot
        .console
        .lines()
        .iter()
        .map(|line| &*line.text)
        .collect()
}

#[test]
fn instant_clicks_each_reach_the_script_in_their_order() {
    let runner = playing(r#"loop { let e = next_event(); if e.kind == "click" { print(e.id); } }"#);
    let (clicks, wiring) = (
        ["start", "minute", "minute", "second"],
        &panel(TIMER).wiring,
    );
    for id in clicks {
        let target = Target::find(wiring, id, 0).unwrap();
        runner.set_finger(target, true);
        runner.set_finger(target, false);
    }
    assert_eq!(
        console(&until(&runner, |now| console(now).len() == 4)),
        clicks
    );
}

#[test]
fn a_beep_starts_and_ends_with_no_snapshot_and_is_silent_in_a_pause() {
    let mut runner = Runner::new(panel(TIMER), || {});
    let mut buzzer = runner.watch_buzzer();
    let mut until_sounding = |is_sounding: bool| {
        let started = Instant::now();
        while buzzer
            .wait(Some(Duration::from_secs(1)))
            .unwrap()
            .1
            .is_some()
            != is_sounding
        {
            assert!(started.elapsed().as_secs() < 60);
        }
    };
    play(&mut runner, "beep(5); wait(600000);");
    until_sounding(true);
    until_sounding(false);
    play(&mut runner, "beep(60000); wait(600000);");
    until_sounding(true);
    runner.set_paused(true);
    until_sounding(false);
}

#[test]
fn a_step_plays_one_transaction_however_far_off_it_is() {
    let runner = playing(r#"wait(500000); bus("[0x40] [0x8F]"); wait(500000); bus("[0x80]");"#);
    for (count, ms) in [(1, 500_000), (2, 500_000), (3, 1_000_000)] {
        runner.step();
        until(&runner, |now| now.board.transactions() >= count);
        std::thread::sleep(Duration::from_millis(20));
        let Snapshot {
            board, is_paused, ..
        } = runner.snapshot();
        assert_eq!(
            (board.transactions(), board.now(), is_paused),
            (count, Time::from_ms(ms), true)
        );
    }
}

#[test]
fn time_stops_in_a_pause_and_runs_faster_in_fast_forward() {
    let runner = playing(r#"wait(200000); show("time", 1234);"#);
    runner.set_paused(true);
    let then = runner.snapshot().board.now();
    std::thread::sleep(Duration::from_millis(20));
    assert_eq!(runner.snapshot().board.now(), then);
    runner.set_speed(1000.0);
    runner.set_paused(false);
    until(&runner, shows("1234"));
}

#[test]
fn a_busy_script_can_be_replaced_and_a_failed_one_names_its_line() {
    let mut runner = playing("loop {}");
    play(&mut runner, "show(\"time\", 1);\nnonsense();");
    let failed = until(&runner, |now| now.source.phase != Phase::Playing);
    assert!(matches!(
        failed.source.phase,
        Phase::Failed { line: Some(2), .. }
    ));
    assert!(shows("   1")(&failed));
}

#[test]
fn the_console_plays_bus_text_and_answers_reads() {
    let runner = Runner::new(panel(TIMER), || {});
    runner.type_text("!press start\n!wait 20ms\n[0x42 r]");
    let answered = until(&runner, |now| console(now).len() == 4);
    assert_eq!(console(&answered)[3], "= 0xED");
    runner.type_text("hello");
    assert_eq!(runner.snapshot().console.lines()[5].kind, LineKind::Error);
}

#[test]
fn an_edited_panel_keeps_its_chips_and_another_chip_resets_the_board() {
    let mut runner = playing(r#"show("time", 1234); loop { wait(1000); }"#);
    until(&runner, shows("1234"));
    assert!(runner.set_panel(panel(
        &TIMER.replace("\"GRID1\", \"GRID2\"", "\"GRID2\", \"GRID1\"")
    )));
    assert_eq!(until(&runner, shows("2134")).source.phase, Phase::Playing);
    assert!(!runner.set_panel(panel(&TIMER.replace("aip1637", "aip1623"))));
    assert_eq!(until(&runner, shows("    ")).source.phase, Phase::Idle);
}

#[test]
fn polling_does_not_wake_the_window_unless_it_asks_for_traffic() {
    let wakes = Arc::new(AtomicU64::new(0));
    let counter = wakes.clone();
    let mut runner = Runner::new(panel(TIMER), move || _ = counter.fetch_add(1, SeqCst));
    play(
        &mut runner,
        r#"show("time", 1234); loop { keys(); wait(10); }"#,
    );
    let settled = until(&runner, |now| {
        shows("1234")(now) && now.changes_in.is_none()
    });
    let before = wakes.load(SeqCst);
    until(&runner, |now| {
        now.board.transactions() > settled.board.transactions() + 5
    });
    assert_eq!(wakes.load(SeqCst), before);
    runner.wake_on_traffic(true);
    until(&runner, |_| wakes.load(SeqCst) > before);
}

#[test]
fn the_history_has_what_the_source_and_the_user_did() {
    let runner = playing(r#"bus("[0x8F]");"#);
    until(&runner, |now| now.source.phase == Phase::Ended);
    runner.type_text("!power");
    let history = runner.snapshot().history;
    let events: Vec<Event> = history.iter_from(0).map(|entry| entry.event).collect();
    assert!(matches!(
        events[..],
        [Event::Transaction(_), Event::Power(_)]
    ));
}

#[test]
fn typed_pins_are_answered_and_a_send_needs_firmware() {
    let runner = Runner::new(panel(TIMER), || {});
    runner.type_text("!read DIO\n!pin DIO 0\n!read DIO");
    runner.type_text("!send \"42\"");
    let snapshot = runner.snapshot();
    let lines = console(&snapshot);
    assert_eq!(lines[3..5], ["= 0x01", "= 0x00"]);
    assert!(lines[6].contains("needs --firmware"), "{lines:?}");
}

#[cfg(unix)]
#[test]
fn a_stalled_program_is_waited_for_and_a_restart_starts_it_again() {
    use crate::source::exec::Exec;
    let command = "sh -c 'echo hello; echo oops >&2; sleep 600'"
        .parse()
        .unwrap();
    let exec = Exec::new(command).with_timeout(Duration::from_millis(50));
    let mut runner = Runner::new(panel(TIMER), || {});
    for runs in 1..=2 {
        runner.start(Some(Box::new(exec.clone())), Start::default());
        let snapshot = until(&runner, |now| {
            let count = |text| console(now).iter().filter(|&&line| line == text).count();
            [count("hello"), count("oops")] == [runs; 2] && now.source.trouble.is_some()
        });
        assert_eq!(snapshot.source.phase, Phase::Playing);
    }
}
