//! Every sampling plan, compared with the published tables in `SAMPLING.md` of `LCDHIL_CORPUS`.

use lcdhil_quality::sampling::Plan;

use crate::desk::Desk;

/// The first column of both kinds of table names the row: lot sizes, or a code letter.
const NAME_COLUMN: usize = 0;
/// In the table of code letters.
const FIRST_LEVEL_COLUMN: usize = 1;
/// In a table of plans.
const SAMPLE_SIZE_COLUMN: usize = 1;
const FIRST_AQL_COLUMN: usize = 2;

struct Table {
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Table {
    /// The Markdown table under this heading.
    fn under(heading: &str, text: &str) -> Self {
        let mut sections = text.split("\n## ");
        let section = sections.find(|it| it.starts_with(heading)).unwrap();
        let mut lines = section.lines().filter(|line| line.starts_with('|'));
        let header = cells(lines.next().unwrap());
        // The line after the header holds only dashes.
        let rows = lines.skip(1).map(cells).collect();
        Self { header, rows }
    }

    /// The row with the plan for this code letter and AQL, after following any arrow.
    fn plan_row(&self, letter: &str, aql_column: usize) -> &[String] {
        let mut index = self
            .rows
            .iter()
            .position(|row| row[NAME_COLUMN] == letter)
            .unwrap();
        let step = if self.rows[index][aql_column] == "↑" {
            -1
        } else {
            1
        };
        while !self.rows[index][aql_column].contains('/') {
            index = index.strict_add_signed(step);
        }
        &self.rows[index]
    }
}

fn cells(line: &str) -> Vec<String> {
    let inside = &line[1..line.len() - 1];
    inside.split('|').map(|cell| cell.trim().into()).collect()
}

struct Lot {
    size: u32,
    level: String,
    code_letter: String,
}

/// The smallest and the largest lot of each range of sizes, at each inspection level.
fn lots(code_letters: &Table) -> Vec<Lot> {
    let mut lots = Vec::new();
    for row in &code_letters.rows {
        for word in row[NAME_COLUMN].split(['-', ' ']) {
            // The last range has words in place of an upper end.
            let Ok(size) = word.parse() else {
                continue;
            };
            for (level, letter) in code_letters.header.iter().zip(row).skip(FIRST_LEVEL_COLUMN) {
                lots.push(Lot {
                    size,
                    level: level.clone(),
                    code_letter: letter.clone(),
                });
            }
        }
    }
    lots
}

fn assert_plan_is_published(plans: &Table, inspection: &str, lot: &Lot, aql_column: usize) {
    let aql = &plans.header[aql_column];
    let plan = Plan::new(
        lot.size,
        aql.parse().unwrap(),
        lot.level.parse().unwrap(),
        inspection.parse().unwrap(),
    )
    .unwrap();

    let case = format!("{} {} {aql} {inspection}", lot.size, lot.level);
    let row = plans.plan_row(&lot.code_letter, aql_column);
    let sample_size: u32 = row[SAMPLE_SIZE_COLUMN].parse().unwrap();
    let (accept, reject) = row[aql_column].split_once('/').unwrap();
    assert_eq!(plan.sample_size, sample_size.min(lot.size), "{case}");
    assert_eq!(plan.accept.to_string(), accept, "{case}");
    assert_eq!(plan.reject.to_string(), reject, "{case}");
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs LCDHIL_CORPUS")]
fn every_sampling_plan_is_the_published_one() {
    let text = Desk::new().read("corpus/SAMPLING.md");
    let lots = lots(&Table::under("Code letters", &text));
    let mut compared = 0;
    for (heading, inspection) in [
        ("Normal", "normal"),
        ("Tightened", "tightened"),
        ("Reduced, Z1.4", "reduced"),
    ] {
        let plans = Table::under(heading, &text);
        for lot in &lots {
            for aql_column in FIRST_AQL_COLUMN..plans.header.len() {
                assert_plan_is_published(&plans, inspection, lot, aql_column);
                compared += 1;
            }
        }
    }
    // Kinds of inspection, lot sizes, levels and AQLs.
    assert_eq!(compared, 3 * 29 * 7 * 16);
}
