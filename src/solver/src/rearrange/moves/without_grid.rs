//! Changes a plate whose dies lie anywhere. Each die with its streets is a *tile*.
//!
//! A change may make tiles overlap. They are then pushed apart along one axis, in the order in which they lie
//! on it. That is one-dimensional compaction, as it is known from the layout of integrated circuits.

use super::Editor;
use crate::common::draw;
use crate::rearrange::rating::Judge;
use dicegrid_model::{Axis, Nm, Placement, Plate, Point, Rect, Size, ceil_to};
use fastrand::Rng;

#[derive(Clone, Copy)]
struct Tile {
    copy: Placement,
    outline: Rect,
    is_fixed: bool,
}

impl Tile {
    fn shift(&mut self, by: Point) {
        self.copy.outline = self.copy.outline.moved(by);
        self.outline = self.outline.moved(by);
    }

    fn move_to(&mut self, axis: Axis, start: Nm) {
        self.shift(Point::along(axis, start - self.outline.min.on(axis)));
    }
}

pub struct WithoutGrid<'a> {
    judge: &'a Judge<'a>,
    tiles: Vec<Tile>,
    /// The size of the plate that the job fixes, which this one must at least have.
    fixed_size: Size,
    /// Whether a copy has come or gone, so that tiles may overlap or leave a hole.
    has_other_copies: bool,
}

impl<'a> WithoutGrid<'a> {
    /// Takes apart the plate of this index.
    pub fn new(judge: &'a Judge<'a>, index: usize, plate: &Plate) -> Self {
        let tile = |copy: &Placement| Tile {
            is_fixed: judge.is_fixed(index, copy),
            ..tile_of(judge, *copy)
        };
        Self {
            judge,
            tiles: plate.dies.iter().map(tile).collect(),
            fixed_size: judge
                .fixed
                .get(index)
                .map_or(Size::default(), |(it, _)| it.size),
            has_other_copies: false,
        }
    }

    /// Pushes the tiles along an axis until none overlap. With `compacts`, they also slide back as far as they can.
    fn push_apart(&mut self, axis: Axis, compacts: bool) {
        let (fixed, mut order): (Vec<_>, Vec<_>) =
            (0..self.tiles.len()).partition(|&tile| self.tiles[tile].is_fixed);
        order.sort_by_key(|&tile| self.tiles[tile].outline.min.on(axis));
        let across = axis.other();
        for (rank, &index) in order.iter().enumerate() {
            let mut tile = self.tiles[index];
            let Rect { min, max } = tile.outline;
            let is_in_line = |other: &Rect| {
                other.min.on(across) < max.on(across) && min.on(across) < other.max.on(across)
            };
            let earlier = order[..rank].iter().map(|&other| self.tiles[other].outline);
            let ends = earlier.filter(is_in_line).map(|other| other.max.on(axis));
            let least = if compacts { 0 } else { min.on(axis).max(0) };
            tile.move_to(axis, ends.fold(least, Nm::max));

            let obstacles = || fixed.iter().map(|&other| self.tiles[other].outline);
            while let Some(obstacle) = obstacles().find(|other| other.overlaps(tile.outline)) {
                let step = self.judge.job.rules.cut_grid();
                tile.move_to(axis, ceil_to(obstacle.max.on(axis), step));
            }
            self.tiles[index] = tile;
        }
    }

    /// Grows a rectangle until each tile lies either within it or outside it.
    fn closed(&self, mut part: Rect) -> Rect {
        loop {
            let outlines = self.tiles.iter().map(|tile| tile.outline);
            let grown = outlines.fold(part, |part, tile| match tile.overlaps(part) {
                true => Rect::around(part, tile),
                false => part,
            });
            if grown == part {
                return part;
            }
            part = grown;
        }
    }
}

