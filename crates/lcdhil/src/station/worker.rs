//! The thread that owns the bench: one unit at a time, from its scan to its verdict.

use std::sync::mpsc::Receiver;

use lcdhil_base::{Error, Result};
use lcdhil_bench::Console;
use lcdhil_bench::patterns::{self, PatternDisplay};
use lcdhil_devices::CancelToken;
use lcdhil_devices::Rig;
use lcdhil_quality::lot::{self, Terms};
use lcdhil_quality::{Inspector, how_to_answer};
use lcdhil_record::{Record, RunFolder};
use lcdhil_spec::Verdict;

use super::view::{FrameView, ItemView, LotView, Order, Phase, ResultView, Scan};
use super::{Station, TICK};
use crate::benches::{BenchArgs, LabelArgs, Prepared};
use crate::files::link;
use crate::lots::{runs_of, usual_terms};
use crate::runs::{self, qualify_into};

pub(super) struct Worker<'a> {
    pub(super) station: &'a Station,
    pub(super) queue: Receiver<Order>,
    pub(super) prepared: &'a Prepared,
    pub(super) bench: &'a BenchArgs,
    pub(super) inspects: bool,
    pub(super) stop: &'a CancelToken,
}

/// Where the operator is in the checklist.
#[derive(Default)]
struct Place {
    item: usize,
    frame: usize,
    /// The furthest frame of this item that has been shown.
    furthest: usize,
    last: Option<String>,
}

