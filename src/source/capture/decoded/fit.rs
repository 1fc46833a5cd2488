//! How records are read for one chip: their bit order, their addresses, and where they end.

use std::fmt;

use super::record::{Boundary, FirstByte, Record};
use super::split::Splitter;
use crate::bus::{Byte, Framing, Stamp, Transaction};
use crate::chip::Model;

/// The most bytes that are looked at to choose.
const MAX_BYTES_TRIED: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fit {
    splitter: Splitter,
    is_reversed: bool,
    /// The first byte is an I2C address of seven bits, with no direction bit.
    is_shifted: bool,
    is_split: bool,
    /// The records are an I2C decoder's, which reads the highest bit first.
    is_i2c: bool,
    has_guessed_ends: bool,
    /// The share of the bytes that are in the chip's transactions.
    pub(super) sense: f32,
    /// The other bit order makes as much sense.
    pub is_order_open: bool,
}

impl Fit {
    pub fn best(model: &'static Model, records: &[Record]) -> Self {
        Self::for_chain(model, 1, records)
    }

    /// For the first of `chain` chips that pass the bytes on.
    pub(super) fn for_chain(model: &'static Model, chain: usize, records: &[Record]) -> Self {
        let mut bytes = 0;
        let tried = records.iter().take_while(|record| {
            bytes += record.bytes.len();
            bytes <= MAX_BYTES_TRIED
        });
        let records = &records[..tried.count()];
        let all = |test: fn(&Record) -> bool| records.iter().all(test);
        let addresses = || {
            records
                .iter()
                .filter(|record| record.first_byte != FirstByte::Plain)
        };
        let is_i2c = addresses().next().is_some();
        let can_be_shifted = addresses().all(|record| record.bytes[0] < 0x80);
        let is_two_wire = model.protocol.framing == Framing::TwoWire;
        let shifts: &[bool] = match (is_i2c, can_be_shifted) {
            (true, false) => &[false],
            // Where nothing answered, the firmware's address is wrong, and must be shown so.
            (true, true) if all(|record| record.acked == Some(false)) => &[true],
            (true, true) => &[true, false],
            _ if is_two_wire
                && model.protocol.msb_first
                && all(|record| record.acked.is_none()) =>
            {
                &[false, true]
            }
            _ => &[false],
        };
        let splits: &[bool] = if !is_i2c && all(|record| record.boundary == Boundary::Line) {
            &[false, true]
        } else {
            &[records
                .iter()
                .any(|record| record.boundary == Boundary::Unknown)]
        };
        let is_wire_order = is_i2c || records.iter().any(|record| record.acked.is_some());
        let usual_order = is_wire_order && !model.protocol.msb_first;
        let plain = Self {
            splitter: Splitter { model, chain },
            is_reversed: usual_order,
            is_shifted: shifts[0],
            is_split: splits[0],
            is_i2c,
            has_guessed_ends: records
                .iter()
                .any(|record| record.boundary == Boundary::Pause),
            sense: 0.0,
            is_order_open: false,
        };
        // The likeliest comes first, and another must be clearly better.
        let mut others = Vec::new();
        for &is_split in splits {
            for &is_shifted in shifts {
                others.extend([usual_order, !usual_order].map(|is_reversed| Self {
                    is_reversed,
                    is_shifted,
                    is_split,
                    ..plain
                }));
            }
        }
        // Reversed, a TM1628's `03 40 C0 …` on one line would pass for a write to address 0xC0.
        if records.len() == 1 {
            others.sort_by_key(|other| other.is_reversed != usual_order);
        }
        let mut best = plain.tried(records);
        for other in others.into_iter().filter(|other| *other != plain) {
            if best.sense > 0.99 && !plain.is_split {
                break;
            }
            let other = other.tried(records);
            let is_needless = other.is_split && !best.is_split;
            let (margin, least) = if is_needless { (0.25, 0.9) } else { (0.0, 0.0) };
            if other.sense > best.sense + margin && other.sense > least {
                best = other;
            }
        }
        let mirror = Self {
            is_reversed: !best.is_reversed,
            ..best
        }
        .tried(records);
        best.is_order_open = !is_i2c && mirror.sense >= best.sense;
        best
    }

    fn tried(self, records: &[Record]) -> Self {
        let (mut sensible, mut all) = (0, 0);
        for transaction in self.transactions(records) {
            let bytes = Vec::from_iter(transaction.bytes.iter().map(|byte| byte.value()));
            all += bytes.len();
            sensible += if self.splitter.is_whole(&bytes) {
                bytes.len()
            } else {
                0
            };
        }
        // Almost any bytes can be divided into commands, so the more natural division wins.
        let bytes = records.iter().flat_map(|record| &record.bytes);
        let cost = if self.is_split {
            let values = Vec::from_iter(bytes.map(|&byte| self.value(byte)));
            self.splitter.divide(&values, &vec![0; values.len()]).1
        } else {
            0
        };
        let sense = (sensible as f32 - cost as f32 / 1000.0) / all.max(1) as f32;
        Self { sense, ..self }
    }

    /// Whether the ends of the transactions were worked out from the commands.
    pub fn is_split(&self) -> bool {
        self.is_split
    }

    /// Whether each record is a transaction, with its bytes unchanged.
    pub fn is_as_written(&self) -> bool {
        !self.is_reversed && !self.is_split && (self.is_i2c || !self.is_shifted)
    }

