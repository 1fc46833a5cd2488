//! Tests through the library's public API and the binary. They are one program, to link once.
//! Those that need other programs are ignored unless asked for, which `.ci/run` does.

#[cfg(target_os = "linux")]
mod adapters;
mod auto;
#[cfg(target_os = "linux")]
mod bridge;
mod captures;
mod causes;
mod cli;
mod controls;
mod design;
mod displays;
mod edges;
mod exec;
mod firmware;
mod formats;
mod hal;
mod host_pins;
#[cfg(target_os = "linux")]
mod links;
mod logs;
mod outputs;
mod panels;
mod relatives;
mod scripts;
mod simulators;
#[cfg(target_os = "linux")]
mod sump;
mod supply;
mod support;
mod unwired;
mod verdicts;
