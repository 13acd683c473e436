//! The shortest intervals with which a virtual module works.

use lcdhil_base::Time;
use lcdhil_devices::settings::Needs;
use lcdhil_spec::Profile;

use crate::dice::{Dice, Spread, spread};

/// A good module may need all that its datasheet allows.
const SHARE_OF_LIMIT: Spread = spread(0.3, 0.6, 1.0);

/// One value for each interval of a timing table.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Intervals<T = Time> {
    /// A shorter pulse is not noticed.
    pub(crate) pulse: T,
    /// Nor is one that follows sooner.
    pub(crate) cycle: T,
    /// Lines that change later than their set-up time are taken with their old levels.
    pub(crate) address_setup: T,
    pub(crate) data_setup: T,
    /// Lines that change sooner than their hold time are taken with their new levels.
    pub(crate) address_hold: T,
    pub(crate) data_hold: T,
}

impl Intervals<f64> {
    /// What a module needs, as shares of its limits.
    pub(crate) fn draw(dice: &mut Dice) -> Self {
        Self {
            pulse: dice.draw(SHARE_OF_LIMIT),
            cycle: dice.draw(SHARE_OF_LIMIT),
            address_setup: dice.draw(SHARE_OF_LIMIT),
            data_setup: dice.draw(SHARE_OF_LIMIT),
            address_hold: dice.draw(SHARE_OF_LIMIT),
            data_hold: dice.draw(SHARE_OF_LIMIT),
        }
    }
}

impl Intervals {
    pub(crate) fn of_writes(profile: &Profile) -> Self {
        let write = &profile.write;
        Self {
            pulse: write.pulse,
            cycle: write.cycle,
            address_setup: write.address_setup,
            data_setup: write.data_setup,
            address_hold: write.address_hold,
            data_hold: write.data_hold,
        }
    }

    /// The host drives no data in a read.
    pub(crate) fn of_reads(profile: &Profile) -> Self {
        let read = &profile.read;
        Self {
            pulse: read.pulse,
            cycle: read.cycle,
            address_setup: read.address_setup,
            data_setup: Time::ZERO,
            address_hold: read.address_hold,
            data_hold: Time::ZERO,
        }
    }

    /// Takes these as limits. What the user has set replaces its share of the limit.
    pub(crate) fn needs(self, shares: Intervals<f64>, set: Needs) -> Self {
        Self {
            pulse: set.pulse.unwrap_or(self.pulse.scaled(shares.pulse)),
            cycle: set.cycle.unwrap_or(self.cycle.scaled(shares.cycle)),
            address_setup: set
                .address_setup
                .unwrap_or(self.address_setup.scaled(shares.address_setup)),
            data_setup: set
                .data_setup
                .unwrap_or(self.data_setup.scaled(shares.data_setup)),
            address_hold: set
                .address_hold
                .unwrap_or(self.address_hold.scaled(shares.address_hold)),
            data_hold: set
                .data_hold
                .unwrap_or(self.data_hold.scaled(shares.data_hold)),
        }
    }

    pub(crate) fn scaled(self, factor: f64) -> Self {
        Self {
            pulse: self.pulse.scaled(factor),
            cycle: self.cycle.scaled(factor),
            address_setup: self.address_setup.scaled(factor),
            data_setup: self.data_setup.scaled(factor),
            address_hold: self.address_hold.scaled(factor),
            data_hold: self.data_hold.scaled(factor),
        }
    }

    pub(crate) fn largest_share_of(self, limits: Self) -> f64 {
        let mut largest: f64 = 0.0;
        for (need, limit) in self.to_array().into_iter().zip(limits.to_array()) {
            if need > Time::ZERO {
                largest = largest.max(need.as_ns() / limit.as_ns());
            }
        }
        largest
    }

    fn to_array(self) -> [Time; 6] {
        [
            self.pulse,
            self.cycle,
            self.address_setup,
            self.data_setup,
            self.address_hold,
            self.data_hold,
        ]
    }
}
