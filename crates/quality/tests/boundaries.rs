//! Both sides of each limit in the datasheets' inspection tables.

use lcdhil_quality::{Checklist, Inspector};
use lcdhil_record::{Kind, Record, RunMetadata};
use lcdhil_spec::checklist::Item;
use lcdhil_spec::{Verdict, load_profile};
use rstest::rstest;

fn judge(module: &str, id: &str, answer: &str) -> lcdhil_base::Result<Verdict> {
    let profile = load_profile(module).unwrap();
    let mut inspector = Inspector::open(
        &profile,
        Record::begin(Kind::Run, &profile, RunMetadata::default()),
        Checklist::Standard,
    )
    .unwrap();
    inspector
        .answer(id, answer, "", "test")
        .map(|item| item.verdict)
}

#[track_caller]
fn assert_sides(module: &str, id: &str, inside: &str, outside: &str) {
    assert_eq!(
        judge(module, id, inside).unwrap(),
        Verdict::Pass,
        "{module} {id}: {inside}"
    );
    assert_eq!(
        judge(module, id, outside).unwrap(),
        Verdict::Fail,
        "{module} {id}: {outside}"
    );
}

#[rstest]
#[case("2", "0.25", "0.251")]
#[case("2", "0.2 0.2 0.2 gap 9", "0.2 0.2 0.2 0.2 gap 9")]
#[case("2", "0.2@0/0 0.2@1/0 0.2@3.01/0", "0.2@0/0 0.2@1/0 0.2@3/0")]
#[case("3.1", "0.1 0.1 0.1 gap 9", "0.101 0.101 0.101 gap 9")]
#[case("2", "0.2@0/10 0.2@0/11 0.2@0/13.1", "0.2@0/10 0.2@0/11 0.2@0/13")]
#[case("3.1", "0.2 0.2", "0.201 0.201")]
#[case("3.1", "0.4x0.1", "0.4x0.11")]
#[case("3.2", "50x0.02", "50x0.021")]
#[case("3.2", "3x0.03", "3.01x0.03")]
#[case("3.2", "2.5x0.05", "2.51x0.031")]
#[case("3.2", "1x0.03 1x0.05", "1x0.03 1x0.03 1x0.05 gap 9")]
#[case("3.2", "0.44x0.06", "0.45x0.06")]
#[case("4", "0.2 0.2 0.2 0.2 gap 9", "0.21 0.21 0.21 0.21 gap 9")]
#[case("4", "0.5 0.5 0.5 gap 9", "0.51 0.51 0.51 gap 9")]
#[case("4", "1", "1.01")]
#[case("4", "0.5 1 1 gap 9", "0.5 0.5 1 1 gap 9")]
#[case(
    "6.1.1",
    "a=80 t=1 k=0.9 v=2 x=10 y=2 z=0.5",
    "a=80 t=1 k=0.9 v=2 x=10.1 y=2 z=0.5"
)]
#[case(
    "6.1.1",
    "a=80 t=1 k=0.9 v=2 x=1 y=2 z=0.5",
    "a=80 t=1 k=0.9 v=2 x=1 y=2.1 z=0.5"
)]
#[case(
    "6.1.1",
    "a=80 t=1 k=0.9 v=2 x=1 y=0.3 z=0.51",
    "a=80 t=1 k=0.9 v=2 x=1 y=0.31 z=0.51"
)]
#[case(
    "6.1.2",
    "a=80 t=1 k=0.9 v=2 x=1 y=0.3 z=2",
    "a=80 t=1 k=0.9 v=2 x=1 y=0.3 z=2.01"
)]
#[case(
    "6.1.1",
    "a=80 t=1 k=1 v=2 x=5 y=1 z=0.1; x=5 y=1 z=0.1",
    "a=80 t=1 k=1 v=2 x=5 y=1 z=0.1; x=5.1 y=1 z=0.1"
)]
#[case("6.2.1", "a=80 t=1 x=10 y=0.5 z=1", "a=80 t=1 x=10 y=0.51 z=1")]
#[case("6.2.2", "a=80 t=1 p=3 x=10 y=3 z=1", "a=80 t=1 p=3 x=10 y=3 z=1.01")]
#[case("6.2.3", "a=80 p=3 x=80 y=1", "a=80 p=3 x=80 y=1.01")]
#[case("10.1", "0.2", "0.21")]
#[case("10.4", "w=2; w=2; w=2", "w=1; w=1; w=1; w=1")]
#[case("10.9", "x=4 y=0.5", "x=4 y=0.51")]
fn winstar_and_raystar(
    #[values("WH1604A", "WH2004A", "RC1604A")] module: &str,
    #[case] id: &str,
    #[case] inside: &str,
    #[case] outside: &str,
) {
    assert_sides(module, id, inside, outside);
}

