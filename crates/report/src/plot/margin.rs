//! How near the limit things are: a gauge for a row of a table, and the shmoo of a sweep.

use lcdhil_base::{Time, Volts};
use lcdhil_record::{Check, Shmoo};
use lcdhil_spec::Bound;
use maud::{Markup, html};

use super::canvas::{self, Align, BLUE, INK, MUTED, RED, RULE, colour_of};
use super::scale::{Scale, extent};

/// The worst value and its uncertainty, with the failing side always on the left.
pub(crate) fn gauge(check: &Check) -> Markup {
    let (Some(worst), Some(limit), Some(bound)) = (check.worst_ns, check.limit_ns, check.bound)
    else {
        return html! {};
    };
    let (margin, doubt) = (
        if bound == Bound::Min {
            worst - limit
        } else {
            limit - worst
        },
        check.uncertainty_ns.unwrap_or(0.0),
    );
    let unit = limit.max(10.0);
    let x = Scale::logarithmic((-unit, unit * 30.0), (4.0, 92.0), unit / 4.0);
    canvas::draw((96, 16), "Margin to the limit", |canvas| {
        let colour = colour_of(check.verdict);
        canvas.hatch((0.0, 1.0), (x.at(0.0), 15.0));
        canvas.line((0.0, 8.0), (96.0, 8.0), RULE);
        canvas.path(&[(x.at(0.0), 0.0), (x.at(0.0), 16.0)], INK, 1);
        canvas.path(
            &[(x.at(margin - doubt), 8.0), (x.at(margin + doubt), 8.0)],
            colour,
            2,
        );
        canvas.dot((x.at(margin), 8.0), 3, colour);
    })
}

pub(crate) fn shmoo(shmoo: &Shmoo) -> Markup {
    let intervals = shmoo
        .rows
        .iter()
        .flat_map(|row| &row.points)
        .map(|point| point.interval_ns);
    let x = Scale::padded(extent(intervals.chain([shmoo.limit_ns])), (48.0, 358.0));
    let bottom = 24.0 + 22.0 * shmoo.rows.len() as f64;
    canvas::draw(
        (380, bottom as u32 + 24),
        &format!("Shmoo plot of {}", shmoo.check),
        |canvas| {
            canvas.hatch((x.pixels.0, 18.0), (x.at(shmoo.limit_ns), bottom));
            canvas.path(
                &[(x.at(shmoo.limit_ns), 14.0), (x.at(shmoo.limit_ns), bottom)],
                INK,
                2,
            );
            canvas.text(
                &format!("datasheet: {}", Time::from_ns(shmoo.limit_ns)),
                (x.at(shmoo.limit_ns).clamp(60.0, 320.0), 7.0),
                Align::Centre,
                INK,
            );
            for (index, row) in shmoo.rows.iter().enumerate() {
                let y = bottom - 14.0 - 22.0 * index as f64;
                canvas.line((x.pixels.0, y), (x.pixels.1, y), RULE);
                canvas.text(
                    &row.supply_v
                        .map_or(String::new(), |volts| Volts(volts).to_string()),
                    (x.pixels.0 - 6.0, y),
                    Align::Right,
                    MUTED,
                );
                for point in &row.points {
                    let at = (x.at(point.interval_ns), y);
                    if point.works {
                        canvas.dot(at, 4, BLUE)
                    } else {
                        canvas.cross(at, RED)
                    }
                }
            }
            x.draw_below(canvas, bottom, |ns| Time::from_ns(ns).to_string());
        },
    )
}
