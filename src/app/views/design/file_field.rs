//! Fields that name a file, each with a Browse button.
//!
//! The answer to a click comes many frames later, so the field that waits is kept in egui's memory.

use egui::{Context, Id, Ui};

use super::fields::{Form, width};
use super::pickers::icon_picker;
use super::typed::text_field;
use crate::app::action::NamedFile;
use crate::app::widgets::{self, icons::Icon};

#[derive(Clone)]
enum Browsing {
    Clicked(Id, NamedFile),
    Waiting(Id),
    Chosen(Id, String),
}

fn state(ctx: &Context) -> Option<Browsing> {
    ctx.data(|data| data.get_temp(Id::unique("browsing")))
        .flatten()
}

fn set_state(ctx: &Context, state: Option<Browsing>) {
    ctx.data_mut(|data| data.insert_temp(Id::unique("browsing"), state));
}

/// The kind of file that a button has just asked for. Call it after the forms: it also drops a
/// name whose field is no longer shown.
pub fn take_request(ctx: &Context) -> Option<NamedFile> {
    let (next, kind) = match state(ctx)? {
        Browsing::Clicked(field, kind) => (Some(Browsing::Waiting(field)), Some(kind)),
        Browsing::Waiting(_) => return None,
        Browsing::Chosen(..) => (None, None),
    };
    set_state(ctx, next);
    kind
}

/// Gives the field that asked the name of its file, which is in or below the panel's folder.
pub fn deliver(ctx: &Context, name: String) {
    if let Some(Browsing::Waiting(field)) = state(ctx) {
        set_state(ctx, Some(Browsing::Chosen(field, name)));
    }
}

pub fn browse_button(ui: &mut Ui, label: &str, value: &mut String, kind: NamedFile) {
    let field = ui.scope_id().with(label);
    let name = format!("Browse for the {}", label.to_lowercase());
    if widgets::icon_button(ui, Icon::Folder, &name).clicked() {
        set_state(ui, Some(Browsing::Clicked(field, kind)));
    } else if let Some(Browsing::Chosen(asker, name)) = state(ui)
        && asker == field
    {
        *value = name;
    }
}

impl Form<'_> {
    pub fn file(&mut self, label: &str, value: &mut String, kind: NamedFile) {
        let hint = match kind {
            NamedFile::Picture => "an SVG or PNG file",
            NamedFile::Icon => "an SVG file",
            NamedFile::Font => "a .ttf or .otf file",
            NamedFile::Script => "a .rhai file",
            NamedFile::Firmware => "an .elf or .hex file",
        };
        self.row(label, |ui| {
            text_field(ui, label, value, hint, width(ui));
            browse_button(ui, label, value, kind);
        });
    }

    /// Empty is `None`.
    pub fn optional_file(&mut self, label: &str, value: &mut Option<String>, kind: NamedFile) {
        let mut name = value.clone().unwrap_or_default();
        self.file(label, &mut name, kind);
        *value = Some(name).filter(|name| !name.is_empty());
    }

    pub fn icon(&mut self, value: &mut Option<String>) {
        let mut name = value.clone().unwrap_or_default();
        self.row("Icon", |ui| {
            text_field(
                ui,
                "Icon",
                &mut name,
                "a name, or an SVG file",
                width(ui) - 36.0,
            );
            ui.menu_button("…", |ui| icon_picker(ui, &mut name))
                .response
                .accessible_name("Choose an icon");
            browse_button(ui, "Icon", &mut name, NamedFile::Icon);
        });
        *value = Some(name).filter(|name| !name.is_empty());
    }
}
