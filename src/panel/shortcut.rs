//! The keyboard keys that can press a panel's keys and pads.

use super::problem::ValueProblem;
use super::schema::Spec;
use super::syntax::ValuePath;
use crate::text::{did_you_mean, excerpt};

/// Besides letters and digits: the window's name for each, then other ways to write it.
#[rustfmt::skip]
const NAMED: [&[&str]; 26] = [
    &["Enter", "Return"], &["Space", " "], &["Escape", "Esc"], &["Backspace"], &["Delete", "Del"],
    &["Insert"], &["Home"], &["End"], &["PageUp"], &["PageDown"], &["Up", "ArrowUp"],
    &["Down", "ArrowDown"], &["Left", "ArrowLeft"], &["Right", "ArrowRight"], &["Plus", "+"],
    &["Minus", "-"], &["Equals", "="], &["Comma", ","], &["Period", "."], &["Slash", "/"],
    &["Backslash", "\\"], &["Semicolon", ";"], &["Quote", "'"], &["Backtick", "`"],
    &["OpenBracket", "["], &["CloseBracket", "]"],
];

/// Every shortcut, as a loaded panel has it.
pub fn names() -> impl Iterator<Item = String> {
    let plain = ('A'..='Z').chain('0'..='9').map(String::from);
    plain.chain(NAMED.iter().map(|names| names[0].to_owned()))
}

/// The name that a loaded panel has for a key, which a file or a browser may write otherwise.
pub fn usual_name(written: &str) -> Option<String> {
    let is_it = |name: &str| name.eq_ignore_ascii_case(written);
    match NAMED.iter().find(|row| row.iter().any(|name| is_it(name))) {
        Some(row) => Some(row[0].to_owned()),
        None => names().find(|name| is_it(name)),
    }
}

/// Gives each shortcut its usual name. The problems are those that have none.
pub fn normalise(spec: &mut Spec) -> Vec<ValueProblem> {
    let mut problems = Vec::new();
    for (index, part) in spec.parts.iter_mut().enumerate() {
        let Some(Some(written)) = part.shortcut_mut() else {
            continue;
        };
        match usual_name(written) {
            Some(name) => *written = name,
            None => problems.push(ValueProblem::new(
                ValuePath::part(index).field("shortcut"),
                format!(
                    "`{}` cannot be a shortcut. Use one letter or digit, or a key's name such as \
                     `Enter`, with no Ctrl, Alt or Shift.{}",
                    excerpt(written),
                    did_you_mean(written.rsplit('+').next().unwrap_or_default(), names())
                ),
            )),
        }
    }
    problems
}

#[cfg(all(test, feature = "window"))]
mod tests {
    #[test]
    fn the_window_knows_every_shortcut() {
        for name in super::names() {
            assert!(egui::Key::from_name(&name).is_some(), "{name}");
        }
    }
}
