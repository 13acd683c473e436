//! Goes through any number of run folders, keeping a summary of each.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{fs, thread};

use jiff::Timestamp;
use lcdhil_base::{Error, Result};
use lcdhil_spec::{CheckId, ExecutionCheck, Parameter, Verdict};
use serde::Serialize;

use lcdhil_record::inspection::InspectedItem;
use lcdhil_record::{Check, Kind, Record, RunFolder};

#[derive(Clone, Debug, Serialize)]
pub struct RunSummary {
    pub folder: String,
    pub kind: Kind,
    pub verdict: Verdict,
    pub completed: bool,
    pub simulated: bool,
    pub module: String,
    pub serial: Option<String>,
    pub lot: Option<String>,
    pub operator: Option<String>,
    pub bench: Option<String>,
    pub plan: Option<String>,
    pub started: Timestamp,
    pub test: Option<String>,
    #[serde(skip)]
    pub datasheet_condition_met: bool,
    pub inspected: bool,
    /// Failed checks and checklist items. A fault of the bench is nobody's defect.
    #[serde(skip)]
    pub major_defects: Vec<String>,
    #[serde(skip)]
    pub minor_defects: Vec<String>,
    /// Checks that did not pass, and are waived: "ID (reason)".
    #[serde(skip)]
    pub waived: Vec<String>,
    /// Nothing in that class is left open.
    #[serde(skip)]
    pub major_complete: bool,
    #[serde(skip)]
    pub minor_complete: bool,
    #[serde(skip)]
    pub data_delay_ns: Option<f64>,
    #[serde(skip)]
    pub clear_ns: Option<f64>,
    #[serde(skip)]
    pub oscillator_khz: Option<f64>,
}

impl RunSummary {
    pub fn of(record: &Record, folder: &Path) -> Self {
        let items = record
            .inspection
            .as_ref()
            .map_or(&[][..], |inspection| &inspection.items);
        let is_minor = |item: &&InspectedItem| item.class.as_deref() == Some("minor");
        let defect = |item: &InspectedItem| {
            (item.verdict == Verdict::Fail && !item.from_run)
                .then(|| format!("Item {}: {}", item.id, item.text))
        };
        // One fault fails many checks, so the diagnosis names it better than they do.
        let failed = record
            .checks
            .iter()
            .filter(|check| check.effective_verdict() == Verdict::Fail);
        let cause = match record.diagnosis_codes.first() {
            Some(code) => Some(code.title()),
            None => record.diagnosis.first().cloned(),
        };
        let electrical = failed
            .map(|check| {
                cause
                    .clone()
                    .unwrap_or_else(|| format!("{}: {}", check.id, check.title))
            })
            .take(if cause.is_some() { 1 } else { usize::MAX });
        let is_decided = record.completed
            && record.capture.strobes > 0
            && record
                .checks
                .iter()
                .all(|check| check.effective_verdict() <= Verdict::Pass);
        let waiver = |check: &Check| {
            let reason = check
                .waived
                .as_ref()
                .filter(|_| check.verdict != Verdict::Pass)?;
            Some(format!("{} ({reason})", check.id))
        };
        let value = |id: CheckId, of: fn(&Check) -> Option<f64>| record.check(id).and_then(of);
        Self {
            folder: folder.display().to_string(),
            kind: record.kind,
            verdict: record.verdict,
            completed: record.completed,
            simulated: record.simulated,
            module: record.module.clone(),
            serial: record.metadata.serial.clone(),
            lot: record.metadata.lot.clone(),
            operator: record.metadata.operator.clone(),
            bench: record.metadata.bench.clone(),
            plan: record.metadata.plan.clone(),
            started: record.metadata.started,
            test: record.soak.as_ref().map(|soak| soak.test.clone()),
            datasheet_condition_met: record
                .soak
                .as_ref()
                .is_some_and(|soak| soak.datasheet_condition_met),
            inspected: record.inspection.is_some(),
            major_defects: electrical
                .filter(|_| record.error.is_none())
                .chain(
                    items
                        .iter()
                        .filter(|item| !is_minor(item))
                        .filter_map(defect),
                )
                .collect(),
            minor_defects: items.iter().filter(is_minor).filter_map(defect).collect(),
            waived: record.checks.iter().filter_map(waiver).collect(),
            major_complete: is_decided
                && !items
                    .iter()
                    .any(|item| item.is_open() && item.class.as_deref() == Some("major")),
            minor_complete: record.inspection.is_some()
                && !items.iter().filter(is_minor).any(InspectedItem::is_open),
            data_delay_ns: value(Parameter::ReadDelay.into(), |check| check.worst_ns),
            clear_ns: value(ExecutionCheck::Clear.into(), |check| check.worst_ns),
            oscillator_khz: value(ExecutionCheck::Oscillator.into(), |check| {
                check.reading.as_ref()?.value
            }),
        }
    }
}

