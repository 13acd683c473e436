//! Chooses the timings to try for each limit.

use std::cmp::Reverse;

use lcdhil_base::Time;
use lcdhil_bus::{
    BusDriver, BusTiming, CLOCK_PERIOD, LineChange, LineGroup, Place, ShortCycle, Width,
};
use lcdhil_spec::{Access, BusWidth, MarginCheck, Profile};

use super::limits::limit_of;
use super::trial::Trial;

/// Intervals for the shmoo, in per cent of the limit.
const SHARES: [i64; 6] = [150, 115, 85, 70, 55, 40];
/// The steps above a limit that are all tried, so that a module a little outside it fails.
const STEPS_ABOVE_LIMIT: i64 = 3;
/// Thresholds and slow edges can take this much off a pulse.
const EDGE_ALLOWANCE: Time = Time::ns(30);
/// Keeps a pulse that is not being tried well clear of its limit, where it has to be short.
const PULSE_CLEARANCE: Time = Time::ns(50);
/// Long enough to be made of the same commands as any longer gap.
const CALIBRATION_GAP: Time = Time::ns(100);

/// What a bench can make and see.
#[derive(Clone, Copy)]
pub(super) struct Planner<'a> {
    pub(super) profile: &'a Profile,
    pub(super) bus: BusWidth,
    pub(super) can_clock_pulses: bool,
    pub(super) has_latch: bool,
    pub(super) uncertainty: Time,
    /// For the intervals that are not being tried.
    pub(super) safe: BusTiming,
}

impl<'a> Planner<'a> {
    pub(super) fn new(profile: &'a Profile, bus: &BusDriver) -> Self {
        Self {
            profile,
            bus: bus.width(),
            can_clock_pulses: bus.can_clock_pulses(),
            has_latch: bus.has_latch(),
            uncertainty: bus.uncertainty(),
            safe: bus.timing,
        }
    }

    /// The trial from which to learn what the commands add to an interval, if they add anything.
    pub(super) fn calibration_trial(&self, check: MarginCheck) -> Option<Trial> {
        let aim = limit_of(check, self.profile)?
            .max(CALIBRATION_GAP)
            .max(self.min_visible());
        let trial = self.trial(check, round_down(aim, CLOCK_PERIOD));
        if trial.is_clocked { None } else { Some(trial) }
    }

    /// From the longest interval down. `overhead` is what the commands add to each aim.
    pub(super) fn sweep(&self, check: MarginCheck, overhead: Time) -> Vec<Trial> {
        let Some(limit) = limit_of(check, self.profile) else {
            return Vec::new();
        };
        let step = self.step(check);
        let mut targets = SHARES.map(|share| limit * share / 100).to_vec();
        for steps in 0..=STEPS_ABOVE_LIMIT {
            targets.push(limit + step * steps);
        }
        // These two are far enough from the limit for single cycles to decide.
        targets.push(limit - self.uncertainty * 2);
        targets.push(limit + self.uncertainty * 2 + step);

        let min_aim = self.min_aim(check, overhead);
        let mut aims = Vec::new();
        for target in targets {
            aims.push(round_down(target - overhead, step).max(min_aim));
        }
        aims.sort_unstable_by_key(|&aim| Reverse(aim));
        aims.dedup();
        aims.into_iter().map(|aim| self.trial(check, aim)).collect()
    }

    /// The step in which the bench makes the interval of `check`.
    pub(super) fn step(&self, check: MarginCheck) -> Time {
        if self.has_latch && change_for(check, Time::ZERO).is_some() {
            CLOCK_PERIOD / 2
        } else {
            CLOCK_PERIOD
        }
    }

    /// The shortest level that the analyser is sure to see. No shorter one is put on E, because a
    /// capture with a pulse missing could not be told from a bench fault.
    pub(super) fn min_visible(&self) -> Time {
        self.uncertainty + EDGE_ALLOWANCE
    }

