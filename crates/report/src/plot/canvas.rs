//! The few shapes that the figures are made of, in pixels from the top left.

use lcdhil_spec::Verdict;
use maud::{Markup, PreEscaped, html};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

pub(super) const INK: RGBColor = RGBColor(0x1B, 0x22, 0x2C);
pub(super) const MUTED: RGBColor = RGBColor(0x58, 0x62, 0x6F);
pub(super) const RULE: RGBColor = RGBColor(0xC9, 0xCF, 0xD6);
pub(super) const WASH: RGBColor = RGBColor(0xE9, 0xEC, 0xF0);
pub(super) const BLUE: RGBColor = RGBColor(0x3B, 0x6E, 0xA5);
pub(super) const RED: RGBColor = RGBColor(0xA8, 0x1C, 0x1C);
pub(super) const AMBER: RGBColor = RGBColor(0x8A, 0x5A, 0x00);
pub(super) const PAPER: RGBColor = RGBColor(0xFF, 0xFF, 0xFF);

/// The mean width of a character of a label.
const CHARACTER_WIDTH: f64 = 6.0;
/// plotters divides the size by 1.24, so this is 11 px.
const FONT_SIZE: f64 = 13.64;

/// From the start of one dash to the start of the next.
const DASH_PITCH: f64 = 12.0;
/// The share of that which is drawn.
const DASH_SHARE: f64 = 0.6;
const HATCH_PITCH: f64 = 9.0;
const CROSS_RADIUS: f64 = 4.0;

// Stored records can hold any number. These keep plotters' arithmetic and our loops in range.
const MAX_COORDINATE: f64 = 1e4;
const MAX_DASHES: f64 = 200.0;
const MAX_HATCH_X: f64 = 2e3;

/// Defaults that plotters writes out. They would double the size of a report.
const NEEDLESS_TEXT: [&str; 6] = [
    " opacity=\"1\"",
    " stroke=\"none\"",
    " stroke-width=\"1\"",
    " font-family=\"sans-serif\"",
    " xmlns=\"http://www.w3.org/2000/svg\"",
    "\n",
];

/// `(x, y)`, as plotters writes a point.
pub(super) type Point = (f64, f64);

#[derive(Clone, Copy)]
pub(super) enum Align {
    Left,
    Centre,
    Right,
}

pub(super) fn colour_of(verdict: Verdict) -> RGBColor {
    match verdict {
        Verdict::Fail | Verdict::Error => RED,
        Verdict::Inconclusive => AMBER,
        Verdict::Pass | Verdict::NotMeasured => BLUE,
    }
}

/// An estimate, as the browser chooses the font.
pub(super) fn text_width(text: &str) -> f64 {
    text.chars().count() as f64 * CHARACTER_WIDTH
}

pub(super) struct Canvas<'a> {
    area: DrawingArea<SVGBackend<'a>, Shift>,
}

/// `description` is what a screen reader says in place of the figure.
pub(super) fn draw(
    width: f64,
    height: f64,
    description: &str,
    paint: impl FnOnce(&Canvas),
) -> Markup {
    let mut svg = String::new();
    let backend = SVGBackend::with_string(&mut svg, (width as u32, height as u32));
    paint(&Canvas {
        area: backend.into_drawing_area(),
    });
    for needless in NEEDLESS_TEXT {
        svg = svg.replace(needless, "");
    }
    html! {
        span.plot role="img" aria-label=(description) { (PreEscaped(svg)) }
    }
}

fn pixel((x, y): Point) -> (i32, i32) {
    (coordinate(x), coordinate(y))
}

fn coordinate(value: f64) -> i32 {
    value.round().clamp(-MAX_COORDINATE, MAX_COORDINATE) as i32
}

fn pixels(points: &[Point]) -> Vec<(i32, i32)> {
    points.iter().copied().map(pixel).collect()
}

// Drawing into a string cannot fail, so the results are ignored.
impl Canvas<'_> {
    pub(super) fn path(&self, points: &[Point], colour: RGBColor, width: u32) {
        let path = PathElement::new(pixels(points), colour.stroke_width(width));
        let _ = self.area.draw(&path);
    }

    pub(super) fn line(&self, from: Point, to: Point, colour: RGBColor) {
        self.path(&[from, to], colour, 1);
    }

    pub(super) fn thick_line(&self, from: Point, to: Point, colour: RGBColor) {
        self.path(&[from, to], colour, 2);
    }

    /// A horizontal dashed line.
    pub(super) fn dashes(&self, left: f64, right: f64, y: f64, colour: RGBColor) {
        let length = right - left;
        let count = (length / DASH_PITCH).ceil().clamp(1.0, MAX_DASHES);
        for dash in 0..count as u32 {
            let start = left + length * f64::from(dash) / count;
            let end = left + length * (f64::from(dash) + DASH_SHARE) / count;
            self.line((start, y), (end, y), colour);
        }
    }

    pub(super) fn fill(&self, corner: Point, opposite: Point, colour: RGBColor) {
        self.rectangle(corner, opposite, colour.filled());
    }

    pub(super) fn outline(&self, corner: Point, opposite: Point, colour: RGBColor) {
        self.rectangle(corner, opposite, colour.stroke_width(1));
    }

    fn rectangle(&self, corner: Point, opposite: Point, style: ShapeStyle) {
        let rectangle = Rectangle::new([pixel(corner), pixel(opposite)], style);
        let _ = self.area.draw(&rectangle);
    }

    pub(super) fn polygon(&self, points: &[Point], colour: RGBColor) {
        let polygon = Polygon::new(pixels(points), colour.filled());
        let _ = self.area.draw(&polygon);
    }

    pub(super) fn dot(&self, centre: Point, radius: i32, colour: RGBColor) {
        let circle = Circle::new(pixel(centre), radius, colour.filled());
        let _ = self.area.draw(&circle);
    }

    pub(super) fn cross(&self, (x, y): Point, colour: RGBColor) {
        for rise in [-CROSS_RADIUS, CROSS_RADIUS] {
            self.thick_line(
                (x - CROSS_RADIUS, y - rise),
                (x + CROSS_RADIUS, y + rise),
                colour,
            );
        }
    }

    /// Diagonal lines over the side of a limit that fails.
    pub(super) fn hatch(&self, (left, top): Point, (right, bottom): Point) {
        if right <= left {
            return;
        }
        let height = bottom - top;
        // Each line rises at 45° from `foot` on the bottom edge, and is cut off at the sides.
        let mut foot = left - height;
        while foot < right.min(MAX_HATCH_X) {
            let start = foot.max(left);
            let end = (foot + height).min(right);
            self.line(
                (start, bottom - (start - foot)),
                (end, bottom - (end - foot)),
                RULE,
            );
            foot += HATCH_PITCH;
        }
    }

    /// plotters escapes the text.
    pub(super) fn text(&self, text: &str, at: Point, align: Align, colour: RGBColor) {
        let horizontal = match align {
            Align::Left => HPos::Left,
            Align::Centre => HPos::Center,
            Align::Right => HPos::Right,
        };
        let style = ("sans-serif", FONT_SIZE)
            .into_font()
            .color(&colour)
            .pos(Pos::new(horizontal, VPos::Center));
        let _ = self
            .area
            .draw(&Text::new(text.to_owned(), pixel(at), style));
    }
}
