//! Annealing where a cell can be too large for a die, or some lines are fixed. Raising a line may
//! then put dies out, so the walker's repairs do not apply. As in a drift, dies may stay out at a
//! fine.

use super::drift::{any_line, insert, nudge};
use super::energy::{Energy, Gauge, allowed_rise, log_uniform, on_schedule};
use crate::common::budget::Budget;
use crate::common::draw::draw;
use crate::common::fit::{Flow, Window};
use crate::common::items::Haul;
use crate::common::problem::{Grid, Problem, Rank, Turning};
use crate::plate::candidate::Candidate;
use crate::tuning::windows::{self as tuning, Move};
use crate::tuning::work;
use dicegrid_model::{Nm, Weight};
use fastrand::Rng;

pub struct Roamer<'a> {
    problem: &'a Problem<'a>,
    flow: Flow<'a>,
    rng: Rng,
    grid: Grid,
    haul: Haul,
    /// The kinds that have a copy out, rising.
    out: Vec<usize>,
    /// The best grid so far that holds what it must.
    best: Option<Candidate>,
}

impl<'a> Roamer<'a> {
    /// The grid need not hold enough.
    pub fn new(problem: &'a Problem<'a>, grid: &Grid, seed: u64) -> Self {
        let mut roamer = Self {
            problem,
            flow: Flow::new(problem),
            rng: Rng::with_seed(seed),
            grid: Grid::default(),
            haul: Haul::default(),
            out: Vec::new(),
            best: None,
        };
        let mut grid = grid.clone();
        grid.iter_mut()
            .for_each(|lines| lines.retain(|&rank| rank > 0));
        roamer.go_to(grid);
        roamer
    }

    /// Adds lines until the grid holds what it must. Gives the best grid so far.
    pub fn complete(mut self, budget: &Budget) -> Option<Candidate> {
        let start = budget.spent();
        // A short list gets its grid even when time is up.
        let is_tired = || budget.is_over() && budget.spent() - start > tuning::WORK_TO_COMPLETE;
        for kind in self.problem.kinds_in_turn() {
            while !self.haul.covers(self.problem.need) && !is_tired() {
                let Some(more) = self.cheapest_lines_for(kind, budget) else {
                    break;
                };
                self.go_to(more.grid);
            }
        }
        self.best
    }

