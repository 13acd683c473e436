//! The unchanged binary, through the real libftdi1 and libsigrok, against stand-in devices.

mod beaglelogic;
mod dslogic;
mod fx2;
mod instruments;
mod mpsse;
mod rack;
mod runs;
mod troubles;
mod usb_ports;
mod webcam;

use lcdhil_bench::Config;
use lcdhil_devices::Role;
use lcdhil_spec::load_profile;
use lcdhil_standin::{StandIn, Trouble, UsbModel};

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

/// The USB port of the analyser whose probes are on the module.
const PORT: u8 = 4;

/// `BENCH` on four data lines, which an FX2 with 8 channels can capture.
fn fx2_bench(driver: &str) -> String {
    BENCH
        .replace("'AC0', 'AC1', 'AC2', 'AC3', ", "")
        .replace("ANALYSER", driver)
        .replace("50 MHz", "24 MHz")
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

    /// With an analyser at `PORT`, just plugged in.
    fn with_usb(config: &str, model: UsbModel) -> Self {
        let lab = Self::new(config, &[]);
        lab.devices.usb_analysers().plug(PORT, model, true);
        lab
    }

    /// Has `init` write the settings, and wires the bench as they say.
    #[track_caller]
    fn init(&self, flags: &str) {
        std::fs::remove_file(self.desk.path("hil.toml")).unwrap();
        self.desk.run(&format!("init {flags}")).exits(0);
        let config = Config::parse(&self.desk.read("hil.toml"), "test").unwrap();
        let profile = load_profile("WH1602B").unwrap();
        self.devices.rewire(&profile, &config.bench(None).unwrap());
    }

    /// How often `work` opens an analyser.
    fn opens_during(&self, work: impl FnOnce()) -> u64 {
        let before = self.devices.state().analyser_opens;
        work();
        self.devices.state().analyser_opens - before
    }

    /// Gives one capture the trouble. The next is 1 from now.
    fn trouble_once(&self, trouble: Trouble, captures_from_now: u64) {
        let mut state = self.devices.state();
        state.trouble = Some(trouble);
        state.troubled_capture = Some(state.captures + captures_from_now);
    }

    fn troubled(config: &str, trouble: Trouble) -> Self {
        let lab = Self::new(config, &[]);
        lab.devices.state().trouble = Some(trouble);
        lab
    }

    #[track_caller]
    fn assert_left_safe(&self) {
        let has_supply = self.desk.read("hil.toml").contains("\n[bench.main.supply]");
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
