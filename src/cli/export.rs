//! `faceplate export`: a panel's wiring, its overlay or a page, as a file.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, ensure};
use clap::ValueHint;

use super::input::open_panel;
use super::output::{ignore_closed_pipe, print, tell};
use crate::export::{Format, Plays};
use crate::source::firmware::{Firmware, FirmwareOptions};
use crate::source::script::Script;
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
    #[command(flatten)]
    source: PageSource,
}

#[derive(clap::Args)]
#[command(next_help_heading = "What a page plays [default: the panel's own firmware or script]")]
struct PageSource {
    /// An Arduino Uno's or Nano's image, in ELF or Intel HEX
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    firmware: Option<PathBuf>,
    /// The firmware's clock [default: the panel's, or 16MHz]
    #[arg(long, requires = "firmware", value_name = "RATE")]
    clock: Option<String>,
    /// Which pin is which line [default: the panel's, or found from the traffic]
    #[arg(long, requires = "firmware", value_name = "CLK=D2,DIO=D3")]
    pins: Option<String>,
    /// A Rhai script
    #[arg(long, conflicts_with = "firmware", value_name = "FILE", value_hint = ValueHint::FilePath)]
    script: Option<PathBuf>,
}

impl PageSource {
    fn open(self) -> anyhow::Result<Plays> {
        let options = FirmwareOptions {
            clock: self.clock,
            pins: self.pins,
            ..FirmwareOptions::default()
        };
        Ok(match (self.firmware, self.script) {
            (Some(path), _) => Plays::Firmware(Firmware::new(&path, options)),
            (_, Some(path)) => Plays::Script(Script::open(&path)?),
            _ => Plays::Own,
        })
    }
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let panel = open_panel(&args.panel)?;
    let format = args.format.or_else(|| Format::of(args.file.as_ref()?));
    let format = format.with_context(no_format)?;
    let played = Vec::from_iter(
        [&args.source.firmware, &args.source.script]
            .into_iter()
            .flatten()
            .cloned(),
    );
    ensure!(
        played.is_empty() || format == Format::Html,
        "--firmware and --script are for a page. Name a .html file."
    );
    match &args.file {
        Some(path) => outputs::check(path, format.kind(), &[panel.files(), played].concat())?,
        None => ensure!(
            format != Format::Pdf || !io::stdout().is_terminal(),
            "a PDF cannot be shown in a terminal. Name a file."
        ),
    }
    let export = format.export(&panel, args.prefix.as_deref(), args.source.open()?)?;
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
