//! Verifies a report's saw sheets. It follows their printed numbers as an operator would, and
//! checks that every cut lands in its street.

use crate::sheet::setup::{MarkedStreets, front_edge, printed_shapes};
use crate::{PLATES_SHOWN, kinds_to_mount, sawn};
use dicegrid_cut_program::{CHANNELS, RoundedTable};
use dicegrid_model::{Axis, Block, Chip, Job, MICROMETRE, Nm, Packing, Workpiece, in_mm};
use std::iter;

/// The values on one channel's half of a sheet, each with its key.
type Values<'a> = [(&'a str, &'a str)];

/// Lists the first fault of each channel on each sheet.
pub fn faults(page: &str, job: &Job, packing: &Packing) -> Vec<String> {
    // Users' text cannot pass for a value, since its quotes are escaped.
    let values = Vec::from_iter(page.split(" data-saw=\"").skip(1).filter_map(value));
    let mut channels = values.chunk_by(|_, next| next.0 != "street");
    let mut faults = Vec::new();
    for (workpiece, number) in sawn(job, packing).zip(1..) {
        for direction in CHANNELS {
            let found = channels.next().ok_or_else(|| "it is missing".to_owned());
            if let Err(fault) = found.and_then(|it| simulate_sawing(it, workpiece, direction.axis))
            {
                faults.push(format!("sheet {number}, {}: {fault}", direction.name));
            }
        }
    }
    let surplus = "it has more sheets than result.json has plates";
    faults.extend(channels.next().map(|_| surplus.into()));
    faults.extend(block_faults(&values, job, packing));
    faults
}

/// Lists the faults of the channels on the sheets for blocks.
fn block_faults(values: &Values, job: &Job, packing: &Packing) -> Vec<String> {
    let of_blocks = values
        .iter()
        .filter_map(|&(key, text)| Some((key.strip_prefix("block-")?, text)));
    let of_blocks = Vec::from_iter(of_blocks);
    let mut channels = of_blocks.chunk_by(|_, next| next.0 != "first");
    let kinds = sawn(job, packing).flat_map(|it| iter::repeat(it).zip(kinds_to_mount(it)));
    let mut faults = Vec::new();
    for (workpiece, kind) in kinds.take(PLATES_SHOWN) {
        let block = &workpiece.plate.blocks[kind.blocks[0]];
        for direction in CHANNELS.iter().filter(|it| !block.cuts(it.axis).is_empty()) {
            let saws_right = |values| saws_block(values, job, block, direction.axis);
            if channels.next().and_then(saws_right) != Some(true) {
                let sheet = format!(
                    "sheet for block {} of plate {}",
                    kind.name, workpiece.number
                );
                faults.push(format!(
                    "{sheet}, {}: its cuts are not the block's",
                    direction.name
                ));
            }
        }
    }
    faults
}

/// Whether one channel's instructions give a block's cuts. Returns `None` if a number cannot be read.
fn saws_block(values: &Values, job: &Job, block: &Block, axis: Axis) -> Option<bool> {
    let mut cuts = vec![job.rules.kerf() / 2 + length(texts(values, "first").next()?)?];
    let wanted = block.cuts(axis);
    for index in steps(values)?.take(wanted.len()) {
        cuts.push(cuts.last()? + index);
    }
    let is_near = |(cut, wanted): (&Nm, &Nm)| (cut - wanted).abs() <= job.rules.saw.step();
    Some(cuts.len() == wanted.len() && iter::zip(&cuts, &wanted).all(is_near))
}

/// Reads an index table, and lists its steps from the top to the bottom.
fn steps(values: &Values) -> Option<impl Iterator<Item = Nm> + Clone> {
    let slot = |(index, repeat): (&str, &str)| Some((length(index)?, repeat.parse().ok()?));
    let slots = iter::zip(texts(values, "index"), texts(values, "repeat")).map(slot);
    let slots: Vec<(Nm, usize)> = slots.collect::<Option<_>>()?;
    Some(
        slots
            .into_iter()
            .flat_map(|(index, repeat)| iter::repeat_n(index, repeat)),
    )
}

