//! The key matrix: scanning, priorities, and keys to bytes and back.
//!
//! Assumed: a change counts exactly one scan after it happens (two on the TM1650 class), and the
//! AiP1637 prefers K1 to K2, then the lowest KS. Not modelled: the phantom fourth key that three
//! keys in a rectangle can make.

use smallvec::{SmallVec, smallvec};

use super::{Chip, Contact, Family, KeyFormat, KeyMatrix, Model};
use crate::time::Time;

pub type KeyBytes = SmallVec<[u8; 8]>;

const NO_KEY_YET: u8 = 0x2E;
const KEY_DOWN: u8 = 0x40;
/// KI1 to KI4, which wake a sleeping TM1650.
const WAKING_KEYS: u32 = 0xFFFF;

/// Sets of keys have a bit each: `input × scans + scan`. Sets of pads have a bit for each channel.
#[derive(Clone, Debug, PartialEq)]
pub struct KeyScan {
    held: u32,
    seen: u32,
    changed_at: [Time; 32],
    /// The TM1650 class keeps the last key's code.
    code: u8,
    /// A press that has not been read, which the DP pin flags.
    pub(super) unread: bool,
}

impl KeyScan {
    pub fn new() -> Self {
        Self {
            held: 0,
            seen: 0,
            changed_at: [Time::ZERO; 32],
            code: NO_KEY_YET,
            unread: false,
        }
    }

    pub fn restarted(self, now: Time) -> Self {
        Self {
            held: self.held,
            changed_at: [now; 32],
            ..Self::new()
        }
    }

    /// The TM1650 class scans only while its display is on, so its debounce starts then.
    pub fn scanning_from(&mut self, now: Time) {
        self.changed_at = [now; 32];
    }
}

fn bits(mut set: u32) -> impl Iterator<Item = u8> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as u8);
        set &= set.wrapping_sub(1);
        lowest
    })
}

impl Model {
    fn bit(&self, contact: Contact) -> u8 {
        match contact {
            Contact::Key { input, scan } => input * self.keys.map_or(0, |it| it.scans) + scan,
            Contact::Pad { channel } => channel,
        }
    }

    /// What a key read answers while only this key is down. A pad's answer depends on which
    /// channels are enabled: `pads` has a bit for each.
    pub fn key_code(&self, contact: Contact, pads: u8) -> Vec<u8> {
        let set = 1 << self.bit(contact);
        match self.keys {
            Some(matrix) => matrix.encode(set).to_vec(),
            None => vec![super::touch::pack(set as u8, pads)],
        }
    }
}

impl KeyMatrix {
    fn encode(self, set: u32) -> KeyBytes {
        let lowest = bits(set).next();
        match self.format {
            KeyFormat::Tm1637Code => smallvec![lowest.map_or(0xFF, |key| 0xF7 - key)],
            KeyFormat::Tm1650Code => {
                let pair = bits(set & set >> 4 & 0xF).next().map(|dig| 7 * 4 + dig);
                let code = |key: u8| KEY_DOWN | (key / 4) << 3 | 4 | (key % 4);
                smallvec![pair.or(lowest).map_or(NO_KEY_YET, code)]
            }
            KeyFormat::Bitmap { bits: of, shift } => {
                let mut bytes = smallvec![0; usize::from(self.scans / 2)];
                for (input, scan) in bits(set).map(|key| (key / self.scans, key % self.scans)) {
                    bytes[usize::from(scan / 2)] |=
                        1 << (of[usize::from(input)] + scan % 2 * shift);
                }
                bytes
            }
        }
    }

    fn decode(self, bytes: &[u8]) -> u32 {
        let singles = (0..self.inputs * self.scans).map(|key| 1u32 << key);
        let pairs = (0..4).map(|dig| 0x11 << dig);
        let is_read = |&set: &u32| self.encode(set).first() == bytes.first();
        match self.format {
            KeyFormat::Tm1637Code => singles.into_iter().find(is_read).unwrap_or(0),
            KeyFormat::Tm1650Code => singles.chain(pairs).find(is_read).unwrap_or(0),
            KeyFormat::Bitmap { .. } => singles
                .filter(|&key| self.encode(key).iter().zip(bytes).any(|(a, b)| a & b != 0))
                .sum(),
        }
    }
}

impl Chip {
    /// A finger comes down with this signal, or is lifted.
    pub fn set_finger(&mut self, contact: Contact, signal: Option<u16>) {
        let bit = self.model.bit(contact);
        match contact {
            Contact::Pad { channel } => self.touch.set_finger(channel, signal, self.now),
            Contact::Key { .. } if self.is_held(contact) != signal.is_some() => {
                self.keys.held ^= 1 << bit;
                self.keys.changed_at[usize::from(bit)] = self.now;
            }
            Contact::Key { .. } => {}
        }
    }

