//! The panels and scripts of `panels/`, compiled in.

macro_rules! files {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../panels/", $name)))),*]
    };
}

/// In the order in which lists show them.
const FILES: &[(&str, &str)] = files!["timer.ron"];

/// The panel that opens when none is named.
pub const DEFAULT: &str = "timer";

/// The names of the built-in panels.
pub fn names() -> impl Iterator<Item = &'static str> {
    FILES.iter().filter_map(|file| file.0.strip_suffix(".ron"))
}

/// A built-in file by its name, such as `microwave.rhai`.
pub fn file(name: &str) -> Option<&'static str> {
    FILES.iter().find(|file| file.0 == name).map(|file| file.1)
}
