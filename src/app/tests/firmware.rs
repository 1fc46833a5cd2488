//! Firmware as the source. The images are assembled here, from the AVR instruction set manual.

use std::time::SystemTime;

use ihex::Record;

use super::*;
use crate::board::Event;
use crate::bus::{Byte, Transaction};
use crate::call_chain::{CallChain, Frame, SourceLine};
use crate::source::firmware::{Firmware, FirmwareOptions};
use crate::source::{Halt, Host, Source, SourceKind};
use crate::time::Time;

/// `ldi r16, 30`, `dec r16`, `brne .-4`: under 6 µs.
const DELAY: [u16; 3] = [0xE10E, 0x950A, 0xF7F1];
/// Turns the UART on, and sends back each byte that it receives.
#[rustfmt::skip]
const ECHO: [u16; 12] = [
    0xE108,         // ldi r16, RXEN0 | TXEN0
    0x9300, 0x00C1, // sts UCSR0B, r16
    0x9100, 0x00C0, // lds r16, UCSR0A
    0xFF07,         // sbrs r16, RXC0
    0xCFFC,         // rjmp .-8
    0x9100, 0x00C6, // lds r16, UDR0
    0x9300, 0x00C6, // sts UDR0, r16
    0xCFF7,         // rjmp .-18
];
/// `rjmp .-2`.
const SPIN: [u16; 1] = [0xCFFF];
const ONE: u8 = 0x06;
const TWO: u8 = 0x5B;

/// Shows one digit on a TM1637 with CLK on D4 and DIO on D5.
fn show_digit(segments: u8) -> Vec<u16> {
    let (clk, dio, mut code) = (4, 5, DELAY.to_vec());
    // `cbi DDRD` lets a line go, and `sbi DDRD` pulls it low.
    let mut set = |pin: u16, is_high: bool| {
        code.push(if is_high { 0x9850 } else { 0x9A50 } | pin);
        code.extend(DELAY);
    };
    for bytes in [&[0x40][..], &[0xC0, segments, 0, 0, 0, 0, 0], &[0x8F]] {
        set(dio, false);
        let bits = |&byte: &u8| (0..9).map(move |bit| (0x100 | u16::from(byte)) >> bit & 1 == 1);
        for bit in bytes.iter().flat_map(bits).chain([false]) {
            set(clk, false);
            set(dio, bit);
            set(clk, true);
        }
        set(dio, true);
    }
    code
}

fn hex(parts: &[&[u16]]) -> String {
    let bytes = Vec::from_iter(parts.concat().into_iter().flat_map(u16::to_le_bytes));
    let records = (0..).step_by(16).zip(bytes.chunks(16));
    let records = records.map(|(offset, value)| Record::Data {
        offset,
        value: value.to_vec(),
    });
    let records = Vec::from_iter(records.chain([Record::EndOfFile]));
    ihex::create_object_file_representation(&records).unwrap()
}

fn image(text: &str) -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("build").join("sketch.hex");
    std::fs::create_dir(path.parent().unwrap()).unwrap();
    std::fs::write(&path, text).unwrap();
    (folder, path)
}

fn run(path: &Path) -> Window {
    let firmware = Firmware::new(path, FirmwareOptions::default());
    open_in("tm1637", Input::Firmware(firmware), None)
}

#[test]
fn a_dropped_image_plays_and_the_window_says_which_pins_it_found() {
    let (_folder, path) = image(&hex(&[&show_digit(ONE), &SPIN]));
    let mut window = open("tm1637");
    (window.input_mut().dropped_files).push(Arc::new(Dropped(path)));
    until_shown(&mut window, "digits", "1     ");
    until_label(&mut window, "CLK=D4,DIO=D5");
    until_label(&mut window, "a .hex file never has one");
    click(&mut window, "Script");
    until_label(&mut window, "this script is not running");
}

#[test]
fn a_rebuilt_image_plays_and_a_half_written_one_does_not() {
    let (_folder, path) = image(&hex(&[&show_digit(ONE), &SPIN]));
    let mut window = run(&path);
    until_shown(&mut window, "digits", "1     ");
    let (first_run, build) = (window.state().playback.now.run, path.parent().unwrap());
    let rebuilt = hex(&[&show_digit(TWO), &SPIN]);
    std::fs::remove_dir_all(build).unwrap();
    std::fs::create_dir(build).unwrap();
    std::fs::write(&path, &rebuilt[..rebuilt.len() / 2]).unwrap();
    until_label(&mut window, "The new image was not loaded");
    let playback = &window.state().playback;
    assert!(playback.is_playing() && playback.now.run == first_run);

    std::fs::write(&path, rebuilt).unwrap();
    until_shown(&mut window, "digits", "2     ");
    assert!(window.query_by_label_contains("was not loaded").is_none());
}

