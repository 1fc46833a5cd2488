//! Plays samples on a host. The first ones wait until it is known which channels the chips are on.

mod causes;

use std::fmt::Display;
use std::sync::Arc;

use super::channel_map::{ChannelMap, Hints};
use super::chip_decoder::{ChipDecoder, Output, Pace, new_decoder};
use super::fit::{self, Fit, SearchResult};
use super::other_channels::OtherChannels;
use super::sample_rate::{RateCheck, common_step, true_period};
use super::{ChannelList, Channels, Resolution, Sample, system_clocks};
use crate::bus::{Line, Protocol, SharedBus};
use crate::panel::Panel;
use crate::source::{Halt, Host, Remedy, Status};
use crate::time::Time;

/// The samples looked at before any is played, and the most that are held back for a choice.
const LEAD_IN_SAMPLES: (usize, usize) = (8 << 10, 512 << 10);

pub struct Player {
    out: Output,
    panel: Arc<Panel>,
    channel_list: ChannelList,
    hints: Vec<Hints>,
    /// Empty until the channels have been chosen.
    decoders: Vec<ChipDecoder>,
    others: OtherChannels,
    lead_in: Vec<Sample>,
    /// How many of them the last attempt at a choice had.
    tried: usize,
    /// The channels that were left out of them, as a mask.
    ignored: u64,
    last: Option<Sample>,
}

impl Player {
    /// `name` is what messages call the file or port.
    pub fn new(
        host: &Arc<dyn Host>,
        name: &str,
        channel_list: ChannelList,
        channels: &Channels,
        pace: Pace,
    ) -> Result<Self, Halt> {
        let panel = host.panel();
        let unusable = |why: &dyn Display| failure(&**host, name, why, Remedy::ChooseChannels);
        for id in channels.chips() {
            panel.wiring.chip(id).map_err(|error| unusable(&error))?;
        }
        let ids = panel.wiring.chip_ids();
        let hints = (0..ids.len()).map(|chip| Hints::new(&channel_list, channels, &ids, chip));
        if channel_list.resolution == Resolution::Untimed {
            let info = format!("{name}: its sample rate is not known, so timing is not checked");
            host.status(Status::Info(info));
        }
        Ok(Self {
            out: Output {
                host: host.clone(),
                name: name.to_owned(),
                pace,
                keeps_edges: host.wants_edges(),
                is_timed: channel_list.resolution != Resolution::Untimed,
                anchor: (Time::ZERO, host.now()),
                transactions: 0,
            },
            hints: hints
                .collect::<Result<_, _>>()
                .map_err(|error| unusable(&error))?,
            panel,
            channel_list,
            decoders: Vec::new(),
            others: OtherChannels::default(),
            lead_in: Vec::new(),
            tried: 0,
            ignored: 0,
            last: None,
        })
    }

    /// The channel of a line of the first chip, once that is known.
    pub fn channel(&self, line: Line) -> Option<u8> {
        let hinted = self.hints[0].0[line as usize].first().copied();
        self.decoders
            .first()
            .map_or(hinted, |lines| lines.channel_map.channel(line))
    }

    /// Times must not fall.
    pub fn feed(&mut self, mut samples: &[Sample]) -> Result<(), Halt> {
        self.last = samples.last().copied().or(self.last);
        while self.decoders.is_empty() && !samples.is_empty() {
            // The same counts in any chunking, so that the choice is the same too.
            let due = (self.lead_in.len() + 1)
                .next_power_of_two()
                .max(LEAD_IN_SAMPLES.0);
            let (now, later) = samples.split_at(samples.len().min(due - self.lead_in.len()));
            self.hold(now);
            samples = later;
            if self.lead_in.len() == due {
                let is_final = due == LEAD_IN_SAMPLES.1 && !self.ignore_system_clocks();
                self.choose(is_final)?;
            }
        }
        self.play(samples)
    }

    /// Adds to the samples that wait, without those in which only an ignored channel changes.
    fn hold(&mut self, samples: &[Sample]) {
        for &Sample { at, bits } in samples {
            let bits = bits | self.ignored;
            if self.ignored == 0 || self.lead_in.last().is_none_or(|last| last.bits != bits) {
                self.lead_in.push(Sample { at, bits });
            }
        }
    }

    /// Makes room among the samples that wait, if they have no bus. Gives whether it could.
    fn ignore_system_clocks(&mut self) -> bool {
        let model = self.panel.wiring.chips[0].model;
        let clocks = system_clocks::find(&self.lead_in);
        let needs_them = |map: ChannelMap| {
            map.mask() & clocks != 0 && !Fit::of(model, map, &self.lead_in).is_poor()
        };
        match fit::find(model, &self.hints[0], &self.lead_in) {
            _ if clocks == 0 => return false,
            SearchResult::Sure(map) | SearchResult::Likely(map) if needs_them(map) => return false,
            _ => self.ignored |= clocks,
        }
        for bits in self.hints.iter_mut().flat_map(|hints| &mut hints.0) {
            bits.retain(|bit| clocks >> bit & 1 == 0);
        }
        let samples = std::mem::take(&mut self.lead_in);
        self.hold(&samples);
        self.lead_in.len() < samples.len()
    }

