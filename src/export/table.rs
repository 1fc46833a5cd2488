//! The wiring as a table: a row for each LED, contact, pad, sensor and buzzer, and each line of the bus.

use super::facts::{Reading, reading};
use super::host::bus_lines;
use super::place::{self, Piece};
use crate::chip::{Contact, Pin};
use crate::panel::schema::{ControlKind, Part, Pins};
use crate::panel::wiring::{self, LedPins, Role, Target};
use crate::panel::{Panel, Wiring};
use crate::text::printable;

const COLUMNS: [&str; 11] = [
    "kind",
    "id",
    "label",
    "chip",
    "model",
    "pin_1",
    "pin_2",
    "ram_address",
    "read_byte",
    "mask",
    "key_code",
];

#[derive(Default)]
struct Row<'a> {
    kind: &'a str,
    id: &'a str,
    part: Option<usize>,
    piece: Piece,
    /// In the place of the part's own.
    label: Option<&'a str>,
    chip: Option<usize>,
    pins: [Option<Pin>; 2],
    /// The pins that are not a chip's.
    other_pins: [Option<String>; 2],
    address: Option<usize>,
    byte: Option<usize>,
    mask: Option<u8>,
    code: Option<u8>,
}

/// With a byte-order mark, without which Excel misreads labels that are not ASCII.
pub fn csv(panel: &Panel) -> String {
    let wiring = &panel.wiring;
    let leds = wiring.leds.iter().map(|led| Row {
        piece: Piece::Led(led.role),
        ..led_row(wiring, led)
    });
    let inputs = wiring.inputs.iter().enumerate().map(|(index, input)| {
        let row = input_row(wiring, input);
        match wiring.control_of(index) {
            Some(control) => contact_row(control, index, row),
            None => Row {
                piece: Piece::Key,
                ..row
            },
        }
    });
    let sensors = (wiring.controls.iter()).filter(|control| control.inputs.is_empty());
    let sensors = sensors.map(|sensor| {
        let pin = sensor.pin.map(|pin| wiring.full_host_pin_name(pin));
        let pins = (pin.unwrap_or_default(), String::new());
        host_row("sensor", &sensor.id, sensor.part, pins)
    });
    let buzzers = wiring.buzzers.iter().map(|buzzer| Row {
        kind: "buzzer",
        id: &buzzer.id,
        part: Some(buzzer.part),
        chip: buzzer.chip,
        pins: [Some(Pin::Buzzer), None],
        other_pins: [
            buzzer.host_pin.map(|pin| wiring.full_host_pin_name(pin)),
            None,
        ],
        ..Row::default()
    });
    let lines = bus_lines(wiring).map(|(chip, line, pin)| Row {
        kind: "bus",
        id: line.name(),
        chip: Some(chip),
        other_pins: [line.name().to_owned(), wiring.full_host_pin_name(pin)].map(Some),
        ..Row::default()
    });
    let rows = leds
        .chain(inputs)
        .chain(sensors)
        .chain(buzzers)
        .chain(lines)
        .map(|row| row.cells(panel));
    let mut writer = csv::WriterBuilder::new()
        .terminator(csv::Terminator::CRLF)
        .from_writer(Vec::from("\u{FEFF}"));
    let titles = COLUMNS.into_iter().chain(place::COLUMNS).map(String::from);
    for row in std::iter::once(titles.collect()).chain(rows) {
        // Rows of one length cannot fail to go into memory.
        writer.write_record(row).ok();
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

fn led_row<'a>(wiring: &Wiring, led: &'a wiring::Led) -> Row<'a> {
    let LedPins::Chip(cell) = led.pins else {
        return host_row("led", &led.id, led.part, wiring.led_pins(led.pins));
    };
    let (address, mask) = wiring.chips[cell.chip].model.ram_bit(cell.grid, cell.bit);
    Row {
        kind: match led.role {
            Role::Segment { .. } => "segment",
            Role::Dot { .. } => "dot",
            Role::Whole | Role::Step(_) => "led",
        },
        id: &led.id,
        part: Some(led.part),
        chip: Some(cell.chip),
        pins: [Some(Pin::Grid(cell.grid)), Some(Pin::Segment(cell.bit))],
        address: Some(address),
        mask: Some(mask),
        ..Row::default()
    }
}

