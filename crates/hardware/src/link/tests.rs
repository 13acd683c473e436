//! Serial links, over a pseudo-terminal.

use std::io::{Read, Write};

use lcdhil_base::{ErrorKind, Time};
use lcdhil_devices::settings::{Address, InstrumentSettings};
use lcdhil_devices::{Link, Role};
use rstest::rstest;
use serialport::{DataBits, Parity, SerialPort, StopBits, TTYPort};

use super::{open, port};

const LONG_ENOUGH: Time = Time::seconds(10);

/// `PATH` in `address` becomes the pseudo-terminal's.
fn connect(role: Role, preset: &str, address: &str) -> (TTYPort, Box<dyn Link>) {
    let (mut instrument, host) = TTYPort::pair().unwrap();
    instrument.set_timeout(LONG_ENOUGH.as_duration()).unwrap();
    let address = address.replace("PATH", &host.name().unwrap());
    drop(host);
    let mut settings = InstrumentSettings::at(address.parse().unwrap(), &[]);
    settings.preset = Some(preset.into());
    settings.timeout = Some(Time::ms(300));
    (instrument, open(role, &settings).unwrap())
}

fn multimeter() -> (TTYPort, Box<dyn Link>) {
    connect(Role::Meter, "multimeter", "serial:PATH")
}

#[rstest]
#[case("chamber", "MEAS?", b"MEAS?\n", b"1.5\r\n", "1.5")]
#[case("espec", "TEMP?", b"TEMP?\r\n", b"1.5\r", "1.5")]
#[case("weiss", "11004¶1¶1", b"11004\xB61\xB61\r", b"1\xB6\xB0C\r\n", "1¶°C")]
fn each_dialect_has_its_line_end_and_its_bytes(
    #[case] preset: &str,
    #[case] line: &str,
    #[case] on_the_wire: &[u8],
    #[case] reply: &[u8],
    #[case] answer: &str,
) {
    let (mut instrument, mut link) = connect(Role::Chamber, preset, "serial:PATH@9600");
    for _ in 0..2 {
        link.send(line).unwrap();
        let mut heard = vec![0; on_the_wire.len()];
        instrument.read_exact(&mut heard).unwrap();
        assert_eq!(heard, on_the_wire);
        instrument.write_all(reply).unwrap();
        assert_eq!(link.receive().unwrap(), answer);
        link.require_silence(Time::ZERO).unwrap();
    }
}

#[rstest]
#[case("multimeter", "serial:PATH@4800", StopBits::One)]
#[case("multimeter", "serial:PATH@4800,8N2", StopBits::Two)]
#[case("34401a", "serial:PATH@4800", StopBits::Two)]
#[case("34401a", "serial:PATH@4800,8n1", StopBits::One)]
fn the_port_gets_its_speed_and_stop_bits(
    #[case] preset: &str,
    #[case] address: &str,
    #[case] stop_bits: StopBits,
) {
    let (instrument, _link) = connect(Role::Meter, preset, address);
    assert_eq!(instrument.baud_rate().unwrap(), 4800);
    assert_eq!(instrument.stop_bits().unwrap(), stop_bits);
}

/// A pseudo-terminal always has 8 bits and no parity, so it cannot show these.
#[test]
fn seven_bits_and_parity_are_asked_for() {
    let address: Address = "serial:/dev/tty@1200,7E2".parse().unwrap();
    let protocol = InstrumentSettings::at(address.clone(), &[]).protocol(Role::Meter);
    let Address::Serial(serial) = address else {
        panic!("{address} is not serial");
    };
    let expected = serialport::new("/dev/tty", 1200)
        .data_bits(DataBits::Seven)
        .parity(Parity::Even)
        .stop_bits(StopBits::Two);
    let framing = protocol.unwrap().framing;
    assert_eq!(port::serial_settings(&serial, framing), expected);
}

#[rstest]
#[case(b"", "no answer within 300ms")]
#[case(b"\r\n", "no answer within 300ms")]
#[case(b"1.2", "not complete within 300ms")]
fn a_missing_or_unfinished_line_is_no_answer(#[case] reply: &[u8], #[case] cause: &str) {
    let (mut instrument, mut link) = multimeter();
    instrument.write_all(reply).unwrap();
    let error = link.receive().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Device);
    assert!(error.cause().contains(cause), "{error}");
}

#[test]
fn a_second_line_breaks_the_silence() {
    let (mut instrument, mut link) = multimeter();
    instrument.write_all(b"1.2\n34\n").unwrap();
    assert_eq!(link.receive().unwrap(), "1.2");
    let error = link.require_silence(LONG_ENOUGH).unwrap_err();
    assert!(error.cause().contains("more than it was asked"), "{error}");
}

#[test]
fn the_bytes_of_a_line_end_are_data_in_a_frame() {
    let (mut instrument, mut link) = connect(Role::Chamber, "binder", "modbus-rtu:PATH@9600");
    instrument.write_all(b"\r\n\x00\xB6\n").unwrap();
    assert_eq!(link.receive_bytes(4).unwrap(), b"\r\n\x00\xB6");
    assert!(link.require_silence(LONG_ENOUGH).is_err());
}

#[test]
fn an_unplugged_port_is_a_lost_connection() {
    let (instrument, mut link) = multimeter();
    drop(instrument);
    let error = link.receive().unwrap_err();
    assert!(error.cause().contains("connection was lost"), "{error}");
}

#[test]
fn a_missing_port_is_no_device_and_a_virtual_address_is_a_wrong_setting() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tty");
    let missing = format!("serial:{}", path.display()).parse().unwrap();
    for (address, kind) in [
        (missing, ErrorKind::NoDevice),
        (Address::Virtual, ErrorKind::Input),
    ] {
        let opened = open(Role::Meter, &InstrumentSettings::at(address, &[]));
        assert_eq!(opened.err().unwrap().kind(), kind);
    }
}

#[test]
fn a_file_that_is_no_usbtmc_device_is_refused_and_left_alone() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let address = Address::Usbtmc(file.path().display().to_string());
    let opened = open(Role::Meter, &InstrumentSettings::at(address, &[]));
    let error = opened.err().unwrap();
    assert!(error.cause().contains("no USBTMC device"), "{error}");
    assert_eq!(file.as_file().metadata().unwrap().len(), 0);
}