    /// With the latch, a pulse is rounded down to whole periods, which may halve it.
    pub(super) fn can_see_shortest_cycles(&self) -> bool {
        self.profile.write.pulse / 2 >= self.min_visible()
    }

    pub(super) fn pulse_in_short_cycle(&self) -> Time {
        self.profile.write.pulse + PULSE_CLEARANCE.max(self.uncertainty * 2)
    }

    /// Two pulses in a byte follow each other as closely as `cycle` allows.
    pub(super) fn back_to_back(&self, cycle: Time, short_cycle: ShortCycle) -> BusTiming {
        BusTiming {
            cycle,
            setup: Time::ZERO,
            hold: self.uncertainty * 2,
            short_cycle: Some(short_cycle),
            ..self.safe
        }
    }

    pub(super) fn min_aim(&self, check: MarginCheck, overhead: Time) -> Time {
        match check {
            MarginCheck::Pulse | MarginCheck::ReadPulse => {
                round_down(self.min_visible() - overhead, CLOCK_PERIOD).max(Time::ZERO)
                    + CLOCK_PERIOD
            }
            // The data lines are not on E's port, so only the latch brings them close to its edge.
            MarginCheck::DataSetup | MarginCheck::DataHold if self.has_latch => self.step(check),
            _ => Time::ZERO,
        }
    }

    fn trial(&self, check: MarginCheck, aim: Time) -> Trial {
        let access = check.parameter().and_then(|parameter| parameter.table());
        let mut trial = Trial {
            check,
            access: access.unwrap_or(Access::Write),
            mode: self.bus,
            timing: self.safe,
            aim,
            is_clocked: false,
        };
        match check {
            MarginCheck::Pulse | MarginCheck::ReadPulse => {
                // The data's set-up must not shrink with the pulse.
                trial.timing.setup += self.safe.write_pulse;
                trial.timing.short_cycle = Some(plain(Width::AtMost(aim)));
                trial.is_clocked = self.can_clock_pulses;
            }
            MarginCheck::Cycle => {
                // Only between the nibbles of a byte can two writes follow each other closely.
                trial.mode = BusWidth::Four;
                let width = Width::AtLeast(self.pulse_in_short_cycle());
                trial.timing = self.back_to_back(aim, plain(width));
            }
            MarginCheck::Wait => trial.timing.waits.fill(aim),
            _ => {
                let safe_width = match trial.access {
                    Access::Write => self.safe.write_pulse,
                    Access::Read => self.safe.read_pulse,
                };
                trial.timing.short_cycle = Some(ShortCycle {
                    // So long that a module which needs too long a pulse fails only that check.
                    width: Width::AtLeast(safe_width * 2),
                    change: change_for(check, aim),
                });
                trial.is_clocked = self.has_latch && aim > Time::ZERO;
            }
        }
        trial
    }
}

fn plain(width: Width) -> ShortCycle {
    ShortCycle {
        width,
        change: None,
    }
}

/// `None` for a check that is no set-up or hold time.
fn change_for(check: MarginCheck, gap: Time) -> Option<LineChange> {
    let (lines, place) = match check {
        MarginCheck::AddressSetup | MarginCheck::ReadAddressSetup => {
            (LineGroup::Address, Place::BeforeRise)
        }
        MarginCheck::AddressHold | MarginCheck::ReadAddressHold => {
            (LineGroup::Address, Place::AfterFall)
        }
        MarginCheck::DataSetup => (LineGroup::Data, Place::BeforeFall),
        MarginCheck::DataHold => (LineGroup::Data, Place::AfterFall),
        MarginCheck::Pulse
        | MarginCheck::ReadPulse
        | MarginCheck::Cycle
        | MarginCheck::Wait
        | MarginCheck::Together => return None,
    };
    Some(LineChange { lines, place, gap })
}

pub(super) fn round_down(time: Time, step: Time) -> Time {
    step * time.0.div_euclid(step.0)
}
