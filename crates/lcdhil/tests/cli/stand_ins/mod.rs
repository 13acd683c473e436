//! The unchanged binary, through the real libftdi1 and libsigrok, against stand-in devices.

mod instruments;
mod mpsse;
mod runs;
mod troubles;

use lcdhil_bench::Config;
use lcdhil_devices::Role;
use lcdhil_spec::load_profile;
use lcdhil_standin::{StandIn, Trouble};

use crate::desk::Desk;

const BENCH: &str = "
module = 'WH1602B'
[bench.main.bridge.pins]
e = 'AD3'
rs = 'AD6'
rw = 'AD7'
db = ['AC0', 'AC1', 'AC2', 'AC3', 'AC4', 'AC5', 'AC6', 'AC7']
dir = 'AD5'
oe = 'AD4'
power = 'AD1'
[bench.main.analyser]
driver = 'ANALYSER'
sample_rate = '50 MHz'
slack = '20 ms'
";

/// `BENCH` has no latch, as the benches that were built before there was one.
fn reference_bench() -> String {
    BENCH.replace("power = 'AD1'", "latch = 'AD1'\npower = 'AD2'")
}

const SUPPLY: &str = "
[bench.main.supply]
address = 'SUPPLY'
measures = ['supply-voltage', 'supply-current']
";

/// The words that stand for the instruments' addresses in a test's settings.
const PLACEHOLDERS: [(&str, Role); 3] = [
    ("SUPPLY", Role::Supply),
    ("METER", Role::Meter),
    ("CHAMBER", Role::Chamber),
];

/// The stand-ins need the bench's wiring before they have addresses, so these are dummies.
fn start_devices(config: &str, faults: &[&str]) -> StandIn {
    let mut config = config.to_owned();
    for (placeholder, _) in PLACEHOLDERS {
        config = config.replace(placeholder, "tcp:127.0.0.1:1");
    }
    let bench = Config::parse(&config, "test").unwrap().bench(None).unwrap();
    let faults: Vec<_> = faults.iter().map(|fault| fault.parse().unwrap()).collect();
    StandIn::start(&load_profile("WH1602B").unwrap(), &bench, &faults).unwrap()
}

struct Lab {
    desk: Desk,
    devices: StandIn,
}

impl Lab {
    /// ANALYSER, SUPPLY, METER and CHAMBER in `config` become the stand-ins' addresses.
    fn new(config: &str, faults: &[&str]) -> Self {
        let devices = start_devices(config, faults);
        let mut config = config.replace("ANALYSER", &devices.analyser().unwrap());
        for (placeholder, role) in PLACEHOLDERS {
            config = config.replace(placeholder, &devices.instrument(role).unwrap());
        }
        let mut desk = Desk::with_config(&config);
        for (name, value) in devices.environment().unwrap() {
            desk.environment.push((name, value.into()));
        }
        Self { desk, devices }
    }

    fn troubled(config: &str, trouble: Trouble) -> Self {
        let lab = Self::new(config, &[]);
        lab.devices.state().trouble = Some(trouble);
        lab
    }

    #[track_caller]
    fn assert_left_safe(&self) {
        let has_supply = self.desk.read("hil.toml").contains("supply");
        let state = self.devices.state();
        assert!(
            state.circuit.is_safe(has_supply),
            "a line is high, or the module is powered"
        );
        assert_eq!(
            state.circuit.contentions(),
            0,
            "the bridge drove DB while the module did"
        );
    }
}
