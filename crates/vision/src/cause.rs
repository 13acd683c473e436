//! Groups wrong dots into their likely causes.
//!
//! The controller drives two lines of 40 characters. A segment line drives one column of dots in
//! both of them, and a common line drives one row of dots along one of them. On a display with
//! four rows, rows 1 and 3 are one such line, and rows 2 and 4 are the other.

use std::collections::{BTreeMap, BTreeSet};

use lcdhil_base::count_of;
use lcdhil_record::{Diagnosis, DiagnosisCode, Dot, DotState, WrongDot};
use lcdhil_spec::Glass;

/// The address at which the controller's second line starts.
const SECOND_LINE: u8 = 0x40;
/// Fewer wrong dots than this are single dots, wherever they are.
const MIN_GROUP: usize = 3;
/// The share of a group's tested dots that must be wrong. The rest may have been misread.
const MIN_WRONG_SHARE: f32 = 0.75;
/// More places than this are counted, and not named.
const MAX_NAMED: usize = 3;

/// Dots that can fail together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Group {
    Cell { row: u8, column: u8 },
    Segment { position: u8, x: u8 },
    Common { line: u8, y: u8 },
}

impl Group {
    fn of(glass: &Glass, dot: Dot) -> [Self; 3] {
        let Dot { row, column, x, y } = dot;
        let address = glass.row_addresses[usize::from(row)] + column;
        [
            Self::Cell { row, column },
            Self::Segment {
                position: address % SECOND_LINE,
                x,
            },
            Self::Common {
                line: address / SECOND_LINE,
                y,
            },
        ]
    }

    /// Whether these of its dots are spread widely enough to tell this group from the others.
    fn is_shown_by(self, dots: &[Dot]) -> bool {
        let differ = |part: fn(&Dot) -> u8| dots.iter().any(|dot| part(dot) != part(&dots[0]));
        dots.len() >= MIN_GROUP
            && match self {
                Self::Cell { .. } => differ(|dot| dot.x) && differ(|dot| dot.y),
                Self::Segment { .. } => true,
                Self::Common { .. } => differ(|dot| dot.column),
            }
    }

    fn code(self, expected: DotState) -> DiagnosisCode {
        match (self, expected) {
            (Self::Cell { .. }, _) => DiagnosisCode::WholeCell,
            (Self::Segment { .. }, DotState::On) => DiagnosisCode::SegmentOpen,
            (Self::Segment { .. }, _) => DiagnosisCode::SegmentStuck,
            (Self::Common { .. }, DotState::On) => DiagnosisCode::CommonOpen,
            (Self::Common { .. }, _) => DiagnosisCode::CommonStuck,
        }
    }

    fn place(self, dots: &[Dot]) -> String {
        let rows: BTreeSet<u8> = dots.iter().map(|dot| dot.row + 1).collect();
        let numbers: Vec<String> = rows.iter().map(u8::to_string).collect();
        let noun = if rows.len() == 1 { "row" } else { "rows" };
        let rows = format!("{noun} {}", numbers.join(" and "));
        let character = dots[0].column + 1;
        match self {
            Self::Cell { .. } => format!("{rows}, character {character}"),
            Self::Segment { x, .. } => {
                format!("{rows}, character {character}, dot column {}", x + 1)
            }
            Self::Common { y, .. } => format!("{rows}, dot row {}", y + 1),
        }
    }
}

/// One diagnosis for each kind of cause. `was_tested` says whether a dot was clearly seen, right
/// or wrong, while it should have had the given state.
pub fn diagnose(
    glass: &Glass,
    wrong: &[WrongDot],
    was_tested: impl Fn(Dot, DotState) -> bool,
) -> Vec<Diagnosis> {
    let mut places: BTreeMap<DiagnosisCode, Vec<String>> = BTreeMap::new();
    for (expected, single) in [
        (DotState::On, DiagnosisCode::DeadDot),
        (DotState::Off, DiagnosisCode::StuckDot),
    ] {
        let of_state = wrong.iter().filter(|each| each.expected == expected);
        let mut unexplained: BTreeSet<Dot> = of_state.map(|each| each.dot).collect();
        let tested = Dot::all(glass.size).filter(|&dot| was_tested(dot, expected));
        let mut groups = failed_groups(glass, &unexplained, tested);
        while let Some((group, dots)) = take_largest(&mut groups, &mut unexplained) {
            let list = places.entry(group.code(expected)).or_default();
            let place = group.place(&dots);
            if !list.contains(&place) {
                list.push(place);
            }
        }
        for dot in unexplained {
            places.entry(single).or_default().push(dot.to_string());
        }
    }
    places
        .into_iter()
        .map(|(code, places)| describe(code, &places))
        .collect()
}

