//! Signs that the analyser was too slow to see every pulse of E.

use lcdhil_base::{Hertz, Time, count_of};
use lcdhil_record::HintCode;
use lcdhil_spec::{BusWidth, Line, Parameter};

use super::{DECODING, Doubt, Evidence};
use crate::masks::DB0_TO_3;
use crate::sample_rate::rate_to_resolve;

/// A pulse that is longer than a sample period sometimes covers two samples. If fewer than one
/// in this many do, the pulses are probably shorter than a period.
const PULSES_FOR_ONE_WIDE: u64 = 10;
/// Fewer pulses than this may all be one sample wide by chance.
const MIN_PULSES: u64 = 4;

pub(super) fn find(evidence: &Evidence) -> Option<Doubt> {
    let traffic = evidence.traffic;
    let sampling = traffic.sampling.as_ref()?;
    let period = sampling.period;

    let narrow = sampling.one_sample_writes + sampling.one_sample_reads;
    let can_miss_pulse = period > evidence.setup.profile.write.pulse;
    let may_miss = can_miss_pulse && (narrow > 0 || sampling.has_empty_read);
    // Two pulses whose gap is missed look like one of twice the width.
    let has_double_pulse = sampling
        .narrowest_with_change
        .is_some_and(|width| width + period * 2 >= sampling.narrowest * 2);
    let may_merge = sampling.has_double_write || has_double_pulse;
    let may_be_stale = sampling.has_stale_write && (may_miss || traffic.sets_data_late());

    let mut affected = Vec::new();
    if may_miss || may_merge || may_be_stale || sampling.one_sample_gaps > 0 {
        affected.extend(DECODING);
    }
    if may_merge {
        affected.extend([Parameter::ControlStable, Parameter::ReadDelay]);
    }
    if waits_can_only_grow(evidence) && !may_be_stale {
        affected.retain(|&parameter| parameter != Parameter::Busy);
    }
    let explains_failure = affected.iter().any(|&parameter| evidence.fails(parameter));
    if !are_probable(evidence) && !explains_failure {
        return None;
    }

    let finding = if may_miss && narrow > 0 {
        format!(
            "Strobes may be missing: E is high for only one sample in {narrow} of {}, so a pulse \
             can fall between two samples.",
            count_of(traffic.strobes, "pulse")
        )
    } else if may_miss {
        format!(
            "Strobes may be missing: RW rises and falls with no pulse of E, and a read can fit \
             between samples that are {period} apart."
        )
    } else if may_be_stale {
        format!(
            "Bytes may be wrong: the host sets its data while E is high, and samples that are \
             {period} apart can miss that."
        )
    } else {
        format!(
            "Strobes may be missing: with samples {period} apart, two pulses of E that are close \
             together look like one."
        )
    };
    let mut doubt = Doubt {
        code: HintCode::MissedStrobes,
        finding,
        cure: String::new(),
        affected,
        rate: None,
    };
    advise_rate(&mut doubt, evidence);
    Some(doubt)
}

pub(super) fn are_probable(evidence: &Evidence) -> bool {
    let traffic = evidence.traffic;
    let Some(sampling) = &traffic.sampling else {
        return false;
    };
    sampling.period > evidence.setup.profile.write.pulse
        && (are_mostly_narrow(sampling.one_sample_writes, traffic.writes())
            || are_mostly_narrow(sampling.one_sample_reads, traffic.reads()))
}

fn are_mostly_narrow(narrow: u64, pulses: u64) -> bool {
    pulses >= MIN_PULSES && (pulses - narrow) * PULSES_FOR_ONE_WIDE < pulses
}

/// With whole bytes and no reads, a missed strobe only joins two waits.
fn waits_can_only_grow(evidence: &Evidence) -> bool {
    let moved = evidence.traffic.moved();
    evidence.wired == BusWidth::Eight
        && moved & DB0_TO_3 != 0
        && moved & Line::Rw.mask() == 0
        && !evidence.fails(Parameter::NibbleSync)
}

/// The rate must show every pulse, and also decide the times that this capture leaves open.
fn advise_rate(doubt: &mut Doubt, evidence: &Evidence) {
    let setup = evidence.setup;
    let shortest = setup.profile.write.pulse;
    let shortest = shortest.min(setup.resolution.uncertainty());
    let Some(for_pulses) = rate_to_resolve(shortest, Time::ZERO) else {
        doubt.cure = "Sample faster.".into();
        return;
    };
    let mut for_all = for_pulses;
    for check in evidence.checks {
        for_all = Hertz(check.settling_rate_hz.unwrap_or(0.0).max(for_all.0));
    }
    doubt.rate = Some(for_all);
    doubt.cure = if for_all > for_pulses {
        format!("Sample at {for_all} or faster to get a result. {for_pulses} shows every strobe.")
    } else {
        format!("Sample at {for_all} or faster to get a result.")
    };
}
