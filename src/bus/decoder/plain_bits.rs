//! A quick way through the written bits that break no rule, which most of a recording is.

use super::Decoder;
use crate::bus::{Edge, Levels, Line};
use crate::time::Time;

impl Decoder {
    /// Whether a written bit has just been latched, and its byte has more.
    #[inline(always)]
    pub fn is_within_byte(&self) -> bool {
        let is_within = |frame: &super::Frame| frame.holding && (1..8).contains(&frame.clocks);
        self.last.is_some_and(|last| last.levels.is_high(Line::Clk))
            && self.frame.as_ref().is_some_and(is_within)
    }

    /// Takes whole clock periods, up to the end of the present byte, just as [`feed`](Self::feed)
    /// would. The first of `samples` has been fed. Gives how many more it took, which may be none.
    ///
    /// `read` gives a sample's time and channels. `clk` and `dio` are the masks of those two lines,
    /// and no other line is on them.
    #[inline(never)]
    pub fn take_plain_bits<T>(
        &mut self,
        samples: &[T],
        read: impl Fn(&T) -> (Time, u64),
        [clk, dio]: [u64; 2],
    ) -> usize {
        let (true, Some(last), Some(frame), None) = (
            self.is_within_byte(),
            self.last,
            &mut self.frame,
            self.late_answer,
        ) else {
            return 0;
        };
        let (Some(rose), Some(fell)) = (frame.rose, frame.fell) else {
            return 0;
        };
        if frame.reading || rose != last.at {
            return 0;
        }
        // A step that is the finest yet is left to `feed`, and so is a clock that becomes uneven.
        let (least, finest) = (self.timing.measurable(), self.timing.finest());
        let pulse = (least.clock_pulse.max(least.hold)).max(self.sampling.narrow_below());
        let limits = Limits {
            step: finest.as_ns(),
            pulse: pulse.max(finest).as_ns(),
            setup: least.setup.max(finest).as_ns(),
            period: least.clock_period.max(least.rated_period).as_ns(),
            deadline: (fell + self.protocol.timeout.unwrap_or(Time::NEVER)).as_ns(),
            may_change_at_fall: !self.timing.notes_change_on_fall(),
            is_even: !self.sampling.is_uneven(),
        };
        let read = |sample: &T| {
            let (at, bits) = read(sample);
            (at.as_ns(), bits)
        };
        let Some(run) = Run::find(samples, read, [clk, dio], 8 - frame.clocks, &limits) else {
            return 0;
        };
        let first_rise = rose + Time::from_ns(run.first_period);
        (self.sampling).see_period(Some(rose), first_rise, frame.clocks + 1);
        self.data_changed = run.data_changed.map(Time::from_ns).or(self.data_changed);
        frame.clocks += run.count;
        frame.shift = frame.shift << run.count | run.value;
        let others = last.levels.0 & !(1 << Line::Dio as u8);
        let levels = Levels(others | (run.value & 1) << Line::Dio as u8);
        let rose = Time::from_ns(run.rose);
        (self.last, self.rose) = (Some(Edge { at: rose, levels }), Some(rose));
        (frame.rose, frame.fell) = (Some(rose), Some(Time::from_ns(run.fell)));
        if frame.clocks == 8 {
            frame.take_byte(&self.protocol);
        }
        run.samples
    }
}

/// What a plain bit keeps to. Spans are the least, in nanoseconds.
struct Limits {
    step: u64,
    pulse: u64,
    setup: u64,
    period: u64,
    deadline: u64,
    may_change_at_fall: bool,
    /// Whether all periods must be the same.
    is_even: bool,
}

/// Plain bits in a row. Times are in nanoseconds, and are the last of their kind.
#[derive(Default)]
struct Run {
    count: u8,
    value: u8,
    samples: usize,
    first_period: u64,
    rose: u64,
    fell: u64,
    data_changed: Option<u64>,
}

