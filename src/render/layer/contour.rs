//! The edge of a part that is turned, or has the shape of a layer of artwork.

use std::sync::Arc;

use super::Outline;
use crate::panel::schema::Mm;
use crate::render::artwork::{DistanceField, Layer};
use crate::render::rect::Rect;
use crate::render::turn::Turn;

/// A layer's shape, stretched over a part's box.
#[derive(Clone)]
pub struct Contour {
    pub layer: Arc<Layer>,
    pub field: Arc<DistanceField>,
    pub frame: Rect,
    /// Whether the layer is in a picture beneath the part, which no shadow may then cover.
    pub is_printed: bool,
}

impl Contour {
    /// To the edge: negative inside.
    pub fn distance(&self, (x, y): Mm) -> f32 {
        let (min, size) = (self.frame.min, self.frame.size());
        (self.field).distance(((x - min.0) / size.0, (y - min.1) / size.1), size)
    }
}

/// What is done to a paint as a whole.
#[derive(Clone)]
pub struct Pose {
    pub turn: Turn,
    pub contour: Option<Contour>,
}

/// An outline. With a contour, it is that shape, moved and grown as the outline is from its box.
#[derive(Clone, Copy)]
pub struct Edge<'a> {
    pub outline: Outline,
    pub contour: Option<&'a Contour>,
}

impl Edge<'_> {
    /// To the edge: negative inside.
    #[inline(always)]
    pub fn distance(self, point: Mm) -> f32 {
        let Some(contour) = self.contour else {
            return self.outline.distance(point);
        };
        let (own, part) = (self.outline.frame(), contour.frame);
        let (from, to) = (own.center(), part.center());
        let growth = (own.size().0 - part.size().0) / 2.0;
        contour.distance((point.0 - from.0 + to.0, point.1 - from.1 + to.1)) - growth
    }

    pub fn coverage(self, point: Mm, px_per_mm: f32) -> f32 {
        (0.5 - self.distance(point) * px_per_mm).clamp(0.0, 1.0)
    }

    /// How squarely the nearest edge faces `lamp`, from −1 to 1. A contour's slope is taken over
    /// `width_mm`, which smooths its creases.
    pub fn facing(self, point: Mm, lamp: Mm, width_mm: f32) -> f32 {
        let Some(contour) = self.contour else {
            return self.outline.facing(point, lamp);
        };
        let step = (width_mm / 2.0).max(2.0 * contour.field.cell_mm(contour.frame.size()));
        let along = |by: f32| self.distance((point.0 + lamp.0 * by, point.1 + lamp.1 * by));
        ((along(step) - along(-step)) / (2.0 * step)).clamp(-1.0, 1.0)
    }

    /// How much of a shadow may fall on a point.
    #[inline(always)]
    pub fn exposure(self, point: Mm, px_per_mm: f32) -> f32 {
        match self.contour {
            Some(contour) if contour.is_printed => {
                (0.5 + contour.distance(point) * px_per_mm).clamp(0.0, 1.0)
            }
            _ => 1.0,
        }
    }
}
