//! Searches for multipliers p, μ, λ and t that make the slack of the Lagrangian relaxation small.
//! `mod.rs` defines those symbols. Poor multipliers make the bound weak, but not wrong: it needs
//! only that μ and λ are not negative, and that t never rises with the rank.
//!
//! The method is block coordinate descent on the entropy-smoothed dual. The slack is convex in the
//! multipliers but has corners, at which coordinate descent would get stuck. So each maximum in it
//! becomes a log-sum-exp (`maximum.rs`). Each cell then chooses its die, and each line its size, at
//! random by softmax. The derivative by a multiplier is by how much those choices break its
//! constraint on average, and each step moves one block of multipliers to make that zero.
//!
//! Unlike in `mod.rs`, cells have links t to their columns as well as to their rows. One round is:
//!
//! 1. For the columns, and then for the rows:
//!    - Compute the profits of the cells and of the lines.
//!    - Move λ by a Newton step, towards an expected total length of W or H.
//!    - Set the links t so that all cells of a line agree on its size.
//! 2. For each kind k, find the pₖ at which the cells would choose just its nₖ dies.
//! 3. Move μ by a Newton step, towards an expected placed value of N.
//! 4. Set each pₖ to the result of step 2 with some momentum, but to at most μ·vₖ.

use super::line_groups::LineGroups;
use super::maximum::Smooth;
use super::multipliers::{Multipliers, Targets, WarmStart};
use super::profits::{Profits, greatest};
use super::scaled_dies::ScaledDies;
use super::table::{ChoiceCounter, Table};
use crate::tuning::lagrangian as tuning;
use std::f64::consts::LN_2;

/// The least slope in a Newton step, which keeps it from dividing by zero.
const LEAST_SLOPE: f64 = 1e-9;

/// The relaxation of one region, with its current multipliers.
#[derive(Default)]
pub struct DualSolver {
    pub groups: LineGroups,
    pub targets: Targets,
    pub multipliers: Multipliers,
    /// The link multipliers t between the cells and their columns, and the cells and their rows.
    pub links: [Table; 2],
    /// For each axis and group, the standard deviation of the size that its lines choose.
    pub deviations: [Vec<f64>; 2],
    /// For each kind, the last change of pₖ, for the momentum.
    last_steps: Vec<f32>,
    /// A buffer for the cells' profits b on the axis that is being updated.
    cell_profits: Table,
    /// A buffer for the profits of that axis's lines.
    profits: Profits,
    counter: ChoiceCounter,
}

impl DualSolver {
    /// Sets the solver up for a new region, with the multipliers of `start`. Without those, p and μ
    /// come from the dies' areas, and the cells of a row share the cost of its height equally.
    pub fn reset(
        &mut self,
        dies: &ScaledDies,
        groups: LineGroups,
        targets: Targets,
        start: Option<&WarmStart>,
    ) {
        self.multipliers = match start {
            Some(start) => start.multipliers.clone(),
            None => Multipliers::by_area(dies, targets.need),
        };
        self.last_steps = vec![0.0; dies.kinds.len()];
        // Only the rows' links are needed, since a round begins by computing the columns' links.
        self.links[1].reset(dies.sizes[1].len(), groups.blocks());
        let cost_per_cell = targets.max_size[0] / groups.lines(0);
        for (x, columns) in groups.0[0].iter().enumerate() {
            for (y, rows) in groups.0[1].iter().enumerate() {
                let first_cell = [columns.lines.start, rows.lines.start];
                let inherited = start.map(|start| start.row_link(first_cell));
                let links = self.links[1].of_block_mut(groups.block([x, y]), 0);
                for (rank, link) in (0..rows.ranks.end).zip(links) {
                    // A side below the rows' range still needs a row of the range's lowest rank.
                    let rank = rank.max(rows.ranks.start);
                    *link = match &inherited {
                        Some(inherited) => inherited(rank),
                        None => -(cost_per_cell * dies.sizes[1][rank]) as f32,
                    };
                }
            }
        }
        self.groups = groups;
        self.targets = targets;
    }

    /// Returns a copy of the current multipliers, for the region's halves to start from.
    pub fn warm_start(&self) -> WarmStart {
        let multipliers = self.multipliers.clone();
        WarmStart::new(multipliers, self.groups.clone(), &self.links[1])
    }

    /// Returns what a unit of a line's size costs on an axis: H + λ₀ or W + λ₁.
    pub fn unit_cost(&self, axis: usize) -> f64 {
        self.targets.max_size[1 - axis] + self.multipliers.lengths[axis]
    }

    /// Runs one round of coordinate descent, which updates every multiplier once.
    pub fn round(&mut self, dies: &ScaledDies, smooth: Smooth) {
        // Step 1.
        for axis in 0..2 {
            let unit_cost = self.unit_cost(axis);
            let (cells, of_kinds) = (&mut self.cell_profits, &self.multipliers.kinds);
            cells.set_cell_profits(dies, axis, of_kinds, &self.links[1 - axis], smooth);
            let profits = &mut self.profits;
            profits.sum_cells(axis, &self.groups, cells, 1.0);
            profits.charge_size(axis, &self.groups, dies, unit_cost);
            self.update_length(dies, axis, smooth);
            let (profits, links) = (&self.profits, &mut self.links[axis]);
            profits.update_links(axis, &self.groups, &self.cell_profits, links, smooth);
        }
        // Steps 2 to 4.
        let balanced = self.balanced_multipliers(dies, smooth);
        self.update_need(dies, &balanced, smooth);
        self.update_kinds(dies, &balanced);
    }