    /// Adds lines for each die that is out, as long as the objective gains by it.
    pub fn grow(&mut self, budget: &Budget) {
        for kind in self.problem.kinds_in_turn() {
            while !budget.is_over() {
                let here = Candidate::new(self.problem, self.grid.clone(), self.haul);
                match self.cheapest_lines_for(kind, budget) {
                    Some(more) if more.score() < here.score() => self.go_to(more.grid),
                    _ => break,
                }
            }
        }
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
                let haul = self.haul_of(&grid);
                if !self.haul.covers(haul) {
                    choices.push(Candidate::new(self.problem, grid, self.at_least_need(haul)));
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
        let haul = self.at_least_need(self.haul);
        let gauge = Gauge::near(problem, problem.footprint(&self.grid), haul);
        let dies = (haul.dies + problem.terms.fixed_haul().dies).max(1) as f64;
        let hottest = match problem.terms.chooses_dies() {
            true => tuning::HOTTEST,
            false => tuning::HOTTEST * dies.sqrt(),
        };
        let heat = log_uniform(hottest, tuning::HEAT_OCTAVES, &mut self.rng);
        let prices = self.prices_of_own_lines(dies);
        for stage in 0..tuning::STAGES {
            let progress = stage as f64 / (tuning::STAGES - 1) as f64;
            let between = |ends| on_schedule(ends, progress);
            let climate = Climate {
                gauge,
                temperature: between([heat.max(tuning::COLD), tuning::COLD]),
                fine: between(tuning::FINES),
                prices: &prices,
            };
            self.haul_of(&self.grid.clone());
            let mut energy = self.energy(&climate, &self.grid, self.haul);
            while self.flow.work < work / tuning::STAGES {
                self.try_move(&climate, &mut energy);
            }
            budget.spend(std::mem::take(&mut self.flow.work));
            if budget.is_over() {
                break;
            }
        }
    }

    /// For each kind, the energy of a column and a row of its own.
    fn prices_of_own_lines(&self, dies: f64) -> Vec<f64> {
        let problem = self.problem;
        let [width, height] = problem.footprint(&self.grid).length;
        let half_perimeter =
            |[across, up]: [Rank; 2]| problem.size(0, across) + problem.size(1, up);
        let price = |own: Nm| 2.0 * dies * own as f64 / own.max(width + height) as f64;
        let kinds = problem.kinds.iter();
        kinds
            .map(|kind| price(half_perimeter(kind.sides)))
            .collect()
    }

    fn try_move(&mut self, climate: &Climate, energy: &mut Energy) {
        self.flow.work += work::A_DRIFT;
        let mut trial = self.grid.clone();
        self.change(&mut trial);
        while self.rng.f64() < tuning::ODDS_OF_A_FURTHER_MOVE {
            self.change(&mut trial);
        }
        let allowed = Energy {
            value: energy.value + allowed_rise(climate.temperature, &mut self.rng),
            ..*energy
        };
        // The fit test is the dear part, and many moves fail even if every die has a cell.
        let at_best = climate
            .gauge
            .energy(self.problem.footprint(&trial), self.problem.total);
        if at_best > allowed {
            return;
        }
        let haul = self.haul_of(&trial);
        let new = self.energy(climate, &trial, haul);
        if new <= allowed {
            *energy = new;
            self.settle(trial, haul);
        }
    }

    /// For the grid that was tested last.
    fn energy(&self, climate: &Climate, grid: &Grid, haul: Haul) -> Energy {
        let problem = self.problem;
        let lack = problem.need.minus(haul);
        let unpaid = if problem.places_all() {
            let kinds = problem.kinds.iter().zip(self.flow.held());
            let out = kinds.map(|(kind, &held)| (kind.count - u64::from(held)) as f64);
            out.zip(climate.prices)
                .map(|(out, price)| out * price)
                .sum()
        } else {
            let mean_price = climate.prices.iter().sum::<f64>() / climate.prices.len() as f64;
            let mean_weight = problem.total.mean_weight().max(Weight(1));
            let by_weight = lack.weight.0.div_ceil(mean_weight.0) as f64;
            mean_price * by_weight.max(lack.dies as f64)
        };
        let mut energy = climate.gauge.energy(problem.footprint(grid), haul + lack);
        energy.value += climate.fine * unpaid;
        energy
    }

    fn change(&mut self, grid: &mut Grid) {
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
    fn remove_any(&mut self, grid: &mut Grid) -> (usize, Rank) {
        let (axis, line) = any_line(grid, &mut self.rng);
        (axis, grid[axis].remove(line))
    }

    /// A die that is out comes first.
    fn host(&mut self, grid: &mut Grid) {
        let kinds = &self.problem.kinds;
        let kind = match self.out.is_empty() {
            true => self.rng.u32(..kinds.len() as u32) as usize,
            false => draw(&self.out, &mut self.rng),
        };
        let poses = kinds[kind].windows().take(1 + usize::from(self.rng.bool()));
        let Some(Window { least, most }) = poses.last() else {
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

    fn haul_of(&mut self, grid: &Grid) -> Haul {
        self.flow.haul(grid, grid, u64::MAX).unwrap_or_default()
    }

    fn at_least_need(&self, haul: Haul) -> Haul {
        haul + self.problem.need.minus(haul)
    }

    fn go_to(&mut self, grid: Grid) {
        let haul = self.haul_of(&grid);
        self.settle(grid, haul);
    }

    /// Takes the grid that was tested last.
    fn settle(&mut self, grid: Grid, haul: Haul) {
        let problem = self.problem;
        let held = self.flow.held();
        let is_out = |&kind: &usize| u64::from(held[kind]) < problem.kinds[kind].count;
        self.out.clear();
        self.out.extend((0..problem.kinds.len()).filter(is_out));
        if haul.covers(problem.need) {
            let candidate = Candidate::new(problem, grid.clone(), haul);
            if self
                .best
                .as_ref()
                .is_none_or(|best| candidate.merit < best.merit)
            {
                self.best = Some(candidate);
            }
        }
        self.grid = grid;
        self.haul = haul;
    }
}

/// What holds for the moves of one stage.
struct Climate<'a> {
    gauge: Gauge<'a>,
    temperature: f64,
    /// As a part of the prices.
    fine: f64,
    prices: &'a [f64],
}