impl Editor for WithoutGrid<'_> {
    /// Mirrors the places within a rectangle that no tile crosses. The dies themselves are not mirrored.
    fn reorder(&mut self, rng: &mut Rng) -> Option<()> {
        let one = draw(&self.tiles, rng).outline;
        let mut other = draw(&self.tiles, rng).outline;
        let axis = draw(&Axis::BOTH, rng);
        // Small rectangles are rare, so every other draw is the nearest tile in one direction.
        if rng.bool() {
            let far_side = one.moved(Point::along(axis, one.size().on(axis)));
            let neighbours = self
                .tiles
                .iter()
                .filter(|tile| tile.outline.overlaps(far_side));
            other = neighbours
                .map(|tile| tile.outline)
                .min_by_key(|it| it.min.on(axis))?;
        }
        let part = self.closed(Rect::around(one, other));
        let mut has_moved = false;
        for tile in self
            .tiles
            .iter_mut()
            .filter(|tile| part.contains(tile.outline))
        {
            let start = part.min.on(axis) + part.max.on(axis) - tile.outline.max.on(axis);
            has_moved |= start != tile.outline.min.on(axis);
            (!tile.is_fixed).then(|| tile.move_to(axis, start))?;
        }
        has_moved.then_some(())
    }

    /// Shifts one tile, or all from that one on.
    fn resize(&mut self, axis: Axis, change: Nm, rng: &mut Rng) -> Option<()> {
        let chosen = Some(draw(&self.tiles, rng))
            .filter(|tile| !tile.is_fixed)?
            .outline;
        let takes_others = rng.bool();
        for tile in self.tiles.iter_mut().filter(|tile| !tile.is_fixed) {
            let is_beyond = tile.outline.min.on(axis) >= chosen.min.on(axis);
            if tile.outline == chosen || (takes_others && is_beyond) {
                tile.shift(Point::along(axis, change));
            }
        }
        self.push_apart(axis, false);
        Some(())
    }

    fn tighten(&mut self, axis: Axis, _: &mut Rng) {
        self.push_apart(axis, true);
    }

    fn replace(&mut self, copy: usize, new: Placement) {
        let mut tile = tile_of(self.judge, new);
        tile.shift(self.tiles[copy].outline.min);
        self.tiles[copy] = tile;
        self.has_other_copies = true;
    }

    fn remove(&mut self, copy: usize) {
        self.tiles.remove(copy);
        self.has_other_copies = true;
    }

    /// Puts the copy at a corner of another tile.
    fn insert(&mut self, new: Placement, rng: &mut Rng) -> Option<()> {
        let beside = rng.choice(&self.tiles)?.outline;
        let mut tile = tile_of(self.judge, new);
        tile.shift(draw(&beside.corners(), rng));
        self.tiles.push(tile);
        self.has_other_copies = true;
        Some(())
    }

    fn finish(mut self: Box<Self>, rng: &mut Rng) -> Option<Plate> {
        if self.has_other_copies {
            // Compaction would close the gaps that hold dies apart, so it is not always done.
            let (axis, compacts) = (draw(&Axis::BOTH, rng), rng.u8(..4) > 0);
            self.push_apart(axis, compacts);
            if compacts {
                self.push_apart(axis.other(), true);
            }
        }
        let free = self.tiles.iter().filter(|tile| !tile.is_fixed);
        let reaches = free.map(|tile| Size::new(tile.outline.max.x, tile.outline.max.y));
        let size = self
            .judge
            .criteria
            .padded(reaches.fold(self.fixed_size, Size::around));
        let dies = self.tiles.iter().map(|tile| tile.copy).collect();
        Some(Plate::without_grid(
            size,
            self.judge.job.rules.frame.margins,
            dies,
        ))
    }
}

/// Returns the tile of a copy that may move.
fn tile_of(judge: &Judge, copy: Placement) -> Tile {
    let rules = &judge.job.rules;
    let corner = copy.outline.min - rules.inset();
    Tile {
        copy,
        outline: Rect::at(corner, rules.cell_for(copy.outline.size())),
        is_fixed: false,
    }
}
