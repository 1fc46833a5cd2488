//! What distinguishes one chip from another, and the names of its pins.

use crate::bus::Protocol;
use crate::time::Time;

/// Which command set a chip has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Tm16xx,
    Tm1650,
    Aip1648,
    Max7219,
}

/// A display mode: how many grids are scanned, and which bits of a grid's RAM reach a pin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mode {
    pub grids: u8,
    pub segments: u16,
}

impl Mode {
    /// Whether an LED on this grid and RAM bit can light.
    pub fn drives(self, grid: u8, bit: u8) -> bool {
        grid < self.grids && self.segments >> bit & 1 == 1
    }
}

/// How a read reports the keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyFormat {
    /// One byte that names one key, 0xFF for none.
    Tm1637Code,
    /// One byte that names one key or pair, with a flag for down.
    Tm1650Code,
    /// A bit for each key, two scan lines to a byte. `bits` has the bit of each input line with
    /// the first of the two; the second's are `shift` higher.
    Bitmap { bits: &'static [u8], shift: u8 },
}

/// A matrix of keys. Each joins an input line (K1, KI1) to a scan line (KS1, DIG1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct KeyMatrix {
    pub input_prefix: &'static str,
    pub inputs: u8,
    pub scan_prefix: &'static str,
    pub scans: u8,
    pub format: KeyFormat,
    /// Whether two keys on one input line short their segment pins, unless the panel prevents it.
    pub ghosts: bool,
}

/// Where a finger meets the chip. Lines and channels count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Contact {
    Key { input: u8, scan: u8 },
    Pad { channel: u8 },
}

/// One role of a pin, counted from 0. A physical pin can have several.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pin {
    Grid(u8),
    /// By its bit in a grid's RAM.
    Segment(u8),
    Input(u8),
    Scan(u8),
    Pad(u8),
    Buzzer,
}

/// One chip of the catalogue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Model {
    /// As panels and the command line write it.
    pub name: &'static str,
    /// As the datasheet writes it.
    pub title: &'static str,
    pub aliases: &'static [&'static str],
    pub family: Family,
    pub protocol: Protocol,
    pub grid_prefix: &'static str,
    /// The number in the first grid pin's name.
    pub first_grid: u8,
    pub grid_is_anode: bool,
    /// Segment pins in datasheet order, each with its bit in a grid's RAM.
    pub segments: &'static [(&'static str, u8)],
    pub bytes_per_grid: u8,
    /// By rising number of grids, as the mode command numbers them.
    pub modes: &'static [Mode],
    pub power_on_mode: u8,
    pub keys: Option<KeyMatrix>,
    pub pads: u8,
    pub has_buzzer: bool,
    /// The time in which every grid has its turn.
    pub display_cycle: Time,
    pub key_scan: Time,
}

impl Model {
    /// `AiP1637 (TM1637)`.
    pub fn full_title(&self) -> String {
        match self.aliases.first() {
            Some(alias) => format!("{} ({})", self.title, alias.to_uppercase()),
            None => self.title.to_owned(),
        }
    }

    /// The number of grids in the largest mode.
    pub fn grids(&self) -> u8 {
        self.modes.last().map_or(0, |mode| mode.grids)
    }

    pub fn ram_len(&self) -> usize {
        usize::from(self.grids() * self.bytes_per_grid)
    }

    /// The RAM address and mask of the LED between a grid and the segment pin of `bit`.
    pub fn ram_bit(&self, grid: u8, bit: u8) -> (usize, u8) {
        let address = grid * self.bytes_per_grid + bit / 8;
        (address.into(), 1 << (bit % 8))
    }

