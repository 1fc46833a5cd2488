//! What is wrong with the traffic: codes, severities, and a list that counts repeats.

mod hold_back;

use std::fmt;
use std::sync::Arc;

pub use hold_back::hold_back;

use crate::call_chain::{CallChain, CallSite};
use crate::time::Time;

/// How sure a diagnostic is that something is wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// Almost surely a fault.
    Error,
    /// Outside the datasheet, or visibly wrong.
    Warning,
    /// Worth knowing.
    Note,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        })
    }
}

macro_rules! codes {
    ($($variant:ident $name:literal $severity:ident,)*) => {
        /// A kind of diagnostic. `docs/diagnostics.md` has an entry for each.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Code { $($variant,)* }

        const CODES: &[(Code, &str, Severity)] = &[$((Code::$variant, $name, Severity::$severity),)*];
    };
}

codes! {
    BadLine "bad-line" Error,
    WrongAddress "wrong-address" Error,
    BitOrder "bit-order" Error,
    TooSoon "too-soon" Error,
    BusTimeout "bus-timeout" Error,
    TouchConfigShort "touch-config-short" Error,
    TouchUnconfigured "touch-unconfigured" Error,
    FirmwareFault "firmware-fault" Error,
    UnknownCommand "unknown-command" Warning,
    PartialByte "partial-byte" Warning,
    MissingStop "missing-stop" Warning,
    AddressRange "address-range" Warning,
    DisplayNeverOn "display-never-on" Warning,
    ModeBlanked "mode-blanked" Warning,
    OutsideMode "outside-mode" Warning,
    RamUnwritten "ram-unwritten" Warning,
    KeysNotScanned "keys-not-scanned" Warning,
    TestMode "test-mode" Warning,
    KeyGhosting "key-ghosting" Warning,
    NoAck "no-ack" Warning,
    TimingClock "timing-clock" Warning,
    TimingSetup "timing-setup" Warning,
    TimingHold "timing-hold" Warning,
    TimingStrobe "timing-strobe" Warning,
    TimingReadWait "timing-read-wait" Warning,
    TimingReadData "timing-read-data" Warning,
    SampleRate "sample-rate" Warning,
    OtherChip "other-chip" Warning,
    BridgeLost "bridge-lost" Warning,
    BridgeAnswers "bridge-answers" Warning,
    NoTraffic "no-traffic" Warning,
    LinkLost "link-lost" Warning,
    UnsupportedPeripheral "unsupported-peripheral" Warning,
    UnwiredPart "unwired-part" Warning,
    ScriptTypo "script-typo" Warning,
    SupplyRange "supply-range" Warning,
    LogicLevel "logic-level" Warning,
    LedHeadroom "led-headroom" Warning,
    SlowEdge "slow-edge" Warning,
    BusContention "bus-contention" Warning,
    PinCurrent "pin-current" Warning,
    WriteInReadMode "write-in-read-mode" Note,
    UnwiredBit "unwired-bit" Note,
    IgnoredBytes "ignored-bytes" Note,
    PadNotSensed "pad-not-sensed" Note,
    TrafficInLog "traffic-in-log" Note,
    GuessedEnds "guessed-ends" Note,
    CaptureGap "capture-gap" Note,
    CaptureCut "capture-cut" Note,
    ClockRate "clock-rate" Note,
    DataOnFall "data-on-fall" Note,
    ResetTime "reset-time" Note,
    NoFigures "no-figures" Note,
    WiringHint "wiring-hint" Note,
    FirmwareReset "firmware-reset" Note,
    ScriptUnknownId "script-unknown-id" Note,
}

impl Code {
    pub fn all() -> impl Iterator<Item = Self> {
        CODES.iter().map(|row| row.0)
    }

    pub fn name(self) -> &'static str {
        CODES[self as usize].1
    }

    pub fn severity(self) -> Severity {
        CODES[self as usize].2
    }
}

/// A set of codes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Codes(u64);

impl Codes {
    pub fn insert(&mut self, code: Code) {
        self.0 |= 1 << code as u8;
    }

    pub fn contains(self, code: Code) -> bool {
        self.0 >> code as u8 & 1 == 1
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// The most severe first.
    pub fn iter(self) -> impl Iterator<Item = Code> {
        Code::all().filter(move |&code| self.contains(code))
    }
}

impl FromIterator<Code> for Codes {
    fn from_iter<I: IntoIterator<Item = Code>>(codes: I) -> Self {
        let mut set = Self::default();
        codes.into_iter().for_each(|code| set.insert(code));
        set
    }
}

/// Where in a run something happened.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct RunPosition {
    pub time: Time,
    /// The transaction that caused it, or else the last one before. They count from 1; 0 is none.
    pub transaction: u64,
    /// Where the firmware was, if Faceplate is running it.
    pub site: CallSite,
}

