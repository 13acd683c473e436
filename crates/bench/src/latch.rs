//! Proves that the fixture's latch holds its lines, before anything relies on it.
//!
//! With a dead latch, a cycle that tries the address hold time would have RW high while the bridge
//! drives the bus. The two cycles here do no harm if the lines get through.

use lcdhil_base::{Error, ErrorKind, Result, Time};
use lcdhil_bus::{BusDriver, LineChange, LineGroup, Place, Ram, ShortCycle, Width};
use lcdhil_spec::InstructionClass;

const HOLD: Time = Time::ns(500);

/// The module has to be initialised, and the probes known to be right. It may spoil the display.
pub(crate) fn verify(bus: &mut BusDriver) -> Result<()> {
    if !bus.has_latch() {
        return Ok(());
    }
    let safe = bus.timing;
    let holding = |lines| ShortCycle {
        width: Width::AtLeast(safe.read_pulse),
        change: Some(LineChange {
            lines,
            place: Place::AfterFall,
            gap: HOLD,
        }),
    };

    let mut sequence = bus.sequence();
    sequence.timing.short_cycle = Some(holding(LineGroup::Data));
    sequence.set_address(Ram::Ddram, 0);
    sequence.timing = safe;
    if bus.can_read() {
        sequence.read_in_short_cycles(0, holding(LineGroup::Address));
        sequence.wait(safe.wait_after(InstructionClass::Data));
    }

    let result = bus.record(sequence)?;
    match bus.verified_strobes(&result) {
        Err(error) if error.kind() == ErrorKind::Device => Err(Error::device(
            "the latch does not hold RS, RW and the data lines",
            "Check the wires from AD0 and AD1 to the flip-flop, and from it to the latch. \
             If this bench has no latch, remove `latch` from hil.toml.",
        )),
        other => other.map(|_| ()),
    }
}
