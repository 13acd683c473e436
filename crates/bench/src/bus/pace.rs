//! The driver's delays: the profile's limits, padded until the analyser can prove them.

use lcdhil_base::Time;
use lcdhil_spec::{Profile, Work};

/// Hitachi's waits bring a controller back into step from any state, so they are the least used.
const RESYNC_WAITS: [Time; 2] = [Time::us(4100), Time::us(100)];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pace {
    pub(crate) setup: Time,
    pub(crate) write_pulse: Time,
    pub(crate) read_pulse: Time,
    pub(crate) hold: Time,
    /// From the fall of E in a read until the host may drive the bus.
    pub(crate) turnaround: Time,
    pub(crate) cycle: Time,
    /// The data is wrong until this long before E falls. Only the margin sweep sets it.
    pub(crate) late_data: Option<Time>,
    /// By `Work`.
    pub(crate) waits: [Time; 4],
    pub(crate) init_waits: [Time; 2],
    pub(crate) power_on: Time,
}

impl Pace {
    /// A measurement may be `uncertainty` short and is then doubted by as much again, and a
    /// pass within a tenth of its limit is marginal.
    pub(crate) fn new(profile: &Profile, uncertainty: Time) -> Self {
        let padded = |limit: Time| limit + limit / 9 + uncertainty * 2;
        let (write, read, execution) = (&profile.write, &profile.read, &profile.execution);
        let waits =
            Work::ALL.map(|work| padded(execution.slowest(work)) + execution.address_update());
        let init_wait = |index: usize| {
            let printed = profile
                .init
                .waits
                .iter()
                .skip(index)
                .copied()
                .max()
                .unwrap_or_default();
            padded(printed.max(RESYNC_WAITS[index])).max(
                waits[if index == 0 {
                    Work::Home
                } else {
                    Work::Command
                } as usize],
            )
        };
        // A module twice as slow as its limit still reads back, so its delay is measured, not guessed.
        let read_pulse = padded(read.pulse.max(read.data_delay * 2));
        let write_pulse = padded(write.pulse.max(write.data_setup));
        let low = padded(profile.edge.low_pulse.unwrap_or_default());
        let hold = padded(
            [
                write.address_hold,
                write.data_hold,
                read.address_hold,
                read.data_hold,
            ]
            .into_iter()
            .max()
            .unwrap_or_default(),
        );
        Self {
            setup: padded(write.address_setup.max(read.address_setup)),
            write_pulse,
            read_pulse,
            hold,
            // No datasheet says when the module lets go; it should be no slower than taking hold.
            turnaround: hold.max(read.data_delay * 2),
            cycle: padded(write.cycle.max(read.cycle)).max(read_pulse.max(write_pulse) + low),
            late_data: None,
            waits,
            init_waits: [0, 1].map(init_wait),
            power_on: padded(
                profile
                    .init
                    .power_on
                    .max(profile.init.io_low.unwrap_or_default()),
            ),
        }
    }

    pub(crate) fn wait(&self, work: Work) -> Time {
        self.waits[work as usize]
    }

    /// For a controller that is slower than it should be.
    pub(crate) fn with_waits_scaled(self, factor: f64) -> Self {
        let scale = |wait: Time| wait.scaled(factor);
        Self {
            waits: self.waits.map(scale),
            init_waits: self.init_waits.map(scale),
            ..self
        }
    }

    /// For a supply at which the datasheet promises no timing.
    pub(crate) fn relaxed(self) -> Self {
        let [setup, write_pulse, read_pulse, hold, turnaround, cycle] = [
            self.setup,
            self.write_pulse,
            self.read_pulse,
            self.hold,
            self.turnaround,
            self.cycle,
        ]
        .map(|time| time * 4);
        Self {
            setup,
            write_pulse,
            read_pulse,
            hold,
            turnaround,
            cycle,
            ..self.with_waits_scaled(1.5)
        }
    }
}
