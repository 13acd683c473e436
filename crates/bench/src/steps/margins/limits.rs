//! The limits that the sweep tries.

use lcdhil_base::Time;
use lcdhil_spec::{InstructionClass, MarginCheck, Parameter, Profile};

/// A mean is taken only of an interval that was aimed at least this far from its limit.
pub(super) const MIN_AVERAGED_DISTANCE: Time = Time::ns(3);

/// The shortest interval that the datasheet allows the host. `None` for `Together`.
pub(super) fn limit_of(check: MarginCheck, profile: &Profile) -> Option<Time> {
    min_of(check.parameter()?, profile)
}

pub(super) fn min_of(parameter: Parameter, profile: &Profile) -> Option<Time> {
    match parameter {
        // The sweep writes data, and a good module's oscillator may be at its slowest.
        Parameter::Busy => Some(profile.execution.slowest(InstructionClass::Data)),
        _ => Some(profile.limit(parameter)?.value),
    }
}
