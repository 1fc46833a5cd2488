//! The layer list: every part, front to back, to select, hide, lock and drag into another order.

use std::collections::HashSet;

use egui::{
    Align, DragAndDrop, FontId, Rect, Response, Role, ScrollArea, Sense, Stroke, Ui, WidgetInfo,
    pos2, vec2,
};

use super::Designer;
use crate::app::widgets::icons::Icon;
use crate::app::widgets::{self, theme};
use crate::panel::document::Document;
use crate::panel::schema::{Layer, Part, Spec};

const ROW_PT: f32 = 22.0;
const INDENT_PT: f32 = 18.0;
/// How far the list scrolls in a frame while something is dragged past its end.
const SCROLL_PT: f32 = 6.0;

#[derive(Default)]
pub struct LayerList {
    /// The groups that show their members.
    open: HashSet<String>,
    /// The selection that the list was last scrolled to.
    revealed: Vec<usize>,
}

/// What is dragged is the selection.
struct LayerDrag;

struct Row<'a> {
    /// Back to front.
    parts: Vec<usize>,
    group: Option<&'a str>,
    is_header: bool,
}

/// A switch that each row has.
struct Flag {
    field: fn(&mut Layer) -> &mut bool,
    /// While it is off, and while it is on.
    icons: [Icon; 2],
    verbs: [&'static str; 2],
}

const FLAGS: [Flag; 2] = [
    Flag {
        field: |layer| &mut layer.hidden,
        icons: [Icon::Eye, Icon::EyeClosed],
        verbs: ["Hide", "Show"],
    },
    Flag {
        field: |layer| &mut layer.locked,
        icons: [Icon::Unlocked, Icon::Locked],
        verbs: ["Lock", "Unlock"],
    },
];

/// Its id, or else what is printed on it. It may be empty.
pub fn title(part: &Part) -> String {
    let printed = Some(part.label()).filter(|label| !label.is_empty());
    let name = part.id().or(printed).or(part.icon()).unwrap_or_default();
    crate::text::excerpt(&name.replace('\n', " "))
}

/// A group is listed where its front member is.
fn rows<'a>(spec: &'a Spec, open: &HashSet<String>) -> Vec<Row<'a>> {
    let (mut rows, mut listed) = (Vec::new(), HashSet::new());
    for part in (0..spec.parts.len()).rev() {
        let group = spec.group_of(part);
        let row = |parts, is_header| Row {
            parts,
            group,
            is_header,
        };
        match group {
            None => rows.push(row(vec![part], false)),
            Some(name) if listed.insert(name) => {
                let members = spec.members(name);
                rows.push(row(members.clone(), true));
                let shown = members.into_iter().rev().filter(|_| open.contains(name));
                rows.extend(shown.map(|member| row(vec![member], false)));
            }
            Some(_) => {}
        }
    }
    rows
}

impl Row<'_> {
    /// Its name, and its kind.
    fn words(&self, spec: &Spec) -> (String, &'static str) {
        let part = &spec.parts[self.parts[0]];
        match (self.group.filter(|_| self.is_header), title(part)) {
            (Some(group), _) => (crate::text::excerpt(group), "Group"),
            (None, title) if title.is_empty() => (part.kind().to_owned(), ""),
            (None, title) if part.kind() == "Led" => (title, "LED"),
            (None, title) => (title, part.kind()),
        }
    }

    fn is_member(&self) -> bool {
        self.group.is_some() && !self.is_header
    }
}

fn small_button(ui: &Ui, row: &Response, rect: Rect, label: &str) -> Response {
    let id = row.id.with(rect.left() as i32);
    let button = ui.interact(rect, id, Sense::CLICK);
    button.widget_info(|| WidgetInfo::labeled(Role::Button, true, label));
    button
}

