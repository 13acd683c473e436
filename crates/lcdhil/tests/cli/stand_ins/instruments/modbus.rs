//! The register maps, against pymodbus.

use std::fs::File;
use std::process::Command;

use rstest::rstest;
use serde_json::Value;

use super::super::{BENCH, Lab};
use super::doctor::{lab_without_bridge, reading};
use crate::desk::{Desk, Running, wait_until};
use crate::text::assert_contains;

const SCRIPT: &str = include_str!("modbus_server.py");
const UNIT: &str = "7";

// Each of these chambers is at -20.5 °C, which is -4.9 °F, and at 61 %RH.
const F4: &str = "100=-205 606=1 104=61 616=0 901=1";
const F4_IN_FAHRENHEIT: &str = "100=-490 606=2 104=610 616=1 901=0";
const F4T_ON_TCP: &str = "2820=f:-4.9 2980=f:61 6730=30 14080=15";
const F4T_ON_RTU: &str = "2820=f:-20.5 2980=f:61 6730=30 14080=15";
const MB1: &str = "0x11A9=f:-20.5 0x11CD=f:61 0x1A22=0";
const MB2: &str = "0x1004=f:-20.5 0x100A=f:61";

struct Server {
    desk: Desk,
    _process: Running,
}

impl Server {
    fn start(link: &str, registers: &str) -> Self {
        let desk = Desk::new();
        let mut process = Running::new(
            Command::new("/usr/bin/python3")
                .args(["-c", SCRIPT, link, UNIT])
                .args(registers.split(' '))
                .stdout(File::create(desk.path("out")).unwrap())
                .stderr(File::create(desk.path("errors")).unwrap()),
        );
        wait_until(|| {
            let has_ended = process.child().try_wait().unwrap().is_some();
            assert!(!has_ended, "{}", desk.read("errors"));
            desk.read("out").contains('\n')
        });
        Self {
            desk,
            _process: process,
        }
    }

    fn address(&self) -> String {
        self.desk.read("out").lines().next().unwrap().into()
    }

    /// Each as the address, and then the words.
    fn writes(&self) -> Vec<String> {
        let printed = self.desk.read("out");
        printed.lines().skip(1).map(String::from).collect()
    }
}

fn chamber_at(address: &str, preset: &str) -> String {
    format!(
        "[bench.main.chamber]\ncontrol = true\n\
         instrument = {{ address = '{address}', preset = '{preset}' }}\n"
    )
}

fn examine(address: &str, preset: &str) -> Value {
    let lab = lab_without_bridge(&chamber_at(address, preset));
    lab.desk.json("doctor", 2)["instruments"][0].clone()
}

#[rstest]
#[case("rtu", "watlow-f4", F4)]
#[case("tcp", "watlow-f4", F4_IN_FAHRENHEIT)]
#[case("tcp", "watlow-f4t", F4T_ON_TCP)]
#[case("rtu", "watlow-f4t", F4T_ON_RTU)]
#[case("rtu", "binder", MB1)]
#[case("rtu-tcp", "binder", MB2)]
#[cfg_attr(not(tools), ignore = "needs pymodbus")]
fn doctor_reads_the_climate_and_writes_nothing(
    #[case] link: &str,
    #[case] preset: &str,
    #[case] registers: &str,
) {
    let server = Server::start(link, registers);
    let chamber = examine(&server.address(), preset);
    assert_eq!(chamber["problem"], Value::Null);
    let degrees = reading(&chamber, "temperature").unwrap();
    assert!((degrees + 20.5).abs() < 1e-4, "{degrees}");
    assert_eq!(reading(&chamber, "humidity"), Some(61.0));
    assert_eq!(server.writes(), [""; 0]);
}

#[rstest]
#[case::another_controller("watlow-f4t", F4, "no such register")]
#[case::an_unknown_unit("watlow-f4t", "2820=f:70 6730=0", "unit is not known")]
#[case::a_broken_sensor("watlow-f4t", "2820=f:nan 6730=15", "not a number")]
#[case::registers_that_are_all_zero("binder", "0x11A9=f:0 0x1A22=0", "cannot tell")]
#[cfg_attr(not(tools), ignore = "needs pymodbus")]
fn a_chamber_that_does_not_fit_its_preset_gives_no_reading(
    #[case] preset: &str,
    #[case] registers: &str,
    #[case] cause: &str,
) {
    let server = Server::start("tcp", registers);
    let chamber = examine(&server.address(), preset);
    assert_eq!(reading(&chamber, "temperature"), None);
    let problem = chamber["problem"].as_str().unwrap();
    assert_contains(problem, &format!("chamber at {}", server.address()));
    assert_contains(problem, cause);
}

/// The chambers are already at the test's 70 °C, or 158 °F. As floats, 70 is 0x428C0000 and the
/// room's 25 is 0x41C80000.
#[rstest]
#[case(
    "rtu", "watlow-f4", "100=1580 606=1 901=0 300=0 2000=0",
    ["300 1580", "2000 1", "300 770", "2000 0"]
)]
#[case(
    "tcp", "watlow-f4t", "2820=f:70 6730=15 2782=f:0 16594=62",
    ["2782 0 17036", "16594 63", "2782 0 16840", "16594 62"]
)]
#[cfg_attr(not(tools), ignore = "needs pymodbus")]
fn a_soak_sets_and_starts_the_chamber_and_stops_it_at_a_signal(
    #[case] link: &str,
    #[case] preset: &str,
    #[case] registers: &str,
    #[case] writes: [&str; 4],
) {
    let server = Server::start(link, registers);
    let chamber = chamber_at(&server.address(), preset);
    let soak = "[plans]\nshort = ['lines']\n[soak]\nsample_every = '1 s'\n";
    let lab = Lab::new(&format!("{BENCH}{chamber}{soak}"), &[]);
    let mut soak = lab.desk.start(
        "soak --test high-temperature-operation --duration 1h --plan short --out soak --json",
    );
    wait_until(|| lab.desk.journal("soak").matches("\"credit_ms\"").count() >= 3);
    soak.signal("INT");
    let record = soak.finish().exits(130).json();
    assert!(record["soak"]["credited_s"].as_u64().unwrap() >= 1);
    assert_eq!(server.writes(), writes);
    lab.assert_left_safe();
}
