//! Finds a table's layout from its comments, its heading and its first row.

use super::super::numbers::{self, Reading};
use super::error::CsvError;
use super::titles::{self, Unit, unit_of};
use crate::files;
use crate::source::probe::{ChannelList, MAX_CHANNELS, Resolution};
use crate::text::excerpt;

/// A comma comes last, since it may be a decimal one.
const DELIMITERS: [u8; 3] = [b'\t', b';', b','];

#[derive(Clone, Copy, PartialEq)]
pub enum Column {
    Time,
    /// By its bit in a sample.
    Channel(u8),
    /// Notes, or anything else that is not used.
    Other,
}

pub struct Layout {
    pub delimiter: u8,
    /// How many cells at the start of each row are an oscilloscope's settings.
    pub margin: usize,
    pub columns: Vec<Column>,
    /// Volts in a unit of each channel, if the table is not of 0 and 1.
    pub volts: Option<Vec<f32>>,
    /// The length of a unit of the time column, or else of a row.
    pub step_ns: f64,
    pub channels: ChannelList,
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
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    cells
}

fn texts(line: &str, delimiter: u8) -> Vec<String> {
    let cells = filled_cells(line.as_bytes(), delimiter).into_iter();
    cells
        .map(|cell| String::from_utf8_lossy(cell).into_owned())
        .collect()
}

/// The cells of a heading, whichever delimiter it has.
fn titles_in(heading: &str) -> Vec<String> {
    let mut splits = DELIMITERS
        .into_iter()
        .map(|delimiter| texts(heading, delimiter));
    splits.find(|cells| cells.len() > 1).unwrap_or_default()
}

/// What follows the first cells of a line.
pub fn after_margin(line: &[u8], margin: usize) -> &[u8] {
    match margin {
        0 => line,
        _ => (line.splitn(margin + 1, |&byte| byte == b',').nth(margin)).unwrap_or_default(),
    }
}

/// Older Tektronix and Siglent oscilloscopes put their settings to the left of the samples.
fn margin_of(first_line: &[u8]) -> usize {
    let cells = filled_cells(first_line, b',');
    match cells[..] {
        [b"Record Length", _, b"" | b"Points", _, _, ..] => 3,
        _ => 0,
    }
}

/// A blank row, a comment or one of sigrok's markers.
pub fn is_comment_or_blank(line: &[u8]) -> bool {
    let line = line.trim_ascii();
    let line = line.strip_prefix(b"\"").unwrap_or(line);
    let starts = |start: &[u8]| {
        line.get(..start.len())
            .is_some_and(|prefix| prefix.eq_ignore_ascii_case(start))
    };
    // A spreadsheet's `#VALUE!`, or an empty cell before a semicolon, starts a broken row.
    if matches!(line, [.., b',' | b';' | b'\t', b'0' | b'1']) && !line.contains(&b':') {
        return false;
    }
    line.iter().all(|byte| b",;\t \"\x1A".contains(byte))
        || [&b";"[..], b"#", b"```", b"META ", b"FRAME-"]
            .into_iter()
            .any(starts)
}

/// Whether there is data, and whether it is high. `None` if the cell is no level.
#[inline]
pub fn level(cell: &[u8]) -> Option<(bool, bool)> {
    match cell {
        [digit @ (b'0' | b'1')] | [digit @ (b'0' | b'1'), b'.' | b',', b'0'] => {
            Some((true, *digit == b'1'))
        }
        b"X" | b"x" => Some((false, false)),
        _ => None,
    }
}

fn is_level(cell: &[u8]) -> bool {
    level(cell).is_some()
}

fn is_number(cell: &[u8]) -> bool {
    is_level(cell) || Reading::parse(cell).is_some() || numbers::time_ns(cell).is_some()
}

/// The delimiter with which a line is mostly numbers.
fn row_delimiter(line: &[u8]) -> Option<u8> {
    DELIMITERS.into_iter().find(|&delimiter| {
        let mut cells = filled_cells(line, delimiter);
        cells.retain(|cell| !cell.is_empty());
        let numbers = cells.iter().filter(|cell| is_number(cell)).count();
        numbers > 1 && numbers * 2 > cells.len()
    })
}

