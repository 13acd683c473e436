//! Tells Binder's two controllers apart. Their registers differ.

use lcdhil_base::Result;
use lcdhil_devices::Role;
use lcdhil_devices::settings::InstrumentSettings;

use crate::instrument::Instrument;
use crate::wire::Reply;

const EITHER: &str = "binder";
/// An MB2 refuses this register.
const MB1_MODE: &str = "word 0x1A22";
const MB1_TEMPERATURE: &str = "float 0x11A9";

/// Gives a chamber with the preset `binder` the commands of its controller.
pub(super) fn find_controller(
    instrument: &mut Instrument,
    settings: &InstrumentSettings,
) -> Result<()> {
    if instrument.protocol().preset != EITHER {
        return Ok(());
    }
    let preset = match instrument.request(MB1_MODE)? {
        Reply::Refused(_) => "binder-mb2",
        mode => {
            require_signs_of_mb1(instrument, &mode)?;
            "binder-mb1"
        }
    };
    let mut settings = settings.clone();
    settings.preset = Some(preset.into());
    instrument.change_protocol(settings.protocol(Role::Chamber)?);
    Ok(())
}

/// Some devices give 0 for a register that they do not have, which would pass for 0 °C.
fn require_signs_of_mb1(instrument: &mut Instrument, mode: &Reply) -> Result<()> {
    if !is_zero(mode) || !is_zero(&instrument.request(MB1_TEMPERATURE)?) {
        return Ok(());
    }
    let fault = instrument.fault("lcdhil cannot tell which controller it has".into());
    Err(fault.with_hint("Choose the preset binder-mb1 or binder-mb2."))
}

fn is_zero(reply: &Reply) -> bool {
    matches!(reply, Reply::Answer(number) if number.parse() == Ok(0.0))
}
