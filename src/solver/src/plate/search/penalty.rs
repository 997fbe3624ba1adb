//! Annealing where a cell can be too large for a die, or some lines are fixed. Raising a line may
//! then put dies out, so the walker's repairs do not apply. As in a drift, dies may stay out at a
//! fine.

use super::energy::{Energy, EnergyScale};
use crate::common::{
    Amount, Annealer, Budget, Problem, Rank, RankGrid, Turning, Window, WindowFit, anneal, draw,
    geometric, log_uniform,
};
use crate::plate::candidate::Candidate;
use crate::tuning::windows::{self as tuning, Move};
use crate::tuning::work;
use dicegrid_model::{Nm, Weight};
use fastrand::Rng;

pub struct PenaltyAnnealer<'a> {
    problem: &'a Problem<'a>,
    flow: WindowFit<'a>,
    rng: Rng,
    grid: RankGrid,
    amount: Amount,
    /// The kinds that have a copy out, rising.
    out: Vec<usize>,
    /// The best grid so far that holds what it must.
    best: Option<Candidate>,
    scale: EnergyScale<'a>,
    /// For each kind, the energy of a column and a row of its own.
    own_line_costs: Vec<f64>,
    /// What the dies that are out would cost at those rates.
    shortfall: f64,
    /// The part of the shortfall that counts as energy. It grows from stage to stage.
    penalty: f64,
}

impl<'a> PenaltyAnnealer<'a> {
    /// The grid need not hold enough.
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
        let mut grid = grid.clone();
        grid.iter_mut()
            .for_each(|lines| lines.retain(|&rank| rank > 0));
        annealer.go_to(grid);
        annealer
    }

    /// Adds lines until the grid holds what it must. Gives the best grid so far.
    pub fn complete(mut self, budget: &Budget) -> Option<Candidate> {
        let start = budget.spent();
        // A short list gets its grid even when time is up.
        let is_tired = || budget.is_over() && budget.spent() - start > tuning::WORK_TO_COMPLETE;
        for kind in self.problem.kinds_by_priority() {
            while !self.amount.covers(self.problem.need) && !is_tired() {
                let Some(more) = self.cheapest_lines_for(kind, budget) else {
                    break;
                };
                self.go_to(more.grid);
            }
        }
        self.best
    }

    /// The grid with a column more, a row more or both, so that it holds more. Gives nothing
    /// unless a copy of the kind is out.
    fn cheapest_lines_for(&mut self, kind: usize, budget: &Budget) -> Option<Candidate> {
        self.out.binary_search(&kind).ok()?;
        let mut choices = Vec::new();
        for window in self.problem.kinds[kind].windows() {
            for axes in [0..1, 1..2, 0..2] {
                let mut grid = self.grid.clone();
                axes.for_each(|axis| insert(&mut grid[axis], window.least[axis]));
                let amount = self.amount_of(&grid);
                if !self.amount.covers(amount) {
                    choices.push(Candidate::new(
                        self.problem,
                        grid,
                        self.at_least_need(amount),
                    ));
                }
            }
        }
        budget.spend(std::mem::take(&mut self.flow.work));
        Candidate::rank(&mut choices);
        choices.into_iter().next()
    }

    /// Cools over `work` units.
    pub fn anneal(&mut self, work: u64, budget: &Budget) {
        let problem = self.problem;
        let amount = self.at_least_need(self.amount);
        self.scale = EnergyScale::near(problem, problem.extent(&self.grid), amount);
        let dies = (amount.dies + problem.criteria.fixed_amount().dies).max(1) as f64;
        self.own_line_costs = self.prices_of_own_lines(dies);
        self.shortfall = self.shortfall_of(self.amount);
        let hottest = match problem.criteria.chooses_dies() {
            true => tuning::HOTTEST,
            false => tuning::HOTTEST * dies.sqrt(),
        };
        let hot = log_uniform(hottest, tuning::HEAT_OCTAVES, &mut self.rng).max(tuning::COLD);
        let rng = self.rng.fork();
        anneal(self, [hot, tuning::COLD], work, rng, budget);
    }

    /// For each kind, the energy of a column and a row of its own.
    fn prices_of_own_lines(&self, dies: f64) -> Vec<f64> {
        let problem = self.problem;
        let [width, height] = problem.extent(&self.grid).length;
        let half_perimeter =
            |[across, up]: [Rank; 2]| problem.size(0, across) + problem.size(1, up);
        let price = |own: Nm| 2.0 * dies * own as f64 / own.max(width + height) as f64;
        let kinds = problem.kinds.iter();
        kinds
            .map(|kind| price(half_perimeter(kind.sides)))
            .collect()
    }

    /// Changes a few lines, and keeps the new grid if the energy rises by at most so much.
    fn try_changes(&mut self, allowed_rise: f64) {
        let mut trial = self.grid.clone();
        self.change(&mut trial);
        while self.rng.f64() < tuning::ODDS_OF_A_FURTHER_MOVE {
            self.change(&mut trial);
        }
        let allowed = self
            .energy(&self.grid, self.amount, self.shortfall)
            .plus(allowed_rise);
        // The fit test is the dear part, and many moves fail even if every die has a cell.
        if self.energy(&trial, self.problem.total, 0.0) > allowed {
            return;
        }
        let amount = self.amount_of(&trial);
        let shortfall = self.shortfall_of(amount);
        if self.energy(&trial, amount, shortfall) <= allowed {
            self.shortfall = shortfall;
            self.settle(trial, amount);
        }
    }

    /// The energy of a grid as if it held enough, plus the penalty for what it lacks.
    fn energy(&self, grid: &RankGrid, amount: Amount, shortfall: f64) -> Energy {
        let extent = self.problem.extent(grid);
        let energy = self.scale.energy(extent, self.at_least_need(amount));
        energy.plus(self.penalty * shortfall)
    }

    /// What lines of their own would cost for the dies that the last fit test left out.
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

    fn change(&mut self, grid: &mut RankGrid) {
        let lines = grid[0].len() + grid[1].len();
        let may_cross = self.problem.turning != Turning::None;
        match draw(&tuning::MOVES, &mut self.rng) {
            Move::Nudge if lines > 0 => nudge(self.problem, grid, &mut self.rng),
            Move::Remove if lines > 0 => drop(self.remove_any(grid)),
            Move::Cross if lines > 0 && may_cross => {
                let (axis, rank) = self.remove_any(grid);
                insert(&mut grid[1 - axis], rank);
            }
            _ => self.host(grid),
        }
    }

    /// Gives the line's axis and rank.
    fn remove_any(&mut self, grid: &mut RankGrid) -> (usize, Rank) {
        let (axis, line) = any_line(grid, &mut self.rng);
        (axis, grid[axis].remove(line))
    }

    /// A die that is out comes first.
    fn host(&mut self, grid: &mut RankGrid) {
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
            let larger = lines.partition_point(|&rank| rank >= least[axis]);
            let has_one = lines[..larger]
                .last()
                .is_some_and(|&rank| rank <= most[axis]);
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

    fn amount_of(&mut self, grid: &RankGrid) -> Amount {
        self.flow.amount(grid, grid, u64::MAX).unwrap_or_default()
    }

    fn at_least_need(&self, amount: Amount) -> Amount {
        amount + self.problem.need.minus(amount)
    }

    fn go_to(&mut self, grid: RankGrid) {
        let amount = self.amount_of(&grid);
        self.settle(grid, amount);
    }

    /// Takes the grid that was tested last.
    fn settle(&mut self, grid: RankGrid, amount: Amount) {
        let problem = self.problem;
        let held = self.flow.held();
        let is_out = |&kind: &usize| u64::from(held[kind]) < problem.kinds[kind].count;
        self.out.clear();
        self.out.extend((0..problem.kinds.len()).filter(is_out));
        if amount.covers(problem.need) {
            let candidate = Candidate::new(problem, grid.clone(), amount);
            if self
                .best
                .as_ref()
                .is_none_or(|best| candidate.merit < best.merit)
            {
                self.best = Some(candidate);
            }
        }
        self.grid = grid;
        self.amount = amount;
    }
}

