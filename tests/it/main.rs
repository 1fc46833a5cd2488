//! Tests through the library's public API and the binary. They are one program, to link once.

mod cli;
mod scripts;
mod support;
