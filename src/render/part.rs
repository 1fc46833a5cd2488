//! What each kind of part looks like. Each has a file with its [`Appearance`].

mod bar;
mod buzzer;
mod digits;
mod image;
mod key;
mod knob;
mod label;
mod led;
mod matrix;
mod plate;
mod rotary;
mod selector;
mod sensor;
mod slider;
mod switch;
mod touch;
mod window;

pub use digits::digit_center;
pub use knob::key_frame;
pub use selector::label_frames;
pub use sensor::ends as gauge_ends;
pub use slider::{ends as slider_ends, pad_frame};

use super::builder::{Builder, Placement, Slant};
use super::drawings::Drawings;
use super::layer::Contour;
use super::material::SurfaceMaterial;
use super::outlines;
use super::rect::Rect;
use super::scene::{DrawProblem, Scene};
use super::turn::Turn;
use crate::panel::Panel;
use crate::panel::places::Page;
use crate::panel::schema::{Align, Film, Mm, Part, Spec, split_layer};
use crate::panel::wiring::Role;

/// How one kind of part is laid out and drawn, in millimetres.
pub trait Appearance {
    /// Of the box that it fills, without its glow or shadow.
    fn size(&self) -> Mm;

    /// Which of its edges, or its middle, is at `at`.
    fn anchor(&self) -> Align {
        Align::Center
    }

    /// Adds its layers, and an emitter for each of its LEDs. `frame` is its box.
    fn draw(&self, builder: &mut Builder, frame: Rect);

    /// The polygon around one of its LEDs. `None` where that is the part's box.
    fn led_outline(&self, _role: Role) -> Option<Vec<Mm>> {
        None
    }

    /// The box of one of its LEDs, and how many degrees that is turned about its own centre.
    fn led_box(&self, role: Role) -> Option<(Rect, f32)> {
        Some((Rect::enclosing(self.led_outline(role)?), 0.0))
    }

    /// Whether a window at the same place covers it, wherever the file lists the two.
    fn lies_under_film(&self) -> bool {
        false
    }

    /// Whether its ink is printed on the overlay. That of an LED only shows the LED itself.
    fn has_print(&self) -> bool {
        !self.lies_under_film()
    }

    /// What later parts within its box are mounted on.
    fn surface(&self) -> Option<SurfaceMaterial> {
        None
    }

    /// What it puts over the LEDs within its box.
    fn film(&self) -> Option<Film> {
        None
    }

    /// The slant that a colon near it follows.
    fn slant(&self, _frame: Rect) -> Option<Slant> {
        None
    }
}

pub fn appearance(part: &Part) -> &dyn Appearance {
    match part {
        Part::Digits(part) => part,
        Part::Matrix(part) => part,
        Part::Led(part) => part,
        Part::Bar(part) => part,
        Part::Key(part) => part,
        Part::Touch(part) => part,
        Part::Knob(part) => part,
        Part::Selector(part) => part,
        Part::Slider(part) => part,
        Part::Switch(part) => part,
        Part::Sensor(part) => part,
        Part::Buzzer(part) => part,
        Part::Label(part) => part,
        Part::Image(part) => part,
        Part::Window(part) => part,
        Part::Plate(part) => part,
    }
}

/// The box that a part fills, without its glow or shadow.
pub fn bounds(part: &Part) -> Rect {
    let (size, shift) = (appearance(part).size(), appearance(part).anchor().shift());
    Rect::around(part.at(), size).moved((size.0 * shift, 0.0))
}

pub fn turn(part: &Part) -> Turn {
    Turn::new(part.at(), part.rotation())
}

/// Light has no edge to shade, so an LED needs none.
fn contour(part: &Part, spec: &Spec, drawings: &mut Drawings) -> Option<Contour> {
    let name = &part.shape().filter(|_| !matches!(part, Part::Led(_)))?.name;
    let layer = drawings.layer(name).ok()?;
    Some(Contour {
        layer: layer.clone(),
        field: layer.field().clone(),
        frame: bounds(part),
        is_printed: layer.is_shown && Page::of(spec, split_layer(name).0).is_shown,
    })
}

fn placement(part: &Part, contour: Option<Contour>) -> Placement {
    let (frame, appearance) = (bounds(part), appearance(part));
    Placement {
        frame,
        turn: turn(part),
        contour,
        surface: appearance.surface(),
        film: appearance.film(),
        slant: appearance.slant(frame),
    }
}

/// Comes before any text is measured.
fn refresh_fonts(panel: &Panel) -> Vec<DrawProblem> {
    let problems = panel.spec.fonts().into_iter().filter_map(|(part, font)| {
        Some(DrawProblem {
            part,
            is_error: true,
            message: outlines::refresh_font(font).err()?.to_string(),
        })
    });
    problems.collect()
}

pub fn build_scene(panel: &Panel) -> Scene {
    build(panel, |_| {}).0
}

/// The scene with the marks of its overlay, and the panel with each part where it was drawn.
pub fn build_marked_scene(panel: &Panel) -> (Scene, Panel) {
    build(panel, |builder| builder.record_marks())
}

/// Draws the face, and then every part.
fn build(panel: &Panel, prepare: fn(&mut Builder)) -> (Scene, Panel) {
    let font_problems = refresh_fonts(panel);
    // The files may have changed since the panel was read.
    let (mut drawings, mut panel) = (Drawings::used_by(panel), panel.clone());
    drawings.places().apply(&mut panel.spec);
    let parts = &panel.spec.parts;
    let place = |part| placement(part, contour(part, &panel.spec, &mut drawings));
    let placements: Vec<_> = parts.iter().map(place).collect();
    let mut builder = Builder::new(&panel, &placements, drawings);
    prepare(&mut builder);
    builder.face();
    // LEDs under film come last, so that the film's own paint does not hide them.
    let is_under_film = |&index: &usize| {
        let part = &parts[index];
        appearance(part).lies_under_film() && builder.window_at(part.at()).is_some()
    };
    let (late, early): (Vec<_>, Vec<_>) = (0..parts.len()).partition(is_under_film);
    for index in early.into_iter().chain(late) {
        builder.start_part(index);
        let (own, frame) = (appearance(&parts[index]), placements[index].frame);
        if own.has_print() {
            own.draw(&mut builder, frame);
        } else {
            builder.unprinted(|builder| own.draw(builder, frame));
        }
    }
    let mut scene = builder.finish();
    scene.problems.extend(font_problems);
    (scene, panel)
}
