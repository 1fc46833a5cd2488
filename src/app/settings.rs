//! The window's size, layout, recent files and port.
//!
//! The file must suit every version of Faceplate, older ones included. Each setting is therefore
//! read by itself, and those that this version does not understand are written back as they were.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::app::action::{FileKind, LineEnding, Mode, Tab};
use crate::files::{self, FileError};
use crate::source::firmware::{Firmware, FirmwareOptions};

const VERSION: u64 = 1;
const MAX_FILE_BYTES: u64 = 1 << 20;
const WRITE_DELAY: Duration = Duration::from_secs(1);
const MAX_RECENT: usize = 10;

/// Lengths are in points. A setting never changes its meaning: a new meaning gets a new name.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub window_size: [f32; 2],
    pub maximized: bool,
    /// Of the whole interface, on top of the screen's own scale factor.
    pub scale: f32,
    pub mode: Mode,
    pub side_open: bool,
    pub side_width: f32,
    pub side_tab: Tab,
    pub bottom_height: f32,
    pub bottom_tab: Tab,
    /// Newest first.
    pub recent: Vec<String>,
    /// What was said of the recent firmware images, by their paths.
    pub firmware: BTreeMap<String, PinsAndClock>,
    pub line_ending: LineEnding,
    pub port: String,
    pub baud: u32,
    /// Whether `baud` is left unused. Read it with [`Settings::finds_baud`].
    pub find_baud: Option<bool>,
    pub adapter: String,
    pub rate_hz: u32,
    /// The same for `rate_hz`.
    pub find_rate: Option<bool>,
    pub listen_port: u16,
    pub picture_width_px: u32,
    pub gif_width_px: u32,
    pub muted: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PinsAndClock {
    pins: Option<String>,
    clock: Option<String>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            window_size: [1280.0, 800.0],
            maximized: false,
            scale: 1.0,
            mode: Mode::Play,
            side_open: true,
            side_width: 470.0,
            side_tab: Tab::Script,
            bottom_height: 260.0,
            bottom_tab: Tab::Traffic,
            recent: Vec::new(),
            firmware: BTreeMap::new(),
            line_ending: LineEnding::Lf,
            port: String::new(),
            baud: 115_200,
            find_baud: None,
            adapter: "bridge".to_owned(),
            rate_hz: 1_000_000,
            find_rate: None,
            listen_port: 7637,
            picture_width_px: 1920,
            gif_width_px: 720,
            muted: false,
        }
    }
}

impl Settings {
    /// A port that was stored before the rate could be found keeps its rate.
    pub fn finds_baud(&self) -> bool {
        let is_unset = self.port.is_empty() && self.baud == Self::default().baud;
        self.find_baud.unwrap_or(is_unset)
    }

    pub fn finds_rate(&self) -> bool {
        (self.find_rate).unwrap_or(self.rate_hz == Self::default().rate_hz)
    }

    /// For a capture, beside which the script would say nothing.
    pub fn leave_script_tab(&mut self) {
        if self.side_tab == Tab::Script {
            self.side_tab = Tab::Problems;
        }
    }

    pub fn add_recent(&mut self, path: &Path) {
        if let Some(path) = stored_path(path) {
            self.recent.retain(|known| *known != path);
            self.recent.insert(0, path);
            self.recent.truncate(MAX_RECENT);
            self.firmware.retain(|path, _| self.recent.contains(path));
        }
    }

    pub fn clear_recent(&mut self) {
        self.recent.clear();
        self.firmware.clear();
    }

    pub fn add_recent_firmware(&mut self, firmware: &Firmware) {
        self.add_recent(&firmware.path);
        let FirmwareOptions { pins, clock, .. } = firmware.options.clone();
        if let Some(path) = stored_path(&firmware.path) {
            self.firmware.insert(path, PinsAndClock { pins, clock });
        }
    }

    /// An image, with the pins and the clock that it had last time.
    pub fn firmware_at(&self, path: &Path) -> Firmware {
        let known = stored_path(path).and_then(|path| self.firmware.get(&path));
        let PinsAndClock { pins, clock } = known.cloned().unwrap_or_default();
        let options = FirmwareOptions {
            pins,
            clock,
            ..FirmwareOptions::default()
        };
        Firmware::new(path, options)
    }

    pub fn last_firmware(&self) -> Option<&Path> {
        let mut recent = self.recent.iter().map(Path::new);
        recent.find(|path| FileKind::of(path) == FileKind::Firmware)
    }

    fn to_map(&self) -> Map<String, Value> {
        match serde_json::to_value(self) {
            Ok(Value::Object(map)) => map,
            _ => Map::new(),
        }
    }

    /// These settings with one changed, if the value is one that it can have.
    fn with(&self, name: &str, value: &Value) -> Option<Self> {
        let mut map = self.to_map();
        *map.get_mut(name)? = value.clone();
        let settings: Self = serde_json::from_value(map.into()).ok()?;
        let [width, height] = settings.window_size;
        let lengths = [width, height, settings.side_width, settings.bottom_height];
        let is_valid = lengths
            .iter()
            .all(|length| (50.0..=16_000.0).contains(length))
            && (0.5..=3.0).contains(&settings.scale)
            && Tab::SIDE.contains(&settings.side_tab)
            && Tab::BOTTOM.contains(&settings.bottom_tab);
        is_valid.then_some(settings)
    }
}

