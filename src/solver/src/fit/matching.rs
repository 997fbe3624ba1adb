//! A matching of dies to cells that is repaired, not rebuilt, when a line changes. It handles weights, and lists in
//! which only some dies may turn.
//!
//! With the lines in falling order, the cells that a die fits form a corner of the grid. The cells that a search has
//! seen therefore form a staircase, which one number for each column describes.

use crate::problem::{Extent, Grid, Haul, Problem, Rank};
use dicegrid_model::Weight;

/// One copy of a die. Heavier ones have lower numbers.
pub type DieCopy = u32;

/// A line keeps its number when its size changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Line {
    pub axis: usize,
    pub number: u32,
}

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Die {
    sides: [Rank; 2],
    may_turn: bool,
    kind: u32,
}

impl Die {
    fn poses(self) -> impl Iterator<Item = [Rank; 2]> {
        let [a, b] = self.sides;
        [[a, b], [b, a]]
            .into_iter()
            .take(if self.may_turn && a != b { 2 } else { 1 })
    }
}

enum Change {
    Resized(Line, Rank),
    Moved(DieCopy, u32),
}

pub struct Matching<'a> {
    problem: &'a Problem<'a>,
    dies: Vec<Die>,
    /// By line number.
    ranks: Grid,
    /// Line numbers by falling rank.
    order: [Vec<u32>; 2],
    /// For each rank, how many lines reach it.
    reach: [Vec<u32>; 2],
    extent: Extent,
    haul: Haul,
    /// By cell, column after column.
    tenant: Vec<DieCopy>,
    /// By die.
    home: Vec<u32>,
    /// The last search: its staircase, the dies that it reached, and for each the die that wants its cell.
    seen: Vec<u32>,
    reached: Vec<DieCopy>,
    wanted_by: Vec<DieCopy>,
    /// The staircase of cells that `fill` need not search again.
    dead: Vec<u32>,
    journal: Vec<Change>,
    pub work: u64,
}

