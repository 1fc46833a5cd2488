//! The commands that have a name and a shortcut. Menus, tooltips, Help and the keyboard all read
//! them from here. Plain keys are left to the panel.

use egui::{Button, Context, Key, KeyboardShortcut, Modifiers, Response, Ui};

use crate::app::action::{Action, Actions, FileKind, FilePurpose, Mode};
use crate::app::playback::Input;
use crate::app::widgets;
use crate::app::widgets::icons::Icon;

const NONE: Modifiers = Modifiers::NONE;
const SHIFT: Modifiers = Modifiers::SHIFT;
const CTRL: Modifiers = Modifiers::COMMAND;
const CTRL_SHIFT: Modifiers = CTRL.plus(SHIFT);
const ZOOM_STEP: f32 = 1.25;

pub struct Command {
    pub name: &'static str,
    shortcut: KeyboardShortcut,
    action: fn() -> Action,
}

const fn command(name: &'static str, with: Modifiers, key: Key, action: fn() -> Action) -> Command {
    let shortcut = KeyboardShortcut::new(with, key);
    Command {
        name,
        shortcut,
        action,
    }
}

#[rustfmt::skip]
mod table {
    use super::*;

    pub const NEW: Command = command("New panel…", CTRL, Key::N, || Action::AskNew);
    pub const OPEN: Command = command("Open…", CTRL, Key::O, || Action::Browse(FilePurpose::Open(FileKind::Any)));
    pub const PASTE: Command = command("Paste traffic", CTRL, Key::V, || Action::Paste);
    pub const GALLERY: Command = command("Built-in panels…", CTRL_SHIFT, Key::O, || Action::ShowGallery);
    pub const SAVE: Command = command("Save", CTRL, Key::S, || Action::Save);
    pub const SAVE_AS: Command = command("Save panel as…", CTRL_SHIFT, Key::S, || Action::Browse(FilePurpose::SavePanel));
    pub const EXPORT: Command = command("Export…", CTRL, Key::E, || Action::AskExport);
    pub const QUIT: Command = command("Quit", CTRL, Key::Q, || Action::Quit);

    pub const PICTURE: Command = command("Take a picture…", CTRL, Key::P, || Action::AskPicture);
    pub const COPY_PICTURE: Command = command("Copy a picture of the panel", CTRL_SHIFT, Key::P, || Action::CopyPicture);
    pub const RECORD: Command = command("Record a GIF", CTRL, Key::R, || Action::ToggleRecording);

    pub const RESTART: Command = command("Restart", NONE, Key::F5, || Action::Restart);
    pub const RUN_SCRIPT: Command = command("Run the script", CTRL, Key::Enter, || Action::Use(Input::Script));
    pub const STOP: Command = command("Stop", SHIFT, Key::F5, || Action::Stop);
    pub const PAUSE: Command = command("Pause or resume", NONE, Key::F6, || Action::PlayOrPause);
    pub const STEP: Command = command("Step one transaction", NONE, Key::F10, || Action::Step);
    pub const SLOWER: Command = command("Slower", NONE, Key::F7, || Action::ShiftSpeed(-1));
    pub const FASTER: Command = command("Faster", NONE, Key::F8, || Action::ShiftSpeed(1));

    pub const PLAY: Command = command("Play view", CTRL, Key::Num1, || Action::SetMode(Mode::Play));
    pub const DEBUG: Command = command("Debug view", CTRL, Key::Num2, || Action::SetMode(Mode::Debug));
    pub const DESIGN: Command = command("Design view", CTRL, Key::Num3, || Action::SetMode(Mode::Design));
    pub const SIDE_PANE: Command = command("Show or hide the side pane", CTRL, Key::B, || Action::ToggleSidePane);
    pub const ZOOM_IN: Command = command("Zoom in", CTRL, Key::Plus, || Action::Zoom(ZOOM_STEP));
    pub const ZOOM_OUT: Command = command("Zoom out", CTRL, Key::Minus, || Action::Zoom(1.0 / ZOOM_STEP));
    pub const FIT: Command = command("Fit the panel", CTRL, Key::Num0, || Action::ZoomToFit);
    pub const FULL_SCREEN: Command = command("Full screen", NONE, Key::F11, || Action::ToggleFullScreen);
    pub const PRESENT: Command = command("Present the panel alone", NONE, Key::F9, || Action::TogglePresentation);
    pub const HELP: Command = command("Shortcuts", NONE, Key::F1, || Action::Help);

