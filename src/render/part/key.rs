//! Keys, at rest and pressed.

use super::Appearance;
use crate::panel::schema::{Key, KeyStyle, Material, Mm};
use crate::render::builder::{Builder, Legend};
use crate::render::layer::{BeveledRect, Outline, When};
use crate::render::mark::LayerKind;
use crate::render::material::{Finish, SurfaceMaterial};
use crate::render::rect::Rect;
use crate::render::rgb::Rgb;

impl Appearance for Key {
    fn size(&self) -> Mm {
        self.size.unwrap_or(match self.style {
            KeyStyle::Tactile => (6.0, 6.0),
            KeyStyle::Push | KeyStyle::Membrane => (18.0, 10.0),
        })
    }

    fn draw(&self, builder: &mut Builder, frame: Rect) {
        let legend = Legend {
            label: &self.label,
            icon: self.icon.as_deref(),
            height_mm: self.label_height,
        };
        let outline = Outline::new(frame, self.corner.unwrap_or(frame.short_side() * 0.2));
        let is_printed = builder.is_printed() && self.color.is_none() && self.material.is_none();
        if self.style != KeyStyle::Tactile {
            builder.shaped(|builder| builder.mark_edge(LayerKind::Keys, outline));
        }
        if self.style == KeyStyle::Push {
            builder.shaped(|builder| builder.mark_edge(LayerKind::Cut, outline));
        }
        match self.style {
            KeyStyle::Tactile => tactile_key(builder, self, frame, &legend),
            _ if is_printed => {
                builder.shaped(|builder| printed_key(builder, self, outline, &legend))
            }
            KeyStyle::Push => builder.shaped(|builder| push_key(builder, self, outline, &legend)),
            KeyStyle::Membrane => {
                builder.shaped(|builder| membrane_key(builder, self, outline, &legend))
            }
        }
    }
}

/// A key that the artwork shows already. It keeps its print, and gains an edge and a shadow.
fn printed_key(builder: &mut Builder, key: &Key, cap: Outline, legend: &Legend) {
    let background = builder.background(key.at);
    let surface = SurfaceMaterial::new(Finish::Plastic, background.tint);
    let unit = (cap.frame().short_side() / 10.0).min(1.2);
    let print = builder.legend(legend, cap.frame());
    let ink = key.ink.map_or(surface.ink(), Rgb::from);
    let is_push = key.style == KeyStyle::Push;
    if is_push {
        builder.blurred(cap.grown(0.3 * unit), 0.1 * unit, Rgb::BLACK, 0.85);
    }
    let (height, opacity, shoulder) = if is_push {
        (1.15, 0.72, 1.7)
    } else {
        (0.5, 0.45, 3.0)
    };
    builder.only(When::Up(builder.input()), |builder| {
        builder.shadow(cap, height * unit, opacity);
        let shape = BeveledRect::new(cap, surface)
            .over_print(1.0)
            .bevel(0.5 * unit);
        builder.beveled_rect(shape.dome(dome(surface)).shoulder(shoulder * unit));
        builder.ink(print.clone(), ink, 1.0);
    });
    builder.only(When::Down(builder.input()), |builder| {
        let sunk = BeveledRect::new(cap, surface).over_print(0.62);
        builder.beveled_rect(sunk.dome(-dome(surface)).recess(1.1 * unit));
        builder.ink(print.moved((0.0, 0.2 * unit)), ink * 0.75, 1.0);
        press_mark(builder, cap.grown(0.4 * unit), background);
    });
}

fn push_key(builder: &mut Builder, key: &Key, well: Outline, legend: &Legend) {
    let background = builder.background(key.at);
    let surface = match &key.material {
        Some(material) => SurfaceMaterial::of(material, key.color),
        None if key.color.is_some()
            || background.finish == Finish::Plastic && background.tint.is_light() =>
        {
            SurfaceMaterial::of(&Material::WhitePlastic, key.color)
        }
        None => SurfaceMaterial::new(Finish::Plastic, Rgb::hex(0x2B2D31)),
    };
    let unit = (well.frame().short_side() / 10.0).min(1.2);
    let cap = well.grown(-0.28 * unit);
    let print = builder.legend(legend, cap.frame());
    let ink = key.ink.map_or(surface.ink(), Rgb::from);
    let material = key.material.clone().unwrap_or_default();
    builder.print_area(well, surface.tint);
    builder.rim(well, 0.3 * unit);
    builder.beveled_rect(BeveledRect::new(
        well,
        SurfaceMaterial::new(Finish::Flat, background.tint * 0.07),
    ));
    builder.only(When::Up(builder.input()), |builder| {
        builder.shadow(cap, 1.15 * unit, 0.72);
        let shape = BeveledRect::new(cap, surface)
            .bevel(0.5 * unit)
            .dome(dome(surface));
        builder.beveled_rect(shape.shoulder(1.7 * unit));
        builder.picture(&material, cap);
        builder.ink(print.clone(), ink, 1.0);
    });
    builder.only(When::Down(builder.input()), |builder| {
        let travel = (0.06 * unit, 0.3 * unit);
        let cap = cap.grown(-0.12 * unit).moved((0.0, 0.1 * unit));
        let sunk = BeveledRect::new(cap, dimmed(surface, 0.62)).dome(-dome(surface));
        builder.beveled_rect(sunk.recess(1.1 * unit));
        builder.picture(&material, cap);
        builder.ink(print.moved(travel), ink * 0.75, 1.0);
        press_mark(builder, well.grown(0.3 * unit), background);
    });
}