    /// No more samples are at hand for now: plays those that wait, if the channels are clear.
    pub fn flush(&mut self) -> Result<(), Halt> {
        if self.decoders.is_empty() && self.lead_in.len() > self.tried + self.tried / 8 {
            self.choose(false)
        } else {
            Ok(())
        }
    }

    pub fn has_channels(&self) -> bool {
        !self.decoders.is_empty()
    }

    /// The first chip's channels, if these samples leave no doubt. It does not choose them.
    pub fn find_channels(&self, samples: &[Sample]) -> Option<ChannelMap> {
        match fit::find(self.panel.wiring.chips[0].model, &self.hints[0], samples) {
            SearchResult::Sure(channel_map) => Some(channel_map),
            _ => None,
        }
    }

    /// Plays samples, with the first chip on these channels unless it has some already.
    pub fn feed_on(&mut self, first: ChannelMap, samples: &[Sample]) -> Result<(), Halt> {
        if self.has_channels() {
            return self.feed(samples);
        }
        self.hold(samples);
        self.use_channels(first, false)
    }

    /// The time between samples from now on, if that is checked. Call it only after a gap.
    pub fn set_period(&mut self, period: Time) {
        let resolution = Resolution::Period(period);
        if self.out.is_timed && self.channel_list.resolution != resolution {
            self.channel_list.resolution = resolution;
            for lines in &mut self.decoders {
                lines.restart(self.panel.wiring.chips[lines.chip].protocol(), period);
            }
        }
    }

    /// Samples were lost. Nothing before this is joined to anything after it.
    pub fn gap(&mut self) -> Result<(), Halt> {
        if self.decoders.is_empty() {
            let (model, samples) = (self.panel.wiring.chips[0].model, &self.lead_in);
            match fit::find(model, &self.hints[0], samples) {
                SearchResult::Sure(map) => self.use_channels(map, false)?,
                SearchResult::Likely(map) if !Fit::of(model, map, samples).is_poor() => {
                    self.use_channels(map, false)?
                }
                _ => (self.lead_in, self.tried) = (Vec::new(), 0),
            }
        }
        self.interrupt().map(drop)
    }

    /// The samples have ended. Gives whether that was in the middle of a transaction.
    pub fn finish(&mut self) -> Result<bool, Halt> {
        if self.decoders.is_empty() {
            self.choose(true)?;
        }
        if let Some(last) = self.last {
            // The last levels again, for a chip that has timed out since they came.
            self.decoders
                .iter_mut()
                .for_each(|lines| lines.levels = None);
            self.play(&[last])?;
        }
        let was_open = self.interrupt()?;
        if self.out.transactions == 0 {
            return Err(self.no_traffic_error(&self.lead_in));
        }
        if let (Some(last), Pace::Recorded) = (self.last, self.out.pace) {
            self.out.host.wait_until(self.out.board_time(last.at))?;
        }
        Ok(was_open)
    }

    fn interrupt(&mut self) -> Result<bool, Halt> {
        let mut was_open = false;
        for lines in &mut self.decoders {
            lines.levels = None;
            if let Some(cut) = lines.decoder.interrupt() {
                was_open = true;
                self.out.deliver(cut, lines)?;
            }
            self.out.record(lines);
            self.out.check_rate(lines)?;
        }
        Ok(was_open)
    }

    /// Several chips take each sample in turn, so that their transactions come out in order.
    fn play(&mut self, samples: &[Sample]) -> Result<(), Halt> {
        let masks = self.decoders.iter().map(|lines| lines.channel_map.mask());
        if let Some(used) = masks.reduce(|all, mask| all | mask) {
            (self.others).record(&self.out, &self.channel_list, used, samples);
        }
        let step = if self.decoders.len() > 1 {
            1
        } else {
            usize::MAX
        };
        for some in samples.chunks(step) {
            for lines in &mut self.decoders {
                self.out.follow(lines, some)?;
            }
        }
        Ok(())
    }

    /// Tries to choose the channels, and plays the samples that have waited if it can.
    fn choose(&mut self, is_final: bool) -> Result<(), Halt> {
        self.tried = self.lead_in.len();
        let (model, samples) = (self.panel.wiring.chips[0].model, &self.lead_in[..]);
        let first = match fit::find(model, &self.hints[0], samples) {
            SearchResult::Sure(channel_map) => channel_map,
            SearchResult::Likely(channel_map) if is_final => channel_map,
            _ if !is_final => return Ok(()),
            SearchResult::Either(one, other) => {
                if let Some(error) = self.other_cause(samples, Some(one)) {
                    return Err(error);
                }
                let [one, other] = [one, other].map(|map| map.words("", &self.channel_list));
                let why = format!(
                    "the {} could be on {one} or on {other}. Say which with --channels.",
                    model.title
                );
                return Err(self.failure(&why, Remedy::ChooseChannels));
            }
            _ => return Err(self.no_traffic_error(samples)),
        };
        self.use_channels(first, is_final)
    }

