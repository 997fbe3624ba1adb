//! Decides whether a mask's cell stays within an outline, without the code that measured the dies.
//!
//! The method is to bound each cell's extent from both sides, bottom up through the hierarchy:
//!
//! - The inner bound is a few points that the cell certainly draws. If one lies outside the
//!   outline, the cell does not fit.
//! - The outer bound is a box that certainly holds all that it draws. If that lies inside the
//!   outline, the cell fits.
//!
//! These decide most cases. The bounds differ around paths and under rotation, and if the outline
//! runs between them, the caller must compute the exact extent.

use dicegrid_layout::{
    Element, Ends, Event, Kind, OnProgress, Repetition, Source, Transform, Unit,
};
use dicegrid_model::{Nm, Point, Rect, Result};
use std::collections::{BTreeMap, HashMap};

/// A point in database units.
type Position = [f64; 2];

/// The overshoot that is ignored, in database units. Less than half a unit vanishes when it is
/// rounded.
const TOLERANCE: f64 = 0.499;

/// What the bounds say about whether a cell lies within an outline.
#[derive(Debug, PartialEq)]
pub enum Fit {
    Inside,
    /// The cell reaches outside. The rectangle is the box around the points that it certainly
    /// draws.
    Outside(Rect),
    /// The outline runs between the two bounds.
    Undecided,
}

/// The bounds of all cells of a mask.
pub struct Enclosures {
    unit: Unit,
    cells: HashMap<String, Cell>,
}

#[derive(Default)]
struct Cell {
    bounds: Bounds,
    /// The origins at which each child cell is placed, by its name and orientation. This is emptied
    /// once the children are included in `bounds`.
    placed: BTreeMap<(String, [u64; 3]), (Transform, Extremes)>,
}

/// The inner and the outer bound of what a cell draws.
#[derive(Clone, Default)]
struct Bounds {
    /// Points that are drawn, or lie between points that are.
    drawn: Extremes,
    /// Points whose box holds whatever else may be drawn.
    possible: Extremes,
}

/// The leftmost, lowest, rightmost and highest of some points.
#[derive(Clone, Default)]
struct Extremes(Option<[Position; 4]>);

impl Enclosures {
    /// Reads a mask, and bounds each cell's own shapes. Its children are added on demand.
    pub fn read(mask: &Source, watch: OnProgress) -> Result<Self> {
        let mut reader = dicegrid_layout::open(mask, watch)?;
        let mut cells = HashMap::new();
        while let Event::Cell(name) = reader.event()? {
            let cell: &mut Cell = cells.entry(name.to_owned()).or_default();
            while let Event::Element(element) = reader.event()? {
                cell.add(element);
            }
        }
        Ok(Self {
            unit: reader.unit(),
            cells,
        })
    }

    /// Compares a cell's bounds with an outline. This recurses through the hierarchy, so the caller
    /// must have verified that its depth is within the limit.
    pub fn fit(&mut self, cell: &str, outline: Rect) -> Fit {
        let bounds = self.bounds(cell);
        let tolerance = self.unit.length(TOLERANCE);
        let in_nm = |extremes: &Extremes| {
            let [left, bottom, right, top] = extremes
                .sides()?
                .map(|side| self.unit.length(side).clamp(-1e17, 1e17));
            let min = Point::new(
                (left + tolerance).floor() as Nm,
                (bottom + tolerance).floor() as Nm,
            );
            let max = Point::new(
                (right - tolerance).ceil() as Nm,
                (top - tolerance).ceil() as Nm,
            );
            Some(Rect { min, max })
        };
        let beyond_outline =
            |extremes: &Extremes| in_nm(extremes).filter(|&rect| !outline.contains(rect));
        match (
            beyond_outline(&bounds.drawn),
            beyond_outline(&bounds.enclosure()),
        ) {
            (Some(drawn), _) => Fit::Outside(drawn),
            (None, Some(_)) => Fit::Undecided,
            (None, None) => Fit::Inside,
        }
    }

    /// Returns a cell's bounds with all its children, and keeps them for later calls.
    fn bounds(&mut self, name: &str) -> Bounds {
        let Some(mut cell) = self.cells.remove(name) else {
            return Bounds::default();
        };
        for ((child, _), (transform, origins)) in std::mem::take(&mut cell.placed) {
            let child = self.bounds(&child);
            cell.bounds.add_placed(&child, transform, &origins);
        }
        let bounds = cell.bounds.clone();
        self.cells.insert(name.into(), cell);
        bounds
    }
}

