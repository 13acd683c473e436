//! The way in: feed edges, get checks.

use lcdhil_base::Time;
use lcdhil_spec::BusWidth;
use lcdhil_waveform::Edge;
use tracing::info;

use crate::analysis::{Analysis, Beginning};
use crate::engine::Engine;
use crate::inference::infer_start;
use crate::setup::Setup;
use crate::start::{KnownState, Start};
use crate::transfer::Transfer;

/// Enough edges to tell what state the controller was in when the capture began.
const OPENING_EDGES: usize = 4096;

pub struct Checker<'a> {
    setup: Setup<'a>,
    /// Edges held back until the engine's starting state has been chosen.
    opening: Vec<Edge>,
    engine: Option<Engine<'a>>,
    /// How the capture began, where that was inferred.
    beginning: Option<Beginning>,
}

impl<'a> Checker<'a> {
    /// For someone else's capture, which may start anywhere.
    pub fn new(setup: Setup<'a>) -> Self {
        Self {
            setup,
            opening: Vec::new(),
            engine: None,
            beginning: None,
        }
    }

    /// For a bench's own captures, which start with an initialisation or follow one.
    pub fn starting_from(setup: Setup<'a>, bus: BusWidth, state: KnownState) -> Self {
        Self {
            engine: Some(Engine::new(setup, Start::known(bus, state))),
            ..Self::new(setup)
        }
    }

    /// Checks one whole capture of a series.
    pub fn add_capture(&mut self, name: Option<String>, edges: &[Edge], end: Time) {
        let engine = self.started_engine(&mut |_| {});
        engine.collector.set_capture_name(name);
        engine.feed(edges, &mut |_| {});
        engine.end_capture(end);
    }

    /// `listener` is given each byte as it is decoded.
    pub fn feed(&mut self, mut edges: &[Edge], listener: &mut impl FnMut(Transfer)) {
        if self.engine.is_none() {
            let room = OPENING_EDGES - self.opening.len();
            let (held_back, rest) = edges.split_at(edges.len().min(room));
            self.opening.extend_from_slice(held_back);
            edges = rest;
        }
        if !edges.is_empty() {
            self.started_engine(listener).feed(edges, listener);
        }
    }

    pub fn end_capture(&mut self, end: Time, listener: &mut impl FnMut(Transfer)) {
        self.started_engine(listener).end_capture(end);
    }

    /// Call after the last capture has been ended.
    pub fn finish(mut self) -> Analysis {
        let engine = match self.engine.take() {
            Some(engine) => engine,
            None => self.start_engine(&mut |_| {}),
        };
        Analysis::new(self.setup, &engine, self.beginning)
    }

    fn started_engine(&mut self, listener: &mut impl FnMut(Transfer)) -> &mut Engine<'a> {
        match self.engine {
            Some(ref mut engine) => engine,
            None => {
                let engine = self.start_engine(listener);
                self.engine.insert(engine)
            }
        }
    }

    /// Chooses the starting state, and checks the edges that were held back.
    fn start_engine(&mut self, listener: &mut impl FnMut(Transfer)) -> Engine<'a> {
        let opening = std::mem::take(&mut self.opening);
        let inferred = infer_start(self.setup, &opening);
        let start = inferred.start;
        info!(
            "the capture starts in {}, on {} data lines",
            start.description(),
            start.wired
        );

        let mut engine = Engine::for_foreign_capture(self.setup, start);
        engine.feed(&opening, listener);
        self.beginning = Some(Beginning {
            edges: opening,
            start,
            initialises: inferred.initialises,
        });
        engine
    }
}
