//! The step `camera`, on the virtual camera.

use std::collections::BTreeSet;

use lcdhil_base::{Result, Time};
use lcdhil_devices::settings::{AnalyserSettings, CameraSettings, InstrumentSettings};
use lcdhil_devices::{
    Analyser, Bridge, Camera, CameraControl, CameraFrame, Clock, Link, Probes, Rig, Role,
};
use lcdhil_record::{Kind, Record, RunMetadata};
use lcdhil_sim::{OpticalFault, VirtualRig};
use lcdhil_spec::Verdict::{self, *};
use lcdhil_spec::{CameraCheck, CheckGroup, Glass};
use rstest::rstest;

use crate::setup::*;

/// As the built-in bench has them.
pub(crate) const LIMITS: &str = "min_contrast = 0.3, min_evenness = 0.6, switched_backlight = true";

fn setup(module: &str, camera: &str, seed: Option<u64>, faults: &str) -> Setup {
    let mut settings = format!("{}@.camera = {{ {camera} }}\n", only_step("camera"));
    if let Some(seed) = seed {
        settings += &format!("@.simulation.seed = {seed}\n");
    }
    Setup::new(module, 8, &settings, faults)
}

fn run(module: &str, seed: Option<u64>, faults: &str) -> Record {
    setup(module, LIMITS, seed, faults).run()
}

fn camera_checks_with(record: &Record, verdict: Verdict) -> Vec<&str> {
    let mut ids = with_verdict(record, verdict);
    ids.retain(|id| id.starts_with("camera."));
    ids
}

fn codes(record: &Record) -> Vec<String> {
    record
        .diagnosis_codes
        .iter()
        .map(|code| code.to_string())
        .collect()
}

fn step_time(record: &Record) -> Time {
    let step = record.steps.iter().find(|step| step.name == "camera");
    Time::from_seconds(step.unwrap().bus_time_s)
}

#[rstest]
fn two_hundred_good_modules_pass_in_ten_seconds_each(#[values(0, 1, 2, 3, 4)] part: usize) {
    let count = if std::env::var_os("LCDHIL_SEEDS").is_some() {
        cases().len()
    } else {
        40
    };
    for seed in part * count..(part + 1) * count {
        let record = run(MODULES[part], Some(seed as u64), "");
        assert_eq!(record.verdict, Pass, "seed {seed}: {:?}", record.reasons);
        assert_eq!(
            camera_checks_with(&record, NotMeasured),
            ["camera.rom-rest"]
        );
        assert!(step_time(&record) < Time::seconds(10), "seed {seed}");
    }
}

#[rstest]
#[case("dead-dot", &["camera.dots-on"], &["dead-dot"])]
#[case("stuck-dot", &["camera.dots-off"], &["stuck-dot"])]
#[case("segment-open", &["camera.dots-on"], &["segment-open"])]
#[case("segment-short", &["camera.dots-off"], &["segment-stuck"])]
#[case("common-open", &["camera.dots-on"], &["common-open"])]
#[case("dead-cell", &["camera.dots-on"], &["whole-cell"])]
#[case("dead-glass", &["camera.contrast"], &["low-contrast"])]
#[case("low-contrast", &["camera.contrast"], &["low-contrast"])]
#[case("no-backlight", &["camera.backlight"], &["no-backlight"])]
#[case("uneven-backlight", &["camera.evenness"], &[])]
#[case("wrong-rom", &["camera.rom"], &[])]
#[case("no-shift", &["camera.shift"], &[])]
#[case("no-cursor", &["camera.cursor"], &[])]
#[case("no-blink", &["camera.blink"], &[])]
fn a_fault_fails_its_own_check(
    #[case] fault: &str,
    #[case] failed: &[&str],
    #[case] causes: &[&str],
) {
    for (module, seed) in cases() {
        let record = run(module, seed, fault);
        let case = format!("{module}, seed {seed:?}: {:?}", record.reasons);
        assert_eq!(with_verdict(&record, Fail), failed, "{case}");
        assert_eq!(codes(&record), causes, "{case}");
    }
}

/// Modules with a backlight. `LCDHIL_SEEDS` asks for more of them.
fn cases() -> Vec<(&'static str, Option<u64>)> {
    let count = std::env::var("LCDHIL_SEEDS").map_or(2, |count| count.parse().unwrap());
    let modules = ["ELC1602Q8", "WH2004A", "WH1604A"];
    (0..count)
        .map(|seed| (modules[seed % modules.len()], Some(seed as u64)))
        .collect()
}

