//! The glass as a dot matrix.

use lcdhil_protocol::Controller;
use lcdhil_record::Display;
use lcdhil_spec::Rom;
use maud::Markup;
use plotters::style::RGBColor;

use super::canvas::{self, Align, INK, MUTED};

const BACKGROUND: RGBColor = RGBColor(0xD5, 0xE3, 0xB4);
const UNLIT: RGBColor = RGBColor(0xC6, 0xD6, 0xA2);
const PITCH: f64 = 5.0;
const BORDER: f64 = 14.0;

/// A ROM character that has no drawing is shown as its code.
pub fn glass(display: &Display, rom: Rom) -> Markup {
    let columns = display
        .codes
        .iter()
        .map(Vec::len)
        .max()
        .unwrap_or(0)
        .min(40);
    let rows = &display.codes[..display.codes.len().min(4)];
    let (width, height) = (
        (columns * 6) as f64 * PITCH - PITCH,
        (rows.len() * 9) as f64 * PITCH - PITCH,
    );
    let size = (
        (width + 2.0 * BORDER) as u32,
        (height + 2.0 * BORDER) as u32,
    );
    let at = |x: usize, y: usize| (BORDER + x as f64 * PITCH, BORDER + y as f64 * PITCH);
    let cells = || {
        rows.iter().enumerate().flat_map(|(row, codes)| {
            codes
                .iter()
                .take(columns)
                .enumerate()
                .map(move |(column, &code)| (row, column, code))
        })
    };
    canvas::draw(
        size,
        &format!("The glass shows: {}", display.rows.join(" / ")),
        |canvas| {
            canvas.fill((0.0, 0.0), (size.0.into(), size.1.into()), INK);
            canvas.fill(
                (4.0, 4.0),
                (f64::from(size.0) - 4.0, f64::from(size.1) - 4.0),
                BACKGROUND,
            );
            for (row, column, code) in cells() {
                canvas.fill(
                    at(column * 6, row * 9),
                    at(column * 6 + 5, row * 9 + 8),
                    UNLIT,
                );
                let mut glyph = Controller::glyph(&display.cgram, rom, code).unwrap_or_default();
                glyph[7] |= if display.cursor == Some((row, column)) {
                    0x1F
                } else {
                    0
                };
                // Runs of dots are one rectangle each; the grid drawn afterwards parts them.
                for (y, dots) in glyph.into_iter().enumerate() {
                    let is_lit = |x: usize| x < 5 && dots >> (4 - x) & 1 == 1;
                    for start in (0..5).filter(|&x| is_lit(x) && (x == 0 || !is_lit(x - 1))) {
                        let end = (start..=5).find(|&x| !is_lit(x)).unwrap_or(5);
                        canvas.fill(
                            at(column * 6 + start, row * 9 + y),
                            at(column * 6 + end, row * 9 + y + 1),
                            INK,
                        );
                    }
                }
            }
            (0..columns * 6).for_each(|x| {
                canvas.fill(at(x, 0), (at(x, 0).0 + 1.0, BORDER + height), BACKGROUND)
            });
            (0..rows.len() * 9).for_each(|y| {
                canvas.fill(at(0, y), (BORDER + width, at(0, y).1 + 1.0), BACKGROUND)
            });
            for (row, column, code) in
                cells().filter(|cell| Controller::glyph(&display.cgram, rom, cell.2).is_none())
            {
                let (x, y) = at(column * 6, row * 9 + 4);
                canvas.text(
                    &format!("{code:02X}"),
                    (x + 2.5 * PITCH, y),
                    Align::Centre,
                    MUTED,
                );
            }
        },
    )
}
