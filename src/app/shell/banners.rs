//! The messages above the panel, which say what keeps it from working.

use egui::{Align, Color32, Label, Layout, ProgressBar, RichText, Ui};

use super::toolbar::bench_menu;
use crate::app::action::{Action, Actions, FileKind, FilePurpose, Tab};
use crate::app::auto::{Auto, Request};
use crate::app::playback::{Input, Playback};
use crate::app::project::Project;
use crate::app::views::panel::picture::Picture;
use crate::app::widgets::{self, theme};
use crate::diagnostic::Code;
use crate::source::Remedy;

/// A button on a banner.
enum Offer {
    One(String, Action),
    Benches,
}

impl Offer {
    fn new(label: &str, action: Action) -> Self {
        Self::One(label.to_owned(), action)
    }

    fn of(remedy: Remedy) -> Self {
        match remedy {
            Remedy::ChooseChannels => Self::new("Choose channels…", Action::AskChannels),
            Remedy::FindBaud => Self::new("Find the baud rate", Action::FindBaud),
            Remedy::OpenBench(name) => Self::One(format!("Open {name}"), Action::OpenNamed(name)),
        }
    }

    fn show(&self, ui: &mut Ui, actions: &mut Actions) {
        match self {
            Self::One(label, action) => {
                if ui.button(label).clicked() {
                    actions.push(action.clone());
                }
            }
            Self::Benches => _ = ui.menu_button("Open a bench…", |ui| bench_menu(ui, actions)),
        }
    }
}

pub struct Banners<'a> {
    pub project: &'a Project,
    pub playback: &'a Playback,
    pub picture: &'a Picture,
    pub auto: &'a Auto,
    /// The Script tab shows a script's failure itself.
    pub shows_script: bool,
    /// An audience is told only why the panel has stopped.
    pub is_presenting: bool,
}

