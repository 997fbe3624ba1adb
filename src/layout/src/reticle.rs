//! Reads a finished reticle: which cells its top cell places, and where.

use crate::element::{Element, Kind};
use crate::format::open;
use crate::measure::CONTEXT_INFO;
use crate::reader::Event;
use crate::repetition::Repetition;
use crate::source::{OnProgress, Source};
use crate::unit::Unit;
use dicegrid_model::{Error, Nm, Place, Point, Result, grouped, listed, matches, suggestion};
use std::collections::{BTreeSet, HashSet};

/// What the top cell of a reticle holds.
#[derive(Default)]
pub struct Reticle {
    pub top_cell: String,
    /// Each placement: the name of its cell, and where that cell's origin lands.
    pub places: Vec<(String, Place)>,
    /// The cells that were to be skipped, as far as the top cell places them.
    pub skipped: BTreeSet<String>,
    /// The number of shapes and texts in the top cell itself.
    pub own_shapes: u64,
}

impl Reticle {
    /// Reads the cell `top_cell`, or the file's only top cell. Placements of the cells that match one of
    /// the patterns in `skip` are left out.
    pub fn read(
        source: &Source,
        top_cell: Option<&str>,
        skip: &[String],
        watch: OnProgress,
    ) -> Result<Self> {
        let mut reticle = Self {
            top_cell: choose_top_cell(source, top_cell, watch)?,
            ..Self::default()
        };
        let mut reader = open(source, watch)?;
        let unit = reader.unit();
        loop {
            match reader.event()? {
                Event::Cell(name) if name != reticle.top_cell => reader.skip_cell(None)?,
                Event::Cell(_) => {}
                Event::Element(element) if !element.is_placement() => {
                    reticle.own_shapes += element.copies()
                }
                Event::Element(element) if skip.iter().any(|it| matches(it, &element.name)) => {
                    reticle.skipped.insert(element.name.clone());
                }
                Event::Element(element) => {
                    let added = reticle.add(element, unit);
                    added.map_err(|cause| Error::input(&source.name, cause))?;
                }
                Event::EndOfCell | Event::End => break,
            }
        }
        reader
            .take_report()
            .defect
            .map_or(Ok(reticle), |defect| Err(*defect))
    }

    /// Adds each copy of a placement, or says why it cannot be a die.
    fn add(&mut self, element: &Element, unit: Unit) -> std::result::Result<(), String> {
        let transform = element.transform;
        let refusal = |fault: &str| {
            let what = element.describe("a placement", unit);
            format!(
                "{what} {fault}; put it into a cell of its own and place that unturned. If the cell is \
                 no die, name it with --not-a-die"
            )
        };
        let is_plain = !transform.mirrored && transform.magnification == 1.0;
        let Some(quarter_turns @ (0 | 1)) = transform.quarter_turns().filter(|_| is_plain) else {
            return Err(refusal(
                "is mirrored, magnified, or turned other than by 90° anticlockwise",
            ));
        };
        let most = dicegrid_model::limits::PLACES;
        if element.copies().saturating_add(self.places.len() as u64) > most {
            return Err(format!(
                "the top cell places more than {} cells",
                grouped(most)
            ));
        }

        let repetition = match element.kind {
            Kind::Array => {
                let steps = element.whole_pitches();
                let steps =
                    steps.ok_or_else(|| refusal("has a pitch between the database units"))?;
                Repetition::grid(element.repeats.map(u64::from), steps)
            }
            _ => element.repetition.clone(),
        };
        let [columns, rows] = repetition.as_ref().map_or([1, 1], Repetition::counts);
        let first = element.points.first().copied().unwrap_or_default();
        for index in (0..rows).flat_map(|row| (0..columns).map(move |column| [column, row])) {
            let offset = repetition.as_ref().map_or([0, 0], |it| it.offset(index));
            let [x, y] =
                [0, 1].map(|axis| unit.length(f64::from(first[axis]) + offset[axis] as f64));
            if [x, y]
                .iter()
                .any(|length| (length - length.round()).abs() > 1e-3)
            {
                return Err(refusal("lies between whole nanometres"));
            }
            let place = Place {
                point: Point::new(x.round() as Nm, y.round() as Nm),
                turned: quarter_turns == 1,
                is_origin: true,
            };
            self.places.push((element.name.clone(), place));
        }
        Ok(())
    }
}

/// Returns the name of the `wanted` cell, or else of the only cell that no other places.
fn choose_top_cell(source: &Source, wanted: Option<&str>, watch: OnProgress) -> Result<String> {
    let mut reader = open(source, watch)?;
    let mut cells = Vec::new();
    // The cells that have any element. Some tools leave empty ones behind, which cannot be the reticle.
    let mut drawn = Vec::new();
    let mut placed = HashSet::new();
    loop {
        match reader.event()? {
            Event::Cell(CONTEXT_INFO) => reader.skip_cell(None)?,
            Event::Cell(name) => cells.push(name.to_owned()),
            Event::Element(element) => {
                if drawn.last() != cells.last() {
                    drawn.extend(cells.last().cloned());
                }
                if element.is_placement() && !placed.contains(&element.name) {
                    placed.insert(element.name.clone());
                }
            }
            Event::EndOfCell => {}
            Event::End => break,
        }
    }
    let tops = Vec::from_iter(drawn.iter().filter(|cell| !placed.contains(*cell)));
    let cause = match (wanted, &tops[..]) {
        (Some(name), _) if cells.iter().any(|cell| cell == name) => return Ok(name.into()),
        (Some(name), _) => format!("it has no cell `{name}`; {}", suggestion(name, &cells)),
        (None, [only]) => return Ok((*only).clone()),
        (None, []) => "it has no top cell that holds anything".into(),
        (None, _) => format!(
            "it has several top cells: {}; name the reticle's with --reticle-cell",
            listed(tops.iter().map(|cell| format!("`{cell}`")))
        ),
    };
    Err(Error::input(&source.name, cause))
}
