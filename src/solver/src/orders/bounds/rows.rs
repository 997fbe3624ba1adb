//! A lower bound on the load that counts the area lost at the wafer's rim. It is a Lagrangian
//! relaxation, with a knapsack for each row.
//!
//! Give each kind k a multiplier λ(k) ≥ 0, which is the *value* of one chip. A load L is possible
//! only if
//!
//! ```text
//! Σ λ(k) · n(k, L)  ≤  V(λ)
//! ```
//!
//! Here n(k, L) is the number of good chips that the load needs on a wafer (`loads.rs`). V(λ) is
//! the greatest value of a *relaxed wafer*: one that is cut into rows, each with columns of its
//! own. Every true grid, stepped or not, is such a wafer, so the inequality holds for any
//! multipliers. The steps are:
//!
//! 1. Round lengths to whole steps, so that dies shrink and the wafer grows.
//! 2. For each position of a row and each choice of its highest die, find the row's greatest value.
//!    That is an unbounded knapsack, solved by dynamic programming.
//! 3. Stack rows from the centre outwards for the greatest sum, which is V(λ). That is a longest
//!    path, also solved by dynamic programming.
//! 4. Take a multiplicative subgradient step: lower the multipliers of the kinds that the best
//!    relaxed wafer has too many of, and raise the others. Repeat from step 2, and keep the best
//!    bound.
//!
//! The same is done with the axes exchanged, so that the "rows" are the wafer's columns.

use super::loads::{self, ROUNDING, chips_for};
use crate::common::Budget;
use crate::orders::problem::OrderProblem;
use crate::tuning::load_bounds::{self as tuning, STEPS_PER_LEVEL};
use crate::tuning::work;
use dicegrid_model::{Size, gcd};

/// Returns a lower bound on the load: the better of those by rows and by columns.
///
/// `known` is the best bound so far, and `load` that of the best plate. They tell when to stop.
pub fn bound(problem: &OrderProblem, known: f64, load: f64, budget: &Budget) -> f64 {
    let work = budget.left() / 2;
    let by = |is_transposed: bool| {
        let relaxation = Relaxation::new(problem, is_transposed, work);
        relaxation.best_bound(known, load, &budget.task(work))
    };
    let (by_rows, by_columns) = rayon::join(|| by(false), || by(true));
    by_rows.max(by_columns)
}

/// The relaxed problem, with its lengths rounded to steps.
struct Relaxation<'a> {
    problem: &'a OrderProblem<'a>,
    /// The farthest that a good die can be from the centre: to the left, down, to the right and up.
    /// The flat and a piece's straight edges make these less than the radius, or even negative.
    limits: [f64; 4],
    /// What one street adds to a die's width and to its height.
    street: Size,
    /// The orientations, by rising height. A kind with a side below one step is left out, and its
    /// multiplier stays 0.
    dies: Vec<RoundedDie>,
    /// The step of widths, in nm.
    x_step: f64,
    /// The step of heights, in nm.
    y_step: f64,
    /// The number of *levels* from the centre to the rim. A level is `STEPS_PER_LEVEL` steps of
    /// height, and all rows that start within it share one knapsack.
    levels: usize,
}

/// An orientation of a die, as an item of the knapsacks.
struct RoundedDie {
    kind: usize,
    /// The width with one street, rounded down to steps.
    width: usize,
    /// The height with one street, rounded down to steps.
    height: usize,
    /// The height without a street, in nm.
    exact_height: f64,
}

/// Where a row lies on the wafer.
#[derive(Clone, Copy)]
enum RowPosition {
    /// The row contains the wafer's centre.
    Centre,
    /// The row's inner border is at least this many levels from the centre.
    Level(usize),
}

/// A row of a relaxed wafer: its position, and the index of its highest die.
type Row = (RowPosition, usize);

/// The table of the longest path through the upper or the lower half of the wafer.
///
/// For each distance from the centre in steps, it has the greatest value of the rows beyond, and
/// the index of the highest die of the row that starts there, if one does.
type PathTable = Vec<(f64, Option<usize>)>;