impl Worker<'_> {
    pub(super) fn work(mut self) {
        while !self.stop.is_requested() {
            let Ok(Order::Scan(scan)) = self.queue.recv_timeout(TICK) else {
                continue;
            };
            let mut view = self.station.view();
            if view.scan.lot != scan.lot {
                let name = Some(scan.lot.trim().to_owned()).filter(|name| !name.is_empty());
                view.lot = name.map(|name| LotView {
                    name,
                    state: "Judged after this module".into(),
                    done: 0,
                    total: 0,
                    lines: Vec::new(),
                });
            }
            view.scan = scan.clone();
            drop(view);
            let (outcome, lot) = (self.test(&scan), self.lot_progress(&scan));
            let mut view = self.station.view();
            (view.phase, view.item, view.question, view.lot, view.turn) =
                (Phase::Ready, None, None, lot, view.turn + 1);
            (view.problem, view.result) = outcome.map_or_else(
                |error| (Some(error.to_string()), None),
                |result| (None, Some(result)),
            );
        }
    }

    /// The next order that answers the present view, or `None` on an abort.
    fn next_order(&self) -> Option<Order> {
        while !self.station.abort.is_requested() {
            if let Ok(order @ (Order::Answer { turn, .. } | Order::Move { turn, .. })) =
                self.queue.recv_timeout(TICK)
                && turn == self.station.view().turn
            {
                return Some(order);
            }
        }
        None
    }

    fn test(&mut self, scan: &Scan) -> Result<ResultView> {
        let (prepared, station) = (self.prepared, self.station);
        let [serial, lot, operator] =
            [&scan.serial, &scan.lot, &scan.operator].map(|text| Some(text.clone()));
        let trace = prepared.trace(&LabelArgs {
            serial,
            lot,
            operator,
        })?;
        let (Some(serial), Some(operator)) = (trace.serial.clone(), trace.operator.clone()) else {
            return Err(Error::input(
                "The test needs a serial and the operator's name",
                "Fill them in, and scan again.",
            ));
        };
        lot_size(scan)?;
        let mut bench = self.bench.clone();
        bench.faults.extend(
            scan.fault
                .split_whitespace()
                .map(str::parse)
                .collect::<Result<Vec<lcdhil_sim::Fault>>>()?,
        );
        bench.choose(&prepared.config)?;
        let mut rig = bench.open(&prepared.bench, &prepared.profile, None, &station.abort)?;
        let folder = prepared.new_folder(None, &trace)?;
        let mut record = qualify_into(&folder, prepared, &mut *rig, trace, self, &station.abort)?;
        station.view().simulated |= record.simulated;
        let mut lines = Vec::new();
        if self.inspects && record.completed && record.verdict != Verdict::Fail {
            let mut inspector = Inspector::new(&prepared.profile, record, false)?;
            let outcome = self.inspect(&mut inspector, &folder, &mut *rig, &operator);
            lines.extend(
                outcome
                    .err()
                    .filter(|_| !station.abort.is_requested())
                    .map(|error| format!("The inspection broke off: {error}")),
            );
            // What counts is what is on the disk.
            record = folder.record()?;
        }
        lines.extend(lines_of(&record));
        let report = folder
            .report()
            .canonicalize()
            .ok()
            .map(|report| format!("reports/{}", link(&station.reports, &report)));
        Ok(ResultView {
            verdict: record.verdict,
            serial,
            lines,
            report,
        })
    }

    fn inspect(
        &self,
        inspector: &mut Inspector,
        folder: &RunFolder,
        rig: &mut dyn Rig,
        operator: &str,
    ) -> Result<()> {
        let (Prepared { bench, profile, .. }, _lock) = (self.prepared, folder.lock()?);
        runs::save(folder, &inspector.record)?;
        let asked = inspector
            .items()
            .iter()
            .filter(|item| Inspector::awaits_answer(item));
        let items = asked
            .map(|item| inspector.rule(&item.id))
            .collect::<Result<Vec<_>>>()?;
        let (mut stage, mut place) = (
            PatternDisplay::open(rig, bench, profile, &self.station.abort)?,
            Place::default(),
        );
        while let Some(item) = items.get(place.item) {
            let frames = patterns::frames(&item.patterns, &profile.glass);
            frames
                .get(place.frame)
                .map(|frame| stage.show(frame))
                .transpose()?;
            place.furthest = place.furthest.max(place.frame);
            let listed = |id: &str| inspector.items().iter().find(|listed| listed.id == id);
            let frame = frames.get(place.frame).map(|frame| FrameView {
                title: frame.title.clone(),
                svg: lcdhil_report::glass(&frame.picture, profile.glass.rom).into_string(),
                number: place.frame + 1,
                count: frames.len(),
            });
            let shown = ItemView {
                id: item.id.clone(),
                group: item.group.clone(),
                text: item.text.clone(),
                hint: how_to_answer(item),
                earlier: listed(&item.id).and_then(|listed| {
                    Some(format!(
                        "{} ({})",
                        listed.answers.last()?.text,
                        listed.label()
                    ))
                }),
                answered: items
                    .iter()
                    .filter(|item| listed(&item.id).is_some_and(|listed| !listed.is_open()))
                    .count(),
                count: items.len(),
                last: place.last.clone(),
                frame,
            };
            let mut view = self.station.view();
            (view.phase, view.item, view.problem, view.turn) =
                (Phase::Inspecting, Some(shown), None, view.turn + 1);
            drop(view);
            place = loop {
                match self.next_order() {
                    Some(Order::Move {
                        items: 0,
                        frames: step,
                        ..
                    }) => {
                        break Place {
                            frame: place
                                .frame
                                .saturating_add_signed(step)
                                .min(frames.len().saturating_sub(1)),
                            ..place
                        };
                    }
                    Some(Order::Move { items: step, .. }) => {
                        break Place {
                            item: place.item.saturating_add_signed(step).min(items.len() - 1),
                            ..Place::default()
                        };
                    }
                    Some(Order::Answer { answer, .. })
                        if place.furthest + 1 < frames.len()
                            && !answer.trim().eq_ignore_ascii_case("ng") =>
                    {
                        self.station.view().problem = Some(
                            "Look at every pattern first: press Enter with the answer empty."
                                .into(),
                        );
                    }
                    Some(Order::Answer { answer, remark, .. }) => {
                        match inspector.answer(&item.id, &answer, &remark, operator) {
                            Ok(judged) => {
                                let last = Some(format!(
                                    "Item {}: {} {}",
                                    judged.id,
                                    judged.label(),
                                    judged.finding
                                ));
                                runs::save(folder, &inspector.record)?;
                                let is_open = |index: &usize| {
                                    inspector.items().iter().any(|listed| {
                                        listed.id == items[*index].id && listed.is_open()
                                    })
                                };
                                break Place {
                                    item: (place.item..items.len())
                                        .chain(0..place.item)
                                        .find(is_open)
                                        .unwrap_or(items.len()),
                                    last,
                                    ..Place::default()
                                };
                            }
                            Err(error) => self.station.view().problem = Some(error.to_string()),
                        }
                    }
                    _ => return Ok(()),
                }
            };
        }
        Ok(())
    }

    fn lot_progress(&self, scan: &Scan) -> Option<LotView> {
        let (name, prepared) = (
            Some(scan.lot.trim()).filter(|name| !name.is_empty())?,
            self.prepared,
        );
        let judge = || {
            let terms = Terms {
                size: lot_size(scan)?,
                allow_simulated: self.station.view().simulated,
                ..usual_terms(&prepared.config, &prepared.profile)?
            };
            let mut lot = lot::judge(
                &runs_of(
                    std::slice::from_ref(&self.station.reports),
                    Some(name),
                    Some(&prepared.profile.id),
                )?,
                &prepared.profile,
                terms,
            )?;
            lot.weigh_history(&lot::earlier_lots(&self.station.reports.join("lots"))?);
            Ok::<_, Error>((lot, terms.size))
        };
        let (state, done, total, lines) = match judge() {
            Ok((lot, Some(_))) => (
                lot.decision.to_uppercase(),
                lot.classes[0].judged,
                lot.classes[0].judged + lot.more_needed,
                [lot.reasons, lot.warnings].concat(),
            ),
            Ok((lot, None)) => (
                format!("{} tested", lot.units.len()),
                0,
                0,
                vec!["Enter the lot's size to have it judged.".into()],
            ),
            Err(error) => ("Cannot be judged".into(), 0, 0, vec![error.to_string()]),
        };
        Some(LotView {
            name: name.into(),
            state,
            done,
            total,
            lines,
        })
    }
}

