//! In a run the bench is the host, so a violation by the host is a bench fault.

use lcdhil_base::{Error, Result};
use lcdhil_record::Check;
use lcdhil_spec::Verdict;

pub(crate) fn require_sound_host(checks: &[Check]) -> Result<()> {
    match checks.iter().find(|check| is_violation_by_host(check)) {
        None => Ok(()),
        Some(check) => Err(Error::device(
            format!(
                "the bench's own signals break the datasheet ({})",
                check.explanation()
            ),
            "Look for ringing or crosstalk, and run `lcdhil doctor`.",
        )),
    }
}

/// A reading of E's edges from an oscilloscope is judged like any other reading.
fn is_violation_by_host(check: &Check) -> bool {
    let tests_host = check
        .id
        .parameter()
        .is_some_and(|parameter| !parameter.tests_the_module());
    tests_host && check.verdict == Verdict::Fail && check.reading.is_none()
}

#[cfg(test)]
mod tests {
    use lcdhil_record::Reading;
    use lcdhil_spec::Parameter;
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case(Parameter::WritePulse, Verdict::Fail, None, false)]
    #[case(Parameter::WritePulse, Verdict::Inconclusive, None, true)]
    #[case(Parameter::ReadDelay, Verdict::Fail, None, true)]
    #[case(Parameter::RiseTime, Verdict::Fail, Some(Reading::default()), true)]
    fn only_a_captured_violation_by_the_host_blames_the_bench(
        #[case] parameter: Parameter,
        #[case] verdict: Verdict,
        #[case] reading: Option<Reading>,
        #[case] is_sound: bool,
    ) {
        let check = Check {
            verdict,
            reading,
            ..Check::new(parameter)
        };
        assert_eq!(require_sound_host(&[check]).is_ok(), is_sound);
    }
}
