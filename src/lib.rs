//! Faceplate emulates appliance front panels.

// Much of the core serves only the window.
#![cfg_attr(not(feature = "window"), allow(dead_code, unused_imports))]

mod diagnostic;
mod files;
mod time;
mod words;

mod bus;

mod chip;

mod panel;

mod export;

mod board;

pub mod hal;

mod render;

mod source;

mod runner;

#[cfg(feature = "window")]
mod app;

mod cli;

#[doc(hidden)]
pub use cli::main;

pub use board::{Board, BoardError};
pub use diagnostic::{Diagnostic, Severity};
pub use panel::{Panel, PanelError};
pub use time::{ParseTimeError, Time};
