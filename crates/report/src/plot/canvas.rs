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
pub(super) const CHARACTER: f64 = 6.0;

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

pub(super) struct Canvas<'a>(DrawingArea<SVGBackend<'a>, Shift>);

/// `description` is what a screen reader says in place of the figure.
pub(super) fn draw(size: (u32, u32), description: &str, paint: impl FnOnce(&Canvas)) -> Markup {
    let mut svg = String::new();
    paint(&Canvas(
        SVGBackend::with_string(&mut svg, size).into_drawing_area(),
    ));
    // Defaults that plotters spells out would double the size of a report.
    let defaults = [
        " opacity=\"1\"",
        " stroke=\"none\"",
        " stroke-width=\"1\"",
        " font-family=\"sans-serif\"",
        " xmlns=\"http://www.w3.org/2000/svg\"",
        "\n",
    ];
    let svg = defaults
        .iter()
        .fold(svg, |svg, default| svg.replace(default, ""));
    html! { span.plot role="img" aria-label=(description) { (PreEscaped(svg)) } }
}

/// Stored records can hold any number; this keeps plotters' arithmetic in range.
fn pixel((x, y): Point) -> (i32, i32) {
    (
        x.round().clamp(-1e4, 1e4) as i32,
        y.round().clamp(-1e4, 1e4) as i32,
    )
}

// Drawing into a string cannot fail, so the results are not looked at.
impl Canvas<'_> {
    pub(super) fn path(&self, points: &[Point], colour: RGBColor, width: u32) {
        let _ = self.0.draw(&PathElement::new(
            points.iter().copied().map(pixel).collect::<Vec<_>>(),
            colour.stroke_width(width),
        ));
    }

    pub(super) fn line(&self, from: Point, to: Point, colour: RGBColor) {
        self.path(&[from, to], colour, 1);
    }

    pub(super) fn dashes(&self, from: Point, to: Point, colour: RGBColor) {
        let count = ((to.0 - from.0).hypot(to.1 - from.1) / 12.0)
            .ceil()
            .clamp(1.0, 200.0);
        let at = |step: f64| {
            (
                from.0 + (to.0 - from.0) * step / count,
                from.1 + (to.1 - from.1) * step / count,
            )
        };
        (0..count as u32)
            .for_each(|dash| self.line(at(dash.into()), at(f64::from(dash) + 0.6), colour));
    }

    pub(super) fn fill(&self, corner: Point, opposite: Point, colour: RGBColor) {
        let _ = self.0.draw(&Rectangle::new(
            [pixel(corner), pixel(opposite)],
            colour.filled(),
        ));
    }

    pub(super) fn outline(&self, corner: Point, opposite: Point, colour: RGBColor) {
        let _ = self.0.draw(&Rectangle::new(
            [pixel(corner), pixel(opposite)],
            colour.stroke_width(1),
        ));
    }

    pub(super) fn polygon(&self, points: &[Point], colour: RGBColor) {
        let _ = self.0.draw(&Polygon::new(
            points.iter().copied().map(pixel).collect::<Vec<_>>(),
            colour.filled(),
        ));
    }

    pub(super) fn dot(&self, centre: Point, radius: i32, colour: RGBColor) {
        let _ = self
            .0
            .draw(&Circle::new(pixel(centre), radius, colour.filled()));
    }

    pub(super) fn cross(&self, (x, y): Point, colour: RGBColor) {
        for side in [-4.0, 4.0] {
            self.path(&[(x - 4.0, y - side), (x + 4.0, y + side)], colour, 2);
        }
    }

    /// Diagonal lines over the side of a limit that fails.
    pub(super) fn hatch(&self, (left, top): Point, (right, bottom): Point) {
        let (height, mut x) = (bottom - top, left - (bottom - top));
        while x < right.min(2e3) && right > left {
            let (from, to) = (x.max(left), (x + height).min(right));
            self.line((from, bottom - (from - x)), (to, bottom - (to - x)), RULE);
            x += 9.0;
        }
    }

    /// plotters escapes the text.
    pub(super) fn text(&self, text: &str, at: Point, align: Align, colour: RGBColor) {
        let across = match align {
            Align::Left => HPos::Left,
            Align::Centre => HPos::Center,
            Align::Right => HPos::Right,
        };
        // plotters divides the size by 1.24, so this is 11 px.
        let style = ("sans-serif", 13.64)
            .into_font()
            .color(&colour)
            .pos(Pos::new(across, VPos::Center));
        let _ = self.0.draw(&Text::new(text.to_owned(), pixel(at), style));
    }
}
