//! The Parts tab: the tools, the palette, and the properties of what is selected.

use egui::{Button, ScrollArea, Sense, Ui};

use super::arrange::ALIGNMENTS;
use super::{Designer, circuit_form, fields, file_field, layers, properties};
use crate::app::action::{Action, Actions, FilePurpose};
use crate::app::commands::key_names;
use crate::app::widgets::icons::Icon;
use crate::app::widgets::{self, theme};
use crate::panel::document::Document;
use crate::panel::edit::PartKind;

impl Designer {
    pub fn side_pane(&mut self, ui: &mut Ui, document: &mut Document, actions: &mut Actions) {
        self.tidy(document);
        ui.horizontal_wrapped(|ui| self.tools(ui, document));
        widgets::heading(ui, "ADD A PART");
        ui.horizontal_wrapped(|ui| self.palette(ui, document));
        ui.separator();
        ui.horizontal(|ui| self.subject(ui, document));
        if let Some(edit_error) = &self.edit_error {
            // At the bottom, so that the field being typed in does not move.
            let bottom = egui::Panel::bottom("edit_error")
                .frame(egui::Frame::new())
                .show_separator_line(false);
            bottom.show(ui, |ui| widgets::banner(ui, theme::ERROR, edit_error));
        }
        let scroll = ScrollArea::vertical()
            .id_salt("properties")
            .auto_shrink(false);
        ui.scope_builder(
            egui::UiBuilder::new().scope_id(egui::Id::unique("properties")),
            |ui| {
                scroll
                    .min_scrolled_height(0.0)
                    .show(ui, |ui| self.properties(ui, document));
            },
        );
        let wanted = file_field::take_request(ui);
        actions.extend(wanted.map(|kind| Action::Browse(FilePurpose::Import(kind))));
    }

    fn tools(&mut self, ui: &mut Ui, document: &mut Document) {
        let button = |ui: &mut Ui, enabled: bool, icon, label| {
            ui.add_enabled_ui(enabled, |ui| {
                widgets::icon_button(ui, icon, label).clicked()
            })
            .inner
        };
        ui.spacing_mut().item_spacing.x = 2.0;
        if button(ui, document.can_undo(), Icon::Undo, "Undo") {
            self.undo(document);
        }
        if button(ui, document.can_redo(), Icon::Redo, "Redo") {
            self.redo(document);
        }
        ui.separator();
        let any = !self.selection.is_empty();
        if button(ui, any, Icon::Copy, "Duplicate") {
            self.duplicate(document);
        }
        if button(ui, any, Icon::Trash, "Delete") {
            self.delete(document);
        }
        for (icon, label, to_front) in [
            (Icon::Up, "Bring to the front", true),
            (Icon::Down, "Send to the back", false),
        ] {
            if button(ui, any, icon, label) {
                self.restack(document, to_front);
            }
        }
        ui.separator();
        ui.add_enabled_ui(any, |ui| {
            ui.menu_button("Align", |ui| {
                for (name, alignment) in ALIGNMENTS {
                    if ui.button(name).clicked() {
                        self.align(document, alignment);
                    }
                }
            });
        });
        self.repeat_button(ui, document);
        ui.add_space(6.0);
        let mut snaps = !self.is_snapping_off;
        ui.checkbox(&mut snaps, "Snap")
            .on_hover_text("To other parts' centres, and to half millimetres");
        self.is_snapping_off = !snaps;
        ui.add_space(4.0);
        let mut is_lit = !self.shows_source;
        ui.checkbox(&mut is_lit, "All lit")
            .on_hover_text("Lights every LED. Untick it to see what the script shows.");
        self.shows_source = !is_lit;
    }

    fn palette(&mut self, ui: &mut Ui, document: &mut Document) {
        for kind in PartKind::ALL {
            let obstacle = kind.obstacle(&document.panel().wiring);
            let button = Button::new(kind.name).sense(Sense::click_and_drag());
            let button = ui
                .add_enabled(obstacle.is_none(), button)
                .accessible_name(format!("Add {}", kind.name));
            let button =
                button.on_hover_text(format!("{}. Click, or drag it onto the panel.", kind.about));
            button.dnd_set_drag_payload(kind);
            if button
                .on_disabled_hover_text(obstacle.unwrap_or_default())
                .clicked()
            {
                self.add(document, kind, None);
            }
        }
    }

    /// Says whose properties follow.
    fn subject(&mut self, ui: &mut Ui, document: &mut Document) {
        let spec = &document.panel().spec;
        let (count, is_group) = (
            self.selection.len(),
            spec.whole_group(&self.selection).is_some(),
        );
        ui.label(widgets::bold(match self.selection[..] {
            [] => "The panel".to_owned(),
            [part] => format!(
                "{}  {}",
                spec.parts[part].kind(),
                layers::title(&spec.parts[part])
            ),
            _ if is_group => format!("A group of {count} parts"),
            _ => format!("{count} parts"),
        }));
        let [group, ungroup] = ["Ctrl+G", "Ctrl+Shift+G"].map(|keys| key_names(ui, keys));
        if is_group {
            if ui.button("Ungroup").on_hover_text(ungroup).clicked() {
                self.ungroup(document);
            }
        } else if count > 1 && ui.button("Group").on_hover_text(group).clicked() {
            self.group(document);
        }
    }

    fn properties(&mut self, ui: &mut Ui, document: &mut Document) {
        let panel = document.panel().clone();
        match self.selection[..] {
            [] => {
                let mut spec = panel.spec.clone();
                let request = fields::form(ui, "panel", |form| properties::panel(form, &mut spec));
                circuit_form::results(ui, &panel);
                if spec != panel.spec || request.is_some() {
                    self.edit_in_gesture(document, |draft| {
                        draft.spec = spec;
                        request.into_iter().for_each(|change| change(draft));
                    });
                }
            }
            [index] => {
                let mut part = panel.spec.parts[index].clone();
                let request =
                    fields::form(ui, index, |form| properties::part(form, &mut part, index));
                if part != panel.spec.parts[index] || request.is_some() {
                    self.edit_in_gesture(document, |draft| {
                        draft.spec.parts[index] = part;
                        request.into_iter().for_each(|change| change(draft));
                    });
                }
            }
            _ => self.shared_properties(ui, document),
        }
    }
}
