//! What firmware needs to know about a panel, in no language yet.

use super::host;
use super::names::{Constant, Names, Value, constant, harmless, identifier};
use crate::chip::font::DigitFont;
use crate::chip::{Contact, Placement, driver};
use crate::panel::schema::ControlKind;
use crate::panel::wiring::{Cell, ChipInstance, Control, Display, Matrix, Target};
use crate::panel::{Panel, Wiring};

/// Fonts run from here to `~`.
pub const FIRST_CHARACTER: u8 = b' ';
/// ASCII has no degree sign.
const DEGREE_SUBSTITUTE: char = '*';

pub struct Facts {
    /// Paragraphs for the top of the file, each safe in a comment.
    pub notes: Vec<String>,
    /// Each group has a heading.
    pub constants: Vec<(&'static str, Vec<Constant>)>,
    pub displays: Vec<Digits>,
    pub matrices: Vec<Dots>,
}

pub struct Dots {
    /// In small letters.
    pub name: String,
    /// For each row, the address and mask of each dot. The mask is 0 where there is no wire.
    pub rows: Vec<Vec<(usize, u8)>>,
}

pub struct Digits {
    /// In small letters.
    pub name: String,
    /// The patterns of the characters from [`FIRST_CHARACTER`] on.
    pub font: Vec<u16>,
    pub point: u16,
    pub digit_font: DigitFont,
    pub layout: Layout,
}

pub enum Layout {
    /// Each digit is a grid, and a pattern is what goes into its RAM, low byte first.
    Grids { addresses: Vec<usize>, mask: u16 },
    /// The address and mask of each segment. A pattern has them in order from bit 0.
    Scattered(Vec<Vec<(usize, u8)>>),
}

impl Digits {
    pub fn count(&self) -> usize {
        match &self.layout {
            Layout::Grids { addresses, .. } => addresses.len(),
            Layout::Scattered(digits) => digits.len(),
        }
    }

    /// Whether patterns need 16 bits.
    pub fn is_wide(&self) -> bool {
        match self.layout {
            Layout::Grids { mask, .. } => mask > 0xFF,
            Layout::Scattered(_) => self.digit_font == DigitFont::Fourteen,
        }
    }

    /// The segments of a digit, and what to say of a pattern that has them in order.
    pub fn segment_order(&self) -> (&'static str, &'static str) {
        match self.digit_font {
            DigitFont::Seven => ("a to g", "Bits 0 to 7 are a to g and the point."),
            DigitFont::Fourteen => (
                "a to f, g1, g2, h, j to n",
                "Bits 0 to 14 are a to f, g1, g2, h, j to n and the point.",
            ),
        }
    }

    pub fn hex(&self, pattern: u16) -> String {
        let digits = if self.is_wide() { 4 } else { 2 };
        format!("0x{pattern:0digits$X}")
    }

