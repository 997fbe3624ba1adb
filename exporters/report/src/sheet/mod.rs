//! The saw sheet: one page of A4 with all that the saw's operator needs.
//!
//! The numbers that lead to the cuts carry the attribute `data-saw`, by which `check` finds them
//! again.

mod block;
mod channel;
pub mod setup;

pub use block::block_sheet;

use channel::channel;
use dicegrid_cut_program::{CHANNELS, Program};
use dicegrid_model::{BlockKind, Rules, Saw, Workpiece, counted, grouped, in_mm, in_um, listed};
use dicegrid_svg::size_in_mm;
use maud::{Markup, html};
use std::collections::BTreeSet;

const NAMES_SHOWN: usize = 4;

pub fn sheet(workpiece: Workpiece) -> Markup {
    let plates = workpiece.packing.plates.len();
    html! {
        article.sheet {
            h3 {
                "Saw sheet for plate " (workpiece.number) " of " (plates)
                @if let Some(plan) = workpiece.plan_number() {
                    ", plan " (plan) " of " (workpiece.plate.plans.len())
                }
                @if let Some(run) = &workpiece.job.rules.run { ": " bdi { (run) } }
            }
            p.names { (names(workpiece)) }
            dl.facts {
                @for (label, fact) in facts(workpiece) { dt { (label) } dd { (fact) } }
            }
            @if let Some(warning) = about_wide_blade(&workpiece.job.rules) {
                p.warning { (warning) }
            }
            @if let Some(blocks) = about_blocks(workpiece) { p.warning { (blocks) } }
            @if workpiece.shot_map.is_none() {
                aside.note {
                    "The job has no wafer, so the edges here are those of the plate’s outline. "
                    "For a larger piece, pack with its size, as in --wafer 20x20mm."
                }
            }
            div.channels {
                @for direction in CHANNELS { (channel(workpiece, direction)) }
            }
        }
    }
}

/// Returns the labels and the values at the head of the sheet.
fn facts(workpiece: Workpiece) -> Vec<(&'static str, String)> {
    let rules = &workpiece.job.rules;
    let saw = &rules.saw;
    let minutes = (Program::new(workpiece).estimated_seconds() / 60.0).ceil();
    let mut facts = vec![
        ("Size", size(workpiece)),
        ("Blade", blade(rules)),
        ("To cut", to_cut(workpiece)),
        ("Kerf", format!("{} µm", in_um(rules.kerf()))),
        ("Time", format!("about {} min each", grouped(minutes))),
        ("Street", rules.street.to_string()),
        ("Speeds", speeds(saw)),
        ("Resolution", resolution(saw)),
    ];
    facts.extend(
        workpiece
            .plan_number()
            .map(|_| ("Wafer IDs", which_wafers(workpiece))),
    );
    let thickness = workpiece.shot_map.and_then(|map| map.wafer.thickness);
    facts.extend(thickness.map(|it| ("Thickness", format!("{} µm", in_um(it)))));
    facts.extend(
        saw.blade_height
            .map(|it| ("Blade height", format!("{} µm above the chuck", in_um(it)))),
    );
    facts.extend(saw.tape.clone().map(|tape| ("Tape", tape)));
    facts
}

fn blade(rules: &Rules) -> String {
    let saw = &rules.saw;
    // A stored result always states its kerf, so the usual blade is recognised by that.
    match saw.blade {
        Some(blade) => format!("{} µm", in_um(blade)),
        None if rules.kerf() == saw.likely_kerf() => {
            format!("{} µm, assumed", in_um(saw.likely_blade()))
        }
        None => "any that keeps within the kerf".into(),
    }
}

/// Tells the operator that these cuts are only the first, if blocks are to be mounted again.
fn about_blocks(workpiece: Workpiece) -> Option<String> {
    let kinds = workpiece.block_kinds();
    let blocks = kinds
        .iter()
        .map(BlockKind::to_mount)
        .fold(0, u64::saturating_add);
    let map = workpiece
        .is_wafer()
        .then(|| format!(", and {} shows them all", workpiece.file_name("blocks.svg")));
    (blocks > 0).then(|| {
        format!(
            "Afterwards, mount {} again. The next sheets have their cuts{}.",
            counted(blocks, "block"),
            map.unwrap_or_default()
        )
    })
}

