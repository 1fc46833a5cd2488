use std::fs;
use std::io::Read;

use flate2::read::GzDecoder;

use super::*;
use crate::panel::builtin;
use crate::source::script::Author;

const TIMER: &str = include_str!("../../../tests/data/timer.ron");

/// One of a page's data blocks.
fn block(html: &str, id: &str) -> Vec<u8> {
    let start = format!(r#"<script id="{id}" type="application/gzip">"#);
    let text = html
        .split_once(&start)
        .unwrap()
        .1
        .split('<')
        .next()
        .unwrap();
    let (packed, mut bytes) = (BASE64_STANDARD.decode(text).unwrap(), Vec::new());
    GzDecoder::new(&packed[..]).read_to_end(&mut bytes).unwrap();
    bytes
}

fn bundle(page: &Page) -> Bundle {
    serde_json::from_slice(&block(&page.html, "bundle")).unwrap()
}

/// The kitchen timer with more fields, in a folder that has these files.
fn timer(fields: &str, files: &[(&str, &[u8])]) -> (Result<Page, PageError>, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("timer.ron");
    fs::write(&path, TIMER.replace("chips:", &format!("{fields}, chips:"))).unwrap();
    for (name, bytes) in files {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    let name = folder.path().file_name().unwrap().to_string_lossy().into();
    (page(&Panel::open(path).unwrap(), Plays::Own), name)
}

#[test]
fn every_built_in_panel_is_small_and_has_its_script() {
    for name in builtin::names() {
        let page = page(&Panel::named(name).unwrap(), Plays::Own).unwrap();
        assert!(page.html.len() < 5_000_000, "{name}");
        assert!(matches!(
            bundle(&page).program,
            Some(Program::Script { .. })
        ));
    }
}

#[test]
fn the_player_is_webassembly_with_no_path_of_the_machine_that_built_it() {
    let page = page(&Panel::named("tm1637").unwrap(), Plays::Own).unwrap();
    assert!(page.warnings == [NOTHING_TO_PLAY] && page.html.contains(NOTHING_TO_PLAY));
    let player = block(&page.html, "player");
    assert!(player.starts_with(b"\0asm"));
    for path in ["/home/", "/root/", "/tmp/", "/Users/", "registry/src"] {
        assert_eq!(
            memchr::memmem::find(&player, path.as_bytes()),
            None,
            "{path}"
        );
    }
}

#[test]
fn a_script_that_would_fail_in_the_page_gets_a_warning_with_its_line() {
    let warnings = |text: &str| {
        let script = Script::new("a.rhai", text, Author::User);
        let page = page(&Panel::parse(TIMER).unwrap(), Plays::Script(script));
        page.unwrap().warnings.join("\n")
    };
    assert_eq!(warnings(r#"loop { show("time", 1); wait(10); }"#), "");
    let failure = warnings("wait(500);\nshow(\"tmie\", 1);");
    assert!(failure.contains("will not play: a.rhai:2"), "{failure}");
    let typo = warnings(r#"loop { if next_event().id == "strat" { beep(5); } }"#);
    assert!(
        typo.contains("a.rhai:1") && typo.contains("start"),
        "{typo}"
    );
}

#[test]
fn users_text_adds_no_markup() {
    let with_text = |text: &str| {
        let quoted = format!("{text:?}");
        let panel = TIMER.replace("\"Kitchen timer\"", &format!("{quoted}, help: {quoted}"));
        let panel = Panel::parse(&panel.replace("\"Min\"", &quoted)).unwrap();
        let script = Script::new("a.rhai", &format!("print({quoted});"), Author::User);
        page(&panel, Plays::Script(script)).unwrap().html
    };
    let (plain, odd) = (with_text("a"), with_text("</script><!--\"{{script}}"));
    for markup in ["<", ">", "\"", "class Player"] {
        assert_eq!(plain.matches(markup).count(), odd.matches(markup).count());
    }
    assert_eq!(plain.matches("</script").count(), 3);
}

#[test]
fn no_folder_of_the_designer_gets_into_the_page() {
    let svg = br#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:i="i" viewBox="0 0 9 9"
        i:export-filename="/secret/a.png"><!-- /secret --><metadata>/secret</metadata>
        <image href="file:///secret/b.png" style="display:none"/><g><text y="5">Hot</text></g></svg>"#;
    let files = [("a.svg", &svg[..]), ("a.rhai", b"wait(1);")];
    let (page, folder) = timer(r#"face: Image("a.svg"), script: "a.rhai""#, &files);
    let page = page.unwrap();
    let json = String::from_utf8(block(&page.html, "bundle")).unwrap();
    assert!(!json.contains(&folder) && !page.html.contains(&folder));
    let packed = BASE64_STANDARD
        .decode(&bundle(&page).files["a.svg"])
        .unwrap();
    let packed = String::from_utf8(packed).unwrap();
    assert!(packed.contains("Hot") && !packed.contains("secret"));
    // Its text is there as outlines too.
    assert!(json.contains("<path"));
}

#[test]
fn artwork_in_a_font_that_is_not_installed_gets_a_warning() {
    let warnings = |content: &str| {
        let svg =
            format!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9">{content}</svg>"#);
        let files = [("a.svg", svg.as_bytes()), ("a.rhai", b"wait(1);")];
        let (page, _) = timer(r#"face: Image("a.svg"), script: "a.rhai""#, &files);
        page.unwrap().warnings
    };
    let brand = r#"<text y="5" font-family="No Such Sans">Hot</text>"#;
    for content in [
        format!(r#"{brand}<g opacity="0.5">{brand}</g>"#),
        format!(r#"<g filter="blur(0.1)">{brand}</g>"#),
    ] {
        let found = warnings(&content);
        assert_eq!(found.len(), 1, "{found:?}");
        assert!(found[0].starts_with("a.svg has text in `No Such Sans`"));
    }
    let hidden =
        format!(r#"<g display="none">{brand}</g><text y="5" font-family="Inter">Hot</text>"#);
    assert_eq!(warnings(&hidden), [""; 0]);
}

#[test]
fn a_missing_or_broken_file_is_refused_by_name() {
    for (fields, contents, expected) in [
        (r#"script: "b.rhai""#, "", "b.rhai"),
        (r#"script: "a""#, "\nlet = 1;", "a:2: syntax error"),
        (r#"host: Host(firmware: "b.elf")"#, "", "b.elf"),
        (r#"host: Host(firmware: "a")"#, ":02", "line 1"),
        (r#"face: Image("b.svg")"#, "", "b.svg"),
        (r#"font: "b.ttf""#, "", "b.ttf"),
    ] {
        let (page, _) = timer(fields, &[("a", contents.as_bytes())]);
        let error = page.err().unwrap().to_string();
        assert!(error.contains(expected), "{error}");
    }
}
