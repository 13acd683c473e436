//! A quantity over time in fixed memory. Thinning keeps each span's least and most value.

use lcdhil_record::soak::Trend;

const MOST_POINTS: usize = 600;
const HUNDRED_HOURS: f64 = 360_000.0;
/// A slope over less time than this is mostly noise.
const LEAST_SPAN_S: f64 = 3600.0;

#[derive(Clone, Default)]
pub(crate) struct Series {
    /// The first span is a second; each thinning doubles it.
    doublings: i32,
    /// `(elapsed seconds of its first sample, least, most)`.
    points: Vec<(f64, f64, f64)>,
    /// Sums for a least-squares line: 1, t, t², y, t·y.
    sums: [f64; 5],
    fitted: Option<(f64, f64)>,
}

impl Series {
    fn span(&self) -> f64 {
        2_f64.powi(self.doublings)
    }

    fn merge(&mut self, (time, least, most): (f64, f64, f64)) {
        let span = self.span();
        match self
            .points
            .last_mut()
            .filter(|last| (last.0 / span).floor() == (time / span).floor())
        {
            Some(last) => *last = (last.0, last.1.min(least), last.2.max(most)),
            None => self.points.push((time, least, most)),
        }
    }

    /// Only `steady` samples count towards the drift, so that a ramp is not taken for one.
    pub(crate) fn add(&mut self, time: f64, (least, most): (f64, f64), steady: bool) {
        self.merge((time, least, most));
        while self.points.len() > MOST_POINTS {
            self.doublings += 1;
            std::mem::take(&mut self.points)
                .into_iter()
                .for_each(|point| self.merge(point));
        }
        if steady {
            let value = (least + most) / 2.0;
            self.sums
                .iter_mut()
                .zip([1.0, time, time * time, value, time * value])
                .for_each(|(sum, term)| *sum += term);
            self.fitted = Some((self.fitted.map_or(time, |(first, _)| first), time));
        }
    }

    pub(crate) fn trend(&self, name: &str, unit: &str, limits: Vec<f64>) -> Option<Trend> {
        let [count, t, tt, y, ty] = self.sums;
        let slope = (count * ty - t * y) / (count * tt - t * t) * HUNDRED_HOURS;
        let drift = self
            .fitted
            .filter(|(first, last)| last - first >= LEAST_SPAN_S && slope.is_finite())
            .map(|_| (slope * 1e4).round() / 1e4 + 0.0);
        (!self.points.is_empty()).then(|| Trend {
            name: name.into(),
            unit: unit.into(),
            limits,
            points: self.points.clone(),
            span_s: self.span(),
            drift,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_a_single_spike_and_the_slope() {
        let mut series = Series::default();
        for minute in 0..120_000 {
            let value = 1.0 + f64::from(minute) / 6_000.0;
            series.add(
                f64::from(minute) * 60.0,
                (
                    if minute == 33_333 { -5.0 } else { value },
                    if minute == 77_777 { 99.0 } else { value },
                ),
                true,
            );
        }
        let trend = series.trend("x", "mA", Vec::new()).unwrap();
        assert!((300..=MOST_POINTS).contains(&trend.points.len()));
        assert!(trend.points.iter().any(|point| point.2 == 99.0
            && (point.0..point.0 + trend.span_s).contains(&(77_777.0 * 60.0))));
        assert!(trend.points.iter().any(|point| point.1 == -5.0));
        assert!((trend.drift.unwrap() - 1.0).abs() < 0.001);
    }
}
