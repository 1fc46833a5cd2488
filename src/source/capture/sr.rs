//! sigrok sessions: a zip of `metadata` and chunks of raw samples.

use std::io::{BufReader, ErrorKind, Read};

use super::analog::{self, Waveform};
use super::archive::{self, Archive, Damaged, Settings};
use super::numbers::ASSUMED_HZ;
use super::{Piece, PieceSender, ReadError};
use crate::source::probe::{ChannelList, MAX_CHANNELS, Resolution, Sample};
use crate::time::{MAX_TIME, Time};

const READ_BYTES: usize = 64 << 10;
/// How many samples are compared at a time.
const RUN: usize = u64::BITS as usize;

#[derive(Debug, thiserror::Error)]
enum SrError {
    #[error("this zip was cut off or damaged before any samples")]
    CutBeforeSamples,
    #[error("its `metadata` has no `unitsize` from 1 to 64")]
    NoUnitSize,
    #[error("its `metadata` names no logic channels")]
    NoChannels,
    #[error("it has no samples")]
    NoSamples,
    #[error("it has no samples for its analog channel `{0}`")]
    NoAnalogSamples(String),
}

pub fn read(mut archive: Archive, sender: &PieceSender) -> Result<(), ReadError> {
    let metadata = archive.text("metadata")?;
    let settings = Settings::new(&metadata);
    if settings.numbered("probe").count() < 2 && settings.numbered("analog").count() > 0 {
        return read_analog(archive, &settings, sender);
    }
    let mut scanner = Scanner::new(&settings, sender)?;
    let chunks =
        (archive.names.iter()).filter_map(|name| Some((scanner.chunk_number(name)?, name.clone())));
    let mut chunks = Vec::from_iter(chunks);
    chunks.sort_unstable();
    for (done, (number, name)) in chunks.iter().enumerate() {
        scanner.expect_chunk(*number)?;
        let (chunk, size) = archive.member(name)?;
        let size = size.max(1) as f32;
        let share = |read: u64| (done as f32 + read as f32 / size) / chunks.len() as f32;
        (scanner.scan(chunk, share)).map_err(|error| Damaged::new(name, error))?;
    }
    scanner.finish()
}

/// An oscilloscope's session has chunks of 32-bit floats for each channel.
fn read_analog(
    mut archive: Archive,
    settings: &Settings,
    sender: &PieceSender,
) -> Result<(), ReadError> {
    let (mut waveforms, rate) = (Vec::new(), settings.rate_hz());
    let period_ns = 1e9 / rate.unwrap_or(ASSUMED_HZ);
    for (number, name) in settings.numbered("analog").take(MAX_CHANNELS) {
        let (mut waveform, mut count) = (Waveform::new(name.to_owned())?, 0u64);
        for index in 1..=archive.numbered(&format!("analog-1-{number}-"), "").len() {
            let member = format!("analog-1-{number}-{index}");
            let (mut chunk, mut volts) = (BufReader::new(archive.member(&member)?.0), [0; 4]);
            loop {
                match chunk.read_exact(&mut volts) {
                    Ok(()) => waveform.push(count as f64 * period_ns, f32::from_le_bytes(volts))?,
                    Err(error) if error.kind() == ErrorKind::UnexpectedEof => break,
                    Err(error) => return Err(Damaged::new(&member, error).into()),
                }
                count += 1;
            }
            sender.send(Piece::Progress(0.0))?;
        }
        if count == 0 {
            return Err(SrError::NoAnalogSamples(crate::text::excerpt(name)).into());
        }
        waveforms.push(waveform);
    }
    let resolution = rate.map_or(Resolution::Untimed, Resolution::of_rate);
    analog::send(waveforms, resolution, sender)
}

