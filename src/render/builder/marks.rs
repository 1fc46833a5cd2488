//! Records the printed overlay while the parts draw themselves, so that it has the picture's shapes.

use super::Builder;
use crate::panel::Color;
use crate::render::figure::Figure;
use crate::render::layer::{BeveledRect, Outline, Paint, When};
use crate::render::mark::{Area, LayerKind, Mark, Shape};
use crate::render::rect::Rect;
use crate::render::rgb::Rgb;

impl Builder<'_> {
    /// The ink and the pictures within `add` are of things that are not printed on the overlay.
    pub fn unprinted(&mut self, add: impl FnOnce(&mut Self)) {
        let before = std::mem::replace(&mut self.is_unprinted, true);
        add(self);
        self.is_unprinted = before;
    }

    /// A solid piece, which the overlay has as an area of its plain colour.
    pub fn printed_rect(&mut self, shape: BeveledRect) {
        self.beveled_rect(shape);
        if shape.print_share.is_none() {
            self.print_area(shape.outline, shape.surface.tint);
        }
    }

    /// Only on the overlay.
    pub fn print_area(&mut self, outline: Outline, color: Rgb) {
        if self.is_printing() {
            let area = Shape::Area(self.area(outline));
            self.mark(LayerKind::Print, None, area, color.into());
        }
    }

    /// A hole, a window or a key's area.
    pub fn mark_edge(&mut self, layer: LayerKind, outline: Outline) {
        self.mark_unprinted(layer, None, Shape::Edge(self.area(outline)));
    }

    /// A hole for each path of a figure.
    pub fn mark_holes(&mut self, figure: Figure) {
        self.mark_unprinted(LayerKind::Cut, None, Shape::FigureEdges(figure));
    }

    /// One of the pads of the current part, counted from 0.
    pub fn mark_pad(&mut self, pad: usize, frame: Rect) {
        let inputs = self.panel.wiring.inputs.iter();
        let own = inputs
            .filter(|input| Some(input.part) == self.part)
            .nth(pad);
        let edge = Shape::Edge(self.area(Outline::new(frame, 0.0)));
        self.mark_unprinted(LayerKind::Keys, own.map(|input| &*input.id), edge);
    }

    /// A display needs a window of its own, unless it is behind one.
    pub fn mark_display(&mut self, outline: Outline) {
        if self.window_at(outline.frame().center()).is_none() {
            self.mark_edge(LayerKind::Windows, outline);
        }
    }

    pub(super) fn mark_light(&mut self, led: usize, figure: &Figure) {
        if self.scene.marks.is_some() {
            let id = &self.panel.wiring.leds[led].id;
            self.mark_unprinted(LayerKind::Windows, Some(id), Shape::Figure(figure.clone()));
        }
    }

    /// Ink and pictures are printed, as they look at rest.
    pub(super) fn mark_paint(&mut self, paint: &Paint) {
        if !self.is_printing() {
            return;
        }
        // Faint ink becomes the solid colour that it looks like.
        let solid = |color: Rgb, opacity: f32| {
            let under = self.background(paint.bounds().center()).tint;
            under.mix(color, opacity).into()
        };
        let (shape, color) = match *paint {
            Paint::Ink {
                ref figure,
                color,
                opacity,
            } => (Shape::Figure(figure.clone()), solid(color, opacity)),
            Paint::Border {
                outline,
                width_mm,
                color,
                opacity,
            } => {
                let border = Shape::Border(self.area(outline), width_mm);
                (border, solid(color, opacity))
            }
            Paint::Picture {
                ref artwork,
                outline,
            } => {
                let picture = Shape::Picture(self.area(outline), artwork.clone());
                (picture, Color::default())
            }
            Paint::BeveledRect(_) | Paint::Blurred { .. } | Paint::Posed(..) => return,
        };
        self.mark(LayerKind::Print, None, shape, color);
    }

    fn is_printing(&self) -> bool {
        let is_at_rest = matches!(self.when, When::Always | When::Up(_));
        self.scene.marks.is_some() && is_at_rest && !self.is_unprinted
    }

    fn area(&self, outline: Outline) -> Area {
        let layer = self.contour.as_ref().map(|contour| contour.layer.clone());
        Area { outline, layer }
    }

    fn mark_unprinted(&mut self, layer: LayerKind, piece: Option<&str>, shape: Shape) {
        self.mark(layer, piece, shape, layer.color().unwrap_or_default());
    }

    fn mark(&mut self, layer: LayerKind, piece: Option<&str>, shape: Shape, color: Color) {
        let (part, turn) = (self.part, self.turn());
        let own_id = part.and_then(|part| self.panel.spec.parts[part].id());
        if let Some(marks) = &mut self.scene.marks {
            marks.push(Mark {
                part,
                piece: piece.filter(|_| piece != own_id).map(str::to_owned),
                layer,
                turn,
                shape,
                color,
            });
        }
    }
}
