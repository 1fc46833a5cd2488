//! Nothing of the user's is dropped or replaced unasked.

use std::fs;
use std::task::Poll;

use super::files::{kettle, replace_in};
use super::*;
use crate::app::action::FilePurpose;
use crate::app::dialogs::file_picker::{FileDialog, FileFilter};
use crate::app::project::new::Template;
use crate::export::Format;
use crate::source::scenario::Scenario;

const ARTWORK: &str = r#"<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>"#;

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(path).unwrap()
}

fn has_label(window: &Window, words: &str) -> bool {
    window.query_all_by_label_contains(words).next().is_some()
}

fn edit_script(window: &mut Window) {
    window.state_mut().project.script.text = "// mine".into();
    window.run_steps(2);
}

fn edit_panel(window: &mut Window) {
    let document = &mut window.state_mut().project.document;
    (document.edit(None, |draft| draft.spec.name = "Mine".into())).unwrap();
    window.run_steps(2);
}

/// Answers the file dialog that is open.
fn choose(window: &mut Window, path: &Path) {
    until_label(window, "File name");
    type_in(window, "File name", path.to_str().unwrap());
    let exists = path.exists();
    click(window, "Save");
    if exists {
        click(window, "Replace");
    }
}

fn save_to(window: &mut Window, purpose: FilePurpose, path: &Path) {
    window.state_mut().toasts.clear();
    act(window, Action::Browse(purpose));
    choose(window, path);
}

fn make_read_only(path: &Path) {
    let mut permissions = fs::metadata(path).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(path, permissions).unwrap();
}

/// Makes edits in a window that then crashes. Gives the folder that has its draft.
fn crash(panel: &Path, edit: impl FnOnce(&mut Window)) -> tempfile::TempDir {
    let home = tempfile::tempdir().unwrap();
    edit(&mut open_in(panel, Input::Script, Some(home.path())));
    home
}

fn edit_both(window: &mut Window) {
    edit_panel(window);
    edit_script(window);
}

/// A draft as release 0.1 wrote it, with no word of what the files held.
fn old_draft(panel: &Path, panel_text: Option<String>) -> tempfile::TempDir {
    let home = tempfile::tempdir().unwrap();
    let draft = serde_json::json!({
        "panel": panel, "panel_text": panel_text, "script_path": null, "script_text": "// mine",
    });
    fs::create_dir(home.path().join("unsaved")).unwrap();
    fs::write(home.path().join("unsaved/1-1.json"), draft.to_string()).unwrap();
    home
}

fn restore(home: &Path, first_panel: impl AsRef<Path>) -> Window {
    // A child that another test is starting can hold the draft's lock for a moment.
    let attempts = (0..100).map(|_| open_in(&first_panel, Input::Script, Some(home)));
    let mut offers = attempts.filter(|window| !window.state().recovered_drafts.is_empty());
    let mut window = offers.next().unwrap();
    click(&mut window, "Restore");
    until(&mut window, |window| window.state().project.is_dirty());
    window.run_steps(3);
    window
}

fn save(window: &mut Window) {
    act(window, Action::Save);
    until(window, |window| !window.state().project.is_dirty());
}

fn recording() -> Window {
    let mut window = open("tm1637");
    window.state_mut().settings.gif_width_px = 64;
    act(&mut window, Action::ToggleRecording);
    window
}

#[test]
fn restored_edits_to_unchanged_files_are_saved_with_no_question() {
    let (_folder, panel, script) = kettle();
    let home = crash(&panel, edit_both);
    let mut window = restore(home.path(), "fan");
    assert!(!has_label(&window, "Keep my edits"));
    save(&mut window);
    assert!(read(panel).contains("Mine") && read(script) == "// mine");
}

