//! Judges a capture before its firmware: whether the probes and the sample rate can be trusted.
//!
//! Each rule asks for positive evidence, because a sound capture can be short, can start
//! anywhere, and need not move every line.

mod missed_strobes;
mod probes;
mod rewiring;

use lcdhil_base::Hertz;
use lcdhil_record::{Check, Hint, HintCode, Plots};
use lcdhil_spec::{BusWidth, CheckId, Line, Parameter, Verdict};
use lcdhil_waveform::Edge;

use crate::review::{TextLog, Traffic};
use crate::setup::Setup;

/// The checks that need every strobe to be decoded as the controller took it.
pub(crate) const DECODING: [Parameter; 5] = [
    Parameter::Busy,
    Parameter::InitWait,
    Parameter::Init,
    Parameter::NibbleSync,
    Parameter::Address,
];

/// All that the rules look at.
pub(crate) struct Evidence<'a> {
    pub(crate) setup: Setup<'a>,
    pub(crate) wired: BusWidth,
    /// The first edges of the capture.
    pub(crate) opening: &'a [Edge],
    pub(crate) starts_with_init: bool,
    pub(crate) traffic: &'a Traffic,
    pub(crate) text: &'a TextLog,
    pub(crate) checks: &'a [Check],
}

impl Evidence<'_> {
    fn fails(&self, parameter: Parameter) -> bool {
        let id = CheckId::from(parameter);
        self.checks
            .iter()
            .any(|check| check.id == id && check.verdict == Verdict::Fail)
    }

    fn decoding_fails(&self) -> bool {
        DECODING.iter().any(|&parameter| self.fails(parameter))
    }

    /// The captured lines that never change.
    fn flat(&self) -> u32 {
        self.setup.lines & !self.traffic.moved()
    }

    fn is_flat_low(&self, line: Line) -> bool {
        self.flat() & !self.traffic.last_levels() & line.mask() != 0
    }
}

/// A reason not to trust a capture.
pub(crate) struct Doubt {
    code: HintCode,
    finding: String,
    cure: String,
    /// The checks whose results may come from the capture, and not from the firmware.
    affected: Vec<Parameter>,
    /// A sample rate that would remove the doubt.
    rate: Option<Hertz>,
}

impl Doubt {
    /// The doubt that explains most.
    pub(crate) fn find(evidence: &Evidence) -> Option<Self> {
        let rules = [
            probes::dead_supply,
            probes::dead_bus,
            rewiring::crossed_lines,
            probes::inverted_enable,
            probes::no_writes,
            missed_strobes::find,
            rewiring::stuck_lines,
            probes::text_in_wrong_register,
            probes::reads_as_writes,
            probes::flat_data_line,
            probes::endless_pulse,
            probes::little_traffic,
        ];
        rules.iter().find_map(|rule| rule(evidence))
    }

    /// For a fault of the probes on `lines`.
    fn of_lines(code: HintCode, lines: u32, finding: String, cure: String) -> Self {
        let mut affected = Parameter::ALL.to_vec();
        affected.retain(|&parameter| lines_behind(parameter) & lines != 0);
        Self {
            code,
            finding,
            cure,
            affected,
            rate: None,
        }
    }

    pub(crate) fn hint(&self) -> Hint {
        Hint::new(self.code, format!("{} {}", self.finding, self.cure))
    }

    /// Whether the decoded bytes may differ from those that the controller took.
    pub(crate) fn spoils_decoding(&self) -> bool {
        !self.affected.is_empty()
    }

    /// Fills in `protocol.capture`, and takes back the failures that the doubt explains.
    pub(crate) fn apply(&self, checks: &mut [Check], plots: &mut Plots) {
        // Reversed data lines are far more often in the wiring or the firmware than in the probes.
        let failures_stand = self.code == HintCode::DataReversed;
        for check in checks {
            let Some(parameter) = check.id.parameter() else {
                continue;
            };
            if parameter == Parameter::Capture {
                check.judge(Verdict::Inconclusive, &self.finding);
                check.hint = Some(self.cure.clone());
                check.settling_rate_hz = self.rate.map(|rate| rate.0);
                continue;
            }
            let is_affected = self.affected.contains(&parameter);
            let needs_same_cure = self.rate.is_some() && check.settling_rate_hz.is_some();
            let has_finding = check.verdict > Verdict::Pass || check.marginal;
            if has_finding && (is_affected || needs_same_cure) {
                check.caused_by = Some(Parameter::Capture.into());
            }
            if is_affected && check.verdict == Verdict::Fail && !failures_stand {
                take_back_failure(check, plots);
            }
        }
    }
}

/// The lines whose probes must be right for a failure of this check to be true.
fn lines_behind(parameter: Parameter) -> u32 {
    use Parameter::*;
    let enable = Line::E.mask() | Line::Vdd.mask();
    match parameter {
        _ if DECODING.contains(&parameter) => u32::MAX,
        WriteCycle | WritePulse | ReadCycle | ReadPulse | RiseTime | FallTime | LowPulse => enable,
        // A line that is left open is a finding, whichever line it is.
        DefinedLevels => 0,
        _ => enable | Line::CONTROL_MASK,
    }
}

fn take_back_failure(check: &mut Check, plots: &mut Plots) {
    check.verdict = Verdict::Inconclusive;
    check.inconclusive += std::mem::take(&mut check.failed);
    check.detail = Some("This would fail, but the capture cannot be trusted.".into());
    check.hint = None;
    for finding in &mut check.findings {
        finding.verdict = finding.verdict.min(Verdict::Inconclusive);
    }
    plots.diagrams.retain(|diagram| diagram.check != check.id);
    plots
        .histograms
        .retain(|histogram| histogram.check != check.id);
}
