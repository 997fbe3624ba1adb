//! The errors for jobs that have no packing. Each says why, and what the user could change.
//!
//! A job is *proven impossible* if a check before the search, or the search's own bound, rules out
//! every packing. Otherwise the error says that none was found, though one may exist.

use crate::common::{Amount, Criteria, Extent, Item, Rounding, Solution, bounds, cells, own_area};
use crate::wafer;
use dicegrid_model::{
    Dicing, Die, Error, ErrorKind, Fault, Job, MILLIMETRE, MaxPlates, Method, Nm, Plate, Result,
    Rules, Size, Wafer, grouped, in_um, listed,
};

/// Returns the items of the dies that fit a plate, fixed ones included. Returns an error if a die
/// that must be placed does not fit, or if those that fit fall short of the quota.
pub fn placeable_items(job: &Job, criteria: &Criteria, rounding: Rounding) -> Result<Vec<Item>> {
    let items = cells::items(job, criteria.widening, rounding).into_iter();
    // A loose item may mix the least cell of one orientation with the largest of the other, so the
    // die itself is checked too.
    let has_a_cell = |item: &Item| {
        let die = &job.dies[item.die];
        let suits = |turned| cells::has_a_cell(&job.rules, die, turned);
        item.cell.fits_in(item.largest) && (suits(false) || (die.may_turn && suits(true)))
    };
    let (items, oversized): (Vec<_>, Vec<_>) =
        items.partition(|item| has_a_cell(item) && criteria.holds(item));
    if criteria.quota.is_none() || items.is_empty() {
        let fault = |item: &Item| match has_a_cell(item) {
            true => too_large(job, item, criteria),
            false => too_exact(job, item),
        };
        Error::if_any(ErrorKind::Impossible, oversized.iter().map(fault).collect())?;
    }
    let available = Amount::of(&items);
    match criteria.quota {
        Some(quota) if !available.covers(quota) => Err(too_few(job, quota, available, &oversized)),
        _ => Ok(items),
    }
}

/// Describes a die that is larger than the plate.
fn too_large(job: &Job, item: &Item, criteria: &Criteria) -> Fault {
    let die = &job.dies[item.die];
    let remedy = if criteria.fits_plate(job.rules.cell_for(die.size.turned(true))) {
        "it would fit if it might turn (--rotate)".into()
    } else if criteria.fits_plate(without_min_index(&job.rules).cell_for(die.size)) {
        "the saw's --min-index makes its cell that large, so lower that".into()
    } else {
        format!("{}, or take the die out", enlarge_limits(&job.rules))
    };
    let message = format!(
        "proven impossible: `{}` needs {} with its street and fits no plate of {}; {remedy}",
        die.name,
        job.rules.cell_for(die.size),
        room(criteria)
    );
    Fault::new("", message)
}

fn without_min_index(rules: &Rules) -> Rules {
    let mut rules = rules.clone();
    rules.saw.min_index = 0;
    rules
}

/// Advises to enlarge the limits that the job puts on a plate's size.
pub fn enlarge_limits(rules: &Rules) -> String {
    let limits = [
        rules.plate.map(|_| "--plate"),
        rules.pitch().map(|_| "--pitch"),
        rules.lens.map(|_| "--lens"),
    ];
    let limits = Vec::from_iter(limits.into_iter().flatten());
    match limits[..] {
        [] => "enlarge --plate".into(),
        [only] => format!("enlarge {only}"),
        _ => format!("enlarge whichever of {} is too small", limits.join(" and ")),
    }
}

/// Describes a die whose smallest possible cell is larger than its `max_oversize` allows.
fn too_exact(job: &Job, item: &Item) -> Fault {
    let die = &job.dies[item.die];
    let message = format!(
        "proven impossible: the manufacturing grid, `saw.resolution` and `saw.min_index` give `{}` \
         of {} a cell of at least {}, which its `max_oversize` does not allow",
        die.name,
        die.size,
        job.rules.cell_for(die.size)
    );
    Fault::new("", message)
}

/// Describes the size that a grid must fit, for use within a message.
fn room(criteria: &Criteria) -> String {
    let mut room = criteria.plate.unwrap_or_default().to_string();
    if criteria.margins != Size::default() {
        room += " within its margins";
    }
    if let Some(lens) = criteria.lens {
        room += &format!(" under a lens of {} µm", in_um(lens));
    }
    room
}

