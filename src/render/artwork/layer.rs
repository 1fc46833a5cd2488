//! One named layer of an SVG file, as a shape or as a picture.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::Tree;

use super::bitmap::Bitmap;
use super::distance::DistanceField;
use super::extents::Found;
use super::names::Entry;
use super::silhouette::{self, Style};
use super::svg_error::{Cause, SvgError};
use super::{Artwork, Cost, cost, svg};
use crate::panel::Color;
use crate::panel::places::Place;
use crate::panel::schema::{Mm, Region};
use crate::render::rect::Rect;

pub struct Layer {
    pub name: String,
    /// Whether the program made the name up.
    pub is_default: bool,
    /// Whether the file's picture has it.
    pub is_shown: bool,
    pub color: Option<Color>,
    /// Of its element in the file's text.
    pub(super) range: Range<usize>,
    pub(super) tree: Arc<Tree>,
    pub(super) route: Vec<usize>,
    /// On the page.
    bounds: Rect,
    is_painted: bool,
    cost: OnceLock<Result<Cost, SvgError>>,
    field: OnceLock<Arc<DistanceField>>,
}

impl Layer {
    /// `None` if nothing of it is on the page.
    pub(super) fn new(
        entry: &Entry,
        tree: &Arc<Tree>,
        found: &Found,
        is_hidden: bool,
    ) -> Option<Self> {
        let extent = found.extent;
        Some(Self {
            name: entry.name.clone(),
            is_default: entry.is_default,
            is_shown: !is_hidden && found.is_seen && extent.painted.is_some(),
            color: extent.color,
            range: entry.range.clone(),
            tree: tree.clone(),
            route: found.route.clone(),
            bounds: extent.painted.or(extent.whole)?,
            is_painted: extent.painted.is_some(),
            cost: OnceLock::new(),
            field: OnceLock::new(),
        })
    }

    pub fn is_inside(&self, other: &Self) -> bool {
        other.range.start < self.range.start && self.range.end <= other.range.end
    }

    /// In the page's units.
    pub fn size(&self) -> (f32, f32) {
        self.bounds.size()
    }

    pub fn place(self: &Arc<Self>) -> Place {
        let page = self.tree.size();
        let share = |(x, y): Mm| (x / page.width(), y / page.height());
        Place {
            center: share(self.bounds.center()),
            size: share(self.size()),
            page_proportions: page.width() / page.height(),
            region: self.clone(),
        }
    }

    /// The work of drawing its shape. A small layer can be enlarged, so it has limits of its own.
    pub fn cost(&self) -> Result<Cost, SvgError> {
        let measure = || cost::measure_layer(&self.tree, &self.route, self.bounds, false);
        self.cost.get_or_init(measure).clone()
    }

    /// How to draw the page so that it shows. `transform` starts from the corner of its box.
    pub(super) fn on_page(&self, style: Style, transform: Transform) -> (Style, Transform) {
        let style = if self.is_painted || style == Style::Picture {
            style
        } else {
            Style::Unpainted
        };
        let (left, top) = self.bounds.min;
        (style, transform.pre_translate(-left, -top))
    }

    /// `transform` starts from the corner of its box.
    pub(super) fn draw(&self, style: Style, transform: Transform, pixmap: &mut Pixmap) {
        let (style, transform) = self.on_page(style, transform);
        if self.cost().is_ok() {
            silhouette::draw(self.tree.root(), &self.route, style, transform, pixmap);
        }
    }

    pub fn field(&self) -> &Arc<DistanceField> {
        let draw = |transform, pixmap: &mut Pixmap| self.draw(Style::Solid, transform, pixmap);
        (self.field).get_or_init(|| Arc::new(DistanceField::new(self.size(), draw)))
    }

    /// In its own colours. The work that it took is added to `work`.
    pub fn picture(self: &Arc<Self>, work: &mut f32) -> Result<Artwork, SvgError> {
        let cost = cost::measure_layer(&self.tree, &self.route, self.bounds, true)?;
        let original = Artwork::Layer(self.clone(), Style::Picture, cost);
        if svg::is_scalable(&self.tree, cost) {
            return Ok(original);
        }
        *work += cost.overdraw / cost::MAX_OVERDRAW / 6.0;
        let draw = |transform, pixmap: &mut Pixmap| self.draw(Style::Picture, transform, pixmap);
        let bitmap: Option<Bitmap> =
            svg::rasterise(self.size(), svg::bitmap_pixels(cost) / 6.0, draw);
        let bitmap = bitmap.ok_or(Cause::Proportions)?;
        Ok(Artwork::Bitmap(bitmap.into(), Some(original.into())))
    }

    /// Opaque wherever the layer has paint.
    pub fn silhouette(self: &Arc<Self>) -> Artwork {
        Artwork::Layer(
            self.clone(),
            Style::Painted,
            self.cost().unwrap_or_default(),
        )
    }
}

impl Region for Layer {
    fn contains(&self, point: Mm) -> bool {
        self.cost().is_err() || self.field().distance(point, self.size()) <= 0.0
    }

    fn surrounds(&self, point: Mm, margin: f32) -> bool {
        self.cost().is_err()
            || self.field().encloses(point)
            || self.field().distance(point, self.size()) <= margin * self.size().0
    }
}
