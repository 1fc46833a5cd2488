//! The page's markup. All that a user wrote goes through [`escaped`], or is in Base64.

use std::fmt::Write;

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::board::Board;
use crate::input::{Subject, keys};
use crate::page::widgets::{self, Widget};
use crate::panel::Panel;
use crate::panel::schema::ControlKind;
use crate::render::layout::{self, Rect};
use crate::render::{View, Wall};

const TEMPLATE: &str = include_str!("../../../assets/page/page.html");
const STYLE: &str = include_str!("../../../assets/page/page.css");
const NOTICES: &str = include_str!("../../../assets/page/notices.txt");
const PLAYER: &[u8] = include_bytes!("../../../assets/page/player.wasm.gz");
/// Each imports only from those before it.
const MODULES: [&str; 6] = [
    include_str!("../../../assets/page/dom.js"),
    include_str!("../../../assets/page/player.js"),
    include_str!("../../../assets/page/sound.js"),
    include_str!("../../../assets/page/size.js"),
    include_str!("../../../assets/page/inputs.js"),
    include_str!("../../../assets/page/main.js"),
];

/// `bundle` is compressed. `notice` is shown above the panel.
pub fn page(board: &Board, bundle: &[u8], notice: &str) -> String {
    let panel = board.panel();
    let (frame, wall) = (View::frame(panel), Wall::of(panel));
    let value = |marker| match marker {
        "name" => escaped(panel.name()),
        "about" => escaped(&panel.spec.about),
        "help" => escaped(&panel.spec.help),
        "notice" => escaped(notice),
        "theme" => if wall.is_light() { "light" } else { "dark" }.to_owned(),
        "shape" => if frame.size().0 > 1.3 * frame.size().1 {
            "wide"
        } else {
            ""
        }
        .to_owned(),
        "wall" => gradient(wall, frame),
        "frame" => format!(
            "{} {} {} {}",
            frame.min.0,
            frame.min.1,
            frame.size().0,
            frame.size().1
        ),
        "parts" => [displays(board), inputs(board)].concat(),
        "shortcuts" => shortcuts(panel),
        "sound" => if panel.wiring.buzzers.is_empty() {
            "hidden"
        } else {
            ""
        }
        .to_owned(),
        "notices" => escaped(NOTICES),
        "style" => STYLE.to_owned(),
        "script" => script(),
        "player" => BASE64_STANDARD.encode(PLAYER),
        "bundle" => BASE64_STANDARD.encode(bundle),
        _ => unreachable!("the template has no marker `{marker}`"),
    };
    // In one pass, so that a marker in a user's text is never looked at.
    let (mut page, mut rest) = (String::new(), TEMPLATE);
    while let Some((before, after)) = rest.split_once("{{")
        && let Some((marker, after)) = after.split_once("}}")
    {
        page.extend([before, &value(marker)]);
        rest = after;
    }
    page + rest
}

/// The modules as one, since a page that is opened from disk cannot import.
fn script() -> String {
    let lines = MODULES.iter().flat_map(|module| module.lines());
    Vec::from_iter(lines.filter(|line| !line.starts_with("import "))).join("\n")
}

/// For an element's content, or an attribute in double quotes.
fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '&' | '<' | '>' | '"' | '\r' => _ = write!(escaped, "&#{};", u32::from(character)),
            '\0' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// Continues the picture's wall to the edges of the screen. `size.js` says where the picture is.
fn gradient(wall: Wall, frame: Rect) -> String {
    let ((x, y), (across, down)) = (wall.center(), wall.radii());
    let stop = |step: u8| {
        let share = (f32::from(step) / 12.0).powi(2);
        let color = String::from(wall.color_at((x + share * across, y)));
        format!("{color} {:.1}%", share * 100.0)
    };
    format!(
        "radial-gradient(calc({across} * var(--mm)) calc({down} * var(--mm)) at \
         calc(var(--left) + {} * var(--mm)) calc(var(--top) + {} * var(--mm)), {})",
        x - frame.min.0,
        y - frame.min.1,
        Vec::from_iter((0..=24).map(stop)).join(", ")
    )
}

