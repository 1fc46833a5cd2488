//! The built-in panels and the chips' benches, each with a picture that is drawn as it opens.

use std::sync::Arc;

use crossbeam_channel::Receiver;
use egui::load::SizedTexture;
use egui::{
    Align2, ColorImage, Context, FontId, Rect, Response, ScrollArea, Sense, Stroke, StrokeKind,
    TextureHandle, Ui, Vec2, vec2,
};

use crate::app::action::{Action, Actions};
use crate::app::widgets::{self, theme};
use crate::board::Exposure;
use crate::chip::catalogue;
use crate::panel::schema::Material;
use crate::panel::{Look, Panel, builtin};
use crate::render::{Renderer, View};
use crate::runner::headless::{self, Plan};
use crate::source::script::Script;
use crate::time::Time;

const MAX_WIDTH: f32 = 1160.0;
const GAP: f32 = 8.0;
const TITLE_HEIGHT: f32 = 20.0;
/// A picture shows what the panel's script has lit by then.
const PICTURE_TIME: Time = Time::from_ms(300);
/// Of each LED of a panel that has no script.
const LIGHT: f32 = 0.12;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Group {
    Appliances,
    Modules,
    Benches,
}

impl Group {
    fn heading(self) -> &'static str {
        match self {
            Self::Appliances => "APPLIANCES",
            Self::Modules => "MODULES",
            Self::Benches => "CHIP BENCHES, WITH EVERY LED AND KEY WIRED",
        }
    }

    fn picture_size(self) -> Vec2 {
        match self {
            Self::Appliances => vec2(224.0, 94.0),
            Self::Modules => vec2(157.0, 70.0),
            Self::Benches => vec2(136.0, 44.0),
        }
    }
}

struct Card {
    name: &'static str,
    group: Group,
    title: String,
    about: String,
    picture: Option<TextureHandle>,
}

pub struct Gallery {
    cards: Vec<Card>,
    /// In the order of the cards. Closing the gallery ends the thread that draws them.
    pictures: Receiver<(usize, ColorImage)>,
    /// The name of the card that is to get the focus, until it has.
    to_focus: Option<&'static str>,
}

fn cards() -> Vec<(Card, Panel)> {
    let panels = builtin::names().filter_map(|name| {
        let panel = Panel::named(name).ok()?;
        let group = match panel.spec.face {
            Material::CircuitBoard => Group::Modules,
            _ => Group::Appliances,
        };
        let chips = Vec::from_iter(panel.wiring.chips.iter().map(|chip| chip.model.title));
        let about = format!("{} ({})", panel.spec.about, chips.first()?);
        Some((name, group, panel.name().to_owned(), about, panel))
    });
    let benches = catalogue::MODELS.iter().filter_map(|model| {
        let (title, panel) = (model.full_title(), Panel::named(model.name).ok()?);
        let about = format!("{title}: {}", model.capacity());
        Some((model.name, Group::Benches, title, about, panel))
    });
    let card = |(name, group, title, about, panel)| {
        let picture = None;
        (
            Card {
                name,
                group,
                title,
                about,
                picture,
            },
            panel,
        )
    };
    let mut cards = Vec::from_iter(panels.chain(benches).map(card));
    cards.sort_by_key(|(card, _)| card.group);
    cards
}

fn picture(panel: Arc<Panel>, size_px: Vec2) -> Option<ColorImage> {
    let look = match Script::of(&panel).ok()? {
        Some(script) => {
            let plan = Plan {
                length: Some(PICTURE_TIME),
                ..Plan::default()
            };
            let finished = headless::run(panel.clone(), Some(Box::new(script)), plan);
            finished.board.look(Exposure::Still)
        }
        None => Look {
            leds: vec![LIGHT; panel.wiring.leds.len()],
            ..Look::dark(&panel.wiring)
        },
    };
    let view = View::fit(&panel, (size_px.x as u32, size_px.y as u32));
    let mut renderer = Renderer::with_view(panel, view).ok()?;
    renderer.render(&look);
    Some(widgets::color_image(renderer.image()))
}

