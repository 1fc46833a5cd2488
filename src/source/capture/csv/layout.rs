//! Works a table's layout out from its comments, its heading and its first row.

use super::super::numbers::{self, Reading};
use crate::files;
use crate::source::probe::{MOST_CHANNELS, Probes, Resolution};

/// A comma comes last, since it may be a decimal one.
const DELIMITERS: [u8; 3] = [b'\t', b';', b','];

pub const TOO_MANY_CELLS: &str = "this row has more cells than the heading. If its commas are \
    decimal ones, save the file with semicolons between the cells.";
const DECODED: &str = "this is an analyser's decoded export, not samples. Export the channels \
    themselves: in Saleae Logic with File > Export Raw Data, in PulseView and DSView as VCD.";

pub struct Layout {
    pub delimiter: u8,
    pub has_times: bool,
    /// For each column after the time, its bit. Analog columns have none.
    pub columns: Vec<Option<u8>>,
    /// The length of a unit of the time column, or else of a row.
    pub step_ns: f64,
    pub probes: Probes,
}

impl Layout {
    pub fn caveat(&self) -> Option<&'static str> {
        (self.probes.resolution == Resolution::Untimed)
            .then_some("it states no sample rate, so 1 MHz is assumed and timing is not checked")
    }
}

/// The cells of a row, without their spaces and quotes. A row of a million is split without a
/// copy, and each line may turn out to be a comment, which is why this is not the `csv` crate.
pub fn cells(line: &[u8], delimiter: u8) -> impl Iterator<Item = &[u8]> {
    let mut is_quoted = false;
    let ends = move |&byte: &u8| {
        is_quoted ^= byte == b'"';
        byte == delimiter && !is_quoted
    };
    line.split(ends).map(|cell| match cell.trim_ascii() {
        [b'"', inside @ .., b'"'] => inside.trim_ascii(),
        cell => cell,
    })
}

fn filled_cells(line: &[u8], delimiter: u8) -> Vec<&[u8]> {
    let mut cells = Vec::from_iter(cells(line, delimiter));
    while cells.pop_if(|it| it.is_empty()).is_some() {}
    cells
}

/// A blank row, a comment or one of sigrok's markers.
pub fn is_aside(line: &[u8]) -> bool {
    let line = line.trim_ascii();
    let line = line.strip_prefix(b"\"").unwrap_or(line);
    let starts = |start: &[u8]| {
        line.get(..start.len())
            .is_some_and(|it| it.eq_ignore_ascii_case(start))
    };
    line.iter().all(|it| b",;\t \"\x1A".contains(it))
        || [&b";"[..], b"#", b"META ", b"FRAME-"]
            .into_iter()
            .any(starts)
}

fn is_level(cell: &[u8]) -> bool {
    matches!(cell, b"0" | b"1" | b"X" | b"x")
}

/// The delimiter with which a line is all numbers, some of them levels.
fn row_delimiter(line: &[u8]) -> Option<u8> {
    DELIMITERS.into_iter().find(|&delimiter| {
        let cells = filled_cells(line, delimiter);
        let is_number = |cell: &&[u8]| is_level(cell) || Reading::parse(cell).is_some();
        cells.len() > 1 && cells.iter().all(is_number) && cells[1..].iter().any(|it| is_level(it))
    })
}

fn is_decoded_heading(line: &str) -> bool {
    let line = line.to_lowercase();
    let has = |words: &[&str]| words.iter().all(|word| line.contains(word));
    has(&["time", "analyzer name"])
        || has(&["start_time", "duration"])
        || has(&["time", "packet id"])
        || has(&["id,time[", ":"])
}

/// Whether the lines look like a table. Unless they are all that there is, a row or two of numbers
/// could be a firmware's log.
pub fn is_table<'a>(lines: impl Iterator<Item = &'a str>, is_all: bool) -> bool {
    let (mut rows, mut has_heading) = (0, false);
    for line in lines {
        if is_decoded_heading(line) {
            return true;
        }
        let start = line.trim_start_matches('"').to_lowercase();
        has_heading |= start.starts_with("; csv")
            || start.starts_with("time") && line.contains([',', ';', '\t']);
        rows += usize::from(row_delimiter(line.as_bytes()).is_some());
    }
    rows >= 16 || has_heading && (rows > 0 || is_all)
}

/// What stands above the first row.
#[derive(Default)]
pub struct Preamble {
    rate_hz: Option<f64>,
    /// From sigrok's comment.
    names: Vec<String>,
    heading: Option<String>,
}

