//! Simulated annealing with a penalty function, for a problem that is not monotone: a cell can be
//! too large for a die, or some lines are fixed.
//!
//! Raising a line may then put dies out, so the repairs of `RepairAnnealer` do not work. This
//! annealer instead passes through grids that hold too little, and charges for the dies that are
//! out:
//!
//! ```text
//! energy = the energy of the grid as if it held enough + penalty · shortfall
//! ```
//!
//! The first term is defined in `energy.rs`. The *shortfall* is the energy that it would take to
//! give each missing die a column and a row of its own.
//!
//! 1. Change one or a few lines at random: resize or remove a line, turn a column into a row or
//!    back, or give a die lines of its own size.
//! 2. Run the fit test, a maximum flow, to see which dies the new grid holds.
//! 3. Keep the grid or drop it by the Metropolis rule of `common/annealing.rs`. Remember the best
//!    grid that holds enough.
//! 4. Raise the penalty as the temperature falls. The schedule is fixed, and ends so high that no
//!    die gains by staying out.
//! 5. At the end, add lines greedily for the dies that are still missing
//!    ([`PenaltyAnnealer::complete`]).
//!
//! The glossary in `lib.rs` defines line, rank, kind, window and amount.

use super::energy::{Energy, EnergyScale};
use crate::common::{
    Amount, Annealer, Budget, Kind, Problem, Rank, RankGrid, Turning, Window, WindowFit, anneal,
    draw, geometric, log_uniform,
};
use crate::plate::candidate::Candidate;
use crate::tuning::windows::{self as tuning, Move};
use crate::tuning::work;
use dicegrid_model::Weight;
use fastrand::Rng;

/// A grid that is being annealed, which may hold too few dies.
pub struct PenaltyAnnealer<'a> {
    problem: &'a Problem<'a>,
    /// The fit test. It remembers which dies the grid that was tested last holds.
    flow: WindowFit<'a>,
    rng: Rng,
    /// The current grid, without its fixed lines.
    grid: RankGrid,
    /// The amount that the current grid holds.
    amount: Amount,
    /// The indices of the kinds of which the current grid leaves a copy out, in rising order.
    out: Vec<usize>,
    /// The best grid so far that holds what it must.
    best: Option<Candidate>,
    scale: EnergyScale<'a>,
    /// For each kind, the energy of a column and a row of its own.
    own_line_costs: Vec<f64>,
    /// The current grid's shortfall: the sum of those energies over the missing dies.
    shortfall: f64,
    /// The factor by which the shortfall counts as energy. It grows from stage to stage.
    penalty: f64,
}

impl<'a> PenaltyAnnealer<'a> {
    /// Starts at a grid, which need not hold enough. Its absent lines, of rank 0, are dropped.
    pub fn new(problem: &'a Problem<'a>, grid: &RankGrid, rng: Rng) -> Self {
        let mut annealer = Self {
            problem,
            flow: WindowFit::new(problem),
            rng,
            grid: RankGrid::default(),
            amount: Amount::default(),
            out: Vec::new(),
            best: None,
            scale: EnergyScale::near(problem, problem.extent(grid), problem.need),
            own_line_costs: Vec::new(),
            shortfall: 0.0,
            penalty: 0.0,
        };
        let present = |axis: usize| grid[axis].iter().copied().filter(|&rank| rank > 0);
        annealer.go_to([0, 1].map(|axis| present(axis).collect()));
        annealer
    }

    /// Adds lines greedily, kind by kind, until the grid holds what it must. Returns the best grid
    /// so far that does, or `None` if there has been none.
    pub fn complete(mut self, budget: &Budget) -> Option<Candidate> {
        let start = budget.spent();
        // A short list gets its grid even when time is up.
        let must_stop = || budget.is_over() && budget.spent() - start > tuning::WORK_TO_COMPLETE;
        for kind in self.problem.kinds_by_priority() {
            while !self.amount.covers(self.problem.need) && !must_stop() {
                let Some(more) = self.cheapest_lines_for(kind, budget) else {
                    break;
                };
                self.go_to(more.grid);
            }
        }
        self.best
    }

    /// Returns the best grid that holds more than the current one by adding a column, a row or both
    /// in the size of a kind. Returns `None` if no copy of the kind is out, or no such lines help.
    fn cheapest_lines_for(&mut self, kind: usize, budget: &Budget) -> Option<Candidate> {
        self.out.binary_search(&kind).ok()?;
        let mut choices = Vec::new();
        for window in self.problem.kinds[kind].windows() {
            for axes in [0..1, 1..2, 0..2] {
                let mut grid = self.grid.clone();
                axes.for_each(|axis| insert(&mut grid[axis], window.least[axis]));
                let amount = self.amount_of(&grid);
                if !self.amount.covers(amount) {
                    let enough = self.at_least_need(amount);
                    choices.push(Candidate::new(self.problem, grid, enough));
                }
            }
        }
        budget.spend(std::mem::take(&mut self.flow.work));
        Candidate::sort(&mut choices);
        choices.into_iter().next()
    }

