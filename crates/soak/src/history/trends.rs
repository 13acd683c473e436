//! The quantities that a soak follows over time, and the limits that are drawn with them.

use lcdhil_base::{Celsius, Humidity};
use lcdhil_record::soak::Trend;
use lcdhil_record::{Reading, Record};
use lcdhil_spec::{CheckId, ExecutionCheck, Parameter};

use super::series::TrendSeries;
use crate::entry::{SoakSample, TimingResult};
use crate::min_max::MinMax;
use crate::schedule::Schedule;

const NS_PER_MS: f64 = 1e6;

#[derive(Clone, Default)]
pub(super) struct Trends {
    temperature: TrendSeries,
    humidity: TrendSeries,
    current_ma: TrendSeries,
    data_delay_ns: TrendSeries,
    clear_ms: TrendSeries,
    errors: TrendSeries,
}

impl Trends {
    pub(super) fn add_sample(&mut self, now_s: f64, sample: &SoakSample) {
        if let Some(temperature) = sample.temperature_c {
            self.temperature.add(now_s, temperature);
        }
        if let Some(humidity) = sample.humidity {
            self.humidity.add(now_s, humidity);
        }
        if let Some(current) = sample.current_ma {
            self.current_ma.add(now_s, MinMax::single(current));
        }
    }

    pub(super) fn add_sample_to_drift(&mut self, now_s: f64, sample: &SoakSample) {
        if let Some(temperature) = sample.temperature_c {
            self.temperature.add_to_drift(now_s, temperature);
        }
        if let Some(humidity) = sample.humidity {
            self.humidity.add_to_drift(now_s, humidity);
        }
        if let Some(current) = sample.current_ma {
            self.current_ma.add_to_drift(now_s, MinMax::single(current));
        }
    }

    /// Timing is checked only while the climate is in tolerance, so it always counts for the drift.
    pub(super) fn add_timing(&mut self, now_s: f64, timing: &TimingResult) {
        if let Some(ns) = timing.data_delay_ns {
            let delay = MinMax::single(ns);
            self.data_delay_ns.add(now_s, delay);
            self.data_delay_ns.add_to_drift(now_s, delay);
        }
        if let Some(ns) = timing.clear_ns {
            let clear = MinMax::single(ns / NS_PER_MS);
            self.clear_ms.add(now_s, clear);
            self.clear_ms.add_to_drift(now_s, clear);
        }
    }

    pub(super) fn add_error_count(&mut self, now_s: f64, errors: u64) {
        self.errors.add(now_s, MinMax::single(errors as f64));
    }

    /// A plot for each quantity that was measured. The timing limits are those in `record`.
    pub(super) fn plots(
        &self,
        schedule: &Schedule,
        current_limits: Option<&Reading>,
        record: &Record,
    ) -> Vec<Trend> {
        let delay_limit = timing_limit(record, Parameter::ReadDelay.into(), 1.0);
        let clear_limit = timing_limit(record, ExecutionCheck::Clear.into(), NS_PER_MS);
        let plots = [
            self.temperature.trend(
                "Temperature",
                Trend::TEMPERATURE_UNIT,
                temperature_limits(schedule),
            ),
            self.humidity
                .trend("Humidity", Trend::HUMIDITY_UNIT, humidity_limits(schedule)),
            self.current_ma
                .trend("Supply current", "mA", limits_of(current_limits)),
            self.data_delay_ns
                .trend("Data delay tDDR", "ns", delay_limit),
            self.clear_ms
                .trend("Execution time of clear", "ms", clear_limit),
            self.errors
                .trend("Errors so far", Trend::ERROR_COUNT_UNIT, vec![0.0]),
        ];
        plots.into_iter().flatten().collect()
    }
}

fn temperature_limits(schedule: &Schedule) -> Vec<f64> {
    let Celsius(tolerance) = schedule.tolerance.temperature;
    let targets = schedule
        .stress_stages()
        .filter_map(|stage| stage.temperature);
    band_edges(targets.map(|Celsius(degrees)| degrees), tolerance)
}

fn humidity_limits(schedule: &Schedule) -> Vec<f64> {
    let Humidity(tolerance) = schedule.tolerance.humidity;
    let targets = schedule.stress_stages().filter_map(|stage| stage.humidity);
    band_edges(targets.map(|Humidity(percent)| percent), tolerance)
}

/// Both edges of the band around each target, in order and each once.
fn band_edges(targets: impl Iterator<Item = f64>, tolerance: f64) -> Vec<f64> {
    let mut edges = Vec::new();
    for target in targets {
        edges.push(target - tolerance);
        edges.push(target + tolerance);
    }
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    edges
}

fn limits_of(reading: Option<&Reading>) -> Vec<f64> {
    match reading {
        Some(reading) => [reading.min, reading.max].into_iter().flatten().collect(),
        None => Vec::new(),
    }
}

fn timing_limit(record: &Record, id: CheckId, ns_per_unit: f64) -> Vec<f64> {
    match record.check(id).and_then(|check| check.limit_ns) {
        Some(limit_ns) => vec![limit_ns / ns_per_unit],
        None => Vec::new(),
    }
}
