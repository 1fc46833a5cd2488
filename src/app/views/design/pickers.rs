//! Pop-ups to choose a colour or an icon from.

use egui::{Button, Color32, Grid, Image, PopupCloseBehavior, TextureHandle, Ui, vec2};

use super::typed::text_field;
use crate::app::widgets::theme;
use crate::panel::Color;
use crate::panel::color::NAMED;
use crate::render::icons;

pub fn color_picker(ui: &mut Ui, label: &str, mut value: Option<Color>) -> Option<Color> {
    let shade = |Color([red, green, blue])| Color32::from_rgb(red, green, blue);
    let swatch = |color: Color32| {
        Button::new("")
            .fill(color)
            .stroke((1.0, theme::WEAK))
            .min_size(vec2(20.0, 20.0))
    };
    let button = ui
        .add(swatch(value.map_or(theme::SUNKEN, shade)).min_size(vec2(44.0, 20.0)))
        .accessible_name(label);
    let popup = egui::Popup::menu(&button).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    popup.show(|ui| {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            for (name, color) in NAMED {
                if ui
                    .add(swatch(shade(color)))
                    .accessible_name(name)
                    .on_hover_text(name)
                    .clicked()
                {
                    value = Some(color);
                    ui.close();
                }
            }
        });
        ui.spacing_mut().slider_width = 260.0;
        let mut color = value.map_or(Color32::GRAY, shade);
        if egui::color_picker::color_picker_color32(
            ui,
            &mut color,
            egui::color_picker::Alpha::Opaque,
        ) {
            value = Some(Color([color.r(), color.g(), color.b()]));
        }
    });
    let mut name = value.map(String::from).unwrap_or_default();
    text_field(ui, &format!("{label} by name"), &mut name, "#rrggbb", 90.0);
    Color::try_from(name).ok().or(value)
}

pub fn icon_picker(ui: &mut Ui, chosen: &mut String) {
    Grid::new("icons")
        .spacing([2.0, 2.0])
        .min_col_width(0.0)
        .show(ui, |ui| {
            for (index, name) in icons::names().enumerate() {
                let Some(texture) = icon_texture(ui, name) else {
                    continue;
                };
                let button = Button::selectable(
                    chosen == name,
                    Image::new((texture.id(), vec2(24.0, 24.0))),
                );
                if ui
                    .add(button.min_size(vec2(32.0, 32.0)))
                    .accessible_name(name)
                    .on_hover_text(name)
                    .clicked()
                {
                    name.clone_into(chosen);
                }
                if index % 8 == 7 {
                    ui.end_row();
                }
            }
        });
}

fn icon_texture(ui: &Ui, name: &str) -> Option<TextureHandle> {
    let id = egui::Id::unique(("icon", name));
    ui.data(|data| data.get_temp(id)).or_else(|| {
        let image = icons::picture(name, 64)?;
        let pixels = egui::ColorImage::from_rgba_unmultiplied([64, 64], &image.rgba);
        let texture = ui.load_texture(name, pixels, egui::TextureOptions::LINEAR);
        ui.data_mut(|data| data.insert_temp(id, texture.clone()));
        Some(texture)
    })
}
