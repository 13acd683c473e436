//! Hints about text that is in DDRAM, but not where the display shows it.

use lcdhil_base::count_of;
use lcdhil_protocol::Controller;
use lcdhil_record::{Hint, HintCode};
use lcdhil_spec::{Glass, Size};

use super::Scene;
use crate::decoder::text_of;
use crate::review::{CellSet, TextLog};

const LINE_2_START: u8 = 0x40;
/// The bit of a function set that selects 2 lines.
const TWO_LINES: u8 = 0x08;
const SIZE_16X1: Size = Size {
    columns: 16,
    rows: 1,
};
const HALF_OF_16X1: u8 = 8;
/// Where rows 3 and 4 start on the displays that drivers are written for.
const OTHER_LAYOUTS: [(&str, [u8; 2]); 3] = [
    ("a 20x4 display", [0x14, 0x54]),
    ("a 16x4 display", [0x10, 0x50]),
    ("a controller with 4 lines", [0x20, 0x60]),
];

/// Each cause also puts text off the display, so only the first that fits is given.
pub(super) fn find(scene: &Scene) -> Option<Hint> {
    let rules = [split_16x1, one_line_mode, row_offset, off_screen];
    rules.iter().find_map(|rule| rule(scene))
}

/// The two halves of a 16x1 display as an 8x2, if the host treats it as one.
pub(crate) fn as_split_16x1(
    glass: &Glass,
    controller: &Controller,
    text: &TextLog,
) -> Option<Glass> {
    let may_have_two_lines = controller.two_lines || text.function_set.is_none();
    if glass.size != SIZE_16X1 || !may_have_two_lines || !writes_half(text, LINE_2_START) {
        return None;
    }
    let halves = Size {
        columns: HALF_OF_16X1,
        rows: 2,
    };
    Some(Glass::with_size(halves, glass.rom))
}

fn writes_half(text: &TextLog, start: u8) -> bool {
    (start..start + HALF_OF_16X1).any(|address| text.written.has(address))
}

fn split_16x1(scene: &Scene) -> Option<Hint> {
    if scene.glass.size != SIZE_16X1 {
        return None;
    }
    let text = if as_split_16x1(scene.glass, scene.controller, scene.text).is_some() {
        "The host writes the right half at 0x40, so this is drawn as the split kind of 16x1, which \
         is really 8x2 (--size 8x2). The other kind shows only the left half: for that, use \
         1-line mode and the addresses 0x00-0x0F."
            .into()
    } else if writes_half(scene.text, HALF_OF_16X1) || writes_half(scene.text, LINE_2_START) {
        let left_half = &scene.controller.codes(scene.glass)[0][..HALF_OF_16X1.into()];
        format!(
            "Most 16x1 modules are split, and are really 8x2. Such a module shows only \"{}\" of \
             this. For it, select 2-line mode, and write the right half at 0x40.",
            text_of(left_half, scene.glass.rom)
        )
    } else {
        return None;
    };
    Some(Hint::new(HintCode::Split16x1, text))
}

fn one_line_mode(scene: &Scene) -> Option<Hint> {
    let rows = &scene.glass.row_addresses;
    let needs_two_lines = rows.iter().any(|&address| address >= LINE_2_START);
    if scene.controller.two_lines || !needs_two_lines || scene.text.characters == 0 {
        return None;
    }
    let (cause, fix) = match scene.text.function_set {
        Some((time, byte)) => (
            format!(
                "Function set 0x{byte:02X} at {} selects 1-line mode",
                time.precise()
            ),
            format!("Send 0x{:02X} in its place.", byte | TWO_LINES),
        ),
        None => (
            "No function set is sent, and the reset leaves 1-line mode".into(),
            "Send 0x38, or 0x28 on four data lines.".into(),
        ),
    };
    let effect = match hidden_cells(scene).len() {
        0 => "row 2 stays blank".into(),
        count => format!("{} cannot be seen", count_of(count, "character")),
    };
    let text = format!(
        "{cause}, but the display has {} rows, so {effect}. {fix}",
        rows.len()
    );
    Some(Hint::new(HintCode::OneLineMode, text))
}

