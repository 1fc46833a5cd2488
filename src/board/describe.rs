//! One description of an event, for the traffic table, the waveform view and `decode`.

use super::api::pattern;
use super::{Board, Event, Target};
use crate::bus::Transaction;
use crate::chip::{Meaning, font};

impl Board {
    /// What an event meant, such as `write GRID1-4 "12.34"`. It uses the board only for its panel
    /// and its chips' settings, so any board of the same run will do.
    pub(crate) fn describe(&self, event: &Event, meaning: Meaning) -> String {
        let wiring = &self.panel.wiring;
        match event {
            Event::Transaction(transaction) => {
                let words = meaning.words(self.chips[transaction.chip].model(), transaction);
                let detail = match meaning {
                    Meaning::ReadKeys => self.keys_read(transaction),
                    _ => self.text_written(transaction, meaning),
                };
                words + detail.as_deref().unwrap_or_default()
            }
            Event::Press { target, .. } => format!("press {}", target.name(wiring)),
            Event::Release(target) => format!("release {}", target.name(wiring)),
            Event::Beep(length) => format!("beep {length}"),
            Event::Power(_) => "power cycle".to_owned(),
            Event::AssumeOn => "assumed to be set up and on".to_owned(),
            Event::Log(text) | Event::Notice(_, text) => text.clone(),
        }
    }

    fn keys_read(&self, transaction: &Transaction) -> Option<String> {
        let (chip, reads) = (transaction.chip, Vec::from_iter(transaction.reads()));
        let contacts = self.chips[chip].contacts_in(&reads).into_iter();
        let name = |contact| Target { chip, contact }.name(&self.panel.wiring);
        match Vec::from_iter(contacts.map(name)).join(", ") {
            _ if reads.is_empty() => None,
            names if names.is_empty() => Some(": none".to_owned()),
            names => Some(format!(": {names}")),
        }
    }

    /// The digits that a write holds whole, in the order in which they stand on the panel.
    fn text_written(&self, transaction: &Transaction, meaning: Meaning) -> Option<String> {
        let (wiring, chip) = (&self.panel.wiring, &self.chips[transaction.chip]);
        let addresses = meaning.addresses(chip.model(), transaction);
        let bytes: Vec<u8> = match meaning {
            Meaning::Write { fixed: true, .. } => Vec::from_iter(transaction.written().last()),
            Meaning::Write { skip, .. } => transaction.written().skip(skip.into()).collect(),
            Meaning::Word { value, .. } => vec![chip.decoded(addresses.start, value)],
            _ => return None,
        };
        let bit = |led: usize| {
            let cell = Some(wiring.leds[led].cell).filter(|it| it.chip == transaction.chip)?;
            let (address, mask) = chip.model().ram_bit(cell.grid, cell.bit);
            let byte = addresses
                .contains(&address)
                .then(|| address - addresses.start)?;
            Some(bytes.get(byte)? & mask != 0)
        };
        let mut texts = String::new();
        for display in &wiring.displays {
            let whole =
                |leds: &&[Option<usize>; 8]| leds.iter().flatten().all(|&it| bit(it).is_some());
            let digits = display.digits.iter().filter(whole);
            let text = font::read_all(digits.map(|it| pattern(it, |led| bit(led) == Some(true))));
            if !text.is_empty() {
                texts += &format!(" \"{text}\"");
            }
        }
        Some(texts)
    }
}