#[test]
fn restoring_asks_about_files_that_have_changed_since_even_after_a_second_crash() {
    let (_folder, panel, script) = kettle();
    let home = crash(&panel, edit_both);
    replace_in(&panel, "Kettle", "Theirs");
    fs::write(&script, "// theirs").unwrap();
    drop(restore(home.path(), "fan"));
    let mut window = restore(home.path(), "fan");
    until_label(&mut window, "The panel's file has changed");
    assert!(window.state().project.clone().save().is_err());
    assert!(read(&panel).contains("Theirs") && read(&script) == "// theirs");

    click(&mut window, "Keep my edits");
    until_label(&mut window, "The script's file has changed");
    click(&mut window, "Load the file");
    save(&mut window);
    assert!(read(&panel).contains("Mine") && read(&script) == "// theirs");

    window.get_by_label("Script text").focus();
    window.run_steps(2);
    shortcut(&mut window, Key::Z);
    assert_eq!(window.state().project.script.text, "// mine");
}

#[test]
fn restoring_asks_about_a_panel_that_was_broken_since() {
    let (_folder, panel, _) = kettle();
    let home = crash(&panel, edit_panel);
    fs::write(&panel, "Panel(half done").unwrap();
    let mut window = restore(home.path(), "fan");
    until_label(&mut window, "The panel's file has changed");
    assert!(window.state().project.clone().save().is_err());
    assert_eq!(read(&panel), "Panel(half done");
}

#[test]
fn a_draft_of_the_last_release_opens_and_asks() {
    let (_folder, panel, script) = kettle();
    let home = old_draft(&panel, Some(read(&panel).replace("Kettle", "Mine")));
    let mut window = restore(home.path(), "fan");
    for file in ["panel", "script"] {
        until_label(&mut window, &format!("The {file}'s file may have changed"));
        click(&mut window, "Keep my edits");
    }
    save(&mut window);
    assert!(read(panel).contains("Mine") && read(script) == "// mine");
}

#[test]
fn a_restored_script_whose_panel_is_gone_does_not_replace_another_panels() {
    let (folder, panel, script) = kettle();
    let (home, before) = (
        old_draft(&folder.path().join("gone.ron"), None),
        read(&script),
    );
    let mut window = restore(home.path(), &panel);
    act(&mut window, Action::Save);
    choose(&mut window, &folder.path().join("found.rhai"));
    until_label(&mut window, "Saved");
    assert_eq!(read(folder.path().join("found.rhai")), "// mine");
    assert_eq!(read(script), before);
}

#[test]
fn a_draft_that_cannot_be_restored_stays() {
    let (_folder, panel, _) = kettle();
    let home = old_draft(&panel, Some("Panel(from a later version".into()));
    let mut window = open_in("fan", Input::Script, Some(home.path()));
    // Another task is ahead of it.
    let app = window.state_mut();
    app.tasks.add(|_| Ok(Done::Loaded));
    app.tasks.restore(app.recovered_drafts.pop().unwrap());
    until_label(&mut window, "The edits are still in");
    drop(window);
    assert!(home.path().join("unsaved/1-1.json").exists());
}

#[test]
fn a_script_that_can_no_longer_be_read_is_not_replaced() {
    let (_folder, panel, script) = kettle();
    let mut window = open(&panel);
    edit_script(&mut window);
    let size = 64 << 20;
    let file = fs::File::options().write(true).open(&script).unwrap();
    file.set_len(size).unwrap();
    act(&mut window, Action::Save);
    until_label(&mut window, "The script was not saved");
    assert_eq!(fs::metadata(script).unwrap().len(), size);
}

