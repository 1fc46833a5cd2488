//! Turns the pin names of a panel file into a [`Wiring`].

use super::{Bar, Buzzer, Cell, Display, Input, Led, Role, SEGMENT_NAMES, Socket, Wiring};
use crate::chip::{Pin, catalogue};
use crate::panel::schema::{self, Part, Pins, Spec};
use crate::words::did_you_mean;

/// Something wrong in the file.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    pub message: String,
}

pub fn resolve(spec: &Spec) -> Result<Wiring, Fault> {
    build(spec).map_err(|message| Fault { message })
}

fn build(spec: &Spec) -> Result<Wiring, String> {
    let mut wiring = Wiring::default();
    for chip in &spec.chips {
        let model = catalogue::find(&chip.model).ok_or_else(|| {
            let hint = did_you_mean(&chip.model, catalogue::names());
            format!("There is no chip `{}`.{hint}", chip.model)
        })?;
        wiring.chips.push(Socket {
            id: chip.id.clone(),
            model,
            isolation: chip.isolation,
        });
    }
    if wiring.chips.is_empty() {
        return Err("A panel needs a chip.".to_owned());
    }
    for (index, part) in spec.parts.iter().enumerate() {
        wiring.add(index, part)?;
    }
    Ok(wiring)
}

impl Wiring {
    fn add(&mut self, part: usize, spec: &Part) -> Result<(), String> {
        let id = spec.id().unwrap_or_default().to_owned();
        match spec {
            Part::Digits(digits) => self.add_digits(part, digits)?,
            Part::Led(led) => self.add_led(id, part, Role::Whole, &led.pins)?,
            Part::Bar(bar) => {
                let first = self.leds.len();
                for (step, pins) in bar.leds.iter().enumerate() {
                    self.add_led(format!("{id}.{}", step + 1), part, Role::Step(step), pins)?;
                }
                let leds = first..self.leds.len();
                self.bars.push(Bar { id, leds });
            }
            Part::Key(key) => {
                let ((chip, a), (_, b)) = (self.split(&key.pins.0)?, self.split(&key.pins.1)?);
                let contact = self.chips[chip].model.key_between(a, b);
                self.inputs.push(Input {
                    id,
                    part,
                    chip,
                    contact: contact.ok_or(format!("No key can join {a} and {b}."))?,
                    signal: 0,
                });
            }
            Part::Touch(touch) => {
                if let Some(pins) = &touch.backlight {
                    self.add_led(id.clone(), part, Role::Whole, pins)?;
                }
                let (chip, pin) = self.split(&touch.pin)?;
                let contact = self.chips[chip].model.contact(pin);
                self.inputs.push(Input {
                    id,
                    part,
                    chip,
                    contact: contact.ok_or(format!("{pin} is no touch input."))?,
                    signal: touch.signal,
                });
            }
            Part::Buzzer(buzzer) => {
                let pin = buzzer
                    .pin
                    .as_deref()
                    .map(|pin| self.split(pin))
                    .transpose()?;
                if let Some((chip, pin)) = pin
                    && self.chips[chip].model.roles(pin) != [Pin::Buzzer]
                {
                    return Err(format!("{pin} cannot drive a buzzer."));
                }
                let chip = pin.map(|(chip, _)| chip);
                self.buzzers.push(Buzzer { id, part, chip });
            }
            Part::Label(_) | Part::Window(_) | Part::Plate(_) => {}
        }
        Ok(())
    }

    fn add_digits(&mut self, part: usize, spec: &schema::Digits) -> Result<(), String> {
        let regular = spec.commons.iter().map(|common| {
            let segments = spec.segments.iter();
            segments.map(|pin| (common.clone(), pin.clone())).collect()
        });
        let mut digits = Vec::new();
        for (digit, pairs) in spec.wiring.iter().cloned().chain(regular).enumerate() {
            let mut leds = [None; 8];
            for (segment, pins) in pairs.iter().enumerate().take(8) {
                if pins.0 != "-" && pins.1 != "-" {
                    leds[segment] = Some(self.leds.len());
                    let id = format!("{}.{}.{}", spec.id, digit + 1, SEGMENT_NAMES[segment]);
                    self.add_led(id, part, Role::Segment { digit, segment }, pins)?;
                }
            }
            digits.push(leds);
        }
        let id = spec.id.clone();
        self.displays.push(Display { id, part, digits });
        Ok(())
    }

    fn add_led(&mut self, id: String, part: usize, role: Role, pins: &Pins) -> Result<(), String> {
        let ((chip, a), (_, b)) = (self.split(&pins.0)?, self.split(&pins.1)?);
        let found = self.chips[chip].model.led_between(a, b);
        let (grid, bit) = found.ok_or(format!("No LED can sit between {a} and {b}."))?;
        let cell = Cell { chip, grid, bit };
        self.leds.push(Led {
            id,
            part,
            role,
            cell,
        });
        Ok(())
    }

    fn split<'a>(&self, pin: &'a str) -> Result<(usize, &'a str), String> {
        match pin.split_once('.') {
            Some((chip, pin)) => Ok((self.chip(chip)?, pin)),
            None => Ok((0, pin)),
        }
    }
}
