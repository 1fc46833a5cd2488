//! The flags that choose a panel's source, and a headless run from them.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use anyhow::{Context, bail, ensure};
use clap::{ArgGroup, ValueHint};

use super::circuit::CircuitArgs;
use super::output::tell;
use crate::diagnostic::Code;
use crate::infer::Hint;
use crate::panel::{Origin, Panel};
use crate::render::drawings;
use crate::runner::headless::{self, Finished, Plan};
use crate::signals::end_run_on_signal;
use crate::source::auto::{self, Findings};
use crate::source::capture::{self, Capture};
use crate::source::exec::{self, CommandLine, Exec};
use crate::source::firmware::{Firmware, FirmwareOptions};
use crate::source::link::{Adapter, Baud, Listen, Sampling, Serial};
use crate::source::scenario::Scenario;
use crate::source::script::Script;
use crate::source::{Channels, Halt, Source};
use crate::text::did_you_mean;
use crate::time::Time;

/// What drives the panel. With none of these, it is the panel's own firmware, or else its script.
#[derive(clap::Args)]
#[command(next_help_heading = "Source", group = ArgGroup::new("source"))]
pub struct SourceArgs {
    /// An Arduino Uno's or Nano's image, in ELF or Intel HEX, to run in simulated time
    #[arg(long, group = "source", value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub firmware: Option<PathBuf>,
    /// The firmware's microcontroller [default: the panel's, or atmega328p]
    #[arg(long, value_name = "NAME")]
    pub mcu: Option<String>,
    /// The firmware's clock [default: the panel's, or 16MHz]
    #[arg(long, value_name = "RATE")]
    pub clock: Option<String>,
    /// Which pin of the microcontroller is which line [default: the panel's, or found from the traffic]
    #[arg(long, value_name = "CLK=D2,DIO=D3")]
    pub pins: Option<String>,
    /// A host build to start: its output is bus text in simulated time, and answers go to its input
    #[arg(long, group = "source", value_name = "COMMAND", value_hint = ValueHint::CommandString)]
    pub exec: Option<CommandLine>,
    /// How long the host build may take, in real time, to let simulated time pass [default: 5s]
    #[arg(long, value_name = "TIME")]
    pub exec_timeout: Option<Time>,
    /// A Rhai script that replaces the firmware
    #[arg(long, group = "source", value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub script: Option<PathBuf>,
    /// Bus text, VCD, sigrok .sr or CSV; - follows standard input
    #[arg(long, group = "source", value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub capture: Option<PathBuf>,
    /// A serial port with a bridge or a logic adapter on it
    #[arg(long, group = "source", value_name = "PORT", value_hint = ValueHint::FilePath)]
    pub serial: Option<String>,
    /// Take bus text over TCP, on loopback only
    #[arg(long, group = "source", value_name = "PORT")]
    pub listen: Option<u16>,
    /// The serial port's speed, or `auto` to find it by listening
    #[arg(long, requires = "serial", value_name = "N", default_value = "115200")]
    pub baud: Baud,
    /// What is on the serial port
    #[arg(
        long,
        requires = "serial",
        value_enum,
        ignore_case = true,
        default_value_t
    )]
    pub adapter: Adapter,
    /// A SUMP's or a sigrok-pico's samples per second [default: from the traffic on a SUMP, 1000000 on a Pico]
    #[arg(long, requires = "serial", value_name = "HZ")]
    #[arg(value_parser = clap::value_parser!(u32).range(5_000..=100_000_000))]
    pub rate: Option<u32>,
    /// Which channel is which line [default: found by name, then from the traffic]
    #[arg(long, value_name = "CLK=D0,DIO=D1")]
    pub channels: Option<Channels>,
    /// For the panel `auto`: what the real display showed at a time, or at the `end`. It may be repeated
    #[arg(long, value_name = "4.2s=1268")]
    pub shows: Vec<Hint>,
    /// Timed presses, expectations and screenshots to play together with the source
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub scenario: Option<PathBuf>,
    /// The recording began after initialisation: assume that the display is set up and on
    #[arg(long)]
    pub assume_on: bool,
    #[command(flatten)]
    pub circuit: CircuitArgs,
    /// What `auto` found, once it has been opened.
    #[arg(skip)]
    pub findings: Option<Box<Findings>>,
}

/// How long a headless run lasts, and what fails it.
#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Without a window")]
pub struct RunOptions {
    /// Simulated time, or real time on a live link [default: until the source and scenario end;
    /// 10s for firmware, and at least that for a script or a host build that never ends]
    #[arg(long = "for", value_name = "TIME")]
    pub length: Option<Time>,
    /// Exit 1 on any error or warning diagnostic
    #[arg(long)]
    pub deny_warnings: bool,
    /// Diagnostics that are still reported, but do not count for --deny-warnings
    #[arg(long, value_name = "CODE,CODE", value_delimiter = ',', value_parser = parse_code)]
    pub allow: Vec<Code>,
}

