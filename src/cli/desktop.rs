//! `faceplate install-desktop`: the menu entry and icon, which `cargo install` cannot place.

use std::path::PathBuf;
use std::process::ExitCode;
use std::{env, fs};

use anyhow::Context;

use super::output::print;
use crate::files;

const ENTRY: &str = include_str!("../../assets/faceplate.desktop");
const ICON: &str = include_str!("../../assets/faceplate.svg");

pub fn install() -> anyhow::Result<ExitCode> {
    anyhow::ensure!(
        !cfg!(windows),
        "this command is for Linux and BSD. On Windows, right-click faceplate.exe and choose Pin to Start."
    );
    anyhow::ensure!(
        !cfg!(target_os = "macos"),
        "this command is for Linux and BSD. On macOS, move a release's Faceplate.app to Applications."
    );
    let data = env::var_os("XDG_DATA_HOME").map(PathBuf::from);
    let data = (data.filter(|path| path.is_absolute()))
        .or_else(|| Some(env::home_dir()?.join(".local/share")))
        .context("there is no home folder; set XDG_DATA_HOME")?;
    // A desktop's PATH seldom has Cargo's folder in it.
    let program = quoted(&env::current_exe()?.to_string_lossy());
    let entry = ENTRY.replace("Exec=faceplate", &format!("Exec={program}"));
    let mut report = String::new();
    for (name, text) in [
        ("applications/faceplate.desktop", entry.as_str()),
        ("icons/hicolor/scalable/apps/faceplate.svg", ICON),
    ] {
        let path = data.join(name);
        let folder = files::folder_of(&path);
        fs::create_dir_all(folder).with_context(|| folder.display().to_string())?;
        files::write(&path, text.as_bytes())?;
        report.push_str(&format!("Wrote {}\n", path.display()));
    }
    print(&report)
}

/// As the Desktop Entry Specification quotes an argument, and then escapes a string.
fn quoted(argument: &str) -> String {
    let escape = |character| match character {
        '"' | '`' | '$' => format!(r"\\{character}"),
        '\\' => r"\\\\".to_owned(),
        '%' => "%%".to_owned(),
        _ => character.to_string(),
    };
    format!("\"{}\"", argument.chars().map(escape).collect::<String>())
}
