//! What a plate must satisfy, and how good it is.

use super::items::{Haul, Item};
use dicegrid_model::{GridFacts, Job, Monitor, Nm, Objective, Result, Size, Weight, ceil_to};

#[derive(Clone, Copy)]
pub struct Terms<'a> {
    pub objective: &'a dyn Objective,
    pub snap: Nm,
    pub plate: Option<Size>,
    /// The least that must be placed. Without it, all must.
    pub quota: Option<Haul>,
    pub epsilon: f64,
    pub seed: u64,
}

impl<'a> Terms<'a> {
    pub fn of(job: &Job, objective: &'a dyn Objective) -> Self {
        let rules = &job.rules;
        let may_leave_out = rules.has_quota() || objective.goal().chooses_dies;
        let quota = Haul {
            dies: rules.at_least.unwrap_or(1),
            weight: rules.min_weight.unwrap_or_default(),
        };
        Self {
            objective,
            snap: rules.snap,
            plate: rules.plate,
            quota: may_leave_out.then_some(quota),
            epsilon: rules.search.epsilon.unwrap_or(0.0),
            seed: rules.search.seed,
        }
    }

    pub fn with_quota(self, quota: Option<Haul>) -> Self {
        Self { quota, ..self }
    }

    pub fn with_plate(self, plate: Option<Size>) -> Self {
        Self { plate, ..self }
    }

    /// Fails if the objective has, or the run is cancelled. What a search has found is void then.
    pub fn go_on(&self, monitor: &dyn Monitor) -> Result<()> {
        match self.objective.failure() {
            Some(failure) => Err(failure),
            None => monitor.go_on(),
        }
    }

    /// Whether placing more than the quota can lower the cost.
    pub fn chooses_dies(&self) -> bool {
        self.quota.is_some() && self.objective.goal().chooses_dies
    }

    /// Whether the weight of the dies placed is asked for, or only their number.
    pub fn weight_matters(&self, items: &[Item]) -> bool {
        if self.quota.is_some_and(|quota| quota.weight > Weight::ZERO) {
            return true;
        }
        // An objective is a black box, so it is asked about one grid with and without the weight.
        let size = self
            .plate
            .or(items.first().map(|item| item.cell))
            .unwrap_or_default();
        let grid = Footprint::of_one_cell([size.width, size.height]);
        let cost = |haul: Haul| self.objective.cost(&grid.facts(haul));
        let total = Haul::of(items);
        cost(total) < cost(Haul::of_dies(total.dies))
    }

    pub fn fits_plate(&self, size: Size) -> bool {
        self.plate.is_none_or(|plate| size.fits_in(plate))
    }

    /// The size of the plate that a grid of this size gets.
    pub fn outline(&self, size: Size) -> Size {
        let padded = self.objective.pad(size);
        if padded == size {
            return size;
        }
        Size::new(
            ceil_to(padded.width, self.snap),
            ceil_to(padded.height, self.snap),
        )
    }

    /// Takes the haul as enough.
    pub fn score(&self, grid: Footprint, haul: Haul) -> Score {
        let size = self.outline(grid.size());
        if !self.fits_plate(size) {
            return Score::RULED_OUT;
        }
        match self.objective.cost(&GridFacts {
            size,
            ..grid.facts(haul)
        }) {
            f64::INFINITY => Score::RULED_OUT,
            cost => Score {
                cost,
                area: size.area(),
                longer_side: size.width.max(size.height),
                lines: grid.lines[0] + grid.lines[1],
            },
        }
    }

    pub fn cost(&self, grid: Footprint, haul: Haul) -> f64 {
        self.score(grid, haul).cost
    }
}

/// How good a plate is: less is better. Ties in cost go to less area, the squarer plate, then fewer
/// cuts.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Score {
    pub cost: f64,
    area: i128,
    longer_side: Nm,
    lines: u64,
}

impl Score {
    pub const RULED_OUT: Self = Self::below(f64::INFINITY);

    /// The scores less than this one are those that cost less.
    pub const fn below(cost: f64) -> Self {
        Self {
            cost,
            area: 0,
            longer_side: 0,
            lines: 0,
        }
    }
}

/// All that an objective sees of a grid: its length and its number of lines, by axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Footprint {
    pub length: [Nm; 2],
    pub lines: [u64; 2],
}

impl Footprint {
    /// No grid of this size costs less, since none has fewer lines.
    pub fn of_one_cell(length: [Nm; 2]) -> Self {
        Self {
            length,
            lines: [1, 1],
        }
    }

    pub fn size(self) -> Size {
        Size::new(self.length[0], self.length[1])
    }

    pub fn facts(self, Haul { dies, weight }: Haul) -> GridFacts {
        GridFacts {
            size: self.size(),
            columns: self.lines[0],
            rows: self.lines[1],
            dies,
            weight,
        }
    }

    pub fn transposed(self) -> Self {
        Self {
            length: [self.length[1], self.length[0]],
            lines: [self.lines[1], self.lines[0]],
        }
    }

    pub fn longer(mut self, axis: usize, by: Nm) -> Self {
        self.length[axis] += by;
        self
    }

    pub fn area(self) -> f64 {
        self.length[0] as f64 * self.length[1] as f64
    }
}