impl<'a> Matching<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let kinds = problem.kinds.iter().zip(0..);
        let dies = kinds.flat_map(|(kind, index)| {
            (0..kind.count).map(move |_| Die {
                sides: kind.sides,
                may_turn: kind.may_turn,
                kind: index,
            })
        });
        let dies: Vec<_> = dies.collect();
        Self {
            problem,
            ranks: Grid::default(),
            order: Grid::default(),
            reach: [0, 1].map(|axis| vec![0; problem.sizes[axis].len()]),
            extent: Extent::default(),
            haul: Haul::default(),
            tenant: Vec::new(),
            home: vec![NONE; dies.len()],
            seen: Vec::new(),
            reached: Vec::new(),
            wanted_by: vec![NONE; dies.len()],
            dead: Vec::new(),
            journal: Vec::new(),
            work: 0,
            dies,
        }
    }

    /// Starts afresh with the best matching for a grid, and with `spare` absent lines on each axis to grow into.
    pub fn load(&mut self, grid: &Grid, spare: usize) {
        self.clear(grid, spare);
        self.fill();
        self.commit();
    }

    /// Like `load`, but with no die placed.
    pub fn clear(&mut self, grid: &Grid, spare: usize) {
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
        self.tenant.clear();
        self.tenant
            .resize(self.ranks[0].len() * self.ranks[1].len(), NONE);
        self.home.fill(NONE);
        self.journal.clear();
        self.haul = Haul::default();
        self.work += (self.tenant.len() / 8 + self.reach[0].len()) as u64;
        self.commit();
    }

    pub fn extent(&self) -> Extent {
        self.extent
    }

    pub fn haul(&self) -> Haul {
        if self.haul.dies == self.problem.total.dies {
            self.problem.total
        } else {
            self.haul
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
        self.home[die as usize] != NONE
    }

    pub fn poses(&self, die: DieCopy) -> impl Iterator<Item = [Rank; 2]> + use<> {
        self.dies[die as usize].poses()
    }

    pub fn grid(&self) -> Grid {
        [0, 1].map(|axis| {
            self.order[axis]
                .iter()
                .map(|&line| self.ranks[axis][line as usize])
                .filter(|&rank| rank > 0)
                .collect()
        })
    }

    /// The kind, column and row of each die placed. The lines must not have changed since `load`.
    pub fn cells(&self) -> Vec<(usize, [usize; 2])> {
        let rows = self.ranks[1].len();
        let placed = self
            .dies
            .iter()
            .zip(&self.home)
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

    /// The dies in a line, each with the least rank that it needs of the line.
    pub fn tenants(&self, line: Line) -> impl Iterator<Item = (DieCopy, Rank)> {
        let rows = self.ranks[1].len();
        let number = line.number as usize;
        let (first, step) = if line.axis == 0 {
            (number * rows, 1)
        } else {
            (number, rows)
        };
        self.ranks[1 - line.axis]
            .iter()
            .enumerate()
            .filter_map(move |(other, &across)| {
                let copy = self.tenant[first + other * step];
                let die = self.dies.get(copy as usize)?;
                let own = die.sides[line.axis];
                let crossing = die.sides[1 - line.axis];
                let needs = [
                    (own, crossing <= across),
                    (crossing, die.may_turn && own <= across),
                ];
                Some((
                    copy,
                    needs
                        .iter()
                        .map(|&(need, fits)| if fits { need } else { NONE })
                        .min()?,
                ))
            })
    }

    /// Changes a line, and adds the dies that no longer fit it to `evicted`.
    pub fn resize(&mut self, line: Line, rank: Rank, evicted: &mut Vec<DieCopy>) {
        let old = self.rank(line);
        let from = evicted.len();
        if rank < old {
            evicted.extend(
                self.tenants(line)
                    .filter(|tenant| tenant.1 > rank)
                    .map(|tenant| tenant.0),
            );
            self.work += self.ranks[1 - line.axis].len() as u64;
            evicted[from..]
                .iter()
                .for_each(|&die| self.relocate(die, NONE));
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
        let need = self.tenants(line).map(|tenant| tenant.1).max().unwrap_or(0);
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

    /// After `place` has failed: the dies that have one cell too few among them, and the staircase of those cells.
    pub fn shortage(&self) -> (&[DieCopy], &[u32]) {
        (&self.reached, &self.seen)
    }

    /// Places the most dies and the most weight. The sets that fit form a matroid, so both come at once.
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
            if self.is_placed(die) || self.poses(die).all(is_dead) {
                continue;
            }
            self.seen.clone_from(&self.dead);
            if self.augment(die) {
                continue;
            }
            match self.reached.iter().copied().max().filter(|&lightest| {
                self.weight(lightest) < self.weight(die) && !self.problem.places_all()
            }) {
                Some(lightest) => {
                    let cell = self.home[lightest as usize];
                    self.relocate(lightest, NONE);
                    self.shift(self.wanted_by[lightest as usize], cell);
                }
                None => self.dead.clone_from(&self.seen),
            }
        }
    }

    /// Keeps the changes so far.
    pub fn commit(&mut self) {
        self.journal.clear();
    }

    /// Takes back all changes since the last `commit`.
    pub fn undo(&mut self) {
        self.undo_to(0);
    }

    /// Lowers a line below its largest die, unless that die and its equals then have no cell.
    pub fn step_down(&mut self, line: Line, evicted: &mut Vec<DieCopy>) -> bool {
        let mark = self.journal.len();
        let before = self.rank(line);
        let rank = self
            .tenants(line)
            .map(|tenant| tenant.1)
            .filter(|&need| need < before)
            .max()
            .unwrap_or(0);
        evicted.clear();
        self.resize(line, rank, evicted);
        self.work += self.ranks[1 - line.axis].len() as u64;
        let fits = evicted.iter().all(|&die| self.place(die));
        if !fits {
            self.undo_to(mark);
        }
        fits && before > 0
    }

    fn undo_to(&mut self, mark: usize) {
        while self.journal.len() > mark {
            match self.journal.pop() {
                Some(Change::Resized(line, rank)) => self.set_rank(line, rank),
                Some(Change::Moved(die, cell)) => self.set_home(die, cell),
                None => {}
            }
        }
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
            for [width, height] in self.poses(die) {
                let depth = self.reach[1][height as usize];
                for position in (0..self.reach(0, width)).rev() {
                    let seen = self.seen[position];
                    if seen >= depth {
                        break;
                    }
                    self.seen[position] = depth;
                    let column = self.order[0][position] as usize * rows;
                    for &row in self.order[1][seen as usize..depth as usize].iter().rev() {
                        let tenant = self.tenant[column + row as usize];
                        if tenant == NONE {
                            break 'search Some((die, column as u32 + row));
                        }
                        self.wanted_by[tenant as usize] = die;
                        self.reached.push(tenant);
                    }
                }
            }
        };
        self.work += (4 + next + self.reached.len() / 2 + self.seen.len() / 16) as u64;
        free.map(|(die, cell)| self.shift(die, cell)).is_some()
    }

    /// Moves a die to a free cell, the die that wanted its old cell there, and so on back to the search's start.
    fn shift(&mut self, mut die: DieCopy, mut cell: u32) {
        while cell != NONE {
            let left = self.home[die as usize];
            self.relocate(die, cell);
            (die, cell) = (self.wanted_by[die as usize], left);
        }
    }

    fn relocate(&mut self, die: DieCopy, cell: u32) {
        self.journal
            .push(Change::Moved(die, self.home[die as usize]));
        self.set_home(die, cell);
    }

    fn set_home(&mut self, die: DieCopy, cell: u32) {
        match std::mem::replace(&mut self.home[die as usize], cell) {
            NONE => self.haul = self.haul.plus(1, self.weight(die)),
            old => self.tenant[old as usize] = NONE,
        }
        match cell {
            NONE => {
                self.haul = self.haul.minus(Haul {
                    dies: 1,
                    weight: self.weight(die),
                })
            }
            _ => self.tenant[cell as usize] = die,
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
        self.work += 4 + u64::from(rank.abs_diff(old)) / 32;
    }
}
