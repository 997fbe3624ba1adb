//! A matching of dies to cells that is repaired, not rebuilt, when a line changes. It handles
//! weights, and lists in which only some dies may turn.
//!
//! With the lines in falling order, the cells that a die fits form a corner of the grid. The cells
//! that a search has seen therefore form a staircase, which one number for each column describes.

use crate::common::assignment::Match;
use crate::common::extent::Extent;
use crate::common::items::Amount;
use crate::common::problem::Problem;
use crate::common::ranks::{Rank, RankGrid};
use crate::tuning::work;
use dicegrid_model::Weight;

/// One copy of a die. Heavier ones have lower numbers.
pub type DieCopy = u32;

/// A line keeps its number when its size changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Line {
    pub axis: usize,
    pub number: u32,
}

/// Stands for no die, and for no cell.
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Sides {
    ranks: [Rank; 2],
    may_turn: bool,
    kind: u32,
}

impl Sides {
    fn orientations(self) -> impl Iterator<Item = [Rank; 2]> {
        let [a, b] = self.ranks;
        [[a, b], [b, a]]
            .into_iter()
            .take(if self.may_turn && a != b { 2 } else { 1 })
    }
}

/// Each holds what was there before.
enum Change {
    Resized(Line, Rank),
    Moved(DieCopy, u32),
}

pub struct Matching<'a> {
    problem: &'a Problem<'a>,
    dies: Vec<Sides>,
    /// By line number.
    ranks: RankGrid,
    /// Line numbers by falling rank.
    order: [Vec<u32>; 2],
    /// For each rank, how many lines reach it.
    reach: [Vec<u32>; 2],
    extent: Extent,
    amount: Amount,
    /// By cell, column after column.
    occupant: Vec<DieCopy>,
    /// By die.
    cell_of_die: Vec<u32>,
    /// The last search: its staircase, the dies that it reached, and for each the die that wants
    /// its cell.
    seen: Vec<u32>,
    reached: Vec<DieCopy>,
    wanted_by: Vec<DieCopy>,
    /// The staircase of cells that `fill` need not search again.
    dead: Vec<u32>,
    journal: Vec<Change>,
    /// The work since its owner last took it.
    pub work: u64,
}

