//! A walker's grid with its dies, and the small steps that all moves are made of.

use crate::common::{Budget, DieCopy, Line, Matching, Problem, Rank, RankGrid};
use crate::plate::search::energy::{Energy, EnergyScale};
use crate::tuning::repair as tuning;
use dicegrid_model::Nm;
use fastrand::Rng;

pub struct RepairAnnealer<'a> {
    pub(super) problem: &'a Problem<'a>,
    /// It may interrupt a move. Without it, none is given up.
    pub(super) budget: Option<&'a Budget<'a>>,
    pub(super) matching: Matching<'a>,
    pub(super) scale: EnergyScale<'a>,
    pub(super) rng: Rng,
    /// The energy that a nanometre more adds on each axis.
    pub(super) price: [f64; 2],
    /// The dies that the move has put out of their cells.
    pub(super) evicted: Vec<DieCopy>,
    /// The lines that the move has changed.
    pub(super) touched: Vec<Line>,
    /// The corners of the last shortage, and for each column how many of them lie before it.
    pub(super) corners: Vec<Corner>,
    pub(super) corners_before: Vec<usize>,
}

/// A cell just outside the staircase of a shortage.
pub(super) struct Corner {
    pub lines: [Line; 2],
    pub sizes: [Nm; 2],
    /// The ranks that its lines must stay below.
    pub ceiling: [Rank; 2],
}

/// A line that a move has lowered. It must stay below its old rank, or the move would undo itself.
#[derive(Clone, Copy)]
pub(super) struct Lowered {
    pub line: Line,
    pub from: Rank,
}

impl<'a> RepairAnnealer<'a> {
    /// The grid need not hold enough yet.
    pub(super) fn at(
        problem: &'a Problem<'a>,
        grid: &RankGrid,
        rng: Rng,
        budget: Option<&'a Budget<'a>>,
    ) -> Self {
        let mut matching = Matching::new(problem);
        matching.load(grid, tuning::SPARE_LINES);
        Self {
            problem,
            budget,
            scale: EnergyScale::near(problem, matching.extent(), matching.amount()),
            matching,
            rng,
            price: [1.0; 2],
            evicted: Vec::new(),
            touched: Vec::new(),
            corners: Vec::new(),
            corners_before: Vec::new(),
        }
    }

    /// Whether a move must be given up. Among thousands of dies, one can take seconds.
    pub(super) fn is_interrupted(&self) -> bool {
        self.matching.work > tuning::LONGEST_SLICE && self.budget.is_some_and(Budget::is_over)
    }

    pub(super) fn energy(&self) -> Energy {
        self.scale
            .energy(self.matching.extent(), self.matching.amount())
    }

    pub(super) fn update_prices(&mut self) {
        let extent = self.matching.extent();
        let amount = self.matching.amount();
        let here = self.energy();
        self.price = [0, 1].map(|axis| {
            let step = extent.length[axis] / tuning::PRICE_STEPS + 1;
            let shorter = self.scale.energy(extent.longer(axis, -step), amount);
            let slope = (here.value - shorter.value) / step as f64;
            if shorter.ruled_out == here.ruled_out && slope > 0.0 {
                return slope;
            }
            // Where the objective shows no slope, the price is the one that area would have.
            amount.dies.max(1) as f64 / extent.length[axis].max(1) as f64
        });
    }

    pub(super) fn size_of(&self, line: Line) -> Nm {
        self.problem.size(line.axis, self.matching.rank(line))
    }

    /// The rank that a line would have if it grew by at most so much.
    pub(super) fn rank_after(&self, line: Line, growth: Nm) -> Rank {
        self.problem
            .rank_within(line.axis, self.size_of(line) + growth)
    }

    pub(super) fn resize(&mut self, line: Line, rank: Rank) {
        self.matching.resize(line, rank, &mut self.evicted);
    }

    pub(super) fn random_line(&mut self, axis: usize) -> Option<Line> {
        let lines = self.matching.extent().lines[axis].max(1);
        self.matching.line_at(axis, self.rng.u64(..lines) as usize)
    }

    /// Lowers a random line below its largest die, and now and then further.
    pub(super) fn lower(&mut self) -> Option<Lowered> {
        let lines = self.matching.extent().lines;
        let axis = usize::from(self.rng.u64(..(lines[0] + lines[1]).max(1)) >= lines[0]);
        let line = self.random_line(axis)?;
        let from = self.matching.rank(line);
        let mut rank = from;
        loop {
            rank = self.matching.need_below(line, rank);
            self.matching.work += lines[1 - axis];
            if rank == 0 || self.rng.u32(..tuning::LOWERINGS_PER_FURTHER) > 0 {
                break;
            }
        }
        self.evicted.clear();
        self.resize(line, rank);
        Some(Lowered { line, from })
    }
}
