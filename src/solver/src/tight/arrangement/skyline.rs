//! Places tiles freely, by the best-fit rule of Burke, Kendall and Whitwell on a skyline.
//!
//! The *skyline* is the upper edge of the tiles that are placed so far, within a given width. The rule is:
//!
//! 1. Find the lowest step of the skyline, which is called the *gap*.
//! 2. Take the first tile of a list that is narrow enough, and put it against the gap's higher wall.
//! 3. If there is none, the gap is wasted: raise it to its lower neighbour.
//!
//! The list has each copy in each of its orientations. It begins with the widest tiles, so that the first
//! tile that fits is the one that fits best. The annealing then changes that order, and the width.

use super::{Arrangement, Limits};
use crate::common::{Criteria, draw, log_uniform};
use crate::floorplan::Tile;
use crate::tight::tiles::Tiles;
use crate::tuning::tight::{self as tuning, SkylineMove};
use crate::tuning::work;
use dicegrid_model::{Nm, Plate, Point, Size, ceil_to};
use fastrand::Rng;
use std::cmp::Reverse;

/// The height of the walls on both sides, and the width of a tile that is no longer in the list.
const INFINITE: Nm = Size::UNLIMITED.width;

/// One orientation of a copy. The copies are numbered from 0, without gaps.
#[derive(Clone, Copy)]
struct Entry {
    copy: usize,
    tile: Tile,
}

#[derive(Clone)]
pub struct Skyline<'a> {
    tiles: &'a Tiles<'a>,
    /// The plate whose dies stay. The other tiles go above it and to its right.
    kept: Option<&'a Plate>,
    list: Vec<Entry>,
    copies: usize,
    width: Nm,
    /// The size that the tiles took when they were last placed.
    size: Size,
    /// The width of the narrowest gap that was wasted then.
    narrowest_waste: Nm,
    steps: Vec<Step>,
    unplaced: Unplaced,
}

/// A level part of the skyline.
#[derive(Clone, Copy)]
struct Step {
    left: Nm,
    height: Nm,
}

impl<'a> Skyline<'a> {
    /// Lists a copy of each of these dies, the widest tiles first.
    pub fn new(tiles: &'a Tiles<'a>, kept: Option<&'a Plate>, dies: &[usize], width: Nm) -> Self {
        let entries = |(copy, &die)| tiles.of(die).map(move |tile| Entry { copy, tile });
        let mut list = Vec::from_iter(dies.iter().enumerate().flat_map(entries));
        list.sort_by_key(|entry| Reverse(entry.tile.size));
        Self {
            tiles,
            kept,
            list,
            copies: dies.len(),
            width,
            size: Size::default(),
            narrowest_waste: 0,
            steps: Vec::new(),
            unplaced: Unplaced::default(),
        }
    }

    /// Lists the dies of a plate that has no kept ones, from the bottom up and in their orientations. The
    /// rule then gives about that plate again.
    pub fn like(tiles: &'a Tiles<'a>, kept: Option<&'a Plate>, plate: Plate) -> Self {
        let mut added = plate.dies;
        added.sort_by_key(|copy| {
            let Point { x, y } = tiles.mirrored_point(copy.outline.min);
            (y, x)
        });
        let dies = Vec::from_iter(added.iter().map(|copy| copy.die));
        let mut skyline = Self::new(tiles, kept, &dies, tiles.mirrored(plate.size).width);
        let order = |entry: &Entry| (entry.tile.turned != added[entry.copy].turned, entry.copy);
        skyline.list.sort_by_key(order);
        skyline
    }

    fn kept_size(&self) -> Size {
        self.kept
            .map_or(Size::default(), |kept| self.tiles.mirrored(kept.size))
    }

    fn any_entry(&self, rng: &mut Rng) -> Option<usize> {
        rng.choice(0..self.list.len())
    }