impl Cell {
    fn add(&mut self, element: &Element) {
        let points = element.points.iter().map(|point| point.map(f64::from));
        match element.kind {
            Kind::Label | Kind::Node => {}
            Kind::Polygon | Kind::Path if element.repetition.is_some() => {
                let mut one = Bounds::default();
                one.add_shape(element);
                let offsets = Extremes::of_copies(element, [0.0; 2]);
                self.bounds.add_placed(&one, Transform::default(), &offsets);
            }
            Kind::Polygon | Kind::Path => self.bounds.add_shape(element),
            Kind::Reference | Kind::Array => {
                let transform = element.transform;
                let orientation = [
                    transform.mirrored.into(),
                    transform.magnification.to_bits(),
                    transform.degrees.to_bits(),
                ];
                let placed = self.placed.entry((element.name.clone(), orientation));
                let (_, origins) = placed.or_insert_with(|| (transform, Extremes::default()));
                let points: Vec<Position> = points.collect();
                origins.add_origins(element.repeats, &points);
                let of_copies = Extremes::of_copies(element, points[0]).positions();
                of_copies.into_iter().for_each(|origin| origins.add(origin));
            }
        }
    }
}

impl Bounds {
    /// Returns the outer bound.
    fn enclosure(&self) -> Extremes {
        let mut all = self.possible.clone();
        self.drawn
            .positions()
            .into_iter()
            .for_each(|position| all.add(position));
        all
    }

    /// Adds the bounds of a cell or shape that is transformed and placed at these origins.
    fn add_placed(&mut self, placed: &Self, transform: Transform, origins: &Extremes) {
        (self.possible).add_placed(placed.enclosure().corners(), transform, origins.positions());
        (self.drawn).add_placed(placed.drawn.positions(), transform, origins.positions());
    }

    fn add_shape(&mut self, shape: &Element) {
        let points = shape.points.iter().map(|point| point.map(f64::from));
        match shape.kind {
            Kind::Path => self.add_path(shape, points.collect()),
            _ => points.for_each(|point| self.drawn.add(point)),
        }
    }

    /// Widens the outer bound by a square that reaches `margin` from a point.
    fn add_possible(&mut self, [x, y]: Position, margin: f64) {
        self.possible.add([x - margin, y - margin]);
        self.possible.add([x + margin, y + margin]);
    }

    /// Adds a path. The corners of its ends and the inner corners of its bends are certainly drawn.
    /// Readers differ on the rest, which only widens the outer bound.
    fn add_path(&mut self, path: &Element, mut spine: Vec<Position>) {
        spine.dedup();
        let half = f64::from(path.width).abs() / 2.0;
        let extensions = path.extensions.map(|stated| match path.ends {
            Ends::Flush | Ends::Round => 0.0,
            Ends::Square => half,
            Ends::Extended => stated.unwrap_or(0).into(),
        });
        // Except for its ends and the inside of its bends, a path stays within a square around each
        // point, however that is turned and rounded.
        let margin = 1.5 * half + 3.0;
        let step = |pair: &[Position]| [pair[1][0] - pair[0][0], pair[1][1] - pair[0][1]];
        let steps: Vec<Position> = spine.windows(2).map(step).collect();
        // Readers disagree on whether the shortest steps count, and so on the path's directions.
        // Such a path gets no useful bound.
        let is_unclear = steps.is_empty() || steps.iter().any(|step| step[0].hypot(step[1]) <= 1.0);
        let extension = extensions[0].abs().max(extensions[1].abs());
        for &point in &spine {
            self.add_possible(point, if is_unclear { 1e30 } else { margin + extension });
        }
        if is_unclear {
            return;
        }

        let angles: Vec<f64> = steps.iter().map(|step| step[1].atan2(step[0])).collect();
        let moved = |[x, y]: Position, angle: f64, ahead: f64, left: f64| {
            let (sin, cos) = angle.sin_cos();
            [x + ahead * cos - left * sin, y + ahead * sin + left * cos]
        };

        // Add the corners of both ends.
        for left in [half, -half] {
            self.drawn
                .add(moved(spine[0], angles[0], -extensions[0], left));
            self.drawn.add(moved(
                spine[steps.len()],
                angles[steps.len() - 1],
                extensions[1],
                left,
            ));
        }

        // Add the inner corner of each bend.
        for (&[before, after], &point) in angles.array_windows().zip(&spine[1..]) {
            let turn = after - before;
            let is_reversal = turn.cos() < 0.0 && turn.sin().abs() < 0.5e-8;
            if is_reversal {
                continue;
            }
            let tangent = (turn / 2.0).tan();
            let inner_corner = moved(point, before, -half * tangent.abs(), half.copysign(tangent));
            // The tip of a long spike is too inexact for the inner bound.
            match tangent.abs() {
                ..100.0 => self.drawn.add(inner_corner),
                _ => self.add_possible(point, 1.01 * half * tangent.abs()),
            }
        }
    }
}

