//! Works out, from a capture's first strobes, what state the controller was in.

use lcdhil_base::Time;
use lcdhil_protocol::NibbleState;
use lcdhil_spec::{BusWidth, Init, Line, Parameter};
use lcdhil_waveform::Edge;

use crate::engine::Engine;
use crate::masks::DB0_TO_3;
use crate::opening::{InitFit, Opening, Rewiring};
use crate::setup::Setup;
use crate::start::Start;
use crate::strobe::{Strobe, strobes_of};

/// Fewer writes than this cannot show that DB0-3 are idle or unrelated.
const MIN_WRITES: usize = 12;
/// A byte that is out of step counts as this many short waits.
const OUT_OF_STEP_WEIGHT: u64 = 2;
/// Eight lines are ruled out if they give a fault for one write in this many.
const WRITES_PER_FAULT: u64 = 3;

pub(crate) struct InferredStart {
    pub(crate) start: Start,
    /// The capture starts with an initialisation.
    pub(crate) initialises: bool,
}

pub(crate) fn infer_start(setup: Setup, edges: &[Edge]) -> InferredStart {
    let strobes = strobes_of(edges);
    let mut writes = strobes.clone();
    writes.retain(|strobe| !strobe.operation.is_read());
    let first_writes = FirstWrites::of(&writes);

    let is_reset = starts_with_reset(setup, edges, first_writes);
    let mut inferred = if is_reset {
        best_start(setup, edges, &strobes, &writes, FirstWrites::Initialisation)
    } else {
        let setup = Setup {
            powered_at: None,
            ..setup
        };
        best_start(setup, edges, &strobes, &writes, first_writes)
    };
    inferred.start.is_reset = is_reset;
    if !is_reset && let Some(first) = edges.first() {
        let wired = inferred.start.wired;
        inferred.start.earlier_function_sets =
            earlier_function_sets(&setup.profile.init, wired, first.time, &writes);
    }
    inferred
}

/// How many function sets the start of the capture must have cut off, for the waits between the
/// others to be right. Zero unless there was time for that, and the datasheet's series is longer.
fn earlier_function_sets(init: &Init, wired: BusWidth, start: Time, writes: &[Strobe]) -> usize {
    let is_three = |write: &&Strobe| write.instruction_nibble() == Some(3);
    let seen = writes.iter().take_while(is_three).count();
    let (Some(&longest), [first, second, ..]) = (init.waits.first(), &writes[..seen]) else {
        return 0;
    };
    // On eight lines, the function set that gives the lines and the font looks like the others.
    let whole_series = init.waits.len() + if wired == BusWidth::Eight { 2 } else { 1 };
    let missing = whole_series.saturating_sub(seen);
    let gap = second.fall - first.fall;
    let suits_later_place = init.waits.get(missing).is_none_or(|&wait| gap >= wait);
    if first.fall - start <= longest * 2 && gap < longest && suits_later_place {
        missing
    } else {
        0
    }
}

/// Whether the controller is fresh from power-on when it takes the first strobe.
fn starts_with_reset(setup: Setup, edges: &[Edge], first_writes: FirstWrites) -> bool {
    let Some(first) = edges.first() else {
        return false;
    };
    let Some(powered_at) = setup.powered_at else {
        return setup.lines & !first.levels & Line::Vdd.mask() != 0;
    };
    let may_hide_init = first.time - powered_at > setup.profile.init.power_on;
    !may_hide_init || first_writes != FirstWrites::Other
}

fn best_start(
    setup: Setup,
    edges: &[Edge],
    strobes: &[Strobe],
    writes: &[Strobe],
    first_writes: FirstWrites,
) -> InferredStart {
    if setup.bus == Some(BusWidth::Eight) {
        return InferredStart {
            start: Start::EIGHT_LINES,
            initialises: first_writes == FirstWrites::Initialisation,
        };
    }

    // Of equally good states, the first is taken.
    let best = four_line_states(first_writes, strobes)
        .into_iter()
        .map(|state| Trial::run(setup, Start::four_lines(state), edges))
        .min_by_key(|trial| trial.faults);
    if let Some(trial) = best
        && has_four_lines(setup, edges, writes, &trial)
    {
        return InferredStart {
            start: trial.start,
            initialises: trial.start.nibble_state == NibbleState::EightBit,
        };
    }
    InferredStart {
        start: Start::EIGHT_LINES,
        initialises: matches!(
            first_writes,
            FirstWrites::Initialisation | FirstWrites::LoneThree
        ),
    }
}

/// What the upper nibbles of the first writes look like.
#[derive(Clone, Copy, PartialEq, Eq)]
enum FirstWrites {
    /// A 3, and then a 3, a 2 or the end of the capture.
    Initialisation,
    /// A 3, and then something else.
    LoneThree,
    /// The KS0066U's chart starts with 2, 2.
    TwoTwos,
    /// Some libraries start with 0, 2.
    ZeroOrTwo,
    Other,
}

