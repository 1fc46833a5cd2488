//! Firmware with no file: what a programmer would have put into the chip.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::machine::Machine;
use super::{Firmware, FirmwareError, FirmwareOptions, Setup};
use crate::mcu::{Image, LineTable};
use crate::panel::Panel;
use crate::source::{Halt, Host, Source, SourceKind};

/// It has none of the debugging data, which names the folders that it was built in.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Programmed {
    name: String,
    flash: Vec<u8>,
    eeprom: Vec<u8>,
    variables_end: Option<u16>,
    clock: Option<String>,
    pins: Option<String>,
}

impl Programmed {
    pub fn read(firmware: &Firmware, panel: &Panel) -> Result<Self, FirmwareError> {
        let Setup { name, image, .. } = firmware.set_up(panel)?;
        Ok(Self {
            name,
            flash: image.flash,
            eeprom: image.eeprom,
            variables_end: image.variables_end,
            clock: firmware.options.clock.clone(),
            pins: firmware.options.pins.clone(),
        })
    }
}

impl Source for Programmed {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn kind(&self) -> SourceKind {
        SourceKind::Firmware
    }

    fn play(&mut self, host: &Arc<dyn Host>) -> Result<(), Halt> {
        let image = Image {
            flash: self.flash.clone(),
            eeprom: self.eeprom.clone(),
            variables_end: self.variables_end,
            elf: None,
        };
        let options = FirmwareOptions {
            clock: self.clock.clone(),
            pins: self.pins.clone(),
            ..FirmwareOptions::default()
        };
        let setup = Setup::new(self.name(), &options, &host.panel(), |_| Ok(image));
        let setup = setup.map_err(|error| Halt::Unusable(error.to_string()))?;
        Machine::new(&setup, LineTable::default(), &**host).run()
    }
}
