//! What a pointer or a keyboard does to a panel's inputs, for the window and for an exported page.
//! Places are in millimetres.

mod control;
mod holds;
pub mod keys;

pub use control::{Drag, Subject, Wheel};
pub use holds::{Holds, KeyEvent};
