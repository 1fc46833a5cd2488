//! The overlay as a PDF file of one page. Each layer is an optional content group.

mod content;
mod objects;

use pdf_writer::{Name, Rect, TextStr};

use crate::outputs::PDF_PRODUCER;
use crate::render::overlay::{LayerKind, Overlay};
use crate::render::vector::Transform;
use crate::text::printable;
use content::Stream;
use objects::File;

const POINTS_PER_MM: f32 = 72.0 / 25.4;

pub fn file(overlay: &Overlay) -> Vec<u8> {
    let mut file = File::new();
    let [info, catalog, pages, page, contents] = [(); 5].map(|()| file.reserve());
    // This comes first, since an earlier export is told by the start of its file.
    (file.pdf.document_info(info))
        .producer(TextStr(PDF_PRODUCER))
        .title(TextStr(&printable(&overlay.title)));

    let (width, height) = (
        overlay.size.0 * POINTS_PER_MM,
        overlay.size.1 * POINTS_PER_MM,
    );
    let to_page = Transform::from_row(POINTS_PER_MM, 0.0, 0.0, -POINTS_PER_MM, 0.0, height);
    let mut stream = Stream::new(to_page);
    let groups = overlay.layers.each_ref().map(|(kind, items)| {
        let group = file.reserve();
        (file.pdf.indirect(group).dict())
            .pair(Name(b"Type"), Name(b"OCG"))
            .pair(Name(b"Name"), TextStr(kind.name()));
        let spot = (kind.color()).map(|color| (color, file.spot_color(spot_name(*kind), color)));
        stream.layer(&mut file, group, spot, items);
        group
    });
    let (bytes, resources) = stream.finish();
    (file.pdf.stream(contents, &bytes)).filter(pdf_writer::Filter::FlateDecode);

    let area = Rect::new(0.0, 0.0, width, height);
    let mut own = file.pdf.page(page);
    own.parent(pages).contents(contents);
    own.media_box(area).trim_box(area);
    own.group().transparency().color_space().device_rgb();
    resources.write(&mut own);
    drop(own);
    file.pdf.pages(pages).kids([page]).count(1);

    let mut own = file.pdf.catalog(catalog);
    own.pages(pages);
    (own.insert(Name(b"ViewerPreferences")).dict()).pair(Name(b"PrintScaling"), Name(b"None"));
    let mut layers = own.insert(Name(b"OCProperties")).dict();
    layers.insert(Name(b"OCGs")).array().items(groups);
    let mut view = layers.insert(Name(b"D")).dict();
    view.pair(Name(b"Name"), TextStr("Overlay"));
    view.insert(Name(b"Order")).array().items(groups);
    view.insert(Name(b"ON")).array().items(groups);
    drop(view);
    drop(layers);
    drop(own);
    file.pdf.finish()
}

/// The software of many cutters takes a spot colour called CutContour for the path to cut.
fn spot_name(kind: LayerKind) -> &'static str {
    match kind {
        LayerKind::Cut => "CutContour",
        other => other.name(),
    }
}
