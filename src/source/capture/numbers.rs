//! Rates and times as capture files write them.

/// Only so that a capture with no rate has times.
pub const ASSUMED_HZ: f64 = 1e6;

/// Hertz, from `200 kHz`, `2.4MHz` or `1000000`. sigrok reads `mHz` as megahertz.
pub fn rate(text: &str) -> Option<f64> {
    let text = text.trim().to_lowercase().replace(',', ".");
    let unit = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let number: f64 = text[..text.len() - unit.len()]
        .trim_end_matches('.')
        .parse()
        .ok()?;
    let scale = match unit.trim_start().as_bytes() {
        [b'k', ..] => 1e3,
        [b'm', ..] => 1e6,
        [b'g', ..] => 1e9,
        _ => 1.0,
    };
    Some(number * scale).filter(|hz| (1.0..=1e15).contains(hz))
}

/// Nanoseconds in a unit such as `us` or `microseconds`.
pub fn unit_ns(unit: &str) -> Option<f64> {
    Some(
        match unit
            .trim()
            .to_lowercase()
            .trim_end_matches("econds")
            .trim_end_matches("econd")
        {
            "s" | "sec" => 1e9,
            "ms" | "millis" => 1e6,
            "us" | "µs" | "μs" | "micros" => 1e3,
            "ns" | "nanos" => 1.0,
            "ps" | "picos" => 1e-3,
            "fs" | "femtos" => 1e-6,
            _ => return None,
        },
    )
}

/// A number with a point or a comma.
fn decimal(text: &str) -> Option<f64> {
    (text.parse().or_else(|_| text.replace(',', ".").parse())).ok()
}

/// Nanoseconds, from a time with its own unit, such as ScanaStudio's `4.647 800 ms`.
pub fn time_ns(cell: &[u8]) -> Option<f64> {
    let text = crate::files::decode(cell);
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = unit_ns(&text[number.len()..])?;
    Some(decimal(&number.replace(char::is_whitespace, ""))? * unit).filter(|ns| ns.is_finite())
}

/// An oscilloscope's value. It is NaN where there is no data, and infinite beyond the range.
pub fn volts(cell: &[u8]) -> Option<f32> {
    match str::from_utf8(cell).ok()? {
        "" | "X" | "x" => Some(f32::NAN),
        "∞" => Some(f32::INFINITY),
        "-∞" => Some(f32::NEG_INFINITY),
        text => decimal(text).map(|volts| volts as f32),
    }
}

/// A number in two parts, since seconds from 1970 leave an `f64` no room for nanoseconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reading {
    whole: f64,
    fraction: f64,
}

impl Reading {
    /// A decimal number with a point or a comma, or an ISO 8601 time, in seconds.
    pub fn parse(cell: &[u8]) -> Option<Self> {
        let text = str::from_utf8(cell).ok()?;
        let (whole, fraction) = match text.split_once(['.', ',']) {
            _ if cell.get(4) == Some(&b'-') && cell.len() >= 19 => date_and_time(text)?,
            _ if text.contains(['e', 'E']) => (0.0, decimal(text)?),
            Some((whole, digits)) => {
                let whole: f64 = if whole.is_empty() {
                    0.0
                } else {
                    whole.parse().ok()?
                };
                (whole, decimals(digits)?.copysign(whole))
            }
            None => (text.parse().ok()?, 0.0),
        };
        (whole + fraction)
            .is_finite()
            .then_some(Self { whole, fraction })
    }

    pub fn of(value: f64) -> Self {
        let (whole, fraction) = (0.0, value);
        Self { whole, fraction }
    }

    pub fn value(self) -> f64 {
        self.whole + self.fraction
    }

    pub fn since(self, earlier: Self) -> f64 {
        (self.whole - earlier.whole) + (self.fraction - earlier.fraction)
    }
}

/// 0.25, from `25`.
fn decimals(digits: &str) -> Option<f64> {
    let digits = &digits.as_bytes()[..digits.len().min(15)];
    let add = |sum: u64, digit: &u8| {
        digit
            .is_ascii_digit()
            .then(|| sum * 10 + u64::from(digit - b'0'))
    };
    Some(digits.iter().try_fold(0, add)? as f64 / 10u64.pow(digits.len() as u32) as f64)
}

/// `2026-01-30T14:06:09.197352115+00:00` as seconds from some day long ago, and their fraction.
fn date_and_time(text: &str) -> Option<(f64, f64)> {
    let field =
        |text: &str, from: usize, len: usize| text.get(from..from + len)?.parse::<i64>().ok();
    let [year, month, day] = [field(text, 0, 4)?, field(text, 5, 2)?, field(text, 8, 2)?];
    // With March as the first month, the leap day comes last.
    let (year, month) = (year - i64::from(month < 3), (month + 9) % 12);
    let days = year * 365 + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day;
    let rest = text.get(19..)?.trim_start_matches(['.', ',']);
    let zone = rest.trim_start_matches(|c: char| c.is_ascii_digit());
    let offset = field(zone, 1, 2).unwrap_or(0) * 60 + field(zone, 4, 2).unwrap_or(0);
    let minutes = (days * 24 + field(text, 11, 2)?) * 60 + field(text, 14, 2)?;
    let minutes = minutes
        + if zone.starts_with('-') {
            offset
        } else {
            -offset
        };
    let fraction = decimals(&rest[..rest.len() - zone.len()])?;
    Some(((minutes * 60 + field(text, 17, 2)?) as f64, fraction))
}

/// The value of the first `count` bytes, from 1 to 16, if all are digits. Eight are taken at a time.
#[inline(always)]
pub fn leading_integer(bytes: &[u8; 16], count: usize) -> Option<u64> {
    const EACH: u64 = 0x0101_0101_0101_0101;
    let up_to_eight = |start: usize, count: usize| {
        let word = u64::from_le_bytes(*bytes.get(start..)?.first_chunk()?);
        // Zeros in front, and then pairs, fours and all eight are joined by multiplying.
        let digits = (word ^ (0x30 * EACH)) << (64 - 8 * count);
        let others = (digits.wrapping_add(0x76 * EACH) | digits) & (0x80 * EACH);
        let pairs = digits.wrapping_mul((10 << 8) + 1) >> 8 & 0x00FF_00FF_00FF_00FF;
        let fours = pairs.wrapping_mul((100 << 16) + 1) >> 16 & 0x0000_FFFF_0000_FFFF;
        (others == 0).then_some(fours.wrapping_mul((10_000 << 32) + 1) >> 32)
    };
    match count {
        1..=8 => up_to_eight(0, count),
        9..=16 => Some(up_to_eight(0, count - 8)? * 100_000_000 + up_to_eight(count - 8, 8)?),
        _ => None,
    }
}

#[test]
fn leading_digits_are_read_as_the_standard_library_reads_them() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let count = random.usize(1..=16);
        let mut bytes = [0; 16].map(|_| random.u8(b'0'..=b'9'));
        let expected = str::from_utf8(&bytes[..count]).unwrap().parse().unwrap();
        let other = random.u8(b':'..).wrapping_add(random.u8(..0x30));
        bytes[count..].fill(other);
        assert_eq!(leading_integer(&bytes, count), Some(expected));
        assert_eq!(leading_integer(&bytes, count + 1), None);
        bytes[random.usize(..count)] = random.u8(..b'0');
        assert_eq!(leading_integer(&bytes, count), None);
    }
}
