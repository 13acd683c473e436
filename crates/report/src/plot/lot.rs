//! The figures of a lot's page.

use lcdhil_base::significant;
use lcdhil_quality::lot::ClassResult;
use maud::Markup;

use super::canvas::{self, Align, BLUE, INK, MUTED};
use super::scale::{Extent, Scale};

/// One bar of the Pareto table, with a tick at the running total.
pub(crate) fn pareto_bar(share: f64, running_share: f64) -> Markup {
    const WIDTH: f64 = 240.0;
    const HEIGHT: f64 = 16.0;
    const MIN_BAR_LENGTH: f64 = 2.0;

    let x = Scale::linear(Extent::new(0.0, 1.0), 0.0..WIDTH - 4.0);
    let bar_end = x.at(share).max(MIN_BAR_LENGTH);
    let tick_x = x.at(running_share) + 1.0;
    let description = format!("{:.0} per cent of the defects", share * 100.0);
    canvas::draw(WIDTH, HEIGHT, &description, |canvas| {
        canvas.fill((0.0, 2.0), (bar_end, HEIGHT - 2.0), BLUE);
        canvas.thick_line((tick_x, 0.0), (tick_x, HEIGHT), INK);
    })
}

/// How many units had each value of one quantity, beside its limit.
pub(crate) fn distribution(name: &str, values: &[f64], limit: f64) -> Markup {
    const WIDTH: f64 = 250.0;
    const HEIGHT: f64 = 122.0;
    const LEFT: f64 = 38.0;
    const RIGHT: f64 = 232.0;
    const TOP: f64 = 18.0;
    const BOTTOM: f64 = 98.0;
    const HALF_BAR_WIDTH: f64 = 4.0;

    let extent = Extent::of(&[values, &[limit]].concat());
    let bars = bars_of(values, extent);
    let tallest = bars.iter().map(|bar| bar.units).max().unwrap_or(0);
    let x = Scale::padded(extent, LEFT..RIGHT);
    // Up to 4 at least, so that the ticks are whole numbers.
    let y = Scale::linear(Extent::new(0.0, tallest.max(4).into()), BOTTOM..TOP);

    let description = format!("Distribution of {name} over the lot");
    canvas::draw(WIDTH, HEIGHT, &description, |canvas| {
        y.draw_y_axis(canvas, x, |units| significant(units, 4));
        for bar in bars {
            let centre = x.at(bar.value);
            // One unit among thousands still gets a pixel.
            let top = y.at(bar.units.into()).min(BOTTOM - 1.0);
            canvas.fill(
                (centre - HALF_BAR_WIDTH, top),
                (centre + HALF_BAR_WIDTH, BOTTOM),
                BLUE,
            );
        }
        let limit_x = x.at(limit);
        let label = format!("limit {}", significant(limit, 4));
        canvas.thick_line((limit_x, TOP - 4.0), (limit_x, BOTTOM), INK);
        canvas.text(&label, (limit_x, 7.0), Align::Centre, INK);
        x.draw_x_axis(canvas, BOTTOM, |value| significant(value, 4));
    })
}

struct Bar {
    value: f64,
    units: u32,
}

/// Rounds each value to the nearest of some equal steps. Steps with no value get no bar.
fn bars_of(values: &[f64], extent: Extent) -> Vec<Bar> {
    const STEPS: usize = 16;

    let step = extent.width().max(1e-9) / STEPS as f64;
    let mut bars = Vec::new();
    for index in 0..=STEPS {
        let value = extent.min + step * index as f64;
        bars.push(Bar { value, units: 0 });
    }
    for value in values {
        let index = ((value - extent.min) / step).round() as usize;
        bars[index.min(STEPS)].units += 1;
    }
    bars.retain(|bar| bar.units > 0);
    bars
}

/// The chance of accepting a lot, for each share of defective units.
pub(crate) fn operating_curve(class: &ClassResult) -> Markup {
    const WIDTH: f64 = 380.0;
    const HEIGHT: f64 = 164.0;
    const LEFT: f64 = 44.0;
    const RIGHT: f64 = 362.0;
    const TOP: f64 = 10.0;
    const BOTTOM: f64 = 126.0;
    const SEGMENTS: u32 = 40;

    // The curve is near zero at four times the share that rejects a sample.
    let sample_size = f64::from(class.plan.sample_size.max(1));
    let max_percent = (400.0 * f64::from(class.plan.reject) / sample_size).min(100.0);
    let x = Scale::linear(Extent::new(0.0, max_percent), LEFT..RIGHT);
    let y = Scale::linear(Extent::new(0.0, 100.0), BOTTOM..TOP);

    let mut curve = Vec::new();
    for segment in 0..=SEGMENTS {
        let defective = max_percent * f64::from(segment) / f64::from(SEGMENTS);
        curve.push((x.at(defective), y.at(percent_accepted(class, defective))));
    }
    let accepted_at_aql = percent_accepted(class, class.aql.percent());
    let aql_x = x.at(class.aql.percent());
    let aql_y = y.at(accepted_at_aql);
    let aql_label = format!("AQL: {accepted_at_aql:.0} % accepted");

    canvas::draw(WIDTH, HEIGHT, "Operating characteristic curve", |canvas| {
        y.draw_y_axis(canvas, x, |percent| format!("{percent} %"));
        canvas.path(&curve, BLUE, 2);
        canvas.dot((aql_x, aql_y), 4, INK);
        canvas.text(&aql_label, (aql_x + 14.0, aql_y), Align::Left, INK);
        x.draw_x_axis(canvas, BOTTOM, |percent| {
            format!("{} %", significant(percent, 3))
        });
        let below_axis = ((LEFT + RIGHT) / 2.0, BOTTOM + 30.0);
        canvas.text(
            "defective units in production",
            below_axis,
            Align::Centre,
            MUTED,
        );
    })
}

fn percent_accepted(class: &ClassResult, percent_defective: f64) -> f64 {
    100.0 * class.plan.chance_of_acceptance(percent_defective / 100.0)
}