impl Designer {
    pub fn layers_pane(&mut self, ui: &mut Ui, document: &mut Document) {
        self.tidy(document);
        widgets::heading(ui, "LAYERS");
        let panel = document.panel().clone();
        let spec = &panel.spec;
        let is_new_selection = self.layers.revealed != self.selection;
        if is_new_selection {
            self.layers.open.extend(self.partial_groups(spec));
        }
        let whole = egui::Button::selectable(self.selection.is_empty(), "The panel itself");
        if ui.add(whole).clicked() {
            self.select(Vec::new());
        }
        let rows = rows(spec, &self.layers.open);
        let is_selected = |row: &Row| row.parts.iter().all(|part| self.selection.contains(part));
        let first_selected = rows.iter().position(is_selected);
        let scroll = ScrollArea::vertical().id_salt("layers").auto_shrink(false);
        scroll.min_scrolled_height(0.0).show(ui, |ui| {
            let size = vec2(ui.available_width(), ROW_PT * rows.len() as f32 + 2.0);
            let (list, _) = ui.allocate_exact_size(size, Sense::hover());
            let place = |index: usize| {
                let corner = list.min + vec2(0.0, 1.0 + ROW_PT * index as f32);
                Rect::from_min_size(corner, vec2(size.x, ROW_PT))
            };
            if let Some(rect) = first_selected.map(place).filter(|_| is_new_selection)
                && !ui.clip_rect().y_range().contains(rect.center().y)
            {
                ui.scroll_to_rect(rect, Some(Align::Center));
            }
            for index in 0..rows.len() {
                if ui.is_rect_visible(place(index)) {
                    self.layer_row(ui, document, &rows, index, place(index));
                }
            }
            self.drop_layers(ui, document, &rows, list);
        });
        self.layers.revealed.clone_from(&self.selection);
    }

