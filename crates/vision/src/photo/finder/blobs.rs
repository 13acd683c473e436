//! The connected patches of ink that are about as large as a character.

use crate::geometry::Point;
use crate::photo::ink::Polarity;
use crate::plane::Plane;

/// A pixel is compared with the darkest and brightest in three by three blocks of this size.
const BLOCK: usize = 3;
/// In levels of 255. Less than this between them is no contrast.
const MIN_RANGE: f32 = 14.0;
/// Noise raises that limit, but to no more than this.
const MAX_NOISE_RANGE: f32 = 45.0;
/// In pixels, for characters of 1.2 to 3.3 pixels a dot.
const AREAS: std::ops::RangeInclusive<f64> = 8.0..=400.0;
const LENGTHS: std::ops::RangeInclusive<f32> = 5.0..=40.0;

/// The variances of a patch about its centre.
#[derive(Clone, Copy)]
pub(super) struct Spread {
    pub(super) xx: f32,
    pub(super) xy: f32,
    pub(super) yy: f32,
}

impl Spread {
    /// In a frame where this step is one unit across.
    pub(super) fn in_frame(self, across: Point) -> Self {
        let Point { x, y } = across * across.length().powi(-2);
        Self {
            xx: x * x * self.xx + 2.0 * x * y * self.xy + y * y * self.yy,
            xy: x * y * (self.yy - self.xx) + (x * x - y * y) * self.xy,
            yy: y * y * self.xx - 2.0 * x * y * self.xy + x * x * self.yy,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Blob {
    pub(super) centre: Point,
    pub(super) spread: Spread,
    /// That of a bar with the same spread.
    pub(super) length: f32,
    /// The range of levels around it.
    pub(super) contrast: f32,
}

/// The sums over the pixels of a patch.
#[derive(Clone, Copy, Default)]
pub(super) struct Moments {
    pub(super) area: f64,
    x: f64,
    y: f64,
    xx: f64,
    xy: f64,
    yy: f64,
}

impl Moments {
    /// Of the pixels from `start` up to `end` in line `y`, each a unit square.
    #[inline]
    pub(super) fn of_run(start: usize, end: usize, y: usize) -> Self {
        let area = (end - start) as f64;
        let x = (start + end) as f64 / 2.0;
        let y = y as f64 + 0.5;
        Self {
            area,
            x: area * x,
            y: area * y,
            xx: area * (x * x + area * area / 12.0),
            xy: area * x * y,
            yy: area * (y * y + 1.0 / 12.0),
        }
    }

    #[inline]
    pub(super) fn add(&mut self, other: Self) {
        self.area += other.area;
        self.x += other.x;
        self.y += other.y;
        self.xx += other.xx;
        self.xy += other.xy;
        self.yy += other.yy;
    }

    pub(super) fn blob(self) -> Blob {
        let x = self.x / self.area;
        let y = self.y / self.area;
        let spread = Spread {
            xx: (self.xx / self.area - x * x) as f32,
            xy: (self.xy / self.area - x * y) as f32,
            yy: (self.yy / self.area - y * y) as f32,
        };
        let largest =
            (spread.xx + spread.yy) / 2.0 + ((spread.xx - spread.yy) / 2.0).hypot(spread.xy);
        Blob {
            centre: Point::new(x as f32, y as f32),
            spread,
            length: (12.0 * largest).sqrt(),
            contrast: 0.0,
        }
    }
}

/// Joins runs of pixels, given line by line, into patches. Corners that touch are joined.
#[derive(Default)]
pub(super) struct Labeller {
    /// Each patch points to the one that it was joined to, or to itself.
    parents: Vec<usize>,
    moments: Vec<Moments>,
    above: Vec<Run>,
    /// The first run above that a later run can touch.
    first_above: usize,
    line: Vec<Run>,
    y: usize,
}

#[derive(Clone, Copy)]
struct Run {
    start: usize,
    end: usize,
    patch: usize,
}

impl Labeller {
    pub(super) fn add_run(&mut self, start: usize, end: usize) {
        while self
            .above
            .get(self.first_above)
            .is_some_and(|run| run.end < start)
        {
            self.first_above += 1;
        }
        let mut joined = None;
        let mut index = self.first_above;
        while index < self.above.len() && self.above[index].start <= end {
            let other = self.root(self.above[index].patch);
            let patch = *joined.get_or_insert(other);
            if other != patch {
                self.parents[other] = patch;
                let moments = std::mem::take(&mut self.moments[other]);
                self.moments[patch].add(moments);
            }
            index += 1;
        }
        let patch = joined.unwrap_or(self.parents.len());
        if joined.is_none() {
            self.parents.push(patch);
            self.moments.push(Moments::default());
        }
        self.moments[patch].add(Moments::of_run(start, end, self.y));
        self.line.push(Run { start, end, patch });
    }

    pub(super) fn end_line(&mut self) {
        std::mem::swap(&mut self.above, &mut self.line);
        self.line.clear();
        self.first_above = 0;
        self.y += 1;
    }

    pub(super) fn patches(self) -> impl Iterator<Item = Moments> {
        self.moments.into_iter().filter(|patch| patch.area > 0.0)
    }

    fn root(&mut self, mut patch: usize) -> usize {
        while self.parents[patch] != patch {
            self.parents[patch] = self.parents[self.parents[patch]];
            patch = self.parents[patch];
        }
        patch
    }
}

/// The darkest and the brightest level around each block, for Bernsen's threshold.
pub(super) struct Ranges<'a> {
    plane: &'a Plane,
    columns: usize,
    blocks: Vec<Range>,
    min_range: f32,
}

#[derive(Clone, Copy)]
struct Range {
    low: f32,
    high: f32,
}

impl Range {
    const EMPTY: Self = Self {
        low: f32::MAX,
        high: f32::MIN,
    };

    #[inline]
    fn with(self, other: Self) -> Self {
        Self {
            low: if other.low < self.low {
                other.low
            } else {
                self.low
            },
            high: if other.high > self.high {
                other.high
            } else {
                self.high
            },
        }
    }
}

impl<'a> Ranges<'a> {
    pub(super) fn new(plane: &'a Plane) -> Self {
        let columns = plane.width().div_ceil(BLOCK);
        let mut blocks = vec![Range::EMPTY; columns * plane.height().div_ceil(BLOCK)];
        for (y, line) in plane.values().chunks(plane.width()).enumerate() {
            let row = &mut blocks[y / BLOCK * columns..][..columns];
            for x in 0..line.len() {
                row[x / BLOCK] = row[x / BLOCK].with(Range {
                    low: line[x],
                    high: line[x],
                });
            }
        }
        let blocks = widened(&widened(&blocks, 1), columns);
        let min_range = (2.0 * quiet_range(&blocks)).clamp(MIN_RANGE, MAX_NOISE_RANGE);
        Self {
            plane,
            columns,
            blocks,
            min_range,
        }
    }

    /// `level` is how far a pixel must be from the glass towards the ink, from 0 to 1.
    pub(super) fn blobs(&self, polarity: Polarity, level: f32) -> Vec<Blob> {
        let sign = polarity.sign();
        let from_low = 0.5 + sign * (level - 0.5);
        let mut labeller = Labeller::default();
        let lines = self.plane.values().chunks(self.plane.width() * BLOCK);
        for (lines, row) in lines.zip(self.blocks.chunks(self.columns)) {
            let mut thresholds = Vec::new();
            for (block, range) in row.iter().enumerate() {
                if range.high - range.low >= self.min_range {
                    thresholds.push((
                        block * BLOCK,
                        sign * (range.low + from_low * (range.high - range.low)),
                    ));
                }
            }
            for line in lines.chunks(self.plane.width()) {
                label_line(&mut labeller, line, sign, &thresholds);
            }
        }
        let mut blobs = Vec::new();
        for patch in labeller
            .patches()
            .filter(|patch| AREAS.contains(&patch.area))
        {
            let blob = patch.blob();
            if LENGTHS.contains(&blob.length) {
                let block =
                    blob.centre.y as usize / BLOCK * self.columns + blob.centre.x as usize / BLOCK;
                let Range { low, high } = self.blocks[block];
                blobs.push(Blob {
                    contrast: high - low,
                    ..blob
                });
            }
        }
        blobs
    }
}

/// `thresholds` has the first pixel and the threshold of each block that has contrast.
fn label_line(labeller: &mut Labeller, line: &[f32], sign: f32, thresholds: &[(usize, f32)]) {
    let mut run = 0..0;
    for &(first, threshold) in thresholds {
        for (offset, &value) in line[first..line.len().min(first + BLOCK)]
            .iter()
            .enumerate()
        {
            if sign * value <= threshold {
                continue;
            }
            let x = first + offset;
            if x != run.end {
                if run.end > 0 {
                    labeller.add_run(run.start, run.end);
                }
                run.start = x;
            }
            run.end = x + 1;
        }
    }
    if run.end > 0 {
        labeller.add_run(run.start, run.end);
    }
    labeller.end_line();
}

/// Each block together with those `stride` before and after it.
fn widened(blocks: &[Range], stride: usize) -> Vec<Range> {
    let mut wide = blocks.to_vec();
    for index in stride..blocks.len() {
        wide[index] = wide[index].with(blocks[index - stride]);
        wide[index - stride] = wide[index - stride].with(blocks[index]);
    }
    wide
}

/// The lower quartile, which is noise in most pictures.
fn quiet_range(blocks: &[Range]) -> f32 {
    const SAMPLES: usize = 1000;
    let sample = blocks.iter().step_by(blocks.len().div_ceil(SAMPLES));
    let mut ranges: Vec<f32> = sample.map(|range| range.high - range.low).collect();
    let quartile = ranges.len() / 4;
    *ranges.select_nth_unstable_by(quartile, f32::total_cmp).1
}