impl<'a> Relaxation<'a> {
    /// Rounds the problem as finely as `work` allows.
    fn new(problem: &'a OrderProblem<'a>, is_transposed: bool, work: u64) -> Self {
        let street = problem.job.rules.street;
        let street = Size::new(street.between_columns, street.between_rows).turned(is_transposed);
        let orientations = problem.orientations.iter();
        let sizes = orientations.map(|it| (it.kind, it.die.turned(is_transposed)));
        let [x_steps, levels] = tuning::resolution_of_rows(problem.orientations.len(), work);
        let radius = problem.radius() + street.width.max(street.height) as f64;

        // Widths that are all multiples of a coarse step need no rounding at all.
        let widths = sizes.clone().map(|(_, die)| die.width + street.width);
        let x_step = (widths.fold(0, gcd) as f64).max(2.0 * radius / x_steps as f64);
        let y_step = radius / (levels * STEPS_PER_LEVEL) as f64;
        let mut dies = Vec::from_iter(sizes.map(|(kind, die)| RoundedDie {
            kind,
            width: ((die.width + street.width) as f64 / x_step) as usize,
            height: ((die.height + street.height) as f64 / y_step) as usize,
            exact_height: die.height as f64,
        }));
        let mut is_too_small = vec![false; problem.kinds.len()];
        for die in &dies {
            is_too_small[die.kind] |= die.width == 0 || die.height == 0;
        }
        dies.retain(|die| !is_too_small[die.kind]);
        dies.sort_by(|a, b| a.exact_height.total_cmp(&b.exact_height));
        let [left, bottom, right, top] = problem.wafer.usable_box().sides();
        let limits = match is_transposed {
            true => [-bottom, -left, top, right],
            false => [-left, -bottom, right, top],
        };
        Self {
            problem,
            limits: limits.map(|limit| limit as f64 + problem.radius() * ROUNDING),
            street,
            dies,
            x_step,
            y_step,
            levels,
        }
    }

    /// Improves the multipliers round by round, starting from the dies' areas, and returns the best
    /// bound of any round. It stops early at `load`, or if the bound stays far below `known`.
    fn best_bound(&self, known: f64, load: f64, budget: &Budget) -> f64 {
        let problem = self.problem;
        let mut multipliers = vec![0.0; problem.kinds.len()];
        for die in &self.dies {
            multipliers[die.kind] = problem.kinds[die.kind].area;
        }
        let mut bound: f64 = 0.0;
        for round in 0..tuning::SUBGRADIENT_ROUNDS {
            let gives_up = round >= tuning::TRIAL_ROUNDS && bound < tuning::GIVE_UP_RATIO * known;
            if budget.is_over() || bound >= load || gives_up || self.dies.is_empty() {
                break;
            }
            let Some((value, chips)) = self.best_wafer(&multipliers, budget) else {
                break;
            };
            bound = bound.max(loads::least_within(problem, &multipliers, value));

            // Each kind's ratio is its chips on the relaxed wafer over those that it needs.
            let ratio = |(kind, chips)| chips / chips_for(problem, kind, bound.max(known));
            let ratios = Vec::from_iter(problem.kinds.iter().zip(chips).map(ratio));
            let most = ratios.iter().copied().fold(1.0, f64::max);
            for (multiplier, ratio) in multipliers.iter_mut().zip(ratios) {
                *multiplier *= libm::exp(tuning::subgradient_step(round) * (1.0 - ratio) / most);
            }
        }
        bound
    }

    /// Returns the value of the best relaxed wafer, and its chips of each kind. Returns `None` if
    /// the time limit passes first.
    fn best_wafer(&self, multipliers: &[f64], budget: &Budget) -> Option<(f64, Vec<f64>)> {
        // Solve the knapsack of each level, and stack the rows of each half.
        let row_values = |position| self.knapsack(position, multipliers, budget, |_, _| {});
        let in_time = |level| (!budget.is_late()).then(|| row_values(RowPosition::Level(level)));
        let by_level: Vec<Vec<f64>> = (0..self.levels).map(in_time).collect::<Option<_>>()?;
        let [_, down, _, up] = self.limits;
        let upper = self.longest_path(&by_level, up);
        let lower = self.longest_path(&by_level, down);
        budget.spend(work::stacking_rows(upper.len(), self.dies.len()));

        // Join the halves: directly, or with a row across the centre at each possible position.
        let mut best = (upper[0].0 + lower[0].0, None, [0, 0]);
        let beyond = |table: &PathTable, step: usize| table.get(step).map_or(0.0, |best| best.0);
        for (highest, value) in row_values(RowPosition::Centre).into_iter().enumerate() {
            // Both borders of that row are rounded down, which can take one step more off it.
            let height = self.dies[highest].height - 1;
            for above in 0..=height {
                let total = value + beyond(&upper, above) + beyond(&lower, height - above);
                if total > best.0 {
                    best = (total, Some(highest), [above, height - above]);
                }
            }
        }

        // Read off the best wafer's rows, and count their chips.
        let (value, highest, [above, below]) = best;
        let mut rows = Vec::from_iter(highest.map(|die| (RowPosition::Centre, die)));
        self.trace_path(&upper, above, &mut rows);
        self.trace_path(&lower, below, &mut rows);
        (!budget.is_late()).then(|| (value, self.chips_in(&rows, multipliers, budget)))
    }