fn lot_size(scan: &Scan) -> Result<Option<u32>> {
    let typed = Some(scan.lot_size.trim()).filter(|typed| !typed.is_empty());
    typed
        .map(|typed| {
            typed.parse().map_err(|_| {
                Error::input(
                    "The lot's size is not a whole number",
                    "Correct it, and scan again.",
                )
            })
        })
        .transpose()
}

fn lines_of(record: &Record) -> impl Iterator<Item = String> {
    let scope = (record.verdict == Verdict::Pass && record.inspection.is_none())
        .then(|| "This covers the electrical tests only.".to_owned());
    [&record.diagnosis, &record.reasons, &record.warnings]
        .into_iter()
        .flatten()
        .cloned()
        .chain(scope)
}

impl Console for Worker<'_> {
    fn progress(&mut self, progress: &lcdhil_bench::Progress) {
        let mut view = self.station.view();
        view.steps.push(progress.activity.into());
        view.step_count = progress.total;
    }

    fn say(&mut self, text: &str) {
        self.station.view().problem = Some(text.into());
    }

    fn ask(&mut self, question: &str) -> Option<String> {
        let mut view = self.station.view();
        (view.question, view.turn) = (Some(question.into()), view.turn + 1);
        drop(view);
        let answer = std::iter::from_fn(|| self.next_order()).find_map(|order| {
            if let Order::Answer { answer, .. } = order {
                Some(answer)
            } else {
                None
            }
        });
        let mut view = self.station.view();
        (view.question, view.problem) = (None, None);
        answer
    }
}
