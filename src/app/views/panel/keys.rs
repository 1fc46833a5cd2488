//! The panel's keys and pads as widgets: pressed by the pointer or the keyboard, or latched down.

use egui::{
    CursorIcon, Event, Id, Key, PointerButton, Popup, Response, Role, Sense, Stroke, StrokeKind,
    Ui, WidgetInfo,
};

use super::controls::Controls;
use crate::app::widgets::canvas::Canvas;
use crate::app::widgets::theme;
use crate::board::{Board, Target};
use crate::input::keys::{self, part_of, shortcut_of};
use crate::input::{Holds, KeyEvent};
use crate::panel::Panel;
use crate::panel::schema::Part;

/// What holds a key down. It comes up when nothing does.
#[derive(Clone, Copy, Debug, PartialEq)]
enum HoldSource {
    Pointer,
    /// By its place on the keyboard, since Shift may change its meaning while it is down.
    Keyboard(Key),
    Latch,
}

#[derive(Default)]
pub struct Keys {
    pub controls: Controls,
    /// Whether the pointer came down on a pad or on the face, and is still down.
    is_sliding: bool,
    holds: Holds<HoldSource>,
    /// Whether a widget had the keyboard in the last frame. Escape takes it away before we look.
    keyboard_was_taken: bool,
    hint: Option<String>,
}

impl Keys {
    /// What has gone down or come up since the last call, in order.
    pub fn take_events(&mut self) -> Vec<KeyEvent> {
        self.holds.take_events()
    }

    /// Presses again what is down, for a board that has just started.
    pub fn repeat_holds(&mut self) {
        self.holds.repeat();
    }

    pub fn release_all(&mut self) {
        self.holds.release_where(|_, _| true);
        self.controls.release();
        self.controls.has_wheel = false;
        self.hint = None;
    }

    pub fn latched(&self) -> usize {
        self.holds.held_by(HoldSource::Latch).count()
    }

    /// How to use the key that is being pointed at.
    pub fn hint(&self) -> Option<&str> {
        self.hint.as_deref()
    }

    pub fn show(&mut self, ui: &Ui, canvas: &Canvas, board: &Board) {
        let (panel, wiring) = (board.panel(), &board.panel().wiring);
        self.controls.show(ui, canvas, board);
        self.hint = self.controls.hint.take();
        // An edit may have taken a key away while it was down.
        self.holds
            .release_where(|target, _| target.input(wiring).is_none());
        // Enter and Space push the knob that has the keyboard.
        let mut focused = (self.controls.focused).and_then(|knob| keys::of_control(panel, knob));
        self.is_sliding |= canvas.response.dragged_by(PointerButton::Primary);
        self.is_sliding &= ui.input(|input| input.pointer.primary_down());
        self.slide_over_pads(canvas, panel);
        for input in wiring.keys() {
            let response = self.widget(ui, canvas, panel, input);
            focused = focused.or(response.has_focus().then_some(input));
        }
        self.handle_keyboard(ui, board, focused);
    }

    /// A finger that is dragged leaves one pad before it touches the next.
    fn slide_over_pads(&mut self, canvas: &Canvas, panel: &Panel) {
        if !self.is_sliding {
            return;
        }
        let pointer = canvas.response.ctx.pointer_latest_pos();
        let pointer = pointer.filter(|&position| canvas.response.rect.contains(position));
        let pad = pointer.and_then(|position| keys::pad_at(panel, canvas.to_mm(position)));
        self.holds.move_to(pad, HoldSource::Pointer);
    }

    fn widget(&mut self, ui: &Ui, canvas: &Canvas, panel: &Panel, input: usize) -> Response {
        let target = Target::of(&panel.wiring, input);
        let rect = canvas.rect_on_screen(keys::frame(panel, input));
        let reachable = rect.intersect(canvas.response.rect);
        // A widget that senses only clicks is let go during a long press.
        let response = ui.interact(
            reachable,
            Id::unique(("key", input)),
            Sense::click_and_drag(),
        );
        if !self.is_sliding {
            self.handle_pointer(&response, target);
            let is_held = self.holds.has(target, HoldSource::Pointer);
            self.is_sliding = is_held && keys::is_pad(panel, input);
        }
        let is_down = self.holds.is_down(target);
        response
            .widget_info(|| WidgetInfo::selected(Role::Button, true, is_down, name(panel, input)));

        let latched = self.holds.has(target, HoldSource::Latch);
        if latched || response.has_focus() {
            let color = if latched {
                theme::WARNING
            } else {
                theme::ACCENT
            };
            let (ring, stroke) = (rect.expand(3.0), Stroke::new(2.0, color));
            (canvas.painter()).rect_stroke(ring, 6.0, stroke, StrokeKind::Outside);
        }
        if response.hovered() || (response.has_focus() && self.hint.is_none()) {
            self.hint = Some(hint(panel, input, latched));
        }
        response.on_hover_cursor(CursorIcon::PointingHand)
    }

