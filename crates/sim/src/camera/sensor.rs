//! Turns light into a frame's bytes: exposure, noise, gamma and clipping.

use super::scene::{NEUTRAL, Pixel, Tint};
use crate::dice::{Dice, Spread, spread};

/// Where the automatic exposure puts the mean of the glass, with 1 for white. The camera
/// with no seed is brighter than mid grey, for the pictures of a report.
const MEAN_LIGHT: Spread = spread(0.15, 0.36, 0.21);
/// The largest error of a pixel, in steps.
const NOISE: Spread = spread(2.0, 4.0, 7.0);
const MAX_GAIN: f32 = 12.0;
const GAMMA: f32 = 2.2;
/// The metering looks at one pixel in this many.
const METERED_EVERY: usize = 7;

/// The steps count the square root of the light, in which shot noise is the same at each level.
const WHITE_STEP: f32 = 255.0;
const STEPS: usize = 512;
const NOISE_OFFSETS: usize = 8192;

pub(super) struct Sensor {
    /// `None` while the exposure is automatic.
    locked_gain: Option<f32>,
    mean_light: f32,
    noise: f32,
    /// The colour of each step, off the glass and on it.
    colours: [[[u8; 3]; STEPS]; 2],
    /// Each frame takes its noise from another place in these, which is quicker than new draws.
    errors: Vec<f32>,
    random: fastrand::Rng,
}

impl Sensor {
    pub(super) fn new(tint: Tint, noise_seed: u64, dice: &mut Dice) -> Self {
        Self {
            locked_gain: None,
            mean_light: dice.draw(MEAN_LIGHT) as f32,
            noise: dice.draw(NOISE) as f32,
            colours: [colours_of(NEUTRAL), colours_of(tint)],
            errors: Vec::new(),
            random: fastrand::Rng::with_seed(noise_seed),
        }
    }

    pub(super) fn lock(&mut self, pixels: &[Pixel], light: &[f32]) {
        self.locked_gain = Some(self.automatic_gain(pixels, light));
    }

    fn automatic_gain(&self, pixels: &[Pixel], light: &[f32]) -> f32 {
        let mut sum = 0.0;
        let mut count = 0.0;
        for index in (0..pixels.len()).step_by(METERED_EVERY) {
            if pixels[index].is_glass {
                sum += light[index].min(1.0);
                count += 1.0;
            }
        }
        if sum == 0.0 {
            return MAX_GAIN;
        }
        (self.mean_light * count / sum).min(MAX_GAIN)
    }

    pub(super) fn expose(&mut self, pixels: &[Pixel], light: &[f32]) -> Vec<u8> {
        let gain = match self.locked_gain {
            Some(gain) => gain,
            None => self.automatic_gain(pixels, light),
        };
        while self.errors.len() < pixels.len() + NOISE_OFFSETS {
            // Two draws add up to a bell-like spread.
            let error = self.random.f32() - self.random.f32();
            self.errors.push(error * self.noise);
        }
        let errors = &self.errors[self.random.usize(..NOISE_OFFSETS)..];

        let mut rgb = vec![[0; 3]; pixels.len()];
        let seen = pixels.iter().zip(light).zip(errors);
        for (colour, ((pixel, light), error)) in rgb.iter_mut().zip(seen) {
            let step = ((light * gain).sqrt() * WHITE_STEP + error).min((STEPS - 1) as f32);
            *colour = self.colours[usize::from(pixel.is_glass)][usize::from(step as u16)];
        }
        rgb.into_flattened()
    }
}

fn colours_of(tint: Tint) -> [[u8; 3]; STEPS] {
    std::array::from_fn(|step| {
        let light = (step as f32 / WHITE_STEP).powi(2);
        tint.map(|share| (255.0 * (light * share).powf(1.0 / GAMMA)) as u8)
    })
}
