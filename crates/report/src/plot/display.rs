//! The display, as a dot matrix.

use lcdhil_protocol::Controller;
use lcdhil_record::Display;
use lcdhil_spec::Rom;
use maud::Markup;
use plotters::style::RGBColor;

use super::canvas::{self, Align, Canvas, INK, MUTED, Point};

const BACKGROUND: RGBColor = RGBColor(0xD5, 0xE3, 0xB4);
const UNLIT: RGBColor = RGBColor(0xC6, 0xD6, 0xA2);

// No module is larger, but a stored record can hold any size.
const MAX_COLUMNS: usize = 40;
const MAX_ROWS: usize = 4;

// In dots. A cell is a character and the gap after it.
const GLYPH_WIDTH: usize = 5;
const GLYPH_HEIGHT: usize = 8;
const CELL_WIDTH: usize = GLYPH_WIDTH + 1;
const CELL_HEIGHT: usize = GLYPH_HEIGHT + 1;
/// The cursor lights every dot of the bottom row.
const CURSOR_DOTS: u8 = 0b1_1111;

// In pixels.
const DOT_PITCH: f64 = 5.0;
const BORDER: f64 = 14.0;
const BEZEL: f64 = 4.0;

/// One character's place on the display.
struct Cell {
    /// The first dot, counted from the top left of the display.
    left: usize,
    top: usize,
    code: u8,
    /// `None` for a ROM character that has no drawing.
    glyph: Option<[u8; GLYPH_HEIGHT]>,
    has_cursor: bool,
}

/// A ROM character that has no drawing is shown as its code.
pub fn dot_matrix(display: &Display, rom: Rom) -> Markup {
    let longest_row = display.codes.iter().map(Vec::len).max().unwrap_or(0);
    let dots_across = longest_row.min(MAX_COLUMNS) * CELL_WIDTH;
    let dots_down = display.codes.len().min(MAX_ROWS) * CELL_HEIGHT;
    // The last cell needs no gap after it.
    let width = (dots_across as f64 - 1.0) * DOT_PITCH + 2.0 * BORDER;
    let height = (dots_down as f64 - 1.0) * DOT_PITCH + 2.0 * BORDER;

    let cells = cells_of(display, rom);
    let description = format!("The display shows: {}", display.rows.join(" / "));
    canvas::draw(width, height, &description, |canvas| {
        canvas.fill((0.0, 0.0), (width, height), INK);
        canvas.fill((BEZEL, BEZEL), (width - BEZEL, height - BEZEL), BACKGROUND);
        for cell in &cells {
            cell.draw_dots(canvas);
        }
        // A grid of thin lines separates the dots.
        for x in (0..dots_across).map(pixel_of) {
            canvas.fill((x, BORDER), (x + 1.0, height - BORDER), BACKGROUND);
        }
        for y in (0..dots_down).map(pixel_of) {
            canvas.fill((BORDER, y), (width - BORDER, y + 1.0), BACKGROUND);
        }
        for cell in &cells {
            if cell.glyph.is_none() {
                cell.draw_code(canvas);
            }
        }
    })
}

fn cells_of(display: &Display, rom: Rom) -> Vec<Cell> {
    let mut cells = Vec::new();
    for (row, codes) in display.codes.iter().take(MAX_ROWS).enumerate() {
        for (column, &code) in codes.iter().take(MAX_COLUMNS).enumerate() {
            cells.push(Cell {
                left: column * CELL_WIDTH,
                top: row * CELL_HEIGHT,
                code,
                glyph: Controller::glyph(&display.cgram, rom, code),
                has_cursor: display.cursor == Some((row, column)),
            });
        }
    }
    cells
}

/// Where a column or a row of dots starts.
fn pixel_of(dot: usize) -> f64 {
    BORDER + dot as f64 * DOT_PITCH
}

impl Cell {
    /// The top left corner of one of this cell's dots.
    fn corner(&self, x: usize, y: usize) -> Point {
        (pixel_of(self.left + x), pixel_of(self.top + y))
    }

    fn draw_dots(&self, canvas: &Canvas) {
        canvas.fill(
            self.corner(0, 0),
            self.corner(GLYPH_WIDTH, GLYPH_HEIGHT),
            UNLIT,
        );
        let mut rows = self.glyph.unwrap_or_default();
        if self.has_cursor {
            rows[GLYPH_HEIGHT - 1] |= CURSOR_DOTS;
        }
        for (y, dots) in rows.into_iter().enumerate() {
            self.draw_row(canvas, y, dots);
        }
    }

    /// Lit dots that touch are drawn as one rectangle, which keeps the page small.
    fn draw_row(&self, canvas: &Canvas, y: usize, dots: u8) {
        let mut x = 0;
        while x < GLYPH_WIDTH {
            let start = x;
            while x < GLYPH_WIDTH && is_lit(dots, x) {
                x += 1;
            }
            if x > start {
                canvas.fill(self.corner(start, y), self.corner(x, y + 1), INK);
            }
            x += 1;
        }
    }

    fn draw_code(&self, canvas: &Canvas) {
        let (left, middle) = self.corner(0, GLYPH_HEIGHT / 2);
        let centre = left + GLYPH_WIDTH as f64 / 2.0 * DOT_PITCH;
        canvas.text(
            &format!("{:02X}", self.code),
            (centre, middle),
            Align::Centre,
            MUTED,
        );
    }
}

/// The highest of a row's five bits is its left dot.
fn is_lit(dots: u8, x: usize) -> bool {
    dots & (1 << (GLYPH_WIDTH - 1 - x)) != 0
}
