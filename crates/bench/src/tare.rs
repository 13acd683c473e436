//! Measures the supply current that the bench itself draws, with no module fitted.

use lcdhil_base::{Error, Result};
use lcdhil_bus::{Ram, SequenceResult};
use lcdhil_devices::settings::BenchSettings;
use lcdhil_devices::{CancelToken, Rig};
use lcdhil_record::Reading;
use lcdhil_spec::{Profile, Quantity};

use crate::measurement::Instrument;
use crate::session::Session;

/// Between them, these bytes set and clear every data line.
const TEST_BYTES: [u8; 4] = [0x55, 0xAA, 0x0F, 0xF0];

/// The reading of the instrument that a run takes the supply current from. A tare that is already
/// set is not subtracted.
pub fn measure_tare(
    rig: &mut dyn Rig,
    bench: &BenchSettings,
    profile: &Profile,
    cancel: &CancelToken,
) -> Result<Reading> {
    if Instrument::wired_for(Quantity::SupplyCurrent, bench).is_none() {
        return Err(no_instrument());
    }
    let mut session = Session::open(rig, bench, profile, cancel)?;
    if !session.bus.can_read() {
        return Err(Error::input(
            "RW is tied low, so lcdhil cannot check that no module is fitted",
            "Remove the module, read the meter yourself, and set `tare` in hil.toml.",
        ));
    }
    session.power_on()?;
    require_empty_socket(&mut session)?;
    session.rest_lines()?;
    let measurement = session.measure(Quantity::SupplyCurrent)?;
    session.make_safe()?;

    let mut measurement = measurement.ok_or_else(no_instrument)?;
    measurement.tare = None;
    Ok(measurement.reading())
}

fn no_instrument() -> Error {
    Error::input(
        "no instrument of this bench measures the supply current",
        "Add supply-current to `measures` of a meter or of the supply in hil.toml.",
    )
}

fn require_empty_socket(session: &mut Session) -> Result<()> {
    let mut sequence = session.bus.sequence();
    // A line that nothing drives then keeps the wrong level.
    sequence.precharge_opposite = true;
    sequence.wait_each_pulse = Some(sequence.timing.first_init_wait);
    sequence.initialise();
    sequence.write_at(Ram::Ddram, 0, &TEST_BYTES);
    sequence.expect_at(Ram::Ddram, 0, &TEST_BYTES);
    sequence.expect_address("after the reads", TEST_BYTES.len() as u8);
    if !something_answers(&session.bus.play(sequence)?) {
        return Ok(());
    }
    Err(Error::input(
        "a module answers, and its current must not be part of the tare",
        "Remove the module, and run `lcdhil tare` again.",
    ))
}

/// Whether some bit was read as low against its charge, and some bit as high. A faulty module does
/// that too. An open bus, or one with resistors to either rail, does not.
fn something_answers(result: &SequenceResult) -> bool {
    let mut pulled_low = 0;
    let mut seen_high = 0;
    for read in &result.reads {
        pulled_low |= !read.answer & !read.wrong_bits();
        seen_high |= read.answer;
    }
    pulled_low != 0 && seen_high != 0
}