/// Looks everywhere, inside runs too, because a run that is overlooked might be a failure.
fn find(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let (mut waiting, mut seen, mut found) = (paths.to_vec(), HashSet::new(), Vec::new());
    while let Some(path) = waiting.pop() {
        let unreadable = |error| Error::read(&path, &error);
        // Links can lead to one folder twice, or round in a loop.
        if !seen.insert(path.canonicalize().map_err(unreadable)?) {
            continue;
        }
        let is_run = RunFolder::is_run(&path);
        for entry in fs::read_dir(&path).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            let kind = entry.file_type().map_err(unreadable)?;
            if kind.is_dir() || (kind.is_symlink() && entry.path().is_dir()) {
                waiting.push(entry.path());
            }
        }
        found.extend(is_run.then_some(path));
    }
    found.sort();
    Ok(found)
}

/// Every run in or under `paths`, or why it could not be read. A folder named twice comes once.
pub fn scan_runs(paths: &[PathBuf]) -> Result<Vec<Result<RunSummary>>> {
    let folders = find(paths)?;
    let read = |folder: &PathBuf| {
        Ok(RunSummary::of(
            &RunFolder::open(folder)?.record_without_plots()?,
            folder,
        ))
    };
    let share = folders
        .len()
        .div_ceil(thread::available_parallelism().map_or(1, usize::from))
        .max(1);
    Ok(thread::scope(|scope| {
        let readers: Vec<_> = folders
            .chunks(share)
            .map(|part| scope.spawn(move || part.iter().map(read).collect::<Vec<_>>()))
            .collect();
        readers
            .into_iter()
            .flat_map(|reader| {
                reader
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })
            .collect()
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use Verdict::*;
    use lcdhil_record::RunMetadata;
    use lcdhil_record::inspection::Inspection;
    use rstest::rstest;

    fn item(class: Option<&str>, verdict: Verdict, from_run: bool) -> InspectedItem {
        InspectedItem {
            id: "1".into(),
            group: String::new(),
            text: class.unwrap_or("sheet").into(),
            class: class.map(String::from),
            aql: None,
            verdict,
            finding: String::new(),
            from_run,
            answers: Vec::new(),
        }
    }

    fn record_of(checks: &[Verdict]) -> Record {
        let mut record = Record::begin(
            Kind::Run,
            &lcdhil_spec::load_profile("WH1602B").unwrap(),
            RunMetadata::default(),
        );
        let check = |(number, &verdict): (usize, &Verdict)| Check {
            verdict,
            ..Check::new(Parameter::ALL[number])
        };
        record.checks = checks.iter().enumerate().map(check).collect();
        (record.completed, record.capture.strobes) = (true, 1);
        record
    }

    fn summary(record: &Record) -> RunSummary {
        RunSummary::of(record, Path::new("run"))
    }

    fn inspected(items: &[(Option<&str>, Verdict, bool)]) -> RunSummary {
        let items = items
            .iter()
            .map(|&(class, verdict, from_run)| item(class, verdict, from_run))
            .collect();
        let inspection = Some(Inspection { items });
        summary(&Record {
            inspection,
            ..record_of(&[Pass])
        })
    }

    #[test]
    fn only_a_whole_run_with_nothing_in_doubt_clears_a_unit() {
        let good = record_of(&[Pass, NotMeasured]);
        assert!(summary(&good).major_complete && !summary(&good).minor_complete);
        let stopped = Record {
            completed: false,
            ..good.clone()
        };
        let silent = Record {
            capture: Default::default(),
            ..good
        };
        for record in [
            stopped,
            silent,
            record_of(&[Pass, Inconclusive]),
            record_of(&[Fail]),
        ] {
            assert!(!summary(&record).major_complete);
        }
    }

    #[test]
    fn failed_checks_are_one_defect_if_diagnosed_and_none_after_a_bench_fault() {
        let failed = record_of(&[Fail, Pass, Fail]);
        assert_eq!(
            summary(&failed).major_defects,
            [
                "write.tC: Enable cycle time",
                "write.tAS: Address set-up time"
            ]
        );
        let diagnosed = Record {
            diagnosis: vec!["DB3 is open: check pin 10".into()],
            diagnosis_codes: vec![lcdhil_record::DiagnosisCode::Open(lcdhil_spec::Line::Db3)],
            ..failed.clone()
        };
        assert_eq!(summary(&diagnosed).major_defects, ["DB3 is open"]);
        assert!(
            summary(&Record {
                error: Some("unplugged".into()),
                ..failed
            })
            .major_defects
            .is_empty()
        );
    }

    #[test]
    fn a_waiver_is_listed_only_where_it_was_needed() {
        let mut record = record_of(&[Pass, Fail, Pass]);
        record.checks[..2]
            .iter_mut()
            .for_each(|check| check.waived = Some("agreed".into()));
        let summary = summary(&record);
        assert!(summary.major_complete && summary.major_defects.is_empty());
        assert_eq!(summary.waived, ["write.tPW (agreed)"]);
    }

    #[test]
    fn failed_items_are_defects_of_their_class_unless_a_check_already_is() {
        let (major, minor) = (Some("major"), Some("minor"));
        let summary = inspected(&[
            (major, Fail, false),
            (major, Fail, true),
            (major, Pass, false),
            (minor, Fail, false),
            (None, Fail, false),
        ]);
        assert_eq!(summary.major_defects, ["Item 1: major", "Item 1: sheet"]);
        assert_eq!(summary.minor_defects, ["Item 1: minor"]);
    }

    #[rstest]
    #[case(Some("major"), (false, true))]
    #[case(Some("minor"), (true, false))]
    #[case(None, (true, true))]
    fn an_open_item_keeps_its_own_class_open(
        #[case] class: Option<&str>,
        #[case] expected: (bool, bool),
    ) {
        let summary = inspected(&[(Some("major"), Pass, false), (class, Inconclusive, false)]);
        assert_eq!((summary.major_complete, summary.minor_complete), expected);
    }

    #[test]
    fn every_run_is_found_once_however_it_is_nested_or_linked() {
        let top = tempfile::tempdir().unwrap();
        let (top, runs) = (top.path(), ["a", "a/again", "b/1/2/3/4/5/6/7/8/9/deep"]);
        for run in runs {
            fs::create_dir_all(top.join("reports").join(run)).unwrap();
            fs::write(
                top.join("reports").join(run).join("record.json"),
                record_of(&[Pass]).to_json(),
            )
            .unwrap();
        }
        fs::create_dir(top.join("elsewhere")).unwrap();
        fs::write(top.join("elsewhere/record.json"), "{").unwrap();
        for (target, link) in [
            ("reports", "loop"),
            ("elsewhere", "linked"),
            ("elsewhere/record.json", "file"),
        ] {
            std::os::unix::fs::symlink(top.join(target), top.join("reports").join(link)).unwrap();
        }
        let found = scan_runs(&[top.join("reports"), top.join("reports/a")]).unwrap();
        assert_eq!(
            found.iter().map(Result::is_ok).collect::<Vec<_>>(),
            [true, true, true, false]
        );
    }
}
