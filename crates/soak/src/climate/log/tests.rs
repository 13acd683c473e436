//! Tests of reading and following a chamber's log.

use std::fs;
use std::io::Write;

use jiff::{SignedDuration, Timestamp};
use lcdhil_devices::settings::TemperatureUnit;
use rstest::rstest;

use super::*;
use crate::min_max::MinMax;

struct Logger {
    folder: tempfile::TempDir,
    log: ChamberLog,
}

impl Logger {
    fn with_settings(contents: impl AsRef<[u8]>, settings: ChamberSettings) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let log = ChamberLog::new(folder.path().join("log"), settings, Time::minutes(5));
        let logger = Self { folder, log };
        logger.rewrite(contents);
        logger
    }

    fn new(contents: impl AsRef<[u8]>) -> Self {
        Self::with_settings(contents, ChamberSettings::default())
    }

    fn path(&self) -> PathBuf {
        self.folder.path().join("log")
    }

    fn rewrite(&self, contents: impl AsRef<[u8]>) {
        fs::write(self.path(), contents).unwrap();
    }

    fn append(&self, text: &str) {
        let mut file = fs::File::options().append(true).open(self.path()).unwrap();
        file.write_all(text.as_bytes()).unwrap();
    }

    fn temperature_at(&mut self, minutes: i64) -> Option<MinMax> {
        let reading = self
            .log
            .read(Time::minutes(minutes), ClimateSensors::Temperature);
        reading.unwrap().temperature
    }

    fn error(&mut self) -> Error {
        self.log
            .read(Time::ZERO, ClimateSensors::Temperature)
            .unwrap_err()
    }
}

fn exactly(degrees: f64) -> Option<MinMax> {
    Some(MinMax::single(degrees))
}

fn between(min: f64, max: f64) -> Option<MinMax> {
    Some(MinMax { min, max })
}

/// The time in UTC, so many hours ago.
fn hours_ago(hours: i64, format: &str) -> String {
    let time = Timestamp::now() - SignedDuration::from_hours(hours);
    time.strftime(format).to_string()
}

#[rstest]
#[case("time,temperature,humidity\n10:00,20,40\n10:01,70.5,90\n10:02,1")]
#[case("Temperature log, oven 2\r\n\r\nDate;Set temp;Chamber Temp (°C);RH %\r\n1;80;70,5;90\r\n")]
#[case("Time\tTemp [°F]\tHumidity\tDew point temp\n1\t158.9\t90\t60\n")]
#[case("Time;Temp [°F];Humidity\n1;70,5 °C;90 %RH\n")]
#[case("Time,Temperature,RH\n1,158.9°F,90%\n")]
#[case("time,Temp SP,PV,RH SP,PV\n1,80,70.5,95,90\n")]
#[case("time,temp,temp,rh,rh\n,SV,PV,SV,PV\n1,80,70.5,95,90\n")]
#[case("时间,设定温度,实际温度(℃),湿度\n1,80,70.5,90\n")]
#[case("Время;Температура, °С;Влажность\n1;70,5;90\n")]
#[case("Date,2026-01-01,Temperature log\nInterval,10\nrh,temp,time\n90,70.5,1\n")]
fn the_last_whole_row_is_read_in_any_dialect(#[case] contents: &str) {
    let mut logger = Logger::new(contents);
    let reading = logger
        .log
        .read(Time::ZERO, ClimateSensors::TemperatureAndHumidity);
    let expected = ClimateReading {
        temperature: exactly(70.5),
        humidity: exactly(90.0),
    };
    assert_eq!(reading, Ok(expected));
}

#[rstest]
fn a_set_point_is_never_read(
    #[values(
        "Target Temp",
        "SetTemp",
        "TEMPSP",
        "temp_setpoint",
        "Temp SV",
        "Programmed temperature",
        "Solltemperatur",
        "Demand (°C)",
        "設定温度"
    )]
    heading: &str,
) {
    let mut logger = Logger::new(format!("time,{heading},Actual\n1,70,23\n"));
    assert_eq!(logger.temperature_at(0), exactly(23.0));
    let error = Logger::new(format!("time,{heading}\n1,70\n")).error();
    assert!(error.cause().contains("set point"), "{error}");
}

