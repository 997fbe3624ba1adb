//! Prunes and tightens a region (see `../region.rs`) by Lagrangian relaxation. It applies where
//! dies may be left out.
//!
//! # The primal programme
//!
//! A grid below the cutoff places a value of at least N, the *need*. Its width w and height h lie
//! within an envelope (`../envelope.rs`): w ≤ W, h ≤ H and H·w + W·h ≤ S·W·H. Kind k has nₖ dies,
//! each of value vₖ. Choose a rank for each line within its range, a die or none for each cell, and
//! numbers zₖ from 0 to nₖ, to
//!
//! ```text
//! minimise    H·w + W·h                                              multiplier
//! subject to  zₖ = the number of cells with a die of kind k          pₖ, of any sign
//!             Σ vₖ·zₖ ≥ N                                            μ ≥ 0
//!             w ≤ W  and  h ≤ H                                      λ₀, λ₁ ≥ 0
//!             the die in cell c is no taller than its row            t_c(r), never rising with r
//!             the die in cell c is no wider than its column          (not relaxed)
//! ```
//!
//! If the minimum exceeds S·W·H, the region has no grid below the cutoff.
//!
//! # The dual value
//!
//! The *link* multipliers t_c are a function of a rank r. A cell gains t_c at its die's height, and
//! its row loses t_c at the row's own rank. With the multipliers fixed, every line and every kind
//! can choose by itself. What it gets by a choice is its *profit*:
//!
//! ```text
//! cell c, in a column of rank r: b_c(r) = max over dies no wider than r of  pₖ + t_c(die's height)
//! column i, at rank r:           Pᵢ(r)  =   Σ over its cells of b_c(r)  −  (H + λ₀)·size(r)
//! row j, at rank r:              Qⱼ(r)  = − Σ over its cells of t_c(r)  −  (W + λ₁)·size(r)
//!
//! L  =  μ·N − λ₀·W − λ₁·H − Σ nₖ·max(0, μ·vₖ − pₖ) − Σ max Pᵢ − Σ max Qⱼ
//! ```
//!
//! Dies count in each of their orientations, and an empty cell has a die with no size and p = 0.
//! The maxima of Pᵢ and Qⱼ are over the line's range. Columns and rows may also swap roles.
//!
//! For any multipliers, every solution has H·w + W·h ≥ L (weak duality). Its dies fit their rows
//! and t_c never rises, so each cell's pₖ is at most b_c(its column's rank) − t_c(its row's rank).
//! Summing over the cells gives the first line below, and the need gives the second:
//!
//! ```text
//! Σ pₖ·zₖ  ≤  Σ max Pᵢ + Σ max Qⱼ + (H + λ₀)·w + (W + λ₁)·h
//! Σ pₖ·zₖ  ≥  μ·N − Σ nₖ·max(0, μ·vₖ − pₖ)
//! ```
//!
//! Together with w ≤ W and h ≤ H, that is the claim. S·W·H − L is called the *slack*.
//!
//! # The steps for one region
//!
//! 1. Find W, H, S and N by asking the objective.
//! 2. Group lines with similar ranges, so that their cells share multipliers (`line_groups.rs`).
//! 3. Starting from the parent region's multipliers, raise L by block coordinate descent on an
//!    entropy-smoothed form of the slack (`dual_solver.rs`). This step is only a heuristic.
//! 4. Compute the slack without smoothing, and prune the region if it is negative. Otherwise remove
//!    the ranks at which a line would lose more profit than the slack (`dual_value.rs`).

mod dual_solver;
mod dual_value;
mod line_groups;
mod maximum;
mod multipliers;
mod profits;
mod scaled_dies;
mod table;

pub use multipliers::WarmStart;

use super::cutoff::Cutoff;
use super::envelope::SizeEnvelope;
use super::region::{Deviations, Region};
use crate::common::{Budget, Extent, Problem};
use crate::tuning::{lagrangian as tuning, work};
use dicegrid_model::Nm;
use dual_solver::DualSolver;
use dual_value::DualValue;
use line_groups::LineGroups;
use maximum::Smooth;
use multipliers::Targets;
use scaled_dies::ScaledDies;
use std::sync::Arc;

/// The Lagrangian bound of one worker. It keeps the results for the last region, for branching.
pub struct LagrangianBound<'a> {
    problem: &'a Problem<'a>,
    dies: ScaledDies,
    solver: DualSolver,
    value: DualValue,
    /// The last region's slack as a fraction of W·H, or `None` if that region was skipped or
    /// pruned.
    slack: Option<f64>,
    /// The work done since the owner last took it.
    pub work: u64,
}

impl<'a> LagrangianBound<'a> {
    /// Returns whether a proof that has done this much work should use this bound. Where all dies
    /// are placed it never should, since the dual ascent proves as much in less time.
    pub fn is_due(problem: &Problem, work: u64) -> bool {
        let kinds = problem.kinds.len();
        let suits = !problem.places_all() && problem.is_monotone() && kinds <= tuning::MOST_KINDS;
        suits && work >= tuning::work_before_use(kinds)
    }

    /// Scales the problem's dies, once for all regions.
    pub fn new(problem: &'a Problem<'a>) -> Self {
        Self {
            problem,
            dies: ScaledDies::of(problem),
            solver: DualSolver::default(),
            value: DualValue::default(),
            slack: None,
            work: 0,
        }
    }

