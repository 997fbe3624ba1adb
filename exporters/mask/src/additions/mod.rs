//! Works out what dicegrid adds to a plate on process layers: labels, dicing marks and dummy fill.
//!
//! All three are [`Pattern`]s: a few polygons that go into a cell of their own, which is then placed
//! many times.

mod fill;
pub(crate) mod free_area;

use dicegrid_model::{FilledLayer, Label, Layer, Nm, Point, Rect, Size, Workpiece, font};
use std::collections::BTreeMap;

/// All that is added to one plate.
#[derive(Default)]
pub struct Additions {
    pub(crate) patterns: Vec<Pattern>,
    /// What each entry of the job's dummy fill has come to.
    pub filled: Vec<FilledLayer>,
}

/// Some polygons on some layers, and the places where they are drawn.
pub(crate) struct Pattern {
    /// The end of the name of its cell.
    pub name: String,
    pub layers: Vec<Layer>,
    pub polygons: Vec<Vec<Point>>,
    pub places: Vec<Place>,
}

/// One copy of a pattern, or an array of copies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub origin: Point,
    pub quarter_turns: u32,
    /// The numbers of columns and of rows.
    pub counts: [Nm; 2],
    /// The distance from column to column, and from row to row.
    pub pitch: Size,
}

impl Place {
    pub fn single(origin: Point, quarter_turns: u32) -> Self {
        Self {
            origin,
            quarter_turns,
            counts: [1, 1],
            pitch: Size::default(),
        }
    }
}

impl Additions {
    /// Works out the additions to a workpiece's plate. `frame` has boxes around the shapes of its
    /// frame, in the plate's coordinates.
    pub fn of(workpiece: Workpiece, frame: &[Rect]) -> Self {
        let mut additions = Self {
            patterns: labels_and_marks(workpiece),
            filled: Vec::new(),
        };
        for (rules, number) in workpiece.job.rules.mask.dummy_fill.iter().zip(1..) {
            let (places, filled) = fill::arrays(workpiece, rules, frame);
            let square = Rect::at(Point::default(), Size::new(rules.size, rules.size));
            additions.filled.push(filled);
            additions.patterns.push(Pattern {
                name: format!("FILL_{number}"),
                layers: vec![rules.layer],
                polygons: vec![square.corners().into()],
                places,
            });
        }
        additions
            .patterns
            .retain(|pattern| !pattern.places.is_empty());
        additions
    }
}

/// Returns a pattern for each character that the labels use, and for each shape of dicing mark.
pub(crate) fn labels_and_marks(workpiece: Workpiece) -> Vec<Pattern> {
    let rules = &workpiece.job.rules;
    let mut patterns = Vec::new();
    if let Some(labels) = &rules.mask.labels {
        let mut places: BTreeMap<char, Vec<Place>> = BTreeMap::new();
        for label in Label::all_on(workpiece) {
            for (character, origin) in label.characters() {
                let place = Place::single(origin, label.quarter_turns());
                places.entry(character).or_default().push(place);
            }
        }
        let pixel = labels.pixel(rules.grid());
        let scaled = |polygon: Vec<Point>| {
            Vec::from_iter(
                polygon
                    .iter()
                    .map(|it| Point::new(it.x * pixel, it.y * pixel)),
            )
        };
        patterns.extend(places.into_iter().map(|(character, places)| Pattern {
            name: match character.is_ascii_alphanumeric() {
                true => format!("LABEL_{character}"),
                false => format!("LABEL_{}", u32::from(character)),
            },
            layers: labels.layers.clone(),
            polygons: font::polygons(character).into_iter().map(scaled).collect(),
            places,
        }));
    }
    if let Some(marks) = &rules.mask.dicing_marks {
        // The marks along the plate's outline are cut off, and so have other shapes.
        let mut places: BTreeMap<Vec<Point>, Vec<Place>> = BTreeMap::new();
        for mark in workpiece.dicing_marks() {
            let place = Place::single(mark.centre, 0);
            places.entry(mark.polygon()).or_default().push(place);
        }
        patterns.extend(
            places
                .into_iter()
                .zip(1..)
                .map(|((polygon, places), number)| Pattern {
                    name: format!("MARK_{number}"),
                    layers: marks.layers.clone(),
                    polygons: vec![polygon],
                    places,
                }),
        );
    }
    patterns
}
