//! How far a mask's cells reach, found without the code that measured the dies.
//!
//! Each cell gets a box that surely holds all that it draws, and a few points that it surely draws.
//! Those settle most cases. What lies between the two is a near miss, which only the exact extent
//! can settle.

use dicegrid_layout::{Element, Ends, Event, Kind, Repetition, Source, Transform, Unit, Watch};
use dicegrid_model::{Nm, Point, Rect, Result};
use std::collections::{BTreeMap, HashMap};

/// In database units.
type Spot = [f64; 2];

/// In database units. Under half of one is nothing on a mask.
const NOTHING: f64 = 0.499;

#[derive(Debug, PartialEq)]
pub enum Fit {
    Inside,
    /// With a box around points that are drawn.
    Outside(Rect),
    NearMiss,
}

pub struct Enclosures {
    unit: Unit,
    cells: HashMap<String, Cell>,
}

#[derive(Default)]
struct Cell {
    reach: Reach,
    /// Where each cell is placed in each orientation. It is emptied once those count in `reach`.
    placed: BTreeMap<(String, [u64; 3]), (Transform, Extremes)>,
}

#[derive(Clone, Default)]
struct Reach {
    /// These are drawn, or lie between points that are.
    drawn: Extremes,
    /// Whatever else may be drawn lies in the box around these.
    doubtful: Extremes,
}

/// The leftmost, lowest, rightmost and highest of some points.
#[derive(Clone, Default)]
struct Extremes(Option<[Spot; 4]>);

impl Enclosures {
    pub fn read(mask: &Source, watch: Watch) -> Result<Self> {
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

    /// The references must be known to nest no deeper than the limit.
    pub fn fit(&mut self, cell: &str, frame: Rect) -> Fit {
        let reach = self.reach(cell);
        let nothing = self.unit.length(NOTHING);
        let in_nm = |extremes: &Extremes| {
            let [left, bottom, right, top] = extremes
                .sides()?
                .map(|side| self.unit.length(side).clamp(-1e17, 1e17));
            let min = Point::new(
                (left + nothing).floor() as Nm,
                (bottom + nothing).floor() as Nm,
            );
            let max = Point::new((right - nothing).ceil() as Nm, (top - nothing).ceil() as Nm);
            Some(Rect { min, max })
        };
        let beyond_frame =
            |extremes: &Extremes| in_nm(extremes).filter(|&rect| !frame.contains(rect));
        match (beyond_frame(&reach.drawn), beyond_frame(&reach.enclosure())) {
            (Some(drawn), _) => Fit::Outside(drawn),
            (None, Some(_)) => Fit::NearMiss,
            (None, None) => Fit::Inside,
        }
    }

    fn reach(&mut self, name: &str) -> Reach {
        let Some(mut cell) = self.cells.remove(name) else {
            return Reach::default();
        };
        for ((child, _), (transform, origins)) in std::mem::take(&mut cell.placed) {
            let child = self.reach(&child);
            cell.reach.add_placed(&child, transform, &origins);
        }
        let reach = cell.reach.clone();
        self.cells.insert(name.into(), cell);
        reach
    }
}

impl Cell {
    fn add(&mut self, element: &Element) {
        let points = element.points.iter().map(|point| point.map(f64::from));
        match element.kind {
            Kind::Label | Kind::Node => {}
            Kind::Polygon | Kind::Path if element.repetition.is_some() => {
                let mut one = Reach::default();
                one.add_shape(element);
                let offsets = Extremes::of_copies(element, [0.0; 2]);
                self.reach.add_placed(&one, Transform::default(), &offsets);
            }
            Kind::Polygon | Kind::Path => self.reach.add_shape(element),
            Kind::Reference | Kind::Array => {
                let transform = element.transform;
                let orientation = [
                    transform.mirrored.into(),
                    transform.magnification.to_bits(),
                    transform.degrees.to_bits(),
                ];
                let placed = self.placed.entry((element.name.clone(), orientation));
                let (_, origins) = placed.or_insert_with(|| (transform, Extremes::default()));
                let points: Vec<Spot> = points.collect();
                origins.add_origins(element.repeats, &points);
                let of_copies = Extremes::of_copies(element, points[0]).spots();
                of_copies.into_iter().for_each(|origin| origins.add(origin));
            }
        }
    }
}

impl Reach {
    fn enclosure(&self) -> Extremes {
        let mut all = self.doubtful.clone();
        self.drawn
            .spots()
            .into_iter()
            .for_each(|spot| all.add(spot));
        all
    }

    fn add_placed(&mut self, placed: &Self, transform: Transform, origins: &Extremes) {
        (self.doubtful).add_placed(placed.enclosure().corners(), transform, origins.spots());
        (self.drawn).add_placed(placed.drawn.spots(), transform, origins.spots());
    }