    /// Runs the rule at the top of this module, and tells `placed` of each tile with its corner. Returns
    /// `None` if a copy is too wide in all its orientations.
    fn place_all(&mut self, mut placed: impl FnMut(Tile, Point)) -> Option<()> {
        let kept = self.kept_size();
        (kept.width <= self.width).then_some(())?;
        let step = |left, height| Step { left, height };
        let steps = &mut self.steps;
        steps.clear();
        steps.push(step(0, INFINITE));
        steps.extend((kept.width > 0).then_some(step(0, kept.height)));
        steps.extend((kept.width < self.width).then_some(step(kept.width, 0)));
        steps.push(step(self.width, INFINITE));
        self.unplaced.reset(&self.list, self.copies);
        self.size = kept;
        self.narrowest_waste = INFINITE;

        while !self.unplaced.is_empty() {
            let mut gap = (0..steps.len()).min_by_key(|&index| steps[index].height)?;
            let (Step { left, height }, right) = (steps[gap], steps.get(gap + 1)?.left);
            let walls = [steps[gap.checked_sub(1)?].height, steps[gap + 1].height];
            match self.unplaced.take_first_within(right - left, &self.list) {
                None if walls == [INFINITE; 2] => return None,
                None => {
                    steps[gap].height = walls[0].min(walls[1]);
                    self.narrowest_waste = self.narrowest_waste.min(right - left);
                }
                Some(tile) => {
                    let x = if walls[0] >= walls[1] {
                        left
                    } else {
                        right - tile.size.width
                    };
                    let far = Size::new(x, height) + tile.size;
                    placed(tile, Point::new(x, height));
                    self.size = self.size.around(far);
                    // What the tile leaves of the gap becomes a step of its own.
                    if x > left {
                        gap += 1;
                        steps.insert(gap, step(x, height));
                    } else if far.width < right {
                        steps.insert(gap + 1, step(far.width, height));
                    }
                    steps[gap].height = far.height;
                }
            }
            for index in [gap + 1, gap] {
                if steps[index].height == steps[index - 1].height {
                    steps.remove(index);
                }
            }
        }
        Some(())
    }
}

impl Arrangement for Skyline<'_> {
    const TEMPERATURES: [f64; 2] = tuning::TEMPERATURES_OF_A_SKYLINE;

    fn change(&mut self, rng: &mut Rng) -> Option<()> {
        let one = self.any_entry(rng)?;
        let other = match rng.bool() {
            true => self.any_entry(rng)?,
            false => (one + rng.usize(1..=tuning::NEAR_IN_THE_LIST)) % self.list.len(),
        };
        let entry = self.list[one];
        match draw(tuning::SKYLINE_MOVES, rng) {
            SkylineMove::Exchange if entry.tile.size == self.list[other].tile.size => return None,
            SkylineMove::Exchange => self.list.swap(one, other),
            SkylineMove::Shift => {
                self.list.remove(one);
                self.list.insert(other, entry);
            }
            SkylineMove::Turn => {
                let is_turned =
                    |it: &Entry| it.copy == entry.copy && it.tile.turned != entry.tile.turned;
                let turned = self.list.iter().position(is_turned)?;
                self.list.swap(one, turned);
            }
            SkylineMove::Resize => {
                let (part, octaves) = tuning::CHANGE_OF_WIDTH;
                let change = log_uniform(part * self.width as f64, octaves, rng) as Nm;
                let change = ceil_to(change.max(1), self.tiles.job.rules.cut_grid());
                self.width += draw(&[change, -change], rng);
            }
            SkylineMove::CloseGap => {
                self.width -= Some(self.narrowest_waste).filter(|&it| it < self.width)?
            }
        }
        Some(())
    }

    fn insert(&mut self, tile: Tile, rng: &mut Rng) -> Option<()> {
        let copy = self.copies;
        self.copies += 1;
        for tile in self.tiles.of(tile.die) {
            self.list
                .insert(rng.usize(..=self.list.len()), Entry { copy, tile });
        }
        Some(())
    }

    fn take(&mut self, successor: Option<Tile>, rng: &mut Rng) -> Option<Tile> {
        let Entry { copy, tile } = self.list[self.any_entry(rng)?];
        let first = self.list.iter().position(|entry| entry.copy == copy)?;
        self.list.retain(|entry| entry.copy != copy);
        match successor {
            Some(tile) => {
                self.list.insert(first, Entry { copy, tile });
                let turned = self.tiles.get(tile.die, !tile.turned);
                self.list.extend(turned.map(|tile| Entry { copy, tile }));
            }
            None => {
                self.copies -= 1;
                let of_last = self
                    .list
                    .iter_mut()
                    .filter(|entry| entry.copy == self.copies);
                of_last.for_each(|entry| entry.copy = copy);
            }
        }
        Some(tile)
    }

    fn copy_from(&mut self, other: &mut Self) {
        self.list.clone_from(&other.list);
        self.copies = other.copies;
        self.width = other.width;
        self.size = other.size;
        self.narrowest_waste = other.narrowest_waste;
    }

    fn width(&self) -> Nm {
        self.width
    }

    /// The excess is the tiles' area above a line a little below the ceiling.
    fn excess(&mut self, limits: Limits) -> (f64, u64) {
        let line = (limits.ceiling as f64 * tuning::LINE_BELOW_THE_CEILING) as Nm;
        let mut excess = 0.0;
        let placed = self.place_all(|Tile { size, .. }, corner| {
            let above = (corner.y + size.height - line).clamp(0, size.height);
            excess += above as f64 * size.width as f64;
        });
        let excess = placed.map_or(f64::INFINITY, |()| excess);
        (excess, work::placing_on_a_skyline(self.copies))
    }

    fn size_within(&self, limits: Limits) -> Option<Size> {
        Some(self.size).filter(|size| size.height <= limits.ceiling)
    }

    fn plate(&mut self, criteria: &Criteria) -> Option<Plate> {
        let tiles = self.tiles;
        let mut dies = self.kept.map(|kept| kept.dies.clone()).unwrap_or_default();
        self.place_all(|tile, corner| dies.push(tiles.place(tile, corner)))?;
        let size = criteria.padded(tiles.mirrored(self.size));
        Some(Plate::without_grid(
            size,
            tiles.job.rules.frame.margins,
            dies,
        ))
    }
}

