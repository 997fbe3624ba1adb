//! Checks one plate: every die lies clear of the streets, in a cell of its own if there is a grid, and
//! the plate's outline and its blocks are within the job's limits.

use super::spacing;
use crate::{
    Axis, ChipShape, Dicing, Job, Nm, Placement, Plate, Point, Rect, Rules, counted, in_um, limits,
};
use std::collections::HashSet;

/// Lists the faults of one plate.
pub fn faults(job: &Job, plate: &Plate) -> Vec<String> {
    // Each step relies on those before it.
    let of_placements = || (plate.dies.iter()).find_map(|die| placement_fault(job, plate, die));
    let of_shape = shape_fault(&job.rules, plate).or_else(|| block_fault(&job.rules, plate));
    if let Some(fault) = of_shape.or_else(of_placements) {
        return vec![fault];
    }
    let of_streets = match &plate.grid {
        Some(_) => cell_faults(job, plate),
        None => faults_without_grid(job, plate),
    };
    let of_limits = [limit_faults(&job.rules, plate), mounting_faults(job, plate)];
    [of_limits.concat(), of_streets].concat()
}

/// Checks that the plate has the job's margins, and a grid if it needs one. The lines must fill the
/// plate, and the saw must be able to cut each. Returns the first fault.
fn shape_fault(rules: &Rules, plate: &Plate) -> Option<String> {
    if plate.margins != rules.frame.margins {
        return Some("its margins are not those of the job's frame".into());
    }
    let Some(grid) = &plate.grid else {
        return (!rules.has_plans() && !rules.has_lanes()).then(|| "it has no grid".into());
    };
    if rules.has_lanes() {
        return Some("it has a grid, which `dicing: free` does not cut".into());
    }
    let lines = grid.columns.iter().chain(&grid.rows);
    let of_lines = lines.copied().find_map(|line| line_fault(rules, line));
    of_lines.or((grid.size() != plate.size).then(|| "the size is not that of its lines".into()))
}

/// Checks that each block is one cell of the plate's grid, which its own lines divide. Returns the first
/// fault.
pub fn block_fault(rules: &Rules, plate: &Plate) -> Option<String> {
    if plate.blocks.is_empty() {
        return None;
    }
    let may_have_blocks = rules.dicing == Dicing::Blocks || (rules.has_plans() && rules.is_recut);
    let Some(grid) = plate.grid.as_ref().filter(|_| may_have_blocks) else {
        return Some("it has blocks, which only `dicing: blocks` cuts".into());
    };
    if !plate.blocks.is_sorted_by(|a, b| a.corner < b.corner) {
        return Some(
            "its blocks are not in the order of their corners, or one is listed twice".into(),
        );
    }
    let borders = Axis::BOTH.map(|axis| grid.borders(axis));
    plate.blocks.iter().find_map(|block| {
        let mut lines = block.grid.columns.iter().chain(&block.grid.rows);
        let is_one_line = |axis: Axis| {
            let index = borders[axis as usize].binary_search(&block.corner.on(axis));
            let line = index.ok().and_then(|index| grid.lines(axis).get(index));
            line == Some(&block.grid.size().on(axis))
        };
        let cause = match lines.find_map(|&line| line_fault(rules, line)) {
            Some(cause) => cause,
            None if !Axis::BOTH.into_iter().all(is_one_line) => {
                "it is not one cell of the grid".into()
            }
            None if block.grid.cells().nth(1).is_none() => "it has no cut".into(),
            None => return None,
        };
        Some(format!("in the block at {}, {cause}", block.corner))
    })
}

/// Checks that the blocks hold dies, are few enough, and are large enough to be mounted again.
fn mounting_faults(job: &Job, plate: &Plate) -> Vec<String> {
    let rules = &job.rules;
    let blocks = plate.sawn_blocks(job);
    let mut faults = Vec::new();
    if let Some(most) = rules.max_blocks.filter(|&most| blocks.len() as u64 > most) {
        let blocks = counted(blocks.len(), "block");
        faults.push(format!("it has {blocks}, where `max_blocks` allows {most}"));
    }
    let filled = HashSet::<_>::from_iter(plate.blocks_of_dies().into_iter().flatten());
    if filled.len() < blocks.len() {
        faults.push("a block holds no die".into());
    }
    for block in blocks.iter().filter(|it| !rules.can_mount(it.grid.size())) {
        faults.push(format!(
            "the block of {} at {} is narrower than `saw.min_block`, {} µm",
            block.grid.size(),
            block.corner,
            in_um(rules.saw.min_block)
        ));
    }
    faults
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

/// Checks that the dies of a plate without a grid keep their streets, and that their lanes do.
fn faults_without_grid(job: &Job, plate: &Plate) -> Vec<String> {
    let faults = [border_faults(job, plate), spacing::faults(job, &plate.dies)].concat();
    if !faults.is_empty() || !job.rules.has_lanes() || job.rules.binding_resolution().is_none() {
        return faults;
    }
    // Rounding to the machine's steps moves a lane outwards, as if its die were larger.
    let half_street = job.rules.street.half();
    let enlarged = |(copy, cell): (&Placement, Rect)| Placement {
        outline: Rect::between(cell.min + half_street, cell.max - half_street),
        ..*copy
    };
    let enlarged = Vec::from_iter(plate.dies_in_cells(&job.rules).map(enlarged));
    let in_steps = |fault| format!("once the lanes are rounded to `saw.resolution`, {fault}");
    let of_spacing = spacing::faults(job, &enlarged).into_iter().map(in_steps);
    of_spacing.chain(cell_faults(job, plate)).collect()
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
fn cell_faults(job: &Job, plate: &Plate) -> Vec<String> {
    let rules = &job.rules;
    let mut faults = Vec::new();
    let mut taken = HashSet::new();
    for (placement, cell) in plate.dies_in_cells(rules) {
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
    for (index, shapes) in ChipShape::by_die(&job.rules, plates, |die| {
        job.wants_same_chip(&job.dies[die])
    }) {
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
