//! What an analyser can say about each limit of a profile.

use lcdhil_analysis::rate_to_resolve;
use lcdhil_base::Time;
use lcdhil_devices::settings::AnalyserSettings;
use lcdhil_spec::{Bound, CheckGroup, Limit, Parameter, Profile};
use lcdhil_waveform::Resolution;

use crate::job::Job;

/// The read delay of a typical module, as a share of its limit. No datasheet gives a figure, so
/// this is that of the virtual module.
const TYPICAL_READ_DELAY: f64 = 0.6;

#[derive(Debug)]
pub struct LimitResolution {
    pub parameter: Parameter,
    pub limit: Limit,
    /// Whether the analyser can both pass and fail a value against the limit.
    pub resolves: bool,
    pub remark: String,
}

/// Says why single reads may not decide tDDR for a typical module, if they may not.
pub fn read_delay_doubt(
    profile: &Profile,
    resolution: Resolution,
    analyser: &AnalyserSettings,
) -> Option<String> {
    let limit = profile.read.data_delay;
    let sure_to_pass = limit - analyser.slope_allowance - resolution.uncertainty() * 2;
    if sure_to_pass >= limit.scaled(TYPICAL_READ_DELAY) {
        return None;
    }
    let mut reach = "no module is sure to pass".to_owned();
    if sure_to_pass > Time::ZERO {
        reach = format!("only a module that answers within {sure_to_pass} is sure to pass");
    }
    Some(format!(
        "A good {} may end as INCONCLUSIVE on its read delay (read.tDDR). The limit is {limit}, \
         and the analyser measures to ± {}, so {reach}.",
        profile.id,
        resolution.uncertainty()
    ))
}

pub fn limit_resolutions(job: Job, resolution: Resolution) -> Vec<LimitResolution> {
    let profile = job.profile;
    let mut rows = Vec::new();
    for parameter in profile.parameters() {
        if parameter.group() != CheckGroup::Protocol
            && let Some(limit) = profile.limit(parameter)
        {
            let mut allowance = Time::ZERO;
            if parameter == Parameter::ReadDelay {
                allowance = job.bench.analyser.slope_allowance;
            }
            rows.push(resolution_of(parameter, limit, allowance, resolution));
        }
    }
    rows
}

/// `allowance` is the part of the interval that the analyser cannot see.
fn resolution_of(
    parameter: Parameter,
    limit: Limit,
    allowance: Time,
    resolution: Resolution,
) -> LimitResolution {
    // A verdict is sure once the true value is two uncertainties from the limit.
    let undecided = resolution.uncertainty() * 2 + allowance;
    let is_edge = matches!(parameter, Parameter::RiseTime | Parameter::FallTime);
    let resolves = !is_edge && undecided < limit.value;

    let remark = match limit.bound {
        _ if is_edge => "needs an oscilloscope".into(),
        Bound::Max if resolves => format!(
            "passes a module that is faster than {}",
            limit.value - undecided
        ),
        Bound::Max => match rate_to_resolve((limit.value - allowance) / 2, resolution.skew()) {
            Some(rate) => format!("a run will be inconclusive; sample at {rate} or faster"),
            None => "a run will be inconclusive".into(),
        },
        Bound::Min if resolves => format!("decides values more than {undecided} from the limit"),
        Bound::Min => format!(
            "proves {} or more; a violation may stay inconclusive",
            limit.value + undecided
        ),
    };
    LimitResolution {
        parameter,
        limit,
        resolves,
        remark,
    }
}
