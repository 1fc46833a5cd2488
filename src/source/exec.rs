//! A host build as a source: a program whose output is bus text on the simulated clock.

mod command;
#[cfg(unix)]
mod group;
#[cfg(windows)]
mod job;
mod pipes;
mod process;
mod watchdog;

use std::process::ExitStatus;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::RecvTimeoutError;

pub use command::CommandLine;

use super::{Halt, Host, Source, SourceKind, Status, TextFeed, TextOrigin};
use crate::bus::text::{LineSplitter, answer_line};
use crate::text::excerpt;
use crate::time::Time;
use pipes::{Output, Pipes};
use process::Process;
use watchdog::{Stuck, Watchdog};

/// How long a program may keep Faceplate waiting, unless the user says otherwise.
pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(5);
const POLL_INTERVAL: Duration = Duration::from_millis(20);
/// A program that has written this many lines, or has run this long, is taken never to end.
const ENDLESS_LINES: u64 = 1_000_000;
/// After this many, it is not even given its shortest run.
const MAX_ENDLESS_LINES: u64 = 10 * ENDLESS_LINES;
const ENDLESS_TIME: Time = Time::from_ms(24 * 3_600_000);
/// What is read after a program has ended, in case a process that it left keeps the pipes open.
const MAX_DRAIN_BYTES: usize = 4 << 20;
const MAX_DRAIN_WAIT: Duration = Duration::from_secs(2);

/// The program is started anew each time that it plays.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exec {
    command: CommandLine,
    timeout: Duration,
    cut: Option<Time>,
}

impl Exec {
    pub fn new(command: CommandLine) -> Self {
        Self {
            command,
            timeout: DEFAULT_TIMEOUT,
            cut: None,
        }
    }

    /// How long the program may take, in real time, to let simulated time pass.
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// If the program seems endless, the run ends with its scenario, but not before `cut`.
    pub fn with_cut(self, cut: Option<Time>) -> Self {
        Self { cut, ..self }
    }
}

impl Source for Exec {
    fn name(&self) -> String {
        self.command.to_string()
    }

    fn kind(&self) -> SourceKind {
        SourceKind::Program
    }

    fn play(&mut self, host: &Arc<dyn Host>) -> Result<(), Halt> {
        // A restart may already have replaced this source.
        host.wait_until(host.now())?;
        let (process, pipes) = Process::start(&self.command)
            .map_err(|error| Halt::Unusable(format!("--exec: {error}")))?;
        let name = self.name();
        let playback = Playback {
            feed: TextFeed::new(host, &format!("output of `{name}`"), TextOrigin::Pipe),
            watchdog: Watchdog::new(self.timeout, host.now()),
            cut: self.cut,
            text: LineSplitter::default(),
            errors: LineSplitter::default(),
            last_error: String::new(),
            lines: 0,
            is_endless: false,
            is_stalled: false,
            host,
            name,
            process,
            pipes,
        };
        playback.run()
    }
}

struct Playback<'a> {
    host: &'a Arc<dyn Host>,
    name: String,
    process: Process,
    pipes: Pipes,
    feed: TextFeed,
    text: LineSplitter,
    errors: LineSplitter,
    /// The last line of standard error, which often says why the program failed.
    last_error: String,
    lines: u64,
    cut: Option<Time>,
    is_endless: bool,
    watchdog: Watchdog,
    /// The window has been told so.
    is_stalled: bool,
}

