//! Plates: flat, raised or sunken.

use super::Appearance;
use crate::panel::schema::{Mm, Plate, Relief};
use crate::render::builder::Builder;
use crate::render::layer::{BeveledRect, Outline};
use crate::render::material::SurfaceMaterial;
use crate::render::rect::Rect;

impl Appearance for Plate {
    fn size(&self) -> Mm {
        self.size
    }

    fn draw(&self, builder: &mut Builder, frame: Rect) {
        let is_picture = self.material.file().is_some();
        let corner = if is_picture { 0.0 } else { 1.5 };
        let outline = Outline::new(frame, self.corner.unwrap_or(corner));
        let shape = BeveledRect::new(outline, SurfaceMaterial::of(&self.material, self.color));
        let bevel_mm = (frame.short_side() * 0.12).min(0.6);
        builder.shaped(|builder| {
            match self.relief {
                // Where a picture is transparent, what is under it shows.
                Relief::Flat if is_picture && self.color.is_none() => {}
                Relief::Flat => builder.printed_rect(shape),
                Relief::Raised => {
                    builder.shadow(outline, bevel_mm * 1.2, 0.7);
                    builder.printed_rect(shape.bevel(bevel_mm).shoulder(3.0 * bevel_mm));
                }
                Relief::Sunken => {
                    builder.rim(outline, bevel_mm * 0.8);
                    builder.printed_rect(shape.recess(bevel_mm * 1.5));
                }
            }
            builder.picture(&self.material, outline);
        });
    }

    /// A picture with no colour of its own is only print on what is beneath.
    fn surface(&self) -> Option<SurfaceMaterial> {
        let is_known = self.material.file().is_none() || self.color.is_some();
        is_known.then(|| SurfaceMaterial::of(&self.material, self.color))
    }
}
