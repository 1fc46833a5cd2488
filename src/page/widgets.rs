//! The things on a page that can be worked. The page has an element for each, and names it to the
//! player by its place in the list.

use crate::board::Board;
use crate::input::{Subject, keys};
use crate::render::layout::Rect;

/// Indices are those of the wiring.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Widget {
    /// A key or a pad.
    Key(usize),
    Control(usize),
    /// The printed label of a selector's position.
    Label {
        control: usize,
        position: u8,
    },
}

/// Each with its box, from the bottom up.
pub fn of(board: &Board) -> Vec<(Widget, Rect)> {
    let mut widgets = Vec::new();
    for (control, subject) in Subject::all(board).enumerate() {
        for (position, _, frame) in subject.labels() {
            widgets.push((Widget::Label { control, position }, frame));
        }
        widgets.push((Widget::Control(control), subject.frame()));
    }
    let panel = board.panel();
    let key = |input| (Widget::Key(input), keys::frame(panel, input));
    widgets.extend(panel.wiring.keys().map(key));
    widgets
}
