//! The report's findings: things in the layouts that are allowed, but may be mistakes.

use dicegrid_layout::{DesignKey, Finding, JobFinding, Layouts};
use dicegrid_model::{Job, counted};
use maud::{Markup, html};
use std::collections::BTreeSet;

const FINDINGS_SHOWN: usize = 1_000;
const PLACES_SHOWN: usize = 3;

/// Renders the findings about the whole job as notices for the top of the page.
pub fn notices(job: &Job) -> Markup {
    html! {
        @for finding in JobFinding::all_of(job) {
            aside.warning { code { (finding.name) } ": " (finding.message) "." }
        }
    }
}

/// Renders the section that lists the job's findings and those of each layout.
pub fn section(job: &Job, layouts: &Layouts) -> Markup {
    let designs = BTreeSet::from_iter(job.layouts().map(DesignKey::of));
    let of_design = |key| layouts.findings_of(key).iter().map(move |it| (key, it));
    let findings = Vec::from_iter(designs.iter().flat_map(of_design));
    html! {
        section #findings {
            h2 { "Findings" }
            @for finding in JobFinding::all_of(job) {
                p {
                    code { (finding.name) } ": "
                    @for (index, die) in finding.dies.iter().enumerate().take(FINDINGS_SHOWN) {
                        @if index > 0 { ", " }
                        bdi { (die) }
                    }
                    @if finding.dies.len() > FINDINGS_SHOWN { " and more" }
                }
            }
            @if designs.is_empty() {
                p { "The job has no layouts." }
            } @else if job.rules.handover.is_anonymous {
                p {
                    "An anonymous report leaves out the findings, since they name files and cells. "
                    code { "dicegrid inspect" } " lists them."
                }
            } @else if job.rules.is_recut {
                p { "A recut does not read the layouts. The report beside the masks has their findings." }
            } @else if findings.is_empty() {
                p { "Nothing was found in " (counted(designs.len(), "layout")) "." }
            } @else {
                table {
                    thead { tr { th { "Layout" } th { "Finding" } th { "What and where" } } }
                    tbody {
                        @for (key, finding) in findings.iter().take(FINDINGS_SHOWN) {
                            (row(key, finding))
                        }
                    }
                }
            }
            @if findings.len() > FINDINGS_SHOWN {
                p.note {
                    "And " (counted(findings.len() - FINDINGS_SHOWN, "more finding"))
                    ", which " code { "dicegrid inspect" } " lists."
                }
            }
        }
    }
}

fn row(key: &DesignKey, finding: &Finding) -> Markup {
    // Show only the file and its folder. The page is sent to others, who should not see the rest of
    // the path.
    let mut parts: Vec<_> = key.file.rsplit('/').take(2).collect();
    parts.retain(|&part| part != "..");
    parts.reverse();
    html! {
        tr {
            td { bdi { (parts.join("/")) } br; bdi.note { (key.cell) } }
            td { code { (finding.name) } }
            td { (description(finding)) }
        }
    }
}

/// Renders a finding's message with its first places.
pub fn description(finding: &Finding) -> Markup {
    html! {
        (finding.message)
        @for place in finding.marked_places().take(PLACES_SHOWN) {
            div.note { (place) }
        }
    }
}
