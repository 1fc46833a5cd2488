//! From a panel and its [`Look`] to pixels, on the CPU, so that the window and files agree.
//!
//! Each [`part`] draws itself into a [`scene`]: layers that reflect the room's light, and emitters,
//! one for each LED. The layers are painted once, and again only where a key moves. Each emitter
//! becomes a sprite of [`light`], and [`compose`] adds the two in linear RGB wherever something has
//! changed. The same drawing operations also record the printed [`overlay`].

mod artwork;
mod backdrop;
mod bands;
mod builder;
mod check;
mod compose;
pub mod drawings;
mod error;
mod figure;
#[cfg(not(target_family = "wasm"))]
pub mod fonts;
mod gif;
pub mod icons;
mod image;
mod layer;
pub mod layout;
mod light;
mod mark;
mod material;
mod outlines;
#[cfg(not(target_family = "wasm"))]
pub mod overlay;
mod part;
pub mod png_file;
mod polygon;
mod rect;
mod rgb;
mod scene;
#[cfg(test)]
mod tests;
mod text;
mod turn;
pub mod vector;
mod view;

use std::sync::Arc;

pub use self::gif::gif;
pub use backdrop::Wall;
pub use check::check;
#[cfg(not(target_family = "wasm"))]
pub use check::text_losses;
pub use error::RenderError;
pub use icons::app_icon;
pub use image::{Area, Image};
pub use outlines::TextOutlines;
pub use png_file::png;
pub use view::View;

use crate::panel::{Look, Panel};
use layer::Surface;
use light::Sprite;

/// Draws one view of one panel, again and again.
pub struct Renderer {
    view: View,
    surface: Surface,
    sprites: Vec<Sprite>,
    warnings: Vec<String>,
    image: Image,
    /// What `image` shows.
    shown: Option<Look>,
}

impl Renderer {
    /// The whole panel, with a margin.
    pub fn new(panel: Arc<Panel>, width_px: u32) -> Result<Self, RenderError> {
        let view = View::whole(&panel, width_px);
        Self::with_view(panel, view)
    }

    /// Any crop, at any zoom. The backdrop fills what the panel does not.
    pub fn with_view(panel: Arc<Panel>, view: View) -> Result<Self, RenderError> {
        view.validate()?;
        let scene = part::build_scene(&panel);
        scene.check_cost(&view)?;
        let sprites = scene
            .emitters
            .iter()
            .map(|emitter| Sprite::new(emitter, &view));
        Ok(Self {
            view,
            sprites: sprites.collect(),
            surface: Surface::new(scene.layers, scene.wall, panel.spec.size, view),
            warnings: scene
                .problems
                .into_iter()
                .map(|problem| problem.message)
                .collect(),
            image: Image::black(view.size_px),
            shown: None,
        })
    }

    /// Brings the image up to date, and gives the area that changed, if any did.
    pub fn render(&mut self, look: &Look) -> Option<Area> {
        let look = Look {
            leds: light::levels(&look.leds, self.sprites.len()),
            ..look.clone()
        };
        let (moved, changed_lights) = match &self.shown {
            Some(shown) => (
                self.surface.moved(shown, &look),
                self.changed_lights(shown, &look),
            ),
            None => (vec![self.view.area()], Vec::new()),
        };
        for &area in &Area::merge(moved.iter().copied()) {
            self.surface.paint(area, &look);
        }
        let dirty = Area::merge(moved.into_iter().chain(changed_lights));
        for &area in &dirty {
            let lit = self.sprites.iter().zip(look.leds.iter().copied());
            compose::compose(&mut self.image, area, &self.surface, lit, &self.view);
        }
        self.shown = Some(look);
        dirty.into_iter().reduce(Area::union)
    }

    fn changed_lights(&self, old: &Look, new: &Look) -> Vec<Area> {
        let changed = (0..self.sprites.len()).filter(|&led| old.leds[led] != new.leds[led]);
        changed.map(|led| self.sprites[led].reach).collect()
    }

    /// Black until the first [`render`](Self::render).
    pub fn image(&self) -> &Image {
        &self.image
    }

    pub fn view(&self) -> View {
        self.view
    }

    /// What could not be drawn as the panel asks, such as a missing glyph.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
