//! Builds bus signals as firmware would make it.

use lcdhil_analysis::{Analysis, Checker, Setup, Transfer};
use lcdhil_base::Time;
use lcdhil_record::Check;
use lcdhil_spec::{Verdict, load_profile};
use lcdhil_waveform::{Basis, Edge, Resolution};

pub(crate) const RS: u32 = 1 << 8;
pub(crate) const RW: u32 = 1 << 9;
pub(crate) const E: u32 = 1 << 10;
pub(crate) const VDD: u32 = 1 << 11;

/// No check fired, or no warning was given.
pub(crate) const NOTHING: [&str; 0] = [];
/// What a capture of a single strobe fires.
pub(crate) const TOO_LITTLE: &str = "protocol.capture inconclusive";

#[track_caller]
pub(crate) fn assert_mentions(text: &str, words: &str) {
    assert!(text.contains(words), "`{words}` is not in: {text}");
}

/// For a test of many cases, which shows all that went wrong.
#[track_caller]
pub(crate) fn assert_none(wrong: &[String]) {
    assert!(wrong.is_empty(), "{}:\n{}", wrong.len(), wrong.join("\n"));
}

pub(crate) struct Host {
    pub(crate) edges: Vec<Edge>,
    pub(crate) now: Time,
    pub(crate) lines: u32,
    pub(crate) four_bit: bool,
}

impl Host {
    pub(crate) fn new(data_lines: u32) -> Self {
        Self {
            edges: vec![Edge::default()],
            now: Time::us(1),
            lines: data_lines | RS | RW | E,
            four_bit: data_lines == 0xF0,
        }
    }

    pub(crate) fn initialised(data_lines: u32) -> Self {
        let mut host = Self::new(data_lines);
        host.initialise();
        host
    }

    /// Hitachi's initialisation, with waits that suit every module.
    pub(crate) fn initialise(&mut self) -> &mut Self {
        self.function_sets()
            .command(0x0C)
            .command(0x01)
            .us(2400)
            .command(0x06)
    }

    /// The first part of that.
    pub(crate) fn function_sets(&mut self) -> &mut Self {
        self.pulse(0, 0x30)
            .us(5000)
            .pulse(0, 0x30)
            .us(200)
            .pulse(0, 0x30)
            .us(200);
        if self.four_bit {
            self.pulse(0, 0x20).us(100);
        }
        self.command(if self.four_bit { 0x28 } else { 0x38 })
    }

    /// As probes that are wrongly connected would show the signals.
    pub(crate) fn rewire(&mut self, change: impl Fn(u32) -> u32) -> &mut Self {
        for edge in &mut self.edges {
            edge.levels = change(edge.levels) & self.lines;
        }
        self.edges.dedup_by_key(|edge| edge.levels);
        self
    }

    pub(crate) fn ns(&mut self, ns: i64) -> &mut Self {
        self.now += Time::ns(ns);
        self
    }

    pub(crate) fn us(&mut self, us: i64) -> &mut Self {
        self.ns(us * 1000)
    }

    pub(crate) fn set(&mut self, mask: u32, levels: u32) -> &mut Self {
        let last = *self.edges.last().unwrap();
        self.edges.pop_if(|edge| edge.time == self.now);
        self.edges.push(Edge {
            time: self.now,
            levels: ((last.levels & !mask) | (levels & mask)) & self.lines,
            unknown: last.unknown & !mask,
        });
        self
    }

    pub(crate) fn float(&mut self, mask: u32) -> &mut Self {
        self.set(mask, 0).edges.last_mut().unwrap().unknown |= mask;
        self
    }

    /// Takes 2 µs, and E falls 1 µs before the end. In a read, the data comes 60 ns after E rises.
    pub(crate) fn pulse(&mut self, control: u32, data: u8) -> &mut Self {
        self.set(
            RS | RW | 0xFF,
            control | if control & RW == 0 { data.into() } else { 0xFF },
        )
        .ns(300);
        self.set(E, E)
            .ns(60)
            .set(0xFF, data.into())
            .ns(640)
            .set(E, 0)
            .ns(1000)
    }

    pub(crate) fn byte(&mut self, control: u32, byte: u8) -> &mut Self {
        self.pulse(control, byte);
        if self.four_bit {
            self.pulse(control, byte << 4)
        } else {
            self
        }
    }

    pub(crate) fn command(&mut self, byte: u8) -> &mut Self {
        self.byte(0, byte).us(70)
    }

    pub(crate) fn text(&mut self, text: &str) -> &mut Self {
        for byte in text.bytes() {
            self.byte(RS, byte).us(70);
        }
        self
    }

    pub(crate) fn check(&self, module: &str) -> Outcome {
        self.check_with(module, Resolution::exact(Basis::Simulator), |_| {})
    }

    pub(crate) fn check_with(
        &self,
        module: &str,
        resolution: Resolution,
        adjust: impl Fn(&mut Setup),
    ) -> Outcome {
        let profile = load_profile(module).unwrap();
        let mut setup = Setup::new(&profile, resolution, self.lines);
        adjust(&mut setup);
        let mut checker = Checker::new(setup);
        let mut transfers = Vec::new();
        for edges in self.edges.chunks(100) {
            checker.feed(edges, &mut |transfer| transfers.push(transfer));
        }
        checker.end_capture(self.now, &mut |transfer| transfers.push(transfer));
        Outcome {
            analysis: checker.finish(),
            transfers,
        }
    }
}

pub(crate) struct Outcome {
    pub(crate) analysis: Analysis,
    pub(crate) transfers: Vec<Transfer>,
}

impl Outcome {
    pub(crate) fn get(&self, id: &str) -> &Check {
        self.analysis
            .checks
            .iter()
            .find(|check| check.id.name() == id)
            .unwrap()
    }

    /// Every check that is not a clean pass: "write.tC fail", "protocol.busy marginal".
    pub(crate) fn fired(&self) -> Vec<String> {
        let mut fired = Vec::new();
        for check in &self.analysis.checks {
            if check.marginal {
                fired.push(format!("{} marginal", check.id));
            } else if check.verdict > Verdict::Pass {
                fired.push(format!("{} {}", check.id, check.verdict.name()));
            }
        }
        fired
    }

    pub(crate) fn hint_codes(&self) -> Vec<&str> {
        let hints = self.analysis.hints.iter();
        hints.map(|hint| hint.code.as_str()).collect()
    }

    /// All that the hints say.
    pub(crate) fn hint_text(&self) -> String {
        let hints = self.analysis.hints.iter();
        hints.map(|hint| hint.text.as_str()).collect()
    }

    pub(crate) fn row(&self, row: usize) -> &str {
        self.analysis.display.rows[row].trim_end()
    }
}
