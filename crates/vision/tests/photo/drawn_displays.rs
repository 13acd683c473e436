//! Seeded displays in many colours, sizes and poses, whose every dot is known.

use fastrand::Rng;
use lcdhil_spec::{Size, Verdict};
use lcdhil_vision::{Dot, Findings, Trouble};
use rstest::rstest;

use crate::drawn::{BLUE, COLOURS, Display, YELLOW_GREEN};
use crate::shot::*;

const SIZES: [&str; 4] = ["16x2", "20x4", "16x4", "8x2"];

fn random_display(rng: &mut Rng) -> Display {
    let size: Size = SIZES[rng.usize(..SIZES.len())].parse().unwrap();
    Display::random(rng, size)
}

fn posed(display: &Display, rng: &mut Rng, pixels_per_dot: f32) -> Shot {
    let colours = COLOURS[rng.usize(..COLOURS.len())];
    let degrees = between(rng, -12.0, 12.0);
    let shot = display.shot(colours).posed(rng, pixels_per_dot, degrees);
    shot.noisy(rng, 3.0)
}

fn random_dot(display: &Display, rng: &mut Rng) -> Dot {
    let dots: Vec<Dot> = display.dots.iter().map(|(dot, _)| dot).collect();
    dots[rng.usize(..dots.len())]
}

#[track_caller]
fn assert_verdict(shot: &Shot, findings: &Findings, verdict: Verdict) {
    assert_eq!(findings.verdict(), verdict, "{}: {findings:?}", shot.name);
}

#[rstest]
#[case(3.0, 10)]
#[case(5.0, 10)]
#[case(12.0, 2)]
#[case(30.0, 1)]
fn a_good_display_passes_with_rough_corners_and_with_none(
    #[case] pixels_per_dot: f32,
    #[case] displays: u64,
) {
    for seed in 0..displays {
        let mut rng = Rng::with_seed(seed);
        let mut display = random_display(&mut rng);
        if pixels_per_dot > 12.0 {
            display = Display::showing(&["Big dots", "30 each."]);
        }
        let shot = posed(&display, &mut rng, pixels_per_dot);
        let corners = shot.rough_corners(&mut rng, 1.0);
        assert_verdict(&shot, &shot.judge(Some(corners)), Verdict::Pass);
        assert_verdict(&shot, &shot.judge(None), Verdict::Pass);
    }
}

#[test]
fn one_wrong_dot_is_found_and_nothing_else() {
    for seed in 100..130 {
        let mut rng = Rng::with_seed(seed);
        let mut display = random_display(&mut rng);
        let dot = random_dot(&display, &mut rng);
        display.dots[dot] = !display.dots[dot];
        let pixels_per_dot = between(&mut rng, 3.0, 6.0);
        let shot = posed(&display, &mut rng, pixels_per_dot);
        let findings = shot.with_corners();
        assert_eq!(wrong_dots(&findings), [dot], "{}: {findings:?}", shot.name);
    }
}

#[test]
fn a_spoilt_picture_is_inconclusive_and_says_why() {
    for seed in 0..3 * SPOILING_CHANGES {
        let mut rng = Rng::with_seed(seed as u64);
        let display = random_display(&mut rng);
        let shot = display.shot(COLOURS[seed % COLOURS.len()]);
        let spoilt = spoiling_change(&shot, &mut rng, seed).noisy(&mut rng, 2.0);
        for findings in [spoilt.with_corners(), spoilt.judge(None)] {
            assert_verdict(&spoilt, &findings, Verdict::Inconclusive);
            assert!(findings.trouble.is_some(), "{}", spoilt.name);
        }
    }
}

#[test]
fn a_display_that_shows_nothing_is_no_pass() {
    let blank = Display::showing(&["                ", "                "]);
    let shot = blank.shot(BLUE).expecting(&["Hello", "world"]);
    for findings in [shot.with_corners(), shot.judge(None)] {
        assert_verdict(&shot, &findings, Verdict::Inconclusive);
    }
}

#[test]
fn another_character_is_named_as_one() {
    let display = Display::showing(&["Temperature 21 C", "Humidity 40 %   "]);
    let shot = display.shot(YELLOW_GREEN);
    let findings = shot
        .expecting(&["Temperature 27 C", "Humidity 40 %"])
        .judge(None);
    assert_verdict(&shot, &findings, Verdict::Fail);
    let [diagnosis] = &findings.diagnoses[..] else {
        panic!("{findings:?}");
    };
    assert!(diagnosis.text.contains("is `1`, not `7`"), "{diagnosis:?}");
}

#[test]
fn text_in_other_cells_is_no_pass() {
    let display = Display::showing(&["   Hello world  ", "   good morning "]);
    let shot = display
        .shot(BLUE)
        .expecting(&["Hello world", "good morning"]);
    assert_ne!(shot.judge(None).verdict(), Verdict::Pass);
    assert_ne!(shot.with_corners().verdict(), Verdict::Pass);
}

#[test]
fn a_cell_that_is_not_to_be_judged_may_show_anything() {
    let shot = Display::showing(&["Time 12:34", "Date 05.06"]).shot(BLUE);
    let findings = shot.expecting(&["Time 12:▯▯", "Date 05.06"]).with_corners();
    assert_verdict(&shot, &findings, Verdict::Pass);
    assert_eq!(findings.dots.compared, 18 * 40);

    let findings = shot.expecting(&["▯▯▯▯▯▯▯▯▯▯"; 2]).with_corners();
    assert_eq!(findings.trouble, Some(Trouble::NothingToCompare));
    assert_verdict(&shot, &findings, Verdict::Inconclusive);
}
