//! A maximum matching of dies to a grid's cells that is repaired, not rebuilt, when a line changes.
//! It handles weights, and lists in which only some dies may turn. The problem must be monotone: a
//! die fits every cell that is large enough.
//!
//! The method is bipartite matching by augmenting paths. To place a die:
//!
//! 1. Search breadth first. Look at the cells that the die fits, then at those that their occupants
//!    fit, and so on.
//! 2. If a free cell turns up, move each die on the path one step towards it.
//! 3. Otherwise the dies that were reached fit only the cells that were seen, which are one too
//!    few. They are a *Hall violator*, which proves that they cannot all be placed.
//!
//! No edges are stored. With the lines in falling order, the cells that a die fits form a rectangle
//! in the grid's corner. The cells that a search has seen therefore form a *staircase*, which is
//! stored as the number of seen rows in each column. So a search looks at no cell twice.
//!
//! Changes go into a journal, so that an annealer can undo a move that it rejects. Sizes are ranks,
//! as `common/ranks.rs` defines them.

use super::refill;
use crate::common::assignment::Match;
use crate::common::extent::Extent;
use crate::common::items::Amount;
use crate::common::problem::Problem;
use crate::common::ranks::{Rank, RankGrid};
use crate::tuning::work;
use dicegrid_model::Weight;

/// The number of one copy of a die. If dies may be left out, heavier ones have lower numbers.
pub type DieCopy = u32;

/// A column (axis 0) or a row (axis 1). It keeps its number when its size changes, while its
/// *position* among the sorted lines does not stay.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Line {
    pub axis: usize,
    pub number: u32,
}

/// The marker for no die, and for no cell.
const NONE: u32 = u32::MAX;

/// What the matching needs to know of one copy: the ranks of its sides, and its kind's index.
#[derive(Clone, Copy)]
struct Sides {
    ranks: [Rank; 2],
    may_turn: bool,
    kind: u32,
}

impl Sides {
    /// Returns the ranks of the width and the height, for each distinct orientation.
    fn orientations(self) -> impl Iterator<Item = [Rank; 2]> {
        let [a, b] = self.ranks;
        let count = if self.may_turn && a != b { 2 } else { 1 };
        [[a, b], [b, a]].into_iter().take(count)
    }
}

/// An entry of the journal, with what is needed to undo it.
enum Change {
    /// A line was resized from this rank.
    Resized(Line, Rank),
    /// A die was moved from this cell, or from `NONE`.
    Moved(DieCopy, u32),
}

/// A grid whose lines can change, with a matching of dies to its cells.
pub struct Matching<'a> {
    problem: &'a Problem<'a>,
    dies: Vec<Sides>,
    /// The rank of each line, by its number. Unlike in other grids, they are not sorted.
    ranks: RankGrid,
    /// The lines' numbers by falling rank. An index into this is a position.
    order: [Vec<u32>; 2],
    /// For each axis and rank, the number of lines that are at least that large.
    at_least: [Vec<u32>; 2],
    extent: Extent,
    /// The number and the weight of the placed dies.
    amount: Amount,
    /// The die in each cell, or `NONE`. A cell's index is its column's number times the number of
    /// rows, plus its row's number.
    occupant: Vec<DieCopy>,
    /// The cell of each die, or `NONE`.
    cell_of_die: Vec<u32>,
    /// The staircase of the last search: for each column's position, how many rows it has seen.
    seen: Vec<u32>,
    /// The dies that the last search reached, in order. It is also the search's queue.
    reached: Vec<DieCopy>,
    /// For each reached die, its parent in the search: the die that would take its cell.
    wanted_by: Vec<DieCopy>,
    /// The staircase of cells from which no path leads to a free cell, so that `fill` skips them.
    saturated: Vec<u32>,
    /// The changes since the last `commit`.
    journal: Vec<Change>,
    /// The work done since the caller last reset this.
    pub work: u64,
}

