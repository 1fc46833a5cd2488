//! What menus, buttons, shortcuts and panes ask of the window. It acts once the frame is drawn.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::auto::{Found, Request};
use super::playback::Input;
use super::project::new::Template;
use crate::export::Format;
use crate::mcu::Image;
use crate::time::Time;

pub type Actions = Vec<Action>;

#[derive(Clone, Debug)]
pub enum Action {
    /// Asks for a file.
    Browse(FilePurpose),
    /// A panel, a script, a firmware image or a capture, as its name's ending says.
    Open(PathBuf),
    /// Asks for the clipboard's text, to play as a capture.
    Paste,
    /// The temporary file that has that text.
    OpenPasted(PathBuf),
    /// A built-in panel or a bench.
    OpenNamed(&'static str),
    /// Works the panel `auto` out from a capture.
    WorkOut(Box<Request>),
    /// Ends that work, or closes its error.
    CancelAuto,
    OpenFound(Box<Found>),
    ShowGallery,
    ClearRecent,
    /// Whatever has unsaved edits.
    Save,
    AskNew,
    AskExport,
    Undo,
    Redo,
    Quit,

    /// Changes the source, and starts it.
    Use(Input),
    AskSerial,
    /// Opens the serial port again, and listens for its rate.
    FindBaud,
    AskListen,
    AskChannels,
    /// Asks for the firmware's pins and clock.
    AskPins,
    AssumeOn(bool),
    /// Fits a TM1637 module's pull-ups and capacitors to the panel's circuit, or takes them off.
    ModuleLines(bool),
    /// Powers the chips up again and plays the source from its start.
    Restart,
    Stop,
    /// Pauses, resumes or restarts: whichever the source is ready for.
    PlayOrPause,
    Step,
    /// Of a capture that is longer than the history holds: the part that ends here, or the next.
    LoadPart(Option<Time>),
    SetSpeed(f64),
    /// Goes this many places along the list of speeds.
    ShiftSpeed(isize),
    /// Plays bus text, as the console does.
    Bus(String),
    /// Sends a line to the firmware's UART.
    Uart(String),
    ClearConsole,
    ReleaseKeys,

    AskPicture,
    CopyPicture,
    ToggleRecording,
    AskRecording,

    SetMode(Mode),
    Show(Tab),
    /// Shows the Firmware tab, unless the Chip tab is showing the same moment.
    OfferSource,
    ToggleSidePane,
    ToggleFullScreen,
    TogglePresentation,
    Zoom(f32),
    ZoomToFit,
    SetScale(f32),
    Mute(bool),
    Help,
    ShowCalls,
    About,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Any,
    Panel,
    Script,
    Firmware,
    Capture,
    Artwork,
}

impl FileKind {
    /// Captures are told apart by their content, so any other name may be one.
    pub fn of(path: &Path) -> Self {
        match path.extension().unwrap_or_default() {
            ending if ending.eq_ignore_ascii_case("ron") => Self::Panel,
            ending if ending.eq_ignore_ascii_case("rhai") => Self::Script,
            ending if ending.eq_ignore_ascii_case("svg") => Self::Artwork,
            // A sketch gets the message that says how to build it.
            ending if ending.eq_ignore_ascii_case("ino") || Image::is_named(path) => Self::Firmware,
            _ => Self::Capture,
        }
    }
}

/// The kinds of file that a panel names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NamedFile {
    Picture,
    Icon,
    Font,
    Script,
    Firmware,
}

/// What a file is being chosen for.
#[derive(Clone, Copy, Debug)]
pub enum FilePurpose {
    Open(FileKind),
    /// For a field of the Design view. The file is copied beside the panel.
    Import(NamedFile),
    New(Template),
    SavePanel,
    SaveScript,
    SaveBusText,
    SaveVcd,
    Export(Format),
    PanelPicture,
    WindowPicture,
    Gif,
}

/// The window's three layouts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Mode {
    Play,
    Debug,
    Design,
}

impl Mode {
    pub const ALL: [Self; 3] = [Self::Play, Self::Debug, Self::Design];

    pub fn name(self) -> &'static str {
        match self {
            Self::Play => "Play",
            Self::Debug => "Debug",
            Self::Design => "Design",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Tab {
    Auto,
    Firmware,
    Script,
    Chip,
    Problems,
    Parts,
    Artwork,
    Traffic,
    Waveforms,
    Console,
}

impl Tab {
    pub const SIDE: [Self; 4] = [Self::Firmware, Self::Script, Self::Chip, Self::Problems];
    pub const AUTO_SIDE: [Self; 4] = [Self::Auto, Self::Script, Self::Chip, Self::Problems];
    pub const DESIGN_SIDE: [Self; 3] = [Self::Parts, Self::Artwork, Self::Script];
    pub const BOTTOM: [Self; 3] = [Self::Traffic, Self::Waveforms, Self::Console];

    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "Auto",
            Self::Firmware => "Firmware",
            Self::Script => "Script",
            Self::Chip => "Chip",
            Self::Problems => "Problems",
            Self::Parts => "Parts",
            Self::Artwork => "Artwork",
            Self::Traffic => "Traffic",
            Self::Waveforms => "Waveforms",
            Self::Console => "Console",
        }
    }
}

/// What the console puts after a line for the UART. The choices are the Arduino IDE's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LineEnding {
    Lf,
    Cr,
    CrLf,
    None,
}

impl LineEnding {
    pub const ALL: [Self; 4] = [Self::Lf, Self::Cr, Self::CrLf, Self::None];

    pub fn name(self) -> &'static str {
        match self {
            Self::Lf => "New line",
            Self::Cr => "Carriage return",
            Self::CrLf => "Both CR and NL",
            Self::None => "No line ending",
        }
    }

    pub fn text(self) -> &'static str {
        match self {
            Self::Lf => "\n",
            Self::Cr => "\r",
            Self::CrLf => "\r\n",
            Self::None => "",
        }
    }
}
