//! The figures of a lot report.

use lcdhil_base::significant;
use lcdhil_quality::lot::ClassResult;
use maud::Markup;

use super::canvas::{self, Align, BLUE, INK, MUTED};
use super::scale::{Scale, extent};

const BINS: usize = 16;

/// One bar of the Pareto table, with a tick at the running total.
pub(crate) fn pareto_bar(share: f64, running_share: f64) -> Markup {
    let x = Scale::linear((0.0, 1.0), (0.0, 236.0));
    canvas::draw(
        (240, 16),
        &format!("{:.0} per cent of the defects", share * 100.0),
        |canvas| {
            canvas.fill((0.0, 2.0), (x.at(share).max(2.0), 14.0), BLUE);
            canvas.path(
                &[
                    (x.at(running_share) + 1.0, 0.0),
                    (x.at(running_share) + 1.0, 16.0),
                ],
                INK,
                2,
            );
        },
    )
}

pub(crate) fn distribution(name: &str, values: &[f64], limit: Option<f64>) -> Markup {
    let (least, most) = extent(values.iter().copied().chain(limit));
    let (x, width) = (
        Scale::padded((least, most), (38.0, 232.0)),
        (most - least).max(1e-9) / BINS as f64,
    );
    let mut counts = [0_u32; BINS + 1];
    values
        .iter()
        .for_each(|value| counts[(((value - least) / width).round() as usize).min(BINS)] += 1);
    let y = Scale::linear(
        (
            0.0,
            f64::from(counts.into_iter().max().unwrap_or(0)).max(4.0),
        ),
        (98.0, 18.0),
    );
    canvas::draw(
        (250, 122),
        &format!("Distribution of {name} over the lot"),
        |canvas| {
            y.draw_beside(canvas, x, |count| significant(count, 4));
            for (index, count) in counts
                .into_iter()
                .enumerate()
                .filter(|(_, count)| *count > 0)
            {
                let centre = x.at(least + width * index as f64);
                canvas.fill(
                    (centre - 4.0, y.at(count.into()).min(97.0)),
                    (centre + 4.0, 98.0),
                    BLUE,
                );
            }
            if let Some(limit) = limit {
                canvas.path(&[(x.at(limit), 14.0), (x.at(limit), 98.0)], INK, 2);
                canvas.text(
                    &format!("limit {}", significant(limit, 4)),
                    (x.at(limit), 7.0),
                    Align::Centre,
                    INK,
                );
            }
            x.draw_below(canvas, 98.0, |value| significant(value, 4));
        },
    )
}

/// The chance of accepting a lot against its share of defectives.
pub(crate) fn operating_curve(class: &ClassResult) -> Markup {
    let plan = class.plan;
    let widest = (400.0 * f64::from(plan.reject) / f64::from(plan.sample_size.max(1))).min(100.0);
    let (x, y) = (
        Scale::linear((0.0, widest), (44.0, 362.0)),
        Scale::linear((0.0, 100.0), (126.0, 10.0)),
    );
    let point = |percent: f64| {
        (
            x.at(percent),
            y.at(100.0 * plan.chance_of_acceptance(percent / 100.0)),
        )
    };
    canvas::draw((380, 164), "Operating characteristic curve", |canvas| {
        y.draw_beside(canvas, x, |percent| format!("{percent} %"));
        canvas.path(
            &(0..=40)
                .map(|step| point(widest * f64::from(step) / 40.0))
                .collect::<Vec<_>>(),
            BLUE,
            2,
        );
        let at_aql = point(class.aql.percent());
        canvas.dot(at_aql, 4, INK);
        canvas.text(
            &format!(
                "AQL: {:.0} % accepted",
                100.0 * plan.chance_of_acceptance(class.aql.percent() / 100.0)
            ),
            (at_aql.0 + 14.0, at_aql.1),
            Align::Left,
            INK,
        );
        x.draw_below(canvas, 126.0, |percent| {
            format!("{} %", significant(percent, 3))
        });
        canvas.text(
            "defective units in production",
            (203.0, 156.0),
            Align::Centre,
            MUTED,
        );
    })
}
