//! One cell of a file with all that lies under it.

use super::cell::{Cell, Contents};
use super::hull::Hull;
use super::library::Library;
use crate::reader::Repair;
use dicegrid_model::{
    Error, ErrorKind, Fault, Layer, MaskRules, Nm, Point, Rect, Result, listed, suggestion,
};
use std::collections::{BTreeMap, BTreeSet};

/// Rounded outward to whole nanometres.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    pub rect: Rect,
    /// The layers that reach furthest left, down, right and up.
    pub layers: [Layer; 4],
}

impl Extent {
    /// A layer that reaches beyond the frame.
    pub fn layer_outside(&self, Rect { min, max }: Rect) -> Option<Layer> {
        let beyond = [
            self.rect.min.x < min.x,
            self.rect.min.y < min.y,
            self.rect.max.x > max.x,
            self.rect.max.y > max.y,
        ];
        beyond
            .iter()
            .position(|&beyond| beyond)
            .map(|side| self.layers[side])
    }
}

#[derive(Clone, Debug)]
pub struct Design {
    pub cell: String,
    pub shapes: Option<Extent>,
    /// Of the shapes on the boundary layer.
    pub boundary: Option<Extent>,
    pub labels: Option<Extent>,
    /// Each layer in use as the file numbers it, with a cell that uses it. Dropped ones count.
    pub layers: BTreeMap<Layer, String>,
    /// The cell itself and those under it.
    pub cells: BTreeMap<String, Contents>,
    /// Those of them that KLayout or gdstk would misread or refuse as they stand, and that copying
    /// repairs.
    pub irregular: BTreeSet<String>,
}

impl Design {
    /// Each cell that replaces one of its own, with the label of the library that has it.
    pub fn replaced(&self) -> impl Iterator<Item = (&String, &String)> {
        self.cells.values().filter_map(|contents| match contents {
            Contents::Replaced(by) => Some((&by.cell, &by.file)),
            _ => None,
        })
    }
}

impl Library {
    /// Without a name, it takes the only top cell.
    pub fn design(&self, cell: Option<&str>, rules: &MaskRules) -> Result<Design> {
        let (design, faults) = self.design_with_faults(cell, rules)?;
        Error::if_any(ErrorKind::Input, faults).map(|()| design)
    }

    /// A design as far as it can be measured, and all that keeps it off a mask.
    pub fn design_with_faults(
        &self,
        cell: Option<&str>,
        rules: &MaskRules,
    ) -> Result<(Design, Vec<Fault>)> {
        let top = self.choose_top_cell(cell)?;
        let mut cells = BTreeMap::new();
        let mut layers = BTreeMap::new();
        let mut open = vec![top];
        let mut irregular = BTreeSet::new();
        let mut faults = Vec::new();
        while let Some(index) = open.pop() {
            let cell = &self.cells[index];
            if cells
                .insert(cell.name.clone(), cell.contents.clone())
                .is_some()
            {
                continue;
            }
            if let Some(defect) = &cell.report.defect {
                faults.extend_from_slice(defect.faults());
            }
            if cell.report.repair == Repair::Needed {
                irregular.insert(cell.name.clone());
            }
            for &layer in &cell.layers {
                layers.entry(layer).or_insert_with(|| cell.name.clone());
            }
            faults.extend(self.absolute_placement(cell));
            open.extend(cell.children.iter().map(|child| child.cell));
        }
        let missing = cells.iter().filter(|(name, contents)| {
            **contents == Contents::Missing && !rules.is_black_box(name)
        });
        let missing = listed(missing.map(|(name, _)| format!("`{name}`")));
        if !missing.is_empty() {
            faults.push(self.fault(format!(
                "cells are placed but missing from the file: {missing}; if the foundry fills them \
                 in, pack with them as `black_boxes` in the job (--black-box NAME)"
            )));
        }
        let cell = &self.cells[top];
        let design = Design {
            cell: cell.name.clone(),
            shapes: self.extent(&cell.name, &cell.hulls.shapes)?,
            boundary: self.extent(&cell.name, &cell.hulls.boundary)?,
            labels: self.extent(&cell.name, &cell.hulls.labels)?,
            layers,
            cells,
            irregular,
        };
        Ok((design, faults))
    }

