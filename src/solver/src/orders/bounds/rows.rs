//! A bound that knows the rim. Give each kind a price. If the rows of a wafer need not share their
//! columns, the most that its chips can be worth follows from a knapsack for each row and a longest
//! path over the rows. No grid is worth more, so the orders need at least their worth over that.
//!
//! Any prices give a true bound; the rounds only look for good ones. Lengths are rounded to steps
//! so that dies shrink and the wafer grows.

use super::loads::{ROUNDING, chips_for, least_priced_within};
use crate::common::Budget;
use crate::orders::problem::OrderProblem;
use crate::tuning::load_bounds::{self as tuning, STEPS_PER_LEVEL};
use crate::tuning::work;
use dicegrid_model::{Nm, Size, gcd};

/// `bound` is known already, and `load` has been reached. Columns serve as well as rows.
pub fn bound(problem: &OrderProblem, bound: f64, load: f64, budget: &Budget) -> f64 {
    let work = budget.left() / 2;
    let by = |columns: bool| {
        let rows = Rows::new(problem, columns, work);
        rows.find_prices(bound, load, &budget.task(work))
    };
    let (by_rows, by_columns) = rayon::join(|| by(false), || by(true));
    by_rows.max(by_columns)
}

struct Rows<'a> {
    problem: &'a OrderProblem<'a>,
    are_columns: bool,
    /// What the street adds to a die's width and height, as the rows see them.
    street: Size,
    /// By rising height. A die that is smaller than a step is left out, and so has no price.
    pieces: Vec<Piece>,
    /// The steps of widths and of heights.
    across: f64,
    up: f64,
    /// From the centre to the rim. The rows that start within one level share a knapsack.
    levels: usize,
}

/// A orientation with one street, in steps.
struct Piece {
    kind: usize,
    width: usize,
    height: usize,
    /// Without a street, and in nanometres.
    die_height: f64,
}

/// Where a row lies.
#[derive(Clone, Copy)]
enum Place {
    Centre,
    /// Its inner border is at least this many levels from the centre.
    Level(usize),
}

/// A row with the index of its highest piece.
type Row = (Place, usize);

/// For each distance from the centre, the most that the rows beyond it are worth, with the highest
/// piece of the first row if one starts there.
type Half = Vec<(f64, Option<usize>)>;

impl<'a> Rows<'a> {
    fn new(problem: &'a OrderProblem<'a>, are_columns: bool, work: u64) -> Self {
        let street = problem.job.rules.street;
        let street = Size::new(street.between_columns, street.between_rows).turned(are_columns);
        let dies = || {
            problem
                .orientations
                .iter()
                .map(|orientation| (orientation.kind, orientation.die.turned(are_columns)))
        };
        let [widths, levels] = tuning::resolution_of_rows(problem.orientations.len(), work);
        let radius = problem.radius() + street.width.max(street.height) as f64;

        // Sides that are multiples of a coarse step need no rounding at all.
        let common = dies().fold(0, |common, (_, die)| gcd(common, die.width + street.width));
        let across = (common as f64).max(2.0 * radius / widths as f64);
        let up = radius / (levels * STEPS_PER_LEVEL) as f64;
        let steps = |side: Nm, step: f64| (side as f64 / step) as usize;
        let mut pieces: Vec<Piece> = dies()
            .map(|(kind, die)| Piece {
                kind,
                width: steps(die.width + street.width, across),
                height: steps(die.height + street.height, up),
                die_height: die.height as f64,
            })
            .collect();
        let mut is_too_small = vec![false; problem.kinds.len()];
        for piece in &pieces {
            is_too_small[piece.kind] |= piece.width == 0 || piece.height == 0;
        }
        pieces.retain(|piece| !is_too_small[piece.kind]);
        pieces.sort_by(|a, b| a.die_height.total_cmp(&b.die_height));
        Self {
            problem,
            are_columns,
            street,
            pieces,
            across,
            up,
            levels,
        }
    }

    /// Starts from the dies' areas, and lowers the price of what the best wafer has too much of.
    fn find_prices(&self, known: f64, load: f64, budget: &Budget) -> f64 {
        let problem = self.problem;
        let mut prices = vec![0.0; problem.kinds.len()];
        for piece in &self.pieces {
            prices[piece.kind] = problem.kinds[piece.kind].area;
        }
        let mut bound: f64 = 0.0;
        for round in 0..tuning::ROUNDS_OF_PRICES {
            let is_hopeless = round >= tuning::ROUNDS_OF_TRIAL && bound < tuning::HOPELESS * known;
            if budget.is_over() || bound >= load || is_hopeless || self.pieces.is_empty() {
                break;
            }
            let Some((worth, chips)) = self.best_wafer(&prices, budget) else {
                break;
            };
            bound = bound.max(least_priced_within(problem, &prices, worth));

            let plenty = |(kind, chips)| chips / chips_for(problem, kind, bound.max(known));
            let plenties: Vec<f64> = problem.kinds.iter().zip(chips).map(plenty).collect();
            let most = plenties.iter().copied().fold(1.0, f64::max);
            for (price, plenty) in prices.iter_mut().zip(plenties) {
                *price *= libm::exp(tuning::price_step(round) * (1.0 - plenty) / most);
            }
        }
        bound
    }