    pub fn transactions(&self, records: &[Record]) -> Vec<Transaction> {
        if self.is_split {
            return self.split(records);
        }
        let transaction = |record: &Record| {
            let mut bytes = record.bytes.clone();
            let direction = u8::from(record.first_byte == FirstByte::Address { is_read: true });
            if self.is_shifted && bytes[0] < 0x80 {
                bytes[0] = bytes[0] << 1 | direction;
            } else if self.splitter.model.protocol.msb_first || self.is_reversed {
                bytes[0] |= direction;
            }
            Transaction {
                start: record.start,
                end: record.end,
                stamp: if record.is_timed && !self.has_guessed_ends {
                    Stamp::Known
                } else {
                    Stamp::Unknown
                },
                ending: record.ending,
                acked: record
                    .acked
                    .filter(|_| self.splitter.model.protocol.framing == Framing::TwoWire),
                ..self.transaction(&bytes, &record.miso)
            }
        };
        records.iter().map(transaction).collect()
    }

    fn value(&self, byte: u8) -> u8 {
        if self.is_reversed {
            byte.reverse_bits()
        } else {
            byte
        }
    }

    /// The chip's commands say which bytes it sent: an I2C decoder takes a TM1637's 0xC0 for a read.
    fn transaction(&self, mosi: &[u8], miso: &[u8]) -> Transaction {
        let is_read = self
            .splitter
            .model
            .protocol
            .is_read_command(self.value(mosi[0]));
        let (sent, on_mosi) = mosi.split_at(if is_read { 1 } else { mosi.len() });
        let on_miso = miso.get(sent.len()..mosi.len()).unwrap_or_default();
        let is_all = |bytes: &[u8], level: u8| bytes.iter().all(|&byte| byte == level);
        let is_idle = is_all(on_mosi, 0) || is_all(on_mosi, 0xFF);
        let answer = if is_idle && !is_all(on_miso, 0xFF) {
            on_miso
        } else {
            on_mosi
        };
        // The answer was on a line that is not in the file.
        let is_missing =
            self.splitter.model.protocol.framing == Framing::Strobe && is_all(answer, 0xFF);
        let read = |&byte: &u8| {
            if is_missing {
                Byte::Read(0xFF)
            } else {
                Byte::Recorded(self.value(byte))
            }
        };
        let sent = sent.iter().map(|&byte| Byte::Write(self.value(byte)));
        Transaction::new(0, sent.chain(answer.iter().map(read)))
    }

    fn split(&self, records: &[Record]) -> Vec<Transaction> {
        let (mut mosi, mut miso, mut owners, mut hints) = (vec![], vec![], vec![], vec![]);
        for (record, hint) in records.iter().zip(start_hints(records)) {
            for (index, &byte) in record.bytes.iter().enumerate() {
                mosi.push(byte);
                miso.push(record.miso.get(index).copied().unwrap_or(0xFF));
                owners.push(record);
                hints.push(if index == 0 { hint } else { 0 });
            }
        }
        let values = Vec::from_iter(mosi.iter().map(|&byte| self.value(byte)));
        let mut end = 0;
        let transaction = |len: usize| {
            let range = end..end + len;
            end += len;
            Transaction {
                start: owners[range.start].start,
                end: owners[range.end - 1].end,
                ..self.transaction(&mosi[range.clone()], &miso[range])
            }
        };
        (self
            .splitter
            .divide(&values, &hints)
            .0
            .into_iter()
            .map(transaction))
        .collect()
    }
}

/// For each record, how strongly its place in the file says that a transaction starts with it.
fn start_hints(records: &[Record]) -> Vec<i32> {
    let gap = |two: &[Record]| two[1].position?.checked_sub(two[0].position?);
    let mut gaps = Vec::from_iter(records.windows(2).filter_map(gap));
    gaps.sort_unstable();
    // The time of a byte within a transaction.
    let usual = gaps.get(gaps.len() / 4).copied().filter(|&gap| gap > 0);
    let longest = records.iter().map(|record| record.bytes.len()).max();
    let hint = |two: &[Record]| match gap(two)
        .zip(usual)
        .map(|(gap, usual)| gap as f64 / usual as f64)
    {
        Some(4.0..) => 12,
        Some(1.5..) => 5,
        Some(1.05..) => 1,
        Some(_) => -2,
        // A dump's rows are all as long.
        None if Some(two[0].bytes.len()) == longest => 0,
        None => 4,
    };
    std::iter::once(0)
        .chain(records.windows(2).map(hint))
        .collect()
}

/// What was chosen, for the user to know.
impl fmt::Display for Fit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let model = self.splitter.model;
        let (title, is_msb_first) = (model.title, model.protocol.msb_first);
        let order = if is_msb_first == self.is_reversed {
            "LSB"
        } else {
            "MSB"
        };
        if self.is_reversed {
            write!(
                f,
                "The bytes were decoded {order} first, so their bits were reversed for the {title}."
            )?;
        } else {
            write!(
                f,
                "The bytes were taken as they are written, as decoded {order} first like the {title}."
            )?;
        }
        if self.is_order_open {
            f.write_str(" The other bit order makes as much sense.")?;
        } else if self.is_i2c && order == "LSB" {
            f.write_str(" An I2C decoder reads MSB first: if these are its bytes, the firmware has the wrong bit order.")?;
        }
        if self.is_i2c || self.is_shifted {
            let bits = if self.is_shifted { 7 } else { 8 };
            write!(f, " Addresses were taken to have {bits} bits.")?;
        }
        if self.is_split {
            f.write_str(" The ends of transactions were guessed from the commands.")?;
        } else if self.has_guessed_ends {
            f.write_str(" The ends of transactions were guessed from the pauses.")?;
        }
        Ok(())
    }
}
