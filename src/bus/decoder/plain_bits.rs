//! A quick way through the written bits that break no rule, which most of a recording is.
//!
//! It stops at anything that `feed` would take note of. A test holds the two equal.

use super::{Decoder, Frame};
use crate::bus::{Edge, Levels, Line};
use crate::time::Time;

impl Decoder {
    /// Whether CLK has just risen in a frame that the host is writing.
    #[inline(always)]
    pub fn is_after_written_bit(&self) -> bool {
        let is_after = |frame: &Frame, last: Edge| {
            last.levels.is_high(Line::Clk) && frame.rose == Some(last.at) && !frame.reading
        };
        (self.frame.as_ref().zip(self.last)).is_some_and(|(frame, last)| is_after(frame, last))
    }

    /// Takes whole clock periods, just as [`feed`](Self::feed) would. The first of `samples` has
    /// been fed. Gives how many more it took, which may be none.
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
        let (true, Some(last), Some(frame), None, Some((first, rest))) = (
            self.is_after_written_bit(),
            self.last,
            &mut self.frame,
            self.late_answer,
            samples.split_first(),
        ) else {
            return 0;
        };
        let Some(fell) = frame.fell else { return 0 };
        let (least, finest) = (self.timing.measurable(), self.timing.finest());
        let pulse = (least.clock_pulse.max(least.hold)).max(self.sampling.narrow_below());
        let limits = Limits {
            clk,
            dio,
            at_fall: if self.timing.notes_change_on_fall() {
                clk
            } else {
                clk | dio
            },
            step: finest.as_ns(),
            pulse: pulse.max(finest).as_ns(),
            setup: least.setup.max(finest).as_ns(),
            period: least.clock_period.max(least.rated_period).as_ns(),
            deadline: (fell + self.protocol.timeout.unwrap_or(Time::NEVER)).as_ns(),
        };
        let data_changed = self.data_changed.map_or(0, Time::as_ns);
        let mut lines = Lines {
            rest,
            bits: read(first).1,
            rose: last.at.as_ns(),
            fell: fell.as_ns(),
            data_changed,
        };
        'bytes: loop {
            if frame.clocks == 8 {
                if !lines.take_period(&read, &limits) {
                    break;
                }
                (frame.clocks, frame.holding, frame.in_ack) = (9, false, true);
                if frame.chip_holds_dio() {
                    *frame.transaction.acked.get_or_insert(false) |= lines.bits & dio == 0;
                }
            }
            if frame.awaiting_read {
                break;
            }
            for clock in frame.clocks % 9 + 1..9 {
                let before = Some(Time::from_ns(lines.rose));
                if !lines.take_period(&read, &limits) {
                    break 'bytes;
                }
                (self.sampling).see_period(before, Time::from_ns(lines.rose), clock);
                (frame.clocks, frame.holding, frame.in_ack) = (clock, true, false);
                frame.shift = frame.shift << 1 | u8::from(lines.bits & dio != 0);
            }
            frame.take_byte(&self.protocol);
        }
        let others = last.levels.0 & !(1 << Line::Dio as u8);
        let levels = Levels(others | u8::from(lines.bits & dio != 0) << Line::Dio as u8);
        let taken = rest.len() - lines.rest.len();
        if taken > 0 {
            let rose = Time::from_ns(lines.rose);
            (self.last, self.rose) = (Some(Edge { at: rose, levels }), Some(rose));
            (frame.rose, frame.fell) = (Some(rose), Some(Time::from_ns(lines.fell)));
        }
        if lines.data_changed != data_changed {
            self.data_changed = Some(Time::from_ns(lines.data_changed));
        }
        taken
    }
}

/// What a plain clock period keeps to. Spans are the least, in nanoseconds.
struct Limits {
    clk: u64,
    dio: u64,
    /// The channels that may change together as CLK falls.
    at_fall: u64,
    step: u64,
    pulse: u64,
    setup: u64,
    period: u64,
    deadline: u64,
}

/// The lines as CLK has risen. Times are in nanoseconds.
struct Lines<'a, T> {
    rest: &'a [T],
    bits: u64,
    rose: u64,
    fell: u64,
    data_changed: u64,
}

impl<T> Lines<'_, T> {
    /// Moves on to the next rise, if the period up to it is plain. Gives whether it was.
    #[inline(always)]
    fn take_period(&mut self, read: impl Fn(&T) -> (Time, u64), limits: &Limits) -> bool {
        let [first, second, third, ..] = self.rest else {
            return false;
        };
        let [(fall, low), second] = [first, second].map(&read);
        let (fall, at_fall, unchanged) = (fall.as_ns(), low ^ self.bits, self.data_changed);
        let mut rise_at = |data_changed: u64, before: u64, (rise, bits): (Time, u64), taken| {
            let rise = rise.as_ns();
            let is_plain = bits ^ before == limits.clk
                && fall - self.rose >= limits.pulse
                && rise - fall >= limits.pulse
                && rise - data_changed >= limits.setup
                && rise - self.rose >= limits.period
                && rise <= limits.deadline;
            if is_plain {
                (self.rest, self.bits) = (&self.rest[taken..], bits);
                (self.rose, self.fell, self.data_changed) = (rise, fall, data_changed);
            }
            is_plain
        };
        if at_fall != limits.clk {
            at_fall == limits.at_fall && rise_at(fall, low, second, 2)
        } else if second.1 ^ low == limits.dio {
            let data_changed = second.0.as_ns();
            data_changed - fall >= limits.step && rise_at(data_changed, second.1, read(third), 3)
        } else {
            rise_at(unchanged, low, second, 2)
        }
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
        // Some runs are calm, so that they have whole bytes in a row.
        let (calm_after, least_steps) = (random.usize(..900), random.u64(..4));
        let next = |index: usize| {
            let is_calm = index > calm_after / 8 && index % 150 < calm_after / 4;
            levels ^= match random.u8(if is_calm { 10 } else { 0 }..60) {
                0 => random.u8(1..16),
                1 => DIO,
                2..10 if levels & CLK != 0 => CLK | DIO,
                2..30 if levels & CLK == 0 => DIO,
                _ => CLK,
            };
            let pause_ns = if random.u16(..500) == 0 { 1 << 28 } else { 0 };
            at = at + Time::from_ns(random.u64(least_steps..8) * step_ns + pause_ns);
            let levels = Levels(levels);
            Edge { at, levels }
        };
        Vec::from_iter((0..600).map(next))
    }

    #[test]
    fn it_leaves_the_decoder_as_single_edges_do() {
        let (mut random, mut quick_edges, mut long_runs) = (fastrand::Rng::with_seed(1), 0, 0);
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
                    long_runs += usize::from(taken.len() > 3 * 9);
                    (rest, quick_edges) = (later, quick_edges + taken.len());
                }
            }
        }
        assert!(quick_edges > 10_000, "{quick_edges}");
        assert!(long_runs > 100, "{long_runs}");
    }
}
