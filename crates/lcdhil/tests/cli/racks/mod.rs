//! Several modules at once, on the virtual rack.

mod faults;
mod interruptions;
mod usage;

use std::ops::RangeInclusive;

use serde_json::Value;

use crate::desk::Desk;

const SWITCHED: &str = "
module = 'WH2004A'
default_bench = 'virtual-rack'
plan = 'short'
[plans]
short = ['lines']
";

/// Three sockets on a 4-bit bus, with nothing but an E line of their own.
const DIRECT: &str = "
module = 'WH1602B'
default_bench = 'small'
plan = 'short'
[plans]
short = ['lines', 'electrical']
[bench.small]
simulation = {}
rack.e = ['AD3', 'AD5', 'AD6']
bridge.pins = { e = 'AD3', rs = 'AC0', rw = 'AC1', db = ['AC4', 'AC5', 'AC6', 'AC7'], power = 'AD2' }
";

const BURN_IN: &str = "soak --test burn-in --out rack";

/// The module in socket 3 is `S3`, and so on.
fn sockets(numbers: RangeInclusive<u8>) -> String {
    let flags = numbers.map(|number| format!("--socket {number}=S{number}"));
    flags.collect::<Vec<_>>().join(" ")
}

fn verdicts(summary: &Value) -> Vec<&str> {
    let units = summary["units"].as_array().unwrap().iter();
    units
        .map(|unit| unit["verdict"].as_str().unwrap())
        .collect()
}

fn record_of(desk: &Desk, socket: u8) -> Value {
    desk.record(&format!("rack/socket-{socket}"))
}
