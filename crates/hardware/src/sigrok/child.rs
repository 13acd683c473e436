//! The child process: opens the device, scans its samples, and sends the edges to its parent.
#![allow(unsafe_code)]

use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use lcdhil_base::{Error, Result, choose};
use lcdhil_devices::settings::PRE_TRIGGER_PERCENT;
use lcdhil_waveform::{SampleClock, Scanner, limits};

use super::device::{Channel, Device, Packet};
use super::frames::{Frame, Request};

const EDGES_A_FRAME: usize = 4096;
/// An idle bus has no edges, but the parent must hear that samples are coming.
const HEARTBEAT: Duration = Duration::from_millis(100);

/// Carries out the request on standard input, for the process `parent`.
pub fn serve_acquisition(parent: u32) -> Result<()> {
    // SAFETY: sets a flag of this process, and takes only numbers.
    unsafe { libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL) };
    let misused = |error: &dyn std::fmt::Display| {
        Error::device(
            format!("this command is internal to lcdhil ({error})"),
            "Use `lcdhil capture`.",
        )
    };
    if std::os::unix::process::parent_id() != parent {
        return Err(misused(&"its parent has gone"));
    }
    let request: Request =
        serde_json::from_reader(io::stdin().lock()).map_err(|error| misused(&error))?;
    // Rust's own standard output would look for line breaks in the frames.
    let mut out = File::from(
        io::stdout()
            .as_fd()
            .try_clone_to_owned()
            .map_err(|error| misused(&error))?,
    );
    let mut send = |frame: &Frame| {
        if frame.write(&mut out).is_err() {
            std::process::exit(1);
        }
    };
    if let Err(error) = acquire(&request, &mut send) {
        send(&Frame::Failed {
            cause: error.cause().into(),
            hint: error.hint().into(),
        });
    }
    Ok(())
}

/// By name, or else by number.
fn find<'a>(channels: &'a [Channel], name: &str) -> Result<&'a Channel> {
    let logic = || channels.iter().filter(|channel| channel.is_logic);
    choose(
        "analyser channel",
        name,
        logic().map(|channel| (channel.name.as_str(), channel)),
    )
    .or_else(|error| {
        logic()
            .find(|channel| name.parse() == Ok(channel.index))
            .ok_or(error)
    })
}

fn acquire(request: &Request, send: &mut dyn FnMut(&Frame)) -> Result<()> {
    let device = Device::open(&request.driver)?;
    request
        .options
        .iter()
        .try_for_each(|(name, value)| device.set(name, value))?;
    let all = device.channels();
    let selected: Vec<Option<&Channel>> = if request.channels.is_empty() {
        all.iter()
            .filter(|channel| channel.is_logic)
            .take(32)
            .map(Some)
            .collect()
    } else {
        request
            .channels
            .iter()
            .map(|name| name.as_ref().map(|name| find(&all, name)).transpose())
            .collect::<Result<_>>()?
    };
    let sources: Vec<Option<usize>> = selected
        .iter()
        .map(|channel| channel.map(|channel| channel.index))
        .collect();
    let highest = sources.iter().flatten().max().copied().ok_or_else(|| {
        Error::device(
            "the device has no logic channel",
            "Choose a logic analyser's driver.",
        )
    })?;
    // Unused channels cost bandwidth, and on some devices halve the highest rate.
    all.iter().try_for_each(|channel| {
        device.enable(
            channel,
            channel.is_logic && sources.contains(&Some(channel.index)),
        )
    })?;
    request
        .rate
        .iter()
        .try_for_each(|rate| device.set("samplerate", &rate.0.to_string()))?;
    request
        .threshold
        .iter()
        .try_for_each(|volts| device.set("voltage_threshold", &format!("{0}-{0}", volts.0)))?;
    let rate = device.sample_rate()?;
    send(&Frame::Opened {
        model: device.model(),
        rate,
        channels: selected
            .iter()
            .map(|channel| channel.map(|channel| channel.name.clone()))
            .collect(),
    });
    if request.samples == 0 {
        return Ok(());
    }
    device.set("limit_samples", &request.samples.to_string())?;
    let trigger = request.trigger.and_then(|bit| *selected.get(bit)?);
    trigger
        .iter()
        .try_for_each(|_| device.set("captureratio", &PRE_TRIGGER_PERCENT.to_string()))?;

    let send = std::cell::RefCell::new(send);
    let (mut scanner, mut edges, mut last_sent) =
        (None::<(usize, Scanner)>, Vec::new(), None::<Instant>);
    device.acquire(trigger, || send.borrow_mut()(&Frame::Started), &mut |packet| {
        let is_end = matches!(packet, Packet::End);
        if let Packet::Samples { unit, bytes } = packet {
            if unit > limits::BYTES_PER_SAMPLE
                || highest >= unit * 8
                || scanner.as_ref().is_some_and(|(first, _)| *first != unit)
            {
                let cause = format!("the driver sends samples of {unit} bytes, which do not hold the chosen channels");
                return send.borrow_mut()(&Frame::Failed { cause, hint: "Use the analyser's lowest channels.".into() });
            }
            let (_, scanner) =
                scanner.get_or_insert_with(|| (unit, Scanner::new(unit, &sources, SampleClock::new(rate))));
            for part in bytes.chunks(EDGES_A_FRAME * 16) {
                scanner.feed(part, &mut |edge| edges.push(edge));
                if edges.len() >= EDGES_A_FRAME {
                    send.borrow_mut()(&Frame::Progress {
                        samples: scanner.samples(),
                        edges: std::mem::take(&mut edges),
                    });
                }
            }
        }
        if is_end || last_sent.is_none_or(|last| last.elapsed() >= HEARTBEAT) {
            let samples = scanner.as_ref().map_or(0, |(_, scanner)| scanner.samples());
            send.borrow_mut()(&Frame::Progress { samples, edges: std::mem::take(&mut edges) });
            last_sent = Some(Instant::now());
        }
        if is_end {
            send.borrow_mut()(&Frame::Ended);
        }
    })
}