    /// Anneals for `work` units, from a first temperature that is drawn at random. It must
    /// directly follow `new`, since it reads the result of the first fit test.
    pub fn anneal(&mut self, work: u64, budget: &Budget) {
        let problem = self.problem;
        let amount = self.at_least_need(self.amount);
        self.scale = EnergyScale::near(problem, problem.extent(&self.grid), amount);
        let dies = (amount.dies + problem.criteria.fixed_amount().dies).max(1) as f64;
        self.own_line_costs = self.estimate_own_line_costs(dies);
        self.shortfall = self.shortfall_of(self.amount);
        let highest = match problem.criteria.chooses_dies() {
            true => tuning::FIRST_TEMPERATURE,
            false => tuning::FIRST_TEMPERATURE * dies.sqrt(),
        };
        let first =
            log_uniform(highest, tuning::OCTAVES, &mut self.rng).max(tuning::LAST_TEMPERATURE);
        let rng = self.rng.fork();
        anneal(self, [first, tuning::LAST_TEMPERATURE], work, rng, budget);
    }

    /// Estimates, for each kind, the energy of a column and a row of its own.
    ///
    /// If those lengthen the grid's half perimeter by a part p, they add about 2p to its area, and
    /// the whole area is worth an energy of `dies`.
    fn estimate_own_line_costs(&self, dies: f64) -> Vec<f64> {
        let problem = self.problem;
        let [width, height] = problem.extent(&self.grid).length;
        let cost = |kind: &Kind| {
            let own = problem.size(0, kind.sides[0]) + problem.size(1, kind.sides[1]);
            2.0 * dies * own as f64 / own.max(width + height) as f64
        };
        problem.kinds.iter().map(cost).collect()
    }

    /// Changes one or a few lines, and keeps the new grid if the energy rises by at most
    /// `allowed_rise`.
    fn try_changes(&mut self, allowed_rise: f64) {
        let mut trial = self.grid.clone();
        self.change(&mut trial);
        while self.rng.f64() < tuning::FURTHER_CHANGE_PROBABILITY {
            self.change(&mut trial);
        }
        let current = self.energy(&self.grid, self.amount, self.shortfall);
        let allowed = current.plus(allowed_rise);
        // The fit test is the costly part, and many moves fail even if every die has a cell.
        if self.energy(&trial, self.problem.total, 0.0) > allowed {
            return;
        }
        let amount = self.amount_of(&trial);
        let shortfall = self.shortfall_of(amount);
        if self.energy(&trial, amount, shortfall) <= allowed {
            self.shortfall = shortfall;
            self.accept(trial, amount);
        }
    }

    /// Returns the energy of a grid as if it held enough, plus the penalty for its shortfall.
    fn energy(&self, grid: &RankGrid, amount: Amount, shortfall: f64) -> Energy {
        let extent = self.problem.extent(grid);
        let energy = self.scale.energy(extent, self.at_least_need(amount));
        energy.plus(self.penalty * shortfall)
    }

    /// Returns the shortfall of the grid that was tested last, which holds `amount`. Under a quota
    /// it is open which dies are missing, so they count as average ones.
    fn shortfall_of(&self, amount: Amount) -> f64 {
        let problem = self.problem;
        let costs = &self.own_line_costs;
        if problem.places_all() {
            let kinds = problem.kinds.iter().zip(self.flow.held());
            let out = kinds.map(|(kind, &held)| (kind.count - u64::from(held)) as f64);
            return out.zip(costs).map(|(out, cost)| out * cost).sum();
        }
        let lack = problem.need.minus(amount);
        let mean_cost = costs.iter().sum::<f64>() / costs.len() as f64;
        let mean_weight = problem.total.mean_weight().max(Weight(1));
        let by_weight = lack.weight.0.div_ceil(mean_weight.0) as f64;
        mean_cost * by_weight.max(lack.dies as f64)
    }

    /// Applies one random change to a grid. A change that is not possible is replaced by
    /// `make_cell`.
    fn change(&mut self, grid: &mut RankGrid) {
        let lines = grid[0].len() + grid[1].len();
        let may_transpose = self.problem.turning != Turning::None;
        match draw(&tuning::MOVES, &mut self.rng) {
            Move::Resize if lines > 0 => resize_any(self.problem, grid, &mut self.rng),
            Move::Remove if lines > 0 => drop(self.remove_any(grid)),
            Move::Transpose if lines > 0 && may_transpose => {
                let (axis, rank) = self.remove_any(grid);
                // Where dies turn, both axes have the same sizes, so the rank stays.
                insert(&mut grid[1 - axis], rank);
            }
            _ => self.make_cell(grid),
        }
    }

