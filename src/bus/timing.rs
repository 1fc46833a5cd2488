//! Measured times against the datasheet's minimums.

use super::Minimums;
use crate::call_chain::CallSite;
use crate::diagnostic::Code;
use crate::time::Time;

/// A span on the wire that has a minimum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    ClockHigh,
    ClockLow,
    ClockPeriod,
    DataSetup,
    DataHold,
    ConditionSetup,
    ConditionHold,
    StrobeHigh,
    StrobeAfterClock,
    ReadWait,
    /// How long after CLK rose the chip's answer changed. It must not change then at all.
    ReadData,
    /// The clock period, against the rate that the datasheet guarantees.
    RatedPeriod,
    /// The host changed DIO just as CLK fell.
    DataOnFall,
}

impl Rule {
    pub fn required(self, minimums: &Minimums) -> Time {
        match self {
            Self::ClockHigh | Self::ClockLow => minimums.clock_pulse,
            Self::ClockPeriod => minimums.clock_period,
            Self::DataSetup => minimums.setup,
            Self::DataHold => minimums.hold,
            Self::ConditionSetup | Self::ConditionHold => minimums.condition,
            Self::StrobeHigh | Self::StrobeAfterClock => minimums.strobe,
            Self::ReadWait => minimums.read_wait,
            Self::RatedPeriod => minimums.rated_period,
            Self::ReadData | Self::DataOnFall => Time::ZERO,
        }
    }

    pub fn code(self) -> Code {
        match self {
            Self::ClockHigh | Self::ClockLow | Self::ClockPeriod => Code::TimingClock,
            Self::DataSetup | Self::ConditionSetup => Code::TimingSetup,
            Self::DataHold | Self::ConditionHold => Code::TimingHold,
            Self::StrobeHigh | Self::StrobeAfterClock => Code::TimingStrobe,
            Self::ReadWait => Code::TimingReadWait,
            Self::ReadData => Code::TimingReadData,
            Self::RatedPeriod => Code::ClockRate,
            Self::DataOnFall => Code::DataOnFall,
        }
    }

    /// What was measured, and how to lengthen it.
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::ClockHigh => ("CLK was high for", "after raising CLK"),
            Self::ClockLow => ("CLK was low for", "after lowering CLK"),
            Self::DataOnFall => (
                "DIO changed as CLK fell",
                "between lowering CLK and setting the data",
            ),
            Self::ClockPeriod | Self::RatedPeriod => {
                ("The clock period was", "in each half of the clock")
            }
            Self::DataSetup => (
                "Before CLK rose, the data was steady for",
                "between setting the data and raising CLK",
            ),
            Self::DataHold => (
                "After CLK rose, the data was steady for",
                "between raising CLK and changing the data",
            ),
            Self::ConditionSetup => (
                "Before a START or STOP, CLK was high for",
                "between raising CLK and moving DIO",
            ),
            Self::ConditionHold => (
                "After a START or STOP, the lines were steady for",
                "after each START and STOP",
            ),
            Self::StrobeHigh => (
                "Between transactions, STB was high for",
                "after raising STB",
            ),
            Self::StrobeAfterClock => (
                "From the last clock to STB rising was",
                "before raising STB",
            ),
            Self::ReadWait => (
                "From the read command's last clock to the next fall was",
                "after the read command, with CLK high",
            ),
            Self::ReadData => (
                "In a read, a bit of the answer came",
                "between lowering CLK and raising it",
            ),
        }
    }
}

/// A span that was too short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimingFault {
    pub rule: Rule,
    /// The edge that came too soon.
    pub at: Time,
    pub measured: Time,
    /// The firmware that made that edge.
    pub site: CallSite,
}

impl TimingFault {
    /// In a few words, for a label.
    pub fn summary(&self, minimums: &Minimums) -> String {
        let (code, measured) = (self.rule.code().name(), self.measured);
        match self.rule {
            Rule::ReadData => format!("{code}: {measured} late"),
            Rule::DataOnFall => code.to_owned(),
            rule => format!("{code}: {measured}, needs {}", rule.required(minimums)),
        }
    }

