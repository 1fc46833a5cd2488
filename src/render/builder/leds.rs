//! The light that an LED gives, and what shows of it while it is dark.

use super::Builder;
use crate::panel::Color;
use crate::panel::schema::{Film, Mm};
use crate::panel::wiring::Role;
use crate::render::figure::Figure;
use crate::render::light::Emitter;
use crate::render::material::Finish;
use crate::render::rgb::Rgb;

/// Puts a bare LED on four grids at full duty well into the flat top of the tone curve.
const EXPOSURE: f32 = 24.0;
/// The share of an LED's light that spills into the other channels, so that bright cores whiten.
const SPILL: f32 = 0.009;
/// How much of the room's light an unlit diffuser returns.
pub const DIFFUSER: f32 = 0.016;

/// The share of light that a film passes.
fn transmission(film: Film) -> f32 {
    match film {
        Film::Clear => 1.0,
        Film::Smoked => 0.7,
        Film::DeadFront => 0.65,
    }
}

impl Builder<'_> {
    /// The film of the topmost window over a point.
    pub fn window_at(&self, point: Mm) -> Option<Film> {
        let (placements, point) = (self.placements.iter().rev(), self.turn().point(point));
        let mut over = placements.filter(|placement| placement.contains(point));
        over.find_map(|placement| placement.film)
    }

    /// The film over a point. A dark glass face is a smoked film itself, and so is a picture,
    /// which may have a window painted on it. `None` where an LED is bare.
    pub fn film_at(&self, point: Mm) -> Option<Film> {
        let background = self.background(point);
        let glass = background.finish == Finish::Glass || self.panel.spec.face.file().is_some();
        let own = (glass && !background.tint.is_light()).then_some(Film::Smoked);
        self.window_at(point).or(own)
    }

    /// The current part's LEDs.
    pub fn leds(&self) -> Vec<(usize, Role)> {
        let leds = self.panel.wiring.leds.iter().enumerate();
        let own = leds.filter(|(_, led)| Some(led.part) == self.part);
        own.map(|(index, led)| (index, led.role)).collect()
    }

    pub fn emit(&mut self, led: usize, figure: Figure, color: Rgb, hot_spot: f32) {
        self.mark_light(led, &figure);
        let film = self.film_at(figure.bounds().center());
        let strength = EXPOSURE * self.panel.spec.gain * film.map_or(1.0, transmission);
        self.scene.emitters[led] = Emitter {
            figure: figure.turned(self.turn()),
            radiance: (deepened(color) + Rgb::grey(SPILL)) * strength,
            hot_spot,
        };
    }

    /// Lights all of the current part, if it has an LED.
    pub fn emit_whole(&mut self, figure: Figure, color: Color, hot_spot: f32) {
        if let Some(&(led, _)) = self.leds().first() {
            self.emit(led, figure, color.into(), hot_spot);
        }
    }

    /// Draws a diffuser with no light behind it.
    pub fn unlit(&mut self, figure: Figure, color: Rgb) {
        let center = figure.bounds().center();
        let milky = Rgb::WHITE.mix(color, 0.2);
        match self.film_at(center) {
            Some(Film::DeadFront) => {}
            // The room's light crosses the film twice.
            Some(film) => self.ink(figure, milky, DIFFUSER * transmission(film).powi(2)),
            None if self.background(center).tint.is_light() => self.ink(figure, milky * 0.1, 0.6),
            None => self.ink(figure, milky, DIFFUSER * 2.0),
        }
    }

    /// The slant of the digits around a point, for a colon to follow.
    pub fn lean_at(&self, point: Mm) -> f32 {
        let mut slants = self
            .placements
            .iter()
            .filter_map(|placement| placement.slant);
        let around = slants.find(|slant| slant.area.contains(point));
        around.map_or(0.0, |slant| slant.lean)
    }
}

/// The tone curve lifts weak channels more than strong ones, which would turn amber into yellow.
/// This weakens them beforehand, so that a lit core has the colour asked for, in a deeper glow.
fn deepened(color: Rgb) -> Rgb {
    let strongest = color.0.into_iter().fold(f32::MIN_POSITIVE, f32::max);
    Rgb(color
        .0
        .map(|channel| channel * (channel / strongest).sqrt()))
}
