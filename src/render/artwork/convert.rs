//! Artwork as a vector drawing. Text and strokes become outlines.

mod effects;
mod images;
mod paths;

use std::collections::HashMap;
use std::mem::discriminant;

use resvg::tiny_skia::{self, FillRule, PathBuilder, PathSegment, Pixmap, Transform};
use resvg::usvg::{self, Node};

use super::loss::Loss;
use super::silhouette::Style;
use super::{Artwork, Cost, Layer, svg, trace};
use crate::panel::Color;
use crate::render::rect::Rect;
use crate::render::vector::{self, Group, Item, Region};

/// In all that one converter makes.
const MAX_POINTS: usize = 5_000_000;
/// Drawn or copied.
const MAX_PIXELS: f32 = 150e6;
/// The finest that anything is drawn in pixels: 1,200 dpi.
const MAX_PX_PER_MM: f32 = 1200.0 / 25.4;
const WHITE: Color = Color([255; 3]);

/// The kind of file that a drawing is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    Svg,
    /// It has no filters, and no gradients that repeat.
    Pdf,
}

/// Once it [is over its limits](Self::is_over_limits), it leaves everything out.
pub struct Converter {
    target: Target,
    /// The first few of each kind.
    pub losses: Vec<Loss>,
    points: usize,
    pixels: f32,
    /// How many strokes, and groups with a blend mode, it has met.
    strokes: usize,
    blends: usize,
    /// The markup of each filter, by its address.
    filters: HashMap<*const usvg::filter::Filter, Option<String>>,
}

/// What a node takes from the nodes around it.
#[derive(Clone, Copy)]
struct Context {
    style: Style,
    /// In the place of every colour.
    ink: Option<Color>,
    /// To millimetres.
    transform: Transform,
    /// All that can show.
    frame: Rect,
    /// For what has to become pixels.
    px_per_mm: f32,
}

impl Context {
    fn within(self, transform: Transform) -> Self {
        let transform = self.transform.pre_concat(transform);
        Self { transform, ..self }
    }

    /// Of a drawing of this size that fills `frame`.
    fn new(size: (f32, f32), cost: Cost, frame: Rect, turn: Transform) -> Self {
        let room = frame.size();
        let pixels = 2.0 * svg::bitmap_pixels(cost);
        Self {
            style: Style::Picture,
            ink: None,
            transform: (turn.pre_translate(frame.min.0, frame.min.1))
                .pre_scale(room.0 / size.0, room.1 / size.1),
            frame: Rect::enclosing(frame.corners().map(|at| vector::transformed(at, turn))),
            px_per_mm: (pixels / (room.0 * room.1)).sqrt().min(MAX_PX_PER_MM),
        }
    }
}

impl Converter {
    pub fn new(target: Target) -> Self {
        Self {
            target,
            losses: Vec::new(),
            points: 0,
            pixels: 0.0,
            strokes: 0,
            blends: 0,
            filters: HashMap::new(),
        }
    }

    pub fn is_over_limits(&self) -> bool {
        self.points > MAX_POINTS || self.pixels > MAX_PIXELS
    }

    /// As [`Artwork::draw`] draws it. With `ink`, only its opacity counts.
    pub fn artwork(
        &mut self,
        artwork: &Artwork,
        (frame, turn): (Rect, Transform),
        ink: Option<Color>,
    ) -> Vec<Item> {
        let context = Context {
            ink,
            ..Context::new(artwork.size(), artwork.cost(), frame, turn)
        };
        let blends = self.blends;
        let items = match artwork {
            Artwork::Bitmap(_, Some(original)) => {
                return self.artwork(original, (frame, turn), ink);
            }
            Artwork::Bitmap(bitmap, None) => Vec::from_iter(self.bitmap(bitmap.pixmap(), context)),
            Artwork::Vector { tree, .. } => {
                self.read_filters(tree);
                let items = self.group(tree.root(), context);
                let page = box_region(tree.size().to_rect(0.0, 0.0), context.transform);
                page.map_or(Vec::new(), |page| page.clip(items))
            }
            Artwork::Layer(layer, style, _) => self.layer(layer, *style, context),
        };
        self.isolated(items, blends)
    }

