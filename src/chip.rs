//! The chips. [`common`] holds what they all have: RAM, keys and pads. Each [`family`] has its own
//! registers and commands, and [`catalogue`] has a row for each model.

pub mod catalogue;
mod checks;
mod common;
mod conditions;
mod datasheet;
pub mod driver;
pub mod electrical;
mod family;
mod inputs;
mod meaning;
mod misfits;
mod model;
mod recognition;
#[cfg(test)]
mod tests;

pub use common::keys::KeySet;
pub use common::{Placement, Settings, font, touch};
pub use conditions::{Conditions, Failure, Timing};
pub use datasheet::{Contact, Datasheet, Grids, Mode, Pin, Segments};
pub use meaning::Meaning;
pub use model::Model;
pub use recognition::{OtherChip, Recognised};

use smallvec::SmallVec;

use crate::bus::{Byte, Ending, Framing, Protocol, Transaction};
use crate::diagnostic::{Code, DiagnosticList, RunPosition};
use crate::time::Time;
use common::Common;
use common::keys::KeyBytes;
use family::{Family, Output, Request};
use misfits::Misfits;

/// One chip, at a moment. Time moves only when it is told to.
#[derive(Clone, Debug, PartialEq)]
pub struct Chip {
    model: &'static Model,
    common: Common,
    family: Family,
    misfits: Misfits,
    /// Follows from `common` and `family`. It is kept because the board asks for it very often.
    output: Output,
    is_assumed_on: bool,
}

impl Chip {
    /// Just powered: dark, with RAM undefined.
    pub fn new(model: &'static Model, placement: Placement) -> Self {
        let common = Common::new(&model.sheet, placement);
        Self {
            model,
            output: model.family.output(&common),
            common,
            family: model.family,
            misfits: Misfits::default(),
            is_assumed_on: false,
        }
    }

    pub fn with_conditions(mut self, conditions: Conditions) -> Self {
        self.common.conditions = conditions;
        self
    }

    /// Why it takes no traffic, if its circuit stops it.
    pub fn failure(&self) -> Option<Failure> {
        self.common.conditions.failure
    }

    /// The time in which every grid has its turn.
    pub fn display_cycle(&self) -> Time {
        let limit = self.common.time_limit(|figures| figures.display_cycle);
        limit.unwrap_or(self.model.display_cycle)
    }

    /// Fingers stay where they are.
    pub fn power_cycle(&mut self, at: Option<Time>) {
        self.common.power_cycle(at);
        (self.family, self.is_assumed_on) = (self.model.family, false);
        self.update_output();
    }

    /// Sets the chip up as firmware would have: on, at full brightness, with these pads enabled.
    pub fn assume_on(&mut self, mode: u8, pads: u8) {
        if self.failure().is_some() {
            return;
        }
        self.common.settings.mode = mode;
        self.family.assume_on(&mut self.common);
        self.common.set_display(true, self.model.level(8));
        if self.model.pads > 0 {
            let config = touch::Config::usual(pads);
            self.common.touch.configure(config, self.common.now);
        }
        self.is_assumed_on = true;
        self.update_output();
    }

    fn update_output(&mut self) {
        self.output = self.family.output(&self.common);
    }

