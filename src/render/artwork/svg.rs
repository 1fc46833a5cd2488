//! Reads an untrusted SVG file. It can name no other file, and it is measured, first as XML
//! and then as a drawing, before any costly work.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{ImageHrefResolver, ImageKind, Options, Tree, roxmltree};

use super::bitmap::{self, Bitmap};
use super::limits::MAX_ELEMENTS;
use super::svg_error::{Cause, SvgError};
use super::{Artwork, Cost, copies, cost, markup};
use crate::files;
use crate::render::outlines;
use crate::text::excerpt;

/// Filters and patterns need memory that grows with the zoom, so a drawing that has them is made
/// into a bitmap with about this many pixels.
const BITMAP_PIXELS: f32 = 3_000_000.0;
/// So is one that holds more than this many pictures' worth of layers at once.
const MAX_LAYERS: f32 = 12.0;
/// The bitmap is made smaller if its layers would have more pixels than this.
const MAX_LAYER_PIXELS: f32 = 40_000_000.0;

fn options() -> Options {
    Options {
        font_family: "Inter".to_owned(),
        ..Options::default()
    }
}

/// SVG that we wrote.
pub fn parse_trusted(text: &str) -> Option<Tree> {
    let document = roxmltree::Document::parse(text).ok()?;
    outlines::convert_svg(&document, &options(), ImageHrefResolver::default()).ok()
}

/// What becomes of the elements that a file hides.
#[derive(Clone, Copy, PartialEq)]
pub enum Hidden {
    LeftOut,
    Shown,
}

/// Adds to `work` the share of each limit that the file uses, even if it is then refused.
pub fn decode(bytes: &[u8], work: &mut f32) -> Result<Artwork, SvgError> {
    let text = text_of(bytes)?;
    let (tree, cost) = convert(&parse(&text, work)?, Hidden::LeftOut)?;
    if is_scalable(&tree, cost) {
        let tree = Arc::new(tree);
        return Ok(Artwork::Vector { tree, cost });
    }
    *work += cost.overdraw / cost::MAX_OVERDRAW;
    let size = (tree.size().width(), tree.size().height());
    let draw =
        |transform, pixmap: &mut Pixmap| resvg::render(&tree, transform, &mut pixmap.as_mut());
    let bitmap = rasterise(size, bitmap_pixels(cost), draw).ok_or(Cause::Proportions)?;
    let tree = Arc::new(tree);
    let original = Artwork::Vector { tree, cost };
    Ok(Artwork::Bitmap(bitmap.into(), Some(original.into())))
}

/// Whether it can be drawn afresh at any zoom, and need not be made a bitmap.
pub fn is_scalable(tree: &Tree, cost: Cost) -> bool {
    tree.filters().is_empty() && tree.patterns().is_empty() && cost.layers <= MAX_LAYERS
}

pub fn bitmap_pixels(cost: Cost) -> f32 {
    BITMAP_PIXELS.min(MAX_LAYER_PIXELS / cost.layers)
}

pub fn text_of(bytes: &[u8]) -> Result<String, SvgError> {
    let whole = files::decode(bytes);
    let text = whole.trim_start();
    if !text.starts_with('<') {
        return Err(Cause::NotSvg.into());
    }
    // Blank lines may come first, but not before a declaration.
    Ok(if text.starts_with("<?") {
        text.to_owned()
    } else {
        whole
    })
}

/// The file as XML that is safe to convert.
pub fn parse<'a>(text: &'a str, work: &mut f32) -> Result<roxmltree::Document<'a>, SvgError> {
    markup::check(text)?;
    let xml_options = roxmltree::ParsingOptions {
        allow_dtd: true,
        nodes_limit: 4 * MAX_ELEMENTS as u32,
        ..Default::default()
    };
    let document = match roxmltree::Document::parse_with_options(text, xml_options) {
        Err(roxmltree::Error::NodesLimitReached) => Err(Cause::TooManyElements),
        parsed => parsed.map_err(unreadable),
    }?;
    *work += copies::check(&document).inspect_err(|_| *work += 1.0)?;
    Ok(document)
}

fn unreadable(why: impl ToString) -> Cause {
    Cause::Unreadable(excerpt(&why.to_string()))
}

pub fn convert(document: &roxmltree::Document, hidden: Hidden) -> Result<(Tree, Cost), SvgError> {
    const SHOW_ALL: &str = "* { display: inline !important; visibility: visible !important }";
    let options = Options {
        style_sheet: (hidden == Hidden::Shown).then(|| SHOW_ALL.to_owned()),
        ..options()
    };
    let (linked, pixels) = (AtomicBool::new(false), AtomicUsize::new(0));
    let images = ImageHrefResolver {
        resolve_data: Box::new(|_, data, _, _| embedded(data, &pixels)),
        resolve_string: Box::new(|_, _, _| {
            linked.store(true, Relaxed);
            None
        }),
    };
    let tree = outlines::convert_svg(document, &options, images).map_err(unreadable)?;
    // A hidden photograph that was traced is often a link.
    if linked.load(Relaxed) && hidden == Hidden::LeftOut {
        return Err(Cause::Link.into());
    }
    if pixels.load(Relaxed) > bitmap::MAX_PIXELS {
        return Err(Cause::Pictures.into());
    }
    let cost = cost::measure(&tree)?;
    Ok((tree, cost))
}

/// A picture inside the file. Its size is added to `pixels`; one of another kind is too large.
fn embedded(data: Arc<Vec<u8>>, pixels: &AtomicUsize) -> Option<ImageKind> {
    let size = imagesize::blob_size(&data).map(|size| size.width.saturating_mul(size.height));
    let (kind, size) = match (imagesize::image_type(&data), size) {
        (Ok(imagesize::ImageType::Png), Ok(size)) => (Some(ImageKind::PNG(data)), size),
        (Ok(imagesize::ImageType::Jpeg), Ok(size)) => (Some(ImageKind::JPEG(data)), size),
        _ => (None, usize::MAX),
    };
    pixels.store(pixels.load(Relaxed).saturating_add(size), Relaxed);
    kind
}

pub fn rasterise(
    (width, height): (f32, f32),
    pixels: f32,
    draw: impl FnOnce(Transform, &mut Pixmap),
) -> Option<Bitmap> {
    let scale = (pixels / (width * height)).sqrt();
    let size = (width * scale, height * scale);
    // Sizes at the ends of what a float holds give a scale of 0 or infinity.
    (size.0 * size.1 <= 2.0 * pixels).then_some(())?;
    let mut pixmap = Pixmap::new(size.0 as u32, size.1 as u32)?;
    let stretch = Transform::from_scale(
        pixmap.width() as f32 / width,
        pixmap.height() as f32 / height,
    );
    draw(stretch, &mut pixmap);
    Some(Bitmap::new(pixmap))
}
