//! The fills and strokes of a path, and their paints.

use resvg::tiny_skia::{FillRule, Path, Stroke, Transform};
use resvg::usvg::{self, PaintOrder};

use super::{Context, Converter, Style, WHITE};
use crate::panel::Color;
use crate::render::artwork::silhouette;
use crate::render::rect::Rect;
use crate::render::vector::{Fill, Gradient, Item, Paint, Pattern, Region, Stop, scale_of};

/// The edge of a stroke is found to a quarter of a step, with this many steps in a millimetre.
const STROKE_STEPS_PER_MM: f32 = 50.0;

impl Converter {
    pub(super) fn path(&mut self, path: &usvg::Path, context: Context) -> Vec<Item> {
        if context.style != Style::Unpainted && !silhouette::is_painted(path) {
            return Vec::new();
        }
        let mut items = Vec::new();
        if silhouette::is_filled(path, context.style) {
            let paint = path.fill().map(|fill| (fill.paint(), fill.opacity().get()));
            let shape = (path.data().clone(), silhouette::fill_rule(path));
            items.extend(self.fill(shape, paint, context));
        }
        if let Some(stroke) = path.stroke().filter(|stroke| stroke.opacity().get() > 0.0)
            && let Some(edge) = outline(path.data(), &stroke.to_tiny_skia(), context.transform)
        {
            self.strokes += 1;
            let paint = Some((stroke.paint(), stroke.opacity().get()));
            items.extend(self.fill((edge, FillRule::Winding), paint, context));
        }
        if path.paint_order() == PaintOrder::StrokeAndFill {
            items.reverse();
        }
        items
    }

    /// A line of this width along both sides of a path that is in millimetres.
    pub fn stroke(&mut self, path: &Path, width: f32) -> Option<Region> {
        let stroke = Stroke {
            width,
            ..Stroke::default()
        };
        let edge = outline(path, &stroke, Transform::identity())?;
        self.placed(edge, Transform::identity()).map(Region::new)
    }

    fn fill(
        &mut self,
        (path, rule): (Path, FillRule),
        paint: Option<(&usvg::Paint, f32)>,
        context: Context,
    ) -> Option<Item> {
        let path = self.placed(path, context.transform)?;
        let region = Region { path, rule };
        Some(match paint {
            Some((paint, opacity)) if context.style == Style::Picture => Item::Fill(Fill {
                region,
                paint: self.paint(paint, context)?,
                opacity,
            }),
            Some((usvg::Paint::Color(own), _)) => region.filled(color(*own, context)),
            _ => region.filled(context.ink.unwrap_or(WHITE)),
        })
    }

    fn paint(&mut self, paint: &usvg::Paint, context: Context) -> Option<Paint> {
        let mut gradient = |base: &usvg::BaseGradient, from, to, radii| {
            let stops = base.stops().iter().map(|stop| Stop {
                offset: stop.offset().get(),
                color: color(stop.color(), context),
                opacity: stop.opacity().get(),
            });
            self.points += 4 * stops.len();
            let gradient = Gradient {
                from,
                to,
                radii,
                transform: context.within(base.transform()).transform,
                spread: base.spread_method(),
                stops: stops.collect(),
            };
            (!gradient.stops.is_empty()).then(|| Paint::Gradient(gradient.into()))
        };
        match paint {
            usvg::Paint::Color(own) => Some(Paint::Color(color(*own, context))),
            usvg::Paint::LinearGradient(own) => {
                gradient(own, (own.x1(), own.y1()), (own.x2(), own.y2()), None)
            }
            usvg::Paint::RadialGradient(own) => {
                let radii = Some((own.fr().get(), own.r().get()));
                gradient(own, (own.fx(), own.fy()), (own.cx(), own.cy()), radii)
            }
            usvg::Paint::Pattern(own) => self.pattern(own, context),
        }
    }

    /// Its tile is scaled to millimetres too, which the precision of the files is chosen for.
    fn pattern(&mut self, pattern: &usvg::Pattern, context: Context) -> Option<Paint> {
        let (rect, placed) = (
            pattern.rect(),
            context.within(pattern.transform()).transform,
        );
        let scale = scale_of(placed);
        let to_tile = Transform::from_scale(scale.0, scale.1);
        let (min, max) = (
            (0.0, 0.0),
            (rect.width() * scale.0, rect.height() * scale.1),
        );
        let tile = Context {
            transform: to_tile,
            frame: Rect { min, max },
            ..context
        };
        let pattern = Pattern {
            size: max,
            transform: (placed.pre_translate(rect.x(), rect.y())).pre_concat(to_tile.invert()?),
            items: self.group(pattern.root(), tile),
        };
        Some(Paint::Pattern(pattern.into()))
    }
}

fn color(own: usvg::Color, context: Context) -> Color {
    context.ink.unwrap_or(Color([own.red, own.green, own.blue]))
}

/// The edge of a stroke, before `transform`.
fn outline(path: &Path, stroke: &Stroke, transform: Transform) -> Option<Path> {
    let scale = scale_of(transform);
    let steps = scale.0.max(scale.1) * STROKE_STEPS_PER_MM;
    match &stroke.dash {
        Some(dash) => path.dash(dash, steps)?.stroke(stroke, steps),
        None => path.stroke(stroke, steps),
    }
}
