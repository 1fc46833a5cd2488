//! Draws one node of a drawing alone, within the clips and masks of the groups around it.

use resvg::tiny_skia::{self, FillRule, MaskType, PathSegment, Pixmap, PixmapPaint, Transform};
use resvg::usvg::{self, Group, Node, Paint, Path};

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// As the file paints it.
    Picture,
    /// All that is painted, opaque and with no effects.
    Painted,
    /// The same, and whatever a closed stroke goes around.
    Solid,
    /// Every shape, painted or not.
    Unpainted,
    /// In flat colours, as a mask needs.
    Flat,
}

pub fn is_painted(path: &Path) -> bool {
    path.is_visible() && (has_fill(path) || has_stroke(path))
}

fn has_fill(path: &Path) -> bool {
    path.fill().is_some_and(|fill| fill.opacity().get() > 0.0)
}

fn has_stroke(path: &Path) -> bool {
    path.stroke()
        .is_some_and(|stroke| stroke.opacity().get() > 0.0)
}

pub fn is_filled(path: &Path, style: Style) -> bool {
    let is_closed = || (path.data().segments()).any(|step| step == PathSegment::Close);
    has_fill(path) || style == Style::Unpainted || style == Style::Solid && is_closed()
}

pub fn fill_rule(path: &Path) -> FillRule {
    match path.fill().map(usvg::Fill::rule) {
        Some(usvg::FillRule::EvenOdd) => FillRule::EvenOdd,
        _ => FillRule::Winding,
    }
}

/// `route` has the index of a child at each level, down to the node.
pub fn draw(group: &Group, route: &[usize], style: Style, outer: Transform, pixmap: &mut Pixmap) {
    let transform = outer.pre_concat(group.transform());
    let content = |transform: Transform, pixmap: &mut Pixmap| match route {
        [] => (group.children().iter()).for_each(|child| node(child, style, transform, pixmap)),
        [index, rest @ ..] => match &group.children()[*index] {
            Node::Group(inner) if !rest.is_empty() => draw(inner, rest, style, transform, pixmap),
            child => node(child, style, transform, pixmap),
        },
    };
    if group.clip_path().is_none() && group.mask().is_none() {
        content(transform, pixmap);
    } else {
        clipped(group, transform, pixmap, content);
    }
}

fn clipped(
    group: &Group,
    transform: Transform,
    pixmap: &mut Pixmap,
    content: impl FnOnce(Transform, &mut Pixmap),
) -> Option<()> {
    let bounds = group.layer_bounding_box()?.transform(transform)?;
    let left = (bounds.left() - 1.0).floor().max(0.0);
    let top = (bounds.top() - 1.0).floor().max(0.0);
    let width = (bounds.right() + 2.0).min(pixmap.width() as f32) - left;
    let height = (bounds.bottom() + 2.0).min(pixmap.height() as f32) - top;
    let blank = || Pixmap::new(width as u32, height as u32);
    let (mut layer, transform) = (blank()?, transform.post_translate(-left, -top));
    content(transform, &mut layer);

    let clips = std::iter::successors(group.clip_path(), |clip| clip.clip_path());
    let clips = clips.map(|clip| (clip.root(), clip.transform(), MaskType::Alpha));
    let masks = std::iter::successors(group.mask(), |mask| mask.mask()).map(|mask| {
        let kind = match mask.kind() {
            usvg::MaskType::Alpha => MaskType::Alpha,
            usvg::MaskType::Luminance => MaskType::Luminance,
        };
        (mask.root(), Transform::identity(), kind)
    });
    for (root, own, kind) in clips.chain(masks) {
        let mut cover = blank()?;
        draw(
            root,
            &[],
            Style::Flat,
            transform.pre_concat(own),
            &mut cover,
        );
        layer.apply_mask(&tiny_skia::Mask::from_pixmap(cover.as_ref(), kind));
    }
    let (paint, plain) = (PixmapPaint::default(), Transform::identity());
    pixmap.draw_pixmap(left as i32, top as i32, layer.as_ref(), &paint, plain, None);
    Some(())
}

fn node(node: &Node, style: Style, transform: Transform, pixmap: &mut Pixmap) {
    match node {
        _ if style == Style::Picture => as_painted(node, transform, pixmap),
        Node::Image(_) => as_painted(node, transform, pixmap),
        Node::Group(group) if group.opacity().get() == 0.0 && style != Style::Unpainted => {}
        Node::Group(group) => draw(group, &[], style, transform, pixmap),
        Node::Text(text) => draw(text.flattened(), &[], style, transform, pixmap),
        Node::Path(own) => path(own, style, transform, pixmap),
    }
}

pub fn as_painted(node: &Node, transform: Transform, pixmap: &mut Pixmap) {
    // resvg would move the node to the corner.
    if let Some(bounds) = node.abs_layer_bounding_box() {
        let transform = transform.pre_translate(bounds.x(), bounds.y());
        resvg::render_node(node, transform, &mut pixmap.as_mut());
    }
}

fn path(path: &Path, style: Style, transform: Transform, pixmap: &mut Pixmap) {
    if style != Style::Unpainted && !is_painted(path) {
        return;
    }
    let flat = |own: Option<&Paint>| {
        let mut paint = tiny_skia::Paint::default();
        match own {
            Some(Paint::Color(own)) => paint.set_color_rgba8(own.red, own.green, own.blue, 255),
            _ => paint.set_color(tiny_skia::Color::WHITE),
        }
        paint
    };
    if is_filled(path, style) {
        let paint = flat(path.fill().map(usvg::Fill::paint));
        pixmap.fill_path(path.data(), &paint, fill_rule(path), transform, None);
    }
    if let Some(stroke) = path.stroke().filter(|_| has_stroke(path)) {
        let paint = flat(Some(stroke.paint()));
        pixmap.stroke_path(path.data(), &paint, &stroke.to_tiny_skia(), transform, None);
    }
}
