//! What the program that wrote a file, or that saved it again, does to its meaning.

use lcdhil_base::Time;
use lcdhil_waveform::{Capture, Selection};
use rstest::rstest;

use crate::{read_at, read_bytes};

fn bare_vcd(first_lines: &str, scope: &str, second_code: char) -> String {
    format!(
        "{first_lines}\n$scope module {scope} $end\n$var wire 1 ! E $end\n\
         $var wire 1 {second_code} RS $end\n$upscope $end\n$enddefinitions $end\n\
         $dumpvars\nx!\n$end\n#0\n0!\n#6\n1!\n#13\n0!\n#18\n1!\n#25\n0!\n#31\n1!\n"
    )
}

#[rstest]
#[case::release_1_6("$timescale 10ns $end", 0)]
#[case::nanoseconds("$timescale 1ns $end", 0)]
#[case::named("$date today $end\n$version Simavr 1.8 $end\n$timescale 10ns $end", 0)]
#[case::whole_microseconds_are_not_exact("$timescale 1us $end", 1000)]
fn simavr_is_a_simulator(#[case] first_lines: &str, #[case] uncertainty_ns: i64) {
    let text = bare_vcd(first_lines, "logic", '"');
    let info = read_bytes(text.as_bytes()).unwrap().info;
    assert!(info.simulated);
    assert!(info.from_simulator);
    assert!(info.instruction_level);
    assert_eq!(info.resolution.uncertainty(), Time::ns(uncertainty_ns));
}

#[rstest]
#[case::another_scope("$timescale 10ns $end", "bus", '"')]
#[case::other_codes("$timescale 10ns $end", "logic", 'A')]
#[case::a_date("$date today $end\n$timescale 10ns $end", "logic", '"')]
#[case::a_version("$version Analyser 2 $end\n$timescale 10ns $end", "logic", '"')]
fn another_layout_is_not_taken_for_simavr(
    #[case] first_lines: &str,
    #[case] scope: &str,
    #[case] second_code: char,
) {
    let text = bare_vcd(first_lines, scope, second_code);
    let info = read_bytes(text.as_bytes()).unwrap().info;
    assert!(!info.simulated);
    assert_eq!(info.resolution.uncertainty(), Time::ns(10));
}

/// With `digits` significant digits, as a spreadsheet saves them.
fn sample_numbers(samples: &[u64], digits: usize) -> String {
    let mut text = "Sample,E\n".to_owned();
    for (row, &sample) in samples.iter().enumerate() {
        text += &format!("{:.*E},{}\n", digits - 1, sample as f64, row % 2);
    }
    text
}

/// At 100 MHz one sample is 10 ns. Six digits round the last four samples to ten, or 100 ns.
#[rstest]
#[case(7, 10)]
#[case(6, 110)]
fn rounded_sample_numbers_add_to_the_uncertainty(#[case] digits: usize, #[case] ns: i64) {
    let samples = [
        0, 501_311, 501_362, 549_184, 2_000_003, 2_000_024, 2_014_571, 2_014_622,
    ];
    let text = sample_numbers(&samples, digits);
    let info = read_at(text.as_bytes(), "100MHz").unwrap().info;
    assert_eq!(info.resolution.uncertainty(), Time::ns(ns));
}

#[test]
fn a_sample_with_two_sets_of_levels_is_refused() {
    let text = sample_numbers(&[0, 51, 2_000_001, 2_000_004], 6);
    let error = read_at(text.as_bytes(), "100MHz").unwrap_err();
    assert!(error.cause().contains("different levels"), "{error}");
    assert!(error.hint().contains("spreadsheet"), "{error}");
}

#[rstest]
#[case(0b00, None)]
#[case(0b10, None)]
#[case(0b01, Some(0b01))]
fn only_an_optional_channel_may_hold_a_decoders_text(
    #[case] optional: u32,
    #[case] expected_unknown: Option<u32>,
) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "Time[us],SPI,E\n0,0,0\n1,1,1\n2,? h0,0\n").unwrap();
    let selection = Selection {
        channels: vec![Some(0), Some(1)],
        optional,
        ..Selection::default()
    };
    let mut unknown = 0;
    let capture = Capture::open(file.path(), None).unwrap();
    let outcome = capture.read(&selection, &mut |edges| {
        unknown = edges.iter().map(|edge| edge.unknown).sum();
        Ok(())
    });
    assert_eq!(outcome.ok().map(|_| unknown), expected_unknown);
}
