//! What to tell the user about a check that did not pass.

use lcdhil_base::{Hertz, Time};
use lcdhil_spec::{Limit, Line, Parameter};
use lcdhil_waveform::Resolution;

pub(crate) fn hint(parameter: Parameter) -> &'static str {
    use Parameter::*;
    match parameter {
        WriteCycle | ReadCycle => {
            "Wait longer between pulses of E, also between the two nibbles of a byte."
        }
        WritePulse | ReadPulse => {
            "Hold E high for longer. A lone short pulse is a glitch: check E's wiring and its pull-down."
        }
        WriteAddressSetup | ReadAddressSetup => {
            "Set RS and RW first, and raise E in a later write to the port."
        }
        WriteAddressHold | ReadAddressHold => {
            "Lower E first, and change RS and RW in a later write to the port."
        }
        WriteDataSetup => "Put the data on the bus before raising E.",
        WriteDataHold => "Lower E first, and change the data in a later write to the port.",
        ReadDelay => {
            "The module answers late: check its supply and the load on the data lines, or reject it."
        }
        ReadDataHold => {
            "The data goes too early: check that the host does not drive the bus as E falls, or reject the module."
        }
        RiseTime | FallTime => "Shorten E's wire, or drive it from a push-pull buffer.",
        LowPulse => "Keep E low for longer between pulses.",
        Busy => "Poll the busy flag, or wait as long as the slowest good part needs.",
        InitWait => {
            "Add fixed delays between the first function sets; the busy flag cannot be read yet."
        }
        PowerOn => "Wait longer after power-on before the first write.",
        QuietAtPowerOn => "Drive every line low from before power-on until that time has passed.",
        NibbleSync => {
            "Send both nibbles of every byte and every read without interruption, return RW to low after a poll, and resynchronise with 3, 3, 3, 2."
        }
        ControlStable => "Change RS and RW only while E is low.",
        Address => "With two lines, use 0x00-0x27 and 0x40-0x67; line 2 starts at 0x40.",
        DefinedLevels => "Drive every line to a clear high or low before the module takes it.",
    }
}

pub(crate) fn why_unmeasured(parameter: Parameter, lines: u32) -> &'static str {
    use Parameter::*;
    match parameter {
        RiseTime | FallTime => "A logic analyser cannot see this; it takes an oscilloscope on E.",
        PowerOn | QuietAtPowerOn => "The capture does not show when the supply came on.",
        ReadCycle | ReadPulse | ReadAddressSetup | ReadAddressHold | ReadDelay | ReadDataHold
            if lines & Line::Rw.mask() == 0 =>
        {
            "There is no RW line, so every pulse is a write."
        }
        ReadDelay | ReadDataHold => "No read moved a data line.",
        InitWait => "The capture holds no run of function sets.",
        NibbleSync => "No byte was sent as two nibbles.",
        Address => "No DDRAM address was set.",
        _ => "The capture holds nothing to measure this on.",
    }
}

/// The lowest rate in common use that is at least `needed`.
fn common_rate(needed: f64) -> Hertz {
    let rates =
        (3..12).flat_map(|power| [1.0, 2.0, 2.4, 5.0].map(|step| step * 10_f64.powi(power)));
    let mut common = rates
        .filter(|rate| *rate == 24e6 || rate.log10().fract() < 0.35 || rate.log10().fract() > 0.4);
    Hertz(
        common
            .find(|&rate| rate >= needed * 0.999_999)
            .unwrap_or(needed),
    )
}

/// The rate that decides any interval at least `distance` from its limit. An interval is read
/// up to a sample off and then doubted by another, and the skew counts twice likewise.
pub fn rate_to_resolve(distance: Time, skew: Time) -> Option<Hertz> {
    let period = distance / 2 - skew;
    (period > Time::ZERO).then(|| common_rate(1.0 / period.as_seconds()))
}

/// The rate that would decide an interval that is truly as long as it was measured.
pub(crate) fn settling_rate(limit: Limit, measured: Time, resolution: Resolution) -> Option<Hertz> {
    // A value read right on the limit may lie anywhere within a sample of it.
    let distance = match limit.margin(measured).abs() {
        distance if distance * 20 < resolution.uncertainty() => resolution.uncertainty() / 5,
        distance => distance,
    };
    let faster = rate_to_resolve(resolution.uncertainty(), resolution.skew());
    rate_to_resolve(distance, resolution.skew())
        .map(|rate| faster.filter(|faster| *faster > rate).unwrap_or(rate))
}

pub(crate) fn settling(rate: Option<Hertz>) -> String {
    match rate {
        Some(rate) => {
            format!(
                "Sampling at {rate} or more would settle it, unless the true value is closer still to the limit."
            )
        }
        None => "No sample rate settles it while the skew between channels is this large.".into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[rstest]
    #[case(20, 0, Some(100e6))]
    #[case(19, 0, Some(200e6))]
    #[case(90, 0, Some(24e6))]
    #[case(900, 0, Some(5e6))]
    #[case(20, 5, Some(200e6))]
    #[case(20, 10, None)]
    fn two_samples_must_fit_in_the_distance(
        #[case] distance: i64,
        #[case] skew: i64,
        #[case] rate: Option<f64>,
    ) {
        assert_eq!(
            rate_to_resolve(Time::ns(distance), Time::ns(skew)),
            rate.map(Hertz)
        );
    }
}