    fn fault(&self, message: String) -> Fault {
        Fault::new(&self.source.name, message)
    }

    fn absolute_placement(&self, cell: &Cell) -> Option<Fault> {
        let child = cell.children.iter().find(|child| {
            let is_magnified = child.transform.magnification != 1.0;
            let has_absolute_width = self.cells[child.cell].has_absolute_width;
            child.transform.is_absolute || (is_magnified && has_absolute_width)
        })?;
        Some(self.fault(format!(
            "the cell `{}` places `{}` with an absolute angle, magnification or path width, which \
             tools read differently; make it relative, or flatten the reference",
            cell.name, self.cells[child.cell].name
        )))
    }

    fn choose_top_cell(&self, cell: Option<&str>) -> Result<usize> {
        let is_defined = |&index: &usize| self.cells[index].contents != Contents::Missing;
        let cause = match cell {
            Some(name) => match self.by_name.get(name).copied().filter(is_defined) {
                Some(index) => return Ok(index),
                None => format!(
                    "there is no cell `{name}`; {}",
                    suggestion(name, &self.top_cells())
                ),
            },
            None => match self.top_cells().as_slice() {
                [] => "the file has no cell".into(),
                [only] => return Ok(self.by_name[*only]),
                // A placement that could not be read makes its cell look like a top cell.
                _ if let Some(defect) = self.first_defect() => return Err(defect.clone()),
                tops => {
                    let names = listed(tops.iter().map(|name| format!("`{name}`")));
                    format!(
                        "the file has {} top cells: {names}; pack with one of them as `cell` in a \
                         job file or die table",
                        tops.len()
                    )
                }
            },
        };
        Err(self.source.error(cause))
    }

    fn first_defect(&self) -> Option<&Error> {
        (self.cells.iter()).find_map(|cell| cell.report.defect.as_deref())
    }

    fn extent(&self, cell: &str, hull: &Hull) -> Result<Option<Extent>> {
        // Sines and magnifications are inexact; a length that is whole but for that must not grow
        // by a nanometre.
        const TOLERANCE: f64 = 1e-5;
        let Some(points) = hull.extremes() else {
            return Ok(None);
        };
        let finest = self.rounding.scales(self.unit)[0];
        let reach = |side: usize| {
            let outward = if side < 2 { -1.0 } else { 1.0 };
            let exact = outward * points[side].at[side % 2];
            let drawn = match self.rounding.is_for_new_die {
                // KLayout may round a placed shape out to the layout's own unit, which can be
                // coarser than 1 nm.
                true => exact.max((exact - TOLERANCE).ceil()),
                // Under half of a mask's unit is nothing on that mask.
                false => (exact * finest + 0.5 + TOLERANCE).floor() / finest,
            };
            self.unit.length(outward * drawn)
        };
        let [left, bottom, right, top] = [0, 1, 2, 3].map(reach);
        if !hull
            .points()
            .iter()
            .flat_map(|point| point.at)
            .all(|length| self.unit.length(length).abs() < 1e15)
        {
            return Err(self.source.error(format!(
                "the cell `{cell}` reaches kilometres from its origin"
            )));
        }
        let down = |length: f64| (length + TOLERANCE).floor() as Nm;
        let up = |length: f64| (length - TOLERANCE).ceil() as Nm;
        let rect = Rect {
            min: Point::new(down(left), down(bottom)),
            max: Point::new(up(right), up(top)),
        };
        Ok(Some(Extent {
            rect,
            layers: points.map(|point| point.owner.layer),
        }))
    }
}
