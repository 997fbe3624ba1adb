//! Finds where a design places the cell that its label replaces.

use super::cell::Contents;
use super::design::Design;
use super::geometry::{AffineMap, Bounds};
use super::library::Library;
use crate::cell_name::CellName;
use dicegrid_model::{Point, Rect, listed};

/// The place of a label's placeholder, in the design's coordinates.
pub struct Placeholder {
    pub origin: Point,
    /// How often its x axis is turned by 90° anticlockwise.
    pub quarter_turns: u32,
    /// The box around its shapes, or `None` if it has none.
    pub extent: Option<Rect>,
}

impl Design {
    /// Lists the cells that labels replace.
    pub fn placeholders(&self) -> impl Iterator<Item = &CellName> {
        let cells = self.cells.iter();
        cells.filter_map(|(name, contents)| (*contents == Contents::Placeholder).then_some(name))
    }
}

impl Library {
    /// Returns the one place at which a design has a placeholder, or `None` if it has none. An error
    /// is a message, to which the caller adds the file and the cell.
    pub fn placeholder(&self, design: &Design) -> Result<Option<Placeholder>, String> {
        let names = Vec::from_iter(design.placeholders());
        let name = match names[..] {
            [] => return Ok(None),
            [name] if **name == *design.cell => {
                return Err(
                    "`labels.in_cell` matches the die's own cell; name a cell within it".into(),
                );
            }
            [name] => name,
            _ => {
                let names = listed(names.iter().map(|name| format!("`{name}`")));
                return Err(format!(
                    "`labels.in_cell` matches {names}, but a die has one label; name one of them"
                ));
            }
        };

        // Climb from the placeholder to the top cell. There must be only one way up.
        let cells = Vec::from_iter(design.cells.keys().map(|cell| self.by_name[cell]));
        let mut chain = Vec::new();
        let mut current = self.by_name[name];
        while current != self.by_name[design.cell.as_str()] {
            let placements = cells.iter().flat_map(|&parent| {
                let children = self.cells[parent].children.iter();
                children
                    .filter(|child| child.cell == current)
                    .map(move |child| (parent, child))
            });
            let [(parent, child)] = Vec::from_iter(placements)[..] else {
                return Err(placed_twice(name));
            };
            if child.copies > 1 {
                return Err(placed_twice(name));
            }
            if child.transform.quarter_turns().is_none() {
                return Err(format!(
                    "the label's placeholder `{name}` lies at a slant; turn it by a multiple of 90°"
                ));
            }
            chain.push(child);
            current = parent;
        }
        let map = chain.iter().rev().fold(AffineMap::IDENTITY, |map, child| {
            map.compose(child.first, child.transform)
        });

        let origin = map.apply([0.0; 2]);
        let ahead = map.apply([1.0, 0.0]);
        let directions = [
            ahead[0] > origin[0],
            ahead[1] > origin[1],
            ahead[0] < origin[0],
        ];
        let in_nanometres = |bounds: Bounds| self.in_nanometres(&bounds, [f64::round; 2]);
        let extent = self.cells[self.by_name[name]].bounds();
        Ok(Some(Placeholder {
            origin: in_nanometres(Bounds::at(origin)).min,
            quarter_turns: directions.iter().position(|&is_so| is_so).unwrap_or(3) as u32,
            extent: extent.map(|bounds| in_nanometres(map.apply_to_bounds(&bounds))),
        }))
    }
}

fn placed_twice(name: &str) -> String {
    format!(
        "the label's placeholder `{name}` is placed more than once, but a die has one label; keep one"
    )
}
