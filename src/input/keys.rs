//! Where a panel's keys and pads are. Each is given by its index among the wiring's inputs.

use crate::board::Target;
use crate::panel::Panel;
use crate::panel::schema::{Knob, Mm, Part};
use crate::render::layout::{self, Rect};

pub fn part_of(panel: &Panel, input: usize) -> &Part {
    &panel.spec.parts[panel.wiring.inputs[input].part]
}

/// The upright box in which it is pressed. A knob's key is its middle.
pub fn frame(panel: &Panel, input: usize) -> Rect {
    match part_of(panel, input) {
        part @ Part::Knob(knob) => {
            let side = layout::bounds(part).short_side() * Knob::KEY_SHARE;
            Rect::around(knob.at, (side, side))
        }
        _ => layout::input_bounds(panel, input),
    }
}

pub fn is_pad(panel: &Panel, input: usize) -> bool {
    matches!(part_of(panel, input), Part::Touch(_))
}

/// The pad that a finger touches here.
pub fn pad_at(panel: &Panel, point: Mm) -> Option<Target> {
    let is_under =
        |&input: &usize| is_pad(panel, input) && layout::contains(part_of(panel, input), point);
    let pad = panel.wiring.keys().filter(is_under).last();
    pad.map(|input| Target::of(&panel.wiring, input))
}

/// The key of a knob that pushes. `control` is its index in the wiring.
pub fn of_control(panel: &Panel, control: usize) -> Option<usize> {
    let (wiring, part) = (&panel.wiring, panel.wiring.controls[control].part);
    wiring.keys().find(|&key| wiring.inputs[key].part == part)
}

pub fn shortcut_of(panel: &Panel, input: usize) -> Option<&str> {
    // A knob's shortcut is that of its key, and not of its other contacts.
    let is_inner = (panel.wiring.control_of(input)).is_some_and(|control| control.inputs.len() > 1);
    part_of(panel, input).shortcut().filter(|_| !is_inner)
}
