//! The panel alone, on the whole screen, and the way back from it.

use std::time::{Duration, Instant};

use egui::{Align2, Area, Button, Context, Id, Key, Modifiers, Order, ViewportCommand, vec2};

use crate::app::action::{Action, Actions};
use crate::app::commands;
use crate::panel::Panel;

/// How long the way back is shown at first.
const BUTTON_DURATION: Duration = Duration::from_secs(4);
/// It shows again while the pointer is this near to the top.
const BUTTON_REACH_PT: f32 = 48.0;

pub struct Presentation {
    was_full_screen: bool,
    button_until: Instant,
}

impl Presentation {
    pub fn start(ctx: &Context) -> Self {
        let was_full_screen = ctx.input(|input| input.viewport().fullscreen) == Some(true);
        ctx.send_viewport_cmd(ViewportCommand::Fullscreen(true));
        Self {
            was_full_screen,
            button_until: Instant::now() + BUTTON_DURATION,
        }
    }

    pub fn end(self, ctx: &Context) {
        ctx.send_viewport_cmd(ViewportCommand::Fullscreen(self.was_full_screen));
    }

    /// Escape ends it too, unless it is one of the panel's keys.
    pub fn show(&mut self, ctx: &Context, panel: &Panel, actions: &mut Actions) {
        let mut shortcuts = panel.spec.parts.iter().filter_map(|part| part.shortcut());
        let is_escape_free = !shortcuts.any(|name| name == Key::Escape.name());
        let has_dialog = ctx.memory(|memory| memory.top_modal_layer().is_some());
        let escaped = is_escape_free
            && !has_dialog
            && ctx.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Escape));
        if escaped {
            actions.push(Action::TogglePresentation);
        }

        // A finger leaves no pointer behind, so the button stays a while after it.
        let now = Instant::now();
        if (ctx.pointer_hover_pos()).is_some_and(|pointer| pointer.y < BUTTON_REACH_PT) {
            self.button_until = self.button_until.max(now + BUTTON_DURATION / 2);
        }
        let Some(left) = self.button_until.checked_duration_since(now) else {
            return;
        };
        ctx.request_repaint_after(left);
        let area = Area::new(Id::unique("presentation")).order(Order::Foreground);
        area.anchor(Align2::RIGHT_TOP, vec2(-10.0, 10.0))
            .show(ctx, |ui| {
                let keys = commands::PRESENT.keys(ui);
                let button = ui.add(Button::new(format!("Stop presenting  ({keys})")));
                if button.clicked() {
                    actions.push(Action::TogglePresentation);
                }
            });
    }
}
