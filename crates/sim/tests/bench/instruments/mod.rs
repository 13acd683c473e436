//! The presets, against virtual instruments that are as awkward as their models.

mod chambers;
mod damage;
mod meters;
mod settings;
mod soaks;

use lcdhil_base::Result;
use lcdhil_devices::{Chamber, Rig};
use lcdhil_instruments::open_chamber;
use lcdhil_sim::{Quirks, VirtualRig};

use crate::setup::Setup;

// The keys of a chamber's instrument. A virtual bench connects to no address.
const ANY_SCPI: &str = "address = 'tcp:chamber.example:5025'";
const F4T_SCPI: &str = "address = 'tcp:chamber.example:5025'\npreset = 'watlow-f4t'";
const F4T_TCP: &str = "address = 'modbus-tcp:chamber.example:502'\npreset = 'watlow-f4t'";
const F4T_RTU: &str = "address = 'modbus-rtu:port@38400/7'\npreset = 'watlow-f4t'";
const F4: &str = "address = 'modbus-rtu:port@19200'\npreset = 'watlow-f4'";
const MB1: &str = "address = 'modbus-rtu:port@9600'\npreset = 'binder'";
const MB2: &str = "address = 'tcp:chamber.example:10001'\npreset = 'binder'";
const ESPEC: &str = "address = 'serial:port@9600'\npreset = 'espec'";
const WEISS: &str = "address = 'tcp:chamber.example:2049'\npreset = 'weiss'";
const CHAMBERS: [&str; 9] = [
    ANY_SCPI, F4T_SCPI, F4T_TCP, F4T_RTU, F4, MB1, MB2, ESPEC, WEISS,
];

fn setup_with_chamber(keys: &str) -> Setup {
    let settings = format!(
        "plan = 'p'\nplans.p = ['lines']\nsoak = {{ cycle_every = '1 min', retry_for = '3 min' }}\n\
         [@.chamber]\ncontrol = true\n[@.chamber.instrument]\n{}",
        // `Setup` has a use of its own for this sign.
        keys.replace('@', "\\u0040").replace('\'', "\"")
    );
    Setup::new("WH1602B", 8, &settings, "")
}

fn rig_with(setup: &Setup, quirks: Quirks) -> VirtualRig {
    let rig = setup.rig(None);
    rig.quirks.set(quirks);
    rig
}

fn chamber_of(setup: &Setup, rig: &mut dyn Rig) -> Result<Box<dyn Chamber>> {
    let chamber = setup.bench.chamber.as_ref().unwrap();
    open_chamber(rig, chamber.instrument.as_ref().unwrap())
}

fn in_fahrenheit() -> Quirks {
    Quirks {
        chamber_is_in_fahrenheit: true,
        chamber_keeps_its_unit: true,
        ..Quirks::default()
    }
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    let is_near = (found - expected).abs() <= tolerance;
    assert!(is_near, "{found} is not {expected} ± {tolerance}");
}