#[test]
fn a_bad_image_is_explained_and_plays_once_it_is_mended() {
    let (_folder, path) = image("hello");
    let mut window = run(&path);
    until_label(&mut window, "neither an ELF nor an Intel HEX file");
    assert!(window.query_by_label("Choose an image…").is_some());
    std::fs::write(&path, "").unwrap();
    until_label(&mut window, "the file is empty");
    std::fs::write(&path, hex(&[&show_digit(ONE), &SPIN])).unwrap();
    until_shown(&mut window, "digits", "1     ");
}

#[test]
fn pins_are_checked_as_they_are_typed_and_kept_with_the_image() {
    let (folder, path) = image(&hex(&[&show_digit(ONE), &SPIN]));
    let mut window = open_in("tm1637", Input::Nothing, Some(folder.path()));
    act(&mut window, Action::Open(path.clone()));
    click(&mut window, "Pins and clock…");
    type_in(&mut window, "Pins", "CLK=D4,DIO=D4");
    until_label(&mut window, "D4 is given to both CLK and DIO");
    type_in(&mut window, "Pins", "CLK=PD4,DIO=PD5");
    type_in(&mut window, "Clock", "8 MHz");
    click(&mut window, "Run");
    until_label(&mut window, "ATmega328P at 8MHz  ·  CLK=D4,DIO=D5");
    eframe::App::on_exit(window.state_mut(), None);

    let kept = || SettingsFile::open(Some(folder.path())).1.firmware_at(&path);
    until(&mut window, |_| kept().options.clock.is_some());
    assert_eq!(kept().options.pins.as_deref(), Some("CLK=PD4,DIO=PD5"));
}

#[test]
fn the_console_is_the_uart_and_still_takes_directives() {
    let (_folder, path) = image(&hex(&[&show_digit(ONE), &ECHO]));
    let mut window = run(&path);
    let send = |window: &mut Window, text: &str| {
        type_in(window, "Serial input", text);
        window.key_press(Key::Enter);
        window.run_steps(2);
    };
    let log = |window: &Window| {
        let lines = window.state().playback.now.console.lines().iter();
        let lines = lines.filter(|line| line.kind == crate::runner::LineKind::Log);
        Vec::from_iter(lines.map(|line| line.text.to_string()))
    };
    until_shown(&mut window, "digits", "1     ");
    click(&mut window, "Console");
    send(&mut window, "[0x48]");
    click(&mut window, "Line ending");
    click(&mut window, "No line ending");
    send(&mut window, "4");
    send(&mut window, "2");
    until(&mut window, |window| log(window) == ["[0x48]", "42"]);
    assert_eq!(board(&window).transactions(), 3);
    send(&mut window, "!power");
    until(&mut window, |window| board(window).transactions() == 6);
}

#[test]
fn a_step_ends_at_a_transaction_or_when_it_is_paused() {
    let (_folder, path) = image(&hex(&[&show_digit(ONE), &SPIN]));
    let mut window = run(&path);
    until_shown(&mut window, "digits", "1     ");
    act(&mut window, Action::Step);
    until_label(&mut window, "running to the next transaction");
    act(&mut window, Action::PlayOrPause);
    until_label(&mut window, "sketch.hex: paused");
    until_label(&mut window, "Transaction 3:");

    act(&mut window, Action::Bus("!power".into()));
    for number in [4, 5] {
        act(&mut window, Action::Step);
        until_label(&mut window, &format!("Transaction {number}:"));
        until_label(&mut window, "sketch.hex: paused");
        assert_eq!(board(&window).transactions(), number);
    }
    click(&mut window, "Previous transaction");
    click(&mut window, "Previous transaction");
    until_label(&mut window, "Transaction 4:");
    act(&mut window, Action::Restart);
    until(&mut window, |window| board(window).transactions() == 3);
}

#[test]
fn a_crash_is_said_and_leads_to_its_problem() {
    // It runs off its end, into erased flash.
    let (_folder, path) = image(&hex(&[&show_digit(ONE)]));
    let mut window = run(&path);
    until_label(&mut window, "The firmware has crashed");
    click(&mut window, "Show why");
    until_label(&mut window, "Go to flash 0x");
}