/// Which column has the times, if this is a heading with one.
fn time_column(heading: &str) -> Option<usize> {
    let titles = titles_in(heading);
    let is_time_of_day = matches!(&titles[..], [_, value] if value.contains(':'));
    (titles.iter().position(|title| unit_of(title).is_some())).filter(|_| !is_time_of_day)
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
    let (mut rows, mut rows_with_levels, mut has_heading) = (0, 0, false);
    for line in lines {
        if is_decoded_heading(line) {
            return true;
        }
        let start = line.trim_start_matches('"').to_lowercase();
        has_heading |= start.starts_with("; csv")
            || time_column(line).is_some()
            || titles::counts_rows(&titles_in(line))
            || titles::are_scope_units(&titles_in(line));
        if let Some(delimiter) = row_delimiter(line.as_bytes()) {
            let has_levels = cells(line.as_bytes(), delimiter).any(is_level);
            let has_fractions = line.contains('.') || delimiter != b',' && line.contains(',');
            rows += usize::from(has_levels || has_heading || has_fractions);
            rows_with_levels += usize::from(has_levels);
        }
    }
    rows_with_levels >= 16 || is_all && rows >= 16 || has_heading && (rows > 0 || is_all)
}

/// What comes before the first row.
#[derive(Default)]
pub struct Preamble {
    rate_hz: Option<f64>,
    /// From sigrok's comment.
    names: Vec<String>,
    margin: Option<usize>,
    heading: String,
    /// The row of units below the heading.
    units: Vec<String>,
}

impl Preamble {
    /// Gives the layout if this line is the first row.
    pub fn take(&mut self, line: &[u8]) -> Result<Option<Layout>, CsvError> {
        let margin = *self.margin.get_or_insert_with(|| margin_of(line));
        let line = after_margin(line, margin);
        let text = files::decode(line);
        let (times, cells) = (time_column(&self.heading), titles_in(&text));
        let is_heading = time_column(&text).is_some();
        // A setting such as `Vertical Scale,2,2` is numbers too, but after a name.
        let is_setting = times.is_none_or(|column| column == 0)
            && (cells.first()).is_some_and(|cell| {
                cell.starts_with(char::is_alphabetic) && !is_level(cell.as_bytes())
            });
        let is_under_heading = times.is_some() || titles_in(&self.heading).len() >= cells.len();
        let units = if cells.is_empty() {
            vec![text.trim_matches([',', ';', '\t']).to_owned()]
        } else {
            cells
        };
        if is_comment_or_blank(line) {
            self.take_comment(&text);
        } else if let Some(delimiter) = row_delimiter(line).filter(|_| !is_heading && !is_setting) {
            return self.layout(line, delimiter).map(Some);
        } else if is_decoded_heading(&text) {
            return Err(CsvError::Decoded);
        } else if is_under_heading && !self.heading.is_empty() && titles::are_units(&units)
            || self.units.is_empty() && titles::counts_rows(&titles_in(&self.heading))
        {
            self.units = units;
        } else if !self.units.is_empty() && units.len() == 1 && is_number(units[0].as_bytes()) {
            // A time with no values yet.
        } else if times.is_some() && !text.contains(char::is_alphanumeric) {
            // A rule, or dashes for units.
        } else if times.is_none() || is_heading {
            (self.heading, self.units) = (text, Vec::new());
        } else if text.starts_with(|c: char| c.is_ascii_digit() || c == '-') {
            return Err(CsvError::NotSamples);
        } else if !self.names.is_empty() && text.to_lowercase().starts_with("logic") {
            self.heading.clear();
        } else if text.trim_end().ends_with(['0', '1']) {
            return Err(CsvError::BadRow(excerpt(&text)));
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
                .map(|name| name.trim_matches([' ', '"']));
            self.names = names
                .filter(|name| !name.is_empty())
                .map(str::to_owned)
                .collect();
        }
    }

    fn unit(&self, column: usize) -> &str {
        self.units.get(column).map_or("", |unit| unit)
    }

    /// The column of times and its unit, as the heading and the units give them.
    fn stated_time(&self, titles: &[String]) -> Option<(usize, Unit)> {
        let titled = |is_wanted: fn(&Unit) -> bool| {
            (titles.iter().enumerate())
                .find_map(|(index, title)| Some((index, unit_of(title).filter(is_wanted)?)))
        };
        let by_unit = |index: usize| Some((index, titles::time_unit(self.unit(index))?));
        let by_bracket = |(index, title): (usize, &String)| {
            Some((index, titles::time_unit(titles::bracketed(title))?))
        };
        match titled(|unit| !matches!(unit, Unit::Samples)).or_else(|| titled(|_| true)) {
            Some((index, Unit::Unstated)) => by_unit(index).or(Some((index, Unit::Unstated))),
            Some(titled) => Some(titled),
            None => (0..self.units.len())
                .find_map(by_unit)
                .or_else(|| titles.iter().enumerate().find_map(by_bracket)),
        }
    }

