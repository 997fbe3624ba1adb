//! Packs a very short list on several plates exactly, by dynamic programming over subsets.
//!
//! Let c(T) be the least cost of one plate that holds just the dies T. The least cost of the dies S
//! on k plates is then
//!
//! ```text
//! C(0, S) = 0 if S is empty, and otherwise ∞
//! C(k, S) = the least C(k − 1, S ∖ T) + c(T), over all subsets T of S
//! ```
//!
//! since the last plate holds some T, and the others hold the rest as cheaply as possible. A plate
//! with fixed lines has a c of its own.
//!
//! 1. Find c(T) for every subset with the solver for one plate. Give up unless all are proven.
//! 2. Compute C for one plate more at a time.
//! 3. Stop at the first k at which a subset that meets the need has a finite cost. If the objective
//!    chooses dies, go through all k and take the least cost.
//! 4. Trace the choices of T back to get the plates.

use super::problem::PlatesProblem;
use crate::common::{Amount, Assignment, Budget, Criteria, Fixed, Item, Solution, UNREPORTED};
use crate::plate;
use crate::tuning::plates as tuning;
use rayon::prelude::*;

/// A subset of the dies: every item of the list, with a count from 0 to its full one.
///
/// Subsets are numbered in mixed radix, with each item's count as a digit. So the number of S ∖ T
/// is that of S less that of T, and the empty subset is number 0.
type Subset = Vec<Item>;

/// The best way to divide a subset among some number of plates: one entry C(k, S) of the table.
#[derive(Clone, Copy)]
struct Partition {
    cost: f64,
    /// The number of turned dies, which breaks ties in cost.
    turned: u64,
    /// The number of the subset on the last plate.
    last_plate: usize,
}

/// The entry for a subset that does not fit on that number of plates.
const NO_PARTITION: Partition = Partition {
    cost: f64::INFINITY,
    turned: 0,
    last_plate: 0,
};

/// Returns the best packing, or the proof that none exists. The fixed plates come first, and
/// `problem.most_plates` counts only the others. Returns `None` if the list is too long, or the
/// budget too small to prove every subset.
pub fn solve(problem: &PlatesProblem, fixed: &[Fixed], budget: &Budget) -> Option<Solution> {
    let subsets = subsets(problem.items)?;
    // There is a table for each fixed plate, and a last one for all others.
    let table_count = fixed.len() + 1;
    let table = |index: usize| {
        let fair_share = budget.share(1.0 / (table_count - index) as f64);
        let criteria = problem.criteria.with_fixed(fixed.get(index));
        PlateTable::new(&subsets, &criteria, &fair_share)
    };
    let tables: Vec<PlateTable> = (0..table_count).map(table).collect::<Option<_>>()?;
    let is_enough = |&subset: &usize| Amount::of(&subsets[subset]).covers(problem.need());
    let enough: Vec<usize> = (0..subsets.len()).filter(is_enough).collect();

    // `layers[k][s]` is C(k, S) for the subset S that has the number s.
    let mut layers = vec![vec![NO_PARTITION; subsets.len()]];
    layers[0][0].cost = 0.0;
    let mut solution = Solution::impossible();
    for plates in 1..=fixed.len() + problem.most_plates as usize {
        let table = &tables[(plates - 1).min(fixed.len())];
        let best_partition = |outer: usize| table.best_partition(outer, &layers[plates - 1]);
        layers.push((0..subsets.len()).map(best_partition).collect());
        for &subset in enough.iter().filter(|_| plates >= fixed.len()) {
            if layers[plates][subset].cost < solution.cost {
                solution = trace_back(subset, &layers, &tables);
            }
        }
        // Fewer plates come before less cost, unless the objective chooses dies.
        if solution.cost.is_finite() && !problem.criteria.chooses_dies() {
            break;
        }
    }
    Some(solution)
}

/// The best single plate for every subset, on one fixed plate or on a free one.
struct PlateTable {
    /// For each subset, the best plate that holds just its dies. Its cost is c(T).
    alone: Vec<Solution>,
    /// For each subset, the numbers of its own subsets that fit one plate.
    within: Vec<Vec<usize>>,
}

