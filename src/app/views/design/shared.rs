//! The form of several parts. A row changes every selected part that has its field.

use std::sync::Arc;

use egui::Ui;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::fields::{self, Form};
use super::transform::{pivot, rotate, shift, tidy};
use super::typed::unset_number;
use super::{Designer, properties};
use crate::panel::document::Document;
use crate::panel::edit::PartFields;
use crate::panel::schema::{Font, Mm, Part};
use crate::panel::{Color, Panel};
use crate::render::layout::{self, Rect};

/// Each has a label, and the field's name in the file.
const COLORS: [(&str, &str); 3] = [
    ("Colour", "color"),
    ("End colour", "end_color"),
    ("Ink", "ink"),
];
const NUMBERS: [(&str, &str); 6] = [
    ("Height", "height"),
    ("Label height", "label_height"),
    ("Spacing", "spacing"),
    ("Corner", "corner"),
    ("Stroke", "stroke"),
    ("Slant", "slant"),
];
const CHECKS: [(&str, &str); 2] = [("Bold", "bold"), ("Outline", "outline")];

/// The fields of the selected parts, which are too slow to find in every frame.
pub struct SelectedFields {
    panel: Arc<Panel>,
    selection: Vec<usize>,
    fields: Vec<PartFields>,
}

/// The selected parts as they were before their rotation was first changed in this gesture.
pub struct RotationStart {
    gesture: u64,
    parts: Vec<Part>,
}

struct SharedForm<'a, 'b> {
    form: &'a mut Form<'b>,
    fields: &'a [PartFields],
    parts: &'a mut [Part],
}

/// The first value, and whether any other differs from it.
fn first<T: PartialEq>(mut values: impl Iterator<Item = T>) -> Option<(T, bool)> {
    let first = values.next()?;
    let is_mixed = values.any(|value| value != first);
    Some((first, is_mixed))
}

impl SharedForm<'_, '_> {
    /// `show` gets the parts' value, which is `None` where they differ or have the default, and
    /// whether they differ.
    fn row<T: Clone + PartialEq + Serialize + DeserializeOwned>(
        &mut self,
        field: &str,
        show: impl FnOnce(&mut Form, &mut Option<T>, bool),
    ) {
        let can_share = |part: &Part| match field {
            // An LED's shape is a choice, but a layer of artwork is not one to share.
            "shape" => matches!(part, Part::Led(_)) && part.shape().is_none(),
            "font" | "align" => !part.label().is_empty(),
            _ => true,
        };
        let sharing = self
            .parts
            .iter()
            .zip(self.fields)
            .filter(|(part, _)| can_share(part));
        let values = sharing.filter_map(|(_, fields)| fields.get::<Option<T>>(field));
        let Some((value, is_mixed)) = first(values) else {
            return;
        };
        let old = value.filter(|_| !is_mixed);
        let mut new = old.clone();
        show(self.form, &mut new, is_mixed);
        if new == old {
            return;
        }
        for (part, fields) in self.parts.iter_mut().zip(self.fields) {
            if let Some(changed) = fields.with(field, new.as_ref()).filter(|_| can_share(part)) {
                *part = changed;
            }
        }
    }

    fn choice<T: Clone + PartialEq + Serialize + DeserializeOwned>(
        &mut self,
        (label, field): (&str, &str),
        options: &[(&str, T)],
    ) {
        self.row(field, |form, value: &mut Option<T>, is_mixed| {
            let options = options.iter().map(|(name, it)| (*name, Some(it.clone())));
            let unset = (if is_mixed { "Mixed" } else { "Auto" }, None);
            let unset = value.is_none().then_some(unset);
            form.choice(
                label,
                value,
                &Vec::from_iter(unset.into_iter().chain(options)),
            );
        });
    }

    fn size(&mut self) {
        let has_size = Vec::from_iter(self.fields.iter().map(|it| it.get::<Option<Mm>>("size")));
        let sized =
            (self.parts.iter_mut().zip(has_size)).filter(|(part, _)| part.shape().is_none());
        let mut sized = Vec::from_iter(sized.filter_map(|(part, size)| size.map(|_| part)));
        let side = |along: fn(Mm) -> f32| {
            let sides = sized
                .iter()
                .map(|part| along(tidy(layout::bounds(part).size())));
            first(sides).map(|(side, is_mixed)| (!is_mixed).then_some(side))
        };
        let Some(old) = side(|size| size.0).zip(side(|size| size.1)) else {
            return;
        };
        let mut new = old;
        self.form.row("Size", |ui| {
            unset_number(ui, "Size x", "size", &mut new.0, "mixed");
            unset_number(ui, "Size y", "size", &mut new.1, "mixed");
            ui.weak("mm each");
        });
        for part in sized.iter_mut().filter(|_| new != old) {
            let size = tidy(layout::bounds(part).size());
            part.resize(size, (new.0.unwrap_or(size.0), new.1.unwrap_or(size.1)));
        }
    }

