//! Helpers for messages: near misses, and other people's text made safe to show.

/// A message lists at most this many names.
const MAX_LISTED_NAMES: usize = 16;

/// The candidate that `word` is a misspelling of, if one is near enough.
pub fn near_miss<S: AsRef<str>>(word: &str, candidates: impl IntoIterator<Item = S>) -> Option<S> {
    let word: String = word.to_lowercase().chars().take(64).collect();
    let is_near = |candidate: &S| is_near_miss(&word, &candidate.as_ref().to_lowercase());
    nearest(&word, candidates.into_iter().filter(is_near))
}

/// Both are in lower case.
fn is_near_miss(word: &str, name: &str) -> bool {
    let (word_length, name_length) = (word.chars().count(), name.chars().count());
    let (shorter, edits) = (
        word_length.min(name_length),
        strsim::damerau_levenshtein(word, name),
    );
    let is_typo = edits < word_length.max(name_length) && edits <= (shorter / 3).max(1);
    let is_prefix =
        word_length >= 2 && name.starts_with(word) || name_length >= 3 && word.starts_with(name);
    let is_part = word_length >= 4 && name.contains(word);
    // SEG20 for SEG8. A long number is a part number, and another one is another chip.
    let is_other_index =
        !stem(word).is_empty() && stem(word) == stem(name) && trailing_number(name) < 100;
    is_typo || is_prefix || is_part || is_other_index
}

/// A name without the number at its end.
fn stem(name: &str) -> &str {
    name.trim_end_matches(char::is_numeric)
}

/// The candidate that is most like `word`, however unlike it is.
fn nearest<S: AsRef<str>>(word: &str, candidates: impl IntoIterator<Item = S>) -> Option<S> {
    let word: String = word.to_lowercase().chars().take(64).collect();
    candidates.into_iter().min_by_key(|candidate| {
        let candidate = candidate.as_ref().to_lowercase();
        // Among equally near names, GRID7 is nearer to GRID6 than to GRID1.
        let gap = trailing_number(&word).abs_diff(trailing_number(&candidate));
        // A long number is a part number, in which digits get swapped.
        let gap = match trailing_number(&candidate) {
            100.. => strsim::damerau_levenshtein(&word, &candidate) as u32,
            _ => gap,
        };

        (
            strsim::damerau_levenshtein(stem(&word), stem(&candidate)),
            gap,
        )
    })
}

fn trailing_number(name: &str) -> u32 {
    name[stem(name).len()..].parse().unwrap_or(0)
}

/// A sentence to append to a message, with its leading space: the [`near_miss`], or else the valid
/// names. Empty when there is no candidate.
pub fn did_you_mean<S: AsRef<str>>(word: &str, candidates: impl IntoIterator<Item = S>) -> String {
    let candidates = Vec::from_iter(candidates);
    did_you_mean_or(word, &candidates, &list_names(&candidates))
}

/// [`did_you_mean`], with a sentence that says where the valid names are listed.
pub fn did_you_mean_or<S: AsRef<str>>(
    word: &str,
    candidates: impl IntoIterator<Item = S>,
    otherwise: &str,
) -> String {
    match near_miss(word, candidates) {
        Some(name) => format!(" Did you mean `{}`?", name.as_ref()),
        None if otherwise.is_empty() => String::new(),
        None => format!(" {otherwise}"),
    }
}

fn list_names(names: &[impl AsRef<str>]) -> String {
    let mut seen = std::collections::HashSet::new();
    let distinct = names
        .iter()
        .map(AsRef::as_ref)
        .filter(|name| seen.insert(*name));
    let names = Vec::from_iter(distinct.map(excerpt));
    match names.len() {
        0 => String::new(),
        1..=MAX_LISTED_NAMES => format!("The choices are: {}.", names.join(", ")),
        count => format!(
            "The choices are: {}, and {} more.",
            names[..MAX_LISTED_NAMES].join(", "),
            count - MAX_LISTED_NAMES
        ),
    }
}

/// `text` without the control characters that could drive a terminal. Colour codes, which
/// firmware logs are full of, go whole.
pub fn printable(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '\x1b' if chars.next_if_eq(&'[').is_some() => {
                chars.find(|c| ('@'..='~').contains(c));
            }
            '\t' => out.push(' '),
            '\n' => out.push(c),
            '\r' => {}
            c if c.is_control() => out.push('\u{FFFD}'),
            c => out.push(c),
        }
    }
    out
}

/// Without the characters that XML cannot hold, even escaped.
pub fn xml_text(text: &str) -> String {
    printable(text).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}")
}

/// The start of `text`, safe to quote in a message.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => printable(&text[..end]) + "…",
        None => printable(text),
    }
}

/// `1 key`, `2 keys`.
pub fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

/// The first few names in backticks, and how many more there are.
pub fn quoted_list(names: &[impl AsRef<str>]) -> String {
    const SHOWN: usize = 6;
    let quoted = |name: &str| format!("`{}`", excerpt(name));
    let shown = names.iter().take(SHOWN).map(|name| quoted(name.as_ref()));
    let list = Vec::from_iter(shown).join(", ");
    match names.len().saturating_sub(SHOWN) {
        0 => list,
        more => format!("{list} and {more} more"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_pin_has_the_nearest_number() {
        let pins = ["SEG7", "GRID1", "GRID6"];
        assert_eq!(near_miss("grid7", pins), Some("GRID6"));
        assert_eq!(near_miss("GIRD1", pins), Some("GRID1"));
    }

    #[test]
    fn only_a_near_miss_is_suggested() {
        let names = [
            "tm1650",
            "tm1637",
            "expect",
            "alarm",
            "microwave",
            "SEG8",
            "S",
        ];
        for (word, expected) in [
            ("tm1673", Some("tm1637")),
            ("1637", Some("tm1637")),
            ("expcet", Some("expect")),
            ("alram", Some("alarm")),
            ("microwav", Some("microwave")),
            ("mic", Some("microwave")),
            ("ALARM", Some("alarm")),
            ("seg20", Some("SEG8")),
            ("auto", None),
            ("tm9999", None),
            ("x", None),
            ("", None),
        ] {
            assert_eq!(near_miss(word, names), expected, "{word}");
        }
    }

    #[test]
    fn without_a_near_miss_the_names_are_listed() {
        let hint = did_you_mean("auto", ["start", "stop", "start"]);
        assert_eq!(hint, " The choices are: start, stop.");
    }

    #[test]
    fn escape_codes_do_not_survive() {
        assert_eq!(printable("\x1b[0;32mok\x1b[0m"), "ok");
        assert!(!printable("\x1b]0;title\x07\u{9b}2J").contains(char::is_control));
    }
}
