//! Finds the layers whose shapes reach out of a die's outline, for an error message.

use super::walk::Visitor;
use crate::measure::geometry::{Bounds, Position};
use crate::measure::library::{Libraries, Library};
use crate::source::OnProgress;
use dicegrid_model::{Layer, Nm, Point, Rect, in_um};
use std::collections::BTreeMap;
use std::fmt;

/// The most polygons that are looked at. Only a design that lies largely outside has more.
const MOST_POLYGONS: usize = 1_000_000;

/// The shapes that reach farthest out of an outline, by their layers as the file numbers them.
pub type Overhangs = BTreeMap<Layer, Overhang>;

/// A shape that reaches out of an outline.
pub struct Overhang {
    cell: String,
    /// How far it reaches out.
    length: Nm,
    /// The point of the outline at which it does so.
    place: Point,
}

impl fmt::Display for Overhang {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            cell,
            length,
            place,
        } = self;
        write!(
            f,
            "by {} µm in the cell `{cell}` at {place}",
            in_um(*length)
        )
    }
}

impl Library {
    /// Finds each layer under the cell `top` that reaches out of an outline. Returns `None` if there
    /// are too many shapes to look at. Replaced cells are looked up among the `others`.
    pub fn overhangs(
        &self,
        top: &str,
        outline: Rect,
        others: &Libraries,
        watch: OnProgress,
    ) -> Option<Overhangs> {
        let mut search = OverhangSearch {
            library: self,
            outline,
            polygons: 0,
            found: Overhangs::new(),
        };
        self.walk(top, &mut search, others, watch).ok()?;
        (!search.is_done()).then_some(search.found)
    }
}

struct OverhangSearch<'a> {
    library: &'a Library,
    outline: Rect,
    /// The number of polygons that have been looked at.
    polygons: usize,
    found: Overhangs,
}

impl Visitor for OverhangSearch<'_> {
    fn looks_into(&mut self, bounds: &Bounds) -> bool {
        !self.library.in_units(self.outline).contains(bounds)
    }

    fn visit(&mut self, polygon: &[Position], cell: &str, _: Layer, layer: Layer) {
        self.polygons += 1;
        let bounds = Bounds::around(polygon.iter().copied());
        let shape = self.library.in_nanometres(&bounds, [f64::round; 2]);
        let (length, place) = farthest_side(shape, self.outline);
        if length <= 0 {
            return;
        }
        if self
            .found
            .get(&layer)
            .is_none_or(|known| length > known.length)
        {
            let cell = cell.into();
            self.found.insert(
                layer,
                Overhang {
                    cell,
                    length,
                    place,
                },
            );
        }
    }

    fn is_done(&self) -> bool {
        self.polygons > MOST_POLYGONS
    }
}

/// Returns how far a box reaches out of an outline on the side where it reaches farthest, and the point
/// of that side which is nearest to the box's centre.
fn farthest_side(shape: Rect, Rect { min, max }: Rect) -> (Nm, Point) {
    let x = shape.min.x.midpoint(shape.max.x).clamp(min.x, max.x);
    let y = shape.min.y.midpoint(shape.max.y).clamp(min.y, max.y);
    let sides = [
        (min.x - shape.min.x, Point::new(min.x, y)),
        (min.y - shape.min.y, Point::new(x, min.y)),
        (shape.max.x - max.x, Point::new(max.x, y)),
        (shape.max.y - max.y, Point::new(x, max.y)),
    ];
    sides
        .into_iter()
        .max_by_key(|&(length, _)| length)
        .unwrap_or_default()
}
