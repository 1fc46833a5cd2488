//! The drawing commands of a PDF page, and of the groups and tiles on it.

use pdf_writer::types::{PaintType, TilingType};
use pdf_writer::{Content, Dict, Filter, Name, Ref, TextStr};

use super::objects::{File, Resources, Shade, channels, deflated};
use crate::export::number::millimetres as mm;
use crate::panel::Color;
use crate::render::layout::Rect;
use crate::render::vector::{
    self, BlendMode, Fill, FillRule, Gradient, Group, Image, Item, LINE_WIDTH_MM, Paint, Path,
    PathSegment, Pattern, Point, Region, Transform,
};
use crate::text::printable;

/// Its commands are in millimetres.
pub struct Stream {
    content: Content,
    resources: Resources,
    /// To the stream's own units, which are those of its patterns.
    base: Transform,
    /// A colour that stands for a spot colour, and the colour space of that.
    spot: Option<(Color, Ref)>,
}

impl Stream {
    pub fn new(base: Transform) -> Self {
        let mut content = Content::new();
        if !base.is_identity() {
            content.transform(matrix(base));
        }
        Self {
            content,
            resources: Resources::default(),
            base,
            spot: None,
        }
    }

    /// Its compressed bytes, and what they use.
    pub fn finish(self) -> (Vec<u8>, Resources) {
        (deflated(&self.content.finish()), self.resources)
    }

    pub fn layer(
        &mut self,
        file: &mut File,
        group: Ref,
        spot: Option<(Color, Ref)>,
        items: &[Item],
    ) {
        let name = self.resources.add("Properties", group);
        (self
            .content
            .begin_marked_content_with_properties(Name(b"OC")))
        .properties_named(Name(name.as_bytes()));
        self.content.save_state().set_line_width(LINE_WIDTH_MM);
        self.spot = spot;
        if spot.is_some() {
            // Without overprint, the marks would leave gaps in the print beneath them.
            self.set_state(file, |state| {
                state.pair(Name(b"OP"), true).pair(Name(b"op"), true);
            });
        }
        self.items(file, items);
        self.content.restore_state().end_marked_content();
    }

    fn items(&mut self, file: &mut File, items: &[Item]) {
        for item in items {
            match item {
                Item::Fill(fill) => self.fill(file, fill),
                Item::Line(path, color) => self.line(path, *color),
                Item::Image(image) => self.image(file, image),
                Item::Group(group) => self.group(file, group),
            }
        }
    }

    fn set_state(&mut self, file: &mut File, write: impl FnOnce(&mut Dict)) {
        let name = self.resources.add("ExtGState", file.dict(write));
        self.content.set_parameters(Name(name.as_bytes()));
    }

    fn set_mask(&mut self, file: &mut File, cover: Ref) {
        self.set_state(file, |state| {
            let mut mask = state.insert(Name(b"SMask")).dict();
            mask.pair(Name(b"S"), Name(b"Luminosity"))
                .pair(Name(b"G"), cover);
        });
    }

    fn set_opacity(&mut self, file: &mut File, opacity: f32) {
        if opacity < 1.0 {
            self.set_state(file, |state| {
                state.pair(Name(b"ca"), opacity).pair(Name(b"CA"), opacity);
            });
        }
    }

    fn group(&mut self, file: &mut File, group: &Group) {
        if let Some(name) = &group.name {
            (self
                .content
                .begin_marked_content_with_properties(Name(b"Part")))
            .properties()
            .pair(Name(b"Name"), TextStr(&printable(name)));
        }
        self.content.save_state();
        if let Some(clip) = &group.clip {
            self.clip(clip);
        }
        if let Some(cover) = &group.mask {
            let cover = form_of(file, cover, None);
            self.set_mask(file, cover);
        }
        self.set_opacity(file, group.opacity.unwrap_or(1.0));
        let is_blended = group.blend != BlendMode::Normal;
        if is_blended {
            let name = blend_name(group.blend);
            self.set_state(file, |state| {
                state.pair(Name(b"BM"), Name(name.as_bytes()));
            });
        }
        if is_blended || group.is_isolated || group.mask.is_some() || group.opacity.is_some() {
            let form = form_of(file, &group.items, self.spot);
            let name = self.resources.add("XObject", form);
            self.content.x_object(Name(name.as_bytes()));
        } else {
            self.items(file, &group.items);
        }
        self.content.restore_state();
        if group.name.is_some() {
            self.content.end_marked_content();
        }
    }

    /// The name of the colour space, if this is the spot colour.
    fn spot_name(&mut self, color: Color) -> Option<String> {
        let (_, space) = self.spot.filter(|spot| spot.0 == color)?;
        Some(self.resources.add("ColorSpace", space))
    }

    fn line(&mut self, path: &Path, color: Color) {
        let [red, green, blue] = channels(color);
        match self.spot_name(color) {
            Some(name) => {
                (self.content.set_stroke_color_space(Name(name.as_bytes()))).set_stroke_color([1.0])
            }
            None => self.content.set_stroke_rgb(red, green, blue),
        };
        self.path(path);
        self.content.stroke();
    }

