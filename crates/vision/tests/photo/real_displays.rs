//! Other people's photographs, found through `LCDHIL_CORPUS`. `fixtures/README.md` lists them.

use fastrand::Rng;
use lcdhil_spec::Verdict;
use lcdhil_vision::{DotState, Findings};
use rstest::rstest;

use crate::photographs::{Photograph, all};
use crate::shot::*;

/// Larger photographs are scaled down to this before they are changed, which is quicker.
const MAX_PIXELS_PER_DOT: f32 = 7.0;

fn is_as_labelled(photograph: &Photograph, findings: &Findings) -> bool {
    let mut dead_dots = photograph.dead_dots.clone();
    dead_dots.sort();
    let verdict = if dead_dots.is_empty() {
        Verdict::Pass
    } else {
        Verdict::Fail
    };
    findings.verdict() == verdict && wrong_dots(findings) == dead_dots
}

#[track_caller]
fn assert_as_labelled(photograph: &Photograph, shot: &Shot, findings: &Findings) {
    let name = &shot.name;
    assert!(is_as_labelled(photograph, findings), "{name}: {findings:?}");
}

fn small_copy(photograph: &Photograph) -> Shot {
    if photograph.shot.view.pixels_per_dot() > MAX_PIXELS_PER_DOT {
        photograph.shot.scaled(MAX_PIXELS_PER_DOT, 8.0)
    } else {
        photograph.shot.clone()
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs LCDHIL_CORPUS")]
fn with_corners_the_good_ones_pass_and_a_dead_column_fails_on_its_four_dots() {
    let dead_dots: usize = all().iter().map(|each| each.dead_dots.len()).sum();
    assert_eq!((all().len(), dead_dots), (12, 4));
    for photograph in all() {
        let shot = &photograph.shot;
        assert_as_labelled(photograph, shot, &shot.with_corners());
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs LCDHIL_CORPUS")]
fn corners_may_be_a_dot_off() {
    let mut rng = Rng::with_seed(1);
    for photograph in all() {
        let shot = &photograph.shot;
        for _ in 0..3 {
            let corners = shot.rough_corners(&mut rng, 1.0);
            assert_as_labelled(photograph, shot, &shot.judge(Some(corners)));
        }
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs LCDHIL_CORPUS")]
fn without_corners_ten_get_the_same_verdict_and_the_rest_are_inconclusive() {
    let mut others = Vec::new();
    for photograph in all() {
        let findings = photograph.shot.judge(None);
        if !is_as_labelled(photograph, &findings) {
            let name = &photograph.shot.name;
            assert_eq!(findings.verdict(), Verdict::Inconclusive, "{name}");
            others.push(name);
        }
    }
    assert!(others.len() <= 2, "{others:?}");
}

#[rstest]
#[cfg_attr(not(corpus), ignore = "needs LCDHIL_CORPUS")]
fn one_painted_dot_is_found_and_nothing_else(
    #[values(DotState::On, DotState::Off)] state: DotState,
) {
    let mut rng = Rng::with_seed(2);
    for photograph in all() {
        let mut shot = small_copy(photograph);
        // The labelled corners are up to half a dot off, and the paint must cover the dot.
        shot.view = shot.with_corners().view.unwrap();
        for _ in 0..4 {
            let (painted, dot) = photograph.with_one_dot_painted(&shot, &mut rng, state);
            let mut expected = photograph.dead_dots.clone();
            expected.push(dot);
            expected.sort();
            let findings = painted.with_corners();
            let name = &painted.name;
            assert_eq!(wrong_dots(&findings), expected, "{name}: {findings:?}");
        }
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs LCDHIL_CORPUS")]
fn colour_polarity_noise_and_light_never_give_a_wrong_verdict() {
    let mut rng = Rng::with_seed(3);
    let mut undecided = Vec::new();
    for photograph in all() {
        let shot = small_copy(photograph);
        for kind in 0..HARMLESS_CHANGES {
            let changed = harmless_change(&shot, &mut rng, kind);
            let findings = changed.with_corners();
            if findings.verdict() == Verdict::Inconclusive {
                undecided.push(changed.name);
            } else {
                assert_as_labelled(photograph, &changed, &findings);
            }
        }
    }
    let pictures = all().len() * HARMLESS_CHANGES;
    assert!(undecided.len() * 10 <= pictures, "{undecided:?}");
}

/// A checkerboard is its own mirror image.
#[test]
#[cfg_attr(not(corpus), ignore = "needs LCDHIL_CORPUS")]
fn mirrored_text_is_inconclusive() {
    for photograph in all().iter().filter(|each| each.shot.custom.is_empty()) {
        let mut shot = small_copy(photograph);
        shot.picture = shot.picture.mirrored();
        let verdict = shot.judge(None).verdict();
        assert_eq!(verdict, Verdict::Inconclusive, "{}", shot.name);
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs LCDHIL_CORPUS")]
fn a_spoilt_photograph_neither_passes_nor_blames_a_good_dot() {
    let mut rng = Rng::with_seed(4);
    for photograph in all() {
        let shot = small_copy(photograph);
        for kind in 0..SPOILING_CHANGES {
            let spoilt = spoiling_change(&shot, &mut rng, kind);
            let findings = spoilt.with_corners();
            let name = &spoilt.name;
            assert_ne!(findings.verdict(), Verdict::Pass, "{name}");
            for dot in wrong_dots(&findings) {
                assert!(photograph.dead_dots.contains(&dot), "{name}: {dot}");
            }
        }
    }
}
