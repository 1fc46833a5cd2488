//! The rows of a form: numbers, text, choices and colours.

use std::fmt::Debug;
use std::hash::Hash;

use egui::{ComboBox, Grid, TextEdit, Ui};

use super::pickers::color_picker;
use super::typed::{number_field, pair, text_field, unset_number};
use crate::app::widgets;
use crate::app::widgets::icons::Icon;
use crate::panel::Color;
use crate::panel::edit::Draft;
use crate::panel::schema::{Mm, Pins};

/// A change that reaches beyond its subject, such as one that needs free pins.
pub type Request = Box<dyn FnOnce(&mut Draft)>;

pub fn request(change: impl FnOnce(&mut Draft) + 'static) -> Request {
    Box::new(change)
}

/// A field's width, leaving room for a button beside it.
pub fn width(ui: &Ui) -> f32 {
    (ui.clip_rect().right() - ui.cursor().left() - 48.0).clamp(120.0, 420.0)
}

pub struct Form<'a> {
    ui: &'a mut Ui,
    /// The fields that get no row.
    left_out: &'static [&'static str],
}

/// `subject` keeps one part's half-typed text out of another's form.
pub fn form<T>(ui: &mut Ui, subject: impl Hash + Debug, rows: impl FnOnce(&mut Form) -> T) -> T {
    let grid = Grid::new(("form", subject))
        .num_columns(2)
        .min_col_width(84.0)
        .spacing([8.0, 5.0]);
    grid.show(ui, |ui| rows(&mut Form { ui, left_out: &[] }))
        .inner
}

fn reset<T>(ui: &mut Ui, label: &str, value: &mut Option<T>) {
    if value.is_none() {
        ui.weak("auto");
    } else if widgets::icon_button(ui, Icon::Close, &format!("Reset {}", label.to_lowercase()))
        .clicked()
    {
        *value = None;
    }
}

