//! The Design view. Every change is an edit to the panel's text.

mod arrange;
mod chip_form;
mod circuit_form;
mod fields;
mod file_field;
mod handles;
mod host_form;
mod host_pins;
mod layers;
mod learn;
mod pickers;
mod pointer;
mod preview;
mod properties;
mod repeat;
mod shared;
mod side;
mod transform;
mod typed;
mod wire_all;
mod wiring;

use egui::{Id, Ui};

pub use file_field::deliver as deliver_file;

use crate::app::action::Actions;
use crate::app::widgets::canvas::Canvas;
use crate::panel::document::Document;
use crate::panel::edit::{Draft, LedSlot};
use crate::panel::schema::{Part, Spec};
use crate::panel::wiring::Role;
use crate::runner::Snapshot;

pub const SHORTCUTS: [(&str, &str); 10] = [
    ("Select several", "Shift+click, or drag a box"),
    ("Select all, or none", "Ctrl+A, Esc"),
    ("Nudge by 0.5 mm, or 5", "Arrows, Shift+arrows"),
    ("Drag without snapping", "Alt+drag"),
    ("Group, ungroup", "Ctrl+G, Ctrl+Shift+G"),
    ("Select within a group", "Double-click"),
    ("Duplicate", "Ctrl+D"),
    ("Cut, copy, paste", "Ctrl+X, Ctrl+C, Ctrl+V"),
    ("Delete", "Del"),
    ("Wire two to one place", "Shift+click the matrix"),
];

#[derive(Default)]
pub struct Designer {
    /// Indices into the panel's parts.
    selection: Vec<usize>,
    /// The piece of the selected part that a click in the matrix wires.
    role: Option<Role>,
    drag: Option<pointer::Drag>,
    /// Rises with each press of a button, so that one drag or one run of typing is one undo.
    gesture: u64,
    /// The field that has the keyboard. Moving to another starts a gesture.
    focus: Option<Id>,
    /// Why the last edit was refused.
    edit_error: Option<String>,
    is_snapping_off: bool,
    /// Whether the LEDs show what the script or firmware sends, and are not all lit.
    shows_source: bool,
    visible: Option<preview::VisiblePanel>,
    layers: layers::LayerList,
    /// While its form is open.
    repeat: Option<repeat::Repeat>,
    selected_fields: Option<shared::SelectedFields>,
    rotation_start: Option<shared::RotationStart>,
    /// The chip whose matrix is shown.
    chip: usize,
    lesson: Option<learn::Lesson>,
    wiring_report: Option<wire_all::Report>,
}

impl Designer {
    /// An edit that is a step of its own.
    fn edit<T>(
        &mut self,
        document: &mut Document,
        change: impl FnOnce(&mut Draft) -> T,
    ) -> Option<T> {
        self.gesture += 1;
        let result = self.edit_in_gesture(document, change);
        self.gesture += 1;
        result
    }

    /// An edit that belongs to the gesture under way.
    fn edit_in_gesture<T>(
        &mut self,
        document: &mut Document,
        change: impl FnOnce(&mut Draft) -> T,
    ) -> Option<T> {
        let result = document.edit(Some(self.gesture), change);
        self.edit_error = result.as_ref().err().map(|error| error.cause().to_owned());
        result.ok()
    }

    pub fn is_learning(&self) -> bool {
        self.lesson.is_some()
    }

    pub fn undo(&mut self, document: &mut Document) {
        self.step_history(document, Document::undo);
    }

    pub fn redo(&mut self, document: &mut Document) {
        self.step_history(document, Document::redo);
    }

    fn step_history(&mut self, document: &mut Document, step: fn(&mut Document)) {
        let old = document.panel().clone();
        step(document);
        (self.drag, self.edit_error) = (None, None);
        self.gesture += 1;
        let (old, new) = (&old.spec.parts, &document.panel().spec.parts);
        // After a change of order the selection follows its parts.
        let moved = |&index: &usize| {
            let part = old.get(index)?;
            let stayed = Some(index).filter(|&index| new.get(index) == Some(part));
            stayed.or_else(|| new.iter().position(|other| other == part))
        };
        match self.selection.iter().map(moved).collect::<Option<Vec<_>>>() {
            Some(parts) => {
                self.selection.clear();
                self.select_also(parts);
            }
            None if old.len() != new.len() => self.selection.clear(),
            None => {}
        }
    }