fn parse_code(name: &str) -> anyhow::Result<Code> {
    let name = name.trim();
    let code = Code::all().find(|code| code.name().eq_ignore_ascii_case(name));
    code.with_context(|| {
        let hint = did_you_mean(name, Code::all().map(Code::name));
        format!("there is no such diagnostic.{hint}")
    })
}

/// Whether a PANEL argument has the ending of a capture or a log.
pub fn is_capture(name: &Path) -> bool {
    let ending = name.extension().unwrap_or_default();
    let mut known = capture::EXTENSIONS.iter();
    known.any(|known| ending.eq_ignore_ascii_case(known))
}

pub fn open_panel(name: &Path) -> anyhow::Result<Arc<Panel>> {
    let ending = name.extension().unwrap_or_default().to_string_lossy();
    let flag = match ending.to_lowercase().as_str() {
        "svg" => bail!(
            "{0} is not a panel. Make one from it with `faceplate new NAME --artwork \"{0}\"`.",
            name.display()
        ),
        "html" | "pdf" => bail!(
            "{} is not a panel. The panel comes first, as in `faceplate export kettle.ron kettle.{ending}`.",
            name.display()
        ),
        "rhai" => "--script",
        "elf" | "hex" | "ino" => "--firmware",
        _ if is_capture(name) => bail!(
            "{0} is not a panel. Name a panel or a chip first, as in `tm1637 --capture {0}`, or let \
             Faceplate find them with `auto --capture {0}`.",
            name.display()
        ),
        _ if auto::is_named(name) => bail!(
            "`auto` is worked out from a capture. Write it to a file first, with `faceplate new \
             NAME.ron --capture FILE`."
        ),
        _ => return Ok(Arc::new(drawings::placed(Panel::open(name)?))),
    };
    let name = name.display();
    bail!("{name} is not a panel. Name a panel or a chip first, as in `tm1637 {flag} {name}`.")
}

pub fn open_scenario(path: Option<&Path>, panel: &Panel) -> anyhow::Result<Option<Scenario>> {
    let scenario = path.map(|path| Scenario::open(path, panel));
    Ok(scenario.transpose()?)
}

impl SourceArgs {
    /// Opens the panel that this source is to play on. `auto` is worked out from the source.
    pub fn open_panel(&mut self, name: &Path) -> anyhow::Result<Arc<Panel>> {
        let Some(path) = self.auto_capture(name)? else {
            return self.circuit.apply(open_panel(name)?);
        };
        let (channels, title) = (self.sampling().channels, auto::title_of(path));
        let findings = super::auto::work_out(path, channels, &self.shows, &title)?;
        tell(&super::auto::describe(&findings));
        let panel = self.circuit.apply(Arc::new(findings.panel.clone()))?;
        self.assume_on |= findings.assumes_on;
        self.findings = Some(findings.into());
        Ok(panel)
    }

    /// The capture to work the panel out from, if the panel is `auto`.
    pub fn auto_capture(&self, panel: &Path) -> anyhow::Result<Option<&Path>> {
        if !auto::is_named(panel) {
            ensure!(
                self.shows.is_empty(),
                "--shows is a hint for the panel `auto`. To check what another panel shows, use \
                 `!expect` in a --scenario."
            );
            return Ok(None);
        }
        match &self.capture {
            Some(path) => Ok(Some(path)),
            None if self.names_source() && self.script.is_none() => bail!(
                "`auto` needs a whole recording, so it takes only --capture. Record this source \
                 first, with `faceplate run CHIP … --save traffic.bus`, and give that to `auto`."
            ),
            None => bail!("`auto` works a panel out from a capture. Add --capture FILE."),
        }
    }

    /// The files that a run reads.
    pub fn files(&self) -> Vec<PathBuf> {
        let named = [&self.firmware, &self.script, &self.capture, &self.scenario]
            .into_iter()
            .flatten();
        // A shell can put a file on standard input.
        let real = |path: &PathBuf| {
            if path == Path::new("-") {
                "/dev/stdin".into()
            } else {
                path.clone()
            }
        };
        let arguments = self.exec.iter().flat_map(CommandLine::files);
        named.map(real).chain(arguments).collect()
    }

    pub fn sampling(&self) -> Sampling {
        Sampling {
            channels: self.channels.clone().unwrap_or_default(),
            rate_hz: self.rate,
        }
    }

    pub fn serial(&self) -> Option<Serial> {
        let serial = Serial::new(self.serial.as_ref()?, self.baud, self.adapter);
        Some(serial.with_sampling(self.sampling()))
    }

    fn link_or_capture(&self, options: &RunOptions) -> Option<Box<dyn Source>> {
        Some(match (&self.capture, self.serial()) {
            _ if let Some(findings) = &self.findings => Box::new(findings.capture.clone()),
            (Some(path), _) => {
                // On a pipe, silence is time passing too.
                let idle_limit = options
                    .length
                    .map(|length| Duration::from(length).max(Duration::from_secs(1)));
                Box::new(Capture::new(path, self.sampling().channels).with_idle_limit(idle_limit))
            }
            (_, Some(serial)) => Box::new(serial),
            _ => Box::new(Listen::new(self.listen?)),
        })
    }

