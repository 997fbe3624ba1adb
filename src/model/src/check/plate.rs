//! Checks one plate: every die lies clear of the streets, in a cell of its own if there is a grid, and
//! the plate's outline is within the job's limits.

use super::spacing;
use crate::{Axis, ChipShape, Grid, Job, Nm, Placement, Plate, Point, Rect, Rules, in_um, limits};
use std::collections::HashSet;

/// Lists the faults of one plate.
pub fn faults(job: &Job, plate: &Plate) -> Vec<String> {
    // Each step relies on those before it.
    let of_placements = || (plate.dies.iter()).find_map(|die| placement_fault(job, plate, die));
    if let Some(fault) = shape_fault(&job.rules, plate).or_else(of_placements) {
        return vec![fault];
    }
    let of_streets = match &plate.grid {
        Some(grid) => cell_faults(job, plate, grid),
        None => [border_faults(job, plate), spacing::faults(job, &plate.dies)].concat(),
    };
    [limit_faults(&job.rules, plate), of_streets].concat()
}

/// Checks that the plate has the job's margins, and a grid if it needs one. The lines must fill the
/// plate, and the saw must be able to cut each. Returns the first fault.
fn shape_fault(rules: &Rules, plate: &Plate) -> Option<String> {
    if plate.margins != rules.frame.margins {
        return Some("its margins are not those of the job's frame".into());
    }
    let Some(grid) = &plate.grid else {
        return (!rules.has_plans()).then(|| "it has no grid".into());
    };
    let lines = grid.columns.iter().chain(&grid.rows);
    let of_lines = lines.copied().find_map(|line| line_fault(rules, line));
    of_lines.or((grid.size() != plate.size).then(|| "the size is not that of its lines".into()))
}

/// Checks that the saw can cut a column or a row of this size.
fn line_fault(rules: &Rules, line: Nm) -> Option<String> {
    let resolution = rules.binding_resolution().unwrap_or(1);
    let cause = if !(1..=limits::PLATE_SIDE * 1_000).contains(&line) {
        "is no possible size".into()
    } else if line < rules.saw.min_index && !rules.has_plans() {
        format!(
            "is narrower than `saw.min_index`, {} µm",
            in_um(rules.saw.min_index)
        )
    } else if line % rules.snap != 0 {
        format!("is off the manufacturing grid of {} µm", in_um(rules.snap))
    } else if line % resolution != 0 {
        format!(
            "is no multiple of `saw.resolution`, {} µm; for a mask that is made, `dicegrid recut` \
             rounds the cuts instead",
            in_um(resolution)
        )
    } else {
        return None;
    };
    Some(format!("a column or row of {} µm {cause}", in_um(line)))
}

/// Checks that a placement is a die of the job, has its true size, and lies on the plate and on
/// the manufacturing grid.
fn placement_fault(job: &Job, plate: &Plate, placement: &Placement) -> Option<String> {
    let corner = placement.outline.min;
    let Some(die) = job.dies.get(placement.die) else {
        return Some(format!("the die at {corner} is none of the job's"));
    };
    let size = placement.outline.size().turned(placement.turned);
    let cause = if placement.turned && !die.may_turn {
        "is turned, but may not turn".into()
    } else if size != die.size {
        format!(
            "has changed size: it measures {size}, but {} in the job",
            die.size
        )
    } else if !Rect::at(Point::default(), plate.size).contains(placement.outline) {
        format!("is off the plate of {}", plate.size)
    } else if corner.x % job.rules.snap != 0 || corner.y % job.rules.snap != 0 {
        let snap = in_um(job.rules.snap);
        format!("is off the manufacturing grid of {snap} µm")
    } else {
        return None;
    };
    Some(format!("the die `{}` at {corner} {cause}", die.name))
}

/// Checks that every die of a plate without a grid lies half a street inside the plate.
fn border_faults(job: &Job, plate: &Plate) -> Vec<String> {
    let area = Rect::at(Point::default(), plate.size);
    let is_too_close = |copy: &&Placement| {
        let on = |axis| 2 * copy.clearance(area, axis) < job.rules.street.on(axis);
        Axis::BOTH.into_iter().any(on)
    };
    let fault = |copy: &Placement| {
        let (name, corner) = (&job.dies[copy.die].name, copy.outline.min);
        format!("`{name}` at {corner} is less than half a street inside the plate")
    };
    plate.dies.iter().filter(is_too_close).map(fault).collect()
}

