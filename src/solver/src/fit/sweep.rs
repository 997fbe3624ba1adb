//! A maximum matching without a flow, for lists in which all dies turn or none does.
//!
//! Dies come by falling second side. Lines that are large enough in it are admitted, and each die takes an admitted
//! cell with the smallest sufficient first side. Cells are never listed: each line counts its own. Where dies turn,
//! the first side is the longer one, and a cell belongs to the larger of its two lines.

use crate::problem::{Grid, Problem, Rank, Turning};

#[derive(Clone, Copy)]
struct Die {
    first: Rank,
    second: Rank,
    count: u32,
    kind: u32,
}

#[derive(Clone, Copy, Default)]
struct Line {
    rank: Rank,
    axis: u32,
    index: u32,
    /// The first crossing line whose cell in this line is still to be given away.
    next: u32,
}

/// Where only some dies may turn, it lets all turn, and so may place too many.
#[derive(Clone)]
pub struct Sweep {
    dies: Vec<Die>,
    turns: bool,
    /// The lines that own cells, by falling rank.
    owners: Vec<Line>,
    /// For each rank, how many owners reach it.
    reach: Vec<u32>,
    /// Bit sets over the owners: those with a free cell, and those admitted on each axis.
    bits: Vec<[u64; 3]>,
    pub work: u64,
}

const FREE: usize = 2;

impl Sweep {
    pub fn new(problem: &Problem) -> Self {
        let turns = problem.turning != Turning::None;
        let dies = problem.kinds.iter().zip(0..).map(|(kind, index)| {
            let [a, b] = kind.sides;
            let (first, second) = if turns { (a.max(b), a.min(b)) } else { (a, b) };
            Die {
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
    pub fn misses(&mut self, grid: &Grid, allowed: u64) -> Option<u64> {
        self.run(grid, allowed, |_, _, _| {})
    }

    /// The kind and the cell of each die placed.
    pub fn cells(&mut self, grid: &Grid) -> Vec<(usize, [usize; 2])> {
        let mut cells = Vec::new();
        self.run(grid, u64::MAX, |kind, line, count| {
            let own = line.index as usize;
            let crossing = line.next as usize..(line.next + count) as usize;
            cells.extend(crossing.map(|other| {
                (
                    kind as usize,
                    if line.axis == 0 {
                        [own, other]
                    } else {
                        [other, own]
                    },
                )
            }));
        });
        cells
    }

    fn run(&mut self, grid: &Grid, allowed: u64, seat: impl FnMut(u32, Line, u32)) -> Option<u64> {
        self.list_owners(grid);
        let mut bits = std::mem::take(&mut self.bits);
        bits.clear();
        bits.resize(self.owners.len() / 64 + 1, [0; 3]);
        // The same code twice: for one word, the compiler keeps the sets in registers.
        let misses = if bits.len() == 1 {
            self.pass(grid, &mut [[0; 3]], allowed, seat)
        } else {
            self.pass(grid, &mut bits, allowed, seat)
        };
        self.bits = bits;
        misses
    }

    fn list_owners(&mut self, grid: &Grid) {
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
            self.owners.push(Line {
                rank,
                axis: axis as u32,
                index: taken[axis] as u32,
                next: taken[1 - axis] as u32,
            });
            taken[axis] += 1;
        }
        self.work += (2 * self.owners.len() + self.reach.len() / 32) as u64;
    }

    #[inline(always)]
    fn pass(
        &mut self,
        grid: &Grid,
        bits: &mut [[u64; 3]],
        allowed: u64,
        mut seat: impl FnMut(u32, Line, u32),
    ) -> Option<u64> {
        let words = bits.len();
        let word_of = |position: usize| if words == 1 { 0 } else { position / 64 };
        if !self.turns {
            (0..self.owners.len())
                .for_each(|position| bits[word_of(position)][0] |= 1 << (position % 64));
        }
        let waiting = |owners: &[Line], next: usize| match self.turns {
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
            while line.0 >= die.second {
                let axis = line.1 & 1;
                admitted[axis] += 1;
                bits.iter_mut()
                    .for_each(|word| word[FREE] |= if axis == 0 { word[1] } else { word[0] });
                if self.turns {
                    let word = &mut bits[word_of(next)];
                    if axis == 0 {
                        word[0] |= 1 << (next % 64)
                    } else {
                        word[1] |= 1 << (next % 64)
                    }
                }
                next += 1;
                line = waiting(&self.owners, next);
            }
            let reach = self.reach[die.first as usize] as usize;
            let mut left = die.count;
            let mut word = word_of(reach);
            let mut mask = (1u64 << (reach % 64)) - 1;
            while left > 0 {
                let Some(bit) = (bits[word][FREE] & mask).checked_ilog2() else {
                    if word == 0 {
                        break;
                    }
                    (word, mask) = (word - 1, u64::MAX);
                    continue;
                };
                let owner = &mut self.owners[word * 64 + bit as usize];
                let free = admitted[(1 - owner.axis as usize) & 1] - owner.next;
                let count = left.min(free);
                seat(die.kind, *owner, count);
                owner.next += count;
                left -= count;
                bits[word][FREE] &= !(u64::from(count == free) << bit);
            }
            misses += u64::from(left);
            if misses > allowed {
                self.work += (done + next * words / 4) as u64;
                return None;
            }
        }
        self.work += (self.dies.len() + next * words / 4) as u64;
        Some(misses)
    }
}
