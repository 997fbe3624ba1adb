//! Replaces cells of a layout by those of a foundry's libraries, and empties the placeholders of
//! labels.

use super::cell::{Cell, CellLayer, Contents, Substitute};
use super::cell_shapes::{CellShapes, PackedShapes};
use super::geometry::{AffineMap, Bounds};
use super::hull::{HullPoint, Owner};
use super::library::{Libraries, Library};
use super::outermost::OuterShape;
use crate::element::Transform;
use dicegrid_model::{MaskRules, Replacement, without_copy_suffix};

impl Library {
    /// Replaces each cell that a rule covers. One that no library has gets a defect, unless it is a
    /// black box.
    ///
    /// This must run before the hulls are gathered, so that a die holds what its mask will have.
    pub(super) fn replace_cells(
        &mut self,
        rules: &MaskRules,
        foundry_libraries: &Libraries,
        children_first: &[usize],
    ) {
        if rules.replacements.is_empty() {
            return;
        }
        let extents = self.extents_as_drawn(children_first);
        for (index, extent) in extents.into_iter().enumerate() {
            let name = self.cells[index].name.clone();
            if !rules.replacements.iter().any(|rule| rule.covers(&name)) {
                continue;
            }
            if let Some(substitute) = substitute_for(&name, rules, foundry_libraries) {
                let mut cell = Cell::default();
                if let Some(library) = foundry_libraries.get(&substitute.file)
                    && let Some(real) = library.defined(&substitute.cell)
                {
                    self.copy_extent(&mut cell, index, library, real);
                }
                let contents = Contents::Replaced(substitute.into());
                self.cells[index] = Cell {
                    name,
                    contents,
                    ..cell
                };
                self.placeholders.extend(extent.map(|it| (index, it)));
            } else if !rules.is_black_box(&name) {
                let defect = self.source.error(format!(
                    "the cell `{name}` is to be replaced, but no library in `replace_cells` has \
                     it; correct its name, or list it in `black_boxes` to leave it as it is"
                ));
                let cell = &mut self.cells[index];
                cell.report.defect = Some(defect.into());
                cell.contents = Contents::Empty;
            }
        }
    }

    /// Takes all elements out of the cells that labels replace. Each keeps its extent, so that its die
    /// has room for the label. This must run before the hulls are gathered.
    pub(super) fn empty_placeholders(&mut self, rules: &MaskRules, children_first: &[usize]) {
        if !self
            .cells
            .iter()
            .any(|cell| rules.is_placeholder(&cell.name))
        {
            return;
        }
        let extents = self.extents_as_drawn(children_first);
        for (index, (cell, extent)) in self.cells.iter_mut().zip(extents).enumerate() {
            let is_defined = matches!(cell.contents, Contents::Drawn | Contents::Empty);
            if !is_defined || !rules.is_placeholder(&cell.name) {
                continue;
            }
            let drawn = std::mem::take(cell);
            cell.name = drawn.name;
            cell.contents = Contents::Placeholder;
            cell.report = drawn.report;
            let mut shapes = CellShapes::new(drawn.shapes.unpack().hulls.shapes.is_convex());
            let owner = Owner {
                cell: index as u32,
                layer: drawn
                    .layers
                    .first()
                    .map(|own| own.layer)
                    .unwrap_or_default(),
            };
            if let Some(extent) = extent {
                for at in extent.corners() {
                    shapes.hulls.shapes.add(HullPoint { at, owner });
                }
                shapes.summary.clusters.add(extent);
            }
            cell.shapes = PackedShapes::new(shapes);
        }
    }

    /// Returns the bounding box of each cell as its author sees it: with dropped layers, and with
    /// nothing replaced.
    fn extents_as_drawn(&self, children_first: &[usize]) -> Vec<Option<Bounds>> {
        let mut extents: Vec<Option<Bounds>> = vec![None; self.cells.len()];
        for &index in children_first {
            let cell = &self.cells[index];
            let own = cell.layers.iter().filter_map(CellLayer::bounds);
            let placed = cell.children.iter().filter_map(|child| {
                let turned = AffineMap::IDENTITY.compose([0.0; 2], child.transform);
                let extent = turned.apply_to_bounds(&extents[child.cell]?);
                Some(extent.swept(&child.bounds_of_origins()?))
            });
            let parts = own.chain(placed);
            extents[index] = Bounds::around_all(parts);
        }
        extents
    }

    /// Returns the cell of this name if the file defines it, and does not only place it.
    fn defined(&self, name: &str) -> Option<&Cell> {
        (self.cell(name)).filter(|cell| cell.contents != Contents::Missing)
    }

    /// Gives `cell`, which will stand at `index`, the hulls and the shape summary of the `real`
    /// cell of a foundry's `library`, in this file's unit.
    fn copy_extent(&self, cell: &mut Cell, index: usize, library: &Self, real: &Cell) {
        let into_own_unit = Transform::magnified(library.unit.scale_to(self.unit).factor());
        let CellShapes { hulls, summary } = real.shapes.unpack();
        let mut shapes = CellShapes::new(true);
        for (own, real) in shapes.hulls.each_mut().into_iter().zip(hulls.each()) {
            *own = real.transformed(into_own_unit, true);
            own.set_owner_cell(index as u32);
        }
        shapes.summary = summary.transformed(into_own_unit);
        // No part of a foundry's cell is stray, so it counts as one large shape.
        let whole = shapes.hulls.shapes.bounds().map(|bounds| OuterShape {
            bounds,
            area: f64::INFINITY,
            owner: Owner::default(),
        });
        shapes.summary.outermost = whole.into_iter().collect();
        cell.shapes = PackedShapes::new(shapes);
        cell.has_absolute_width = real.has_absolute_width;
    }
}

/// Returns the cell of this name in the first library that has one. If none has, a further copy
/// such as `PAD$1` takes `PAD`, where a rule covers both names.
fn substitute_for(
    name: &str,
    rules: &MaskRules,
    foundry_libraries: &Libraries,
) -> Option<Substitute> {
    let original = without_copy_suffix(name).filter(|_| !rules.is_black_box(name));
    [name].into_iter().chain(original).find_map(|cell| {
        // A library that could not be read has been reported, and is not also said to lack it.
        let may_have = |rule: &&Replacement| {
            let has_it = |library: &Library| library.defined(cell).is_some();
            rule.covers(name)
                && rule.covers(cell)
                && foundry_libraries.get(&rule.file).is_none_or(has_it)
        };
        Some(Substitute {
            file: rules.replacements.iter().find(may_have)?.file.clone(),
            cell: cell.into(),
        })
    })
}