/// With no seed, a fault is in row 0 and character 12 of 20, at the second dot across and the
/// third down. A segment line serves rows 0 and 1, and a common line rows 0 and 2.
#[rstest]
#[case("dead-dot", &[0], 12..13, 1..2, 2..3)]
#[case("segment-open", &[0, 1], 12..13, 1..2, 0..8)]
#[case("common-open", &[0, 2], 0..20, 0..5, 2..3)]
fn exactly_the_faulty_dots_are_wrong(
    #[case] fault: &str,
    #[case] rows: &[u8],
    #[case] columns: std::ops::Range<u8>,
    #[case] xs: std::ops::Range<u8>,
    #[case] ys: std::ops::Range<u8>,
) {
    let dots = run("WH2004A", None, fault).dots.unwrap();
    assert_eq!((dots.compared, dots.undecided), (3200, 0));
    assert_eq!(
        dots.wrong.len(),
        rows.len() * columns.len() * xs.len() * ys.len()
    );
    for dot in dots.wrong.iter().map(|wrong| wrong.dot) {
        let is_in_cell = rows.contains(&dot.row) && columns.contains(&dot.column);
        assert!(
            is_in_cell && xs.contains(&dot.x) && ys.contains(&dot.y),
            "{dot}"
        );
    }
}

/// Only 16 characters are left, in one corner or one half.
#[test]
fn a_display_that_is_mostly_dead_is_still_found() {
    for (module, seed) in cases() {
        let record = run(module, seed, "dead-driver");
        let dots = record.dots.as_ref();
        let dots = dots.unwrap_or_else(|| panic!("{module} {seed:?}: {:?}", record.reasons));
        assert_eq!(
            dots.wrong.len() as u64,
            dots.compared - 16 * 40,
            "{module} {seed:?}"
        );
    }
}

#[rstest]
#[case("camera-out-of-focus", "ocus")]
#[case("camera-covered", "check the camera's cover")]
#[case("camera-obstructed", "hides a part")]
#[case("camera-glare", "hides a part")]
#[case("camera-cropped", "outside the picture")]
#[case("camera-mirrored", "mirrored")]
#[case("camera-moved", "has moved")]
#[case("camera-frozen", "has frozen")]
fn a_fault_of_the_camera_neither_fails_nor_passes(#[case] fault: &str, #[case] advice: &str) {
    for (module, seed) in cases() {
        let record = run(module, seed, fault);
        let case = format!("{module}, seed {seed:?}: {:?}", record.reasons);
        assert_eq!(record.verdict, Inconclusive, "{case}");
        assert_eq!(
            camera_checks_with(&record, Inconclusive),
            ["camera.view"],
            "{case}"
        );
        assert_eq!(camera_checks_with(&record, Pass), [""; 0], "{case}");
        assert!(record.reasons[0].contains(advice), "{case}");
        assert_eq!(record.dots, None);
    }
}

#[test]
fn every_optical_fault_reads_back_from_its_name() {
    for &fault in OpticalFault::ALL {
        let parsed: lcdhil_sim::Fault = fault.name().parse().unwrap();
        assert_eq!(parsed.to_string(), fault.name());
    }
}

#[rstest]
#[case("low-contrast", "camera.contrast")]
#[case("uneven-backlight", "camera.evenness")]
#[case("no-backlight", "camera.backlight")]
fn what_needs_a_setting_is_not_covered_without_it(#[case] fault: &str, #[case] id: &str) {
    let record = setup("ELC1602Q8", "", None, fault).run();
    assert_verdict(&record, Pass);
    let gap = record
        .not_covered
        .iter()
        .find(|gap| gap.id.to_string() == id);
    assert!(gap.unwrap().hint.is_some());
}

/// A wrong V0 looks the same.
#[test]
fn dead_glass_is_inconclusive_with_no_limit_for_contrast() {
    let record = setup("ELC1602Q8", "switched_backlight = true", None, "dead-glass").run();
    assert_verdict(&record, Inconclusive);
    assert_mentions(&record.reasons[0], "Check V0");
}

#[rstest]
#[case("min_contrast = 0.3", "", Pass)]
#[case("min_contrast = 0.3", "dead-dot", Fail)]
#[case::an_automatic_exposure_could_hide_it(LIMITS, "no-backlight", Inconclusive)]
fn a_camera_that_cannot_be_locked_still_works(
    #[case] limits: &str,
    #[case] fault: &str,
    #[case] verdict: Verdict,
) {
    let camera = format!("{limits}, command = ['shoot', '{{file}}']");
    for (module, seed) in cases() {
        assert_verdict(&setup(module, &camera, seed, fault).run(), verdict);
    }
}

#[test]
fn a_wait_that_is_too_short_is_made_longer() {
    let camera = format!("{LIMITS}, settle = '30 ms'");
    assert_verdict(&setup("ELC1602Q8", &camera, None, "").run(), Pass);
}

