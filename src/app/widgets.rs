//! Small controls that every pane shares.

pub mod canvas;
mod fitted_text;
pub mod highlight;
pub mod icons;
pub mod matrix;
pub mod theme;

use egui::{
    Align, Button, Color32, ColorImage, Context, Frame, Id, Label, Layout, Margin, Modal, Response,
    RichText, Role, Sense, Stroke, TextStyle, Ui, WidgetInfo, WidgetText, vec2,
};

pub use self::fitted_text::{fitted_line, fitted_text};
use super::widgets::canvas::Canvas;
use super::widgets::icons::Icon;
use crate::render::Image;

/// A button that shows only an icon. `label` is its tooltip and its name for screen readers.
pub fn icon_button(ui: &mut Ui, icon: Icon, label: &str) -> Response {
    bare_button(ui, Button::new(icon.atom()), label).on_hover_text(label)
}

/// Two arrows. If one is clicked, gives whether it is the one to the next.
pub fn previous_and_next(ui: &mut Ui, what: &str) -> Option<bool> {
    let previous = icon_button(ui, Icon::Left, &format!("Previous {what}")).clicked();
    let next = icon_button(ui, Icon::Right, &format!("Next {what}")).clicked();
    (previous || next).then_some(next)
}

/// A square button with no frame until it is pointed at, and no text to name it.
pub fn bare_button(ui: &mut Ui, button: Button, label: &str) -> Response {
    let padding = std::mem::replace(&mut ui.spacing_mut().button_padding, vec2(5.0, 3.0));
    let response = ui.add(button.frame_when_inactive(false));
    ui.spacing_mut().button_padding = padding;
    response.accessible_name(label)
}

/// The button that a dialog expects to be chosen.
pub fn primary_button(label: &str) -> Button<'static> {
    let fill = Color32::from_rgb(0x2B, 0x6C, 0xC4);
    Button::new(RichText::new(label).color(Color32::WHITE)).fill(fill)
}

pub fn bold(text: impl Into<String>) -> RichText {
    RichText::new(text).variation(b"wght", 600.0)
}

/// The title of a section of a pane.
pub fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(4.0);
    ui.label(bold(text).color(theme::WEAK).size(12.0));
}

/// Fills a pane that has nothing to show with a hint.
pub fn empty(ui: &mut Ui, text: &str) {
    ui.centered_and_justified(|ui| ui.add(Label::new(RichText::new(text).weak()).wrap()));
}

/// The tinted box of a [`banner`], for one with more than text in it.
pub fn banner_frame(color: Color32) -> Frame {
    Frame::new()
        .fill(theme::PANE.lerp_to_gamma(color, 0.13))
        .stroke(Stroke::new(1.0, theme::PANE.lerp_to_gamma(color, 0.5)))
        .corner_radius(5)
        .inner_margin(Margin::symmetric(10, 6))
}

/// A message across the whole width.
pub fn banner(ui: &mut Ui, color: Color32, text: impl Into<WidgetText>) -> Response {
    let banner = banner_frame(color).show(ui, |ui| {
        ui.take_available_width();
        ui.add(Label::new(text).wrap().selectable(true));
    });
    banner.response
}

/// A coloured dot, the height of a line of text.
pub fn dot(ui: &mut Ui, color: Color32) {
    let (rect, _) = ui.allocate_exact_size(vec2(10.0, 14.0), Sense::hover());
    ui.painter().circle_filled(rect.center(), 4.0, color);
}

