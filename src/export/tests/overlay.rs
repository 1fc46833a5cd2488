//! The expected places are worked out from the panels' text and the artwork's.

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{self, Node};

use super::*;

struct Drawing {
    text: String,
    tree: usvg::Tree,
}

impl Drawing {
    fn of(panel: &Panel) -> Self {
        let text = Format::Svg.text(panel, None);
        let tree = usvg::Tree::from_str(&text, &Default::default(), &Default::default()).unwrap();
        Self { text, tree }
    }

    fn node(&self, id: &str) -> &Node {
        let node = self.tree.node_by_id(id);
        node.unwrap_or_else(|| panic!("no {id}"))
    }

    /// Its left, top, right and bottom, in millimetres.
    #[track_caller]
    fn assert_box(&self, id: &str, wanted: [f32; 4]) {
        let own = self.node(id).bounding_box().unwrap();
        let sides = [own.left(), own.top(), own.right(), own.bottom()];
        let is_near = sides.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 0.03);
        assert!(is_near, "{id} is at {sides:?}");
    }

    fn print_color(&self, (x, y): (f32, f32)) -> [u8; 4] {
        let (print, mut pixel) = (self.node("print"), Pixmap::new(1, 1).unwrap());
        let corner = print.abs_layer_bounding_box().unwrap();
        let to_pixel =
            Transform::from_scale(20.0, 20.0).pre_translate(corner.x() - x, corner.y() - y);
        resvg::render_node(print, to_pixel, &mut pixel.as_mut());
        pixel.data().try_into().unwrap()
    }
}

fn artwork() -> Panel {
    Panel::open(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/data/overlay/art.ron"
    ))
    .unwrap()
}

#[test]
fn each_part_is_on_its_layers_where_the_panel_puts_it() {
    let drawing = Drawing::of(&panel(
        "aip1648",
        r#"Key(id: "push", at: (20, 10), size: (18, 6), rotation: 90),
        Key(id: "foil", at: (50, 10), size: (10, 8), style: Membrane),
        Key(id: "tact", at: (70, 10), size: (10, 10), style: Tactile),
        Knob(id: "dial", at: (20, 40), size: (20, 20)),
        Selector(id: "mode", at: (50, 40), size: (16, 16), labels: ["A", "B"]),
        Switch(id: "lid", at: (80, 40), size: (12, 6)),
        Slider(id: "level", at: (90, 70), size: (6, 30), pins: ["KEY1", "KEY2", "KEY3"]),
        Touch(id: "pad", at: (70, 70), size: (8, 8)),
        Window(at: (30, 70), size: (40, 20)),
        Led(id: "on", at: (15, 65), size: (2, 2)),
        Matrix(id: "dots", at: (60, 90), pitch: 4, stroke: 2, rows: ["", ""], columns: ["", "", ""])"#,
    ));
    for (id, sides) in [
        ("cut-panel.face", [0.0, 0.0, 99.0, 99.0]),
        ("cut-push", [17.0, 1.0, 23.0, 19.0]),
        ("keys-push", [17.0, 1.0, 23.0, 19.0]),
        ("keys-foil", [45.0, 6.0, 55.0, 14.0]),
        ("keys-tact", [65.0, 5.0, 75.0, 15.0]),
        ("cut-dial", [10.0, 30.0, 30.0, 50.0]),
        ("cut-mode", [42.0, 32.0, 58.0, 48.0]),
        ("cut-lid", [74.0, 37.0, 86.0, 43.0]),
        ("keys-level.1", [87.0, 75.0, 93.0, 85.0]),
        ("keys-pad", [66.0, 66.0, 74.0, 74.0]),
        ("windows-window.1", [10.0, 60.0, 50.0, 80.0]),
        ("windows-on", [14.0, 64.0, 16.0, 66.0]),
        ("windows-dots", [54.0, 86.0, 66.0, 94.0]),
        ("windows-dots.3.1", [63.0, 87.0, 65.0, 89.0]),
    ] {
        drawing.assert_box(id, sides);
    }
    for id in [
        "cut-foil",
        "cut-pad",
        "print-on",
        "print-dots",
        "print-dial",
        "print-lid",
    ] {
        assert!(drawing.tree.node_by_id(id).is_none(), "{id}");
    }
}

#[test]
fn print_has_the_colours_that_the_panel_names() {
    let drawing = Drawing::of(&panel(
        "tm1637",
        r##"Plate(at: (30, 30), size: (40, 40), color: "#336699", relief: Raised, material: BrushedSteel),
        Key(id: "k", at: (30, 30), size: (20, 20), color: "#fe0180", ink: "#01fe02", icon: "plus")"##,
    ));
    assert_eq!(drawing.print_color((10.3, 30.0)), [0x33, 0x66, 0x99, 255]);
    assert_eq!(drawing.print_color((30.0, 21.0)), [0xFE, 0x01, 0x80, 255]);
    assert_eq!(drawing.print_color((30.0, 30.0)), [0x01, 0xFE, 0x02, 255]);
    assert_eq!(drawing.print_color((0.2, 0.2))[3], 0);
}