    /// Tightens a region by steps 1 to 4, and replaces `start` by the multipliers that it found.
    /// Returns `None` if the region has no grid below the cutoff.
    pub fn tighten(
        &mut self,
        region: &mut Region,
        start: &mut Option<Arc<WarmStart>>,
        cutoff: &mut Cutoff,
        budget: &Budget,
    ) -> Option<()> {
        // Step 1. A region with a very loose envelope is skipped, and `split_widths` will split it.
        self.slack = None;
        let envelope = match region.envelope {
            Some(envelope) => envelope,
            None => self.envelope(region, [0, Nm::MAX], cutoff)?,
        };
        region.envelope = Some(envelope);
        if envelope.excess > tuning::MOST_EXCESS {
            return Some(());
        }
        let targets = self.targets(region, envelope, cutoff);

        // Steps 2 and 3.
        let groups = LineGroups::of(self.problem, region);
        let parent = start.as_deref();
        self.solver.reset(&self.dies, groups, targets, parent);
        self.descend(parent.map_or(tuning::COLD, |_| tuning::WARM), budget);

        // Step 4, for the rows and then for the columns.
        self.value.tighten(&self.solver, region)?;
        self.value.swap_axes(&self.dies, &self.solver);
        self.value.tighten(&self.solver, region)?;
        self.slack = Some(self.relative_slack());
        *start = Some(Arc::new(self.solver.warm_start()));
        Some(())
    }

    /// Splits the last region into its wider and its narrower grids, each with its own envelope. A
    /// half with no grid below the cutoff is left out. Returns `None` if the envelope is so tight
    /// that it is better to split a line's range.
    pub fn split_widths(&mut self, region: &Region, cutoff: &mut Cutoff) -> Option<Vec<Region>> {
        let by_slack = self.slack.unwrap_or(0.0) * tuning::EXCESS_PER_SLACK;
        let tolerance = by_slack.max(tuning::LEAST_EXCESS);
        let whole = region.envelope.filter(|whole| whole.excess > tolerance)?;
        let wider = [whole.split_width + 1, whole.max_size[0]];
        let narrower = [whole.min_width, whole.split_width];
        let envelopes = [wider, narrower].map(|widths| self.envelope(region, widths, cutoff));
        let half = |envelope| Region {
            envelope: Some(envelope),
            ..region.clone()
        };
        Some(envelopes.into_iter().flatten().map(half).collect())
    }

    /// Returns the standard deviation of each line's size in the last region's smoothed solution,
    /// or `None` if that region was skipped.
    pub fn deviations(&self) -> Option<Deviations> {
        self.slack?;
        Some([0, 1].map(|axis| {
            let groups = self.solver.groups.0[axis].iter();
            let mut of_lines = Vec::new();
            for (group, deviation) in groups.zip(&self.solver.deviations[axis]) {
                of_lines.resize(group.lines.end, (deviation * self.dies.unit_length) as Nm);
            }
            of_lines
        }))
    }

    /// Finds the envelope of the region's grids whose width lies in the range `widths`. Returns
    /// `None` if none of them could be below the cutoff, even if it held all dies.
    fn envelope(
        &mut self,
        region: &Region,
        widths: [Nm; 2],
        cutoff: &mut Cutoff,
    ) -> Option<SizeEnvelope> {
        let problem = self.problem;
        let least = problem.extent(&region.low);
        let most = problem.extent(&region.high);
        let min_size = [least.length[0].max(widths[0]), least.length[1]];
        let max_size = [most.length[0].min(widths[1]), most.length[1]];
        SizeEnvelope::find(min_size, max_size, |length| {
            self.work += work::ASKING_FOR_A_SIZE;
            cutoff.admits(problem.score(Extent { length, ..least }, problem.total))
        })
    }

    /// Returns W, H, S and N in scaled units. The need N is what even the region's smallest grid
    /// would have to hold to be below the cutoff.
    fn targets(&self, region: &Region, envelope: SizeEnvelope, cutoff: &mut Cutoff) -> Targets {
        let mut least = self.problem.extent(&region.low);
        least.length[0] = least.length[0].max(envelope.min_width);
        let scaled = |length: Nm| length as f64 / self.dies.unit_length;
        let admits = |amount| cutoff.admits(self.problem.score(least, amount));
        Targets {
            max_size: envelope.max_size.map(scaled),
            max_sum: envelope.max_sum,
            need: self.dies.need(admits),
        }
    }

    /// Runs rounds of coordinate descent at a geometrically falling temperature, and computes the
    /// slack after each stage of rounds. It stops early once the region can be pruned, or seems
    /// too far from that.
    fn descend(&mut self, cooling: tuning::Cooling, budget: &Budget) {
        let rounds = cooling.stages * tuning::ROUNDS_PER_STAGE;
        let mut temperature = cooling.first_temperature;
        let total_factor = tuning::LAST_TEMPERATURE / temperature;
        let factor = libm::powf(total_factor, 1.0 / (rounds - 1) as f32);
        let entries = self.dies.orientations[0].len() + self.dies.sizes[0].len();
        for _ in 0..cooling.stages {
            for _ in 0..tuning::ROUNDS_PER_STAGE {
                self.solver.round(&self.dies, Smooth::new(temperature));
                temperature *= factor;
            }
            self.value.compute(&self.dies, &self.solver);
            self.work += work::coordinate_descent(entries, self.solver.groups.blocks());
            let slack = self.relative_slack();
            if slack < 0.0 || slack > cooling.most_slack || budget.is_over() {
                break;
            }
        }
    }

    /// Returns the slack that was last computed, as a fraction of W·H.
    fn relative_slack(&self) -> f64 {
        let [widest, tallest] = self.solver.targets.max_size;
        self.value.slack / (widest * tallest)
    }
}
