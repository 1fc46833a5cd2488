//! No output destroys a file, and a run that is ended early still writes its outputs.

use crate::support::{WorkDir, checkout};

const FACE: &str = r#"Panel(format: 1, name: "K", size: (40, 10), face: Image("face.png"), script: "k.rhai",
    chips: [Chip(id: "u1", model: "aip1637")],
    parts: [Led(id: "led", at: (20, 5), pins: ("GRID1", "SEG1"))])"#;

fn project(script: &str) -> WorkDir {
    let dir = WorkDir::new();
    let picture = std::fs::read(checkout("screenshots/led-and-key.png")).unwrap();
    dir.write("k.ron", FACE).write("k.rhai", script);
    dir.write("face.png", &picture).write("photo.png", &picture);
    dir
}

#[test]
fn no_output_replaces_an_input_or_a_file_of_another_kind() {
    let dir = project("wait(1);");
    dir.write("shot.bus", "!screenshot face.png");
    let contents = || ["k.ron", "k.rhai", "face.png", "photo.png"].map(|name| dir.read(name));
    let before = contents();
    for (command, code) in [
        ("run k.ron --screenshot face.png", 2),
        ("run k.ron --screenshot ./face.png", 2),
        ("run k.ron --save k.rhai", 2),
        ("run k.ron --record photo.png", 2),
        ("run k.ron --junit k.ron", 2),
        ("run fan --screenshot k.ron", 2),
        ("run fan --save k.rhai", 2),
        ("run fan --screenshot a.png --record a.png", 2),
        ("run k.ron --compare photo.png --screenshot photo.png", 2),
        ("export k.ron k.rhai --format c", 2),
        ("export fan k.ron --format csv", 2),
        ("run k.ron --scenario shot.bus", 1),
        ("run k.ron --capture shot.bus", 2),
    ] {
        dir.run(&Vec::from_iter(command.split(' ')))
            .fails(code, &["error"]);
        assert!(contents() == before, "{command}");
    }
}

#[test]
fn an_overlay_replaces_no_drawing() {
    let dir = WorkDir::new();
    dir.run(&["export", "tm1637-clock", "face.svg"])
        .fails(0, &[]);
    let panel = r#"Panel(format: 1, name: "", size: (9, 9), face: Image("face.svg"),
        chips: [Chip(id: "u1", model: "tm1637")], parts: [])"#;
    dir.write("k.ron", panel).write("logo.svg", "<svg/>");
    let before = dir.read("face.svg");
    dir.run(&["export", "k.ron", "face.svg"])
        .fails(2, &["reads this file"]);
    dir.run(&["export", "k.ron", "logo.svg"])
        .fails(2, &["not an exported overlay"]);
    assert!(dir.read("face.svg") == before && dir.read("logo.svg") == b"<svg/>");
}

#[test]
fn every_output_replaces_its_own_earlier_file() {
    let dir = project("led(\"led\", true);");
    for command in [
        "run k.ron --width 64 --screenshot a --record b --save c --junit d",
        "run k.ron --save e.vcd",
        "export k.ron f.h",
        "export k.ron g.rs",
        "export k.ron h.csv",
        "export k.ron i.svg",
        "export k.ron j.pdf",
    ] {
        for _ in 0..2 {
            dir.run(&Vec::from_iter(command.split(' '))).fails(0, &[]);
        }
    }
}

#[test]
fn a_panels_script_retakes_its_own_pictures_and_no_others() {
    let run = |dir: &WorkDir| dir.run(&["run", "k.ron", "--width", "64"]);
    for name in ["photo.png", "face.png", "mine.png"] {
        let dir = project("wait(1);");
        dir.run(&["run", "k.ron", "--width", "64", "--screenshot", "mine.png"]);
        dir.write("k.rhai", format!("screenshot(\"{name}\");"));
        let before = dir.read(name);
        run(&dir).fails(1, &["k.rhai:1", name]);
        assert!(dir.read(name) == before);
    }
    let dir = project("screenshot(\"own.png\");");
    run(&dir).fails(0, &[]);
    let dark = dir.read("own.png");
    dir.write("k.rhai", "led(\"led\", true); screenshot(\"own.png\");");
    run(&dir).fails(0, &[]);
    assert!(dir.read("own.png") != dark);

    // As release 0.1 wrote it, with no note of who took it.
    let start = dark.windows(4).position(|name| name == b"iTXt").unwrap() - 4;
    let length = u32::from_be_bytes(dark[start..start + 4].try_into().unwrap()) as usize;
    dir.write(
        "own.png",
        [&dark[..start], &dark[start + length + 12..]].concat(),
    );
    dir.write("k.rhai", "screenshot(\"own.png\");");
    run(&dir).fails(0, &[]);
}

#[test]
fn a_panels_script_cannot_write_pictures_without_end() {
    for name in ["`p${n}.png`", "\"p0.png\""] {
        let script = format!(
            "let n = 0; loop {{ led(\"led\", n % 2 == 0); screenshot({name}); n += 1; wait(1); }}"
        );
        let dir = project(&script);
        dir.run(&["run", "k.ron", "--width", "64", "--for", "1h"])
            .fails(1, &["at most 100"]);
        assert!(dir.path("p0.png").exists() && !dir.path("p100.png").exists());
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_closed_terminal_ends_the_run_with_its_outputs() {
    use rustix::process::{Pid, Signal, kill_process};

    let dir = WorkDir::new();
    let args = [
        "run", "tm1637", "--listen", "0", "--save", "a.bus", "--junit", "a.xml",
    ];
    let mut live = crate::support::live::Live::start(dir.command(&args));
    live.wait_for("Listening");
    kill_process(Pid::from_raw(live.id() as i32).unwrap(), Signal::HUP).unwrap();
    live.finish().fails(0, &[]);
    assert!(dir.read("a.bus").starts_with(b"# Bus log") && dir.path("a.xml").exists());
}

#[test]
#[cfg(target_os = "linux")]
fn under_nohup_a_run_outlives_its_terminal() {
    use rustix::process::{Pid, Signal, kill_process};

    let mut command = std::process::Command::new("nohup");
    command.arg(env!("CARGO_BIN_EXE_faceplate"));
    command.args([
        "run", "tm1637", "--listen", "0", "--for", "1500ms", "--json",
    ]);
    let mut live = crate::support::live::Live::start(command);
    live.wait_for("Listening");
    kill_process(Pid::from_raw(live.id() as i32).unwrap(), Signal::HUP).unwrap();
    assert!(live.finish().json()["time_ms"].as_f64().unwrap() >= 1500.0);
}