impl Preamble {
    /// Gives the layout if this line is the first row.
    pub fn take(&mut self, line: &[u8]) -> Result<Option<Layout>, String> {
        let text = files::decode(line);
        if is_aside(line) {
            self.take_comment(&text);
        } else if let Some(delimiter) = row_delimiter(line) {
            return self.layout(line, delimiter).map(Some);
        } else if is_decoded_heading(&text) {
            return Err(DECODED.to_owned());
        } else if self.heading.as_deref().and_then(unit_of).is_some()
            && text.starts_with(|c: char| c.is_ascii_digit() || c == '-')
        {
            return Err(format!(
                "this row is not a time and levels of 0 or 1. If {DECODED}"
            ));
        } else {
            self.heading = Some(text);
        }
        Ok(None)
    }

    fn take_comment(&mut self, comment: &str) {
        let Some((key, value)) = comment.split_once(':') else {
            return;
        };
        let key = key.to_lowercase().replace(' ', "");
        if key.ends_with("samplerate") {
            self.rate_hz = numbers::rate(value);
        } else if key.contains("channels(") {
            let names = value
                .split([',', ';', '\t'])
                .map(|it| it.trim_matches([' ', '"']));
            self.names = names
                .filter(|it| !it.is_empty())
                .map(str::to_owned)
                .collect();
        }
    }

    fn layout(&self, row: &[u8], delimiter: u8) -> Result<Layout, String> {
        let row = filled_cells(row, delimiter);
        let heading = self.heading.as_deref().unwrap_or_default();
        let titles = filled_cells(heading.as_bytes(), delimiter).into_iter();
        let titles = Vec::from_iter(titles.map(String::from_utf8_lossy));
        let unit = titles.first().and_then(|it| unit_of(it));
        if unit.is_some() && titles.len() > 1 && titles.len() < row.len() {
            return Err(TOO_MANY_CELLS.to_owned());
        }
        let is_heading = titles.len() == row.len();
        let has_times = match self.names.len() {
            _ if is_heading && unit.is_some() => true,
            0 => !is_level(row[0]),
            count => count < row.len(),
        };
        let (skip, mut names, mut columns) = (usize::from(has_times), Vec::new(), Vec::new());
        for (index, cell) in row.iter().enumerate().skip(skip) {
            let is_logic = is_level(cell) && names.len() < MOST_CHANNELS;
            let title = titles
                .get(index)
                .filter(|it| is_heading && !it.eq_ignore_ascii_case("logic"));
            let name = title
                .map(|it| it.to_string())
                .or(self.names.get(index - skip).cloned());
            let bit = names.len() as u8;
            columns.push(is_logic.then_some(bit));
            if is_logic {
                names.push((name.unwrap_or_else(|| format!("D{bit}")), bit));
            }
        }
        let first = Reading::parse(row[0]).map_or(0.0, Reading::value);
        let unit = if has_times {
            unit.unwrap_or(Unit::Unstated)
        } else {
            Unit::Samples
        };
        let (step_ns, resolution) = match (unit, self.rate_hz) {
            (Unit::Samples, None) => (1e3, Resolution::Untimed),
            (Unit::Unstated, None) => (1e9, Resolution::Unstated),
            (Unit::Ns(ns), None) if ns < 1e9 => (ns, Resolution::of_rate(1e9 / ns)),
            (Unit::Ns(ns), None) => (ns, Resolution::Unstated),
            (unit, Some(hz)) => (step_ns(unit, hz, first), Resolution::of_rate(hz)),
        };
        Ok(Layout {
            delimiter,
            has_times,
            columns,
            step_ns,
            probes: Probes { names, resolution },
        })
    }
}

#[derive(Clone, Copy)]
enum Unit {
    Ns(f64),
    Samples,
    Unstated,
}

/// The unit of a column with this title, if it is a column of times.
fn unit_of(title: &str) -> Option<Unit> {
    let title = title.to_lowercase();
    let mut words = title
        .split(|c: char| !c.is_alphabetic())
        .filter(|it| !it.is_empty());
    match words.next()? {
        "time" | "timestamp" | "t" => Some(
            words
                .next()
                .and_then(numbers::unit_ns)
                .map_or(Unit::Unstated, Unit::Ns),
        ),
        "sample" | "samples" => Some(Unit::Samples),
        word if word.ends_with("seconds") => numbers::unit_ns(word).map(Unit::Ns),
        _ => None,
    }
}

/// sigrok counts in the largest of s, ms, us and so on that is no longer than a sample. It adds up
/// a period that it has rounded down, which is also the time of its first row.
fn step_ns(unit: Unit, hz: f64, first: f64) -> f64 {
    let per_second = 1000f64.powf((hz.log10() / 3.0 - 1e-9).ceil());
    let period = (per_second / hz).floor();
    let unit_ns = match unit {
        Unit::Samples => return 1e9 / hz,
        Unit::Ns(ns) => ns,
        Unit::Unstated => 1e9 / per_second,
    };
    match first == period && unit_ns == 1e9 / per_second {
        true => 1e9 / hz / period,
        false => unit_ns,
    }
}