    pub fn message(&self, chip: &str, minimums: &Minimums) -> String {
        let (measured, required) = (self.measured, self.rule.required(minimums));
        let (what, place) = self.rule.words();
        let fix = match self.rule {
            Rule::ClockPeriod => {
                let khz = 1_000_000 / required.as_ns().max(1);
                format!("Slow the clock to {khz} kHz or less.")
            }
            Rule::RatedPeriod => {
                let khz = 1_000_000 / required.as_ns().max(1);
                return format!(
                    "{what} {measured}, and the {chip} is guaranteed only up to {khz} kHz. The \
                     model kept up. To be sure of every part, add a delay {place}."
                );
            }
            Rule::DataOnFall => {
                return format!(
                    "{what}, as far as the times of the edges tell. The {chip}'s datasheet asks \
                     for it to change only once CLK is low: with a slow fall, the chip may see a \
                     START or a STOP. The model took it as data. Add a delay {place}."
                );
            }
            Rule::ReadData => {
                return format!(
                    "{what} {measured} after CLK rose. A host that reads as CLK rises gets the \
                     wrong bit, and so did the model. The {chip} only pulls the line low, so fit \
                     a stronger pull-up or a smaller capacitor, or add a delay {place}."
                );
            }
            _ => format!("Add a delay {place}."),
        };
        format!(
            "{what} {measured}, and the {chip} needs {required}. A real chip may misread the \
             bits; the model took them as sent. {fix}"
        )
    }
}

/// Checks spans, allowing for how coarsely they were sampled.
#[derive(Clone, Debug)]
pub struct TimingChecker {
    minimums: Minimums,
    /// The same, less a sample period.
    measurable: Minimums,
    sample_period: Time,
    /// The least time seen between two samples.
    finest: Time,
}

impl TimingChecker {
    pub fn new(minimums: Minimums, sample_period: Time) -> Self {
        Self {
            minimums,
            measurable: Minimums {
                clock_pulse: minimums.clock_pulse - sample_period,
                clock_period: minimums.clock_period - sample_period,
                rated_period: minimums.rated_period - sample_period,
                is_steady_at_fall: minimums.is_steady_at_fall,
                setup: minimums.setup - sample_period,
                hold: minimums.hold - sample_period,
                condition: minimums.condition - sample_period,
                strobe: minimums.strobe - sample_period,
                read_wait: minimums.read_wait - sample_period,
            },
            sample_period,
            finest: Time::NEVER,
        }
    }

    pub fn sample_period(&self) -> Time {
        self.sample_period
    }

    /// The shortest spans that raise no fault.
    pub fn measurable(&self) -> &Minimums {
        &self.measurable
    }

    pub fn finest(&self) -> Time {
        self.finest
    }

    #[inline(always)]
    pub fn saw_step(&mut self, step: Time) {
        if step > Time::ZERO {
            self.finest = self.finest.min(step);
        }
    }

    /// Notes in `faults` a span that is too short even with a sample period added.
    #[inline(always)]
    pub fn check(&self, rule: Rule, from: Option<Time>, to: Time, faults: &mut Vec<TimingFault>) {
        let Some(from) = from else { return };
        if to - from < rule.required(&self.measurable) {
            self.note(rule, to - from, to, faults);
        }
    }

    #[cold]
    fn note(&self, rule: Rule, measured: Time, to: Time, faults: &mut Vec<TimingFault>) {
        let required = rule.required(&self.minimums);
        // Files often state a finer unit than they were sampled in. Two changes at one time
        // prove nothing unless the file has shown that it can tell such a span apart.
        if measured > Time::ZERO || self.finest < required {
            let fault = TimingFault {
                rule,
                at: to,
                measured,
                site: CallSite::default(),
            };
            keep_worst(faults, fault);
        }
    }

    /// A change of DIO as CLK falls says nothing if the samples are so far apart that a whole clock
    /// pulse fits between them.
    pub fn notes_change_on_fall(&self) -> bool {
        self.minimums.is_steady_at_fall && self.measurable.clock_pulse > Time::ZERO
    }

    /// DIO changed at the time at which CLK fell.
    #[inline]
    pub fn see_change_on_fall(&self, at: Time, faults: &mut Vec<TimingFault>) {
        if self.notes_change_on_fall() {
            let fault = TimingFault {
                rule: Rule::DataOnFall,
                at,
                measured: Time::ZERO,
                site: CallSite::default(),
            };
            keep_worst(faults, fault);
        }
    }
}

/// Keeps one fault for each rule: the first of the shortest.
#[cold]
pub fn keep_worst(faults: &mut Vec<TimingFault>, fault: TimingFault) {
    match faults.iter_mut().find(|known| known.rule == fault.rule) {
        Some(known) if fault.measured < known.measured => *known = fault,
        Some(_) => {}
        None => faults.push(fault),
    }
}
