//! Artwork made of pixels.

use resvg::tiny_skia::{FilterQuality, Paint, Pattern, Pixmap, Rect, SpreadMode, Transform};

/// The most pixels in a PNG file, or in all the pictures inside an SVG file.
pub const MAX_PIXELS: usize = 25_000_000;

#[derive(Clone, Debug, thiserror::Error)]
pub enum BitmapError {
    /// With the decoder's own words.
    #[error("this PNG file is damaged ({0})")]
    Damaged(String),
    #[error(
        "{width} × {height} pixels is over the limit of {} million: scale it down",
        MAX_PIXELS / 1_000_000
    )]
    TooLarge { width: usize, height: usize },
}

/// A picture, then the same at half the size, and so on, so that it shrinks without aliasing.
pub struct Bitmap(Vec<Pixmap>);

impl Bitmap {
    pub fn from_png(bytes: &[u8]) -> Result<Self, BitmapError> {
        let damaged = |why: &dyn std::fmt::Display| BitmapError::Damaged(why.to_string());
        let size = imagesize::blob_size(bytes).map_err(|error| damaged(&error))?;
        if size.width.saturating_mul(size.height) > MAX_PIXELS {
            return Err(BitmapError::TooLarge {
                width: size.width,
                height: size.height,
            });
        }
        let pixmap = Pixmap::decode_png(bytes).map_err(|error| damaged(&error))?;
        Ok(Self::new(pixmap))
    }

    pub fn new(pixmap: Pixmap) -> Self {
        Self(std::iter::successors(Some(pixmap), halve).collect())
    }

    pub fn size(&self) -> (f32, f32) {
        (self.0[0].width() as f32, self.0[0].height() as f32)
    }

    /// At its full size.
    pub fn pixmap(&self) -> &Pixmap {
        &self.0[0]
    }

    pub fn bytes(&self) -> usize {
        self.0.iter().map(|level| level.data().len()).sum()
    }

    /// `transform` takes the pixels of the full-size picture to those of `target`.
    pub fn draw(&self, transform: Transform, target: &mut Pixmap) {
        let scale = transform.get_scale();
        let halvings = -scale.0.max(scale.1).log2() + 0.3;
        let level = &self.0[(halvings as usize).min(self.0.len() - 1)];
        stretch(level, self.size(), transform, target);
    }
}

fn halve(pixmap: &Pixmap) -> Option<Pixmap> {
    let (width, height) = (pixmap.width() / 2, pixmap.height() / 2);
    let mut half = Pixmap::new(width, height)?;
    let size = (width as f32, height as f32);
    stretch(pixmap, size, Transform::identity(), &mut half);
    Some(half)
}

fn stretch(source: &Pixmap, size: (f32, f32), transform: Transform, target: &mut Pixmap) {
    let scale = Transform::from_scale(
        size.0 / source.width() as f32,
        size.1 / source.height() as f32,
    );
    let quality = FilterQuality::Bilinear;
    let paint = Paint {
        shader: Pattern::new(source.as_ref(), SpreadMode::Pad, quality, 1.0, scale),
        anti_alias: false,
        ..Paint::default()
    };
    if let Some(frame) = Rect::from_xywh(0.0, 0.0, size.0, size.1) {
        target.fill_rect(frame, &paint, transform, None);
    }
}
