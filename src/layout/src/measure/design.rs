//! Designs: one cell of a file with all cells under it, and the faults that keep it off a mask.

use super::cell::{Cell, Contents};
use super::hull::Hull;
use super::library::Library;
use crate::cell_name::CellName;
use crate::reader::Repair;
use dicegrid_model::{
    Error, ErrorKind, Fault, Layer, MaskRules, Nm, Point, Rect, Result, listed, suggestion,
};
use std::collections::{BTreeMap, BTreeSet};

/// The bounding box of some of a design's elements, rounded outward to whole nanometres.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    pub rect: Rect,
    /// The layers that reach furthest left, down, right and up.
    pub layers: [Layer; 4],
}

impl Extent {
    /// Returns a layer that reaches beyond a box, such as the die box, or `None` if the extent lies
    /// within it.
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

/// The measurements of one cell with all cells under it.
#[derive(Clone, Debug)]
pub struct Design {
    /// The name of the design's top cell.
    pub cell: String,
    /// The extent of the shapes that go on a mask, or `None` if there are none.
    pub shapes: Option<Extent>,
    /// The extent of the shapes on the boundary layer.
    pub boundary: Option<Extent>,
    /// The extent of the positions of texts and nodes.
    pub labels: Option<Extent>,
    /// Each layer in use as the file numbers it, with a cell that uses it. Dropped ones count.
    pub layers: BTreeMap<Layer, String>,
    /// The top cell and all cells under it, by name.
    pub cells: BTreeMap<CellName, Contents>,
    /// The cells that KLayout or gdstk would misread or refuse as they stand, and that copying
    /// repairs.
    pub irregular: BTreeSet<String>,
}

impl Design {
    /// Returns the name of each library cell that replaces one of the design's, with the label of
    /// its library.
    pub fn replaced(&self) -> impl Iterator<Item = (&String, &String)> {
        self.cells.values().filter_map(|contents| match contents {
            Contents::Replaced(by) => Some((&by.cell, &by.file)),
            _ => None,
        })
    }
}

impl Library {
    /// Returns the design under the named cell, or under the only top cell if none is named. Fails
    /// if anything keeps the design off a mask.
    pub fn design(&self, cell: Option<&str>, rules: &MaskRules) -> Result<Design> {
        let (design, faults) = self.design_with_faults(cell, rules)?;
        Error::if_any(ErrorKind::Input, faults).map(|()| design)
    }

    /// Returns a design as far as it can be measured, with all faults that keep it off a mask.
    /// Fails only if the cell cannot be chosen, or lies absurdly far from its origin.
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
        // Walk down from the top cell, and visit each cell once.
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
                irregular.insert(cell.name.to_string());
            }
            for own in &cell.layers {
                layers
                    .entry(own.layer)
                    .or_insert_with(|| cell.name.to_string());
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
        let hulls = cell.shapes.unpack().hulls;
        let design = Design {
            cell: cell.name.to_string(),
            shapes: self.extent(&cell.name, &hulls.shapes)?,
            boundary: self.extent(&cell.name, &hulls.boundary)?,
            labels: self.extent(&cell.name, &hulls.labels)?,
            layers,
            cells,
            irregular,
        };
        Ok((design, faults))
    }

    fn fault(&self, message: String) -> Fault {
        Fault::new(&self.source.name, message)
    }

    /// Returns a fault if the cell places another with an absolute angle or magnification, or
    /// magnifies a path of absolute width.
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

    /// Returns the index of the named cell. If none is named, it is the only top cell that holds anything.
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
                    let (empty, drawn): (Vec<&str>, _) =
                        tops.iter().partition(|it| self.is_blank(it));
                    match drawn[..] {
                        [only] => return Ok(self.by_name[only]),
                        _ => several_top_cells(&drawn, &empty),
                    }
                }
            },
        };
        Err(self.source.error(cause))
    }

    /// Whether a cell has no element at all, not even on a layer that the job drops. Some tools leave
    /// such cells behind.
    fn is_blank(&self, cell: &str) -> bool {
        (self.cell(cell)).is_some_and(|cell| cell.layers.is_empty() && cell.children.is_empty())
    }

    fn first_defect(&self) -> Option<&Error> {
        (self.cells.iter()).find_map(|cell| cell.report.defect.as_deref())
    }

    /// Converts a hull of the named cell to an extent in nanometres. Returns `None` if it is empty.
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

/// Words the error for a file in which no top cell can be chosen.
fn several_top_cells(drawn: &[&str], empty: &[&str]) -> String {
    let names = |cells: &[&str]| listed(cells.iter().map(|name| format!("`{name}`")));
    let mut cause = format!("the file has {} top cells: ", drawn.len() + empty.len());
    cause += &match (drawn, empty) {
        (_, []) => names(drawn),
        ([], _) => format!("{}, which are all empty", names(empty)),
        _ => format!("{}, and the empty {}", names(drawn), names(empty)),
    };
    cause + "; pack with one of them as `cell` in a job file or die table"
}
