//! A maximum flow from kinds of die to pools of cells, which says how many copies of each kind get
//! a cell. A *kind* is a set of equal dies, and a *pool* is a set of cells that no die can tell
//! apart.
//!
//! A kind has an edge to each pool whose cells suit it, and a pool's capacity is its number of
//! cells. The method is shortest augmenting paths, for one kind at a time:
//!
//! 1. `lay_out` computes each kind's edges, as a bit set of pools.
//! 2. `assign_cells` lets a kind take free cells from its pools.
//! 3. If those are full, a breadth-first search looks for a chain of kinds in which each can take
//!    cells from the next, and the last can move to free cells. Flow is pushed along that path.
//! 4. If there is no such path, the pools that the search saw are *saturated*. No later path can
//!    pass through them, so later searches skip them.
//!
//! A kind never loses a cell to a later one. So the caller sets priorities by the order of its
//! calls. Sizes are ranks (`common/ranks.rs`).

use super::refill;
use crate::common::ranks::{Rank, Window};
use crate::tuning::work;

/// Cells that no die can tell apart.
#[derive(Clone, Copy, Debug)]
pub struct CellPool {
    /// The ranks of the cells' width and height. In a proof, lines are known only within ranges,
    /// and these are the ranges' upper ends.
    pub ranks: [Rank; 2],
    /// The lower ends of those ranges. For a single grid they equal `ranks`.
    pub low: [Rank; 2],
    /// The number of cells.
    pub cells: u32,
}

impl CellPool {
    /// Makes a pool of so many cells of exactly these ranks.
    pub fn new(ranks: [Rank; 2], cells: u32) -> Self {
        let low = ranks;
        Self { ranks, low, cells }
    }
}

/// The ranges of cell sizes that suit each kind. They stay the same from grid to grid.
pub struct KindWindows {
    /// The index of a kind with the window of one of its orientations, by rising kind.
    orientations: Vec<(usize, Window)>,
    /// How many ranks each axis has.
    ranks: [usize; 2],
    /// Whether a cell can be too large for at least one kind.
    have_largest_cells: bool,
}

impl KindWindows {
    /// Takes the windows of all orientations by rising kind, and the number of ranks on each axis.
    pub fn new(orientations: Vec<(usize, Window)>, ranks: [usize; 2]) -> Self {
        let top = ranks.map(|count| count as Rank - 1);
        Self {
            have_largest_cells: orientations.iter().any(|(_, window)| window.most != top),
            orientations,
            ranks,
        }
    }

    /// Returns the number of kinds.
    fn kinds(&self) -> usize {
        self.orientations.last().map_or(0, |&(kind, _)| kind + 1)
    }
}

/// An edge that carries flow, or once did: a kind holds so many cells of a pool.
#[derive(Clone, Copy)]
struct Edge {
    pool: usize,
    kind: usize,
    cells: u32,
    /// The index of the same pool's next edge. A pool's edges form a linked list.
    next: Option<u32>,
}

/// How a search reached a kind: the kind `parent` can take the cells that it holds by `edge`.
#[derive(Clone, Copy)]
struct Step {
    parent: usize,
    edge: usize,
}

/// The flow for one set of pools, with buffers that are reused for the next.
///
/// A set of pools is `words` words of bits. Lists of sets are stored end to end.
#[derive(Default)]
pub struct PoolFlow {
    words: usize,
    /// For each kind, the pools that it can use.
    usable: Vec<u64>,
    /// For each axis and rank, the pools that are at least as large.
    at_least: [Vec<u64>; 2],
    /// For each axis and rank, the pools that can count as that small or smaller.
    at_most: [Vec<u64>; 2],
    /// The pools with a free cell.
    open: Vec<u64>,
    /// The pools from which no path leads to a free cell. None ever will.
    saturated: Vec<u64>,
    /// The number of free cells in each pool.
    free: Vec<u32>,
    /// The head of each pool's list of edges, as an index into `edges`.
    first_edge: Vec<Option<u32>>,
    edges: Vec<Edge>,
    /// The number of cells that each kind holds.
    pub held: Vec<u32>,
    /// The work done since the last `lay_out` began.
    pub work: u64,

    // The buffers of one search: the pools that it has seen, the kinds that it has reached, and how
    // it reached each kind.
    seen: Vec<u64>,
    queue: Vec<usize>,
    steps: Vec<Option<Step>>,
}

