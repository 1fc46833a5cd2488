//! The objects that a PDF page refers to: colours, gradients and images.

use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use pdf_writer::{Dict, Filter, Name, Pdf, Ref};

use crate::panel::Color;
use crate::render::vector::{Encoding, Gradient, Image, Pixmap, Stop};

pub struct File {
    pub pdf: Pdf,
    next: Ref,
}

/// The objects that one stream uses, each with its key among the resources.
#[derive(Default)]
pub struct Resources(Vec<(&'static str, Ref)>);

impl Resources {
    /// Gives the name by which the stream calls it.
    pub fn add(&mut self, kind: &'static str, object: Ref) -> String {
        self.0.push((kind, object));
        name_of(object)
    }

    pub fn write(mut self, owner: &mut Dict) {
        self.0.sort_unstable();
        self.0.dedup();
        let mut all = owner.insert(Name(b"Resources")).dict();
        for alike in self.0.chunk_by(|a, b| a.0 == b.0) {
            let mut own = all.insert(Name(alike[0].0.as_bytes())).dict();
            for &(_, object) in alike {
                own.pair(Name(name_of(object).as_bytes()), object);
            }
        }
    }
}

fn name_of(object: Ref) -> String {
    format!("R{}", object.get())
}

pub fn deflated(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    // Writing to memory cannot fail.
    _ = encoder.write_all(bytes);
    encoder.finish().unwrap_or_default()
}

pub fn channels(color: Color) -> [f32; 3] {
    color.0.map(|code| f32::from(code) / 255.0)
}

/// What a gradient's shading is made of.
#[derive(Clone, Copy)]
pub enum Shade {
    Colors,
    /// As greys, for a mask.
    Opacities,
}

impl File {
    pub fn new() -> Self {
        Self {
            pdf: Pdf::new(),
            next: Ref::new(1),
        }
    }

    pub fn reserve(&mut self) -> Ref {
        self.next.bump()
    }

    /// A dictionary that is an object of its own.
    pub fn dict(&mut self, write: impl FnOnce(&mut Dict)) -> Ref {
        let object = self.reserve();
        write(&mut self.pdf.indirect(object).dict());
        object
    }

    /// A function from 0 to 1 that goes evenly from one colour to another.
    fn blend(&mut self, from: [f32; 3], to: [f32; 3]) -> Ref {
        let object = self.reserve();
        let mut function = self.pdf.exponential_function(object);
        function.domain([0.0, 1.0]).c0(from).c1(to).n(1.0);
        object
    }

    /// A colour space for a separate ink, which a screen shows as `color`.
    pub fn spot_color(&mut self, name: &str, color: Color) -> Ref {
        let (tint, object) = (self.blend([1.0; 3], channels(color)), self.reserve());
        let names = ["Separation", name, "DeviceRGB"].map(|name| Name(name.as_bytes()));
        self.pdf.indirect(object).array().items(names).item(tint);
        object
    }

    pub fn shading(&mut self, gradient: &Gradient, shade: Shade) -> Ref {
        let value = |stop: &Stop| match shade {
            Shade::Colors => channels(stop.color),
            Shade::Opacities => [stop.opacity; 3],
        };
        let at = |offset| move |stop: &Stop| Stop { offset, ..*stop };
        let first = gradient.stops.first().map(at(0.0));
        let stops = first.into_iter().chain(gradient.stops.iter().copied());
        let stops = Vec::from_iter(stops.chain(gradient.stops.last().map(at(1.0))));
        let steps = stops.windows(2).filter(|two| two[0].offset < two[1].offset);
        let (mut starts, mut blends) = (Vec::new(), Vec::new());
        for two in steps {
            starts.push(two[0].offset);
            blends.push(self.blend(value(&two[0]), value(&two[1])));
        }
        let function = self.reserve();
        (self.pdf.stitching_function(function))
            .domain([0.0, 1.0])
            .bounds(starts.into_iter().skip(1))
            .encode(blends.iter().flat_map(|_| [0.0, 1.0]))
            .functions(blends);
        let ((x1, y1), (x2, y2)) = (gradient.from, gradient.to);
        let (kind, coordinates) = match gradient.radii {
            None => (2, vec![x1, y1, x2, y2]),
            Some((r1, r2)) => (3, vec![x1, y1, r1, x2, y2, r2]),
        };
        self.dict(|shading| {
            shading.pair(Name(b"ShadingType"), kind);
            shading.pair(Name(b"ColorSpace"), Name(b"DeviceRGB"));
            shading.pair(Name(b"Function"), function);
            shading.insert(Name(b"Coords")).array().items(coordinates);
            shading.insert(Name(b"Extend")).array().items([true; 2]);
        })
    }

    /// `None` for a damaged picture, which the renderer leaves out too.
    pub fn image(&mut self, image: &Image) -> Option<Ref> {
        if let Encoding::Jpeg { is_grey } = image.encoding {
            let size = (image.size_px.0 as u32, image.size_px.1 as u32);
            return Some(self.samples((&image.bytes, Filter::DctDecode), size, is_grey, None));
        }
        let pixmap = Pixmap::decode_png(&image.bytes).ok()?;
        let size = (pixmap.width(), pixmap.height());
        let rgba = pixmap.take_demultiplied();
        let pixels = rgba.as_chunks::<4>().0.iter();
        let mask = pixels.clone().any(|pixel| pixel[3] < 255).then(|| {
            let alpha = deflated(&Vec::from_iter(pixels.clone().map(|pixel| pixel[3])));
            self.samples((&alpha, Filter::FlateDecode), size, true, None)
        });
        let colors = pixels.flat_map(|&[red, green, blue, _]| [red, green, blue]);
        let colors = deflated(&Vec::from_iter(colors));
        Some(self.samples((&colors, Filter::FlateDecode), size, false, mask))
    }

    fn samples(
        &mut self,
        (bytes, filter): (&[u8], Filter),
        (width, height): (u32, u32),
        is_grey: bool,
        mask: Option<Ref>,
    ) -> Ref {
        let object = self.reserve();
        let mut image = self.pdf.image_xobject(object, bytes);
        image.filter(filter);
        image.width(width as i32).height(height as i32);
        let space = if is_grey { "DeviceGray" } else { "DeviceRGB" };
        image.color_space_name(Name(space.as_bytes()));
        image.bits_per_component(8);
        if let Some(mask) = mask {
            image.s_mask(mask);
        }
        object
    }
}