#[rstest]
fn a_display_of_any_size_is_read(#[values("8x1", "8x2", "16x1", "40x2")] size: &str) {
    let mut setup = setup("HD44780U-5V", LIMITS, Some(7), "");
    setup.profile.glass = Glass::with_size(size.parse().unwrap(), setup.profile.glass.rom);
    assert_verdict(&setup.run(), Pass);
}

#[test]
fn a_large_frame_is_read() {
    let camera = format!("{LIMITS}, size = '1280x400'");
    let record = setup("ELC1602Q8", &camera, None, "stuck-dot").run();
    assert_eq!(codes(&record), ["stuck-dot"]);
    assert!(record.camera.unwrap().pixels_per_dot > 9.0);
}

#[test]
fn a_frame_that_is_too_small_is_not_judged() {
    let record = setup("ELC1602Q8", "size = '240x100'", None, "").run();
    assert_verdict(&record, Inconclusive);
    assert_mentions(&record.reasons[0], "too small");
}

#[test]
fn a_bench_with_no_camera_has_no_such_step() {
    let record = Setup::new("WH1602B", 8, "plan = 'quick'", "dead-dot").run();
    assert_verdict(&record, Pass);
    let groups: BTreeSet<_> = record.checks.iter().map(|check| check.id.group()).collect();
    assert!(!groups.contains(&CheckGroup::Camera));
    assert!(!format!("{:?}{:?}", record.steps, record.warnings).contains("camera"));
}

#[test]
fn a_camera_check_that_is_required_needs_a_camera() {
    let record = Setup::new(
        "WH1602B",
        8,
        "plan = 'quick'\nrequire = ['camera.blink']",
        "",
    )
    .run();
    assert_verdict(&record, Inconclusive);
    assert_mentions(&record.reasons[0], "camera.blink");
}

/// A bench whose camera gives one bad frame: a hand passes over the middle of the picture.
struct Disturbed {
    rig: VirtualRig,
    bad_frame: usize,
}

struct DisturbedCamera {
    camera: Box<dyn Camera>,
    frames_before: Option<usize>,
}

impl Camera for DisturbedCamera {
    fn name(&self) -> String {
        self.camera.name()
    }

    fn lock(&mut self) -> Result<Vec<CameraControl>> {
        self.camera.lock()
    }

    fn frame(&mut self) -> Result<CameraFrame> {
        let mut frame = self.camera.frame()?;
        if self.frames_before == Some(0)
            && let CameraFrame::Rgb { width, pixels, .. } = &mut frame
        {
            let length = *width as usize * 3;
            for line in pixels.chunks_mut(length) {
                line[length / 2..length * 3 / 5].fill(90);
            }
        }
        self.frames_before = self.frames_before.and_then(|count| count.checked_sub(1));
        Ok(frame)
    }
}

impl Rig for Disturbed {
    fn bridge(&mut self) -> Result<Box<dyn Bridge>> {
        self.rig.bridge()
    }

    fn analyser(
        &mut self,
        settings: &AnalyserSettings,
        probes: &Probes,
    ) -> Result<Box<dyn Analyser>> {
        self.rig.analyser(settings, probes)
    }

    fn link(&mut self, role: Role, settings: &InstrumentSettings) -> Result<Box<dyn Link>> {
        self.rig.link(role, settings)
    }

    fn camera(&mut self, settings: &CameraSettings) -> Result<Box<dyn Camera>> {
        Ok(Box::new(DisturbedCamera {
            camera: self.rig.camera(settings)?,
            frames_before: Some(self.bad_frame),
        }))
    }

    fn clock(&self) -> Box<dyn Clock> {
        self.rig.clock()
    }

    fn is_simulated(&self) -> bool {
        true
    }
}

#[test]
fn one_bad_frame_never_fails_a_good_module() {
    let setup = setup("ELC1602Q8", LIMITS, Some(1), "");
    let mut noticed = 0;
    for bad_frame in 0..12 {
        let rig = setup.rig(None);
        let mut record = Record::begin(Kind::Run, &setup.profile, RunMetadata::default());
        let mut rig = Disturbed { rig, bad_frame };
        lcdhil_bench::qualify(
            &mut rig,
            setup.job(None),
            &mut Operator::default(),
            &mut record,
        );
        assert!(
            record.verdict <= Inconclusive,
            "frame {bad_frame}: {:?}",
            record.reasons
        );
        noticed += usize::from(record.check(CameraCheck::View).unwrap().verdict != Pass);
    }
    assert!(
        noticed >= 6,
        "only {noticed} of the bad frames were noticed"
    );
}
