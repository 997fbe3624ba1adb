//! Findings about the cells that a foundry fills in or replaces.

use super::examination::{Examination, TOLERANCE, counted};
use crate::finding::{Finding, Location};
use crate::limits;
use crate::measure::{Contents, hierarchy};
use dicegrid_model::without_copy_suffix;

impl Examination<'_> {
    /// Reports cells that would be replaced or be black boxes, but for a suffix. KLayout adds `$1`
    /// to the name of a cell's second copy, which then matches no pattern.
    pub(super) fn black_box_suffixes(&self) -> Option<Finding> {
        let mask = &self.rules.mask;
        let is_the_foundrys = |name: &str| {
            mask.is_black_box(name) || mask.replacements.iter().any(|rule| rule.covers(name))
        };
        let misses_by_its_suffix = |name: &&str| {
            without_copy_suffix(name).is_some_and(is_the_foundrys) && !is_the_foundrys(name)
        };
        let names = self.design.cells.keys().map(|name| &**name);
        let cells = names.filter(misses_by_its_suffix);
        self.about_cells("black-box-suffix", cells, |count, cells| {
            format!(
                "{} replaced or left to the foundry but for a suffix such as `$1`: {cells}. What \
                 is drawn there goes on the mask in place of the device. Take the suffix off, or \
                 end the pattern in `replace_cells` or `black_boxes` with `*`",
                counted(count, "cell would be", "cells would be")
            )
        })
    }

    /// Reports library cells that reach beyond the placeholders that they replace. That matters
    /// because a designer leaves only the placeholder's room, and wires up to it.
    pub(super) fn shifted_replacements(&self) -> Option<Finding> {
        let cells = &self.library.cells;
        if self.library.placeholders.is_empty() {
            return None;
        }
        let mut misfits = Vec::new();
        for (index, to_top) in hierarchy::first_placements(cells, self.top_index()) {
            let cell = &cells[index];
            if let Contents::Replaced(_) = cell.contents
                && let Some(placeholder) = self.library.placeholders.get(&index)
                && let Some(real) = cell.bounds()
                && !placeholder.grown(TOLERANCE).contains(&real)
            {
                let location = Location {
                    cell: cell.name.to_string(),
                    layer: None,
                    in_cell: Some(self.rect(real)),
                    in_top: Some(self.rect(to_top.apply_to_bounds(&real))),
                };
                misfits.push((location, self.rect(*placeholder)));
            }
        }
        let (first, placeholder) = misfits.first()?;
        let count = misfits.len() as u64;
        let message = format!(
            "{} the library's cell that replaces it: `{}` is drawn from {placeholder}, but the \
             library's reaches from {}. Check that both have the same origin and size",
            counted(
                count,
                "placeholder does not hold",
                "placeholders do not hold"
            ),
            first.cell,
            first.in_cell?
        );
        let places = misfits.into_iter().take(limits::PLACES).map(|it| it.0);
        Some(self.finding("replaced-cell-shifted", count, message, places.collect()))
    }
}
