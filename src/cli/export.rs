//! `faceplate export`: a panel's wiring, its overlay or a page, as a file.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, ensure};
use clap::ValueHint;

use super::input::open_panel;
use super::output::{ignore_closed_pipe, print, tell};
use crate::export::Format;
use crate::{files, outputs};

#[derive(clap::Args)]
pub struct Args {
    /// A .ron file, a built-in panel or a chip
    #[arg(value_hint = ValueHint::FilePath)]
    panel: PathBuf,
    /// A .h, .rs, .csv, .svg, .pdf or .html file [default: standard output]
    #[arg(value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,
    /// What to write [default: by the file's name]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Format>,
    /// What names in C start with [default: the panel's name]
    #[arg(long)]
    prefix: Option<String>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let panel = open_panel(&args.panel)?;
    let format = args.format.or_else(|| Format::of(args.file.as_ref()?));
    let format = format.with_context(no_format)?;
    match &args.file {
        Some(path) => outputs::check(path, format.kind(), &panel.files())?,
        None => ensure!(
            format != Format::Pdf || !io::stdout().is_terminal(),
            "a PDF cannot be shown in a terminal. Name a file."
        ),
    }
    let export = format.export(&panel, args.prefix.as_deref())?;
    for warning in &export.warnings {
        tell(&format!("warning: {warning}"));
    }
    let Some(path) = args.file else {
        let mut out = io::stdout().lock();
        ignore_closed_pipe(out.write_all(&export.bytes).and_then(|()| out.flush()))?;
        return Ok(ExitCode::SUCCESS);
    };
    files::write(&path, &export.bytes)?;
    print(&format!("Wrote {}", path.display()))
}

fn no_format() -> String {
    let [others @ .., last] = Format::ALL.map(|format| format.extensions()[0]);
    format!(
        "name a .{} or .{last} file, or give --format",
        others.join(", .")
    )
}
