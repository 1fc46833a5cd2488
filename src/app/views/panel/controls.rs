//! The panel's knobs, selectors, sliders, switches and sensors as widgets.

use egui::accesskit::Action;
use egui::{
    CursorIcon, Event, EventFilter, Id, Key, MouseWheelUnit, Response, Role, Sense, Stroke,
    StrokeKind, Ui, WidgetInfo,
};

use crate::app::widgets::canvas::Canvas;
use crate::app::widgets::theme;
use crate::board::{Board, ControlEvent};
use crate::input::{Drag, Subject, Wheel};
use crate::panel::schema::ControlKind;

/// How far a touchpad scrolls for one step.
const SCROLL_PER_STEP_PT: f32 = 40.0;

#[derive(Default)]
pub struct Controls {
    events: Vec<ControlEvent>,
    drag: Option<Drag>,
    wheel: Wheel,
    /// Whether the pointer is over a control that the wheel moves.
    pub has_wheel: bool,
    /// The index of the control that has the keyboard.
    pub focused: Option<usize>,
    pub hint: Option<String>,
}

impl Controls {
    pub fn take_events(&mut self) -> Vec<ControlEvent> {
        std::mem::take(&mut self.events)
    }

    /// Lifts the finger from a slider, and lets go of anything else.
    pub fn release(&mut self) {
        self.events.extend(self.drag.take().and_then(Drag::end));
    }

    pub fn show(&mut self, ui: &Ui, canvas: &Canvas, board: &Board) {
        (self.has_wheel, self.focused, self.hint) = (false, None, None);
        for (index, subject) in Subject::all(board).enumerate() {
            if self.widget(ui, canvas, &subject).has_focus() {
                self.focused = Some(index);
            }
        }
        if !ui.input(|input| input.pointer.primary_down()) {
            self.release();
        }
    }

    /// Flips the switch that has this shortcut, if one has.
    pub fn flip_by_shortcut(&mut self, board: &Board, key: Key) {
        for subject in Subject::all(board).filter(Subject::is_switch) {
            if subject.part.shortcut().and_then(Key::from_name) == Some(key) {
                self.events.push(subject.flip());
            }
        }
    }

    fn widget(&mut self, ui: &Ui, canvas: &Canvas, subject: &Subject) -> Response {
        let Subject { control, value, .. } = *subject;
        let id = Id::unique(("control", &control.id));
        self.labels(ui, canvas, subject);
        let rect = canvas.rect_on_screen(subject.frame());
        let reachable = rect.intersect(canvas.response.rect);
        let response = ui.interact(reachable, id, Sense::click_and_drag());
        let is_switch = subject.is_switch();
        let name = format!("{} {}", control.id, control.kind.name().to_lowercase());
        if is_switch {
            response.widget_info(|| WidgetInfo::selected(Role::Switch, true, value != 0.0, &name));
            if response.clicked() {
                self.events.push(subject.flip());
            }
        } else {
            response.widget_info(|| WidgetInfo::slider(true, value, &name));
            self.follow_pointer(&response, canvas, subject);
            self.has_wheel |= response.contains_pointer();
            let steps = self.wheel_steps(&response) + key_steps(&response);
            self.events.extend(subject.step(steps));
        }
        if response.has_focus() {
            let stroke = Stroke::new(1.0, theme::ACCENT);
            let corner = if subject.is_round() {
                rect.width()
            } else {
                6.0
            };
            (canvas.painter()).rect_stroke(rect.expand(3.0), corner, stroke, StrokeKind::Outside);
        }
        if response.hovered() || response.dragged() || response.has_focus() && self.hint.is_none() {
            self.hint = Some(format!("{name}{}", hint(subject)));
        }
        response.on_hover_cursor(if is_switch {
            CursorIcon::PointingHand
        } else {
            CursorIcon::Grab
        })
    }

