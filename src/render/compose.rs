//! Adds the LEDs' light to the surface, and encodes the sum as sRGB, once.
//!
//! A pixel's value never depends on which area it was composed with, so a patched image equals a
//! fresh one. The loops run over one channel at a time, which lets the compiler vectorise them.

use std::sync::LazyLock;

use super::layer::Surface;
use super::light::{self, Field, Sprite};
use super::rgb::{self, Rgb};
use super::{Area, Image, View};

/// Steps of linear light: five to the darkest step of sRGB.
const STEPS: usize = 1 << 14;

/// For each step, its sRGB code in 64ths.
static ENCODED: LazyLock<[u16; STEPS]> = LazyLock::new(|| {
    std::array::from_fn(|step| {
        (rgb::encode(step as f32 / (STEPS - 1) as f32) * 255.0 * 64.0).round() as u16
    })
});

pub fn compose<'a>(
    image: &mut Image,
    area: Area,
    surface: &Surface,
    levels: impl Iterator<Item = (&'a Sprite, f32)>,
    view: &View,
) {
    let lit: Vec<(&Sprite, Rgb)> = levels
        .filter(|(sprite, level)| *level > 0.0 && sprite.reach.overlap(area).is_some())
        .map(|(sprite, level)| (sprite, sprite.radiance * level))
        .collect();
    let lattice = light::far_lattice(view);
    let mut far = [0, 1, 2].map(|channel| {
        let mut sum = Field::zeros(lattice.nodes_around(area));
        for (sprite, color) in &lit {
            sum.add(&sprite.far, color.0[channel]);
        }
        lattice.rows(sum, area)
    });
    let mut rows = [(); 3].map(|()| vec![0.0; area.width()]);
    for y in area.rows() {
        for (row, far) in rows.iter_mut().zip(&mut far) {
            far.fill(row, y);
        }
        for (sprite, color) in lit.iter().filter(|it| it.0.near.area.rows().contains(&y)) {
            for (row, weight) in rows.iter_mut().zip(color.0) {
                sprite.near.add_to_row(row, area, y, weight);
            }
        }
        expose(&mut rows, surface.row(area, y));
        let span = image.span(area, y);
        encode(&mut image.rgba[span], &rows, (area.left, y));
    }
}

/// Replaces each light with what the eye makes of it over the surface, from 0 to 1.
fn expose([red, green, blue]: &mut [Vec<f32>; 3], surface: [&[u16]; 3]) {
    let count = red.len();
    let (green, blue) = (&mut green[..count], &mut blue[..count]);
    let surface = surface.map(|plane| &plane[..count]);
    let least = |a: f32, b: f32| if a < b { a } else { b };
    for x in 0..count {
        let (r, g, b) = (unlit(red[x]), unlit(green[x]), unlit(blue[x]));
        // Strong light hides what is under it, so a red LED stays red on a white face.
        let showing = least(r, least(g, b)) * (1.0 / 65_535.0);
        red[x] = 1.0 - r + showing * f32::from(surface[0][x]);
        green[x] = 1.0 - g + showing * f32::from(surface[1][x]);
        blue[x] = 1.0 - b + showing * f32::from(surface[2][x]);
    }
}

/// Close to e^−light, by a series that is quick and the same on every machine.
#[inline(always)]
fn unlit(light: f32) -> f32 {
    1.0 / (1.0 + light * (1.0 + light * (0.5 + light * (1.0 / 6.0 + light * (1.0 / 24.0)))))
}

fn encode(rgba: &mut [u8], [red, green, blue]: &[Vec<f32>; 3], (left, y): (u32, u32)) {
    let encoded = &*ENCODED;
    let dither: [u16; 8] = std::array::from_fn(|x| rgb::dither(left + x as u32, y).into());
    let pixels = rgba.as_chunks_mut::<4>().0;
    let count = pixels.len();
    let (red, green, blue) = (&red[..count], &green[..count], &blue[..count]);
    for x in 0..count {
        let code = |linear: f32| {
            // Adding 2^23 leaves the rounded value in the low bits, which is quicker than a cast.
            let step = (linear * (STEPS - 1) as f32 + 8_388_608.0).to_bits() as usize % STEPS;
            u32::from((encoded[step] + dither[x % 8]) >> 6)
        };
        let pixel = code(red[x]) | code(green[x]) << 8 | code(blue[x]) << 16 | 255 << 24;
        pixels[x] = pixel.to_le_bytes();
    }
}
