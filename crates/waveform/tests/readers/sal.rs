//! Saleae Logic 2 sessions.

use lcdhil_base::{Result, Time};
use lcdhil_waveform::Edge;
use rstest::rstest;
use serde_json::{Value, json};

use crate::exports::sal::{Block, TRIM_FLAG_AT, channel, run_code};
use crate::exports::{NamedBytes, PERIOD_NS, named, zip};
use crate::{Contents, read_bytes};

fn read_session(meta: Value, mut members: Vec<NamedBytes>) -> Result<Contents> {
    members.push(named("meta.json", meta.to_string()));
    read_bytes(&zip(&members))
}

fn read_channels(members: Vec<NamedBytes>) -> Result<Contents> {
    read_session(json!({"data": {}}), members)
}

fn flat(number: usize) -> NamedBytes {
    channel(number, 2, &[Block::filled(0, 0, vec![100])])
}

fn edge(sample: i64, levels: u32) -> Edge {
    Edge::new(Time::ns(sample * PERIOD_NS as i64), levels)
}

#[track_caller]
fn assert_refused(outcome: Result<Contents>, cause: &str) {
    let error = outcome.unwrap_err();
    assert!(error.cause().contains(cause), "{error}");
    assert!(error.hint().contains("CSV"), "{error}");
}

/// 0x41 0x22 is 1 × 128 + 34 + 1, and so on.
#[rstest]
#[case(64, &[0x3F])]
#[case(65, &[0x40, 0x40])]
#[case(163, &[0x41, 0x22])]
#[case(18_721, &[0x41, 0x92, 0x20])]
#[case(119_477_567, &[0x78, 0xFC, 0xAA, 0x3E])]
fn a_run_has_its_high_digits_first(#[case] length: u64, #[case] code: &[u8]) {
    assert_eq!(run_code(length), code);
    let block = Block::filled(0, 1, vec![length, 5]);
    let contents = read_channels(vec![channel(0, 3, &[block])]).unwrap();
    assert_eq!(contents.edges, [edge(0, 1), edge(length as i64, 0)]);
}

#[rstest]
fn the_end_of_a_block_is_an_edge_only_if_the_level_changes(#[values(1, 2, 3)] version: u32) {
    let blocks = [
        Block::filled(1000, 0, vec![10, 10]),
        Block::filled(1020, 1, vec![30]),
        Block::filled(1050, 0, vec![5]),
    ];
    let contents = read_channels(vec![channel(0, version, &blocks)]).unwrap();
    assert_eq!(
        contents.edges,
        [edge(1000, 0), edge(1010, 1), edge(1050, 0)]
    );
}

#[test]
fn the_capture_starts_where_every_channel_has_samples() {
    let early = channel(0, 2, &[Block::filled(0, 0, vec![10, 50, 40])]);
    let late = channel(1, 2, &[Block::filled(30, 1, vec![70])]);
    let contents = read_channels(vec![early, late]).unwrap();
    assert_eq!(contents.edges, [edge(30, 0b11), edge(60, 0b10)]);
}

#[rstest]
#[case(0)]
#[case(4)]
fn an_unknown_version_is_refused_with_the_export_to_use(#[case] version: u32) {
    let member = channel(0, version, &[Block::filled(0, 0, vec![100])]);
    assert_refused(read_channels(vec![member]), &format!("version {version}"));
}

#[rstest]
#[case::runs_too_short(vec![Block { end: 101, ..Block::filled(0, 0, vec![40, 60]) }], "add up")]
#[case::runs_too_long(vec![Block { end: 99, ..Block::filled(0, 0, vec![40, 60]) }], "add up")]
#[case::a_run_after_the_end(vec![Block { end: 40, ..Block::filled(0, 0, vec![40, 1]) }], "add up")]
#[case::a_gap(vec![Block::filled(0, 0, vec![40]), Block::filled(41, 0, vec![59])], "begin")]
#[case::no_level(vec![Block::filled(0, 2, vec![100])], "neither 0 nor 1")]
#[case::no_blocks(vec![], "no samples")]
#[case::an_edge_after_another_channel(vec![Block::filled(0, 0, vec![100, 5])], "ends before")]
fn what_does_not_add_up_is_refused(
    #[case] blocks: Vec<Block>,
    #[case] cause: &str,
    #[values(1, 2)] version: u32,
) {
    let members = vec![flat(0), channel(1, version, &blocks)];
    assert_refused(read_channels(members), cause);
}