    /// Finds the best stack of rows in one half of the wafer, from the rim inwards.
    ///
    /// `by_level` has the result of each level's knapsack. No die may reach farther from the centre
    /// than `limit`.
    fn longest_path(&self, by_level: &[Vec<f64>], limit: f64) -> PathTable {
        let half_street = (self.street.height / 2) as f64;
        let steps = self.levels * STEPS_PER_LEVEL;
        let mut table: PathTable = vec![(0.0, None); steps + 1];
        for step in (0..steps).rev() {
            // Either this step stays empty, or a row starts here.
            let room = (limit - step as f64 * self.y_step - half_street) * (1.0 + ROUNDING);
            let mut best = (table[step + 1].0, None);
            let rows = self.dies.iter().zip(&by_level[step / STEPS_PER_LEVEL]);
            for (highest, (die, value)) in rows.enumerate() {
                let total = value + table[(step + die.height).min(steps)].0;
                if total > best.0 && die.exact_height <= room {
                    best = (total, Some(highest));
                }
            }
            table[step] = best;
        }
        table
    }

    /// Follows the longest path from `step` to the rim, and appends its rows to `rows`.
    fn trace_path(&self, table: &PathTable, mut step: usize, rows: &mut Vec<Row>) {
        while let Some(&(_, highest)) = table.get(step) {
            rows.extend(highest.map(|die| (RowPosition::Level(step / STEPS_PER_LEVEL), die)));
            step += highest.map_or(1, |die| self.dies[die].height);
        }
    }

    /// Counts the chips of each kind in these rows, by solving their knapsacks again and tracing
    /// back through the tables.
    fn chips_in(&self, rows: &[Row], multipliers: &[f64], budget: &Budget) -> Vec<f64> {
        let mut chips = vec![0.0; multipliers.len()];
        for &(position, highest) in rows {
            let mut tables: Vec<Vec<f64>> = Vec::new();
            self.knapsack(position, multipliers, budget, |index, table| {
                tables.extend((index <= highest).then(|| table.to_vec()));
            });
            // From the highest die down, take a die while the table is better with it than without.
            let mut used = 0;
            for (index, table) in tables.iter().enumerate().rev() {
                let without = |used: usize| index.checked_sub(1).map_or(0.0, |i| tables[i][used]);
                while table[used] > without(used) {
                    chips[self.dies[index].kind] += 1.0;
                    used += self.dies[index].width;
                }
            }
        }
        chips
    }

    /// Returns, for each die i, the greatest value of a row at this position that holds only the
    /// dies up to i.
    ///
    /// A higher die meets the rim sooner, so it must lie nearer to the middle of the row. Let T(i,
    /// u) be the value that the dies up to i can add, once higher dies have used the width u:
    ///
    /// ```text
    /// T(i, u) = max(T(i − 1, u), λ(i) + T(i, u + width(i)))
    /// ```
    ///
    /// The second choice needs u + width(i) ≤ [`Self::capacity`]. The result for i is T(i, 0), and
    /// `on_table` is called with each i and T(i, ·).
    fn knapsack(
        &self,
        position: RowPosition,
        multipliers: &[f64],
        budget: &Budget,
        mut on_table: impl FnMut(usize, &[f64]),
    ) -> Vec<f64> {
        let mut table = vec![0.0; self.capacity(&self.dies[0], position) + 1];
        let mut values = Vec::new();
        for (index, die) in self.dies.iter().enumerate() {
            let capacity = self.capacity(die, position);
            // Go from the end, in blocks of the die's width. Each depends only on the block after
            // it, so the inner loop can be vectorised.
            let mut blocks = table[..=capacity].rchunks_mut(die.width);
            let mut after = blocks.next().unwrap_or_default();
            for block in blocks {
                for (value, rest) in block.iter_mut().rev().zip(after.iter().rev()) {
                    let with_die = rest + multipliers[die.kind];
                    let is_better = with_die > *value;
                    *value = if is_better { with_die } else { *value };
                }
                after = block;
            }
            budget.spend(work::filling_a_row(capacity));
            values.push(table[0]);
            on_table(index, &table);
        }
        values
    }

    /// Returns the width, in steps, that this die and all higher ones of a row must share. It is
    /// the wafer's chord along the die's far side, plus one street.
    fn capacity(&self, die: &RoundedDie, position: RowPosition) -> usize {
        let far = match position {
            RowPosition::Centre => die.exact_height / 2.0,
            RowPosition::Level(level) => {
                let border = (level * STEPS_PER_LEVEL) as f64 * self.y_step;
                border + (self.street.height / 2) as f64 + die.exact_height
            }
        };
        let radius = self.problem.radius() * (1.0 + ROUNDING);
        if far > radius {
            return 0;
        }
        let half_chord = (radius * radius - far * far).sqrt();
        let [left, _, right, _] = self.limits;
        let chord = half_chord.min(left) + half_chord.min(right);
        ((chord + self.street.width as f64) / self.x_step) as usize
    }
}
