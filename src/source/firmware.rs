//! A firmware image as a source: a simulated microcontroller, wired to the panel's chips and parts.

mod advice;
mod call_sites;
mod connection;
mod machine;
mod pin_search;
mod programmed;
mod serial_log;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Halt, Host, Source, SourceKind, Status};
use crate::mcu::avr::Avr;
use crate::mcu::{Clock, ClockError, Image, ImageError, LineTable, Model, NameError, PinSet};
use crate::panel::wiring::{BusPinError, BusPins};
use crate::panel::{Panel, Wiring};
use machine::Machine;
use pin_search::Search;
pub use programmed::Programmed;

/// What the user has said of the microcontroller. The panel's `host` gives the rest.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FirmwareOptions {
    pub mcu: Option<String>,
    pub clock: Option<String>,
    /// `CLK=D2,DIO=D3`.
    pub pins: Option<String>,
}

#[derive(Debug, thiserror::Error)]
pub enum FirmwareError {
    #[error(transparent)]
    Image(#[from] ImageError),
    #[error("--mcu: {0}")]
    Mcu(#[from] NameError),
    #[error("--clock: {0}")]
    Clock(#[from] ClockError),
    #[error("--pins: {0}")]
    Pins(#[from] BusPinError),
}

/// The image is read each time that it plays, so a rebuilt one needs only a restart.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Firmware {
    pub path: PathBuf,
    pub options: FirmwareOptions,
}

/// Everything that a run begins with.
struct Setup {
    name: String,
    image: Image,
    model: &'static Model,
    clock: Clock,
    /// For each chip, as far as they are known.
    pins: Vec<BusPins>,
}

impl Setup {
    fn new(
        name: String,
        options: &FirmwareOptions,
        panel: &Panel,
        read_image: impl FnOnce(&Model) -> Result<Image, ImageError>,
    ) -> Result<Self, FirmwareError> {
        let (FirmwareOptions { mcu, clock, pins }, host) = (options, &panel.wiring.host);
        let model = mcu.as_deref().map_or(Ok(host.mcu), Model::find)?;
        Ok(Self {
            name,
            clock: (clock.as_deref()).map_or(Ok(host.clock), |text| Clock::parse(text, model))?,
            pins: panel
                .wiring
                .bus_pins_with(pins.as_deref().unwrap_or_default())?,
            image: read_image(model)?,
            model,
        })
    }

    fn power_on(&self, eeprom: &[u8]) -> Avr {
        let mut avr = Avr::new(&self.image.flash, eeprom, self.clock.hz());
        if let Some(end) = self.image.variables_end {
            avr.set_stack_limit(end);
        }
        avr
    }

    /// `keys` are the pins that keys hold low, and high.
    fn search<'a>(&self, wiring: &'a Wiring, keys: (PinSet, PinSet)) -> Search<'a> {
        let all = self.model.pins().fold(0, |all, pin| all | pin.mask());
        let free = all & !wiring.host.part_pins;
        Search {
            wiring,
            clock: self.clock,
            free,
            inputs: (keys.0, keys.1 | self.model.i2c_pins & free),
        }
    }
}

impl Firmware {
    pub fn new(path: &Path, options: FirmwareOptions) -> Self {
        Self {
            path: path.to_owned(),
            options,
        }
    }

    /// Whether the image can be run on this panel. It reads the file.
    pub fn check(&self, panel: &Panel) -> Result<(), FirmwareError> {
        self.set_up(panel).map(drop)
    }

    fn set_up(&self, panel: &Panel) -> Result<Setup, FirmwareError> {
        let open = |model: &Model| Image::open(&self.path, model);
        Setup::new(self.name(), &self.options, panel, open)
    }
}

impl Source for Firmware {
    fn name(&self) -> String {
        let name = self.path.file_name().unwrap_or(self.path.as_os_str());
        name.to_string_lossy().into_owned()
    }

    fn kind(&self) -> SourceKind {
        SourceKind::Firmware
    }

    fn play(&mut self, host: &Arc<dyn Host>) -> Result<(), Halt> {
        let setup = self.set_up(&host.panel());
        let setup = setup.map_err(|error| Halt::Unusable(error.to_string()))?;
        let lines = LineTable::new(&setup.image);
        if setup.image.elf.is_some() && !lines.has_own_lines() {
            host.status(Status::Info(format!(
                "{}: it has no line table for your code, so problems are placed by address. Build \
                 with -g to see lines.",
                setup.name
            )));
        }
        Machine::new(&setup, lines, &**host).run()
    }
}
