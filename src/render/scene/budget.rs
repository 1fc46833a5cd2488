//! Keeps the time and memory that a picture takes within bounds, whatever the panel.

use std::collections::HashMap;

use super::Scene;
use crate::render::artwork::Artwork;
use crate::render::layer::Paint;
use crate::render::{View, light};

/// The memory for all the sprites, masks and pictures of one view.
const MOST_BYTES: f32 = 512e6;
/// Pixels painted for one view, counting each layer.
const MOST_PAINTED: f32 = 400e6;
/// How many times over a panel may paint a view of any size.
const FREE_OVERDRAW: f32 = 12.0;
/// Blurring a sprite, against painting its pixels once.
const BLUR_COST: f32 = 2.0;
/// Filling a flat shape of an SVG file, against painting a layer.
const FILL_COST: f32 = 0.1;

pub const MOST_FILES: usize = 256;
const MOST_FILE_BYTES: usize = 256 << 20;

/// Whether a panel that has read `files` may read another.
pub fn room_for_file(files: &HashMap<String, Option<Artwork>>) -> Result<(), String> {
    let bytes: usize = files.values().flatten().map(Artwork::bytes).sum();
    match files.len() < MOST_FILES && bytes < MOST_FILE_BYTES {
        true => Ok(()),
        false => Err(format!(
            "here: a panel can have {MOST_FILES} artwork files, with {} MiB of pixels in all",
            MOST_FILE_BYTES >> 20
        )),
    }
}

impl Scene {
    /// Whether drawing this view is within the limits.
    pub fn afford(&self, view: &View) -> Result<(), String> {
        let layers = self.layers.iter().map(|(paint, _)| {
            let (bytes, fills) = match paint {
                Paint::Ink { figure, .. } => (1.0, figure.overdraw()),
                Paint::Picture { artwork, .. } => (4.0, artwork.overdraw()),
                Paint::Slab(_) | Paint::Wash { .. } => (0.0, 0.0),
            };
            (view.area_of(paint.bounds()), bytes, 1.0 + fills * FILL_COST)
        });
        let sprites = self.emitters.iter().map(|emitter| {
            let cost = BLUR_COST + emitter.figure.overdraw() * FILL_COST;
            (light::near_area(emitter, view), 4.0, cost)
        });
        let (mut bytes, mut painted) = (0.0, 0.0);
        for (area, bytes_per_pixel, cost) in layers.chain(sprites) {
            bytes += area.pixels() as f32 * bytes_per_pixel;
            painted += area.pixels() as f32 * cost;
        }
        let free = view.area().pixels() as f32 * FREE_OVERDRAW;
        match bytes > MOST_BYTES || painted > MOST_PAINTED.max(free) {
            true => Err(
                "Too many large parts lie on top of each other to draw this panel at this size. \
                 Remove some, or make the picture smaller."
                    .to_owned(),
            ),
            false => Ok(()),
        }
    }
}
