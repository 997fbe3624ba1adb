//! Measures how far each layer of a design reaches.
//!
//! The hierarchy is followed from the top down. For each cell and each of its at most eight
//! orientations, the box around all its origins is carried along, so nothing is flattened.

use super::cell::Contents;
use super::geometry::{AffineMap, Bounds};
use super::library::Library;
use dicegrid_model::{Layer, Rect};
use std::collections::{BTreeMap, HashMap, HashSet};

/// The boxes around a design's shapes, layer by layer.
#[derive(Debug, Default)]
pub struct LayerExtents {
    /// The box of each layer as the file numbers it, dropped ones too.
    pub by_layer: BTreeMap<Layer, Rect>,
    /// The box around the cells that are slanted, magnified or replaced. Their shapes are not among
    /// those of the layers.
    pub unmeasured: Option<Rect>,
}

impl Library {
    /// Measures each layer of the cell `top`, with all cells under it.
    pub fn layer_extents(&self, top: &str) -> LayerExtents {
        let top = self.by_name[top];
        let mut by_layer: BTreeMap<Layer, Bounds> = BTreeMap::new();
        let mut unmeasured = Vec::new();
        let mut placed = HashMap::from([(top, vec![(AffineMap::IDENTITY, Bounds::default())])]);
        let mut children_first = Vec::new();
        self.list_children_first(top, &mut HashSet::new(), &mut children_first);
        for index in children_first.into_iter().rev() {
            let cell = &self.cells[index];
            for (orientation, origins) in placed.remove(&index).unwrap_or_default() {
                let in_top = |bounds: Bounds| orientation.apply_to_bounds(&bounds).swept(&origins);
                for own in &cell.layers {
                    if let Some(bounds) = own.bounds().map(in_top) {
                        let extent = by_layer.entry(own.layer).or_insert(bounds);
                        *extent = extent.union(&bounds);
                    }
                }
                for child in &cell.children {
                    let Some(origins) = child.bounds_of_origins().map(in_top) else {
                        continue;
                    };
                    let orientation = orientation.compose([0.0; 2], child.transform);
                    let inner = &self.cells[child.cell];
                    let is_upright = child.transform.quarter_turns().is_some();
                    let is_replaced = matches!(inner.contents, Contents::Replaced(_));
                    if is_replaced || !is_upright || child.transform.magnification != 1.0 {
                        let turned = inner.bounds().map(|it| orientation.apply_to_bounds(&it));
                        unmeasured.extend(turned.map(|it| it.swept(&origins)));
                        continue;
                    }
                    // Most cells are placed in one orientation.
                    let known = placed
                        .entry(child.cell)
                        .or_insert_with(|| Vec::with_capacity(1));
                    match known.iter_mut().find(|(other, _)| *other == orientation) {
                        Some((_, others)) => *others = others.union(&origins),
                        None => known.push((orientation, origins)),
                    }
                }
            }
        }
        let rect = |bounds: Bounds| self.in_nanometres(&bounds, [f64::round; 2]);
        LayerExtents {
            by_layer: by_layer
                .into_iter()
                .map(|(layer, bounds)| (layer, rect(bounds)))
                .collect(),
            unmeasured: Bounds::around_all(unmeasured).map(rect),
        }
    }

    /// Appends a cell and those under it to `order`, each after all that it places.
    fn list_children_first(&self, cell: usize, seen: &mut HashSet<usize>, order: &mut Vec<usize>) {
        if seen.insert(cell) {
            for child in &self.cells[cell].children {
                self.list_children_first(child.cell, seen, order);
            }
            order.push(cell);
        }
    }
}
