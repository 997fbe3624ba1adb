//! The part of a customer's page for one die: the receipt of its layout, and drawings of its chips.

use crate::findings::description;
use dicegrid_layout::Finding;
use dicegrid_model::{Chip, Die, Job, Packing, Size, Workpiece, counted, in_um};
use dicegrid_svg::{Palette, customer::chip_drawing, size_in_mm};
use maud::{Markup, PreEscaped, html};
use std::{cmp::Reverse, collections::BTreeMap};

/// The most drawings for one die.
const CHIPS_DRAWN: usize = 12;

/// What was found in a die's layout.
pub struct Measurement {
    /// The size of the box around its shapes, or `None` if it has none.
    pub size: Option<Size>,
    pub findings: Vec<Finding>,
}

/// A chip that stands for all copies of its die that lie alike in equal cells, and their number.
/// Under dicing plans it is the number of such chips on all wafers.
type ChipKind<'a> = (Chip<'a>, u64);

/// Renders a section for each die.
pub fn sections(
    job: &Job,
    packing: &Packing,
    measurements: &[Option<Measurement>],
    palette: &Palette,
) -> Markup {
    html! {
        @for (index, kinds) in kinds_of_chip(job, packing).iter().enumerate() {
            @let die = &job.dies[index];
            section {
                h2 { (swatch(job, index, palette)) " " bdi { (die.name) } }
                (receipt(job, die, measurements[index].as_ref()))
                (drawings(job, kinds, palette))
            }
        }
    }
}

/// Renders a die's number on its colour.
pub fn swatch(job: &Job, die: usize, palette: &Palette) -> Markup {
    let style = format!(
        "background:{};color:{}",
        palette.fill(die),
        palette.text_colour(die)
    );
    html! { span.swatch style=(style) { (job.number_of(die)) } }
}

/// Renders the receipt. What only the layout can tell has the class `measured`, since `check` reads no
/// layout and must skip it.
fn receipt(job: &Job, die: &Die, measurement: Option<&Measurement>) -> Markup {
    let Some(layout) = &die.layout else {
        return html! { p.warning[!die.is_blank] { "No layout of this die is on the mask." } };
    };
    let or_unrecorded = |text: Option<String>| text.unwrap_or("none on record".into());
    html! {
        dl.facts {
            dt { "File" } dd { bdi { (layout.file) } }
            dt { "SHA-256" } dd { code { (or_unrecorded(die.layout_hash.clone())) } }
            dt { "Top cell" } dd { bdi { (layout.cell.as_deref().unwrap_or_default()) } }
            dt { "Declared size" } dd { (or_unrecorded(layout.declared.map(|it| it.to_string()))) }
            @if !job.rules.is_recut {
                dt { "Measured size" }
                dd.measured {
                    @match measurement.and_then(|it| it.size) {
                        Some(size) => (size),
                        None => "the layout has no shapes",
                    }
                }
            }
            dt { "Size on the mask" }
            dd {
                (die.size) ", from " (layout.frame.min) " in your layout"
                @if layout.strip > 0 { ", with a strip of " (in_um(layout.strip)) " µm above it for the label" }
                @else if let Some(label) = die.label {
                    ". The label lies within " (label.area.moved(layout.frame.min)) " there"
                }
            }
            dt { "Findings" }
            dd.measured { (findings(measurement)) }
        }
    }
}

fn findings(measurement: Option<&Measurement>) -> Markup {
    html! {
        @match measurement.map(|it| &it.findings[..]) {
            None => "The layout was not read again. The page that came with the mask has its findings.",
            Some([]) => "none",
            Some(findings) => ul {
                @for finding in findings { li { code.kind { (finding.name) } ": " (description(finding)) } }
            },
        }
    }
}

fn drawings(job: &Job, kinds: &[ChipKind], palette: &Palette) -> Markup {
    if kinds.is_empty() {
        return match job.rules.has_plans() {
            true => {
                html! { p.warning { "No dicing plan cuts this die out, so it gives no chip." } }
            }
            false => html! { p.warning { "This die is on no plate, so it gives no chip." } },
        };
    }
    let noun = if job.rules.has_plans() {
        "chip"
    } else {
        "copy"
    };
    let bottom = match &job.rules.wafer {
        Some(wafer) if wafer.piece.is_some() => "the piece’s lower edge",
        Some(_) => "the flat or notch",
        None => "the plate’s lower side",
    };
    html! {
        h3 { @if kinds.len() == 1 { "The chip" } @else { "The chips" } }
        div.chips {
            @for (chip, copies) in kinds.iter().take(CHIPS_DRAWN) {
                figure {
                    (PreEscaped(chip_drawing(chip, palette)))
                    figcaption {
                        (size_in_mm(chip.size)) ", " (counted(copies, noun))
                        @if chip.placement.turned { ", turned 90° anticlockwise" } @else { ", not turned" }
                    }
                }
            }
        }
        p.note {
            "Lengths are in mm, as the saw leaves the chip, seen from above with " (bottom) " towards you. "
            "The die is coloured, and the triangle points to the top of its layout."
            @if kinds.len() > CHIPS_DRAWN {
                " Not drawn: " (counted(kinds.len() - CHIPS_DRAWN, "rarer kind")) " of chip."
            }
        }
    }
}

/// Lists the kinds of chip that each die gives, the most common first.
fn kinds_of_chip<'a>(job: &'a Job, packing: &'a Packing) -> Vec<Vec<ChipKind<'a>>> {
    let mut by_die = vec![BTreeMap::new(); job.dies.len()];
    let with_count = |workpiece: Workpiece<'a>| {
        let count = workpiece.plan().map_or(1, |plan| plan.wafers);
        workpiece.good_chips().map(move |chip| (chip, count))
    };
    for (chip, count) in Workpiece::with_all_chips(job, packing).flat_map(with_count) {
        let shape = (
            chip.placement.turned,
            chip.size,
            chip.outline.min - chip.piece.min,
        );
        by_die[chip.placement.die]
            .entry(shape)
            .or_insert((chip, 0))
            .1 += count;
    }
    let sorted = |kinds: BTreeMap<_, ChipKind<'a>>| {
        let mut kinds = Vec::from_iter(kinds.into_values());
        kinds.sort_by_key(|&(_, copies)| Reverse(copies));
        kinds
    };
    by_die.into_iter().map(sorted).collect()
}
