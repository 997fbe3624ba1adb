//! Accounts for every shape that dicegrid adds on process layers.
//!
//! The cell of the additions may only place cells of plain polygons. Each copy must be a character of
//! a label or a dicing mark, just where the packing puts it, or else dummy fill that keeps to its
//! rules. No label may touch its die's design, and no dicing mark the frame.

use super::fill;
use crate::additions::{Place, labels_and_marks};
use dicegrid_layout::{
    Element, Event, Kind, Libraries, Library, OnProgress, Repetition, Transform, Unit,
};
use dicegrid_model::{Layer, Nm, Point, Rect, Result, Size, Workpiece};
use std::collections::{BTreeMap, BTreeSet};

/// The polygons of a cell with their layers, sorted. Each starts at its least corner.
pub type Shapes = Vec<(Layer, Vec<Point>)>;

/// What a mask has in the cell of the additions.
#[derive(Default)]
pub struct AddedCells {
    /// The places of each placed cell, by its shapes.
    places: BTreeMap<Shapes, Vec<Place>>,
    /// The cell that the mask has for each die, by the die's index in the job.
    pub cells_of_dies: BTreeMap<usize, String>,
    pub cell_of_frame: Option<String>,
    faults: Vec<String>,
}

impl AddedCells {
    /// Reads the cell of the additions, and the cells that it places.
    pub fn read(mask: &Library, added_cell: &str, watch: OnProgress) -> Result<Self> {
        let mut unread = BTreeSet::from_iter(
            mask.children(added_cell)
                .map(|name| &**name)
                .chain([added_cell]),
        );
        let mut places: BTreeMap<String, Vec<Place>> = BTreeMap::new();
        let mut shapes: BTreeMap<&str, Shapes> = BTreeMap::new();
        let mut added = Self::default();
        let mut reader = dicegrid_layout::open(&mask.source, watch)?;
        while !unread.is_empty()
            && let Event::Cell(name) = reader.event()?
        {
            let Some(cell) = unread.take(name) else {
                reader.skip_cell(None)?;
                continue;
            };
            while let Event::Element(element) = reader.event()? {
                let known = match cell == added_cell {
                    true => place_of(element, mask.unit)
                        .map(|it| places.entry(element.name.clone()).or_default().push(it)),
                    false => polygon_of(element, mask.unit)
                        .map(|it| shapes.entry(cell).or_default().push((element.layer, it))),
                };
                if known.is_none() {
                    added.faults.push(format!(
                        "the cell `{cell}` has an element that dicegrid does not draw"
                    ));
                }
            }
        }
        added.faults.dedup();
        for (cell, places) in places {
            let shapes = sorted(shapes.remove(cell.as_str()).unwrap_or_default());
            added.places.entry(shapes).or_default().extend(places);
        }
        Ok(added)
    }

    /// Lists what is wrong with the additions.
    pub fn faults(
        mut self,
        workpiece: Workpiece,
        mask: &Library,
        watch: OnProgress,
    ) -> Result<Vec<String>> {
        let job = workpiece.job;
        self.take_labels_and_marks(workpiece);
        let mut fill_near_frame = Vec::new();
        for (index, rules) in job.rules.mask.dummy_fill.iter().enumerate() {
            let square = Rect::at(Point::default(), Size::new(rules.size, rules.size));
            let shapes = sorted(vec![(rules.layer, square.corners().into())]);
            let arrays = self.places.remove(&shapes).unwrap_or_default();
            let fault = fill::fault(workpiece, index, &arrays);
            self.faults
                .extend(fault.map(|fault| format!("the fill on layer {} {fault}", rules.layer)));
            fill_near_frame.extend(
                arrays
                    .iter()
                    .map(|it| fill::extent_of(it, rules).grown(rules.clearance)),
            );
        }
        for (shapes, places) in &self.places {
            let layer = shapes.first().map(|shape| shape.0).unwrap_or_default();
            let stray = |place: &Place| {
                format!(
                    "a shape on layer {layer} at {} is no label, dicing mark or fill",
                    place.origin
                )
            };
            self.faults.extend(places.first().map(stray));
        }

        let none = &Libraries::new();
        for (die, labels) in dicegrid_layout::labels_by_die(workpiece) {
            if let Some(cell) = self.cells_of_dies.get(&die) {
                self.faults
                    .extend(mask.label_fault(cell, job, die, &labels, none, watch)?);
            }
        }
        if let Some(cell) = &self.cell_of_frame {
            self.faults
                .extend(mask.dicing_mark_fault(cell, workpiece, none, watch)?);
            let to_frame = Point::default() - job.rules.frame.origin();
            let keep_outs = Vec::from_iter(fill_near_frame.iter().map(|rect| rect.moved(to_frame)));
            let found = mask.intrusion(cell, &keep_outs, &[], none, watch)?;
            let too_near =
                |place: Rect| format!("the fill comes too near the frame's shape from {place}");
            self.faults
                .extend(found.map(|it| too_near(it.place.moved(job.rules.frame.origin()))));
        }
        Ok(self.faults)
    }