fn stored_path(path: &Path) -> Option<String> {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    path.into_os_string().into_string().ok()
}

pub struct SettingsFile {
    path: Option<PathBuf>,
    /// What this window last read or wrote.
    known: Settings,
    changed_since: Option<Instant>,
}

impl SettingsFile {
    /// A file that is missing or damaged gives the defaults. With no folder, nothing is kept.
    pub fn open(folder: Option<&Path>) -> (Self, Settings) {
        let path = folder.map(|folder| folder.join("settings.json"));
        let mut settings = Settings::default();
        for (name, value) in &path.as_deref().map(read).unwrap_or_default() {
            settings = settings.with(name, value).unwrap_or(settings);
        }
        settings.recent.truncate(MAX_RECENT);
        let (known, changed_since) = (settings.clone(), None);
        (
            Self {
                path,
                known,
                changed_since,
            },
            settings,
        )
    }

    /// [`Self::update`], once a change has had time to be joined by others.
    pub fn update_soon(
        &mut self,
        settings: &Settings,
        ctx: &egui::Context,
    ) -> Option<impl FnOnce() -> Result<(), FileError> + use<>> {
        self.path.as_ref().filter(|_| *settings != self.known)?;
        let waited = self
            .changed_since
            .get_or_insert_with(Instant::now)
            .elapsed();
        if waited < WRITE_DELAY {
            ctx.request_repaint_after(WRITE_DELAY - waited);
            return None;
        }
        self.changed_since = None;
        self.update(settings)
    }

    /// The work of writing what has changed, if anything has. It leaves the rest of the file
    /// alone, since another window or another version may have written that.
    pub fn update(
        &mut self,
        settings: &Settings,
    ) -> Option<impl FnOnce() -> Result<(), FileError> + use<>> {
        let path = self.path.clone().filter(|_| *settings != self.known)?;
        let known = std::mem::replace(&mut self.known, settings.clone()).to_map();
        let mut changes = settings.to_map();
        changes.retain(|name, value| known.get(name) != Some(value));
        Some(move || {
            let mut map = read(&path);
            map.entry("version").or_insert(VERSION.into());
            map.extend(changes);
            // If this fails then so does the save, which says why.
            let _ = std::fs::create_dir_all(files::folder_of(&path));
            files::write(&path, format!("{:#}\n", Value::from(map)).as_bytes())
        })
    }
}

fn read(path: &Path) -> Map<String, Value> {
    let text = files::read_to_string(path, MAX_FILE_BYTES).unwrap_or_default();
    serde_json::from_str(&text).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn open(text: &str) -> (tempfile::TempDir, SettingsFile, Settings) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("settings.json");
        std::fs::write(&path, text).unwrap();
        let (file, settings) = SettingsFile::open(path.parent());
        (folder, file, settings)
    }

    #[test]
    fn a_later_versions_settings_are_used_as_far_as_they_can_be_and_kept() {
        let later = r#"{"version": 7, "mode": "hologram", "baud": 9600, "theme": {"hue": 3}}"#;
        let (folder, mut file, mut settings) = open(later);
        assert_eq!((settings.mode, settings.baud), (Mode::Play, 9600));

        settings.port = "COM3".into();
        file.update(&settings).unwrap()().unwrap();
        let expected = serde_json::json!({
            "version": 7, "mode": "hologram", "baud": 9600, "theme": {"hue": 3}, "port": "COM3"
        });
        let written = read(&folder.path().join("settings.json"));
        assert_eq!(Value::from(written), expected);
        assert!(file.update(&settings).is_none());
    }

    #[test]
    fn settings_from_before_there_was_firmware_keep_their_meaning() {
        let earlier = r#"{"version": 1, "mode": "debug", "side_tab": "script",
            "bottom_tab": "console", "recent": ["/panels/oven.ron"], "port": "COM3"}"#;
        let expected = Settings {
            mode: Mode::Debug,
            bottom_tab: Tab::Console,
            recent: vec!["/panels/oven.ron".into()],
            port: "COM3".into(),
            ..Settings::default()
        };
        assert_eq!(open(earlier).2, expected);
    }

    #[test]
    fn rates_that_were_stored_before_they_could_be_found_stay_in_use() {
        let finds = |text| {
            let settings = open(text).2;
            (settings.finds_baud(), settings.finds_rate())
        };
        assert_eq!(finds("{}"), (true, true));
        assert_eq!(finds(r#"{"port": "COM3"}"#), (false, true));
        assert_eq!(finds(r#"{"baud": 9600, "rate_hz": 20000}"#), (false, false));
        assert_eq!(
            finds(r#"{"port": "COM3", "find_baud": true}"#),
            (true, true)
        );
    }

    #[test]
    fn damaged_or_senseless_settings_give_the_defaults() {
        let senseless = r#"{"window_size": [1e30, -4], "scale": 0, "side_tab": "traffic"}"#;
        for text in ["", "{\"baud\": 96", "[]", senseless] {
            assert_eq!(open(text).2, Settings::default(), "{text}");
        }
    }

    #[test]
    fn a_file_is_recent_only_once() {
        let mut settings = Settings::default();
        for name in (0..12).chain([5]) {
            settings.add_recent(Path::new(&format!("{name}.ron")));
        }
        assert_eq!(settings.recent.len(), 10);
        assert!(settings.recent[0].ends_with("5.ron") && settings.recent[1].ends_with("11.ron"));
    }
}
