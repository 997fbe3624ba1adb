//! Renders one channel's half of the saw sheet: a picture, the operator's steps, and the index
//! table.

use super::setup::{Alignment, Setup, Target, printed_mark_layers};
use dicegrid_cut_program::{Direction, RoundedTable, Slot};
use dicegrid_model::{
    Axis, MICROMETRE, MILLIMETRE, Nm, Piece, Workpiece, counted, floor_to, in_mm, in_um, listed,
};
use maud::{Markup, PreEscaped, html};

/// The rows of the index table that a page holds in the usual type, and in small type.
const ROWS: usize = 15;
const SMALL_ROWS: usize = 24;
/// The most columns of slots that fit side by side.
const MOST_COLUMNS: usize = 3;
/// The most slots that a sheet shows, which fill all columns of small type.
const MOST_SLOTS: usize = MOST_COLUMNS * SMALL_ROWS;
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
    // A distance that rounds to nothing gets a word of its own.
    let distance = |key: &str, from: Nm, to: Nm, if_none: &str| {
        let length = in_saw_mm((to - from).abs(), resolution);
        let side = if to < from { "in front of" } else { "behind" };
        let is_none = length == in_saw_mm(0, resolution);
        html! { b data-saw=(key) { @if is_none { (if_none) } @else { (length) " mm " (side) } } }
    };
    let edge = edge_name(workpiece, axis);
    let next = |side: &str, gap: Nm| format!("{} mm {side}", in_saw_mm(gap, resolution));
    let next_streets = [("in front", neighbours.0), ("behind", neighbours.1)]
        .into_iter()
        .filter_map(|(side, gap)| Some(next(side, gap?)));
    let next_cuts = match neighbours {
        (Some(_), Some(_)) => "The cuts next to it lie ",
        _ => "The cut next to it lies ",
    };
    let slack = rules.slack(axis);
    let file = workpiece.file_name("yaml");
    html! {
        section.channel {
            h4 { (direction.name) " at " (direction.theta_deg) "°" }
            (PreEscaped(dicegrid_svg::on_chuck(workpiece, axis, landmarks)))
            ol.steps {
                li { (loading_instruction(workpiece, axis)) }
                li {
                    "Find street\u{a0}A, "
                    (distance("street", landmarks.edge, landmarks.street, "at")) " " (edge) ". "
                    (next_cuts) (Vec::from_iter(next_streets).join(" and ")) "."
                }
                li {
                    (alignment_instruction(workpiece, alignment))
                    @if workpiece.plan_number().is_some() { " " (place_of_target(axis, alignment)) }
                }
                li {
                    "Make the first cut "
                    (distance("first", landmarks.street, table.first, "on")) " that line. "
                    "That cut is " (distance("first-from-edge", landmarks.edge, table.first, "at")) " "
                    (edge) "."
                }
                li {
                    "Step away from you and cut, as the slots below say. Repeat the slots until "
                    b data-saw="cuts" { (table.cuts) " cuts" } " are made."
                    @if let Some(misses) = cuts_that_miss(workpiece, axis) { " " (misses) }
                }
            }
            // The long tables of dicing plans are usual, so they run on to further pages.
            @if table.slots.len() > MOST_SLOTS && workpiece.plan_number().is_none() {
                p.warning data-saw="too-long" {
                    "The table has " (counted(table.slots.len(), "slot"))
                    ", which no page holds. " span.file { (file) } " has the exact steps."
                }
            } @else {
                (index_table(&table.slots, "", resolution))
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

/// Tells the operator what to centre the blade on.
fn alignment_instruction(workpiece: Workpiece, alignment: Alignment) -> Markup {
    let job = workpiece.job;
    let mask = &job.rules.mask;
    let distance = |key: &str| {
        html! { b data-saw=(key) { @if alignment.gap == 0 { "on" } @else { (in_mm(alignment.gap)) " mm in front of" } } }
    };
    let die = html! { bdi { (shortened(&job.dies[alignment.die].name)) } };
    let marked_layers = listed(printed_mark_layers(job).take(3));
    let is_labelled = |layer| {
        mask.labels
            .as_ref()
            .is_some_and(|it| it.layers.contains(&layer))
    };
    html! {
        "Centre the blade "
        @match alignment.target {
            Target::Marks => { (distance("mark")) " the dicing marks in A: the crosses on " (marked_layers) "." }
            Target::EdgeOfMarks => {
                (distance("mark")) " the far edge of the dicing marks’ line along A, on " (marked_layers) ". "
                "Only the far half of those crosses may be printed."
            }
            Target::Shape(layer) => {
                (distance("shape")) " the nearest shape on layer " (layer) " behind A, in “" (die) "”"
                @if is_labelled(layer) { ", not counting its label" } "."
                @if alignment.has_farther_copies { " Its copies lie differently: take the one nearest to A." }
            }
            Target::EdgeOfDie => {
                (distance("gap")) " the nearest die behind A (" (die) "). "
                "If that edge is not printed, add the distance from it to the first shape."
            }
        }
    }
}

/// Says where along street A the die to align on lies. Under a dicing plan the street runs through other
/// dies, so the operator cannot align just anywhere.
fn place_of_target(axis: Axis, alignment: Alignment) -> String {
    // For the cuts on the x axis the wafer is turned anticlockwise, so that y rises to the left.
    let to_the_right = match axis {
        Axis::Y => alignment.centre.x,
        Axis::X => -alignment.centre.y,
    };
    let side = if to_the_right < 0 { "left" } else { "right" };
    let distance = in_saw_mm(to_the_right.abs(), MICROMETRE);
    format!(
        "Look {distance} mm {side} of the wafer’s centre: elsewhere A may run through dies that this \
         plan gives up."
    )
}

/// Names the cuts that run only through the tape, if there are any.
fn cuts_that_miss(workpiece: Workpiece, axis: Axis) -> Option<String> {
    let misses = |&(at, _): &(Nm, usize)| {
        let [start, end] = workpiece.ends_of_cut(axis, at);
        start == end
    };
    let numbers = Vec::from_iter(
        RoundedTable::streets(workpiece, axis)
            .into_iter()
            .zip(1..)
            .filter(misses)
            .map(|it| it.1),
    );
    match numbers[..] {
        [] => None,
        [only] => Some(format!(
            "Cut\u{a0}{only} misses the wafer, and runs in the tape."
        )),
        [ref others @ .., last] => Some(format!(
            "Cuts {} and {last} miss the wafer, and run in the tape.",
            listed(others)
        )),
    }
}

/// Renders the slots in as many columns as they need. Their attributes `data-saw` begin with `prefix`.
pub fn index_table(slots: &[Slot], prefix: &str, resolution: Nm) -> Markup {
    let count = slots.len();
    let is_small = count > 2 * ROWS;
    let columns = count
        .div_ceil(if is_small { SMALL_ROWS } else { ROWS })
        .min(MOST_COLUMNS);
    let slots = Vec::from_iter(slots.iter().zip(1..));
    html! {
        div.slots.small[is_small] {
            @for column in slots.chunks(count.div_ceil(columns)) {
                table {
                    thead { tr { th { "Slot" } th { "Index, mm" } th { "Times" } } }
                    tbody {
                        @for (slot, number) in column {
                            tr {
                                td { (number) }
                                td data-saw={ (prefix) "index" } { (in_saw_mm(slot.index, resolution)) }
                                td data-saw={ (prefix) "repeat" } { (slot.repeat) }
                            }
                        }
                    }
                }
            }
        }
    }
}

pub fn shortened(name: &str) -> String {
    match name.char_indices().nth(LONGEST_NAME) {
        Some((end, _)) => format!("{}…", &name[..end]),
        None => name.into(),
    }
}

/// Words the instruction for loading or turning the workpiece.
fn loading_instruction(workpiece: Workpiece, axis: Axis) -> String {
    let wafer = workpiece.shot_map.map(|map| &map.wafer);
    let landmark = match wafer.map(|wafer| (wafer.piece, wafer.flat, wafer.notch)) {
        Some((Some(Piece::Half), ..)) => "the straight edge",
        Some((Some(Piece::Quarter), ..)) if axis == Axis::Y => {
            return "Load it face up, with one straight edge towards you and the other on the left.".into();
        }
        Some((Some(Piece::Quarter), ..)) => "the edge that was in front",
        None | Some((_, 0, 0)) => "the layout’s lower side",
        Some((_, 0, _)) => "the notch",
        Some(_) => "the flat",
    };
    match axis {
        Axis::Y => format!("Load it face up, with {landmark} towards you."),
        Axis::X => format!("Turn it anticlockwise, so that {landmark} is at your right."),
    }
}

/// Names the edge from which the operator measures.
fn edge_name(workpiece: Workpiece, axis: Axis) -> &'static str {
    let Some(wafer) = workpiece.shot_map.map(|map| &map.wafer) else {
        return "the front edge";
    };
    match (wafer.piece, axis) {
        (Some(Piece::Half), Axis::X) => "the front corner",
        (Some(_), _) => "the front edge",
        (None, Axis::Y) if wafer.flat > 0 => "the flat",
        (None, Axis::Y) if wafer.notch > 0 => "the rim beside the notch",
        (None, _) => "the rim’s nearest point",
    }
}

/// Formats a length that is not negative in millimetres, with as many decimals as the saw takes,
/// and at least three.
pub fn in_saw_mm(length: Nm, resolution: Nm) -> String {
    let decimals = in_mm(resolution).len().saturating_sub("0.".len()).max(3);
    let digit = MILLIMETRE / 10i64.pow(decimals as u32);
    let length = floor_to(length + digit / 2, digit);
    let fraction = length % MILLIMETRE / digit;
    format!("{}.{fraction:0decimals$}", length / MILLIMETRE)
}
