//! The text that `init` writes, run on the virtual bench with each model of analyser.

use lcdhil_base::{Time, Volts};
use lcdhil_bench::{Progress, doctor};
use lcdhil_devices::{AnalyserCapabilities, AnalyserModel, SampleRates, ThresholdChoice};
use lcdhil_spec::Verdict;

use super::rehearsal::{no_device, on_virtual_bench, rehearse_text};
use super::*;

const MODULES: [&str; 5] = ["WH1604A", "WH2004A", "WH1602B", "RC1604A", "ELC1602Q8"];
const TARGET: Time = Time::seconds(15);

/// Gives one answer to every question. With none, nobody is at a terminal.
#[derive(Default)]
struct User {
    answer: Option<&'static str>,
    questions: Vec<String>,
}

impl Console for User {
    fn progress(&mut self, _: &Progress) {}

    fn say(&mut self, _: &str) {}

    fn ask(&mut self, question: &str) -> Option<String> {
        self.questions.push(question.into());
        self.answer.map(String::from)
    }
}

fn request(module: &str, analyser: Option<&str>) -> InitRequest {
    InitRequest {
        module: module.into(),
        analyser: analyser.map(String::from),
        bus: None,
        sample_rate: None,
        accept_averaging: false,
    }
}

fn draft_alone(request: &InitRequest) -> Result<InitOutcome> {
    draft(request, &no_device, &mut User::default())
}

#[test]
fn a_typical_module_passes_in_time_or_init_says_why_not_and_its_offer_works() {
    for &model in AnalyserModel::ALL {
        for module in MODULES {
            let mut request = request(module, Some(model.name()));
            // It would only repeat the FX2 with 8 channels.
            if model == AnalyserModel::Fx2Sixteen {
                request.bus = Some(BusWidth::Eight);
            }
            let mut outcome = draft_alone(&request).unwrap();
            assert!(!outcome.text.contains("\naccept_averaging"));
            if !outcome.undecided.is_empty() {
                outcome.text = outcome.text.replace("# accept_av", "accept_av");
            }
            let Rehearsal {
                record,
                run_time,
                cycle_time,
            } = rehearse_text(&outcome.text).unwrap();
            let case = format!("{module} on {model}: {run_time}, {:?}", record.reasons);
            assert_eq!(record.verdict, Verdict::Pass, "{case}");
            assert!(record.steps.iter().all(|step| step.replays == 0), "{case}");
            if outcome.notes.concat().contains("takes up to 40 s") {
                assert_eq!(model, AnalyserModel::BeagleLogic);
                assert!(run_time < Time::seconds(40), "{case}");
            } else {
                assert!(run_time < TARGET, "{case}");
                assert!(cycle_time < Time::seconds(1), "{case}");
            }
        }
    }
}

/// Its network carries a seventeenth of what it records at 100 MHz.
#[test]
fn a_beaglelogic_meets_the_target_at_the_rate_that_init_offers() {
    let mut request = request("RC1604A", Some("beaglelogic"));
    let notes = draft_alone(&request).unwrap().notes.concat();
    assert!(notes.contains("--bus 4 --sample-rate 25MHz"), "{notes}");
    request.bus = Some(BusWidth::Four);
    request.sample_rate = Some(Hertz::mhz(25));
    let rehearsal = rehearse(&request, Instruments::None).unwrap();
    assert_eq!(rehearsal.record.verdict, Verdict::Pass);
    assert!(rehearsal.run_time < TARGET, "{}", rehearsal.run_time);
}

#[test]
fn doctor_finds_nothing_wrong_with_the_settings_of_any_model() {
    for &model in AnalyserModel::ALL {
        let text = draft_alone(&request("WH1602B", Some(model.name())))
            .unwrap()
            .text;
        let found = on_virtual_bench(&text, |rig, job| {
            Ok(doctor::examine(rig, job.bench, job.profile, job.cancel))
        })
        .unwrap();
        assert_eq!(found.fault, None, "{model}");
        assert_eq!(found.probes.unwrap().problems, [""; 0], "{model}");
        let endurance = found.endurance.unwrap();
        assert_eq!(endurance.replays.count, 0, "{model}");
        let expected = match model.memory() {
            Some(samples) => Time::ns(10) * samples as i64,
            None => Time::seconds(1),
        };
        assert_eq!(endurance.length, expected, "{model}");
    }
}

#[test]
fn with_no_flags_it_names_the_one_check_that_stays_open_and_weakens_nothing() {
    let outcome = draft_alone(&request("WH1602B", None)).unwrap();
    let record = rehearse_text(&outcome.text).unwrap().record;
    assert_eq!(record.verdict, Verdict::Inconclusive);
    let mut open = record.checks;
    open.retain(|check| check.verdict == Verdict::Inconclusive);
    let [check] = &open[..] else {
        panic!("{open:?}")
    };
    assert_eq!(check.id.name(), outcome.undecided[0].id);
    assert!(check.hint.as_ref().unwrap().contains("accept_averaging"));
}

