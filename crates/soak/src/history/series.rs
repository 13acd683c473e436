//! A quantity over time, in fixed memory. Thinning keeps the extremes of each span.

use lcdhil_record::soak::Trend;

use crate::min_max::MinMax;

const MAX_POINTS: usize = 600;
/// The drift is the change in 100 h.
const DRIFT_PERIOD_S: f64 = 360_000.0;
/// The drift is rounded to four decimals.
const DRIFT_ROUNDING: f64 = 1e4;
/// A slope over less time than this is mostly noise.
const MIN_FIT_SPAN_S: f64 = 3600.0;

#[derive(Clone, Default)]
pub(super) struct TrendSeries {
    /// A point spans a second at first, and each thinning doubles that.
    thinnings: i32,
    points: Vec<SeriesPoint>,
    fit: LineFit,
}

#[derive(Clone, Copy)]
struct SeriesPoint {
    /// The time of its first sample.
    elapsed_s: f64,
    values: MinMax,
}

impl TrendSeries {
    pub(super) fn add(&mut self, elapsed_s: f64, values: MinMax) {
        self.merge(SeriesPoint { elapsed_s, values });
        while self.points.len() > MAX_POINTS {
            self.thinnings += 1;
            for point in std::mem::take(&mut self.points) {
                self.merge(point);
            }
        }
    }

    /// Counts a sample towards the drift. `add` alone does not.
    pub(super) fn add_to_drift(&mut self, elapsed_s: f64, values: MinMax) {
        self.fit.add(elapsed_s, values.middle());
    }

    /// `None` if nothing was added.
    pub(super) fn trend(&self, name: &str, unit: &str, limits: Vec<f64>) -> Option<Trend> {
        if self.points.is_empty() {
            return None;
        }
        let points = self
            .points
            .iter()
            .map(|point| (point.elapsed_s, point.values.min, point.values.max))
            .collect();
        Some(Trend {
            name: name.into(),
            unit: unit.into(),
            limits,
            points,
            span_s: self.span_s(),
            drift: self.fit.drift(),
        })
    }

    fn span_s(&self) -> f64 {
        2_f64.powi(self.thinnings)
    }

    /// Joins `point` to the last one if both are in the same span.
    fn merge(&mut self, point: SeriesPoint) {
        let span_s = self.span_s();
        if let Some(last) = self.points.last_mut()
            && (last.elapsed_s / span_s).floor() == (point.elapsed_s / span_s).floor()
        {
            last.values = last.values.union(point.values);
        } else {
            self.points.push(point);
        }
    }
}

/// The sums for a least-squares line through values over time.
#[derive(Clone, Default)]
struct LineFit {
    count: f64,
    sum_time: f64,
    sum_time_squared: f64,
    sum_value: f64,
    sum_time_by_value: f64,
    first_s: Option<f64>,
    last_s: f64,
}

impl LineFit {
    fn add(&mut self, time_s: f64, value: f64) {
        self.count += 1.0;
        self.sum_time += time_s;
        self.sum_time_squared += time_s * time_s;
        self.sum_value += value;
        self.sum_time_by_value += time_s * value;
        if self.first_s.is_none() {
            self.first_s = Some(time_s);
        }
        self.last_s = time_s;
    }

    fn drift(&self) -> Option<f64> {
        if self.last_s - self.first_s? < MIN_FIT_SPAN_S {
            return None;
        }
        let covariance = self.count * self.sum_time_by_value - self.sum_time * self.sum_value;
        let variance = self.count * self.sum_time_squared - self.sum_time * self.sum_time;
        let drift = covariance / variance * DRIFT_PERIOD_S;
        if !drift.is_finite() {
            return None;
        }
        // Adding zero turns -0.0 into 0.0.
        Some((drift * DRIFT_ROUNDING).round() / DRIFT_ROUNDING + 0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_a_single_spike_and_the_slope() {
        const DIP_MINUTE: i32 = 33_333;
        const SPIKE_MINUTE: i32 = 77_777;
        let mut series = TrendSeries::default();
        for minute in 0..120_000 {
            // It rises by 1 in 100 h.
            let mut values = MinMax::single(1.0 + f64::from(minute) / 6_000.0);
            match minute {
                DIP_MINUTE => values.min = -5.0,
                SPIKE_MINUTE => values.max = 99.0,
                _ => {}
            }
            let elapsed_s = f64::from(minute) * 60.0;
            series.add(elapsed_s, values);
            series.add_to_drift(elapsed_s, values);
        }

        let trend = series.trend("x", "mA", Vec::new()).unwrap();
        assert!((300..=MAX_POINTS).contains(&trend.points.len()));
        let &(start_s, _, _) = trend
            .points
            .iter()
            .find(|(_, _, max)| *max == 99.0)
            .unwrap();
        let spike_s = f64::from(SPIKE_MINUTE) * 60.0;
        assert!((start_s..start_s + trend.span_s).contains(&spike_s));
        assert!(trend.points.iter().any(|(_, min, _)| *min == -5.0));
        assert!((trend.drift.unwrap() - 1.0).abs() < 0.001);
    }
}