/// The entries of the list whose copies are not placed yet, in a tournament tree of their widths.
#[derive(Clone, Default)]
struct Unplaced {
    /// Node 1 is the root, node n is the lesser of nodes 2n and 2n + 1, and the second half of the array
    /// holds the entries.
    widths: Vec<Nm>,
    /// The nodes of each copy's two entries. A copy with one entry has that node twice.
    nodes: Vec<[usize; 2]>,
}

impl Unplaced {
    fn reset(&mut self, list: &[Entry], copies: usize) {
        let leaves = list.len().next_power_of_two();
        self.widths.clear();
        self.widths.resize(2 * leaves, INFINITE);
        self.nodes.clear();
        self.nodes.resize(copies, [0; 2]);
        for (entry, node) in list.iter().zip(leaves..) {
            self.widths[node] = entry.tile.size.width;
            let nodes = &mut self.nodes[entry.copy];
            *nodes = [if nodes[0] == 0 { node } else { nodes[0] }, node];
        }
        for node in (1..leaves).rev() {
            self.widths[node] = self.widths[2 * node].min(self.widths[2 * node + 1]);
        }
    }

    fn is_empty(&self) -> bool {
        self.widths[1] == INFINITE
    }

    /// Finds the first entry that is at most so wide, and removes both entries of its copy.
    fn take_first_within(&mut self, width: Nm, list: &[Entry]) -> Option<Tile> {
        (self.widths[1] <= width).then_some(())?;
        let leaves = self.widths.len() / 2;
        let mut node = 1;
        while node < leaves {
            node = 2 * node + usize::from(self.widths[2 * node] > width);
        }
        let entry = list[node - leaves];
        for mut node in self.nodes[entry.copy] {
            let mut least = INFINITE;
            while node > 0 {
                self.widths[node] = least;
                least = least.min(self.widths[node ^ 1]);
                node /= 2;
            }
        }
        Some(entry.tile)
    }
}
