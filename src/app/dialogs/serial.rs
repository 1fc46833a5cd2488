//! The dialog for a serial port. It opens no port, since that resets many boards.

mod wiring;

use std::time::Duration;

use clap::ValueEnum;
use egui::{ComboBox, Context, DragValue, Grid, RichText, ScrollArea, TextEdit, Ui};

use crate::app::action::{Action, Actions, Mode};
use crate::app::job::{self, Job};
use crate::app::playback::Input;
use crate::app::settings::Settings;
use crate::app::widgets;
use crate::chip::Model;
use crate::source::link::{self, Adapter, Baud, Port, Sampling, Serial};

/// The dialog's title, margins and buttons.
const FRAME_HEIGHT: f32 = 150.0;

pub struct SerialForm {
    ports: Option<Vec<Port>>,
    /// The list follows what is plugged in.
    search: Option<Job<Vec<Port>>>,
}

impl SerialForm {
    /// It starts from the port that is in use, or else from the stored one.
    pub fn new(ctx: &Context, settings: &mut Settings, input: &Input) -> Self {
        settings.find_baud = Some(settings.finds_baud());
        if let Input::Serial(serial) = input {
            serial.port().clone_into(&mut settings.port);
            set_adapter(settings, serial.adapter());
            settings.find_baud = Some(serial.baud() == Baud::Auto);
            if let Baud::Fixed(baud) = serial.baud() {
                settings.baud = baud;
            }
        }
        let (ports, search) = (None, Some(Job::spawn(ctx, link::ports)));
        Self { ports, search }
    }

    #[cfg(all(test, target_os = "linux"))]
    pub fn with_ports(self, ports: Vec<Port>) -> Self {
        let (ports, search) = (Some(ports), None);
        Self { ports, search }
    }

    /// `model` is the panel's first chip.
    pub fn show(
        &mut self,
        ctx: &Context,
        model: &Model,
        settings: &mut Settings,
        actions: &mut Actions,
    ) -> bool {
        self.refresh(ctx, settings);
        let answer = widgets::form(ctx, "Serial port", 520.0, "Connect", |ui| {
            let height = ctx.content_rect().height() - FRAME_HEIGHT;
            let scroll = ScrollArea::vertical().max_height(height);
            let shown = scroll.min_scrolled_height(height).show(ui, |ui| {
                self.port_list(ui, settings);
                let grid = Grid::new("serial").num_columns(2).spacing([12.0, 8.0]);
                grid.show(ui, |ui| fields(ui, settings));
                ui.separator();
                wiring::show(ui, adapter(settings), model)
            });
            shown.inner && !settings.port.trim().is_empty()
        });
        if answer == Some(true) {
            actions.push(Action::Use(Input::Serial(serial(settings))));
            actions.push(Action::SetMode(Mode::Debug));
        }
        answer.is_some()
    }

    fn refresh(&mut self, ctx: &Context, settings: &mut Settings) {
        let Some(ports) = job::finish(&mut self.search) else {
            return;
        };
        let known = self.ports.as_deref().unwrap_or_default();
        let is_new = |port: &&Port| port.is_usb() && !known.contains(port);
        if let Some(port) = (ports.iter().find(is_new)).filter(|_| settings.port.is_empty()) {
            choose(settings, port);
        }
        self.ports = Some(ports);
        self.search = Some(Job::spawn(ctx, || {
            std::thread::sleep(Duration::from_secs(1));
            link::ports()
        }));
    }

    fn port_list(&self, ui: &mut Ui, settings: &mut Settings) {
        let ports = self.ports.as_deref().unwrap_or_default();
        if !ports.iter().any(Port::is_usb) {
            ui.weak("No USB serial port is plugged in. You can also type a port's name.");
        }
        let scroll = ScrollArea::vertical().id_salt("ports").max_height(100.0);
        scroll.auto_shrink([false, true]).show(ui, |ui| {
            for port in ports {
                let is_chosen = settings.port == port.name;
                let text = (&port.name, RichText::new(&port.description).weak());
                if ui.radio(is_chosen, text).clicked() && !is_chosen {
                    choose(settings, port);
                }
            }
        });
        ui.add_space(6.0);
    }
}