#[test]
#[cfg_attr(
    windows,
    ignore = "a deleted folder can stay for as long as it is watched"
)]
fn with_the_folder_gone_the_script_is_saved_too_and_lost_artwork_is_named() {
    for has_crashed in [false, true] {
        let ((folder, panel, _), there) = (kettle(), tempfile::tempdir().unwrap());
        fs::write(folder.path().join("face.svg"), ARTWORK).unwrap();
        replace_in(&panel, "face: BlackGlass", "face: Image(\"face.svg\")");
        let home = tempfile::tempdir().unwrap();
        let mut window = open_in(&panel, Input::Script, Some(home.path()));
        edit_script(&mut window);
        folder.close().unwrap();
        if has_crashed {
            drop(window);
            window = restore(home.path(), "fan");
        }
        act(&mut window, Action::Save);
        until_label(&mut window, "its folder does not exist");
        click(&mut window, "Save as…");
        choose(&mut window, &there.path().join("urn.ron"));
        until_label(&mut window, "so it was not copied: face.svg");
        assert!(read(there.path().join("urn.ron")).contains("urn.rhai"));
        assert_eq!(read(there.path().join("urn.rhai")), "// mine");
        assert!(!window.state().project.is_dirty());
    }
}

#[test]
fn save_as_replaces_no_script_or_artwork_that_it_did_not_ask_about() {
    let ((folder, panel, script), there) = (kettle(), tempfile::tempdir().unwrap());
    fs::write(folder.path().join("face.svg"), ARTWORK).unwrap();
    replace_in(&panel, "face: BlackGlass", "face: Image(\"face.svg\")");
    let (mut window, original) = (open(&panel), read(&script));
    edit_script(&mut window);
    let mut refuses = |name: &str, text: &str| {
        let (other, target) = (there.path().join(name), there.path().join("urn.ron"));
        fs::write(&other, text).unwrap();
        save_to(&mut window, FilePurpose::SavePanel, &target);
        until_label(&mut window, other.to_str().unwrap());
        click(&mut window, "Cancel");
        assert!(read(&other) == text && !target.exists());
        fs::remove_file(other).unwrap();
    };
    refuses("face.svg", "precious");
    refuses("urn.rhai", &original);
    folder.close().unwrap();
    refuses("urn.rhai", "// precious");
}

#[test]
fn save_as_replaces_another_panel_and_its_script_once_both_are_agreed() {
    let ((_here, panel, _), (_there, other, script)) = (kettle(), kettle());
    fs::write(&script, "// theirs").unwrap();
    let mut window = open(&panel);
    edit_both(&mut window);
    save_to(&mut window, FilePurpose::SavePanel, &other);
    until_label(&mut window, "Replace the files beside the panel?");
    assert_eq!(read(&script), "// theirs");
    click(&mut window, "Replace");
    until(&mut window, |window| !window.state().project.is_dirty());
    assert!(read(&other).contains("Mine") && read(&script) == "// mine");
}

#[test]
fn a_read_only_file_is_kept_and_save_as_is_offered() {
    let (folder, panel, script) = kettle();
    let (mut window, before) = (open(&panel), [read(&panel), read(&script)]);
    make_read_only(&panel);
    make_read_only(&script);
    edit_script(&mut window);
    act(&mut window, Action::Save);
    until_label(
        &mut window,
        "kettle.rhai: cannot write: the file is read-only",
    );
    click(&mut window, "Cancel");

    edit_panel(&mut window);
    act(&mut window, Action::Quit);
    click(&mut window, "Save");
    until_label(
        &mut window,
        "kettle.ron: cannot write: the file is read-only",
    );
    click(&mut window, "Save as…");
    choose(&mut window, &folder.path().join("urn.ron"));
    until(&mut window, |window| window.state().is_quitting);
    assert_eq!([read(&panel), read(&script)], before);
    assert_eq!(read(folder.path().join("urn.rhai")), "// mine");
}