    pub const UNDO: Command = command("Undo", CTRL, Key::Z, || Action::Undo);
    pub const REDO: Command = command("Redo", CTRL_SHIFT, Key::Z, || Action::Redo);

    pub const GROUPS: [(&str, &[Command]); 4] = [
        ("Files", &[NEW, OPEN, GALLERY, PASTE, SAVE, SAVE_AS, EXPORT, QUIT]),
        ("Pictures", &[PICTURE, COPY_PICTURE, RECORD]),
        ("Time", &[RESTART, RUN_SCRIPT, STOP, PAUSE, STEP, SLOWER, FASTER]),
        ("View", &[PLAY, DEBUG, DESIGN, SIDE_PANE, ZOOM_IN, ZOOM_OUT, FIT, FULL_SCREEN, PRESENT, HELP]),
    ];

    /// On many keyboards + needs Shift.
    pub(in crate::app) const ALIASES: &[Command] = &[command("Zoom in", CTRL, Key::Equals, ZOOM_IN.action)];
    /// A text field has an undo of its own.
    pub(in crate::app) const IN_DESIGN: &[Command] = &[UNDO, REDO, command("Redo", CTRL, Key::Y, REDO.action)];
}
pub use table::*;

impl Command {
    pub fn keys(&self, ctx: &Context) -> String {
        ctx.format_shortcut(&self.shortcut)
    }

    pub fn action(&self) -> Action {
        (self.action)()
    }

    /// Makes `response` do this command.
    pub fn attach(&self, response: Response, label: &str, actions: &mut Actions) {
        let tooltip = format!("{label}  ({})", self.keys(&response.ctx));
        let response = response.on_hover_text(&tooltip);
        if response.on_disabled_hover_text(tooltip).clicked() {
            actions.push(self.action());
        }
    }

    pub fn icon(&self, ui: &mut Ui, icon: Icon, actions: &mut Actions) {
        let button = widgets::bare_button(ui, Button::new(icon.atom()), self.name);
        self.attach(button, self.name, actions);
    }

    pub fn menu_item(&self, ui: &mut Ui, enabled: bool, actions: &mut Actions) {
        let button = Button::new(self.name).shortcut_text(self.keys(ui));
        if (ui.add_enabled(enabled, button).accessible_name(self.name)).clicked() {
            actions.push(self.action());
        }
    }
}

/// Keys such as `Ctrl+G` or `Alt+drag`, as they are called on this system.
pub fn key_names(ctx: &Context, keys: &str) -> String {
    if ctx.os().is_mac() {
        keys.replace("Ctrl+", "Cmd+").replace("Alt+", "Option+")
    } else {
        keys.to_owned()
    }
}

/// Takes the shortcuts out of this frame's input, before any widget sees them.
pub fn read_keyboard(ctx: &Context, mode: Mode, actions: &mut Actions) {
    if ctx.memory(|memory| memory.top_modal_layer().is_some()) {
        return;
    }
    let mut commands: Vec<_> = GROUPS
        .iter()
        .flat_map(|group| group.1)
        .chain(ALIASES)
        // It arrives as the clipboard's text, and may be meant for a text field.
        .filter(|command| command.shortcut != PASTE.shortcut)
        .collect();
    if mode == Mode::Design && !ctx.text_edit_focused() {
        commands.extend(IN_DESIGN);
    }
    // A shortcut without Shift also matches with it.
    commands.sort_by_key(|command| !command.shortcut.modifiers.shift);
    for command in commands {
        if ctx.input_mut(|input| input.consume_shortcut(&command.shortcut)) {
            actions.push(command.action());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mac_has_its_own_names_for_keys() {
        let ctx = Context::default();
        ctx.set_os(egui::os::OperatingSystem::Mac);
        assert_eq!(key_names(&ctx, "Ctrl+G, Alt+drag"), "Cmd+G, Option+drag");
        ctx.set_os(egui::os::OperatingSystem::Windows);
        assert_eq!(key_names(&ctx, "Ctrl+G"), "Ctrl+G");
    }

    #[test]
    fn no_two_commands_share_a_shortcut() {
        let all = GROUPS.iter().flat_map(|group| group.1);
        let mut seen = std::collections::HashSet::new();
        for command in all.chain(ALIASES).chain(IN_DESIGN) {
            assert!(seen.insert(command.shortcut), "{}", command.name);
        }
    }
}
