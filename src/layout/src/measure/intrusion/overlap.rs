//! Plane geometry in database units: where a cell lies, and whether a shape enters a box.

use crate::element::{Element, Ends, Transform};

type Spot = [f64; 2];

/// Under half a database unit is nothing on a mask.
const NOTHING: f64 = 0.499;

/// Where a cell's origin and its unit steps along x and y lie in the top cell.
#[derive(Clone, Copy)]
pub struct Place {
    origin: Spot,
    steps: [Spot; 2],
}

impl Place {
    pub const UNMOVED: Self = Self {
        origin: [0.0; 2],
        steps: [[1.0, 0.0], [0.0, 1.0]],
    };

    pub fn of(&self, point: Spot) -> Spot {
        let moved = self.step_of(point);
        [0, 1].map(|axis| self.origin[axis] + moved[axis])
    }

    fn step_of(&self, [x, y]: Spot) -> Spot {
        [0, 1].map(|axis| x * self.steps[0][axis] + y * self.steps[1][axis])
    }

    /// The place of a cell that this one places.
    pub fn holding(&self, origin: Spot, transform: Transform) -> Self {
        Self {
            origin: self.of(origin),
            steps: Self::UNMOVED
                .steps
                .map(transform.mapping())
                .map(|step| self.step_of(step)),
        }
    }
}

pub struct Bounds {
    min: Spot,
    max: Spot,
}

impl Bounds {
    /// What lies more than nothing inside a box.
    pub fn within(min: Spot, max: Spot) -> Self {
        Self {
            min: min.map(|at| at + NOTHING),
            max: max.map(|at| at - NOTHING),
        }
    }

    /// Around no point, it meets nothing.
    pub fn around(points: impl Iterator<Item = Spot>) -> Self {
        let mut min = [f64::INFINITY; 2];
        let mut max = [f64::NEG_INFINITY; 2];
        for point in points {
            min = [0, 1].map(|axis| min[axis].min(point[axis]));
            max = [0, 1].map(|axis| max[axis].max(point[axis]));
        }
        Self { min, max }
    }

    pub fn corners(&self) -> Vec<Spot> {
        let Self { min, max } = *self;
        vec![min, [max[0], min[1]], max, [min[0], max[1]]]
    }

    pub fn meets(&self, other: &Self) -> bool {
        (0..2).all(|axis| self.min[axis] <= other.max[axis] && other.min[axis] <= self.max[axis])
    }

    /// Either an edge passes through the box, or all of the box lies on one side of the edges.
    pub fn is_entered_by(&self, polygon: &[Spot]) -> bool {
        let edges = || polygon.iter().zip(polygon.iter().cycle().skip(1));
        let winding: i32 = edges()
            .map(|(&from, &to)| crossing(from, to, self.min))
            .sum();
        winding != 0 || edges().any(|(&from, &to)| self.is_crossed_by(from, to))
    }

    fn is_crossed_by(&self, from: Spot, to: Spot) -> bool {
        let Self { min, max } = *self;
        let sides =
            [min, [max[0], min[1]], max, [min[0], max[1]]].map(|corner| side(from, to, corner));
        let is_to_one_side =
            sides.iter().all(|&side| side > 0.0) || sides.iter().all(|&side| side < 0.0);
        !is_to_one_side && self.meets(&Self::around([from, to].into_iter()))
    }
}

/// It is positive if the point lies left of the line.
fn side(from: Spot, to: Spot, point: Spot) -> f64 {
    (to[0] - from[0]) * (point[1] - from[1]) - (to[1] - from[1]) * (point[0] - from[0])
}

/// What an edge adds to a polygon's winding round a point.
fn crossing(from: Spot, to: Spot, point: Spot) -> i32 {
    match (from[1] <= point[1], to[1] <= point[1]) {
        (true, false) if side(from, to, point) > 0.0 => 1,
        (false, true) if side(from, to, point) < 0.0 => -1,
        _ => 0,
    }
}

/// A rectangle for each step of a path. At a bend it runs on to the outer corner, and at most by
/// half the width. A round end counts as a square one.
pub fn pieces_of_path(path: &Element, mut spine: Vec<Spot>) -> Vec<Vec<Spot>> {
    spine.dedup();
    if let [only] = spine[..] {
        spine.push(only);
    }
    let half = f64::from(path.width).abs() / 2.0;
    let ends = path.extensions.map(|stated| match path.ends {
        Ends::Flush => 0.0,
        Ends::Round | Ends::Square => half,
        Ends::Extended => stated.unwrap_or(0).into(),
    });
    let angle = |step: &[Spot]| libm::atan2(step[1][1] - step[0][1], step[1][0] - step[0][0]);
    let angles: Vec<f64> = spine.windows(2).map(angle).collect();
    let at_bend = |pair: &[f64]| half * libm::tan((pair[1] - pair[0]) / 2.0).abs().min(1.0);
    let bends = angles.windows(2).map(at_bend);
    let overruns: Vec<f64> = [ends[0]]
        .into_iter()
        .chain(bends)
        .chain([ends[1]])
        .collect();

    let piece = |(index, &angle): (usize, &f64)| {
        let (sin, cos) = libm::sincos(angle);
        let corner = |end: usize, left: f64| {
            let [x, y] = spine[index + end];
            let ahead = [-overruns[index], overruns[index + 1]][end];
            [x + ahead * cos - left * sin, y + ahead * sin + left * cos]
        };
        vec![
            corner(0, -half),
            corner(1, -half),
            corner(1, half),
            corner(0, half),
        ]
    };
    angles.iter().enumerate().map(piece).collect()
}
