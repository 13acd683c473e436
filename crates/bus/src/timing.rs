//! The driver's delays: the profile's limits, made longer until the analyser can prove them.

use lcdhil_base::Time;
use lcdhil_spec::{InstructionClass, Profile};

use crate::short_cycle::ShortCycle;

/// Hitachi's waits after the first two function sets. They bring a controller back from any
/// state, so no shorter ones are used.
const FIRST_INIT_WAIT: Time = Time::us(4100);
const LATER_INIT_WAIT: Time = Time::us(100);

/// A pass within a tenth of its limit is marginal. One ninth more than the limit is outside that.
const PADDING_DIVISOR: i64 = 9;

const RELAXED_PULSE_FACTOR: i64 = 4;
const RELAXED_WAIT_FACTOR: f64 = 1.5;

#[derive(Clone, Copy, Debug)]
pub struct BusTiming {
    pub setup: Time,
    pub write_pulse: Time,
    pub read_pulse: Time,
    pub hold: Time,
    /// From the fall of E in a read until the host may drive the bus.
    pub turnaround: Time,
    pub cycle: Time,
    /// Replaces the usual pulse, to try a limit.
    pub short_cycle: Option<ShortCycle>,
    /// The wait after a transfer, indexed by its `InstructionClass`.
    pub waits: [Time; InstructionClass::ALL.len()],
    /// After the first function set of an initialisation. It is long enough for any instruction.
    pub first_init_wait: Time,
    /// After the second and the third.
    pub later_init_wait: Time,
    pub power_on: Time,
    /// From the last transfer until the busy flag can be trusted.
    pub busy_flag_delay: Time,
}

impl BusTiming {
    pub fn new(profile: &Profile, uncertainty: Time) -> Self {
        let write = &profile.write;
        let read = &profile.read;
        let execution = &profile.execution;
        let init = &profile.init;

        let waits = InstructionClass::ALL.map(|class| {
            padded(execution.slowest(class), uncertainty) + execution.address_update()
        });
        let first_init_wait = longest(&init.waits).max(FIRST_INIT_WAIT);
        let later_init_wait = longest(init.waits.get(1..).unwrap_or_default()).max(LATER_INIT_WAIT);

        // A module twice as slow as its limit still reads back, so that its delay is measured.
        let slow_read = read.data_delay * 2;
        let read_pulse = padded(read.pulse.max(slow_read), uncertainty);
        let write_pulse = padded(write.pulse.max(write.data_setup), uncertainty);
        let low_pulse = padded(profile.edge.low_pulse.unwrap_or_default(), uncertainty);
        let holds = [
            write.address_hold,
            write.data_hold,
            read.address_hold,
            read.data_hold,
        ];
        let hold = padded(longest(&holds), uncertainty);
        let cycle = padded(write.cycle.max(read.cycle), uncertainty);

        Self {
            setup: padded(write.address_setup.max(read.address_setup), uncertainty),
            write_pulse,
            read_pulse,
            hold,
            // No datasheet says when the module releases the bus. It should be no slower than
            // when it starts to drive it.
            turnaround: hold.max(slow_read),
            cycle: cycle.max(read_pulse.max(write_pulse) + low_pulse),
            short_cycle: None,
            busy_flag_delay: read.busy_flag_delay.unwrap_or_default(),
            waits,
            first_init_wait: padded(first_init_wait, uncertainty)
                .max(waits[InstructionClass::Home as usize]),
            later_init_wait: padded(later_init_wait, uncertainty)
                .max(waits[InstructionClass::Command as usize]),
            power_on: padded(
                init.power_on.max(init.io_low.unwrap_or_default()),
                uncertainty,
            ),
        }
    }

    pub fn wait_after(&self, class: InstructionClass) -> Time {
        self.waits[class as usize]
    }

    /// For a controller that is slower than it should be.
    #[must_use]
    pub fn with_waits_scaled(self, factor: f64) -> Self {
        Self {
            waits: self.waits.map(|wait| wait.scaled(factor)),
            first_init_wait: self.first_init_wait.scaled(factor),
            later_init_wait: self.later_init_wait.scaled(factor),
            ..self
        }
    }

    /// For a supply at which the datasheet promises no timing.
    #[must_use]
    pub fn relaxed(self) -> Self {
        Self {
            setup: self.setup * RELAXED_PULSE_FACTOR,
            write_pulse: self.write_pulse * RELAXED_PULSE_FACTOR,
            read_pulse: self.read_pulse * RELAXED_PULSE_FACTOR,
            hold: self.hold * RELAXED_PULSE_FACTOR,
            turnaround: self.turnaround * RELAXED_PULSE_FACTOR,
            cycle: self.cycle * RELAXED_PULSE_FACTOR,
            ..self.with_waits_scaled(RELAXED_WAIT_FACTOR)
        }
    }
}

/// The uncertainty counts twice: an interval may be measured that much too short, and the verdict
/// then takes that much off again.
fn padded(limit: Time, uncertainty: Time) -> Time {
    limit + limit / PADDING_DIVISOR + uncertainty * 2
}

fn longest(times: &[Time]) -> Time {
    times.iter().copied().max().unwrap_or_default()
}