    fn layer_row(
        &mut self,
        ui: &Ui,
        document: &mut Document,
        rows: &[Row],
        index: usize,
        rect: Rect,
    ) {
        let (panel, row) = (document.panel().clone(), &rows[index]);
        let (name, kind) = row.words(&panel.spec);
        let is_selected = row.parts.iter().all(|part| self.selection.contains(part));
        let id = egui::Id::unique(("layer", row.parts[0], row.is_header));
        let response = ui.interact(rect, id, Sense::CLICK | Sense::DRAG);
        let label = format!("Layer {name}");
        response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_selected, &label));
        if response.clicked() {
            self.click_layer(ui, rows, index);
        } else if response.drag_started() && !is_selected {
            self.select(row.parts.clone());
        }
        response.dnd_set_drag_payload(LayerDrag);

        let is_hovered = response.contains_pointer() && !DragAndDrop::has_any_payload(ui);
        if is_selected {
            (ui.painter()).rect_filled(rect, 3.0, ui.visuals().selection.bg_fill);
        } else if is_hovered {
            ui.painter().rect_filled(rect, 3.0, theme::BAR);
        }
        let mut text = rect;
        text.min.x += if row.group.is_some() { INDENT_PT } else { 4.0 };
        if let Some(group) = row.group.filter(|_| row.is_header) {
            self.group_arrow(ui, &response, group);
        }
        for (column, flag) in FLAGS.iter().enumerate() {
            let right = rect.right() - 4.0 - ROW_PT * column as f32;
            let square = Rect::from_x_y_ranges(right - ROW_PT..=right, rect.y_range());
            let is_set = |&part: &usize| *(flag.field)(&mut panel.spec.parts[part].layer().clone());
            let is_on = row.parts.iter().all(is_set);
            let verb = flag.verbs[usize::from(is_on)];
            let button = small_button(ui, &response, square, &format!("{verb} {name}"));
            if is_on || is_hovered {
                let ink = if button.hovered() {
                    theme::TEXT
                } else {
                    theme::WEAK
                };
                flag.icons[usize::from(is_on)].paint(ui.painter(), square.shrink(4.0), ink);
                text.max.x = square.left();
            }
            if button.on_hover_text(verb).clicked() {
                self.edit(document, |draft| {
                    for &part in &row.parts {
                        *(flag.field)(draft.spec.parts[part].layer_mut()) = !is_on;
                    }
                });
            }
        }
        let is_hidden = (row.parts.iter()).all(|&part| panel.spec.parts[part].layer().hidden);
        let ink = if is_hidden { theme::WEAK } else { theme::TEXT };
        let (painter, font) = (ui.painter(), FontId::proportional);
        let name = widgets::fitted_text(painter, text, &name, font(13.0), ink);
        if !name.elided {
            let rest = text.with_min_x(text.left() + name.size().x + 6.0);
            let rest = rest.translate(vec2(0.0, 1.0));
            widgets::fitted_text(painter, rest, kind, font(11.0), theme::WEAK);
        }
    }

    fn group_arrow(&mut self, ui: &Ui, row: &Response, group: &str) {
        let is_open = self.layers.open.contains(group);
        let (icon, verb) = if is_open {
            (Icon::Expanded, "Collapse")
        } else {
            (Icon::Right, "Expand")
        };
        let square = Rect::from_min_size(row.rect.min, vec2(INDENT_PT, ROW_PT));
        icon.paint(ui.painter(), square.shrink(3.0), theme::WEAK);
        let is_clicked = small_button(ui, row, square, &format!("{verb} {group}")).clicked();
        if is_clicked && !self.layers.open.remove(group) {
            self.layers.open.insert(group.to_owned());
        }
    }

    /// Ctrl adds or removes one row, and Shift takes all from the first that is selected.
    fn click_layer(&mut self, ui: &Ui, rows: &[Row], index: usize) {
        let modifiers = ui.input(|input| input.modifiers);
        let anchor = self.selection.first().filter(|_| modifiers.shift);
        let anchor = anchor.and_then(|part| rows.iter().rposition(|row| row.parts.contains(part)));
        match anchor {
            Some(anchor) => {
                let range = &rows[anchor.min(index)..=anchor.max(index)];
                self.select_also(range.iter().flat_map(|row| row.parts.clone()));
            }
            None if modifiers.command => self.toggle(rows[index].parts.clone()),
            None => self.select(rows[index].parts.clone()),
        }
    }

    /// Shows where the dragged parts would go, and moves them when they are dropped.
    fn drop_layers(&mut self, ui: &Ui, document: &mut Document, rows: &[Row], list: Rect) {
        let view = ui.clip_rect();
        let pointer = ui
            .pointer_latest_pos()
            .filter(|at| view.x_range().contains(at.x));
        let Some(pointer) = pointer.filter(|_| DragAndDrop::has_payload_of_type::<LayerDrag>(ui))
        else {
            return;
        };
        if !view.y_range().contains(pointer.y) {
            ui.scroll_with_delta(vec2(0.0, SCROLL_PT.copysign(view.top() - pointer.y)));
            ui.request_repaint();
        }
        let y = view.y_range().clamp(pointer.y);
        let gap = (((y - list.top()) / ROW_PT).round() as usize).min(rows.len());
        let below = rows.get(gap);
        let group = below
            .filter(|row| row.is_member())
            .and_then(|row| row.group);
        let left = list.left() + group.map_or(0.0, |_| INDENT_PT);
        let y = list.top() + 1.0 + ROW_PT * gap as f32;
        let line = [pos2(left, y), pos2(list.right(), y)];
        (ui.painter()).line_segment(line, Stroke::new(2.0, theme::ACCENT));
        if !ui.input(|input| input.pointer.any_released()) {
            return;
        }
        let place = below
            .and_then(|row| row.parts.last())
            .map_or(0, |front| front + 1);
        let (parts, spec) = (self.selection.clone(), &document.panel().spec);
        // A whole group stays one, unless it is dropped within another.
        let mut regrouped = parts.clone();
        regrouped.retain(|&part| {
            group.is_some()
                || !spec
                    .with_group(part)
                    .iter()
                    .all(|other| parts.contains(other))
        });
        let moved = self.edit(document, |draft| {
            draft.set_group(&regrouped, group);
            draft.restack(&parts, place)
        });
        moved.into_iter().for_each(|parts| self.select(parts));
    }
}