/// One of a row of tabs, with a count beside its name if there is one.
pub fn tab(ui: &mut Ui, name: &str, selected: bool, badge: Option<(usize, Color32)>) -> Response {
    const PADDING: f32 = 9.0;
    let lay_out = |text: String, style: TextStyle| {
        let font = style.resolve(ui.style());
        (ui.painter()).layout_no_wrap(text, font, Color32::PLACEHOLDER)
    };
    let title = lay_out(name.to_owned(), TextStyle::Button);
    let badge = badge.map(|(count, color)| (lay_out(count.to_string(), TextStyle::Small), color));
    let badge_width = badge.as_ref().map_or(0.0, |(text, _)| text.size().x + 16.0);
    let size = vec2(title.size().x + badge_width + 2.0 * PADDING, 28.0);
    let (rect, response) = ui.allocate_exact_size(size, Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Tab, ui.is_enabled(), selected, name));

    let painter = ui.painter();
    if response.has_focus() {
        painter.rect_filled(rect.shrink(2.0), 4.0, theme::LINE);
    }
    let lit = selected || response.hovered();
    let ink = if lit { Color32::WHITE } else { theme::WEAK };
    let corner = rect.left_center() + vec2(PADDING, -title.size().y / 2.0);
    painter.galley(corner, title, ink);
    if let Some((count, color)) = badge {
        let size = vec2(badge_width - 6.0, 15.0);
        let center = rect.right_center() - vec2(PADDING + size.x / 2.0, 0.0);
        painter.rect_filled(egui::Rect::from_center_size(center, size), 7.0, color);
        painter.galley(center - count.size() / 2.0, count, theme::SUNKEN);
    }
    if selected {
        let underline = Stroke::new(2.0, theme::ACCENT);
        painter.hline(rect.x_range().shrink(4.0), rect.bottom() - 1.0, underline);
    }
    response
}

/// A dialog over the whole window. Returns whether Escape, or a click beside it, dismissed it.
pub fn modal(ctx: &Context, title: &str, width: f32, contents: impl FnOnce(&mut Ui)) -> bool {
    let frame = Frame::window(&ctx.global_style()).inner_margin(18);
    let modal = Modal::new(Id::unique(("modal", title))).frame(frame);
    let shown = modal.show(ctx, |ui| {
        ui.set_width(width);
        ui.label(bold(title).heading().color(Color32::WHITE));
        ui.add_space(6.0);
        contents(ui);
    });
    shown.should_close()
}

/// The row of buttons that ends a dialog. They are added from right to left.
pub fn button_row<R>(ui: &mut Ui, buttons: impl FnOnce(&mut Ui) -> R) -> R {
    ui.add_space(10.0);
    let size = vec2(ui.available_width(), 26.0);
    let row = ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
        ui.spacing_mut().button_padding = vec2(14.0, 5.0);
        buttons(ui)
    });
    row.inner
}

/// A dialog with fields, for as long as it is called. `fields` gives whether they can be accepted.
/// This gives whether they were, or `None` while it is open.
pub fn form(
    ctx: &Context,
    title: &str,
    width: f32,
    accept: &str,
    fields: impl FnOnce(&mut Ui) -> bool,
) -> Option<bool> {
    let mut answer = None;
    let dismissed = modal(ctx, title, width, |ui| {
        let is_valid = fields(ui);
        button_row(ui, |ui| {
            let accepted = ui.add_enabled(is_valid, primary_button(accept)).clicked();
            let cancelled = ui.button("Cancel").clicked();
            let is_free = ui.memory(|memory| memory.focused().is_none());
            let entered =
                is_valid && is_free && ui.input(|input| input.key_pressed(egui::Key::Enter));
            answer = (accepted || cancelled || entered).then_some(!cancelled);
        });
    });
    answer.or(dismissed.then_some(false))
}

/// Asks, for as long as it is called, and gives the index of the answer. The first answer has the
/// keyboard's focus; Escape gives the last, which should therefore lose nothing.
pub fn question(ctx: &Context, title: &str, text: &str, answers: &[&str]) -> Option<usize> {
    let (chosen, dismissed) = ask(ctx, title, text, answers);
    chosen.or(answers.len().checked_sub(1).filter(|_| dismissed))
}

/// A [`question`] whose first answer is the one that loses nothing, so that Escape gives it too.
pub fn question_with_safe_default(
    ctx: &Context,
    title: &str,
    text: &str,
    answers: &[&str],
) -> Option<usize> {
    let (chosen, dismissed) = ask(ctx, title, text, answers);
    chosen.or(dismissed.then_some(0))
}

