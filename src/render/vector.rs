//! A drawing that both SVG and PDF can hold: filled paths and images, placed in millimetres.

use std::sync::Arc;

pub use resvg::tiny_skia::{FillRule, Path, PathSegment, Pixmap, Point, Transform};
pub use resvg::usvg::{BlendMode, SpreadMethod};

use super::rect::Rect;
use crate::panel::Color;
use crate::panel::schema::Mm;

/// Of an [`Item::Line`].
pub const LINE_WIDTH_MM: f32 = 0.1;

pub enum Item {
    Fill(Fill),
    /// A thin line that marks an edge.
    Line(Path, Color),
    Image(Image),
    Group(Box<Group>),
}

/// The inside of a path.
#[derive(Clone)]
pub struct Region {
    pub path: Path,
    pub rule: FillRule,
}

pub struct Fill {
    pub region: Region,
    pub paint: Paint,
    pub opacity: f32,
}

pub enum Paint {
    Color(Color),
    Gradient(Box<Gradient>),
    Pattern(Box<Pattern>),
}

pub struct Gradient {
    pub from: Mm,
    pub to: Mm,
    /// Of the circles around `from` and `to`, if it is radial.
    pub radii: Option<(f32, f32)>,
    pub transform: Transform,
    pub spread: SpreadMethod,
    /// At least one, in order.
    pub stops: Vec<Stop>,
}

#[derive(Clone, Copy)]
pub struct Stop {
    pub offset: f32,
    pub color: Color,
    pub opacity: f32,
}

/// A tile that has its corner at the origin, and is repeated and then transformed.
pub struct Pattern {
    pub size: Mm,
    pub transform: Transform,
    pub items: Vec<Item>,
}

pub struct Image {
    pub encoding: Encoding,
    pub bytes: Arc<Vec<u8>>,
    pub size_px: (f32, f32),
    /// From its pixels.
    pub transform: Transform,
}

#[derive(Clone, Copy)]
pub enum Encoding {
    Png,
    Jpeg { is_grey: bool },
}

/// Its effects apply in the order of its fields.
#[derive(Default)]
pub struct Group {
    pub items: Vec<Item>,
    pub filter: Option<Filter>,
    pub clip: Option<Region>,
    /// The items show as far as this is light.
    pub mask: Option<Vec<Item>>,
    pub opacity: Option<f32>,
    pub blend: BlendMode,
    /// Whether its items blend only with each other.
    pub is_isolated: bool,
    /// Of the part or the LED that it stands for.
    pub name: Option<String>,
}

/// Only SVG has these.
pub struct Filter {
    /// The `filter` element, from after its name and without an id.
    pub markup: String,
    /// From the units of that element.
    pub transform: Transform,
    /// All that it may paint.
    pub reach: Rect,
}

impl From<Group> for Item {
    fn from(group: Group) -> Self {
        Self::Group(group.into())
    }
}

impl Region {
    pub fn new(path: Path) -> Self {
        let rule = FillRule::Winding;
        Self { path, rule }
    }

    pub fn filled(self, color: Color) -> Item {
        Item::Fill(Fill {
            region: self,
            paint: Paint::Color(color),
            opacity: 1.0,
        })
    }

    /// The part of `items` that is inside it.
    pub fn clip(self, items: Vec<Item>) -> Vec<Item> {
        if bounds(&items).is_none_or(|inner| self.is_box_around(inner)) {
            return items;
        }
        let group = Group {
            items,
            clip: Some(self),
            ..Group::default()
        };
        vec![group.into()]
    }

    fn is_box_around(&self, inner: Rect) -> bool {
        const TOLERANCE_MM: f32 = 0.002;
        let (frame, points) = (path_bounds(&self.path), self.path.points());
        let has_corner = |(x, y): Mm| {
            let corner = Point::from_xy(x, y);
            (points.iter()).any(|point| point.distance(corner) < TOLERANCE_MM)
        };
        let room = frame.grown(TOLERANCE_MM);
        (points.len() == 4 || points.len() == 5 && points[0] == points[4])
            && frame.corners().into_iter().all(has_corner)
            && room.contains(inner.min)
            && room.contains(inner.max)
    }
}

impl Image {
    pub fn corners(&self) -> [Mm; 4] {
        let (min, max) = ((0.0, 0.0), self.size_px);
        (Rect { min, max }.corners()).map(|corner| transformed(corner, self.transform))
    }
}

pub fn transformed((x, y): Mm, by: Transform) -> Mm {
    (by.sx * x + by.kx * y + by.tx, by.ky * x + by.sy * y + by.ty)
}

/// How long a step of 1 across and one down become.
pub fn scale_of(transform: Transform) -> (f32, f32) {
    let Transform { sx, ky, kx, sy, .. } = transform;
    (sx.hypot(ky), kx.hypot(sy))
}

pub fn path_bounds(path: &Path) -> Rect {
    let bounds = path.bounds();
    Rect {
        min: (bounds.left(), bounds.top()),
        max: (bounds.right(), bounds.bottom()),
    }
}

/// A box around some items, as if they had no clips.
pub fn bounds(items: &[Item]) -> Option<Rect> {
    let each = items.iter().filter_map(|item| match item {
        Item::Fill(fill) => Some(path_bounds(&fill.region.path)),
        Item::Line(path, _) => Some(path_bounds(path)),
        Item::Image(image) => Some(Rect::enclosing(image.corners())),
        Item::Group(group) => match &group.filter {
            Some(filter) => Some(filter.reach),
            None => bounds(&group.items),
        },
    });
    each.reduce(Rect::union)
}
