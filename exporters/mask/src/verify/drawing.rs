//! Collects the elements of the plate's cell or the wafer's cell, as a mask has them.

use dicegrid_layout::{Element, Kind, Repetition, Transform, Unit};
use dicegrid_model::{Layer, Nm, Point, Rect};
use std::collections::BTreeMap;

/// The contents of one of dicegrid's own cells, in nanometres.
#[derive(Default)]
pub struct Drawing {
    pub boxes: BTreeMap<Layer, Vec<Rect>>,
    pub names: Vec<(Point, String)>,
    /// The names of the placed cells, by their origin and whether they are turned. Arrays are
    /// unrolled.
    pub references: BTreeMap<(Point, bool), Vec<String>>,
    pub faults: Vec<String>,
}

impl Drawing {
    /// Records an element, or a fault if it is of a kind that dicegrid never draws.
    /// `origin` is the point of the workpiece at which the cell has its (0, 0).
    pub fn add(&mut self, element: &Element, unit: Unit, origin: Point, names: Option<Layer>) {
        let lengths = |point: &[i32; 2]| point.map(|coordinate| unit.length(coordinate.into()));
        let points: Vec<Point> = element
            .points
            .iter()
            .map(lengths)
            .map(|[x, y]| origin + Point::new(x as Nm, y as Nm))
            .collect();
        let Some(&first) = points.first() else { return };
        let turned = element.transform.degrees == 90.0;
        let is_plain = element.transform
            == Transform {
                degrees: if turned { 90.0 } else { 0.0 },
                ..Transform::default()
            }
            && element
                .points
                .iter()
                .flat_map(lengths)
                .all(|length| length.fract() == 0.0)
            && element.width == 0;
        let is_single = element.repetition.is_none();
        let unknown = || format!("the element at {first} is none that dicegrid draws");
        match element.kind {
            Kind::Label if is_single && Some(element.layer) == names => {
                self.names.push((first, element.name.clone()))
            }
            Kind::Polygon | Kind::Path if is_plain && is_single => {
                let grown = |rect, &point| Rect::around(rect, Rect::between(point, point));
                self.boxes
                    .entry(element.layer)
                    .or_default()
                    .push(points.iter().fold(Rect::between(first, first), grown));
            }
            Kind::Reference | Kind::Array if is_plain => {
                let Some((columns, pitch)) = row_of(element, &points, unit) else {
                    return self.faults.push(unknown());
                };
                for column in 0..columns {
                    let origin = first + Point::new(pitch.x * column, pitch.y * column);
                    self.references
                        .entry((origin, turned))
                        .or_default()
                        .push(element.name.clone());
                }
            }
            _ => self.faults.push(unknown()),
        }
    }
}

/// Returns the count and the pitch of an element's placements, if they are one row in whole
/// nanometres.
fn row_of(element: &Element, points: &[Point], unit: Unit) -> Option<(Nm, Point)> {
    match element.repetition {
        None if element.repeats[1] == 1 => {
            let columns = Nm::from(element.repeats[0]);
            let span = points
                .get(1)
                .map_or(Point::default(), |&end| end - points[0]);
            Some((columns, Point::new(span.x / columns, span.y / columns)))
        }
        Some(Repetition::Grid {
            counts: [columns, 1],
            steps: [step, _],
        }) => {
            let columns = u16::try_from(columns).ok()?;
            let [x, y] = step.map(|length| unit.length(length as f64));
            let is_whole = x.fract() == 0.0 && y.fract() == 0.0;
            is_whole.then(|| (columns.into(), Point::new(x as Nm, y as Nm)))
        }
        _ => None,
    }
}
