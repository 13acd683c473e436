//! Shows in the terminal where the wrong dots of a picture are.

use std::collections::{BTreeMap, BTreeSet};

use lcdhil_base::count_of;
use lcdhil_base::text::one_line;
use lcdhil_vision::{Cell, Dot, DotState};
use lcdhil_workflow::photo::PhotoOutcome;

/// This many fit side by side in 80 columns.
const MAX_DRAWN_CELLS: usize = 6;
const CELL_WIDTH: usize = 13;

const DEAD: char = 'o';
const STUCK: char = 'X';
const UNDECIDED: char = '?';

/// All that comes before the verdict.
pub(super) fn text(outcome: &PhotoOutcome) -> String {
    let record = &outcome.record;
    let Some(dots) = record.dots.as_ref().filter(|dots| dots.compared > 0) else {
        return String::new();
    };
    let mut marks: BTreeMap<Dot, char> = outcome
        .undecided
        .iter()
        .map(|&dot| (dot, UNDECIDED))
        .collect();
    for wrong in &dots.wrong {
        marks.insert(
            wrong.dot,
            if wrong.expected == DotState::On {
                DEAD
            } else {
                STUCK
            },
        );
    }
    let wrong: BTreeSet<Cell> = dots.wrong.iter().map(|wrong| Cell::of(wrong.dot)).collect();
    let undecided: BTreeSet<Cell> = outcome.undecided.iter().map(|&dot| Cell::of(dot)).collect();

    let mut text = format!(
        "{}: {} compared, {} wrong, {} undecided\n\n",
        one_line(&record.module),
        count_of(dots.compared, "dot"),
        dots.wrong.len(),
        dots.undecided
    );
    text += &marked_rows(outcome, &wrong, &undecided);
    let cells: Vec<Cell> = wrong
        .iter()
        .chain(undecided.difference(&wrong))
        .copied()
        .collect();
    if !cells.is_empty() {
        text += "\n";
        text += &drawn_cells(outcome, &cells, &marks);
    }
    text + "\n"
}

/// The expected text in a box, with a line of marks below each row that needs one.
fn marked_rows(
    outcome: &PhotoOutcome,
    wrong: &BTreeSet<Cell>,
    undecided: &BTreeSet<Cell>,
) -> String {
    let columns = outcome.text.size().columns;
    let border = "─".repeat(columns.into());
    let mut text = format!("┌{border}┐\n");
    for (row, expected) in (0..).zip(outcome.text.rows()) {
        text += &format!("│{}│\n", one_line(&expected));
        let mut marks = String::new();
        for column in 0..columns {
            let cell = Cell { row, column };
            if wrong.contains(&cell) {
                marks.push('^');
            } else if undecided.contains(&cell) {
                marks.push(UNDECIDED);
            } else {
                marks.push(' ');
            }
        }
        if !marks.trim().is_empty() {
            text += &format!("│{marks}│\n");
        }
    }
    text + &format!("└{border}┘\n")
}

fn drawn_cells(outcome: &PhotoOutcome, cells: &[Cell], marks: &BTreeMap<Dot, char>) -> String {
    let (drawn, others) = cells.split_at(cells.len().min(MAX_DRAWN_CELLS));
    let side_by_side = |part_of: &dyn Fn(Cell) -> String| {
        let parts: Vec<String> = drawn
            .iter()
            .map(|&cell| format!("{:CELL_WIDTH$}", part_of(cell)))
            .collect();
        format!("{}\n", parts.concat().trim_end())
    };
    let symbol = |dot: Dot| match marks.get(&dot) {
        Some(mark) => format!("{mark} "),
        None if outcome.text.is_on(dot) => "# ".into(),
        None => ". ".into(),
    };
    let mut text = side_by_side(&|cell| format!("Row {}", cell.row + 1));
    text += &side_by_side(&|cell| format!("Character {}", cell.column + 1));
    for y in 0..Dot::DOWN {
        text += &side_by_side(&|cell| cell.dots().filter(|dot| dot.y == y).map(symbol).collect());
    }
    text += &format!("{DEAD} should be on, {STUCK} should be off, {UNDECIDED} undecided");
    if !others.is_empty() {
        text += &format!(". Not drawn: {}", count_of(others.len(), "more cell"));
    }
    text + "\n"
}
