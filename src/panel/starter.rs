//! New panel files: a working one for any chip, or a copy of another panel.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use super::edit::parts_from_text;
use super::schema::{Isolation, Part};
use super::{Origin, Panel};
use crate::chip::Model;
use crate::files;

/// No script or picture that can be used is larger.
const LARGEST_COMPANION: u64 = 64 << 20;

const PANEL: &str = include_str!("../../assets/starter/panel.ron");
const PARTS: &str = include_str!("../../assets/starter/parts.ron");
const SCRIPT: &str = include_str!("../../assets/starter/script.rhai");

/// A panel that is about to be written, with the files that it names.
pub struct NewPanel {
    pub panel: Panel,
    path: PathBuf,
    companions: Vec<(PathBuf, Vec<u8>)>,
}

/// `path`, with `.ron` where it has no extension.
pub fn with_extension(path: &Path) -> PathBuf {
    match path.extension() {
        Some(_) => path.to_owned(),
        None => path.with_extension("ron"),
    }
}

fn stem(path: &Path) -> Result<&str, String> {
    let is_script = path
        .extension()
        .is_some_and(|it| it.eq_ignore_ascii_case("rhai"));
    let stem = path
        .file_stem()
        .and_then(|stem| stem.to_str())
        .filter(|_| !is_script);
    stem.ok_or_else(|| {
        format!(
            "{}: name a panel file, such as `kettle.ron`",
            path.display()
        )
    })
}

/// `rice-cooker` as `Rice cooker`.
fn title(stem: &str) -> String {
    let words = stem.replace(['-', '_'], " ");
    let mut letters = words.chars();
    letters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(letters)
        .collect()
}

impl NewPanel {
    /// A display, a lamp, a buzzer and whatever keys the chip can read, with a script for them.
    pub fn starter(model: &'static Model, path: &Path) -> Result<Self, String> {
        let (name, script) = (title(stem(path)?), format!("{}.rhai", stem(path)?));
        let text = PANEL.replace("aip1637", model.name);
        let empty = Panel::from_text(&text, Origin::File(path.to_owned()));
        let empty = empty.map_err(|error| error.to_string())?;
        let mut draft = empty.draft();
        for mut part in parts_from_text(PARTS)? {
            match &mut part {
                Part::Key(key) if model.pads > 0 => {
                    key.size = None;
                    part = Part::Touch(key.clone().into());
                }
                Part::Key(_) if model.keys.is_none() => continue,
                Part::Label(label) => label.text = name.to_uppercase(),
                _ => {}
            }
            draft.add(part);
        }
        if model.keys.is_some_and(|keys| keys.ghosts) {
            draft.spec.chips[0].isolation = Isolation::Diodes;
        }
        (draft.spec.name, draft.spec.script) = (name, Some(script.clone()));
        Ok(Self {
            panel: draft.finish().map_err(|error| error.to_string())?,
            path: path.to_owned(),
            companions: vec![(path.with_file_name(script), SCRIPT.into())],
        })
    }

    /// A copy of `original`. Its script is named after the new file, so that the two do not share it.
    pub fn of(original: &Panel, path: &Path) -> Result<Self, String> {
        let (folder, script) = (files::folder_of(path), format!("{}.rhai", stem(path)?));
        let artwork = original.spec.artwork().into_iter().map(|name| (name, name));
        let names = artwork.chain(
            original
                .spec
                .script
                .as_deref()
                .map(|old| (old, script.as_str())),
        );
        let mut companions = Vec::new();
        for (old, new) in names {
            // A file that is missing here is missing there too, and reported when it is used.
            if let Ok(bytes) = original.origin.read(old, LARGEST_COMPANION) {
                fs::create_dir_all(folder)
                    .map_err(|error| format!("{}: {error}", folder.display()))?;
                companions.push((files::below(folder, new)?, bytes.into_owned()));
            }
        }
        let mut draft = original.draft();
        draft.spec.script = draft.spec.script.take().map(|_| script);
        let mut panel = draft.finish().map_err(|error| error.to_string())?;
        panel.origin = Origin::File(path.to_owned());
        Ok(Self {
            panel,
            path: path.to_owned(),
            companions,
        })
    }

    /// Writes every file, or none if any is there already. Gives their paths, the panel's first.
    pub fn create(&self) -> Result<Vec<PathBuf>, String> {
        refuse_to_replace(&self.path)?;
        let mut written = self.write_companions()?;
        write_new(&self.path, self.panel.text.as_bytes())?;
        written.insert(0, self.path.clone());
        Ok(written)
    }

    /// Writes the script and the artwork, but for those that are there with the same bytes.
    pub fn write_companions(&self) -> Result<Vec<PathBuf>, String> {
        let is_there = |path, bytes| files::read(path, LARGEST_COMPANION).as_ref() == Ok(bytes);
        let missing = self
            .companions
            .iter()
            .filter(|(path, bytes)| !is_there(path, bytes));
        let missing: Vec<_> = missing.collect();
        missing
            .iter()
            .try_for_each(|(path, _)| refuse_to_replace(path))?;
        missing
            .into_iter()
            .map(|(path, bytes)| write_new(path, bytes).map(|()| path.clone()))
            .collect()
    }
}

fn refuse_to_replace(path: &Path) -> Result<(), String> {
    match path.symlink_metadata() {
        Ok(_) => Err(format!(
            "{} already exists, so nothing was written. Choose another name.",
            path.display()
        )),
        Err(_) => Ok(()),
    }
}

fn write_new(path: &Path, bytes: &[u8]) -> Result<(), String> {
    let failed = |error| format!("{}: cannot write: {error}", path.display());
    fs::create_dir_all(files::folder_of(path)).map_err(failed)?;
    let mut file = File::create_new(path).map_err(failed)?;
    file.write_all(bytes).map_err(|error| {
        fs::remove_file(path).ok();
        failed(error)
    })
}
