//! What is done to a powered module under stress: write-and-verify cycles, and timing checks.

use lcdhil_analysis::Checker;
use lcdhil_base::Time;
use lcdhil_record::Check;
use lcdhil_spec::Verdict;

use super::entry::Timing;
use crate::Halt;
use crate::bus::compare::require_sound_driving;
use crate::bus::script::{INCREMENT, Ram};
use crate::session::{Played, Session};
use crate::steps::execution::{self, TIMED};
use crate::steps::{function, memory};

pub(super) fn initialise(session: &mut Session) -> Result<(), Halt> {
    let mut script = session.script();
    script.initialise();
    session.play(script).map(drop)
}

/// A byte for each address. Each second cycle inverts the one before, so every bit flips.
fn pattern(cycle: u64) -> [u8; 128] {
    let mut pattern = [0; 128];
    fastrand::Rng::with_seed(cycle / 2).fill(&mut pattern);
    pattern.map(|byte| if cycle.is_multiple_of(2) { byte } else { !byte })
}

/// Fills all of DDRAM and CGRAM with a pattern that `number` decides, and reads it back.
/// Every cycle is captured, since an error cannot be made to happen again for the analyser.
pub(super) fn cycle(session: &mut Session, number: u64) -> Result<Played, Halt> {
    let pattern = pattern(number);
    let value = |address: u8| pattern[usize::from(address)];
    let mut script = session.script();
    script.instruction(INCREMENT);
    for ram in [Ram::Characters, Ram::Display] {
        memory::fill(&mut script, ram, value);
        memory::expect_all(&mut script, ram, value);
    }
    session.record(script)
}

/// Measures the module's read timing and its time for clear. Also gives the captures.
pub(super) fn check_timing(session: &mut Session) -> Result<(Timing, [Played; 2]), Halt> {
    let (profile, uncertainty) = (session.profile, session.resolution.reach());
    let mut script = session.script();
    (0..4).for_each(|_| function::move_every_line(&mut script));
    let reads = session.record(script)?;
    reads.strobes(uncertainty)?;
    let mut checker = Checker::for_bench(session.setup(), session.layout.bus, true);
    reads
        .captures
        .iter()
        .for_each(|capture| checker.add_capture(None, &capture.edges, capture.end));
    let mut checks = checker.finish().checks;
    require_sound_driving(&checks, profile)?;
    let data_delay = checks
        .iter()
        .find(|check| check.id == "read.tDDR")
        .cloned()
        .unwrap_or_default();

    let (id, _, timed) = TIMED[0];
    let mut script = session.script();
    let trains = execution::add_trains(&mut script, timed, profile, Time::ZERO);
    let polls = session.record(script)?;
    let mut clear = Check::new(id, "");
    execution::judge(
        &mut clear,
        timed,
        execution::bracket(&trains, &polls.strobes(uncertainty)?, uncertainty),
        profile,
    );
    let clear_ns = clear.worst_ns;
    checks.extend([
        clear,
        Check {
            required: true,
            ..data_delay.clone()
        },
    ]);
    let worst = checks
        .iter()
        .max_by_key(|check| check.standing())
        .filter(|check| check.standing() > Verdict::Pass);
    let timing = Timing {
        verdict: worst.map_or(Verdict::Pass, Check::standing),
        data_delay_ns: data_delay.worst_ns,
        clear_ns,
        finding: worst.map(Check::explanation),
        files: Vec::new(),
    };
    Ok((timing, [reads, polls]))
}

#[cfg(test)]
mod tests {
    use super::pattern;

    #[test]
    fn each_pair_of_cycles_is_a_new_pattern_and_its_inverse() {
        assert_eq!(pattern(7), pattern(6).map(|byte| !byte));
        assert_ne!(pattern(8), pattern(6));
    }
}
