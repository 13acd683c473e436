//! The edge scan, on samples as libsigrok hands them over.

use std::hint::black_box;
use std::path::Path;

use lcdhil_analysis::{Checker, Setup};
use lcdhil_base::Time;
use lcdhil_spec::{Line, load_profile};
use lcdhil_waveform::{Basis, Resolution, Scanner, SrWriter};

use crate::measure::{Cost, best_of, row};
use crate::{Result, traffic};

const SAMPLES: usize = 100_000_000;
const PACKET_BYTES: usize = 512 << 10;

fn scanner() -> Scanner {
    Scanner::new(
        2,
        &(0..=Line::E as usize).map(Some).collect::<Vec<_>>(),
        traffic::clock(),
    )
}

pub(crate) fn scan(_: &Path) -> Result {
    let bytes = traffic::samples(traffic::writes(15_000, Time::ns(63_330)), SAMPLES);
    let ours = best_of(|| {
        let mut edges = 0;
        scanner().feed(black_box(&bytes), &mut |_| edges += 1);
        if edges > 44_000 {
            Ok(())
        } else {
            Err("the scan lost edges".into())
        }
    })?;
    let read = best_of(|| {
        black_box(
            black_box(&bytes)
                .as_chunks::<8>()
                .0
                .iter()
                .fold(0, |sum, word| sum ^ u64::from_ne_bytes(*word)),
        );
        Ok(())
    })?;
    row(
        "Edge scan of 200 MB of sparse samples",
        &ours,
        &[("a plain read", &read)],
    );
    Ok(())
}

pub(crate) fn live(_: &Path) -> Result {
    let strobes = 833_333;
    let (bytes, profile) = (
        traffic::samples(traffic::writes(strobes, Time::ns(1200)), SAMPLES),
        load_profile("WH1602B")?,
    );
    let ours = best_of(|| {
        let resolution = Resolution::sampled(traffic::clock().rate(), Basis::User);
        let mut checker = Checker::new(Setup::new(&profile, resolution, Line::E.mask() * 2 - 1));
        let (mut scanner, mut edges) = (scanner(), Vec::new());
        for packet in bytes.chunks(PACKET_BYTES) {
            edges.clear();
            scanner.feed(packet, &mut |edge| edges.push(edge));
            checker.feed(&edges, &mut drop);
        }
        checker.end_capture(scanner.end(), &mut drop);
        if checker.finish().strobes == strobes as u64 {
            Ok(())
        } else {
            Err("the checker lost strobes".into())
        }
    })?;
    let signal = [(
        "the signal",
        &Cost {
            seconds: 1.0,
            peak_mb: None,
        },
    )];
    row(
        "Scan and check of 16 channels at 100 MS/s with back-to-back strobes, on one core",
        &ours,
        &signal,
    );
    let saving = best_of(|| {
        let names: Vec<_> = traffic::names().into_iter().map(Some).collect();
        let mut writer = SrWriter::new(std::io::sink(), &names, traffic::clock(), true)?.live();
        let (mut scanner, mut edges) = (scanner(), Vec::new());
        for packet in bytes.chunks(PACKET_BYTES) {
            edges.clear();
            scanner.feed(packet, &mut |edge| edges.push(edge));
            writer.write(&edges)?;
        }
        Ok(writer.finish(scanner.end()).map(drop)?)
    })?;
    row(
        "… scanned and saved as `.sr`, as `capture` does",
        &saving,
        &signal,
    );
    Ok(())
}