/// Returns an error if padding has taken a plate beyond its limits. That can happen because the
/// search does not know whether a plate's lines can take its padding.
pub fn expect_sound_padding(job: &Job, plate: &Plate, criteria: &Criteria) -> Result<()> {
    if criteria.admits(job, plate) {
        return Ok(());
    }
    let cause = match criteria.pitch {
        Some(_) => "to fill the pitch or leave `saw.min_index` of it, or for its objective",
        None => "for its objective",
    };
    let message = format!(
        "none found, though a packing may exist: the best plate must grow {cause}, but \
         `max_oversize` or fixed dies keep its columns and rows from growing, and it has no room for an \
         empty one; loosen one of those, or take the objective `area`"
    );
    Err(Error::new(ErrorKind::NotFound, "", message))
}

/// Returns the error for a quota that is more than the `available` dies, which are those that fit.
fn too_few(job: &Job, quota: Amount, available: Amount, oversized: &[Item]) -> Error {
    let mut lack = if quota.dies > available.dies {
        let asked = grouped(quota.dies);
        let dies = grouped(available.dies);
        format!("at least {asked} dies are asked for, but the job has only {dies}")
    } else {
        let asked = quota.weight;
        let weight = available.weight;
        format!("a weight of {asked} is asked for, but the dies weigh only {weight}")
    };
    if !oversized.is_empty() {
        let name = |item: &Item| format!("`{}`", job.dies[item.die].name);
        let names = listed(oversized.iter().map(name));
        lack += &format!(", without {names}, too large for the plate");
    }
    impossible(&lack)
}

/// Returns the error for a solution without a packing. It lists every rule that may be the cause.
pub fn explain(job: &Job, items: &[Item], solution: &Solution, criteria: &Criteria) -> Error {
    let objective = &job.rules.objective;
    let mut reasons = Vec::new();
    if let Some(plate) = criteria.plate {
        reasons.push(late_dies(job, criteria).unwrap_or_else(|| crowding(job, items, criteria)));
        let strip = Size::new(plate.width, 1);
        if criteria.padded(strip) != strip {
            reasons.push(format!(
                "the objective `{objective}` pads the outline, which must fit too"
            ));
        }
        if job.limits_oversize() {
            reasons.push("`max_oversize` lets fewer dies share a column or a row".into());
        }
        if job.rules.dicing == Dicing::Blocks
            && (job.rules.max_blocks.is_some() || job.rules.saw.min_block > 0)
        {
            reasons.push("`max_blocks` or `saw.min_block` limits the blocks".into());
        }
        if criteria.pitch.is_some() {
            reasons.push("a grid must fill the pitch, or leave `saw.min_index` of it".into());
        }
        if job.fixes_dies() {
            reasons.push("the fixed dies and their cuts may not move".into());
        }
        reasons.push(ways_to_make_room(job, criteria));
    }
    if criteria.plate.is_none() || rules_out_a_square(items, criteria) {
        reasons.push(format!("the objective `{objective}` rules grids out"));
    }

    let remedy = match job.rules.search.method {
        Method::Search => "a longer --time-limit",
        Method::GridPack => "a smaller --epsilon or --method search",
    };
    no_packing(solution.is_proven(), remedy, &reasons)
}

/// Returns the error for a search that found no packing. The `remedy` is offered unless it is
/// proven that none exists.
pub fn no_packing(is_proven: bool, remedy: &str, reasons: &[String]) -> Error {
    let reasons = reasons.join("; ");
    if is_proven {
        return impossible(&reasons);
    }
    let message =
        format!("none found in time, though a packing may exist (try {remedy}): {reasons}");
    Error::new(ErrorKind::NotFound, "", message)
}

/// Names the dies that must find room beside the fixed ones, and the room that the plate has left.
/// Returns `None` if no die is fixed, or all are.
fn late_dies(job: &Job, criteria: &Criteria) -> Option<String> {
    let fixed = job.fixed_plates().ok()?;
    let mut missing = Vec::from_iter(job.dies.iter().map(|die| die.count));
    for copy in fixed.iter().flat_map(|plate| &plate.dies) {
        missing[copy.die] = missing[copy.die].saturating_sub(1);
    }
    let late = job
        .dies
        .iter()
        .zip(missing)
        .filter(|(_, missing)| *missing > 0);
    let names = listed(late.map(|(die, _)| format!("`{}` of {}", die.name, die.size)));
    let plate = fixed.last().filter(|_| !names.is_empty())?;

    let cells = wafer::cells_for_late_dies(job, plate);
    let dies = cells
        .into_iter()
        .map(|cell| job.rules.largest_die_in(cell).size());
    let in_cells = match dies.max_by_key(|die| die.area()) {
        Some(die) => format!("the largest cell that is or could be made free holds a die of {die}"),
        None => "no cell is free".into(),
    };
    let left = (criteria.plate? - plate.size).around(Size::default());
    Some(format!(
        "there is no room for {names} beside the fixed dies: {in_cells}, and the plate can grow \
         by {left}"
    ))
}

