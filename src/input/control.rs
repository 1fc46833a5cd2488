//! How dragging, scrolling and arrow keys work a knob, a selector, a slider, a switch or a sensor.

use crate::board::{Board, ControlAction, ControlEvent, DETENT_TIME};
use crate::panel::schema::{ControlKind, Mm, Part};
use crate::panel::wiring::Control;
use crate::render::layout::{self, Rect};

/// Nearer to a knob's centre than this share of its size, the pointer has no useful angle.
const DEAD_ZONE: f32 = 0.08;
/// How many steps of the wheel or the arrow keys cover a sensor's range, roughly.
const SENSOR_STEPS: f64 = 100.0;

/// A control as it is now.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub control: &'a Control,
    pub part: &'a Part,
    pub value: f64,
}

impl<'a> Subject<'a> {
    pub fn of(board: &'a Board, index: usize) -> Self {
        let control = &board.panel().wiring.controls[index];
        Self {
            control,
            part: &board.panel().spec.parts[control.part],
            value: board.control(index).value,
        }
    }

    /// In the order of the wiring.
    pub fn all(board: &'a Board) -> impl Iterator<Item = Self> {
        (0..board.panel().wiring.controls.len()).map(|index| Self::of(board, index))
    }

    pub fn is_round(&self) -> bool {
        matches!(self.part, Part::Knob(_) | Part::Selector(_))
    }

    pub fn is_switch(&self) -> bool {
        matches!(self.control.kind, ControlKind::Switch { .. })
    }

    /// The upright box in which it is taken hold of.
    pub fn frame(&self) -> Rect {
        if self.is_round() {
            let side = layout::bounds(self.part).short_side();
            Rect::around(self.part.at(), (side, side))
        } else {
            layout::extent(self.part)
        }
    }

    /// A selector's printed labels: the position, the text and the upright box of each.
    pub fn labels(&self) -> Vec<(u8, &'a str, Rect)> {
        let Part::Selector(selector) = self.part else {
            return Vec::new();
        };
        let upright = |frame: Rect| {
            let corners = frame.grown(1.0).corners();
            Rect::enclosing(corners.map(|corner| layout::to_panel(self.part, corner)))
        };
        let labels = selector.labels.iter().zip(layout::label_frames(selector));
        (labels.zip(1..))
            .map(|((text, frame), position)| (position, text.as_str(), upright(frame)))
            .collect()
    }

    fn event(&self, action: ControlAction) -> ControlEvent {
        let id = self.control.id.clone();
        ControlEvent { id, action }
    }

    pub fn set(&self, value: f64) -> ControlEvent {
        self.event(ControlAction::Set(value))
    }

    /// For a switch.
    pub fn flip(&self) -> ControlEvent {
        self.set(1.0 - self.value)
    }

    /// Moves it by notches of the wheel, or presses of an arrow key.
    pub fn step(&self, steps: i32) -> Vec<ControlEvent> {
        let (value, by) = (self.value, f64::from(steps));
        match &self.control.kind {
            _ if steps == 0 => Vec::new(),
            ControlKind::Knob { .. } => vec![self.event(turn(steps))],
            ControlKind::Selector { labels, .. } => {
                vec![self.set((value + by).clamp(1.0, labels.len() as f64))]
            }
            ControlKind::Slider => {
                // To each pad, and to each place between two.
                let places = 2.0 * (self.control.inputs.len() - 1) as f64;
                let place = ((value * places).round() + by) / places;
                let slide = ControlAction::Slide(place.clamp(0.0, 1.0));
                vec![self.event(slide), self.event(ControlAction::Lift)]
            }
            ControlKind::Sensor { curve, .. } => {
                let (min, max) = curve.range().into_inner();
                let step = 10_f64.powf(((max - min) / SENSOR_STEPS).log10().round());
                vec![self.set(rounded(value + by * step, curve.decimals()).clamp(min, max))]
            }
            ControlKind::Switch { .. } => Vec::new(),
        }
    }
}

