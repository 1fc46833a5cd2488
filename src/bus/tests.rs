//! The pin-level decoder against waveforms that are laid out by hand, and against the encoder.

mod framing;
mod properties;
mod timing;
pub mod wire;