#[test]
fn no_output_replaces_an_input_or_a_file_of_another_kind() {
    let (folder, panel, script) = kettle();
    let file = |name: &str, bytes: &[u8]| {
        fs::write(folder.path().join(name), bytes).unwrap();
        folder.path().join(name)
    };
    let pixel = crate::render::Image {
        width: 1,
        height: 1,
        rgba: vec![255; 4],
    };
    let face = file("face.png", &crate::render::png(&pixel));
    let (capture, notes) = (file("log.bus", b"[0x8F]\n"), file("notes.md", b"precious"));
    let scenario = file("keys.bus", b"@1s !press start\n");
    replace_in(&panel, "face: BlackGlass", "face: Image(\"face.png\")");
    let mut window = open_in(
        &panel,
        Input::Capture(capture.clone(), Default::default()),
        None,
    );
    let app = window.state_mut();
    app.playback.scenario = Some(Scenario::open(&scenario, app.project.panel()).unwrap());
    (app.recorder).start(&app.playback.runner, app.project.panel().clone());
    app.recorder.finish(&app.playback.runner);
    for (purpose, path) in [
        (FilePurpose::PanelPicture, &face),
        (FilePurpose::PanelPicture, &panel),
        (FilePurpose::Gif, &face),
        (FilePurpose::SaveBusText, &capture),
        (FilePurpose::SaveBusText, &scenario),
        (FilePurpose::SaveVcd, &script),
        (FilePurpose::Export(Format::C), &script),
        (FilePurpose::Export(Format::Csv), &notes),
        (FilePurpose::SavePanel, &face),
        (FilePurpose::SavePanel, &notes),
        (FilePurpose::SaveScript, &panel),
        (FilePurpose::SaveScript, &notes),
        (FilePurpose::New(Template::default()), &notes),
        (FilePurpose::New(Template::default()), &capture),
    ] {
        let before = fs::read(path).unwrap();
        save_to(&mut window, purpose, path);
        until_label(&mut window, path.to_str().unwrap());
        until(&mut window, |window| !window.state().tasks.is_writing());
        assert!(fs::read(path).unwrap() == before, "{purpose:?} {path:?}");
    }
}

#[test]
fn a_new_panel_replaces_what_the_user_has_agreed_to_and_nothing_else() {
    let (_folder, panel, script) = kettle();
    let (mut window, before) = (open(&panel), read(&panel));
    let new = |name| FilePurpose::New(Template::Copy(name));
    fs::write(&script, "// precious").unwrap();
    save_to(&mut window, new("fan"), &panel);
    until_label(&mut window, script.to_str().unwrap());
    click(&mut window, "Cancel");
    assert!(read(&panel) == before && read(&script) == "// precious");

    save_to(&mut window, new("fan"), &panel);
    until_label(&mut window, "Replace the files beside the panel?");
    click(&mut window, "Replace");
    until_shown(&mut window, "speed", "07");
    assert_eq!(window.state().project.document.path(), Some(&*panel));
    assert_eq!(read(&panel), window.state().project.panel().text);

    // A script that is the same needs no second question.
    fs::write(&panel, &before).unwrap();
    save_to(&mut window, new("fan"), &panel);
    until(&mut window, |_| read(&panel) != before);
}

#[test]
fn a_name_that_gets_its_extension_after_the_desktops_dialog_is_asked_about() {
    let (folder, ..) = kettle();
    let (ctx, filter) = (
        Context::default(),
        FileFilter {
            name: "Panels",
            extensions: &["ron"],
        },
    );
    let mut dialog = FileDialog::save(&ctx, "Save", filter, "a.ron".into());
    let mut complete = |name| dialog.complete(&ctx, folder.path().join(name));
    assert_eq!(complete("kettle"), Poll::Pending);
    assert_eq!(
        complete("urn"),
        Poll::Ready(Some(folder.path().join("urn.ron")))
    );
}