#[rstest]
#[case("time,TempF\n1,158\n")]
#[case("time,TEMPF\n1,158\n")]
#[case("time,temp_degF\n1,158\n")]
#[case("time,Temp (oF)\n1,158\n")]
#[case("time,Temp ℉\n1,158\n")]
#[case("time,Temp ºF\n1,158\n")]
#[case("time,Temp of probe C in degrees Fahrenheit\n1,158\n")]
#[case("time,temp\n1,158 deg F\n")]
#[case("time,temp\ns,F\n1,158\n")]
#[case("time,temp,unit\n1,158,°F\n")]
#[case("time,temp,\n1,158,F\n")]
#[case("Units: F\ntime,temp\n1,158\n")]
#[case("time,temp\n# all in Fahrenheit\n1,158\n")]
#[case("time,Set point (°F),Actual\n1,100,158\n")]
#[case("time,temp (C)\n1,20\ntime,temp (F)\n2,158\n")]
#[case("time,Temp (K)\n1,343.15\n")]
#[case("time,temp\n1,343.15 K\n")]
#[case("time,Type K temp\n1,70\n")]
#[case("time,Temp of oven\n1,70\n")]
#[case("time,T (C)\n1,70\n")]
#[case("time,temp,Overheat alarm,Temp alarm\n1,70,off,0\n")]
#[case("time,Ambient temp,Chamber temp\n1,23,70\n")]
#[case("time,Ambient temp\n1,70\n")]
#[case("time,temp,humidity,door\n1,70,---,---\n")]
#[case("time,temp,Time remaining\n1,20,9\n2,70,8\n# door shut\n")]
#[case("time,temp\n23:58,20\n23:59,20\n00:00,70\n")]
#[case("time,temp\n999999999,20\n1000000001,70\n")]
fn each_of_these_logs_shows_70_celsius(#[case] contents: &str) {
    assert_eq!(Logger::new(contents).temperature_at(0), exactly(70.0));
}

#[rstest]
#[case("time,temp\n1,70 %\n", "line 2, column `temp`: `70 %` is not")]
#[case("time,temp\n1,OFF\n", "line 2, column `temp`: `OFF` is not")]
#[case("time,temp\n1,70,5\n", "line 2: the row has more cells")]
#[case("time,temp\n1,70\n#N/A,23,x\n", "line 3: the row has more cells")]
#[case("time,temp (°C/°F)\n1,70\n", "the unit is not clear")]
#[case("time,temp (°R)\n1,70\n", "the unit is not clear")]
#[case("time,temp (¡¨)\n1,70\n", "the unit is not clear")]
#[case("time,temp\n3,23\n2,50\n1,70\n", "line 3: the time goes back")]
#[case("time,temp\n00:01,23\n23:59,70\n", "line 3: the time goes back")]
#[case(
    "date,time,temp\n2020-01-02,09:00,23\n2020-01-01,10:00,70\n",
    "the time goes back"
)]
#[case(
    "time,temp\n1,23\nMaximum,70\n",
    "line 3: the row `Maximum` is a summary"
)]
#[case("a,b\n1,70\n", "no header row")]
fn what_cannot_be_trusted_is_refused(#[case] contents: &str, #[case] cause: &str) {
    let error = Logger::new(contents).error();
    assert!(error.cause().contains(cause), "{error}");
}

#[rstest]
#[case("time,temp\n1,70\n", "needs the humidity")]
#[case("time,temp,rh\n1,70,---\n", "line 2, column `rh`")]
fn a_test_that_needs_the_humidity_refuses_a_log_without_it(
    #[case] contents: &str,
    #[case] cause: &str,
) {
    let mut logger = Logger::new(contents);
    let reading = logger
        .log
        .read(Time::ZERO, ClimateSensors::TemperatureAndHumidity);
    let error = reading.unwrap_err();
    assert!(error.cause().contains(cause), "{error}");
}

#[rstest]
fn a_row_counts_only_if_its_date_is_recent(
    #[values(
        "%Y-%m-%dT%H:%M:%SZ,",
        "%Y-%m-%d %H:%M:%S,",
        "%d.%m.%Y,%H:%M",
        "%m/%d/%y %I:%M:%S %p,",
        "%a %b %e %H:%M:%S %Y,",
        "%d-%b-%Y,%H:%M:%S",
        "%Y年%m月%d日 %H:%M,",
        "%s,",
        "%s000,",
        "%Y%m%d%H%M%S,",
        "%Y-%m-%d,"
    )]
    format: &str,
) {
    let log_from = |hours| format!("date,time,temp\n{},70\n", hours_ago(hours, format));
    assert_eq!(Logger::new(log_from(0)).temperature_at(0), exactly(70.0));

    let mut old = Logger::new(log_from(30_000));
    assert_eq!(old.temperature_at(0), None);
    old.append(&format!("{},70\n", hours_ago(29_000, format)));
    assert_eq!(old.temperature_at(1), None);
    let notes = old.log.take_notes().concat();
    assert!(notes.contains("ignore_log_dates"), "{notes}");
}

