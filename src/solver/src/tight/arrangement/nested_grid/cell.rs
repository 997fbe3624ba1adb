//! One cell of the first grid, with the tiles in it and the lines that they need.

use crate::floorplan::Tile;
use crate::tight::tiles::Tiles;
use dicegrid_model::{Axis, Grid, Nm, Rules, Size, floor_to};

/// A tile with its column and its row in a cell's own grid. Those count from 0, without gaps.
#[derive(Clone, Copy)]
pub struct Occupant {
    pub tile: Tile,
    pub lines: [usize; 2],
}

/// The sizes that a line may have: at least that of each tile in it, and at most what each allows.
#[derive(Clone, Copy)]
pub struct Line {
    least: Nm,
    most: Nm,
}

#[derive(Clone, Default)]
pub struct Cell {
    pub occupants: Vec<Occupant>,
    /// Whether the cell belongs to a kept die or a kept block, so that no tile may enter it.
    pub is_closed: bool,
    pub measures: Measures,
}

/// What follows from a cell's occupants.
#[derive(Clone, Copy, Default)]
pub struct Measures {
    /// The numbers of its own columns and rows.
    pub lines: [usize; 2],
    /// The sums of their least sizes.
    pub least: Size,
    /// The sums of their greatest sizes. A larger cell needs an empty line.
    pub most: Size,
}

impl Cell {
    /// Takes an occupant out. If its line is then empty, the last line gets that line's number.
    pub fn remove(&mut self, index: usize) -> Tile {
        let Occupant { tile, lines } = self.occupants.swap_remove(index);
        for (axis, line) in lines.into_iter().enumerate() {
            if self.occupants.iter().all(|other| other.lines[axis] != line) {
                self.measures.lines[axis] -= 1;
                let last = self.measures.lines[axis];
                let in_last = self
                    .occupants
                    .iter_mut()
                    .filter(|it| it.lines[axis] == last);
                in_last.for_each(|occupant| occupant.lines[axis] = line);
            }
        }
        tile
    }

    /// Puts a tile where a column and a row cross. Either may be the first that is not there yet. Returns
    /// `None` if the place is taken.
    pub fn add(&mut self, tile: Tile, lines: [usize; 2]) -> Option<()> {
        let is_free = !self.is_closed && self.occupants.iter().all(|other| other.lines != lines);
        is_free.then_some(())?;
        self.occupants.push(Occupant { tile, lines });
        self.measures.lines = [0, 1].map(|axis| self.measures.lines[axis].max(lines[axis] + 1));
        Some(())
    }

    /// Works out the sizes anew. Returns `None` if a line is too large for one of its tiles. `scratch` only
    /// saves an allocation.
    pub fn measure(&mut self, tiles: &Tiles, scratch: &mut Vec<Line>) -> Option<()> {
        let mut sums = [[0; 2]; 2];
        for (axis, [least, most]) in Axis::BOTH.into_iter().zip(&mut sums) {
            self.find_lines(axis, tiles, scratch);
            for line in scratch.iter() {
                (line.least <= line.most).then_some(())?;
                *least += line.least;
                *most = Size::UNLIMITED.width.min(*most + line.most);
            }
        }
        let [[least_width, most_width], [least_height, most_height]] = sums;
        self.measures.least = Size::new(least_width, least_height);
        self.measures.most = Size::new(most_width, most_height);
        Some(())
    }

    fn find_lines(&self, axis: Axis, tiles: &Tiles, lines: &mut Vec<Line>) {
        let any_size = Line {
            least: 0,
            most: Size::UNLIMITED.width,
        };
        lines.clear();
        lines.resize(self.measures.lines[axis as usize], any_size);
        for occupant in &self.occupants {
            let line = &mut lines[occupant.lines[axis as usize]];
            line.least = line.least.max(occupant.tile.size.on(axis));
            line.most = line.most.min(tiles.largest_cell(occupant.tile).on(axis));
        }
    }

    /// Whether the cell must be mounted again if it has this size: to part its dies, or to trim its only one.
    pub fn is_block(&self, size: Size) -> bool {
        match self.occupants.len() {
            0 => false,
            1 => !size.fits_in(self.measures.most),
            _ => true,
        }
    }

    /// Returns the sizes of the lines that divide a block of this length on an axis. What the tiles leave
    /// becomes an empty line, or else widens their own lines. Returns `None` if neither is allowed.
    pub fn lines_within(&self, length: Nm, axis: Axis, tiles: &Tiles) -> Option<Vec<Nm>> {
        let rules: &Rules = &tiles.job.rules;
        let mut lines = Vec::new();
        self.find_lines(axis, tiles, &mut lines);
        let least = Vec::from_iter(lines.iter().map(|line| line.least));
        let rest = length - self.measures.least.on(axis);
        (rest >= 0).then_some(())?;

        let mut widened = least.clone();
        let mut left = rest;
        for (size, line) in widened.iter_mut().zip(&lines).rev() {
            let more = left.min(floor_to(line.most - line.least, rules.cut_grid()));
            *size += more;
            left -= more;
        }
        let can_be_a_line = rest >= rules.saw.min_index.max(1);
        match left == 0 {
            _ if can_be_a_line && rest >= Grid::LEAST_EMPTY_LINE => {
                Some([least, vec![rest]].concat())
            }
            true => Some(widened),
            false => can_be_a_line.then(|| [least, vec![rest]].concat()),
        }
    }
}
