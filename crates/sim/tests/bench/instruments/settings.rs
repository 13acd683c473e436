//! Addresses and commands in `hil.toml`.

use lcdhil_bench::Config;
use lcdhil_devices::Role;
use lcdhil_devices::settings::{Address, InstrumentSettings};
use rstest::rstest;

use crate::setup::assert_mentions;

#[rstest]
#[case("tcp://host:5025", "tcp:host:5025")]
#[case("serial:/dev/ttyUSB0", "serial:/dev/ttyUSB0@9600")]
#[case("serial:/dev/a@b@1200,7e2", "serial:/dev/a@b@1200,7E2")]
#[case("usbtmc:/dev/usbtmc0", "usbtmc:/dev/usbtmc0")]
#[case("modbus-tcp:host:502", "modbus-tcp:host:502/1")]
#[case("modbus-tcp:[::1]:502/255", "modbus-tcp:[::1]:502/255")]
#[case("modbus-rtu:/dev/pts/3@19200", "modbus-rtu:/dev/pts/3@19200/1")]
#[case(
    "modbus-rtu:/dev/pts/3@9600,8E1/247",
    "modbus-rtu:/dev/pts/3@9600,8E1/247"
)]
#[case("modbus-rtu-tcp:host:10001/2", "modbus-rtu-tcp:host:10001/2")]
fn an_address_is_written_in_full(#[case] typed: &str, #[case] written: &str) {
    let address: Address = typed.parse().unwrap();
    assert_eq!(address.to_string(), written);
    assert_eq!(written.parse::<Address>().unwrap(), address);
}

#[rstest]
#[case("usbtmc:")]
#[case("serial:/dev/tty@9600,8N3")]
#[case("serial:/dev/tty@9600,9N1")]
#[case("serial:/dev/tty@9600,é1")]
#[case("modbus-tcp:host")]
#[case("modbus-tcp:host:502/256")]
#[case("modbus-rtu:/dev/pts/3")]
#[case("modbus-rtu:/dev/tty@9600/0")]
#[case("modbus-rtu:/dev/tty@9600/248")]
#[case("modbus-rtu:/dev/tty@9600,7E1")]
fn a_wrong_address_is_refused_with_the_forms(#[case] typed: &str) {
    let error = typed.parse::<Address>().unwrap_err();
    assert_mentions(error.hint(), "modbus-rtu:PATH@BAUD");
}

#[rstest]
#[case("modbus-tcp:a:502", "preset = 'espec'", "espec cannot use modbus-tcp")]
#[case("usbtmc:a", "preset = 'binder'", "binder cannot use usbtmc")]
#[case("modbus-tcp:a:502", "", "no command for temperature")]
#[case(
    "modbus-tcp:a:502",
    "commands.temperature = 'int 1'",
    "set-temperature"
)]
#[case(
    "modbus-tcp:a:502",
    "commands.temperature = 'TEMP?'",
    "not a Modbus register"
)]
#[case(
    "tcp:a:1",
    "preset = 'binder'\ncommands.on = 'word 65536 = 1'",
    "not a Modbus"
)]
#[case("tcp:a:1", "commands.is-on = 'OUTP?'", "which answer means yes")]
#[case("tcp:a:1", "commands.is-on = 'OUTP? & 1 == ON'", "not a condition")]
#[case(
    "tcp:a:1",
    "preset = 'weiss'\ncommands.on = '14001→1'",
    "not in Latin-1"
)]
#[case("tcp:a:1", "pause = '11 s'", "pause is out of range")]
#[case("tcp:a:1", "line_end = 'lfcr'", "unknown line end")]
fn a_wrong_chamber_is_refused_before_anything_is_sent(
    #[case] address: &str,
    #[case] keys: &str,
    #[case] cause: &str,
) {
    let text = format!(
        "[bench.virtual.chamber]\ncontrol = true\n\
         [bench.virtual.chamber.instrument]\naddress = '{address}'\n{keys}"
    );
    let bench = Config::parse(&text, "hil.toml")
        .and_then(|config| config.bench(Some("virtual")))
        .and_then(|bench| bench.with_bus(None));
    assert_mentions(&bench.err().unwrap().to_string(), cause);
}

/// Someone whose chamber is on another control loop has replaced the preset's commands.
#[test]
fn a_replaced_command_is_not_checked_with_the_presets_query() {
    let mut settings = InstrumentSettings::at("tcp:a:5025".parse().unwrap(), &[]);
    settings.preset = Some("watlow-f4t".into());
    let cascade = ":SOURCE:CASCADE1:SPOINT {}".into();
    settings.commands.insert("set-temperature".into(), cascade);
    let commands = settings.protocol(Role::Chamber).unwrap().commands;
    assert_eq!(commands["temperature-set-point"], "");
    assert_eq!(commands["humidity-set-point"], ":SOURCE:CLOOP2:SPOINT?");
}