/// The groups in which nearly every tested dot is wrong, with those dots.
fn failed_groups(
    glass: &Glass,
    wrong: &BTreeSet<Dot>,
    tested: impl Iterator<Item = Dot>,
) -> BTreeMap<Group, Vec<Dot>> {
    let mut groups: BTreeMap<Group, Vec<Dot>> = BTreeMap::new();
    if wrong.len() < MIN_GROUP {
        return groups;
    }
    for dot in tested {
        for group in Group::of(glass, dot) {
            groups.entry(group).or_default().push(dot);
        }
    }
    groups.retain(|_, dots| {
        let tested_count = dots.len();
        dots.retain(|dot| wrong.contains(dot));
        dots.len() as f32 >= MIN_WRONG_SHARE * tested_count as f32
    });
    groups
}

/// Removes the group that explains the most dots, and those dots.
fn take_largest(
    groups: &mut BTreeMap<Group, Vec<Dot>>,
    unexplained: &mut BTreeSet<Dot>,
) -> Option<(Group, Vec<Dot>)> {
    groups.retain(|group, dots| {
        dots.retain(|dot| unexplained.contains(dot));
        group.is_shown_by(dots)
    });
    // In reverse, so that the first of equals is taken.
    let (&largest, _) = groups.iter().rev().max_by_key(|(_, dots)| dots.len())?;
    let dots = groups.remove(&largest)?;
    for dot in &dots {
        unexplained.remove(dot);
    }
    Some((largest, dots))
}

/// A sentence with the title of a cause, and its first places.
pub(crate) fn listed(code: DiagnosisCode, places: &[String]) -> String {
    let (named, others) = places.split_at(places.len().min(MAX_NAMED));
    let mut text = format!("{}: {}", code.title(), named.join("; "));
    if !others.is_empty() {
        text += &format!("; and {}", count_of(others.len(), "more place"));
    }
    text + "."
}

fn describe(code: DiagnosisCode, places: &[String]) -> Diagnosis {
    let mut text = listed(code, places);
    if matches!(code, DiagnosisCode::SegmentOpen | DiagnosisCode::CommonOpen) {
        text += " Check the frame and the rubber connector that press the glass to the board.";
    }
    Diagnosis::new(code, text)
}

#[cfg(test)]
mod tests {
    use lcdhil_spec::Rom;

    use super::*;

    /// For a 20x4 whose dots were all seen on, and of which `is_dead` stayed off.
    fn causes(is_dead: impl Fn(&Dot) -> bool) -> Vec<String> {
        let glass = Glass::with_size("20x4".parse().unwrap(), Rom::Japanese);
        let expected = DotState::On;
        let dead = Dot::all(glass.size).filter(is_dead);
        let wrong: Vec<WrongDot> = dead.map(|dot| WrongDot { dot, expected }).collect();
        let found = diagnose(&glass, &wrong, |_, _| true);
        let first_sentence = |text: &str| text.split('.').next().unwrap().to_string();
        found
            .iter()
            .map(|cause| first_sentence(&cause.text))
            .collect()
    }

    #[test]
    fn a_segment_line_runs_through_two_neighbouring_rows() {
        assert_eq!(
            causes(|dot| dot.row >= 2 && dot.column == 9 && dot.x == 1),
            ["A segment line is open: rows 3 and 4, character 10, dot column 2"]
        );
    }

    #[test]
    fn a_common_line_runs_through_every_second_row() {
        assert_eq!(
            causes(|dot| dot.row % 2 == 1 && dot.y == 7),
            ["A common line is open: rows 2 and 4, dot row 8"]
        );
    }

    #[test]
    fn a_cell_and_a_dot_are_two_causes() {
        let single = Dot {
            row: 3,
            column: 0,
            x: 4,
            y: 0,
        };
        assert_eq!(
            causes(|dot| (dot.row, dot.column) == (0, 2) || *dot == single),
            [
                "A dot stays off: row 4, character 1, dot 5 across and 1 down",
                "A whole character cell is wrong: row 1, character 3"
            ]
        );
    }

    #[test]
    fn a_line_with_working_dots_is_not_open() {
        let found = causes(|dot| (dot.row, dot.column, dot.x) == (0, 0, 0) && dot.y < 5);
        assert_eq!(found.len(), 1);
        assert!(found[0].starts_with("A dot stays off"), "{found:?}");
        assert!(found[0].ends_with("and 2 more places"), "{found:?}");
    }
}
