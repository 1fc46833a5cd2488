//! The parts on the host's own pins.

mod meter;

use std::collections::BTreeMap;

pub use meter::PinMeter;

use super::Board;
use super::port::Drive;
use crate::mcu::{Pin, PinSet};
use crate::panel::Wiring;
use crate::panel::wiring::{HostContact, HostLed, Rail};

/// Of a buzzer that is simply switched on: where appliances' piezo discs resonate.
const OWN_PITCH_HZ: u32 = 2700;
const HIGHEST_HEARD_HZ: u32 = 20_000;

/// Where a pin begins to read high: half of the supply.
const LOGIC_THRESHOLD_VOLTS: f32 = 2.5;

/// What the host does to the parts on its pins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HostChange {
    /// A level that stays. A source whose pins may carry PWM or a tone uses a [`PinMeter`].
    Pin(Pin, Drive),
    Led(HostLed, Duty),
    Buzzer(Pin, Sound),
}

/// The share of the time for which an LED is on, in 255ths as `analogWrite` has it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Duty(pub u8);

impl Duty {
    pub const OFF: Self = Self(0);
    pub const FULL: Self = Self(u8::MAX);

    pub fn steady(is_on: bool) -> Self {
        if is_on { Self::FULL } else { Self::OFF }
    }

    pub fn share(self) -> f32 {
        f32::from(self.0) / f32::from(u8::MAX)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sound {
    #[default]
    Silent,
    /// At the buzzer's own pitch, or at one that has not been measured yet.
    Steady,
    Tone {
        hz: u32,
    },
}

impl Sound {
    pub fn steady(is_on: bool) -> Self {
        if is_on { Self::Steady } else { Self::Silent }
    }

    pub fn pitch_hz(self) -> Option<u32> {
        match self {
            Self::Tone { hz } => Some(hz),
            Self::Silent | Self::Steady => None,
        }
    }
}

/// The pins that the host drives low, and high.
#[derive(Clone, Copy, Debug, Default)]
struct Levels {
    low: PinSet,
    high: PinSet,
}

impl Levels {
    fn with(self, pin: Pin, drive: Drive) -> Self {
        let set = |pins: PinSet, wanted| {
            pins & !pin.mask() | if drive == wanted { pin.mask() } else { 0 }
        };
        Self {
            low: set(self.low, Drive::Low),
            high: set(self.high, Drive::High),
        }
    }

    fn is_high(self, pin: Pin) -> bool {
        self.high & pin.mask() != 0
    }

    fn driven(self, pin: Pin) -> Option<bool> {
        ((self.low | self.high) & pin.mask() != 0).then(|| self.is_high(pin))
    }
}

/// It is kept by pins, not by parts, so that it lasts through an edit of the panel.
#[derive(Clone, Debug, Default)]
pub(super) struct HostState {
    levels: Levels,
    duties: BTreeMap<HostLed, Duty>,
    sounds: BTreeMap<Pin, Sound>,
    closed: Vec<HostContact>,
}

impl HostState {
    pub fn apply(&mut self, change: HostChange, wiring: &Wiring) {
        match change {
            HostChange::Pin(pin, drive) => {
                self.levels = self.levels.with(pin, drive);
                let Levels { low, high } = self.levels;
                let leds = wiring.host_leds();
                for led in leds.filter(|led| led.pins().any(|own| own == pin)) {
                    self.duties.insert(led, Duty::steady(led.is_lit(low, high)));
                }
                self.sounds.insert(pin, Sound::steady(drive == Drive::High));
            }
            HostChange::Led(led, duty) => _ = self.duties.insert(led, duty),
            HostChange::Buzzer(pin, sound) => _ = self.sounds.insert(pin, sound),
        }
    }

    /// Forgets the parts that an edit has removed, since nothing will turn them off.
    pub fn keep_wired(&mut self, wiring: &Wiring) {
        (self.duties).retain(|&led, _| wiring.host_leds().any(|wired| wired == led));
        (self.closed).retain(|&contact| wiring.host_contacts().any(|wired| wired == contact));
        (self.sounds).retain(|&pin, _| wiring.host_buzzers().any(|wired| wired == pin));
    }

    pub fn set_closed(&mut self, contact: HostContact, is_closed: bool) {
        self.closed.retain(|&other| other != contact);
        self.closed.extend(is_closed.then_some(contact));
    }

    pub fn is_closed(&self, contact: HostContact) -> bool {
        self.closed.contains(&contact)
    }

    pub fn sound(&self, pin: Pin) -> Sound {
        self.sounds.get(&pin).copied().unwrap_or_default()
    }

    /// What would bring a new board to this state.
    pub fn changes(&self) -> impl Iterator<Item = HostChange> {
        let leds = self.duties.iter();
        let buzzers = self.sounds.iter();
        (leds.map(|(&led, &duty)| HostChange::Led(led, duty)))
            .chain(buzzers.map(|(&pin, &sound)| HostChange::Buzzer(pin, sound)))
    }
}

impl HostChange {
    /// Such as `host.D8: 2000 Hz`.
    pub fn describe(self, wiring: &Wiring) -> String {
        let state = match self {
            Self::Pin(_, Drive::Low) => "low".to_owned(),
            Self::Pin(_, Drive::High) => "high".to_owned(),
            Self::Pin(_, Drive::Released) => "released".to_owned(),
            Self::Led(_, Duty::OFF) => "LED off".to_owned(),
            Self::Led(_, Duty::FULL) => "LED on".to_owned(),
            Self::Led(_, Duty(duty)) => format!("LED at {duty}/255"),
            Self::Buzzer(_, Sound::Silent) => "buzzer off".to_owned(),
            Self::Buzzer(_, Sound::Steady) => "buzzer on".to_owned(),
            Self::Buzzer(_, Sound::Tone { hz }) => format!("buzzer at {hz} Hz"),
        };
        let pins = self.levels().into_iter();
        let pins = pins.map(|(pin, _)| wiring.full_host_pin_name(pin));
        format!("{}: {state}", Vec::from_iter(pins).join("/"))
    }

    /// The nearest that steady levels come to it. They have no duty and no pitch.
    pub fn levels(self) -> Vec<(Pin, Drive)> {
        let level = |is_high| if is_high { Drive::High } else { Drive::Low };
        match self {
            Self::Pin(pin, drive) => vec![(pin, drive)],
            Self::Buzzer(pin, sound) => vec![(pin, level(sound != Sound::Silent))],
            Self::Led(led, duty) => {
                let is_on = duty != Duty::OFF;
                let off_level = |pin| match led.anode.and(led.cathode) {
                    // The opposite levels would light an LED that is wired the other way round.
                    Some(_) => Drive::Released,
                    None => level(led.cathode == Some(pin)),
                };
                let drive = |pin| {
                    if is_on {
                        level(led.anode == Some(pin))
                    } else {
                        off_level(pin)
                    }
                };
                led.pins().map(|pin| (pin, drive(pin))).collect()
            }
        }
    }
}

impl Board {
    /// The host pins that the panel's keys, their resistors or its sensors hold low, and high.
    pub(crate) fn host_inputs(&self) -> (PinSet, PinSet) {
        let (mut low, mut high) = (0, 0);
        for contact in self.panel.wiring.host_contacts() {
            if self.host.is_closed(contact) == (contact.rail == Rail::Gnd) {
                low |= contact.pin.mask();
            } else {
                high |= contact.pin.mask();
            }
        }
        for (pin, volts) in self.sensor_volts() {
            if volts < LOGIC_THRESHOLD_VOLTS {
                low |= pin.mask();
            } else {
                high |= pin.mask();
            }
        }
        (low, high)
    }

    pub(crate) fn host_duty(&self, led: HostLed) -> Duty {
        self.host.duties.get(&led).copied().unwrap_or_default()
    }

    /// The level that the host reads on one of its pins. One that nothing drives reads high.
    pub(crate) fn read_host_pin(&self, pin: Pin) -> bool {
        let (low, _) = self.host_inputs();
        let is_pressed = self.host.closed.iter().any(|contact| contact.pin == pin);
        let driven = self.host.levels.driven(pin).filter(|_| !is_pressed);
        driven.unwrap_or(low & pin.mask() == 0)
    }

    /// The tone that the host is playing on a buzzer's pin.
    pub(crate) fn pitch_hz(&self, buzzer: usize) -> Option<u32> {
        let pin = self.panel.wiring.buzzers[buzzer].host_pin?;
        self.host.sound(pin).pitch_hz()
    }

    /// The pitch of the first buzzer that can be heard.
    pub(crate) fn audible_hz(&self) -> Option<u32> {
        let sounding = (0..self.panel.wiring.buzzers.len()).filter(|&it| self.is_sounding(it));
        let mut pitches = sounding.map(|buzzer| self.pitch_hz(buzzer).unwrap_or(OWN_PITCH_HZ));
        pitches.find(|&hz| hz <= HIGHEST_HEARD_HZ)
    }
}
