//! Value change dumps, from sigrok, Wokwi and simulators.
//!
//! `z` is a released line, which its pull-up makes high. `x` leaves a line as it was.

mod buses;
mod error;
mod header;
mod selection;
mod survey;
mod words;

use super::blocks::Blocks;
use super::{Piece, PieceSender, ReadError, numbers};
use crate::source::probe::{ChannelList, Channels, MAX_CHANNELS, Sample};
use crate::time::MAX_TIME;
use buses::MAX_BUS_BITS;
use error::VcdError;
use header::{Bit, Header, Ids, Timescale};
use survey::{Activity, survey};
use words::{Command, Parser, Value, Words, quote};

/// Opens the same text again, from its start.
pub type Reopen<'a> = &'a dyn Fn() -> Result<Blocks<'static>, ReadError>;

const KEYWORDS: [&str; 7] = [
    "$date",
    "$version",
    "$comment",
    "$timescale",
    "$scope",
    "$var",
    "$enddefinitions",
];

/// Whether a line can only be from the head of a VCD file.
pub fn is_header(line: &str) -> bool {
    let first = line.split_whitespace().next().unwrap_or_default();
    KEYWORDS
        .iter()
        .any(|keyword| keyword.eq_ignore_ascii_case(first))
}

pub fn read(
    blocks: &mut Blocks,
    reopen: Option<Reopen>,
    channels: &Channels,
    sender: &PieceSender,
    progress: &dyn Fn() -> Result<(), ReadError>,
) -> Result<(), ReadError> {
    let header = read_header(blocks)?;
    if header.bit_count == 0 {
        return Err(VcdError::NoSignals.into());
    }
    let activity = survey_if_needed(&header, blocks, reopen, channels, sender)?;
    let bits = selection::choose(&header, channels, activity.as_deref());
    drop(activity);
    if bits.len() < header.bit_count {
        sender.send(Piece::Note(format!(
            "of its {} signals, the {} likeliest are used. Name any others with --channels",
            header.bit_count,
            bits.len()
        )))?;
    }
    let (names, resolution) = (
        selection::names(&header, channels, &bits),
        header.resolution(),
    );
    sender.send(Piece::ChannelList(ChannelList { names, resolution }))?;
    let (mut body, mut parser) = (Body::new(header, &bits, sender), Parser::default());
    while let Some(block) = blocks.next_block()? {
        let mut words = Words(block.bytes, 0);
        loop {
            if parser.is_between_commands() {
                body.read_common_words(&mut words);
            }
            let Some(word) = words.next() else { break };
            match parser.take(word).and_then(|command| body.take(command)) {
                Ok(()) => {}
                Err(_) if block.is_unterminated && words.1 == block.bytes.len() => {
                    sender.send(Piece::Cut)?
                }
                Err(cause) => return Err(ReadError::at(block.line(words.1), cause)),
            }
        }
        sender.send_samples(&mut body.samples)?;
        if let Some(sample) = body.sample() {
            sender.send(Piece::Unfinished(sample))?;
        }
        progress()?;
    }
    body.samples.extend(body.sample());
    sender.send_samples(&mut body.samples)
}

/// Leaves the blocks at the first word after the header.
fn read_header(blocks: &mut Blocks) -> Result<Header, ReadError> {
    let mut header = Header::default();
    while let Some(block) = blocks.next_block()? {
        let mut words = Words(block.bytes, 0);
        while let Some(word) = words.next() {
            let locate = |cause: VcdError| ReadError::at(block.line(words.1), cause);
            if header.take(word).map_err(locate)? {
                let used = words.1;
                blocks.keep_from(used);
                return Ok(header);
            }
        }
    }
    Err(VcdError::CutInHeader.into())
}

/// Reads ahead, where other signals could hide the bus. A pipe is read ahead only if it has too
/// many signals for a sample, since nothing is shown until it ends.
fn survey_if_needed(
    header: &Header,
    blocks: &mut Blocks,
    reopen: Option<Reopen>,
    channels: &Channels,
    sender: &PieceSender,
) -> Result<Option<Vec<Activity>>, ReadError> {
    let is_settled =
        header.bit_count <= 2 || header.rate_hz.is_some() || channels.names().next().is_some();
    let fits = header.bit_count <= MAX_CHANNELS;
    let reopen = match reopen {
        _ if fits && is_settled => return Ok(None),
        None if fits => return Ok(None),
        None => return survey(header, &mut blocks.copy_rest()?, usize::MAX, sender).map(Some),
        Some(reopen) => reopen,
    };
    let survey_of = |max_blocks| {
        let mut blocks = reopen()?;
        read_header(&mut blocks)?;
        survey(header, &mut blocks, max_blocks, sender)
    };
    let is_small = header.bit_count <= MAX_BUS_BITS && !header.has_scopes();
    if is_small && !survey_of(2)?.iter().any(|bit| bit.is_free_running) {
        return Ok(None);
    }
    survey_of(usize::MAX).map(Some)
}