    /// Every role of every pin, in datasheet order.
    pub fn pins(&self) -> impl Iterator<Item = Pin> + '_ {
        let (inputs, scans) = self.keys.map_or((0, 0), |keys| (keys.inputs, keys.scans));
        (0..self.grids())
            .map(Pin::Grid)
            .chain(self.segments.iter().map(|&(_, bit)| Pin::Segment(bit)))
            .chain((0..inputs).map(Pin::Input))
            .chain((0..scans).map(Pin::Scan))
            .chain((0..self.pads).map(Pin::Pad))
            .chain(self.has_buzzer.then_some(Pin::Buzzer))
    }

    /// The datasheet's name for a pin in this role.
    pub fn pin_name(&self, pin: Pin) -> String {
        let prefixes = self.keys.map(|keys| (keys.input_prefix, keys.scan_prefix));
        let (input, scan) = prefixes.unwrap_or(("K", "KS"));
        match pin {
            Pin::Grid(grid) => format!("{}{}", self.grid_prefix, grid + self.first_grid),
            Pin::Segment(bit) => {
                let found = self.segments.iter().find(|segment| segment.1 == bit);
                found.map_or("no pin", |segment| segment.0).to_owned()
            }
            Pin::Input(line) => format!("{input}{}", line + 1),
            Pin::Scan(line) => format!("{scan}{}", line + 1),
            Pin::Pad(channel) => format!("KEY{}", channel + 1),
            Pin::Buzzer => "BZ".to_owned(),
        }
    }

    /// The roles of the pin with this name, in any letter case: KS3 is also SEG3, KI1 also A.
    pub fn roles(&self, name: &str) -> Vec<Pin> {
        let named = |pin: &Pin| self.pin_name(*pin).eq_ignore_ascii_case(name.trim());
        let Some(pin) = self.pins().find(named) else {
            return Vec::new();
        };
        let twin = match (self.family, pin) {
            (Family::Tm1650, Pin::Grid(n)) => Pin::Scan(n),
            (Family::Tm1650, Pin::Segment(n)) => Pin::Input(n),
            (Family::Tm1650, Pin::Input(n)) | (_, Pin::Scan(n)) => Pin::Segment(n),
            (_, Pin::Segment(n)) => Pin::Scan(n),
            _ => pin,
        };
        self.pins().filter(|&p| p == pin || p == twin).collect()
    }

    /// The grid and RAM bit of an LED between two pins, given in either order.
    pub fn led_between(&self, a: &str, b: &str) -> Option<(u8, u8)> {
        self.pairs(a, b).find_map(|pair| match pair {
            (Pin::Grid(grid), Pin::Segment(bit)) => Some((grid, bit)),
            _ => None,
        })
    }

    /// The key that joins two pins, given in either order.
    pub fn key_between(&self, a: &str, b: &str) -> Option<Contact> {
        self.pairs(a, b).find_map(|pair| match pair {
            (Pin::Input(input), Pin::Scan(scan)) => Some(Contact::Key { input, scan }),
            _ => None,
        })
    }

    fn pairs(&self, a: &str, b: &str) -> impl Iterator<Item = (Pin, Pin)> {
        let (a, b) = (self.roles(a), self.roles(b));
        let pairs = a.iter().flat_map(|&a| b.iter().map(move |&b| (a, b)));
        let both_ways = pairs.flat_map(|(a, b)| [(a, b), (b, a)]);
        both_ways.collect::<Vec<_>>().into_iter()
    }

    /// The key or pad that `K1/KS3` or `KEY5` names.
    pub fn contact(&self, pins: &str) -> Option<Contact> {
        match pins.split_once('/') {
            Some((a, b)) => self.key_between(a, b),
            None => match self.roles(pins).first()? {
                &Pin::Pad(channel) => Some(Contact::Pad { channel }),
                _ => None,
            },
        }
    }

    /// `K1/KS3` or `KEY5`.
    pub fn contact_name(&self, contact: Contact) -> String {
        match contact {
            Contact::Key { input, scan } => {
                let input = self.pin_name(Pin::Input(input));
                format!("{input}/{}", self.pin_name(Pin::Scan(scan)))
            }
            Contact::Pad { channel } => self.pin_name(Pin::Pad(channel)),
        }
    }

    /// Every key and pad that the chip can have.
    pub fn contacts(&self) -> impl Iterator<Item = Contact> + use<> {
        let (inputs, scans) = self.keys.map_or((0, 0), |keys| (keys.inputs, keys.scans));
        (0..inputs)
            .flat_map(move |input| (0..scans).map(move |scan| Contact::Key { input, scan }))
            .chain((0..self.pads).map(|channel| Contact::Pad { channel }))
    }
}
