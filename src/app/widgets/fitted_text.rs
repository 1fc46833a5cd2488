//! One line of painted text that stays within its room.

use egui::text::{LayoutJob, TextWrapping};
use egui::{Color32, FontId, Painter, Rect, vec2};

pub struct Fitted {
    pub width: f32,
    pub is_cut: bool,
}

/// Paints from the left of `room`, and ends with an ellipsis if it does not fit.
pub fn fitted_text(
    painter: &Painter,
    room: Rect,
    text: &str,
    font: FontId,
    color: Color32,
) -> Fitted {
    let mut job = LayoutJob::simple_singleline(text.to_owned(), font, color);
    job.wrap = TextWrapping::truncate_at_width(room.width().max(0.0));
    let galley = painter.layout_job(job);
    let (size, is_cut) = (galley.size(), galley.elided);
    // Even the ellipsis may be too wide.
    if size.x <= room.width() + 1.0 {
        painter.galley(room.left_center() - vec2(0.0, size.y / 2.0), galley, color);
    }
    let width = size.x;
    Fitted { width, is_cut }
}
