//! Lays the display's grid on the picture, by a pattern that has no symmetry and no period.

use std::ops::RangeInclusive;

use lcdhil_record::Dot;
use lcdhil_spec::Size;

use super::ViewProblem;
use super::outline::{Change, Outline};
use crate::geometry::{Corners, Homography, Point};
use crate::grid::DotGrid;
use crate::layout::{Layout, View};
use crate::plane::Plane;

/// With 1, every dot agrees with the pattern. With 0, it is no better than chance.
const MIN_AGREEMENT: f32 = 0.7;
const SURE_AGREEMENT: f32 = 0.9;
/// About this many dots are enough to place the whole grid.
const SAMPLES: usize = 500;
/// A dot's height over its width, as a tilted camera can see it.
const DOT_SHAPES: RangeInclusive<f32> = 0.5..=2.4;
const PITCHES_ACROSS: RangeInclusive<f32> = 5.3..=7.0;
const PITCHES_DOWN: RangeInclusive<f32> = 8.2..=10.5;
/// In dots.
const STEPS: [f32; 3] = [0.5, 0.25, 0.125];
const MAX_PASSES: usize = 4;
const MIN_GAIN: f32 = 1.01;
pub(super) const DIRECTIONS: [Point; 4] = [
    Point::new(1.0, 0.0),
    Point::new(0.0, 1.0),
    Point::new(-1.0, 0.0),
    Point::new(0.0, -1.0),
];

/// A pattern as the camera saw it, and as it was sent.
pub(super) struct Signal<'a> {
    /// Positive where a dot is on, and negative where it is off.
    pub(super) seen: Plane,
    pub(super) is_on: &'a DotGrid<bool>,
}

impl Signal<'_> {
    /// Positive if the picture at `place` agrees with `dot`.
    #[inline]
    pub(super) fn support(&self, dot: Dot, place: Point) -> f32 {
        let seen = self.seen.sample(place);
        if self.is_on[dot] { seen } else { -seen }
    }
}

/// What is dead at one end of the rows or of the columns, and so is outside the outline.
#[derive(Clone, Copy, Default)]
struct Strip {
    is_at_start: bool,
    cells: u8,
    dots: u8,
}

impl Strip {
    /// None, one or two lines of dots, or any number of cells.
    fn all(cell_count: u8) -> Vec<Self> {
        let mut strips = vec![Self::default()];
        for is_at_start in [true, false] {
            strips.extend([1, 2].map(|dots| Self {
                is_at_start,
                cells: 0,
                dots,
            }));
            strips.extend((1..cell_count).map(|cells| Self {
                is_at_start,
                cells,
                dots: 0,
            }));
        }
        strips
    }

    /// The start and the end of what is left of `length`.
    fn rest_of(self, length: f32, pitch: f32) -> (f32, f32) {
        let depth = pitch * f32::from(self.cells) + f32::from(self.dots);
        if self.is_at_start {
            (depth, length)
        } else {
            (0.0, length - depth)
        }
    }
}

#[derive(Clone, Copy, Default)]
struct DeadPart {
    columns: Strip,
    rows: Strip,
}

impl DeadPart {
    fn all(size: Size) -> Vec<Self> {
        let mut parts = Vec::new();
        for columns in Strip::all(size.columns) {
            for rows in Strip::all(size.rows) {
                parts.push(Self { columns, rows });
            }
        }
        parts
    }

    fn rest_of(self, layout: Layout) -> Corners {
        let extent = layout.extent();
        let (left, right) = self.columns.rest_of(extent.x, layout.cell_pitch.x);
        let (top, bottom) = self.rows.rest_of(extent.y, layout.cell_pitch.y);
        Corners::of_rectangle(Point::new(left, top), Point::new(right, bottom))
    }
}

#[derive(Clone, Copy)]
struct Guess {
    layout: Layout,
    dead: DeadPart,
    /// Those of the part that works, from the top left of the text.
    corners: Corners,
}

impl Guess {
    fn view(&self) -> Option<View> {
        let layout = self.layout;
        let homography = Homography::between(&self.dead.rest_of(layout), &self.corners)?;
        Some(View { layout, homography })
    }

    /// In pixels.
    fn dot_size(&self) -> Point {
        let [start, _, end, _] = self.dead.rest_of(self.layout).0;
        let [top_left, top_right, _, bottom_left] = self.corners.0;
        Point::new(
            (top_right - top_left).length() / (end.x - start.x),
            (bottom_left - top_left).length() / (end.y - start.y),
        )
    }

