//! Writes and verifies `report.html`, and the page for each customer. Neither needs a network or
//! another file.
//!
//! The report's text is written here, where the templates escape it. The scripts only draw the maps,
//! search and sort the table and describe the chosen die, so a viewer that runs no scripts still shows the rest.

mod costs;
mod customer;
mod dies;
mod findings;
mod page;
mod quoted;
mod scene;
mod sheet;
mod verify;
mod warnings;

pub use customer::{CustomerPage, Measurement};
pub use page::SIGNATURE;
pub use verify::verify;

use dicegrid_layout::Layouts;
use dicegrid_model::{BlockKind, Goal, Job, Packing, Workpiece, counted, grouped, in_um, listed};
use dicegrid_summary::{LAST_WAFER, Summary, Topic};
use maud::{Markup, PreEscaped, html};
use page::page;
use scene::Scene;

/// The most plates that get their maps in the report, and the most saw sheets.
const PLATES_SHOWN: usize = 100;

const STYLE: &str = concat!(
    include_str!("../assets/page.css"),
    include_str!("../assets/report.css"),
    include_str!("../assets/sheet.css"),
);
const SCRIPT: &str = concat!(
    include_str!("../assets/viewport.js"),
    include_str!("../assets/gestures.js"),
    include_str!("../assets/maps.js"),
    include_str!("../assets/shots.js"),
    include_str!("../assets/details.js"),
    include_str!("../assets/table.js"),
    include_str!("../assets/report.js"),
);

/// Renders the whole page. `warnings` are those of the run, but for the findings.
pub fn report(job: &Job, packing: &Packing, layouts: &Layouts, warnings: &[String]) -> String {
    let scene = Scene::new(job, packing);
    let title = title(job, packing);
    let body = html! {
        header {
            h1 { (title) }
            nav {
                a href="#dies" { "Dies and maps" }
                a href="#findings" { "Findings" }
                a href="#sheets" { @if job.rules.has_lanes() { "Lanes" } @else { "For the saw" } }
            }
        }
        (findings::notices(job, layouts))
        (summary(job, packing))
        (warnings::section(job, packing, warnings))
        section #dies {
            h2 { "Dies and maps" }
            div.explorer {
                (dies::table(job, packing, &scene))
                (maps(packing, &scene))
            }
        }
        (costs::section(job, packing))
        (findings::section(job, layouts))
        @if job.rules.has_lanes() { (lanes(job, packing)) } @else { (sheets(job, packing)) }
        script #scene type="application/json" { (PreEscaped(scene.to_json())) }
        script type="module" { (PreEscaped(SCRIPT)) }
    };
    page(&title, STYLE, body)
}

/// Lists the workpieces that get a saw sheet.
fn sawn<'a>(job: &'a Job, packing: &'a Packing) -> impl Iterator<Item = Workpiece<'a>> {
    Workpiece::all_sawn(job, packing)
        .filter(|_| !job.rules.has_lanes())
        .take(PLATES_SHOWN)
}

fn title(job: &Job, packing: &Packing) -> String {
    let placed_dies = packing
        .copies(job)
        .iter()
        .filter(|&&copies| copies > 0)
        .count();
    let dies = match packing.placements().count() {
        copies if copies == placed_dies => counted(placed_dies, "die"),
        copies => format!(
            "{} of {}",
            counted(copies, "copy"),
            counted(placed_dies, "die")
        ),
    };
    let plates = counted(packing.plates.len(), "plate");
    let wafers = counted(packing.wafers_needed(), "wafer");
    match job.rules.wafer {
        Some(_) => format!("{dies} on {plates}, for {wafers}"),
        None => format!("{dies} on {plates}"),
    }
}

fn summary(job: &Job, packing: &Packing) -> Markup {
    let summary = Summary::new(job, packing);
    let facts = summary.plates.iter().chain(&summary.dies);
    let facts = facts.chain(&summary.rest).filter(|it| !it.lines.is_empty());
    let entry = |topic: &Topic| {
        html! {
            dt { (topic.label) }
            @for line in &topic.lines { dd { (line) } }
        }
    };
    let goals = || summary.goals.iter().zip(&packing.goals);
    // Users pay for whole wafers, so the use of the last one is marked neither as proven nor as unproven.
    let shows_proof = |topic: &Topic| topic.label != LAST_WAFER;
    let can_improve = !job.rules.is_recut || job.rules.has_plans();
    let is_unproven =
        |(topic, goal): (&Topic, &Goal)| can_improve && shows_proof(topic) && !goal.is_proven();
    html! {
        section #summary {
            dl.goals {
                @for (topic, goal) in goals() {
                    div.proven[shows_proof(topic) && goal.is_proven()].unproven[is_unproven((topic, goal))] {
                        (entry(topic))
                    }
                }
            }
            @if goals().any(is_unproven) {
                p.note {
                    "dicegrid has not proven that this packing is the best. A longer search, set with "
                    code { "--time-limit" } ", may find a better one."
                }
            }
            dl.facts { @for topic in facts { (entry(topic)) } }
        }
    }
}