impl Form<'_> {
    pub fn row<T>(&mut self, label: &str, contents: impl FnOnce(&mut Ui) -> T) -> T {
        self.ui.weak(label);
        let result = self.ui.horizontal(contents).inner;
        self.ui.end_row();
        result
    }

    /// Drops the rows of these numbers from the rest of the form.
    pub fn leave_out(&mut self, fields: &'static [&'static str]) {
        self.left_out = fields;
    }

    pub fn text(&mut self, label: &str, value: &mut String) {
        self.row(label, |ui| text_field(ui, label, value, "", width(ui)));
    }

    /// Text of several lines.
    pub fn paragraph(&mut self, label: &str, value: &mut String, hint: &str) {
        self.ui.weak(label);
        // A centred row would let the text grow upwards, over the row before.
        self.ui.vertical(|ui| {
            let field = TextEdit::multiline(value).hint_text(hint).desired_rows(2);
            ui.add(field.desired_width(width(ui)))
                .accessible_name(label)
        });
        self.ui.end_row();
    }

    /// Empty is `None`.
    pub fn optional_text(&mut self, label: &str, value: &mut Option<String>, hint: &str) {
        let mut text = value.clone().unwrap_or_default();
        self.row(label, |ui| {
            text_field(ui, label, &mut text, hint, width(ui))
        });
        *value = Some(text).filter(|text| !text.is_empty());
    }

    /// Names with commas between them.
    pub fn list(&mut self, label: &str, values: &mut Vec<String>) {
        let mut text = values.join(", ");
        self.text(label, &mut text);
        if text != values.join(", ") {
            *values = text
                .split([',', ' ', '/'])
                .filter(|name| !name.is_empty())
                .map(str::to_owned)
                .collect();
        }
    }

    pub fn pins(&mut self, label: &str, pins: &mut Pins) {
        let mut both = vec![pins.0.clone(), pins.1.clone()];
        self.list(label, &mut both);
        both.resize(2, String::new());
        *pins = (both.remove(0), both.remove(0));
    }

    /// `field` is its name in the file, which decides its range.
    pub fn number(&mut self, label: &str, field: &str, value: &mut f32) {
        self.row(label, |ui| number_field(ui, label, field, value));
    }

    pub fn angle(&mut self, label: &str, degrees: &mut f32) {
        if self.left_out.contains(&"rotation") {
            return;
        }
        self.row(label, |ui| {
            number_field(ui, label, "rotation", degrees);
            ui.weak("degrees");
        });
    }

    /// `usual` is shown while there is no value.
    pub fn optional_number(
        &mut self,
        label: &str,
        field: &str,
        value: &mut Option<f32>,
        usual: f32,
    ) {
        if self.left_out.contains(&field) {
            return;
        }
        self.row(label, |ui| {
            let mut number = value.unwrap_or(usual);
            if number_field(ui, label, field, &mut number) {
                *value = Some(number);
            }
            reset(ui, label, value);
        });
    }

    /// One of a circuit's numbers. `usual` is what it is when it is left out, if anything.
    pub fn quantity(
        &mut self,
        label: &str,
        field: &str,
        unit: &str,
        value: &mut Option<f64>,
        usual: Option<f64>,
    ) {
        self.row(label, |ui| {
            let old = value.or(usual).map(|number| number as f32);
            let mut new = old;
            unset_number(ui, label, field, &mut new, "none");
            if new != old {
                *value = new.map(|number| (f64::from(number) * 100.0).round() / 100.0);
            }
            ui.weak(unit);
            if old.is_some() {
                reset(ui, label, value);
            }
        });
    }

    pub fn pair(&mut self, label: &str, field: &str, value: &mut Mm) {
        if self.left_out.contains(&field) {
            return;
        }
        self.row(label, |ui| {
            pair(ui, label, field, value);
            ui.weak(if field.is_empty() { "degrees" } else { "mm" });
        });
    }

    pub fn optional_size(&mut self, value: &mut Option<Mm>, usual: Mm) {
        if self.left_out.contains(&"size") {
            return;
        }
        self.row("Size", |ui| {
            let mut size = value.unwrap_or(super::transform::tidy(usual));
            if pair(ui, "Size", "size", &mut size) {
                *value = Some(size);
            }
            reset(ui, "Size", value);
        });
    }

    /// Gives the new count, if it was changed.
    pub fn count(&mut self, label: &str, count: usize) -> Option<usize> {
        self.row(label, |ui| {
            let fewer = widgets::icon_button(ui, Icon::Minus, "One fewer").clicked() && count > 1;
            ui.label(count.to_string());
            let more = widgets::icon_button(ui, Icon::Plus, "One more").clicked();
            (fewer || more).then(|| count + usize::from(more) - usize::from(fewer))
        })
    }

    pub fn check(&mut self, label: &str, value: &mut bool) {
        self.row(label, |ui| ui.checkbox(value, "").accessible_name(label));
    }

    /// An option counts as chosen if `is_like` it, so that a variant keeps what it holds.
    pub fn choice_by<T: Clone>(
        &mut self,
        label: &str,
        value: &mut T,
        options: &[(impl AsRef<str>, T)],
        is_like: fn(&T, &T) -> bool,
    ) {
        let chosen = options
            .iter()
            .position(|(_, option)| is_like(option, value));
        self.row(label, |ui| {
            let picker = ComboBox::from_id_salt(label).width(width(ui)).height(360.0);
            let picker = picker.selected_text(chosen.map_or("", |index| options[index].0.as_ref()));
            let shown = picker.show_ui(ui, |ui| {
                for (index, (name, option)) in options.iter().enumerate() {
                    if ui
                        .selectable_label(chosen == Some(index), name.as_ref())
                        .clicked()
                        && chosen != Some(index)
                    {
                        value.clone_from(option);
                    }
                }
            });
            shown.response.accessible_name(label);
        });
    }

    pub fn choice<T: Clone + PartialEq>(
        &mut self,
        label: &str,
        value: &mut T,
        options: &[(impl AsRef<str>, T)],
    ) {
        self.choice_by(label, value, options, T::eq);
    }

    pub fn color(&mut self, label: &str, value: &mut Color) {
        *value = self
            .row(label, |ui| color_picker(ui, label, Some(*value)))
            .unwrap_or(*value);
    }

    pub fn optional_color(&mut self, label: &str, value: &mut Option<Color>) {
        self.unset_color(label, value, "auto");
    }

    /// `word` is shown while there is no value.
    pub fn unset_color(&mut self, label: &str, value: &mut Option<Color>, word: &str) {
        self.row(label, |ui| {
            *value = color_picker(ui, label, *value);
            match value {
                None => _ = ui.weak(word),
                Some(_) => reset(ui, label, value),
            }
        });
    }
}
