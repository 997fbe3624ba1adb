//! Which kinds of die hold which cells. It is a flow, built by augmenting paths.

use crate::common::ranks::{Rank, Window};
use crate::tuning::work;

/// Cells that no die can tell apart.
#[derive(Clone, Copy, Debug)]
pub struct CellPool {
    pub ranks: [Rank; 2],
    /// Each cell may also count as smaller, down to this.
    pub low: [Rank; 2],
    pub cells: u32,
}

impl CellPool {
    pub fn new(ranks: [Rank; 2], cells: u32) -> Self {
        Self {
            ranks,
            low: ranks,
            cells,
        }
    }
}

/// The kinds that share the pools.
pub struct KindWindows {
    /// Each with its kind, by rising kind.
    orientations: Vec<(usize, Window)>,
    /// How many ranks each axis has.
    ranks: [usize; 2],
    /// Whether any cell can be too large.
    have_largest_cells: bool,
}

impl KindWindows {
    pub fn new(orientations: Vec<(usize, Window)>, ranks: [usize; 2]) -> Self {
        let top = ranks.map(|count| count as Rank - 1);
        Self {
            have_largest_cells: orientations.iter().any(|(_, window)| window.most != top),
            orientations,
            ranks,
        }
    }

    fn kinds(&self) -> usize {
        self.orientations.last().map_or(0, |&(kind, _)| kind + 1)
    }
}

/// Some cells of one pool that one kind holds.
#[derive(Clone, Copy)]
struct Holding {
    pool: usize,
    kind: usize,
    cells: u32,
    /// The pool's next holding.
    next: Option<u32>,
}

/// How a search reached a kind: `taker` can take the cells of its `holding`.
#[derive(Clone, Copy)]
struct Link {
    taker: usize,
    holding: usize,
}

/// A set of pools is `words` words of bits. Lists of sets are stored end to end.
#[derive(Default)]
pub struct PoolFlow {
    words: usize,
    /// For each kind, the pools that it can use.
    usable: Vec<u64>,
    /// For each axis and rank, the pools that are at least as large.
    at_least: [Vec<u64>; 2],
    /// For each axis and rank, the pools that can be as small.
    at_most: [Vec<u64>; 2],
    /// The pools with a free cell.
    open: Vec<u64>,
    /// The pools from which no path leads to a free cell. None ever will.
    closed: Vec<u64>,
    free: Vec<u32>,
    first_holding: Vec<Option<u32>>,
    holdings: Vec<Holding>,
    /// The cells that each kind holds.
    pub held: Vec<u32>,
    /// Since the pools were laid out.
    pub work: u64,

    // These belong to one search, and are kept only for their memory.
    seen: Vec<u64>,
    queue: Vec<usize>,
    links: Vec<Option<Link>>,
}