/// The attribute that lays an element over this box of the panel.
fn place(panel: &Panel, own: Rect) -> String {
    let frame = View::frame(panel);
    let percent = |(x, y): (f32, f32)| (100.0 * x / frame.size().0, 100.0 * y / frame.size().1);
    let (left, top) = percent((own.min.0 - frame.min.0, own.min.1 - frame.min.1));
    let (width, height) = percent(own.size());
    format!(r#"style="left:{left:.3}%;top:{top:.3}%;width:{width:.3}%;height:{height:.3}%""#)
}

fn displays(board: &Board) -> String {
    let (panel, mut html) = (board.panel(), String::new());
    for display in &panel.wiring.displays {
        let id = escaped(&display.id);
        let place = place(panel, layout::extent(&panel.spec.parts[display.part]));
        _ = writeln!(
            html,
            r#"<div data-display="{id}" role="status" aria-label="{id}" {place}></div>"#
        );
    }
    html
}

/// A part's label on one line, or else its id.
fn name(label: &str, id: &str) -> String {
    let label = Vec::from_iter(label.split_whitespace()).join(" ");
    escaped(if label.is_empty() { id } else { &label })
}

fn inputs(board: &Board) -> String {
    let (panel, mut html) = (board.panel(), String::new());
    for (widget, frame) in widgets::of(board) {
        let (tag, id, name, attributes) = match widget {
            Widget::Key(input) => {
                let id = &panel.wiring.inputs[input].id;
                let name = name(keys::part_of(panel, input).label(), id);
                ("button", id.clone(), name, String::new())
            }
            Widget::Control(control) => {
                let subject = Subject::of(board, control);
                let (id, tag) = (&subject.control.id, subject.is_switch().then_some("button"));
                let name = name(subject.part.label(), id);
                (tag.unwrap_or("div"), id.clone(), name, role(&subject))
            }
            Widget::Label { control, position } => {
                let subject = Subject::of(board, control);
                let id = format!("{}.{position}", subject.control.id);
                let name = name(subject.labels()[usize::from(position) - 1].1, &id);
                let attributes = r#"role="radio" aria-checked="false" tabindex="-1""#;
                ("button", id, name, attributes.to_owned())
            }
        };
        let (id, place) = (escaped(&id), place(panel, frame));
        _ = writeln!(
            html,
            r#"<{tag} data-input="{id}" aria-label="{name}" {attributes} {place}>{name}</{tag}>"#
        );
    }
    html
}

/// The attributes that tell a screen reader what a control is.
fn role(subject: &Subject) -> String {
    let slider = |min: f64, max: f64| {
        format!(r#"role="slider" tabindex="0" aria-valuemin="{min}" aria-valuemax="{max}""#)
    };
    match &subject.control.kind {
        ControlKind::Switch { start } => format!(r#"role="switch" aria-checked="{start}""#),
        ControlKind::Knob { .. } => r#"role="spinbutton" tabindex="0" class="round""#.to_owned(),
        ControlKind::Slider => slider(0.0, 1.0),
        ControlKind::Selector { labels, .. } => {
            let texts = escaped(&serde_json::json!(labels).to_string());
            let slider = slider(1.0, labels.len() as f64);
            format!(r#"{slider} class="round" data-labels="{texts}""#)
        }
        ControlKind::Sensor { curve, unit, .. } => {
            let slider = slider(*curve.range().start(), *curve.range().end());
            format!(r#"{slider} data-unit="{}""#, escaped(unit))
        }
    }
}

fn shortcuts(panel: &Panel) -> String {
    let rows = panel.spec.parts.iter().filter_map(|part| {
        let (key, name) = (escaped(part.shortcut()?), name(part.label(), part.id()?));
        Some(format!("<li><kbd>{key}</kbd> {name}</li>"))
    });
    rows.collect()
}