    pub fn names_source(&self) -> bool {
        let files = [&self.firmware, &self.script, &self.capture];
        let is_link = self.serial.is_some() || self.listen.is_some();
        files.iter().any(|file| file.is_some()) || is_link || self.exec.is_some()
    }

    /// The image that is to run, if one is. Its file has been read, and is known to be usable.
    pub fn firmware(&self, panel: &Panel) -> anyhow::Result<Option<Firmware>> {
        let firmware = self.unchecked_firmware(panel)?;
        if let Some(firmware) = &firmware {
            firmware.check(panel)?;
        }
        Ok(firmware)
    }

    /// The same, with its file not yet read.
    pub fn unchecked_firmware(&self, panel: &Panel) -> anyhow::Result<Option<Firmware>> {
        let options = FirmwareOptions {
            mcu: self.mcu.clone(),
            clock: self.clock.clone(),
            pins: self.pins.clone(),
        };
        let own = panel.firmware_path().filter(|_| !self.names_source());
        let Some(path) = &self.firmware.clone().or(own.transpose()?) else {
            ensure!(
                options == FirmwareOptions::default(),
                "--mcu, --clock and --pins need --firmware."
            );
            return Ok(None);
        };
        Ok(Some(Firmware::new(path, options)))
    }

    /// The host build that is to run, if one is.
    pub fn exec(&self) -> anyhow::Result<Option<Exec>> {
        ensure!(
            self.exec.is_some() || self.exec_timeout.is_none(),
            "--exec-timeout needs --exec."
        );
        let timeout = self.exec_timeout.map_or(exec::DEFAULT_TIMEOUT, Into::into);
        let exec = self.exec.clone().map(Exec::new);
        Ok(exec.map(|exec| exec.with_timeout(timeout)))
    }

    fn script(&self, panel: &Panel) -> anyhow::Result<Option<Script>> {
        let script = match &self.script {
            Some(path) => Script::open(path).map(Some),
            None => Script::of(panel),
        };
        Ok(script?)
    }

    pub fn scenario(&self, panel: &Panel) -> anyhow::Result<Scenario> {
        Ok(open_scenario(self.scenario.as_deref(), panel)?.unwrap_or_default())
    }

    /// Runs to the end. Input that cannot be used is an error, and a failed script is not.
    pub fn play(
        &self,
        panel: Arc<Panel>,
        options: &RunOptions,
        plan: Plan,
    ) -> anyhow::Result<Finished> {
        let mut plan = Plan {
            allowed: options.allow.clone(),
            length: options.length,
            assume_on: self.assume_on,
            ..plan
        };
        end_run_on_signal(&plan.interrupt)?;
        let mut source = self.link_or_capture(options);
        let firmware = self.firmware(&panel)?;
        let is_firmware = firmware.is_some();
        let is_endless_cut = self.exec.is_some() && plan.length.is_none();
        if let Some(exec) = self.exec()? {
            let cut = is_endless_cut.then(|| plan.endless_length());
            source = Some(Box::new(exec.with_cut(cut)));
        } else if let Some(firmware) = firmware {
            plan.cut = Some(plan.endless_length());
            source = Some(Box::new(firmware));
        } else if source.is_none() {
            match self.script(&panel)? {
                Some(script) => {
                    if plan.length.is_none() {
                        plan.cut = plan.length_for(&script, &panel);
                    }
                    source = Some(Box::new(script));
                }
                None if self.scenario.is_none() => tell(
                    "note: this panel has no script, so nothing drives it. Add --firmware, --exec, \
                     --script, --capture, --serial or --listen.",
                ),
                None => {}
            }
        }
        let kind = source.as_ref().map(|source| source.kind());
        plan.scenario.check_source(kind)?;
        // A built-in panel's script is known to be endless, and is no test.
        let is_demo = self.script.is_none() && matches!(panel.origin, Origin::Builtin(_));
        let may_be_cut = is_endless_cut || plan.cut.is_some() && !is_demo && !is_firmware;
        let what = if is_endless_cut { "program" } else { "script" };
        let interrupt = plan.interrupt.clone();
        let finished = headless::run(panel, source, plan);
        let length = finished.board.now();
        match &finished.result {
            Err(Halt::Unusable(message)) => bail!("{message}"),
            _ if interrupt.load(Ordering::Relaxed) => {
                tell(&format!("note: the run was interrupted after {length}."));
            }
            Err(Halt::Stopped) if may_be_cut => tell(&format!(
                "note: the {what} does not seem to end, so it ran for {length}. Change that with --for."
            )),
            _ => {}
        }
        Ok(finished)
    }
}
