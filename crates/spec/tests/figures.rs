//! The datasheets' figures beyond timing, and profiles that were written without them.

use lcdhil_base::Time;
use lcdhil_spec::{InitFlow, Profile, Quantity, SupplyRise, load_profile};
use rstest::rstest;

const STORED_RUN: &str = "../../fixtures/format-1/run/profile.toml";
const STORED_SOAK: &str = "../../fixtures/format-1/soak/profile.toml";

fn including(module: &str, text: &str) -> lcdhil_base::Result<Profile> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.toml");
    let source = format!("id = 'Mine'\ninclude = ['{module}']\n{text}");
    std::fs::write(&path, source).unwrap();
    load_profile(path.to_str().unwrap())
}

#[rstest]
#[case("WH1604A", "min 3.7 V, typ 4.5 V, max 5.7 V")]
#[case("RC1604A", "min 3.7 V, typ 4.5 V, max 5.7 V")]
#[case("WH1602B", "min 3.2 V, typ 3.8 V, max 5.2 V")]
fn the_lcd_voltage_has_the_limits_of_the_coldest_and_hottest_rating(
    #[case] module: &str,
    #[case] expected: &str,
) {
    let range = load_profile(module).unwrap().range(Quantity::LcdVoltage);
    assert_eq!(range.unwrap().to_string(), expected);
}

#[rstest]
#[case("WH1604A", "absolute-supply-voltage", "min -0.3 V, max 7 V", "§4")]
#[case("WH2004A", "absolute-lcd-voltage", "min -0.3 V, max 13 V", "§4")]
#[case("WH1602B", "absolute-input-above-vdd", "max 0 V", "§4")]
#[case("RC1604A", "absolute-lcd-voltage", "min -0.3 V, max 13 V", "§12")]
#[case("RC1604A", "backlight-reverse-voltage", "max 5 V", "§14")]
#[case("ELC1602Q8", "absolute-input-above-vdd", "max 0.3 V", "§3-1")]
#[case("ELC1602Q8", "absolute-backlight-current", "max 50 mA", "§3-3-1")]
#[case("ELC1602Q8", "absolute-backlight-power", "max 150 mW", "§3-3-1")]
#[case("ELC1602Q8", "backlight-dc-derating", "typ -0.36 mA/°C", "§3-3-2")]
#[case("ELC1602Q8", "inspection-distance", "typ 30 cm", "§8-1")]
#[case("ELC1602Q8", "inspection-angle", "max 45 °", "§8-1")]
fn a_figure_names_its_section(
    #[case] module: &str,
    #[case] name: &str,
    #[case] values: &str,
    #[case] section: &str,
) {
    let figure = &load_profile(module).unwrap().figures[name];
    assert_eq!(figure.to_string(), values);
    assert_eq!(figure.source, section);
}

#[rstest]
fn what_all_five_modules_share(
    #[values("WH1604A", "WH2004A", "WH1602B", "RC1604A", "ELC1602Q8")] module: &str,
) {
    let profile = load_profile(module).unwrap();
    let flow = InitFlow {
        function_sets_8_bit: 2,
        function_sets_4_bit: 3,
        early_busy_flag: false,
    };
    assert_eq!(profile.init.flow, Some(flow));
    assert_eq!(profile.init.promises_reset(), module == "ELC1602Q8");
    assert!(profile.reliability.values().all(|test| test.look));
    assert!(
        profile
            .notes
            .concat()
            .contains("stricter than the datasheet")
    );
}

#[rstest]
fn a_backlight_voltage_for_reference_is_a_test_condition(
    #[values("WH1604A", "WH2004A", "RC1604A")] module: &str,
) {
    let profile = load_profile(module).unwrap();
    for (&quantity, range) in &profile.electrical {
        let expected = quantity == Quantity::BacklightVoltage;
        assert_eq!(range.test_condition, expected, "{quantity}");
    }
}

#[test]
fn the_elc1602q8_has_a_rise_time_for_its_supply() {
    let rise = SupplyRise {
        min: Time::us(100),
        max: Time::ms(100),
    };
    let profile = load_profile("ELC1602Q8").unwrap();
    assert_eq!(profile.init.supply_rise, Some(rise));
}