impl<'a> Matching<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let kinds = problem.kinds.iter().zip(0..);
        let dies = kinds.flat_map(|(kind, index)| {
            (0..kind.count).map(move |_| Sides {
                ranks: kind.sides,
                may_turn: kind.may_turn,
                kind: index,
            })
        });
        let dies: Vec<_> = dies.collect();
        Self {
            problem,
            ranks: RankGrid::default(),
            order: RankGrid::default(),
            reach: [0, 1].map(|axis| vec![0; problem.sizes[axis].len()]),
            extent: Extent::default(),
            amount: Amount::default(),
            occupant: Vec::new(),
            cell_of_die: vec![NONE; dies.len()],
            seen: Vec::new(),
            reached: Vec::new(),
            wanted_by: vec![NONE; dies.len()],
            dead: Vec::new(),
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

    /// Like `load`, but with no die placed.
    pub fn clear(&mut self, grid: &RankGrid, spare: usize) {
        self.extent = self.problem.extent(grid);
        for (axis, lines) in grid.iter().enumerate() {
            self.ranks[axis].clear();
            self.ranks[axis].extend(lines.iter().chain(std::iter::repeat_n(&0, spare)));
            self.order[axis].clear();
            self.order[axis].extend(0..self.ranks[axis].len() as u32);
            let mut count = self.ranks[axis].len();
            for (reach, rank) in self.reach[axis].iter_mut().zip(0..) {
                while count > 0 && self.ranks[axis][count - 1] < rank {
                    count -= 1;
                }
                *reach = count as u32;
            }
        }
        self.occupant.clear();
        self.occupant
            .resize(self.ranks[0].len() * self.ranks[1].len(), NONE);
        self.cell_of_die.fill(NONE);
        self.journal.clear();
        self.amount = Amount::default();
        self.work += work::clearing_a_matching(self.occupant.len(), self.reach[0].len());
        self.commit();
    }

    pub fn extent(&self) -> Extent {
        self.extent
    }

    /// Where all must be placed, a kind mixes weights, so only the whole list's weight is exact.
    pub fn amount(&self) -> Amount {
        if self.amount.dies == self.problem.total.dies {
            self.problem.total
        } else {
            self.amount
        }
    }

    pub fn rank(&self, line: Line) -> Rank {
        self.ranks[line.axis][line.number as usize]
    }

    /// The line that is the `position`th largest on its axis.
    pub fn line_at(&self, axis: usize, position: usize) -> Option<Line> {
        self.order[axis]
            .get(position)
            .map(|&number| Line { axis, number })
    }

    /// How many lines are at least as large as `rank`.
    pub fn reach(&self, axis: usize, rank: Rank) -> usize {
        self.reach[axis][rank as usize] as usize
    }

    pub fn is_placed(&self, die: DieCopy) -> bool {
        self.cell_of_die[die as usize] != NONE
    }

    pub fn orientations(&self, die: DieCopy) -> impl Iterator<Item = [Rank; 2]> + use<> {
        self.dies[die as usize].orientations()
    }

    pub fn grid(&self) -> RankGrid {
        [0, 1].map(|axis| {
            self.order[axis]
                .iter()
                .map(|&line| self.ranks[axis][line as usize])
                .filter(|&rank| rank > 0)
                .collect()
        })
    }

    /// The kind, column and row of each die placed. The lines must not have changed since `load`.
    pub fn matches(&self) -> Vec<Match> {
        let rows = self.ranks[1].len();
        let placed = self
            .dies
            .iter()
            .zip(&self.cell_of_die)
            .filter(|(_, cell)| **cell != NONE);
        placed
            .map(|(die, &cell)| {
                (
                    die.kind as usize,
                    [cell as usize / rows, cell as usize % rows],
                )
            })
            .collect()
    }

    /// The greatest rank below `limit` that a die in the line needs of it, or else 0.
    pub fn need_below(&self, line: Line, limit: Rank) -> Rank {
        let needs = self.occupants(line).map(|(_, need)| need);
        needs.filter(|&need| need < limit).max().unwrap_or(0)
    }

    /// The dies in a line, each with the least rank that it needs of the line.
    fn occupants(&self, line: Line) -> impl Iterator<Item = (DieCopy, Rank)> {
        let rows = self.ranks[1].len();
        let number = line.number as usize;
        let (first, step) = if line.axis == 0 {
            (number * rows, 1)
        } else {
            (number, rows)
        };
        let crossing_lines = self.ranks[1 - line.axis].iter().enumerate();
        crossing_lines.filter_map(move |(other, &across)| {
            let copy = self.occupant[first + other * step];
            let die = self.dies.get(copy as usize)?;
            let own = die.ranks[line.axis];
            let crossing = die.ranks[1 - line.axis];
            let unturned = if crossing <= across { own } else { Rank::MAX };
            let turned = if die.may_turn && own <= across {
                crossing
            } else {
                Rank::MAX
            };
            Some((copy, unturned.min(turned)))
        })
    }

    /// Changes a line, and adds the dies that no longer fit it to `evicted`.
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
        if let Some(line) = self
            .line_at(axis, position)
            .filter(|&line| self.rank(line) < rank)
        {
            self.set_rank(line, rank);
        }
    }

    /// Makes a line as small as its dies allow.
    pub fn trim(&mut self, line: Line) {
        let need = self
            .occupants(line)
            .map(|(_, need)| need)
            .max()
            .unwrap_or(0);
        self.work += self.ranks[1 - line.axis].len() as u64;
        if need < self.rank(line) {
            self.journal.push(Change::Resized(line, self.rank(line)));
            self.set_rank(line, need);
        }
    }

    /// Places a die, moving others as needed.
    pub fn place(&mut self, die: DieCopy) -> bool {
        self.seen.clear();
        self.seen.resize(self.ranks[0].len(), 0);
        self.augment(die)
    }

    /// After `place` has failed: the dies that have one cell too few among them, and the staircase
    /// of those cells.
    pub fn hall_violator(&self) -> (&[DieCopy], &[u32]) {
        (&self.reached, &self.seen)
    }

    /// Places the most dies and the most weight. The sets that fit form a matroid, so both come at
    /// once.
    pub fn fill(&mut self) {
        self.dead.clear();
        self.dead.resize(self.ranks[0].len(), 0);
        self.work += self.dies.len() as u64;
        for die in 0..self.dies.len() as DieCopy {
            let is_dead = |[w, h]: [Rank; 2]| {
                self.dead
                    .get(self.reach(0, w).wrapping_sub(1))
                    .is_none_or(|&dead| dead as usize >= self.reach(1, h))
            };
            if self.is_placed(die) || self.orientations(die).all(is_dead) {
                continue;
            }
            self.seen.clone_from(&self.dead);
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
                self.dead.clone_from(&self.seen);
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
        while let Some(change) = self.journal.pop() {
            match change {
                Change::Resized(line, rank) => self.set_rank(line, rank),
                Change::Moved(die, cell) => self.set_cell(die, cell),
            }
        }
        self.audit();
    }

    /// In debug builds, rebuilds all that is kept up to date from the lines' ranks and the dies'
    /// homes, and compares.
    #[inline]
    pub fn audit(&self) {
        if self.problem.is_audited() {
            self.audit_lines();
            self.audit_dies();
        }
    }

    fn audit_lines(&self) {
        let mut sorted = self.ranks.clone();
        for (axis, lines) in sorted.iter_mut().enumerate() {
            lines.sort_unstable_by(|a, b| b.cmp(a));
            let in_order = self.order[axis]
                .iter()
                .map(|&line| self.ranks[axis][line as usize]);
            debug_assert_eq!(Vec::from_iter(in_order), *lines);
            for (rank, &reach) in (0..).zip(&self.reach[axis]) {
                debug_assert_eq!(reach as usize, lines.partition_point(|&line| line >= rank));
            }
        }
        debug_assert_eq!(self.extent, self.problem.extent(&sorted));
    }

    fn audit_dies(&self) {
        let rows = self.ranks[1].len();
        let mut occupants = vec![NONE; self.occupant.len()];
        let mut amount = Amount::default();
        for (die, &cell) in (0..)
            .zip(&self.cell_of_die)
            .filter(|&(_, &cell)| cell != NONE)
        {
            let cell = cell as usize;
            let width = self.ranks[0][cell / rows];
            let height = self.ranks[1][cell % rows];
            debug_assert!(
                self.orientations(die)
                    .any(|[w, h]| w <= width && h <= height)
            );
            debug_assert_eq!(occupants[cell], NONE);
            occupants[cell] = die;
            amount = amount.plus(1, self.weight(die));
        }
        debug_assert_eq!(self.occupant, occupants);
        debug_assert_eq!(self.amount, amount);
    }

    fn weight(&self, die: DieCopy) -> Weight {
        self.problem.kinds[self.dies[die as usize].kind as usize].weight
    }

    /// A breadth-first search for a free cell beyond the staircase `seen`.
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
                let depth = self.reach[1][height as usize];
                for position in (0..self.reach(0, width)).rev() {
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

    fn relocate(&mut self, die: DieCopy, cell: u32) {
        self.journal
            .push(Change::Moved(die, self.cell_of_die[die as usize]));
        self.set_cell(die, cell);
    }

    fn set_cell(&mut self, die: DieCopy, cell: u32) {
        match std::mem::replace(&mut self.cell_of_die[die as usize], cell) {
            NONE => self.amount = self.amount.plus(1, self.weight(die)),
            old => self.occupant[old as usize] = NONE,
        }
        match cell {
            NONE => {
                self.amount = self.amount.minus(Amount {
                    dies: 1,
                    weight: self.weight(die),
                })
            }
            _ => self.occupant[cell as usize] = die,
        }
        self.work += 1;
    }

    fn set_rank(&mut self, Line { axis, number }: Line, rank: Rank) {
        let old = std::mem::replace(&mut self.ranks[axis][number as usize], rank);
        let order = &mut self.order[axis];
        let reach = &mut self.reach[axis];
        let from = order[..reach[old as usize] as usize]
            .iter()
            .rposition(|&line| line == number)
            .unwrap_or(0);
        if rank > old {
            order[reach[rank as usize] as usize..=from].rotate_right(1);
            reach[old as usize + 1..=rank as usize]
                .iter_mut()
                .for_each(|count| *count += 1);
        } else if rank < old {
            order[from..reach[rank as usize + 1] as usize].rotate_left(1);
            reach[rank as usize + 1..=old as usize]
                .iter_mut()
                .for_each(|count| *count -= 1);
        }
        self.extent.length[axis] += self.problem.size(axis, rank) - self.problem.size(axis, old);
        self.extent.lines[axis] =
            self.extent.lines[axis] + u64::from(rank > 0) - u64::from(old > 0);
        self.work += work::moving_a_line(rank.abs_diff(old));
    }
}