impl Gallery {
    pub fn new(ctx: &Context, open: &Panel) -> Self {
        let (cards, panels): (Vec<_>, Vec<_>) = cards().into_iter().unzip();
        // Twice the size, since small print is smoother when it is scaled down.
        let scale = ctx.pixels_per_point().max(2.0);
        let sizes = Vec::from_iter(cards.iter().map(|card| card.group.picture_size() * scale));
        let ((sender, pictures), ctx) = (crossbeam_channel::unbounded(), ctx.clone());
        std::thread::spawn(move || {
            for (index, (panel, size_px)) in panels.into_iter().zip(sizes).enumerate() {
                if let Some(image) = picture(panel.into(), size_px) {
                    if sender.send((index, image)).is_err() {
                        return;
                    }
                    ctx.request_repaint();
                }
            }
        });
        let own = cards.iter().find(|card| card.title == open.name());
        Self {
            to_focus: own.or(cards.first()).map(|card| card.name),
            cards,
            pictures,
        }
    }

    #[cfg(test)]
    pub fn is_drawn(&self) -> bool {
        self.cards.iter().all(|card| card.picture.is_some())
    }

    /// Gives whether it has closed.
    pub fn show(&mut self, ctx: &Context, actions: &mut Actions) -> bool {
        for (index, image) in self.pictures.try_iter() {
            let card = &mut self.cards[index];
            card.picture = Some(ctx.load_texture(card.name, image, Default::default()));
        }
        let room = ctx.content_rect().size();
        let (width, mut is_closed) = ((room.x - 70.0).min(MAX_WIDTH), false);
        let is_dismissed = widgets::modal(ctx, "Panels", width, |ui| {
            let height = room.y - 140.0;
            let scroll = ScrollArea::vertical().max_height(height);
            let shown = (scroll.min_scrolled_height(height)).show(ui, |ui| self.cards(ui));
            let (about, chosen) = shown.inner;
            actions.extend(chosen.map(Action::OpenNamed));
            is_closed = widgets::button_row(ui, |ui| {
                let cancel = ui.button("Cancel");
                ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                    ui.add(egui::Label::new(about).truncate())
                });
                cancel.clicked() || chosen.is_some()
            });
        });
        is_closed || is_dismissed
    }

    /// Gives the words about the card that is pointed at, and the name of the one that is chosen.
    fn cards(&mut self, ui: &mut Ui) -> (String, Option<&'static str>) {
        let (mut hovered, mut focused, mut chosen) = (None, None, None);
        for group in self.cards.chunk_by(|a, b| a.group == b.group) {
            widgets::heading(ui, group[0].group.heading());
            ui.horizontal_wrapped(|ui| {
                ui.spacing_mut().item_spacing = vec2(GAP, GAP / 2.0);
                for card in group {
                    let response = card.show(ui);
                    // The first frame only measures the dialog.
                    if self.to_focus == Some(card.name) && !ui.is_sizing_pass() {
                        response.request_focus();
                        self.to_focus = None;
                    }
                    if response.gained_focus() {
                        response.scroll_to_me(None);
                    }
                    hovered = hovered.or(response.hovered().then_some(&card.about));
                    focused = focused.or(response.has_focus().then_some(&card.about));
                    chosen = chosen.or(response.clicked().then_some(card.name));
                }
            });
        }
        (hovered.or(focused).cloned().unwrap_or_default(), chosen)
    }
}

impl Card {
    fn show(&self, ui: &mut Ui) -> Response {
        let size = self.group.picture_size();
        let (rect, response) =
            ui.allocate_exact_size(size + vec2(0.0, TITLE_HEIGHT), Sense::click());
        let (area, painter) = (Rect::from_min_size(rect.min, size), ui.painter_at(rect));
        painter.rect_filled(rect, 5.0, theme::SUNKEN);
        if let Some(picture) = &self.picture {
            let image = egui::Image::new(SizedTexture::new(picture.id(), size));
            let corners = egui::CornerRadius {
                nw: 5,
                ne: 5,
                sw: 0,
                se: 0,
            };
            image.corner_radius(corners).paint_at(ui, area);
        }
        let font = FontId::proportional(12.5);
        let title = widgets::fitted_line(&painter, size.x - GAP, &self.title, font, theme::TEXT);
        let place = Align2::CENTER_CENTER
            .align_size_within_rect(title.size(), rect.with_min_y(area.bottom()));
        painter.galley(place.min, title, theme::TEXT);
        if response.has_focus() || response.hovered() {
            let stroke = Stroke::new(2.0, theme::ACCENT);
            painter.rect_stroke(rect, 5.0, stroke, StrokeKind::Inside);
        }
        response.accessible_name(self.title.clone())
    }
}