    /// Carries out a transaction at the chip's present time, and fills in the answers to its reads.
    pub fn execute(
        &mut self,
        transaction: &mut Transaction,
        diagnostics: &mut DiagnosticList,
    ) -> Meaning {
        if let Some(failure) = self.failure() {
            let meaning = match failure {
                Failure::HeldInReset => Meaning::InReset,
                Failure::LowLogic => Meaning::BelowThreshold,
            };
            self.answer(transaction, &[], meaning);
            return meaning;
        }
        let mut bytes = SmallVec::<[u8; 24]>::new();
        bytes.extend(transaction.written());
        let protocol = &self.common.protocol;
        let is_ours = bytes.first().is_none_or(|&byte| protocol.answers_to(byte));
        // The first chip of a chain checks the traffic for all of them.
        if self.common.placement.chain_position == 0 {
            self.count_transaction(transaction, &bytes, diagnostics.place);
            if is_ours {
                self.check_wire(transaction, diagnostics);
            }
        }
        self.family.see_transaction(transaction);
        let mut request = Request {
            transaction,
            bytes: &bytes,
            diagnostics,
            answer: KeyBytes::new(),
        };
        let mut meaning = if is_ours {
            self.family.execute(&mut self.common, &mut request)
        } else {
            Meaning::OtherDevice
        };
        let answer = request.answer;
        if let Meaning::Display {
            on: false, level, ..
        } = meaning
        {
            (self.common.counts).left_off(&bytes, level, diagnostics.place);
        }
        self.answer(transaction, &answer, meaning);
        if transaction.ending == Ending::Timeout && self.common.protocol.timeout.is_some() {
            self.family.time_out(&mut self.common, diagnostics);
            meaning = Meaning::TimedOut;
        }
        self.update_output();
        meaning
    }

    /// Where the chip has nothing to say, the pull-up reads as 0xFF.
    fn answer(&mut self, transaction: &mut Transaction, answer: &[u8], meaning: Meaning) {
        let reads = transaction.bytes.iter_mut().filter(|byte| byte.is_read());
        let mut recorded = KeyBytes::new();
        for (index, byte) in reads.enumerate() {
            match *byte {
                Byte::Recorded(value) => recorded.extend(answer.get(index).map(|_| value)),
                Byte::Read(_) | Byte::Write(_) => {
                    *byte = Byte::Read(answer.get(index).copied().unwrap_or(0xFF));
                }
            }
        }
        if meaning == Meaning::ReadKeys && !recorded.is_empty() {
            self.common.recorded = self.family.decode_keys(&self.common, &recorded);
        }
    }

    fn check_wire(&self, transaction: &Transaction, diagnostics: &mut DiagnosticList) {
        let (title, protocol) = (self.model.title, &self.common.protocol);
        for fault in &transaction.faults {
            // The edge is this long before the transaction's end, whatever clock the sender has.
            let mut place = diagnostics.place;
            place.time = place.time - (transaction.end - fault.at);
            place.site = fault.site;
            let message = || fault.message(title, &protocol.minimums);
            diagnostics.raise_at(place, fault.rule.code(), message);
        }
        let (spare, whole) = (transaction.spare.count, transaction.bytes.len());
        if spare >= 2 {
            diagnostics.raise(Code::PartialByte, || {
                let effect = self.family.partial_byte_effect();
                let cause = match protocol.framing {
                    Framing::Strobe => "keep STB low until the last is out",
                    Framing::TwoWire | Framing::TwoWireNoAck => {
                        "move DIO only while CLK is low: any other change is a START or a STOP"
                    }
                };
                format!(
                    "A transaction ended {spare} clocks into byte {}. The chip {effect}. Send \
                     eight bits a byte, and {cause}.",
                    whole + 1
                )
            });
        }
    }

    /// What the next chip of a chain receives while this one receives `transaction`. Ask before
    /// [`Chip::execute`].
    pub fn passed_on(&self, transaction: &Transaction) -> Transaction {
        self.family.passed_on(transaction)
    }

    /// The next moment at which the chip changes by itself, apart from blinking.
    pub fn next_change(&self) -> Time {
        let inputs = self.next_key_change().min(self.common.touch.next_change());
        inputs.min(self.family.next_change(&self.common))
    }

    /// The first moment after `time` at which a blinking display goes dark or comes back.
    pub fn next_blink(&self, time: Time) -> Time {
        let blink = self.output.blink;
        blink.map_or(Time::NEVER, |blink| blink.next_change(time))
    }