    fn handle_pointer(&mut self, response: &Response, target: Target) {
        let (primary_down, shift, by_keyboard) = response.ctx.input(|input| {
            let by_keyboard = input.key_pressed(Key::Enter) || input.key_pressed(Key::Space);
            let by_keyboard = by_keyboard && !input.pointer.any_click();
            (
                input.pointer.primary_down(),
                input.modifiers.shift,
                by_keyboard,
            )
        });
        let latched = self.holds.has(target, HoldSource::Latch);
        let was_held = self.holds.has(target, HoldSource::Pointer);
        if response.secondary_clicked() || (response.clicked() && shift && !was_held) {
            self.holds.set(target, HoldSource::Latch, !latched);
        } else if response.clicked() && !by_keyboard {
            // A quick click comes and goes within one frame.
            self.holds.set(target, HoldSource::Pointer, true);
            self.holds.set(target, HoldSource::Latch, false);
        }
        let held = response.is_pointer_button_down_on() && primary_down && (was_held || !shift);
        self.holds.set(target, HoldSource::Pointer, held);
    }

    fn handle_keyboard(&mut self, ui: &Ui, board: &Board, focused: Option<usize>) {
        let panel = board.panel();
        let in_dialog =
            ui.memory(|memory| memory.top_modal_layer().is_some()) || Popup::is_any_open(ui);
        let is_taken = ui.egui_wants_keyboard_input();
        let is_taken = std::mem::replace(&mut self.keyboard_was_taken, is_taken) || is_taken;
        let listening = !in_dialog && !ui.text_edit_focused();
        // A control that has the keyboard, and no use for Enter and Space, leaves them as shortcuts.
        let passes_enter = focused.is_none()
            && self.controls.focused.is_some_and(|control| {
                !matches!(
                    panel.spec.parts[panel.wiring.controls[control].part],
                    Part::Switch(_)
                )
            });
        for event in ui.input(|input| input.events.clone()) {
            let Event::Key {
                key,
                physical_key,
                pressed,
                repeat: false,
                modifiers,
            } = event
            else {
                continue;
            };
            let holder = HoldSource::Keyboard(physical_key.unwrap_or(key));
            let input = match key {
                _ if !listening || modifiers.command || modifiers.ctrl || modifiers.alt => None,
                Key::Enter | Key::Space if is_taken && !passes_enter => {
                    focused.filter(|_| !modifiers.shift)
                }
                _ if is_taken && moves_focus(key) => None,
                _ => {
                    if pressed {
                        self.controls.flip_by_shortcut(board, key);
                    }
                    with_shortcut(panel, key)
                }
            };
            match input.filter(|_| pressed) {
                Some(input) => self
                    .holds
                    .set(Target::of(&panel.wiring, input), holder, true),
                None => self.holds.release_where(|_, other| other == holder),
            }
        }
        // The release of a key that is down now would go to another window.
        if ui.input(|input| input.events.contains(&Event::WindowFocused(false))) {
            self.holds
                .release_where(|_, holder| holder != HoldSource::Latch);
        }
    }
}

fn moves_focus(key: Key) -> bool {
    use Key::{ArrowDown, ArrowLeft, ArrowRight, ArrowUp, Escape};
    matches!(key, ArrowDown | ArrowLeft | ArrowRight | ArrowUp | Escape)
}

fn with_shortcut(panel: &Panel, key: Key) -> Option<usize> {
    let is_it = |&input: &usize| shortcut_of(panel, input).and_then(Key::from_name) == Some(key);
    panel.wiring.keys().find(is_it)
}

/// `start key` or `power pad`.
pub fn name(panel: &Panel, input: usize) -> String {
    let kind = match part_of(panel, input) {
        Part::Touch(_) => "pad",
        Part::Switch(_) => "switch",
        _ => "key",
    };
    format!("{} {kind}", panel.wiring.inputs[input].id)
}

fn hint(panel: &Panel, input: usize, latched: bool) -> String {
    let keyboard = shortcut_of(panel, input).map(|key| format!("  ·  keyboard: {key}"));
    let latch = if latched {
        "click to let it go"
    } else {
        "right-click to keep it down"
    };
    let keyboard = keyboard.unwrap_or_default();
    format!("{}{keyboard}  ·  {latch}", name(panel, input))
}
