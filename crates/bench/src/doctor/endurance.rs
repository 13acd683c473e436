//! Proves that a long capture holds while the bridge keeps USB busy, as it does in a run.

use lcdhil_base::{Result, Time};
use lcdhil_bus::{BusDriver, Ram, Replays};

/// Longer than any capture of a run.
const LENGTH: Time = Time::seconds(1);

/// How the analyser bore it.
#[derive(Debug)]
pub struct Endurance {
    /// How long the bus was busy.
    pub length: Time,
    pub pulses: usize,
    /// Of all the captures since the devices were opened.
    pub replays: Replays,
}

/// The module has to be initialised. What it answers is not judged. An analyser whose memory holds
/// less time is tried with a full memory.
pub(super) fn try_long_capture(bus: &mut BusDriver) -> Result<Endurance> {
    let length = bus
        .longest_capture()
        .map_or(LENGTH, |held| held.min(LENGTH));
    let mut sequence = bus.sequence();
    while sequence.min_duration() < length {
        sequence.fill(Ram::Ddram, |address| !address);
        sequence.expect_all(Ram::Ddram, |address| !address);
    }
    let result = bus.record(sequence)?;
    let strobes = bus.verified_strobes(&result)?;
    Ok(Endurance {
        length,
        pulses: strobes.len(),
        replays: bus.take_replays(),
    })
}