/// A zip that was cut off has no table of contents, so its members are taken as they come.
pub fn read_cut(mut file: impl Read, sender: &PieceSender) -> Result<(), ReadError> {
    let mut scanner: Option<Scanner> = None;
    while let Ok(Some(member)) = zip::read::read_zipfile_from_stream(&mut file) {
        let name = String::from_utf8_lossy(member.name_raw()).into_owned();
        match &mut scanner {
            None if name == "metadata" => {
                let metadata = archive::read_text(member, &name)?;
                scanner = Some(Scanner::new(&Settings::new(&metadata), sender)?);
            }
            None => {}
            Some(scanner) => match scanner.chunk_number(&name) {
                Some(number) if number > scanner.next_chunk => break,
                Some(number) => {
                    scanner.expect_chunk(number)?;
                    if scanner.scan(member, |_| 0.0).is_err() {
                        break;
                    }
                }
                None => {}
            },
        }
    }
    let scanner = scanner.filter(|scanner| scanner.count > 0);
    let scanner = scanner.ok_or(SrError::CutBeforeSamples)?;
    sender.send(Piece::Cut)?;
    scanner.finish()
}

struct Scanner<'a> {
    sender: &'a PieceSender,
    /// What the chunks' names start with.
    stem: String,
    unit: usize,
    /// The bits that have a probe. The others can hold anything.
    mask: u64,
    period_ns: f64,
    /// The same, if it is a whole number, which is quicker to multiply.
    whole_period: Option<Time>,
    next_chunk: u64,
    count: u64,
    bits: Option<u64>,
    /// A part of a sample may be left over from the last read.
    buffer: Vec<u8>,
    filled: usize,
}

impl<'a> Scanner<'a> {
    fn new(settings: &Settings, sender: &'a PieceSender) -> Result<Self, ReadError> {
        let stem = settings.get("capturefile").ok_or(SrError::NoChannels)?;
        let unit = settings.get("unitsize").and_then(|size| size.parse().ok());
        let unit: usize =
            (unit.filter(|size| (1..=64).contains(size))).ok_or(SrError::NoUnitSize)?;
        let probe = |(number, name): (u8, &str)| {
            let bit = number.checked_sub(1)?;
            (usize::from(bit) < MAX_CHANNELS.min(unit * 8)).then(|| (name.to_owned(), bit))
        };
        let names = Vec::from_iter(settings.numbered("probe").filter_map(probe));
        if names.is_empty() {
            return Err(SrError::NoChannels.into());
        }
        let (mask, rate) = (
            names.iter().fold(0, |all, channel| all | 1 << channel.1),
            settings.rate_hz(),
        );
        let resolution = rate.map_or(Resolution::Untimed, Resolution::of_rate);
        sender.send(Piece::ChannelList(ChannelList { names, resolution }))?;
        let period_ns = 1e9 / rate.unwrap_or(ASSUMED_HZ);
        Ok(Self {
            sender,
            stem: stem.to_owned(),
            unit,
            mask,
            period_ns,
            whole_period: (period_ns.fract() == 0.0).then(|| Time::from_ns(period_ns as u64)),
            next_chunk: 1,
            count: 0,
            bits: None,
            buffer: vec![0; READ_BYTES],
            filled: 0,
        })
    }

    fn chunk_number(&self, name: &str) -> Option<u64> {
        match name.strip_prefix(&self.stem)? {
            "" => Some(1),
            suffix => suffix.strip_prefix('-')?.parse().ok(),
        }
    }

    fn expect_chunk(&mut self, number: u64) -> Result<(), ReadError> {
        if std::mem::replace(&mut self.next_chunk, number.saturating_add(1)) < number {
            self.bits = None;
            self.sender.send(Piece::Gap)?;
        }
        Ok(())
    }

    fn time(&self, index: u64) -> Time {
        let time = match self.whole_period {
            Some(period) => period.times(index),
            None => Time::from_ns((index as f64 * self.period_ns + 0.5) as u64),
        };
        time.min(MAX_TIME)
    }

