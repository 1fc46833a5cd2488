//! What the titles and units above a table's columns mean.

use super::super::numbers;
use crate::source::probe::role_of;

/// After `Time` or `Sample`, these make a title one of an oscilloscope's settings.
const SETTINGS: [&str; 9] = [
    "interval", "rate", "scale", "delay", "base", "mode", "offset", "period", "per",
];

/// What a column of times counts in.
#[derive(Clone, Copy)]
pub enum Unit {
    Ns(f64),
    Samples,
    Unstated,
}

/// The unit of a column with this title, if it is a column of times.
pub fn unit_of(title: &str) -> Option<Unit> {
    let title = title.to_lowercase();
    let mut words = title
        .split(|c: char| !c.is_alphabetic())
        .filter(|word| !word.is_empty());
    let (first, second) = (words.next()?, words.next());
    let stated = second.and_then(numbers::unit_ns).map(Unit::Ns);
    match first {
        _ if title.contains('=') || title.trim_end().ends_with(':') => None,
        _ if second.is_some_and(|second| SETTINGS.contains(&second)) => None,
        "time" | "times" | "timestamp" => stated.or(Some(Unit::Unstated)),
        "t" => stated,
        "x" if second == Some("axis") => Some(Unit::Unstated),
        "sample" | "samples" => Some(Unit::Samples),
        "index" if second.is_none() => Some(Unit::Samples),
        word if word.trim_end_matches('s').ends_with("second") => {
            numbers::unit_ns(word).map(Unit::Ns)
        }
        _ => None,
    }
}

fn without_brackets(cell: &str) -> &str {
    cell.trim_matches(['(', ')', '[', ']', ' '])
}

/// The unit in a title such as `CH 1 (V)`.
pub fn bracketed(title: &str) -> &str {
    let start = title.rfind(['(', '[']);
    start.map_or("", |start| without_brackets(&title[start..]))
}

/// The unit of time that a cell of the row of units names.
pub fn time_unit(cell: &str) -> Option<Unit> {
    match &*without_brackets(cell).to_lowercase() {
        "sequence" | "counter" => Some(Unit::Samples),
        unit => numbers::unit_ns(unit).map(Unit::Ns),
    }
}

/// Volts in the unit that a cell of the row of units names.
pub fn volts_in(cell: &str) -> Option<f32> {
    match &*without_brackets(cell).to_lowercase() {
        "v" | "volt" | "volts" | "v dc" | "value" => Some(1.0),
        "mv" => Some(1e-3),
        _ => None,
    }
}

/// Whether a row gives the columns' units, and not their names.
pub fn are_units(cells: &[String]) -> bool {
    let is_name = |cell: &String| {
        let word = cell.split(|c: char| !c.is_alphabetic()).next();
        let word = word.unwrap_or_default().to_lowercase();
        ["ch", "cha", "chb", "chan", "channel"].contains(&&*word) || role_of(cell).is_some()
    };
    let is_unit = |cell: &String| time_unit(cell).is_some() || volts_in(cell).is_some();
    cells.iter().any(is_unit) && !cells.iter().any(is_name)
}

/// Whether a row has a unit of time and then one of voltage.
pub fn are_scope_units(cells: &[String]) -> bool {
    matches!(cells, [time, volts, ..] if time_unit(time).is_some() && volts_in(volts).is_some())
}

/// Whether this is Rigol's heading, whose first column numbers the rows.
pub fn counts_rows(titles: &[String]) -> bool {
    matches!(titles, [first, rest @ ..] if first == "X" && rest.iter().any(|it| it == "Increment"))
}

/// Nanoseconds between rows, from Rigol's column `Increment` or its title `tInc = 1e-08s`.
pub fn increment_ns(titles: &[String], units: &[String]) -> Option<f64> {
    let seconds = titles.iter().enumerate().find_map(|(index, title)| {
        let title = title.to_lowercase();
        let text = match title.split_once('=') {
            Some((key, value)) if key.trim() == "tinc" => value.trim().trim_end_matches('s'),
            _ => units.get(index).filter(|_| title == "increment")?,
        };
        numbers::Reading::parse(text.as_bytes())
    });
    Some(seconds?.value() * 1e9).filter(|ns| (1e-6..=1e11).contains(ns))
}
