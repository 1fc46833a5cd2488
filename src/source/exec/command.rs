//! A command as the user wrote it, split into its program and its arguments. No shell runs it.

use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::str::FromStr;

use crate::text::excerpt;

const SHELL_OPERATORS: [&str; 9] = ["|", "||", "&", "&&", ";", "<", ">", ">>", "2>&1"];
pub(super) const PYTHON: &str = if cfg!(windows) { "python" } else { "python3" };
const SHELL: &str = if cfg!(windows) { "cmd /c" } else { "sh -c" };

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CommandLine {
    text: String,
    /// There is at least one.
    words: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum CommandError {
    #[error("name a program, as in --exec \"{PYTHON} faceplate.py main.py\"")]
    Empty,
    #[error("a quote is not closed")]
    OpenQuote,
    #[error("`{0}` needs a shell, and Faceplate starts none. Write --exec \"{SHELL} 'COMMAND'\"")]
    NeedsShell(&'static str),
}

impl CommandLine {
    pub fn program(&self) -> &str {
        &self.words[0]
    }

    /// The words that name a file, which the program may read.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        let values = self.words.iter().filter_map(|word| word.split_once('='));
        let names = self.words.iter().map(String::as_str);
        let paths = names.chain(values.map(|(_, value)| value));
        paths.map(PathBuf::from).filter(|path| path.is_file())
    }

    pub(super) fn command(&self) -> Command {
        let mut command = Command::new(self.program());
        command.args(&self.words[1..]);
        command
    }
}

impl FromStr for CommandLine {
    type Err = CommandError;

    fn from_str(text: &str) -> Result<Self, CommandError> {
        let text = text.trim();
        // The shell has already taken the quotes off a path that has spaces.
        let words = if Path::new(text).is_file() {
            vec![text.to_owned()]
        } else {
            split(text, cfg!(windows))?
        };
        let text = text.to_owned();
        Ok(Self { text, words })
    }
}

/// Short, and safe to print.
impl fmt::Display for CommandLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&excerpt(&self.text))
    }
}

/// Splits as a POSIX shell does. On Windows a backslash is part of a path, and escapes nothing.
fn split(text: &str, is_windows: bool) -> Result<Vec<String>, CommandError> {
    let hidden = if is_windows {
        hide_windows_letters(text)
    } else {
        text.to_owned()
    };
    let words = shlex::split(&hidden).ok_or(CommandError::OpenQuote)?;
    let restore = |word: &String| word.replace("\0/", "\\").replace("\0a", "'");
    let words = Vec::from_iter(words.iter().map(restore));
    let is_unquoted = |operator: &&str| {
        words.iter().any(|word| word == operator)
            && text.split_whitespace().any(|word| word == *operator)
    };
    match SHELL_OPERATORS.into_iter().find(is_unquoted) {
        Some(operator) => Err(CommandError::NeedsShell(operator)),
        None if words.first().is_none_or(String::is_empty) => Err(CommandError::Empty),
        None => Ok(words),
    }
}

/// Replaces backslashes, and apostrophes within a name such as `C:\Users\O'Brien`. No argument can
/// hold a NUL, so that marks them.
fn hide_windows_letters(text: &str) -> String {
    let hide = |(at, character)| match character {
        '\\' => "\0/".to_owned(),
        '\'' if text[..at].ends_with(char::is_alphabetic)
            && text[at + 1..].starts_with(char::is_alphabetic) =>
        {
            "\0a".to_owned()
        }
        _ => character.to_string(),
    };
    text.char_indices().map(hide).collect()
}

#[test]
fn quotes_group_words_and_windows_paths_keep_their_backslashes() {
    let windows = r#""C:\Program Files\py.exe" \\pc\fw\main.py "out\""#;
    let words = [r"C:\Program Files\py.exe", r"\\pc\fw\main.py", r"out\"];
    assert_eq!(split(windows, true).unwrap(), words);
    let words = ["cmd", "/c", r"C:\O'Brien\a && b"];
    assert_eq!(split(r"cmd /c 'C:\O'Brien\a && b'", true).unwrap(), words);
    let words = ["sh", "-c", "a && b", "c d", "|"];
    assert_eq!(split(r"sh -c 'a && b' c\ d '|'", false).unwrap(), words);
    assert_eq!(split("a 'b", false), Err(CommandError::OpenQuote));
    assert_eq!(split("''", false), Err(CommandError::Empty));
    assert_eq!(split("a && b", false), Err(CommandError::NeedsShell("&&")));
}
