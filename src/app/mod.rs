//! The desktop window.

mod canvas;
mod dialog;
mod icons;
mod job;
mod theme;
mod widgets;
