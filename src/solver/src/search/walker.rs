//! Simulated annealing on one grid.
//!
//! The basic move lowers a line until a die falls out, then raises whichever other lines take it back in most cheaply.

use super::Found;
use super::energy::{Energy, Gauge};
use crate::budget::Budget;
use crate::fit::{DieCopy, Line, Matching};
use crate::problem::{Grid, Problem, Rank, Turning};
use dicegrid_model::Nm;
use fastrand::Rng;

pub fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}

pub struct Walker<'a> {
    
    problem: &'a Problem<'a>,
    matching: Matching<'a>,
    gauge: Gauge<'a>,
    rng: Rng, shakes: f64,
    /// The energy that a nanometre more adds on each axis.
    price: [f64; 2],
    homeless: Vec<DieCopy>,
    touched: Vec<Line>,
    /// For `cheapest_opening`: the cells to choose from, and for each column how many of them lie before it.
    corners: Vec<Corner>,
    corners_before: Vec<usize>,
}

/// A cell just outside the staircase of a shortage.
struct Corner {
    lines: [Line; 2],
    sizes: [Nm; 2],
    /// The ranks that its lines must stay below.
    ceiling: [Rank; 2],
}

impl<'a> Walker<'a> {
    /// Raises the grid's lines until it holds what it must.
    pub fn new(problem: &'a Problem<'a>, grid: &Grid, seed: u64) -> Option<Self> {
        let mut matching = Matching::new(problem);
        matching.load(grid, 2);
        let gauge = Gauge::near(problem, matching.extent(), matching.haul());
        let (rng, price) = (Rng::with_seed(seed), [1.0; 2]);
        let mut walker = Self { shakes: 0.0,
            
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

    /// Cools from `heat`, in dies' worth of cost, over `work` units. Gives the best grid met.
    pub fn anneal(&mut self, heat: f64, work: u64, budget: &Budget) -> Found {
        const STAGES: u64 = 32;
        let mut best = Found::new(self.problem, self.matching.grid(), self.matching.haul());
        let mut energy = self.energy();
        let cooling = libm::pow(knob("COLD", 0.02) / heat.max(0.02), 1.0 / STAGES as f64);
 self.shakes = knob("DUAL", 2.0);
        let mut temperature = heat;
        // Long stages are cut into slices, to notice an interruption soon.
        let slices = (work / STAGES).div_ceil(1 << 20).max(1);
        for slice in 1..=STAGES * slices {
            self.update_prices();
            
            while self.matching.work < work / STAGES / slices {
                let allowed = Energy { value: energy.value - temperature * libm::log(1.0 - self.rng.f64()), ..energy };
                self.matching.work += 20;
                let moved = self.step(allowed.value - energy.value);
                let (extent, haul) = (self.matching.extent(), self.matching.haul());
                let key = moved.then(|| self.problem.key(extent, haul));
                match key.map(|key| (key, self.gauge.with_cost(extent, key.cost))).filter(|new| new.1 <= allowed) {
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
        self.gauge.energy(self.matching.extent(), self.matching.haul())
    }

    fn update_prices(&mut self) {
        let (extent, haul, here) = (self.matching.extent(), self.matching.haul(), self.energy());
        self.price = [0, 1].map(|axis| {
            let step = extent.length[axis] / 100 + 1;
            let less = self.gauge.energy(extent.longer(axis, -step), haul);
            let slope = if less.ruled_out == here.ruled_out { (here.value - less.value) / step as f64 } else { 0.0 };
            if slope > 0.0 { slope } else { haul.dies.max(1) as f64 / extent.length[axis].max(1) as f64 }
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
        let (before, mut rank) = (self.matching.rank(line), self.matching.rank(line));
        loop {
            rank = self.matching.tenants(line).map(|tenant| tenant.1).filter(|&need| need < rank).max().unwrap_or(0);
            self.matching.work += lines[1 - axis];
            if rank == 0 || self.rng.u32(..4) > 0 {
                break;
            }
        }
        self.homeless.clear();
        self.matching.resize(line, rank, &mut self.homeless);
        Some((line, before))
    }

    fn step(&mut self, allowance: f64) -> bool {
        let lines = self.matching.extent().lines;
        match self.problem.places_all() {
            // A shake touches every line, so it is that much rarer.
            true if self.rng.f64() * ((lines[0] + lines[1]) as f64) < self.shakes => self.shake(),
            true => self.trade(allowance),
            false => self.reshuffle(),
        }
    }

    /// A line's size after a random step, of a mean line down to a small part of one.
    fn stepped(&mut self, line: Line, direction: f64) -> Rank {
        let extent = self.matching.extent();
        let mean = extent.length[line.axis] as f64 / extent.lines[line.axis] as f64;
        let step = direction * mean * libm::exp2(-6.0 * self.rng.f64());
        self.problem.rank_within(line.axis, self.problem.size(line.axis, self.matching.rank(line)) + step as Nm)
    }

    /// The large move: upsets a line or two, takes the dies back in, then lowers every line as far as it goes.
    fn shake(&mut self) -> bool {
        let counts = self.matching.extent().lines;
        // One line on each axis is still absent, and may be opened.
        let positions = (0..2).flat_map(|axis| (0..=counts[axis] as usize).map(move |position| (axis, position)));
        let mut lines: Vec<Line> = positions.filter_map(|(axis, position)| self.matching.line_at(axis, position)).collect();
        for index in 1..lines.len() {
            lines.swap(index, self.rng.u32(..=index as u32) as usize);
        }
        let (line, mut raised, mut barred) = (lines[0], Vec::new(), None);
        let before = self.matching.rank(line);
        self.homeless.clear();
        self.touched.clear();
        match self.rng.u32(..10) {
            0..3 if self.problem.turning != Turning::None => {
                let neighbour = (self.matching.reach(1 - line.axis, before) + usize::from(self.rng.bool())).saturating_sub(1);
                let Some(crossing) = self.matching.line_at(1 - line.axis, neighbour) else { return false };
                self.matching.resize(line, self.matching.rank(crossing), &mut self.homeless);
                self.matching.resize(crossing, before, &mut self.homeless);
            }
            0..6 => {
                let rank = self.stepped(line, -1.0);
                self.matching.resize(line, rank, &mut self.homeless);
                barred = Some((line, before));
            }
            _ => {
                raised = lines.split_off(lines.len() - 1 - usize::from(self.rng.bool()));
                for &line in &raised {
                    let rank = (self.stepped(line, 1.0) + 1).min(self.problem.top_rank(line.axis));
                    self.matching.resize(line, rank, &mut self.homeless);
                }
            }
        }
        let has_all = self.take_back(barred, f64::INFINITY);
        if has_all {
            self.tighten(lines);
            self.tighten(raised);
        }
        has_all
    }

    /// The lines share the slack step by step, or else each takes all that it can.
    fn tighten(&mut self, mut lines: Vec<Line>) {
        let steps = if self.rng.bool() { 1 } else { usize::MAX };
        while !lines.is_empty() {
            lines.retain(|&line| (0..steps).all(|_| self.matching.step_down(line, &mut self.homeless)));
        }
    }

    fn take_back(&mut self, barred: Option<(Line, Rank)>, mut funds: f64) -> bool {
        while let Some(die) = self.homeless.pop() {
            if !self.admit(die, barred, &mut funds) {
                return false;
            }
        }
        true
    }

    /// The move for lists that must be placed whole. It gives up once the energy has clearly risen by over `allowance`.
    fn trade(&mut self, allowance: f64) -> bool {
        let Some((line, before)) = self.lower() else { return false };
        let gain = self.problem.size(line.axis, before) - self.problem.size(line.axis, self.matching.rank(line));
        let funds = 1.5 * (allowance + gain as f64 * self.price[line.axis]);
        self.touched.clear();
        self.touched.push(line);
        if !self.take_back(Some((line, before)), funds) {
            return false;
        }
        while let Some(line) = self.touched.pop() {
            self.matching.trim(line);
        }
        true
    }

    /// Raises lines until a die has a cell, but keeps the `barred` line below its rank.
    fn admit(&mut self, die: DieCopy, barred: Option<(Line, Rank)>, funds: &mut f64) -> bool {
        while !self.matching.place(die) {
            let Some((cost, raises)) = self.cheapest_opening(barred).filter(|opening| opening.0 <= *funds) else {
                return false;
            };
            *funds -= cost;
            for (line, rank) in raises {
                if rank > self.matching.rank(line) {
                    self.matching.resize(line, rank, &mut self.homeless);
                    self.touched.push(line);
                }
            }
        }
        true
    }

    /// The cheapest way to give one more cell to the dies that are short of one: a column and a row, with their ranks.
    fn cheapest_opening(&mut self, barred: Option<(Line, Rank)>) -> Option<(f64, [(Line, Rank); 2])> {
        let (matching, problem) = (&self.matching, self.problem);
        let (short, stairs) = matching.shortage();
        // The cells worth opening are the inner corners of the staircase.
        self.corners.clear();
        self.corners_before.clear();
        for (position, &depth) in stairs.iter().enumerate() {
            self.corners_before.push(self.corners.len());
            if let (true, Some(column), Some(row)) = (
                position == 0 || depth < stairs[position - 1],
                matching.line_at(0, position),
                matching.line_at(1, depth as usize),
            ) {
                let lines = [column, row];
                let ceiling =
                    lines.map(|line| barred.filter(|barred| barred.0 == line).map_or(Rank::MAX, |barred| barred.1));
                self.corners.push(Corner {
                    lines,
                    ceiling,
                    sizes: lines.map(|line| problem.size(line.axis, matching.rank(line))),
                });
            }
        }
        self.corners_before.push(self.corners.len());

        let bias = 0.7 + 0.6 * self.rng.f64();
        let price = [self.price[0] * bias, self.price[1] * (2.0 - bias)];
        let (mut best, mut least) = (None, f64::INFINITY);
        for &die in short {
            for pose in matching.poses(die) {
                // Only the corners on either side of a die's own can be close to it.
                let (next, sides) = (
                    self.corners_before[matching.reach(0, pose[0])],
                    [0, 1].map(|axis| problem.size(axis, pose[axis])),
                );
                for corner in &self.corners[next.saturating_sub(1)..self.corners.len().min(next + 1)] {
                    let rise = |axis: usize| (sides[axis] - corner.sizes[axis]).max(0) as f64 * price[axis];
                    let cost = rise(0) + rise(1);
                    if cost < least && pose[0] < corner.ceiling[0] && pose[1] < corner.ceiling[1] {
                        (least, best) = (cost, Some([0, 1].map(|axis| (corner.lines[axis], pose[axis]))));
                    }
                }
            }
        }
        self.matching.work += (2 * short.len() + stairs.len()) as u64;
        Some((least, best?))
    }

    /// The move for lists of which a part is placed: change lines, then choose the dies anew.
    fn reshuffle(&mut self) -> bool {
        let mut kept = None;
        if self.rng.bool() {
            let Some((line, _)) = self.lower() else { return false };
            if self.rng.bool() {
                self.use_slack(line.axis);
            }
        } else if let Some(die) = self.random_unplaced() {
            kept = self.make_room(die);
        } else {
            return self.trade(f64::INFINITY);
        }
        self.squeeze(kept);
        self.matching.fill();
        let met = self.meet_quota();
        self.trim_all();
        met
    }

    fn random_unplaced(&mut self) -> Option<DieCopy> {
        let dies = self.problem.total.dies as DieCopy;
        let start = self.rng.u32(..dies);
        (start..dies).chain(0..start).find(|&die| !self.matching.is_placed(die))
    }

    /// Gives a column and a row the sides of a die: lines of about that size, new ones, or any.
    fn make_room(&mut self, die: DieCopy) -> Option<[Line; 2]> {
        let pose = self.matching.poses(die).take(self.rng.usize(1..=2)).last()?;
        let lines = [0, 1].map(|axis| {
            let (larger, all) = (self.matching.reach(axis, pose[axis]), self.matching.extent().lines[axis] as usize);
            let position = match self.rng.u32(..8) {
                0..3 => larger.saturating_sub(1),
                3..5 => larger,
                5 => all,
                _ => self.rng.u32(..=all as u32) as usize,
            };
            let line = self.matching.line_at(axis, position)?;
            if pose[axis] > self.matching.rank(line) || self.rng.bool() {
                self.matching.resize(line, pose[axis], &mut self.homeless);
            }
            Some(line)
        });
        Some([lines[0]?, lines[1]?])
    }

    /// How much longer the grid may get on an axis, if the plate limits a choice of dies.
    fn slack(&self, axis: usize) -> Option<Nm> {
        let plate = self.problem.terms.plate.filter(|_| self.problem.terms.chooses_dies())?;
        Some([plate.width, plate.height][axis] - self.matching.extent().length[axis])
    }

    fn stretch(&mut self, line: Line, by: Nm) {
        let size = self.problem.size(line.axis, self.matching.rank(line)) + by;
        self.matching.resize(line, self.problem.rank_within(line.axis, size), &mut self.homeless);
    }

    fn use_slack(&mut self, axis: usize) {
        let position = self.rng.u64(..=self.matching.extent().lines[axis]) as usize;
        if let (Some(line), Some(slack)) = (self.matching.line_at(axis, position), self.slack(axis)) {
            self.stretch(line, slack);
        }
    }

    /// Lowers random lines until the grid is on the plate, sparing `kept` while there are others.
    fn squeeze(&mut self, kept: Option<[Line; 2]>) {
        for axis in 0..2 {
            while let Some(slack @ ..0) = self.slack(axis) {
                let Some(line) = self.random_line(axis) else { break };
                if kept.is_none_or(|kept| kept[axis] != line) || self.matching.extent().lines[axis] == 1 {
                    self.stretch(line, slack);
                    if self.slack(axis) > Some(0) && self.matching.rank(line) == 0 {
                        self.use_slack(axis);
                    }
                }
            }
        }
        self.homeless.clear();
    }

    fn meet_quota(&mut self) -> bool {
        self.touched.clear();
        while !self.matching.haul().covers(self.problem.need) {
            if !self.random_unplaced().is_some_and(|die| self.admit(die, None, &mut f64::INFINITY.clone())) {
                return false;
            }
            if !self.problem.places_all() {
                self.matching.fill();
            }
        }
        true
    }

    fn trim_all(&mut self) {
        for axis in 0..2 {
            (0..self.matching.extent().lines[axis] as usize).rev().for_each(|position| {
                if let Some(line) = self.matching.line_at(axis, position) {
                    self.matching.trim(line);
                }
            });
        }
    }
}
