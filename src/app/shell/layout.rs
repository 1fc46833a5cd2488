//! Places the bars, the panes and the panel, and gives each the state that it needs.

use egui::{CentralPanel, Frame, Label, Margin, Panel, ScrollArea, Ui};

use super::banners::Banners;
use super::status::StatusBar;
use super::toolbar::Toolbar;
use crate::app::action::{Action, Actions, Mode, Tab};
use crate::app::views::{auto, debug};
use crate::app::widgets::theme;
use crate::app::{App, widgets};
use crate::board::Exposure;

/// How to work the panel, below it.
fn help_strip(ui: &mut Ui, help: &str, max_height: f32) {
    if help.trim().is_empty() {
        return;
    }
    let frame = Frame::new().fill(theme::PANE);
    let strip = Panel::bottom("help").frame(frame.inner_margin(Margin::symmetric(14, 9)));
    strip.resizable(false).show(ui, |ui| {
        let scroll = ScrollArea::vertical().max_height(max_height);
        scroll.min_scrolled_height(max_height).show(ui, |ui| {
            ui.take_available_width();
            ui.add(Label::new(help.trim()).wrap());
        });
    });
}

impl App {
    fn toolbar(&self) -> Toolbar<'_> {
        Toolbar {
            settings: &self.settings,
            playback: &self.playback,
            beeper: &self.beeper,
            has_recording: self.recorder.last().is_some(),
            is_view_moved: self.camera != Default::default(),
        }
    }

    /// The side pane's tabs, and the one that is chosen.
    fn side_tabs(&self) -> (&'static [Tab], Tab) {
        let without_firmware = &Tab::SIDE[1..];
        match (self.settings.mode, self.settings.side_tab) {
            (Mode::Design, _) => (&Tab::DESIGN_SIDE, self.design_tab),
            (_, Tab::Firmware) if self.auto.found.is_some() => (&Tab::AUTO_SIDE, Tab::Auto),
            (_, tab) if self.auto.found.is_some() => (&Tab::AUTO_SIDE, tab),
            (_, Tab::Auto) if self.playback.input.firmware().is_some() => {
                (&Tab::SIDE, Tab::Firmware)
            }
            (_, tab) if self.playback.input.firmware().is_some() => (&Tab::SIDE, tab),
            (_, Tab::Firmware | Tab::Auto) => (without_firmware, Tab::Script),
            (_, tab) => (without_firmware, tab),
        }
    }

    pub(in crate::app) fn shows_side_tab(&self, tab: Tab) -> bool {
        self.presentation.is_none() && self.settings.side_open && self.side_tabs().1 == tab
    }

    fn banners(&self) -> Banners<'_> {
        Banners {
            project: &self.project,
            playback: &self.playback,
            picture: &self.picture,
            auto: &self.auto,
            shows_script: self.shows_side_tab(Tab::Script),
            is_presenting: self.presentation.is_some(),
        }
    }

    fn status_bar(&self) -> StatusBar<'_> {
        StatusBar {
            playback: &self.playback,
            board: self.debugger.board(&self.playback.now),
            badge: debug::badge(&self.playback.diagnostics),
            latched_keys: self.keys.latched(),
            hint: self.keys.hint(),
            mode: self.settings.mode,
            has_script: !self.project.script.text.trim().is_empty(),
        }
    }

    pub(in crate::app) fn lay_out(&mut self, ui: &mut Ui, actions: &mut Actions) {
        if let Some(presentation) = &mut self.presentation {
            presentation.show(ui, self.project.panel(), actions);
        } else {
            self.bars_and_panes(ui, actions);
        }
        CentralPanel::no_frame().show(ui, |ui| self.panel_area(ui, actions));
    }

    fn bars_and_panes(&mut self, ui: &mut Ui, actions: &mut Actions) {
        let bar = |y| {
            Frame::new()
                .fill(theme::BAR)
                .inner_margin(Margin::symmetric(8, y))
        };
        let pane = Frame::new()
            .fill(theme::PANE)
            .inner_margin(Margin::symmetric(8, 4));
        let (mode, room) = (self.settings.mode, ui.available_size());
        Panel::top("toolbar")
            .frame(bar(5))
            .show(ui, |ui| self.toolbar().show(ui, actions));
        Panel::bottom("status")
            .frame(bar(2))
            .show(ui, |ui| self.status_bar().show(ui, actions));
        if mode == Mode::Debug {
            let bottom = Panel::bottom("bottom").frame(pane).resizable(true);
            let bottom = bottom.default_size(self.settings.bottom_height);
            let shown = (bottom.size_range(150.0..=room.y * 0.6))
                .show(ui, |ui| self.bottom_pane(ui, actions));
            self.settings.bottom_height = shown.response.rect.height().round();
        }
        if self.settings.side_open {
            let side = Panel::right("side").frame(pane).resizable(true);
            let side = side.default_size(self.settings.side_width);
            let widths = 340.0..=(room.x * 0.6).max(340.0);
            let shown = side
                .size_range(widths)
                .show(ui, |ui| self.side_pane(ui, actions));
            self.settings.side_width = shown.response.rect.width().round();
        }
        if mode == Mode::Design {
            let wiring = Panel::bottom("wiring")
                .frame(pane)
                .resizable(true)
                .default_size(236.0);
            wiring.size_range(60.0..=room.y * 0.6).show(ui, |ui| {
                ui.take_available_space();
                (self.designer).wiring_pane(
                    ui,
                    &mut self.project.document,
                    &self.playback.now,
                    self.playback.input.bridge(),
                    actions,
                );
            });
        }
        if mode == Mode::Play {
            help_strip(ui, &self.project.panel().spec.help, room.y / 5.0);
        }
        if self.shows_side_tab(Tab::Parts) {
            let layers = Panel::left("layers").frame(pane).resizable(true);
            (layers.default_size(170.0).size_range(120.0..=320.0)).show(ui, |ui| {
                ui.take_available_space();
                self.designer.layers_pane(ui, &mut self.project.document);
            });
        }
    }

    fn tabs(&self, ui: &mut Ui, tabs: &[Tab], shown: Tab, actions: &mut Actions) {
        for &tab in tabs {
            let badge = (tab == Tab::Problems)
                .then(|| debug::badge(&self.playback.diagnostics))
                .flatten();
            if widgets::tab(ui, tab.name(), tab == shown, badge).clicked() {
                actions.push(Action::Show(tab));
            }
        }
    }

    fn side_pane(&mut self, ui: &mut Ui, actions: &mut Actions) {
        ui.take_available_space();
        let (tabs, shown) = self.side_tabs();
        ui.horizontal(|ui| self.tabs(ui, tabs, shown, actions));
        let now = &self.playback.now;
        match shown {
            Tab::Firmware => {
                if let Some(firmware) = self.playback.input.firmware() {
                    let place = self.debugger.code_place(now);
                    (self.firmware_pane).show(ui, firmware, &self.playback, place, actions);
                }
            }
            Tab::Auto => {
                let is_over = !self.playback.is_playing() && !self.debugger.is_rewound();
                let moment = Some(self.debugger.board(now).now()).filter(|_| !is_over);
                auto::show(ui, &mut self.auto, moment, actions);
            }
            Tab::Chip => self.debugger.chip_pane(ui, now),
            Tab::Problems => {
                (self.debugger).problems_pane(ui, now, &self.playback.diagnostics, actions)
            }
            Tab::Artwork => self.layer_picker.pane(
                ui,
                &mut self.project.document,
                &self.project.drawings,
                actions,
            ),
            Tab::Parts => self
                .designer
                .side_pane(ui, &mut self.project.document, actions),
            _ => (self.script_pane).show(ui, &mut self.project.script, &self.playback, actions),
        }
    }

    fn bottom_pane(&mut self, ui: &mut Ui, actions: &mut Actions) {
        ui.take_available_space();
        let shown = self.settings.bottom_tab;
        ui.horizontal(|ui| {
            self.tabs(ui, &Tab::BOTTOM, shown, actions);
            ui.add_space(12.0);
            self.debugger.timeline(ui, &self.playback.now);
        });
        let now = &self.playback.now;
        debug::capture_note::show(ui, now, actions);
        match shown {
            Tab::Waveforms => self.debugger.waveforms_pane(ui, now),
            Tab::Console => {
                let has_uart = self.playback.input.firmware().is_some();
                let ending = has_uart.then_some(&mut self.settings.line_ending);
                self.console.show(ui, &now.console, ending, actions);
            }
            _ => self.debugger.traffic_pane(ui, now, actions),
        }
    }

    fn panel_area(&mut self, ui: &mut Ui, actions: &mut Actions) {
        self.banners().show(ui, actions);
        widgets::claim_escape(ui);
        let now = &self.playback.now;
        let board = self.debugger.board(now);
        let exposure = if self.debugger.is_rewound() {
            Exposure::Still
        } else {
            self.playback.exposure()
        };
        let (panel, mut look) = (board.panel().clone(), board.look(exposure));
        let drawn = if self.settings.mode == Mode::Design && self.design_tab != Tab::Script {
            self.designer.preview(&panel, &mut look)
        } else {
            panel.clone()
        };
        let is_presenting = self.presentation.is_some();
        let ignores_wheel = is_presenting || self.keys.controls.has_wheel;
        let canvas = self.camera.show(ui, &panel, ignores_wheel);
        self.picture.paint(&canvas, &drawn, &look);
        if self.shows_side_tab(Tab::Artwork) && !self.designer.is_learning() {
            self.layer_picker
                .overlay(ui, &canvas, &panel.spec, &self.project.drawings);
        } else if self.settings.mode == Mode::Design {
            (self.designer).overlay(ui, &canvas, &mut self.project.document, now, actions);
        } else {
            self.designer.end_lesson(actions);
            self.keys.show(ui, &canvas, board);
            let explains = self.settings.mode == Mode::Debug || self.settings.side_tab == Tab::Chip;
            self.debugger
                .overlay(&canvas, now, explains && !is_presenting);
        }
        if ui.input(|input| !input.raw.hovered_files.is_empty()) {
            widgets::caption(
                &canvas,
                theme::ACCENT,
                "Drop a panel, an SVG, a script, a firmware image or a capture",
            );
        }
        self.toasts.show(ui, canvas.response.rect);
    }
}
