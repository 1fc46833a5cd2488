//! What the room's light shows of a panel: layers, painted one over another in linear RGB.

mod beveled_rect;
mod contour;

use resvg::tiny_skia::{Pixmap, PremultipliedColorU8};

use super::artwork::Artwork;
use super::backdrop::Wall;
use super::figure::{Figure, Mask};
use super::material::Lighting;
use super::rect::Rect;
use super::rgb::{Rgb, ramp};
use super::turn::Turn;
use super::{Area, View, bands};
use crate::panel::schema::Mm;
use crate::panel::{Color, Look};
pub use beveled_rect::{BeveledRect, Outline};
use contour::Edge;
pub use contour::{Contour, Pose};

/// About half a millisecond's work.
const PIXELS_FOR_A_THREAD: usize = 15_000;

pub enum Paint {
    /// A solid piece.
    BeveledRect(BeveledRect),
    /// A blurred patch, such as a shadow.
    Blurred {
        outline: Outline,
        blur_mm: f32,
        color: Rgb,
        opacity: f32,
    },
    /// Print.
    Ink {
        figure: Figure,
        color: Rgb,
        opacity: f32,
    },
    Picture {
        artwork: Artwork,
        outline: Outline,
    },
    /// A printed line along the inside of an outline.
    Border {
        outline: Outline,
        width_mm: f32,
        color: Rgb,
        opacity: f32,
    },
    /// Another paint, turned or in the shape of a layer of artwork.
    Posed(Box<Paint>, Pose),
}

/// When a layer shows. Indices are those of the wiring.
#[derive(Clone, Copy, PartialEq)]
pub enum When {
    Always,
    Up(usize),
    Down(usize),
    /// A control's moving piece is at this step.
    Step {
        control: usize,
        step: u8,
    },
    /// A sensor's reading has this character, `place` places from the right.
    Character {
        control: usize,
        place: usize,
        character: u8,
    },
    Sounding(usize),
    /// The buzzer has a pitch.
    Pitched(usize),
    /// Its pitch in hertz has this digit, `place` places from the right.
    PitchDigit {
        buzzer: usize,
        place: u32,
        digit: u32,
    },
}

impl When {
    fn holds(self, look: &Look) -> bool {
        let shown = |control: usize| look.controls.get(control).copied().unwrap_or_default();
        let pitch = |buzzer: usize| look.pitches_hz.get(buzzer).copied().flatten();
        match self {
            Self::Always => true,
            Self::Up(input) => !look.inputs.is_down(input),
            Self::Down(input) => look.inputs.is_down(input),
            Self::Step { control, step } => shown(control).step == Some(step),
            Self::Character {
                control,
                place,
                character,
            } => shown(control).characters[place] == character,
            Self::Sounding(buzzer) => look.buzzers.get(buzzer) == Some(&true),
            Self::Pitched(buzzer) => pitch(buzzer).is_some(),
            Self::PitchDigit {
                buzzer,
                place,
                digit,
            } => {
                let rest = pitch(buzzer).unwrap_or(0) / 10_u32.pow(place);
                rest > 0 && rest % 10 == digit
            }
        }
    }
}

impl Paint {
    pub fn bounds(&self) -> Rect {
        match self {
            Self::BeveledRect(BeveledRect { outline, .. })
            | Self::Picture { outline, .. }
            | Self::Border { outline, .. } => outline.frame(),
            Self::Blurred {
                outline, blur_mm, ..
            } => outline.frame().grown(*blur_mm),
            Self::Ink { figure, .. } => figure.bounds(),
            Self::Posed(paint, pose) => pose.turn.extent(paint.bounds()),
        }
    }

    /// Without its pose.
    pub fn plain(&self) -> &Self {
        match self {
            Self::Posed(paint, _) => paint.plain(),
            paint => paint,
        }
    }

    fn pose(&self) -> (Turn, Option<&Contour>) {
        match self {
            Self::Posed(_, pose) => (pose.turn, pose.contour.as_ref()),
            _ => (Turn::NONE, None),
        }
    }
}

