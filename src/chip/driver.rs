//! The host's side of each command set: the bytes that do a thing. Scripts, saved logs and the
//! advice in diagnostics all come from here.

use super::touch::Config;
use super::{Chip, Family, Model, aip1648, max7219, tm1650};
use crate::bus::{Byte, Transaction};
use crate::time::Time;

pub use super::evidence::quote;

/// The bytes of one transaction, all written.
pub type Frame = Vec<u8>;

/// Frames as a line of bus text.
pub fn as_text(frames: impl IntoIterator<Item = Frame>) -> String {
    let text = |frame: Frame| Transaction::new(0, frame.into_iter().map(Byte::Write)).to_string();
    Vec::from_iter(frames.into_iter().map(text)).join(" ")
}

/// Chooses a mode by its index. `None` for a chip with only one.
pub fn mode(model: &Model, mode: u8) -> Option<Frame> {
    match model.family {
        _ if model.modes.len() == 1 => None,
        Family::Aip1648 => Some(vec![aip1648::WRITE, aip1648::MODE, mode]),
        Family::Max7219 => Some(vec![max7219::SCAN_LIMIT, mode]),
        _ => Some(vec![mode]),
    }
}

/// Switches the display. On the MAX7219 brightness is a register of its own.
pub fn display(model: &Model, on: bool, level: u8, seven_segment: bool) -> Frame {
    let on = u8::from(on);
    match model.family {
        Family::Tm16xx => vec![0x80 | on << 3 | level],
        Family::Aip1648 => vec![aip1648::WRITE, aip1648::DISPLAY, 0x80 | on << 3 | level],
        Family::Tm1650 => vec![
            tm1650::CONTROL,
            level << 4 | u8::from(seven_segment) << 3 | on,
        ],
        Family::Max7219 => vec![max7219::SHUTDOWN, on],
    }
}

/// Switches the display, sets its brightness field, and sleeps or wakes. A chip with no sleep is
/// switched off instead.
pub fn control(chip: &Chip, on: bool, level: u8, asleep: bool) -> Vec<Frame> {
    let (model, now) = (chip.model, chip.registers);
    let mut switch = display(model, on, level, now.seven_segment);
    match model.family {
        Family::Tm16xx => vec![display(model, on && !asleep, level, false)],
        Family::Max7219 => vec![
            vec![max7219::INTENSITY, level],
            display(model, on && !asleep, level, false),
        ],
        Family::Tm1650 => {
            switch[1] |= u8::from(asleep) << 2;
            vec![switch]
        }
        Family::Aip1648 if asleep == now.asleep => vec![switch],
        Family::Aip1648 => vec![switch, vec![aip1648::WRITE, aip1648::SLEEP, asleep.into()]],
    }
}

/// Writes RAM from an address on.
pub fn write(model: &Model, address: u8, data: &[u8]) -> Vec<Frame> {
    let each = |first: u8, stride: u8| {
        let registers = (address..).map(move |address| first + address * stride);
        let frames = registers
            .zip(data)
            .map(|(register, &it)| vec![register, it]);
        frames.collect()
    };
    match model.family {
        Family::Tm16xx => vec![vec![0x40], [&[0xC0 + address], data].concat()],
        Family::Aip1648 => vec![[&[aip1648::WRITE, aip1648::RAM + address], data].concat()],
        Family::Tm1650 => each(tm1650::FIRST_DIGIT, 2),
        Family::Max7219 => each(1, 1),
    }
}

pub fn configure_touch(config: Config) -> Frame {
    let head = [aip1648::WRITE, aip1648::TOUCH_CONFIG];
    head.into_iter().chain(config.to_bytes()).collect()
}

/// Turns off Code B and the lamp test, which only the MAX7219 has.
pub fn plain_segments(model: &Model) -> Vec<Frame> {
    match model.family {
        Family::Max7219 => vec![vec![max7219::DECODE, 0], vec![max7219::LAMP_TEST, 0]],
        _ => Vec::new(),
    }
}

/// Sounds BZ for at least `length`, as far as the register reaches.
pub fn beep(length: Time) -> Frame {
    let steps = length.as_ns().div_ceil(aip1648::BUZZER_STEP.as_ns());
    vec![aip1648::WRITE, aip1648::BUZZER, steps.min(255) as u8]
}

/// The transactions that read every key or pad. Empty for a chip with none.
pub fn read_keys(chip: &Chip) -> Vec<Vec<Byte>> {
    let read = |command| {
        let answers = chip.key_bytes().into_iter().map(|_| Byte::Read(0xFF));
        std::iter::once(Byte::Write(command))
            .chain(answers)
            .collect()
    };
    let select = [aip1648::WRITE, aip1648::PADS].map(Byte::Write);
    match chip.model.family {
        Family::Aip1648 => vec![select.to_vec(), read(aip1648::READ)],
        _ if chip.model.keys.is_none() => Vec::new(),
        Family::Tm1650 => vec![read(tm1650::READ_KEYS)],
        _ => vec![read(0x42)],
    }
}

/// The earliest time at which the chip will take a write, or a key read.
pub fn ready_at(chip: &Chip, for_read: bool) -> Time {
    let gap = if for_read {
        chip.gaps.read
    } else {
        chip.gaps.write
    };
    let reset = chip
        .powered_at
        .filter(|_| chip.model.family == Family::Tm1650);
    let ends = [
        gap.map(aip1648::Gap::end),
        reset.map(|at| at + tm1650::RESET_TIME),
    ];
    ends.into_iter().flatten().max().unwrap_or_default()
}

/// The transactions that bring a chip from power-on to this one's RAM and settings.
pub fn restore(chip: &Chip) -> Vec<Frame> {
    let (model, it) = (chip.model, chip.registers);
    let mut frames = Vec::from_iter(mode(model, it.mode));
    for (address, value) in (0..).zip(chip.ram()) {
        frames.extend(value.iter().flat_map(|&it| write(model, address, &[it])));
    }
    frames.extend(chip.touch.config().copied().map(configure_touch));
    let mut fresh = Chip::new(model);
    fresh.registers.seven_segment = it.seven_segment;
    frames.extend(control(&fresh, it.on, it.level, it.asleep));
    match model.family {
        Family::Tm16xx => frames.extend([
            vec![0x40 | u8::from(it.fixed_address) << 2 | u8::from(it.reading) << 1],
            vec![0xC0 | it.address.min(0x0F)],
        ]),
        Family::Aip1648 if aip1648::is_register(it.address) => {
            frames.extend((it.address == aip1648::PADS).then(|| vec![aip1648::WRITE, it.address]));
        }
        Family::Max7219 => frames.extend([
            vec![max7219::DECODE, it.decode],
            vec![max7219::LAMP_TEST, it.lamp_test.into()],
        ]),
        _ => {}
    }
    frames
}