/// Names the options that would give this job's dies more room, and that the job would accept.
fn ways_to_make_room(job: &Job, criteria: &Criteria) -> String {
    let rules = &job.rules;
    let accepts = |change: fn(&mut Rules)| {
        let mut draft = job.clone().map_sizes(Some);
        change(&mut draft.rules);
        draft.validate().is_ok()
    };
    let enlarge = enlarge_limits(rules);
    let mut ways = Vec::new();
    if rules.seeks_fewest_wafers() {
        ways.push(enlarge.as_str());
        ways.push("take dies out");
        if accepts(|rules| rules.stepping = false) {
            ways.push("lay one grid across the wafer with --no-stepping");
        }
    } else {
        ways.push("allow more plates with --max-plates any");
        ways.push(match criteria.quota {
            Some(_) => "lower --at-least or --min-weight",
            None => "choose among the dies with --objective weighted, --at-least or --min-weight",
        });
    }
    if !rules.keep.is_empty() {
        ways.push("leave out --keep so that all dies may move");
    }
    let last = ways.pop().unwrap_or_default();
    let mut advice = format!("{}, or {last}", ways.join(", "));

    // A list with one column of quantities often means the chips wanted, not copies on the plate.
    let has_quantities = !job.has_orders() && job.dies.iter().any(|die| die.count > 1);
    let for_fewest_wafers = |rules: &mut Rules| {
        rules.fewest_wafers = true;
        rules.max_plates = MaxPlates::AtMost(1);
        rules.wafer.get_or_insert(Wafer::new(200 * MILLIMETRE));
    };
    if has_quantities && accepts(for_fewest_wafers) {
        advice += ". If the quantities are the chips wanted, and not copies on the plate, say --fewest-wafers";
        if rules.wafer.is_none() {
            advice += " with a --wafer";
        }
        if rules.max_plates.number() > 1 {
            advice += ", and leave out --max-plates";
        }
    }
    advice
}

/// Describes how much of the plates' area the dies would cover, or by how much they exceed it.
fn crowding(job: &Job, items: &[Item], criteria: &Criteria) -> String {
    let plate = room(criteria);
    let plates = job.rules.max_plates.number().min(job.copies());
    let room = match plates {
        1 => format!("a plate of {plate}"),
        _ => format!("{plates} plates of {plate}"),
    };
    let dies = match criteria.quota {
        Some(_) => "the dies asked for",
        None => "the dies",
    };
    let least_cell = Size::new(job.rules.saw.min_index, job.rules.saw.min_index);
    let is_widened = |die: &Die| !least_cell.fits_in(die.size);
    let with_streets = match job.dies.iter().any(is_widened) {
        true => "with their streets, in cells of at least the saw's --min-index,",
        false => "with their streets",
    };
    let area = bounds::least_area(items, criteria) as f64;
    let percent = 100.0 * area / criteria.most_area().unwrap_or(1) as f64 / plates as f64;
    if percent <= 100.0 {
        let what = if job.rules.dicing == Dicing::Grid {
            "a grid"
        } else {
            "any packing"
        };
        return format!(
            "{dies} {with_streets} cover {percent:.1}% of {room}, and {what} wastes some more"
        );
    }
    let mm2 = area / 1e12;
    // It is rounded up, so that too much never reads as 0.0%.
    let excess = (percent * 10.0).ceil() / 10.0 - 100.0;
    format!("{dies} {with_streets} need {mm2:.2} mm², which overbooks {room} by {excess:.1}%")
}

/// Whether the objective refuses even a square without waste, whatever the plate.
fn rules_out_a_square(items: &[Item], criteria: &Criteria) -> bool {
    let square = Extent::of_one_cell([own_area(items).isqrt() as Nm; 2]);
    criteria.unlimited().cost(square, Amount::of(items)) == f64::INFINITY
}

/// Returns the error for a job that is proven to have no packing.
fn impossible(reasons: &str) -> Error {
    let message = format!("proven impossible: {reasons}");
    Error::new(ErrorKind::Impossible, "", message)
}
