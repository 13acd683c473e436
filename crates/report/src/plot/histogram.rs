//! How often each value of an interval occurred, against its limit.

use lcdhil_base::{Time, significant};
use lcdhil_record::{Check, Histogram};
use lcdhil_spec::{Bound, Verdict};
use maud::Markup;

use super::canvas::{self, Align, INK, PAPER, WASH, colour_of};
use super::scale::{Scale, extent};

const SIZE: (u32, u32) = (250, 122);
const TOP: f64 = 18.0;
const BOTTOM: f64 = 98.0;

pub(crate) fn histogram(histogram: &Histogram, check: &Check) -> Markup {
    let limit = if histogram.relative {
        100.0
    } else {
        check.limit_ns.unwrap_or(0.0)
    };
    let doubt = if histogram.relative {
        0.0
    } else {
        check.uncertainty_ns.unwrap_or(0.0)
    };
    let (least, most) = extent(
        histogram
            .bins
            .iter()
            .flat_map(|bin| [bin.min, bin.max])
            .chain([limit]),
    );
    let knee = (limit / 2.0).max(5.0);
    let pixels = (38.0, 228.0);
    let x = if most > knee * 40.0 {
        Scale::logarithmic(
            (
                (least / 4.0 - knee).min(least).max(if limit > 0.0 {
                    least.min(0.0)
                } else {
                    -knee * 2.0
                }),
                most * 2.0,
            ),
            pixels,
            knee,
        )
    } else {
        let room = ((most - least) * 0.15).max(limit * 0.08).max(2.0);
        Scale::linear((least - room, most + room), pixels)
    };
    let tallest = histogram
        .bins
        .iter()
        .map(|bin| bin.count)
        .max()
        .unwrap_or(1) as f64;
    // Logarithmic, so that one bad strobe shows beside a million good ones.
    let y = Scale::logarithmic((0.0, (tallest * 1.5).max(10.0)), (BOTTOM, TOP), 0.5);
    let label = |value: f64| match (value < 0.0 && least >= 0.0, histogram.relative) {
        (true, _) => String::new(),
        (false, true) if value >= 1e3 => format!("×{}", significant(value / 100.0, 3)),
        (false, true) => format!("{} %", significant(value, 3)),
        (false, false) => Time::from_ns(value).to_string(),
    };
    canvas::draw(
        SIZE,
        &format!("Histogram of {} against its limit", check.id),
        |canvas| {
            canvas.fill(
                (x.at(limit - doubt), TOP),
                (x.at(limit + doubt), BOTTOM),
                WASH,
            );
            let failing = if check.bound == Some(Bound::Max) {
                (x.at(limit), pixels.1)
            } else {
                (pixels.0, x.at(limit))
            };
            canvas.hatch((failing.0, TOP), (failing.1, BOTTOM));
            y.draw_beside(canvas, x, |count| {
                if count >= 1e4 {
                    format!("1e{}", count.log10().round())
                } else {
                    significant(count, 3)
                }
            });
            for bin in &histogram.bins {
                let (corner, opposite) = (
                    (x.at(bin.min) - 2.0, y.at(bin.count as f64)),
                    (x.at(bin.max) + 2.0, BOTTOM),
                );
                let is_hollow = bin.verdict == Verdict::Inconclusive;
                canvas.fill(
                    corner,
                    opposite,
                    if is_hollow {
                        PAPER
                    } else {
                        colour_of(bin.verdict)
                    },
                );
                if is_hollow {
                    canvas.outline(corner, opposite, colour_of(bin.verdict));
                }
            }
            canvas.path(&[(x.at(limit), TOP - 4.0), (x.at(limit), BOTTOM)], INK, 2);
            let caption = if histogram.relative {
                "the printed wait".into()
            } else {
                check.limit_text()
            };
            canvas.text(
                &caption,
                (x.at(limit).clamp(48.0, 205.0), 7.0),
                Align::Centre,
                INK,
            );
            x.draw_below(canvas, BOTTOM, label);
        },
    )
}
