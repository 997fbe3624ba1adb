//! A set of grids: a lower and an upper rank for every line.

use super::frame::Frame;
use crate::common::{Problem, Rank, RankGrid};
use crate::tuning::proof::{LEAST_PRESSURE_PARTS, SPLIT_PARTS};
use dicegrid_model::Nm;

/// Both corners fall from line to line. A line whose lower rank is 0 may be absent.
#[derive(Clone, Debug, Default)]
pub struct Region {
    pub low: RankGrid,
    pub high: RankGrid,
    /// Once a region is priced, it has only the grids within its frame.
    pub frame: Option<Frame>,
}

impl Region {
    /// How many roots there are. Together they hold a best grid.
    pub fn roots(problem: &Problem) -> u64 {
        let dies = problem.total.dies;
        let counts = if problem.is_monotone() {
            dies.div_ceil(2)
        } else {
            dies + 1
        };
        counts * distinct_axes(problem)
    }

    /// The grids with a given number of lines on the axis that has fewer, if there are any.
    ///
    /// Some best grid has at most one line more than dies: otherwise its dies fall into groups that
    /// share no line, and two columns of different groups can merge. Where the problem is not plain
    /// they may not, but each new line still holds a die.
    pub fn root(problem: &Problem, index: u64) -> Option<Self> {
        let has_fixed_lines = problem.criteria.fixed.is_some();
        let axis = (index % distinct_axes(problem)) as usize;
        let few = index / distinct_axes(problem) + u64::from(!has_fixed_lines);
        // Grids with as many rows as columns belong to the roots of axis 0.
        let mut least = few + axis as u64;
        if !has_fixed_lines {
            least = least.max(problem.need.dies.div_ceil(few));
        }
        let plate = problem.criteria.plate;
        let longest = plate.map_or(Nm::MAX, |plate| plate.width.max(plate.height));
        let most_on_plate = (longest / problem.size(1 - axis, 1)) as u64;
        let dies = problem.total.dies;
        let most = if problem.is_monotone() {
            dies + 1 - few
        } else {
            dies
        };
        let most = most.min(most_on_plate);
        if least > most {
            return None;
        }
        let mut region = Self::default();
        for (axis, least, most) in [(axis, few, few), (1 - axis, least, most)] {
            region.low[axis] = (0..most).map(|line| Rank::from(line < least)).collect();
            region.high[axis] = vec![problem.top_rank(axis); most as usize];
        }
        Some(region)
    }

    /// Whether both corners fall from line to line, and the lower lies below the upper.
    pub fn is_sound(&self) -> bool {
        let mut corners = self.low.iter().chain(&self.high);
        let mut ranges = self.low.iter().flatten().zip(self.high.iter().flatten());
        corners.all(|lines| lines.iter().rev().is_sorted()) && ranges.all(|(low, high)| low <= high)
    }

    /// Makes a line, and so all before it, at least `rank`.
    pub fn raise_floor(&mut self, axis: usize, line: usize, rank: Rank) {
        let floors = self.low[axis][..=line].iter_mut().rev();
        floors
            .take_while(|low| **low < rank)
            .for_each(|low| *low = rank);
    }

    /// Makes a line, and so all after it, at most `rank`.
    pub fn lower_ceiling(&mut self, axis: usize, line: usize, rank: Rank) {
        let ceilings = self.high[axis][line..].iter_mut();
        ceilings
            .take_while(|high| **high > rank)
            .for_each(|high| *high = rank);
    }

    /// How many lines `raise_floor` would raise, and by how much in all.
    pub fn growth_to(&self, problem: &Problem, axis: usize, line: usize, rank: Rank) -> (u64, Nm) {
        let floors = self.low[axis][..=line].iter().rev();
        let mut lines = 0;
        let mut growth = 0;
        for &low in floors.take_while(|&&low| low < rank) {
            lines += 1;
            growth += problem.size(axis, rank) - problem.size(axis, low);
        }
        (lines, growth)
    }

    /// By how much `lower_ceiling` would shorten the upper corner.
    fn shrinkage_to(&self, problem: &Problem, axis: usize, line: usize, rank: Rank) -> Nm {
        let ceilings = self.high[axis][line..]
            .iter()
            .take_while(|&&high| high > rank);
        ceilings
            .map(|&high| problem.size(axis, high) - problem.size(axis, rank))
            .sum()
    }

    /// Splits where the two halves differ most from the whole. It gives the upper half and becomes
    /// the lower, unless it is a single grid. `pressures` tells for each line how far the last
    /// bound has moved it, where that is known.
    pub fn split(&mut self, problem: &Problem, pressures: Option<[Vec<Nm>; 2]>) -> Option<Self> {
        let length = problem.extent(&self.low).length;
        let mut best = None;
        let mut most = -1.0;
        for axis in 0..2 {
            let area = |width: Nm| width as f64 * length[1 - axis] as f64;
            let lines = self.low[axis].len();
            for line in 0..lines {
                let low = self.low[axis][line];
                let high = self.high[axis][line];
                if low >= high {
                    continue;
                }
                let least = problem.size(axis, low);
                let range = problem.size(axis, high) - least;
                let sizes = &problem.sizes[axis][low as usize..high as usize];
                let in_lower_half =
                    sizes.partition_point(|&size| size <= least + range / SPLIT_PARTS);
                let rank = low + in_lower_half as Rank - 1;

                let removed = area(self.shrinkage_to(problem, axis, line, rank));
                let added = area(self.growth_to(problem, axis, line, rank + 1).1);
                let pressure = match pressures.as_ref().and_then(|all| all[axis].get(line)) {
                    Some(pressure) => area(pressure + range / LEAST_PRESSURE_PARTS + 1),
                    None => 1.0,
                };
                let worth = removed.powi(3) * added.powi(2) * pressure / (lines as f64).powi(2);
                if worth > most {
                    most = worth;
                    best = Some((axis, line, rank));
                }
            }
        }
        let (axis, line, rank) = best?;
        let mut upper = self.clone();
        upper.raise_floor(axis, line, rank + 1);
        self.lower_ceiling(axis, line, rank);
        Some(upper)
    }
}

/// Where all dies may turn, a grid stands for its mirror image too.
fn distinct_axes(problem: &Problem) -> u64 {
    if problem.mirrors() { 1 } else { 2 }
}
