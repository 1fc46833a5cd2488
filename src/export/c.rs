//! The facts as a C99 header, which C++ can include too.

use super::facts::{Digits, Dots, FIRST_CHARACTER, Facts, Layout};
use super::names::{Value, identifier};

pub fn header(facts: &Facts, prefix: &str) -> String {
    let prefix = match identifier(prefix) {
        name if name.starts_with(char::is_alphabetic) => name,
        name => identifier(&format!("panel {name}")),
    };
    let upper = prefix.to_ascii_uppercase();
    let notes = facts
        .notes
        .join("\n\n")
        .replace('\n', "\n * ")
        .replace(" * \n", " *\n");
    let mut text = format!(
        "/* {notes}\n */\n#ifndef {upper}_WIRING_H\n#define {upper}_WIRING_H\n\n#include <stdint.h>\n"
    );
    for (heading, constants) in &facts.constants {
        text += &format!("\n/* {heading} */\n");
        for constant in constants {
            let value = match constant.value {
                Value::Count(count) => count.to_string(),
                Value::Small(number) => number.to_string(),
                Value::Address(address) => format!("0x{address:02X}"),
                Value::Bits(bits) => format!("0x{bits:02X}"),
            };
            text += &format!("#define {upper}_{} {value}\n", constant.name);
        }
    }
    for digits in &facts.displays {
        text += &display(digits, &format!("{prefix}_{}", digits.name));
    }
    for dots in &facts.matrices {
        text += &matrix(dots, &format!("{prefix}_{}", dots.name));
    }
    text + "\n#endif\n"
}

fn display(digits: &Digits, name: &str) -> String {
    let upper = name.to_ascii_uppercase();
    let pattern = if digits.is_wide() {
        "uint16_t"
    } else {
        "uint8_t"
    };
    let (count, point, length) = (digits.count(), digits.hex(digits.point), digits.font.len());
    let rows = digits
        .font_rows()
        .map(|(values, characters)| format!("    {values}, /* {characters} */\n"));
    let (font, (order, table, put)) = (rows.collect::<String>(), placing(digits, name));
    format!(
        "
/* Display `{id}`. */
#define {upper}_DIGITS {count}
#define {upper}_POINT {point}

/* From ' ' to '~', with '*' as the degree sign. {order} */
static const {pattern} {name}_font[{length}] = {{
{font}}};

{table}

/* Puts a pattern on one digit, counted from the left. Other LEDs stay as they are. */
static inline void {name}_put(uint8_t *ram, unsigned digit, {pattern} pattern)
{{
{put}
}}

/* Shows text from the left and blanks the rest. A '.' joins the digit before it. */
static inline void {name}_show(uint8_t *ram, const char *text)
{{
    for (unsigned digit = 0; digit < {upper}_DIGITS; digit++) {{
        {pattern} pattern = 0;
        if (*text != '\\0' && *text != '.') {{
            unsigned index = (unsigned char)*text++ - {FIRST_CHARACTER}u;
            if (index < {length}) pattern = {name}_font[index];
        }}
        if (*text == '.') {{
            pattern |= {upper}_POINT;
            text++;
        }}
        {name}_put(ram, digit, pattern);
    }}
}}
",
        id = digits.name,
    )
}

/// What a pattern's bits are, the table of where digits go, and the body of `put`.
fn placing(digits: &Digits, name: &str) -> (&'static str, String, String) {
    let count = digits.count();
    match &digits.layout {
        Layout::Grids { addresses, mask } => {
            let addresses: Vec<_> = addresses
                .iter()
                .map(|address| format!("0x{address:02X}"))
                .collect();
            let table = format!(
                "static const uint8_t {name}_address[{count}] = {{{}}};",
                addresses.join(", ")
            );
            let [low, high] = mask.to_le_bytes();
            let mut put = format!(
                "    uint8_t *grid = &ram[{name}_address[digit]];
    grid[0] = (uint8_t)((grid[0] & ~0x{low:02X}) | (pattern & 0x{low:02X}));"
            );
            if high != 0 {
                put += &format!(
                    "\n    grid[1] = (uint8_t)((grid[1] & ~0x{high:02X}) | (pattern >> 8 & 0x{high:02X}));"
                );
            }
            ("The bits are those of a grid's RAM.", table, put)
        }
        Layout::Scattered(places) => {
            let ((names, order), leds) = (digits.segment_order(), places[0].len());
            let place =
                |&(address, mask): &(usize, u8)| format!("{{0x{address:02X}, 0x{mask:02X}}}");
            let rows = places.iter().map(|digit| {
                format!(
                    "    {{{}}},\n",
                    Vec::from_iter(digit.iter().map(place)).join(", ")
                )
            });
            let table = format!(
                "/* The address and mask of {names} and the point, for each digit. */
static const uint8_t {name}_segments[{count}][{leds}][2] = {{\n{}}};",
                rows.collect::<String>()
            );
            let put = format!(
                "    for (unsigned segment = 0; segment < {leds}; segment++) {{
        const uint8_t *place = {name}_segments[digit][segment];
        if (pattern >> segment & 1) ram[place[0]] |= place[1];
        else ram[place[0]] &= (uint8_t)~place[1];
    }}"
            );
            (order, table, put)
        }
    }
}

fn matrix(dots: &Dots, name: &str) -> String {
    let upper = name.to_ascii_uppercase();
    let (columns, rows) = (dots.rows[0].len(), dots.rows.len());
    let place = |&(address, mask): &(usize, u8)| format!("{{0x{address:02X}, 0x{mask:02X}}}");
    let row = |row: &Vec<_>| {
        format!(
            "    {{{}}},\n",
            Vec::from_iter(row.iter().map(place)).join(", ")
        )
    };
    let table = String::from_iter(dots.rows.iter().map(row));
    format!(
        "
/* Matrix `{id}`. */
#define {upper}_COLUMNS {columns}
#define {upper}_ROWS {rows}

/* The address and mask of each dot, for each row from the top. */
static const uint8_t {name}_dots[{rows}][{columns}][2] = {{
{table}}};

/* Sets one dot, counted from 0 at the top left. Other LEDs stay as they are. */
static inline void {name}_dot(uint8_t *ram, unsigned column, unsigned row, int on)
{{
    const uint8_t *place = {name}_dots[row][column];
    if (on) ram[place[0]] |= place[1];
    else ram[place[0]] &= (uint8_t)~place[1];
}}
",
        id = dots.name,
    )
}
