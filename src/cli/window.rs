//! `faceplate` with no command: the window, or `run` where there can be none.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::ValueHint;

use super::double_click;
use super::input::{RunOptions, SourceArgs, is_capture};
use super::output::tell;
use super::run::{self, Results};
use crate::panel::builtin;
use crate::source::auto;

#[derive(clap::Args)]
pub struct Args {
    /// A .ron file, a built-in panel, a chip, `auto`, or a capture to open as `auto` [default: the microwave]
    #[arg(value_hint = ValueHint::FilePath)]
    panel: Option<PathBuf>,
    /// Show the panel alone, on the whole screen. F9 goes back
    #[arg(long)]
    present: bool,
    #[command(flatten)]
    input: SourceArgs,
    #[command(flatten)]
    options: RunOptions,
    #[command(flatten)]
    results: Results,
}

pub fn run(mut args: Args) -> anyhow::Result<ExitCode> {
    if !args.input.names_source() {
        args.input.capture = args.panel.take_if(|name| is_capture(name));
    }
    if args.input.capture.is_some() {
        args.panel.get_or_insert(auto::NAME.into());
    }
    let Some(reason) = reason_for_no_window(&args) else {
        double_click::prepare_for_window();
        return open(args).inspect_err(|error| double_click::show_error(&format!("{error:#}")));
    };
    tell(&format!("note: {reason}, so this is `faceplate run`."));
    run::run(run::Args {
        panel: args.panel.unwrap_or_else(|| builtin::DEFAULT.into()),
        input: args.input,
        options: args.options,
        results: args.results,
    })
}

fn reason_for_no_window(args: &Args) -> Option<&'static str> {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let needs_server = cfg!(all(unix, not(target_os = "macos")));
    if !cfg!(feature = "window") {
        Some("this build has no window")
    } else if needs_server
        && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"]
            .into_iter()
            .any(is_set)
    {
        Some("there is no display server (neither DISPLAY nor WAYLAND_DISPLAY is set)")
    } else if args.options != RunOptions::default() || args.results != Results::default() {
        Some("these options are for a run with no window")
    } else {
        None
    }
}

#[cfg(feature = "window")]
fn open(
    Args {
        panel,
        input,
        present,
        ..
    }: Args,
) -> anyhow::Result<ExitCode> {
    use super::input::{open_panel, open_scenario};
    use crate::app::{self, AutoRequest, Launch, PanelChoice};
    use crate::panel::{Origin, Panel};
    use crate::source::Source;
    use crate::source::script::Script;

    // The window follows a file's own text, and would save the change into it.
    let no_flags = "In the window, --circuit and --chip-timing are for built-in panels and chips. For \
                    a panel of your own, set them in the Design view, or use `faceplate run`.";
    if let Some(path) = input.auto_capture(panel.as_deref().unwrap_or("".as_ref()))? {
        anyhow::ensure!(input.circuit.is_empty(), no_flags);
        let mut request = AutoRequest::new(path, input.sampling().channels);
        (request.hints, request.scenario) = (input.shows, input.scenario);
        request.assume_on = input.assume_on;
        let launch = Launch {
            panel: Panel::named(builtin::DEFAULT)?,
            choice: PanelChoice::Auto(request.into()),
            script: None,
            input: app::Input::Nothing,
            assume_on: false,
            scenario: None,
            present,
        };
        app::run(launch).map_err(anyhow::Error::msg)?;
        return Ok(ExitCode::SUCCESS);
    }
    let choice = match panel {
        Some(_) => PanelChoice::Named,
        None => PanelChoice::Default,
    };
    let panel = match panel {
        Some(name) => open_panel(&name)?,
        None => Panel::named(builtin::DEFAULT)?.into(),
    };
    let is_file = matches!(panel.origin, Origin::File(_));
    anyhow::ensure!(!is_file || input.circuit.is_empty(), no_flags);
    let panel = std::sync::Arc::unwrap_or_clone(input.circuit.apply(panel)?);
    if let Some(path) = &input.script {
        Script::open(path)?;
    }
    // A panel's own image may not be built yet. The window says so, and plays it once it is.
    let firmware = match input.firmware {
        Some(_) => input.firmware(&panel)?,
        None => input.unchecked_firmware(&panel)?,
    };
    let (exec, scenario) = (
        input.exec()?,
        open_scenario(input.scenario.as_deref(), &panel)?,
    );
    if let Some(scenario) = &scenario {
        scenario.check_source(firmware.as_ref().map(Source::kind))?;
    }
    let launch = Launch {
        input: match (&input.capture, input.serial(), input.listen) {
            _ if let Some(firmware) = firmware => app::Input::Firmware(firmware),
            _ if let Some(exec) = exec => app::Input::Program(exec),
            (Some(path), ..) => app::Input::Capture(path.clone(), input.sampling().channels),
            (_, Some(serial), _) => app::Input::Serial(serial),
            (.., Some(port)) => app::Input::Listen(port),
            _ => app::Input::Script,
        },
        scenario,
        script: input.script,
        assume_on: input.assume_on,
        panel,
        choice,
        present,
    };
    app::run(launch).map_err(anyhow::Error::msg)?;
    Ok(ExitCode::SUCCESS)
}

#[cfg(not(feature = "window"))]
fn open(_: Args) -> anyhow::Result<ExitCode> {
    anyhow::bail!("this build has no window")
}
