//! What each kind of mistake in a TOML file is called, and where it is said to be.

use rstest::rstest;
use serde::Deserialize;

use super::*;
use crate::Time;

#[derive(Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    format: Option<u32>,
    timeout: Time,
    #[serde(default)]
    steps: Vec<Step>,
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
struct Step {
    count: u64,
    share: Option<f64>,
    enabled: Option<bool>,
}

fn error_of(source: &str) -> Error {
    parse::<Settings>(source, "a.toml", 1).unwrap_err()
}

#[test]
fn reads_units() {
    let settings: Settings = parse("timeout = '2 s'", "a.toml", 1).unwrap();
    assert_eq!(settings.timeout, Time::seconds(2));
}

#[rstest]
#[case("{ count = 0x40, share = 1_000.5, enabled = true }")]
#[case("{ count = +1_000, share = -2e-3 }, { count = 0b11, share = 7 }")]
#[case("{ count = 18446744073709551615, share = inf }")]
fn reads_the_same_values_as_the_toml_crate(#[case] steps: &str) {
    let source = format!("timeout = '2 s'\nsteps = [{steps}]");
    let expected: Settings = toml::from_str(&source).unwrap();
    assert_eq!(parse(&source, "a.toml", 1), Ok(expected));
}

#[test]
fn a_mistyped_key_gets_its_line_and_a_suggestion() {
    let error = error_of("# note\n\ntimeuot = '2 s'");
    assert_eq!(
        error.cause(),
        "a.toml, line 3: unknown key `timeuot`\n    timeuot = '2 s'"
    );
    assert_eq!(
        error.hint(),
        "Did you mean `timeout`? The keys here are: format, timeout, steps."
    );
}

#[test]
fn a_missing_key_gets_the_line_of_its_table() {
    let error = error_of("timeout = '2 s'\n[[steps]]\ncount = 1\n[[steps]]\nshare = 0.5");
    assert_eq!(
        error.cause(),
        "a.toml, line 4: the key `count` is missing\n    [[steps]]"
    );
    assert_eq!(error.hint(), "Add it to this table.");
}

#[test]
fn a_bare_number_is_asked_for_its_unit() {
    let error = error_of("\ntimeout = 2");
    assert_eq!(
        error.cause(),
        "a.toml, line 2: `2` is not a number with a known unit\n    timeout = 2"
    );
    assert!(error.hint().starts_with("Write it like"), "{error}");
}

#[rstest]
#[case::syntax("\ntimeout = 2 s")]
#[case::wrong_type("timeout = '2 s'\nsteps = [{ count = 'many' }]")]
#[case::out_of_range("timeout = '2 s'\nsteps = [{ count = -1 }]")]
fn any_other_mistake_gets_its_line(#[case] source: &str) {
    let error = error_of(source);
    assert!(error.cause().starts_with("a.toml, line 2: "), "{error}");
    assert!(error.hint().starts_with("Correct that line"), "{error}");
}

#[test]
fn a_newer_format_is_refused_before_its_new_keys_are() {
    let error = error_of("format = 2\nnew_key = 1");
    assert_eq!(error.kind(), ErrorKind::Unsupported);
    assert_eq!(error.hint(), "Install a newer lcdhil.");
}
