//! The rules of a panel file that have nothing to do with pins.

use std::collections::{HashMap, HashSet};
use std::ops::RangeInclusive;

use super::circuit::Quantity;
use super::problem::ValueProblem;
use super::schema::Spec;
use super::syntax::{Kind, Node, SpanProblem, ValuePath};
use crate::text::excerpt;

pub const MAX_CHIPS: usize = 16;
pub const MAX_PARTS: usize = 1000;
/// Each digit counts its point, wired or not.
pub const MAX_LEDS: usize = 4096;

/// For each picture and font.
pub const MAX_ARTWORK_BYTES: u64 = 16 << 20;
pub const MAX_FONT_FILES: usize = 8;
/// A font file decides how much work each character is.
pub const MAX_CHARS_IN_FONT_FILES: usize = 5000;

pub const PANEL_SIZE_MM: RangeInclusive<f64> = 5.0..=2000.0;

/// What the numbers in a field of this name must lie within, and their unit.
const RANGES: [(&str, RangeInclusive<f64>, &str); 12] = [
    ("size", 0.1..=2000.0, " mm"),
    ("height", 0.5..=500.0, " mm"),
    ("label_height", 0.5..=500.0, " mm"),
    ("pitch", 0.5..=500.0, " mm"),
    ("gap", 0.0..=500.0, " mm"),
    ("corner", 0.0..=1000.0, " mm"),
    ("stroke", 0.1..=500.0, " mm"),
    ("spacing", -5.0..=100.0, " mm"),
    ("slant", -30.0..=30.0, " degrees"),
    ("rotation", -360.0..=360.0, " degrees"),
    ("detents", 4.0..=120.0, ""),
    ("gain", 0.01..=100.0, ""),
];

/// The values that a field may have, where it has bounds of its own.
pub fn range(field: &str) -> Option<RangeInclusive<f64>> {
    let row = RANGES.iter().find(|row| row.0 == field);
    let of_circuit = || Some(Quantity::named(field)?.range.clone());
    row.map(|row| row.1.clone()).or_else(of_circuit)
}

/// Checked first, to limit the work of the other checks.
pub fn limits(spec: &Spec) -> Result<(), ValueProblem> {
    let leds = spec.parts.iter().map(|part| part.led_count());
    let font_files = spec.fonts().into_iter().filter(|(_, font)| font.is_file());
    let in_font_files = spec.parts.iter().map(|part| {
        let own = part.lettering().map(|own| own.font);
        let font = own
            .filter(|font| !font.name.is_empty())
            .unwrap_or(&spec.font);
        usize::from(font.is_file()) * part.label().chars().count()
    });
    let counts = [
        ("parts", "font files", font_files.count(), MAX_FONT_FILES),
        (
            "parts",
            "characters in font files",
            in_font_files.sum(),
            MAX_CHARS_IN_FONT_FILES,
        ),
        ("chips", "chips", spec.chips.len(), MAX_CHIPS),
        ("parts", "parts", spec.parts.len(), MAX_PARTS),
        ("parts", "LEDs and segments", leds.sum(), MAX_LEDS),
    ];
    match counts.into_iter().find(|&(.., count, max)| count > max) {
        Some((field, things, count, max)) => Err(ValueProblem::new(
            ValuePath::top(field),
            format!("This panel has {count} {things}, and the limit is {max}."),
        )),
        None => Ok(()),
    }
}

/// Works on the tree, so that a field has the same bounds in every kind of part.
pub fn numbers(tree: &Node, problems: &mut Vec<SpanProblem>) {
    if let Some(size) = tree.get(&ValuePath::top("size")) {
        within(size, &("size", PANEL_SIZE_MM, " mm"), problems);
    }
    fields_within(tree, problems);
    problems.sort_by_key(|problem| problem.span.start);
    problems.dedup_by_key(|problem| problem.span.clone());
}

fn fields_within(node: &Node, problems: &mut Vec<SpanProblem>) {
    for item in &node.items {
        let name = item.name.as_deref().unwrap_or_default();
        match RANGES.iter().find(|row| row.0 == name) {
            Some(row) => within(&item.value, row, problems),
            None => fields_within(&item.value, problems),
        }
    }
}

fn within(node: &Node, row: &(&str, RangeInclusive<f64>, &str), problems: &mut Vec<SpanProblem>) {
    let (field, range, unit) = row;
    if matches!(node.kind, Kind::Number(number) if !range.contains(&number)) {
        let (min, max) = (range.start(), range.end());
        let message = format!("`{field}` must be from {min} to {max}{unit}.");
        problems.push(SpanProblem::new(node.head(), message));
    }
    for item in &node.items {
        within(&item.value, row, problems);
    }
}

/// Chips have ids of their own, separate from those of parts.
pub fn ids(spec: &Spec) -> Vec<ValueProblem> {
    let (mut problems, mut seen) = (Vec::new(), HashSet::new());
    for (index, chip) in spec.chips.iter().enumerate() {
        let is_plain = |c: char| c.is_alphanumeric() || c == '_' || c == '-';
        let message = if chip.id.is_empty() || !chip.id.chars().all(is_plain) {
            "A chip's id goes in front of its pins, so use only letters and digits, as in `u1`."
        } else if !seen.insert(chip.id.to_lowercase()) {
            &format!("Two chips have the id `{}`. Rename one.", excerpt(&chip.id))
        } else {
            continue;
        };
        problems.push(ValueProblem::new(
            ValuePath::chip(index).field("id"),
            message,
        ));
    }
    let mut seen = HashSet::new();
    for (index, id) in named(spec) {
        let message = if id.trim().is_empty() || id.contains(char::is_control) {
            "Scripts call a part by its id, so give it a name that can be typed."
        } else if !seen.insert(id) {
            &format!("Two parts have the id `{}`. Rename one.", excerpt(id))
        } else {
            continue;
        };
        problems.push(ValueProblem::new(
            ValuePath::part(index).field("id"),
            message,
        ));
    }
    problems
}

fn named(spec: &Spec) -> impl Iterator<Item = (usize, &str)> {
    let parts = spec.parts.iter().enumerate();
    parts.filter_map(|(index, part)| Some((index, part.id()?)))
}

pub fn warnings(spec: &Spec) -> Vec<ValueProblem> {
    let (mut warnings, mut shortcuts) = (Vec::new(), HashMap::new());
    let (width, height) = spec.size;
    for (index, part) in spec.parts.iter().enumerate() {
        let mut warn = |field, message: String| {
            warnings.push(ValueProblem::new(
                ValuePath::part(index).field(field),
                message,
            ));
        };
        let (id, (x, y)) = (excerpt(part.id().unwrap_or_default()), part.at());
        if !(0.0..=width).contains(&x) || !(0.0..=height).contains(&y) {
            let size = format!("{width} by {height} mm");
            let fix = "`at` is its centre, measured from the top left corner.";
            warn(
                "at",
                format!("This part is off the panel, which is {size}. {fix}"),
            );
        }
        if id.contains(|c: char| c.is_whitespace() || ",#\"".contains(c)) {
            let fix = "Use no spaces, commas, quotes or `#` in an id.";
            warn("id", format!("Bus text cannot name `{id}`. {fix}"));
        }
        if let Some(key) = part.shortcut()
            && let Some(other) = shortcuts.insert(key, id.clone())
        {
            let both = format!("The shortcut `{key}` presses both `{other}` and `{id}`.");
            warn("shortcut", format!("{both} Give one of them another."));
        }
    }
    warnings
}
