//! What a panel looks like at one moment: all that the board tells the renderer.

use super::Wiring;

/// Each list runs parallel to its namesake in [`Wiring`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Look {
    /// The share of the time for which each LED is lit, as the eye averages it: duty ÷ grids for
    /// a steady one, so about 0.22 at full brightness on four grids. It nears 1 only in slow
    /// motion, when single multiplex pulses show.
    pub leds: Vec<f32>,
    /// Whether each key or pad is down.
    pub inputs: Vec<bool>,
    /// Whether each buzzer sounds.
    pub buzzers: Vec<bool>,
}

impl Look {
    /// Nothing lit, pressed or sounding.
    pub fn dark(wiring: &Wiring) -> Self {
        Self {
            leds: vec![0.0; wiring.leds.len()],
            inputs: vec![false; wiring.inputs.len()],
            buzzers: vec![false; wiring.buzzers.len()],
        }
    }
}
