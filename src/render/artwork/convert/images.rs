//! The pixels in artwork, and what has to become pixels.

use resvg::tiny_skia::{ColorU8, Pixmap, Transform};
use resvg::usvg::{self, ImageKind, Node};

use super::{Context, Converter, Loss};
use crate::panel::Color;
use crate::render::artwork::silhouette;
use crate::render::vector::{Encoding, Image, Item, scale_of};

/// A picture that is coarser than this looks blurred in print.
const MIN_DPI: f32 = 150.0;

impl Converter {
    /// A picture inside an SVG file keeps its own bytes, if it can.
    pub(super) fn image(
        &mut self,
        node: &Node,
        image: &usvg::Image,
        context: Context,
    ) -> Option<Item> {
        if !image.is_visible() {
            return None;
        }
        self.check_resolution(context);
        let kept = match image.kind() {
            ImageKind::PNG(bytes) => Some((Encoding::Png, bytes)),
            ImageKind::JPEG(bytes) => match jpeg_channels(bytes) {
                Some(1) => Some((Encoding::Jpeg { is_grey: true }, bytes)),
                Some(3) => Some((Encoding::Jpeg { is_grey: false }, bytes)),
                _ => None,
            },
            _ => None,
        };
        let Some((encoding, bytes)) = kept.filter(|_| context.ink.is_none()) else {
            return self.rasterised(node, context);
        };
        let size_px = (image.size().width(), image.size().height());
        self.pixels += (size_px.0 * size_px.1).max(bytes.len() as f32);
        Some(Item::Image(Image {
            encoding,
            bytes: bytes.clone(),
            size_px,
            transform: context.transform,
        }))
    }

    pub(super) fn bitmap(&mut self, pixmap: &Pixmap, context: Context) -> Option<Item> {
        self.check_resolution(context);
        self.pixels += pixmap.pixels().len() as f32;
        (!self.is_over_limits()).then(|| png(pixmap.clone(), context.transform, context.ink))?
    }

    pub(super) fn rasterised(&mut self, node: &Node, context: Context) -> Option<Item> {
        let bounds = match node {
            Node::Group(group) => {
                let own = group.layer_bounding_box()?;
                own.transform(group.transform())?.to_rect()
            }
            _ => node.stroke_bounding_box()?,
        };
        let (bounds, frame) = (bounds.transform(context.transform)?, context.frame);
        let left = bounds.left().max(frame.min.0);
        let top = bounds.top().max(frame.min.1);
        let side = |length: f32| (length * context.px_per_mm).ceil().max(0.0);
        let mut pixmap = self.pixmap((
            side(bounds.right().min(frame.max.0) - left),
            side(bounds.bottom().min(frame.max.1) - top),
        ))?;
        let to_pixels =
            Transform::from_scale(context.px_per_mm, context.px_per_mm).pre_translate(-left, -top);
        silhouette::as_painted(node, to_pixels.pre_concat(context.transform), &mut pixmap);
        png(pixmap, to_pixels.invert()?, context.ink)
    }

    /// Of a picture whose pixels are the units of `context`.
    fn check_resolution(&mut self, context: Context) {
        let pixel_mm = scale_of(context.transform);
        let dpi = (25.4 / pixel_mm.0.max(pixel_mm.1)).round();
        if dpi < MIN_DPI {
            self.lose(Loss::LowResolution { dpi: dpi as u32 });
        }
    }
}

fn png(mut pixmap: Pixmap, transform: Transform, ink: Option<Color>) -> Option<Item> {
    if let Some(Color([red, green, blue])) = ink {
        for pixel in pixmap.pixels_mut() {
            *pixel = ColorU8::from_rgba(red, green, blue, pixel.alpha()).premultiply();
        }
    }
    Some(Item::Image(Image {
        encoding: Encoding::Png,
        bytes: pixmap.encode_png().ok()?.into(),
        size_px: (pixmap.width() as f32, pixmap.height() as f32),
        transform,
    }))
}

/// From the frame header, if that is of a kind that PDF has: baseline, extended or progressive.
fn jpeg_channels(bytes: &[u8]) -> Option<u8> {
    let mut rest = bytes.get(2..)?;
    loop {
        rest = match *rest {
            [0xFF, 0xC0..=0xC2, _, _, 8, _, _, _, _, channels, ..] => return Some(channels),
            [0xFF, 0xFF, ..] => &rest[1..],
            [0xFF, _, high, low, ..] => {
                rest.get(2 + usize::from(u16::from_be_bytes([high, low]))..)?
            }
            _ => return None,
        };
    }
}
