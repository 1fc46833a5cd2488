//! The printed overlay of a panel: the marks of its scene, as a vector drawing in layers.

use std::collections::HashMap;

use resvg::tiny_skia::PathBuilder;

use super::artwork::Converter;
use super::figure::Figure;
use super::layer::Outline;
use super::mark::{Area, Mark, Shape};
use super::part::{bounds, build_marked_scene};
use super::vector::{Group, Item, Path, PathSegment, Region, Transform};
use super::{RenderError, View};
use crate::panel::problem::Problem;
use crate::panel::schema::{Mm, Part};
use crate::panel::{Color, Panel};
use crate::text::excerpt;

pub use super::artwork::Target;
pub use super::mark::LayerKind;

/// A shape may pass the edge by this much without a warning.
const EDGE_TOLERANCE_MM: f32 = 0.05;

pub struct Overlay {
    pub title: String,
    pub size: Mm,
    /// From the bottom up. Each item is a group for a part, or for the face.
    pub layers: [(LayerKind, Vec<Item>); 4],
    /// What is not as the panel asks, or may not print well.
    pub warnings: Vec<String>,
}

#[derive(Debug, thiserror::Error)]
pub enum OverlayError {
    /// A mistake that `faceplate check` also finds.
    #[error("{0}")]
    Panel(Problem),
    #[error(transparent)]
    Render(#[from] RenderError),
    #[error(
        "This panel's artwork has too many points or pixels for one file, counting each copy. \
         Simplify it, or use it in fewer parts."
    )]
    TooComplex,
}

impl Overlay {
    pub fn new(panel: &Panel, target: Target) -> Result<Self, OverlayError> {
        let (scene, panel) = build_marked_scene(panel);
        let errors = scene.problems.iter().filter(|problem| problem.is_error);
        let errors = panel.locate(errors.cloned().map(Into::into).collect());
        if let Some(first) = errors.into_iter().next() {
            return Err(OverlayError::Panel(first));
        }
        scene.check_cost(&View::fit(&panel, (1920, 1080)))?;
        let problems = scene.problems.into_iter();
        let mut drawing = Drawing {
            panel: &panel,
            converter: Converter::new(target),
            regions: HashMap::new(),
            warnings: problems.map(|problem| problem.message).collect(),
        };
        let marks = scene.marks.unwrap_or_default();
        let face = marks.iter().find_map(|mark| match &mark.shape {
            Shape::Edge(area) if mark.part.is_none() => Some(area.outline),
            _ => None,
        });
        let layers = LayerKind::ALL.map(|kind| {
            let own = Vec::from_iter(marks.iter().filter(|mark| mark.layer == kind));
            let parts = own.chunk_by(|a, b| a.part == b.part);
            let groups = parts.filter_map(|marks| drawing.part(marks, face?));
            (kind, groups.collect())
        });
        if drawing.converter.is_over_limits() {
            return Err(OverlayError::TooComplex);
        }
        for (index, part) in panel.spec.parts.iter().enumerate() {
            if let Part::Sensor(_) = part {
                drawing.warn(
                    Some(index),
                    "is left out, since a real one is out of sight.",
                );
            }
        }
        Ok(Self {
            title: panel.name().to_owned(),
            size: panel.spec.size,
            layers,
            warnings: drawing.warnings,
        })
    }
}

struct Drawing<'a> {
    panel: &'a Panel,
    converter: Converter,
    /// The shapes that parts have from layers of artwork.
    regions: HashMap<usize, Option<Region>>,
    warnings: Vec<String>,
}

