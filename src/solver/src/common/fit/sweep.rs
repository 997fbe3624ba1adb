//! A maximum matching of dies to a grid's cells by one greedy sweep. It is exact if all dies may
//! turn or none may, and a die fits every cell that is large enough.
//!
//! Every die and every cell has a *first* and a *second* side. Without turning they are the width
//! and the height. With turning they are the longer and the shorter side. Either way, a die fits a
//! cell exactly if neither of its sides is larger than the cell's.
//!
//! 1. Take the dies by falling second side.
//! 2. Before each die, *admit* the lines that are at least as large as its second side. That makes
//!    the cells available whose second side is large enough.
//! 3. Give the die the available free cell with the smallest first side that is large enough. If
//!    there is none, the die stays out.
//!
//! The greedy choice loses nothing: an available cell's second side suits all later dies, so only
//! first sides matter, and the smallest is the least useful.
//!
//! Cells are never listed. Each belongs to the line that gives it its first side: its column, or
//! with turning the larger of its two lines. A line only counts the cells that it has given out,
//! and bit sets find the smallest line with a free cell. Sizes are ranks (`common/ranks.rs`).

use crate::common::assignment::Match;
use crate::common::problem::{Problem, Turning};
use crate::common::ranks::{Rank, RankGrid};
use crate::tuning::work;

/// The copies of one kind, with the ranks of their first and second side.
#[derive(Clone, Copy)]
struct Copies {
    first: Rank,
    second: Rank,
    count: u32,
    kind: u32,
}

/// A line with the cells that belong to it.
#[derive(Clone, Copy, Default)]
struct LineCells {
    rank: Rank,
    axis: u32,
    /// The line's index on its axis.
    index: u32,
    /// The index of the first crossing line whose cell belongs to this line and is still free.
    next: u32,
}

/// The sweep for one problem, with its buffers. If only some dies may turn, it lets all turn, and
/// so gives only an upper bound on the dies that fit.
#[derive(Clone)]
pub struct Sweep {
    /// The kinds by falling second side.
    dies: Vec<Copies>,
    /// Whether the dies may turn.
    turns: bool,
    /// The lines that cells belong to, by falling rank. Without turning, these are the columns.
    lines: Vec<LineCells>,
    /// For each rank, how many of `lines` are at least that large.
    at_least: Vec<u32>,
    /// Three bit sets over `lines`, word by word: the admitted columns, the admitted rows, and the
    /// lines with an available free cell.
    bits: Vec<[u64; 3]>,
    /// The work done since the caller last reset this.
    pub work: u64,
}

/// The index in `bits` of the set of lines with an available free cell.
const FREE: usize = 2;
/// The number of bits in a word of a set.
const WORD: usize = u64::BITS as usize;

impl Sweep {
    /// Sorts a problem's kinds for the sweep.
    pub fn new(problem: &Problem) -> Self {
        let turns = problem.turning != Turning::None;
        let mut dies = Vec::with_capacity(problem.kinds.len());
        for (kind, index) in problem.kinds.iter().zip(0..) {
            let [a, b] = kind.sides;
            let (first, second) = if turns { (a.max(b), a.min(b)) } else { (a, b) };
            dies.push(Copies {
                first,
                second,
                count: kind.count as u32,
                kind: index,
            });
        }
        dies.sort_unstable_by_key(|die| std::cmp::Reverse((die.second, die.first, die.kind)));
        Self {
            dies,
            turns,
            lines: Vec::new(),
            at_least: vec![0; problem.sizes[0].len()],
            bits: Vec::new(),
            work: 0,
        }
    }

    /// Returns how many dies stay out of a grid, or `None` as soon as that is more than `allowed`.
    pub fn misses(&mut self, grid: &RankGrid, allowed: u64) -> Option<u64> {
        self.run(grid, allowed, |_, _, _| {})
    }

    /// Returns the kind and the cell of each placed die.
    pub fn matches(&mut self, grid: &RankGrid) -> Vec<Match> {
        let mut matches = Vec::new();
        self.run(grid, u64::MAX, |kind, cells, count| {
            for crossing in cells.next..cells.next + count {
                let mut cell = [crossing as usize; 2];
                cell[cells.axis as usize] = cells.index as usize;
                matches.push((kind as usize, cell));
            }
        });
        matches
    }

