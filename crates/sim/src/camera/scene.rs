//! What the virtual camera looks at: the glass, its light, its frame and the board.

use super::lens::{Lens, Overlap, Spot};
use crate::dice::{Dice, Spread, spread};
use crate::glass::VirtualGlass;
use crate::optical_fault::OpticalFault;

/// The light through a clear dot, over that through a dark one.
const CONTRAST_RATIO: Spread = spread(5.0, 8.0, 12.0);
/// How far a dot that is off has turned on.
const OFF_DOT_LEVEL: Spread = spread(0.0, 0.06, 0.1);
/// The room's light on the glass, as a share of the backlight.
const ROOM_LIGHT: Spread = spread(0.06, 0.1, 0.15);
/// What the backlight loses from its LED to the far end.
const LIGHT_LOSS: Spread = spread(0.0, 0.25, 0.45);
/// Above a half, the dots are bright on blue.
const POLARITY: Spread = spread(0.0, 0.0, 1.0);

const LOW_CONTRAST_RATIO: f32 = 1.5;
const UNEVEN_LIGHT_LOSS: f32 = 1.0;
/// The glass and the metal frame reach this far beyond the character area, in dots.
const GLASS_MARGIN: f32 = 3.5;
const FRAME_MARGIN: f32 = 7.0;
// As shares of the room's light on the glass.
const FRAME_SHADE: f32 = 0.1;
const BOARD_SHADE: f32 = 0.5;
const CABLE_SHADE: f32 = 0.05;
// In dots.
const CABLE_WIDTH: f32 = 5.0;
const GLARE_RADIUS: f32 = 7.0;
const GLARE_LIGHT: f32 = 12.0;

/// The strength of red, green and blue.
pub(super) type Tint = [f32; 3];
const YELLOW_GREEN: Tint = [0.75, 1.0, 0.1];
const GREY_GREEN: Tint = [0.8, 1.0, 0.75];
const BLUE: Tint = [0.6, 0.8, 4.0];
pub(super) const NEUTRAL: Tint = [0.9, 1.0, 0.95];

/// What one pixel sees, whatever the display shows.
#[derive(Clone, Copy, Default)]
pub(super) struct Pixel {
    pub(super) is_glass: bool,
    column: Overlap,
    row: Overlap,
    backlight: f32,
    /// Light that does not pass through the crystal.
    reflected: f32,
}

pub(super) struct Scene {
    pub(super) tint: Tint,
    /// The light that passes between the dots, and through a dot that is on.
    background: f32,
    on_dot: f32,
    off_dot_level: f32,
    room_light: f32,
    light_loss: f32,
    has_cable: bool,
    has_glare: bool,
    is_covered: bool,
}

impl Scene {
    pub(super) fn new(glass: &VirtualGlass, has_backlight: bool, dice: &mut Dice) -> Self {
        let mut draw = |spread| dice.draw(spread) as f32;
        let mut ratio = draw(CONTRAST_RATIO);
        if glass.has(OpticalFault::LowContrast) {
            ratio = LOW_CONTRAST_RATIO;
        }
        let mut scene = Self {
            tint: YELLOW_GREEN,
            background: 1.0,
            on_dot: 1.0 / ratio,
            off_dot_level: draw(OFF_DOT_LEVEL),
            room_light: draw(ROOM_LIGHT),
            light_loss: draw(LIGHT_LOSS),
            has_cable: glass.has(OpticalFault::CameraObstructed),
            has_glare: glass.has(OpticalFault::CameraGlare),
            is_covered: glass.has(OpticalFault::CameraCovered),
        };
        if !has_backlight {
            scene.tint = GREY_GREEN;
        } else if draw(POLARITY) > 0.5 {
            scene.tint = BLUE;
            std::mem::swap(&mut scene.background, &mut scene.on_dot);
        }
        if glass.has(OpticalFault::UnevenBacklight) {
            scene.light_loss = UNEVEN_LIGHT_LOSS;
        }
        scene
    }

    /// Line by line from the top.
    pub(super) fn pixels(&self, lens: &Lens) -> Vec<Pixel> {
        let mut pixels = Vec::with_capacity((lens.frame.width * lens.frame.height) as usize);
        for y in 0..lens.frame.height {
            for x in 0..lens.frame.width {
                pixels.push(self.pixel(lens, lens.spot_of(x, y)));
            }
        }
        pixels
    }

    #[inline]
    fn pixel(&self, lens: &Lens, spot: Spot) -> Pixel {
        let extent = lens.extent;
        let beside = (-spot.across).max(spot.across - extent.across);
        let outside = beside.max(-spot.down).max(spot.down - extent.down);
        // The cable and the lamp are a third of the way along.
        let past_third = spot.across - extent.across / 3.0;
        let past_middle = spot.down - extent.down / 2.0;
        let is_cable = self.has_cable && (past_third + past_middle / 2.0).abs() < CABLE_WIDTH / 2.0;

        let mut pixel = Pixel::default();
        if self.is_covered {
            return pixel;
        }
        if is_cable {
            pixel.reflected = self.room_light * CABLE_SHADE;
        } else if outside > FRAME_MARGIN {
            pixel.reflected = self.room_light * BOARD_SHADE;
        } else if outside > GLASS_MARGIN {
            pixel.reflected = self.room_light * FRAME_SHADE;
        } else {
            pixel.is_glass = true;
            pixel.column = lens.columns.at(spot.across);
            pixel.row = lens.rows.at(spot.down);
            let along = (spot.across / extent.across).clamp(0.0, 1.0);
            pixel.backlight = 1.0 - self.light_loss * along;
            if self.has_glare {
                let from_lamp = past_third.hypot(past_middle) / GLARE_RADIUS;
                pixel.reflected = GLARE_LIGHT * (1.0 - from_lamp).max(0.0);
            }
        }
        pixel
    }

    /// The light that reaches each pixel. `levels` has `width` dots in a line.
    pub(super) fn light(
        &self,
        pixels: &[Pixel],
        levels: &[f32],
        width: usize,
        is_lit: bool,
    ) -> Vec<f32> {
        let backlight = f32::from(is_lit);
        let mut light = vec![0.0; pixels.len()];
        for (light, pixel) in light.iter_mut().zip(pixels) {
            *light = pixel.reflected;
            if !pixel.is_glass {
                continue;
            }
            let first = usize::from(pixel.row.first) * width + usize::from(pixel.column.first);
            let [left, right] = pixel.column.shares;
            let [upper, lower] = pixel.row.shares;
            let on = upper * (left * levels[first] + right * levels[first + 1])
                + lower * (left * levels[first + width] + right * levels[first + width + 1]);
            let dots = (left + right) * (upper + lower);
            let turned = on + (dots - on) * self.off_dot_level;
            let passed = self.background + (self.on_dot - self.background) * turned;
            *light += passed * (self.room_light + backlight * pixel.backlight);
        }
        light
    }
}
