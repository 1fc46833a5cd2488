//! A panel's appearance as layers and emitters, at no particular zoom.

mod budget;

use super::backdrop::Wall;
use super::layer::{Paint, When};
use super::light::Emitter;
use super::mark::Mark;
use crate::panel::problem::ValueProblem;
use crate::panel::syntax::ValuePath;

/// A panel's appearance, in millimetres.
pub struct Scene {
    pub wall: Wall,
    /// From the bottom up.
    pub layers: Vec<(Paint, When)>,
    /// One for each LED of the wiring.
    pub emitters: Vec<Emitter>,
    /// Recorded only for an overlay.
    pub marks: Option<Vec<Mark>>,
    pub problems: Vec<DrawProblem>,
}

/// Something that cannot be drawn as the panel asks.
#[derive(Clone, Debug, PartialEq)]
pub struct DrawProblem {
    /// The index of the part at fault. `None` for the face, or the panel as a whole.
    pub part: Option<usize>,
    /// Otherwise it is a warning.
    pub is_error: bool,
    /// The cause and the likely fix, in whole sentences.
    pub message: String,
}

impl From<DrawProblem> for ValueProblem {
    fn from(problem: DrawProblem) -> Self {
        let path = problem.part.map_or(ValuePath::top("face"), ValuePath::part);
        Self::new(path, problem.message)
    }
}