struct Body<'a> {
    ids: Ids,
    /// For each signal, the positions that are channels, and their masks in a sample.
    channels: Vec<Vec<(usize, u64)>>,
    /// The mask of each single wire whose id is one character. It is 0 if that is not a channel.
    wires: [Option<u64>; 256],
    timescale: Timescale,
    sender: &'a PieceSender,
    tick: u64,
    /// `None` until something has a level, and while dumping is off.
    bits: Option<u64>,
    sent: Option<u64>,
    samples: Vec<Sample>,
}

impl<'a> Body<'a> {
    fn new(header: Header, bits: &[Bit], sender: &'a PieceSender) -> Self {
        let mut channels = vec![Vec::new(); header.signals.len()];
        for (channel, bit) in bits.iter().enumerate() {
            channels[bit.signal].push((bit.position, 1 << channel));
        }
        let wire = |id: usize| {
            let signal = header.ids.find(&[id as u8])?;
            let mask = channels[signal].first().map_or(0, |channel| channel.1);
            (header.signals[signal].width == 1).then_some(mask)
        };
        Self {
            wires: std::array::from_fn(wire),
            timescale: header.timescale(),
            ids: header.ids,
            channels,
            sender,
            tick: 0,
            bits: None,
            sent: None,
            samples: Vec::new(),
        }
    }

    #[inline]
    fn sample(&self) -> Option<Sample> {
        let (at, bits) = (self.timescale.time(self.tick), self.bits?);
        Some(Sample { at, bits })
    }

    /// Goes quickly through the words that nearly all of a file is, and stops at any other.
    fn read_common_words(&mut self, words: &mut Words) {
        let (Some(mut bits), Some(mut sent)) = (self.bits, self.sent) else {
            return;
        };
        let (timescale, mut tick) = (self.timescale, self.tick);
        let mut time = timescale.time(tick);
        // A time nearly always has as many digits as the last, and need not wait for their count.
        let mut length = 0;
        let mut rest = &words.0[words.1..];
        while let Some(ahead) = rest.first_chunk::<24>() {
            let mut used = 0;
            if let ([b'#', ..], Some(digits)) = (ahead, ahead[1..].first_chunk()) {
                let is_ended = length < 16 && digits[length] <= b' ';
                let (true, Some(next)) = (is_ended, numbers::leading_integer(digits, length))
                else {
                    let count = digits.iter().take_while(|it| it.is_ascii_digit()).count();
                    if std::mem::replace(&mut length, count) == count {
                        break;
                    }
                    continue;
                };
                if next > tick {
                    let next_time = timescale.time(next);
                    if next_time > MAX_TIME {
                        break;
                    } else if bits != sent {
                        self.samples.push(Sample { at: time, bits });
                    }
                    (tick, time, sent) = (next, next_time, bits);
                } else if next < tick {
                    break;
                }
                used = length + 2;
            }
            if let [level @ (b'0' | b'1'), id, 0..=b' ', ..] = ahead[used..]
                && let Some(mask) = self.wires[usize::from(id)]
            {
                bits = bits & !mask | u64::from(level & 1).wrapping_neg() & mask;
                used += 3;
            } else if ahead[used] <= b' ' {
                used += 1;
            } else if used == 0 {
                break;
            }
            rest = &rest[used..];
        }
        let at = words.0.len() - rest.len();
        (self.bits, self.sent, self.tick, words.1) = (Some(bits), Some(sent), tick, at);
    }

    fn take(&mut self, command: Command) -> Result<(), VcdError> {
        match command {
            Command::Time(tick) => self.advance(tick)?,
            Command::Change { id, value } => self.set(id, value)?,
            Command::DumpOff => {
                self.samples.extend(self.sample());
                (self.bits, self.sent) = (None, None);
                _ = self.sender.send_samples(&mut self.samples);
                _ = self.sender.send(Piece::Gap);
            }
            Command::Nothing => {}
        }
        Ok(())
    }

    fn set(&mut self, id: &[u8], value: Value) -> Result<(), VcdError> {
        let signal = self.ids.find(id);
        let signal = signal.ok_or_else(|| VcdError::UnknownId(quote(id)))?;
        let bits = self.bits.get_or_insert(u64::MAX);
        for &(position, mask) in &self.channels[signal] {
            match value.level(position) {
                Some(true) => *bits |= mask,
                Some(false) => *bits &= !mask,
                None => {}
            }
        }
        Ok(())
    }

    fn advance(&mut self, tick: u64) -> Result<(), VcdError> {
        let to = self.timescale.time(tick);
        if tick < self.tick {
            let from = self.timescale.time(self.tick);
            return Err(VcdError::TimeRunsBackwards { from, to });
        } else if to > MAX_TIME {
            return Err(VcdError::BadTime(tick.to_string()));
        }
        if tick > self.tick && self.bits != self.sent {
            self.samples.extend(self.sample());
            self.sent = self.bits;
        }
        self.tick = tick;
        Ok(())
    }
}
