//! Turns a row of a reliability table into the phases that the bench goes through.

use lcdhil_base::{Celsius, Error, Humidity, Result, Time, choose};
use lcdhil_spec::Profile;
use lcdhil_spec::reliability::{Stage, Test};
use serde::{Deserialize, Serialize};

use lcdhil_devices::settings::BenchSettings;

const BURN_IN: &str = "burn-in";
pub(crate) const ROOM: Celsius = Celsius(25.0);
/// 15 to 35 °C, the usual range of a test laboratory.
const ROOM_TOLERANCE: Celsius = Celsius(10.0);

/// Stored in the journal, so that a later release goes on with the same phases.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Schedule {
    pub(crate) name: String,
    pub(crate) title: String,
    pub(crate) conditions: String,
    pub(crate) datasheet: Time,
    /// For a test that cycles the temperature: `(stages in a cycle, cycles)`.
    pub(crate) cycling: Option<(u32, u32)>,
    pub(crate) current_ratio: Option<f64>,
    pub(crate) tolerance: (Celsius, Humidity),
    pub(crate) phases: Vec<Phase>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Phase {
    Qualify,
    /// Something for the operator to do, which the test waits for.
    Instruct(String),
    /// "No" means that the stress was not as the datasheet asks.
    Confirm(String),
    /// "No" fails the module.
    Question(String),
    Hold(Hold),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Hold {
    pub(crate) stage: Stage,
    pub(crate) powered: bool,
    /// Not the stress, but the rest after it.
    pub(crate) recovery: bool,
    pub(crate) tolerance: Celsius,
}

impl Schedule {
    /// `duration` replaces the datasheet's.
    pub fn new(
        profile: &Profile,
        name: &str,
        duration: Option<Time>,
        bench: &BenchSettings,
    ) -> Result<Self> {
        let burn_in = Test::burn_in();
        let tests = profile
            .reliability
            .iter()
            .map(|(name, test)| (name.as_str(), test))
            .chain([(BURN_IN, &burn_in)]);
        let (name, printed) = choose("test", name, tests.map(|(name, test)| (name, (name, test))))
            .map_err(|error| error.within(&profile.id))?;
        if duration.is_some_and(|duration| duration < Time::seconds(1)) {
            return Err(Error::input(
                "the duration is too short",
                "Give 1s or more.",
            ));
        }
        let test = duration.map_or_else(
            || Ok(printed.clone()),
            |duration| lasting(printed, duration),
        )?;
        if test.powered && bench.bridge.pins.rw.is_none() {
            return Err(Error::input(
                "an operating test reads the module back, and RW is tied low",
                "Wire RW to the bridge.",
            ));
        }
        let chamber = bench.chamber.clone().unwrap_or_default();
        let has_climate = test.stages.iter().any(|stage| stage.temperature.is_some());
        let by_hand = !test.powered && bench.supply.is_none() && bench.bridge.pins.power.is_none();
        let tolerance = chamber.tolerance.unwrap_or(Celsius(2.0));
        let hold = |stage: Stage, powered: bool, recovery: bool| {
            Phase::Hold(Hold {
                stage,
                powered,
                recovery,
                tolerance: if recovery && !chamber.control {
                    ROOM_TOLERANCE
                } else {
                    tolerance
                },
            })
        };
        let wait = |dwell: Time| Stage {
            temperature: None,
            humidity: None,
            dwell,
        };

        let mut phases = vec![Phase::Qualify];
        phases.extend(by_hand.then(|| Phase::Instruct("Disconnect the module's supply.".into())));
        phases.extend(
            (0..test.cycles)
                .flat_map(|_| &test.stages)
                .map(|&stage| hold(stage, test.powered, false)),
        );
        for action in &test.actions {
            if action.takes > Time::ZERO {
                phases.extend([
                    Phase::Instruct(format!(
                        "Start now, and go on for {}: {}",
                        action.takes, action.text
                    )),
                    hold(wait(action.takes), false, false),
                ]);
            }
            phases.push(Phase::Confirm(action.text.clone()));
        }
        // The datasheet's limits are for the room, so the module returns to it even with no recovery time.
        if has_climate || test.recovery > Time::ZERO {
            phases.push(hold(
                Stage {
                    temperature: has_climate.then_some(ROOM),
                    ..wait(test.recovery)
                },
                false,
                true,
            ));
        }
        phases.extend(test.questions.iter().cloned().map(Phase::Question));
        phases.extend((by_hand || !test.actions.is_empty()).then(|| {
            Phase::Instruct("Connect the module to the bench and its supply again.".into())
        }));
        phases.push(Phase::Qualify);
        // Burn-in is no datasheet's test, so whatever length is asked for is the condition.
        let printed = if name == BURN_IN && !profile.reliability.contains_key(name) {
            &test
        } else {
            printed
        };
        Ok(Self {
            name: name.into(),
            title: test.title.clone(),
            conditions: printed.conditions(),
            datasheet: printed.duration(),
            cycling: (test.stages.len() > 1).then_some((test.stages.len() as u32, test.cycles)),
            current_ratio: test.current_ratio,
            tolerance: (
                tolerance,
                chamber.humidity_tolerance.unwrap_or(Humidity(5.0)),
            ),
            phases,
        })
    }

    pub(crate) fn holds(&self) -> impl Iterator<Item = &Hold> {
        self.phases.iter().filter_map(|phase| {
            if let Phase::Hold(hold) = phase {
                Some(hold)
            } else {
                None
            }
        })
    }

    /// The length of the stress.
    pub(crate) fn required(&self) -> Time {
        self.holds()
            .filter(|hold| !hold.recovery)
            .fold(Time::ZERO, |sum, hold| sum + hold.stage.dwell)
    }
}

/// A cycling test keeps its dwell and loses whole cycles, as long as one fits.
fn lasting(test: &Test, duration: Time) -> Result<Test> {
    if test.duration() == Time::ZERO {
        return Err(Error::input(
            format!("the test \"{}\" has no duration to change", test.title),
            "Leave out --duration.",
        ));
    }
    let mut test = test.clone();
    let one_cycle = test.duration() / test.cycles.into();
    if test.stages.len() > 1 && duration >= one_cycle {
        test.cycles = (duration.0 / one_cycle.0).min(10_000) as u32;
        return Ok(test);
    }
    let scale = |time: Time| {
        Time::ms(
            ((time.0 as f64 / one_cycle.0 as f64) * duration.as_seconds() * 1e3).round() as i64,
        )
    };
    test.cycles = 1;
    test.stages
        .iter_mut()
        .for_each(|stage| stage.dwell = scale(stage.dwell));
    test.actions
        .iter_mut()
        .for_each(|action| action.takes = scale(action.takes));
    Ok(test)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    /// The WH2004A's thermal cycle is ten times 30, 5 and 30 minutes.
    #[rstest]
    #[case("thermal-cycle", 194, 2, &[30, 5, 30])]
    #[case("thermal-cycle", 65, 1, &[30, 5, 30])]
    #[case("thermal-cycle", 13, 1, &[6, 1, 6])]
    #[case("high-temperature-operation", 18_000, 1, &[18_000])]
    fn another_duration_keeps_whole_cycles_where_one_fits(
        #[case] name: &str,
        #[case] minutes: i64,
        #[case] cycles: u32,
        #[case] dwells: &[i64],
    ) {
        let test = lasting(
            &lcdhil_spec::load_profile("WH2004A").unwrap().reliability[name],
            Time::minutes(minutes),
        )
        .unwrap();
        assert_eq!(test.cycles, cycles);
        assert!(
            test.stages
                .iter()
                .map(|stage| stage.dwell)
                .eq(dwells.iter().copied().map(Time::minutes)),
            "{test:?}"
        );
    }
}
