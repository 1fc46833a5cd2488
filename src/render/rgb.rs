//! Colour in linear light, and the way to and from sRGB.

use std::ops::{Add, Mul};
use std::sync::LazyLock;

use crate::panel::Color;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rgb(pub [f32; 3]);

impl Rgb {
    pub const BLACK: Self = Self::grey(0.0);
    pub const WHITE: Self = Self::grey(1.0);

    pub const fn grey(level: f32) -> Self {
        Self([level; 3])
    }

    /// From `0xRRGGBB` in sRGB.
    pub fn hex(code: u32) -> Self {
        let [_, channels @ ..] = code.to_be_bytes();
        Color(channels).into()
    }

    #[inline(always)]
    pub fn mix(self, other: Self, share: f32) -> Self {
        self * (1.0 - share) + other * share
    }

    pub fn luminance(self) -> f32 {
        0.2126 * self.0[0] + 0.7152 * self.0[1] + 0.0722 * self.0[2]
    }

    /// Whether dark print reads better on it than light print.
    pub fn is_light(self) -> bool {
        self.luminance() > 0.22
    }
}

impl From<Color> for Rgb {
    fn from(color: Color) -> Self {
        static LINEAR: LazyLock<[f32; 256]> =
            LazyLock::new(|| std::array::from_fn(|code| decode(code as f32 / 255.0)));
        Self(color.0.map(|code| LINEAR[usize::from(code)]))
    }
}

impl From<Rgb> for Color {
    fn from(Rgb(channels): Rgb) -> Self {
        Self(channels.map(|linear| (encode(linear) * 255.0).round() as u8))
    }
}

impl Add for Rgb {
    type Output = Self;
    #[inline(always)]
    fn add(self, Self(other): Self) -> Self {
        let own = self.0;
        Self([own[0] + other[0], own[1] + other[1], own[2] + other[2]])
    }
}

impl Mul<f32> for Rgb {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f32) -> Self {
        Self([self.0[0] * factor, self.0[1] * factor, self.0[2] * factor])
    }
}

fn decode(srgb: f32) -> f32 {
    if srgb <= 0.04045 {
        srgb / 12.92
    } else {
        ((srgb + 0.055) / 1.055).powf(2.4)
    }
}

fn encode(linear: f32) -> f32 {
    if linear <= 0.003_130_8 {
        linear * 12.92
    } else {
        1.055 * linear.powf(1.0 / 2.4) - 0.055
    }
}

/// An ordered dither's threshold, from 0 to 63. It depends on the place alone, so a still part of
/// a moving picture stays still.
pub fn dither(x: u32, y: u32) -> u8 {
    let level = |bit: u32| (((x ^ y) >> bit & 1) << 1 | y >> bit & 1) << (4 - 2 * bit);
    (level(0) | level(1) | level(2)) as u8
}

/// Rises smoothly from 0 at `from` to 1 at `to`.
#[inline(always)]
pub fn ramp(from: f32, to: f32, value: f32) -> f32 {
    let t = ((value - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