/// What is drawn for a view once, because it cannot be worked out pixel by pixel.
enum Raster {
    None,
    Mask(Mask),
    Pixels(Pixmap),
}

struct Layer {
    paint: Paint,
    when: When,
    area: Area,
    raster: Raster,
}

impl Layer {
    fn new(paint: Paint, when: When, view: &View) -> Option<Self> {
        let area = view.area_of(paint.bounds()).overlap(view.area())?;
        let raster = match paint.plain() {
            Paint::Ink { figure, .. } => Raster::Mask(figure.mask(view)),
            Paint::Picture { artwork, outline } => {
                let mut pixmap = Pixmap::new(area.width() as u32, area.height() as u32)?;
                // A little over size, so that the outline alone makes the edge.
                let frame = outline.frame().grown(0.5 / view.px_per_mm);
                let transform = view.transform(area).pre_concat(paint.pose().0.transform());
                artwork.draw(frame, transform, &mut pixmap);
                Raster::Pixels(pixmap)
            }
            _ => Raster::None,
        };
        Some(Self {
            paint,
            when,
            area,
            raster,
        })
    }

    /// Paints the pixels from `(left, y)` on, whose centres are at `points`.
    fn paint(&self, pixels: &mut [Rgb], points: &[Mm], (left, y): (u32, u32), lighting: Lighting) {
        let skipped = (left - self.area.left) as usize;
        let (turn, contour) = self.paint.pose();
        let lighting = Lighting { turn, ..lighting };
        let unturned: Vec<Mm>;
        let points = if turn == Turn::NONE {
            points
        } else {
            unturned = (points.iter().map(|&point| turn.reversed().point(point))).collect();
            &unturned
        };
        let pixels = pixels.iter_mut().zip(points);
        match (self.paint.plain(), &self.raster) {
            (Paint::BeveledRect(shape), _) => {
                pixels.for_each(|(pixel, &point)| shape.paint(pixel, point, contour, lighting));
            }
            (
                &Paint::Blurred {
                    outline,
                    blur_mm,
                    color,
                    opacity,
                },
                _,
            ) => pixels.for_each(|(pixel, &point)| {
                let edge = Edge { outline, contour };
                let depth = ramp(blur_mm, -blur_mm, edge.distance(point));
                let opacity = opacity * edge.exposure(point, lighting.px_per_mm);
                *pixel = pixel.mix(color, opacity * depth * depth);
            }),
            (
                &Paint::Border {
                    outline,
                    width_mm,
                    color,
                    opacity,
                },
                _,
            ) => pixels.for_each(|(pixel, &point)| {
                let depth = -Edge { outline, contour }.distance(point);
                let past = |line: f32| (0.5 + (depth - line) * lighting.px_per_mm).clamp(0.0, 1.0);
                *pixel = print(*pixel, color, opacity, past(0.0) - past(width_mm));
            }),
            (&Paint::Ink { color, opacity, .. }, Raster::Mask(mask)) => {
                let covered = pixels.zip(&mask.row(y)[skipped..]);
                for ((pixel, _), &coverage) in covered.filter(|entry| *entry.1 > 0) {
                    *pixel = print(*pixel, color, opacity, f32::from(coverage) / 255.0);
                }
            }
            (&Paint::Picture { outline, .. }, Raster::Pixels(pixmap)) => {
                let start = (y - self.area.top) as usize * self.area.width() + skipped;
                for ((pixel, &point), &own) in pixels.zip(&pixmap.pixels()[start..]) {
                    if own.alpha() > 0 {
                        let coverage =
                            Edge { outline, contour }.coverage(point, lighting.px_per_mm);
                        *pixel = over(*pixel, own, coverage);
                    }
                }
            }
            _ => {}
        }
    }
}