    /// A click on a selector's label turns it there.
    fn labels(&mut self, ui: &Ui, canvas: &Canvas, subject: &Subject) {
        for (position, text, frame) in subject.labels() {
            let rect = canvas.rect_on_screen(frame).intersect(canvas.response.rect);
            let id = Id::unique(("label", &subject.control.id, position));
            let label = ui.interact(rect, id, Sense::CLICK);
            let is_chosen = subject.value == f64::from(position);
            label.widget_info(|| WidgetInfo::selected(Role::RadioButton, true, is_chosen, text));
            if label.on_hover_cursor(CursorIcon::PointingHand).clicked() {
                self.events.push(subject.set(position.into()));
            }
        }
    }

    fn follow_pointer(&mut self, response: &Response, canvas: &Canvas, subject: &Subject) {
        let is_down = response.is_pointer_button_down_on()
            && response.ctx.input(|input| input.pointer.primary_down());
        // A quick click comes and goes within one frame.
        let is_quick = response.clicked_by(egui::PointerButton::Primary) && self.drag.is_none();
        let pointer = response.interact_pointer_pos();
        let Some(pointer) = pointer.filter(|_| is_down || is_quick) else {
            return;
        };
        response.request_focus();
        let control = subject.control;
        if self.drag.as_ref().is_some_and(|drag| drag.id != control.id) {
            self.release();
        }
        let drag = self.drag.get_or_insert_with(|| Drag::new(subject));
        self.events
            .extend(drag.follow(subject, canvas.to_mm(pointer)));
    }

    fn wheel_steps(&mut self, response: &Response) -> i32 {
        if !response.contains_pointer() {
            return 0;
        }
        let scroll = |event: &Event| match *event {
            Event::MouseWheel { modifiers, .. } if modifiers.command => 0.0,
            Event::MouseWheel {
                unit: MouseWheelUnit::Point,
                delta,
                ..
            } => delta.y / SCROLL_PER_STEP_PT,
            Event::MouseWheel { delta, .. } => delta.y,
            _ => 0.0,
        };
        let notches = (response.ctx).input(|input| input.events.iter().map(scroll).sum());
        self.wheel.turn(notches)
    }
}

/// What follows a control's name in the status bar.
fn hint(subject: &Subject) -> String {
    const HOW: &str = "drag, scroll, or use the arrow keys";
    let value = subject.value;
    match &subject.control.kind {
        ControlKind::Knob { .. } | ControlKind::Slider => format!("  ·  {HOW}"),
        ControlKind::Selector { .. } => format!(" at position {value}  ·  {HOW}"),
        ControlKind::Sensor { curve, .. } if subject.control.pin.is_some() => {
            format!(" at {:.2} V  ·  {HOW}", curve.volts(value))
        }
        ControlKind::Sensor { .. } => format!("  ·  {HOW}"),
        ControlKind::Switch { .. } => {
            let keyboard = subject.part.shortcut();
            let keyboard = keyboard.map(|key| format!("  ·  keyboard: {key}"));
            let state = if value == 0.0 { "off" } else { "on" };
            let keyboard = keyboard.unwrap_or_default();
            format!(" is {state}{keyboard}  ·  click to flip it")
        }
    }
}

/// The arrow keys while it has the keyboard, and the requests of a screen reader.
fn key_steps(response: &Response) -> i32 {
    let has_focus = response.has_focus();
    if has_focus {
        let filter = EventFilter {
            horizontal_arrows: true,
            vertical_arrows: true,
            ..EventFilter::default()
        };
        (response.ctx).memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
    }
    response.ctx.input(|input| {
        let count = |keys: [Key; 2], action| {
            let presses: usize = keys.map(|key| input.num_presses(key)).iter().sum();
            let requests = input.num_accesskit_action_requests(response.id, action);
            (usize::from(has_focus) * presses + requests) as i32
        };
        count([Key::ArrowRight, Key::ArrowUp], Action::Increment)
            - count([Key::ArrowLeft, Key::ArrowDown], Action::Decrement)
    })
}