#[test]
fn a_panel_plays_the_image_that_it_names_once_that_is_built() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("timer.ron");
    let write_panel = |host: &str| {
        let text = include_str!("../../../tests/data/timer.ron");
        let text = text.replacen("parts:", &format!("host: Host({host}), parts:"), 1);
        std::fs::write(&path, text).unwrap();
    };
    write_panel(r#"firmware: "a.hex""#);
    let mut window = open("tm1637");
    act(&mut window, Action::Open(path.clone()));
    until_label(&mut window, "Choose an image…");
    std::fs::write(folder.path().join("a.hex"), hex(&[&show_digit(ONE), &SPIN])).unwrap();
    until_shown(&mut window, "time", "1   ");

    std::fs::write(folder.path().join("b.hex"), hex(&[&show_digit(TWO), &SPIN])).unwrap();
    write_panel(r#"firmware: "b.hex""#);
    until_shown(&mut window, "time", "2   ");
    act(&mut window, Action::OpenNamed("tm1637"));
    until(&mut window, |window| {
        matches!(window.state().playback.input, Input::Script)
    });
}

#[cfg(unix)]
#[test]
fn a_host_build_plays_and_can_be_chosen_again() {
    let command = r#"sh -c 'echo "[0x40] [0xC0 0x06 0x00:5] [0x8F]"; exit 3'"#;
    let program = crate::source::exec::Exec::new(command.parse().unwrap());
    let mut window = open_in("tm1637", Input::Program(program), None);
    until_shown(&mut window, "digits", "1     ");
    until_label(&mut window, ": failed");
    act(&mut window, Action::Use(Input::Nothing));
    assert_eq!(board(&window).transactions(), 0);
    click(&mut window, "Source");
    click(&mut window, "Program");
    until_shown(&mut window, "digits", "1     ");
}

/// Stands in for an image with line tables: one good command, and one that the chip lacks.
struct Compiled(PathBuf);

impl Source for Compiled {
    fn name(&self) -> String {
        "sketch.elf".into()
    }

    fn kind(&self) -> SourceKind {
        SourceKind::Firmware
    }

    fn play(&mut self, host: &Arc<dyn Host>) -> Result<(), Halt> {
        let frame = |file: &str, line| Frame {
            address: line,
            function: None,
            source: Some(SourceLine {
                path: self.0.join(file),
                line,
                is_own: file == "sketch.ino",
            }),
        };
        for (command, line) in [(0x40, 100), (0x48, 200)] {
            let frames = [("gone.c", 1), ("library.c", 2), ("sketch.ino", line)];
            let calls = CallChain::new(frames.map(|(file, line)| frame(file, line)).into());
            let mut transaction = Transaction::new(0, [Byte::Write(command)]);
            transaction.site = host.read(|board| board.call_chains().add(calls.clone()));
            host.send(&mut Event::Transaction(transaction))?;
        }
        host.wait_until(Time::NEVER)
    }
}

#[test]
fn rows_and_problems_lead_to_their_lines_and_each_frame_to_its_own() {
    let (folder, path) = image(&hex(&[&SPIN]));
    let write = |name: &str, text: String, modified| {
        let path = folder.path().join(name);
        std::fs::write(&path, text).unwrap();
        let file = std::fs::File::options().write(true).open(path).unwrap();
        file.set_modified(modified).unwrap();
    };
    let sketch = (1..=300).map(|line| format!("step({line});\n")).collect();
    write("sketch.ino", sketch, SystemTime::UNIX_EPOCH);
    let later = SystemTime::now() + Duration::from_secs(60);
    write("library.c", "\nsend(byte);\n".into(), later);
    let mut window = run(&path);
    until(&mut window, |window| {
        window.state().playback.image.built_at.is_some()
    });
    let source = Box::new(Compiled(folder.path().into()));
    (window.state_mut().playback.runner).start(Some(source), Default::default());

    until_label(&mut window, "1 problem");
    click(&mut window, "Problems");
    click(&mut window, "Go to sketch.ino:200");
    until_label(&mut window, "step(200);");
    assert!(window.query_by_label_contains("is newer").is_none());
    click(&mut window, "Traffic");
    window.get_by_label_contains(", sketch.ino:100").click();
    until_label(&mut window, "step(100);");
    click(&mut window, "called from library.c:2");
    until_label(&mut window, "send(byte);");
    until_label(&mut window, "library.c is newer than the image");
    click(&mut window, "at gone.c:1");
    until_label(&mut window, "gone.c is not on this computer");

    type_in(&mut window, "Filter", "ino:200");
    until(&mut window, |window| {
        window.query_by_label_contains(", sketch.ino:100").is_none()
    });
    assert!(window.query_by_label_contains(", sketch.ino:200").is_some());
}