    /// Each differs from this by `step` dots, in one corner, one side or one pitch.
    fn moved(&self, number: usize, step: f32) -> Option<Self> {
        let direction = DIRECTIONS[number % DIRECTIONS.len()];
        let shift = direction * (step * self.dot_size().x);
        let mut moved = *self;
        match number / DIRECTIONS.len() {
            side @ 0..4 => {
                for corner in [side, (side + 1) % 4] {
                    moved.corners.0[corner] = self.corners.0[corner] + shift;
                }
            }
            past @ 4..8 => moved.corners.0[past - 4] = self.corners.0[past - 4] + shift,
            _ => moved.layout.cell_pitch = self.layout.cell_pitch + direction * step,
        }
        let pitch = moved.layout.cell_pitch;
        (PITCHES_ACROSS.contains(&pitch.x) && PITCHES_DOWN.contains(&pitch.y)).then_some(moved)
    }
}

/// Four sides, four corners and the pitch, each in every direction.
const MOVES: usize = 9 * DIRECTIONS.len();

#[derive(Clone, Copy)]
struct Fit {
    guess: Guess,
    support: f32,
    agreement: f32,
}

struct Fitter<'a> {
    signals: &'a [Signal<'a>],
    dots: Vec<Dot>,
}

/// The first signal is the marker. The others have finer detail, and only improve what it found.
pub(super) fn find_view(change: &Change, signals: &[Signal]) -> Result<View, ViewProblem> {
    let signal = &signals[0];
    let size = signal.is_on.size();
    let count = signal.is_on.values().len();
    // A step with no factor of a cell's sides reaches every place within the cells.
    let mut step = count.div_ceil(SAMPLES);
    while step.is_multiple_of(2) || step.is_multiple_of(5) {
        step += 1;
    }
    let mut fitter = Fitter {
        signals: &signals[..1],
        dots: Dot::all(size).step_by(step).collect(),
    };

    let mut best: Option<Fit> = None;
    let mut touches_border = false;
    'search: for threshold in Change::THRESHOLDS {
        for outline in change.outlines(threshold) {
            touches_border |= outline.touches_border;
            for parts in [vec![DeadPart::default()], DeadPart::all(size)] {
                let Some(fit) = fitter.fit(&outline, &parts) else {
                    continue;
                };
                if best.is_none_or(|best| fit.agreement > best.agreement) {
                    best = Some(fit);
                }
                if fit.agreement >= SURE_AGREEMENT {
                    break 'search;
                }
            }
        }
    }
    match best {
        Some(fit) if fit.agreement >= MIN_AGREEMENT => {
            if !fit.guess.corners.are_clockwise() {
                return Err(ViewProblem::Mirrored);
            }
            fitter.signals = signals;
            let fine = fitter
                .try_guess(fit.guess)
                .map(|fit| fitter.refine(fit, &STEPS[1..]));
            fine.and_then(|fit| fit.guess.view())
                .ok_or(ViewProblem::NotFound)
        }
        _ if touches_border => Err(ViewProblem::Cropped),
        _ => Err(ViewProblem::NotFound),
    }
}

impl Fitter<'_> {
    /// Tries the display each way up, and mirrored.
    fn fit(&self, outline: &Outline, parts: &[DeadPart]) -> Option<Fit> {
        let layout = Layout::usual(self.signals[0].is_on.size());
        let mut fits = Vec::new();
        let mut corners = outline.corners;
        for turn in 0..8 {
            corners.0.rotate_left(1);
            if turn == 4 {
                corners.0.reverse();
            }
            for &dead in parts {
                let guess = Guess {
                    layout,
                    dead,
                    corners,
                };
                let dot = guess.dot_size();
                if DOT_SHAPES.contains(&(dot.y / dot.x)) {
                    fits.extend(self.try_guess(guess));
                }
            }
        }
        let by_support = |one: &Fit, other: &Fit| one.support.total_cmp(&other.support);
        Some(self.refine(fits.into_iter().max_by(by_support)?, &STEPS))
    }

    fn refine(&self, mut best: Fit, steps: &[f32]) -> Fit {
        for &step in steps {
            for _ in 0..MAX_PASSES {
                let before = best.support;
                for number in 0..MOVES {
                    if let Some(guess) = best.guess.moved(number, step)
                        && let Some(fit) = self.try_guess(guess)
                        && fit.support > best.support
                    {
                        best = fit;
                    }
                }
                // What is left is less than each cell's own fit takes up.
                if best.support <= before * MIN_GAIN {
                    break;
                }
            }
        }
        best
    }

    fn try_guess(&self, guess: Guess) -> Option<Fit> {
        let view = guess.view()?;
        let mut support = 0.0;
        let mut strength = 0.0;
        for &dot in &self.dots {
            let place = view.centre(dot);
            for signal in self.signals {
                let of_dot = signal.support(dot, place);
                support += of_dot;
                strength += of_dot.abs();
            }
        }
        (strength > 0.0).then_some(Fit {
            guess,
            support,
            agreement: support / strength,
        })
    }
}
