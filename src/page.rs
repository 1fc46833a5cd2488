//! A panel as one HTML file that plays it.
//!
//! The file holds the player, which is this crate compiled to WebAssembly by `assets/page/build`,
//! and a [`bundle`] of the panel's files. `export` writes it, and `player` runs in it.

mod bundle;
#[cfg(not(target_family = "wasm"))]
pub mod export;
#[cfg(any(target_family = "wasm", test))]
mod inputs;
#[cfg(target_family = "wasm")]
mod player;
mod widgets;
