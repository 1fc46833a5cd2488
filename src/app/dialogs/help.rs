//! The list of shortcuts, and what Faceplate is.

use egui::{Context, Grid, RichText, ScrollArea, Ui};

use crate::app::commands;
use crate::app::views::design;
use crate::app::views::panel::keys;
use crate::app::widgets::{self, theme};
use crate::input::keys::shortcut_of;
use crate::panel::Panel;

const POINTER: [(&str, &str); 3] = [
    ("Keep a key down", "Right-click or Shift+click"),
    ("Zoom", "Wheel"),
    ("Pan", "Drag with the right button"),
];

fn section<A: Into<String>, B: Into<String>>(
    ui: &mut Ui,
    title: &str,
    rows: impl IntoIterator<Item = (A, B)>,
) {
    widgets::heading(ui, &title.to_uppercase());
    Grid::new(title)
        .min_col_width(170.0)
        .min_row_height(15.0)
        .show(ui, |ui| {
            for (what, how) in rows {
                ui.label(what.into());
                ui.label(RichText::new(how).color(theme::ACCENT));
                ui.end_row();
            }
        });
}

pub fn shortcuts(ctx: &Context, panel: &Panel) -> bool {
    let mut is_closed = false;
    let group = |ui: &mut Ui, (title, commands): (&str, &[commands::Command])| {
        section(
            ui,
            title,
            commands
                .iter()
                .map(|command| (command.name, command.keys(ctx))),
        );
    };
    let is_dismissed = widgets::modal(ctx, "Shortcuts", 720.0, |ui| {
        let height = ctx.content_rect().height() - 170.0;
        ScrollArea::vertical()
            .max_height(height)
            .min_scrolled_height(height)
            .show(ui, |ui| {
                ui.columns(2, |columns| {
                    commands::GROUPS
                        .into_iter()
                        .for_each(|commands| group(&mut columns[0], commands));
                    let ui = &mut columns[1];
                    section(ui, "The panel", POINTER);
                    let edits = [commands::UNDO, commands::REDO]
                        .map(|command| (command.name, command.keys(ctx)));
                    let others = design::SHORTCUTS
                        .map(|(name, keys)| (name, commands::key_names(ctx, keys)));
                    section(ui, "Design", edits.into_iter().chain(others));
                    let key = |input| Some((keys::name(panel, input), shortcut_of(panel, input)?));
                    let own = Vec::from_iter((0..panel.wiring.inputs.len()).filter_map(key));
                    if !own.is_empty() {
                        section(ui, panel.name(), own);
                    }
                });
            });
        is_closed = widgets::button_row(ui, |ui| ui.button("Close").clicked());
    });
    is_closed || is_dismissed
}

pub fn about(ctx: &Context) -> bool {
    let title = concat!("Faceplate ", env!("CARGO_PKG_VERSION"));
    let text = "An emulator of appliance front panels, under the MIT licence.\n\nIts chips follow \
                their datasheets and public drivers. They have not been compared with real parts.";
    widgets::question(ctx, title, text, &["Close"]).is_some()
}