    /// Its worth, and its chips of each kind. Gives nothing if a time limit leaves no time for it.
    fn best_wafer(&self, prices: &[f64], budget: &Budget) -> Option<(f64, Vec<f64>)> {
        let fill = |place| self.fill_row(place, prices, budget, |_, _| {});
        let in_time = |level| (!budget.is_late()).then(|| fill(Place::Level(level)));
        let by_level: Vec<Vec<f64>> = (0..self.levels).map(in_time).collect::<Option<_>>()?;
        let to_the_flat = match self.are_columns {
            true => f64::INFINITY,
            false => -self.problem.wafer.usable_bottom() as f64,
        };
        let upper = self.best_half(&by_level, f64::INFINITY);
        let lower = self.best_half(&by_level, to_the_flat);
        budget.spend(work::stacking_rows(upper.len(), self.pieces.len()));

        // A wafer may also have no die in the row that holds its centre.
        let mut best = (upper[0].0 + lower[0].0, None, [0, 0]);
        let at = |half: &Half, step: usize| half.get(step).map_or(0.0, |best| best.0);
        for (highest, worth) in fill(Place::Centre).into_iter().enumerate() {
            // Both its borders are rounded down, which can take one step more.
            let height = self.pieces[highest].height - 1;
            for above in 0..=height {
                let total = worth + at(&upper, above) + at(&lower, height - above);
                if total > best.0 {
                    best = (total, Some(highest), [above, height - above]);
                }
            }
        }
        let (worth, in_the_centre, [above, below]) = best;
        let mut rows: Vec<Row> = Vec::from_iter(in_the_centre.map(|top| (Place::Centre, top)));
        self.trace(&upper, above, &mut rows);
        self.trace(&lower, below, &mut rows);
        (!budget.is_late()).then(|| (worth, self.chips_in(&rows, prices, budget)))
    }

    /// No die lies farther from the centre than `limit`.
    fn best_half(&self, by_level: &[Vec<f64>], limit: f64) -> Half {
        let half_street = (self.street.height / 2) as f64;
        let steps = self.levels * STEPS_PER_LEVEL;
        let mut half: Half = vec![(0.0, None); steps + 1];
        for step in (0..steps).rev() {
            let room = (limit - step as f64 * self.up - half_street) * (1.0 + ROUNDING);
            let mut best = (half[step + 1].0, None);
            let rows = self.pieces.iter().zip(&by_level[step / STEPS_PER_LEVEL]);
            for (highest, (piece, worth)) in rows.enumerate() {
                let total = worth + half[(step + piece.height).min(steps)].0;
                if total > best.0 && piece.die_height <= room {
                    best = (total, Some(highest));
                }
            }
            half[step] = best;
        }
        half
    }

    fn trace(&self, half: &Half, mut step: usize, rows: &mut Vec<Row>) {
        while let Some(&(_, first)) = half.get(step) {
            rows.extend(first.map(|highest| (Place::Level(step / STEPS_PER_LEVEL), highest)));
            step += first.map_or(1, |highest| self.pieces[highest].height);
        }
    }

    fn chips_in(&self, rows: &[Row], prices: &[f64], budget: &Budget) -> Vec<f64> {
        let mut chips = vec![0.0; prices.len()];
        for &(place, highest) in rows {
            let mut tables: Vec<Vec<f64>> = Vec::new();
            self.fill_row(place, prices, budget, |index, table| {
                tables.extend((index <= highest).then(|| table.to_vec()));
            });
            let mut used = 0;
            for (index, table) in tables.iter().enumerate().rev() {
                let without = |used: usize| index.checked_sub(1).map_or(0.0, |i| tables[i][used]);
                while table[used] > without(used) {
                    chips[self.pieces[index].kind] += 1.0;
                    used += self.pieces[index].width;
                }
            }
        }
        chips
    }

    /// For each piece, the most that a row of no higher pieces is worth.
    ///
    /// A higher die must keep nearer to the middle of the row. So the table gives, for each width
    /// that higher pieces use, what the pieces so far can add. `on_piece` sees it after each.
    fn fill_row(
        &self,
        place: Place,
        prices: &[f64],
        budget: &Budget,
        mut on_piece: impl FnMut(usize, &[f64]),
    ) -> Vec<f64> {
        let mut table = vec![0.0; self.room_for(&self.pieces[0], place) + 1];
        let mut worths = Vec::new();
        for (index, piece) in self.pieces.iter().enumerate() {
            let room = self.room_for(piece, place);
            // From the end, in blocks of one width: each depends only on the block after it.
            let mut blocks = table[..=room].rchunks_mut(piece.width);
            let mut after = blocks.next().unwrap_or_default();
            for block in blocks {
                for (worth, with_one_more) in block.iter_mut().rev().zip(after.iter().rev()) {
                    let with_piece = with_one_more + prices[piece.kind];
                    *worth = if with_piece > *worth {
                        with_piece
                    } else {
                        *worth
                    };
                }
                after = block;
            }
            budget.spend(work::filling_a_row(room));
            worths.push(table[0]);
            on_piece(index, &table);
        }
        worths
    }

    /// The width, in steps, within which this piece and all higher ones of a row lie.
    fn room_for(&self, piece: &Piece, place: Place) -> usize {
        let far = match place {
            Place::Centre => piece.die_height / 2.0,
            Place::Level(level) => {
                let border = (level * STEPS_PER_LEVEL) as f64 * self.up;
                border + (self.street.height / 2) as f64 + piece.die_height
            }
        };
        let radius = self.problem.radius() * (1.0 + ROUNDING);
        if far > radius {
            return 0;
        }
        let reach = (radius * radius - far * far).sqrt();
        let downwards = match self.are_columns {
            true => reach.min(radius * ROUNDING - self.problem.wafer.usable_bottom() as f64),
            false => reach,
        };
        ((reach + downwards + self.street.width as f64) / self.across) as usize
    }
}