impl PoolFlow {
    /// Starts afresh with these pools, and all their cells free. A kind takes its cells from the
    /// first pools that it can use, so the least useful should come first.
    ///
    /// `barred(orientation, word)` returns one word of the set of pools that an orientation may not
    /// use even if their size suits it.
    pub fn lay_out(
        &mut self,
        windows: &KindWindows,
        pools: &[CellPool],
        barred: impl Fn(usize, usize) -> u64,
    ) {
        self.words = pools.len().div_ceil(64).max(1);
        let words = self.words;
        refill(&mut self.open, words, 0);
        refill(&mut self.saturated, words, 0);
        refill(&mut self.first_edge, pools.len(), None);
        refill(&mut self.held, windows.kinds(), 0);
        refill(&mut self.steps, windows.kinds(), None);
        self.edges.clear();
        self.free.clear();
        for (index, pool) in pools.iter().enumerate() {
            self.free.push(pool.cells);
            self.open[index / 64] |= u64::from(pool.cells > 0) << (index % 64);
        }
        self.index_by_rank(windows, pools);

        // A kind can use the pools that lie within the window of any of its orientations.
        refill(&mut self.usable, windows.kinds() * words, 0);
        for (index, &(kind, Window { least, most })) in windows.orientations.iter().enumerate() {
            let wide = &self.at_least[0][least[0] as usize * words..][..words];
            let high = &self.at_least[1][least[1] as usize * words..][..words];
            let usable = &mut self.usable[kind * words..][..words];
            for word in 0..words {
                let mut fitting = wide[word] & high[word] & !barred(index, word);
                if windows.have_largest_cells {
                    fitting &= self.at_most[0][most[0] as usize * words + word];
                    fitting &= self.at_most[1][most[1] as usize * words + word];
                }
                usable[word] |= fitting;
            }
        }
        self.work = work::laying_out_pools(pools.len(), windows.orientations.len() * words);
    }

    /// Fills `at_least` and `at_most`. Each pool is entered at its own rank, and the sets are then
    /// accumulated along the ranks.
    fn index_by_rank(&mut self, windows: &KindWindows, pools: &[CellPool]) {
        let words = self.words;
        for (axis, at_least) in self.at_least.iter_mut().enumerate() {
            refill(at_least, windows.ranks[axis] * words, 0);
            for (index, pool) in pools.iter().enumerate() {
                at_least[pool.ranks[axis] as usize * words + index / 64] |= 1 << (index % 64);
            }
            for word in (words..at_least.len()).rev() {
                at_least[word - words] |= at_least[word];
            }
        }
        if !windows.have_largest_cells {
            return;
        }
        for (axis, at_most) in self.at_most.iter_mut().enumerate() {
            refill(at_most, windows.ranks[axis] * words, 0);
            for (index, pool) in pools.iter().enumerate() {
                at_most[pool.low[axis] as usize * words + index / 64] |= 1 << (index % 64);
            }
            for word in words..at_most.len() {
                at_most[word] |= at_most[word - words];
            }
        }
    }

    /// Gives a kind up to `wanted` more cells. Other kinds may move, but lose none. Returns whether
    /// it got them all. If not, it cannot get another until the next `lay_out`.
    pub fn assign_cells(&mut self, kind: usize, wanted: u32) -> bool {
        let goal = self.held[kind] + wanted;
        while self.held[kind] < goal {
            self.work += work::ASSIGNING_CELLS;
            let missing = goal - self.held[kind];
            self.held[kind] += match self.free_pool_for(kind) {
                Some(pool) => self.take(kind, pool, missing),
                None => match self.augment(kind, missing) {
                    0 => return false,
                    cells => cells,
                },
            };
        }
        true
    }

    /// Returns the kinds that hold a pool's cells, once for each cell that is held.
    pub fn holders(&self, pool: usize) -> impl Iterator<Item = usize> {
        let next = |&index: &u32| self.edges[index as usize].next;
        std::iter::successors(self.first_edge[pool], next)
            .map(|index| self.edges[index as usize])
            .flat_map(|edge| std::iter::repeat_n(edge.kind, edge.cells as usize))
    }

