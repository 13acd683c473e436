//! The schematic of the reference wiring agrees with `init`, the virtual bench and the parts list.

use std::collections::BTreeSet;
use std::fs;

use lcdhil_bench::Config;
use lcdhil_devices::settings::{BenchSettings, Pin, PinMap, PowerSettings};
use lcdhil_spec::Line;
use rstest::rstest;

use crate::desk::{Desk, project};

const BRIDGE_SHEET: &str = "1-bridge.svg";
const POWER_SHEET: &str = "4-power-and-module.svg";
const RACK_SHEET: &str = "5-rack.svg";
/// The text of a pin or a net is at most this far above or below its wire.
const MAX_TEXT_OFFSET: i32 = 8;

/// One `<text>` element.
struct Label {
    y: i32,
    text: String,
}

fn sheet(name: &str) -> String {
    fs::read_to_string(project().join("docs/fixture").join(name)).unwrap()
}

/// The lines of the group with this ID. A sheet indents the end of a group as its start.
fn group<'a>(sheet: &'a str, id: &str) -> Vec<&'a str> {
    let start = format!("  <g id=\"{id}\">");
    let lines = sheet.lines().skip_while(|&line| line != start).skip(1);
    let inside: Vec<&str> = lines.take_while(|&line| line != "  </g>").collect();
    assert!(!inside.is_empty(), "no group has the ID {id}");
    inside
}

fn attribute<'a>(element: &'a str, name: &str) -> Option<&'a str> {
    let (_, rest) = element.split_once(&format!(" {name}=\""))?;
    rest.split('"').next()
}

fn labels(line: &str) -> Vec<Label> {
    let mut labels = Vec::new();
    for element in line.split("<text").skip(1) {
        let (tag, rest) = element.split_once('>').unwrap();
        labels.push(Label {
            y: attribute(tag, "y").map_or(0, |y| y.parse().unwrap()),
            text: rest.split('<').next().unwrap().into(),
        });
    }
    labels
}

fn table(sheet: &str, id: &str) -> Vec<Vec<String>> {
    let mut rows = Vec::new();
    for line in group(sheet, id) {
        if attribute(line, "class") == Some("row") {
            rows.push(labels(line).into_iter().map(|label| label.text).collect());
        }
    }
    rows
}

/// The name of the net in the group `nets` that is drawn level with a pin of `part`.
fn net_at(sheet: &str, part: &str, pin: &str, nets: &str) -> String {
    let mut pins = group(sheet, part).into_iter().flat_map(labels);
    let y = pins.find(|label| label.text == pin).unwrap().y;
    let mut nets = group(sheet, nets).into_iter().flat_map(labels);
    let net = nets.find(|label| (label.y - y).abs() <= MAX_TEXT_OFFSET);
    net.unwrap().text
}

fn written_by_init() -> String {
    let desk = Desk::new();
    desk.run("init --module WH2004A --analyser beaglelogic --bus 8")
        .exits(0);
    desk.read("hil.toml")
}

fn bench_of(text: &str) -> BenchSettings {
    let config = Config::parse(text, "hil.toml").unwrap();
    config.bench(None).unwrap()
}

#[test]
fn the_pin_table_is_what_init_writes_and_what_is_drawn() {
    let sheet = sheet(BRIDGE_SHEET);
    let mut settings = String::from("[bench.virtual.bridge.pins]\n");
    let mut data_pins = Vec::new();
    for row in table(&sheet, "pin-table") {
        let [pin, net, key, job] = &row[..] else {
            panic!("{row:?}");
        };
        assert_eq!(&net_at(&sheet, "J1", pin, "bridge-nets"), net);
        if key == "db" {
            assert_eq!(*job, format!("DB{}", data_pins.len()));
            data_pins.push(pin.clone());
        } else if pin.parse::<Pin>().unwrap() != Pin(0) {
            settings += &format!("{key} = '{pin}'\n");
        }
    }
    settings += &format!("db = {data_pins:?}");

    let config = Config::parse(&settings, "the pin table").unwrap();
    let drawn = config.bench(Some("virtual")).unwrap().bridge.pins;
    assert_eq!(drawn, bench_of(&written_by_init()).bridge.pins);
    assert_eq!(drawn, PinMap::reference());
}

#[test]
fn the_probes_and_the_power_settings_are_what_init_writes() {
    let sheet = sheet(POWER_SHEET);
    let text = written_by_init();
    let bench = bench_of(&text);
    let channels = bench.channels();
    for line in Line::in_mask(bench.lines()) {
        let channel = channels[line as usize].as_ref().unwrap();
        let probe = format!("CH{channel}");
        assert_eq!(net_at(&sheet, "J5", &probe, "probe-nets"), line.name());
        assert_eq!(net_at(&sheet, "J4", line.name(), "probe-nets"), line.name());
    }

    let rows = table(&sheet, "settings-table");
    assert_eq!(rows.len(), 3);
    for row in rows {
        let (_, key) = row[0].split_once('.').unwrap();
        let setting = format!("\n{key} = {}", row[1]);
        assert!(text.contains(&setting), "init does not write {setting}");
    }
    assert_eq!(bench.power, PowerSettings::REFERENCE);
}

/// The bus driver puts a socket's address on DB4 to DB6, and its power on DB7.
#[test]
fn the_racks_registers_and_probes_are_on_the_lines_that_lcdhil_uses() {
    let sheet = sheet(RACK_SHEET);
    let net = |part: &str, pin: &str| net_at(&sheet, part, pin, &format!("{part}-nets"));
    for register in ["U11", "U12"] {
        let inputs = ["A0", "A1", "A2", "/LE"].map(|pin| net(register, pin));
        assert_eq!(inputs, ["DB4_3V", "DB5_3V", "DB6_3V", "/PWR"]);
    }
    assert_eq!(net("U11", "D"), "DB7_3V");

    let text = written_by_init() + "[bench.main.rack]\nsockets = 8\n";
    let bench = bench_of(&text);
    for line in Line::in_mask(bench.lines()) {
        let channel = bench.channels()[line as usize].clone().unwrap();
        assert_eq!(
            net("J8", &format!("CH{channel}")),
            format!("BUS_{}", line.name())
        );
    }
}

/// Such as `U1` or `RN2`.
fn is_reference(word: &str) -> bool {
    let number = word.trim_start_matches(|letter: char| letter.is_ascii_uppercase());
    number.len() < word.len() && number.parse::<u32>().is_ok()
}

#[rstest]
fn the_parts_list_has_each_part_that_is_drawn(#[values("bench.md", "rack.md")] page: &str) {
    let page = fs::read_to_string(project().join("docs").join(page)).unwrap();
    let mut drawn = BTreeSet::new();
    for link in page.split("](fixture/").skip(1) {
        for line in sheet(link.split(')').next().unwrap()).lines() {
            if let Some(id) = attribute(line, "id")
                && is_reference(id)
            {
                assert!(drawn.insert(id.to_owned()), "{id} is drawn twice");
            }
        }
    }

    let (_, parts) = page.split_once("### Parts").unwrap();
    let rows = parts.trim_start().lines().take_while(|row| !row.is_empty());
    let mut listed = BTreeSet::new();
    for row in rows.skip(2) {
        let references = row.split('|').nth(1).unwrap();
        listed.extend(references.split(',').map(|word| word.trim().to_owned()));
    }
    assert_eq!(listed, drawn);
}
