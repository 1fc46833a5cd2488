//! Faceplate emulates appliance front panels: LED-driver chips with their digits, keys and pads.
//!
//! The library is for testing a driver or a user interface against the chip models. Open a
//! [`Panel`], put it on a [`Board`], and talk to it in bus text or through the pins of [`hal`].
//!
//! ```
//! use faceplate::{Board, Panel};
//!
//! let mut board = Board::new(Panel::open("tm1637-clock")?);
//! board.bus("[0x40] [0xC0 0x06 0xDB 0x4F 0x66] [0x87]")?;
//! assert_eq!(board.text("digits").as_deref(), Some("    "));
//! assert_eq!(board.diagnostics()[0].code(), "display-never-on");
//!
//! board.bus("[0x8F]")?;
//! assert_eq!(board.text("digits").as_deref(), Some("1234"));
//! assert_eq!(board.led("colon"), Some(true));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Depend on it with `default-features = false` to leave the window out.

// Much of the core serves only the window.
#![cfg_attr(not(feature = "window"), allow(dead_code, unused_imports))]

// A module imports only from those above it. The player of an exported page is built for wasm32,
// without the modules that need files, threads or fonts.
#[cfg(target_family = "wasm")]
mod browser;
mod call_chain;
mod diagnostic;
mod files;
#[cfg(not(target_family = "wasm"))]
mod outputs;
#[cfg(not(target_family = "wasm"))]
mod signals;
mod text;
mod time;

mod bus;

mod chip;
mod mcu;

mod panel;

mod infer;

mod board;

pub mod hal;
mod render;

mod input;
mod source;

mod runner;

mod page;

#[cfg(not(target_family = "wasm"))]
mod export;

#[cfg(feature = "window")]
mod app;

#[cfg(not(target_family = "wasm"))]
mod cli;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzz;
#[cfg(not(target_family = "wasm"))]
mod measure;

pub use board::{Board, BoardError};
pub use diagnostic::{Diagnostic, Severity};
pub use panel::{Panel, PanelError};
pub use time::{ParseTimeError, Time};

#[cfg(not(target_family = "wasm"))]
#[doc(hidden)]
pub use {cli::main, measure::time_composing, source::script::Allocator};
