//! The chips.

pub mod catalogue;
pub mod font;
mod model;

pub use model::{Contact, Family, KeyFormat, KeyMatrix, Mode, Model, Pin};
