//! `faceplate run`: the emulation with no window.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{anyhow, bail, ensure};
use clap::ValueHint;

use super::check::artwork_problems;
use super::input::{Input, Terms, open_panel};
use super::narrator::Narrator;
use super::output::{print, tell};
use super::summary::summary;
use crate::board::Exposure;
use crate::files;
use crate::panel::Panel;
use crate::render::View;
use crate::runner::headless::{Finished, Plan};
use crate::runner::{DEFAULT_WIDTH_PX, save_png};
use crate::source::capture::write_vcd;

/// GIFs are shared in chats and reviews, where size counts.
const GIF_WIDTH_PX: u32 = 720;

#[derive(clap::Args)]
pub struct Args {
    /// A .ron file, a built-in panel or a chip
    #[arg(value_hint = ValueHint::FilePath)]
    pub panel: PathBuf,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub terms: Terms,
    #[command(flatten)]
    pub results: Results,
}

/// What a run leaves behind.
#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Without a window")]
pub struct Results {
    /// Print the report as JSON, alone on standard output
    #[arg(long)]
    json: bool,
    /// Save a picture of the panel at the end
    #[arg(long, value_name = "F.png", value_hint = ValueHint::FilePath)]
    screenshot: Option<PathBuf>,
    /// Save the run as an animated GIF
    #[arg(long, value_name = "F.gif", value_hint = ValueHint::FilePath)]
    record: Option<PathBuf>,
    /// The width of pictures [default: 1200, and 720 for a GIF]
    #[arg(long, value_name = "PX")]
    width: Option<u32>,
    /// Save the traffic and key presses: as VCD if the name ends in .vcd, and else as bus text
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    save: Option<PathBuf>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let (panel, results) = (open_panel(&args.panel)?, &args.results);
    results.check(&panel, args.input.files().chain([&*args.panel]))?;
    let plan = Plan {
        keeps_history: results.save.is_some(),
        records: results.record.is_some(),
        picture_width_px: results.width,
        observer: Some(Box::new(Narrator::new(true))),
        ..Plan::default()
    };
    let finished = args.input.play(panel.clone(), &args.terms, plan)?;
    print(&match results.json {
        true => finished.board.report_json(),
        false => summary(&finished.board),
    })?;
    let verdict = args.terms.verdict(&finished);
    results.save(panel, &finished).map_err(|why| anyhow!(why))?;
    Ok(verdict)
}

impl Results {
    /// Refuses before the run what could not be saved after it.
    fn check<'a>(
        &self,
        panel: &Panel,
        inputs: impl Iterator<Item = &'a Path>,
    ) -> anyhow::Result<()> {
        if let Some(width_px) = self.width {
            let view = View::whole(panel, width_px);
            view.validate()
                .map_err(|why| anyhow!("--width {width_px}: {why}"))?;
        }
        if self.screenshot.is_some() || self.record.is_some() {
            let errors = artwork_problems(panel, true);
            ensure!(errors.is_empty(), "{}", errors.join("\n"));
        }
        let inputs: Vec<_> = inputs.collect();
        for path in [&self.screenshot, &self.record, &self.save]
            .into_iter()
            .flatten()
        {
            let (name, folder) = (path.display(), files::folder_of(path));
            ensure!(
                folder.is_dir(),
                "{name}: there is no folder `{}`",
                folder.display()
            );
            ensure!(!path.is_dir(), "{name}: this is a folder");
            if inputs.iter().any(|input| files::is_same(input, path)) {
                bail!("{name}: this run reads that file, so it will not write over it");
            }
        }
        Ok(())
    }

    fn save(&self, panel: Arc<Panel>, finished: &Finished) -> Result<(), String> {
        let board = &finished.board;
        if let (Some(path), Some(history)) = (&self.save, &finished.history) {
            let is_vcd = path
                .extension()
                .is_some_and(|it| it.eq_ignore_ascii_case("vcd"));
            files::save_with(path, |out| match is_vcd {
                true => write_vcd(history, board, out),
                false => history.write_bus_text(board, out),
            })?;
            if history.range().start > 0 {
                let (name, start) = (path.display(), history.start_time());
                tell(&format!(
                    "note: {name} begins at {start}: older traffic did not fit in memory."
                ));
            }
        }
        if let Some(path) = &self.screenshot {
            let (look, width_px) = (board.look(Exposure::Still), self.width);
            for warning in save_png(panel, &look, width_px.unwrap_or(DEFAULT_WIDTH_PX), path)? {
                tell(&format!("warning: {warning}"));
            }
        }
        if let (Some(path), Some(recording)) = (&self.record, &finished.recording) {
            recording.save_gif(path, self.width.unwrap_or(GIF_WIDTH_PX))?;
            if recording.is_cut() {
                let (name, length) = (path.display(), recording.length());
                tell(&format!(
                    "note: {name} ends after {length}: a GIF can have no more frames."
                ));
            }
        }
        Ok(())
    }
}
