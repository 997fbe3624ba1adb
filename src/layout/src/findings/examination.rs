//! The design that is being examined, and the helpers that all kinds of finding share.

use crate::finding::{Finding, Location};
use crate::limits;
use crate::measure::cell::Cell;
use crate::measure::geometry::Bounds;
use crate::measure::hull::Owner;
use crate::measure::{Design, Library};
use dicegrid_model::{Nm, Point, Rect, Rules, grouped};

/// Hulls and sketches may round differently, by less than this many database units.
pub(super) const TOLERANCE: f64 = 0.5;

/// A design that is being examined.
pub(super) struct Examination<'a> {
    pub(super) library: &'a Library,
    pub(super) design: &'a Design,
    pub(super) rules: &'a Rules,
}

impl Examination<'_> {
    pub(super) fn top_index(&self) -> usize {
        self.library.by_name[&self.design.cell]
    }

    pub(super) fn top(&self) -> &Cell {
        &self.library.cells[self.top_index()]
    }

    pub(super) fn finding(
        &self,
        name: &str,
        count: u64,
        message: String,
        places: Vec<Location>,
    ) -> Finding {
        Finding {
            name: name.into(),
            top_cell: self.design.cell.clone(),
            count,
            message,
            places,
        }
    }

    /// A finding about some cells, if there are any. `words` get their number and their names.
    pub(super) fn about_cells<'n>(
        &self,
        name: &str,
        cells: impl Iterator<Item = &'n str>,
        message: impl FnOnce(u64, String) -> String,
    ) -> Option<Finding> {
        const NAMED: usize = 3;
        let cells = Vec::from_iter(cells);
        let named = Vec::from_iter(cells.iter().take(NAMED).map(|cell| format!("`{cell}`")));
        let names = match cells.len() {
            0 => return None,
            1..=NAMED => named.join(", "),
            count => format!("{} and {} more", named.join(", "), grouped(count - NAMED)),
        };
        let location = |&cell: &&str| Location {
            cell: cell.into(),
            ..Location::default()
        };
        let places = cells.iter().take(limits::PLACES).map(location).collect();
        let count = cells.len() as u64;
        Some(self.finding(name, count, message(count, names), places))
    }

    /// The place of a shape whose bounds are in the top cell's coordinates.
    pub(super) fn location(&self, owner: Owner, bounds: Bounds) -> Location {
        let cell = owner.cell as usize;
        let in_top = Some(self.rect(bounds));
        Location {
            cell: self.library.cells[cell].name.clone(),
            layer: Some(owner.layer.to_string()),
            in_cell: in_top.filter(|_| cell == self.top_index()),
            in_top,
        }
    }

    /// To the nearest nanometre.
    pub(super) fn rect(&self, Bounds { min, max }: Bounds) -> Rect {
        let length = |at: f64| self.library.unit.length(at).round().clamp(-1e17, 1e17) as Nm;
        let [min, max] = [min, max].map(|[x, y]| Point::new(length(x), length(y)));
        Rect { min, max }
    }
}

/// Such as "1 polygon is" or "2 polygons are".
pub(super) fn counted(count: u64, one: &str, several: &str) -> String {
    match count {
        1 => format!("1 {one}"),
        _ => format!("{} {several}", grouped(count)),
    }
}