    /// Moves the λ of an axis by one Newton step, towards lines whose expected sizes add up to the
    /// greatest length. The lines' profits are updated to match.
    ///
    /// As λ rises by one temperature, the expected length falls by ln 2 times its variance.
    fn update_length(&mut self, dies: &ScaledDies, axis: usize, smooth: Smooth) {
        // Each cell of a line sees only its share of the line's profit, so the line as a whole
        // chooses at a temperature that many times higher.
        let temperature = f64::from(smooth.temperature) * self.groups.lines(1 - axis);
        let mut excess = -self.targets.max_size[axis];
        let mut variance = 0.0;
        self.deviations[axis].clear();
        for (group, profits) in self.groups.0[axis].iter().zip(&self.profits.0) {
            let sizes = &dies.sizes[axis][group.ranks.clone()];
            let [mean, deviation] = size_moments(sizes, profits, Smooth::new(temperature as f32));
            excess += group.count() * mean;
            variance += group.count() * deviation * deviation;
            self.deviations[axis].push(deviation);
        }
        // Limit the step, which is in temperatures at first, and keep λ from going below zero.
        let deviation = (variance / self.deviations[axis].len() as f64).sqrt();
        let longest = tuning::MOST_LENGTH_STEP / deviation.max(tuning::LEAST_DEVIATION);
        let step = (excess / (variance * LN_2 + LEAST_SLOPE)).clamp(-longest, longest);
        let step = (step * temperature).max(-self.multipliers.lengths[axis]);
        self.multipliers.lengths[axis] += step;
        self.profits.charge_size(axis, &self.groups, dies, step);
    }

    /// Returns, for each kind, about the pₖ at which the cells would choose just its nₖ dies.
    ///
    /// The expected number is about proportional to 2^(pₖ / T) at the temperature T, so this is
    /// pₖ − T·log₂(expected number / nₖ), as in Sinkhorn's scaling. A rise is limited.
    fn balanced_multipliers(&mut self, dies: &ScaledDies, smooth: Smooth) -> Vec<f32> {
        let (counter, of_kinds) = (&mut self.counter, &self.multipliers.kinds);
        let counts = counter.expected_counts(dies, &self.groups, of_kinds, &self.links, smooth);
        let most_rise = tuning::MOST_KIND_STEP * smooth.temperature;
        let kinds = dies.kinds.iter().zip(counts);
        let excesses = kinds.map(|(kind, count)| smooth.log(count / kind.count as f32));
        let balanced = |(of_kind, excess): (&f32, f32)| of_kind - excess.max(-most_rise);
        of_kinds.iter().zip(excesses).map(balanced).collect()
    }

    /// Moves μ by one Newton step, towards cells whose expected value is just the need.
    ///
    /// pₖ will be at most μ·vₖ. Where that is below the balanced multiplier, only a part of the
    /// kind is chosen, and that part grows with μ.
    fn update_need(&mut self, dies: &ScaledDies, balanced: &[f32], smooth: Smooth) {
        let mut missing = self.targets.need;
        let mut slope = LEAST_SLOPE;
        for (kind, &balanced) in dies.kinds.iter().zip(balanced) {
            let difference = (self.multipliers.need * kind.value) as f32 - balanced;
            let placed = kind.count * kind.value * f64::from(smooth.weight(difference.min(0.0)));
            missing -= placed;
            if difference < 0.0 {
                slope += placed * kind.value * LN_2;
            }
        }
        let step = (missing / slope).clamp(-tuning::MOST_NEED_STEP, tuning::MOST_NEED_STEP);
        let moved = self.multipliers.need + step * f64::from(smooth.temperature);
        self.multipliers.need = moved.max(0.0);
    }

    /// Sets each pₖ to its balanced multiplier plus a part of its last step, but to at most μ·vₖ.
    ///
    /// A step is only about as long as the temperature, so without the momentum a large change
    /// would take many rounds. Above μ·vₖ, a higher pₖ could only raise the slack.
    fn update_kinds(&mut self, dies: &ScaledDies, balanced: &[f32]) {
        for (index, (kind, balanced)) in dies.kinds.iter().zip(balanced).enumerate() {
            let most = (self.multipliers.need * kind.value) as f32;
            let moved = (balanced + tuning::MOMENTUM * self.last_steps[index]).min(most);
            self.last_steps[index] = moved - self.multipliers.kinds[index];
            self.multipliers.kinds[index] = moved;
        }
    }
}

/// Returns the mean and the standard deviation of a size that is chosen by softmax over its profit.
fn size_moments(sizes: &[f64], profits: &[f64], smooth: Smooth) -> [f64; 2] {
    let most = greatest(profits);
    let [mut total, mut sum, mut squares] = [0.0; 3];
    for (size, profit) in sizes.iter().zip(profits) {
        let weight = f64::from(smooth.weight((profit - most) as f32));
        total += weight;
        sum += weight * size;
        squares += weight * size * size;
    }
    let mean = sum / total;
    [mean, (squares / total - mean * mean).max(0.0).sqrt()]
}