    /// Returns the first pool that a kind can use and that has a free cell.
    fn free_pool_for(&self, kind: usize) -> Option<usize> {
        let usable = &self.usable[kind * self.words..];
        let mut words = self.open.iter().zip(usable).enumerate();
        words.find_map(|(word, (open, usable))| members(word, open & usable).next())
    }

    /// Gives a kind up to `wanted` free cells of a pool, and returns their number.
    fn take(&mut self, kind: usize, pool: usize, wanted: u32) -> u32 {
        let cells = wanted.min(self.free[pool]);
        self.free[pool] -= cells;
        self.open[pool / 64] ^= u64::from(self.free[pool] == 0) << (pool % 64);
        self.hold(kind, pool, cells);
        cells
    }

    /// Adds flow to the edge from a kind to a pool, and creates that edge if it is new.
    fn hold(&mut self, kind: usize, pool: usize, cells: u32) {
        let mut next = self.first_edge[pool];
        while let Some(index) = next {
            let edge = &mut self.edges[index as usize];
            if edge.kind == kind {
                edge.cells += cells;
                return;
            }
            next = edge.next;
        }
        let next = self.first_edge[pool].replace(self.edges.len() as u32);
        self.edges.push(Edge {
            pool,
            kind,
            cells,
            next,
        });
    }

    /// Augments along one shortest path, so that `kind` gets up to `wanted` cells from other kinds.
    /// Returns their number, which is 0 if there is no path.
    fn augment(&mut self, kind: usize, wanted: u32) -> u32 {
        let cells = match self.search(kind) {
            Some((last, pool)) => self.shift(last, pool, wanted),
            None => {
                // The search began with the saturated pools as seen, and found no way out of the
                // others that it saw. So all of them are saturated now.
                std::mem::swap(&mut self.saturated, &mut self.seen);
                0
            }
        };
        for &reached in &self.queue {
            self.steps[reached] = None;
        }
        cells
    }

    /// Searches breadth first for an augmenting path. Returns the last kind on it, with the pool
    /// whose free cells that kind can move to.
    fn search(&mut self, start: usize) -> Option<(usize, usize)> {
        self.seen.clone_from(&self.saturated);
        self.queue.clear();
        self.queue.push(start);
        let mut visited = 0;
        while let Some(&parent) = self.queue.get(visited) {
            visited += 1;
            for word in 0..self.words {
                let fresh = self.usable[parent * self.words + word] & !self.seen[word];
                self.seen[word] |= fresh;
                for pool in members(word, fresh) {
                    if let Some(found) = self.visit_pool(pool, parent, start) {
                        return Some(found);
                    }
                }
            }
        }
        None
    }

    /// Queues the kinds that hold cells of a pool which `parent` can use. Stops at the first that
    /// can move to a free cell, and returns it with that cell's pool.
    fn visit_pool(&mut self, pool: usize, parent: usize, start: usize) -> Option<(usize, usize)> {
        let mut next = self.first_edge[pool];
        while let Some(index) = next {
            self.work += work::REACHING_AN_EDGE;
            let edge = index as usize;
            let Edge { kind, cells, .. } = self.edges[edge];
            next = self.edges[edge].next;
            if cells > 0 && kind != start && self.steps[kind].is_none() {
                self.work += work::reaching_a_kind(self.words);
                self.steps[kind] = Some(Step { parent, edge });
                self.queue.push(kind);
                if let Some(free_pool) = self.free_pool_for(kind) {
                    return Some((kind, free_pool));
                }
            }
        }
        None
    }

    /// Pushes as much flow as the path allows, up to `wanted`, and returns how much. `last` moves
    /// to free cells of `pool`, and each kind before it moves into the cells that this frees.
    fn shift(&mut self, last: usize, pool: usize, wanted: u32) -> u32 {
        let path = std::iter::successors(self.steps[last], |step| self.steps[step.parent]);
        let narrowest = path.map(|step| self.edges[step.edge].cells);
        let cells = self.take(last, pool, narrowest.fold(wanted, u32::min));
        let mut child = last;
        while let Some(Step { parent, edge }) = self.steps[child] {
            self.edges[edge].cells -= cells;
            self.hold(parent, self.edges[edge].pool, cells);
            child = parent;
        }
        cells
    }
}

/// Returns the pools in the word of this index of a bit set, rising.
fn members(word: usize, mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(64 * word + lowest)
    })
}