fn row_offset(scene: &Scene) -> Option<Hint> {
    let glass = scene.glass;
    let runs = &scene.text.longest_run;
    if glass.size.rows < 2 || scene.text.was_shifted {
        return None;
    }
    // On two rows, the mistake is to start row 2 where row 1 ends.
    let own_starts = match glass.row_addresses.as_slice() {
        [_, _, lower_rows @ ..] if !lower_rows.is_empty() => lower_rows,
        rows => &rows[1..],
    };
    if own_starts.iter().any(|&start| runs[usize::from(start)] > 0) {
        return None;
    }

    for (layout, starts) in OTHER_LAYOUTS {
        let mut used = starts.to_vec();
        used.retain(|&start| runs[usize::from(start)] > 0 && !glass.row_addresses.contains(&start));
        let leaves_row = used
            .iter()
            .any(|&start| runs[usize::from(start)] > room_in_row(glass, start));
        let are_both_indented = used.len() == 2 && is_only_indent(scene, starts[0]);
        if leaves_row || are_both_indented {
            let text = format!(
                "The host starts text at {}, as on {layout}. On this {} display the rows start at \
                 {}. Correct the driver's size or its table of row addresses.",
                addresses(&used),
                glass.size,
                addresses(&glass.row_addresses)
            );
            return Some(Hint::new(HintCode::RowOffset, text));
        }
    }
    None
}

/// The cells from `address` to the end of its row. Zero if the display does not show it.
fn room_in_row(glass: &Glass, address: u8) -> u8 {
    for &start in &glass.row_addresses {
        let end = start + glass.size.columns;
        if (start..end).contains(&address) {
            return end - address;
        }
    }
    0
}

/// Whether `address` is a little way into row 3, while the text of row 1 starts at its left end.
fn is_only_indent(scene: &Scene, address: u8) -> bool {
    let Some(&row_3) = scene.glass.row_addresses.get(2) else {
        return false;
    };
    let indent = address.saturating_sub(row_3);
    let runs = &scene.text.longest_run;
    let is_row_start_unused = (row_3..address).all(|start| runs[usize::from(start)] == 0);
    (1..scene.glass.size.columns / 2).contains(&indent) && is_row_start_unused && runs[0] > 0
}

fn addresses(list: &[u8]) -> String {
    let texts: Vec<String> = list.iter().map(|each| format!("0x{each:02X}")).collect();
    texts.join(", ")
}

fn off_screen(scene: &Scene) -> Option<Hint> {
    // A host that shifts the display writes beyond its edge on purpose.
    if scene.text.was_shifted {
        return None;
    }
    let hidden = hidden_cells(scene);
    let is_blank = |&address: &u8| scene.controller.ddram[usize::from(address)] == b' ';
    if hidden.iter().all(is_blank) {
        return None;
    }
    let text = format!(
        "The host writes {} outside the {} display, from address 0x{:02X}. Text does not wrap at \
         the end of a row. Set the address of the next row, or shorten the text. If the display \
         is larger, use --size.",
        count_of(hidden.len(), "character"),
        scene.glass.size,
        hidden[0]
    );
    Some(Hint::new(HintCode::OffScreen, text))
}

/// The addresses that were written and are not on the display.
fn hidden_cells(scene: &Scene) -> Vec<u8> {
    let mut shown = CellSet::default();
    for &row_address in &scene.glass.row_addresses {
        for column in 0..scene.glass.size.columns {
            if let Some(address) = scene.controller.address_at(row_address, column) {
                shown.add(address);
            }
        }
    }
    let written = scene.text.written.addresses();
    written.filter(|&address| !shown.has(address)).collect()
}
