//! What the circuit does for the sockets of a rack, and for the supply that they share.

use lcdhil_base::Amps;

use super::Circuit;
use crate::rack::{Feed, RackChange};

/// What a supply in its current limit gives into a short, as a share of its set point.
const SHARE_LEFT_BY_A_SHORT: f64 = 0.1;

impl Circuit {
    /// What the modules ask of the supply.
    pub(crate) fn wanted_current(&self) -> Amps {
        let waiting = self
            .rack
            .as_ref()
            .map_or(0.0, |rack| rack.waiting_current().0);
        Amps(self.module.current().0 + waiting)
    }

    pub(super) fn is_any_switch_closed(&self) -> bool {
        match &self.rack {
            Some(rack) => rack.is_any_on(self.is_supply_connected),
            None => self.is_supply_connected,
        }
    }

    pub(super) fn feed(&self) -> Feed {
        let is_closed = self.is_switch_closed();
        let mut is_shorted = is_closed && self.module.shorts_supply();
        if let Some(rack) = &self.rack {
            is_shorted |= rack.has_waiting_short(is_closed);
        }
        Feed {
            set_point: self.set_point(),
            is_shared_switch_closed: is_closed,
            share_left: if is_shorted {
                SHARE_LEFT_BY_A_SHORT
            } else {
                1.0
            },
        }
    }

    /// Returns whether the switch of the module that is now in the circuit is closed.
    pub(super) fn follow_rack(&mut self) -> bool {
        let age = self.age();
        let shared = self.fixture.connects_supply();
        let Some(rack) = &mut self.rack else {
            return shared;
        };
        match rack.follow(&self.fixture, age) {
            RackChange::None => rack.is_present_on(shared),
            RackChange::Collision => {
                self.contentions += 1;
                rack.is_present_on(shared)
            }
            RackChange::Socket(socket) => {
                // The next module may drive the bus while this one still does.
                if self.module.output.lines != 0 {
                    self.contentions += 1;
                }
                rack.turn_to(socket, &mut self.module, &mut self.rail);
                self.is_supply_connected = rack.is_present_on(shared);
                self.module.join_bus(self.now, self.bus);
                self.refresh();
                self.is_supply_connected
            }
        }
    }
}