impl<'a> Matching<'a> {
    /// Makes a matching without a grid. Call `load` or `clear` next.
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let mut dies = Vec::new();
        for (kind, index) in problem.kinds.iter().zip(0..) {
            dies.extend((0..kind.count).map(|_| Sides {
                ranks: kind.sides,
                may_turn: kind.may_turn,
                kind: index,
            }));
        }
        Self {
            problem,
            ranks: RankGrid::default(),
            order: Default::default(),
            at_least: [0, 1].map(|axis| vec![0; problem.sizes[axis].len()]),
            extent: Extent::default(),
            amount: Amount::default(),
            occupant: Vec::new(),
            cell_of_die: vec![NONE; dies.len()],
            seen: Vec::new(),
            reached: Vec::new(),
            wanted_by: vec![NONE; dies.len()],
            saturated: Vec::new(),
            journal: Vec::new(),
            work: 0,
            dies,
        }
    }

    /// Starts afresh with the best matching for a grid, and with `spare` absent lines on each axis
    /// to grow into.
    pub fn load(&mut self, grid: &RankGrid, spare: usize) {
        self.clear(grid, spare);
        self.fill();
        self.commit();
    }

    /// Starts afresh with a grid and `spare` absent lines on each axis, and places no die.
    pub fn clear(&mut self, grid: &RankGrid, spare: usize) {
        self.extent = self.problem.extent(grid);
        for (axis, lines) in grid.iter().enumerate() {
            self.ranks[axis].clear();
            self.ranks[axis].extend(lines.iter().chain(std::iter::repeat_n(&0, spare)));
            self.order[axis].clear();
            self.order[axis].extend(0..self.ranks[axis].len() as u32);
            let mut count = self.ranks[axis].len();
            for (at_least, rank) in self.at_least[axis].iter_mut().zip(0..) {
                while count > 0 && self.ranks[axis][count - 1] < rank {
                    count -= 1;
                }
                *at_least = count as u32;
            }
        }
        let cells = self.ranks[0].len() * self.ranks[1].len();
        refill(&mut self.occupant, cells, NONE);
        self.cell_of_die.fill(NONE);
        self.journal.clear();
        self.amount = Amount::default();
        self.work += work::clearing_a_matching(cells, self.at_least[0].len());
        self.commit();
    }

    /// Returns the current grid's lengths and numbers of lines.
    pub fn extent(&self) -> Extent {
        self.extent
    }

    /// Returns the number and the weight of the placed dies. If all dies must be placed, a kind can
    /// mix weights, so the weight is exact only once all are.
    pub fn amount(&self) -> Amount {
        let total = self.problem.total;
        let holds_all = self.amount.dies == total.dies;
        if holds_all { total } else { self.amount }
    }

    /// Returns a line's current rank.
    pub fn rank(&self, line: Line) -> Rank {
        self.ranks[line.axis][line.number as usize]
    }

    /// Returns the line at a position of an axis, where 0 is the largest, or `None` beyond the
    /// last.
    pub fn line_at(&self, axis: usize, position: usize) -> Option<Line> {
        let number = *self.order[axis].get(position)?;
        Some(Line { axis, number })
    }

    /// Counts the lines of an axis that are at least as large as `rank`.
    pub fn lines_at_least(&self, axis: usize, rank: Rank) -> usize {
        self.at_least[axis][rank as usize] as usize
    }

    /// Whether a die has a cell.
    pub fn is_placed(&self, die: DieCopy) -> bool {
        self.cell_of_die[die as usize] != NONE
    }

    /// Returns the ranks of a die's width and height, for each distinct orientation.
    pub fn orientations(&self, die: DieCopy) -> impl Iterator<Item = [Rank; 2]> + use<> {
        self.dies[die as usize].orientations()
    }

    /// Returns the current grid, sorted and without absent lines.
    pub fn grid(&self) -> RankGrid {
        let is_present = |&rank: &Rank| rank > 0;
        [0, 1].map(|axis| self.sorted_ranks(axis).filter(is_present).collect())
    }

    /// Returns the kind, column and row of each placed die. The lines must not have changed since
    /// `load`.
    pub fn matches(&self) -> Vec<Match> {
        let dies = self.dies.iter().zip(&self.cell_of_die);
        let placed = dies.filter(|(_, cell)| **cell != NONE);
        Vec::from_iter(placed.map(|(die, &cell)| (die.kind as usize, self.lines_of(cell))))
    }

    /// Returns the ranks of an axis's lines in falling order.
    fn sorted_ranks(&self, axis: usize) -> impl Iterator<Item = Rank> {
        let rank = move |&number: &u32| self.ranks[axis][number as usize];
        self.order[axis].iter().map(rank)
    }

    /// Returns the numbers of a cell's column and row.
    fn lines_of(&self, cell: u32) -> [usize; 2] {
        let rows = self.ranks[1].len();
        [cell as usize / rows, cell as usize % rows]
    }

    /// Returns the greatest rank below `limit` that a die in the line needs of it, or else 0.
    pub fn need_below(&self, line: Line, limit: Rank) -> Rank {
        let needs = self.occupants(line).map(|(_, need)| need);
        needs.filter(|&need| need < limit).max().unwrap_or(0)
    }

    /// Returns the dies in a line. Each comes with the least rank that it needs of the line, in any
    /// orientation that fits the crossing line.
    fn occupants(&self, line: Line) -> impl Iterator<Item = (DieCopy, Rank)> {
        let rows = self.ranks[1].len();
        let number = line.number as usize;
        let (first, step) = match line.axis {
            0 => (number * rows, 1),
            _ => (number, rows),
        };
        let crossing_lines = self.ranks[1 - line.axis].iter().enumerate();
        crossing_lines.filter_map(move |(other, &across)| {
            let copy = self.occupant[first + other * step];
            let die = self.dies.get(copy as usize)?;
            let own = die.ranks[line.axis];
            let crossing = die.ranks[1 - line.axis];
            let unturned = if crossing <= across { own } else { Rank::MAX };
            let can_turn = die.may_turn && own <= across;
            let turned = if can_turn { crossing } else { Rank::MAX };
            Some((copy, unturned.min(turned)))
        })
    }

    /// Changes a line's rank. The dies that no longer fit it lose their cells, and are added to
    /// `evicted`.
    pub fn resize(&mut self, line: Line, rank: Rank, evicted: &mut Vec<DieCopy>) {
        let old = self.rank(line);
        let from = evicted.len();
        if rank < old {
            let too_large = self.occupants(line).filter(|&(_, need)| need > rank);
            evicted.extend(too_large.map(|(die, _)| die));
            self.work += self.ranks[1 - line.axis].len() as u64;
            for &die in &evicted[from..] {
                self.relocate(die, NONE);
            }
        }
        self.journal.push(Change::Resized(line, old));
        self.set_rank(line, rank);
    }

    /// Makes the line at a position at least this large. It cannot be undone.
    pub fn raise(&mut self, axis: usize, position: usize, rank: Rank) {
        let line = self.line_at(axis, position);
        if let Some(line) = line.filter(|&line| self.rank(line) < rank) {
            self.set_rank(line, rank);
        }
    }

    /// Makes a line as small as its dies allow.
    pub fn trim(&mut self, line: Line) {
        let needs = self.occupants(line).map(|(_, need)| need);
        let need = needs.max().unwrap_or(0);
        self.work += self.ranks[1 - line.axis].len() as u64;
        if need < self.rank(line) {
            self.journal.push(Change::Resized(line, self.rank(line)));
            self.set_rank(line, need);
        }
    }

    /// Tries to place a die that has no cell, moving others as needed. Returns whether it
    /// succeeded.
    pub fn place(&mut self, die: DieCopy) -> bool {
        refill(&mut self.seen, self.ranks[0].len(), 0);
        self.augment(die)
    }

    /// Returns the dies that have one cell too few among them, and the staircase of those cells. It
    /// is valid only just after `place` has failed.
    pub fn hall_violator(&self) -> (&[DieCopy], &[u32]) {
        (&self.reached, &self.seen)
    }

    /// Extends the matching to the most dies and the most weight. The sets of dies that fit form a
    /// matroid, so adding dies greedily and exchanging lighter ones reaches both at once.
    pub fn fill(&mut self) {
        refill(&mut self.saturated, self.ranks[0].len(), 0);
        self.work += self.dies.len() as u64;
        for die in 0..self.dies.len() as DieCopy {
            // Whether all the cells that an orientation fits are saturated, or there are none.
            let is_hopeless = |[w, h]: [Rank; 2]| {
                let last_column = self
                    .saturated
                    .get(self.lines_at_least(0, w).wrapping_sub(1));
                last_column.is_none_or(|&rows| rows as usize >= self.lines_at_least(1, h))
            };
            if self.is_placed(die) || self.orientations(die).all(is_hopeless) {
                continue;
            }
            self.seen.clone_from(&self.saturated);
            if self.augment(die) {
                continue;
            }
            // The die can take the place of any that its search has reached, so the lightest of
            // those stays out.
            let lightest = self.reached.iter().copied().max().unwrap_or(die);
            if self.weight(lightest) < self.weight(die) && !self.problem.places_all() {
                let cell = self.cell_of_die[lightest as usize];
                self.relocate(lightest, NONE);
                self.shift(self.wanted_by[lightest as usize], cell);
            } else {
                self.saturated.clone_from(&self.seen);
            }
        }
    }

    /// Keeps the changes so far.
    pub fn commit(&mut self) {
        self.journal.clear();
        self.audit();
    }

    /// Takes back all changes since the last `commit`.
    pub fn undo(&mut self) {
        self.undo_to(0);
        self.audit();
    }

    /// Lowers a line just below its largest die, unless a die then has no cell. Returns whether it
    /// did. `evicted` is only a buffer.
    pub fn step_down(&mut self, line: Line, evicted: &mut Vec<DieCopy>) -> bool {
        let mark = self.journal.len();
        let before = self.rank(line);
        evicted.clear();
        self.resize(line, self.need_below(line, before), evicted);
        self.work += self.ranks[1 - line.axis].len() as u64;
        let fits = evicted.iter().all(|&die| self.place(die));
        if !fits {
            self.undo_to(mark);
        }
        fits && before > 0
    }

    /// Takes back changes until the journal has this length.
    fn undo_to(&mut self, length: usize) {
        while self.journal.len() > length
            && let Some(change) = self.journal.pop()
        {
            match change {
                Change::Resized(line, rank) => self.set_rank(line, rank),
                Change::Moved(die, cell) => self.set_cell(die, cell),
            }
        }
    }

    /// In debug builds, recomputes all incremental state from the lines' ranks and the dies' cells,
    /// and checks that it is the same.
    #[inline]
    pub fn audit(&self) {
        if self.problem.is_audited() {
            self.audit_lines();
            self.audit_dies();
        }
    }

    /// Checks the lines' order, their counts by rank, and the extent.
    fn audit_lines(&self) {
        let mut sorted = self.ranks.clone();
        for (axis, lines) in sorted.iter_mut().enumerate() {
            lines.sort_unstable_by(|a, b| b.cmp(a));
            debug_assert_eq!(Vec::from_iter(self.sorted_ranks(axis)), *lines);
            for (rank, &count) in (0..).zip(&self.at_least[axis]) {
                debug_assert_eq!(count as usize, lines.partition_point(|&line| line >= rank));
            }
        }
        debug_assert_eq!(self.extent, self.problem.extent(&sorted));
    }

    /// Checks that every placed die fits a cell of its own, and that the amount is theirs.
    fn audit_dies(&self) {
        let mut occupants = vec![NONE; self.occupant.len()];
        let mut amount = Amount::default();
        let dies = (0..).zip(&self.cell_of_die);
        for (die, &cell) in dies.filter(|&(_, &cell)| cell != NONE) {
            let [column, row] = self.lines_of(cell);
            let fits = |[w, h]: [Rank; 2]| w <= self.ranks[0][column] && h <= self.ranks[1][row];
            debug_assert!(self.orientations(die).any(fits));
            debug_assert_eq!(occupants[cell as usize], NONE);
            occupants[cell as usize] = die;
            amount = amount.plus(1, self.weight(die));
        }
        debug_assert_eq!(self.occupant, occupants);
        debug_assert_eq!(self.amount, amount);
    }

    /// Returns the weight of a die's kind.
    fn weight(&self, die: DieCopy) -> Weight {
        self.problem.kinds[self.dies[die as usize].kind as usize].weight
    }

    /// Searches breadth first for an augmenting path from a die without a cell, skipping the
    /// staircase `seen`. If there is one, it moves the dies along it and returns true.
    fn augment(&mut self, start: DieCopy) -> bool {
        self.reached.clear();
        self.reached.push(start);
        let rows = self.ranks[1].len();
        let mut next = 0;
        let free = 'search: loop {
            let Some(&die) = self.reached.get(next) else {
                break None;
            };
            next += 1;
            for [width, height] in self.orientations(die) {
                // The die fits the first `depth` rows of the columns that are wide enough. Go from
                // the narrowest of those to the widest, until the staircase covers the rest.
                let depth = self.at_least[1][height as usize];
                for position in (0..self.lines_at_least(0, width)).rev() {
                    let seen = self.seen[position];
                    if seen >= depth {
                        break;
                    }
                    self.seen[position] = depth;
                    let column = self.order[0][position] as usize * rows;
                    for &row in self.order[1][seen as usize..depth as usize].iter().rev() {
                        let occupant = self.occupant[column + row as usize];
                        if occupant == NONE {
                            break 'search Some((die, column as u32 + row));
                        }
                        self.wanted_by[occupant as usize] = die;
                        self.reached.push(occupant);
                    }
                }
            }
        };
        self.work += work::augmenting(next, self.reached.len(), self.seen.len());
        free.map(|(die, cell)| self.shift(die, cell)).is_some()
    }

    /// Moves a die to a free cell, the die that wanted its old cell there, and so on back to the
    /// search's start.
    fn shift(&mut self, mut die: DieCopy, mut cell: u32) {
        while cell != NONE {
            let left = self.cell_of_die[die as usize];
            self.relocate(die, cell);
            die = self.wanted_by[die as usize];
            cell = left;
        }
    }

    /// Moves a die to a free cell or to `NONE`, and records that in the journal.
    fn relocate(&mut self, die: DieCopy, cell: u32) {
        let old = self.cell_of_die[die as usize];
        self.journal.push(Change::Moved(die, old));
        self.set_cell(die, cell);
    }

    /// Moves a die to a free cell or to `NONE`, and updates the amount.
    fn set_cell(&mut self, die: DieCopy, cell: u32) {
        match std::mem::replace(&mut self.cell_of_die[die as usize], cell) {
            NONE => self.amount = self.amount.plus(1, self.weight(die)),
            old => self.occupant[old as usize] = NONE,
        }
        match cell {
            NONE => {
                let one_die = Amount::default().plus(1, self.weight(die));
                self.amount = self.amount.minus(one_die);
            }
            _ => self.occupant[cell as usize] = die,
        }
        self.work += 1;
    }

    /// Sets a line's rank, and updates the order, the counts by rank and the extent.
    fn set_rank(&mut self, Line { axis, number }: Line, rank: Rank) {
        let old = std::mem::replace(&mut self.ranks[axis][number as usize], rank);
        let order = &mut self.order[axis];
        let at_least = &mut self.at_least[axis];
        // Rotate the line from its old position to its new one.
        let no_smaller = &order[..at_least[old as usize] as usize];
        let position = no_smaller.iter().rposition(|&line| line == number);
        let from = position.unwrap_or(0);
        if rank > old {
            order[at_least[rank as usize] as usize..=from].rotate_right(1);
            let passed = &mut at_least[old as usize + 1..=rank as usize];
            passed.iter_mut().for_each(|count| *count += 1);
        } else if rank < old {
            order[from..at_least[rank as usize + 1] as usize].rotate_left(1);
            let passed = &mut at_least[rank as usize + 1..=old as usize];
            passed.iter_mut().for_each(|count| *count -= 1);
        }
        self.extent.length[axis] += self.problem.size(axis, rank) - self.problem.size(axis, old);
        self.extent.lines[axis] =
            self.extent.lines[axis] + u64::from(rank > 0) - u64::from(old > 0);
        self.work += work::moving_a_line(rank.abs_diff(old));
    }
}
