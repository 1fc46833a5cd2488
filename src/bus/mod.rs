//! The bus: transactions, their text form, and their form on the pins.

mod protocol;

pub use protocol::{Framing, Minimums, Pattern, Protocol};
