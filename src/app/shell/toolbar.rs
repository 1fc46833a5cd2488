//! The menus, the three views, the source, and the controls of time.

use egui::{Align, Button, ComboBox, Layout, MenuBar, ScrollArea, Ui};

use crate::app::action::{Action, Actions, FileKind, FilePurpose, Mode};
use crate::app::auto::Request;
use crate::app::commands;
use crate::app::playback::{Input, Playback, SPEEDS, speed_name};
use crate::app::project::script::file_name;
use crate::app::settings::Settings;
use crate::app::sound::Beeper;
use crate::app::widgets::icons::Icon;
use crate::app::widgets::{self, theme};
use crate::board::SCAN_VISIBLE;
use crate::chip::catalogue;
use crate::source::Source;

fn item(ui: &mut Ui, name: &str, action: Action, actions: &mut Actions) {
    if ui.button(name).clicked() {
        actions.push(action);
    }
}

pub struct Toolbar<'a> {
    pub settings: &'a Settings,
    pub playback: &'a Playback,
    pub beeper: &'a Beeper,
    pub has_recording: bool,
    /// Whether the panel has been zoomed or panned.
    pub is_view_moved: bool,
}

impl Toolbar<'_> {
    pub fn show(&self, ui: &mut Ui, actions: &mut Actions) {
        let style = ui.style().clone();
        MenuBar::new().ui(ui, |ui| {
            ui.spacing_mut().button_padding.x = 6.0;
            ui.menu_button("File", |ui| self.file_menu(ui, actions));
            commands::GALLERY.attach(ui.button("Panels"), "The built-in panels", actions);
            ui.menu_button("View", |ui| self.view_menu(ui, actions));
            ui.menu_button("Help", |ui| help_menu(ui, actions));
            ui.set_style(style);
            ui.separator();
            for (mode, command) in
                Mode::ALL
                    .into_iter()
                    .zip([commands::PLAY, commands::DEBUG, commands::DESIGN])
            {
                let button = ui.selectable_label(self.settings.mode == mode, mode.name());
                command.attach(button, command.name, actions);
            }
            ui.separator();
            self.source_picker(ui, actions);
            self.transport(ui, actions);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                self.camera_buttons(ui, actions)
            });
        });
    }

    fn file_menu(&self, ui: &mut Ui, actions: &mut Actions) {
        commands::NEW.menu_item(ui, true, actions);
        commands::OPEN.menu_item(ui, true, actions);
        ui.add_enabled_ui(!self.settings.recent.is_empty(), |ui| {
            ui.menu_button("Open recent", |ui| {
                for path in &self.settings.recent {
                    if ui
                        .button(file_name(path.as_ref()))
                        .on_hover_text(path)
                        .clicked()
                    {
                        actions.push(Action::Open(path.into()));
                    }
                }
                ui.separator();
                item(ui, "Clear this list", Action::ClearRecent, actions);
            });
        });
        ui.separator();
        commands::PASTE.menu_item(ui, true, actions);
        ui.separator();
        commands::SAVE.menu_item(ui, true, actions);
        commands::SAVE_AS.menu_item(ui, true, actions);
        item(
            ui,
            "Save script as…",
            Action::Browse(FilePurpose::SaveScript),
            actions,
        );
        item(
            ui,
            "Save traffic as bus text…",
            Action::Browse(FilePurpose::SaveBusText),
            actions,
        );
        item(
            ui,
            "Save traffic as VCD…",
            Action::Browse(FilePurpose::SaveVcd),
            actions,
        );
        commands::EXPORT.menu_item(ui, true, actions);
        ui.separator();
        commands::PICTURE.menu_item(ui, true, actions);
        commands::COPY_PICTURE.menu_item(ui, true, actions);
        commands::RECORD.menu_item(ui, true, actions);
        if self.has_recording {
            item(
                ui,
                "Save the last recording…",
                Action::AskRecording,
                actions,
            );
        }
        ui.separator();
        commands::QUIT.menu_item(ui, true, actions);
    }

    fn view_menu(&self, ui: &mut Ui, actions: &mut Actions) {
        use commands::{
            DEBUG, DESIGN, FIT, FULL_SCREEN, PLAY, PRESENT, SIDE_PANE, ZOOM_IN, ZOOM_OUT,
        };
        for group in [
            &[PLAY, DEBUG, DESIGN, SIDE_PANE][..],
            &[ZOOM_IN, ZOOM_OUT, FIT, FULL_SCREEN, PRESENT],
        ] {
            group
                .iter()
                .for_each(|command| command.menu_item(ui, true, actions));
            ui.separator();
        }
        ui.menu_button("Size of the controls", |ui| {
            for scale in [0.8, 1.0, 1.25, 1.5, 2.0] {
                let label = format!("{:.0}%", scale * 100.0);
                if ui.radio(self.settings.scale == scale, label).clicked() {
                    actions.push(Action::SetScale(scale));
                }
            }
        });
        let mut is_muted = self.settings.muted;
        if ui.checkbox(&mut is_muted, "Mute the buzzer").changed() {
            actions.push(Action::Mute(is_muted));
        }
        if let Some(cause) = self.beeper.failure() {
            ui.weak("The buzzer cannot be heard").on_hover_text(cause);
        }
    }

    fn source_picker(&self, ui: &mut Ui, actions: &mut Actions) {
        let input = &self.playback.input;
        let picker = ComboBox::from_id_salt("source").width(140.0).height(400.0);
        let picker = picker.selected_text(format!("Source: {}", input.kind_name()));
        let shown = picker.show_ui(ui, |ui| {
            let browse = |kind| Action::Browse(FilePurpose::Open(kind));
            for (name, action) in [
                ("Script", Action::Use(Input::Script)),
                ("Firmware…", browse(FileKind::Firmware)),
                ("Capture…", browse(FileKind::Capture)),
                ("Pasted text", Action::Paste),
                ("Serial port…", Action::AskSerial),
                ("Socket…", Action::AskListen),
                ("Console only", Action::Use(Input::Nothing)),
            ] {
                if ui
                    .selectable_label(name.starts_with(input.kind_name()), name)
                    .clicked()
                {
                    actions.push(action);
                }
            }
            self.earlier_sources(ui, actions);
            ui.separator();
            if ui
                .add_enabled(input.has_channels(), Button::selectable(false, "Channels…"))
                .clicked()
            {
                actions.push(Action::AskChannels);
            }
            let request = Request::for_input(input);
            let work_out = Button::selectable(false, "Work out the panel");
            let work_out = ui.add_enabled(request.is_some(), work_out);
            let work_out = work_out.on_hover_text("Finds the chip and the wiring in the capture");
            if let Some(request) = request.filter(|_| work_out.clicked()) {
                actions.push(Action::WorkOut(request.into()));
            }
            let mut assume_on = self.playback.assume_on;
            let why = "For traffic that begins after the firmware has set the chip up";
            if ui
                .checkbox(&mut assume_on, "Assume the display is on")
                .on_hover_text(why)
                .changed()
            {
                actions.push(Action::AssumeOn(assume_on));
            }
            self.module_lines(ui, actions);
        });
        shown.response.accessible_name("Source");
    }

    /// Only a panel with a TM1637 has this choice.
    fn module_lines(&self, ui: &mut Ui, actions: &mut Actions) {
        let panel = self.playback.now.board.panel();
        if !(panel.wiring.chips.iter()).any(|chip| chip.model.name == "aip1637") {
            return;
        }
        let circuit = panel.spec.circuit;
        let mut are_fitted = circuit.is_some_and(|own| own == own.with_module_lines());
        let why = "Common TM1637 modules have 10 kΩ and 10 nF on each line, which is too slow for some firmware";
        let choice = ui.checkbox(&mut are_fitted, "A real module's capacitors");
        if choice.on_hover_text(why).changed() {
            actions.push(Action::ModuleLines(are_fitted));
        }
    }

    /// The last firmware image, and the command line's host build.
    fn earlier_sources(&self, ui: &mut Ui, actions: &mut Actions) {
        let input = &self.playback.input;
        if let (None, Some(path)) = (input.firmware(), self.settings.last_firmware()) {
            let again = ui.selectable_label(false, file_name(path));
            if again.on_hover_text(path.display().to_string()).clicked() {
                actions.push(Action::Open(path.into()));
            }
        }
        if let Some(program) = &self.playback.program {
            let again = ui.selectable_label(matches!(input, Input::Program(_)), "Program");
            if again.on_hover_text(program.name()).clicked() {
                actions.push(Action::Use(Input::Program(program.clone())));
            }
        }
    }

    fn transport(&self, ui: &mut Ui, actions: &mut Actions) {
        let (now, is_playing) = (&self.playback.now, self.playback.is_playing());
        ui.spacing_mut().item_spacing.x = 2.0;
        commands::RESTART.icon(ui, Icon::Restart, actions);
        ui.add_enabled_ui(now.has_transport, |ui| {
            let is_running = is_playing && (!now.is_paused || now.is_stepping);
            commands::PAUSE.icon(
                ui,
                if is_running { Icon::Pause } else { Icon::Play },
                actions,
            );
            ui.add_enabled_ui(is_playing, |ui| {
                commands::STEP.icon(ui, Icon::Step, actions)
            });
        });
        ui.add_enabled_ui(is_playing, |ui| {
            commands::STOP.icon(ui, Icon::Stop, actions)
        });
        ui.add_enabled_ui(now.has_transport, |ui| {
            let picker = ComboBox::from_id_salt("speed").width(56.0).height(400.0);
            let shown = picker
                .selected_text(speed_name(now.speed))
                .show_ui(ui, |ui| {
                    for speed in SPEEDS.into_iter().rev() {
                        if ui
                            .selectable_label(now.speed == speed, speed_name(speed))
                            .clicked()
                        {
                            actions.push(Action::SetSpeed(speed));
                        }
                    }
                });
            let limit = speed_name(SCAN_VISIBLE.into());
            let hint = format!("Speed. From {limit} down, the digits show the multiplex scan.");
            shown.response.accessible_name("Speed").on_hover_text(hint);
        });
    }

    fn camera_buttons(&self, ui: &mut Ui, actions: &mut Actions) {
        let record = match self.playback.now.recorded {
            Some(length) => {
                let label = format!("{:.0} s", length.as_secs());
                ui.add(Button::new((Icon::Stop.colored(theme::ERROR), label)))
                    .accessible_name("Stop recording")
            }
            None => {
                let button = Button::new(Icon::Record.colored(theme::ERROR));
                widgets::bare_button(ui, button, commands::RECORD.name)
            }
        };
        commands::RECORD.attach(record, "Start or stop recording a GIF", actions);
        commands::PICTURE.icon(ui, Icon::Camera, actions);
        if self.is_view_moved {
            commands::FIT.icon(ui, Icon::Fit, actions);
        }
    }
}

pub fn bench_menu(ui: &mut Ui, actions: &mut Actions) {
    // The list can be longer than the window.
    ScrollArea::vertical().show(ui, |ui| {
        for model in &catalogue::MODELS {
            item(
                ui,
                &model.full_title(),
                Action::OpenNamed(model.name),
                actions,
            );
        }
    });
}

fn help_menu(ui: &mut Ui, actions: &mut Actions) {
    commands::HELP.menu_item(ui, true, actions);
    item(ui, "Script calls", Action::ShowCalls, actions);
    item(ui, "About Faceplate", Action::About, actions);
}
