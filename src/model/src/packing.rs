//! What the solver answers.

use crate::{Axis, GoalKind, GridFacts, Job, Margins, Nm, Point, Rect, ShotMap, Size};
use std::collections::HashSet;

#[derive(Clone, Debug, PartialEq)]
pub struct Packing {
    pub plates: Vec<Plate>,
    /// In order of priority.
    pub goals: Vec<Goal>,
    pub guarantee: Option<Guarantee>,
}

impl Packing {
    pub fn is_optimal(&self) -> bool {
        self.goals.iter().all(Goal::is_proven)
    }

    pub fn placements(&self) -> impl Iterator<Item = &Placement> {
        self.plates.iter().flat_map(|plate| &plate.dies)
    }

    /// Each die that has copies left out, with their number.
    pub fn unplaced(&self, job: &Job) -> Vec<(usize, u64)> {
        let mut left: Vec<_> = job.dies.iter().map(|die| die.count).collect();
        for placement in self.placements().filter(|placement| !placement.spare) {
            left[placement.die] = left[placement.die].saturating_sub(1);
        }
        left.into_iter()
            .enumerate()
            .filter(|left| left.1 > 0)
            .collect()
    }

    /// Each die that is ordered but on no plate, with its order. No number of wafers fills those.
    pub fn unfilled_orders(&self, job: &Job) -> Vec<(usize, u64)> {
        let mut orders: Vec<_> = job.dies.iter().map(|die| die.order).collect();
        self.placements()
            .for_each(|placement| orders[placement.die] = None);
        orders
            .into_iter()
            .enumerate()
            .filter_map(|(die, order)| Some((die, order?)))
            .collect()
    }

    /// Each die's copies on all plates, spares included.
    pub fn copies(&self, job: &Job) -> Vec<u64> {
        copies_among(job, self.placements())
    }

    /// Each die's copies on all plates, without spares.
    pub fn counted_copies(&self, job: &Job) -> Vec<u64> {
        copies_among(job, self.placements().filter(|placement| !placement.spare))
    }

    /// Each die's good chips on all the wafers that are needed.
    pub fn delivered(&self, job: &Job) -> Vec<u64> {
        let mut chips = vec![0; job.dies.len()];
        for map in self.plates.iter().flat_map(|plate| &plate.shot_map) {
            for &(die, good) in &map.good {
                chips[die] += good * map.wafers_needed;
            }
        }
        chips
    }
}

fn copies_among<'a>(job: &Job, placements: impl Iterator<Item = &'a Placement>) -> Vec<u64> {
    let mut copies = vec![0; job.dies.len()];
    for placement in placements {
        copies[placement.die] += 1;
    }
    copies
}

#[derive(Clone, Debug, PartialEq)]
pub struct Goal {
    pub name: String,
    pub unit: String,
    pub value: f64,
    /// No packing is better than this.
    pub bound: f64,
}

impl Goal {
    /// The goal of a packing that costs `cost`, where none costs less than `bound`.
    pub fn of_cost(kind: &GoalKind, cost: f64, bound: f64) -> Self {
        let name = kind.name.clone();
        let unit = kind.unit.clone();
        Self {
            name,
            unit,
            value: kind.shown(cost),
            bound: kind.shown(bound.min(cost)),
        }
    }

    pub fn of_plates(plates: u64, bound: u64) -> Self {
        Self {
            name: "plates".into(),
            unit: String::new(),
            value: plates as f64,
            bound: bound as f64,
        }
    }

    /// The two goals of a job for the fewest wafers, where no packing has a load below `bound`.
    pub fn of_load(load: f64, bound: f64) -> Vec<Self> {
        let goal = |name: &str, value: f64, bound: f64| Self {
            name: name.into(),
            unit: String::new(),
            value,
            bound: bound.min(value),
        };
        vec![
            goal("wafers", load.ceil(), bound.ceil().max(1.0)),
            goal("load", load, bound),
        ]
    }

    pub fn is_proven(&self) -> bool {
        self.value == self.bound
    }

    /// How far value and bound lie apart, as a share of the smaller.
    pub fn gap(&self) -> f64 {
        if self.is_proven() {
            0.0
        } else {
            (self.value - self.bound).abs() / self.value.abs().min(self.bound.abs())
        }
    }
}

