//! Which part of a panel a picture shows, and how large.

use resvg::tiny_skia::Transform;

use super::Area;
use super::error::{MAX_PIXELS, MAX_SIDE_PX, RenderError};
use super::rect::Rect;
use crate::panel::Panel;
use crate::panel::schema::Mm;

/// Past this zoom, coordinates lose their precision.
const MAX_PX_PER_MM: f32 = 10_000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    /// The point of the panel at the picture's top left corner.
    pub origin_mm: Mm,
    pub px_per_mm: f32,
    pub size_px: (u32, u32),
}

/// The panel's size with room around it for its shadow.
fn framed_mm(panel: &Panel) -> Mm {
    let (width, height) = panel.spec.size;
    let margins = 0.1 * (width * height).sqrt();
    (width + margins, height + margins)
}

impl View {
    /// What [`View::whole`] shows, at any width.
    pub fn frame(panel: &Panel) -> Rect {
        let (width, height) = panel.spec.size;
        Rect::around((width / 2.0, height / 2.0), framed_mm(panel))
    }

    /// The whole panel, centred, as large as fits.
    pub fn fit(panel: &Panel, size_px: (u32, u32)) -> Self {
        let framed = framed_mm(panel);
        let (width, height) = (size_px.0.max(1) as f32, size_px.1.max(1) as f32);
        let px_per_mm = (width / framed.0).min(height / framed.1);
        let size = panel.spec.size;
        Self {
            origin_mm: (
                (size.0 - width / px_per_mm) / 2.0,
                (size.1 - height / px_per_mm) / 2.0,
            ),
            px_per_mm,
            size_px,
        }
    }

    /// The whole panel, as tall as it needs at this width.
    pub fn whole(panel: &Panel, width_px: u32) -> Self {
        let framed = framed_mm(panel);
        let height_px = (width_px as f32 * framed.1 / framed.0).ceil() as u32;
        Self::fit(panel, (width_px, height_px))
    }

    pub fn to_px(self, point: Mm) -> (f32, f32) {
        (
            (point.0 - self.origin_mm.0) * self.px_per_mm,
            (point.1 - self.origin_mm.1) * self.px_per_mm,
        )
    }

    pub fn to_mm(self, point_px: (f32, f32)) -> Mm {
        (
            self.origin_mm.0 + point_px.0 / self.px_per_mm,
            self.origin_mm.1 + point_px.1 / self.px_per_mm,
        )
    }

    /// Whether a picture of this view can be made.
    pub fn validate(&self) -> Result<(), RenderError> {
        let (width, height) = self.size_px;
        let pixels = u64::from(width) * u64::from(height);
        if pixels == 0 || pixels > MAX_PIXELS || width.max(height) > MAX_SIDE_PX {
            return Err(RenderError::Size { width, height });
        }
        let placed = self.origin_mm.0.is_finite() && self.origin_mm.1.is_finite();
        if !placed || !(1e-4..=MAX_PX_PER_MM).contains(&self.px_per_mm) {
            return Err(RenderError::Zoom {
                px_per_mm: self.px_per_mm,
            });
        }
        Ok(())
    }

    pub(super) fn area(&self) -> Area {
        Area {
            left: 0,
            top: 0,
            right: self.size_px.0,
            bottom: self.size_px.1,
        }
    }

    /// The pixels of this view that `rect` touches, and one more all round for smooth edges.
    pub(super) fn area_of(&self, rect: Rect) -> Area {
        let (min, max) = (self.to_px(rect.min), self.to_px(rect.max));
        let area = Area {
            left: (min.0 - 1.0) as u32,
            top: (min.1 - 1.0) as u32,
            right: (max.0 + 2.0) as u32,
            bottom: (max.1 + 2.0) as u32,
        };
        area.overlap(self.area()).unwrap_or_default()
    }

    /// From millimetres to the pixels of a picture of `area` alone.
    pub(super) fn transform(&self, area: Area) -> Transform {
        let (x, y) = self.to_px((0.0, 0.0));
        let (x, y) = (x - area.left as f32, y - area.top as f32);
        Transform::from_row(self.px_per_mm, 0.0, 0.0, self.px_per_mm, x, y)
    }
}