    /// Moves on to `now`, which must not be past [`Chip::next_change`].
    pub fn advance(&mut self, now: Time) {
        self.common.now = now;
        self.scan_keys();
        self.common.touch.scan(now);
        self.family.advance(&self.common);
    }

    pub fn model(&self) -> &'static Model {
        self.model
    }

    pub fn placement(&self) -> Placement {
        self.common.placement
    }

    /// The model's, with this chip's own address.
    pub fn protocol(&self) -> &Protocol {
        &self.common.protocol
    }

    /// Whether RAM that was never written was probably written before the recording began.
    pub fn is_assumed_on(&self) -> bool {
        self.is_assumed_on
    }

    /// In address order. `None` where never written.
    pub fn ram(&self) -> &[Option<u8>] {
        self.common.ram.bytes()
    }

    /// The transaction that last wrote an address.
    pub fn written_at(&self, address: usize) -> Option<RunPosition> {
        self.common.ram.written_at(address)
    }

    /// As the host last wrote them. A lamp test does not change them.
    pub fn settings(&self) -> &Settings {
        &self.common.settings
    }

    /// The name and value of each register that only this family has.
    pub fn describe_registers(&self) -> Vec<(&'static str, String)> {
        self.family.describe_registers(&self.common)
    }

    /// A blinking display is on in both halves of its period.
    pub fn is_on(&self) -> bool {
        self.output.is_on
    }

    /// Whether every LED is lit, whatever RAM holds.
    pub fn is_lamp_test(&self) -> bool {
        self.output.is_lamp_test
    }

    pub fn is_buzzing(&self) -> bool {
        self.family.is_buzzing(self.common.now)
    }

    pub fn mode(&self) -> Mode {
        self.output.mode
    }

    /// The PWM setting as a fraction, whether the display is on or off.
    pub fn duty_fraction(&self) -> (u8, u8) {
        self.output.duty
    }

    pub fn duty(&self) -> f64 {
        let (on, of) = self.duty_fraction();
        f64::from(on) / f64::from(of)
    }

    /// What RAM asks of each grid, before the mode and the display switch apply. `undefined` gives
    /// the byte at an address that was never written.
    pub fn patterns(&self, undefined: impl Fn(usize) -> u8) -> Grids {
        let mut grids = Grids::default();
        let size = usize::from(self.model.bytes_per_grid);
        if size == 1 && !self.output.uses_font {
            for (address, (grid, byte)) in grids.iter_mut().zip(self.ram()).enumerate() {
                *grid = byte.unwrap_or_else(|| undefined(address)).into();
            }
            return grids;
        }
        for (grid, bytes) in self.ram().chunks(size).enumerate() {
            for (index, byte) in bytes.iter().enumerate() {
                let address = grid * size + index;
                let byte = match byte.unwrap_or_else(|| undefined(address)) {
                    0 if byte.is_none() => 0,
                    value => self.decoded(address, value),
                };
                grids[grid] |= Segments::from(byte) << (index * 8);
            }
        }
        grids
    }

    /// The segments that a value at an address stands for: itself, unless the chip has a font.
    pub fn decoded(&self, address: usize, value: u8) -> u8 {
        if self.output.uses_font {
            self.family.decode_digit(address, value)
        } else {
            value
        }
    }

    /// How RAM reaches the LED pins now.
    pub fn output(&self) -> Output {
        self.output
    }

    /// The segments that are driven during each grid's turn.
    pub fn outputs(&self, mut grids: Grids) -> Grids {
        let output = &self.output;
        let is_dark = |blink: family::Blink| blink.is_dark(self.common.now);
        let is_lit = output.is_on && !output.blink.is_some_and(is_dark);
        let scanned = if is_lit { output.mode.grids.into() } else { 0 };
        grids[scanned..].fill(0);
        for word in &mut grids[..scanned] {
            *word = (*word & !output.forced_off | output.forced_on) & output.mode.segments;
        }
        grids
    }
}
