//! The sections that are mostly pictures.

use lcdhil_base::{Time, count_of};
use lcdhil_record::{Diagram, DiagramKind, Record};
use maud::{Markup, html};

use super::{badge, checks};
use crate::plot;

fn diagram(diagram: &Diagram, record: &Record) -> Markup {
    let check = record.check(diagram.check);
    let title = check.map_or("", |check| &check.title);
    let at = diagram
        .marks
        .iter()
        .find(|mark| mark.check == diagram.check)
        .map(|mark| Time::from_ns(mark.from_ns).precise());
    html! {
        figure {
            figcaption {
                @match diagram.kind {
                    DiagramKind::WorstWrite => { strong { "Worst write cycle" } ", by " (diagram.check) }
                    DiagramKind::WorstRead => { strong { "Worst read cycle" } ", by " (diagram.check) }
                    DiagramKind::Violation => { strong { "Violation: " (title) } ", " (diagram.check) }
                }
                @if let Some(at) = at { ", at " (at) }
                @if let Some(capture) = &diagram.capture { " in " (capture) }
            }
            (plot::diagram::diagram(diagram))
        }
    }
}

pub(super) fn diagrams(record: &Record) -> Markup {
    let mut diagrams: Vec<&Diagram> = record.plots.diagrams.iter().collect();
    diagrams.sort_by_key(|diagram| diagram.kind != DiagramKind::Violation);
    html! {
        @if !diagrams.is_empty() {
            section {
                h2 { "Timing diagrams" }
                p.note { "Drawn from the capture. Time is not to scale, so that short and long intervals both show." }
                @for each in diagrams { (diagram(each, record)) }
            }
        }
    }
}

pub(super) fn histograms(record: &Record) -> Markup {
    let drawn = record
        .plots
        .histograms
        .iter()
        .filter_map(|histogram| Some((histogram, record.check(histogram.check)?)));
    html! {
        @if !record.plots.histograms.is_empty() {
            section {
                h2 { "Distributions" }
                p.note { "Counts are on a logarithmic scale. The hatched side of the limit fails. The grey band is the uncertainty, and hollow bars lie within it." }
                div.grid.three {
                    @for (histogram, check) in drawn {
                        figure {
                            figcaption { strong { (check.id) } ", " (count_of(histogram.bins.iter().map(|bin| bin.count).fold(0, u64::saturating_add), "case")) }
                            (plot::histogram::histogram(histogram, check))
                        }
                    }
                }
            }
        }
    }
}

pub(super) fn margins(record: &Record) -> Markup {
    let all = checks::starting(record, &["margin."]);
    html! {
        @if !all.is_empty() {
            section.whole {
                h2 { "Margins" }
                p.note {
                    "One interval at a time is shortened until read-back fails: ● works, ✕ fails. The axis is the interval as captured. "
                    "Failing in the hatched part, below the datasheet's limit, is a margin and not a defect. The result is for the nominal supply."
                }
                div.grid.two {
                    @for check in all {
                        figure {
                            figcaption { strong { (check.title) } " " (badge(check.verdict, &check.label())) br; (check.detail.as_deref().unwrap_or("")) }
                            @for shmoo in record.plots.shmoos.iter().filter(|shmoo| shmoo.check == check.id) { (plot::margin::shmoo(shmoo)) }
                        }
                    }
                }
            }
        }
    }
}

pub(super) fn glass(record: &Record) -> Markup {
    let Some(display) = record
        .display
        .as_ref()
        .filter(|_| record.capture.strobes > 0)
    else {
        return html! {};
    };
    html! {
        section.whole {
            h2 { "The glass" }
            (plot::glass::glass(display, record.profile.rom.parse().unwrap_or(lcdhil_spec::Rom::Japanese)))
            p.note {
                "What the captured traffic leaves on the glass, worked out from the bus and not seen by a camera. "
                @if display.on == Some(false) { "The display is switched off, so it shows none of this. " }
                @if !display.complete { "No clear was captured, so the glass may hold earlier characters too. " }
                "Characters are our drawings of the " (record.profile.rom) " ROM; one with no drawing is shown as its code."
            }
        }
    }
}
