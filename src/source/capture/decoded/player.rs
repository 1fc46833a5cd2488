//! Plays records on the chips that they suit.

use std::sync::Arc;

use super::Fit;
use super::record::{Boundary, Record};
use crate::board::Event;
use crate::bus::{Framing, Transaction};
use crate::chip::catalogue;
use crate::diagnostic::Code;
use crate::panel::Panel;
use crate::source::{Halt, Host, Remedy, Status};
use crate::time::Time;

/// So many records are collected before anything is chosen, and divided into transactions at once.
const BATCH: usize = 2048;
/// The last transactions of a batch may go on in the next, if their ends are guessed.
const HELD_BYTES: usize = 64;

const GUESSED_ENDS: &str = "The bytes are not divided into transactions, so their ends were guessed \
    from the commands. A wrong guess changes the display, and can raise diagnostics that are not the \
    firmware's fault. To be sure, put each transaction on a line, or decode with STB as the enable \
    line (sigrok-cli: `-A spi=mosi-transfer`).";

/// Where one of the file's decoders goes.
#[derive(Clone, Copy)]
struct Route {
    bus: usize,
    chip: usize,
    fit: Fit,
}

pub struct RecordPlayer {
    host: Arc<dyn Host>,
    name: String,
    is_live: bool,
    waiting: Vec<Record>,
    routes: Vec<Route>,
    /// A bit for each bus that has been given a chip, or has been found to have none.
    known_buses: u32,
}

impl RecordPlayer {
    pub fn new(host: &Arc<dyn Host>, name: &str, is_live: bool) -> Self {
        Self {
            host: host.clone(),
            name: name.to_owned(),
            is_live,
            waiting: Vec::new(),
            routes: Vec::new(),
            known_buses: 0,
        }
    }

    pub fn feed(&mut self, records: Vec<Record>) -> Result<(), Halt> {
        self.waiting.extend(records);
        let is_settled =
            self.known_buses != 0 && !self.routes.iter().any(|route| route.fit.is_split());
        if self.waiting.len() >= BATCH || is_settled || self.is_live {
            self.play(false)?;
        }
        Ok(())
    }

    /// Plays all that has come.
    pub fn flush(&mut self) -> Result<(), Halt> {
        self.play(true)
    }

    fn play(&mut self, is_all: bool) -> Result<(), Halt> {
        let (records, panel) = (std::mem::take(&mut self.waiting), self.host.panel());
        self.choose_routes(&records, &panel)?;
        // The place of each transaction among the records keeps the buses in order.
        let mut all: Vec<(usize, Transaction)> = Vec::new();
        for route in &self.routes {
            let places =
                Vec::from_iter((0..records.len()).filter(|&at| records[at].bus == route.bus));
            let own = Vec::from_iter(places.iter().map(|&at| records[at].clone()));
            let total: usize = own.iter().map(|record| record.bytes.len()).sum();
            let may_hold = route.fit.is_split() && !is_all;
            let (mut next, mut offset, mut played) = (0, 0, 0);
            for mut transaction in route.fit.transactions(&own) {
                if may_hold && offset == 0 && total - played <= HELD_BYTES {
                    break;
                }
                let place = places[next];
                played += transaction.bytes.len();
                offset += transaction.bytes.len();
                while let Some(record) = own.get(next).filter(|record| record.bytes.len() <= offset)
                {
                    (next, offset) = (next + 1, offset - record.bytes.len());
                }
                transaction.chip = addressed_chip(&panel, route.chip, &transaction);
                all.push((place, transaction));
            }
            self.waiting.extend_from_slice(&own[next..]);
        }
        all.sort_by_key(|(place, _)| *place);
        for (_, transaction) in all {
            if self.is_live {
                self.host.catch_up(Time::ZERO)?;
            } else {
                self.host.wait_until(transaction.end)?;
            }
            self.host.send(&mut Event::Transaction(transaction))?;
        }
        Ok(())
    }

