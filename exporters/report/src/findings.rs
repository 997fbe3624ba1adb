//! The report's findings: things in the layouts that are allowed, but may be mistakes.

use crate::quoted::quoted;
use dicegrid_layout::{DesignKey, Finding, JobFinding, Layouts, Tally};
use dicegrid_model::{Die, FindingLevel, Job, counted, grouped, listed};
use maud::{Markup, html};
use std::collections::{BTreeMap, BTreeSet};

const FINDINGS_SHOWN: usize = 1_000;
const PLACES_SHOWN: usize = 3;
/// The most dies that are named for one layout.
const DIES_NAMED: usize = 5;

/// Renders the notices for the top of the page: the findings about the whole job, and how many layouts
/// need a look.
pub fn notices(job: &Job, layouts: &Layouts) -> Markup {
    let needs_a_look = |findings: &&Vec<Finding>| findings.iter().any(|it| it.harm.needs_a_look());
    let doubtful = layouts.findings.values().filter(needs_a_look).count();
    html! {
        @for finding in JobFinding::all_of(job) {
            aside.warning { code.kind { (finding.name) } ": " (quoted(&finding.message)) "." }
        }
        @if doubtful > 0 && !job.rules.handover.is_anonymous {
            aside.warning {
                (counted(doubtful, "layout")) @if doubtful == 1 { " needs" } @else { " need" }
                " a look before the mask is made. See " a href="#findings" { "the findings" } "."
            }
        }
    }
}

/// Renders the section that lists the job's findings and those of each layout.
pub fn section(job: &Job, layouts: &Layouts) -> Markup {
    let designs = BTreeSet::from_iter(job.layouts().map(DesignKey::of));
    let of_design = |key| layouts.findings_of(key).iter().map(move |it| (key, it));
    let tallies = Tally::all_of(designs.iter().flat_map(of_design), designs.len());
    let levels = job.rules.mask.findings.0.iter();
    let ignored = levels.filter(|&(_, &level)| level == FindingLevel::Ignore);
    let ignored = listed(ignored.map(|(name, _)| name));
    html! {
        section #findings {
            h2 { "Findings" }
            @for finding in JobFinding::all_of(job) {
                p {
                    code.kind { (finding.name) } ": "
                    (shortened(finding.dies.iter().map(|die| html! { bdi { (die) } }), FINDINGS_SHOWN))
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
            } @else if tallies.is_empty() {
                p { "Nothing was found in " (counted(designs.len(), "layout")) "." }
            } @else {
                (table(&Owners::of(job), &tallies, designs.len()))
            }
            @if !ignored.is_empty() { p.note { "The job ignores these findings: " (ignored) "." } }
        }
    }
}

/// Renders a row for each finding, the most harmful first. A routine finding has one row for all layouts.
fn table(owners: &Owners, tallies: &[Tally<&DesignKey>], layout_count: usize) -> Markup {
    let mut rows = Vec::new();
    for tally in tallies {
        let shown = if tally.is_routine { 1 } else { usize::MAX };
        rows.extend(
            tally
                .findings
                .iter()
                .take(shown)
                .map(|found| (tally, found)),
        );
    }
    html! {
        table {
            thead { tr { th { "Die and layout" } th { "Finding" } th { "What and where" } } }
            tbody {
                @for (tally, (key, finding)) in rows.iter().take(FINDINGS_SHOWN) {
                    tr {
                        td {
                            @if tally.is_routine {
                                div { (grouped(tally.layouts.len())) " of the " (grouped(layout_count)) " layouts, such as" }
                            }
                            (owners.render(key))
                        }
                        td {
                            code.kind { (finding.name) }
                            div.warning[finding.harm.needs_a_look()] { (finding.harm.name()) " harm" }
                        }
                        td { (description(finding)) }
                    }
                }
            }
        }
        @if rows.len() > FINDINGS_SHOWN {
            p.note {
                "And " (counted(rows.len() - FINDINGS_SHOWN, "more finding"))
                ", which " code { "dicegrid inspect" } " lists."
            }
        }
    }
}

/// What tells the layouts apart: the dies that use each, and the end of its file's path.
struct Owners<'a> {
    dies: BTreeMap<DesignKey, Vec<&'a Die>>,
    files: BTreeMap<&'a str, String>,
}

impl<'a> Owners<'a> {
    fn of(job: &'a Job) -> Self {
        let mut dies: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for die in &job.dies {
            if let Some(layout) = &die.layout {
                dies.entry(DesignKey::of(layout)).or_default().push(die);
            }
        }
        let files = job.short_file_names();
        Self { dies, files }
    }

    fn render(&self, key: &DesignKey) -> Markup {
        let with_customer = |die: &&Die| {
            html! {
                b { bdi { (die.name) } }
                @if let Some(customer) = &die.customer { " (" bdi { (customer) } ")" }
            }
        };
        html! {
            @match self.dies.get(key) {
                Some(dies) => (shortened(dies.iter().map(with_customer), DIES_NAMED)),
                None => "The frame or a mark",
            }
            div.note { bdi.file { (self.files[key.file.as_str()]) } ", cell " bdi { (key.cell) } }
        }
    }
}

/// Renders the first items of a list with commas between them, and says how many more there are.
fn shortened(items: impl ExactSizeIterator<Item = Markup>, shown: usize) -> Markup {
    let more = items.len().saturating_sub(shown);
    html! {
        @for (index, item) in items.take(shown).enumerate() {
            @if index > 0 { ", " }
            (item)
        }
        @if more > 0 { " and " (grouped(more)) " more" }
    }
}

/// Renders a finding's message with its first places.
pub fn description(finding: &Finding) -> Markup {
    let more = finding.count_beyond(PLACES_SHOWN);
    html! {
        (quoted(&finding.message))
        @for place in finding.marked_places().take(PLACES_SHOWN) {
            div.note { (quoted(&place.to_string())) }
        }
        @if more > 0 { div.note { "and " (grouped(more)) " more" } }
    }
}
