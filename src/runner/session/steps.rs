//! How a session plays its schedule and makes its checks as time passes.

use super::schedule::DueStep;
use super::{CONSOLE, Session};
use crate::board::{Check, CheckKind, Condition, Event, Step};
use crate::bus::text::answer_line;
use crate::runner::console::LineKind;
use crate::runner::screenshot::Screenshot;
use crate::runner::verdict::CheckResult;
use crate::source::scenario::Scenario;
use crate::source::{Location, Status};
use crate::time::Time;

const INSTANT: Time = Time::from_ns(1);

/// A picture that is still to be drawn, and then saved or compared.
pub struct PendingScreenshot {
    pub shot: Screenshot,
    pub location: Location,
    /// The check that compares it. `None` if it is to be saved.
    pub check_name: Option<String>,
}

impl Session {
    /// Plays a scenario with its times counted from now.
    pub(super) fn schedule(&mut self, scenario: Scenario) {
        for scheduled in &scenario.steps {
            if let Step::Check(check) = &scheduled.step
                && let Condition::Log(text) = &check.condition
            {
                self.checks.log.track(text);
            }
        }
        self.inputs.schedule.add(self.board.now(), scenario.steps);
    }

    /// Ends the run when the scenario is over, but not before `earliest`.
    pub fn end_with_scenario(&mut self, earliest: Time) {
        self.pacing.end_with_scenario(earliest);
        self.end_if_scenario_is_over();
    }

    fn end_if_scenario_is_over(&mut self) {
        if self.inputs.schedule.is_empty() {
            self.pacing.scenario_is_over(self.board.now());
        }
    }

    /// When the next scheduled step begins or plays, a line has risen, or a tone may end.
    pub fn next_step_time(&self) -> Time {
        let next = self.inputs.schedule.next_time(self.board.now());
        next.min(self.next_pin_change())
    }

    /// Brings the board as near to the clock as the source lets it.
    pub fn sync(&mut self) {
        self.advance(self.pacing.limit());
    }

    /// Moves time on. A step plays as time leaves its moment, so after the source's events at it.
    pub fn advance(&mut self, to: Time) {
        let to = to.min(Time::NEVER - INSTANT);
        while (self.has_pending_steps() || self.next_pin_change() < to)
            && self.board.now() < to.min(self.pacing.deadline())
        {
            self.play_due();
            let now = self.board.now();
            let mut next = self.next_step_time();
            if self.has_pending_steps() {
                // What is being watched for can come with no event: a beep ends, or a key is seen.
                next = next.min(self.board.next_change().max(now + INSTANT));
            }
            self.pass(next.min(to).min(self.pacing.deadline()));
        }
        self.pass(to.min(self.pacing.deadline()));
    }

    fn pass(&mut self, to: Time) {
        if let Some(recorder) = &mut self.outputs.recorder {
            let speed = self.pacing.clock().map_or(1.0, |clock| clock.speed());
            recorder.follow(&mut self.board, to, speed);
        }
        self.board.advance_to(to);
        self.pass_time_on_pins();
    }

    /// Whether a step is still to come, or a `!never` is being watched.
    pub(super) fn has_pending_steps(&self) -> bool {
        !self.inputs.schedule.is_empty() || self.checks.has_nevers()
    }

    /// Plays the steps that are due now.
    pub(super) fn play_due(&mut self) {
        loop {
            self.watch(true);
            match self.inputs.schedule.take_due(self.board.now()) {
                Some(due) => self.play(due),
                None => return,
            }
        }
    }

    /// Tests the `!until` and `!never` lines that have begun. `is_final` says that the source has
    /// no more to do at this instant.
    pub(super) fn watch(&mut self, is_final: bool) {
        while let Some(due) = self.take_watched() {
            self.play(due);
        }
        while let Some(broken) = self.checks.take_broken(&self.board, is_final) {
            self.record(broken);
        }
        self.end_if_scenario_is_over();
    }