    /// The font's rows, each with a comment that lists its characters.
    pub fn font_rows(&self) -> impl Iterator<Item = (String, String)> {
        self.font
            .chunks(8)
            .zip((FIRST_CHARACTER..).step_by(8))
            .map(|(patterns, first)| {
                let values: Vec<_> = patterns.iter().map(|&pattern| self.hex(pattern)).collect();
                let characters = (first..)
                    .take(patterns.len())
                    .map(|code| char::from(code).to_string());
                (values.join(", "), characters.collect::<Vec<_>>().join(" "))
            })
    }
}

impl Facts {
    pub fn of(panel: &Panel) -> Self {
        let (wiring, mut names) = (&panel.wiring, Names::default());
        let title = format!(
            "Wiring of \"{}\", exported by Faceplate. Edit the panel, not this file.",
            harmless(panel.name())
        );
        let chips = 0..wiring.chips.len();
        let lone = wiring.leds.iter().filter(|led| !led.role.is_in_display());
        let leds = lone
            .filter_map(|led| Some((led, led.cell()?)))
            .flat_map(|(led, cell)| {
                let (name, (address, mask)) = (names.unique("led", &led.id), ram_bit(wiring, cell));
                [
                    constant(&name, "address", Value::Address(address)),
                    constant(&name, "mask", Value::Bits(mask)),
                ]
            });
        let leds = leds.collect();
        let keys = wiring.inputs.iter().flat_map(|input| match input.target {
            Target::Chip { chip, contact } => {
                key_constants(wiring, chip, contact, &names.unique("key", &input.id))
            }
            Target::Host(_) | Target::Unwired(_) => Vec::new(),
        });
        let keys = keys.collect();
        let mut constants = vec![
            (
                "Chips. `ram` is an image of the display RAM, one chip after another.",
                chip_constants(wiring, &mut names),
            ),
            ("LEDs: ram[ADDRESS] |= MASK lights one.", leds),
            (
                "Keys and pads: one is down when the byte read equals CODE, or when answer[BYTE] has MASK.",
                keys,
            ),
            (host::HEADING, host::constants(wiring, &mut names)),
        ];
        constants.retain(|group| !group.1.is_empty());
        let displays = wiring.displays.iter().map(|display| {
            let starts_well = identifier(&display.id).starts_with(char::is_alphabetic);
            digits(
                wiring,
                display,
                names.unique(if starts_well { "" } else { "display" }, &display.id),
            )
        });
        let displays = displays.collect();
        let matrices = wiring.matrices.iter().map(|matrix| {
            let starts_well = identifier(&matrix.id).starts_with(char::is_alphabetic);
            let name = names.unique(if starts_well { "" } else { "matrix" }, &matrix.id);
            dots(wiring, matrix, name)
        });
        let matrices = matrices.collect();
        Self {
            notes: std::iter::once(title)
                .chain(chips.map(|chip| chip_note(wiring, chip)))
                .chain(wiring.controls.iter().map(control_note))
                .chain(unwired_note(panel))
                .chain(names.note())
                .collect(),
            constants,
            displays,
            matrices,
        }
    }
}

fn control_note(control: &Control) -> String {
    let how = match &control.kind {
        ControlKind::Knob { detents } => format!(
            "{detents} detents in a turn. Clockwise, A closes, B closes, A opens and B opens."
        ),
        ControlKind::Selector { labels, open, .. } => {
            let positions = (labels.iter().zip(1..)).map(|(label, position)| {
                let contact = if *open == Some(position) {
                    " (all open)"
                } else {
                    ""
                };
                format!("\n  {position} {}{contact}", harmless(label))
                    .trim_end()
                    .to_owned()
            });
            "the key of the chosen position stays down.".to_owned()
                + String::from_iter(positions).as_str()
        }
        ControlKind::Slider => format!("{} pads, from 0 to 1.", control.inputs.len()),
        ControlKind::Switch { .. } => "its key stays down while it is on.".to_owned(),
        ControlKind::Sensor { curve, .. } => {
            let points = curve.points().iter();
            let points = points.map(|(value, volts)| format!("\n  {value} gives {volts} V"));
            "straight lines join these points.".to_owned() + String::from_iter(points).as_str()
        }
    };
    format!("{} {}: {how}", control.kind.name(), harmless(&control.id))
}

fn unwired_note(panel: &Panel) -> Option<String> {
    let ids = panel.wiring.unwired_ids(&panel.spec);
    (!ids.is_empty()).then(|| {
        format!(
            "Not wired, so of no use here: {}.",
            harmless(&ids.join(", "))
        )
    })
}

fn ram_start(wiring: &Wiring, chip: usize) -> usize {
    wiring.chips[..chip]
        .iter()
        .map(|chip| chip.model.ram_len())
        .sum()
}

fn ram_bit(wiring: &Wiring, cell: Cell) -> (usize, u8) {
    let (address, mask) = wiring.chips[cell.chip].model.ram_bit(cell.grid, cell.bit);
    (ram_start(wiring, cell.chip) + address, mask)
}

/// The 7-bit address of a chip whose pins choose it.
fn i2c_address(chip: &ChipInstance) -> Option<u8> {
    let address = chip.model.address_choices().and(chip.protocol().address);
    address.map(|address| address.value >> 1)
}

fn chip_note(wiring: &Wiring, chip: usize) -> String {
    let (instance, text) = (&wiring.chips[chip], driver::as_text);
    let (id, model, state) = (harmless(&instance.id), instance.model, &instance.power_on());
    let mut set_up = driver::plain_segments(state);
    set_up.extend(driver::mode(state, wiring.start_mode(chip)));
    let place = match (instance.fed_by(), i2c_address(instance)) {
        (Some(source), _) => format!(", after {} in a chain", harmless(&wiring.chips[source].id)),
        (None, Some(address)) => format!(", at I2C address 0x{address:02X}"),
        (None, None) => String::new(),
    };
    let set_up = match text(set_up) {
        none if none.is_empty() => none,
        frames => format!("\n  Set it up with {frames}"),
    };
    let write = text(driver::write(state, 0, &[0x3F, 0x06]));
    let on = text(driver::control(state, true, model.level(8), false));
    format!(
        "{id}: {}{place}.{set_up}\n  Write 0x3F and 0x06 at address 0 with {write}\n  Turn it on with {on}",
        model.title
    )
}

fn chip_constants(wiring: &Wiring, names: &mut Names) -> Vec<Constant> {
    let count = wiring.chips.len();
    let mut constants = vec![constant(
        "ram",
        "size",
        Value::Count(ram_start(wiring, count)),
    )];
    for (index, chip) in wiring.chips.iter().enumerate() {
        let name = if count > 1 {
            names.unique("chip", &chip.id)
        } else {
            String::new()
        };
        let mut add = |what, value| constants.push(constant(&name, what, value));
        if count > 1 {
            add("ram start", Value::Count(ram_start(wiring, index)));
            add("ram size", Value::Count(chip.model.ram_len()));
        }
        if let Some(address) = i2c_address(chip) {
            add("i2c address", Value::Bits(address));
        }
        let Placement {
            chain_position,
            chips_after,
            ..
        } = chip.placement();
        if chain_position + chips_after > 0 {
            add("chain position", Value::Count(chain_position));
            add(
                "chain length",
                Value::Count(chain_position + 1 + chips_after),
            );
        }
        let grids = chip.model.modes[usize::from(wiring.start_mode(index))].grids;
        add("grids", Value::Count(grids.into()));
        if wiring.pad_channels(index) != 0 {
            add("touch channels", Value::Bits(wiring.pad_channels(index)));
        }
    }
    constants
}

/// How a read reports a key.
pub enum Reading {
    Code(u8),
    Bit { byte: usize, mask: u8 },
}

pub fn reading(wiring: &Wiring, chip: usize, contact: Contact) -> Reading {
    let model = wiring.chips[chip].model;
    let bytes = model.key_code(contact, wiring.pad_channels(chip));
    let byte = bytes.iter().position(|&byte| byte != 0).unwrap_or(0);
    if model.has_key_codes() {
        Reading::Code(bytes[0])
    } else {
        let mask = bytes[byte];
        Reading::Bit { byte, mask }
    }
}

fn key_constants(wiring: &Wiring, chip: usize, contact: Contact, name: &str) -> Vec<Constant> {
    let mut constants = match reading(wiring, chip, contact) {
        Reading::Code(code) => vec![constant(name, "code", Value::Bits(code))],
        Reading::Bit { byte, mask } => {
            vec![
                constant(name, "byte", Value::Count(byte)),
                constant(name, "mask", Value::Bits(mask)),
            ]
        }
    };
    if wiring.chips.len() > 1 {
        constants.push(constant(name, "chip", Value::Count(chip)));
    }
    constants
}

/// The address and mask of an LED, or zeros if no chip has it.
fn place(wiring: &Wiring, led: Option<usize>) -> (usize, u8) {
    let cell = led.and_then(|led| wiring.leds[led].cell());
    cell.map_or((0, 0), |cell| ram_bit(wiring, cell))
}

fn dots(wiring: &Wiring, matrix: &Matrix, name: String) -> Dots {
    let row = |row: usize| {
        (matrix.columns.iter())
            .map(|leds| place(wiring, leds[row]))
            .collect()
    };
    let rows = (0..matrix.rows()).map(row).collect();
    Dots { name, rows }
}

fn digits(wiring: &Wiring, display: &Display, name: String) -> Digits {
    let (digit_font, point) = (display.font, display.font.segments());
    let (layout, masks) = by_grids(wiring, display).unwrap_or_else(|| {
        let places = |leds: &Vec<_>| leds.iter().map(|&led| place(wiring, led)).collect();
        let masks = (0..=point).map(|segment| 1 << segment).collect();
        (
            Layout::Scattered(display.digits.iter().map(places).collect()),
            masks,
        )
    });
    let pattern = |character| {
        let plain = digit_font.pattern(if character == DEGREE_SUBSTITUTE {
            '°'
        } else {
            character
        });
        let lit = (0..=point).filter(|segment| plain.unwrap_or(0) >> segment & 1 == 1);
        lit.fold(0, |pattern, segment| pattern | masks[segment])
    };
    let font = (char::from(FIRST_CHARACTER)..='~').map(pattern).collect();
    Digits {
        name,
        font,
        point: masks[point],
        digit_font,
        layout,
    }
}

/// The layout and each segment's bit, if every digit has a grid of its own and the same bits.
fn by_grids(wiring: &Wiring, display: &Display) -> Option<(Layout, Vec<u16>)> {
    let cell = |led: &Option<usize>| wiring.leds[(*led)?].cell();
    let digits = display
        .digits
        .iter()
        .map(|leds| Vec::from_iter(leds.iter().map(cell)));
    let digits = Vec::from_iter(digits);
    let mut cells = digits.iter().flatten().flatten();
    if cells.any(|cell| u32::from(cell.bit) >= u16::BITS) {
        return None;
    }
    let masks_of = |digit: &[Option<Cell>]| {
        Vec::from_iter(
            digit
                .iter()
                .map(|cell| cell.map_or(0, |cell| 1u16 << cell.bit)),
        )
    };
    let masks = masks_of(digits.first()?);
    let address = |digit: &Vec<Option<Cell>>| {
        let first = *digit.iter().flatten().next()?;
        let on_one_grid = digit
            .iter()
            .flatten()
            .all(|cell| (cell.chip, cell.grid) == (first.chip, first.grid));
        (on_one_grid && masks_of(digit) == masks)
            .then(|| ram_bit(wiring, Cell { bit: 0, ..first }).0)
    };
    let addresses = digits.iter().map(address).collect::<Option<_>>()?;
    let mask = masks.iter().fold(0, |all, mask| all | mask);
    Some((Layout::Grids { addresses, mask }, masks))
}