    fn layout(&self, row: &[u8], delimiter: u8) -> Result<Layout, CsvError> {
        let mut row = filled_cells(row, delimiter);
        let mut titles = texts(&self.heading, delimiter);
        let stated = self.stated_time(&titles).filter(|_| titles.len() > 1);
        let increment_ns = titles::increment_ns(&titles, &self.units);
        let is_counted = titles::counts_rows(&titles);
        if stated.is_some_and(|time| titles.len() < row.len() || time.0 >= titles.len()) {
            return Err(CsvError::TooManyCells);
        } else if stated.is_some() || increment_ns.is_some() || is_counted {
            row.resize(titles.len().max(row.len()), b"");
        } else if titles.len() != row.len() {
            titles.clear();
        }
        let title = |index: usize| titles.get(index).map_or("", |title| &**title);
        let is_first_time = match self.names.len() {
            0 if title(0).to_lowercase().starts_with("ch") => false,
            0 => {
                !is_level(row[0])
                    || title(1).to_lowercase().starts_with("ch") && title(0) == "X"
                    || titles.is_empty()
                        && !row.iter().all(|cell| is_level(cell))
                        && !row[1..].iter().any(|cell| is_level(cell))
            }
            count => count < row.len(),
        };
        let first_unit = if is_counted {
            Unit::Samples
        } else {
            Unit::Unstated
        };
        let time = stated.or(is_first_time.then_some((0, first_unit)));
        let volts_in = |index: usize| {
            titles::volts_in(self.unit(index))
                .or_else(|| titles::volts_in(titles::bracketed(title(index))))
        };
        // Some oscilloscopes repeat the times, or the settings, beside each channel.
        let is_repeat = |index: usize| {
            unit_of(title(index)).is_some()
                || [self.unit(index), titles::bracketed(title(index))]
                    .into_iter()
                    .any(|unit| titles::time_unit(unit).is_some())
                || row[index.saturating_sub(3)..index].contains(&&b"Record Length"[..])
        };
        let is_signal = |&index: &usize| {
            time.is_none_or(|time| time.0 != index)
                && !is_repeat(index)
                && (is_number(row[index]) || volts_in(index).is_some())
        };
        let mut signals = Vec::from_iter((0..row.len()).filter(is_signal));
        let is_logic = |&index: &usize| is_level(row[index]) && volts_in(index).is_none();
        // sigrok's streams must play as they come, which volts cannot.
        if !self.names.is_empty() && signals.iter().copied().filter(is_logic).count() > 1 {
            signals.retain(is_logic);
        }
        signals.truncate(MAX_CHANNELS);
        if signals.is_empty() {
            return Err(CsvError::NoLevels);
        }
        let (mut names, mut columns) = (Vec::new(), vec![Column::Other; row.len()]);
        for (&index, bit) in signals.iter().zip(0..) {
            let is_name = |name: &&str| {
                !["", "logic", "v dc", "volt"].contains(&&*name.to_lowercase())
                    && titles.iter().filter(|other| other == name).count() == 1
            };
            let name = Some(title(index)).filter(is_name).map(str::to_owned);
            let name = name.or(self.names.get(names.len()).cloned());
            names.push((name.unwrap_or_else(|| format!("D{bit}")), bit));
            columns[index] = Column::Channel(bit);
        }
        let mut first = 0.0;
        if let Some((index, _)) = time.filter(|time| time.0 < row.len()) {
            columns[index] = Column::Time;
            first = Reading::parse(row[index]).map_or(0.0, Reading::value);
        }
        let unit = time.map_or(Unit::Samples, |column| column.1);
        let (step_ns, resolution) = match (unit, increment_ns, self.rate_hz) {
            (Unit::Samples | Unit::Unstated, Some(ns), _) => {
                (ns, Resolution::of_rate(1e9 / ns.round().max(1.0)))
            }
            (Unit::Samples, _, None) => (1e9 / numbers::ASSUMED_HZ, Resolution::Untimed),
            (Unit::Unstated, _, None) => (1e9, Resolution::Unstated),
            (Unit::Ns(ns), _, None)
                if ns < 1e9
                    && time.is_some_and(|time| {
                        !row[time.0].iter().any(|byte| b".,".contains(byte))
                    }) =>
            {
                (ns, Resolution::of_rate(1e9 / ns))
            }
            (Unit::Ns(ns), _, None) => (ns, Resolution::Unstated),
            (unit, _, Some(hz)) => (step_ns(unit, hz, first), Resolution::of_rate(hz)),
        };
        let scales = signals.iter().map(|&index| volts_in(index).unwrap_or(1.0));
        Ok(Layout {
            delimiter,
            margin: self.margin.unwrap_or(0),
            columns,
            volts: (!signals.iter().all(is_logic)).then(|| scales.collect()),
            step_ns,
            channels: ChannelList { names, resolution },
        })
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
    if first == period && unit_ns == 1e9 / per_second {
        1e9 / hz / period
    } else {
        unit_ns
    }
}