impl FirstWrites {
    fn of(writes: &[Strobe]) -> Self {
        // A host that is still setting up its port may move RS within its first pulse.
        let nibbles: Vec<Option<u8>> = writes
            .iter()
            .skip_while(|strobe| strobe.control_moved.is_some())
            .take(3)
            .map(Strobe::instruction_nibble)
            .collect();
        match nibbles[..] {
            [Some(3)] | [Some(3), Some(2 | 3), ..] => Self::Initialisation,
            // 0x30 as two nibbles.
            [Some(3), Some(0), Some(2 | 3)] => Self::Initialisation,
            [Some(3), ..] => Self::LoneThree,
            [Some(2), Some(2), ..] => Self::TwoTwos,
            [Some(0 | 2), ..] => Self::ZeroOrTwo,
            _ => Self::Other,
        }
    }
}

/// The states that a controller on four lines may be in, the most likely first.
fn four_line_states(first_writes: FirstWrites, strobes: &[Strobe]) -> Vec<NibbleState> {
    let mut states = vec![NibbleState::AwaitingHigh, NibbleState::AwaitingLow(0)];
    if bytes_start_at_second_strobe(strobes) {
        states.reverse();
    }
    match first_writes {
        FirstWrites::Initialisation => states = vec![NibbleState::EightBit],
        FirstWrites::LoneThree | FirstWrites::TwoTwos => states.insert(0, NibbleState::EightBit),
        FirstWrites::ZeroOrTwo => states.push(NibbleState::EightBit),
        FirstWrites::Other => {}
    }
    states
}

/// Hosts leave less time within a byte than between bytes.
fn bytes_start_at_second_strobe(strobes: &[Strobe]) -> bool {
    let mut votes = 0;
    for three in strobes.windows(3).step_by(2) {
        let first_gap = three[1].fall - three[0].fall;
        let second_gap = three[2].fall - three[1].fall;
        if first_gap > second_gap {
            votes += 1;
        } else if first_gap < second_gap {
            votes -= 1;
        }
    }
    votes > 0
}

/// The result of checking the first edges from one possible start.
struct Trial {
    start: Start,
    faults: u64,
    ends_in_4_bit_mode: bool,
}

impl Trial {
    fn run(setup: Setup, start: Start, edges: &[Edge]) -> Self {
        let mut engine = Engine::new(setup, start);
        engine.feed(edges, &mut |_| {});
        let out_of_step = engine.collector.failures(Parameter::NibbleSync);
        let short_waits = engine.collector.failures(Parameter::Busy);
        Self {
            start,
            faults: OUT_OF_STEP_WEIGHT * out_of_step + short_waits,
            ends_in_4_bit_mode: engine.decoder.nibble_state().width() == BusWidth::Four,
        }
    }
}

/// Whether the host drives only DB4-7. `best` is the best trial on four lines.
fn has_four_lines(setup: Setup, edges: &[Edge], writes: &[Strobe], best: &Trial) -> bool {
    if setup.lines & DB0_TO_3 == 0 {
        return true;
    }
    let has_enough_writes = writes.len() >= MIN_WRITES;
    let is_idle = low_lines_are_idle(writes);
    if is_idle && has_enough_writes {
        return true;
    }
    if !is_idle && initialises_on_eight_lines(setup, edges) {
        return false;
    }
    if best.start.nibble_state == NibbleState::EightBit {
        return best.ends_in_4_bit_mode && (is_idle || best.faults == 0);
    }
    if low_lines_are_undriven(writes) {
        return true;
    }
    if !has_enough_writes || best.faults > 0 {
        return false;
    }
    // DB0-3 move, but their probes may be on unrelated signals.
    let on_eight_lines = Trial::run(setup, Start::EIGHT_LINES, edges);
    on_eight_lines.faults * WRITES_PER_FAULT >= writes.len() as u64
}

/// Even if the function set selects 4 bits by mistake.
fn initialises_on_eight_lines(setup: Setup, edges: &[Edge]) -> bool {
    let any_width = Rewiring {
        stuck: Line::Db4.mask(),
        ..Rewiring::none()
    };
    Opening::read(&setup, edges, &any_width, BusWidth::Eight).fit == InitFit::Whole
}

/// Whether DB0-3 are low in every write, or not low in any.
fn low_lines_are_idle(writes: &[Strobe]) -> bool {
    writes
        .iter()
        .all(|write| write.data_not_low() & DB0_TO_3 == 0)
        || writes
            .iter()
            .all(|write| write.data_not_low() & DB0_TO_3 == DB0_TO_3)
}

fn low_lines_are_undriven(writes: &[Strobe]) -> bool {
    !writes.is_empty()
        && writes
            .iter()
            .all(|write| write.undefined & DB0_TO_3 == DB0_TO_3)
}
