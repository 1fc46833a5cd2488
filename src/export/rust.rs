//! The facts as a Rust module that needs only `core`.

use super::facts::{Digits, Dots, FIRST_CHARACTER, Facts, Layout};
use super::names::Value;

pub fn module(facts: &Facts) -> String {
    let notes = facts
        .notes
        .join("\n\n")
        .replace('\n', "\n// ")
        .replace("// \n", "//\n");
    let mut text = format!("// {notes}\n\n#![allow(dead_code)]\n");
    for (heading, constants) in &facts.constants {
        text += &format!("\n// {heading}\n");
        for constant in constants {
            let value = match constant.value {
                Value::Count(count) => format!("usize = {count}"),
                Value::Small(number) => format!("u8 = {number}"),
                Value::Address(address) => format!("usize = 0x{address:02X}"),
                Value::Bits(bits) => format!("u8 = 0x{bits:02X}"),
            };
            text += &format!("pub const {}: {value};\n", constant.name);
        }
    }
    text.extend(facts.displays.iter().map(display));
    text.extend(facts.matrices.iter().map(matrix));
    text
}

fn display(digits: &Digits) -> String {
    let (name, upper) = (&digits.name, digits.name.to_ascii_uppercase());
    let pattern = if digits.is_wide() { "u16" } else { "u8" };
    let (count, point, length) = (digits.count(), digits.hex(digits.point), digits.font.len());
    let rows = digits
        .font_rows()
        .map(|(values, characters)| format!("    {values}, // {characters}\n"));
    let (font, (order, table, put)) = (rows.collect::<String>(), placing(digits, &upper));
    format!(
        "
// Display `{name}`.
pub const {upper}_DIGITS: usize = {count};
pub const {upper}_POINT: {pattern} = {point};

/// From `' '` to `'~'`, with `'*'` as the degree sign. {order}
#[rustfmt::skip]
pub const {upper}_FONT: [{pattern}; {length}] = [
{font}];

{table}

/// Puts a pattern on one digit, counted from the left. Other LEDs stay as they are.
pub fn {name}_put(ram: &mut [u8; RAM_SIZE], digit: usize, pattern: {pattern}) {{
{put}
}}

/// Shows text from the left and blanks the rest. A `.` joins the digit before it.
pub fn {name}_show(ram: &mut [u8; RAM_SIZE], text: &str) {{
    let mut text = text.chars().map(|c| if c == '°' {{ '*' }} else {{ c }}).peekable();
    for digit in 0..{upper}_DIGITS {{
        let index = text.next_if(|&c| c != '.').map(|c| (c as usize).wrapping_sub({FIRST_CHARACTER}));
        let pattern = index.and_then(|index| {upper}_FONT.get(index).copied());
        let point = text.next_if_eq(&'.').map_or(0, |_| {upper}_POINT);
        {name}_put(ram, digit, pattern.unwrap_or(0) | point);
    }}
}}
"
    )
}

/// What a pattern's bits are, the table of where digits go, and the body of `put`.
fn placing(digits: &Digits, upper: &str) -> (&'static str, String, String) {
    let count = digits.count();
    match &digits.layout {
        Layout::Grids { addresses, mask } => {
            let addresses: Vec<_> = addresses
                .iter()
                .map(|address| format!("0x{address:02X}"))
                .collect();
            let table = format!(
                "pub const {upper}_ADDRESS: [usize; {count}] = [{}];",
                addresses.join(", ")
            );
            let (pattern, mask) = (
                if digits.is_wide() { "u16" } else { "u8" },
                digits.hex(*mask),
            );
            let put = format!(
                "    let bytes = pattern.to_le_bytes().into_iter().zip({pattern}::to_le_bytes({mask}));
    for (byte, (bits, mask)) in ram[{upper}_ADDRESS[digit]..].iter_mut().zip(bytes) {{
        *byte = (*byte & !mask) | (bits & mask);
    }}"
            );
            ("The bits are those of a grid's RAM.", table, put)
        }
        Layout::Scattered(places) => {
            let ((names, order), leds) = (digits.segment_order(), places[0].len());
            let place = |&(address, mask): &(usize, u8)| format!("(0x{address:02X}, 0x{mask:02X})");
            let rows = places.iter().map(|digit| {
                format!(
                    "    [{}],\n",
                    Vec::from_iter(digit.iter().map(place)).join(", ")
                )
            });
            let table = format!(
                "/// The address and mask of {names} and the point, for each digit.
#[rustfmt::skip]
pub const {upper}_SEGMENTS: [[(usize, u8); {leds}]; {count}] = [\n{}];",
                rows.collect::<String>()
            );
            let put = format!(
                "    for (segment, &(address, mask)) in {upper}_SEGMENTS[digit].iter().enumerate() {{
        let bits = if (pattern >> segment) & 1 == 1 {{ mask }} else {{ 0 }};
        ram[address] = (ram[address] & !mask) | bits;
    }}"
            );
            (order, table, put)
        }
    }
}

fn matrix(dots: &Dots) -> String {
    let (name, upper) = (&dots.name, dots.name.to_ascii_uppercase());
    let (columns, rows) = (dots.rows[0].len(), dots.rows.len());
    let place = |&(address, mask): &(usize, u8)| format!("(0x{address:02X}, 0x{mask:02X})");
    let row = |row: &Vec<_>| {
        format!(
            "    [{}],\n",
            Vec::from_iter(row.iter().map(place)).join(", ")
        )
    };
    let table = String::from_iter(dots.rows.iter().map(row));
    format!(
        "
// Matrix `{name}`.
pub const {upper}_COLUMNS: usize = {columns};
pub const {upper}_ROWS: usize = {rows};

/// The address and mask of each dot, for each row from the top.
#[rustfmt::skip]
pub const {upper}_DOTS: [[(usize, u8); {columns}]; {rows}] = [
{table}];

/// Sets one dot, counted from 0 at the top left. Other LEDs stay as they are.
pub fn {name}_dot(ram: &mut [u8; RAM_SIZE], column: usize, row: usize, on: bool) {{
    let (address, mask) = {upper}_DOTS[row][column];
    ram[address] = (ram[address] & !mask) | if on {{ mask }} else {{ 0 }};
}}
"
    )
}