#[test]
fn only_a_yes_or_the_flag_accepts_averaging() {
    for (answer, is_accepted) in [("y", true), ("YES", true), ("", false), ("no", false)] {
        let mut user = User {
            answer: Some(answer),
            ..User::default()
        };
        let outcome = draft(&request("WH1602B", None), &no_device, &mut user).unwrap();
        assert!(user.questions[0].contains("not the worst case"));
        assert_eq!(outcome.text.contains("\naccept_averaging"), is_accepted);
        assert_eq!(outcome.undecided.is_empty(), is_accepted);
    }

    let mut user = User::default();
    let mut flagged = request("WH1602B", None);
    flagged.accept_averaging = true;
    let outcome = draft(&flagged, &no_device, &mut user).unwrap();
    assert!(outcome.text.contains("\naccept_averaging"));
    // 320 ns are 7.7 samples at 24 MHz.
    let outcome = draft(&request("RC1604A", None), &no_device, &mut user).unwrap();
    assert!(!outcome.text.contains("accept_averaging"));
    assert_eq!(user.questions, [""; 0]);
}

fn device(driver: &str, model: &str, channels: usize, megahertz: &[u32]) -> AnalyserCapabilities {
    let rates = megahertz.iter().map(|&count| Hertz::mhz(count));
    AnalyserCapabilities {
        driver: driver.into(),
        model: model.into(),
        rates: Some(SampleRates::List(rates.collect())),
        thresholds: Vec::new(),
        channels: (0..channels).map(|number| number.to_string()).collect(),
        sample_limit: None,
        can_stream: true,
        port: None,
        serial: None,
    }
}

fn draft_with(connected: &AnalyserCapabilities, request: &InitRequest) -> Result<InitOutcome> {
    let ask = |driver: &str| {
        if driver == connected.driver {
            return Ok(connected.clone());
        }
        no_device(driver)
    };
    draft(request, &ask, &mut User::default())
}

#[test]
fn a_connected_device_is_found_and_knows_better_than_the_flag() {
    let mut basic = device(
        "dreamsourcelab-dslogic",
        "DSLogic Basic",
        16,
        &[10, 25, 50, 100],
    );
    basic.thresholds = vec![ThresholdChoice {
        low: Volts(1.5),
        high: Volts(1.5),
    }];
    for named in [None, Some("dslogic"), Some("dslogic-plus")] {
        let outcome = draft_with(&basic, &request("RC1604A", named)).unwrap();
        assert!(outcome.analyser_found);
        let expected = "sample_rate = \"25 MHz\"\nmodel = \"dslogic-basic\"\n\
                        threshold = \"1.5 V\"\n\n";
        assert!(outcome.text.contains(expected), "{}", outcome.text);
    }
}

#[test]
fn an_unknown_analyser_gets_what_its_driver_lists() {
    let mut other = device("other", "Other", 8, &[5, 20, 200]);
    other.can_stream = false;
    other.sample_limit = Some(8_388_608);
    let mut request = request("RC1604A", Some("other"));
    let text = draft_with(&other, &request).unwrap().text;
    let expected = "\"20 MHz\"\nmode = \"buffered\"\nmemory = 8_388_608 ";
    assert!(text.contains(expected), "{text}");
    assert!(text.contains("db4 = 0"), "{text}");

    request.sample_rate = Some(Hertz::mhz(24));
    let error = draft_with(&other, &request).err().unwrap();
    assert_eq!(error.hint(), "Choose from 5 MHz, 20 MHz, 200 MHz.");

    request.sample_rate = None;
    let notes = draft_alone(&request).unwrap().notes;
    assert!(notes[0].contains("The sample rate is a guess"), "{notes:?}");
}

#[test]
fn settings_that_cannot_work_are_not_written() {
    for (analyser, bus, megahertz, words) in [
        ("fx2-8ch", BusWidth::Eight, 12, "too few channels for 11"),
        ("fx2lafw", BusWidth::Four, 48, "24 MHz or less"),
        ("dslogic-basic", BusWidth::Eight, 100, "25 MHz or less"),
        ("saleae-logic-pro", BusWidth::Eight, 24, "25 MHz, 50 MHz."),
        ("DSLogic-U2Basic", BusWidth::Eight, 25, "has no driver"),
    ] {
        let request = InitRequest {
            bus: Some(bus),
            sample_rate: Some(Hertz::mhz(megahertz)),
            ..request("WH1602B", Some(analyser))
        };
        let error = draft_alone(&request).err().unwrap().to_string();
        assert!(error.contains(words), "{error}");
    }
}