    fn show(&mut self) {
        let unset = |is_mixed| if is_mixed { "mixed" } else { "auto" };
        self.size();
        self.choice(("Shape", "shape"), &properties::led::shapes()[..4]);
        self.choice(("Style", "style"), &properties::key::STYLES);
        self.choice(("Film", "film"), &properties::window::FILMS);
        self.choice(("Material", "material"), &properties::materials()[..5]);
        self.choice(("Relief", "relief"), &properties::plate::RELIEFS);
        for (label, field) in COLORS {
            self.row(field, |form, value: &mut Option<Color>, is_mixed| {
                form.unset_color(label, value, unset(is_mixed));
            });
        }
        for (label, field) in NUMBERS {
            self.row(field, |form, value, is_mixed| {
                form.row(label, |ui| {
                    unset_number(ui, label, field, value, unset(is_mixed));
                });
            });
        }
        for (label, field) in CHECKS {
            self.row(field, |form, value: &mut Option<bool>, is_mixed| {
                let mut is_on = value.unwrap_or(false);
                let check = egui::Checkbox::without_text(&mut is_on).indeterminate(is_mixed);
                if form
                    .row(label, |ui| ui.add(check).accessible_name(label))
                    .changed()
                {
                    *value = Some(is_on);
                }
            });
        }
        self.row("font", |form, value: &mut Option<Font>, is_mixed| {
            let old = value.clone().unwrap_or_default();
            let mut font = old.clone();
            let unset = if is_mixed { "Mixed" } else { "The panel's" };
            properties::lettering::font(form, &mut font, unset);
            if font != old {
                *value = Some(font);
            }
        });
        self.choice(("Align text", "align"), &properties::lettering::ALIGNS);
    }
}

impl Designer {
    pub(super) fn shared_properties(&mut self, ui: &mut Ui, document: &mut Document) {
        let panel = document.panel().clone();
        let old = self.selected(&panel.spec);
        let is_current = |cached: &SelectedFields| {
            Arc::ptr_eq(&cached.panel, &panel) && cached.selection == self.selection
        };
        let cached = self.selected_fields.take().filter(is_current);
        let cached = cached.unwrap_or_else(|| SelectedFields {
            panel: panel.clone(),
            selection: self.selection.clone(),
            fields: old.iter().map(PartFields::of).collect(),
        });
        let (mut new, mut name_error) = (old.clone(), None);
        fields::form(ui, &cached.selection, |form| {
            if let Some(group) = panel.spec.whole_group(&cached.selection) {
                let mut name = group.to_owned();
                form.text("Group name", &mut name);
                if name == group || name.trim().is_empty() {
                } else if panel.spec.members(&name).is_empty() {
                    (new.iter_mut()).for_each(|part| part.layer_mut().group = Some(name.clone()));
                } else {
                    name_error = Some(format!("Another group is called `{name}`."));
                }
            }
            self.placement(form, &mut new);
            let (fields, parts) = (&cached.fields[..], &mut new[..]);
            SharedForm {
                form,
                fields,
                parts,
            }
            .show();
        });
        self.selected_fields = Some(cached);
        if new != old {
            self.replace_selected(document, new);
        } else if name_error.is_some() {
            self.edit_error = name_error;
        }
    }

    /// The parts move and rotate as one. The rotation that is shown is the first part's.
    fn placement(&mut self, form: &mut Form, parts: &mut Vec<Part>) {
        let whole = parts.iter().map(layout::extent).reduce(Rect::union);
        let from = tidy(whole.unwrap_or_default().center());
        let mut to = from;
        form.pair("Centre", "at", &mut to);
        for part in parts.iter_mut().filter(|_| to != from) {
            shift(part, (to.0 - from.0, to.1 - from.1));
        }
        let mut degrees = parts[0].rotation();
        form.angle("Rotation", &mut degrees);
        if degrees != parts[0].rotation() {
            // From the start each time, so that rounding does not add up.
            let gesture = self.gesture;
            self.rotation_start
                .take_if(|start| start.gesture != gesture);
            let start = self.rotation_start.get_or_insert_with(|| RotationStart {
                gesture,
                parts: parts.clone(),
            });
            parts.clone_from(&start.parts);
            let (center, by) = (pivot(parts), degrees - parts[0].rotation());
            rotate(parts, center, by);
        }
    }
}