#[rstest]
#[case("1A", "0.3", "0.31")]
#[case("1A", "0.2 0.2 0.2 gap 31", "0.21 0.21 0.21 gap 31")]
#[case(
    "1A",
    "0.2 0.2 0.2 0.2 0.2 0.2 gap 31",
    "0.2 0.2 0.2 0.2 0.2 0.2 0.2 gap 31"
)]
#[case("1A", "0.1 0.1 gap 1", "0.11 0.11 gap 1")]
#[case("1A", "0.2 0.2 gap 30.1", "0.2 0.2 gap 30")]
#[case("1B", "0.7", "0.71")]
#[case("1B", "0.5 0.5 0.5 gap 31", "0.51 0.51 0.51 gap 31")]
#[case("2", "1.5", "1.51")]
#[case("2", "1 1 gap 31", "1.01 1.01 gap 31")]
#[case("D1", "79.5", "79.49")]
#[case("D1", "80,5 mm", "80,51 mm")]
#[case("O4", "300", "301")]
fn wh1602b(#[case] id: &str, #[case] inside: &str, #[case] outside: &str) {
    assert_sides("WH1602B", id, inside, outside);
}

#[rstest]
#[case("1.1", "x=2 y=0.5", "x=2 y=0.51")]
#[case("2.4", "x=3 z=4 y=1 d=3", "x=2.99 z=4 y=1 d=3")]
#[case("2.6", "a=20.1", "a=20")]
#[case("3.2", "50x0.099", "50x0.1")]
#[case("3.2", "5x0.199", "5x0.2")]
#[case("3.2", "3x0.299", "3x0.3")]
#[case("3.3", "1 1 gap 6", "1.01 1.01 gap 6")]
#[case("3.3", "1 1 gap 5.1", "1 1 gap 5")]
#[case("3.3", "1.5", "1.51")]
#[case("7.1", "0.15 0.15 gap 6", "0.16 0.16 gap 6")]
#[case("9.1", "4.99x0.029", "5x0.029")]
#[case("9.1", "2.99x0.05", "3x0.03")]
#[case("9.2", "0.2", "0.21")]
#[case("9.3", "0.5", "0.51")]
#[case("9.4", "0.25", "0.26")]
#[case("9.6", "b=0.4 a=0.21", "b=0.4 a=0.2")]
#[case("9.6", "b=1 a=0.81", "b=1 a=0.8")]
#[case("9.6", "b=2 a=1.76", "b=2 a=1.75")]
fn elc1602q8(#[case] id: &str, #[case] inside: &str, #[case] outside: &str) {
    assert_sides("ELC1602Q8", id, inside, outside);
}

/// Sweeps the edge of every band and every range of every item, whatever its figure.
#[rstest]
fn every_limit_has_two_sides(
    #[values("WH1604A", "WH2004A", "WH1602B", "RC1604A", "ELC1602Q8")] module: &str,
) {
    let mut tried = 0;
    for item in load_profile(module).unwrap().checklist {
        for sides in sides_of(&item) {
            assert_sides(module, &item.id, &sides.inside, &sides.outside);
            tried += 1;
        }
    }
    assert!(tried >= 10);
}

/// Two answers, one on each side of a limit.
struct Sides {
    inside: String,
    outside: String,
}

fn sides_of(item: &Item) -> Vec<Sides> {
    let mut sides = Vec::new();
    if let Some(value) = &item.value {
        for (end, step) in [(value.min, -0.001), (value.max, 0.001)] {
            if let Some(end) = end {
                sides.push(Sides {
                    inside: end.to_string(),
                    outside: (end + step).to_string(),
                });
            }
        }
    }
    if let Some(rule) = &item.defects
        && !rule.lines
    {
        for band in &rule.bands {
            if let Some(allow) = band.allow {
                let size = band.up_to.unwrap().0;
                sides.push(Sides {
                    inside: spots(allow, size),
                    outside: spots(allow + 1, size),
                });
            }
        }
    }
    sides
}

/// An answer that lists `count` spots which are far apart.
fn spots(count: u32, size: f64) -> String {
    format!("{size} ").repeat(count as usize) + "gap 99"
}

#[rstest]
#[case("3.1", "-0.1")]
#[case("3.1", "nan")]
#[case("3.1", "small")]
#[case("3.1", "na")]
#[case::spacing_is_missing("3.1", "0.2 0.2 0.1")]
#[case::one_close_pair_does_not_make_three("3.1", "0.2 0.2 0.1 gap 1")]
#[case::width_is_missing("3.2", "2.5")]
#[case::glass_is_missing("6.1.1", "x=1 y=1 z=0.1")]
#[case("99", "pass")]
fn what_cannot_be_judged_is_refused(#[case] id: &str, #[case] answer: &str) {
    assert!(judge("WH2004A", id, answer).is_err());
}

#[test]
fn a_gap_that_may_be_to_an_uncounted_spot_settles_nothing() {
    assert!(judge("WH1602B", "1A", "0.2 0.2 0.05 gap 1").is_err());
}