#[test]
fn parts_have_the_shapes_of_their_layers() {
    let drawing = Drawing::of(&artwork());
    drawing.assert_box("keys-start", [4.0, 42.0, 30.0, 54.0]);
    drawing.assert_box("windows-window.1", [80.0, 40.0, 115.0, 56.0]);
    drawing.assert_box("cut-stop", [35.0, 42.0, 55.5, 54.0]);
    // A disc and a box that overlap make one hole.
    let hole = drawing.text.split("id=\"cut-stop\"").nth(1).unwrap();
    assert_eq!(hole.split("</g>").next().unwrap().matches('M').count(), 1);
    // The LED has left the print.
    assert_eq!(drawing.print_color((64.5, 48.0)), [0xF2, 0xEF, 0xE6, 255]);
    assert!(drawing.node("windows-lamp").bounding_box().is_some());
}

#[test]
fn artwork_stays_vectors_unless_a_warning_says_otherwise() {
    let [svg, pdf] = [Format::Svg, Format::Pdf]
        .map(|format| format.export(&artwork(), None, Plays::Own).unwrap());
    assert!(matches!(&svg.warnings[..], [only] if only.contains("with a filter")));
    let text = String::from_utf8(svg.bytes).unwrap();
    assert_eq!(text.matches("<image").count(), 2);
    assert!(text.contains("<feGaussianBlur") && !text.contains("<text"));
    assert!(matches!(&pdf.warnings[..], [only] if only.contains("only as pixels")));
    assert!(
        pdf.bytes
            == Format::Pdf
                .export(&artwork(), None, Plays::Own)
                .unwrap()
                .bytes
    );
}

#[test]
fn a_mask_that_goes_by_opacity_hides_nothing_for_being_dark() {
    let folder = tempfile::tempdir().unwrap();
    let face = r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 10 10">
        <mask id="m" style="mask-type:alpha"><rect width="5" height="10"/></mask>
        <rect width="10" height="10" fill="#ff8000" mask="url(#m)"/>
        <text y="2" font-size="1" font-family="No Such Font">a</text></svg>"##;
    let panel = r##"Panel(format: 1, name: "", size: (50, 50), face: Image("a.svg"), color: "#0000ff",
        chips: [Chip(id: "u1", model: "tm1637")], parts: [])"##;
    std::fs::write(folder.path().join("a.svg"), face).unwrap();
    std::fs::write(folder.path().join("a.ron"), panel).unwrap();
    let panel = Panel::open(folder.path().join("a.ron")).unwrap();
    let drawing = Drawing::of(&panel);
    assert_eq!(drawing.print_color((20.0, 25.0)), [255, 128, 0, 255]);
    assert_eq!(drawing.print_color((30.0, 25.0)), [0, 0, 255, 255]);
    let warnings = Format::Pdf
        .export(&panel, None, Plays::Own)
        .unwrap()
        .warnings;
    assert!(matches!(&warnings[..], [only] if only.contains("`No Such Font`, which is not")));
}

#[test]
fn what_cannot_be_printed_is_said() {
    let export = |parts| Format::Pdf.export(&panel("tm1637", parts), None, Plays::Own);
    let parts = r#"Knob(id: "far", at: (95, 50)), Sensor(id: "probe", at: (30, 30))"#;
    assert_eq!(
        export(parts).unwrap().warnings,
        [
            "Knob `far` reaches past the panel's edge.",
            "Sensor `probe` is left out, since a real one is out of sight."
        ]
    );
    let error = export(r#"Label(at: (9, 9), icon: "powr")"#).err().unwrap();
    assert!(error.to_string().contains("no built-in icon `powr`"));
}

#[test]
fn ids_stay_text() {
    let ids = ["a\"><b&", "a'><b&", "print", "开始", "停止"];
    let keys = ids.map(|id| format!("Key(id: {id:?}, at: (50, 50))"));
    let text = Format::Svg.text(&panel("tm1637", &keys.join(",")), None);
    let document = roxmltree::Document::parse(&text).unwrap();
    let layers = Vec::from_iter(
        document
            .root_element()
            .children()
            .filter(|node| node.has_tag_name("g")),
    );
    let names = layers.iter().map(|layer| layer.attribute("id").unwrap());
    assert!(names.eq(["print", "windows", "keys", "cut"]));
    let keys = layers[2]
        .children()
        .filter_map(|node| node.attribute("data-name"));
    assert!(keys.eq(ids));
    let all = Vec::from_iter(
        document
            .descendants()
            .filter_map(|node| node.attribute("id")),
    );
    assert_eq!(std::collections::BTreeSet::from_iter(&all).len(), all.len());
}
