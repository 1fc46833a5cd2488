//! The panel's face, and materials that are pictures.

use super::Builder;
use crate::panel::schema::Material;
use crate::render::layer::{BeveledRect, Outline, Paint};
use crate::render::mark::LayerKind;
use crate::render::material::{Finish, SurfaceMaterial};
use crate::render::rect::Rect;
use crate::render::rgb::Rgb;

impl Builder<'_> {
    pub fn face(&mut self) {
        let spec = &self.panel.spec;
        let frame = Rect {
            min: (0.0, 0.0),
            max: spec.size,
        };
        let surface = SurfaceMaterial::of(&spec.face, spec.color);
        let (corner, bevel_mm, shoulder) = match surface.finish {
            Finish::Board => (1.5, 0.25, 0.0),
            Finish::Plastic => (6.0, 0.8, 0.075),
            Finish::Steel => (5.0, 0.6, 0.025),
            _ => (5.0, 0.7, 0.0),
        };
        let outline = Outline::new(frame, spec.corner.unwrap_or(corner));
        let scale_mm = (spec.size.0 * spec.size.1).sqrt();
        self.shadow(outline, scale_mm * 0.02, 0.8);
        self.blurred(outline.grown(0.2), scale_mm * 0.005, Rgb::BLACK, 0.7);
        let shape = BeveledRect::new(outline, surface).bevel(bevel_mm);
        self.mark_edge(LayerKind::Cut, outline);
        self.printed_rect(shape.shoulder(shoulder * frame.short_side()));
        self.picture(&spec.face, outline);
    }

    /// Draws a material that is a picture.
    pub fn picture(&mut self, material: &Material, outline: Outline) {
        if let Some(artwork) = material.file().and_then(|name| self.file(name)) {
            self.push(Paint::Picture { artwork, outline });
        }
    }
}
