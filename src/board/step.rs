//! Lines of bus text as steps on a panel.

use super::{Board, Event, Target};
use crate::bus::text::{Content, Directive, TextLine};
use crate::bus::{Ending, Stamp, Transaction};
use crate::panel::Panel;
use crate::time::Time;
use crate::words::{did_you_mean, excerpt};

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Event(Event),
    Wait(Time),
    Expect(Expectation),
    Screenshot(String),
}

/// What a display, LED or buzzer should be showing.
#[derive(Clone, Debug, PartialEq)]
pub struct Expectation {
    id: String,
    value: String,
}

impl Expectation {
    /// What is wrong, if it does not hold.
    pub fn failure(&self, board: &Board) -> Option<String> {
        let Self { id, value } = self;
        let ms = board.now().as_ms();
        let (found, holds) = match board.text(id) {
            Some(text) => (format!("\"{text}\""), text == *value),
            None => match board.led(id).or_else(|| board.buzzer(id)) {
                Some(on) => {
                    let state = if on { "on" } else { "off" };
                    (state.to_owned(), state.eq_ignore_ascii_case(value))
                }
                None => {
                    let wiring = &board.panel().wiring;
                    let ids = (wiring.displays.iter().map(|it| &it.id))
                        .chain(wiring.leds.iter().map(|it| &it.id))
                        .chain(wiring.buzzers.iter().map(|it| &it.id));
                    let (hint, id) = (did_you_mean(id, ids), excerpt(id));
                    return Some(format!(
                        "this panel has no display, LED or buzzer `{id}`.{hint}"
                    ));
                }
            },
        };
        let value = excerpt(value);
        (!holds)
            .then(|| format!("at {ms:.3} ms, expected `{id}` to be \"{value}\", but it is {found}"))
    }
}

/// Turns a line's names into indices. With `each_timed`, the gaps between the transactions on the
/// line are known to be nothing; otherwise they are unknown.
pub fn resolve(line: TextLine, panel: &Panel, each_timed: bool) -> Result<Vec<Step>, String> {
    let TextLine { at, chip, content } = line;
    let chip = chip.unwrap_or(0);
    let stamped = |(index, transaction): (usize, Transaction)| {
        let stamp = match at {
            None => Stamp::Unknown,
            Some(_) if index == 0 || each_timed => Stamp::Known,
            Some(_) => Stamp::SameLine,
        };
        Step::Event(Event::Transaction(Transaction {
            chip,
            stamp,
            ..transaction.at(at.unwrap_or_default())
        }))
    };
    let target = |name: &str| Target::find(&panel.wiring, name, chip);
    let directive = match content {
        Content::Nothing => return Ok(Vec::new()),
        Content::Log(log) => return Ok(vec![Step::Event(Event::Log(log))]),
        Content::Traffic(all) => return Ok(all.into_iter().enumerate().map(stamped).collect()),
        Content::Directive(directive) => directive,
    };
    Ok(vec![match directive {
        Directive::Wait(span) => Step::Wait(span),
        Directive::Press { target: it, signal } => {
            Step::Event(target(&it)?.press(&panel.wiring, signal))
        }
        Directive::Release { target: it } => Step::Event(Event::Release(target(&it)?)),
        Directive::Beep(span) => Step::Event(Event::Beep(span)),
        Directive::Power => Step::Event(Event::Power(at)),
        Directive::AssumeOn => Step::Event(Event::AssumeOn),
        Directive::Timeout => {
            let (ending, empty) = (Ending::Timeout, Transaction::default());
            stamped((0, Transaction { ending, ..empty }))
        }
        Directive::Expect { id, value } => Step::Expect(Expectation { id, value }),
        Directive::Screenshot(path) => Step::Screenshot(path),
    }])
}