impl PlateTable {
    /// Solves every subset on one plate. Returns `None` unless all the results are proven.
    fn new(subsets: &[Subset], criteria: &Criteria, budget: &Budget) -> Option<Self> {
        let alone = solve_each(subsets, criteria, budget)?;
        let within = |outer| fitting_subsets(outer, subsets, &alone);
        let within = (0..subsets.len()).map(within).collect();
        Some(Self { alone, within })
    }

    /// Returns C(k, S) for the subset numbered `outer`, with this table's plate as the last.
    /// `before` has C(k − 1, ·) for every subset.
    fn best_partition(&self, outer: usize, before: &[Partition]) -> Partition {
        let partition = |&inner: &usize| {
            let (plate, rest) = (&self.alone[inner], before[outer - inner]);
            let turned: u64 = plate.assignments.iter().map(Assignment::turned).sum();
            Partition {
                cost: rest.cost + plate.cost,
                turned: rest.turned + turned,
                last_plate: inner,
            }
        };
        let order =
            |a: &Partition, b: &Partition| a.cost.total_cmp(&b.cost).then(a.turned.cmp(&b.turned));
        let partitions = self.within[outer].iter().map(partition);
        partitions.min_by(order).unwrap_or(NO_PARTITION)
    }
}

/// Lists all subsets in the order of their numbers. Returns `None` if the subsets or the dies are
/// too many.
fn subsets(items: &[Item]) -> Option<Vec<Subset>> {
    let times_digit = |subsets: u64, item: &Item| subsets.checked_mul(item.count + 1);
    let count = items.iter().try_fold(1, times_digit)?;
    if count > tuning::MOST_SUBSETS || Amount::of(items).dies > tuning::MOST_DIES_FOR_EXACT {
        return None;
    }
    let subset = |mut number: u64| {
        let next_digit = |item: &Item| {
            let digit = number % (item.count + 1);
            number /= item.count + 1;
            item.with_count(digit)
        };
        items.iter().map(next_digit).collect()
    };
    Some((0..count).map(subset).collect())
}

/// Finds the best single plate for each subset, in parallel. Returns `None` unless all are proven.
fn solve_each(subsets: &[Subset], criteria: &Criteria, budget: &Budget) -> Option<Vec<Solution>> {
    let criteria = Criteria {
        quota: None,
        epsilon: 0.0,
        ..*criteria
    };
    let work = budget.left() / subsets.len() as u64 * tuning::FAIR_SHARES_FOR_A_SUBSET;
    let solve = |subset: &Subset| {
        let mut items = subset.clone();
        items.retain(|item| item.count > 0);
        let task = budget.task(work);
        if task.is_over() {
            return None;
        }
        Some(plate::solve(&items, &criteria, &task, UNREPORTED)).filter(Solution::is_proven)
    };
    // All subsets are solved even after one has failed, so that the work spent does not depend on
    // the threads.
    let answers: Vec<Option<Solution>> = subsets.par_iter().map(solve).collect();
    answers.into_iter().collect()
}

/// Returns the numbers of the subsets of subset `outer` that fit one plate.
fn fitting_subsets(outer: usize, subsets: &[Subset], alone: &[Solution]) -> Vec<usize> {
    let is_within = |inner: usize| {
        let mut pairs = subsets[inner].iter().zip(&subsets[outer]);
        pairs.all(|(inner, outer)| inner.count <= outer.count)
    };
    let fits = |&inner: &usize| alone[inner].cost.is_finite() && is_within(inner);
    (0..=outer).filter(fits).collect()
}

/// Builds the packing that the last layer has for a subset, by taking off one plate after another.
/// Its bounds are its own figures, since the method is exact.
fn trace_back(mut subset: usize, layers: &[Vec<Partition>], tables: &[PlateTable]) -> Solution {
    let cost = layers[layers.len() - 1][subset].cost;
    let mut assignments = Vec::new();
    for (index, layer) in layers[1..].iter().enumerate().rev() {
        let on_plate = layer[subset].last_plate;
        let table = &tables[index.min(tables.len() - 1)];
        assignments.extend_from_slice(&table.alone[on_plate].assignments);
        subset -= on_plate;
    }
    assignments.reverse();
    Solution {
        fewest_plates: assignments.len() as u64,
        assignments,
        cost,
        bound: cost,
        guarantee: None,
    }
}
