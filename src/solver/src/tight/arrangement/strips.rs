//! Packs tiles into strips of a given width, by sequential value correction.
//!
//! On long lists, annealing seldom finds strips whose tiles both have equal heights and fill the width. So:
//!
//! 1. Give each copy a value, which at first is its area.
//! 2. For each tile of the most valuable copies, fill a strip of its height with the most value. That is a
//!    knapsack problem, which a short branch and bound solves. Keep the strip with the most value per height.
//! 3. Repeat step 2 until all copies are placed.
//! 4. Raise the values of the copies that lay in wasteful strips, and start again from step 2.

use crate::common::Budget;
use crate::floorplan::Tile;
use crate::tight::tiles::Tiles;
use crate::tuning::{tight as tuning, work};
use dicegrid_model::{Nm, Size};

/// Returns the strips of least area that the budget finds for a copy of each of these dies.
pub fn tight_strips(
    tiles: &Tiles,
    dies: &[usize],
    width: Nm,
    budget: &Budget,
) -> Option<Vec<Vec<Tile>>> {
    let mut packer = Packer {
        tiles,
        dies,
        width,
        values: dies.iter().map(|&die| tiles.area_of(die) as f64).collect(),
        budget,
    };
    let best = std::iter::from_fn(|| packer.pack_all()).min_by_key(|strips| area_around(strips))?;
    let tiles_of = |strip: &Strip| strip.entries.iter().map(|entry| entry.tile).collect();
    Some(best.iter().map(tiles_of).collect())
}

/// A copy in one orientation.
#[derive(Clone, Copy)]
struct Entry {
    copy: usize,
    tile: Tile,
    value: f64,
    value_per_width: f64,
}

/// Tiles side by side, of which the first is the highest.
#[derive(Clone, Default)]
struct Strip {
    entries: Vec<Entry>,
    value: f64,
}

impl Strip {
    fn size(&self) -> Size {
        let widths = self.entries.iter().map(|entry| entry.tile.size.width);
        Size::new(widths.sum(), self.entries[0].tile.size.height)
    }
}

fn area_around(strips: &[Strip]) -> i128 {
    let width = strips.iter().map(|strip| strip.size().width).max();
    let height = strips.iter().map(|strip| strip.size().height).sum();
    Size::new(width.unwrap_or(0), height).area()
}

struct Packer<'a> {
    tiles: &'a Tiles<'a>,
    /// The die of each copy.
    dies: &'a [usize],
    width: Nm,
    values: Vec<f64>,
    budget: &'a Budget<'a>,
}

impl Packer<'_> {
    /// Runs steps 2 to 4 once. Returns `None` if the budget is over, or a tile is too wide.
    fn pack_all(&mut self) -> Option<Vec<Strip>> {
        let mut left = Vec::from_iter(0..self.dies.len());
        left.sort_by(|&a, &b| self.values[b].total_cmp(&self.values[a]));
        let mut strips = Vec::new();
        while !left.is_empty() {
            (!self.budget.is_over()).then_some(())?;
            let firsts = left.iter().take(tuning::FIRST_TILES_OF_A_STRIP);
            let firsts = firsts.flat_map(|&copy| self.entries(copy));
            let tried = firsts.map(|first| self.strip_from(first, &left));
            let worth = |strip: &Strip| strip.value / strip.size().height as f64;
            let strip = tried.max_by(|a, b| worth(a).total_cmp(&worth(b)))?;
            left.retain(|&copy| strip.entries.iter().all(|entry| entry.copy != copy));
            self.correct_values(&strip);
            strips.push(strip);
        }
        Some(strips)
    }

    /// Lists the orientations of a copy that are no wider than a strip.
    fn entries(&self, copy: usize) -> impl Iterator<Item = Entry> {
        let value = self.values[copy];
        let tiles = self.tiles.of(self.dies[copy]);
        tiles
            .filter(|tile| tile.size.width <= self.width)
            .map(move |tile| Entry {
                copy,
                tile,
                value,
                value_per_width: value / tile.size.width as f64,
            })
    }

    /// Fills a strip of the first tile's height with copies that are `left`.
    fn strip_from(&self, first: Entry, left: &[usize]) -> Strip {
        let height = first.tile.size.height;
        let suits = |it: &Entry| {
            (it.tile.size.height..=self.tiles.largest_cell(it.tile).height).contains(&height)
        };
        let narrowest = |&copy: &usize| {
            self.entries(copy)
                .filter(suits)
                .min_by_key(|it| it.tile.size.width)
        };
        let others = left.iter().filter(|&&copy| copy != first.copy);
        let mut candidates = Vec::from_iter(others.filter_map(narrowest));
        candidates.sort_by(|a, b| b.value_per_width.total_cmp(&a.value_per_width));

        let mut knapsack = Knapsack {
            entries: vec![first],
            best: Strip::default(),
            looks: 0,
        };
        knapsack.search(&candidates, self.width - first.tile.size.width, first.value);
        self.budget
            .spend(work::filling_a_strip(left.len(), knapsack.looks));
        knapsack.best
    }

    /// Moves the value of each copy in a strip towards its area, times the root of the strip's area per used area.
    fn correct_values(&mut self, strip: &Strip) {
        let used: i128 = strip
            .entries
            .iter()
            .map(|entry| entry.tile.size.area())
            .sum();
        let factor =
            (Size::new(self.width, strip.size().height).area() as f64 / used as f64).sqrt();
        for entry in &strip.entries {
            let target = factor * entry.tile.size.area() as f64;
            self.values[entry.copy] += tuning::RATE_OF_CORRECTION * (target - entry.value);
        }
    }
}

/// A depth-first search for the most valuable strip.
struct Knapsack {
    /// The entries on the way to the present node.
    entries: Vec<Entry>,
    best: Strip,
    looks: usize,
}

impl Knapsack {
    /// Adds candidates within a width, to entries of this value. They must be sorted by falling value per width.
    fn search(&mut self, candidates: &[Entry], width: Nm, value: f64) {
        if value > self.best.value {
            self.best.entries.clone_from(&self.entries);
            self.best.value = value;
        }
        for (index, next) in candidates.iter().enumerate() {
            self.looks += 1;
            let bound = value + width as f64 * next.value_per_width;
            if bound <= self.best.value || self.looks > tuning::LOOKS_FOR_A_STRIP {
                return;
            }
            if next.tile.size.width <= width {
                self.entries.push(*next);
                self.search(
                    &candidates[index + 1..],
                    width - next.tile.size.width,
                    value + next.value,
                );
                self.entries.pop();
            }
        }
    }
}
