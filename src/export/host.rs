//! The constants for the host's own pins.

use super::names::{Constant, Names, Value, constant};
use crate::bus::Line;
use crate::mcu::Pin;
use crate::panel::Wiring;
use crate::panel::wiring::{LedPins, Rail, Target};

pub const HEADING: &str =
    "Host pins, by their Arduino numbers. A part is lit or pressed while its PIN is at its LEVEL.";

pub fn constants(wiring: &Wiring, names: &mut Names) -> Vec<Constant> {
    let number = |pin: Pin| {
        let before = wiring.host.mcu.pins().take_while(|&other| other != pin);
        Value::Small(before.count() as u8)
    };
    let active = |name: &str, pin, is_high: bool| {
        [
            constant(name, "pin", number(pin)),
            constant(name, "level", Value::Small(is_high.into())),
        ]
    };
    let mut constants = Vec::new();
    for (chip, line, pin) in bus_lines(wiring) {
        let name = names.unique("pin", &(wiring.prefix(chip) + line.name()));
        constants.push(constant(&name, "", number(pin)));
    }
    for led in &wiring.leds {
        let LedPins::Host(pins) = led.pins else {
            continue;
        };
        let name = names.unique("led", &led.id);
        match (pins.anode, pins.cathode) {
            (Some(anode), Some(cathode)) => constants.extend([
                constant(&name, "anode", number(anode)),
                constant(&name, "cathode", number(cathode)),
            ]),
            (anode, _) => constants.extend(
                pins.pins()
                    .flat_map(|pin| active(&name, pin, anode.is_some())),
            ),
        }
    }
    for key in &wiring.inputs {
        if let Target::Host(contact) = key.target {
            let name = names.unique("key", &key.id);
            constants.extend(active(&name, contact.pin, contact.rail == Rail::Vcc));
        }
    }
    for sensor in &wiring.controls {
        if let Some(pin) = sensor.pin {
            let name = names.unique("sensor", &sensor.id);
            constants.push(constant(&name, "pin", number(pin)));
            let channel = wiring.host.mcu.analog_channel(pin);
            constants.extend(channel.map(|adc| constant(&name, "channel", Value::Small(adc))));
        }
    }
    for buzzer in &wiring.buzzers {
        if let Some(pin) = buzzer.host_pin {
            constants.push(constant(
                &names.unique("buzzer", &buzzer.id),
                "pin",
                number(pin),
            ));
        }
    }
    constants
}

/// Each line of each chip that the panel gives a pin.
pub fn bus_lines(wiring: &Wiring) -> impl Iterator<Item = (usize, Line, Pin)> {
    (wiring.host.bus_pins.iter().enumerate()).flat_map(|(chip, &pins)| {
        let lines = Line::ALL.into_iter().zip(pins);
        lines.filter_map(move |(line, pin)| Some((chip, line, pin?)))
    })
}
