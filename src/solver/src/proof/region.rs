//! A set of grids: a lower and an upper rank for every line.

use crate::problem::{Grid, Problem, Rank, Turning};
use dicegrid_model::Nm;

/// Both corners fall from line to line. A line whose lower rank is 0 may be absent.
#[derive(Clone, Debug)]
pub struct Region {
    pub low: Grid,
    pub high: Grid,
}

impl Region {
    /// How many roots there are. Together they hold a best grid.
    pub fn roots(problem: &Problem) -> u64 {
        problem.total.dies.div_ceil(2)
            * if problem.turning == Turning::All {
                1
            } else {
                2
            }
    }

    /// The grids with a given number of lines on the axis that has fewer, if there are any.
    ///
    /// Some best grid has at most one line more than dies: otherwise its dies fall into groups that share no line, and
    /// two columns of different groups can merge.
    pub fn root(problem: &Problem, index: u64) -> Option<Self> {
        let (axis, few) = if problem.turning == Turning::All {
            (0, index + 1)
        } else {
            (index as usize % 2, index / 2 + 1)
        };
        // Grids with as many rows as columns belong to the roots of axis 0.
        let least = (few + axis as u64).max(problem.need.dies.div_ceil(few));
        let longest = problem
            .terms
            .plate
            .map_or(i64::MAX, |plate| plate.width.max(plate.height));
        let most = (problem.total.dies + 1 - few).min((longest / problem.size(1 - axis, 1)) as u64);
        (least <= most).then(|| {
            let mut region = Self {
                low: Grid::default(),
                high: Grid::default(),
            };
            for (axis, least, most) in [(axis, few, few), (1 - axis, least, most)] {
                region.low[axis] = (0..most).map(|line| Rank::from(line < least)).collect();
                region.high[axis] = vec![problem.top_rank(axis); most as usize];
            }
            region
        })
    }

    /// Makes a line, and so all before it, at least `rank`.
    pub fn raise_floor(&mut self, axis: usize, line: usize, rank: Rank) {
        self.low[axis][..=line]
            .iter_mut()
            .rev()
            .take_while(|low| **low < rank)
            .for_each(|low| *low = rank);
    }

    /// Makes a line, and so all after it, at most `rank`.
    pub fn lower_ceiling(&mut self, axis: usize, line: usize, rank: Rank) {
        self.high[axis][line..]
            .iter_mut()
            .take_while(|high| **high > rank)
            .for_each(|high| *high = rank);
    }

    /// Splits where the two halves differ most from the whole. Gives the upper half, and becomes the lower.
    /// `wanted` tells how large the dies would like each line, where that is known.
    pub fn split(&mut self, problem: &Problem, wanted: &[Vec<Nm>; 2]) -> Option<Self> {
        let length = problem.extent(&self.low).length;
        let mut best = None;
        let mut most = -1.0;
        for axis in 0..2 {
            let low = &self.low[axis];
            let high = &self.high[axis];
            let size = |rank: Rank| problem.size(axis, rank);
            let area = |width: Nm| width as f64 * length[1 - axis] as f64;
            for line in (0..low.len()).filter(|&line| low[line] < high[line]) {
                // A third of the way up, since the lower corner is the one that bounds the cost.
                let least = size(low[line]);
                let range = size(high[line]) - size(low[line]);
                let sizes = &problem.sizes[axis][low[line] as usize..high[line] as usize];
                let rank = low[line]
                    + sizes.partition_point(|&size| size <= least + range / 3) as Rank
                    - 1;
                let removed = high[line..]
                    .iter()
                    .take_while(|&&high| high > rank)
                    .map(|&high| size(high) - size(rank));
                let added = low[..=line]
                    .iter()
                    .rev()
                    .take_while(|&&low| low <= rank)
                    .map(|&low| size(rank + 1) - size(low));
                let pressure = wanted[axis]
                    .get(line)
                    .map_or(1.0, |wanted| area((wanted - least).max(0) + range / 10 + 1));
                let worth = area(removed.sum()).powi(2) * area(added.sum()) * pressure
                    / (low.len() as f64).powi(2);
                if worth > most {
                    (most, best) = (worth, Some((axis, line, rank)));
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