    /// Puts the first chip on these channels, and plays the samples that have waited.
    fn use_channels(&mut self, first: ChannelMap, is_final: bool) -> Result<(), Halt> {
        let model = self.panel.wiring.chips[0].model;
        if first.mask().count_ones() < model.protocol.needed_lines().len() as u32 {
            let words = first.words("", &self.channel_list);
            let why = format!("{words} puts two lines on one channel.");
            return Err(self.failure(&why, Remedy::ChooseChannels));
        }
        self.connect(first);
        let samples = std::mem::take(&mut self.lead_in);
        self.report_cause(&samples, is_final || samples.len() >= LEAD_IN_SAMPLES.0)?;
        self.play(&samples)?;
        if self.out.transactions == 0 {
            // They may yet have to explain why there is no traffic.
            self.lead_in = samples;
        }
        Ok(())
    }

    /// The channels of each chip that has any. Further chips are found only by name, since their
    /// traffic looks like the first one's, unless their addresses let them share its bus.
    fn channel_maps(&self, first: ChannelMap) -> Vec<Option<ChannelMap>> {
        let wiring = &self.panel.wiring;
        let mut maps = vec![Some(first)];
        for (chip, instance) in wiring.chips.iter().enumerate().skip(1) {
            let is_new = |map: &ChannelMap| {
                maps.iter()
                    .flatten()
                    .all(|other| other.0[..3] != map.0[..3])
            };
            let own = self.hints[chip].settled(instance.model).filter(is_new);
            let shared = || maps.get(wiring.bus_owner(chip)).copied().flatten();
            maps.push(own.or_else(shared));
        }
        // A chain has one bus, whichever of its chips the panel lists first.
        let head = wiring.bus_owner(0);
        maps[head] = Some(first);
        let has_bus = wiring
            .chips
            .iter()
            .map(|instance| instance.fed_by().is_none());
        maps.into_iter()
            .zip(has_bus)
            .map(|(map, has_bus)| map.filter(|_| has_bus))
            .collect()
    }

    fn connect(&mut self, first: ChannelMap) {
        let maps = self.channel_maps(first);
        let (wiring, mut descriptions) = (&self.panel.wiring, Vec::new());
        let period = match self.channel_list.resolution {
            Resolution::Period(period) => period,
            Resolution::Unstated => implied_period(&self.lead_in),
            Resolution::Untimed => Time::NEVER,
        };
        let true_period = true_period(self.channel_list.resolution, &self.lead_in);
        for (chip, (instance, hints)) in wiring.chips.iter().zip(&self.hints).enumerate() {
            let (model, protocol) = (instance.model, instance.protocol());
            let Some(channel_map) = maps[chip] else {
                if instance.fed_by().is_none() {
                    descriptions.push(format!("none for {}", instance.id));
                }
                continue;
            };
            let on_bus = (0..maps.len()).filter(|&other| maps[other] == maps[chip]);
            let shared_bus = SharedBus::new(
                chip,
                on_bus.map(|other| (other, wiring.chips[other].protocol())),
            );
            let channel_map = fit::with_dout(model, channel_map, hints, &self.lead_in);
            let timeout = protocol.timeout.filter(|_| self.out.is_timed);
            let protocol = Protocol {
                timeout,
                ..protocol
            };
            let rate_check = true_period.and_then(|period| RateCheck::new(model, period));
            let decoder = new_decoder(protocol, period, channel_map, rate_check.as_ref());
            descriptions.push(channel_map.words(&wiring.prefix(chip), &self.channel_list));
            self.decoders.push(ChipDecoder {
                chip,
                model,
                channel_map,
                levels: None,
                decoder,
                shared_bus,
                edges: Vec::new(),
                rate_check,
            });
        }
        let message = format!(
            "{}: the channels are {}",
            self.out.name,
            descriptions.join(", ")
        );
        self.out.host.status(Status::Info(message));
    }

    fn failure(&self, why: &str, remedy: Remedy) -> Halt {
        failure(&*self.out.host, &self.out.name, &why, remedy)
    }
}

/// Tells the host of the remedy, and gives the error that ends the source.
fn failure(host: &dyn Host, name: &str, why: &dyn Display, remedy: Remedy) -> Halt {
    host.status(Status::Remedy(remedy));
    Halt::Unusable(format!("{name}: {why}"))
}

/// The sample period that the times imply. One under a microsecond may be chance, and would
/// hide real faults.
fn implied_period(samples: &[Sample]) -> Time {
    let common = Some(common_step(samples)).filter(|&step| step >= Time::from_us(1));
    common.unwrap_or(Time::from_ns(1))
}