impl Run {
    /// Up to `most` bits, after the rise of CLK that is the first of `samples`.
    #[inline(always)]
    fn find<T>(
        samples: &[T],
        read: impl Fn(&T) -> (u64, u64),
        [clk, dio]: [u64; 2],
        most: u8,
        limits: &Limits,
    ) -> Option<Self> {
        let (rose, mut bits) = read(samples.first()?);
        let mut run = Self {
            rose,
            ..Self::default()
        };
        while run.count < most
            && let Some([first, second, third]) = samples[run.samples + 1..].first_chunk()
        {
            let ((fall, low), second) = (read(first), read(second));
            // The data may change between the fall and the rise, or with the fall.
            let (data, (rise, high), length) = if low ^ bits == clk && second.1 ^ low == clk {
                (None, second, 2)
            } else if low ^ bits == clk
                && second.1 ^ low == dio
                && read(third).1 ^ second.1 == clk
                && second.0 - fall >= limits.step
            {
                (Some(second.0), read(third), 3)
            } else if limits.may_change_at_fall && low ^ bits == clk | dio && second.1 ^ low == clk
            {
                (Some(fall), second, 2)
            } else {
                break;
            };
            let period = rise - run.rose;
            if run.count == 0 {
                run.first_period = period;
            }
            if fall - run.rose < limits.pulse
                || rise - fall < limits.pulse
                || rise - data.unwrap_or(fall) < limits.setup
                || period < limits.period
                || rise > limits.deadline
                || limits.is_even && period != run.first_period
            {
                break;
            }
            run.count += 1;
            run.value = run.value << 1 | u8::from(high & dio != 0);
            run.samples += length;
            run.data_changed = data.or(run.data_changed);
            (run.rose, run.fell, bits) = (rise, fall, high);
        }
        (run.count > 0).then_some(run)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chip::catalogue;

    const CLK: u8 = 1 << Line::Clk as u8;
    const DIO: u8 = 1 << Line::Dio as u8;

    /// Mostly bits, of any timing, with now and then a change of any line.
    fn random_edges(random: &mut fastrand::Rng) -> Vec<Edge> {
        let (mut at, mut levels) = (Time::ZERO, 0xF);
        let step_ns = 10 << random.u32(..10);
        let mut next = || {
            levels ^= match random.u8(..60) {
                0 => random.u8(1..16),
                1 => DIO,
                2..10 if levels & CLK != 0 => CLK | DIO,
                2..30 if levels & CLK == 0 => DIO,
                _ => CLK,
            };
            let pause_ns = if random.u16(..500) == 0 { 1 << 28 } else { 0 };
            at = at + Time::from_ns(random.u64(..8) * step_ns + pause_ns);
            let levels = Levels(levels);
            Edge { at, levels }
        };
        Vec::from_iter((0..600).map(|_| next()))
    }

    #[test]
    fn it_leaves_the_decoder_as_single_edges_do() {
        let (mut random, mut quick_edges) = (fastrand::Rng::with_seed(1), 0);
        for model in &catalogue::MODELS {
            let (name, protocol) = (model.title, model.protocol);
            for _ in 0..20 {
                let period = Time::from_ns(1 << random.u32(..11));
                let mut slow = Decoder::new(protocol, period);
                slow.set_recording(random.bool().then_some(period));
                let edges = random_edges(&mut random);
                let mut rest = &edges[..];
                while let Some((&first, later)) = rest.split_first() {
                    slow.feed(first);
                    let mut quick = slow.clone();
                    let read = |edge: &Edge| (edge.at, edge.levels.0.into());
                    let count = quick.take_plain_bits(rest, read, [CLK.into(), DIO.into()]);
                    let (taken, later) = later.split_at(count);
                    if !taken.is_empty() {
                        assert!(taken.iter().all(|&edge| slow.feed(edge).is_none()));
                        assert_eq!(format!("{quick:?}"), format!("{slow:?}"), "{name}");
                    }
                    (rest, quick_edges) = (later, quick_edges + taken.len());
                }
            }
        }
        assert!(quick_edges > 10_000, "{quick_edges}");
    }
}
