//! `doctor` reads every instrument, whatever else is wrong with the bench.

use std::io::{BufRead, BufReader, Write};
use std::net::{Ipv4Addr, TcpListener};

use lcdhil_standin::Trouble;
use rstest::rstest;
use serde_json::Value;

use super::super::{BENCH, Lab, SUPPLY};
use super::{METER, told_to_supply};
use crate::text::assert_contains;

const CHAMBER: &str = "[bench.main.chamber]\ninstrument.address = 'CHAMBER'\n";

pub(super) fn lab_without_bridge(instruments: &str) -> Lab {
    Lab::troubled(&format!("{BENCH}{instruments}"), Trouble::NoDevice)
}

/// `None` if the instrument gave no such reading.
pub(super) fn reading(instrument: &Value, quantity: &str) -> Option<f64> {
    let mut readings = instrument["readings"].as_array().unwrap().iter();
    readings.find(|reading| reading["quantity"] == quantity)?["value"].as_f64()
}

#[test]
fn each_instrument_is_read_although_the_bridge_is_missing() {
    let lab = lab_without_bridge(&format!("{SUPPLY}{METER}{CHAMBER}"));
    let findings = lab.desk.json("doctor", 2);
    assert_eq!(findings["problems"].as_array().unwrap().len(), 1);
    let instruments = &findings["instruments"];
    assert_eq!(reading(&instruments[0], "supply-voltage"), Some(0.0));
    assert!(reading(&instruments[1], "lcd-voltage").is_some());
    assert_eq!(reading(&instruments[2], "temperature"), Some(25.0));
    assert_eq!(reading(&instruments[2], "humidity"), Some(45.0));
    assert_eq!(told_to_supply(&lab), [""; 0], "the supply was changed");

    let printed = lab.desk.run("doctor").exits(2).out;
    assert_contains(&printed, "virtual chamber,0,1)\n    temperature: 25 °C\n");
}

/// A multimeter that gives `reply` to its measurement. It hangs up when lcdhil does.
fn start_multimeter(reply: &'static [u8]) -> u16 {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    let port = listener.local_addr().unwrap().port();
    std::thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        let lines = BufReader::new(stream.try_clone().unwrap()).lines();
        for line in lines.map_while(Result::ok) {
            let answer = match line.as_str() {
                "*IDN?" => b"Maker,Meter,0,1\r\n",
                "SYST:ERR?" => b"+0,\"No error\"\r\n".as_slice(),
                "MEAS:CURR:DC?" => reply,
                _ => b"",
            };
            let _ = stream.write_all(answer);
        }
    });
    port
}

#[rstest]
#[case::missing(b"", "no answer")]
#[case::partial(b"+1.25", "not complete")]
#[case::garbled(b"+1.\xFF5E-03\r\n", "not a number")]
#[case::split_by_noise(b"+1.2\n5E-03\r\n", "more than it was asked for")]
#[case::another_unit(b"+1.25 VDC\r\n", "not a number in the right unit")]
fn a_bad_answer_is_a_problem_of_that_instrument_alone(
    #[case] reply: &'static [u8],
    #[case] cause: &str,
) {
    let address = format!("tcp:127.0.0.1:{}", start_multimeter(reply));
    let lab = lab_without_bridge(&format!(
        "[[bench.main.meter]]\naddress = '{address}'\nmeasures = ['supply-current']\n\
         timeout = '2 s'\n{CHAMBER}"
    ));
    let findings = lab.desk.json("doctor", 2);
    let meter = &findings["instruments"][0];
    assert_eq!(reading(meter, "supply-current"), None);
    let problem = meter["problem"].as_str().unwrap();
    assert_contains(problem, &format!("meter at {address} (Maker,Meter,0,1)"));
    assert_contains(problem, cause);
    assert_eq!(findings["problems"][0], problem);
    assert!(reading(&findings["instruments"][1], "temperature").is_some());
}