impl Banners<'_> {
    /// For a capture that the open panel does not suit.
    fn auto_offer(&self) -> Option<Offer> {
        let is_free = self.auto.found.is_none() && self.auto.progress().is_none();
        let action = Request::for_input(&self.playback.input).filter(|_| is_free)?;
        Some(Offer::new(
            "Work out the panel",
            Action::WorkOut(action.into()),
        ))
    }

    pub fn show(&self, ui: &mut Ui, actions: &mut Actions) {
        let playback = self.playback;
        let is_shown_already = self.shows_script && matches!(playback.input, Input::Script);
        let failure = playback.failure().filter(|_| !is_shown_already);
        let other_chip = playback.diagnostics.find(Code::OtherChip);
        let other_chip = other_chip.filter(|_| failure.is_none());

        let analysed = playback.now.analysis.as_ref();
        let remedy = (playback.now.source.remedy).or_else(|| analysed?.source.remedy);
        let browse = Action::Browse(FilePurpose::Open(FileKind::Firmware));
        let (for_failure, for_trouble): (&[_], &[_]) = if playback.input.firmware().is_some() {
            let bench = remedy.map_or(Offer::Benches, Offer::of);
            (
                &[Offer::new("Choose an image…", browse)],
                &[Offer::new("Set the pins…", Action::AskPins), bench],
            )
        } else if matches!(playback.input, Input::Serial(_)) {
            let port = || Offer::new("Serial port…", Action::AskSerial);
            let find_baud = remedy.filter(|&remedy| remedy == Remedy::FindBaud);
            (
                &[remedy.map_or_else(port, Offer::of)],
                &Vec::from_iter([port()].into_iter().chain(find_baud.map(Offer::of))),
            )
        } else {
            let offers = remedy.map(Offer::of).into_iter();
            let offers = offers.chain(remedy.and_then(|_| self.auto_offer()));
            (&Vec::from_iter(offers), &[])
        };
        let bench = remedy.map_or(Offer::Benches, Offer::of);
        let for_other_chip = Vec::from_iter([bench].into_iter().chain(self.auto_offer()));
        let for_wiring = Vec::from_iter(self.auto_offer());
        let wiring = playback.diagnostics.find(Code::WiringHint);
        let wiring = wiring.filter(|_| !for_wiring.is_empty() && other_chip.is_none());
        let wiring = wiring.map(|_| "The digits would read as numerals with another wiring.");
        let is_dark =
            (playback.diagnostics.shown()).any(|shown| shown.code == Code::DisplayNeverOn);
        let dark = (is_dark && playback.is_on_live_link() && other_chip.is_none()).then_some(
            "Digits are being written, but the display has not been turned on. The firmware may \
             have done that before the link began.",
        );
        let for_dark = [Offer::new("Assume it is on", Action::AssumeOn(true))];
        let no_panel = self.auto.failure.as_ref();
        let no_panel = no_panel.filter(|_| self.auto.hint_failure().is_none());
        let for_no_panel = [Offer::new("Close", Action::CancelAuto)];
        let fault = (playback.has_firmware_fault())
            .then_some("The firmware has crashed, and the processor is stopped.");
        let for_fault = [Offer::new("Show why", Action::Show(Tab::Problems))];
        let bad_rebuild = (playback.image.error.as_ref())
            .map(|error| format!("The new image was not loaded. {error}"));
        let failure = failure.map(|(message, _)| message);
        let other_chip = other_chip.map(|diagnostic| diagnostic.message());
        let trouble = playback
            .now
            .source
            .trouble
            .as_ref()
            .filter(|_| fault.is_none());
        let stoppages: [(_, _, &[_]); _] = [
            (theme::ERROR, text(self.project.document.error()), &[]),
            (theme::ERROR, text(self.project.script_error.as_ref()), &[]),
            (
                theme::ERROR,
                text(self.project.firmware.as_ref().err()),
                &[],
            ),
            (theme::ERROR, text(no_panel), &for_no_panel),
            (theme::ERROR, text(failure), for_failure),
            (theme::ERROR, text(fault), &for_fault),
            (theme::ERROR, text(self.picture.failure()), &[]),
            (theme::WARNING, text(trouble), for_trouble),
        ];
        let advice: [(_, _, &[_]); _] = [
            (theme::WARNING, bad_rebuild, &[]),
            (theme::WARNING, text(other_chip), &for_other_chip),
            (theme::NOTE, text(dark), &for_dark),
            (theme::NOTE, text(wiring), &for_wiring),
            (theme::WARNING, text(self.picture.warnings().first()), &[]),
        ];
        ui.spacing_mut().item_spacing.y = 0.0;
        if let Some(share) = self.auto.progress() {
            progress(ui, share, actions);
        }
        let advice = advice.into_iter().filter(|_| !self.is_presenting);
        for (color, message, offers) in stoppages.into_iter().chain(advice) {
            if let Some(message) = message {
                banner(ui, color, &message, offers, actions);
            }
        }
    }
}

fn progress(ui: &mut Ui, share: f32, actions: &mut Actions) {
    let frame = widgets::banner_frame(theme::ACCENT).corner_radius(0);
    frame.show(ui, |ui| {
        ui.take_available_width();
        ui.horizontal(|ui| {
            ui.label("Working out the chip and the wiring");
            ui.add(
                ProgressBar::new(share)
                    .desired_width(120.0)
                    .desired_height(8.0),
            );
            Offer::new("Cancel", Action::CancelAuto).show(ui, actions);
        });
    });
    ui.request_repaint_after(std::time::Duration::from_millis(100));
}

fn text(message: Option<impl ToString>) -> Option<String> {
    message.map(|message| message.to_string())
}

fn banner(ui: &mut Ui, color: Color32, message: &str, offers: &[Offer], actions: &mut Actions) {
    // Only the first of several mistakes, with the line that it quotes.
    let mut text = RichText::new(Vec::from_iter(message.lines().take(3)).join("\n"));
    if message.contains('\n') {
        text = text.monospace();
    }
    let frame = widgets::banner_frame(color).corner_radius(0);
    frame.show(ui, |ui| {
        ui.take_available_width();
        ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
            offers.iter().for_each(|offer| offer.show(ui, actions));
            ui.vertical(|ui| ui.add(Label::new(text).wrap().selectable(true)));
        });
    });
}
