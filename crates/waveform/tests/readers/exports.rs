//! Eight channels of samples at 25 MHz, as each producer would export them.

use std::io::Write;

use rawzip::ZipArchiveWriter;

pub(crate) const PERIOD_NS: usize = 40;

/// `(sample, levels)` for the first sample and each that differs from the one before.
pub(crate) fn changes(samples: &[u8]) -> Vec<(usize, u8)> {
    samples
        .iter()
        .copied()
        .enumerate()
        .filter(|&(index, levels)| index == 0 || samples[index - 1] != levels)
        .collect()
}

fn joined(separator: &str, cell: impl Fn(u8) -> String) -> String {
    (0..8).map(cell).collect::<Vec<_>>().join(separator)
}

fn names(separator: &str) -> String {
    joined(separator, |bit| format!("D{bit}"))
}

fn bits(levels: u8, separator: &str) -> String {
    joined(separator, |bit| (levels >> bit & 1).to_string())
}

fn seconds(sample: usize) -> f64 {
    (sample * PERIOD_NS) as f64 / 1e9
}

pub(crate) fn zip(members: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut archive = ZipArchiveWriter::new(Vec::new());
    for (name, bytes) in members {
        let (mut entry, config) = archive.new_file(name).start().unwrap();
        let mut writer = config.wrap(&mut entry);
        writer.write_all(bytes).unwrap();
        let descriptor = writer.finish().unwrap().1;
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap()
}

fn sessions(samples: &[u8]) -> Vec<(&'static str, Vec<u8>)> {
    let member = |name: &str, bytes: &[u8]| (name.to_owned(), bytes.to_vec());
    let probes =
        |first: u8, key: &str| joined("", |bit| format!("{key}{} = D{bit}\n", bit + first));
    let device = format!(
        "[device 1]\ncapturefile = logic-1\nunitsize = 1\ntotal probes = 8\nsamplerate = 25 MHz\n{}",
        probes(1, "probe")
    );
    let (head, tail) = samples.split_at(samples.len() / 2);

    let mut analog = vec![
        member("version", b"2"),
        member(
            "metadata",
            format!(
                "[device 1]\nsamplerate = 25 MHz\ntotal analog = 8\n{}",
                probes(1, "analog")
            )
            .as_bytes(),
        ),
    ];
    let volts = |bit: u8| {
        samples
            .iter()
            .flat_map(|levels| (f32::from(levels >> bit & 1) * 3.3).to_le_bytes())
            .collect()
    };
    analog.extend((0..8).map(|bit| (format!("analog-1-{}-1", bit + 1), volts(bit))));

    let header = format!(
        "[header]\nsamplerate = 25 MHz\ntotal samples = {}\ntotal probes = 8\ntotal blocks = 1\n{}",
        samples.len(),
        probes(0, "probe")
    );
    let mut dsview = vec![member("header", header.as_bytes())];
    let packed = |bit: u8| {
        samples
            .chunks(8)
            .map(|eight| {
                eight
                    .iter()
                    .rev()
                    .fold(0, |byte, levels| byte << 1 | levels >> bit & 1)
            })
            .collect()
    };
    dsview.extend((0..8).map(|bit| (format!("L-{bit}/0"), packed(bit))));

    vec![
        (
            "sigrok 1",
            zip(&[
                member("version", b"1"),
                member("metadata", device.as_bytes()),
                member("logic-1", samples),
            ]),
        ),
        (
            "sigrok 2",
            zip(&[
                member("version", b"2"),
                member("metadata", device.as_bytes()),
                member("logic-1-1", head),
                member("logic-1-2", tail),
            ]),
        ),
        ("sigrok analogue", zip(&analog)),
        ("DSView", zip(&dsview)),
    ]
}

fn texts(samples: &[u8]) -> Vec<(&'static str, String)> {
    let sparse = |row: &dyn Fn(usize, u8) -> String| {
        changes(samples)
            .into_iter()
            .map(|(at, levels)| row(at, levels))
            .collect::<String>()
    };
    let dense = |row: &dyn Fn(usize, u8) -> String| {
        samples
            .iter()
            .enumerate()
            .map(|(at, &levels)| row(at, levels))
            .collect::<String>()
    };
    let (commas, count) = (names(","), samples.len());
    let wires = joined("", |bit| format!("$var wire 1 {bit}! D{bit} $end\n"));
    vec![
        (
            "Logic 1",
            format!(
                "Time[s], {}\n{}",
                names(", "),
                sparse(&|at, levels| format!(
                    "{:.15}, {}\n",
                    seconds(at) - 0.25,
                    bits(levels, ", ")
                ))
            ),
        ),
        (
            "Logic 2",
            format!(
                "Time [s],{commas}\r\n{}",
                sparse(&|at, levels| format!("{:.9},{}\r\n", seconds(at), bits(levels, ",")))
            ),
        ),
        (
            "Logic 2 by the calendar",
            format!(
                "Time [s],{commas}\n{}",
                sparse(&|at, levels| format!(
                    "2025-01-31T23:59:59.{:09}+00:00,{}\n",
                    at * PERIOD_NS,
                    bits(levels, ",")
                ))
            ),
        ),
        (
            "a spreadsheet",
            format!(
                "\u{feff}Bus of unit 7\r\n\r\nTIME [µs];{}\r\n{}",
                names(";"),
                sparse(&|at, levels| format!(
                    "{:.2};{}\r\n;;\r\n",
                    seconds(at) * 1e6,
                    bits(levels, ";")
                )
                .replace('.', ","))
            ),
        ),
        (
            "DSView CSV",
            format!(
                "; CSV, generated by libsigrok4DSL 0.2.0\n; Channels (8/8)\n; Sample rate: 25 MHz\nTime(s), {}\n{}",
                names(", "),
                sparse(&|at, levels| format!("{:e},{}\n", seconds(at), bits(levels, ",")))
            ),
        ),
        (
            "WaveForms",
            format!(
                "#Digilent WaveForms Logic Analyzer\n#Sample rate: 2.5e+07Hz\n#Samples: {count}\n\nTime\t{}\n{}",
                names("\t"),
                dense(&|at, levels| format!("{:e}\t{}\n", seconds(at), bits(levels, "\t")))
            ),
        ),
        (
            "Rigol",
            format!(
                "X,D7-D0,Start,Increment,\nSequence,,-1.0e-03,4.0e-08\n{}",
                dense(&|at, levels| format!("{at},0x{levels:02X},\n"))
            ),
        ),
        (
            "Keysight",
            format!(
                "x-axis,D0-D7\nsecond,\n{}",
                dense(&|at, levels| format!("{:+.6E},{levels}\n", seconds(at)))
            ),
        ),
        (
            "an oscilloscope",
            format!(
                "x-axis,{commas}\nsecond,{}\n{}",
                joined(",", |_| "Volt".into()),
                dense(&|at, levels| format!(
                    "{:+.6E},{}\n",
                    seconds(at),
                    joined(",", |bit| ["+0.1E+00", "+4.9E+00"]
                        [usize::from(levels >> bit & 1)]
                    .into())
                ))
            ),
        ),
        (
            "Wokwi",
            format!(
                "$version Wokwi.com $end\n$timescale 1ns $end\n$scope module logic $end\n{wires}$upscope $end\n$enddefinitions $end\n{}",
                sparse(&|at, levels| format!(
                    "#{}\n{}",
                    at * PERIOD_NS,
                    joined("", |bit| format!("{}{bit}!\n", levels >> bit & 1))
                ))
            ),
        ),
        (
            "Verilator",
            format!(
                "$version Generated by VerilatedVcd $end\n$timescale\n 1 fs\n$end\n $scope module TOP $end\n  $var wire 8 # D [7:0] $end\n $upscope $end\n$enddefinitions $end\n\n{}",
                sparse(&|at, levels| format!("#{}\nb{levels:b} #\n", at * PERIOD_NS * 1_000_000))
            ),
        ),
    ]
}

pub(crate) fn all(samples: &[u8]) -> Vec<(&'static str, Vec<u8>)> {
    let texts = texts(samples);
    let utf16 = texts[3]
        .1
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let latin1 = texts[3].1.chars().skip(1).map(|c| c as u8).collect();
    let plain = texts
        .into_iter()
        .map(|(name, text)| (name, text.into_bytes()));
    plain
        .chain([("UTF-16", utf16), ("Latin-1", latin1)])
        .chain(sessions(samples))
        .collect()
}

/// Saleae's binary export: a file for each channel.
pub(crate) fn saleae_files(samples: &[u8]) -> Vec<(String, Vec<u8>)> {
    let file = |bit: u8| {
        let line: Vec<u8> = samples.iter().map(|levels| levels >> bit & 1).collect();
        let edges: Vec<f64> = changes(&line)
            .iter()
            .skip(1)
            .map(|&(at, _)| seconds(at))
            .collect();
        let mut bytes = [&b"<SALEAE>"[..], &[0; 8], &u32::from(line[0]).to_le_bytes()].concat();
        bytes.extend([0.0, seconds(samples.len())].map(f64::to_le_bytes).concat());
        bytes.extend((edges.len() as u64).to_le_bytes());
        bytes.extend(edges.into_iter().flat_map(f64::to_le_bytes));
        (format!("digital_{bit}.bin"), bytes)
    };
    (0..8).map(file).collect()
}