    fn scan(&mut self, mut chunk: impl Read, share: impl Fn(u64) -> f32) -> Result<(), ReadError> {
        let (mut samples, mut read) = (Vec::new(), 0);
        for round in 1u64.. {
            let count = chunk.read(&mut self.buffer[self.filled..])?;
            (self.filled, read) = (self.filled + count, read + count as u64);
            let whole = self.filled - self.filled % self.unit;
            self.bits = match self.unit {
                1 => self.changes::<1>(whole, &mut samples),
                2 => self.changes::<2>(whole, &mut samples),
                _ => self.changes::<0>(whole, &mut samples),
            };
            self.count += (whole / self.unit) as u64;
            self.buffer.copy_within(whole..self.filled, 0);
            self.filled -= whole;
            if !samples.is_empty() {
                self.sender.rest_if_ahead();
                self.sender.send_samples(&mut samples)?;
            }
            if round % 64 == 0 || count == 0 {
                self.sender.send(Piece::Progress(share(read)))?;
            }
            if count == 0 {
                break;
            }
        }
        Ok(())
    }

    /// Finds the changes in the start of the buffer, and gives the last levels. `UNIT` is the size
    /// of a sample where that is a common one, so that the loop is compiled for it.
    fn changes<const UNIT: usize>(&self, length: usize, out: &mut Vec<Sample>) -> Option<u64> {
        let (bytes, unit) = (&self.buffer[..length], self.unit::<UNIT>());
        let Some((first, later)) = bytes.split_at_checked(unit) else {
            return self.bits;
        };
        if self.bits != Some(self.levels::<UNIT>(first)) {
            let (at, bits) = (self.time(self.count), self.levels::<UNIT>(first));
            out.push(Sample { at, bits });
        }
        let mut start = self.count + 1;
        for (now, before) in later.chunks(RUN * unit).zip(bytes.chunks(RUN * unit)) {
            let mut changed = self.differences::<UNIT>(now, &before[..now.len()]);
            while changed != 0 {
                let index = changed.trailing_zeros();
                changed &= changed - 1;
                out.push(Sample {
                    at: self.time(start + u64::from(index)),
                    bits: self.levels::<UNIT>(&now[index as usize * unit..]),
                });
            }
            start += RUN as u64;
        }
        Some(self.levels::<UNIT>(&bytes[length - unit..]))
    }

    #[inline(always)]
    fn unit<const UNIT: usize>(&self) -> usize {
        if UNIT == 0 { self.unit } else { UNIT }
    }

    /// Those of the sample that `bytes` starts with.
    #[inline(always)]
    fn levels<const UNIT: usize>(&self, bytes: &[u8]) -> u64 {
        let (mut word, size) = ([0; 8], self.unit::<UNIT>().min(8));
        word[..size].copy_from_slice(&bytes[..size]);
        u64::from_le_bytes(word) & self.mask
    }

    /// A bit for each of up to [`RUN`] samples, which is set where their levels differ.
    #[inline(always)]
    fn differences<const UNIT: usize>(&self, one: &[u8], other: &[u8]) -> u64 {
        if one == other {
            return 0;
        }
        let (mut flags, unit) = ([0; RUN], self.unit::<UNIT>());
        let pairs = one.chunks_exact(unit).zip(other.chunks_exact(unit));
        for (flag, (one, other)) in flags.iter_mut().zip(pairs) {
            for (byte, mask) in self.mask.to_le_bytes().into_iter().enumerate().take(unit) {
                *flag |= u8::from((one[byte] ^ other[byte]) & mask != 0);
            }
        }
        // The product has the lowest bits of eight bytes side by side in its top byte.
        let gather = |eight| u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        let eights = flags.as_chunks().0.iter().rev();
        eights.fold(0, |all, &eight| all << 8 | gather(eight))
    }

    fn finish(self) -> Result<(), ReadError> {
        let (at, bits) = (self.time(self.count), self.bits.ok_or(SrError::NoSamples)?);
        self.sender.send(Piece::Samples(vec![Sample { at, bits }]))
    }
}
