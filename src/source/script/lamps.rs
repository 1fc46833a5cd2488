//! What a script wants lit: text, bars and blinking, as LEDs.

use std::collections::{BTreeMap, BTreeSet};

use crate::chip::font;
use crate::panel::schema::{Part, Shape};
use crate::panel::wiring::{Cell, Display, SEGMENT_NAMES};
use crate::panel::{Panel, Wiring};
use crate::time::Time;
use crate::words::{did_you_mean, excerpt};

pub type Levels = Vec<(Cell, bool)>;

struct Blink {
    cells: Vec<Cell>,
    since: Time,
    half_period: Time,
}

impl Blink {
    fn halves(&self, now: Time) -> u64 {
        (now - self.since).as_ns() / self.half_period.as_ns()
    }
}

#[derive(Default)]
pub struct Lamps {
    wanted: BTreeMap<Cell, bool>,
    blinks: BTreeMap<String, Blink>,
    /// Colons that text has lit, and that other text may therefore put out.
    colons: BTreeSet<Cell>,
}

impl Lamps {
    /// Notes these levels, and gives what to send for them now.
    pub fn set(&mut self, levels: Levels, now: Time) -> Levels {
        self.wanted.extend(levels.iter().copied());
        self.levels(levels.into_iter().map(|it| it.0), now)
    }

    pub fn has(&self, cell: Cell) -> bool {
        self.wanted.contains_key(&cell)
    }

    fn levels(&self, cells: impl IntoIterator<Item = Cell>, now: Time) -> Levels {
        let level = |cell: Cell| {
            let wanted = self.wanted.get(&cell).is_some_and(|&on| on);
            let mut blinks = self.blinks.values().filter(|it| it.cells.contains(&cell));
            match blinks.next() {
                // Nobody blinks a single LED in order to see nothing.
                Some(blink) => blink.halves(now) % 2 == 0 && (wanted || blink.cells.len() == 1),
                None => wanted,
            }
        };
        cells.into_iter().map(|cell| (cell, level(cell))).collect()
    }

    /// Starts or, with no period, stops a blink. Asking again for the same one changes nothing.
    pub fn blink(&mut self, id: &str, cells: Vec<Cell>, period: Option<Time>, now: Time) -> Levels {
        let (id, halve) = (id.to_lowercase(), |it: Time| Time::from_ns(it.as_ns() / 2));
        match period.map(halve) {
            None => _ = self.blinks.remove(&id),
            Some(half)
                if self
                    .blinks
                    .get(&id)
                    .is_some_and(|it| it.half_period == half) => {}
            Some(half_period) => {
                let (cells, since) = (cells.clone(), now);
                self.blinks.insert(
                    id,
                    Blink {
                        cells,
                        since,
                        half_period,
                    },
                );
            }
        }
        self.levels(cells, now)
    }

    /// The first moment after `time` at which a blink turns.
    pub fn next_turn(&self, time: Time) -> Time {
        let turn = |it: &Blink| it.since + it.half_period.times(it.halves(time) + 1);
        self.blinks.values().map(turn).min().unwrap_or(Time::NEVER)
    }

    pub fn blinking(&self, now: Time) -> Levels {
        self.levels(self.blinks.values().flat_map(|it| it.cells.clone()), now)
    }

    /// An LED that the script sets by name is no longer the text's to put out.
    pub fn claim(&mut self, cells: &[Cell]) {
        self.colons.retain(|colon| !cells.contains(colon));
    }

    /// Text on a display, against its right edge.
    pub fn text(&mut self, panel: &Panel, id: &str, text: &str) -> Result<Levels, String> {
        let wiring = &panel.wiring;
        let display = &wiring.displays[wiring.display(id)?];
        let colon = colon_of(panel, display);
        let plain = text.replace(':', if colon.is_some() { "" } else { "." });
        let patterns = font::write(&plain).map_err(|character| {
            format!("Seven segments cannot show `{}`.", character.escape_debug())
        })?;
        let Some(spare) = display.digits.len().checked_sub(patterns.len()) else {
            let (text, needs, has) = (excerpt(text), patterns.len(), display.digits.len());
            return Err(format!(
                "\"{text}\" needs {needs} digits, and `{id}` has {has}."
            ));
        };
        let digits = display
            .digits
            .iter()
            .zip(std::iter::repeat_n(0, spare).chain(patterns));
        let mut levels: Levels = digits
            .flat_map(|(leds, it)| digit(wiring, leds, it))
            .collect();
        if let Some(colon) = colon {
            if text.contains(':') {
                self.colons.insert(colon);
                levels.push((colon, true));
            } else if self.colons.remove(&colon) {
                levels.push((colon, false));
            }
        }
        Ok(levels)
    }
}

