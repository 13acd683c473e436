//! What an analyser can say about each limit of a profile.

use lcdhil_analysis::rate_to_resolve;
use lcdhil_spec::{Bound, CheckGroup, Limit, Parameter, Profile};
use lcdhil_waveform::Resolution;

#[derive(Debug)]
pub struct LimitResolution {
    pub parameter: Parameter,
    pub limit: Limit,
    /// Whether the analyser can both pass and fail a value against the limit.
    pub resolves: bool,
    pub remark: String,
}

pub fn limit_resolutions(profile: &Profile, resolution: Resolution) -> Vec<LimitResolution> {
    let mut rows = Vec::new();
    for parameter in profile.parameters() {
        if parameter.group() != CheckGroup::Protocol
            && let Some(limit) = profile.limit(parameter)
        {
            rows.push(resolution_of(parameter, limit, resolution));
        }
    }
    rows
}

fn resolution_of(parameter: Parameter, limit: Limit, resolution: Resolution) -> LimitResolution {
    // A verdict is sure once the true value is two uncertainties from the limit.
    let undecided = resolution.uncertainty() * 2;
    let is_edge = matches!(parameter, Parameter::RiseTime | Parameter::FallTime);
    let resolves = !is_edge && undecided < limit.value;

    let remark = match limit.bound {
        _ if is_edge => "needs an oscilloscope".into(),
        Bound::Max if resolves => format!(
            "passes a module that is faster than {}",
            limit.value - undecided
        ),
        Bound::Max => match rate_to_resolve(limit.value / 2, resolution.skew()) {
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
