//! The body that knobs and selectors share.

use crate::panel::Color;
use crate::panel::schema::{Material, Mm};
use crate::render::builder::Builder;
use crate::render::figure::Figure;
use crate::render::layer::{BeveledRect, Outline};
use crate::render::mark::LayerKind;
use crate::render::material::{Finish, SurfaceMaterial};
use crate::render::rect::Rect;
use crate::render::rgb::Rgb;

/// The radius of the cap, as a share of the whole.
const CAP: f32 = 0.8;
const GRIP_RIDGES: u16 = 60;

/// A circle, and places on it by angle.
#[derive(Clone, Copy)]
pub struct Dial {
    pub center: Mm,
    pub radius: f32,
}

impl Dial {
    pub fn within(frame: Rect) -> Self {
        Self {
            center: frame.center(),
            radius: frame.short_side() / 2.0,
        }
    }

    /// At `degrees` clockwise from the top, and `share` of the radius out.
    pub fn point(self, degrees: f32, share: f32) -> Mm {
        let (sin, cos) = degrees.to_radians().sin_cos();
        let reach = self.radius * share;
        (self.center.0 + reach * sin, self.center.1 - reach * cos)
    }

    pub fn circle(self, share: f32) -> Outline {
        let diameter = 2.0 * self.radius * share;
        Outline::round(Rect::around(self.center, (diameter, diameter)))
    }

    /// A line along a radius, between two shares of it.
    pub fn spoke(self, degrees: f32, (from, to): (f32, f32), width_mm: f32) -> Figure {
        let (sin, cos) = degrees.to_radians().sin_cos();
        let corner = |share, side: f32| {
            let (x, y) = self.point(degrees, share);
            (x + side * width_mm * cos, y + side * width_mm * sin)
        };
        Figure::polygon(&[
            corner(from, -0.5),
            corner(to, -0.5),
            corner(to, 0.5),
            corner(from, 0.5),
        ])
    }

    /// Draws a well, a steel skirt and a cap, and gives the cap's surface.
    pub fn body(
        self,
        builder: &mut Builder,
        material: Option<&Material>,
        color: Option<Color>,
    ) -> SurfaceMaterial {
        let plain = color.map_or(Material::BrushedSteel, |_| Material::WhitePlastic);
        let material = material.unwrap_or(&plain);
        let surface = SurfaceMaterial::of(material, color);
        let steel = SurfaceMaterial::of(&Material::BrushedSteel, None);
        let gap = builder.background(self.center).tint * 0.06;
        let unit = self.radius / 12.0;
        builder.mark_edge(LayerKind::Cut, self.circle(1.0));
        builder.rim(self.circle(1.0), (0.3 * unit).min(0.5));
        let well = BeveledRect::new(self.circle(1.0), SurfaceMaterial::new(Finish::Flat, gap));
        builder.beveled_rect(well);
        builder.shadow(self.circle(0.97), 1.5 * unit, 0.62);
        let skirt = BeveledRect::new(self.circle(0.97), steel).dome(0.45);
        builder.beveled_rect(skirt.bevel(0.5 * unit).shoulder(2.0 * unit));
        builder.shadow(self.circle(CAP), 0.45 * unit, 0.7);
        let dome = if surface.tint.is_light() { 0.07 } else { 0.3 };
        let cap = BeveledRect::new(self.circle(CAP), surface).dome(dome);
        builder.beveled_rect(cap.bevel(0.5 * unit).shoulder(1.2 * unit));
        if material.file().is_some() {
            self.print_cap(builder, surface);
        }
        builder.picture(material, self.circle(CAP));
        surface
    }

    /// The overlay has the cap only as the background of something that is printed on it.
    pub fn print_cap(self, builder: &mut Builder, surface: SurfaceMaterial) {
        builder.print_area(self.circle(CAP), surface.tint);
    }

    /// The ridges on the skirt.
    pub fn grip(self, builder: &mut Builder) {
        let ridges = (0..GRIP_RIDGES).map(|ridge| {
            let degrees = f32::from(ridge) * 360.0 / f32::from(GRIP_RIDGES);
            self.spoke(degrees, (CAP + 0.02, 0.945), self.radius * 0.028)
        });
        let ridges = ridges.fold(Figure::default(), Figure::and);
        builder.unprinted(|builder| builder.ink(ridges, Rgb::BLACK, 0.55));
    }
}
