//! The state of the annealer with repairs, and the small steps that its moves are made of.
//!
//! `mod.rs` describes the method. `lowering.rs` defines the Hall violator, its staircase and the
//! corners.

use crate::common::{Budget, DieCopy, Line, Matching, Problem, Rank, RankGrid};
use crate::plate::search::energy::{Energy, EnergyScale};
use crate::tuning::repair as tuning;
use dicegrid_model::Nm;
use fastrand::Rng;

/// A grid that is being annealed, with a matching of dies to its cells.
pub struct RepairAnnealer<'a> {
    pub(super) problem: &'a Problem<'a>,
    /// The budget whose end interrupts a long move. Without one, no move is interrupted.
    pub(super) budget: Option<&'a Budget<'a>>,
    /// The grid's lines and the dies in its cells. It can undo all changes since its last commit.
    pub(super) matching: Matching<'a>,
    pub(super) scale: EnergyScale<'a>,
    pub(super) rng: Rng,
    /// The energy that one more nanometre of length adds, for each axis. Repairs estimate their
    /// cost by it, without asking the objective.
    pub(super) slope: [f64; 2],
    /// The dies that the move has put out of their cells.
    pub(super) evicted: Vec<DieCopy>,
    /// The lines that the move has changed, which it shrinks to their dies at its end.
    pub(super) touched: Vec<Line>,
    /// The inner corners of the last Hall violator's staircase, from the widest column on.
    pub(super) corners: Vec<Corner>,
    /// For each position of a column, the number of corners in the columns before it.
    pub(super) corners_before: Vec<usize>,
}

/// A cell in an inner corner of a Hall violator's staircase. Its arrays have the column, then the
/// row.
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
    /// Loads a grid as it is, with as many dies as it holds. That need not be enough.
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
            slope: [1.0; 2],
            evicted: Vec::new(),
            touched: Vec::new(),
            corners: Vec::new(),
            corners_before: Vec::new(),
        }
    }

    /// Returns whether the current move must be given up because the budget is over. Among
    /// thousands of dies, one move can take seconds.
    pub(super) fn is_interrupted(&self) -> bool {
        self.matching.work > tuning::LONGEST_SLICE && self.budget.is_some_and(Budget::is_over)
    }

    /// Returns the energy of the current grid.
    pub(super) fn energy(&self) -> Energy {
        let matching = &self.matching;
        self.scale.energy(matching.extent(), matching.amount())
    }

    /// Measures `slope` anew, as the difference in energy to a slightly shorter grid.
    pub(super) fn update_slopes(&mut self) {
        let extent = self.matching.extent();
        let amount = self.matching.amount();
        let here = self.energy();
        self.slope = [0, 1].map(|axis| {
            let step = extent.length[axis] / tuning::SLOPE_STEPS + 1;
            let shorter = self.scale.energy(extent.longer(axis, -step), amount);
            let slope = (here.value - shorter.value) / step as f64;
            if shorter.ruled_out == here.ruled_out && slope > 0.0 {
                return slope;
            }
            // Where the objective shows no slope, use the one that area would have as the cost.
            amount.dies.max(1) as f64 / extent.length[axis].max(1) as f64
        });
    }

    /// Returns a line's current size.
    pub(super) fn size_of(&self, line: Line) -> Nm {
        self.problem.size(line.axis, self.matching.rank(line))
    }

    /// Returns the highest rank that a line can have if it grows by at most `growth`, which may be
    /// negative.
    pub(super) fn rank_after(&self, line: Line, growth: Nm) -> Rank {
        let size = self.size_of(line) + growth;
        self.problem.rank_within(line.axis, size)
    }

    /// Gives a line a new rank, and adds the dies that no longer fit it to `evicted`.
    pub(super) fn resize(&mut self, line: Line, rank: Rank) {
        self.matching.resize(line, rank, &mut self.evicted);
    }

    /// Picks a random one of the lines that are present on an axis.
    pub(super) fn random_line(&mut self, axis: usize) -> Option<Line> {
        let lines = self.matching.extent().lines[axis].max(1);
        self.matching.line_at(axis, self.rng.u64(..lines) as usize)
    }

    /// Lowers a random line to the next smaller size that a die in it needs, and now and then
    /// further. `evicted` then has just the dies that this has put out.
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
