//! The sections that are mostly pictures.

use lcdhil_base::{Time, count_of};
use lcdhil_record::{Check, Diagram, DiagramKind, Histogram, Record};
use lcdhil_spec::Rom;
use maud::{Markup, html};

use super::parts::badge;
use super::section::Section;
use crate::plot;

pub(super) fn diagrams(record: &Record) -> Markup {
    let mut diagrams: Vec<&Diagram> = record.plots.diagrams.iter().collect();
    // Violations come first.
    diagrams.sort_by_key(|diagram| diagram.kind != DiagramKind::Violation);
    html! {
        @if !diagrams.is_empty() {
            section {
                h2 { "Timing diagrams" }
                p.note {
                    "Drawn from the capture. "
                    "Time is not to scale, so that you can see both short and long intervals."
                }
                @for diagram in diagrams {
                    figure {
                        (diagram_caption(diagram, record))
                        (plot::diagram::diagram(diagram))
                    }
                }
            }
        }
    }
}

fn diagram_caption(diagram: &Diagram, record: &Record) -> Markup {
    let kind = match diagram.kind {
        DiagramKind::WorstWrite => "Worst write cycle",
        DiagramKind::WorstRead => "Worst read cycle",
        DiagramKind::Violation => "Violation",
    };
    let title = match record.check(diagram.check) {
        Some(check) => check.full_title(),
        None => diagram.check.full_title(),
    };
    let own_mark = diagram
        .marks
        .iter()
        .find(|mark| mark.check == diagram.check);
    html! {
        figcaption {
            strong { (kind) ": " }
            (title)
            @if let Some(mark) = own_mark { ", at " (Time::from_ns(mark.from_ns).precise()) }
            @if let Some(capture) = &diagram.capture { " in " (capture) }
        }
    }
}

pub(super) fn histograms(record: &Record) -> Markup {
    html! {
        @if !record.plots.histograms.is_empty() {
            section {
                h2 { "Distributions" }
                p.note {
                    "Counts are on a logarithmic scale. The hatched side of the limit fails. "
                    "The grey band is the uncertainty. Hollow bars are too close to the limit."
                }
                div.grid.three {
                    @for histogram in &record.plots.histograms {
                        @if let Some(check) = record.check(histogram.check) {
                            (histogram_figure(histogram, check))
                        }
                    }
                }
            }
        }
    }
}

fn histogram_figure(histogram: &Histogram, check: &Check) -> Markup {
    // A stored record can hold any count.
    let mut cases: u64 = 0;
    for bin in &histogram.bins {
        cases = cases.saturating_add(bin.count);
    }
    html! {
        figure {
            figcaption {
                strong { (check.id) }
                ", " (count_of(cases, "case"))
            }
            (plot::histogram::histogram(histogram, check))
        }
    }
}

pub(super) fn margins(record: &Record) -> Markup {
    let checks = Section::Margins.checks(record);
    html! {
        @if !checks.is_empty() {
            section.whole {
                h2 { (Section::Margins.heading()) }
                p.note {
                    "The bench makes one interval shorter until read-back fails: "
                    "● works, ✕ fails. The axis shows the interval as it was captured. "
                    "The hatched area is below the datasheet's limit, so a failure there is not "
                    "a defect. A result names the supply voltages at which it was judged. "
                    "If it names none, it is for the nominal supply."
                }
                div.grid.two {
                    @for check in checks {
                        (margin_figure(check, record))
                    }
                }
            }
        }
    }
}

fn margin_figure(check: &Check, record: &Record) -> Markup {
    html! {
        figure {
            figcaption {
                strong { (check.title) }
                " "
                (badge(check.verdict, &check.label()))
                br;
                span.id { (check.id) }
                @if let Some(detail) = &check.detail {
                    br;
                    (detail)
                }
            }
            @for shmoo in &record.plots.shmoos {
                @if shmoo.check == check.id {
                    (plot::margin::shmoo(shmoo))
                }
            }
        }
    }
}

pub(super) fn display(record: &Record) -> Markup {
    let Some(display) = &record.display else {
        return html! {};
    };
    if record.capture.strobes == 0 {
        return html! {};
    }
    let rom = record.profile.rom.parse().unwrap_or(Rom::Japanese);
    let caption = display.caption();
    html! {
        section.whole {
            h2 { "The display" }
            (plot::display::dot_matrix(&display.as_seen(), rom))
            @if !caption.is_empty() {
                p { strong { (caption.join(" ")) } }
            }
            p.note {
                "This is what the display should show at the end of the capture. "
                "It is calculated from the bus. It is not a photograph. "
                @if !display.complete {
                    "No clear was captured, so the display may also show earlier characters. "
                }
                "The characters are lcdhil's own drawings for the " (record.profile.rom) " ROM. "
                "Some dots may differ on a real module. "
                "A character with no drawing is shown as its code."
            }
        }
    }
}