/// Checks that every die has a cell of its own, which leaves half a street around it and is not too
/// large. Under dicing plans the cell's size does not matter, since the cell is not the chip.
fn cell_faults(job: &Job, plate: &Plate, grid: &Grid) -> Vec<String> {
    let rules = &job.rules;
    let mut faults = Vec::new();
    let mut taken = HashSet::new();
    for (placement, cell) in plate.dies.iter().zip(grid.cells_of(&plate.dies)) {
        let die = &job.dies[placement.die];
        let outline = placement.outline;
        let mut fault =
            |what: &str| faults.push(format!("`{}` at {} {what}", die.name, outline.min));
        let is_too_close =
            |&axis: &Axis| 2 * placement.clearance(cell, axis) < rules.street.on(axis);
        if let Some(axis) = Axis::BOTH.into_iter().find(is_too_close) {
            fault(&format!(
                "lies in a street: it is {} µm from the middle of a street of {} µm",
                in_um(placement.clearance(cell, axis)),
                in_um(rules.street.on(axis))
            ));
        }
        let oversize = |axis| (cell.size() - outline.size()).on(axis) - rules.street.on(axis);
        let oversize = oversize(Axis::X).max(oversize(Axis::Y));
        let most = rules.oversize_of(die).filter(|_| !rules.has_plans());
        if let Some(most) = most.filter(|&most| oversize > most) {
            let [oversize, most] = [oversize, most].map(in_um);
            fault(&format!(
                "has a cell that is {oversize} µm too large for it, where `max_oversize` allows \
                 {most} µm"
            ));
        }
        if !taken.insert(cell.min) {
            fault("shares its cell");
        }
    }
    faults
}

/// Checks that the outline fits the job's plate size, pitch and lens.
fn limit_faults(rules: &Rules, plate: &Plate) -> Vec<String> {
    let outline = plate.outline().size();
    let mut faults = Vec::new();
    for (what, limit) in [("limit", rules.plate), ("pitch", rules.pitch())] {
        if let Some(limit) = limit.filter(|&limit| !outline.fits_in(limit)) {
            faults.push(format!("{outline} is over the {what} of {limit}"));
        }
    }
    if let Some(lens) = rules
        .lens
        .filter(|&lens| !outline.has_diagonal_within(lens))
    {
        faults.push(format!(
            "{outline} does not fit the lens of {} µm",
            in_um(lens)
        ));
    }
    faults
}

/// Lists a plate's `faults` or, if it has none, the `same_chip_faults` among its own copies.
pub fn faults_by_itself(job: &Job, plate: &Plate) -> Vec<String> {
    let own_faults = faults(job, plate);
    if !own_faults.is_empty() {
        return own_faults;
    }
    same_chip_faults(job, std::slice::from_ref(plate))
}

/// Lists the dies that must give one chip, but whose copies on these plates differ. The plates must
/// have passed their own checks.
pub fn same_chip_faults(job: &Job, plates: &[Plate]) -> Vec<String> {
    // Dicing plans cut such a die exactly, whatever its cells.
    if job.rules.has_plans() {
        return Vec::new();
    }
    let mut faults = Vec::new();
    for (index, shapes) in ChipShape::by_die(plates, |die| job.wants_same_chip(&job.dies[die])) {
        let die = &job.dies[index];
        let (Some(one), Some(other)) = (shapes.first(), shapes.last()) else {
            continue;
        };
        if one == other {
            continue;
        }
        let difference = match one.cell == other.cell {
            true => format!("at {} and at {} in their cells", one.corner, other.corner),
            false => format!("in cells of {} and of {}", one.cell, other.cell),
        };
        faults.push(format!(
            "`same_chip` asks for one chip of `{}`, but its copies lie {difference}",
            die.name
        ));
    }
    faults
}
