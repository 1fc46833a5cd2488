//! The overlay as an SVG file, whose units are millimetres.

use std::collections::HashSet;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::number::{hex, millimetres as mm};
use crate::outputs::SVG_START;
use crate::render::overlay::Overlay;
use crate::render::vector::{
    self, BlendMode, Encoding, Fill, FillRule, Gradient, Group, Image, Item, LINE_WIDTH_MM, Paint,
    Path, PathSegment, Point, SpreadMethod, Transform,
};
use crate::text::xml_text;

pub fn file(overlay: &Overlay) -> String {
    let (mut writer, mut body) = (Writer::default(), String::new());
    for (kind, items) in &overlay.layers {
        let name = kind.name();
        writer.layer = name;
        body += &format!(
            "<g id=\"{name}\" inkscape:groupmode=\"layer\" inkscape:label=\"{name}\">\n{}</g>\n",
            writer.items(items)
        );
    }
    let (width, height) = (mm(overlay.size.0), mm(overlay.size.1));
    format!(
        "{SVG_START}\n<svg xmlns=\"http://www.w3.org/2000/svg\" \
         xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
         xmlns:inkscape=\"http://www.inkscape.org/namespaces/inkscape\" \
         width=\"{width}mm\" height=\"{height}mm\" viewBox=\"0 0 {width} {height}\">\n\
         <title>{}</title>\n<defs>\n{}</defs>\n{body}</svg>\n",
        escaped(&overlay.title),
        writer.definitions
    )
}

#[derive(Default)]
struct Writer {
    layer: &'static str,
    definitions: String,
    definition_count: usize,
    ids: HashSet<String>,
}

impl Writer {
    fn items(&mut self, items: &[Item]) -> String {
        let item = |item: &Item| match item {
            Item::Fill(fill) => self.fill(fill),
            Item::Line(path, color) => format!(
                "<path d=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"{LINE_WIDTH_MM}\"/>\n",
                data(path),
                hex(*color)
            ),
            Item::Image(own) => image(own),
            Item::Group(group) => self.group(group),
        };
        items.iter().map(item).collect()
    }

    /// Adds an element to the definitions, and gives a reference to it. `rest` follows its id.
    fn define(&mut self, element: &str, rest: &str) -> String {
        self.definition_count += 1;
        let id = format!("{element}{}", self.definition_count);
        self.definitions += &format!("<{element} id=\"{id}\"{rest}\n");
        format!("url(#{id})")
    }

    /// A part can be on several layers, and its id need not be a name that XML allows.
    fn id(&mut self, name: &str) -> String {
        let is_allowed = |c: char| c.is_ascii_alphanumeric() || "-_.".contains(c);
        let plain = format!("{}-{}", self.layer, name.replace(|c| !is_allowed(c), "_"));
        let numbered = (2..).map(|number| format!("{plain}_{number}"));
        let mut ids = std::iter::once(plain.clone()).chain(numbered);
        ids.find(|id| self.ids.insert(id.clone()))
            .unwrap_or_default()
    }

    fn group(&mut self, group: &Group) -> String {
        let mut attributes = String::new();
        if let Some(name) = &group.name {
            let (id, name) = (self.id(name), escaped(name));
            attributes += &format!(" id=\"{id}\" data-name=\"{name}\" inkscape:label=\"{name}\"");
        }
        let mut inner = self.items(&group.items);
        if let Some(filter) = &group.filter {
            inner = format!(
                "<g transform=\"{}\" filter=\"{}\"><g transform=\"{}\">\n{inner}</g></g>\n",
                matrix(filter.transform),
                self.define("filter", &filter.markup),
                matrix(filter.transform.invert().unwrap_or_default()),
            );
        }
        if let Some(clip) = &group.clip {
            let (data, rule) = (data(&clip.path), rule("clip-rule", clip.rule));
            let clip = self.define(
                "clipPath",
                &format!("><path d=\"{data}\"{rule}/></clipPath>"),
            );
            attributes += &format!(" clip-path=\"{clip}\"");
        }
        if let Some(cover) = &group.mask {
            let area = vector::bounds(cover).unwrap_or_default().grown(1.0);
            let ((x, y), (width, height)) = (area.min, area.size());
            let [x, y, width, height] = [x, y, width, height].map(mm);
            let rest = format!(
                " maskUnits=\"userSpaceOnUse\" x=\"{x}\" y=\"{y}\" width=\"{width}\" \
                 height=\"{height}\">\n{}</mask>",
                self.items(cover)
            );
            attributes += &format!(" mask=\"{}\"", self.define("mask", &rest));
        }
        attributes += &opacity("opacity", group.opacity.unwrap_or(1.0));
        if group.blend != BlendMode::Normal {
            attributes += &format!(" style=\"mix-blend-mode:{}\"", group.blend);
        } else if group.is_isolated {
            attributes += " style=\"isolation:isolate\"";
        }
        format!("<g{attributes}>\n{inner}</g>\n")
    }

