//! Draws a display, with its glass, its frame and the thin lines between its dots.

use fastrand::Rng;
use lcdhil_spec::{Rom, Size};
use lcdhil_vision::{Corners, DotGrid, Layout, Picture, Point, View, expected_dots};

use crate::shot::{Shot, between};

const PIXELS_PER_DOT: f32 = 6.0;
/// From the character area, in dots.
const GLASS_MARGIN: Point = Point::new(7.0, 4.0);
const FRAME_MARGIN: Point = Point::new(11.0, 8.0);
const FRAME: [u8; 3] = [25, 25, 28];
/// The share of a dot's square that the dot covers, each way.
const FILL: f32 = 0.9;
const LETTERS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnoprstuvwy0123456789.:-%        ";

#[derive(Clone, Copy)]
pub(crate) struct Colours {
    glass: [u8; 3],
    off: [u8; 3],
    on: [u8; 3],
}

pub(crate) const BLUE: Colours = Colours {
    glass: [20, 70, 235],
    off: [30, 45, 225],
    on: [205, 220, 250],
};
pub(crate) const YELLOW_GREEN: Colours = Colours {
    glass: [160, 205, 20],
    off: [145, 190, 22],
    on: [25, 55, 30],
};
pub(crate) const COLOURS: [Colours; 5] = [
    BLUE,
    YELLOW_GREEN,
    Colours {
        glass: [215, 220, 225],
        off: [200, 205, 215],
        on: [40, 45, 70],
    },
    Colours {
        glass: [22, 6, 10],
        off: [35, 8, 10],
        on: [235, 35, 25],
    },
    Colours {
        glass: [120, 130, 115],
        off: [115, 125, 112],
        on: [45, 50, 75],
    },
];

pub(crate) struct Display {
    pub(crate) rows: Vec<String>,
    pub(crate) dots: DotGrid<bool>,
    layout: Layout,
}

impl Display {
    /// The rows are in ASCII, and have one length.
    pub(crate) fn showing(rows: &[impl AsRef<str>]) -> Self {
        let rows: Vec<String> = rows.iter().map(|row| row.as_ref().into()).collect();
        let size = Size {
            columns: rows[0].len() as u8,
            rows: rows.len() as u8,
        };
        let codes: Vec<Vec<u8>> = rows.iter().map(|row| row.clone().into_bytes()).collect();
        let expected = expected_dots(size, &codes, &[], Rom::Japanese);
        let dots = DotGrid::from_fn(size, |dot| expected[dot].drawn().unwrap());
        Self {
            rows,
            dots,
            layout: Layout::usual(size),
        }
    }

    /// With the cell pitch of any usual module.
    pub(crate) fn random(rng: &mut Rng, size: Size) -> Self {
        let mut row = || {
            (0..size.columns)
                .map(|_| char::from(LETTERS[rng.usize(..LETTERS.len())]))
                .collect()
        };
        let rows: Vec<String> = (0..size.rows).map(|_| row()).collect();
        let mut display = Self::showing(&rows);
        display.layout.cell_pitch = Point::new(between(rng, 5.7, 6.15), between(rng, 8.45, 9.2));
        display
    }

    pub(crate) fn shot(&self, colours: Colours) -> Shot {
        let extent = self.layout.extent();
        let is_within = |point: Point, margin: Point| {
            (-margin.x..extent.x + margin.x).contains(&point.x)
                && (-margin.y..extent.y + margin.y).contains(&point.y)
        };
        let size = (extent + FRAME_MARGIN * 2.0) * PIXELS_PER_DOT;
        let picture = Picture::from_fn(size.x as usize, size.y as usize, |x, y| {
            let point =
                Point::new(x as f32 + 0.5, y as f32 + 0.5) * (1.0 / PIXELS_PER_DOT) - FRAME_MARGIN;
            let Some(dot) = self.layout.dot_at(point) else {
                return if is_within(point, GLASS_MARGIN) {
                    colours.glass
                } else {
                    FRAME
                };
            };
            let from_centre = point - self.layout.centre(dot);
            if from_centre.x.abs().max(from_centre.y.abs()) > FILL / 2.0 {
                colours.glass
            } else if self.dots[dot] {
                colours.on
            } else {
                colours.off
            }
        });
        let corners = Corners(
            self.layout
                .outline()
                .0
                .map(|corner| (corner + FRAME_MARGIN) * PIXELS_PER_DOT),
        );
        Shot {
            name: format!("{:?} in {:?}", self.rows, colours.glass),
            picture,
            view: View::new(self.layout, corners).unwrap(),
            rows: self.rows.clone(),
            custom: Vec::new(),
        }
    }
}
