//! The unchanged binary, through the real libftdi1 and libsigrok, against stand-in devices.

mod instruments;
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

const SUPPLY: &str = "
[bench.main.supply]
address = 'SUPPLY'
measures = ['supply-voltage', 'supply-current']
";

struct Lab {
    desk: Desk,
    devices: StandIn,
}

impl Lab {
    /// ANALYSER, SUPPLY, METER and CHAMBER in `config` become the stand-ins' addresses.
    fn new(config: &str, faults: &[&str]) -> Self {
        let roles = [
            ("SUPPLY", Role::Supply),
            ("METER", Role::Meter),
            ("CHAMBER", Role::Chamber),
        ];
        let unplaced = roles.iter().fold(config.to_owned(), |text, (name, _)| {
            text.replace(name, "tcp:127.0.0.1:1")
        });
        let bench = Config::parse(&unplaced, "test")
            .unwrap()
            .bench(None)
            .unwrap();
        let faults: Vec<_> = faults.iter().map(|fault| fault.parse().unwrap()).collect();
        let devices = StandIn::start(&load_profile("WH1602B").unwrap(), &bench, &faults).unwrap();
        let config = config.replace("ANALYSER", &devices.analyser().unwrap());
        let config = roles.iter().fold(config, |text, (name, role)| {
            text.replace(name, &devices.instrument(*role).unwrap())
        });
        let mut desk = Desk::with_config(&config);
        desk.environment = devices
            .environment()
            .unwrap()
            .map(|(name, value)| (name, value.into()))
            .into();
        Self { desk, devices }
    }

    fn troubled(config: &str, trouble: Trouble) -> Self {
        let lab = Self::new(config, &[]);
        lab.devices.state().trouble = Some(trouble);
        lab
    }

    #[track_caller]
    fn assert_left_safe(&self) {
        let state = self.devices.state();
        assert!(
            state
                .world
                .is_safe(self.desk.read("hil.toml").contains("supply")),
            "a line is high, or the module is powered"
        );
        assert_eq!(
            state.world.contentions(),
            0,
            "the bridge drove DB while the module did"
        );
    }
}