impl Annealer for PenaltyAnnealer<'_> {
    fn begin_stage(&mut self, progress: f64) {
        self.penalty = geometric(tuning::FINES, progress);
    }

    fn try_move(&mut self, allowed_rise: f64) -> u64 {
        self.try_changes(allowed_rise);
        work::A_PENALTY_MOVE + std::mem::take(&mut self.flow.work)
    }
}

/// Moves a random line by a few ranks or by many. Now and then it removes or doubles the line.
fn nudge(problem: &Problem, grid: &mut RankGrid, rng: &mut Rng) {
    let count = grid[0].len() + grid[1].len();
    let (axis, line) = any_line(grid, rng);
    let lines = &mut grid[axis];
    let mut rank = lines.remove(line);
    match rng.u32(..tuning::MOVES_PER_REMOVAL) {
        0 if !lines.is_empty() => return,
        1 => lines.insert(line, rank),
        _ => {
            let top = problem.top_rank(axis);
            let step = libm::pow(tuning::furthest_step(top, count), rng.f64()) as Rank;
            let moved = if rng.bool() {
                rank + step
            } else {
                rank.saturating_sub(step)
            };
            rank = moved.clamp(1, top);
        }
    }
    insert(lines, rank);
}

/// Gives its axis and its index. The grid must have a line.
fn any_line(grid: &RankGrid, rng: &mut Rng) -> (usize, usize) {
    let pick = rng.u32(..(grid[0].len() + grid[1].len()) as u32) as usize;
    let axis = usize::from(pick >= grid[0].len());
    (axis, pick - axis * grid[0].len())
}

/// Keeps the lines falling.
fn insert(lines: &mut Vec<Rank>, rank: Rank) {
    lines.insert(lines.partition_point(|&other| other > rank), rank);
}
