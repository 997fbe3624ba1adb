//! The arrangements that the annealings of one plate start from.
//!
//! The plate's width matters much, and an annealing changes it only slowly. So the starts have different
//! widths, and half of them are transposed. Those for blocks also have different numbers of columns.

use super::annealing::{Annealing, Run};
use super::arrangement::{Arrangement, NestedGrid, Pair, Skyline, tight_strips};
use super::task::{Task, without};
use super::tiles::Tiles;
use crate::common::{Amount, Budget, geometric, greatest_passing};
use crate::tuning::{tight as tuning, work};
use dicegrid_model::{Nm, Placement, Plate, Size, floor_to, limits};
use fastrand::Rng;
use std::collections::HashSet;

/// Makes the start of this number. Returns `None` if it cannot be built.
pub fn start<'a>(
    task: Task<'a>,
    number: usize,
    rng: &mut Rng,
    budget: &Budget,
) -> Option<Box<dyn Run + 'a>> {
    let start = Start {
        task,
        tiles: &task.tiles[number % 2],
        budget,
    };
    let (tiles, kept) = (start.tiles, task.kept);
    let width = start.width(rng);
    let variant = number / 2;
    if !tiles.job.rules.has_lanes() {
        let columns = 1 + variant % tuning::COLUMNS_OF_A_START;
        start.run(|dies| NestedGrid::in_strips(tiles, kept, dies, width, columns))
    } else if kept.is_none() && tuning::starts_from_a_pair(variant, task.copies.len()) {
        start.run(|dies| Some(Pair::in_rows(tiles, dies, width)))
    } else {
        start.run(|dies| Some(Skyline::new(tiles, kept, dies, width)))
    }
}

/// Makes a start for blocks from strips that are already tight. The task must keep no plate, and have no quota.
pub fn start_in_tight_strips<'a>(
    task: Task<'a>,
    number: usize,
    rng: &mut Rng,
    budget: &Budget,
) -> Option<Box<dyn Run + 'a>> {
    let tiles = &task.tiles[number % 2];
    let start = Start {
        task,
        tiles,
        budget,
    };
    let width = start.width(rng);
    start.run(|dies| {
        NestedGrid::of_strips(
            tiles,
            None,
            vec![width],
            tight_strips(tiles, dies, width, budget)?,
        )
    })
}

/// Makes a start from a plate that holds the kept dies and some of the task's copies, if it can.
pub fn start_like<'a>(
    task: Task<'a>,
    tiles: &'a Tiles<'a>,
    plate: &Plate,
) -> Option<Box<dyn Run + 'a>> {
    task.kept
        .is_none_or(|kept| plate.begins_with(kept))
        .then_some(())?;
    let kept: HashSet<&Placement> = task.kept.iter().flat_map(|kept| &kept.dies).collect();
    let mut added = plate.clone();
    added
        .dies
        .retain(|copy| !copy.spare && !kept.contains(copy));
    let left_out = without(task.copies, &added.dies);
    let has_only_these = added.dies.len() + left_out.len() == task.copies.len();
    (has_only_these && (left_out.is_empty() || task.criteria.quota.is_some())).then_some(())?;
    Some(match tiles.job.rules.has_lanes() {
        true => Box::new(Annealing::new(
            task,
            tiles,
            Skyline::like(tiles, task.kept, added),
            left_out,
        )),
        false => Box::new(Annealing::new(
            task,
            tiles,
            NestedGrid::like(tiles, task.kept, &added)?,
            left_out,
        )),
    })
}

struct Start<'a, 'b> {
    task: Task<'a>,
    tiles: &'a Tiles<'a>,
    budget: &'b Budget<'b>,
}

