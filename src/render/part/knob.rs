//! Knobs: a ridged skirt, a dimple that goes round, and perhaps a key in the centre.

use super::Appearance;
use super::rotary::Dial;
use crate::panel::ControlLook;
use crate::panel::schema::{Knob, Material, Mm};
use crate::render::builder::{Builder, Legend};
use crate::render::layer::{BeveledRect, When};
use crate::render::mark::LayerKind;
use crate::render::material::{Finish, SurfaceMaterial};
use crate::render::rect::Rect;
use crate::render::rgb::Rgb;

impl Appearance for Knob {
    fn size(&self) -> Mm {
        self.size.unwrap_or((26.0, 26.0))
    }

    fn draw(&self, builder: &mut Builder, frame: Rect) {
        let dial = Dial::within(frame);
        let background = builder.background(self.at);
        let caption = Legend {
            label: &self.label,
            icon: None,
            height_mm: Some((dial.radius * 0.2).min(2.6)),
        };
        let caption = builder.caption(&caption, frame);
        let caption = caption.moved((0.0, -dial.radius * 0.1));
        builder.ink(caption, self.ink.map_or(background.ink(), Rgb::from), 1.0);
        let surface = dial.body(builder, self.material.as_ref(), self.color);
        dial.grip(builder);
        let hollow = SurfaceMaterial::new(Finish::Plastic, surface.ink());
        let steps = ControlLook::knob_steps(self.detents);
        for step in 0..steps {
            let dimple = Dial {
                center: dial.point(360.0 * f32::from(step) / f32::from(steps), 0.63),
                radius: dial.radius * 0.065,
            };
            let shape = BeveledRect::new(dimple.circle(1.0), hollow).dome(-0.5);
            builder.only(builder.at_step(step), |builder| {
                builder.beveled_rect(shape.bevel(-dimple.radius * 0.4));
            });
        }
        if self.push.is_some() {
            center_key(builder, dial, surface);
        }
        if let Some(icon) = &self.icon {
            if self.material.as_ref().and_then(Material::file).is_none() {
                dial.print_cap(builder, surface);
            }
            let icon = builder.icon(icon, dial.circle(0.26).frame());
            builder.ink(icon, surface.ink(), 1.0);
        }
    }
}

/// The box of the key in its centre.
pub fn key_frame(knob: &Knob) -> Rect {
    let dial = Dial::within(Rect::around(knob.at, knob.size()));
    dial.circle(Knob::KEY_SHARE).frame()
}

fn center_key(builder: &mut Builder, dial: Dial, surface: SurfaceMaterial) {
    let (well, unit) = (dial.circle(Knob::KEY_SHARE), dial.radius / 12.0);
    builder.mark_edge(LayerKind::Keys, well);
    let dimmed = |finish, share| SurfaceMaterial::new(finish, surface.tint * share);
    builder.beveled_rect(BeveledRect::new(well, dimmed(Finish::Flat, 0.08)));
    let (cap, key) = (well.grown(-0.2 * unit), builder.input());
    builder.only(When::Up(key), |builder| {
        builder.beveled_rect(BeveledRect::new(cap, surface).bevel(0.35 * unit).dome(0.12));
    });
    builder.only(When::Down(key), |builder| {
        let sunk = BeveledRect::new(cap, dimmed(surface.finish, 0.55));
        builder.beveled_rect(sunk.dome(-0.2).recess(unit));
    });
}