/// Names the grid's size and its first dies, so that a loose sheet can be told from another run's.
fn names(workpiece: Workpiece) -> Markup {
    let plate = workpiece.plate;
    let dies = BTreeSet::from_iter(plate.dies.iter().map(|placement| placement.die));
    html! {
        @if plate.grid.is_some() { "Grid of " } @else { "Plate of " }
        (size_in_mm(plate.size)) " with "
        @for (index, &die) in dies.iter().take(NAMES_SHOWN).enumerate() {
            @if index > 0 { ", " }
            bdi { (workpiece.job.dies[die].name) }
        }
        @if dies.len() > NAMES_SHOWN { " and " (grouped(dies.len() - NAMES_SHOWN)) " more" }
    }
}

/// Words a warning if the blade probably cuts wider than the street. An estimated kerf is limited
/// to the street, so the kerf on the sheet would not show that.
fn about_wide_blade(rules: &Rules) -> Option<String> {
    let street = rules.street.narrower();
    let likely = rules.saw.likely_kerf();
    (rules.kerf() == street && likely > street).then(|| {
        let blade = in_um(rules.saw.likely_blade());
        let likely = in_um(likely);
        format!(
            "Measure the kerf first: a blade of {blade} µm usually cuts {likely} µm wide, and so \
             into the dies."
        )
    })
}

fn size(workpiece: Workpiece) -> String {
    let Some(map) = workpiece.shot_map else {
        return size_in_mm(workpiece.plate.outline().size());
    };
    if let Some(piece) = map.wafer.piece {
        return piece
            .size()
            .map_or_else(|| map.wafer.size_in_words(), size_in_mm);
    }
    let diameter = in_mm(map.wafer.diameter);
    match (map.wafer.flat, map.wafer.notch) {
        (0, 0) => format!("{diameter} mm"),
        (0, _) => format!("{diameter} mm, with a notch"),
        (flat, _) => format!("{diameter} mm, with a flat of {} mm", in_mm(flat)),
    }
}

fn to_cut(workpiece: Workpiece) -> String {
    match workpiece.shot_map {
        Some(map) => {
            let noun = if map.wafer.piece.is_some() {
                "piece"
            } else {
                "wafer"
            };
            let wafers = counted(workpiece.wafers(), noun);
            let chips = counted(workpiece.good_count(), "good chip");
            match workpiece.wafers() {
                1 => format!("{wafers}, with {chips}"),
                _ => format!("{wafers}, with {chips} each"),
            }
        }
        None => counted(workpiece.plate.dies.len(), "chip"),
    }
}

/// Names the wafers that a dicing plan is for.
fn which_wafers(workpiece: Workpiece) -> String {
    let name = |index: u64| workpiece.job.wafer_id(index);
    let indices = workpiece.wafer_indices();
    match workpiece.wafers() {
        ..=4 => listed(indices.map(name)),
        _ => format!(
            "{} to {}, in the run’s order",
            name(indices.start),
            name(indices.end - 1)
        ),
    }
}

fn speeds(saw: &Saw) -> String {
    let usual = Saw::default();
    let are_usual = saw.feed_mm_s == usual.feed_mm_s && saw.spindle_rpm == usual.spindle_rpm;
    let note = if are_usual { ", as for silicon" } else { "" };
    format!(
        "{} mm/s, {} rpm{note}",
        saw.feed_mm_s,
        grouped(saw.spindle_rpm)
    )
}

fn resolution(saw: &Saw) -> String {
    match saw.resolution {
        Some(step) => format!("{} µm", in_um(step)),
        None => format!("{} µm, assumed", in_um(saw.step())),
    }
}
