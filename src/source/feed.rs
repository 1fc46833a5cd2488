//! Bus text, a line at a time, played on a host.

use std::path::Path;
use std::sync::Arc;

use super::{Halt, Host};
use crate::board::{Event, Step, resolve};
use crate::bus::text::{self, Content, LONGEST_LINE};
use crate::diagnostic::Code;
use crate::time::Time;
use crate::words::excerpt;

/// Who wrote the text, which decides what its times mean and what it may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Speaker {
    /// A file that the user named. `@` is the board's time, and it may take screenshots.
    File,
    /// Standard input: timed like a file, but it may be a device's words.
    Pipe,
    /// A port, a socket or the console. `@` is the sender's own clock, and waits take no wall time.
    Device,
    /// A script's `bus` call. Every time is known, and a bad line is the script's error.
    Script,
}

pub struct TextFeed {
    host: Arc<dyn Host>,
    name: String,
    speaker: Speaker,
    chips: Vec<String>,
    line_number: usize,
    traffic_lines: usize,
    /// The last `@`, and the board's time then.
    last_stamp: Option<(Time, Time)>,
}

impl TextFeed {
    /// `name` is what messages call the file or port.
    pub fn new(host: &Arc<dyn Host>, name: &str, speaker: Speaker) -> Self {
        let panel = host.panel();
        Self {
            host: host.clone(),
            name: name.to_owned(),
            speaker,
            chips: panel.wiring.chip_ids(),
            line_number: 0,
            traffic_lines: 0,
            last_stamp: None,
        }
    }

    /// How many lines were traffic or directives, and could be read.
    pub fn traffic_lines(&self) -> usize {
        self.traffic_lines
    }

    /// Plays a line, and gives the answers to its `r` reads. A line that cannot be read raises
    /// `bad-line` and is skipped.
    pub fn line(&mut self, line: &str) -> Result<Vec<u8>, Halt> {
        self.line_number += 1;
        if self.speaker == Speaker::Device {
            self.host.catch_up(Time::ZERO)?;
        }
        let (at, steps) = match self.read(line) {
            Ok(read) => read,
            Err(message) if self.speaker == Speaker::Script => {
                return Err(Halt::Failed {
                    message,
                    line: None,
                });
            }
            Err(why) => {
                let (place, line) = (self.place(), excerpt(line.trim()));
                let message = format!("{place}: `{line}` was skipped. {why}");
                self.host.send(&mut Event::Notice(Code::BadLine, message))?;
                return Ok(Vec::new());
            }
        };
        if let Some(at) = at {
            self.reach(at)?;
        }
        let mut answers = Vec::new();
        for step in steps {
            self.play(step, &mut answers)?;
        }
        Ok(answers)
    }

    fn place(&self) -> String {
        format!("{}:{}", self.name, self.line_number)
    }

    fn read(&mut self, line: &str) -> Result<(Option<Time>, Vec<Step>), String> {
        if line.len() > LONGEST_LINE {
            let start = &line[..line.floor_char_boundary(200)];
            return match text::parse(start, &self.chips).map(|it| it.content) {
                Ok(Content::Log(log)) => Ok((None, vec![Step::Event(Event::Log(log + "…"))])),
                Ok(Content::Nothing) => Ok((None, Vec::new())),
                _ => Err(format!("A line can have at most {LONGEST_LINE} bytes.")),
            };
        }
        let mut line = text::parse(line, &self.chips)?;
        let is_log = matches!(line.content, Content::Log(_));
        let is_traffic = !is_log && line.content != Content::Nothing;
        let at = line.at.filter(|_| !is_log);
        if self.speaker == Speaker::Script {
            if is_log {
                return Err(text::NOT_BUS_TEXT.to_owned());
            }
            line.at = at.max(Some(self.host.now()));
        }
        if let (Some(at), Some((last, _)), Speaker::File) = (at, self.last_stamp, self.speaker)
            && at < last
        {
            return Err(format!("Time runs backwards, from {last} to {at}."));
        }
        let each_timed = self.speaker == Speaker::Script;
        let steps = resolve(line, &self.host.panel(), each_timed)?;
        if self.speaker != Speaker::File && matches!(steps[..], [Step::Screenshot(_)]) {
            return Err("`!screenshot` works only in a file that you name.".to_owned());
        }
        self.traffic_lines += usize::from(is_traffic);
        Ok((at, steps))
    }

    fn reach(&mut self, at: Time) -> Result<(), Halt> {
        // A device's clock starts when it likes and restarts with it, so only its steps count.
        let board_time = match (self.speaker, self.last_stamp) {
            (Speaker::Device, Some((stamp, then))) => then + (at - stamp),
            (Speaker::Device, None) => Time::ZERO,
            _ => at,
        };
        self.pass(board_time)?;
        let steady = self.last_stamp.is_some_and(|(stamp, _)| stamp <= at);
        self.last_stamp = Some((at, if steady { board_time } else { self.host.now() }));
        Ok(())
    }

    fn pass(&self, until: Time) -> Result<(), Halt> {
        match self.speaker {
            Speaker::Device => self.host.catch_up(until),
            _ => self.host.wait_until(until),
        }
    }

    fn play(&self, step: Step, answers: &mut Vec<u8>) -> Result<(), Halt> {
        match step {
            Step::Wait(span) => self.pass(self.host.now() + span)?,
            Step::Screenshot(path) => self.host.screenshot(Path::new(&path))?,
            Step::Expect(expectation) => {
                if let Some(failure) = self.host.read(|board| expectation.failure(board)) {
                    self.host.fail(format!("{}: {failure}", self.place()));
                }
            }
            Step::Event(mut event) => {
                self.host.send(&mut event)?;
                if let Event::Transaction(transaction) = event {
                    answers.extend(transaction.answers());
                }
            }
        }
        Ok(())
    }
}