    fn fill(&mut self, fill: &Fill) -> String {
        let paint = match &fill.paint {
            Paint::Color(color) => hex(*color),
            Paint::Gradient(gradient) => self.gradient(gradient),
            Paint::Pattern(pattern) => {
                let rest = format!(
                    " patternUnits=\"userSpaceOnUse\" width=\"{}\" height=\"{}\" \
                     patternTransform=\"{}\">\n{}</pattern>",
                    pattern.size.0,
                    pattern.size.1,
                    matrix(pattern.transform),
                    self.items(&pattern.items)
                );
                self.define("pattern", &rest)
            }
        };
        format!(
            "<path d=\"{}\" fill=\"{paint}\"{}{}/>\n",
            data(&fill.region.path),
            rule("fill-rule", fill.region.rule),
            opacity("fill-opacity", fill.opacity)
        )
    }

    fn gradient(&mut self, gradient: &Gradient) -> String {
        let ((x1, y1), (x2, y2)) = (gradient.from, gradient.to);
        let (element, shape) = match gradient.radii {
            None => (
                "linearGradient",
                format!("x1=\"{x1}\" y1=\"{y1}\" x2=\"{x2}\" y2=\"{y2}\""),
            ),
            Some((r1, r2)) => (
                "radialGradient",
                format!("fx=\"{x1}\" fy=\"{y1}\" fr=\"{r1}\" cx=\"{x2}\" cy=\"{y2}\" r=\"{r2}\""),
            ),
        };
        let spread = match gradient.spread {
            SpreadMethod::Pad => "pad",
            SpreadMethod::Reflect => "reflect",
            SpreadMethod::Repeat => "repeat",
        };
        let stops = gradient.stops.iter().map(|stop| {
            format!(
                "<stop offset=\"{}\" stop-color=\"{}\"{}/>",
                stop.offset,
                hex(stop.color),
                opacity("stop-opacity", stop.opacity)
            )
        });
        let rest = format!(
            " gradientUnits=\"userSpaceOnUse\" {shape} gradientTransform=\"{}\" \
             spreadMethod=\"{spread}\">{}</{element}>",
            matrix(gradient.transform),
            String::from_iter(stops)
        );
        self.define(element, &rest)
    }
}

fn image(image: &Image) -> String {
    let kind = match image.encoding {
        Encoding::Png => "png",
        Encoding::Jpeg { .. } => "jpeg",
    };
    format!(
        "<image width=\"{}\" height=\"{}\" transform=\"{}\" \
         xlink:href=\"data:image/{kind};base64,{}\"/>\n",
        image.size_px.0,
        image.size_px.1,
        matrix(image.transform),
        BASE64_STANDARD.encode(&*image.bytes)
    )
}

fn data(path: &Path) -> String {
    let pair = |point: Point| format!("{} {}", mm(point.x), mm(point.y));
    let steps = path.segments().map(|step| match step {
        PathSegment::MoveTo(end) => format!("M{}", pair(end)),
        PathSegment::LineTo(end) => format!("L{}", pair(end)),
        PathSegment::QuadTo(a, end) => format!("Q{} {}", pair(a), pair(end)),
        PathSegment::CubicTo(a, b, end) => format!("C{} {} {}", pair(a), pair(b), pair(end)),
        PathSegment::Close => "Z".to_owned(),
    });
    let mut steps = Vec::from_iter(steps);
    steps.dedup_by(|step, before| step.starts_with('L') && step == before);
    steps.concat()
}

fn matrix(by: Transform) -> String {
    let numbers = [by.sx, by.ky, by.kx, by.sy, by.tx, by.ty].map(|number| number.to_string());
    format!("matrix({})", numbers.join(" "))
}

fn rule(attribute: &str, rule: FillRule) -> String {
    match rule {
        FillRule::Winding => String::new(),
        FillRule::EvenOdd => format!(" {attribute}=\"evenodd\""),
    }
}

fn opacity(attribute: &str, opacity: f32) -> String {
    if opacity < 1.0 {
        format!(" {attribute}=\"{opacity}\"")
    } else {
        String::new()
    }
}

fn escaped(text: &str) -> String {
    quick_xml::escape::escape(xml_text(text)).into_owned()
}
