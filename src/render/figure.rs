//! Flat shapes with no colour of their own: segments, legends and icons.

use resvg::tiny_skia::{self, FillRule, Path, PathBuilder, Pixmap, Transform};

use super::Area;
use super::View;
use super::artwork::{Artwork, Cost};
use super::rect::Rect;
use super::turn::Turn;
use super::vector::{path_bounds, transformed};
use crate::panel::schema::Mm;

/// In millimetres.
#[derive(Clone, Default)]
pub struct Figure {
    paths: Vec<Path>,
    /// Each fills its box, is then transformed, and covers as much as it is opaque.
    icons: Vec<(Artwork, Rect, Transform)>,
}

/// How much of each pixel of an area a figure covers.
pub struct Mask {
    pub area: Area,
    coverage: Vec<u8>,
}

impl Figure {
    pub fn path(path: Option<Path>) -> Self {
        Self {
            paths: path.into_iter().collect(),
            icons: Vec::new(),
        }
    }

    pub fn polygon(points: &[Mm]) -> Self {
        let mut path = PathBuilder::new();
        trace(&mut path, points.iter());
        Self::path(path.finish())
    }

    pub fn rounded(frame: Rect, corner: f32) -> Self {
        Self::polygon(&frame.rounded(corner))
    }

    pub fn disc(center: Mm, diameter: f32) -> Self {
        Self::path(PathBuilder::from_circle(center.0, center.1, diameter / 2.0))
    }

    /// A line along the inside of a rounded box.
    pub fn ring(frame: Rect, corner: f32, stroke: f32) -> Self {
        let corner = corner.min(frame.short_side() / 2.0);
        let inner = frame.grown(-stroke).rounded(corner - stroke);
        let mut path = PathBuilder::new();
        trace(&mut path, frame.rounded(corner).iter());
        trace(&mut path, inner.iter().rev());
        Self::path(path.finish())
    }

    /// As large as fits in `frame`, in its own proportions.
    pub fn icon(artwork: Artwork, frame: Rect) -> Self {
        let (own, room) = (artwork.size(), frame.size());
        let scale = (room.0 / own.0).min(room.1 / own.1);
        let frame = Rect::around(frame.center(), (own.0 * scale, own.1 * scale));
        Self::stretched(artwork, frame)
    }

    pub fn stretched(artwork: Artwork, frame: Rect) -> Self {
        Self {
            paths: Vec::new(),
            icons: vec![(artwork, frame, Transform::identity())],
        }
    }

    pub fn paths(&self) -> &[Path] {
        &self.paths
    }

    pub fn icons(&self) -> &[(Artwork, Rect, Transform)] {
        &self.icons
    }

    pub fn and(mut self, other: Self) -> Self {
        self.paths.extend(other.paths);
        self.icons.extend(other.icons);
        self
    }

    pub fn moved(&self, by: Mm) -> Self {
        self.clone()
            .transformed(Transform::from_translate(by.0, by.1))
    }

    pub fn turned(self, turn: Turn) -> Self {
        self.transformed(turn.transform())
    }

    fn transformed(mut self, by: Transform) -> Self {
        self.icons
            .iter_mut()
            .for_each(|icon| icon.2 = icon.2.post_concat(by));
        let paths = self.paths.into_iter().filter_map(|path| path.transform(by));
        Self {
            paths: paths.collect(),
            icons: self.icons,
        }
    }

    pub fn bounds(&self) -> Rect {
        let paths = self.paths.iter().map(path_bounds);
        let icons = self.icons.iter().map(|(_, frame, by)| {
            Rect::enclosing(frame.corners().map(|corner| transformed(corner, *by)))
        });
        let all = paths.chain(icons);
        all.reduce(Rect::union).unwrap_or_default()
    }

    /// The work of drawing it, at most.
    pub fn cost(&self) -> Cost {
        let icons = self.icons.iter().map(|(artwork, ..)| artwork.cost());
        icons.fold(Cost::PLAIN, Cost::and)
    }

    pub fn mask(&self, view: &View) -> Mask {
        let area = view.area_of(self.bounds());
        let coverage = self.coverage(area, view.transform(area));
        Mask {
            area: coverage.as_ref().map_or(Area::default(), |_| area),
            coverage: coverage.unwrap_or_default(),
        }
    }

    fn coverage(&self, area: Area, transform: Transform) -> Option<Vec<u8>> {
        let (width, height) = (area.width() as u32, area.height() as u32);
        let mut mask = if self.icons.is_empty() {
            tiny_skia::Mask::new(width, height)?
        } else {
            let mut pixmap = Pixmap::new(width, height)?;
            for (artwork, frame, own) in &self.icons {
                artwork.draw(*frame, transform.pre_concat(*own), &mut pixmap);
            }
            tiny_skia::Mask::from_pixmap(pixmap.as_ref(), tiny_skia::MaskType::Alpha)
        };
        for path in &self.paths {
            mask.fill_path(path, FillRule::Winding, true, transform);
        }
        Some(mask.take())
    }
}

fn trace<'a>(path: &mut PathBuilder, mut points: impl Iterator<Item = &'a Mm>) {
    if let Some(&(x, y)) = points.next() {
        path.move_to(x, y);
        points.for_each(|&(x, y)| path.line_to(x, y));
        path.close();
    }
}

impl Mask {
    /// Row `y` of the view, from the mask's left edge to its right.
    pub fn row(&self, y: u32) -> &[u8] {
        let width = self.area.width();
        &self.coverage[(y - self.area.top) as usize * width..][..width]
    }
}
