//! Packs a panel, what drives it and the player into one HTML file.

mod html;
mod private;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::Compression;
use flate2::write::GzEncoder;

use super::bundle::{Bundle, Program};
use crate::board::Board;
use crate::panel::problem::Problem;
use crate::panel::validate::MAX_ARTWORK_BYTES;
use crate::panel::{NamedFileError, Panel, PanelError};
use crate::render::{self, TextOutlines};
use crate::runner::start_up_problem;
use crate::source::firmware::{Firmware, FirmwareError, FirmwareOptions, Programmed};
use crate::source::script::{Author, Script, ScriptError};
use crate::source::{Halt, Source};

const NOTHING_TO_PLAY: &str =
    "This panel has no script and no firmware, so its displays stay dark.";

#[derive(Debug, thiserror::Error)]
pub enum PageError {
    #[error(transparent)]
    Panel(#[from] PanelError),
    /// A mistake that `faceplate check` also finds.
    #[error("{0}")]
    Drawing(Problem),
    #[error(transparent)]
    File(#[from] NamedFileError),
    #[error(transparent)]
    Script(#[from] ScriptError),
    #[error(transparent)]
    Syntax(#[from] Halt),
    #[error(transparent)]
    Firmware(#[from] FirmwareError),
}

pub struct Page {
    pub html: String,
    /// What it lacks, such as a glyph, or anything to play.
    pub warnings: Vec<String>,
}

/// What a page plays.
pub enum Plays {
    /// The firmware that the panel names, or else its script.
    Own,
    /// An empty one stands for the panel's own.
    Script(Script),
    Firmware(Firmware),
}

pub fn page(panel: &Panel, plays: Plays) -> Result<Page, PageError> {
    let (errors, warnings): (Vec<_>, Vec<_>) = render::check(panel)
        .into_iter()
        .partition(|problem| problem.is_error);
    if let Some(first) = panel
        .locate(errors.into_iter().map(Into::into).collect())
        .into_iter()
        .next()
    {
        return Err(PageError::Drawing(first));
    }
    let mut warnings = Vec::from_iter(warnings.into_iter().map(|problem| problem.message));
    let program = program(panel, plays)?;
    warnings.extend(render::text_losses(panel));
    warnings.extend(program.iter().flat_map(|program| try_out(program, panel)));
    let mut bundle = Bundle {
        program,
        panel: panel.text.clone(),
        bench: panel.is_bench().then(|| panel.origin.to_string()),
        files: BTreeMap::new(),
        outlines: TextOutlines::default(),
    };
    for name in panel.spec.artwork() {
        let bytes = panel.origin.read(name, MAX_ARTWORK_BYTES)?;
        let text = BASE64_STANDARD.encode(private::without_paths(&bytes));
        bundle.files.insert(name.to_owned(), text);
    }
    // The text is recorded from the files as the player will have them.
    let (packed, outlines) = TextOutlines::record(|| {
        let packed = bundle.open_panel()?;
        render::check(&packed);
        Ok::<_, PanelError>(packed)
    });
    bundle.outlines = outlines;
    let pictures = panel.spec.pictures();
    bundle
        .files
        .retain(|name, _| pictures.contains(name.as_str()));
    let notice = bundle.program.is_none().then_some(NOTHING_TO_PLAY);
    warnings.extend(notice.map(str::to_owned));
    let html = html::page(
        &Board::new(packed?),
        &compressed(&bundle),
        notice.unwrap_or_default(),
    );
    Ok(Page { html, warnings })
}

fn program(panel: &Panel, plays: Plays) -> Result<Option<Program>, PageError> {
    let has_text = |script: &Script| !script.text().trim().is_empty();
    let firmware = |firmware| Ok(Some(Program::Firmware(Programmed::read(&firmware, panel)?)));
    let script = match (plays, panel.firmware_path()) {
        (Plays::Firmware(chosen), _) => return firmware(chosen),
        (Plays::Script(script), _) if has_text(&script) => Some(script),
        (_, Some(path)) => return firmware(Firmware::new(&path?, FirmwareOptions::default())),
        (_, None) => Script::of(panel)?.filter(has_text),
    };
    let Some(script) = script else {
        return Ok(None);
    };
    script.check_syntax()?;
    let path = script.name();
    let name = Path::new(&path).file_name().unwrap_or_default();
    Ok(Some(Program::Script {
        name: name.to_string_lossy().into_owned(),
        text: script.text().to_owned(),
    }))
}

/// Whoever gets the page cannot mend it, so it is tried out first.
fn try_out(program: &Program, panel: &Panel) -> Vec<String> {
    let mut warnings = Vec::new();
    if let Program::Script { name, text } = program {
        let script = Script::new(name, text, Author::Panel);
        warnings.extend(script.name_warnings(panel).into_iter().map(|found| found.1));
    }
    let problem = start_up_problem(panel.clone().into(), program.clone().into_source());
    warnings.extend(problem.map(|problem| format!("the page will not play: {problem}")));
    warnings
}

fn compressed(bundle: &Bundle) -> Vec<u8> {
    let json = serde_json::to_vec(bundle).expect("a bundle has only strings for keys");
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    let written = encoder.write_all(&json).and_then(|()| encoder.finish());
    written.expect("memory can be written to")
}
