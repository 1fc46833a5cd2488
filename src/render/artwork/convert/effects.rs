//! What a group does to its contents: filters, clips, masks, opacity and blending.

use std::sync::Arc;

use resvg::usvg::{self, BlendMode, ColorInterpolation, MaskType, Node, SpreadMethod, roxmltree};

use super::{Context, Converter, Loss, Style, Target, WHITE, box_region};
use crate::render::vector::{Filter, Group, Item, path_bounds};

impl Converter {
    /// Whether it has something that the file cannot hold as vectors.
    pub(super) fn needs_pixels(&self, node: &Node, context: Context) -> bool {
        let is_linear = |space| space == ColorInterpolation::LinearRGB;
        let is_unusual = |gradient: &usvg::BaseGradient| {
            is_linear(gradient.color_interpolation())
                || self.target == Target::Pdf && gradient.spread_method() != SpreadMethod::Pad
        };
        match node {
            Node::Group(group) => {
                let is_lost = |filter| context.ink.is_some() || self.markup(filter).is_none();
                let mut masks = std::iter::successors(group.mask(), |mask| mask.mask());
                group.filters().iter().any(is_lost)
                    || masks.any(|mask| is_linear(mask.color_interpolation()))
            }
            Node::Path(path) => {
                let fill = path.fill().map(usvg::Fill::paint);
                let mut paints = fill
                    .into_iter()
                    .chain(path.stroke().map(usvg::Stroke::paint));
                paints.any(|paint| match paint {
                    usvg::Paint::LinearGradient(gradient) => is_unusual(gradient),
                    usvg::Paint::RadialGradient(gradient) => is_unusual(gradient),
                    _ => false,
                })
            }
            Node::Image(_) | Node::Text(_) => false,
        }
    }

    /// usvg writes only whole files, so each filter is taken out of one.
    pub(super) fn read_filters(&mut self, tree: &usvg::Tree) {
        let is_read = |filter| self.filters.contains_key(&Arc::as_ptr(filter));
        if self.target != Target::Svg || tree.filters().iter().all(is_read) {
            return;
        }
        let text = tree.to_string(&usvg::WriteOptions::default());
        let document = roxmltree::Document::parse(&text).ok();
        let nodes = document.iter().flat_map(|document| document.descendants());
        let mut elements = nodes.filter(|node| node.has_tag_name("filter"));
        for filter in tree.filters() {
            let markup = elements.next().and_then(|element| {
                let id = element.attribute_node("id")?;
                Some(text[id.range().end..element.range().end].to_owned())
            });
            self.filters.insert(Arc::as_ptr(filter), markup);
        }
    }

    fn markup(&self, filter: &Arc<usvg::filter::Filter>) -> Option<&String> {
        self.filters.get(&Arc::as_ptr(filter))?.as_ref()
    }

    pub(super) fn filtered(
        &mut self,
        mut items: Vec<Item>,
        group: &usvg::Group,
        context: Context,
    ) -> Vec<Item> {
        for filter in group.filters() {
            self.lose(Loss::Filter);
            let markup = self.markup(filter).cloned();
            self.points += markup.as_ref().map_or(0, |markup| markup.len() / 16);
            let filter = |markup| {
                let area = group.filters_bounding_box()?.to_rect();
                Some(Filter {
                    markup,
                    transform: context.transform,
                    reach: path_bounds(&box_region(Some(area), context.transform)?.path),
                })
            };
            let group = Group {
                items,
                filter: markup.and_then(filter),
                ..Group::default()
            };
            items = vec![group.into()];
        }
        items
    }

    /// `items` within the clips and masks of their group.
    pub(super) fn clipped(
        &mut self,
        mut items: Vec<Item>,
        group: &usvg::Group,
        context: Context,
    ) -> Vec<Item> {
        for clip in std::iter::successors(group.clip_path(), |clip| clip.clip_path()) {
            let white = Context {
                style: Style::Flat,
                ink: Some(WHITE),
                ..context.within(clip.transform())
            };
            let cover = self.silhouette(clip.root(), &[], white);
            items = match &cover[..] {
                [] => Vec::new(),
                [Item::Fill(only)] => only.region.clone().clip(items),
                _ => masked(items, cover),
            };
        }
        for mask in std::iter::successors(group.mask(), |mask| mask.mask()) {
            // Many programs know only masks that go by lightness.
            let ink = (mask.kind() == MaskType::Alpha).then_some(WHITE);
            let cover = self.group(mask.root(), Context { ink, ..context });
            let cover = match box_region(Some(mask.rect().to_rect()), context.transform) {
                Some(area) if context.style == Style::Picture => area.clip(cover),
                _ => cover,
            };
            items = masked(items, cover);
        }
        items
    }

    pub(super) fn blended(
        &mut self,
        items: Vec<Item>,
        mut blend: BlendMode,
        opacity: Option<f32>,
    ) -> Vec<Item> {
        let opacity = opacity.filter(|&opacity| opacity < 1.0);
        if blend == BlendMode::Normal && opacity.is_none() {
            return items;
        }
        if blend == BlendMode::PlusLighter && self.target == Target::Pdf {
            self.lose(Loss::BlendMode);
            blend = BlendMode::Screen;
        }
        self.blends += usize::from(blend != BlendMode::Normal);
        let group = Group {
            items,
            opacity,
            blend,
            ..Group::default()
        };
        vec![group.into()]
    }
}

fn masked(items: Vec<Item>, cover: Vec<Item>) -> Vec<Item> {
    if items.is_empty() || cover.is_empty() {
        return Vec::new();
    }
    let group = Group {
        items,
        mask: Some(cover),
        ..Group::default()
    };
    vec![group.into()]
}