/// A raised area in the face's own foil, with a printed border.
fn membrane_key(builder: &mut Builder, key: &Key, outline: Outline, legend: &Legend) {
    let background = builder.background(key.at);
    let foil = SurfaceMaterial::new(
        Finish::Plastic,
        key.color.map_or(background.tint, Rgb::from),
    );
    let unit = (outline.frame().short_side() / 10.0).min(1.2);
    let print = builder.legend(legend, outline.frame());
    let ink = key.ink.map_or(foil.ink(), Rgb::from);
    builder.only(When::Up(builder.input()), |builder| {
        builder.shadow(outline, 0.5 * unit, 0.45);
        let shape = BeveledRect::new(outline, foil)
            .bevel(0.45 * unit)
            .dome(dome(foil));
        builder.printed_rect(shape.shoulder(3.0 * unit));
        builder.ink(print.clone(), ink, 1.0);
    });
    builder.only(When::Down(builder.input()), |builder| {
        let dent = BeveledRect::new(outline, dimmed(foil, 0.7)).dome(-1.5 * dome(foil));
        builder.beveled_rect(dent.bevel(-1.2 * unit).recess(1.4 * unit));
        builder.ink(print.moved((0.0, 0.2 * unit)), ink * 0.8, 1.0);
        press_mark(builder, outline, background);
    });
    if key.color.is_none() {
        let opacity = if foil.tint.is_light() { 0.7 } else { 0.25 };
        builder.border(outline, 0.22 * unit, ink, opacity);
    }
}

/// A steel frame with four rivets and a round plunger.
fn tactile_key(builder: &mut Builder, key: &Key, frame: Rect, legend: &Legend) {
    let (side, background) = (frame.short_side(), builder.background(key.at));
    let caption = builder.caption(legend, frame);
    builder.ink(caption, key.ink.map_or(background.ink(), Rgb::from), 1.0);
    let body = Outline::new(frame, key.corner.unwrap_or(side * 0.06));
    let tin = SurfaceMaterial::new(Finish::Plastic, Rgb::hex(0xB9BBBD));
    let black = SurfaceMaterial::new(Finish::Plastic, Rgb::hex(0x1A1A1C));
    let plastic = SurfaceMaterial::new(Finish::Plastic, key.color.map_or(black.tint, Rgb::from));
    for corner in Rect::around(key.at, (frame.size().0 * 1.1, side * 0.7)).corners() {
        let leg = Outline::new(
            Rect::around(corner, (side * 0.24, side * 0.16)),
            side * 0.06,
        );
        builder.beveled_rect(
            BeveledRect::new(leg, dimmed(tin, 0.7))
                .bevel(side * 0.06)
                .dome(0.5),
        );
    }
    builder.shadow(body, side * 0.11, 0.85);
    builder.beveled_rect(BeveledRect::new(body, tin).bevel(side * 0.04).dome(0.22));
    for corner in frame.grown(-side * 0.16).corners() {
        let rivet = Outline::round(Rect::around(corner, (side * 0.16, side * 0.16)));
        builder.beveled_rect(BeveledRect::new(rivet, black).bevel(side * 0.05));
    }
    let plunger = Outline::round(Rect::around(key.at, (side * 0.58, side * 0.58)));
    builder.mark_edge(LayerKind::Keys, body);
    builder.mark_edge(LayerKind::Cut, plunger);
    builder.only(When::Up(builder.input()), |builder| {
        builder.shadow(plunger, side * 0.09, 0.85);
        builder.beveled_rect(
            BeveledRect::new(plunger, plastic)
                .bevel(side * 0.06)
                .dome(0.4),
        );
    });
    builder.only(When::Down(builder.input()), |builder| {
        builder.beveled_rect(BeveledRect::new(plunger, dimmed(plastic, 0.6)).recess(side * 0.1));
        press_mark(builder, body.grown(side * 0.04), background);
    });
}

/// A thin halo around a held key, since no finger shows which one it is.
fn press_mark(builder: &mut Builder, around: Outline, background: SurfaceMaterial) {
    let color = Rgb::hex(if background.tint.is_light() {
        0x1668D9
    } else {
        0x9CCBFF
    });
    let stroke = (around.frame().short_side() * 0.045).min(0.45);
    builder.border(around.grown(stroke), stroke, color, 0.8);
}

/// The same material in less light.
fn dimmed(surface: SurfaceMaterial, share: f32) -> SurfaceMaterial {
    SurfaceMaterial::new(surface.finish, surface.tint * share)
}

/// A curve shows far more on dark plastic, which shows little besides reflections.
fn dome(surface: SurfaceMaterial) -> f32 {
    match surface.finish {
        Finish::Steel => 0.2,
        _ if surface.tint.is_light() => 0.07,
        _ => 0.3,
    }
}
