//! Messages that float over the panel. Information goes by itself; an error or a warning
//! stays until it is dismissed.

use std::time::{Duration, Instant};

use egui::{Align2, Area, Color32, Context, Id, Label, Order, Rect, Ui, vec2};

use crate::app::error::AppError;
use crate::app::project::Done;
use crate::app::widgets::icons::Icon;
use crate::app::widgets::{self, theme};

const INFO_DURATION: Duration = Duration::from_secs(5);
const MAX_TOASTS: usize = 3;

struct Toast {
    text: String,
    color: Color32,
    /// `None` if it stays.
    until: Option<Instant>,
}

#[derive(Default)]
pub struct Toasts(Vec<Toast>);

impl Toasts {
    pub fn show_info(&mut self, text: impl Into<String>) {
        self.0.retain(|toast| toast.until.is_none());
        self.add(
            text.into(),
            theme::GOOD,
            Some(Instant::now() + INFO_DURATION),
        );
    }

    pub fn show_error(&mut self, error: &AppError) {
        self.add(error.to_string(), theme::ERROR, None);
    }

    /// What a task has done.
    pub fn show_done(&mut self, done: &Done) {
        match done {
            Done::SavedWithWarnings(..) => self.add(done.to_string(), theme::WARNING, None),
            _ => self.show_info(done.to_string()),
        }
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    fn add(&mut self, text: String, color: Color32, until: Option<Instant>) {
        self.0.retain(|toast| toast.text != text);
        self.0.push(Toast { text, color, until });
        self.0.drain(..self.0.len().saturating_sub(MAX_TOASTS));
    }

    /// At the bottom of `over`.
    pub fn show(&mut self, ctx: &Context, over: Rect) {
        let now = Instant::now();
        self.0
            .retain(|toast| toast.until.is_none_or(|until| until > now));
        if let Some(next) = self.0.iter().filter_map(|toast| toast.until).min() {
            ctx.request_repaint_after(next - now);
        }
        if self.0.is_empty() {
            return;
        }
        let width = (over.width() - 90.0).clamp(200.0, 620.0);
        let area = Area::new(Id::unique("toasts"))
            .order(Order::Foreground)
            .pivot(Align2::CENTER_BOTTOM)
            .fixed_pos(over.center_bottom() - vec2(0.0, 44.0));
        area.show(ctx, |ui| self.0.retain(|toast| !toast.show(ui, width)));
    }
}

impl Toast {
    /// Returns whether it was dismissed.
    fn show(&self, ui: &mut Ui, width: f32) -> bool {
        let frame = widgets::banner_frame(self.color).shadow(ui.visuals().popup_shadow);
        // A message that quotes a line and marks a place in it needs its columns to line up.
        let text = if self.text.contains("^\n") || self.text.ends_with('^') {
            egui::RichText::new(&self.text).monospace()
        } else {
            egui::RichText::new(&self.text)
        };
        let shown = frame.show(ui, |ui| {
            let row = ui.horizontal(|ui| {
                ui.set_max_width(width);
                ui.add(Label::new(text).wrap().selectable(true));
                widgets::icon_button(ui, Icon::Close, "Dismiss").clicked()
            });
            row.inner
        });
        shown.inner
    }
}