    /// Sweeps a grid and returns what `misses` does. `place` is called with a kind, a line and a
    /// number of copies, whenever those take the line's next cells.
    fn run(
        &mut self,
        grid: &RankGrid,
        allowed: u64,
        place: impl FnMut(u32, LineCells, u32),
    ) -> Option<u64> {
        self.list_lines(grid);
        let mut bits = std::mem::take(&mut self.bits);
        bits.clear();
        bits.resize(self.lines.len() / WORD + 1, [0; 3]);
        // The same code twice: for one word, the compiler keeps the sets in registers.
        let misses = if bits.len() == 1 {
            self.pass(grid, &mut [[0; 3]], allowed, place)
        } else {
            self.pass(grid, &mut bits, allowed, place)
        };
        self.bits = bits;
        misses
    }

    /// Merges the lines that cells belong to into one list by falling rank, and fills `at_least`. A
    /// line's cells begin after the crossing lines that are earlier in the list.
    fn list_lines(&mut self, grid: &RankGrid) {
        self.lines.clear();
        let mut taken = [0, 0];
        let mut unfilled = self.at_least.len();
        loop {
            let rank_of = |axis: usize| grid[axis].get(taken[axis]).copied().unwrap_or(0);
            let axis = usize::from(self.turns && rank_of(1) > rank_of(0));
            let rank = rank_of(axis);
            self.at_least[rank as usize + 1..unfilled].fill(self.lines.len() as u32);
            unfilled = rank as usize + 1;
            if rank == 0 {
                break;
            }
            self.lines.push(LineCells {
                rank,
                axis: axis as u32,
                index: taken[axis] as u32,
                next: taken[1 - axis] as u32,
            });
            taken[axis] += 1;
        }
        self.work += work::preparing_a_sweep(self.lines.len(), self.at_least.len());
    }

    /// Runs the numbered steps of the sweep.
    ///
    /// The solver spends most of its time here. `& 1` and the branches on the axis avoid bounds
    /// checks and keep the sets in registers.
    #[inline(always)]
    fn pass(
        &mut self,
        grid: &RankGrid,
        bits: &mut [[u64; 3]],
        allowed: u64,
        mut place: impl FnMut(u32, LineCells, u32),
    ) -> Option<u64> {
        let words = bits.len();
        let word_of = |position: usize| if words == 1 { 0 } else { position / WORD };
        // Without turning, only rows wait to be admitted. All columns are there from the start.
        if !self.turns {
            (0..self.lines.len())
                .for_each(|position| bits[word_of(position)][0] |= 1 << (position % WORD));
        }
        let rank_and_axis = |line: &LineCells| (line.rank, line.axis as usize);
        // The rank and the axis of the next line to be admitted.
        let waiting = |lines: &[LineCells], next: usize| match self.turns {
            true => lines.get(next).map_or((0, 0), rank_and_axis),
            false => (grid[1].get(next).copied().unwrap_or(0), 1),
        };
        let mut admitted = [0u32; 2];
        let mut misses = 0;
        let mut next = 0;
        let mut line = waiting(&self.lines, 0);
        for (done, die) in self.dies.iter().enumerate() {
            // Admit the lines that are large enough. Each gives a free cell to every admitted line
            // that it crosses.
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
                line = waiting(&self.lines, next);
            }
            // Hand out cells. Among the first `at_least` lines, the highest bit that is set marks
            // the smallest line that is large enough and has a free cell.
            let at_least = self.at_least[die.first as usize] as usize;
            let mut left = die.count;
            let mut word = word_of(at_least);
            let mut mask = (1u64 << (at_least % WORD)) - 1;
            while left > 0 {
                let Some(bit) = (bits[word][FREE] & mask).checked_ilog2() else {
                    if word == 0 {
                        break;
                    }
                    word -= 1;
                    mask = u64::MAX;
                    continue;
                };
                let cells = &mut self.lines[word * WORD + bit as usize];
                let free = admitted[(1 - cells.axis as usize) & 1] - cells.next;
                let count = left.min(free);
                place(die.kind, *cells, count);
                cells.next += count;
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