/// A pointer that is down on a control.
pub struct Drag {
    pub id: String,
    /// For a knob: where the pointer was, and how far it has gone past the last detent.
    angle: Option<f32>,
    spare_degrees: f32,
    /// What was last sent, since the board may not have it yet.
    sent: Option<ControlAction>,
}

impl Drag {
    pub fn new(subject: &Subject) -> Self {
        Self {
            id: subject.control.id.clone(),
            angle: None,
            spare_degrees: 0.0,
            sent: None,
        }
    }

    /// The pointer has come down on this point of the panel, or has moved to it.
    pub fn follow(&mut self, subject: &Subject, point: Mm) -> Option<ControlEvent> {
        let action = self.action(subject, layout::to_local(subject.part, point))?;
        let is_news = matches!(action, ControlAction::Turn { .. }) || self.sent != Some(action);
        self.sent = Some(action);
        is_news.then(|| subject.event(action))
    }

    /// Lifts the finger from a slider.
    pub fn end(self) -> Option<ControlEvent> {
        let (id, action) = (self.id, ControlAction::Lift);
        matches!(self.sent, Some(ControlAction::Slide(_))).then_some(ControlEvent { id, action })
    }

    /// `(x, y)` is where the pointer would be if the part were upright.
    fn action(&mut self, subject: &Subject, (x, y): Mm) -> Option<ControlAction> {
        let size = layout::bounds(subject.part).short_side();
        let (right, up) = (x - subject.part.at().0, subject.part.at().1 - y);
        let angle = (right.hypot(up) > size * DEAD_ZONE).then(|| right.atan2(up).to_degrees());
        let share = |(from, to): (Mm, Mm)| {
            let line = (to.0 - from.0, to.1 - from.1);
            let along = (x - from.0) * line.0 + (y - from.1) * line.1;
            f64::from((along / (line.0 * line.0 + line.1 * line.1)).clamp(0.0, 1.0))
        };
        match (subject.part, &subject.control.kind) {
            (Part::Knob(knob), _) => {
                let before = std::mem::replace(&mut self.angle, angle)?;
                self.spare_degrees += shortest_way(angle? - before);
                let pitch = 360.0 / f32::from(knob.detents);
                let steps = (self.spare_degrees / pitch).round();
                self.spare_degrees -= steps * pitch;
                (steps != 0.0).then(|| turn(steps as i32))
            }
            (Part::Selector(selector), _) => {
                let angle = angle?;
                let away = |&position: &usize| shortest_way(selector.angle(position) - angle).abs();
                let nearest = (1..=selector.count()).min_by(|a, b| away(a).total_cmp(&away(b)))?;
                Some(ControlAction::Set(nearest as f64))
            }
            (Part::Slider(slider), _) => {
                let place = share(layout::slider_ends(slider));
                Some(ControlAction::Slide(rounded(place, 2)))
            }
            (Part::Sensor(sensor), ControlKind::Sensor { curve, .. }) => {
                let (min, max) = curve.range().into_inner();
                let value = min + (max - min) * share(layout::gauge_ends(sensor));
                let value = rounded(value, curve.decimals());
                Some(ControlAction::Set(value.clamp(min, max)))
            }
            _ => None,
        }
    }
}

/// Adds up scrolling, since a touchpad gives parts of a notch.
#[derive(Default)]
pub struct Wheel {
    spare: f32,
}

impl Wheel {
    /// The whole steps that have come together.
    pub fn turn(&mut self, notches: f32) -> i32 {
        self.spare += notches;
        let steps = self.spare.trunc();
        self.spare -= steps;
        steps.clamp(-100.0, 100.0) as i32
    }
}

fn turn(steps: i32) -> ControlAction {
    ControlAction::Turn {
        steps,
        detent_time: DETENT_TIME,
    }
}

/// The same turn, from −180 to 180 degrees.
fn shortest_way(degrees: f32) -> f32 {
    (degrees + 180.0).rem_euclid(360.0) - 180.0
}

fn rounded(value: f64, decimals: usize) -> f64 {
    let scale = 10_f64.powi(decimals as i32);
    // Adding zero turns −0 into 0.
    (value * scale).round() / scale + 0.0
}
