//! The temperatures that a module is rated for.

use lcdhil_base::Celsius;
use serde::{Deserialize, Serialize};

/// Each range is `[min, max]`, as a profile writes it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Ratings {
    pub operating: [Celsius; 2],
    pub storage: [Celsius; 2],
}

impl Ratings {
    pub fn allow(self, temperature: Celsius, powered: bool) -> bool {
        let [min, max] = if powered {
            self.operating
        } else {
            self.storage
        };
        (min..=max).contains(&temperature)
    }
}
