//! Puts the cells of a foundry's libraries in the place of a layout's own.

use super::cell::{Cell, Contents, Hulls};
use super::library::{Libraries, Library};
use crate::element::Transform;
use dicegrid_model::{MaskRules, Replacement};

impl Library {
    /// It comes before the hulls are gathered, so that a die holds what its mask will have.
    pub(super) fn replace_cells(&mut self, rules: &MaskRules, stock: &Libraries) {
        for index in 0..self.cells.len() {
            let name = &self.cells[index].name;
            if !rules.replacements.iter().any(|rule| rule.covers(name)) {
                continue;
            }
            let name = name.clone();
            let mut covering = rules.replacements.iter().filter(|rule| rule.covers(&name));
            // A library that could not be read has been reported, and is not also said to lack it.
            let may_have = |rule: &&Replacement| {
                (stock.get(&rule.file)).is_none_or(|library| library.defined(&name).is_some())
            };
            if let Some(rule) = covering.find(may_have) {
                let mut cell = Cell {
                    contents: Contents::Replaced(rule.file.clone()),
                    ..Cell::default()
                };
                if let Some(library) = stock.get(&rule.file)
                    && let Some(real) = library.defined(&name)
                {
                    self.take_extent(&mut cell, index, library, real);
                }
                self.cells[index] = Cell { name, ..cell };
            } else if !rules.is_black_box(&name) {
                let defect = self.source.error(format!(
                    "the cell `{name}` is to be replaced, but no library in `replace_cells` has \
                     it; correct its name, or list it in `black_boxes` to leave it as it is"
                ));
                let cell = &mut self.cells[index];
                cell.verdict.defect = Some(defect.into());
                cell.contents = Contents::Empty;
            }
        }
    }

    fn defined(&self, name: &str) -> Option<&Cell> {
        (self.cell(name)).filter(|cell| cell.contents != Contents::Missing)
    }

    fn take_extent(&self, cell: &mut Cell, index: usize, library: &Self, real: &Cell) {
        let into_own_unit = Transform::magnified(library.unit.scale_to(self.unit).factor());
        cell.hulls = Hulls::new(true);
        for (own, real) in cell.hulls.each_mut().into_iter().zip(real.hulls.each()) {
            *own = real.transformed(into_own_unit, true);
            own.credit_to(index as u32);
        }
        cell.sketch = real.sketch.transformed(into_own_unit);
        cell.has_absolute_width = real.has_absolute_width;
    }
}