impl<'a> Start<'a, '_> {
    /// Counts the first copies that meet the quota, or else all copies.
    fn fewest_copies(&self) -> usize {
        let task = self.task;
        let to_cover =
            |quota: Amount| task.copies_to_cover(task.copies, quota.minus(task.amount_with(&[])));
        task.criteria.quota.map_or(task.copies.len(), to_cover)
    }

    /// Draws a few widths, and returns the one at which a plate with little waste would cost least. Where the
    /// shape does not matter to the objective, that is the first.
    fn width(&self, rng: &mut Rng) -> Nm {
        let Self { task, tiles, .. } = *self;
        let copies = match task.criteria.chooses_dies() {
            true => task.copies,
            false => &task.copies[..self.fewest_copies()],
        };
        let kept = task
            .kept
            .map_or(Size::default(), |kept| tiles.mirrored(kept.size));
        let narrowest = |&die: &usize| tiles.of(die).map(|tile| tile.size.width).min();
        let least = copies
            .iter()
            .filter_map(narrowest)
            .fold(kept.width, Nm::max) as f64;
        let area = copies.iter().map(|&die| tiles.area_of(die)).sum::<i128>() + kept.area();
        let area = area as f64 * tuning::LIKELY_WASTE;

        // Under a lens, a plate that is wider than high leaves less area.
        let field = tiles.mirrored(task.criteria.plate.unwrap_or(Size::UNLIMITED));
        let fits = |width: Nm| {
            task.criteria
                .fits_plate(tiles.mirrored(Size::new(width, width.min(field.height))))
        };
        let most = least.max(greatest_passing(1, limits::PLATE_SIDE, fits) as f64);
        let least = (area / field.height as f64).clamp(least, most);
        let range = tuning::WIDTHS.map(|part| (part * area.sqrt()).clamp(least, most));

        let amount = task.amount_with(copies);
        let with_cost = |_| {
            let width = floor_to(geometric(range, rng.f64()) as Nm, task.criteria.snap);
            let size = Size::new(width, (area / width.max(1) as f64) as Nm);
            (width, task.cost(tiles.mirrored(size), [1, 1], amount))
        };
        let is_clearly_lower =
            |cost: f64, best: f64| cost + tuning::EQUAL_COSTS * cost.abs() < best;
        let widths = (0..tuning::WIDTHS_DRAWN).map(with_cost);
        let best = widths.reduce(|best, next| {
            if is_clearly_lower(next.1, best.1) {
                next
            } else {
                best
            }
        });
        best.map_or(0, |(width, _)| width)
    }

    /// Chooses the copies, and starts an annealing from the arrangement that `arrange` makes of them.
    fn run<A: Arrangement + 'a>(
        &self,
        arrange: impl Fn(&[usize]) -> Option<A>,
    ) -> Option<Box<dyn Run + 'a>> {
        let (first, rest) = self.task.copies.split_at(self.fewest_copies());
        let (mut chosen, mut left_out) = (first.to_vec(), rest.to_vec());
        if self.task.criteria.chooses_dies() {
            let fits = |dies: &[usize]| {
                self.budget.spend(work::starting_an_arrangement(dies.len()));
                let task = Task {
                    copies: dies,
                    ..self.task
                };
                let annealing =
                    arrange(dies).map(|it| Annealing::new(task, self.tiles, it, Vec::new()));
                annealing.is_some_and(|annealing| annealing.best().is_some())
            };
            left_out = add_greedily(&mut chosen, rest, fits);
        }
        self.budget
            .spend(work::starting_an_arrangement(chosen.len()));
        Some(Box::new(Annealing::new(
            self.task,
            self.tiles,
            arrange(&chosen)?,
            left_out,
        )))
    }
}

/// Adds the candidates in their order, as far as they fit, and returns the others. To save tests, it tries
/// more of them at once after a success, and fewer after a failure.
fn add_greedily(
    chosen: &mut Vec<usize>,
    mut candidates: &[usize],
    fits: impl Fn(&[usize]) -> bool,
) -> Vec<usize> {
    let mut left_out = Vec::new();
    let mut at_once = 1;
    let mut failures = 0;
    while !candidates.is_empty() && failures < tuning::FAILURES_TO_ADD {
        let (tried, rest) = candidates.split_at(at_once.min(candidates.len()));
        if fits(&[chosen, tried].concat()) {
            chosen.extend(tried);
            (candidates, at_once) = (rest, 2 * at_once);
        } else if tried.len() > 1 {
            at_once = tried.len() / 2;
        } else {
            // Neither will the die's other copies fit. After many failures, more dies are passed over.
            failures += 1;
            let copies = candidates
                .iter()
                .take_while(|&&die| die == tried[0])
                .count();
            let passed = copies.max(candidates.len() / (tuning::FAILURES_TO_ADD + 1 - failures));
            left_out.extend(&candidates[..passed]);
            candidates = &candidates[passed..];
        }
    }
    [&left_out, candidates].concat()
}