    pub(in crate::app) fn select(&mut self, parts: Vec<usize>) {
        if self.selection != parts {
            (self.selection, self.role, self.edit_error) = (parts, None, None);
            self.gesture += 1;
        }
    }

    fn select_also(&mut self, more: impl IntoIterator<Item = usize>) {
        let mut parts = self.selection.clone();
        for part in more {
            if !parts.contains(&part) {
                parts.push(part);
            }
        }
        self.select(parts);
    }

    /// Adds parts to the selection, or removes them if they are all in it.
    fn toggle(&mut self, parts: Vec<usize>) {
        if parts.iter().all(|part| self.selection.contains(part)) {
            let rest = self.selection.iter().filter(|part| !parts.contains(part));
            self.select(rest.copied().collect());
        } else {
            self.select_also(parts);
        }
    }

    fn selected(&self, spec: &Spec) -> Vec<Part> {
        let parts = self.selection.iter();
        parts.map(|&index| spec.parts[index].clone()).collect()
    }

    /// The groups of which only some members are selected.
    fn partial_groups(&self, spec: &Spec) -> Vec<String> {
        let groups = self
            .selection
            .iter()
            .filter_map(|&part| spec.group_of(part));
        let mut groups = Vec::from_iter(groups.map(str::to_owned));
        groups.sort_unstable();
        groups.dedup();
        groups.retain(|group| {
            !(spec.members(group).iter()).all(|part| self.selection.contains(part))
        });
        groups
    }

    /// `parts` are in the selection's order. The edit belongs to the gesture under way.
    fn replace_selected(&mut self, document: &mut Document, parts: Vec<Part>) {
        let selection = self.selection.clone();
        self.edit_in_gesture(document, |draft| {
            for (index, part) in selection.into_iter().zip(parts) {
                draft.spec.parts[index] = part;
            }
        });
    }

    /// The file may have changed under the selection.
    fn tidy(&mut self, document: &Document) {
        let panel = document.panel();
        if self
            .selection
            .iter()
            .any(|&index| index >= panel.spec.parts.len())
        {
            (self.selection, self.drag) = (Vec::new(), None);
        }
        if self.chip >= panel.wiring.chips.len() {
            (self.chip, self.lesson) = (0, None);
        }
    }

    /// The LED that a click in the matrix would wire.
    fn lamp(&self, document: &Document) -> Option<LedSlot> {
        let [part] = self.selection[..] else {
            return None;
        };
        let roles = document.panel().spec.parts[part].roles();
        let role = self
            .role
            .filter(|role| roles.contains(role))
            .or(roles.first().copied())?;
        Some(LedSlot { part, role })
    }

    /// Follows the pointer and the keyboard over the panel, and draws the selection.
    pub fn overlay(
        &mut self,
        ui: &Ui,
        canvas: &Canvas,
        document: &mut Document,
        now: &Snapshot,
        actions: &mut Actions,
    ) {
        self.tidy(document);
        let (focus, drag) = (
            ui.memory(|memory| memory.focused()),
            ui.ctx().drag_stopped_id(),
        );
        let old_focus = std::mem::replace(&mut self.focus, focus);
        if old_focus != focus || ui.input(|input| input.pointer.any_pressed()) {
            self.gesture += 1;
        }
        if self.lesson.is_some() {
            return self.learn_on(canvas, document, now, actions);
        }
        self.handle_pointer(ui, canvas, document);
        if drag.is_some() {
            self.gesture += 1;
        }
        let is_covered =
            egui::Popup::is_any_open(ui) || ui.memory(|memory| memory.top_modal_layer().is_some());
        // A slow frame can hold both the keys for a field and the Enter that leaves it.
        if focus.or(old_focus).is_none() && !is_covered {
            self.handle_keyboard(ui, document);
        }
        self.tidy(document);
        self.draw_selection(canvas, document);
    }
}