#[rstest]
fn a_channel_of_any_other_length_is_refused(#[values(1, 2)] version: u32) {
    let whole = channel(0, version, &[Block::filled(0, 0, vec![400, 600])]);
    for length in 0..whole.bytes.len() {
        let cut = named(&whole.name, &whole.bytes[..length]);
        assert_refused(read_channels(vec![cut]), "cut off");
    }
    let longer = named(&whole.name, [&whole.bytes[..], &[0]].concat());
    assert_refused(read_channels(vec![longer]), "more data");
}

#[test]
fn a_listed_channel_that_is_missing_is_refused() {
    let files = json!([{"file": "./digital-0.bin"}, {"file": "./digital-2.bin"}]);
    let outcome = read_session(json!({"data": {}, "binData": files}), vec![flat(0)]);
    assert_refused(outcome, "digital-2.bin is missing");
}

#[test]
fn a_session_with_only_analogue_channels_is_refused() {
    let outcome = read_channels(vec![named("analog-0.bin", "<SALEAE>")]);
    assert_refused(outcome, "no digital channel");
}

#[test]
fn channels_have_their_names_and_their_roles_in_the_lcd_analyser() {
    let data = json!({
        "rowsSettings": [
            {"name": "Supply", "channel": {"type": "Analog", "deviceChannel": 3}},
            {"name": "Strobe", "channel": {"type": "Digital", "deviceChannel": 3}},
            {"type": "measurement"},
        ],
        "analyzers": [
            {"type": "SPI", "settings": [{"title": "Clock Signal", "setting": {"value": 0}}]},
            {"type": "HD44780", "settings": [
                {"title": "E Signal", "setting": {"value": 3}},
                {"title": "RW Signal", "setting": {"value": null}},
                {"title": "DB4 Signal", "setting": {"value": 10}},
                {"title": "Address Hold Min (nS)", "setting": {"value": 0}},
            ]},
        ],
    });
    let contents = read_session(json!({"data": data}), vec![flat(10), flat(3), flat(0)]).unwrap();
    let mut found = Vec::new();
    for channel in &contents.info.channels {
        found.push((channel.name.as_str(), channel.role.as_deref()));
    }
    let expected = [
        ("Channel 0", None),
        ("Strobe", Some("E")),
        ("Channel 10", Some("DB4")),
    ];
    assert_eq!(found, expected);
    assert_eq!(contents.info.warnings, [""; 0]);
}

#[rstest]
#[case(json!({"legacyDevice": {"isSimulation": true}}), true)]
#[case(json!({"captureSettings": {"connectedDevice": {"isSimulation": true}}}), true)]
#[case(json!({"legacyDevice": {"isSimulation": false}}), false)]
fn a_demonstration_device_is_marked_as_simulated(#[case] data: Value, #[case] expected: bool) {
    let contents = read_session(json!({"data": data}), vec![flat(0)]).unwrap();
    assert_eq!(contents.info.simulated, expected);
}

#[rstest]
fn a_glitch_filter_gives_a_warning(#[values("captureSettings", "legacySettings")] key: &str) {
    let meta = json!({"data": {key: {"glitchFilter": {"enabled": true}}}});
    let warnings = read_session(meta, vec![flat(0)]).unwrap().info.warnings;
    assert!(warnings.concat().contains("glitch filter"), "{warnings:?}");
}

#[test]
fn a_trim_hides_no_edge_and_gives_a_warning() {
    let mut member = channel(0, 2, &[Block::filled(0, 0, vec![10, 90])]);
    let trim = [&[1][..], &50_u64.to_le_bytes()].concat();
    member.bytes.splice(TRIM_FLAG_AT..=TRIM_FLAG_AT, trim);
    let Contents { info, edges } = read_channels(vec![member]).unwrap();
    assert_eq!(edges, [edge(0, 0), edge(10, 1)]);
    assert!(info.warnings.concat().contains("trimmed"), "{info:?}");
}
