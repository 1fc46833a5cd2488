//! What is to happen beside the source: a scenario's cues, console lines and fingers.

use std::collections::VecDeque;

use crate::board::Step;
use crate::source::scenario::Cue;
use crate::time::Time;

/// In order of time, and then of arrival.
#[derive(Debug, Default)]
pub struct Agenda(VecDeque<Cue>);

impl Agenda {
    pub fn add(&mut self, cue: Cue) {
        let place = self.0.partition_point(|it| it.at <= cue.at);
        self.0.insert(place, cue);
    }

    pub fn next_time(&self) -> Time {
        self.0.front().map_or(Time::NEVER, |cue| cue.at)
    }

    pub fn take_before(&mut self, time: Time) -> Option<Cue> {
        self.0.pop_front_if(|cue| cue.at < time)
    }

    /// The places of the expectations and screenshots that are still to come.
    pub fn unchecked(&self) -> Vec<String> {
        let checks = |cue: &&Cue| matches!(cue.step, Step::Expect(_) | Step::Screenshot(_));
        let cues = self.0.iter().filter(checks);
        cues.map(|cue| cue.place.clone()).collect()
    }
}
