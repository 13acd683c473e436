//! Where the virtual camera stands, and so which place of the glass each pixel sees.

use std::f32::consts::FRAC_PI_2;

use lcdhil_devices::settings::FrameSize;
use lcdhil_spec::Size;

use crate::dice::{Dice, Spread, spread};
use crate::glass::{DOTS_ACROSS, DOTS_DOWN};

const PIXELS_PER_DOT: Spread = spread(3.3, 6.0, 4.4);
/// A dot's height over its width.
const DOT_SHAPE: Spread = spread(1.0, 1.15, 1.2);
const CELL_PITCH_ACROSS: Spread = spread(5.85, 6.0, 6.15);
const CELL_PITCH_DOWN: Spread = spread(8.5, 8.8, 9.1);
/// In radians.
const TILT: Spread = spread(-0.05, 0.02, 0.05);
/// How much larger one edge of the display looks than its middle.
const PERSPECTIVE: Spread = spread(-0.06, 0.03, 0.06);
/// At the ends of the display, as a share of the distance from its middle.
const BARREL: Spread = spread(0.0, 0.004, 0.012);
/// How far the edge of a dot is spread each way, in dots.
const BLUR: Spread = spread(0.2, 0.25, 0.55);
/// The whole part is the number of quarter turns, and four are none.
const QUARTER_TURNS: Spread = spread(0.0, 0.0, 5.0);

/// The picture's width over the display's.
const FRAMING: f32 = 1.22;
/// What the picture shows above and below the display, in dots.
const HEADROOM: f32 = 14.0;
/// The share of its pitch that a dot fills.
const DOT_FILL: f32 = 0.92;
const STEPS_PER_DOT: f32 = 16.0;

/// In dots, from the top left corner of the character area.
#[derive(Clone, Copy, Default)]
pub(super) struct Spot {
    pub(super) across: f32,
    pub(super) down: f32,
}

/// The two dots nearest to a place along one axis, and how much of each is seen there.
#[derive(Clone, Copy, Default)]
pub(super) struct Overlap {
    pub(super) first: u16,
    pub(super) shares: [f32; 2],
}

/// The overlaps along one axis of the character area, from one dot before it.
pub(super) struct Axis(Vec<Overlap>);

impl Axis {
    fn new(cells: u8, dots_per_cell: usize, pitch: f32, blur: f32) -> Self {
        let count = usize::from(cells) * dots_per_cell;
        let centre =
            |dot: usize| (dot / dots_per_cell) as f32 * pitch + (dot % dots_per_cell) as f32 + 0.5;
        let mut overlaps = Vec::new();
        let mut first = 0;
        for step in 0..((centre(count - 1) + 2.5) * STEPS_PER_DOT) as usize {
            let place = (step as f32 + 0.5) / STEPS_PER_DOT - 1.0;
            if first + 2 < count && place > centre(first + 1) {
                first += 1;
            }
            overlaps.push(Overlap {
                first: first as u16,
                shares: [first, first + 1].map(|dot| share_seen(place - centre(dot), blur)),
            });
        }
        Self(overlaps)
    }

    #[inline]
    pub(super) fn at(&self, place: f32) -> Overlap {
        let step = ((place + 1.0) * STEPS_PER_DOT) as usize;
        self.0.get(step).copied().unwrap_or_default()
    }
}

/// How much of a blurred dot is seen at `distance` from its centre.
fn share_seen(distance: f32, blur: f32) -> f32 {
    let edge = |past: f32| {
        let part = (0.5 + past / (2.0 * blur)).clamp(0.0, 1.0);
        part * part * (3.0 - 2.0 * part)
    };
    edge(distance + DOT_FILL / 2.0) - edge(distance - DOT_FILL / 2.0)
}

pub(super) struct Lens {
    pub(super) frame: FrameSize,
    /// The bottom right corner of the character area.
    pub(super) extent: Spot,
    pub(super) columns: Axis,
    pub(super) rows: Axis,
    /// How far the camera looks past the middle of the display.
    pub(super) aim: Spot,
    pub(super) is_mirrored: bool,
    pixels_per_dot: f32,
    dot_shape: f32,
    sine: f32,
    cosine: f32,
    perspective: Spot,
    barrel: f32,
}

impl Lens {
    /// With no `frame`, the picture is just large enough, which keeps it quick to draw.
    pub(super) fn new(size: Size, frame: Option<FrameSize>, dice: &mut Dice) -> Self {
        let mut draw = |spread| dice.draw(spread) as f32;
        let pitch_across = draw(CELL_PITCH_ACROSS);
        let pitch_down = draw(CELL_PITCH_DOWN);
        let extent = Spot {
            across: f32::from(size.columns - 1) * pitch_across + DOTS_ACROSS as f32,
            down: f32::from(size.rows - 1) * pitch_down + DOTS_DOWN as f32,
        };
        let dot_shape = draw(DOT_SHAPE);
        let quarter_turns = draw(QUARTER_TURNS).floor();
        let mut width = (extent.across * FRAMING).max(extent.across + HEADROOM);
        let mut height = extent.down * dot_shape + HEADROOM + extent.across / 20.0;
        if quarter_turns % 2.0 == 1.0 {
            std::mem::swap(&mut width, &mut height);
        }
        let scale = draw(PIXELS_PER_DOT);
        let frame = frame.unwrap_or(FrameSize {
            width: (width * scale) as u32,
            height: (height * scale) as u32,
        });

        let (sine, cosine) = (draw(TILT) + quarter_turns * FRAC_PI_2).sin_cos();
        let blur = draw(BLUR);
        Self {
            frame,
            extent,
            columns: Axis::new(size.columns, DOTS_ACROSS, pitch_across, blur),
            rows: Axis::new(size.rows, DOTS_DOWN, pitch_down, blur),
            aim: Spot::default(),
            is_mirrored: false,
            pixels_per_dot: (frame.width as f32 / width).min(frame.height as f32 / height),
            dot_shape,
            sine,
            cosine,
            perspective: Spot {
                across: draw(PERSPECTIVE),
                down: draw(PERSPECTIVE),
            },
            barrel: draw(BARREL),
        }
    }

    #[inline]
    pub(super) fn spot_of(&self, x: u32, y: u32) -> Spot {
        // From the middle of the picture, with 1 at the end of the display.
        let half_width = self.extent.across / 2.0;
        let scale = 1.0 / (self.pixels_per_dot * half_width);
        let mut right = (x as f32 + 0.5 - self.frame.width as f32 / 2.0) * scale;
        let down = (y as f32 + 0.5 - self.frame.height as f32 / 2.0) * scale;
        if self.is_mirrored {
            right = -right;
        }
        let u = right * self.cosine + down * self.sine;
        let v = down * self.cosine - right * self.sine;
        let distance = (1.0 + self.perspective.across * u + self.perspective.down * v).max(0.1);
        let stretch = half_width * (1.0 + self.barrel * (u * u + v * v)) / distance;
        Spot {
            across: u * stretch + half_width + self.aim.across,
            down: v * stretch / self.dot_shape + self.extent.down / 2.0 + self.aim.down,
        }
    }
}
