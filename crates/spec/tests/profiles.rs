//! Expected figures are read from the datasheets.

use lcdhil_base::{Time, Volts};
use lcdhil_spec::checklist::Class;
use lcdhil_spec::{
    InstructionClass, Line, Parameter, Profile, Rom, built_in_profiles, load_profile,
};
use rstest::rstest;

fn from_text(text: &str) -> lcdhil_base::Result<Profile> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.toml");
    std::fs::write(&path, text).unwrap();
    load_profile(path.to_str().unwrap())
}

#[test]
fn every_profile_loads_by_its_id_and_survives_being_written_out() {
    let profiles = built_in_profiles().unwrap();
    assert_eq!(profiles.len(), 5 + 4 * 2);
    for profile in profiles {
        assert_eq!(load_profile(&profile.id.to_lowercase()).unwrap(), profile);
        assert_eq!(from_text(&profile.to_toml()).unwrap(), profile);
    }
}

#[rstest]
#[case("WH1604A", [1200, 140, 0, 10, 40, 10, 1200, 140, 0, 10, 100, 10, 25, 25])]
#[case("WH2004A", [1200, 140, 0, 10, 40, 10, 1200, 140, 0, 10, 100, 10, 25, 25])]
#[case("WH1602B", [1200, 140, 0, 10, 40, 10, 1200, 140, 0, 10, 100, 10, 25, 25])]
#[case("RC1604A", [1200, 460, 0, 10, 80, 10, 1200, 480, 0, 10, 320, 10, 25, 25])]
#[case("ELC1602Q8", [1200, 460, 0, 10, 80, 10, 1200, 480, 0, 10, 320, 10, 25, 25])]
#[case("HD44780U-5V", [500, 230, 40, 10, 80, 10, 500, 230, 40, 10, 160, 5, 20, 20])]
#[case("HD44780U-3V", [1000, 450, 60, 20, 195, 10, 1000, 450, 60, 20, 360, 5, 25, 25])]
#[case("KS0066U-5V", [500, 230, 40, 10, 80, 10, 500, 230, 40, 10, 120, 5, 20, 20])]
#[case("SPLC780D-5V", [500, 230, 40, 10, 80, 10, 500, 230, 40, 10, 120, 5, 20, 20])]
fn timing_tables(#[case] id: &str, #[case] ns: [i64; 14]) {
    let profile = load_profile(id).unwrap();
    for (&parameter, ns) in Parameter::ALL.iter().zip(ns) {
        assert_eq!(
            profile.limit(parameter).unwrap().value,
            Time::ns(ns),
            "{parameter}"
        );
    }
}

#[rstest]
#[case("WH1604A-TFH-CT#", &[0x00, 0x40, 0x10, 0x50], Rom::Cyrillic, 10, [1530, 39, 43], 5.0)]
#[case("wh2004a-cfh-jt", &[0x00, 0x40, 0x14, 0x54], Rom::Japanese, 10, [1530, 39, 43], 5.0)]
#[case("WH1602B-NYG-CT", &[0x00, 0x40], Rom::Cyrillic, 10, [1530, 39, 43], 5.0)]
#[case("RC1604A-FHW-ESX", &[0x00, 0x40, 0x10, 0x50], Rom::European, 10, [1530, 39, 43], 5.0)]
#[case("ELC1602Q8FSW1B-A4", &[0x00, 0x40], Rom::Japanese, 12, [1520, 37, 37], 3.3)]
fn modules_by_part_number(
    #[case] part: &str,
    #[case] rows: &[u8],
    #[case] rom: Rom,
    #[case] db3_pin: u8,
    #[case] us: [i64; 3],
    #[case] supply: f64,
) {
    let profile = load_profile(part).unwrap();
    assert_eq!(profile.glass.row_addresses, rows);
    assert_eq!(profile.glass.rom, rom);
    assert_eq!(profile.pin_of(Line::Db3), format!("module pin {db3_pin}"));
    assert_eq!(
        [
            InstructionClass::Clear,
            InstructionClass::Command,
            InstructionClass::Data
        ]
        .map(|work| profile.execution.printed(work)),
        us.map(Time::us)
    );
    assert_eq!(profile.inputs.supply, Volts(supply));
}

#[test]
fn a_part_at_190_khz_needs_2_16_ms_to_clear() {
    assert_eq!(
        load_profile("HD44780U-5V")
            .unwrap()
            .execution
            .slowest(InstructionClass::Clear),
        Time::us(2160)
    );
}

#[rstest]
#[case("WH2004A", Class::Minor)]
#[case("WH1604A", Class::Major)]
#[case("RC1604A", Class::Major)]
fn item_12_7_keeps_each_sheets_own_class(#[case] id: &str, #[case] class: Class) {
    let profile = load_profile(id).unwrap();
    assert_eq!(
        profile
            .checklist
            .iter()
            .find(|item| item.id == "12.7")
            .unwrap()
            .class,
        Some(class)
    );
}

const EDGE: &str = "[edge]\ntR = '20 ns'\ntF = '20 ns'\n";

#[test]
fn a_users_profile_replaces_a_table_of_the_one_it_includes() {
    let profile = from_text(&format!(
        "id = 'Mine'\ninclude = ['wh1602b']\nsources.edge = '§9'\n{EDGE}"
    ))
    .unwrap();
    assert_eq!(profile.edge.rise, Time::ns(20));
    assert_eq!(profile.write.pulse, Time::ns(140));
    assert_eq!(profile.part, "Mine");
    assert_eq!(profile.source("edge").as_deref(), Some("§9"));
}

#[rstest]
#[case(EDGE, "`edge` has no source")]
#[case(&format!("electrical.voh.min = '3 V'\n{EDGE}"), "`edge`, `electrical` have no source")]
#[case("[edge]\ntR = '20 ns'\ntf = '20 ns'", "line 5: unknown key `tf`")]
#[case(
    "sources.edge = 'x'\n[edge]\ntR = '20 ms'\ntF = '20 ns'",
    "edge.tR is 20 ms"
)]
#[case(
    "sources.glass = 'x'\n[glass]\nsize = '16x2'\nrow_addresses = [0, 8]\nrom = 'japanese'",
    "row 2 cannot start"
)]
#[case(
    "sources.electrical = 'x'\nelectrical.voh = { min = '3 mA' }",
    "voh cannot be 3 mA"
)]
#[case(
    "sources.ratings = 'x'\n[ratings]\noperating = ['0 C', '50 C']\nstorage = ['-30 C', '80 C']",
    "70 °C is beyond"
)]
#[case("[edge]\ntR = '20 ns'", "line 3: the key `tF` is missing")]
#[case("[edge]\ntR = '20 ns'", "A table needs all of its keys")]
#[case("format = 2", "Install a newer lcdhil")]
fn mistakes_are_named(#[case] body: &str, #[case] expected: &str) {
    let error = from_text(&format!("id = 'Mine'\ninclude = ['WH1602B']\n{body}"))
        .unwrap_err()
        .to_string();
    assert!(error.contains(expected), "{error}");
}

#[test]
fn an_unknown_module_gets_a_suggestion() {
    assert!(
        load_profile("WH1602")
            .unwrap_err()
            .to_string()
            .contains("Did you mean `WH1602B`?")
    );
}
