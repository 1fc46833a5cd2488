//! The built-in icons of `assets/icons/`, and the application's own.

use std::sync::OnceLock;

use resvg::tiny_skia::{Pixmap, Transform};

use super::Image;
use super::artwork::Artwork;
use super::rect::Rect;

macro_rules! icons {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../assets/icons/", $name, ".svg")))),*]
    };
}

#[rustfmt::skip]
const ICONS: &[(&str, &str)] = icons![
    "alarm", "battery", "bell", "bolt", "cake", "check", "chicken", "clock", "cup", "defrost",
    "door", "down", "drop", "fan", "fish", "flame", "fries", "grill", "heat", "leaf", "left",
    "light", "lock", "menu", "microwave", "minus", "moon", "mute", "pause", "pizza", "play",
    "play-pause", "plus", "pot", "power", "prewash", "right", "rinse", "shower", "snowflake",
    "spin", "steak", "stop", "sun", "swing", "thermometer", "timer", "unlock", "up", "warning",
    "wash", "wifi", "wind", "zone",
];

/// In alphabetical order.
pub fn names() -> impl Iterator<Item = &'static str> {
    ICONS.iter().map(|icon| icon.0)
}

/// The icon with this name, in any letter case.
pub(super) fn find(name: &str) -> Option<Artwork> {
    static PARSED: [OnceLock<Option<Artwork>>; ICONS.len()] =
        [const { OnceLock::new() }; ICONS.len()];
    let index = names().position(|known| known.eq_ignore_ascii_case(name.trim()))?;
    let parse = || Artwork::trusted_svg(ICONS[index].1);
    PARSED[index].get_or_init(parse).clone()
}

/// A built-in icon in white on a transparent square, for a picker.
pub fn picture(name: &str, size_px: u32) -> Option<Image> {
    let mut image = square(&find(name)?, size_px)?;
    for pixel in image.rgba.chunks_exact_mut(4) {
        pixel[..3].fill(255);
    }
    Some(image)
}

/// The application's icon.
pub fn app_icon(size_px: u32) -> Image {
    let artwork = Artwork::trusted_svg(include_str!("../../assets/faceplate.svg"));
    let image = artwork.and_then(|artwork| square(&artwork, size_px));
    image.unwrap_or_default()
}

fn square(artwork: &Artwork, size_px: u32) -> Option<Image> {
    let mut pixmap = Pixmap::new(size_px, size_px)?;
    let frame = Rect {
        min: (0.0, 0.0),
        max: (size_px as f32, size_px as f32),
    };
    artwork.draw(frame, Transform::identity(), &mut pixmap);
    Some(Image {
        width: size_px,
        height: size_px,
        rgba: pixmap.take_demultiplied(),
    })
}

#[test]
fn the_windows_icon_is_the_current_drawing() {
    let file = include_bytes!("../../assets/windows/faceplate.ico");
    let last = memchr::memmem::rfind(file, b"\x89PNG").unwrap();
    let stored = Pixmap::decode_png(&file[last..]).unwrap();
    let (stored, drawn) = (stored.take_demultiplied(), app_icon(256).rgba);
    assert_eq!(stored.len(), drawn.len());
    let differing = stored
        .iter()
        .zip(drawn)
        .filter(|(a, b)| a.abs_diff(*b) > 24);
    assert!(differing.count() < 2000, "run assets/update_icons.py");
}