#[test]
fn a_logger_in_another_time_zone_counts_once_it_writes_and_until_its_clock_stops() {
    // No time zone is so many minutes from another.
    let row = |minutes: i64| {
        let time = Timestamp::now() - SignedDuration::from_mins(minutes);
        format!("{},70\n", time.strftime("%F %R"))
    };
    let mut logger = Logger::new(format!("time,temp\n{}", row(100)));
    assert_eq!(logger.temperature_at(0), None);
    let last = row(99);
    logger.append(&last);
    assert_eq!(logger.temperature_at(1), exactly(70.0));
    logger.append(&last);
    assert_eq!(logger.temperature_at(7), None);
}

#[test]
fn the_settings_name_the_columns_and_the_unit_and_the_operator_is_told() {
    let settings = ChamberSettings {
        time_columns: vec!["N".into()],
        temperature_columns: vec!["ch2".into()],
        temperature_unit: Some(TemperatureUnit::Fahrenheit),
        ignore_log_dates: true,
        ..ChamberSettings::default()
    };
    let mut logger = Logger::with_settings("n,temp,CH2\n2001-01-01,23,158\n", settings.clone());
    assert_eq!(logger.temperature_at(0), exactly(70.0));
    let notes = logger.log.take_notes().concat();
    assert!(
        notes.contains("`CH2` (in °F), the time from `n`"),
        "{notes}"
    );

    let error = Logger::with_settings("n,CH2 (°C)\n1,70\n", settings).error();
    assert!(error.cause().contains("`temperature_unit` is F"), "{error}");
}

#[test]
fn a_spike_between_two_reads_is_seen_and_a_log_that_stops_goes_stale() {
    let mut logger = Logger::new("time,temp\n1,70\n");
    assert_eq!(logger.temperature_at(0), exactly(70.0));
    logger.append("2,85\n3,69\n");
    assert_eq!(logger.temperature_at(1), between(69.0, 85.0));
    assert_eq!(logger.temperature_at(5), exactly(69.0));
    assert_eq!(logger.temperature_at(7), None);
}

#[test]
fn no_row_is_lost_in_a_rotation_and_the_header_outlasts_a_truncation() {
    let mut logger = Logger::new("time,temp (F)\n1,158\n");
    assert_eq!(logger.temperature_at(0), exactly(70.0));
    logger.append("2,185\n");
    fs::rename(logger.path(), logger.folder.path().join("log.1")).unwrap();
    logger.rewrite("Interval,10\ntemp (F),time\n140,3\n158,4\n");
    assert_eq!(logger.temperature_at(1), between(60.0, 85.0));
    logger.rewrite("");
    assert_eq!(logger.temperature_at(2), exactly(70.0));
    logger.append("167,5\n");
    assert_eq!(logger.temperature_at(9), exactly(75.0));
}

#[test]
fn a_file_that_is_written_again_gives_only_its_new_rows() {
    let mut logger = Logger::new("time,temp\na,20\nb,30\nc,70\n");
    assert_eq!(logger.temperature_at(0), exactly(70.0));
    logger.rewrite("time,temp\nb,30\nc,70\nd,71\n");
    assert_eq!(logger.temperature_at(1), exactly(71.0));
    // The new row is on top, and its time cannot be read.
    logger.rewrite("time,temp\ne,23\nb,30\nc,70\nd,71\n");
    assert_eq!(logger.temperature_at(7), None);
}

#[test]
fn a_log_of_over_64_mib_is_followed() {
    let row = format!("1,20,{}\n", "x".repeat(1018));
    let mut logger = Logger::new(format!("time,temp,note\n{}2,70,\n", row.repeat(65 * 1024)));
    assert_eq!(logger.temperature_at(0), exactly(70.0));
    logger.append("3,71,\n");
    assert_eq!(logger.temperature_at(1), exactly(71.0));
}

#[test]
fn whatever_stands_around_a_cold_row_it_is_seen_or_the_time_does_not_count() {
    const PIECES: [&str; 16] = [
        "\"", ",", ";", "#", " ", ":", "9", "20261221", "-", "°F", "℉", "é", "pm", "temp", "dec",
        "\n",
    ];
    let mut random = fastrand::Rng::with_seed(14);
    let mut noise = || -> String {
        (0..random.usize(..4))
            .map(|_| PIECES[random.usize(..PIECES.len())])
            .collect()
    };
    let mut seen = 0;
    for _ in 0..1000 {
        let mut logger = Logger::new("time,temp,note\n1,70,\n");
        assert_eq!(logger.temperature_at(0), exactly(70.0));
        let rows = format!("{}2,23,{}\n3,70,\n", noise(), noise());
        logger.append(&rows);
        let reading = logger
            .log
            .read(Time::minutes(1), ClimateSensors::Temperature);
        if let Some(temperature) = reading.unwrap_or_default().temperature {
            let tolerance = MinMax::around(70.0, 2.0);
            assert!(!temperature.is_within(tolerance), "{rows:?}");
            seen += 1;
        }
    }
    assert!(seen > 200, "only {seen} logs were read");
}
