use std::path::{Path, PathBuf};

use lcdhil_base::{Error, Result, parse_number, text};
use lcdhil_record::{Check, Record, RunFolder};
use lcdhil_spec::Verdict;
use serde::Serialize;
use serde_json::json;

use crate::Context;
use crate::output::{Exit, heading, table};

#[derive(clap::Args)]
pub(crate) struct Compare {
    /// A run folder, or a record.json
    old: PathBuf,
    /// The same
    new: PathBuf,
    /// Exit with 1 if a check stops passing, or loses more than this share of its margin
    #[arg(long, value_name = "PERCENT", num_args = 0..=1, require_equals = true, default_missing_value = "10", value_parser = percent)]
    fail_on_loss: Option<f64>,
}

fn percent(text: &str) -> Result<f64> {
    let share = parse_number(text.trim_end_matches('%'))?;
    if (0.0..=100.0).contains(&share) {
        Ok(share)
    } else {
        Err(Error::input("the share is out of range", "Give 0 to 100."))
    }
}

#[derive(Serialize)]
struct Change {
    id: String,
    old_verdict: Verdict,
    new_verdict: Verdict,
    old_value: String,
    new_value: String,
    /// Margin lost beyond the two runs' uncertainties, as a share of the old margin.
    margin_lost_percent: Option<f64>,
    lost: bool,
}

fn load(path: &Path) -> Result<Record> {
    if path.is_file() {
        Record::from_json(&text::read(path)?).map_err(|error| error.within(path.display()))
    } else {
        RunFolder::open(path)?.record()
    }
}

/// The distance to the nearest limit, and its uncertainty.
fn margin(check: &Check) -> Option<(f64, f64)> {
    if let Some(reading) = &check.reading {
        let value = reading.value?;
        return reading
            .min
            .map(|min| value - min)
            .into_iter()
            .chain(reading.max.map(|max| max - value))
            .reduce(f64::min)
            .map(|margin| (margin, 0.0));
    }
    let doubt = check.uncertainty_ns.unwrap_or(0.0);
    let of_sweep = || {
        Some(check.limit_ns? - check.worst_ns?).filter(|_| check.id.name().starts_with("margin."))
    };
    check
        .margin_ns
        .map(|proven| proven + doubt)
        .or_else(of_sweep)
        .map(|margin| (margin, doubt))
}

impl Compare {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let (old, new) = (load(&self.old)?, load(&self.new)?);
        if old.module != new.module {
            return Err(Error::input(
                format!(
                    "one run is of {} and the other of {}, whose limits differ",
                    old.module, new.module
                ),
                "Compare runs of one module.",
            ));
        }
        let ids = old
            .checks
            .iter()
            .chain(
                new.checks
                    .iter()
                    .filter(|check| old.check(check.id).is_none()),
            )
            .map(|check| check.id);
        let change = |id: lcdhil_spec::CheckId| {
            let absent = Check::new(id);
            let [before, after] = [&old, &new].map(|record| record.check(id).unwrap_or(&absent));
            let margins = margin(before)
                .zip(margin(after))
                .filter(|((margin, _), _)| *margin > 0.0);
            let lost_percent = margins.map(|((old, old_doubt), (new, new_doubt))| {
                (old - new - old_doubt - new_doubt).max(0.0) / old * 100.0
            });
            let is_worse = after.verdict > before.verdict.max(Verdict::Pass)
                || (before.verdict == Verdict::Pass && after.verdict != Verdict::Pass);
            let lost = is_worse
                || lost_percent.is_some_and(|lost| lost > self.fail_on_loss.unwrap_or(10.0));
            let (old_value, new_value) = (before.value_text(), after.value_text());
            (lost || before.verdict != after.verdict || old_value != new_value).then(|| Change {
                id: id.to_string(),
                old_verdict: before.verdict,
                new_verdict: after.verdict,
                old_value,
                new_value,
                margin_lost_percent: lost_percent,
                lost,
            })
        };
        let changes: Vec<Change> = ids.filter_map(change).collect();
        let lost = changes.iter().any(|change| change.lost) || new.verdict > old.verdict;
        let simulated = old.simulated || new.simulated;
        context.output.result(&json!({ "old_verdict": old.verdict, "new_verdict": new.verdict, "simulated": simulated, "lost": lost, "changes": changes }), || {
            let row = |change: &Change| {
                let share = change.margin_lost_percent.filter(|&lost| lost > 0.0).map_or(String::new(), |lost| format!("{lost:.0} %"));
                let verdicts = if change.old_verdict == change.new_verdict { change.new_verdict.to_string() } else { format!("{} → {}", change.old_verdict, change.new_verdict) };
                [change.id.clone(), change.old_value.clone(), change.new_value.clone(), share, verdicts, (if change.lost { "LOST" } else { "" }).into()]
            };
            let rows = if changes.is_empty() { "No check moved.\n".into() } else { table(heading(["CHECK", "OLD", "NEW", "MARGIN LOST", "RESULT", ""]).chain(changes.iter().map(row))) };
            format!("{rows}\n{} → {}{}", old.verdict.capitals(), new.verdict.capitals(), if simulated { " (SIMULATED)" } else { "" })
        });
        Ok(if lost && self.fail_on_loss.is_some() {
            Exit::Fail
        } else {
            Exit::Pass
        })
    }
}
