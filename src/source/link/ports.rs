//! Which serial ports there are, and why one will not open.

use std::io;
use std::path::Path;

use serialport::{ErrorKind, SerialPortType, UsbPortInfo};

use crate::source::adapter::Adapter;
use crate::text::printable;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Port {
    /// What to open: `/dev/ttyUSB0`, `COM3`.
    pub name: String,
    /// What the device calls itself. Empty if it does not say.
    pub description: String,
    /// Only where the USB identity proves it. Most adapters share theirs with users' own boards.
    pub adapter: Option<Adapter>,
}

/// By vendor and product. Many of these give no name, or only "USB Serial".
const KNOWN: [(u16, u16, &str, Option<Adapter>); 12] = [
    (0x0403, 0x6001, "FT232", None),
    (0x04D8, 0xFC92, "Logic Sniffer", Some(Adapter::Sump)),
    (0x10C4, 0xEA60, "CP210x", None),
    (0x1A86, 0x55D4, "CH9102", None),
    (0x1A86, 0x7523, "CH340", None),
    (0x2341, 0x0001, "Arduino Uno", None),
    (0x2341, 0x0010, "Arduino Mega", None),
    (0x2341, 0x0042, "Arduino Mega", None),
    (0x2341, 0x0043, "Arduino Uno", None),
    (0x2E8A, 0x0009, "Pico", None),
    (0x2E8A, 0x000A, "Pico", None),
    (0x303A, 0x1001, "ESP32", None),
];

impl Port {
    pub fn is_usb(&self) -> bool {
        !self.description.is_empty()
    }

    fn on_usb(name: String, usb: UsbPortInfo) -> Self {
        let known = (KNOWN.iter()).find(|row| (row.0, row.1) == (usb.vid, usb.pid));
        let title = match (known.map(|row| row.2), usb.product) {
            (Some(known), Some(own)) if !own.contains(known) => Some(format!("{known}, {own}")),
            (known, own) => own.or(known.map(str::to_owned)).or(usb.manufacturer),
        };
        let id = format!("USB {:04x}:{:04x}", usb.vid, usb.pid);
        let description = match title {
            Some(title) => printable(&format!("{title} ({id})")),
            None => id,
        };
        Self {
            name,
            description,
            adapter: known.and_then(|row| row.3),
        }
    }
}

/// The serial ports of this machine, those on USB first.
pub fn ports() -> Vec<Port> {
    // serialport panics where there is no sysfs, as in some containers.
    if cfg!(target_os = "linux") && !Path::new("/sys/class/tty").is_dir() {
        return Vec::new();
    }
    let found = serialport::available_ports().unwrap_or_default();
    let mut ports: Vec<_> = (found.into_iter())
        .map(|port| match port.port_type {
            SerialPortType::UsbPort(usb) => Port::on_usb(port.port_name, usb),
            _ => Port {
                name: port.port_name,
                description: String::new(),
                adapter: None,
            },
        })
        .collect();
    remove_dial_in_twins(&mut ports);
    ports.sort_by_key(|port| (!port.is_usb(), port.name.len(), port.name.clone()));
    ports
}

/// macOS lists each port twice. Opening `/dev/tty.NAME` may wait for a modem's carrier, and opening
/// `/dev/cu.NAME` does not.
fn remove_dial_in_twins(ports: &mut Vec<Port>) {
    let twin = |port: &Port| Some(format!("/dev/tty.{}", port.name.strip_prefix("/dev/cu.")?));
    let twins = Vec::from_iter(ports.iter().filter_map(twin));
    ports.retain(|port| !twins.contains(&port.name));
}

/// Why a port did not open, and what to do.
pub fn advice(port: &str, baud: u32, error: &serialport::Error) -> String {
    // Windows reports a busy port and a missing one alike.
    let is_named =
        |known: &Port| (known.name).eq_ignore_ascii_case(port.trim_start_matches(r"\\.\"));
    let listed = || cfg!(unix) || ports().iter().any(is_named);
    match error.kind() {
        ErrorKind::NoDevice if listed() => format!(
            "{port} is busy. Close the program that has it open, such as a serial monitor, an \
             uploader or another Faceplate."
        ),
        _ if Path::new(port).is_file() || Path::new(port).is_dir() => {
            format!("{port} is not a serial port. To play a file, use --capture.")
        }
        ErrorKind::NoDevice | ErrorKind::Io(io::ErrorKind::NotFound) => {
            format!("{port} does not exist. {}", alternatives(&ports()))
        }
        ErrorKind::Io(io::ErrorKind::PermissionDenied) if cfg!(target_os = "linux") => format!(
            "There is no permission to open {port}. Join the group that owns it, which is dialout \
             on Debian and Fedora and uucp on Arch: `sudo usermod -aG dialout $USER`. Then log \
             out and in again."
        ),
        _ => format!(
            "{port} cannot be opened at {baud} baud: {error}. Check that it is a serial port and \
             can run at that rate; `faceplate ports` lists them."
        ),
    }
}

fn alternatives(ports: &[Port]) -> String {
    let names: Vec<_> = ports
        .iter()
        .take(6)
        .map(|port| port.name.as_str())
        .collect();
    if names.is_empty() {
        return "No serial port is plugged in. Check the cable: some carry only power.".to_owned();
    }
    format!("Plug it in, or choose from {}.", names.join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_usb_identity_gives_a_name_and_only_an_adapters_own_gives_a_kind() {
        let port = |vid, pid, product: Option<&str>| {
            let usb = UsbPortInfo {
                vid,
                pid,
                serial_number: None,
                manufacturer: Some("Maker".to_owned()),
                product: product.map(str::to_owned),
            };
            Port::on_usb("COM3".to_owned(), usb)
        };
        for (port, description) in [
            (port(0x2341, 0x43, None), "Arduino Uno (USB 2341:0043)"),
            (port(0x2E8A, 0x0A, Some("Pico")), "Pico (USB 2e8a:000a)"),
            (
                port(0x1A86, 0x7523, Some("USB Serial")),
                "CH340, USB Serial (USB 1a86:7523)",
            ),
            (
                port(0x0403, 0x6001, Some("FT232R USB UART")),
                "FT232R USB UART (USB 0403:6001)",
            ),
            (port(0x1234, 0x01, None), "Maker (USB 1234:0001)"),
        ] {
            assert_eq!((&*port.description, port.adapter), (description, None));
        }
        assert_eq!(port(0x04D8, 0xFC92, None).adapter, Some(Adapter::Sump));
    }

    #[test]
    fn a_macs_port_is_listed_once() {
        let names = [
            "/dev/cu.usbserial-1",
            "/dev/tty.usbserial-1",
            "/dev/tty.other",
        ];
        let mut ports = Vec::from(names.map(|name| Port {
            name: name.to_owned(),
            description: String::new(),
            adapter: None,
        }));
        remove_dial_in_twins(&mut ports);
        let kept = Vec::from_iter(ports.iter().map(|port| &*port.name));
        assert_eq!(kept, [names[0], names[2]]);
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_missing_permission_names_the_group_to_join() {
        let denied = io::Error::from(io::ErrorKind::PermissionDenied).into();
        let advice = advice("/dev/ttyUSB0", 115_200, &denied);
        assert!(advice.contains("usermod -aG dialout"), "{advice}");
    }
}