    /// Takes out every character and every dicing mark that the packing demands.
    fn take_labels_and_marks(&mut self, workpiece: Workpiece) {
        for pattern in labels_and_marks(workpiece) {
            let on_layer = |&layer: &Layer| {
                pattern
                    .polygons
                    .iter()
                    .map(move |polygon| (layer, polygon.clone()))
            };
            let shapes = sorted(pattern.layers.iter().flat_map(on_layer).collect());
            let found = self.places.entry(shapes).or_default();
            let mut missing = BTreeSet::from_iter(pattern.places);
            found.retain(|place| !missing.remove(place));
            let what = if pattern.name.starts_with("MARK") {
                "a dicing mark"
            } else {
                "a character of a label"
            };
            let fault = |place: &Place| {
                format!(
                    "{what} at {} is missing, or has another shape",
                    place.origin
                )
            };
            self.faults.extend(missing.first().map(fault));
        }
    }
}

/// Puts shapes into the form in which equal ones compare equal.
fn sorted(mut shapes: Shapes) -> Shapes {
    for (_, polygon) in &mut shapes {
        let least = (0..polygon.len())
            .min_by_key(|&index| polygon[index])
            .unwrap_or(0);
        polygon.rotate_left(least);
        if polygon.get(1) > polygon.last() {
            polygon[1..].reverse();
        }
    }
    shapes.sort();
    shapes
}

/// Converts a point to nanometres. Returns `None` unless those are whole.
fn in_nanometres(point: [i64; 2], unit: Unit) -> Option<Point> {
    let [x, y] = point.map(|length| unit.length(length as f64));
    (x.fract() == 0.0 && y.fract() == 0.0).then(|| Point::new(x as Nm, y as Nm))
}

fn polygon_of(element: &Element, unit: Unit) -> Option<Vec<Point>> {
    let corners = match &element.points[..] {
        [first, .., last] if first == last => &element.points[1..],
        open => open,
    };
    let is_plain = element.kind == Kind::Polygon && element.repetition.is_none();
    let corners = corners
        .iter()
        .map(|corner| in_nanometres(corner.map(i64::from), unit));
    is_plain.then(|| corners.collect())?
}

/// Returns where an element places its cell. Returns `None` unless it is a reference at a right angle,
/// or an array along the axes. An axis with one copy has a pitch of 0.
fn place_of(element: &Element, unit: Unit) -> Option<Place> {
    let quarter_turns = element.transform.quarter_turns()?;
    let only_turned = Transform {
        degrees: element.transform.degrees,
        ..Transform::default()
    };
    if !element.is_placement() || element.transform != only_turned {
        return None;
    }
    let origin = in_nanometres(element.points[0].map(i64::from), unit)?;
    let mut place = Place::single(origin, quarter_turns as u32);
    let repetition = match element.kind {
        Kind::Array => Repetition::grid(element.repeats.map(u64::from), element.whole_pitches()?),
        _ => element.repetition.clone(),
    };
    let (counts, steps) = match repetition {
        None => return Some(place),
        Some(Repetition::Grid { counts, steps }) => (counts, steps),
        Some(Repetition::List(_)) => return None,
    };
    for (count, step) in counts
        .into_iter()
        .zip(steps)
        .filter(|&(count, _)| count > 1)
    {
        let count = Nm::from(u16::try_from(count).ok()?);
        match in_nanometres(step, unit)? {
            Point { x: x @ 1.., y: 0 } if place.counts[0] == 1 => {
                (place.counts[0], place.pitch.width) = (count, x)
            }
            Point { x: 0, y: y @ 1.. } if place.counts[1] == 1 => {
                (place.counts[1], place.pitch.height) = (count, y)
            }
            _ => return None,
        }
    }
    Some(place)
}
