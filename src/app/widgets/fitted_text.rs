//! One line of text that ends with an ellipsis if it does not fit.

use std::sync::Arc;

use egui::text::{LayoutJob, TextWrapping};
use egui::{Color32, FontId, Galley, Painter, Rect, vec2};

pub fn fitted_line(
    painter: &Painter,
    width: f32,
    text: &str,
    font: FontId,
    color: Color32,
) -> Arc<Galley> {
    let mut job = LayoutJob::simple_singleline(text.to_owned(), font, color);
    job.wrap = TextWrapping::truncate_at_width(width.max(0.0));
    painter.layout_job(job)
}

/// Paints it from the left of `room`.
pub fn fitted_text(
    painter: &Painter,
    room: Rect,
    text: &str,
    font: FontId,
    color: Color32,
) -> Arc<Galley> {
    let line = fitted_line(painter, room.width(), text, font, color);
    // Even the ellipsis may be too wide.
    if line.size().x <= room.width() + 1.0 {
        let corner = room.left_center() - vec2(0.0, line.size().y / 2.0);
        painter.galley(corner, line.clone(), color);
    }
    line
}
