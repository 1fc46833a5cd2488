//! Estimates the work of drawing an SVG tree, and refuses one that would take too long.

use resvg::tiny_skia::{Rect, Transform};
use resvg::usvg::filtra_types::{Node as FilterStep, Primitive};
use resvg::usvg::{Group, Node, Paint, Path, Tree};

use super::markup::DEEPEST;

/// How many times over a drawing may paint its own area.
pub const MOST_OVERDRAW: f32 = 300.0;
/// What things cost, against filling the same area once.
const LAYER: f32 = 4.0;
const FILTER_STEP: f32 = 8.0;
/// What things cost, against filling the whole drawing once.
const PATH_POINT: f32 = 0.000_3;
const IMAGE_PIXEL: f32 = 0.000_003;

/// How many times over drawing `tree` paints its area.
pub fn overdraw(tree: &Tree) -> Result<f32, String> {
    let mut meter = Meter {
        size: (tree.size().width(), tree.size().height()),
        spent: 0.0,
    };
    match meter.group(tree.root(), Transform::identity(), 0) {
        Some(()) => Ok(meter.spent.max(1.0)),
        None => Err("it would take too long to draw: use fewer effects, or use PNG".to_owned()),
    }
}

/// Each method gives `None` once the budget is spent.
struct Meter {
    size: (f32, f32),
    spent: f32,
}

impl Meter {
    fn spend(&mut self, cost: f32) -> Option<()> {
        self.spent += cost;
        (self.spent <= MOST_OVERDRAW).then_some(())
    }

    /// The share of the drawing that `rect` covers, with each side at most `most` drawings long.
    fn share(&self, rect: Rect, transform: Transform, most: f32) -> f32 {
        rect.transform(transform).map_or(most * most, |rect| {
            (rect.width() / self.size.0).min(most) * (rect.height() / self.size.1).min(most)
        })
    }

    fn group(&mut self, group: &Group, outer: Transform, depth: usize) -> Option<()> {
        (depth <= 2 * DEEPEST).then_some(())?;
        let transform = outer.pre_concat(group.transform());
        // The renderer lets a layer reach two pictures past each edge.
        let layer = group.layer_bounding_box();
        let share = layer.map_or(0.0, |it| self.share(it.to_rect(), transform, 5.0));
        if group.should_isolate() {
            let steps = group.filters().iter().flat_map(|it| it.nodes());
            self.spend(share * (LAYER + steps.map(filter_cost).sum::<f32>()))?;
        }
        let clips = std::iter::successors(group.clip_path(), |clip| clip.clip_path());
        let masks = std::iter::successors(group.mask(), |mask| mask.mask());
        let roots = clips.map(|it| it.root()).chain(masks.map(|it| it.root()));
        for root in roots {
            self.spend(share)?;
            self.group(root, transform, depth + 1)?;
        }
        let mut nodes = group.children().iter();
        nodes.try_for_each(|node| self.node(node, transform, depth + 1))
    }

    fn node(&mut self, node: &Node, transform: Transform, depth: usize) -> Option<()> {
        self.spend(3.0 * PATH_POINT)?;
        match node {
            Node::Group(group) => self.group(group, transform, depth),
            Node::Text(text) => self.group(text.flattened(), transform, depth),
            Node::Path(path) => self.path(path, transform, depth),
            Node::Image(image) => {
                self.spend(LAYER + image.size().width() * image.size().height() * IMAGE_PIXEL)
            }
        }
    }

    fn path(&mut self, path: &Path, transform: Transform, depth: usize) -> Option<()> {
        let bounds = path.stroke_bounding_box();
        let share = bounds.map_or(0.0, |bounds| self.share(bounds, transform, 1.0));
        let points = path.data().points();
        self.spend(share + points.len() as f32 * PATH_POINT)?;
        if let Some(dashes) = path.stroke().and_then(|stroke| stroke.dasharray()) {
            let length: f32 = points.windows(2).map(|it| it[0].distance(it[1])).sum();
            let dash = dashes.iter().sum::<f32>() / dashes.len() as f32;
            self.spend(length / dash * 4.0 * PATH_POINT)?;
        }
        let fill = path.fill().map(|fill| fill.paint());
        for paint in fill.into_iter().chain(path.stroke().map(|it| it.paint())) {
            if let Paint::Pattern(pattern) = paint {
                // A tile is drawn whole, however little of it shows.
                let transform = transform.pre_concat(pattern.transform());
                let (x, y) = transform.get_scale();
                let tile = pattern.rect();
                let share = tile.width() * x / self.size.0 * tile.height() * y / self.size.1;
                self.spend(share * FILTER_STEP)?;
                self.group(pattern.root(), transform, depth + 1)?;
            }
        }
        Some(())
    }
}

fn filter_cost(step: &FilterStep<Group>) -> f32 {
    match &step.primitive {
        Primitive::Merge(_) => FILTER_STEP * step.inputs.len() as f32,
        Primitive::Turbulence(noise) => FILTER_STEP * 4.0 * noise.num_octaves.max(1) as f32,
        Primitive::DiffuseLighting(_) | Primitive::SpecularLighting(_) => FILTER_STEP * 8.0,
        // Their cost has no bound.
        Primitive::ConvolveMatrix(_) | Primitive::Morphology(_) | Primitive::Image(_) => {
            f32::INFINITY
        }
        _ => FILTER_STEP,
    }
}