/// Another port may have the user's firmware on it, which must not get the last adapter's commands.
fn choose(settings: &mut Settings, port: &Port) {
    settings.port.clone_from(&port.name);
    set_adapter(settings, port.adapter.unwrap_or_default());
}

fn adapter(settings: &Settings) -> Adapter {
    Adapter::from_str(&settings.adapter, true).unwrap_or_default()
}

fn set_adapter(settings: &mut Settings, adapter: Adapter) {
    if let Some(value) = adapter.to_possible_value() {
        value.get_name().clone_into(&mut settings.adapter);
    }
}

fn serial(settings: &Settings) -> Serial {
    let baud = if settings.finds_baud() {
        Baud::Auto
    } else {
        Baud::Fixed(settings.baud)
    };
    let sampling = Sampling {
        rate_hz: (!settings.finds_rate()).then_some(settings.rate_hz),
        ..Sampling::default()
    };
    Serial::new(settings.port.trim(), baud, adapter(settings)).with_sampling(sampling)
}

fn fields(ui: &mut Ui, settings: &mut Settings) {
    let label = ui.label("Port");
    let example = if cfg!(windows) {
        "COM3"
    } else if cfg!(target_os = "macos") {
        "/dev/cu.usbserial-110"
    } else {
        "/dev/ttyUSB0"
    };
    ui.add(TextEdit::singleline(&mut settings.port).hint_text(example))
        .labelled_by(label.id);
    ui.end_row();

    ui.label("Device");
    ui.vertical(|ui| {
        for kind in Adapter::ALL {
            let (title, detail) = match kind {
                Adapter::Bridge => ("Firmware or the bridge", "told apart by listening"),
                Adapter::Pico => (kind.title(), "a Raspberry Pi Pico"),
                Adapter::Sump => (kind.title(), "an Arduino or a Logic Sniffer"),
                Adapter::BusPirate => (kind.title(), "version 3"),
            };
            let text = (title, RichText::new(detail).weak());
            if ui.radio(adapter(settings) == kind, text).clicked() {
                set_adapter(settings, kind);
            }
        }
    });
    ui.end_row();

    let label = ui.label("Baud rate");
    ui.horizontal(|ui| baud_field(ui, settings, label.id));
    ui.end_row();

    if adapter(settings).is_sampling() {
        let label = ui.label("Sample rate");
        ui.horizontal(|ui| {
            let mut finds_rate = settings.finds_rate();
            let automatic = ui.checkbox(&mut finds_rate, "Automatic");
            automatic.accessible_name("Automatic sample rate");
            settings.find_rate = Some(finds_rate);
            if !finds_rate {
                let rate = DragValue::new(&mut settings.rate_hz).range(5_000..=100_000_000);
                ui.add(rate.speed(10_000).suffix(" Hz"))
                    .labelled_by(label.id);
            }
        });
        ui.end_row();
    }
}

fn baud_field(ui: &mut Ui, settings: &mut Settings, label: egui::Id) {
    let mut finds_baud = settings.finds_baud();
    let automatic = ui.checkbox(&mut finds_baud, "Automatic");
    automatic.accessible_name("Automatic baud rate");
    settings.find_baud = Some(finds_baud);
    if finds_baud {
        ui.weak(match adapter(settings) {
            Adapter::Bridge => "Found by listening. Nothing is sent meanwhile.".to_owned(),
            _ => Baud::USUAL.to_string(),
        });
        return;
    }
    let baud = DragValue::new(&mut settings.baud).range(50..=12_000_000);
    ui.add(baud.speed(0)).labelled_by(label);
    let usual = ComboBox::from_id_salt("baud")
        .selected_text("Usual rates")
        .height(400.0);
    let usual = usual.show_ui(ui, |ui| {
        for baud in Serial::BAUDS {
            ui.selectable_value(&mut settings.baud, baud, baud.to_string());
        }
    });
    usual.response.accessible_name("Usual baud rates");
}
