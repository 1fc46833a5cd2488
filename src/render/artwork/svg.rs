//! Reads an SVG file from a stranger. It can name no other file, and it is measured, first as XML
//! and then as a drawing, before anything is spent on it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{ImageHrefResolver, ImageKind, Options, Resolvers, Tree, roxmltree};

use super::bitmap::{self, Bitmap};
use super::{Artwork, cost, markup};
use crate::files;
use crate::render::fonts::Fonts;
use crate::words::excerpt;

/// Filters and patterns need memory that grows with the zoom, so a drawing that has them is made
/// into a bitmap with about this many pixels.
const BITMAP_PIXELS: f32 = 3_000_000.0;

fn options() -> Options {
    Options {
        font_family: "Inter".to_owned(),
        ..Options::default()
    }
}

/// SVG that we wrote.
pub fn parse_trusted(text: &str) -> Option<Tree> {
    let resolvers = Resolvers {
        font: &Fonts,
        ..Resolvers::default()
    };
    Tree::from_str(text, &options(), &resolvers).ok()
}

pub fn decode(bytes: &[u8]) -> Result<Artwork, String> {
    let text = files::decode(bytes);
    let text = text.trim_start();
    if !text.starts_with('<') {
        return Err("this is neither an SVG nor a PNG file".to_owned());
    }
    markup::check_text(text)?;
    let xml_options = roxmltree::ParsingOptions {
        allow_dtd: true,
        nodes_limit: 4 * markup::MOST_ELEMENTS as u32,
        ..Default::default()
    };
    let document = roxmltree::Document::parse_with_options(text, xml_options);
    let document = document.map_err(unreadable)?;
    markup::check_document(&document)?;
    let tree = convert(&document)?;
    let overdraw = cost::overdraw(&tree)?;
    if tree.filters().is_empty() && tree.patterns().is_empty() {
        let tree = Arc::new(tree);
        return Ok(Artwork::Vector { tree, overdraw });
    }
    let bitmap = rasterise(&tree).ok_or("its width and height are too far apart")?;
    Ok(Artwork::Bitmap(Arc::new(bitmap)))
}

fn unreadable(why: impl ToString) -> String {
    format!("this SVG cannot be read: {}", excerpt(&why.to_string()))
}

fn convert(document: &roxmltree::Document) -> Result<Tree, String> {
    let (linked, pixels) = (AtomicBool::new(false), AtomicUsize::new(0));
    let resolvers = Resolvers {
        font: &Fonts,
        image_href: ImageHrefResolver {
            resolve_data: Box::new(|_, data, _, _| embedded(data, &pixels)),
            resolve_string: Box::new(|_, _, _| {
                linked.store(true, Relaxed);
                None
            }),
        },
    };
    let tree = Tree::from_xmltree(document, &options(), &resolvers).map_err(unreadable)?;
    if linked.load(Relaxed) {
        return Err("it links to another file, which artwork may not do: embed the picture".into());
    }
    if pixels.load(Relaxed) > bitmap::MOST_PIXELS {
        return Err(format!(
            "the pictures in it must be PNG or JPEG, with at most {} million pixels in all",
            bitmap::MOST_PIXELS / 1_000_000
        ));
    }
    Ok(tree)
}

/// A picture inside the file. Its size is added to `pixels`; one of another kind is too large.
fn embedded(data: Arc<Vec<u8>>, pixels: &AtomicUsize) -> Option<ImageKind> {
    let size = imagesize::blob_size(&data).map(|it| it.width.saturating_mul(it.height));
    let (kind, size) = match (imagesize::image_type(&data), size) {
        (Ok(imagesize::ImageType::Png), Ok(size)) => (Some(ImageKind::PNG(data)), size),
        (Ok(imagesize::ImageType::Jpeg), Ok(size)) => (Some(ImageKind::JPEG(data)), size),
        _ => (None, usize::MAX),
    };
    pixels.store(pixels.load(Relaxed).saturating_add(size), Relaxed);
    kind
}

fn rasterise(tree: &Tree) -> Option<Bitmap> {
    let (width, height) = (tree.size().width(), tree.size().height());
    let scale = (BITMAP_PIXELS / (width * height)).sqrt();
    let mut pixmap = Pixmap::new((width * scale) as u32, (height * scale) as u32)?;
    let stretch = Transform::from_scale(
        pixmap.width() as f32 / width,
        pixmap.height() as f32 / height,
    );
    resvg::render(tree, stretch, &mut pixmap.as_mut());
    Some(Bitmap::new(pixmap))
}
