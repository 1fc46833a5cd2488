//! A picture that has been asked for.

use std::path::PathBuf;
use std::sync::Arc;

use crate::board::{Board, Exposure};
use crate::panel::{Look, Panel};
use crate::time::Time;

/// The look of a board at one moment, to be drawn once the board is unlocked.
pub struct Screenshot {
    pub panel: Arc<Panel>,
    pub look: Look,
    pub path: PathBuf,
    pub at: Time,
}

impl Screenshot {
    pub fn of(board: &Board, path: impl Into<PathBuf>) -> Self {
        Self {
            panel: board.panel().clone(),
            look: board.look(Exposure::Still),
            path: path.into(),
            at: board.now(),
        }
    }
}
