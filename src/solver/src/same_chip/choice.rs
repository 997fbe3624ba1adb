//! Lists the choices of chips that are worth trying for a job. `mod.rs` has the overview.

use super::classes::{self, Cell};
use crate::common::{Budget, Criteria};
use crate::tuning::same_chip as tuning;
use crate::wafer;
use dicegrid_model::{
    ChipShape, Die, Job, Objective, Packing, Placement, Plate, Point, Rect, Result, Size,
};
use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};

/// The chip that all copies of one die get.
#[derive(Clone, Copy, PartialEq)]
pub struct Choice {
    pub shape: ChipShape,
    /// Whether the copies are turned.
    pub turned: bool,
    /// Whether some copies may lie the other way. A die that is smaller than its cell lies in
    /// another corner then, and could not grow in all its places. So only exact chips may do that,
    /// and those that are already fixed both ways.
    pub may_mix_turns: bool,
}

/// The choice for each die that the rule constrains, by the die's index in the job.
pub type Choices = BTreeMap<usize, Choice>;

/// Whether a die must give one chip, and may have several copies. Spares do not count, since they
/// are added only where they keep the rule.
pub fn constrains(job: &Job, die: &Die) -> bool {
    job.wants_same_chip(die) && job.most_copies(die) > 1
}

impl Choice {
    /// Puts the die in the lower left of a cell of this size.
    fn in_cell(job: &Job, die: usize, (size, turned): Cell) -> Self {
        let origin = Point::default();
        let copy = job.place(die, turned, origin);
        let is_exact = size == job.rules.cell_for(copy.outline.size());
        Self::like(job, &copy, Rect::at(origin, size), is_exact)
    }

    /// Takes the chip of a copy that lies in this cell.
    fn like(job: &Job, copy: &Placement, cell: Rect, wants_both_turns: bool) -> Self {
        let shape = ChipShape::of(copy, cell);
        let other_cell = Rect::at(Point::default(), cell.size().turned(true));
        let can_lie_the_other_way = job.dies[copy.die].may_turn
            && job.rules.street.if_uneven().is_none()
            && shape
                .place(job, copy.die, !copy.turned, other_cell)
                .is_some();
        Self {
            shape,
            turned: copy.turned,
            may_mix_turns: wants_both_turns && can_lie_the_other_way,
        }
    }
}

/// Lists different choices, the most promising first. `relaxed` is a packing without the rule.
pub fn list(
    job: &Job,
    objective: &dyn Objective,
    relaxed: &Packing,
    budget: &Budget,
) -> Result<Vec<Choices>> {
    let criteria = Criteria::of(job, objective);
    let fixed_plates = job.fixed_plates()?;
    let fixed = of_fixed_dies(job, &fixed_plates);
    let smallest = smallest_cells(job, &criteria);

    // Propose the cells that the dies have in `relaxed`: each die's commonest, and its largest.
    let used = cells_used(job, &relaxed.plates);
    let mut of_packing = vec![
        pick(&used, |&(cell, _), &copies| {
            (i128::from(copies), cell.area())
        }),
        pick(&used, |&(cell, _), &copies| {
            (cell.area(), i128::from(copies))
        }),
    ];
    of_packing.extend(
        fixed_plates
            .first()
            .map(|plate| commonest_free_cells(job, plate, &smallest)),
    );

    // Propose the sizes that the annealing finds.
    let budget = budget.share(tuning::SHARE_FOR_SIZES);
    let is_free = |die: usize| !fixed.contains_key(&die);
    let annealed = match smallest.keys().copied().any(is_free) {
        true => classes::propose(job, &criteria, relaxed, is_free, &budget),
        false => Vec::new(),
    };

    // The annealing ignores fixed lines, so its sizes come second if the job has any.
    let mut proposals = match fixed_plates.is_empty() {
        true => [annealed, of_packing].concat(),
        false => [of_packing, annealed].concat(),
    };
    // Last come exact chips, since a die that a proposal does not name gets its smallest cell.
    proposals.push(BTreeMap::new());

    let mut all = Vec::new();
    for cells in proposals {
        let choose = |(&die, smallest): (&usize, &Cell)| {
            let proposed = || Choice::in_cell(job, die, *cells.get(&die).unwrap_or(smallest));
            (die, fixed.get(&die).copied().unwrap_or_else(proposed))
        };
        let choices: Choices = smallest.iter().map(choose).collect();
        if !all.contains(&choices) {
            all.push(choices);
        }
    }
    Ok(all)
}