impl Playback<'_> {
    fn run(mut self) -> Result<(), Halt> {
        let mut polled = Instant::now();
        let status = loop {
            let started = Instant::now();
            let output = self.pipes.receive(POLL_INTERVAL);
            let is_closed = matches!(output, Err(RecvTimeoutError::Disconnected));
            if is_closed || polled.elapsed() >= POLL_INTERVAL {
                polled = Instant::now();
                if let Some(status) = self.process.exit_status() {
                    // Whatever it has started ends with it, and that closes the pipes.
                    self.process.kill();
                    output.map_or(Ok(()), |output| self.take(output))?;
                    break status;
                }
            }
            match output {
                Ok(output) => self.take(output)?,
                Err(_) if is_closed => std::thread::sleep(Duration::from_millis(1)),
                Err(_) => {}
            }
            self.watchdog.spend(started.elapsed());
            self.watch()?;
        };
        self.drain()?;
        self.conclude(status)
    }

    fn take(&mut self, output: Output) -> Result<(), Halt> {
        self.watchdog.count_bytes(output.bytes.len());
        let mut rest = &output.bytes[..];
        if output.is_error {
            while let Some(line) = self.errors.next_line(&mut rest) {
                self.error_line(line);
            }
        } else {
            while let Some(line) = self.text.next_line(&mut rest) {
                self.line(&line)?;
            }
        }
        Ok(())
    }

    fn line(&mut self, line: &str) -> Result<(), Halt> {
        self.watchdog.count_line();
        let answers = self.feed.line(line)?;
        if let Some(why) = self.feed.take_unanswered_read() {
            return Err(failure(why));
        }
        if !answers.is_empty() && self.pipes.answer(answer_line(&answers)).is_err() {
            self.host.status(Status::Info(format!(
                "`{}` does not read the answers to its reads, so it gets no more.",
                self.name
            )));
        }
        self.lines += 1;
        if let Some(cut) = self.cut {
            if self.lines == MAX_ENDLESS_LINES {
                self.host.end_with_scenario(Time::ZERO);
            } else if !self.is_endless
                && (self.lines >= ENDLESS_LINES || self.host.now() >= ENDLESS_TIME)
            {
                self.is_endless = true;
                self.host.end_with_scenario(cut);
            }
        }
        Ok(())
    }

    fn error_line(&mut self, line: String) {
        self.watchdog.count_line();
        if !line.trim().is_empty() {
            line.clone_into(&mut self.last_error);
        }
        self.host.status(Status::ErrorOutput(line));
    }

    /// Notices a stop, and a program that lets no time pass.
    fn watch(&mut self) -> Result<(), Halt> {
        let now = self.host.now();
        self.host.wait_until(now)?;
        match self.watchdog.check(now) {
            Ok(()) if std::mem::take(&mut self.is_stalled) => self.host.status(Status::Connected),
            Ok(()) => {}
            // The window waits, since the program may be stopped in a debugger.
            Err(stuck @ Stuck::Stalled(_)) if !self.host.has_verdict() => {
                if !std::mem::replace(&mut self.is_stalled, true) {
                    self.host.status(Status::Trouble(self.explain(stuck)));
                }
            }
            Err(stuck) => {
                // If the run has had all its time, nothing is wrong.
                self.host.wait_until(now + Time::from_ns(1))?;
                self.finish_errors();
                return Err(failure(format!(
                    "{} Faceplate ended it.",
                    self.explain(stuck)
                )));
            }
        }
        Ok(())
    }

    fn explain(&self, stuck: Stuck) -> String {
        let at_ms = self.host.now().as_ms();
        format!("`{}`: at {at_ms:.3} ms, {stuck}", self.name)
    }

    /// Plays what the program wrote before it ended.
    fn drain(&mut self) -> Result<(), Halt> {
        let (mut bytes, mut waited) = (0, Duration::ZERO);
        while bytes < MAX_DRAIN_BYTES && waited < MAX_DRAIN_WAIT {
            match self.pipes.receive(POLL_INTERVAL) {
                Ok(output) => {
                    bytes += output.bytes.len();
                    self.take(output)?;
                }
                Err(RecvTimeoutError::Timeout) => waited += POLL_INTERVAL,
                Err(RecvTimeoutError::Disconnected) => break,
            }
            self.host.wait_until(self.host.now())?;
        }
        self.finish_errors();
        self.text.finish().map_or(Ok(()), |last| self.line(&last))
    }

    fn finish_errors(&mut self) {
        if let Some(last) = self.errors.finish() {
            self.error_line(last);
        }
    }

    fn conclude(&self, status: ExitStatus) -> Result<(), Halt> {
        if status.success() {
            return Ok(());
        }
        let cause = match status.code() {
            Some(code) if cfg!(windows) && code < -0xFFFF => windows_failure(code.cast_unsigned()),
            Some(code) => format!("it ended with exit status {code}"),
            None => format!("it was ended by {}", status.to_string().replace(':', "")),
        };
        let last_error = match self.last_error.trim() {
            "" => String::new(),
            line => format!(" Its last message was `{}`.", excerpt(line)),
        };
        let (name, at_ms) = (&self.name, self.host.now().as_ms());
        Err(failure(format!(
            "`{name}`: at {at_ms:.3} ms, {cause}.{last_error}"
        )))
    }
}

/// Windows gives the reason for a crash as the exit status.
fn windows_failure(status: u32) -> String {
    let reason = match status {
        0xC000_0005 => ", a bad memory access",
        0xC000_0094 => ", a division by zero",
        0xC000_00FD => ", a stack overflow",
        0xC000_0135 => ": a DLL that it needs is not on the PATH",
        _ => "",
    };
    format!("it was ended by error {status:#010X}{reason}")
}

fn failure(message: String) -> Halt {
    Halt::Failed {
        message,
        line: None,
    }
}