#[test]
fn quitting_asks_about_a_recording_and_stays_open_if_that_cannot_be_saved() {
    let (mut window, (folder, panel, _)) = (recording(), kettle());
    shortcut(&mut window, Key::Q);
    until_label(&mut window, "A recording is still being made");
    click(&mut window, "Cancel");
    assert!(window.state().playback.now.recorded.is_some());

    shortcut(&mut window, Key::Q);
    click(&mut window, "Save as GIF…");
    choose(&mut window, &panel);
    until(&mut window, |window| window.state().dialog.is_none());
    assert!(!window.state().is_quitting);

    act(&mut window, Action::Quit);
    until_label(&mut window, "The last recording has not been saved");
    click(&mut window, "Save as GIF…");
    choose(&mut window, &folder.path().join("a.gif"));
    until(&mut window, |window| window.state().is_quitting);
    assert!(
        fs::read(folder.path().join("a.gif"))
            .unwrap()
            .starts_with(b"GIF89a")
    );
}

#[test]
fn closing_a_hidden_window_asks_too() {
    let mut window = recording();
    let mut input = egui::RawInput::default();
    let viewport = input.viewports.entry(egui::ViewportId::ROOT).or_default();
    viewport.events.push(egui::ViewportEvent::Close);
    let output = window.ctx.clone().run_logic(&input, |ctx| {
        window.state_mut().handle_close_requests(ctx);
    });
    let commands = &output.viewport_commands[&egui::ViewportId::ROOT];
    assert!(commands.contains(&ViewportCommand::CancelClose));
    until_label(&mut window, "Save the recording?");
}

#[test]
fn a_recording_outlasts_its_panel_and_gives_way_to_another_only_when_asked() {
    let mut window = recording();
    act(&mut window, Action::OpenNamed("fan"));
    until_label(&mut window, "It stays in the File menu");
    click(&mut window, "Cancel");
    act(&mut window, Action::ToggleRecording);
    click(&mut window, "Cancel");
    assert!(window.state().recorder.last().is_some() && !window.state().recorder.is_recording());
    act(&mut window, Action::ToggleRecording);
    click(&mut window, "Discard");
    assert!(window.state().playback.now.recorded.is_some());
}

#[test]
fn quitting_waits_for_a_save_and_is_called_off_if_that_fails() {
    let failure = AppError::ReadOnly("kettle.ron".into());
    for result in [Ok(Done::Saved(Vec::new())), Err(failure)] {
        let (mut window, (sender, receiver)) = (open("tm1637"), crossbeam_channel::bounded(1));
        (window.state_mut().tasks).add_write(move |_| receiver.recv().unwrap());
        act(&mut window, Action::Quit);
        assert!(!window.state().is_quitting);
        let is_saved = result.is_ok();
        sender.send(result).unwrap();
        until(&mut window, |window| window.state().dialog.is_none());
        assert_eq!(window.state().is_quitting, is_saved);
    }
}

#[test]
fn a_signal_keeps_the_edits_and_the_recording() {
    let home = crash("tm1637".as_ref(), |window| {
        window.state_mut().settings.gif_width_px = 64;
        act(window, Action::ToggleRecording);
        window.state_mut().project.script.text = "// mine".into();
        window.state().signal.simulate();
        window.step();
        assert!(window.state().is_quitting);
        eframe::App::on_exit(window.state_mut(), None);
    });
    let mut kept = fs::read_dir(home.path().join("unsaved")).unwrap().flatten();
    assert!(kept.any(|file| fs::read(file.path()).unwrap().starts_with(b"GIF89a")));
    let window = restore(home.path(), "fan");
    assert_eq!(window.state().project.script.text, "// mine");
}

#[test]
fn an_export_says_what_it_leaves_out() {
    let (folder, panel, _) = kettle();
    let sensor = r#"parts: [Sensor(id: "probe", at: (30, 30)),"#;
    super::files::replace_in(&panel, "parts: [", sensor);
    let (mut window, path) = (open(&panel), folder.path().join("a.pdf"));
    save_to(&mut window, FilePurpose::Export(Format::Pdf), &path);
    until_label(&mut window, "Sensor `probe` is left out");
    assert!(fs::read(path).unwrap().starts_with(b"%PDF-"));
}
