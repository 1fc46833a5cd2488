//! Numbers and text that keep what is being typed, which the panel may refuse until it is whole.

use egui::text::{CCursor, CCursorRange};
use egui::{DragValue, TextEdit, Ui};

use crate::panel::schema::Mm;
use crate::panel::validate;

fn drag<'a>(value: &'a mut f32, field: &str) -> DragValue<'a> {
    let range = validate::range(field).unwrap_or(-2000.0..=4000.0);
    DragValue::new(value)
        .range(range)
        .clamp_existing_to_range(false)
        .speed(match field {
            "rotation" => 1.0,
            "pull_up" | "capacitance" => 100.0,
            _ => 0.1,
        })
        .max_decimals(2)
}

/// Gives whether it was changed.
pub fn number_field(ui: &mut Ui, label: &str, field: &str, value: &mut f32) -> bool {
    typed_number(ui, label, field, value, None)
}

/// A number that shows `word` while it has no value.
pub fn unset_number(ui: &mut Ui, label: &str, field: &str, value: &mut Option<f32>, word: &str) {
    // Any number that is typed differs from this, and so counts as a change.
    let mut number = value.unwrap_or(f32::MIN_POSITIVE);
    if typed_number(
        ui,
        label,
        field,
        &mut number,
        value.is_none().then_some(word),
    ) {
        *value = Some(number);
    }
}

/// Keeps its own number while it has the focus. The panel may refuse or round the 2 of 250, and
/// egui drops the typed text when the number is not the one that it gave.
fn typed_number(
    ui: &mut Ui,
    label: &str,
    field: &str,
    value: &mut f32,
    word: Option<&str>,
) -> bool {
    let id = ui.next_auto_id();
    let typed = ui.data(|data| data.get_temp(id.with("typed")));
    let has_focus = ui.memory(|memory| memory.has_focus(id));
    let mut number = typed.filter(|_| has_focus).unwrap_or(*value);
    let mut widget = drag(&mut number, field);
    if let Some(word) = word {
        widget = widget.custom_formatter(move |_, _| word.to_owned());
    }
    let is_changed = ui.add(widget).accessible_name(label).changed();
    ui.data_mut(|data| data.insert_temp(id.with("typed"), number));
    if is_changed {
        *value = number;
    }
    is_changed
}

/// Keeps what is typed while it has the focus, since the panel may refuse half of it.
pub fn text_field(ui: &mut Ui, label: &str, value: &mut String, hint: &str, width: f32) {
    let id = ui.scope_id().with(label);
    let typed = ui
        .data(|data| data.get_temp(id))
        .filter(|_| ui.memory(|memory| memory.has_focus(id)));
    let mut text: String = typed.unwrap_or_else(|| value.clone());
    let field = TextEdit::singleline(&mut text)
        .id(id)
        .hint_text(hint)
        .desired_width(width)
        .margin(3);
    let response = ui.add(field).accessible_name(label);
    if response.changed() {
        value.clone_from(&text);
    }
    if response.gained_focus() && !response.hovered() {
        select_all(ui, id, &text);
    }
    ui.data_mut(|data| data.insert_temp(id, text));
}

/// So that typing replaces the text of a field that Tab has reached.
fn select_all(ui: &Ui, id: egui::Id, text: &str) {
    let mut state = TextEdit::load_state(ui, id).unwrap_or_default();
    let (start, end) = (CCursor::new(0), CCursor::new(text.chars().count()));
    state
        .cursor
        .set_char_range(Some(CCursorRange::two(start, end)));
    state.store(ui, id);
}

pub fn pair(ui: &mut Ui, label: &str, field: &str, value: &mut Mm) -> bool {
    number_field(ui, &format!("{label} x"), field, &mut value.0)
        | number_field(ui, &format!("{label} y"), field, &mut value.1)
}
