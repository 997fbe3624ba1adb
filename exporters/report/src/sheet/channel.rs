//! Renders one channel's half of the saw sheet: a picture, the operator's steps, and the index
//! table.

use super::setup::Setup;
use dicegrid_cut_program::{Direction, RoundedTable};
use dicegrid_model::{Axis, MILLIMETRE, Nm, Workpiece, counted, floor_to, in_mm, in_um};
use maud::{Markup, PreEscaped, html};

/// The rows of the index table that a page holds in the usual type, and in small type.
const ROWS: usize = 15;
const SMALL_ROWS: usize = 24;
/// The most slots that a sheet shows, which fill three columns of small type.
const MOST_SLOTS: usize = 3 * SMALL_ROWS;
const LONGEST_NAME: usize = 20;

pub fn channel(workpiece: Workpiece, direction: Direction) -> Markup {
    let rules = &workpiece.job.rules;
    let axis = direction.axis;
    let Setup {
        landmarks,
        alignment,
        neighbours,
        table,
    } = Setup::new(workpiece, axis);
    let resolution = rules.saw.step();
    let distance = |key: &str, from: Nm, to: Nm| {
        let length = in_saw_mm((to - from).abs(), resolution);
        let side = if to < from { "in front of" } else { "behind" };
        html! { b data-saw=(key) { (length) " mm " (side) } }
    };
    let edge = edge_name(workpiece, axis);
    let next = |side: &str, gap: Nm| format!("{} mm {side}", in_saw_mm(gap, resolution));
    let next_streets = [("in front", neighbours.0), ("behind", neighbours.1)]
        .into_iter()
        .filter_map(|(side, gap)| Some(next(side, gap?)));
    let slack = rules.slack(axis);
    let file = workpiece.file_name("yaml");
    html! {
        section.channel {
            h4 { (direction.name) " at " (direction.theta_deg) "°" }
            (PreEscaped(dicegrid_svg::on_chuck(workpiece, axis, landmarks)))
            ol {
                li { (loading_instruction(workpiece, axis)) }
                li {
                    "Find street\u{a0}A, "
                    (distance("street", landmarks.edge, landmarks.street)) " " (edge) ". "
                    "The next cut is " (Vec::from_iter(next_streets).join(", and ")) "."
                }
                li {
                    "Centre the blade "
                    b data-saw="gap" { (in_mm(alignment.gap)) " mm in front of" }
                    " the nearest die behind A ("
                    bdi { (shortened(&workpiece.job.dies[alignment.die].name)) } ")."
                }
                li {
                    "Make the first cut "
                    (distance("first", landmarks.street, table.first)) " that line. "
                    "It is " (distance("first-from-edge", landmarks.edge, table.first)) " "
                    (edge)
                    @if table.first < landmarks.edge { ", in the tape" } "."
                }
                li {
                    "Step away from you and cut, through the table and from its top again, until "
                    b data-saw="cuts" { (table.cuts) " cuts" } " are made."
                }
            }
            @if table.slots.len() > MOST_SLOTS {
                p.warning data-saw="too-long" {
                    "The table has " (counted(table.slots.len(), "slot"))
                    ", which no page holds. " span.file { (file) } " has the exact steps."
                }
            } @else {
                (index_table(&table, resolution))
            }
            @if table.slots.len() > rules.saw.slots as usize {
                p.warning { "The saw has only " (counted(rules.saw.slots, "slot")) "." }
            }
            @if table.deviation > 0 {
                p.note.warning[table.deviation > slack] {
                    "Steps are rounded: a cut is up to " (in_um(table.deviation))
                    " µm off its street’s middle, with " (in_um(slack)) " µm to spare."
                }
            }
        }
    }
}

/// Renders the slots in as many columns as they need.
fn index_table(table: &RoundedTable, resolution: Nm) -> Markup {
    let count = table.slots.len();
    let is_small = count > 2 * ROWS;
    let columns = count.div_ceil(if is_small { SMALL_ROWS } else { ROWS });
    let slots = Vec::from_iter(table.slots.iter().zip(1..));
    html! {
        div.slots.small[is_small] {
            @for column in slots.chunks(count.div_ceil(columns)) {
                table {
                    thead { tr { th { "Slot" } th { "Index, mm" } th { "Times" } } }
                    tbody {
                        @for (slot, number) in column {
                            tr {
                                td { (number) }
                                td data-saw="index" { (in_saw_mm(slot.index, resolution)) }
                                td data-saw="repeat" { (slot.repeat) }
                            }
                        }
                    }
                }
            }
        }
    }
}

fn shortened(name: &str) -> String {
    match name.char_indices().nth(LONGEST_NAME) {
        Some((end, _)) => format!("{}…", &name[..end]),
        None => name.into(),
    }
}

/// Words the instruction for loading or turning the workpiece.
fn loading_instruction(workpiece: Workpiece, axis: Axis) -> String {
    let landmark = match workpiece
        .shot_map
        .map(|map| (map.wafer.flat, map.wafer.notch))
    {
        None | Some((0, 0)) => "the layout’s lower side",
        Some((0, _)) => "the notch",
        Some(_) => "the flat",
    };
    match axis {
        Axis::Y => format!("Load it face up, with {landmark} towards you."),
        Axis::X => format!("Turn it anticlockwise, so that {landmark} is at your right."),
    }
}

/// Names the edge from which the operator measures.
fn edge_name(workpiece: Workpiece, axis: Axis) -> &'static str {
    match workpiece.shot_map.map(|map| &map.wafer) {
        None => "the front edge",
        Some(wafer) if axis == Axis::Y && wafer.flat > 0 => "the flat",
        Some(wafer) if axis == Axis::Y && wafer.notch > 0 => "the rim beside the notch",
        Some(_) => "the rim’s nearest point",
    }
}

/// Formats a length that is not negative in millimetres, with as many decimals as the saw takes,
/// and at least three.
fn in_saw_mm(length: Nm, resolution: Nm) -> String {
    let decimals = in_mm(resolution).len().saturating_sub("0.".len()).max(3);
    let digit = MILLIMETRE / 10i64.pow(decimals as u32);
    let length = floor_to(length + digit / 2, digit);
    let fraction = length % MILLIMETRE / digit;
    format!("{}.{fraction:0decimals$}", length / MILLIMETRE)
}
