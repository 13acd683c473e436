//! Turns a row of a datasheet's reliability table into a schedule for one bench.

use lcdhil_base::{Celsius, Error, Humidity, Result, Time, choose};
use lcdhil_devices::settings::BenchSettings;
use lcdhil_spec::Profile;
use lcdhil_spec::reliability::{Action, Stage, Test};

use super::duration::with_duration;
use super::{ClimateTolerance, Dwell, ROOM_TEMPERATURE, Schedule, SoakPhase, ThermalCycling};

const BURN_IN: &str = "burn-in";
const LOOK_QUESTION: &str =
    "Look at the display. Does every character show a complete checkerboard, with even contrast?";
const DEFAULT_TEMPERATURE_TOLERANCE: Celsius = Celsius(2.0);
const DEFAULT_HUMIDITY_TOLERANCE: Humidity = Humidity(5.0);
/// 15 to 35 °C, the usual range of a test laboratory.
const ROOM_TOLERANCE: Celsius = Celsius(10.0);

impl Schedule {
    /// `duration` replaces the datasheet's.
    pub fn new(
        profile: &Profile,
        name: &str,
        duration: Option<Time>,
        bench: &BenchSettings,
    ) -> Result<Self> {
        let name = test_name(profile, name)?;
        // Burn-in is in no datasheet. Its usual length stands in, so that a short one is marked.
        let in_datasheet = profile.reliability.get(name);
        let condition = in_datasheet.cloned().unwrap_or_else(Test::burn_in);
        let mut test = condition.clone();
        if let Some(duration) = duration {
            test = with_duration(test, duration)?;
        }
        if test.powered && bench.bridge.pins.rw.is_none() {
            return Err(Error::input(
                "an operating test must read from the module, but RW is tied low",
                "Wire RW to the bridge.",
            ));
        }

        Ok(Self {
            name: name.into(),
            title: test.title.clone(),
            conditions: condition.conditions(),
            datasheet_time: condition.duration(),
            cycling: thermal_cycling(&test),
            current_ratio: test.current_ratio,
            tolerance: climate_tolerance(bench),
            phases: phases(&test, bench),
            camera: None,
        })
    }
}

/// Every test that a module can be soaked in, with its name.
pub fn tests_for(profile: &Profile) -> Vec<(String, Test)> {
    let mut tests: Vec<(String, Test)> = profile.reliability.clone().into_iter().collect();
    tests.push((BURN_IN.into(), Test::burn_in()));
    tests
}

/// The test's name as the profile spells it. Every profile also offers burn-in.
fn test_name<'a>(profile: &'a Profile, typed: &str) -> Result<&'a str> {
    let mut names: Vec<&str> = profile.reliability.keys().map(String::as_str).collect();
    names.push(BURN_IN);
    let choices = names.into_iter().map(|name| (name, name));
    choose("test", typed, choices).map_err(|error| error.within(&profile.id))
}

fn thermal_cycling(test: &Test) -> Option<ThermalCycling> {
    if test.stages.len() <= 1 {
        return None;
    }
    Some(ThermalCycling {
        stages_per_cycle: test.stages.len() as u32,
        cycles: test.cycles,
    })
}

fn climate_tolerance(bench: &BenchSettings) -> ClimateTolerance {
    let chamber = bench.chamber.clone().unwrap_or_default();
    ClimateTolerance {
        temperature: chamber.tolerance.unwrap_or(DEFAULT_TEMPERATURE_TOLERANCE),
        humidity: chamber
            .humidity_tolerance
            .unwrap_or(DEFAULT_HUMIDITY_TOLERANCE),
    }
}

fn phases(test: &Test, bench: &BenchSettings) -> Vec<SoakPhase> {
    let tolerance = climate_tolerance(bench).temperature;
    let can_switch_power = bench.supply.is_some() || bench.bridge.pins.power.is_some();
    let disconnect_by_hand = !test.powered && !can_switch_power;

    let mut phases = vec![SoakPhase::Qualify];
    if disconnect_by_hand {
        phases.push(SoakPhase::Instruct(
            "Disconnect the module's supply.".into(),
        ));
    }
    for _ in 0..test.cycles {
        for &stage in &test.stages {
            phases.push(SoakPhase::Dwell(Dwell {
                stage,
                powered: test.powered,
                recovery: false,
                tolerance,
            }));
        }
    }
    for action in &test.actions {
        phases.extend(action_phases(action, tolerance));
    }
    if let Some(dwell) = recovery(test, bench) {
        phases.push(SoakPhase::Dwell(dwell));
    }
    for question in &test.questions {
        phases.push(SoakPhase::Question(question.clone()));
    }
    if disconnect_by_hand || !test.actions.is_empty() {
        phases.push(SoakPhase::Instruct(
            "Connect the module to the bench and its supply again.".into(),
        ));
    }
    phases.push(SoakPhase::Qualify);
    // This comes last, so that the measurements do not wait for the operator.
    if test.look {
        phases.push(SoakPhase::Look(LOOK_QUESTION.into()));
    }
    phases
}

/// An action that takes time cannot be confirmed until that time has passed.
fn action_phases(action: &Action, tolerance: Celsius) -> Vec<SoakPhase> {
    let mut phases = Vec::new();
    if action.takes > Time::ZERO {
        phases.push(SoakPhase::Instruct(format!(
            "Start now, and go on for {}: {}",
            action.takes, action.text
        )));
        phases.push(SoakPhase::Dwell(Dwell {
            stage: in_any_climate(action.takes),
            powered: false,
            recovery: false,
            tolerance,
        }));
    }
    phases.push(SoakPhase::Confirm(action.text.clone()));
    phases
}

/// The datasheet's limits are for room temperature. So a module that was in a chamber returns to
/// room temperature, even if the test has no recovery time.
fn recovery(test: &Test, bench: &BenchSettings) -> Option<Dwell> {
    let mut stage = in_any_climate(test.recovery);
    if test.stages.iter().any(|stage| stage.temperature.is_some()) {
        stage.temperature = Some(ROOM_TEMPERATURE);
    } else if test.recovery <= Time::ZERO {
        return None;
    }

    let controls_chamber = bench
        .chamber
        .as_ref()
        .is_some_and(|chamber| chamber.control);
    let tolerance = if controls_chamber {
        climate_tolerance(bench).temperature
    } else {
        ROOM_TOLERANCE
    };
    Some(Dwell {
        stage,
        powered: false,
        recovery: true,
        tolerance,
    })
}

fn in_any_climate(dwell: Time) -> Stage {
    Stage {
        temperature: None,
        humidity: None,
        dwell,
    }
}
