//! The desktop window.

mod action;
mod canvas;
mod dialog;
mod icons;
mod job;
mod theme;
mod widgets;
