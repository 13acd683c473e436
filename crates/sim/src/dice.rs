//! Draws values from within their tolerances.

/// What good devices have of one value.
#[derive(Clone, Copy)]
pub(crate) struct Spread {
    min: f64,
    typical: f64,
    max: f64,
}

pub(crate) const fn spread(min: f64, typical: f64, max: f64) -> Spread {
    Spread { min, typical, max }
}

pub(crate) struct Dice {
    random: Option<fastrand::Rng>,
}

impl Dice {
    /// With no seed, each value is the typical one.
    pub(crate) fn new(seed: Option<u64>) -> Self {
        Self {
            random: seed.map(fastrand::Rng::with_seed),
        }
    }

    pub(crate) fn draw(&mut self, spread: Spread) -> f64 {
        match &mut self.random {
            Some(random) => spread.min + (spread.max - spread.min) * random.f64(),
            None => spread.typical,
        }
    }
}