#[rstest]
fn the_rohs_declaration_is_on_the_sample_sheet(
    #[values("WH1604A", "WH2004A", "RC1604A")] module: &str,
) {
    let checklist = load_profile(module).unwrap().checklist;
    let cadmium = checklist.iter().find(|item| item.id == "R1").unwrap();
    assert_eq!(cadmium.class, None);
}

/// Its hash is in the record, and new keys must not change it.
#[rstest]
fn a_stored_profile_is_written_out_as_it_was(#[values(STORED_RUN, STORED_SOAK)] path: &str) {
    let profile = load_profile(path).unwrap();
    assert_eq!(profile.to_toml(), std::fs::read_to_string(path).unwrap());
    assert!(profile.init.promises_reset());
    assert!(profile.reliability.values().all(|test| !test.look));
}

#[test]
fn every_stored_item_still_has_its_id_class_and_kind_of_answer() {
    let current = load_profile("WH2004A").unwrap().checklist;
    for stored in load_profile(STORED_RUN).unwrap().checklist {
        let item = current.iter().find(|item| item.id == stored.id).unwrap();
        assert_eq!(item.class, stored.class, "{}", item.id);
        assert_eq!(item.is_measured(), stored.is_measured(), "{}", item.id);
    }
}

/// The stored WH2004A has none of the later corrections, and a rise time of 25 ns.
#[rstest]
#[case("25 ns", true)]
#[case("30 ns", false)]
fn only_a_files_own_figures_must_agree_with_a_stored_profile(
    #[case] rise: &str,
    #[case] agrees: bool,
) {
    let file = tempfile::NamedTempFile::new().unwrap();
    let source = format!(
        "id = 'WH2004A'\npart = 'WH2004A-CFH-JT#'\ninclude = ['WH2004A']\nnotes = ['Mine.']\n\
         sources.edge = '§9'\nedge = {{ tR = '{rise}', tF = '25 ns' }}"
    );
    std::fs::write(&file, source).unwrap();
    let stored = load_profile(STORED_RUN).unwrap();
    let result = lcdhil_spec::file_agrees_with(file.path(), &stored);
    assert_eq!(result.unwrap(), agrees);
}

const ITEM: &str = "sources.checklist = 'x'\n[[checklist]]\nid = 'X'\ngroup = 'X'\ntext = 'X'\n";

#[test]
fn a_profile_with_its_own_width_does_not_keep_the_included_outline() {
    let wider = ITEM.replace("id = 'X'", "id = 'D1'") + "value = { unit = 'mm', max = 182.5 }";
    let profile = including("WH2004A", &wider).unwrap();
    assert_eq!(
        lcdhil_spec::checklist::Outline::of(&profile.checklist),
        None
    );
}

#[rstest]
#[case(
    "separation = { items = ['1A', '1C'], more_than = '9 mm' }",
    "item `1C`"
)]
#[case(
    "defects = { bands = [{ up_to = '1 mm' }], spaced_with = ['9'] }",
    "item `9`"
)]
#[case("value = { min = 5.0, possible.max = 4.0 }", "not in order")]
#[case("value = { unit = 'cm', max = 5.0, side = 'width' }", "in mm")]
#[case(
    "formula = { legend = '', accept = [['x < 1']], possible = ['q < W'] }",
    "letter `q`"
)]
#[case(
    "[figures.mine]\nmin = 2\nmax = 1\nunit = 'V'\nsource = '§1'",
    "figures.mine"
)]
fn mistakes_are_named(#[case] text: &str, #[case] expected: &str) {
    let error = including("WH1602B", &format!("{ITEM}{text}")).unwrap_err();
    assert!(error.to_string().contains(expected), "{error}");
}

#[test]
fn only_an_st7066u_has_a_wait_before_its_busy_flag() {
    for (id, delay) in [("WH2004A", Some(Time::us(80))), ("HD44780U-5V", None)] {
        assert_eq!(load_profile(id).unwrap().read.busy_flag_delay, delay);
    }
}

#[test]
fn a_wait_that_would_hide_the_time_of_clear_is_refused() {
    let read = "[read]\ntC = '1200 ns'\ntPW = '140 ns'\ntAS = '0 ns'\ntAH = '10 ns'\n\
                tDDR = '100 ns'\ntH = '10 ns'\nbusy_flag_delay = '80 ms'\n\
                [sources]\nread = '§1'";
    let error = including("WH2004A", read).unwrap_err().to_string();
    assert!(error.contains("read.busy_flag_delay is 80 ms"), "{error}");
}