fn host_row<'a>(kind: &'a str, id: &'a str, part: usize, pins: Pins) -> Row<'a> {
    Row {
        kind,
        id,
        part: Some(part),
        other_pins: [Some(pins.0), Some(pins.1)],
        ..Row::default()
    }
}

fn input_row<'a>(wiring: &Wiring, key: &'a wiring::Input) -> Row<'a> {
    let (chip, contact) = match key.target {
        Target::Unwired(_) => return host_row("key", &key.id, key.part, Pins::default()),
        Target::Chip { chip, contact } => (chip, contact),
        Target::Host(contact) => {
            return host_row("key", &key.id, key.part, wiring.host_contact_pins(contact));
        }
    };
    let (kind, pins) = match contact {
        Contact::Key { input, scan } => ("key", [Some(Pin::Input(input)), Some(Pin::Scan(scan))]),
        Contact::Pad { channel } => ("pad", [Some(Pin::Pad(channel)), None]),
    };
    let row = Row {
        kind,
        id: &key.id,
        part: Some(key.part),
        chip: Some(chip),
        pins,
        ..Row::default()
    };
    match reading(wiring, chip, contact) {
        Reading::Code(code) => Row {
            code: Some(code),
            ..row
        },
        Reading::Bit { byte, mask } => Row {
            byte: Some(byte),
            mask: Some(mask),
            ..row
        },
    }
}

/// The row of one of a control's inputs, from the one that it would have as a key.
fn contact_row<'a>(control: &'a wiring::Control, input: usize, row: Row<'a>) -> Row<'a> {
    let (kind, label) = match &control.kind {
        ControlKind::Knob { .. } => ("knob", None),
        ControlKind::Selector { labels, .. } => {
            ("selector", labels.get(control.position_of(input) - 1))
        }
        ControlKind::Slider => ("slider", None),
        ControlKind::Switch { .. } => ("switch", None),
        ControlKind::Sensor { .. } => ("sensor", None),
    };
    let label = label.map(String::as_str).filter(|label| !label.is_empty());
    let piece = Piece::Contact(input - control.inputs.start);
    Row {
        kind,
        piece,
        label,
        ..row
    }
}

impl Row<'_> {
    fn cells(&self, panel: &Panel) -> Vec<String> {
        let chip = self.chip.map(|chip| &panel.wiring.chips[chip]);
        let [pin_1, pin_2] = self.pins.map(|pin| Some(chip?.model.pin_name(pin?)));
        let hex = |value: Option<usize>| value.map(|value| format!("0x{value:02X}"));
        let cells = [
            Some(self.kind.to_owned()),
            Some(as_text(self.id)),
            self.label
                .or_else(|| label(&panel.spec.parts[self.part?]))
                .map(as_text),
            chip.map(|chip| as_text(&chip.id)),
            chip.map(|chip| chip.model.title.to_owned()),
            pin_1.or(self.other_pins[0].clone()),
            pin_2.or(self.other_pins[1].clone()),
            hex(self.address),
            self.byte.map(|value| value.to_string()),
            hex(self.mask.map(usize::from)),
            hex(self.code.map(usize::from)),
        ];
        let place = (self.part).map(|part| place::cells(&panel.spec.parts[part], self.piece));
        let wiring = cells.into_iter().map(Option::unwrap_or_default);
        wiring.chain(place.unwrap_or_default()).collect()
    }
}

fn label(part: &Part) -> Option<&str> {
    let label = Some(part.label()).filter(|label| !label.is_empty());
    label.or(part.icon())
}

/// An apostrophe before whatever a spreadsheet would take for a formula, a number or a date.
fn as_text(text: &str) -> String {
    const MONTHS: [&str; 12] = [
        "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec",
    ];
    let (text, lower) = (printable(text), text.trim_end().to_lowercase());
    let is_date =
        MONTHS.iter().any(|month| lower.starts_with(month)) && lower.ends_with(char::is_numeric);
    let is_word =
        text.starts_with(char::is_alphabetic) && !["true", "false"].contains(&lower.as_str());
    if is_word && !is_date {
        text
    } else {
        format!("'{text}")
    }
}