fn digit(wiring: &Wiring, leds: &[Option<usize>; 8], pattern: u8) -> Levels {
    let level = |(bit, led): (usize, &Option<usize>)| {
        led.map(|led| (wiring.leds[led].cell, pattern >> bit & 1 == 1))
    };
    leds.iter().enumerate().filter_map(level).collect()
}

/// The LED in the shape of a colon that sits among a display's digits.
fn colon_of(panel: &Panel, display: &Display) -> Option<Cell> {
    let (parts, wiring) = (&panel.spec.parts, &panel.wiring);
    let distance = |display: &Display, (x, y): (f32, f32)| match &parts[display.part] {
        Part::Digits(it) if it.at.0 <= x => (x - it.at.0) + 4.0 * (y - it.at.1).abs(),
        _ => f32::INFINITY,
    };
    let mut colons = wiring.leds.iter().filter_map(|led| match &parts[led.part] {
        Part::Led(it) if it.shape == Shape::Colon => Some((led.cell, it.at)),
        _ => None,
    });
    let is_nearest = |at| {
        let own = distance(display, at);
        wiring
            .displays
            .iter()
            .all(|other| own <= distance(other, at))
    };
    colons
        .find(|colon| is_nearest(colon.1))
        .map(|colon| colon.0)
}

/// The LED with this id, or all those of a display, a digit (`time.2`) or a bar.
pub fn group(wiring: &Wiring, id: &str) -> Result<Vec<Cell>, String> {
    let is_member = |name: &str| {
        let (head, rest) = name.split_at_checked(id.len()).unwrap_or_default();
        head.eq_ignore_ascii_case(id) && (rest.is_empty() || rest.starts_with('.'))
    };
    let members = wiring.leds.iter().filter(|led| is_member(&led.id));
    match members.map(|led| led.cell).collect::<Vec<_>>() {
        cells if cells.is_empty() || id.is_empty() => {
            let parts = wiring
                .leds
                .iter()
                .filter_map(|led| led.id.split('.').next());
            let (hint, id) = (did_you_mean(id, parts), excerpt(id));
            Err(format!("This panel has no LED `{id}`.{hint}"))
        }
        cells => Ok(cells),
    }
}

/// The first `count` LEDs of a bar.
pub fn bar(wiring: &Wiring, id: &str, count: i64) -> Result<Levels, String> {
    let leds = &wiring.leds[wiring.bars[wiring.bar(id)?].leds.clone()];
    Ok(leds
        .iter()
        .zip(0..)
        .map(|(led, at)| (led.cell, at < count))
        .collect())
}

/// One digit, counted from 1, with the segments that `names` lists.
pub fn segments(wiring: &Wiring, id: &str, position: i64, names: &str) -> Result<Levels, String> {
    let digits = &wiring.displays[wiring.display(id)?].digits;
    let index = usize::try_from(position)
        .ok()
        .and_then(|it| it.checked_sub(1));
    let leds = index.and_then(|index| digits.get(index));
    let leds = leds.ok_or_else(|| format!("`{id}` has digits 1 to {}.", digits.len()))?;
    let mut pattern = 0;
    for name in names.to_lowercase().chars() {
        let letter = SEGMENT_NAMES[..7]
            .iter()
            .position(|it| it.starts_with(name));
        let bit = letter.or((name == '.').then_some(7));
        pattern |= 1 << bit.ok_or("Segments are the letters a to g, and `.` for the point.")?;
    }
    Ok(digit(wiring, leds, pattern))
}
