//! Short lists, exactly: the best plate for every part of the list, then the best way to split the
//! list into parts.

use super::batch::Batch;
use crate::common::{Amount, Assignment, Budget, Criteria, Fixed, Item, Solution, UNREPORTED};
use crate::plate;
use crate::tuning::plates as tuning;
use rayon::prelude::*;

/// Some copies of each item. A part's number has a digit for each item, so taking one part out of
/// another is a subtraction. Part 0 is empty.
type Part = Vec<Item>;

/// The best way to put a part on some number of plates.
#[derive(Clone, Copy)]
struct Split {
    cost: f64,
    turned: u64,
    /// The number of the part on the last plate.
    last_plate: usize,
}

const NO_SPLIT: Split = Split {
    cost: f64::INFINITY,
    turned: 0,
    last_plate: 0,
};

/// Gives nothing if the list is too long or the budget too small. The batch's plates come after the
/// fixed ones.
pub fn solve(batch: &Batch, fixed: &[Fixed], budget: &Budget) -> Option<Solution> {
    let parts = parts(batch.items)?;
    // There is a table for each fixed plate, and a last one for all others.
    let table_count = fixed.len() + 1;
    let table = |index: usize| {
        let fair_share = budget.share(1.0 / (table_count - index) as f64);
        Table::new(
            &parts,
            &batch.criteria.with_fixed(fixed.get(index)),
            &fair_share,
        )
    };
    let tables: Vec<Table> = (0..table_count).map(table).collect::<Option<_>>()?;
    let is_enough = |&part: &usize| Amount::of(&parts[part]).covers(batch.need());
    let enough: Vec<usize> = (0..parts.len()).filter(is_enough).collect();

    // For each number of plates, the best split of each part.
    let mut layers = vec![vec![NO_SPLIT; parts.len()]];
    layers[0][0].cost = 0.0;
    let mut solution = Solution::impossible();
    for plates in 1..=fixed.len() + batch.most_plates as usize {
        let table = &tables[(plates - 1).min(fixed.len())];
        let best_split = |outer: usize| table.best_split(outer, &layers[plates - 1]);
        layers.push((0..parts.len()).map(best_split).collect());
        for &part in enough.iter().filter(|_| plates >= fixed.len()) {
            if layers[plates][part].cost < solution.cost {
                solution = trace_back(part, &layers, &tables);
            }
        }
        // Fewer plates come before less cost, unless the objective chooses dies.
        if solution.cost.is_finite() && !batch.criteria.chooses_dies() {
            break;
        }
    }
    Some(solution)
}

/// What one plate can do with each part.
struct Table {
    alone: Vec<Solution>,
    /// The parts of each part that fit the plate.
    within: Vec<Vec<usize>>,
}

impl Table {
    fn new(parts: &[Part], criteria: &Criteria, budget: &Budget) -> Option<Self> {
        let alone = solve_each(parts, criteria, budget)?;
        let within = (0..parts.len())
            .map(|outer| plates_within(outer, parts, &alone))
            .collect();
        Some(Self { alone, within })
    }

    /// With this plate after those whose best splits are `before`.
    fn best_split(&self, outer: usize, before: &[Split]) -> Split {
        let split = |&inner: &usize| {
            let Solution {
                cost, assignments, ..
            } = &self.alone[inner];
            Split {
                cost: before[outer - inner].cost + cost,
                turned: before[outer - inner].turned
                    + assignments.iter().map(Assignment::turned).sum::<u64>(),
                last_plate: inner,
            }
        };
        let order = |a: &Split, b: &Split| a.cost.total_cmp(&b.cost).then(a.turned.cmp(&b.turned));
        self.within[outer]
            .iter()
            .map(split)
            .min_by(order)
            .unwrap_or(NO_SPLIT)
    }
}

/// All parts by their numbers, unless they are too many.
fn parts(items: &[Item]) -> Option<Vec<Part>> {
    let times_digit = |parts: u64, item: &Item| parts.checked_mul(item.count + 1);
    let count = items.iter().try_fold(1, times_digit)?;
    if count > tuning::MOST_PARTS || Amount::of(items).dies > tuning::MOST_DIES_IN_PARTS {
        return None;
    }
    let part = |mut number: u64| {
        let next_digit = |item: &Item| {
            let digit = number % (item.count + 1);
            number /= item.count + 1;
            item.with_count(digit)
        };
        items.iter().map(next_digit).collect()
    };
    Some((0..count).map(part).collect())
}

/// The best single plate for each part, if all are proven.
fn solve_each(parts: &[Part], criteria: &Criteria, budget: &Budget) -> Option<Vec<Solution>> {
    let criteria = Criteria {
        quota: None,
        epsilon: 0.0,
        ..*criteria
    };
    let work = budget.left() / parts.len() as u64 * tuning::FAIR_SHARES_FOR_A_PART;
    let solve = |part: &Part| {
        let items: Vec<Item> = part.iter().copied().filter(|item| item.count > 0).collect();
        let task = budget.task(work);
        if task.is_over() {
            return None;
        }
        Some(plate::solve(&items, &criteria, &task, UNREPORTED)).filter(Solution::is_proven)
    };
    // All parts are solved even after one has failed, so that the work spent does not depend on
    // threads.
    let answers: Vec<Option<Solution>> = parts.par_iter().map(solve).collect();
    answers.into_iter().collect()
}

/// The parts of a part that fit one plate.
fn plates_within(outer: usize, parts: &[Part], alone: &[Solution]) -> Vec<usize> {
    let is_within = |inner: usize| {
        let mut pairs = parts[inner].iter().zip(&parts[outer]);
        pairs.all(|(inner, outer)| inner.count <= outer.count)
    };
    (0..=outer)
        .filter(|&inner| alone[inner].cost.is_finite() && is_within(inner))
        .collect()
}

/// The packing that the last layer has for a part.
fn trace_back(mut part: usize, layers: &[Vec<Split>], tables: &[Table]) -> Solution {
    let cost = layers[layers.len() - 1][part].cost;
    let mut assignments = Vec::new();
    for (index, layer) in layers[1..].iter().enumerate().rev() {
        let on_plate = layer[part].last_plate;
        let table = &tables[index.min(tables.len() - 1)];
        assignments.extend_from_slice(&table.alone[on_plate].assignments);
        part -= on_plate;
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