    fn fill(&mut self, file: &mut File, fill: &Fill) {
        self.content.save_state();
        self.set_opacity(file, fill.opacity);
        match &fill.paint {
            Paint::Color(color) => {
                let [red, green, blue] = channels(*color);
                match self.spot_name(*color) {
                    Some(name) => (self.content.set_fill_color_space(Name(name.as_bytes())))
                        .set_fill_color([1.0]),
                    None => self.content.set_fill_rgb(red, green, blue),
                };
                self.fill_region(&fill.region);
            }
            Paint::Pattern(pattern) => {
                let name = self
                    .resources
                    .add("Pattern", tile(file, pattern, self.base));
                (self.content.set_fill_color_space(Name(b"Pattern")))
                    .set_fill_pattern([], Name(name.as_bytes()));
                self.fill_region(&fill.region);
            }
            Paint::Gradient(gradient) => {
                self.clip(&fill.region);
                if gradient.stops.iter().any(|stop| stop.opacity < 1.0) {
                    let mut cover = Stream::new(Transform::identity());
                    cover.shade(file, gradient, Shade::Opacities);
                    let cover = cover.into_form(file, vector::path_bounds(&fill.region.path));
                    self.set_mask(file, cover);
                }
                self.shade(file, gradient, Shade::Colors);
            }
        }
        self.content.restore_state();
    }

    /// Fills all that is not clipped.
    fn shade(&mut self, file: &mut File, gradient: &Gradient, shade: Shade) {
        let name = self.resources.add("Shading", file.shading(gradient, shade));
        (self.content.transform(matrix(gradient.transform))).shading(Name(name.as_bytes()));
    }

    fn image(&mut self, file: &mut File, image: &Image) {
        let Some(object) = file.image(image) else {
            return;
        };
        // An image fills the unit square, with its first row at the top.
        let (width, height) = image.size_px;
        let place = (image.transform.pre_translate(0.0, height)).pre_scale(width, -height);
        let name = self.resources.add("XObject", object);
        self.content.save_state().transform(matrix(place));
        self.content.x_object(Name(name.as_bytes())).restore_state();
    }

    fn fill_region(&mut self, region: &Region) {
        self.path(&region.path);
        match region.rule {
            FillRule::Winding => self.content.fill_nonzero(),
            FillRule::EvenOdd => self.content.fill_even_odd(),
        };
    }

    fn clip(&mut self, region: &Region) {
        self.path(&region.path);
        match region.rule {
            FillRule::Winding => self.content.clip_nonzero().end_path(),
            FillRule::EvenOdd => self.content.clip_even_odd().end_path(),
        };
    }

    fn path(&mut self, path: &Path) {
        let (content, mut here) = (&mut self.content, Point::zero());
        let curve = |content: &mut Content, [a, b, end]: [Point; 3]| {
            content.cubic_to(mm(a.x), mm(a.y), mm(b.x), mm(b.y), mm(end.x), mm(end.y));
        };
        for step in path.segments() {
            here = match step {
                PathSegment::MoveTo(end) => {
                    content.move_to(mm(end.x), mm(end.y));
                    end
                }
                PathSegment::LineTo(end) => {
                    content.line_to(mm(end.x), mm(end.y));
                    end
                }
                PathSegment::QuadTo(handle, end) => {
                    let near = |own: Point| {
                        Point::from_xy(
                            (own.x + 2.0 * handle.x) / 3.0,
                            (own.y + 2.0 * handle.y) / 3.0,
                        )
                    };
                    curve(content, [near(here), near(end), end]);
                    end
                }
                PathSegment::CubicTo(a, b, end) => {
                    curve(content, [a, b, end]);
                    end
                }
                PathSegment::Close => {
                    content.close_path();
                    here
                }
            };
        }
    }

    /// A transparency group, which is painted as a whole.
    fn into_form(self, file: &mut File, area: Rect) -> Ref {
        let (object, (bytes, resources)) = (file.reserve(), self.finish());
        let Rect { min, max } = area.grown(1.0);
        let mut form = file.pdf.form_xobject(object, &bytes);
        form.filter(Filter::FlateDecode);
        form.bbox(pdf_writer::Rect::new(min.0, min.1, max.0, max.1));
        (form.group().transparency().isolated(true).color_space()).device_rgb();
        resources.write(&mut form);
        object
    }
}

fn form_of(file: &mut File, items: &[Item], spot: Option<(Color, Ref)>) -> Ref {
    let mut stream = Stream::new(Transform::identity());
    stream.spot = spot;
    stream.items(file, items);
    stream.into_form(file, vector::bounds(items).unwrap_or_default())
}

/// `base` is that of the stream that uses it.
fn tile(file: &mut File, pattern: &Pattern, base: Transform) -> Ref {
    let mut stream = Stream::new(Transform::identity());
    stream.items(file, &pattern.items);
    let (object, (bytes, resources)) = (file.reserve(), stream.finish());
    let (width, height) = pattern.size;
    let mut tile = file.pdf.tiling_pattern(object, &bytes);
    tile.filter(Filter::FlateDecode);
    tile.paint_type(PaintType::Colored)
        .tiling_type(TilingType::NoDistortion)
        .bbox(pdf_writer::Rect::new(0.0, 0.0, width, height))
        .x_step(width.max(f32::EPSILON))
        .y_step(height.max(f32::EPSILON))
        .matrix(matrix(base.pre_concat(pattern.transform)));
    resources.write(&mut tile);
    object
}

fn matrix(by: Transform) -> [f32; 6] {
    [by.sx, by.ky, by.kx, by.sy, by.tx, by.ty]
}

/// What CSS calls `color-dodge` is `ColorDodge`.
fn blend_name(blend: BlendMode) -> String {
    let capitalised = |word: &str| word[..1].to_uppercase() + &word[1..];
    blend.to_string().split('-').map(capitalised).collect()
}