/// One kind of diagnostic, however often it occurred.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    pub(crate) code: Code,
    pub(crate) severity: Severity,
    pub(crate) count: u64,
    pub(crate) first: RunPosition,
    pub(crate) message: Arc<str>,
    /// What the site of `first` stands for. The board looks it up when it lists its diagnostics.
    pub(crate) calls: Option<CallChain>,
    /// The errors and warnings that are not reported because of this one.
    pub(crate) held_back: Codes,
    /// Whether it makes the traffic unfit to judge.
    pub(crate) is_cause: bool,
}

impl Diagnostic {
    pub(crate) fn new(code: Code, first: RunPosition, count: u64, message: String) -> Self {
        Self {
            code,
            severity: code.severity(),
            count,
            first,
            message: message.into(),
            calls: None,
            held_back: Codes::default(),
            is_cause: code.holds_back(),
        }
    }

    /// Its stable code, such as `display-never-on`.
    pub fn code(&self) -> &'static str {
        self.code.name()
    }

    /// How sure it is.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// How often it occurred.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// When it first occurred.
    pub fn first_time(&self) -> Time {
        self.first.time
    }

    /// What was sent, what the chip did, and how to fix the firmware.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Whether to show it while the run goes on. Some are true for a moment in every healthy
    /// start-up, such as RAM written and the display not yet on.
    pub(crate) fn is_settled(&self, now: Time) -> bool {
        use Code::{DisplayNeverOn, ModeBlanked, OutsideMode, RamUnwritten, WrongAddress};
        let is_transient = matches!(
            self.code,
            DisplayNeverOn | ModeBlanked | OutsideMode | RamUnwritten | WrongAddress
        );
        !is_transient || now - self.first.time >= Time::from_ms(300)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (code, ms) = (self.code(), self.first.time.as_ms());
        write!(f, "{}[{code}] at {ms:.3} ms", self.severity)?;
        if self.first.transaction > 0 {
            write!(f, ", transaction {}", self.first.transaction)?;
        }
        if self.count > 1 {
            write!(f, " ({} times)", self.count)?;
        }
        write!(f, ": {}", self.message)?;
        self.calls
            .iter()
            .try_for_each(|calls| write!(f, "\n{calls}"))
    }
}

/// Collects diagnostics while an event is applied.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct DiagnosticList {
    list: Vec<Diagnostic>,
    /// Where the event being applied is.
    pub place: RunPosition,
    /// What that event has raised.
    pub raised: Codes,
}

impl DiagnosticList {
    /// The message is made only the first time, so repeats are cheap.
    pub fn raise(&mut self, code: Code, message: impl FnOnce() -> String) {
        self.raise_at(self.place, code, message);
    }

    pub fn raise_at(&mut self, place: RunPosition, code: Code, message: impl FnOnce() -> String) {
        self.raised.insert(code);
        match self.list.iter_mut().find(|known| known.code == code) {
            Some(known) if known.first <= place => known.count += 1,
            Some(known) => *known = Diagnostic::new(code, place, known.count + 1, message()),
            None => self.list.push(Diagnostic::new(code, place, 1, message())),
        }
    }

    /// For a fault whose message gets better as more of it is seen. The message replaces the last,
    /// unless only that one was of a cause.
    pub fn raise_latest(&mut self, code: Code, message: &Arc<str>, is_cause: bool) {
        self.raise(code, String::new);
        let known = self.list.iter_mut().find(|known| known.code == code);
        if let Some(known) = known.filter(|known| is_cause || !known.is_cause) {
            (known.message, known.is_cause) = (message.clone(), is_cause);
        }
    }

    /// What the event has raised, without what is held back.
    pub fn reported(&self) -> Codes {
        if self.raised == Codes::default() {
            return self.raised;
        }
        hold_back::reported(self.raised, &self.list)
    }

    pub fn has(&self, code: Code) -> bool {
        self.list.iter().any(|known| known.code == code)
    }

    pub fn merge(&mut self, other: Diagnostic) {
        match self.list.iter_mut().find(|known| known.code == other.code) {
            Some(known) if known.first <= other.first => known.count += other.count,
            Some(known) => {
                let count = known.count + other.count;
                *known = Diagnostic { count, ..other };
            }
            None => self.list.push(other),
        }
    }

    pub fn into_list(self) -> Vec<Diagnostic> {
        self.list
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeats_are_counted_and_keep_the_first_message() {
        let mut diagnostics = DiagnosticList::default();
        diagnostics.raise(Code::TestMode, || "first".into());
        diagnostics.raise(Code::TestMode, || "second".into());
        let list = diagnostics.into_list();
        assert_eq!(
            (list.len(), list[0].count, list[0].message()),
            (1, 2, "first")
        );
    }
}
