//! The distance to a limit: a gauge for a row of a table, and the shmoo of a sweep.

use lcdhil_base::{Time, Volts};
use lcdhil_record::{Check, Shmoo, ShmooRow};
use lcdhil_spec::Bound;
use maud::{Markup, html};

use super::canvas::{self, Align, BLUE, Canvas, INK, MUTED, RED, RULE, colour_of};
use super::scale::{Extent, Scale};

const GAUGE_WIDTH: f64 = 96.0;
const GAUGE_HEIGHT: f64 = 16.0;
const GAUGE_MIDDLE: f64 = GAUGE_HEIGHT / 2.0;
/// A gauge is scaled by its limit, but by at least this, as a limit may be zero.
const MIN_GAUGE_UNIT_NS: f64 = 10.0;

const SHMOO_WIDTH: f64 = 380.0;
const SHMOO_LEFT: f64 = 48.0;
const SHMOO_RIGHT: f64 = 358.0;
const SHMOO_TOP: f64 = 18.0;
const SHMOO_ROW_HEIGHT: f64 = 22.0;
/// Above the rows for the limit's label, and below them for the axis.
const SHMOO_PADDING: f64 = 24.0;

/// The worst value and its uncertainty, with the failing side always on the left.
pub(crate) fn gauge(check: &Check) -> Markup {
    let (Some(worst), Some(limit), Some(bound)) = (check.worst_ns, check.limit_ns, check.bound)
    else {
        return html! {};
    };
    let margin = match bound {
        Bound::Min => worst - limit,
        Bound::Max => limit - worst,
    };
    let uncertainty = check.uncertainty_ns.unwrap_or(0.0);
    let unit = limit.max(MIN_GAUGE_UNIT_NS);
    let margins = Extent::new(-unit, unit * 30.0);
    let x = Scale::logarithmic(margins, 4.0..GAUGE_WIDTH - 4.0, unit / 4.0);
    let colour = colour_of(check.verdict);

    canvas::draw(GAUGE_WIDTH, GAUGE_HEIGHT, "Margin to the limit", |canvas| {
        let limit_x = x.at(0.0);
        canvas.hatch((0.0, 1.0), (limit_x, GAUGE_HEIGHT - 1.0));
        canvas.line((0.0, GAUGE_MIDDLE), (GAUGE_WIDTH, GAUGE_MIDDLE), RULE);
        canvas.line((limit_x, 0.0), (limit_x, GAUGE_HEIGHT), INK);

        let lowest = x.at(margin - uncertainty);
        let highest = x.at(margin + uncertainty);
        canvas.thick_line((lowest, GAUGE_MIDDLE), (highest, GAUGE_MIDDLE), colour);
        canvas.dot((x.at(margin), GAUGE_MIDDLE), 3, colour);
    })
}

/// One row for each supply voltage, with the first at the bottom.
pub(crate) fn shmoo(shmoo: &Shmoo) -> Markup {
    let mut intervals = vec![shmoo.limit_ns];
    for row in &shmoo.rows {
        intervals.extend(row.points.iter().map(|point| point.interval_ns));
    }
    let x = Scale::padded(Extent::of(&intervals), SHMOO_LEFT..SHMOO_RIGHT);
    let bottom = SHMOO_PADDING + SHMOO_ROW_HEIGHT * shmoo.rows.len() as f64;

    let description = format!("Shmoo plot: {}", shmoo.check.full_title());
    canvas::draw(
        SHMOO_WIDTH,
        bottom + SHMOO_PADDING,
        &description,
        |canvas| {
            draw_shmoo_limit(canvas, shmoo.limit_ns, x, bottom);
            for (index, row) in shmoo.rows.iter().enumerate() {
                let y = bottom - 14.0 - SHMOO_ROW_HEIGHT * index as f64;
                draw_shmoo_row(canvas, row, x, y);
            }
            x.draw_x_axis(canvas, bottom, |ns| Time::from_ns(ns).to_string());
        },
    )
}

fn draw_shmoo_limit(canvas: &Canvas, limit_ns: f64, x: Scale, bottom: f64) {
    let limit_x = x.at(limit_ns);
    canvas.hatch((SHMOO_LEFT, SHMOO_TOP), (limit_x, bottom));
    canvas.thick_line((limit_x, SHMOO_TOP - 4.0), (limit_x, bottom), INK);

    let label = format!("datasheet: {}", Time::from_ns(limit_ns));
    // The whole label stays inside the figure.
    let label_x = limit_x.clamp(60.0, SHMOO_WIDTH - 60.0);
    canvas.text(&label, (label_x, 7.0), Align::Centre, INK);
}

fn draw_shmoo_row(canvas: &Canvas, row: &ShmooRow, x: Scale, y: f64) {
    canvas.line((SHMOO_LEFT, y), (SHMOO_RIGHT, y), RULE);
    if let Some(volts) = row.supply_v {
        canvas.text(
            &Volts(volts).to_string(),
            (SHMOO_LEFT - 6.0, y),
            Align::Right,
            MUTED,
        );
    }
    for point in &row.points {
        let centre = (x.at(point.interval_ns), y);
        if point.works {
            canvas.dot(centre, 4, BLUE);
        } else {
            canvas.cross(centre, RED);
        }
    }
}
