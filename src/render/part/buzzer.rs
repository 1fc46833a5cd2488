//! Buzzers, silent and sounding.

use std::f32::consts::TAU;

use super::Appearance;
use crate::panel::schema::{Buzzer, Mm};
use crate::render::builder::Builder;
use crate::render::figure::Figure;
use crate::render::layer::{BeveledRect, Outline, When};
use crate::render::mark::LayerKind;
use crate::render::material::{Finish, SurfaceMaterial};
use crate::render::polygon::arc;
use crate::render::rect::Rect;
use crate::render::rgb::Rgb;
use crate::render::text::{self, Style};

impl Appearance for Buzzer {
    fn size(&self) -> Mm {
        self.size.unwrap_or((7.0, 7.0))
    }

    fn draw(&self, builder: &mut Builder, frame: Rect) {
        let (center, side) = (frame.center(), frame.short_side());
        let background = builder.background(center);
        match background.finish {
            Finish::Board => builder.unprinted(|builder| {
                bare_buzzer(builder, Rect::around(center, (side, side)));
            }),
            // Glass has no holes, so the place is only printed.
            Finish::Glass => builder.ink(holes(center, side), background.ink(), 0.07),
            _ => builder.unprinted(|builder| grille(builder, center, side)),
        }
        let Some(index) = builder.buzzer() else {
            return;
        };
        let color = Rgb::hex(if background.tint.is_light() {
            0xE0480A
        } else {
            0xFFB83D
        });
        builder.only(When::Sounding(index), |builder| {
            for (diameter, opacity) in [(1.3, 1.0), (1.65, 0.8), (2.0, 0.5)] {
                let circle = Rect::around(center, (side * diameter, side * diameter));
                let wave = |angles| Figure::polygon(&arc(circle, side * 0.075, angles));
                builder.ink(
                    wave((56.0, 124.0)).and(wave((236.0, 304.0))),
                    color,
                    opacity,
                );
            }
            if background.finish != Finish::Board {
                builder.ink(holes(center, side), color, 1.0);
            }
        });
        if builder.has_pitch(index) {
            pitch(builder, index, frame, color);
        }
    }
}

/// Layers cannot change, so there is one for every digit in every place.
fn pitch(builder: &mut Builder, buzzer: usize, frame: Rect, color: Rgb) {
    /// Enough for a pin that changes on every clock cycle.
    const PLACES: u32 = 8;
    let ((x, y), side) = (frame.center(), frame.short_side());
    let style = Style {
        height_mm: side * 0.32,
        bold: true,
        spacing_mm: 0.0,
    };
    let (step, y) = (text::size("0", style).0, y + side * 0.92);
    let mut print = |when, words: &str, steps: f32| {
        let figure = text::figure(words, style, (x + steps * step, y));
        builder.only(when, |builder| builder.ink(figure, color, 1.0));
    };
    print(When::Pitched(buzzer), "Hz", 2.2);
    for place in 0..PLACES {
        for digit in 0..10 {
            let when = When::PitchDigit {
                buzzer,
                place,
                digit,
            };
            print(when, &digit.to_string(), 0.2 - place as f32);
        }
    }
}

fn grille(builder: &mut Builder, center: (f32, f32), side: f32) {
    let holes = holes(center, side);
    let background = builder.background(center).tint;
    let lip = background * 1.35 + Rgb::grey(0.045);
    builder.ink(holes.moved((side * 0.006, side * 0.018)), lip, 1.0);
    builder.mark_holes(holes.clone());
    builder.ink(holes, background * 0.03, 1.0);
}

fn bare_buzzer(builder: &mut Builder, frame: Rect) {
    let (can, side) = (Outline::round(frame), frame.short_side());
    let plastic = SurfaceMaterial::new(Finish::Plastic, Rgb::hex(0x1B1C1E));
    builder.mark_edge(LayerKind::Cut, can);
    builder.shadow(can, side * 0.15, 0.8);
    builder.beveled_rect(BeveledRect::new(can, plastic).bevel(side * 0.06));
    builder.beveled_rect(BeveledRect::new(can.grown(-side * 0.37), plastic).bevel(-side * 0.03));
    builder.ink(Figure::disc(frame.center(), side * 0.2), Rgb::BLACK, 1.0);
}

/// A hole, with rings of six and twelve around it.
fn holes((x, y): (f32, f32), side: f32) -> Figure {
    let ring = |(count, radius): (u8, f32)| {
        (0..count).map(move |hole| {
            let (sin, cos) = (f32::from(hole) / f32::from(count) * TAU).sin_cos();
            let center = (x + side * radius * sin, y + side * radius * cos);
            Figure::disc(center, side * 0.125)
        })
    };
    let all = [(1, 0.0), (6, 0.22), (12, 0.43)].into_iter().flat_map(ring);
    all.fold(Figure::default(), Figure::and)
}