/// Parses the key and the text from `key">text<`.
fn value(rest: &str) -> Option<(&str, &str)> {
    let (key, rest) = rest.split_once('"')?;
    let (_, rest) = rest.split_once('>')?;
    Some((key, rest.split_once('<')?.0))
}

/// Follows one channel's instructions, and returns the first fault.
fn simulate_sawing(values: &Values, workpiece: Workpiece, axis: Axis) -> Result<(), String> {
    let rules = &workpiece.job.rules;
    let streets = RoundedTable::streets(workpiece, axis);
    let edge = front_edge(workpiece, axis);
    let unreadable = || "a number is missing, or cannot be read".to_owned();
    let length_at = |key| {
        texts(values, key)
            .next()
            .and_then(length)
            .ok_or_else(unreadable)
    };
    let is_about = |a: Nm, b: Nm| (a - b).abs() <= MICROMETRE;

    // Find street A from the edge, and the first cut from what the blade is centred on there.
    let near = edge + length_at("street")?;
    let aligned = streets.iter().min_by_key(|&&at| (at - near).abs());
    let aligned = aligned.filter(|&&at| is_about(at, near));
    let &street = aligned.ok_or("there is no street where A should be")?;
    let key = ["mark", "shape", "gap"]
        .into_iter()
        .find(|key| texts(values, key).next().is_some());
    let key = key.ok_or_else(unreadable)?;
    let target =
        nearest_target(workpiece, axis, street, key).ok_or("street A has nothing to align on")?;
    let first = target + length_at(key)? + length_at("first")?;
    if !is_about(first, edge + length_at("first-from-edge")?) {
        return Err("its two places for the first cut differ".into());
    }
    if texts(values, "cuts").next() != Some(&format!("{} cuts", streets.len())) {
        return Err(format!("there should be {} cuts", streets.len()));
    }
    if texts(values, "too-long").next().is_some() {
        return Ok(());
    }

    // Step through the table, and compare each cut with its street.
    let mut steps = steps(values).ok_or_else(unreadable)?.cycle();
    // If the kerf nearly fills the street, the table may deviate by more than the slack. The sheet
    // says so itself, and that is no fault.
    let slack = rules.slack(axis).max(RoundedTable::TOLERANCE);
    let mut cut = first;
    for (street, number) in streets.into_iter().zip(1..) {
        if (cut - street).abs() > slack {
            let street = in_mm(street);
            return Err(format!("cut {number} leaves the street at {street} mm"));
        }
        cut += steps.next().ok_or_else(unreadable)?;
    }
    Ok(())
}

/// Returns the nearest target at or behind a street, among those of the good chips. The key says which
/// kind is meant: the dicing marks, a printed shape, or a die's edge.
fn nearest_target(workpiece: Workpiece, axis: Axis, street: Nm, key: &str) -> Option<Nm> {
    let marks = MarkedStreets::of(workpiece, axis);
    let target_of = |chip: Chip| match key {
        "mark" => Some(chip.piece.min.on(axis) + marks.in_front_of(&chip)?.1),
        "shape" => Some(printed_shapes(workpiece.job, &chip)?.1.min.on(axis)),
        _ => Some(chip.outline.min.on(axis)),
    };
    let targets = workpiece.good_chips().filter_map(target_of);
    targets.filter(|&target| target >= street).min()
}

fn texts<'a>(values: &'a Values, key: &'a str) -> impl Iterator<Item = &'a str> {
    values.iter().filter(move |it| it.0 == key).map(|it| it.1)
}

/// Parses `1.25`, `1.25 mm`, `1.25 mm behind` or `1.25 mm in front of`. A length in front is negative, and `on`
/// and `at` stand for none.
fn length(text: &str) -> Option<Nm> {
    if ["on", "at"].contains(&text) {
        return Some(0);
    }
    let bare = text.trim_end_matches(" mm");
    let (number, side) = text.split_once(" mm ").unwrap_or((bare, "behind"));
    let millimetres = number.parse::<f64>().ok().filter(|it| it.abs() < 1e9)?;
    let length = (millimetres * 1e6).round() as Nm;
    match side {
        "behind" => Some(length),
        "in front of" => Some(-length),
        _ => None,
    }
}
