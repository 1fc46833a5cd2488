//! What menus, buttons, shortcuts and panes ask of the window. It acts once the frame is drawn.

pub type Actions = Vec<Action>;

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Pause,
    Resume,
    Show(Tab),
    /// Plays bus text, as the console does.
    Bus(String),
    Inform(String),
    Complain(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tab {
    Script,
    Chip,
    Problems,
    Traffic,
    Waveforms,
    Console,
}
