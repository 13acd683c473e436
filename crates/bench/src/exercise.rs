//! What a soak does to a powered module: write-and-verify cycles, and timing checks.

use lcdhil_analysis::{Checker, KnownState};
use lcdhil_base::{Result, Time};
use lcdhil_bus::{INCREMENT, Ram, SequenceResult};
use lcdhil_record::Check;
use lcdhil_spec::{Parameter, SocketNumber, Verdict};

use crate::host_timing::require_sound_host;
use crate::session::Session;
use crate::steps::{execution, read_delay, read_timing};

/// DDRAM's addresses have seven bits, and CGRAM's fewer.
const ADDRESSES: usize = 128;
/// Forty bits, so that a faulty module does not match another socket's pattern by chance.
const MARK_BYTES: usize = 8;
/// Above any number of cycles.
const SOCKET_SEED_SHIFT: u32 = 48;
const READ_TIMING_ROUNDS: usize = 4;

/// The module's own timing, measured once under stress.
pub struct TimingCheck {
    pub verdict: Verdict,
    pub data_delay_ns: Option<f64>,
    pub clear_ns: Option<f64>,
    /// The worst check, if one did not pass.
    pub finding: Option<String>,
    /// The reads in which the data delay was measured.
    pub reads: SequenceResult,
    /// The status reads that timed a clear.
    pub clear: SequenceResult,
}

/// Fills all of DDRAM and CGRAM with a pattern that `cycle` decides, and reads it back.
/// Every cycle is captured, because an error cannot be made to happen again for the analyser.
pub fn write_and_verify(session: &mut Session, cycle: u64) -> Result<SequenceResult> {
    let pattern = pattern(session.socket, cycle);
    let mut sequence = session.bus.sequence();
    sequence.instruction(INCREMENT);
    for ram in [Ram::Cgram, Ram::Ddram] {
        sequence.fill(ram, |address| pattern[usize::from(address)]);
        sequence.expect_all(ram, |address| pattern[usize::from(address)]);
    }
    session.bus.record(sequence)
}

/// The start of CGRAM, which tells the pattern of one socket and cycle from all others.
pub type Mark = [u8; MARK_BYTES];

pub fn read_mark(session: &mut Session) -> Result<Mark> {
    session.read_start_of(Ram::Cgram)
}

/// What `read_mark` finds in a good module after this cycle.
pub fn mark_of(socket: SocketNumber, cycle: u64) -> Mark {
    let pattern = pattern(socket, cycle);
    std::array::from_fn(|address| pattern[address] & Ram::Cgram.mask())
}

/// How many cycles, from `first` on, hold a pattern and its inverse.
pub fn cycles_to_flip_every_bit(first: u64) -> u64 {
    2 + first % 2
}

/// A byte for each address. Each second cycle inverts the one before, so every bit flips.
fn pattern(socket: SocketNumber, cycle: u64) -> [u8; ADDRESSES] {
    let mut pattern = [0; ADDRESSES];
    let seed = ((socket.index() as u64) << SOCKET_SEED_SHIFT) + cycle / 2;
    fastrand::Rng::with_seed(seed).fill(&mut pattern);
    if cycle.is_multiple_of(2) {
        pattern
    } else {
        pattern.map(|byte| !byte)
    }
}

/// Measures the module's read timing, and its time for a clear.
pub fn check_timing(session: &mut Session) -> Result<TimingCheck> {
    let (mut checks, reads) = check_reads(session)?;
    let mut data_delay_ns = None;
    for check in &mut checks {
        if check.id == Parameter::ReadDelay.into() {
            check.required = true;
            data_delay_ns = check.worst_ns;
        }
    }
    let (clear_check, clear) = check_clear(session)?;
    let clear_ns = clear_check.worst_ns;
    checks.push(clear_check);

    let worst = checks
        .iter()
        .filter(|check| check.effective_verdict() > Verdict::Pass)
        .max_by_key(|check| check.effective_verdict());
    Ok(TimingCheck {
        verdict: worst.map_or(Verdict::Pass, Check::effective_verdict),
        data_delay_ns,
        clear_ns,
        finding: worst.map(Check::explanation),
        reads,
        clear,
    })
}

fn check_reads(session: &mut Session) -> Result<(Vec<Check>, SequenceResult)> {
    let mut sequence = session.bus.sequence();
    for _ in 0..READ_TIMING_ROUNDS {
        read_timing::move_every_line(&mut sequence);
    }
    let result = session.bus.record(sequence)?;
    session.bus.verified_strobes(&result)?;

    let mut checker = Checker::starting_from(
        session.checker_setup(),
        session.bus.width(),
        KnownState::Initialised,
    );
    for capture in &result.captures {
        checker.add_capture(None, &capture.edges, capture.end);
    }
    let mut checks = checker.finish().checks;
    require_sound_host(&checks)?;
    for check in &mut checks {
        if check.id == Parameter::ReadDelay.into() {
            read_delay::allow_for_slope(check, &mut [], session.bench.analyser.slope_allowance);
        }
    }
    Ok((checks, result))
}

fn check_clear(session: &mut Session) -> Result<(Check, SequenceResult)> {
    let mut sequence = session.bus.sequence();
    let trains =
        execution::add_trains(&mut sequence, execution::CLEAR, session.profile, Time::ZERO);
    let result = session.bus.record(sequence)?;
    let strobes = session.bus.verified_strobes(&result)?;

    let time = execution::bracket(&trains, &strobes, session.bus.uncertainty());
    let mut check = Check::new(execution::CLEAR.check);
    execution::judge(&mut check, execution::CLEAR, time, session.profile);
    Ok((check, result))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_pair_of_cycles_is_a_new_pattern_and_its_inverse() {
        let socket = SocketNumber::default();
        assert_eq!(pattern(socket, 7), pattern(socket, 6).map(|byte| !byte));
        assert_ne!(pattern(socket, 8), pattern(socket, 6));
    }

    #[test]
    fn no_two_sockets_have_the_same_mark_in_any_cycles() {
        let mut marks = std::collections::HashSet::new();
        for socket in SocketNumber::all() {
            for cycle in 0..500 {
                assert!(marks.insert(mark_of(socket, cycle)), "{socket}, {cycle}");
            }
        }
    }
}