    /// Whether a finger is on it.
    pub fn is_held(&self, contact: Contact) -> bool {
        match contact {
            Contact::Pad { channel } => self.touch.signal(channel).is_some(),
            Contact::Key { .. } => self.keys.held >> self.model.bit(contact) & 1 == 1,
        }
    }

    /// Whether the scan has accepted it as down.
    pub fn is_seen(&self, contact: Contact) -> bool {
        (self.keys.seen | u32::from(self.touch.touched())) >> self.model.bit(contact) & 1 == 1
    }

    /// Whether a real chip's last answer had it down.
    pub fn is_recorded(&self, contact: Contact) -> bool {
        self.recorded >> self.model.bit(contact) & 1 == 1
    }

    /// The keys or pads that a real chip last reported, a bit each.
    pub fn recorded(&self) -> u32 {
        self.recorded
    }

    /// How long a press or a release must last to count.
    pub fn debounce(&self) -> Time {
        match self.model.family {
            Family::Tm1650 => self.model.key_scan.times(2),
            Family::Aip1648 => self.touch.debounce(),
            _ => self.model.key_scan,
        }
    }

    /// What a key read would answer now.
    pub fn key_bytes(&self) -> KeyBytes {
        match self.model.keys {
            Some(_) if self.model.family == Family::Tm1650 => smallvec![self.keys.code],
            Some(matrix) => matrix.encode(self.keys.seen),
            None if self.model.pads > 0 => smallvec![self.touch.report()],
            None => KeyBytes::new(),
        }
    }

    /// The keys or pads that these answers to a key read have down.
    pub fn contacts_in(&self, bytes: &[u8]) -> Vec<Contact> {
        let set = self.keys_in(bytes);
        let down = |&contact: &Contact| set >> self.model.bit(contact) & 1 == 1;
        self.model.contacts().filter(down).collect()
    }

    pub(super) fn keys_in(&self, bytes: &[u8]) -> u32 {
        match (self.model.keys, bytes.first()) {
            // Polling mostly finds nothing down.
            (Some(matrix), _) if matrix.encode(0).starts_with(bytes) => 0,
            (Some(matrix), _) => matrix.decode(bytes),
            (None, Some(&packed)) => self.touch.unpack(packed).into(),
            (None, None) => 0,
        }
    }

    /// The groups of segment pins that held keys join, where nothing isolates them.
    pub fn shorts(&self, with_recorded: bool) -> SmallVec<[u16; 3]> {
        let mut groups = SmallVec::<[u16; 3]>::new();
        let Some(matrix) = self.model.keys.filter(|it| it.ghosts) else {
            return groups;
        };
        let held = self.keys.held | if with_recorded { self.recorded } else { 0 };
        for input in 0..matrix.inputs {
            let line = (held >> (input * matrix.scans)) as u16 & !(0xFFFF << matrix.scans);
            if line.count_ones() > 1 {
                let joined = groups.iter().filter(|&group| group & line != 0);
                let joined = joined.fold(line, |all, group| all | group);
                groups.retain(|group| *group & joined == 0);
                groups.push(joined);
            }
        }
        groups
    }

    /// The changes that the scan is counting down.
    fn pending_keys(&self) -> impl Iterator<Item = (u8, Time)> + '_ {
        let scanned = match (self.model.family, self.registers) {
            (Family::Tm1650, it) if it.asleep => WAKING_KEYS | self.keys.seen,
            (Family::Tm1650, it) if !it.on => 0,
            _ => u32::MAX,
        };
        let due = |key: u8| self.keys.changed_at[usize::from(key)] + self.debounce();
        bits((self.keys.held ^ self.keys.seen) & scanned).map(move |key| (key, due(key)))
    }

    pub(super) fn next_key_change(&self) -> Time {
        let due = self.pending_keys().map(|(_, due)| due.max(self.now));
        due.min().unwrap_or(Time::NEVER)
    }

    pub(super) fn scan_keys(&mut self) {
        let due = self.pending_keys().filter(|&(_, due)| due <= self.now);
        let changed: u32 = due.map(|(key, _)| 1 << key).sum();
        let Some(matrix) = self.model.keys.filter(|_| changed != 0) else {
            return;
        };
        self.keys.seen ^= changed;
        if changed & self.keys.seen != 0 {
            self.keys.unread = true;
            self.registers.asleep = false;
        }
        self.keys.code = match self.keys.seen {
            0 => self.keys.code & !KEY_DOWN,
            seen => matrix.encode(seen)[0],
        };
    }
}
