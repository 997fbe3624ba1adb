//! The sequence pair of Murata, Fujiyoshi, Nakatake and Kajitani, which encodes a floorplan as two
//! orders of its tiles.
//!
//! A tile that comes before another in both orders lies to its left. One that comes after it in the
//! first order and before it in the second lies below it. So any two orders give a floorplan without
//! overlaps, once each tile is pushed as far left and down as those relations allow.

use crate::tuning::floorplan::Move;
use dicegrid_model::{Nm, Point, Rect, Size};
use fastrand::Rng;
use std::cmp::Reverse;

/// One copy of a die with its streets.
#[derive(Clone, Copy)]
pub struct Tile {
    /// The die's index in the job.
    pub die: usize,
    pub turned: bool,
    /// The size as the tile lies.
    pub size: Size,
}

#[derive(Clone)]
pub struct SequencePair {
    pub tiles: Vec<Tile>,
    /// The two orders, of indices into `tiles`.
    orders: [Vec<usize>; 2],
}

/// The places of a sequence pair's tiles.
#[derive(Clone, Default)]
pub struct Floorplan {
    /// The rectangle of each tile.
    pub cells: Vec<Rect>,
    /// The size of the box around them, which begins at the origin.
    pub size: Size,
    /// Each tile's position in the second order.
    ranks: Vec<usize>,
    /// A Fenwick tree over those positions, for the farthest edge of the tiles before one.
    farthest: Vec<Nm>,
}

impl SequencePair {
    /// Arranges the tiles in rows of at most this width, by first fit decreasing height. Equal tiles
    /// stay side by side.
    pub fn in_rows(mut tiles: Vec<Tile>, width: Nm) -> Self {
        tiles.sort_by_key(|tile| Reverse((tile.size.height, tile.size.width)));
        let mut rows: Vec<(Nm, Vec<usize>)> = Vec::new();
        for (index, tile) in tiles.iter().enumerate() {
            match rows.iter_mut().find(|row| row.0 + tile.size.width <= width) {
                Some((used, row)) => {
                    *used += tile.size.width;
                    row.push(index);
                }
                None => rows.push((tile.size.width, vec![index])),
            }
        }
        let from_top = rows.iter().rev().flat_map(|(_, row)| row).copied();
        let from_bottom = rows.iter().flat_map(|(_, row)| row).copied();
        Self {
            orders: [from_top.collect(), from_bottom.collect()],
            tiles,
        }
    }

    /// Makes this pair equal to another, without allocating.
    pub fn copy_from(&mut self, other: &Self) {
        self.tiles.clone_from(&other.tiles);
        self.orders[0].clone_from(&other.orders[0]);
        self.orders[1].clone_from(&other.orders[1]);
    }

    /// Makes a move that keeps the same copies, with one tile or with both. `turned` gives a tile's other
    /// orientation. Returns `None` if the move is not possible.
    pub fn rearrange(
        &mut self,
        kind: Move,
        [one, other]: [usize; 2],
        turned: impl Fn(Tile) -> Option<Tile>,
        rng: &mut Rng,
    ) -> Option<()> {
        match kind {
            Move::ExchangeInOneOrder => self.exchange(usize::from(rng.bool()), one, other),
            Move::Exchange => self.tiles.swap(one, other),
            Move::ExchangeAndTurn => {
                self.tiles[one] = turned(self.tiles[one])?;
                self.tiles.swap(one, other);
            }
            Move::Shift => self.shift(usize::from(rng.bool()), one, rng),
            Move::PutBeside => self.move_beside(one, other, rng),
            Move::Turn => self.tiles[one] = turned(self.tiles[one])?,
            Move::AddCopy | Move::RemoveCopy => return None,
        }
        Some(())
    }

    /// Exchanges two tiles in one of the orders.
    fn exchange(&mut self, order: usize, one: usize, other: usize) {
        let [a, b] = [one, other].map(|tile| self.position(order, tile));
        self.orders[order].swap(a, b);
    }

    /// Moves a tile to a random position in one of the orders.
    fn shift(&mut self, order: usize, tile: usize, rng: &mut Rng) {
        let from = self.position(order, tile);
        self.orders[order].remove(from);
        self.orders[order].insert(rng.u32(..self.tiles.len() as u32) as usize, tile);
    }

    /// Moves a tile to a random side of another.
    pub fn move_beside(&mut self, tile: usize, other: usize, rng: &mut Rng) {
        if tile == other {
            return;
        }
        for order in [0, 1] {
            let from = self.position(order, tile);
            self.orders[order].remove(from);
            let to = self.position(order, other) + usize::from(rng.bool());
            self.orders[order].insert(to, tile);
        }
    }

    /// Adds a tile at the right, and returns its index.
    pub fn add(&mut self, tile: Tile) -> usize {
        let index = self.tiles.len();
        self.tiles.push(tile);
        self.orders.iter_mut().for_each(|order| order.push(index));
        index
    }

    /// Removes a tile. The last tile takes its index.
    pub fn remove(&mut self, tile: usize) {
        self.tiles.swap_remove(tile);
        for order in &mut self.orders {
            order.retain(|&other| other != tile);
            if let Some(last) = order.iter_mut().find(|it| **it == self.tiles.len()) {
                *last = tile;
            }
        }
    }

    fn position(&self, order: usize, tile: usize) -> usize {
        let found = self.orders[order].iter().position(|&other| other == tile);
        found.unwrap_or_default()
    }

    /// Finds the tiles' places, by Tang and Wong's longest common subsequence.
    pub fn decode(&self, floorplan: &mut Floorplan) {
        floorplan.cells.resize(self.tiles.len(), Rect::default());
        floorplan.ranks.resize(self.tiles.len(), 0);
        for (rank, &tile) in self.orders[1].iter().enumerate() {
            floorplan.ranks[tile] = rank;
        }
        floorplan.size = Size::default();

        floorplan.clear_edges();
        for &tile in &self.orders[0] {
            floorplan.cells[tile].min.x = floorplan.push(tile, self.tiles[tile].size.width);
        }
        floorplan.clear_edges();
        for &tile in self.orders[0].iter().rev() {
            let size = self.tiles[tile].size;
            let corner = Point::new(
                floorplan.cells[tile].min.x,
                floorplan.push(tile, size.height),
            );
            let cell = Rect::at(corner, size);
            floorplan.cells[tile] = cell;
            floorplan.size = floorplan.size.around(Size::new(cell.max.x, cell.max.y));
        }
    }
}

impl Floorplan {
    fn clear_edges(&mut self) {
        self.farthest.clear();
        self.farthest.resize(self.ranks.len() + 1, 0);
    }

    /// Puts a tile of this length against the tiles so far that precede it in the second order, and
    /// returns where it starts.
    fn push(&mut self, tile: usize, length: Nm) -> Nm {
        let mut start = 0;
        let mut node = self.ranks[tile];
        while node > 0 {
            start = start.max(self.farthest[node]);
            node &= node - 1;
        }
        node = self.ranks[tile] + 1;
        while node < self.farthest.len() {
            self.farthest[node] = self.farthest[node].max(start + length);
            node += 1 << node.trailing_zeros();
        }
        start
    }
}