/// Renders the empty canvases and the controls, which the scripts fill in.
fn maps(packing: &Packing, scene: &Scene) -> Markup {
    let drawn = scene.plates_drawn();
    let has_wafer = packing.plates.iter().any(|plate| plate.shot_map.is_some());
    let map = |id: &str, name: &str| {
        html! {
            figure id=(id) {
                canvas tabindex="0" role="application" aria-roledescription="map" aria-label={ "Map of the " (id) } aria-describedby="help" {}
                figcaption {
                    span { (name) " " span.number {} }
                    button data-zoom="2" aria-label={ "Zoom into the " (id) } { "+" }
                    button data-zoom="0.5" aria-label={ "Zoom out of the " (id) } { "−" }
                    button data-zoom="0" aria-label={ "Show the whole " (id) } { "Fit" }
                }
            }
        }
    };
    html! {
        div #viewer tabindex="-1" {
            @if drawn < packing.plates.len() {
                p.note {
                    "The maps from plate " (grouped(drawn + 1)) " on would make this page too large. "
                    "The SVG files have them."
                }
            }
            noscript { p.note { "The maps need JavaScript. The SVG files show the same." } }
            div #maps hidden {
                select #plates autocomplete="off" aria-label="Plate" hidden[drawn < 2] {
                    @for number in 1..=drawn { option { "Plate " (number) } }
                }
                select #plans autocomplete="off" aria-label="Dicing plan" hidden {}
                div.figures {
                    (map("plate", "Plate"))
                    @if has_wafer { (map("wafer", "Wafer")) }
                }
                @if packing.plates.iter().flat_map(|it| &it.plans).any(|plan| plan.won.is_some()) {
                    p.note { "The chips that the plan wins are coloured. Those that it gives up have only an outline." }
                }
                p #help .note {
                    "Choose a die in the table or on a map. To zoom and pan a map, scroll and drag, use two "
                    "fingers, or give it the focus and press +, − or the arrows. ↺ marks a copy that is turned "
                    "90° anticlockwise."
                }
                p #pointed .note {}
                div #chosen aria-live="polite" {}
            }
        }
    }
}

/// Says where the lanes are, since there is no saw sheet.
fn lanes(job: &Job, packing: &Packing) -> Markup {
    let files = listed(Workpiece::all(job, packing).map(|it| it.file_name("yaml")));
    html! {
        section #sheets {
            h2 { "Lanes" }
            p {
                "The dies lie in no grid, so a saw cannot part them. A lane of " (in_um(job.rules.kerf()))
                " µm runs around each die, half a street from its edges."
                @if let Some(layer) = job.rules.mask.layers.cuts { " The mask has the lanes on layer " (layer) "." }
                " Their centre lines are listed in " (files) "."
            }
        }
    }
}

fn sheets(job: &Job, packing: &Packing) -> Markup {
    let has_more_kinds = sawn(job, packing)
        .flat_map(kinds_to_mount)
        .nth(PLATES_SHOWN)
        .is_some();
    let mut block_sheets = 0..PLATES_SHOWN;
    html! {
        section #sheets {
            div.lead {
                h2 { "For the saw" }
                button #print hidden { "Print the sheets alone" }
            }
            @if Workpiece::all_sawn(job, packing).nth(PLATES_SHOWN).is_some() {
                p.note {
                    @let what = if job.rules.has_plans() { " plans" } else { " plates" };
                    "Only the first " (PLATES_SHOWN) (what) " have a sheet. "
                    "The YAML files have the cuts of all."
                }
            }
            @if has_more_kinds {
                p.note { "Only the first " (PLATES_SHOWN) " kinds of block have a sheet. The YAML files have the cuts of all." }
            }
            @for workpiece in sawn(job, packing) {
                (sheet::sheet(workpiece))
                @for (kind, _) in kinds_to_mount(workpiece).zip(&mut block_sheets) { (sheet::block_sheet(workpiece, &kind)) }
            }
        }
    }
}

/// Lists the kinds of block of which any are mounted again. Those get a sheet.
fn kinds_to_mount(workpiece: Workpiece) -> impl Iterator<Item = BlockKind> {
    let kinds = workpiece.block_kinds().into_iter();
    kinds.filter(|kind| kind.to_mount() > 0)
}
