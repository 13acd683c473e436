//! A rack, through the real libraries.

use lcdhil_standin::Trouble;

use super::instruments::supply_is_on;
use super::{Lab, SUPPLY, reference_bench};
use crate::desk::wait_until;
use crate::text::assert_contains;

const RACK: &str = "
[bench.main.rack]
sockets = 3
[plans]
short = ['lines']
[soak]
cycle_every = '500 ms'
sample_every = '1 s'
";

#[test]
fn a_racks_short_soak_outlasts_a_lost_bridge_and_passes() {
    let lab = Lab::new(&format!("{}{SUPPLY}{RACK}", reference_bench()), &[]);
    let flags = "--duration 8s --plan short --socket 1=A --socket 3=C --out rack --json";
    let soak = lab.desk.start(&format!("soak --test burn-in {flags}"));
    wait_until(|| lab.desk.journal("rack/socket-3").contains("\"cycles\":"));
    lab.devices.state().trouble = Some(Trouble::NoDevice);
    // The soak switches the supply off when it finds that the bridge is gone.
    wait_until(|| !supply_is_on(&lab));
    lab.devices.state().trouble = None;

    let summary = soak.finish().exits(0).json();
    assert_eq!(summary["simulated"], true);
    for socket in [1, 3] {
        let record = lab.desk.record(&format!("rack/socket-{socket}"));
        assert_eq!(record["soak"]["credited_s"], 8);
        assert_eq!(record["soak"]["errors"], 0);
        assert_contains(&record["soak"]["gaps"].to_string(), "bridge");
    }
    lab.assert_left_safe();
}
