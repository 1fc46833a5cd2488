//! The command line. Its flags, output and exit codes must stay compatible.

mod auto;
mod check;
mod circuit;
mod decode;
mod desktop;
mod double_click;
mod export;
mod host_files;
mod input;
mod junit;
mod lists;
mod new;
mod output;
mod report;
mod run;
mod stderr_reporter;
mod summary;
mod window;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

/// The input or the command line cannot be used.
const UNUSABLE: u8 = 2;

const AFTER_HELP: &str = "\
PANEL is a .ron file, a built-in panel (see `faceplate panels`), a chip's name (see `faceplate chips`),
or `auto`, which works the panel out from a capture.

Examples:
  faceplate                                     open the microwave
  faceplate tm1637 --serial /dev/ttyUSB0        show what your firmware sends
  faceplate run tm1637 --capture bus.vcd        say what a capture shows, and what is wrong with it
  faceplate run auto --capture unknown.sr       find the chip, the wiring and the digits
  faceplate run fan --screenshot fan.png        take a picture

Exit status: 0 ran; 1 an expectation, assertion, script or program failed, or --deny-warnings found a warning; 2 unusable input.";

/// Emulates appliance front panels: LED-driver chips, digits, keys and touch pads.
///
/// With no command, it opens the window.
#[derive(Parser)]
#[command(name = "faceplate", version, args_conflicts_with_subcommands = true, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    window: window::Args,
}

#[derive(Subcommand)]
enum Command {
    /// Emulate with no window, and report the state at the end
    Run(run::Args),
    /// List each transaction with its time, bytes and meaning
    Decode(decode::Args),
    /// Validate panel files, with their artwork and scripts
    Check(check::Args),
    /// Write a panel to start from: a working one with a script, or the one in a capture
    New(new::Args),
    /// Write a panel's wiring as C, Rust or CSV, its overlay as SVG or PDF, or a page that plays it
    Export(export::Args),
    /// Write faceplate.h and faceplate.py, which connect your own firmware or driver
    HostFiles(host_files::Args),
    /// List the chips that can be emulated
    Chips,
    /// List the built-in panels
    Panels,
    /// List the serial ports
    Ports,
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
    /// Add Faceplate to the desktop's application menu (Linux and BSD)
    InstallDesktop,
}

/// The whole program, on the process's own arguments.
pub fn main() -> ExitCode {
    let cli = Cli::try_parse().unwrap_or_else(|error| {
        // A command may be a scheduled task's, and must not wait for a click.
        let first = std::env::args_os().nth(1).unwrap_or_default();
        if error.use_stderr() && Cli::command().find_subcommand(first).is_none() {
            double_click::show_error(&error.to_string());
        }
        error.exit()
    });
    let result = match cli.command {
        None => window::run(cli.window),
        Some(Command::Run(args)) => run::run(args),
        Some(Command::Decode(args)) => decode::run(args),
        Some(Command::Check(args)) => check::run(args),
        Some(Command::New(args)) => new::run(args),
        Some(Command::Export(args)) => export::run(args),
        Some(Command::HostFiles(args)) => host_files::run(args),
        Some(Command::Chips) => output::print(&lists::chips()),
        Some(Command::Panels) => output::print(&lists::panels()),
        Some(Command::Ports) => output::print(&lists::ports()),
        Some(Command::Completions { shell }) => output::print(&completions(shell)),
        Some(Command::InstallDesktop) => desktop::install(),
    };
    result.unwrap_or_else(|error| {
        output::complain(&format!("{error:#}"));
        ExitCode::from(UNUSABLE)
    })
}

fn completions(shell: clap_complete::Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "faceplate", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}

#[test]
fn the_flags_are_consistent() {
    Cli::command().debug_assert();
}
