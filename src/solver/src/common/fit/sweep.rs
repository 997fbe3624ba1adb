//! A maximum matching without a flow, for lists in which all dies turn or none does.
//!
//! Dies come by falling second side. Lines that are large enough in it are admitted, and each die
//! takes an admitted cell with the smallest sufficient first side. Cells are never listed: each
//! line counts its own. Where dies turn, the first side is the longer one, and a cell belongs to
//! the larger of its two lines.

use crate::common::assignment::Match;
use crate::common::problem::{Problem, Turning};
use crate::common::ranks::{Rank, RankGrid};
use crate::tuning::work;

/// The dies of one kind.
#[derive(Clone, Copy)]
struct Copies {
    first: Rank,
    second: Rank,
    count: u32,
    kind: u32,
}

/// A line that gives its cells away.
#[derive(Clone, Copy, Default)]
struct Owner {
    rank: Rank,
    axis: u32,
    index: u32,
    /// The first crossing line whose cell in this line is still to be given away.
    next: u32,
}

/// Where only some dies may turn, it lets all turn, and so may place too many.
#[derive(Clone)]
pub struct Sweep {
    dies: Vec<Copies>,
    turns: bool,
    /// The lines that own cells, by falling rank.
    owners: Vec<Owner>,
    /// For each rank, how many owners reach it.
    reach: Vec<u32>,
    /// Bit sets over the owners: those admitted on each axis, and those with a free cell.
    bits: Vec<[u64; 3]>,
    pub work: u64,
}

/// The index of the third set in `bits`.
const FREE: usize = 2;
const WORD: usize = u64::BITS as usize;

impl Sweep {
    pub fn new(problem: &Problem) -> Self {
        let turns = problem.turning != Turning::None;
        let dies = problem.kinds.iter().zip(0..).map(|(kind, index)| {
            let [a, b] = kind.sides;
            let (first, second) = if turns { (a.max(b), a.min(b)) } else { (a, b) };
            Copies {
                first,
                second,
                count: kind.count as u32,
                kind: index,
            }
        });
        let mut dies: Vec<_> = dies.collect();
        dies.sort_unstable_by_key(|die| std::cmp::Reverse((die.second, die.first, die.kind)));
        Self {
            dies,
            turns,
            owners: Vec::new(),
            reach: vec![0; problem.sizes[0].len()],
            bits: Vec::new(),
            work: 0,
        }
    }

    /// How many dies stay out, unless that is more than `allowed`.
    pub fn misses(&mut self, grid: &RankGrid, allowed: u64) -> Option<u64> {
        self.run(grid, allowed, |_, _, _| {})
    }

    /// The kind and the cell of each die placed.
    pub fn matches(&mut self, grid: &RankGrid) -> Vec<Match> {
        let mut matches = Vec::new();
        self.run(grid, u64::MAX, |kind, owner, count| {
            for crossing in owner.next..owner.next + count {
                let mut cell = [crossing as usize; 2];
                cell[owner.axis as usize] = owner.index as usize;
                matches.push((kind as usize, cell));
            }
        });
        matches
    }

    fn run(
        &mut self,
        grid: &RankGrid,
        allowed: u64,
        occupant: impl FnMut(u32, Owner, u32),
    ) -> Option<u64> {
        self.list_owners(grid);
        let mut bits = std::mem::take(&mut self.bits);
        bits.clear();
        bits.resize(self.owners.len() / WORD + 1, [0; 3]);
        // The same code twice: for one word, the compiler keeps the sets in registers.
        let misses = if bits.len() == 1 {
            self.pass(grid, &mut [[0; 3]], allowed, occupant)
        } else {
            self.pass(grid, &mut bits, allowed, occupant)
        };
        self.bits = bits;
        misses
    }

    fn list_owners(&mut self, grid: &RankGrid) {
        self.owners.clear();
        let mut taken = [0, 0];
        let mut unreached = self.reach.len();
        loop {
            let rank_of = |axis: usize| grid[axis].get(taken[axis]).copied().unwrap_or(0);
            let axis = usize::from(self.turns && rank_of(1) > rank_of(0));
            let rank = rank_of(axis);
            self.reach[rank as usize + 1..unreached].fill(self.owners.len() as u32);
            unreached = rank as usize + 1;
            if rank == 0 {
                break;
            }
            self.owners.push(Owner {
                rank,
                axis: axis as u32,
                index: taken[axis] as u32,
                next: taken[1 - axis] as u32,
            });
            taken[axis] += 1;
        }
        self.work += work::preparing_a_sweep(self.owners.len(), self.reach.len());
    }

    /// The solver spends most of its time here. `& 1` and the branches on the axis spare it bounds
    /// checks and keep the sets in registers.
    #[inline(always)]
    fn pass(
        &mut self,
        grid: &RankGrid,
        bits: &mut [[u64; 3]],
        allowed: u64,
        mut occupant: impl FnMut(u32, Owner, u32),
    ) -> Option<u64> {
        let words = bits.len();
        let word_of = |position: usize| if words == 1 { 0 } else { position / WORD };
        if !self.turns {
            (0..self.owners.len())
                .for_each(|position| bits[word_of(position)][0] |= 1 << (position % WORD));
        }
        // The rank and the axis of the next line to be admitted.
        let waiting = |owners: &[Owner], next: usize| match self.turns {
            true => owners
                .get(next)
                .map_or((0, 0), |line| (line.rank, line.axis as usize)),
            false => (grid[1].get(next).copied().unwrap_or(0), 1),
        };
        let mut admitted = [0u32; 2];
        let mut misses = 0;
        let mut next = 0;
        let mut line = waiting(&self.owners, 0);
        for (done, die) in self.dies.iter().enumerate() {
            // A new line gives a free cell to every owner that it crosses.
            while line.0 >= die.second {
                let axis = line.1 & 1;
                admitted[axis] += 1;
                bits.iter_mut()
                    .for_each(|word| word[FREE] |= if axis == 0 { word[1] } else { word[0] });
                if self.turns {
                    let word = &mut bits[word_of(next)];
                    if axis == 0 {
                        word[0] |= 1 << (next % WORD)
                    } else {
                        word[1] |= 1 << (next % WORD)
                    }
                }
                next += 1;
                line = waiting(&self.owners, next);
            }
            // The highest bit below the reach is the smallest owner that is large enough.
            let reach = self.reach[die.first as usize] as usize;
            let mut left = die.count;
            let mut word = word_of(reach);
            let mut mask = (1u64 << (reach % WORD)) - 1;
            while left > 0 {
                let Some(bit) = (bits[word][FREE] & mask).checked_ilog2() else {
                    if word == 0 {
                        break;
                    }
                    word -= 1;
                    mask = u64::MAX;
                    continue;
                };
                let owner = &mut self.owners[word * WORD + bit as usize];
                let free = admitted[(1 - owner.axis as usize) & 1] - owner.next;
                let count = left.min(free);
                occupant(die.kind, *owner, count);
                owner.next += count;
                left -= count;
                bits[word][FREE] &= !(u64::from(count == free) << bit);
            }
            misses += u64::from(left);
            if misses > allowed {
                self.work += work::sweeping(done, next, words);
                return None;
            }
        }
        self.work += work::sweeping(self.dies.len(), next, words);
        Some(misses)
    }
}