    /// Gives each new bus the free chip that it suits best.
    fn choose_routes(&mut self, records: &[Record], panel: &Panel) -> Result<(), Halt> {
        let present = records
            .iter()
            .fold(0u32, |all, record| all | 1 << record.bus);
        let new_buses =
            Vec::from_iter((0..32).filter(|bus| (present & !self.known_buses) >> bus & 1 == 1));
        self.known_buses |= present;
        let records_of =
            |bus: usize| Vec::from_iter(records.iter().filter(|record| record.bus == bus).cloned());
        let mut choices = Vec::new();
        for &bus in &new_buses {
            let (own, chips) = (records_of(bus), panel.wiring.chips.iter().enumerate());
            for (chip, instance) in chips.filter(|(_, instance)| instance.fed_by().is_none()) {
                let fit =
                    Fit::for_chain(instance.model, instance.placement().chips_after + 1, &own);
                choices.push(Route { bus, chip, fit });
            }
        }
        // Among those that suit about as well, the order of the file and of the panel decides.
        choices.sort_by_key(|route| -(route.fit.sense * 4.0).round() as i32);
        for route in choices {
            if !(self.routes.iter()).any(|taken| taken.bus == route.bus || taken.chip == route.chip)
            {
                self.start(route, &records_of(route.bus), panel)?;
                self.routes.push(route);
            }
        }
        for bus in new_buses
            .into_iter()
            .filter(|&bus| self.routes.iter().all(|route| route.bus != bus))
        {
            self.say(&format!(
                "Its decoder number {} was not played: the panel has no chip left for it.",
                bus + 1
            ));
        }
        Ok(())
    }

    fn say(&self, text: &str) {
        (self.host).status(Status::Info(format!("{}: {text}", self.name)));
    }

    /// Says how the bus is read, or that it is not this chip's.
    fn start(&self, route: Route, records: &[Record], panel: &Panel) -> Result<(), Halt> {
        let chip = &panel.wiring.chips[route.chip];
        if route.fit.sense < 0.5 && self.routes.is_empty() {
            let fits = catalogue::MODELS
                .iter()
                .map(|model| (model, Fit::best(model, records)));
            let fitting = fits.filter(|(_, fit)| fit.sense > 0.9 && !fit.is_order_open);
            let other =
                fitting.min_by_key(|(_, fit)| (!fit.is_as_written(), (fit.sense * -100.0) as i32));
            let title = chip.model.title;
            let advice = other.map(|(other, _)| {
                self.host.status(Status::Remedy(Remedy::OpenBench(other.name)));
                format!(
                    "The traffic fits the {}, not the {title}. Open a panel with that chip, or the `{}` bench.",
                    other.title, other.name
                )
            });
            // Nothing but their sense says that lines of hex are traffic at all.
            if route.fit.sense < 0.25
                && records
                    .iter()
                    .all(|record| record.boundary == Boundary::Line)
            {
                let advice = advice
                    .as_deref()
                    .unwrap_or("Put each transaction on a line, as in C0 3F 06.");
                return Err(Halt::Unusable(format!(
                    "{}: its bytes are not commands of the {title}, in either bit order. {advice}",
                    self.name
                )));
            }
            if let Some(advice) = advice {
                self.host
                    .send(&mut Event::Notice(Code::OtherChip, advice))?;
            }
        }
        match panel.wiring.chips.len() {
            1 => self.say(&route.fit.to_string()),
            _ => self.say(&format!("{}: {}", chip.id, route.fit)),
        }
        if route.fit.is_split() {
            (self.host).send(&mut Event::Notice(Code::GuessedEnds, GUESSED_ENDS.into()))?;
        }
        let omits_commands = |record: &Record| record.omits_lone_bytes && record.bytes.len() > 1;
        if !chip.model.protocol.msb_first && records.iter().all(omits_commands) {
            self.say(
                "This kind of export leaves out transactions of one byte, which are the chip's \
                 commands, so the display is assumed to be on. Logic 2's data table has them all.",
            );
            self.host.send(&mut Event::AssumeOn)?;
        }
        Ok(())
    }
}

/// I2C chips with addresses of their own share a bus.
fn addressed_chip(panel: &Panel, routed: usize, transaction: &Transaction) -> usize {
    let chips = &panel.wiring.chips;
    let owns = |chip: &usize| {
        let protocol = chips[*chip].protocol();
        protocol.address.is_some() && protocol.answers_to(transaction.bytes[0].value())
    };
    if chips[routed].protocol().framing != Framing::TwoWire || owns(&routed) {
        return routed;
    }
    (0..chips.len()).find(owns).unwrap_or(routed)
}