/// Returns the chips of the dies that have a fixed copy.
fn of_fixed_dies(job: &Job, plates: &[Plate]) -> Choices {
    let copies = || {
        plates
            .iter()
            .flat_map(|plate| plate.dies_in_cells(&job.rules))
    };
    let turns: HashSet<_> = copies().map(|(copy, _)| (copy.die, copy.turned)).collect();
    let choice = |(copy, cell): (&Placement, Rect)| {
        let lies_both_ways = turns.contains(&(copy.die, !copy.turned));
        (copy.die, Choice::like(job, copy, cell, lies_both_ways))
    };
    copies().map(choice).collect()
}

/// Returns the smallest cell of each die that the rule constrains. It is turned only if it must be.
fn smallest_cells(job: &Job, criteria: &Criteria) -> BTreeMap<usize, Cell> {
    let mut smallest = BTreeMap::new();
    for (index, die) in job.dies.iter().enumerate() {
        if constrains(job, die) {
            let turned = die.may_turn && !criteria.fits_die(&job.rules, die, false);
            let cell = job.rules.cell_for(die.size.turned(turned));
            smallest.insert(index, (cell, turned));
        }
    }
    smallest
}

/// Picks for each of the dies the kind of cell of which a fixed plate could give it the most. Of
/// equally many, it picks the smallest.
fn commonest_free_cells(
    job: &Job,
    plate: &Plate,
    dies: &BTreeMap<usize, Cell>,
) -> BTreeMap<usize, Cell> {
    let mut counts: BTreeMap<Size, u64> = BTreeMap::new();
    for cell in wafer::cells_for_late_dies(job, plate) {
        *counts.entry(cell.size()).or_default() += 1;
    }
    let mut sizes = Vec::from_iter(counts);
    sizes.sort_by_key(|&(size, count)| (Reverse(count), size.area()));
    let pick = |&die: &usize| {
        let in_cell = |&(size, _): &(Size, u64)| {
            let copy = wafer::copy_in(Rect::at(Point::default(), size), die, job)?;
            Some((die, (size, copy.turned)))
        };
        sizes.iter().find_map(in_cell)
    };
    dies.keys().filter_map(pick).collect()
}

/// Counts the copies that each die has in each kind of cell.
fn cells_used(job: &Job, plates: &[Plate]) -> BTreeMap<usize, BTreeMap<Cell, u64>> {
    let mut used: BTreeMap<_, BTreeMap<_, _>> = BTreeMap::new();
    for (copy, cell) in plates
        .iter()
        .flat_map(|plate| plate.dies_in_cells(&job.rules))
    {
        let of_die = used.entry(copy.die).or_default();
        *of_die.entry((cell.size(), copy.turned)).or_default() += 1;
    }
    used
}

/// Picks for each die the cell that has the greatest key among those that it uses.
fn pick(
    used: &BTreeMap<usize, BTreeMap<Cell, u64>>,
    key: impl Fn(&Cell, &u64) -> (i128, i128),
) -> BTreeMap<usize, Cell> {
    let best = |(&die, cells): (&usize, &BTreeMap<Cell, u64>)| {
        let (cell, _) = cells
            .iter()
            .max_by_key(|(cell, copies)| key(cell, copies))?;
        Some((die, *cell))
    };
    used.iter().filter_map(best).collect()
}
