//! Scenarios: bus text laid out in time beforehand, to play beside any source.

use std::path::Path;

use crate::board::{Event, Step, resolve};
use crate::bus::text::{self, Content, DIRECTIVES};
use crate::files;
use crate::panel::Panel;
use crate::time::Time;
use crate::words::{did_you_mean, excerpt};

const LARGEST_FILE: u64 = 4 << 20;

/// A step with its moment.
#[derive(Clone, Debug, PartialEq)]
pub struct Cue {
    pub at: Time,
    pub step: Step,
    /// `demo.bus:12`.
    pub place: String,
}

/// Timed directives to play beside any source.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scenario {
    /// In order of time. A [`Step::Wait`] stands at its end, and does nothing more.
    pub cues: Vec<Cue>,
}

impl Scenario {
    pub fn open(path: &Path, panel: &Panel) -> Result<Self, String> {
        let text = files::read_text(path, LARGEST_FILE)?;
        Self::parse(&text, &path.display().to_string(), panel)
    }

    /// A scenario is a test, so any line that would be passed over in a log is an error here.
    pub fn parse(text: &str, name: &str, panel: &Panel) -> Result<Self, String> {
        let scenario = Self::read(text, panel, |line| format!("{name}:{line}"))?;
        match scenario.is_all_log() {
            true => Err(format!(
                "{name}: there is nothing to play. A scenario has lines such as `@1s !press start`."
            )),
            false => Ok(scenario),
        }
    }

    /// Lines typed at a console, all with this place.
    pub fn typed(text: &str, place: &str, panel: &Panel) -> Result<Self, String> {
        let scenario = Self::read(text, panel, |_| place.to_owned())?;
        match scenario.is_all_log() && !scenario.cues.is_empty() {
            true => Err(text::NOT_BUS_TEXT.to_owned()),
            false => Ok(scenario),
        }
    }

    fn read(text: &str, panel: &Panel, place: impl Fn(usize) -> String) -> Result<Self, String> {
        let chips = panel.wiring.chip_ids();
        let (mut cues, mut now) = (Vec::new(), Time::ZERO);
        let text = text.replace("\r\n", "\n");
        for (index, line) in text.split(['\n', '\r']).enumerate() {
            let place = place(index + 1);
            let steps = read_line(line, &chips, panel, &mut now);
            for step in steps.map_err(|why| format!("{place}: {why}"))? {
                if let Step::Wait(span) = step {
                    now = now + span;
                }
                let (at, place) = (now, place.clone());
                cues.push(Cue { at, step, place });
            }
        }
        Ok(Self { cues })
    }

    fn is_all_log(&self) -> bool {
        let is_log = |cue: &Cue| matches!(cue.step, Step::Event(Event::Log(_)));
        self.cues.iter().all(is_log)
    }
}

fn read_line(
    text: &str,
    chips: &[String],
    panel: &Panel,
    now: &mut Time,
) -> Result<Vec<Step>, String> {
    let line = text::parse(text, chips)?;
    if let Content::Log(log) = &line.content
        && log.trim_start().starts_with(['!', '@'])
    {
        let word = log
            .split(['!', ' '])
            .find(|word| word.starts_with(char::is_alphabetic));
        let hint = did_you_mean(word.unwrap_or_default(), DIRECTIVES.map(|row| row.0));
        return Err(format!("`{}` is no directive.{hint}", excerpt(log)));
    }
    match line.at {
        Some(at) if at < *now => return Err(format!("Time runs backwards, from {now} to {at}.")),
        Some(at) => *now = at,
        None => {}
    }
    match line.content {
        Content::Nothing if line.at.is_some() => Ok(vec![Step::Wait(Time::ZERO)]),
        _ => resolve(line, panel, false),
    }
}