    /// A `!never` that can start, or an `!until` that can stop waiting.
    fn take_watched(&mut self) -> Option<DueStep> {
        let now = self.board.now();
        self.inputs
            .schedule
            .tracks()
            .iter_mut()
            .find_map(|track| match &track.current(now)?.step {
                Step::Check(Check {
                    kind: CheckKind::Until(_),
                    condition,
                }) if self.checks.holds(condition, &self.board) != Ok(false) => track.take(now),
                _ => track.take_never(now),
            })
    }

    fn play(&mut self, DueStep { scheduled, is_late }: DueStep) {
        if is_late {
            let cause = "an `!until` had waited past this line's time. Use `!wait` after `!until`";
            match scheduled.step.check_name() {
                Some(name) => return self.fail(name, scheduled.location, cause),
                None => self.set_status(Status::Info(format!("{}: {cause}.", scheduled.location))),
            }
        }
        if let Some(name) = scheduled
            .step
            .check_name()
            .filter(|_| self.inputs.link.is_lost())
        {
            return self.fail(name, scheduled.location, "the firmware's link was down");
        }
        if let Err(cause) = scheduled.check_source(self.source().kind) {
            let cause = format!("this line cannot be played. {cause}");
            return self.fail("scenario".to_owned(), scheduled.location, &cause);
        }
        match scheduled.step {
            Step::Wait(_) => {}
            Step::Send(bytes) => self.inputs.serial.extend(bytes),
            Step::Pin(step) => {
                let answer = self.play_pin(step, false).map(u8::from);
                self.reply(answer.as_slice(), &scheduled.location);
            }
            Step::Screenshot(ref path) | Step::ComparePicture(ref path) => {
                self.queue_screenshot(path, scheduled.step.check_name(), scheduled.location);
            }
            Step::Check(check) => self.check(check, scheduled.location),
            Step::Event(mut event) => {
                self.apply(&mut event);
                if let Event::Transaction(transaction) = event {
                    self.reply(&Vec::from_iter(transaction.answers()), &scheduled.location);
                }
            }
        }
    }

    /// Shows the answers to a read that was typed.
    fn reply(&mut self, answers: &[u8], location: &Location) {
        if !answers.is_empty() && &*location.name == CONSOLE {
            self.print(LineKind::Reply, answer_line(answers).trim_end());
        }
    }

    /// Queues a comparison of the panel, as it is now, with a stored picture.
    pub fn compare_picture(&mut self, path: &str, location: Location) {
        let check_name = Step::ComparePicture(path.to_owned()).check_name();
        self.queue_screenshot(path, check_name, location);
    }

    fn queue_screenshot(&mut self, path: &str, check_name: Option<String>, location: Location) {
        let shot = Screenshot::of(&self.board, path);
        self.outputs.screenshots.push_back(PendingScreenshot {
            shot,
            location,
            check_name,
        });
    }

    pub fn has_screenshots(&self) -> bool {
        !self.outputs.screenshots.is_empty()
    }

    pub fn take_screenshot(&mut self) -> Option<PendingScreenshot> {
        self.outputs.screenshots.pop_front()
    }

    /// `None` if no picture is to be written or compared.
    pub fn picture_width_px(&self) -> Option<u32> {
        self.outputs.picture_width_px
    }

    /// Whether an `!until` can stop waiting: its condition is true, or never can be.
    pub fn is_settled(&self, condition: &Condition) -> bool {
        self.checks.holds(condition, &self.board) != Ok(false)
    }

    /// Evaluates an `!expect`, or an `!until` that is over, or starts to watch a `!never`.
    pub fn check(&mut self, check: Check, location: Location) {
        if let Some(result) = self.checks.evaluate(check, location, &self.board) {
            self.record(result);
        }
    }

    pub fn fail(&mut self, name: String, location: Location, cause: &str) {
        let cause = Some(cause.to_owned());
        self.record(CheckResult::new(name, location, self.board.now(), cause));
    }

    pub fn record(&mut self, result: CheckResult) {
        if let Some(message) = &result.failure {
            self.print(LineKind::Error, message);
            if let Some(observer) = &mut self.outputs.observer {
                observer.failure(message);
            }
        }
        self.outputs.verdict.add(result);
    }
}
