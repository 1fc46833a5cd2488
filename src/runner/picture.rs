//! Still pictures of a board.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::board::{Board, Exposure};
use crate::files;
use crate::panel::{Look, Panel};
use crate::render::{self, Renderer};

pub const DEFAULT_WIDTH_PX: u32 = 1200;

/// Draws a panel and saves it. Gives what could not be drawn as the panel asks.
pub fn save_png(
    panel: Arc<Panel>,
    look: &Look,
    width_px: u32,
    path: &Path,
) -> Result<Vec<String>, String> {
    let renderer = Renderer::new(panel, width_px);
    let mut renderer = renderer.map_err(|why| format!("{}: {why}", path.display()))?;
    renderer.render(look);
    files::save(path, &render::png(renderer.image()))?;
    Ok(renderer.warnings().to_vec())
}

/// A picture that a script or bus text has taken, to be drawn once the board is unlocked.
pub struct Shot {
    panel: Arc<Panel>,
    look: Look,
    path: PathBuf,
}

impl Shot {
    pub fn of(board: &Board, path: impl Into<PathBuf>) -> Self {
        Self {
            panel: board.panel().clone(),
            look: board.look(Exposure::Still),
            path: path.into(),
        }
    }

    pub fn save(self, width_px: u32) -> Result<(), String> {
        let ending = self.path.extension();
        if !ending.is_some_and(|it| it.eq_ignore_ascii_case("png")) {
            let path = self.path.display();
            return Err(format!("{path}: a screenshot's name must end in .png"));
        }
        save_png(self.panel, &self.look, width_px, &self.path).map(drop)
    }
}
