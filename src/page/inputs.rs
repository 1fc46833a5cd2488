//! From a page's pointers and keyboard to presses and moves of the panel's inputs.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::widgets::{self, Widget};
use crate::board::{Board, ControlEvent, Target};
use crate::input::{Drag, Holds, KeyEvent, Subject, Wheel, keys};
use crate::panel::schema::Mm;
use crate::panel::shortcut;
use crate::render::layout::Rect;

/// A `widget` is an index into [`widgets::of`]. Each finger is a `pointer` of its own.
#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum InputEvent {
    Down {
        pointer: i64,
        widget: Option<usize>,
        at: Mm,
    },
    Move {
        pointer: i64,
        at: Mm,
    },
    /// It has no place if the browser has cancelled it.
    Up {
        pointer: i64,
        at: Option<Mm>,
    },
    /// A click with no pointer, as from a screen reader.
    Activate(usize),
    /// Keeps a key down, or lets it go again.
    Latch(usize),
    Scroll {
        widget: usize,
        notches: f32,
    },
    /// `key` and `code` are those of the browser's event. `widget` has the keyboard.
    KeyDown {
        key: String,
        code: String,
        repeat: bool,
        widget: Option<usize>,
    },
    KeyUp(String),
    /// The page has lost the keyboard, and may not hear of what is let go.
    Blur,
}

#[derive(Clone, PartialEq)]
enum Holder {
    Pointer(i64),
    /// By its place on the keyboard, since Shift may change its meaning while it is down.
    Keyboard(String),
    Activation,
    Latch,
}

/// What a pointer has come down on.
enum Grip {
    /// It stays down wherever the pointer goes.
    Key(Target),
    /// A pad or the face. The pointer touches each pad that it comes to.
    Face,
    Control(usize, Drag),
    /// A switch or a label, which acts if the pointer is lifted on it.
    Click(usize),
}

pub struct Inputs {
    widgets: Vec<(Widget, Rect)>,
    holds: Holds<Holder>,
    grips: BTreeMap<i64, Grip>,
    wheel: Wheel,
    moves: Vec<ControlEvent>,
}

impl Inputs {
    pub fn new(board: &Board) -> Self {
        Self {
            widgets: widgets::of(board),
            holds: Holds::default(),
            grips: BTreeMap::new(),
            wheel: Wheel::default(),
            moves: Vec::new(),
        }
    }

    /// What is to be done to the board since the last call.
    pub fn take_events(&mut self) -> (Vec<KeyEvent>, Vec<ControlEvent>) {
        (self.holds.take_events(), std::mem::take(&mut self.moves))
    }

    /// For each widget: a control's value, and for a label or a key 1 if it is chosen or latched.
    pub fn values(&self, board: &Board) -> Vec<f64> {
        let value = |&(widget, _): &(Widget, Rect)| match widget {
            Widget::Key(input) => self.holds.has(target(board, input), Holder::Latch).into(),
            Widget::Control(control) => board.control(control).value,
            Widget::Label { control, position } => {
                (board.control(control).value == f64::from(position)).into()
            }
        };
        self.widgets.iter().map(value).collect()
    }

    /// Gives false for a key or a scroll that the panel has no use for, and the browser may have.
    pub fn handle(&mut self, board: &Board, event: InputEvent) -> bool {
        match event {
            InputEvent::Down {
                pointer,
                widget,
                at,
            } => self.press(board, pointer, widget, at),
            InputEvent::Move { pointer, at } => self.follow(board, pointer, at),
            InputEvent::Up { pointer, at } => self.lift(board, pointer, at),
            InputEvent::Activate(widget) => self.activate(board, widget),
            InputEvent::Latch(widget) => {
                if let Widget::Key(input) = self.widgets[widget].0 {
                    let is_latched = self.holds.has(target(board, input), Holder::Latch);
                    (self.holds).set(target(board, input), Holder::Latch, !is_latched);
                }
            }
            InputEvent::Scroll { widget, notches } => {
                let steps = self.wheel.turn(notches);
                return self.step(board, widget, steps);
            }
            InputEvent::KeyDown {
                key,
                code,
                repeat,
                widget,
            } => {
                // A key that types no Latin letter or digit goes by its place.
                let place = code.trim_start_matches("Key").trim_start_matches("Digit");
                let name = shortcut::usual_name(&key).or_else(|| shortcut::usual_name(place));
                let holder = Some(Holder::Keyboard(code)).filter(|_| !repeat);
                return name.is_some_and(|name| self.type_key(board, &name, holder, widget));
            }
            InputEvent::KeyUp(code) => self.holds.move_to(None, Holder::Keyboard(code)),
            InputEvent::Blur => {
                for pointer in Vec::from_iter(self.grips.keys().copied()) {
                    self.lift(board, pointer, None);
                }
                (self.holds).release_where(|_, holder| holder != Holder::Latch);
            }
        }
        true
    }

