//! One quantity over the hours of a soak, with its limits, the gaps and the errors.

use lcdhil_base::significant;
use lcdhil_record::soak::{Soak, Trend};
use maud::Markup;

use super::canvas::{self, Align, BLUE, INK, MUTED, RED, WASH};
use super::scale::{Scale, extent};

const TOP: f64 = 10.0;
const BOTTOM: f64 = 98.0;

/// `errors` is the running count of errors, which shows when they came.
pub(crate) fn trend(trend: &Trend, soak: &Soak, errors: Option<&Trend>) -> Markup {
    let (unit, seconds) = match soak.elapsed_s {
        0..300 => ("s", 1.0),
        300..10_800 => ("min", 60.0),
        _ => ("h", 3600.0),
    };
    let x = Scale::linear((0.0, soak.elapsed_s.max(1) as f64 / seconds), (48.0, 716.0));
    let values = trend
        .points
        .iter()
        .flat_map(|&(_, least, most)| [least, most]);
    // A count gets an axis of whole numbers, even while it stays at zero.
    let whole = errors
        .filter(|errors| errors.name == trend.name)
        .map(|_| [0.0, 4.0])
        .into_iter()
        .flatten();
    let y = Scale::padded(
        extent(values.chain(trend.limits.iter().copied()).chain(whole)),
        (BOTTOM, TOP),
    );
    canvas::draw((780, 122), &format!("{} over time", trend.name), |canvas| {
        for gap in &soak.gaps {
            let (left, right) = (
                x.at(gap.elapsed_s / seconds),
                x.at((gap.elapsed_s + gap.length_s.unwrap_or(0.0)) / seconds),
            );
            canvas.fill((left, TOP), (right.max(left + 2.0), BOTTOM), WASH);
        }
        y.draw_beside(canvas, x, |value| significant(value, 4));
        for &limit in &trend.limits {
            canvas.dashes((x.pixels.0, y.at(limit)), (x.pixels.1, y.at(limit)), INK);
        }
        for near in trend
            .limits
            .chunk_by(|one, next| (y.at(*one) - y.at(*next)).abs() < 12.0)
        {
            let label = near
                .iter()
                .map(|&limit| significant(limit, 4))
                .collect::<Vec<_>>()
                .join("…");
            canvas.text(
                &label,
                (
                    x.pixels.1 + 5.0,
                    near.iter().map(|&limit| y.at(limit)).sum::<f64>() / near.len() as f64,
                ),
                Align::Left,
                INK,
            );
        }
        // Each point is drawn from its least to its most value, so a spike keeps its height.
        let usual_step = trend
            .points
            .windows(2)
            .map(|pair| pair[1].0 - pair[0].0)
            .fold(f64::MAX, f64::min)
            .max(trend.span_s);
        for run in trend
            .points
            .chunk_by(|earlier, later| later.0 - earlier.0 <= usual_step * 3.0)
        {
            let points: Vec<_> = run
                .iter()
                .flat_map(|&(time, least, most)| {
                    [least, most].map(|value| (x.at(time / seconds), y.at(value)))
                })
                .collect();
            canvas.path(&points, BLUE, 2);
            if let [_] = run {
                canvas.dot(points[1], 2, BLUE);
            }
        }
        let mut marked = f64::MIN;
        let mut count = 0.0;
        let rises = errors
            .iter()
            .flat_map(|errors| &errors.points)
            .filter(|point| point.2 > std::mem::replace(&mut count, point.2));
        for at in rises.map(|point| x.at(point.0 / seconds)) {
            if at - marked >= 6.0 {
                canvas.polygon(&[(at - 4.0, 0.0), (at + 4.0, 0.0), (at, 8.0)], RED);
                marked = at;
            }
        }
        x.draw_below(canvas, BOTTOM, |value| significant(value, 4));
        canvas.text(unit, (x.pixels.1 + 30.0, BOTTOM + 13.0), Align::Left, MUTED);
    })
}