/// What the approximation scheme promises about a packing.
#[derive(Clone, Debug, PartialEq)]
pub struct Guarantee {
    /// The result of the paper that it rests on.
    pub source: String,
    pub factor: f64,
    pub statement: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Plate {
    /// From the left.
    pub columns: Vec<Nm>,
    /// From the bottom.
    pub rows: Vec<Nm>,
    pub margins: Margins,
    pub dies: Vec<Placement>,
    pub shot_map: Option<ShotMap>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Placement {
    /// An index into the job's dies.
    pub die: usize,
    pub outline: Rect,
    pub turned: bool,
    /// A copy beyond the die's count, in a cell that would be empty.
    pub spare: bool,
}

impl Placement {
    /// The index of the column or row that holds the die. `borders` are its plate's on that axis.
    pub fn line(&self, axis: Axis, borders: &[Nm]) -> usize {
        borders.partition_point(|&border| border <= self.outline.min.on(axis)) - 1
    }
}

impl Plate {
    /// Without dies.
    pub fn new(columns: Vec<Nm>, rows: Vec<Nm>, margins: Margins) -> Self {
        Self {
            columns,
            rows,
            margins,
            dies: Vec::new(),
            shot_map: None,
        }
    }

    /// Of the grid.
    pub fn size(&self) -> Size {
        Size::new(self.columns.iter().sum(), self.rows.iter().sum())
    }

    /// The grid with its margins.
    pub fn outline(&self) -> Rect {
        self.margins.around(self.size())
    }

    /// No die moves by it.
    pub fn drop_lines_without_size(&mut self) {
        self.columns.retain(|&size| size > 0);
        self.rows.retain(|&size| size > 0);
    }

    /// Whether it has the other plate's lines at its lower left, and its dies in their places.
    pub fn begins_with(&self, other: &Self) -> bool {
        let dies: HashSet<&Placement> = self.dies.iter().collect();
        self.columns.starts_with(&other.columns)
            && self.rows.starts_with(&other.rows)
            && other.dies.iter().all(|die| dies.contains(die))
    }

    pub fn lines(&self, axis: Axis) -> &[Nm] {
        if axis == Axis::X {
            &self.columns
        } else {
            &self.rows
        }
    }

    pub fn lines_mut(&mut self, axis: Axis) -> &mut Vec<Nm> {
        match axis {
            Axis::X => &mut self.columns,
            Axis::Y => &mut self.rows,
        }
    }

    /// The positions of the cuts on one axis, the outer borders included.
    pub fn borders(&self, axis: Axis) -> Vec<Nm> {
        let ends = self.lines(axis).iter().scan(0, |end, line| {
            *end += line;
            Some(*end)
        });
        std::iter::once(0).chain(ends).collect()
    }

    /// Each die's cell, in the order of `dies`. Every die's lower left corner must lie on the
    /// plate.
    pub fn cells(&self) -> Vec<Rect> {
        let xs = self.borders(Axis::X);
        let ys = self.borders(Axis::Y);
        let cell = |placement: &Placement| {
            let column = placement.line(Axis::X, &xs);
            let row = placement.line(Axis::Y, &ys);
            Rect {
                min: Point::new(xs[column], ys[row]),
                max: Point::new(xs[column + 1], ys[row + 1]),
            }
        };
        self.dies.iter().map(cell).collect()
    }

    /// Each die's copies on this plate, spares included.
    pub fn copies(&self, job: &Job) -> Vec<u64> {
        copies_among(job, self.dies.iter())
    }

    /// The slots that a saw needs for the lines on one axis: equal lines side by side share one.
    pub fn slots(&self, axis: Axis) -> usize {
        self.lines(axis).chunk_by(|a, b| a == b).count()
    }

    /// What an objective is told about this plate. Spares do not count.
    pub fn facts(&self, job: &Job) -> GridFacts {
        let counted = || self.dies.iter().filter(|placement| !placement.spare);
        GridFacts {
            size: self.outline().size(),
            columns: self.columns.len() as u64,
            rows: self.rows.len() as u64,
            dies: counted().count() as u64,
            weight: counted()
                .map(|placement| job.dies[placement.die].weight)
                .sum(),
        }
    }

    /// The share of the outline that dies cover.
    pub fn usage(&self) -> f64 {
        self.dies
            .iter()
            .map(|placement| placement.outline.size().area())
            .sum::<i128>() as f64
            / self.outline().size().area() as f64
    }
}
