//! Works out, from a capture's first strobes, what state the controller was in.

use lcdhil_protocol::{NibbleState, Operation};
use lcdhil_spec::{BusWidth, Parameter};
use lcdhil_waveform::Edge;

use crate::checker::Setup;
use crate::engine::Engine;
use crate::strobe::{Strobe, strobes_of};

/// Fewer strobes than this cannot show that DB0-3 are idle or unrelated.
const TELLING: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Start {
    pub(crate) port: NibbleState,
    /// DB0-3 are not connected to the host.
    pub(crate) narrow: bool,
}

impl Start {
    pub(crate) fn at_power_on(bus: BusWidth) -> Self {
        Self {
            port: NibbleState::EightBit,
            narrow: bus == BusWidth::Four,
        }
    }

    /// Also says whether the capture opens with an initialisation.
    pub(crate) fn infer(setup: Setup, edges: &[Edge]) -> (Self, bool) {
        let strobes = strobes_of(edges);
        let writes: Vec<&Strobe> = strobes
            .iter()
            .filter(|strobe| !strobe.operation.is_read())
            .collect();
        let nibble = |strobe: &&Strobe| {
            (strobe.operation == Operation::Instruction).then_some(strobe.data >> 4)
        };
        // A host that is still setting up its port may move RS within its first pulse.
        let opening: Vec<Option<u8>> = writes
            .iter()
            .skip_while(|strobe| strobe.control_moved.is_some())
            .take(2)
            .map(nibble)
            .collect();
        let initialises = matches!(opening[..], [Some(3)] | [Some(3), Some(2 | 3), ..]);
        let wide = Self::at_power_on(BusWidth::Eight);
        if setup.bus == Some(BusWidth::Eight) {
            return (wide, initialises);
        }
        let faults = |start: Self| {
            let mut engine = Engine::new(setup, start);
            engine.feed(edges, &mut |_| {});
            let faults = 2 * engine.ledger.failures(Parameter::NibbleSync)
                + engine.ledger.failures(Parameter::Busy);
            (faults, engine.decoder.port.width())
        };
        let narrow = |port| Self { port, narrow: true };
        let mut candidates = vec![
            narrow(NibbleState::AwaitingHigh),
            narrow(NibbleState::AwaitingLow(0)),
        ];
        if pairs_start_at_the_second(&strobes) {
            candidates.reverse();
        }
        // The KS0066U's chart opens with 2, 2; some libraries with 0, 2.
        match opening[..] {
            _ if initialises => candidates = vec![narrow(NibbleState::EightBit)],
            [Some(2), Some(2), ..] | [Some(3), ..] => {
                candidates.insert(0, narrow(NibbleState::EightBit))
            }
            [Some(0 | 2), ..] => candidates.push(narrow(NibbleState::EightBit)),
            _ => {}
        }
        let best = candidates
            .into_iter()
            .map(|start| (start, faults(start)))
            .min_by_key(|(_, (faults, _))| *faults);
        let Some((four, (four_faults, ends_as))) = best else {
            return (wide, initialises);
        };
        let is_narrow = setup.lines & 0x0F == 0 || {
            let low = |strobe: &&Strobe| (strobe.data | strobe.undefined as u8) & 0x0F;
            let is_idle = [0x0, 0xF]
                .iter()
                .any(|level| writes.iter().all(|strobe| low(strobe) == *level));
            let is_undriven =
                !writes.is_empty() && writes.iter().all(|strobe| strobe.undefined & 0x0F == 0x0F);
            let is_telling = writes.len() >= TELLING;
            match four.port {
                NibbleState::EightBit => {
                    (is_idle && (ends_as == BusWidth::Four || is_telling))
                        || (ends_as == BusWidth::Four && four_faults == 0)
                }
                _ => {
                    is_undriven
                        || (is_telling
                            && (is_idle
                                || (four_faults == 0 && faults(wide).0 * 3 >= writes.len() as u64)))
                }
            }
        };
        if is_narrow {
            (four, four.port == NibbleState::EightBit)
        } else {
            (wide, opening.first() == Some(&Some(3)))
        }
    }
}

/// Hosts leave less time within a byte than between bytes.
fn pairs_start_at_the_second(strobes: &[Strobe]) -> bool {
    let gaps: Vec<_> = strobes
        .windows(2)
        .map(|pair| pair[1].fall - pair[0].fall)
        .collect();
    gaps.as_chunks::<2>()
        .0
        .iter()
        .map(|[first, second]| first.cmp(second) as i32)
        .sum::<i32>()
        > 0
}