    /// Removes a random line, and returns its axis and its rank.
    fn remove_any(&mut self, grid: &mut RankGrid) -> (usize, Rank) {
        let (axis, line) = any_line(grid, &mut self.rng);
        (axis, grid[axis].remove(line))
    }

    /// Gives the grid a column and a row that suit a random die. The die is one that is out, if any
    /// is.
    fn make_cell(&mut self, grid: &mut RankGrid) {
        let kinds = &self.problem.kinds;
        let kind = match self.out.is_empty() {
            true => self.rng.u32(..kinds.len() as u32) as usize,
            false => draw(&self.out, &mut self.rng),
        };
        let orientations = kinds[kind].windows().take(1 + usize::from(self.rng.bool()));
        let Some(Window { least, most }) = orientations.last() else {
            return;
        };
        for (axis, lines) in grid.iter_mut().enumerate() {
            // If a line suits the die already, leave this axis alone half of the time.
            let larger = lines.partition_point(|&rank| rank >= least[axis]);
            let next_larger = lines[..larger].last();
            let has_one = next_larger.is_some_and(|&rank| rank <= most[axis]);
            if has_one && self.rng.bool() {
                continue;
            }
            // The new line takes the place of the next larger, of the next smaller, or of none.
            let replaced = [larger.wrapping_sub(1), larger, usize::MAX][self.rng.u32(..3) as usize];
            if replaced < lines.len() {
                lines.remove(replaced);
            }
            insert(lines, least[axis]);
        }
    }

    /// Runs the fit test, and returns the amount that the grid holds.
    fn amount_of(&mut self, grid: &RankGrid) -> Amount {
        // The test takes a range of grids, here of one. It always answers if any die may stay out.
        self.flow.amount(grid, grid, u64::MAX).unwrap_or_default()
    }

    /// Raises an amount's dies and weight to the problem's need, where they are below it.
    fn at_least_need(&self, amount: Amount) -> Amount {
        amount + self.problem.need.minus(amount)
    }

    /// Tests a grid and makes it the current one.
    fn go_to(&mut self, grid: RankGrid) {
        let amount = self.amount_of(&grid);
        self.accept(grid, amount);
    }

    /// Makes a grid the current one, and the best one if it is that. It must be the grid that was
    /// tested last, since the dies that are out are read from the fit test.
    fn accept(&mut self, grid: RankGrid, amount: Amount) {
        let problem = self.problem;
        let held = self.flow.held();
        let is_out = |&kind: &usize| u64::from(held[kind]) < problem.kinds[kind].count;
        self.out.clear();
        self.out.extend((0..problem.kinds.len()).filter(is_out));
        if amount.covers(problem.need) {
            let candidate = Candidate::new(problem, grid.clone(), amount);
            let best = self.best.as_ref();
            if best.is_none_or(|best| candidate.key < best.key) {
                self.best = Some(candidate);
            }
        }
        self.grid = grid;
        self.amount = amount;
    }
}

impl Annealer for PenaltyAnnealer<'_> {
    fn begin_stage(&mut self, progress: f64) {
        self.penalty = geometric(tuning::PENALTIES, progress);
    }

    fn try_move(&mut self, allowed_rise: f64) -> u64 {
        self.try_changes(allowed_rise);
        work::A_PENALTY_MOVE + std::mem::take(&mut self.flow.work)
    }
}

/// Resizes a random line by a number of ranks that is drawn on a logarithmic scale. Now and then it
/// removes or duplicates the line instead.
fn resize_any(problem: &Problem, grid: &mut RankGrid, rng: &mut Rng) {
    let count = grid[0].len() + grid[1].len();
    let (axis, line) = any_line(grid, rng);
    let lines = &mut grid[axis];
    let mut rank = lines.remove(line);
    match rng.u32(..tuning::MOVES_PER_REMOVAL) {
        0 if !lines.is_empty() => return,
        // The line is inserted once here and once below, which doubles it.
        1 => lines.insert(line, rank),
        _ => {
            let top = problem.top_rank(axis);
            let step = libm::pow(tuning::furthest_step(top, count), rng.f64()) as Rank;
            let moved = match rng.bool() {
                true => rank + step,
                false => rank.saturating_sub(step),
            };
            rank = moved.clamp(1, top);
        }
    }
    insert(lines, rank);
}

/// Picks a random line, and returns its axis and its index. The grid must have a line.
fn any_line(grid: &RankGrid, rng: &mut Rng) -> (usize, usize) {
    let pick = rng.u32(..(grid[0].len() + grid[1].len()) as u32) as usize;
    let axis = usize::from(pick >= grid[0].len());
    (axis, pick - axis * grid[0].len())
}

/// Inserts a line so that the ranks stay in falling order.
fn insert(lines: &mut Vec<Rank>, rank: Rank) {
    lines.insert(lines.partition_point(|&other| other > rank), rank);
}
