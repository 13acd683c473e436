//! Where the cells and dots are: on the glass, and in a picture.

use lcdhil_record::Dot;
use lcdhil_spec::Size;

use crate::geometry::{Corners, Homography, Point};

/// The dots of one cell.
pub(crate) const CELL: Point = Point::new(Dot::ACROSS as f32, Dot::DOWN as f32);

/// The character area, measured in dots from its top left corner. A dot fills a unit square,
/// with its share of the thin lines between dots.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    pub size: Size,
    /// From one cell to the next, across and down.
    pub cell_pitch: Point,
}

impl Layout {
    /// With a gap of one dot between cells.
    pub fn usual(size: Size) -> Self {
        Self {
            size,
            cell_pitch: CELL + Point::new(1.0, 1.0),
        }
    }

    /// The bottom right corner.
    pub fn extent(&self) -> Point {
        self.cell_origin(self.size.rows - 1, self.size.columns - 1) + CELL
    }

    pub fn outline(&self) -> Corners {
        self.outline_with_margin(0.0)
    }

    pub fn outline_with_margin(&self, dots: f32) -> Corners {
        let margin = Point::new(dots, dots);
        Corners::of_rectangle(Point::default() - margin, self.extent() + margin)
    }

    /// The top left corner of a cell.
    #[inline]
    pub fn cell_origin(&self, row: u8, column: u8) -> Point {
        Point::new(
            f32::from(column) * self.cell_pitch.x,
            f32::from(row) * self.cell_pitch.y,
        )
    }

    #[inline]
    pub fn centre(&self, dot: Dot) -> Point {
        let within_cell = Point::new(f32::from(dot.x) + 0.5, f32::from(dot.y) + 0.5);
        self.cell_origin(dot.row, dot.column) + within_cell
    }

    /// `None` between the cells and outside the area.
    #[inline]
    pub fn dot_at(&self, point: Point) -> Option<Dot> {
        if !(point.x >= 0.0 && point.y >= 0.0) {
            return None;
        }
        let column = (point.x / self.cell_pitch.x) as u8;
        let row = (point.y / self.cell_pitch.y) as u8;
        let within_cell = point - self.cell_origin(row, column);
        let x = within_cell.x as u8;
        let y = within_cell.y as u8;
        if row >= self.size.rows
            || column >= self.size.columns
            || x >= Dot::ACROSS
            || y >= Dot::DOWN
        {
            return None;
        }
        Some(Dot { row, column, x, y })
    }
}

/// A display as a camera sees it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    pub layout: Layout,
    /// From the layout to the picture.
    pub homography: Homography,
}

impl View {
    /// `None` unless the corners go clockwise round an area.
    pub fn new(layout: Layout, corners: Corners) -> Option<Self> {
        if !corners.are_clockwise() {
            return None;
        }
        let homography = Homography::between(&layout.outline(), &corners)?;
        Some(Self { layout, homography })
    }

    #[inline]
    pub fn to_picture(&self, point: Point) -> Point {
        self.homography.apply(point)
    }

    #[inline]
    pub fn centre(&self, dot: Dot) -> Point {
        self.to_picture(self.layout.centre(dot))
    }

    pub fn corners(&self) -> Corners {
        self.corners_with_margin(0.0)
    }

    pub fn corners_with_margin(&self, dots: f32) -> Corners {
        let outline = self.layout.outline_with_margin(dots);
        Corners(outline.0.map(|corner| self.to_picture(corner)))
    }

    /// The pixels across and down a dot at this place of the layout.
    pub fn dot_size_at(&self, point: Point) -> Point {
        let here = self.to_picture(point);
        let across = self.to_picture(point + Point::new(1.0, 0.0)) - here;
        let down = self.to_picture(point + Point::new(0.0, 1.0)) - here;
        Point::new(across.length(), down.length())
    }

    /// The shorter side of the smallest dot.
    pub fn pixels_per_dot(&self) -> f32 {
        let sizes = self
            .layout
            .outline()
            .0
            .map(|corner| self.dot_size_at(corner));
        sizes
            .iter()
            .fold(f32::INFINITY, |min, size| min.min(size.x).min(size.y))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_dot_is_at_its_centre_and_none_is_in_a_gap() {
        let layout = Layout::usual("16x2".parse().unwrap());
        assert_eq!(layout.extent(), Point::new(95.0, 17.0));
        for dot in Dot::all(layout.size) {
            assert_eq!(layout.dot_at(layout.centre(dot)), Some(dot));
        }
        for (x, y) in [
            (5.5, 1.0),
            (1.0, 8.5),
            (-0.1, 1.0),
            (96.5, 1.0),
            (1.0, 18.5),
        ] {
            assert_eq!(layout.dot_at(Point::new(x, y)), None, "{x}, {y}");
        }
    }
}
