//! Why a job cannot be done, and what would let it.

use crate::common::answer::Answer;
use crate::common::bounds;
use crate::common::items::{Haul, Item, own_area};
use crate::common::terms::{Footprint, Terms};
use dicegrid_model::{Error, ErrorKind, Fault, Job, Method, Nm, Result, Size, grouped, listed};

/// The job's dies that fit a plate. It fails if those are too few.
pub fn placeable_items(job: &Job, terms: &Terms) -> Result<Vec<Item>> {
    let items = job.dies.iter().enumerate().map(|(index, die)| Item {
        die: index,
        cell: job.rules.cell_for(die.size),
        may_turn: die.may_turn,
        count: die.count,
        weight: die.weight,
    });
    let fits = |item: &Item| terms.plate.is_none_or(|plate| item.fits_in(plate));
    let (items, oversized): (Vec<_>, Vec<_>) = items.partition(fits);
    if terms.quota.is_none() || items.is_empty() {
        let plate = terms.plate.unwrap_or_default();
        let faults = oversized.iter().map(|item| too_large(job, item, plate));
        Error::if_any(ErrorKind::Impossible, faults.collect())?;
    }
    let there = Haul::of(&items);
    match terms.quota {
        Some(quota) if !there.covers(quota) => Err(too_few(job, quota, there, &oversized)),
        _ => Ok(items),
    }
}

fn too_large(job: &Job, item: &Item, plate: Size) -> Fault {
    let name = &job.dies[item.die].name;
    let remedy = if item.cell.turned(true).fits_in(plate) {
        "it would fit if it might turn (--rotate)"
    } else {
        "enlarge --plate, or take the die out"
    };
    let message = format!(
        "proven impossible: `{name}` needs {} with its street and fits no plate of {plate}; \
         {remedy}",
        item.cell
    );
    Fault::new("", message)
}

fn too_few(job: &Job, quota: Haul, there: Haul, oversized: &[Item]) -> Error {
    let mut lack = if quota.dies > there.dies {
        let asked = grouped(quota.dies);
        let there = grouped(there.dies);
        format!("at least {asked} dies are asked for, but there are only {there}")
    } else {
        format!(
            "a weight of {} is asked for, but the dies weigh only {}",
            quota.weight, there.weight
        )
    };
    if !oversized.is_empty() {
        let name = |item: &Item| format!("`{}`", job.dies[item.die].name);
        let names = listed(oversized.iter().map(name));
        lack += &format!(", without {names}, too large for the plate");
    }
    impossible(&lack)
}

/// The error for an answer without a packing.
pub fn explain(job: &Job, items: &[Item], answer: &Answer, terms: &Terms) -> Error {
    let objective = &job.rules.objective;
    let mut reasons = Vec::new();
    if let Some(plate) = terms.plate {
        reasons.push(crowding(job, items, terms, plate));
        let strip = Size::new(plate.width, 1);
        if terms.outline(strip) != strip {
            reasons.push(format!(
                "the objective `{objective}` pads the outline, which must fit too"
            ));
        }
        reasons.push(ways_to_make_room(job, terms).into());
    }
    if terms.plate.is_none() || rules_out_a_square(items, terms) {
        reasons.push(format!("the objective `{objective}` rules grids out"));
    }
    let reasons = reasons.join("; ");
    if answer.is_proven() {
        return impossible(&reasons);
    }
    let remedy = match job.rules.search.method {
        Method::Search => "a longer --time-limit",
        Method::GridPack => "a smaller --epsilon or --method search",
    };
    let message =
        format!("none found in time, though a packing may exist (try {remedy}): {reasons}");
    Error::new(ErrorKind::NotFound, "", message)
}

fn ways_to_make_room(job: &Job, terms: &Terms) -> &'static str {
    if job.rules.seeks_fewest_wafers() {
        "enlarge --plate, take dies out, or lay one grid across the wafer with --no-stepping"
    } else if terms.quota.is_some() {
        "allow more plates with --max-plates any, or lower --at-least or --min-weight"
    } else {
        "allow more plates with --max-plates any, or choose among the dies with --objective \
         weighted, --at-least or --min-weight"
    }
}

/// Says how full the plates would be.
fn crowding(job: &Job, items: &[Item], terms: &Terms, plate: Size) -> String {
    let plates = job.rules.max_plates.number().min(job.copies());
    let room = match plates {
        1 => format!("a plate of {plate}"),
        _ => format!("{plates} plates of {plate}"),
    };
    let dies = match terms.quota {
        Some(_) => "the dies asked for",
        None => "the dies",
    };
    let area = bounds::least_area(items, terms) as f64;
    let percent = 100.0 * area / plate.area() as f64 / plates as f64;
    if percent <= 100.0 {
        return format!(
            "{dies} with their streets cover {percent:.1}% of {room}, and a grid wastes some more"
        );
    }
    let mm2 = area / 1e12;
    // It is rounded up, so that too much never reads as 0.0%.
    let excess = (percent * 10.0).ceil() / 10.0 - 100.0;
    format!("{dies} need {mm2:.2} mm² with their streets, which overbooks {room} by {excess:.1}%")
}

/// Whether the objective refuses even a square without waste, whatever the plate.
fn rules_out_a_square(items: &[Item], terms: &Terms) -> bool {
    let square = Footprint::of_one_cell([own_area(items).isqrt() as Nm; 2]);
    terms.with_plate(None).cost(square, Haul::of(items)) == f64::INFINITY
}

fn impossible(reasons: &str) -> Error {
    Error::new(
        ErrorKind::Impossible,
        "",
        format!("proven impossible: {reasons}"),
    )
}
