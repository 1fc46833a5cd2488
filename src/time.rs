//! Simulated time.

use std::fmt;
use std::ops::{Add, Sub};
use std::str::FromStr;
use std::time::Duration;

#[cfg(target_family = "wasm")]
pub use crate::browser::Instant;
#[cfg(not(target_family = "wasm"))]
pub use std::time::Instant;

/// A moment of simulated time, or a span of it, in whole nanoseconds.
///
/// Arithmetic saturates, so no input can overflow it. It parses from and prints as `12.5ms`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(u64);

const UNITS: [(&str, u64); 4] = [
    ("s", 1_000_000_000),
    ("ms", 1_000_000),
    ("us", 1_000),
    ("ns", 1),
];

impl Time {
    /// The start of a run.
    pub const ZERO: Self = Self(0);
    pub(crate) const NEVER: Self = Self(u64::MAX);

    /// A time in nanoseconds.
    pub const fn from_ns(ns: u64) -> Self {
        Self(ns)
    }

    /// A time in microseconds.
    pub const fn from_us(us: u64) -> Self {
        Self(us.saturating_mul(1_000))
    }

    /// A time in milliseconds.
    pub const fn from_ms(ms: u64) -> Self {
        Self(ms.saturating_mul(1_000_000))
    }

    /// This time in nanoseconds.
    pub const fn as_ns(self) -> u64 {
        self.0
    }

    /// This time in milliseconds.
    pub fn as_ms(self) -> f64 {
        self.0 as f64 / 1e6
    }

    /// Rounds to a nanosecond. Negative values and NaN give zero.
    pub(crate) fn from_secs(seconds: f64) -> Self {
        Self((seconds * 1e9).round() as u64)
    }

    pub(crate) fn as_secs(self) -> f64 {
        self.0 as f64 / 1e9
    }

    pub(crate) const fn times(self, factor: u64) -> Self {
        Self(self.0.saturating_mul(factor))
    }
}

impl Add for Time {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sub for Time {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl From<Duration> for Time {
    fn from(duration: Duration) -> Self {
        Self(u64::try_from(duration.as_nanos()).unwrap_or(u64::MAX))
    }
}

impl From<Time> for Duration {
    fn from(time: Time) -> Self {
        Self::from_nanos(time.0)
    }
}

/// Prints exactly, in the largest unit that leaves a whole part.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (unit, size) = UNITS
            .into_iter()
            .find(|&(_, size)| self.0 >= size)
            .unwrap_or(UNITS[1]);
        let width = size.ilog10() as usize;
        let number = format!("{}.{:0width$}", self.0 / size, self.0 % size);
        let number = number.trim_end_matches('0').trim_end_matches('.');
        f.pad(&format!("{number}{unit}"))
    }
}

/// Text that is not a time.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{}` is not a time: write a number and ns, us, ms, s, min or h, such as 12.5ms, up to a year", .0.escape_debug())]
pub struct ParseTimeError(String);

impl FromStr for Time {
    type Err = ParseTimeError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        parse(text.trim()).ok_or_else(|| ParseTimeError(text.chars().take(40).collect()))
    }
}

/// The longest time that text may name.
pub(crate) const MAX_TIME: Time = Time::from_ms(366 * 24 * 3_600_000);

fn parse(text: &str) -> Option<Time> {
    let digits = text.find(|c: char| !c.is_ascii_digit() && c != '.' && c != ',');
    let (number, unit) = text.split_at(digits.unwrap_or(text.len()));
    let size = match unit.trim().to_lowercase().as_str() {
        "" if number == "0" => 1,
        "µs" | "μs" => 1_000,
        "min" => 60_000_000_000,
        "h" => 3_600_000_000_000,
        unit => UNITS.into_iter().find(|&(name, _)| name == unit)?.1,
    };
    let (whole, fraction) = number.split_once(['.', ',']).unwrap_or((number, ""));
    // `1,000ms` is a second to some and a millisecond to others.
    if number.contains(',') && fraction.len() == 3 && whole != "0" {
        return None;
    }
    let fraction = fraction.get(..12).unwrap_or(fraction);
    let scale = 10u128.pow(fraction.len() as u32);
    let value: u128 = format!("{whole}{fraction}").parse().ok()?;
    let ns = value.checked_mul(size.into())?.checked_add(scale / 2)? / scale;
    u64::try_from(ns).ok().map(Time).filter(|&t| t <= MAX_TIME)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_parse_in_every_unit() {
        for (text, ns) in [
            ("12.5ms", 12_500_000),
            ("12,5 MS", 12_500_000),
            ("3us", 3_000),
            ("3µs", 3_000),
            (".5s", 500_000_000),
            ("2min", 120_000_000_000),
            ("7ns", 7),
            ("0", 0),
        ] {
            assert_eq!(text.parse(), Ok(Time(ns)), "{text}");
        }
    }

    #[test]
    fn nonsense_is_no_time() {
        for text in ["", "ms", "5", "-1s", "NaNs", "1.2.3s", "1,000ms", "9999h"] {
            assert!(text.parse::<Time>().is_err(), "{text}");
        }
    }

    #[test]
    fn printing_loses_nothing() {
        assert_eq!(Time(0).to_string(), "0ms");
        assert_eq!(Time(400).to_string(), "400ns");
        assert_eq!(Time(10_000_000).to_string(), "10ms");
        assert_eq!(Time(1_000_000_001).to_string(), "1.000000001s");
    }
}