    fn add_shape(&mut self, shape: &Element) {
        let points = shape.points.iter().map(|point| point.map(f64::from));
        match shape.kind {
            Kind::Path => self.add_path(shape, points.collect()),
            _ => points.for_each(|point| self.drawn.add(point)),
        }
    }

    fn add_doubt(&mut self, [x, y]: Spot, doubt: f64) {
        self.doubtful.add([x - doubt, y - doubt]);
        self.doubtful.add([x + doubt, y + doubt]);
    }

    fn add_path(&mut self, path: &Element, mut spine: Vec<Spot>) {
        spine.dedup();
        let half = f64::from(path.width).abs() / 2.0;
        let extensions = path.extensions.map(|stated| match path.ends {
            Ends::Flush | Ends::Round => 0.0,
            Ends::Square => half,
            Ends::Extended => stated.unwrap_or(0).into(),
        });
        // But for its ends and the inside of its bends, a path stays within a square around each
        // point, however that is turned and rounded.
        let doubt = 1.5 * half + 3.0;
        let step = |pair: &[Spot]| [pair[1][0] - pair[0][0], pair[1][1] - pair[0][1]];
        let steps: Vec<Spot> = spine.windows(2).map(step).collect();
        // Readers disagree on whether the shortest steps count, and so on every direction.
        let is_unclear = steps.is_empty() || steps.iter().any(|step| step[0].hypot(step[1]) <= 1.0);
        let extension = extensions[0].abs().max(extensions[1].abs());
        for &point in &spine {
            self.add_doubt(point, if is_unclear { 1e30 } else { doubt + extension });
        }
        if is_unclear {
            return;
        }

        let angles: Vec<f64> = steps.iter().map(|step| step[1].atan2(step[0])).collect();
        let moved = |[x, y]: Spot, angle: f64, ahead: f64, left: f64| {
            let (sin, cos) = angle.sin_cos();
            [x + ahead * cos - left * sin, y + ahead * sin + left * cos]
        };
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
        for (&[before, after], &point) in angles.array_windows().zip(&spine[1..]) {
            let turn = after - before;
            let is_reversal = turn.cos() < 0.0 && turn.sin().abs() < 0.5e-8;
            if is_reversal {
                continue;
            }
            let tangent = (turn / 2.0).tan();
            let inner_corner = moved(point, before, -half * tangent.abs(), half.copysign(tangent));
            // The tip of a long spike is too inexact to be a witness.
            match tangent.abs() {
                ..100.0 => self.drawn.add(inner_corner),
                _ => self.add_doubt(point, 1.01 * half * tangent.abs()),
            }
        }
    }
}

impl Extremes {
    /// Of the places that an element's repetition takes a point to.
    fn of_copies(element: &Element, [x, y]: Spot) -> Self {
        let mut extremes = Self::default();
        for offset in element.repetition.iter().flat_map(Repetition::outermost) {
            extremes.add([x + offset[0] as f64, y + offset[1] as f64]);
        }
        extremes
    }

    fn add(&mut self, spot: Spot) {
        let extremes = self.0.get_or_insert([spot; 4]);
        for axis in 0..2 {
            if spot[axis] < extremes[axis][axis] {
                extremes[axis] = spot;
            }
            if spot[axis] > extremes[axis + 2][axis] {
                extremes[axis + 2] = spot;
            }
        }
    }

    fn add_origins(&mut self, repeats: [u16; 2], points: &[Spot]) {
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

    fn add_placed(&mut self, spots: Vec<Spot>, transform: Transform, origins: Vec<Spot>) {
        let (sin, cos) = (transform.degrees % 360.0).to_radians().sin_cos();
        for [x, y] in spots {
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

    fn spots(&self) -> Vec<Spot> {
        self.0.map(Vec::from).unwrap_or_default()
    }

    /// Left, bottom, right and top.
    fn sides(&self) -> Option<[f64; 4]> {
        self.0
            .map(|[left, bottom, right, top]| [left[0], bottom[1], right[0], top[1]])
    }

    fn corners(&self) -> Vec<Spot> {
        let corners = |[left, bottom, right, top]: [f64; 4]| {
            vec![[left, bottom], [right, bottom], [right, top], [left, top]]
        };
        self.sides().map(corners).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fit(elements: &[Element], frame: [Nm; 4]) -> Fit {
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
        let frame = Rect::between(
            Point::new(frame[0], frame[1]),
            Point::new(frame[2], frame[3]),
        );
        Enclosures {
            unit: Unit::NANOMETRE,
            cells,
        }
        .fit("TOP", frame)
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
        assert_eq!(fit(&path, [-600, -900, 200, 900]), Fit::NearMiss);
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