impl PoolFlow {
    /// Starts afresh, with all cells free. A kind takes its cells from the first pools that it can
    /// use, so the least useful should come first.
    ///
    /// `barred` gives a word of the set of pools that the orientation of an index cannot use even if it
    /// fits.
    pub fn lay_out(
        &mut self,
        windows: &KindWindows,
        pools: &[CellPool],
        barred: impl Fn(usize, usize) -> u64,
    ) {
        self.words = pools.len().div_ceil(64).max(1);
        let words = self.words;
        refill(&mut self.open, words, 0);
        refill(&mut self.closed, words, 0);
        refill(&mut self.first_holding, pools.len(), None);
        refill(&mut self.held, windows.kinds(), 0);
        refill(&mut self.links, windows.kinds(), None);
        self.holdings.clear();
        self.free.clear();
        for (index, pool) in pools.iter().enumerate() {
            self.free.push(pool.cells);
            self.open[index / 64] |= u64::from(pool.cells > 0) << (index % 64);
        }
        self.sort_by_size(windows, pools);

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

    fn sort_by_size(&mut self, windows: &KindWindows, pools: &[CellPool]) {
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
        for (axis, at_most) in self
            .at_most
            .iter_mut()
            .enumerate()
            .filter(|_| windows.have_largest_cells)
        {
            refill(at_most, windows.ranks[axis] * words, 0);
            for (index, pool) in pools.iter().enumerate() {
                at_most[pool.low[axis] as usize * words + index / 64] |= 1 << (index % 64);
            }
            for word in words..at_most.len() {
                at_most[word] |= at_most[word - words];
            }
        }
    }

    /// Gives a kind up to `wanted` more cells. Other kinds may move, but lose none. Tells whether
    /// it got them all; if not, it will never get another.
    pub fn assign_cells(&mut self, kind: usize, wanted: u32) -> bool {
        let goal = self.held[kind] + wanted;
        while self.held[kind] < goal {
            self.work += work::GRANTING_CELLS;
            let missing = goal - self.held[kind];
            self.held[kind] += match self.free_pool_for(kind) {
                Some(pool) => self.take(kind, pool, missing),
                None => match self.make_room(kind, missing) {
                    0 => return false,
                    cells => cells,
                },
            };
        }
        true
    }

    /// The kinds that hold a pool's cells, one for each cell that is held.
    pub fn holders(&self, pool: usize) -> impl Iterator<Item = usize> {
        let next = |&index: &u32| self.holdings[index as usize].next;
        std::iter::successors(self.first_holding[pool], next)
            .map(|index| self.holdings[index as usize])
            .flat_map(|holding| std::iter::repeat_n(holding.kind, holding.cells as usize))
    }

    fn free_pool_for(&self, kind: usize) -> Option<usize> {
        let usable = &self.usable[kind * self.words..];
        let mut words = self.open.iter().zip(usable).enumerate();
        words.find_map(|(word, (open, usable))| members(word, open & usable).next())
    }

    /// Takes up to `wanted` free cells, and gives their number.
    fn take(&mut self, kind: usize, pool: usize, wanted: u32) -> u32 {
        let cells = wanted.min(self.free[pool]);
        self.free[pool] -= cells;
        self.open[pool / 64] ^= u64::from(self.free[pool] == 0) << (pool % 64);
        self.hold(kind, pool, cells);
        cells
    }

    fn hold(&mut self, kind: usize, pool: usize, cells: u32) {
        let mut next = self.first_holding[pool];
        while let Some(index) = next {
            let holding = &mut self.holdings[index as usize];
            if holding.kind == kind {
                holding.cells += cells;
                return;
            }
            next = holding.next;
        }
        let next = self.first_holding[pool].replace(self.holdings.len() as u32);
        self.holdings.push(Holding {
            pool,
            kind,
            cells,
            next,
        });
    }

    /// Moves other kinds along a shortest path, so that `kind` gets up to `wanted` of their cells.
    /// Gives their number.
    fn make_room(&mut self, kind: usize, wanted: u32) -> u32 {
        let cells = match self.search(kind) {
            Some((last, pool)) => self.shift(last, pool, wanted),
            None => {
                std::mem::swap(&mut self.closed, &mut self.seen);
                0
            }
        };
        for &reached in &self.queue {
            self.links[reached] = None;
        }
        cells
    }

    /// Finds a kind that can give way, with the free pool that it can move to.
    fn search(&mut self, start: usize) -> Option<(usize, usize)> {
        self.seen.clone_from(&self.closed);
        self.queue.clear();
        self.queue.push(start);
        let mut visited = 0;
        while let Some(&taker) = self.queue.get(visited) {
            visited += 1;
            for word in 0..self.words {
                let fresh = self.usable[taker * self.words + word] & !self.seen[word];
                self.seen[word] |= fresh;
                for pool in members(word, fresh) {
                    if let Some(found) = self.reach_holders(pool, taker, start) {
                        return Some(found);
                    }
                }
            }
        }
        None
    }

    fn reach_holders(&mut self, pool: usize, taker: usize, start: usize) -> Option<(usize, usize)> {
        let mut next = self.first_holding[pool];
        while let Some(index) = next {
            self.work += work::REACHING_A_HOLDER;
            let holding = index as usize;
            let Holding { kind, cells, .. } = self.holdings[holding];
            next = self.holdings[holding].next;
            if cells > 0 && kind != start && self.links[kind].is_none() {
                self.work += work::reaching_a_kind(self.words);
                self.links[kind] = Some(Link { taker, holding });
                self.queue.push(kind);
                if let Some(free_pool) = self.free_pool_for(kind) {
                    return Some((kind, free_pool));
                }
            }
        }
        None
    }

    /// `last` moves to a free pool, and each kind before it on the path into the cells that this
    /// frees.
    fn shift(&mut self, last: usize, pool: usize, wanted: u32) -> u32 {
        let path = std::iter::successors(self.links[last], |link| self.links[link.taker]);
        let narrowest = path.map(|link| self.holdings[link.holding].cells);
        let cells = self.take(last, pool, narrowest.fold(wanted, u32::min));
        let mut giver = last;
        while let Some(Link { taker, holding }) = self.links[giver] {
            self.holdings[holding].cells -= cells;
            self.hold(taker, self.holdings[holding].pool, cells);
            giver = taker;
        }
        cells
    }
}

fn refill<T: Clone>(list: &mut Vec<T>, length: usize, value: T) {
    list.clear();
    list.resize(length, value);
}

/// The members of one word of a set, rising.
fn members(word: usize, mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(64 * word + lowest)
    })
}
