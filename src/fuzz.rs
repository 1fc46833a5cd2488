//! What the fuzzer in `tests/fuzz` runs. Each target takes any bytes, and must not panic or hang.

use std::io::{Cursor, Write};
use std::sync::{Arc, LazyLock};

use crate::board::{Board, Exposure};
use crate::chip::catalogue;
use crate::export::{Format, Plays};
use crate::files;
use crate::panel::{Panel, builtin};
use crate::runner::headless::{self, Plan};
use crate::source::capture::{self, Capture};
use crate::source::scenario::Scenario;
use crate::source::{Channels, Source};

/// Lights every LED of each command set, and reads the keys.
const TRAFFIC: [&str; 4] = [
    "[0x40] [0xC0 0xFF:16] [0x8F] [0x42 r]",
    "[0x48 0x01] [0x68 0xFF] [0x6A 0xFF] [0x4F r]",
    "[0x0B 0x07] [0x0C 0x01] [0x0F 0x01]",
    "!assume-on\n!wait 1s",
];

/// Reads a panel, and then checks it, exports it and lights it.
pub fn panel(bytes: &[u8]) {
    let panel = match Panel::parse(&files::decode(bytes)) {
        Ok(panel) => Arc::new(panel),
        Err(error) => return assert!(!error.to_string().is_empty()),
    };
    for warning in panel.locate(panel.warnings()) {
        assert!(!warning.to_string().is_empty());
    }
    // A page has megabytes of player in it, which is too slow to write each time.
    for format in Format::ALL.into_iter().filter(|&own| own != Format::Html) {
        if let Err(error) = format.export(&panel, None, Plays::Own) {
            assert!(!error.to_string().is_empty());
        }
    }
    let mut board = Board::new(panel.clone());
    for chip in panel.wiring.chip_ids() {
        for line in TRAFFIC {
            _ = board.bus(&format!("{chip} {line}"));
        }
    }
    inspect(&board);
}

/// Plays bus text as a scenario, through the library, and as a log. The first byte picks the panel.
pub fn bus(bytes: &[u8]) {
    let Some((panel, bytes)) = pick_panel(bytes) else {
        return;
    };
    let text = files::decode(bytes);
    if let Ok(scenario) = Scenario::parse(&text, "fuzz.bus", &panel) {
        play(panel.clone(), None, scenario);
    }
    let mut board = Board::new(panel.clone());
    for line in text.lines() {
        _ = board.bus(line);
    }
    inspect(&board);
    play_file(panel, bytes);
}

/// Plays a capture of any format. The first byte picks the panel.
pub fn capture(bytes: &[u8]) {
    if let Some((panel, bytes)) = pick_panel(bytes) {
        play_file(panel, &as_file(bytes));
    }
}

/// Reads what [`capture`] plays. With no board and no threads, it tries far more inputs.
pub fn readers(bytes: &[u8]) {
    capture::read_alone(&as_file(bytes.get(1..).unwrap_or_default()));
}

/// Few changes to a zip get past its checksums, so a sigrok session can also be given as its
/// metadata, a NUL and its samples.
fn as_file(bytes: &[u8]) -> Vec<u8> {
    if !bytes.starts_with(b"[global]") {
        return bytes.to_vec();
    }
    let options =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let members = bytes.splitn(2, |&byte| byte == 0);
    for (name, member) in ["metadata", "logic-1-1"].into_iter().zip(members) {
        zip.start_file(name, options).expect("a zip in memory");
        zip.write_all(member).expect("a zip in memory");
    }
    zip.finish().expect("a zip in memory").into_inner()
}

fn pick_panel(bytes: &[u8]) -> Option<(Arc<Panel>, &[u8])> {
    static PANELS: LazyLock<Vec<Arc<Panel>>> = LazyLock::new(|| {
        let names = catalogue::names().chain(builtin::names());
        let open = |name| Arc::new(Panel::named(name).expect("a built-in panel"));
        names.map(open).collect()
    });
    let (&choice, rest) = bytes.split_first()?;
    Some((PANELS[usize::from(choice) % PANELS.len()].clone(), rest))
}

fn play_file(panel: Arc<Panel>, bytes: &[u8]) {
    let mut file = tempfile::NamedTempFile::new().expect("a temporary file");
    file.write_all(bytes).expect("a temporary file");
    let capture = Capture::new(file.path(), Channels::default());
    play(panel, Some(Box::new(capture)), Scenario::default());
}

fn play(panel: Arc<Panel>, source: Option<Box<dyn Source>>, scenario: Scenario) {
    let plan = Plan {
        scenario,
        keeps_history: true,
        // No picture can be this wide, so `!screenshot` writes no file.
        picture_width_px: Some(u32::MAX),
        ..Plan::default()
    };
    let finished = headless::run(panel, source, plan);
    inspect(&finished.board);
    if let Some(history) = finished.history {
        let saved = history.write_bus_text(&finished.board, &mut Vec::new());
        saved.expect("a log in memory");
        history
            .ideal_edges(0, history.start_time())
            .take(1000)
            .count();
    }
}

fn inspect(board: &Board) {
    board.report_json();
    board.look(Exposure::Still);
    board.look(Exposure::Moving(1.0));
}

/// Each target runs once, so that they keep compiling and working between runs of the fuzzer.
#[cfg(test)]
mod tests {
    use super::*;

    /// After the byte that picks the panel.
    const VCD: &[u8] = b"\0$timescale 1 us $end $var wire 1 ! CLK $end $var wire 1 # DIO $end\n\
        $enddefinitions $end\n#0 1! 1#\n#5 0#\n#10 0!\n#15 1!\n#20 1#\n";
    const SIGROK: &[u8] = b"\0[global]\n[device 1]\ncapturefile=logic-1\nunitsize=1\n\
        samplerate=1 MHz\nprobe1=CLK\nprobe2=DIO\n\0\x03\x01\x00\x01\x03";

    #[test]
    fn the_panel_target_takes_a_panel_and_a_broken_one() {
        let text = include_str!("../tests/data/timer.ron");
        assert!(Panel::parse(text).is_ok());
        panel(text.as_bytes());
        panel(&text.as_bytes()[..text.len() / 2]);
    }

    #[test]
    fn the_bus_target_takes_traffic_and_directives() {
        let text = "\0[0x40] [0xC0 0x3F] [0x8F]\n!wait 5ms\n!power\n";
        let (panel, _) = pick_panel(text.as_bytes()).unwrap();
        assert!(Scenario::parse(&text[1..], "fuzz.bus", &panel).is_ok());
        bus(text.as_bytes());
    }

    #[test]
    fn the_capture_targets_take_vcd_and_an_unzipped_sigrok_session() {
        for bytes in [VCD, SIGROK] {
            // Five levels. A sigrok session repeats the last, to give its length.
            assert!(capture::read_alone(&as_file(&bytes[1..])) >= 5);
            readers(bytes);
            capture(bytes);
        }
    }
}
