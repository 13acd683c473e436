//! Why a bench cannot prove a limit, and what would let it.

use lcdhil_base::Time;
use lcdhil_bus::{BusTiming, CLOCK_PERIOD};
use lcdhil_devices::settings::PinMap;
use lcdhil_spec::{BusWidth, MarginCheck, Profile};

use super::limits::{MIN_AVERAGED_DISTANCE, limit_of};
use super::planner::Planner;

/// What FTDI's SPI example (AN_114) counts for one pin command. A run measures the real time.
pub(crate) const TYPICAL_COMMAND_TIME: Time = Time::ns(200);

pub(super) const ADD_LATCH: &str = "Add the latch of the reference wiring (docs/bench.md).";

/// A limit that a run is not expected to prove.
pub(crate) struct Gap {
    pub(crate) reason: String,
    pub(crate) hint: String,
}

/// From the settings alone. A run proves more or less if its bridge's commands are not typical.
pub(crate) fn forecast(
    check: MarginCheck,
    profile: &Profile,
    pins: &PinMap,
    uncertainty: Time,
) -> Option<Gap> {
    let planner = Planner {
        profile,
        bus: BusWidth::Four,
        can_clock_pulses: pins.has_clocked_e(),
        has_latch: pins.latch.is_some(),
        uncertainty,
        safe: BusTiming::new(profile, uncertainty),
    };
    let Some(limit) = limit_of(check, profile) else {
        return forecast_together(&planner);
    };
    let shortest = shortest_provable(check, &planner);
    if shortest <= limit {
        return None;
    }
    let shortest = Time::from_ns(shortest.as_ns().ceil());
    Some(Gap {
        reason: format!("This bench can prove about {shortest}, and the limit is {limit}."),
        hint: what_would_cover(check, limit, false, &planner),
    })
}

fn forecast_together(planner: &Planner) -> Option<Gap> {
    let hint = if !planner.has_latch {
        ADD_LATCH
    } else if !planner.can_see_shortest_cycles() {
        "Use a faster analyser."
    } else {
        return None;
    };
    Some(Gap {
        reason: "This bench cannot show several short intervals in one cycle.".into(),
        hint: hint.into(),
    })
}

fn shortest_provable(check: MarginCheck, planner: &Planner) -> Time {
    let single_cycle_error = planner.uncertainty * 2;
    match check {
        MarginCheck::Wait | MarginCheck::Together => Time::ZERO,
        MarginCheck::Cycle => {
            planner.pulse_in_short_cycle() + TYPICAL_COMMAND_TIME * 2 + single_cycle_error
        }
        MarginCheck::Pulse | MarginCheck::ReadPulse if planner.can_clock_pulses => {
            planner.min_aim(check, Time::ZERO) + MIN_AVERAGED_DISTANCE
        }
        MarginCheck::Pulse | MarginCheck::ReadPulse => {
            TYPICAL_COMMAND_TIME + CLOCK_PERIOD + single_cycle_error
        }
        _ if planner.has_latch => planner.step(check) + MIN_AVERAGED_DISTANCE,
        _ => TYPICAL_COMMAND_TIME + single_cycle_error,
    }
}

/// `is_undecided` says that a trial was within the analyser's uncertainty of the limit.
pub(super) fn what_would_cover(
    check: MarginCheck,
    limit: Time,
    is_undecided: bool,
    planner: &Planner,
) -> String {
    let is_pulse = matches!(check, MarginCheck::Pulse | MarginCheck::ReadPulse);
    let is_setup_or_hold = !is_pulse && !matches!(check, MarginCheck::Cycle | MarginCheck::Wait);
    if is_pulse && !planner.can_clock_pulses {
        return "Wire E to AD3, where the bridge can make shorter pulses.".into();
    }
    if is_setup_or_hold && !planner.has_latch {
        return ADD_LATCH.into();
    }
    let step = planner.step(check);
    let is_pulse_unseen = is_pulse && planner.min_visible() + step > limit;
    if limit >= step && (is_pulse_unseen || is_undecided) {
        return "Use a faster analyser.".into();
    }
    "Use a pattern generator. This bench cannot come closer to the limit.".into()
}
