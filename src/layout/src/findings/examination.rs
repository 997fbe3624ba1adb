//! The design that is being examined, and the helpers that all kinds of finding share.

use crate::finding::{Finding, Location};
use crate::limits;
use crate::measure::cell_shapes::CellShapes;
use crate::measure::geometry::Bounds;
use crate::measure::hull::Owner;
use crate::measure::{Design, Library};
use dicegrid_model::{Harm, Nm, Point, Rect, Rules, grouped};

/// The tolerance for comparing boxes, in database units. Hulls and shape summaries may round
/// differently, but by less than this.
pub(super) const TOLERANCE: f64 = 0.5;

/// One design that is being examined for findings, with its file and the job's rules.
pub(super) struct Examination<'a> {
    pub(super) library: &'a Library,
    pub(super) design: &'a Design,
    pub(super) rules: &'a Rules,
}

impl Examination<'_> {
    /// Returns the index of the design's top cell among its file's cells.
    pub(super) fn top_index(&self) -> usize {
        self.library.by_name[self.design.cell.as_str()]
    }

    /// Returns where the shapes of the whole design lie.
    pub(super) fn shapes(&self) -> CellShapes {
        self.library.cells[self.top_index()].shapes.unpack()
    }

    /// Builds a finding about this design.
    pub(super) fn finding(
        &self,
        name: &str,
        count: u64,
        message: String,
        places: Vec<Location>,
    ) -> Finding {
        Finding {
            name: name.into(),
            harm: Harm::of(name),
            top_cell: self.design.cell.clone(),
            count,
            message,
            places,
        }
    }

    /// Builds a finding about some cells, or returns `None` if there are none. `message` is given
    /// the number of cells and a list of the first few names.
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

    /// Returns the location of a shape whose `bounds` are in the top cell's coordinates.
    pub(super) fn location(&self, owner: Owner, bounds: Bounds) -> Location {
        let cell = owner.cell as usize;
        let in_top = Some(self.rect(bounds));
        Location {
            cell: self.library.cells[cell].name.to_string(),
            layer: Some(owner.layer.to_string()),
            in_cell: in_top.filter(|_| cell == self.top_index()),
            in_top,
        }
    }

    /// Converts a box from database units to the nearest nanometres.
    pub(super) fn rect(&self, Bounds { min, max }: Bounds) -> Rect {
        let length = |at: f64| self.library.unit.length(at).round().clamp(-1e17, 1e17) as Nm;
        let [min, max] = [min, max].map(|[x, y]| Point::new(length(x), length(y)));
        Rect { min, max }
    }
}

/// Puts a count before the singular or the plural, as in "1 polygon is" or "2 polygons are".
pub(super) fn counted(count: u64, one: &str, several: &str) -> String {
    match count {
        1 => format!("1 {one}"),
        _ => format!("{} {several}", grouped(count)),
    }
}
