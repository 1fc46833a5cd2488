//! Decodes a chip's lines, and puts what they carry on the host's clock.

use std::sync::Arc;

use super::Sample;
use super::channel_map::ChannelMap;
use super::sample_rate::RateCheck;
use crate::board::Event;
use crate::bus::{Decoder, Edge, Levels, Line, Protocol, SharedBus, Stamp, Transaction};
use crate::chip::Model;
use crate::diagnostic::Code;
use crate::source::{Halt, Host};
use crate::time::Time;

const EDGES_PER_BATCH: usize = 4096;
/// Between live transactions that arrive in one burst.
const BURST_GAP: Time = Time::from_us(100);

/// What the samples' times mean for the board.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// They are its times.
    Recorded,
    /// Samples take effect as they arrive.
    Live,
}

/// One chip's lines.
pub struct ChipDecoder {
    pub chip: usize,
    pub model: &'static Model,
    pub channel_map: ChannelMap,
    pub levels: Option<Levels>,
    pub decoder: Decoder,
    pub shared_bus: SharedBus,
    pub edges: Vec<Edge>,
    /// `None` if the samples are fine enough for any traffic, and once they have been reported.
    pub rate_check: Option<RateCheck>,
}

impl ChipDecoder {
    /// Starts again, for samples that are this far apart.
    pub fn restart(&mut self, protocol: Protocol, period: Time) {
        self.rate_check = RateCheck::new(self.model, period);
        self.decoder = new_decoder(protocol, period, self.channel_map, self.rate_check.as_ref());
    }
}

/// A decoder of a recording whose samples are `period` apart.
pub fn new_decoder(
    protocol: Protocol,
    period: Time,
    channel_map: ChannelMap,
    rate_check: Option<&RateCheck>,
) -> Decoder {
    let mut decoder = Decoder::new(protocol, period);
    decoder.set_recording(rate_check.map(RateCheck::period));
    if channel_map.channel(Line::Dout).is_some() {
        decoder.read_from_dout();
    }
    decoder
}

pub struct Output {
    pub host: Arc<dyn Host>,
    /// What messages call the file or port.
    pub name: String,
    pub pace: Pace,
    pub keeps_edges: bool,
    pub is_timed: bool,
    /// A sample's time, and the board's time then.
    pub anchor: (Time, Time),
    pub transactions: u64,
}

impl Output {
    pub fn board_time(&self, at: Time) -> Time {
        self.anchor.1 + at - self.anchor.0
    }

    pub fn follow(&mut self, lines: &mut ChipDecoder, samples: &[Sample]) -> Result<(), Halt> {
        let (read, keeps_edges) = (lines.channel_map.reader(), self.keeps_edges);
        let edge = |sample: &Sample| Edge {
            at: sample.at,
            levels: read(sample.bits),
        };
        let (masks, mut next) = (lines.channel_map.clock_and_data(), 0);
        while let Some(sample) = samples.get(next) {
            let Edge { at, levels } = edge(sample);
            next += 1;
            if lines.levels.replace(levels) == Some(levels) {
                continue;
            }
            if keeps_edges {
                lines.edges.push(Edge { at, levels });
            }
            if let Some(transaction) = lines.decoder.feed(Edge { at, levels }) {
                self.deliver(transaction, lines)?;
            } else if keeps_edges && lines.edges.len() >= EDGES_PER_BATCH {
                self.record(lines);
            }
            if let Some(masks) = masks
                && lines.decoder.is_after_written_bit()
            {
                let raw = |sample: &Sample| (sample.at, sample.bits);
                let count = lines
                    .decoder
                    .take_plain_bits(&samples[next - 1..], raw, masks);
                if keeps_edges {
                    lines
                        .edges
                        .extend(samples[next..][..count].iter().map(edge));
                }
                next += count;
                lines.levels = Some(read(samples[next - 1].bits));
            }
        }
        Ok(())
    }

    pub fn deliver(
        &mut self,
        mut transaction: Transaction,
        lines: &mut ChipDecoder,
    ) -> Result<(), Halt> {
        if !lines.shared_bus.takes(&transaction) {
            return Ok(());
        }
        let Transaction { start, end, .. } = transaction;
        match self.pace {
            Pace::Recorded => self.host.wait_until(self.board_time(end))?,
            Pace::Live => {
                let busy = (end - self.anchor.0).min(end - start + BURST_GAP);
                self.host.catch_up(self.anchor.1 + busy)?;
                let earliest = std::mem::replace(&mut self.anchor, (end, self.host.now())).1;
                lines
                    .edges
                    .retain(|edge| self.board_time(edge.at) >= earliest);
            }
        }
        self.record(lines);
        transaction.chip = lines.chip;
        if !self.is_timed {
            transaction.stamp = Stamp::Unknown;
        }
        if let Some(check) = &mut lines.rate_check {
            check.see_transaction(&transaction);
            self.check_rate(lines)?;
        }
        self.transactions += 1;
        self.host.send(&mut Event::Transaction(transaction))
    }

    pub fn check_rate(&self, lines: &mut ChipDecoder) -> Result<(), Halt> {
        let is_coarse = |check: &RateCheck| check.is_too_coarse(&lines.decoder);
        if lines.rate_check.as_ref().is_some_and(is_coarse) {
            self.report_rate(lines)?;
        }
        Ok(())
    }

    pub fn report_rate(&self, lines: &mut ChipDecoder) -> Result<(), Halt> {
        let Some(check) = lines.rate_check.take() else {
            return Ok(());
        };
        let message = check.message(&self.name);
        (self.host).send(&mut Event::Notice(Code::SampleRate, message))
    }

    pub fn record(&self, lines: &mut ChipDecoder) {
        // Live edges have no place on the board's clock until their transaction has.
        if self.pace == Pace::Live {
            lines.edges.retain(|edge| edge.at <= self.anchor.0);
        }
        if !lines.edges.is_empty() {
            (lines.edges.iter_mut()).for_each(|edge| edge.at = self.board_time(edge.at));
            (self.host).record_edges(lines.chip, &lines.channel_map.lines(), &lines.edges);
            lines.edges.clear();
        }
    }
}
