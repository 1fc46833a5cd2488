//! What a chip's circuit and its own tolerances do to it.

use serde::{Deserialize, Serialize};

use super::electrical::Limits;
use crate::time::Time;

/// Which of a datasheet's scan and reset times a chip has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(not(target_family = "wasm"), derive(clap::ValueEnum))]
pub enum Timing {
    Fastest,
    #[default]
    Typical,
    Slowest,
}

impl Timing {
    /// `None` for the typical time, which also stands where the datasheet has no limits.
    pub fn limit(self, limits: Option<Limits<Time>>) -> Option<Time> {
        match self {
            Self::Fastest => Some(limits?.min),
            Self::Typical => None,
            Self::Slowest => Some(limits?.max),
        }
    }
}

/// Why a chip takes no traffic at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// Its supply is below its reset voltage.
    HeldInReset,
    /// The host's high level is below its inputs' threshold.
    LowLogic,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Conditions {
    pub timing: Timing,
    pub failure: Option<Failure>,
}
