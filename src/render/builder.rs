//! The drawing operations with which parts make a scene. It knows no kind of part.

mod background;
mod controls;
mod face;
mod files;
mod image;
mod leds;
mod legend;
mod marks;
mod shapes;

use std::cell::Cell;
use std::collections::HashMap;

use super::artwork::Artwork;
use super::backdrop::Wall;
use super::drawings::Drawings;
use super::figure::Figure;
use super::layer::{BeveledRect, Contour, Outline, Paint, Pose, When};
use super::light::Emitter;
use super::material::SurfaceMaterial;
use super::rect::Rect;
use super::rgb::Rgb;
use super::scene::{DrawProblem, Scene};
use super::turn::Turn;
use crate::panel::Panel;
use crate::panel::schema::{Film, Mm};
use background::Underlay;
pub use leds::DIFFUSER;
pub use legend::{Legend, icon_beside};

/// Where a part is, and how it affects the parts around it.
pub struct Placement {
    /// Its box, before it is turned.
    pub frame: Rect,
    pub turn: Turn,
    /// Its shape, if that is a layer of artwork.
    pub contour: Option<Contour>,
    /// What later parts within `frame` are mounted on.
    pub surface: Option<SurfaceMaterial>,
    /// What covers the LEDs within `frame`.
    pub film: Option<Film>,
    pub slant: Option<Slant>,
}

impl Placement {
    fn contains(&self, point: Mm) -> bool {
        let point = self.turn.reversed().point(point);
        self.frame.contains(point)
            && (self.contour.as_ref()).is_none_or(|contour| contour.distance(point) <= 0.0)
    }
}

/// How a row of digits leans, and the area in which a colon leans with it.
#[derive(Clone, Copy)]
pub struct Slant {
    pub area: Rect,
    /// How far right a point moves for each millimetre that it is higher.
    pub lean: f32,
}

pub struct Builder<'a> {
    panel: &'a Panel,
    /// One for each part.
    placements: &'a [Placement],
    scene: Scene,
    /// The part that is being added.
    part: Option<usize>,
    /// When the layers that are being added show.
    when: When,
    /// Whether those stay off the overlay.
    is_unprinted: bool,
    /// The artwork read so far, by name. `None` once a file has been reported as unusable.
    files: HashMap<String, Option<Artwork>>,
    /// The work of reading those, as [`Artwork::load`] counts it.
    work: f32,
    drawings: Drawings,
    /// The shape that outlines stand for at present.
    contour: Option<Contour>,
    underlays: Vec<Underlay>,
    /// The work of looking at those.
    sampling_work: Cell<f32>,
}

impl<'a> Builder<'a> {
    pub fn new(panel: &'a Panel, placements: &'a [Placement], drawings: Drawings) -> Self {
        Self {
            panel,
            placements,
            scene: Scene {
                wall: Wall::of(panel),
                layers: Vec::new(),
                emitters: vec![Emitter::default(); panel.wiring.leds.len()],
                marks: None,
                problems: Vec::new(),
            },
            part: None,
            when: When::Always,
            is_unprinted: false,
            files: HashMap::new(),
            work: 0.0,
            drawings,
            contour: None,
            underlays: Vec::new(),
            sampling_work: Cell::new(0.0),
        }
    }

    /// From now on, the scene also gets the marks of the overlay.
    pub fn record_marks(&mut self) {
        self.scene.marks = Some(Vec::new());
    }

    /// Makes this the current part, which owns all that is added next.
    pub fn start_part(&mut self, index: usize) {
        self.part = Some(index);
        if let Some(name) = self.panel.spec.parts[index].followed_layer() {
            self.layer(name);
        }
    }

    fn placement(&self) -> Option<&Placement> {
        self.placements.get(self.part?)
    }

    /// A part draws itself upright, and all that it adds is then turned by this.
    fn turn(&self) -> Turn {
        self.placement().map_or(Turn::NONE, |own| own.turn)
    }

    pub fn finish(self) -> Scene {
        self.scene
    }

    /// The index of the current part's key or pad among the wiring's inputs.
    pub fn input(&self) -> usize {
        let wiring = &self.panel.wiring;
        let found = (wiring.keys()).find(|&key| Some(wiring.inputs[key].part) == self.part);
        found.unwrap_or(usize::MAX)
    }

    /// The current part's index among the wiring's buzzers.
    pub fn buzzer(&self) -> Option<usize> {
        let mut buzzers = self.panel.wiring.buzzers.iter();
        buzzers.position(|buzzer| Some(buzzer.part) == self.part)
    }

    /// Only a buzzer on a host pin can be given a tone.
    pub fn has_pitch(&self, buzzer: usize) -> bool {
        self.panel.wiring.buzzers[buzzer].host_pin.is_some()
    }

    /// Adds layers that show only at times.
    pub fn only(&mut self, when: When, add: impl FnOnce(&mut Self)) {
        self.when = when;
        add(self);
        self.when = When::Always;
    }

    fn push(&mut self, paint: Paint) {
        self.mark_paint(&paint);
        if let (Paint::Picture { artwork, outline }, When::Always) = (&paint, self.when) {
            (self.underlays).push(Underlay::new(self.part, artwork.clone(), outline.frame()));
        }
        let (turn, contour) = (self.turn(), self.contour.clone());
        let paint = match paint {
            paint if turn == Turn::NONE && contour.is_none() => paint,
            Paint::Ink {
                figure,
                color,
                opacity,
            } => Paint::Ink {
                figure: figure.turned(turn),
                color,
                opacity,
            },
            paint => Paint::Posed(paint.into(), Pose { turn, contour }),
        };
        self.scene.layers.push((paint, self.when));
    }

    pub fn beveled_rect(&mut self, shape: BeveledRect) {
        self.push(Paint::BeveledRect(shape));
    }

    pub fn ink(&mut self, figure: Figure, color: Rgb, opacity: f32) {
        self.push(Paint::Ink {
            figure,
            color,
            opacity,
        });
    }

    pub fn blurred(&mut self, outline: Outline, blur_mm: f32, color: Rgb, opacity: f32) {
        self.push(Paint::Blurred {
            outline,
            blur_mm,
            color,
            opacity,
        });
    }

    /// The shadow of a piece that stands `height_mm` above its background.
    pub fn shadow(&mut self, outline: Outline, height_mm: f32, opacity: f32) {
        let away = (0.25 * height_mm, 0.8 * height_mm);
        let cast = outline.moved(self.turn().reversed().direction(away));
        self.blurred(
            cast.grown(0.3 * height_mm),
            1.6 * height_mm,
            Rgb::BLACK,
            opacity,
        );
    }

    /// The chamfer around an opening in the background.
    pub fn rim(&mut self, opening: Outline, width_mm: f32) {
        let background = self.background(opening.frame().center());
        self.beveled_rect(BeveledRect::new(opening.grown(width_mm), background).bevel(-width_mm));
    }

    fn report(&mut self, is_error: bool, message: String) {
        self.scene.problems.push(DrawProblem {
            part: self.part,
            is_error,
            message,
        });
    }
}
