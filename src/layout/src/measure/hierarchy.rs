//! Traversals of the graph in which a file's cells place each other.
//!
//! An error here is only a message, to which the caller adds the file's name.

use super::cell::Cell;
use super::cell_shapes::{CellShapes, PackedShapes};
use super::geometry::AffineMap;
use super::hull::COST_OF_ADDING;
use super::outermost::Outermost;
use crate::limits::Limits;
use dicegrid_model::listed;
use std::collections::{BTreeSet, HashSet, VecDeque};

/// Sorts the cells topologically by depth-first search, so that each follows all that it places.
/// Fails on a cycle, and on nesting beyond the limit.
pub fn children_first(cells: &[Cell], limits: Limits) -> Result<Vec<usize>, String> {
    let mut search = DepthFirstSearch {
        cells,
        max_depth: limits.depth,
        path: Vec::new(),
        depths: vec![None; cells.len()],
        order: Vec::new(),
    };
    for cell in 0..cells.len() {
        search.visit(cell)?;
    }
    Ok(search.order)
}

/// The state of the depth-first search.
struct DepthFirstSearch<'a> {
    cells: &'a [Cell],
    max_depth: usize,
    /// The cells that are being visited, from the top down.
    path: Vec<usize>,
    /// The levels of references under each cell that is done.
    depths: Vec<Option<usize>>,
    order: Vec<usize>,
}

impl DepthFirstSearch<'_> {
    /// Visits a cell and those under it, and returns the levels of references under it.
    fn visit(&mut self, cell: usize) -> Result<usize, String> {
        let cells = self.cells;
        if self.path.len() + self.depths[cell].unwrap_or(0) > self.max_depth {
            let top = &cells[self.path[0]].name;
            return Err(format!(
                "the cells under `{top}` are nested over {} levels deep",
                self.max_depth
            ));
        }
        if let Some(depth) = self.depths[cell] {
            return Ok(depth);
        }
        if let Some(start) = self.path.iter().position(|&above| above == cell) {
            let cycle = self.path[start..].iter().chain([&cell]);
            let names = listed(cycle.map(|&cell| format!("`{}`", cells[cell].name)));
            return Err(format!("the references form a cycle: {names}"));
        }

        self.path.push(cell);
        let mut depth = 0;
        for child in &cells[cell].children {
            depth = depth.max(1 + self.visit(child.cell)?);
        }
        self.path.pop();
        self.order.push(cell);
        self.depths[cell] = Some(depth);
        Ok(depth)
    }
}

/// Returns the cells that may be seen at a slant: those placed at one, those for whose name
/// `may_be_slanted` holds because other files place them, and all cells under these.
pub fn slanted(
    cells: &[Cell],
    children_first: &[usize],
    may_be_slanted: impl Fn(&str) -> bool,
) -> HashSet<usize> {
    let mut slanted = HashSet::new();
    for &parent in children_first.iter().rev() {
        if may_be_slanted(&cells[parent].name) {
            slanted.insert(parent);
        }
        let is_slanted = slanted.contains(&parent);
        for child in &cells[parent].children {
            if is_slanted || child.transform.quarter_turns().is_none() {
                slanted.insert(child.cell);
            }
        }
    }
    slanted
}

/// Adds to each cell's hulls, shape summary and quick hash those of the cells that it places, from
/// the bottom up. Fails if the convex hulls take too much work.
pub fn gather(cells: &mut [Cell], children_first: &[usize], limits: Limits) -> Result<(), String> {
    let mut work = 0;
    for &index in children_first {
        if cells[index].children.is_empty() {
            continue;
        }
        let mut cell = std::mem::take(&mut cells[index]);
        let CellShapes {
            mut hulls,
            mut summary,
        } = cell.shapes.unpack();
        let mut outermost = Outermost::default();
        (summary.outermost.iter()).for_each(|&shape| outermost.offer(shape));
        for child in &cell.children {
            let placed = cells[child.cell].shapes.unpack();
            let mut origins = child.origins(hulls.shapes.is_convex());
            origins.hull.reduce();
            cell.has_absolute_width |= cells[child.cell].has_absolute_width;
            // Add the child's shape summary at each cluster of its origins.
            let turned = placed.summary.transformed(child.transform);
            summary.add_placed(&turned, &origins.clusters, child.first);
            summary.drawn_area += turned.drawn_area * child.copies as f64;
            for cluster in origins.clusters.boxes() {
                (turned.outermost.iter()).for_each(|shape| outermost.offer(shape.swept(cluster)));
            }
            // Add the Minkowski sum of each of the child's hulls and the hull of its origins.
            for (own, placed) in hulls.each_mut().into_iter().zip(placed.hulls.each()) {
                let turned = placed.transformed(child.transform, own.is_convex());
                if placed.is_convex() {
                    let sums = turned.points().len() * origins.hull.points().len();
                    work += placed.points().len() + COST_OF_ADDING * sums;
                }
                if work > limits.slant_work {
                    return Err(format!(
                        "the cell `{}` places too many curved cells at a slant to be measured",
                        cell.name
                    ));
                }
                own.add_minkowski_sum(&turned, &origins.hull);
            }
        }
        summary.outermost = outermost.into_shapes();
        cell.shapes = PackedShapes::new(CellShapes { hulls, summary });
        // Each placed cell enters the quick hash once, however it is placed.
        let children = BTreeSet::from_iter(cell.children.iter().map(|child| child.cell));
        for placed in children.into_iter().map(|child| &cells[child]) {
            cell.quick_hash.add_child(&placed.name, placed.quick_hash);
        }
        cells[index] = cell;
    }
    Ok(())
}

/// Returns `top` and each cell under it in breadth-first order, each with the map from its first
/// placement to the coordinates of `top`.
pub fn first_placements(cells: &[Cell], top: usize) -> Vec<(usize, AffineMap)> {
    let mut seen = HashSet::from([top]);
    let mut open = VecDeque::from([(top, AffineMap::IDENTITY)]);
    let mut placements = Vec::new();
    while let Some((index, map)) = open.pop_front() {
        placements.push((index, map));
        for child in &cells[index].children {
            if seen.insert(child.cell) {
                open.push_back((child.cell, map.compose(child.first, child.transform)));
            }
        }
    }
    placements
}