/// Edges blended in linear light make light print look thick and dark print look thin, so this
/// gives more weight to the darker colour.
fn print(under: Rgb, color: Rgb, opacity: f32, coverage: f32) -> Rgb {
    let lean = 0.7_f32.copysign(under.luminance() - color.luminance());
    under.mix(color, opacity * coverage * (1.0 + lean * (1.0 - coverage)))
}

fn over(under: Rgb, own: PremultipliedColorU8, coverage: f32) -> Rgb {
    let own = own.demultiply();
    let color = Color([own.red(), own.green(), own.blue()]).into();
    print(under, color, coverage, f32::from(own.alpha()) / 255.0)
}

/// The layers, and the picture that they make.
pub struct Surface {
    stack: Stack,
    /// For each row, its red, its green and then its blue, in linear light up to `u16::MAX`.
    rows: Vec<u16>,
}

struct Stack {
    layers: Vec<Layer>,
    wall: Wall,
    view: View,
    lighting: Lighting,
}

impl Surface {
    pub fn new(layers: Vec<(Paint, When)>, wall: Wall, panel_mm: Mm, view: View) -> Self {
        let place = |(paint, when)| Layer::new(paint, when, &view);
        let stack = Stack {
            layers: layers.into_iter().filter_map(place).collect(),
            wall,
            view,
            lighting: Lighting {
                panel_mm,
                px_per_mm: view.px_per_mm,
                turn: Turn::NONE,
            },
        };
        let rows = vec![0; 3 * view.area().pixels()];
        Self { stack, rows }
    }

    /// The areas of the layers that come or go between two looks.
    pub fn moved(&self, old: &Look, new: &Look) -> Vec<Area> {
        let layers = self.stack.layers.iter();
        let changed = layers.filter(|layer| layer.when.holds(old) != layer.when.holds(new));
        changed.map(|layer| layer.area).collect()
    }

    pub fn paint(&mut self, area: Area, look: &Look) {
        let rows = (&mut self.rows[..], 3 * self.stack.view.size_px.0 as usize);
        bands::each(rows, area, PIXELS_FOR_A_THREAD, |band, rows| {
            self.stack.paint(rows, band, look);
        });
    }

    /// The red, green and blue of the part of row `y` that lies in `area`.
    pub fn row(&self, area: Area, y: u32) -> [&[u16]; 3] {
        let width = self.stack.view.size_px.0 as usize;
        [0, 1, 2].map(|channel| {
            let start = (3 * y as usize + channel) * width + area.left as usize;
            &self.rows[start..][..area.width()]
        })
    }
}

impl Stack {
    /// `rows` are the whole rows that `area` lies in.
    fn paint(&self, rows: &mut [u16], area: Area, look: &Look) {
        let showing = self.layers.iter().filter(|layer| layer.when.holds(look));
        let layers: Vec<_> = showing
            .filter_map(|layer| Some((layer, layer.area.overlap(area)?)))
            .collect();
        let width = self.view.size_px.0 as usize;
        let (mut pixels, mut points) = (Vec::new(), Vec::new());
        for (y, row) in area.rows().zip(rows.chunks_mut(3 * width)) {
            let centers = (area.left..area.right).map(|x| (x as f32 + 0.5, y as f32 + 0.5));
            points.clear();
            points.extend(centers.map(|center| self.view.to_mm(center)));
            pixels.clear();
            pixels.extend(points.iter().map(|&point| self.wall.light_at(point)));
            for (layer, part) in layers.iter().filter(|entry| entry.1.rows().contains(&y)) {
                let span = (part.left - area.left) as usize..(part.right - area.left) as usize;
                let (pixels, points) = (&mut pixels[span.clone()], &points[span]);
                layer.paint(pixels, points, (part.left, y), self.lighting);
            }
            for (channel, plane) in row.chunks_mut(width).enumerate() {
                for (stored, pixel) in plane[area.left as usize..].iter_mut().zip(&pixels) {
                    *stored = (pixel.0[channel] * f32::from(u16::MAX) + 0.5) as u16;
                }
            }
        }
    }
}