impl Drawing<'_> {
    /// All that one part has on one layer.
    fn part(&mut self, marks: &[&Mark], face: Outline) -> Option<Item> {
        let Mark { part, layer, .. } = **marks.first()?;
        let mut items = Vec::new();
        for mark in marks {
            let own = self.items(mark).unwrap_or_default();
            match &mark.piece {
                Some(id) => items.extend(named(id.clone(), own)),
                None => items.extend(own),
            }
        }
        for loss in std::mem::take(&mut self.converter.losses) {
            self.warn(part, &format!("has artwork with {loss}"));
        }
        if let Some(index) = part
            && passes_edge(&items, face)
        {
            // A plate along an edge is meant to be trimmed there.
            if !matches!(self.panel.spec.parts[index], Part::Plate(_)) {
                self.warn(part, "reaches past the panel's edge.");
            }
            if layer == LayerKind::Print {
                items = Region::new(outline_path(face)?).clip(items);
            }
        }
        named(self.name(part), items)
    }

    fn items(&mut self, mark: &Mark) -> Option<Vec<Item>> {
        let (color, turn) = (mark.color, mark.turn.transform());
        Some(match &mark.shape {
            Shape::Area(area) => vec![self.region(area, mark)?.filled(color)],
            Shape::Edge(area) => vec![Item::Line(self.region(area, mark)?.path, color)],
            Shape::Border(area, width_mm) => {
                let region = self.region(area, mark)?;
                let line = self.converter.stroke(&region.path, 2.0 * width_mm)?;
                region.clip(vec![line.filled(color)])
            }
            Shape::Picture(area, artwork) => {
                let place = (area.outline.frame(), turn);
                let items = self.converter.artwork(artwork, place, None);
                self.region(area, mark)?.clip(items)
            }
            Shape::Figure(figure) => self.figure(figure, turn, color),
            Shape::FigureEdges(figure) => {
                let paths = figure.paths().iter().cloned();
                let paths = paths.filter_map(|path| self.converter.placed(path, turn));
                paths.map(|path| Item::Line(path, color)).collect()
            }
        })
    }

    fn figure(&mut self, figure: &Figure, turn: Transform, color: Color) -> Vec<Item> {
        let mut items = Vec::new();
        for (artwork, frame, own) in figure.icons() {
            let place = (*frame, turn.pre_concat(*own));
            items.extend(self.converter.artwork(artwork, place, Some(color)));
        }
        let paths = figure.paths().iter().cloned();
        let paths = paths.filter_map(|path| self.converter.placed(path, turn));
        items.extend(paths.map(|path| Region::new(path).filled(color)));
        items
    }

    fn region(&mut self, area: &Area, mark: &Mark) -> Option<Region> {
        let turn = mark.turn.transform();
        let (Some(layer), Some(part)) = (&area.layer, mark.part) else {
            return Some(Region::new(outline_path(area.outline)?.transform(turn)?));
        };
        let frame = bounds(&self.panel.spec.parts[part]);
        let find = || self.converter.region(layer, frame, turn);
        let region = self.regions.entry(part).or_insert_with(find).clone();
        if region.is_none() {
            self.warn(mark.part, "is left out, since its layer has no area.");
        }
        region
    }

    /// A part's id. One that has none is called by its kind and its number in the file: `label.3`.
    fn name(&self, part: Option<usize>) -> String {
        let parts = &self.panel.spec.parts;
        let Some(index) = part else {
            return "panel.face".to_owned();
        };
        let kind = parts[index].kind();
        let numbered = || {
            let alike = parts[..=index].iter().filter(|other| other.kind() == kind);
            format!("{}.{}", kind.to_lowercase(), alike.count())
        };
        parts[index].id().map_or_else(numbered, str::to_owned)
    }

    /// `rest` is a sentence with no subject.
    fn warn(&mut self, part: Option<usize>, rest: &str) {
        let subject = part.map_or("The face".to_owned(), |index| {
            let own = &self.panel.spec.parts[index];
            let ((x, y), kind) = (own.at(), own.kind());
            match own.id() {
                Some(id) => format!("{kind} `{}`", excerpt(id)),
                None => format!("The {kind} at ({x}, {y})"),
            }
        });
        let warning = format!("{subject} {rest}");
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}

fn named(name: String, items: Vec<Item>) -> Option<Item> {
    let group = Group {
        items,
        name: Some(name),
        ..Group::default()
    };
    (!group.items.is_empty()).then(|| group.into())
}

/// Whether anything that shows lies outside `face`. Of a curve, only its ends are looked at.
fn passes_edge(items: &[Item], face: Outline) -> bool {
    let is_outside = |point: Mm| face.distance(point) > EDGE_TOLERANCE_MM;
    let passes = |path: &Path| {
        path.segments().any(|step| match step {
            PathSegment::MoveTo(end)
            | PathSegment::LineTo(end)
            | PathSegment::QuadTo(_, end)
            | PathSegment::CubicTo(_, _, end) => is_outside((end.x, end.y)),
            PathSegment::Close => false,
        })
    };
    items.iter().any(|item| match item {
        Item::Fill(fill) => passes(&fill.region.path),
        Item::Line(path, _) => passes(path),
        Item::Image(image) => image.corners().into_iter().any(is_outside),
        Item::Group(group) => {
            group.clip.as_ref().is_none_or(|clip| passes(&clip.path))
                && passes_edge(&group.items, face)
        }
    })
}

/// With curves for its corners, as a cutter wants them.
fn outline_path(outline: Outline) -> Option<Path> {
    /// How far along its tangents the handles of a quarter circle reach.
    const HANDLE: f32 = 0.552_284_8;
    let (frame, radius) = (outline.frame(), outline.corner);
    // Into each corner, and out of it.
    let directions = [(0.0, -1.0), (1.0, 0.0), (0.0, 1.0), (-1.0, 0.0)];
    let mut path = PathBuilder::new();
    for (index, (x, y)) in frame.corners().into_iter().enumerate() {
        let along = |(dx, dy): Mm, by: f32| (x + dx * by, y + dy * by);
        let (into, out) = (directions[index], directions[(index + 1) % 4]);
        let start = along(into, -radius);
        if index == 0 {
            path.move_to(start.0, start.1);
        } else {
            path.line_to(start.0, start.1);
        }
        if radius > 0.0 {
            let rest = radius * (1.0 - HANDLE);
            let (a, b, end) = (along(into, -rest), along(out, rest), along(out, radius));
            path.cubic_to(a.0, a.1, b.0, b.1, end.0, end.1);
        }
    }
    path.close();
    path.finish()
}