impl Extremes {
    /// Returns the extremes of the places to which an element's repetition copies a point.
    fn of_copies(element: &Element, [x, y]: Position) -> Self {
        let mut extremes = Self::default();
        for offset in element.repetition.iter().flat_map(Repetition::outermost) {
            extremes.add([x + offset[0] as f64, y + offset[1] as f64]);
        }
        extremes
    }

    fn add(&mut self, position: Position) {
        let extremes = self.0.get_or_insert([position; 4]);
        for axis in 0..2 {
            if position[axis] < extremes[axis][axis] {
                extremes[axis] = position;
            }
            if position[axis] > extremes[axis + 2][axis] {
                extremes[axis + 2] = position;
            }
        }
    }

    /// Adds the origin of a reference, or those of the four corner copies of an array.
    fn add_origins(&mut self, repeats: [u16; 2], points: &[Position]) {
        let &[first, beyond_columns, beyond_rows] = points else {
            return self.add(points[0]);
        };
        let [columns, rows] = repeats.map(f64::from);
        for column in [0.0, columns - 1.0] {
            for row in [0.0, rows - 1.0] {
                let origin = [0, 1].map(|axis| {
                    let across = (beyond_columns[axis] - first[axis]) * column / columns;
                    let up = (beyond_rows[axis] - first[axis]) * row / rows;
                    first[axis] + across + up
                });
                self.add(origin);
            }
        }
    }

    /// Transforms the points, and adds them at each of the origins.
    fn add_placed(
        &mut self,
        positions: Vec<Position>,
        transform: Transform,
        origins: Vec<Position>,
    ) {
        let (sin, cos) = (transform.degrees % 360.0).to_radians().sin_cos();
        for [x, y] in positions {
            let y = if transform.mirrored { -y } else { y };
            let turned = [x * cos - y * sin, x * sin + y * cos];
            // An infinity would turn into NaN further up, and be lost.
            let [x, y] =
                turned.map(|length| (length * transform.magnification).clamp(-1e100, 1e100));
            origins
                .iter()
                .for_each(|origin| self.add([origin[0] + x, origin[1] + y]));
        }
    }

    fn positions(&self) -> Vec<Position> {
        self.0.map(Vec::from).unwrap_or_default()
    }

    /// Returns the left, bottom, right and top of the box around the points.
    fn sides(&self) -> Option<[f64; 4]> {
        self.0
            .map(|[left, bottom, right, top]| [left[0], bottom[1], right[0], top[1]])
    }

    fn corners(&self) -> Vec<Position> {
        let corners = |[left, bottom, right, top]: [f64; 4]| {
            vec![[left, bottom], [right, bottom], [right, top], [left, top]]
        };
        self.sides().map(corners).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fit(elements: &[Element], outline: [Nm; 4]) -> Fit {
        let mut cells =
            HashMap::from(["TOP", "SQUARE"].map(|name| (name.to_owned(), Cell::default())));
        let square = Element {
            points: vec![[0, 0], [100, 0], [100, 100], [0, 100]],
            ..Element::default()
        };
        cells.get_mut("SQUARE").unwrap().add(&square);
        elements
            .iter()
            .for_each(|element| cells.get_mut("TOP").unwrap().add(element));
        let outline = Rect::between(
            Point::new(outline[0], outline[1]),
            Point::new(outline[2], outline[3]),
        );
        Enclosures {
            unit: Unit::NANOMETRE,
            cells,
        }
        .fit("TOP", outline)
    }

    #[test]
    fn the_inner_corner_of_a_sharp_bend_is_caught_without_the_exact_extent() {
        // Half the turn has a tangent of 7, so the edges cross at (-600, 100).
        let points = vec![[0, 0], [100, 0], [4, 28]];
        let path = [Element {
            kind: Kind::Path,
            width: 200,
            points,
            ..Element::default()
        }];
        assert!(
            matches!(fit(&path, [-599, -900, 900, 900]), Fit::Outside(drawn) if drawn.min.x == -600)
        );
        assert_eq!(fit(&path, [-600, -900, 900, 900]), Fit::Inside);
        assert_eq!(fit(&path, [-600, -900, 200, 900]), Fit::Undecided);
    }

    #[test]
    fn arrays_count_to_their_last_copy() {
        let array = [Element {
            kind: Kind::Array,
            name: "SQUARE".into(),
            transform: Transform {
                mirrored: true,
                magnification: 2.0,
                degrees: 180.0,
                is_absolute: false,
            },
            repeats: [3, 2],
            points: vec![[0, 0], [3_000, 0], [0, 1_000]],
            ..Element::default()
        }];
        assert_eq!(fit(&array, [-200, 0, 2_000, 700]), Fit::Inside);
        assert!(matches!(
            fit(&array, [-200, 0, 2_000, 699]),
            Fit::Outside(_)
        ));
    }
}
