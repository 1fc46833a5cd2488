//! Switches: a ribbed slide in a slot.

use super::Appearance;
use crate::panel::schema::{Material, Mm, Switch};
use crate::render::builder::{Builder, Legend};
use crate::render::figure::Figure;
use crate::render::layer::{BeveledRect, Outline};
use crate::render::mark::LayerKind;
use crate::render::material::{Finish, SurfaceMaterial};
use crate::render::rect::Rect;
use crate::render::rgb::Rgb;

impl Appearance for Switch {
    fn size(&self) -> Mm {
        self.size.unwrap_or((16.0, 8.0))
    }

    fn draw(&self, builder: &mut Builder, frame: Rect) {
        let ((width, height), side) = (frame.size(), frame.short_side());
        let legend = Legend {
            label: &self.label,
            icon: self.icon.as_deref(),
            height_mm: self.label_height.or(Some((side * 0.3).min(2.6))),
        };
        let background = builder.background(self.at);
        let caption = builder.caption(&legend, frame).moved((0.0, side * 0.12));
        builder.ink(caption, self.ink.map_or(background.ink(), Rgb::from), 1.0);
        let slot = Outline::round(frame);
        builder.mark_edge(LayerKind::Cut, slot);
        builder.rim(slot, side * 0.045);
        // One that is taller than it is wide is on at the top.
        let travel = ((width - side) / 2.0, (side - height) / 2.0);
        let on = self.color.map_or(Rgb::hex(0x2E9E5B), Rgb::from);
        let steel = SurfaceMaterial::of(&Material::BrushedSteel, None);
        for (step, floor, sign) in [(0, Rgb::hex(0x26282C), -1.0), (1, on, 1.0)] {
            let at = (self.at.0 + sign * travel.0, self.at.1 + sign * travel.1);
            let slide = Outline::round(Rect::around(at, (side * 0.86, side * 0.86)));
            let ribs = [-0.14, 0.0, 0.14].map(|offset| {
                let rib = Rect::around((at.0 + offset * side, at.1), (side * 0.04, side * 0.36));
                Figure::rounded(rib, side)
            });
            builder.only(builder.at_step(step), |builder| {
                let floor = SurfaceMaterial::new(Finish::Plastic, floor);
                builder.beveled_rect(BeveledRect::new(slot, floor).recess(side * 0.14));
                builder.shadow(slide, side * 0.08, 0.8);
                builder.beveled_rect(BeveledRect::new(slide, steel).bevel(side * 0.07).dome(0.2));
                let ribs = ribs.into_iter().fold(Figure::default(), Figure::and);
                builder.ink(ribs, Rgb::BLACK, 0.55);
            });
        }
    }
}
