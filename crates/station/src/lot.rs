//! Shows how far the lot of the last scan has come.

use lcdhil_base::Result;
use lcdhil_quality::lot::Lot;
use lcdhil_spec::Verdict;
use lcdhil_workflow::PreparedTest;
use lcdhil_workflow::lot::{TermsRequest, judge_so_far};

use crate::scan::Scan;
use crate::shared::Shared;
use crate::view::LotView;

/// `None` if the scan names no lot.
pub(crate) fn progress(shared: &Shared, test: &PreparedTest, scan: &Scan) -> Option<LotView> {
    let name = scan.lot_name()?;
    match judge(shared, test, scan, name) {
        Ok(view) => Some(view),
        Err(error) => Some(LotView {
            name: name.into(),
            state: "Cannot be judged".into(),
            lines: vec![error.to_string()],
            ..LotView::default()
        }),
    }
}

fn judge(shared: &Shared, test: &PreparedTest, scan: &Scan, name: &str) -> Result<LotView> {
    let terms = TermsRequest {
        size: scan.lot_size()?,
        allow_simulated: shared.view().simulated,
        ..TermsRequest::usual()
    };
    let lot = judge_so_far(test, name, &terms)?;
    if terms.size.is_none() {
        return Ok(LotView {
            name: name.into(),
            state: format!("{} tested", lot.units.len()),
            lines: vec!["Enter the lot size to get a verdict for the lot.".into()],
            ..counts(&lot)
        });
    }
    let mut lines = lot.reasons.clone();
    // A lot that needs more measured units names them in its reasons.
    if let Some(found) = lot
        .measurements
        .as_ref()
        .filter(|found| found.more_needed == 0)
    {
        lines.push(found.sentence());
    }
    lines.extend(lot.in_doubt.iter().map(|run| run.sentence()));
    lines.extend(lot.rulings.iter().map(|ruling| ruling.sentence()));
    lines.extend_from_slice(&lot.warnings);
    let sample_sizes = lot.classes.iter().map(|class| class.plan.sample_size);
    let major_class = &lot.classes[0];
    Ok(LotView {
        name: name.into(),
        state: lot.decision.to_uppercase(),
        done: major_class.judged,
        total: major_class.judged + lot.more_needed,
        verdict: Some(lot.verdict),
        sample_size: sample_sizes.max().unwrap_or(0),
        lines,
        ..counts(&lot)
    })
}

fn counts(lot: &Lot) -> LotView {
    let count = |verdict| {
        lot.units
            .iter()
            .filter(|unit| unit.verdict == verdict)
            .count()
    };
    LotView {
        passed: count(Verdict::Pass),
        failed: count(Verdict::Fail),
        open: count(Verdict::Inconclusive),
        measured: lot.measurements.as_ref().map(|found| found.units.clone()),
        ..LotView::default()
    }
}