    /// The shape of a layer that fills `frame`. One that is a single path keeps its curves.
    pub fn region(&mut self, layer: &Layer, frame: Rect, turn: Transform) -> Option<Region> {
        let cost = layer.cost().ok()?;
        let (strokes, losses) = (self.strokes, self.losses.len());
        let context = Context::new(layer.size(), cost, frame, turn);
        let items = self.layer(layer, Style::Solid, context);
        self.losses.truncate(losses);
        if let [Item::Fill(fill)] = &items[..]
            && self.strokes == strokes
        {
            let steps = fill.region.path.segments();
            let starts = steps.filter(|step| matches!(step, PathSegment::MoveTo(_)));
            if fill.region.rule == FillRule::EvenOdd || starts.count() == 1 {
                return Some(fill.region.clone());
            }
        }
        const MARGIN: f32 = 2.0;
        let side = |length: f32| (length * context.px_per_mm).ceil();
        let (own, inner) = (layer.size(), (side(frame.size().0), side(frame.size().1)));
        let mut pixmap = self.pixmap((inner.0 + 2.0 * MARGIN, inner.1 + 2.0 * MARGIN))?;
        self.pixels += inner.0 * inner.1 * cost.overdraw / 30.0;
        let to_pixels =
            Transform::from_translate(MARGIN, MARGIN).pre_scale(inner.0 / own.0, inner.1 / own.1);
        layer.draw(Style::Solid, to_pixels, &mut pixmap);
        let to_mm = context.transform.pre_concat(to_pixels.invert()?);
        let path = self.placed(trace::edge(&pixmap)?, to_mm)?;
        let rule = FillRule::EvenOdd;
        Some(Region { path, rule })
    }

    /// Transforms a path, and counts it towards the limits.
    pub fn placed(&mut self, path: vector::Path, transform: Transform) -> Option<vector::Path> {
        /// What a path takes besides its points.
        const PATH_POINTS: usize = 10;
        self.points += path.points().len() + PATH_POINTS;
        path.transform(transform).filter(|_| !self.is_over_limits())
    }

    fn pixmap(&mut self, (width, height): (f32, f32)) -> Option<Pixmap> {
        self.pixels += width * height;
        (!self.is_over_limits()).then(|| Pixmap::new(width as u32, height as u32))?
    }

    fn lose(&mut self, loss: Loss) {
        const MAX_ALIKE: usize = 4;
        let is_alike = |known: &&Loss| discriminant(*known) == discriminant(&loss);
        if !self.losses.contains(&loss) && self.losses.iter().filter(is_alike).count() < MAX_ALIKE {
            self.losses.push(loss);
        }
    }

    fn layer(&mut self, layer: &Layer, style: Style, context: Context) -> Vec<Item> {
        if layer.cost().is_err() {
            return Vec::new();
        }
        let (style, transform) = layer.on_page(style, context.transform);
        let context = Context {
            style,
            transform,
            ..context
        };
        self.read_filters(&layer.tree);
        self.silhouette(layer.tree.root(), &layer.route, context)
    }

    /// As `silhouette::draw` draws it: of a group's effects, only clips and masks count.
    fn silhouette(&mut self, group: &usvg::Group, route: &[usize], outer: Context) -> Vec<Item> {
        let context = outer.within(group.transform());
        let items = match route {
            [] => self.children(group, context),
            [index, rest @ ..] => match &group.children()[*index] {
                Node::Group(inner) if !rest.is_empty() => self.silhouette(inner, rest, context),
                child => self.node(child, context),
            },
        };
        let style = Style::Flat;
        self.clipped(items, group, Context { style, ..context })
    }

    fn children(&mut self, group: &usvg::Group, context: Context) -> Vec<Item> {
        let children = group.children().iter();
        children
            .flat_map(|child| self.node(child, context))
            .collect()
    }

    fn node(&mut self, node: &Node, context: Context) -> Vec<Item> {
        if self.is_over_limits() {
            return Vec::new();
        }
        if context.style == Style::Picture && self.needs_pixels(node, context) {
            self.lose(Loss::Rasterised);
            let items = Vec::from_iter(self.rasterised(node, context));
            return match node {
                Node::Group(group) => self.blended(items, group.blend_mode(), None),
                _ => items,
            };
        }
        match node {
            Node::Group(group) => self.group(group, context),
            Node::Path(path) => self.path(path, context),
            Node::Image(image) => Vec::from_iter(self.image(node, image, context)),
            Node::Text(text) => {
                for loss in Loss::of_text(text) {
                    self.lose(loss);
                }
                self.group(text.flattened(), context)
            }
        }
    }

    fn group(&mut self, group: &usvg::Group, outer: Context) -> Vec<Item> {
        let opacity = group.opacity().get();
        if opacity == 0.0 && outer.style != Style::Unpainted {
            return Vec::new();
        }
        if outer.style != Style::Picture {
            return self.silhouette(group, &[], outer);
        }
        let (context, blends) = (outer.within(group.transform()), self.blends);
        let mut items = self.children(group, context);
        if group.should_isolate() {
            items = self.isolated(items, blends);
        }
        let items = self.filtered(items, group, context);
        let items = self.clipped(items, group, context);
        self.blended(items, group.blend_mode(), Some(opacity))
    }

    /// Keeps the blending in `items` from what is beneath. `blends` is the count from before them.
    fn isolated(&self, items: Vec<Item>, blends: usize) -> Vec<Item> {
        if self.blends == blends {
            return items;
        }
        let group = Group {
            items,
            is_isolated: true,
            ..Group::default()
        };
        vec![group.into()]
    }
}

fn box_region(rect: Option<tiny_skia::Rect>, transform: Transform) -> Option<Region> {
    let path = PathBuilder::from_rect(rect?).transform(transform)?;
    Some(Region::new(path))
}
