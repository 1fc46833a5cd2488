//! When the recording, the link, the lines or the choice of chip is at fault, the traffic that the
//! model sees is not what the firmware sent. That cause is reported alone, and what would blame the
//! firmware is held back.

use super::{Code, Codes, Diagnostic, Severity};

/// The codes that make the traffic unfit to judge. Each can bring about those after it, so only the
/// first that was raised is reported. A slow edge is a cause only if the chip has missed it.
const CAUSES: [Code; 4] = [
    Code::BridgeLost,
    Code::SampleRate,
    Code::SlowEdge,
    Code::OtherChip,
];

/// The codes that stay true whatever has happened to the traffic.
const ALWAYS_TRUE: &[Code] = &[
    Code::BadLine,
    Code::BridgeAnswers,
    Code::BusContention,
    Code::CaptureCut,
    Code::CaptureGap,
    Code::FirmwareFault,
    Code::FirmwareReset,
    Code::GuessedEnds,
    Code::LedHeadroom,
    Code::LinkLost,
    Code::LogicLevel,
    Code::NoFigures,
    Code::NoTraffic,
    Code::PinCurrent,
    Code::ScriptTypo,
    Code::ScriptUnknownId,
    Code::SupplyRange,
    Code::TrafficInLog,
    Code::UnsupportedPeripheral,
    Code::UnwiredPart,
];

impl Code {
    /// Whether it holds back the diagnostics of the traffic because the model may not have seen what
    /// the real chip did. The real chip misses a slow edge too.
    pub fn holds_back(self) -> bool {
        self != Self::SlowEdge && CAUSES.contains(&self)
    }

    fn is_held_back_by(self, cause: Self) -> bool {
        let is_explained =
            self == Self::NoTraffic && matches!(cause, Self::SlowEdge | Self::BridgeLost);
        is_explained || self != cause && !ALWAYS_TRUE.contains(&self)
    }
}

fn first_cause(list: &[Diagnostic]) -> Option<Code> {
    let is_raised = |&cause: &Code| {
        list.iter()
            .any(|found| found.code == cause && found.is_cause)
    };
    CAUSES.into_iter().find(is_raised)
}

/// Those of `codes` that nothing in `list` holds back.
pub(super) fn reported(codes: Codes, list: &[Diagnostic]) -> Codes {
    match first_cause(list) {
        Some(cause) => (codes.iter())
            .filter(|code| !code.is_held_back_by(cause))
            .collect(),
        None => codes,
    }
}

/// Takes out what a cause holds back. The cause keeps the codes of those errors and warnings.
pub fn hold_back(list: &mut Vec<Diagnostic>) {
    let Some(cause) = first_cause(list) else {
        return;
    };
    let held: Codes = list
        .extract_if(.., |found| found.code.is_held_back_by(cause))
        .filter(|found| found.severity != Severity::Note)
        .map(|found| found.code)
        .collect();
    let which = match held.iter().count() {
        0 => return,
        1 => "One other diagnostic is held back, since this may have caused it".to_owned(),
        count => {
            format!("{count} other diagnostics are held back, since this may have caused them")
        }
    };
    for found in list.iter_mut().filter(|found| found.code == cause) {
        found.held_back = held;
        found.message = format!("{} {which}.", found.message).into();
    }
}