/// A [`question`] that has to be answered.
pub fn choice(ctx: &Context, title: &str, text: &str, answers: &[&str]) -> Option<usize> {
    ask(ctx, title, text, answers).0
}

fn ask(ctx: &Context, title: &str, text: &str, answers: &[&str]) -> (Option<usize>, bool) {
    let mut chosen = None;
    let dismissed = modal(ctx, title, 460.0, |ui| {
        ui.label(text);
        button_row(ui, |ui| {
            for (index, &answer) in answers.iter().enumerate() {
                let button = match index {
                    0 => ui.add(primary_button(answer)),
                    _ => ui.button(answer),
                };
                if index == 0 && ui.memory(|memory| memory.focused().is_none()) {
                    button.request_focus();
                }
                chosen = chosen.or(button.clicked().then_some(index));
            }
        });
    });
    (chosen, dismissed)
}

/// Takes Escape out of this frame's input if it has closed a popup or left a text field, so that
/// it does nothing else. Call it once a frame, after the popups have had their turn.
pub fn claim_escape(ctx: &Context) {
    let (id, is_busy) = (
        Id::unique("escape"),
        egui::Popup::is_any_open(ctx) || ctx.text_edit_focused(),
    );
    let was_busy =
        ctx.data_mut(|data| std::mem::replace(data.get_temp_mut_or_default(id), is_busy));
    // A dialog is drawn later, and Escape is its own.
    if was_busy && ctx.memory(|memory| memory.top_modal_layer().is_none()) {
        ctx.input_mut(|input| input.consume_key(egui::Modifiers::NONE, egui::Key::Escape));
    }
}

/// A few words over the top of the panel.
pub fn caption(canvas: &Canvas, color: Color32, text: &str) {
    let (painter, area) = (canvas.painter(), canvas.response.rect);
    let font = egui::FontId::proportional(13.0);
    let words = painter.layout(text.to_owned(), font, color, area.width() - 40.0);
    let corner = area.center_top() + vec2(-words.size().x / 2.0, 12.0);
    let rect = egui::Rect::from_min_size(corner, words.size()).expand2(vec2(10.0, 5.0));
    painter.rect(
        rect,
        6.0,
        theme::SUNKEN,
        Stroke::new(1.0, color),
        egui::StrokeKind::Inside,
    );
    painter.galley(corner, words, color);
}

/// `1 key`, or `1,204 keys`.
pub fn count(number: u64, noun: &str) -> String {
    let mut digits = number.to_string();
    for place in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(place, ',');
    }
    format!("{digits} {noun}{}", if number == 1 { "" } else { "s" })
}

/// `8 µs`, or `1.25 ms`.
pub fn duration(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")];
    in_unit(seconds, &units, 6)
}

/// `125 kHz`.
pub fn frequency(hz: f64) -> String {
    in_unit(hz, &[(1e6, "MHz"), (1e3, "kHz"), (1.0, "Hz")], 3)
}

/// In the first unit that leaves a whole part, or else the last.
fn in_unit(value: f64, units: &[(f64, &str)], decimals: usize) -> String {
    let fitting = units.iter().find(|unit| value / unit.0 >= 0.999_999_9);
    let (size, unit) = fitting.unwrap_or(&units[units.len() - 1]);
    let number = format!("{:.decimals$}", value / size);
    let number = number.trim_end_matches('0').trim_end_matches('.');
    format!("{number} {unit}")
}

/// Shown at once, beside the pointer.
pub fn tooltip(over: &Response, text: &str) {
    let (ctx, id) = (over.ctx.clone(), over.id.with("tooltip"));
    let tooltip = egui::Tooltip::always_open(ctx, over.layer_id, id, egui::PopupAnchor::Pointer);
    tooltip
        .gap(14.0)
        .show(|ui| ui.add(Label::new(text).extend()));
}

pub fn footnote(ui: &mut Ui, text: &str) {
    ui.label(RichText::new(text).small().weak());
}

pub fn color_image(image: &Image) -> ColorImage {
    let size = [image.width as usize, image.height as usize];
    ColorImage::from_rgba_premultiplied(size, &image.rgba)
}
