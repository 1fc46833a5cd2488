//! The columns of the wiring table that say where things are, for the board's layout.

use super::number::{hex, millimetres};
use crate::panel::color::NAMED;
use crate::panel::schema::{Mm, Part};
use crate::panel::wiring::Role;
use crate::render::layout::{self, Rect};

/// Each `x` and `y` is a centre, from the panel's top left corner.
pub const COLUMNS: [&str; 13] = [
    "x_mm",
    "y_mm",
    "width_mm",
    "height_mm",
    "rotation_deg",
    "color",
    "color_name",
    "digit_x_mm",
    "digit_y_mm",
    "part_x_mm",
    "part_y_mm",
    "part_width_mm",
    "part_height_mm",
];

/// What a row is about, within its part.
#[derive(Clone, Copy, Default)]
pub enum Piece {
    #[default]
    Whole,
    Led(Role),
    /// A key or a pad that is pressed by itself.
    Key,
    /// A control's contact or pad, counted from 0.
    Contact(usize),
}

/// Numbers are written plainly: a spreadsheet takes no negative number for a formula.
pub fn cells(part: &Part, piece: Piece) -> [String; COLUMNS.len()] {
    let whole = layout::bounds(part);
    let (frame, degrees) = match (part, piece) {
        (_, Piece::Led(role)) => layout::led_box(part, role),
        (Part::Knob(knob), Piece::Key) => (layout::key_frame(knob), 0.0),
        (Part::Slider(slider), Piece::Contact(pad)) => (layout::pad_frame(slider, pad), 0.0),
        _ => (whole, 0.0),
    };
    let color = match (part, piece) {
        (_, Piece::Led(role)) => Some(part.led_color(role)),
        (Part::Key(key), _) => key.color,
        (Part::Knob(knob), _) => knob.color,
        (Part::Selector(selector), _) => selector.color,
        (Part::Switch(switch), _) => switch.color,
        _ => None,
    };
    let name = NAMED.iter().find(|known| Some(known.1) == color);
    let numbers = |(x, y): Mm| [x, y].map(|length| millimetres(length).to_string());
    let place = |point: Mm| numbers(layout::to_panel(part, point));
    let place_and_size = |frame: Rect| (place(frame.center()), numbers(frame.size()));
    let [digit_x, digit_y] = match (part, piece) {
        (Part::Digits(digits), Piece::Led(Role::Segment { digit, .. })) => {
            place(layout::digit_center(digits, digit))
        }
        _ => Default::default(),
    };
    let ([x, y], [width, height]) = place_and_size(frame);
    let ([part_x, part_y], [part_width, part_height]) = place_and_size(whole);
    [
        x,
        y,
        width,
        height,
        millimetres((part.rotation() + degrees) % 360.0).to_string(),
        color.map(hex).unwrap_or_default(),
        name.map_or("", |known| known.0).to_owned(),
        digit_x,
        digit_y,
        part_x,
        part_y,
        part_width,
        part_height,
    ]
}
