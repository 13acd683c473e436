//! What is gathered only from someone else's capture. On the bench's own captures the wiring and
//! the traffic are known, so none of this runs.

mod init_flow;
mod late_answers;
mod text_log;
mod traffic;

use lcdhil_base::Time;
use lcdhil_spec::BusWidth;
use lcdhil_waveform::Edge;

use crate::collector::CheckCollector;
use crate::setup::Setup;
use crate::strobe::Strobe;
use crate::transfer::Transfer;
use init_flow::InitFlowRules;
use late_answers::LateAnswers;

pub(crate) use text_log::{CellSet, TextLog};
pub(crate) use traffic::Traffic;

pub(crate) struct Review {
    pub(crate) traffic: Traffic,
    pub(crate) text: TextLog,
    pub(crate) late_answers: LateAnswers,
    init_flow: InitFlowRules,
}

impl Review {
    pub(crate) fn new(setup: &Setup, wired: BusWidth) -> Self {
        Self {
            traffic: Traffic::new(setup.resolution),
            text: TextLog::default(),
            late_answers: LateAnswers::default(),
            init_flow: InitFlowRules::new(setup.profile, wired),
        }
    }

    pub(crate) fn power_on(&mut self, time: Time, collector: &mut CheckCollector) {
        self.init_flow.power_on(time, collector);
        self.text = TextLog::default();
    }

    /// Call after the strobe that `edge` finishes.
    #[inline(always)]
    pub(crate) fn on_edge(&mut self, edge: Edge, changed: u32) {
        self.traffic.on_change(changed);
        self.late_answers.on_edge(edge, changed);
    }

    #[cold]
    pub(crate) fn on_unpowered_strobe(&mut self, strobe: &Strobe) {
        if self.traffic.strobes == 0 {
            self.init_flow.on_unpowered_strobe(strobe);
        }
        self.traffic.unpowered_strobes += 1;
    }

    #[inline(always)]
    pub(crate) fn on_strobe(&mut self, strobe: &Strobe, width: BusWidth) {
        self.traffic.on_strobe(strobe, width);
        if strobe.operation.is_read() {
            self.late_answers.on_read(strobe, width);
        }
    }

    #[inline(always)]
    pub(crate) fn on_transfer(&mut self, transfer: Transfer, collector: &mut CheckCollector) {
        self.traffic.on_transfer(transfer, collector);
        self.text.on_transfer(transfer);
        self.init_flow.on_transfer(transfer, collector);
    }

    /// `open_pulse` is when E rose, if it is still high.
    pub(crate) fn end_capture(
        &mut self,
        last: Edge,
        open_pulse: Option<Time>,
        end: Time,
        collector: &mut CheckCollector,
    ) {
        self.traffic.end_capture(last, open_pulse, end);
        self.late_answers.end_watch(end);
        self.init_flow.judge(collector);
    }
}
