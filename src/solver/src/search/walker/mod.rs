//! Simulated annealing on one grid.
//!
//! A move changes a few lines and repairs the matching. The moves for lists that are placed whole are in `repair`, and
//! those that choose among the dies in `reshuffle`.

mod repair;
mod reshuffle;

use super::Found;
use super::energy::{Energy, Gauge};
use crate::budget::Budget;
use crate::fit::{DieCopy, Line, Matching};
use crate::problem::{Grid, Problem, Rank};
use fastrand::Rng;
use repair::Corner;

/// How hot a walk begins.
#[derive(Clone, Copy)]
pub enum Heat {
    Mild,
    /// No heat suits all lists, so the walk draws its own.
    Drawn,
}

pub struct Walker<'a> {
    problem: &'a Problem<'a>,
    matching: Matching<'a>,
    gauge: Gauge<'a>,
    rng: Rng,
    /// The energy that a nanometre more adds on each axis.
    price: [f64; 2],
    homeless: Vec<DieCopy>,
    touched: Vec<Line>,
    /// For `cheapest_opening`: the cells to choose from, and for each column how many of them lie before it.
    corners: Vec<Corner>,
    corners_before: Vec<usize>,
}

impl<'a> Walker<'a> {
    /// Raises the grid's lines until it holds what it must.
    pub fn new(problem: &'a Problem<'a>, grid: &Grid, seed: u64) -> Option<Self> {
        let mut matching = Matching::new(problem);
        matching.load(grid, 2);
        let gauge = Gauge::near(problem, matching.extent(), matching.haul());
        let rng = Rng::with_seed(seed);
        let price = [1.0; 2];
        let mut walker = Self {
            problem,
            matching,
            gauge,
            rng,
            price,
            homeless: Vec::new(),
            touched: Vec::new(),
            corners: Vec::new(),
            corners_before: Vec::new(),
        };
        walker.update_prices();
        walker.squeeze(None);
        walker.matching.fill();
        walker.meet_quota().then(|| {
            walker.trim_all();
            walker.matching.commit();
            walker.gauge = Gauge::near(problem, walker.matching.extent(), walker.matching.haul());
            walker
        })
    }

    /// Cools over `work` units. Gives the best grid met.
    pub fn anneal(&mut self, work: u64, heat: Heat, budget: &Budget) -> Found {
        const STAGES: u64 = 32;
        // Temperatures are in dies' worth of cost.
        const COLD: f64 = 0.02;
        let [drawn, shakes] = [8.0, 12.0].map(|most| most * libm::exp2(-4.0 * self.rng.f64()));
        let heat = if let Heat::Drawn = heat { drawn } else { 0.3 };
        let mut best = Found::new(self.problem, self.matching.grid(), self.matching.haul());
        let mut energy = self.energy();
        let cooling = libm::pow(COLD / heat, 1.0 / STAGES as f64);
        let mut temperature = heat;
        // Long stages are cut into slices, to notice an interruption soon.
        let slices = (work / STAGES).div_ceil(1 << 20).max(1);
        for slice in 1..=STAGES * slices {
            self.update_prices();

            while self.matching.work < work / STAGES / slices {
                let allowed = Energy {
                    value: energy.value - temperature * libm::log(1.0 - self.rng.f64()),
                    ..energy
                };
                self.matching.work += 20;
                let moved = self.step(allowed.value - energy.value, shakes);
                let extent = self.matching.extent();
                let haul = self.matching.haul();
                let key = moved.then(|| self.problem.key(extent, haul));
                match key
                    .map(|key| (key, self.gauge.with_cost(extent, key.cost)))
                    .filter(|new| new.1 <= allowed)
                {
                    Some((key, new)) => {
                        self.matching.commit();
                        energy = new;
                        if Found::merit_of(self.problem, key, extent) < best.merit {
                            best = Found::new(self.problem, self.matching.grid(), haul);
                        }
                    }
                    None => self.matching.undo(),
                }
            }
            budget.spend(std::mem::take(&mut self.matching.work));
            if budget.is_over() {
                break;
            }
            temperature *= if slice % slices == 0 { cooling } else { 1.0 };
        }
        best
    }

    fn energy(&self) -> Energy {
        self.gauge
            .energy(self.matching.extent(), self.matching.haul())
    }

    fn update_prices(&mut self) {
        let extent = self.matching.extent();
        let haul = self.matching.haul();
        let here = self.energy();
        self.price = [0, 1].map(|axis| {
            let step = extent.length[axis] / 100 + 1;
            let less = self.gauge.energy(extent.longer(axis, -step), haul);
            let slope = if less.ruled_out == here.ruled_out {
                (here.value - less.value) / step as f64
            } else {
                0.0
            };
            if slope > 0.0 {
                slope
            } else {
                haul.dies.max(1) as f64 / extent.length[axis].max(1) as f64
            }
        });
    }

    fn random_line(&mut self, axis: usize) -> Option<Line> {
        let lines = self.matching.extent().lines[axis].max(1);
        self.matching.line_at(axis, self.rng.u64(..lines) as usize)
    }

    /// Lowers a random line below its largest die, now and then further. Gives the line and its rank before.
    fn lower(&mut self) -> Option<(Line, Rank)> {
        let lines = self.matching.extent().lines;
        let axis = usize::from(self.rng.u64(..(lines[0] + lines[1]).max(1)) >= lines[0]);
        let line = self.random_line(axis)?;
        let before = self.matching.rank(line);
        let mut rank = self.matching.rank(line);
        loop {
            rank = self
                .matching
                .tenants(line)
                .map(|tenant| tenant.1)
                .filter(|&need| need < rank)
                .max()
                .unwrap_or(0);
            self.matching.work += lines[1 - axis];
            if rank == 0 || self.rng.u32(..4) > 0 {
                break;
            }
        }
        self.homeless.clear();
        self.matching.resize(line, rank, &mut self.homeless);
        Some((line, before))
    }

    fn step(&mut self, allowance: f64, shakes: f64) -> bool {
        let lines = self.matching.extent().lines;
        match self.problem.places_all() {
            // A shake touches every line, so it is that much rarer.
            true if self.rng.f64() * ((lines[0] + lines[1]) as f64) < shakes => self.shake(),
            true => self.trade(allowance),
            false => self.reshuffle(),
        }
    }
}