    fn press(&mut self, board: &Board, pointer: i64, widget: Option<usize>, at: Mm) {
        self.lift(board, pointer, None);
        let (panel, holder) = (board.panel(), Holder::Pointer(pointer));
        let grip = match widget.map(|index| (index, self.widgets[index].0)) {
            Some((_, Widget::Key(input))) if keys::is_pad(panel, input) => {
                // The boxes of shaped pads may overlap.
                let pad = keys::pad_at(panel, at).unwrap_or(target(board, input));
                self.holds.set(pad, holder, true);
                Grip::Face
            }
            Some((_, Widget::Key(input))) => {
                self.holds.set(target(board, input), holder, true);
                Grip::Key(target(board, input))
            }
            Some((_, Widget::Control(control))) if !Subject::of(board, control).is_switch() => {
                let subject = Subject::of(board, control);
                let mut drag = Drag::new(&subject);
                self.moves.extend(drag.follow(&subject, at));
                Grip::Control(control, drag)
            }
            Some((index, _)) => Grip::Click(index),
            None => Grip::Face,
        };
        self.grips.insert(pointer, grip);
    }

    fn follow(&mut self, board: &Board, pointer: i64, at: Mm) {
        match self.grips.get_mut(&pointer) {
            Some(Grip::Face) => {
                let pad = keys::pad_at(board.panel(), at);
                self.holds.move_to(pad, Holder::Pointer(pointer));
            }
            Some(Grip::Control(control, drag)) => {
                (self.moves).extend(drag.follow(&Subject::of(board, *control), at));
            }
            Some(Grip::Key(_) | Grip::Click(_)) | None => {}
        }
    }

    fn lift(&mut self, board: &Board, pointer: i64, at: Option<Mm>) {
        let holder = Holder::Pointer(pointer);
        match self.grips.remove(&pointer) {
            Some(Grip::Key(key)) => self.holds.set(key, Holder::Latch, false),
            Some(Grip::Face) => {
                let pad = self.holds.held_by(holder.clone()).next();
                (self.holds).release_where(|key, own| own == Holder::Latch && Some(key) == pad);
            }
            Some(Grip::Control(control, drag)) => {
                // A slider feels a finger until the last one is lifted.
                let is_on_it =
                    |grip: &Grip| matches!(grip, Grip::Control(own, _) if *own == control);
                if !self.grips.values().any(is_on_it) {
                    self.moves.extend(drag.end());
                }
            }
            Some(Grip::Click(widget)) => {
                // A browser gives a finger the element that it just misses.
                const REACH_MM: f32 = 4.0;
                if at.is_some_and(|at| self.widgets[widget].1.grown(REACH_MM).contains(at)) {
                    self.activate(board, widget);
                }
            }
            None => {}
        }
        self.holds.move_to(None, holder);
    }

    fn activate(&mut self, board: &Board, widget: usize) {
        match self.widgets[widget].0 {
            Widget::Key(input) => {
                let key = target(board, input);
                self.holds.set(key, Holder::Activation, true);
                self.holds.set(key, Holder::Latch, false);
                self.holds.set(key, Holder::Activation, false);
            }
            Widget::Control(control) => {
                let subject = Subject::of(board, control);
                (self.moves).extend(subject.is_switch().then(|| subject.flip()));
            }
            Widget::Label { control, position } => {
                (self.moves).push(Subject::of(board, control).set(position.into()));
            }
        }
    }

    /// Gives whether the widget is one that moves in steps.
    fn step(&mut self, board: &Board, widget: usize, steps: i32) -> bool {
        let Widget::Control(control) = self.widgets[widget].0 else {
            return false;
        };
        let subject = Subject::of(board, control);
        self.moves.extend(subject.step(steps));
        !subject.is_switch()
    }

    /// `holder` is `None` while the key repeats, which only an arrow does anything with.
    fn type_key(
        &mut self,
        board: &Board,
        name: &str,
        holder: Option<Holder>,
        focused: Option<usize>,
    ) -> bool {
        let panel = board.panel();
        let (mut key, mut switches) = (None, Vec::new());
        match (name, focused.map(|index| (index, self.widgets[index].0))) {
            ("Right" | "Up", Some((widget, _))) if self.step(board, widget, 1) => return true,
            ("Left" | "Down", Some((widget, _))) if self.step(board, widget, -1) => return true,
            ("Enter" | "Space", Some((_, Widget::Key(input)))) => key = Some(input),
            ("Enter" | "Space", Some((_, Widget::Control(control)))) => {
                key = keys::of_control(panel, control);
                switches.extend(Some(Subject::of(board, control)).filter(Subject::is_switch));
            }
            // The browser clicks it.
            ("Enter" | "Space", Some((_, Widget::Label { .. }))) => return false,
            _ => {}
        }
        if key.is_none() && switches.is_empty() {
            let has_it = |own: &Subject| own.is_switch() && own.part.shortcut() == Some(name);
            switches.extend(Subject::all(board).filter(has_it));
            key = (panel.wiring.keys()).find(|&key| keys::shortcut_of(panel, key) == Some(name));
        }
        if let Some(holder) = holder {
            self.moves.extend(switches.iter().map(Subject::flip));
            (self.holds).move_to(key.map(|input| target(board, input)), holder);
        }
        key.is_some() || !switches.is_empty()
    }
}

fn target(board: &Board, input: usize) -> Target {
    Target::of(&board.panel().wiring, input)
}

#[cfg(test)]
mod tests;
