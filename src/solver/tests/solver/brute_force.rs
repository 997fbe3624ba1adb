//! The optimum of a tiny job by exhaustive search, as the reference that the solver is tested
//! against.
//!
//! 1. For one plate, try every way to give each die an orientation and a cell, in old lines or in
//!    new ones. Each line is as small as its dies allow.
//! 2. Do that for every subset of the dies.
//! 3. For several plates, combine the subsets by dynamic programming.
//!
//! Step 1 works in any number of dimensions, so a die is called a *box* there. For blocks and for free
//! placement, `tight/brute_force.rs` takes its place.

use crate::tight::brute_force::{for_each_first_grid, for_each_free_plate};
use dicegrid_model::{Axis, Dicing, Die, GridFacts, Job, Nm, Objective, Size, Weight, ceil_to};

/// The least and the most that a line may measure.
pub type Window = (Nm, Nm);
/// The orientations that one box may have, each with a window on every axis. The first is unturned.
pub type Orientations = Vec<Vec<Window>>;

/// A grid that is being built box by box.
#[derive(Clone, Default)]
pub struct Grid {
    /// For each axis, the sizes that each line may still have, given the boxes in it.
    lines: Vec<Vec<Window>>,
    /// The cells that hold a box. A cell's number has its line on each axis as a digit.
    taken: Vec<usize>,
    /// The number of turned boxes, in two dimensions.
    turned: usize,
}

/// The base of the cells' numbers, which is more than any axis has lines.
const DIGITS: usize = 100;

impl Grid {
    /// Returns a grid without lines.
    pub fn empty(dimensions: usize) -> Self {
        Self {
            lines: vec![Vec::new(); dimensions],
            ..Self::default()
        }
    }

    /// Returns the grid's length on an axis, with every line at its least size.
    pub fn length(&self, axis: usize) -> Nm {
        self.lines[axis].iter().map(|line| line.0).sum()
    }

    /// Calls `visit` with every grid that adds a cell for each box.
    pub fn for_each_with(&mut self, boxes: &[Orientations], visit: &mut dyn FnMut(&Self)) {
        let Some((orientations, rest)) = boxes.split_first() else {
            return visit(self);
        };
        for (turns, orientation) in orientations.iter().enumerate() {
            self.turned += turns;
            self.choose_lines(orientation, 0, rest, visit);
            self.turned -= turns;
        }
    }

    /// Tries every old line and a new one for a box on the next axis, and recurses. `sides` has the
    /// box's windows on the remaining axes, `cell` the digits chosen so far, and `rest` the boxes
    /// still to come.
    fn choose_lines(
        &mut self,
        sides: &[Window],
        cell: usize,
        rest: &[Orientations],
        visit: &mut dyn FnMut(&Self),
    ) {
        let Some((&(least, most), later)) = sides.split_first() else {
            if !self.taken.contains(&cell) {
                self.taken.push(cell);
                self.for_each_with(rest, visit);
                self.taken.pop();
            }
            return;
        };
        let axis = self.lines.len() - sides.len();
        let old_lines = self.lines[axis].len();
        for line in 0..=old_lines {
            if line == old_lines {
                self.lines[axis].push((0, Nm::MAX));
            }
            let before = self.lines[axis][line];
            let both = (before.0.max(least), before.1.min(most));
            if both.0 <= both.1 {
                self.lines[axis][line] = both;
                self.choose_lines(later, cell * DIGITS + line, rest, visit);
                self.lines[axis][line] = before;
            }
        }
        self.lines[axis].pop();
    }
}

/// The fixed lines and dies that a plate begins with.
#[derive(Clone)]
struct Start<'a> {
    grid: Grid,
    dies: Vec<&'a Die>,
}

/// A plate's cost, then what breaks ties: the area, the longer side, the lines and the turned dies.
pub type Score = (f64, i128, Nm, usize, usize);

/// The score that stands for no plate.
const NONE: Score = (f64::INFINITY, 0, 0, 0, 0);

/// Returns the sizes that a line on this axis may have to hold a die with its street.
fn window(job: &Job, die: &Die, turned: bool, axis: Axis) -> Window {
    let rules = &job.rules;
    let side = die.size.turned(turned).on(axis);
    let half_street = (rules.street.on(axis) + 1) / 2;
    let needed = ceil_to(half_street, rules.snap) + side + half_street;
    let oversize = die.max_oversize.or(rules.max_oversize);
    (
        ceil_to(needed.max(rules.saw.min_index), rules.cut_grid()),
        oversize.map_or(Nm::MAX, |oversize| side + rules.street.on(axis) + oversize),
    )
}

/// Returns the fixed plates of a job, from its rules `keep` and `map`. The job that the kept plates
/// came from must have had no more copies of a die than this one.
fn starts(job: &Job) -> Vec<Start<'_>> {
    let named = |name: &str| job.dies.iter().find(|die| die.name == name);
    let start = |lines: [Vec<Nm>; 2], dies: Vec<(&'_ Die, [usize; 2])>| Grid {
        lines: lines
            .map(|lines| lines.iter().map(|&size| (size, size)).collect())
            .into(),
        taken: dies
            .iter()
            .map(|(_, [column, row])| column * DIGITS + row)
            .collect(),
        turned: 0,
    };
    let mut plates = Vec::new();
    for kept in &job.rules.keep {
        let line_of = |lines: &[Nm], at: Nm| {
            (0..)
                .find(|&line| lines[..=line].iter().sum::<Nm>() > at)
                .unwrap()
        };
        let dies = kept.dies.iter().filter_map(|die| {
            let cell = [
                line_of(&kept.columns, die.corner.x),
                line_of(&kept.rows, die.corner.y),
            ];
            Some((named(&die.name)?, cell))
        });
        plates.push((
            [kept.columns.clone(), kept.rows.clone()],
            dies.collect::<Vec<_>>(),
        ));
    }
    if plates.len() > 1 {
        plates.retain(|(_, dies)| !dies.is_empty());
    }
    if let Some(first) = job.rules.map.first() {
        let mut lines = [vec![0; first.len()], vec![0; job.rules.map.len()]];
        let mut dies = Vec::new();
        for (row, names) in job.rules.map.iter().rev().enumerate() {
            dies.extend(
                (0..names.len()).filter_map(|column| Some((named(&names[column])?, [column, row]))),
            );
        }
        for &(die, cell) in &dies {
            for axis in 0..2 {
                let size = &mut lines[axis][cell[axis]];
                *size = window(job, die, false, Axis::BOTH[axis]).0.max(*size);
            }
        }
        plates.push((lines, dies));
    }
    let as_start = |(lines, dies): ([Vec<Nm>; 2], Vec<_>)| Start {
        grid: start(lines, dies.clone()),
        dies: dies.into_iter().map(|(die, _)| die).collect(),
    };
    plates.into_iter().map(as_start).collect()
}

/// Returns the score of the best plate that adds all these dies to a start.
fn best_plate(job: &Job, objective: &dyn Objective, start: &Start, dies: &[&Die]) -> Score {
    let rules = &job.rules;
    let orientations = |die: &&Die| {
        let orientation = |turns| {
            Axis::BOTH
                .map(|axis| window(job, die, turns == 1, axis))
                .into()
        };
        (0..=u8::from(die.may_turn)).map(orientation).collect()
    };
    let boxes: Vec<Orientations> = dies.iter().map(orientations).collect();
    let all = [&start.dies, dies].concat();
    let [left, bottom, right, top] = rules.frame.margins.0;
    let pitch = rules.wafer.as_ref().and_then(|wafer| wafer.pitch);
    let mut best = NONE;
    let mut visit = |grid: &Grid| {
        let padded = objective.pad(Size::new(
            left + grid.length(0) + right,
            bottom + grid.length(1) + top,
        ));
        let size = Size::new(
            ceil_to(padded.width, rules.cut_grid()),
            ceil_to(padded.height, rules.cut_grid()),
        );
        let [columns, rows] =
            [0, 1].map(|axis| grid.lines[axis].iter().filter(|line| line.0 > 0).count());
        let fits = rules
            .plate
            .iter()
            .chain(&pitch)
            .all(|&limit| size.fits_in(limit))
            && rules
                .lens
                .is_none_or(|lens| size.width.pow(2) + size.height.pow(2) <= lens.pow(2));
        let cost = objective.cost(&GridFacts {
            size,
            columns: columns as u64,
            rows: rows as u64,
            dies: all.len() as u64,
            weight: all.iter().map(|die| die.weight).sum(),
        });
        let score = (
            cost,
            size.area(),
            size.width.max(size.height),
            columns + rows,
            grid.turned,
        );
        if fits && !all.is_empty() && score < best {
            best = score;
        }
    };
    match rules.dicing {
        Dicing::Blocks => for_each_first_grid(rules, &boxes, &mut visit),
        Dicing::Free => for_each_free_plate(&boxes, &mut visit),
        _ => start.grid.clone().for_each_with(&boxes, &mut visit),
    }
    best
}

/// Returns the score of the best plate with all the dies of a job that fixes none.
pub fn best_whole_plate(job: &Job, objective: &dyn Objective) -> Score {
    best_plate(job, objective, &blank(), &copies(job, &[]))
}

/// Returns the start of a plate on which nothing is fixed.
fn blank() -> Start<'static> {
    Start {
        grid: Grid::empty(2),
        dies: Vec::new(),
    }
}

/// Lists every copy of the job's dies that is not among the fixed ones.
fn copies<'a>(job: &'a Job, fixed: &[&Die]) -> Vec<&'a Die> {
    let left = |die: &Die| {
        die.count as usize - fixed.iter().filter(|other| other.name == die.name).count()
    };
    job.dies
        .iter()
        .flat_map(|die| vec![die; left(die)])
        .collect()
}

/// Returns the number of plates and the cost of the best packing, or `None` if the job is
/// impossible. The number is 0 where the fewest plates are not a goal.
pub fn optimum(job: &Job, objective: &dyn Objective) -> Option<(usize, f64)> {
    let rules = &job.rules;
    let starts = starts(job);
    let fixed: Vec<&Die> = starts.iter().flat_map(|start| start.dies.clone()).collect();
    let copies = copies(job, &fixed);
    // A subset of the copies is a number, with one bit for each copy.
    let sets = 1usize << copies.len();
    let members = |set: usize| -> Vec<&Die> {
        (0..copies.len())
            .filter(|index| set >> index & 1 == 1)
            .map(|index| copies[index])
            .collect()
    };
    let chooses = objective.goal().chooses_dies;
    let is_enough = |set: usize| {
        let placed = [members(set), fixed.clone()].concat();
        let weight: Weight = placed.iter().map(|die| die.weight).sum();
        match rules.has_quota() || chooses {
            true => {
                placed.len() as u64 >= rules.at_least.unwrap_or(1)
                    && weight >= rules.min_weight.unwrap_or_default()
            }
            false => set == sets - 1,
        }
    };
    let most_plates = (starts.len() + copies.len()).min(rules.max_plates.number().min(99) as usize);
    // Find each subset's cost on each fixed plate, and on a blank one.
    let costs_on = |start: &Start| -> Vec<f64> {
        let cost = |set| match is_enough(set) || most_plates > 1 {
            true => best_plate(job, objective, start, &members(set)).0,
            false => f64::INFINITY,
        };
        (0..sets).map(cost).collect()
    };
    let tables: Vec<Vec<f64>> = starts
        .iter()
        .chain([&blank()])
        .take(most_plates)
        .map(costs_on)
        .collect();

    // For each set, its least cost on the plates so far.
    let mut costs = vec![f64::INFINITY; sets];
    costs[0] = 0.0;
    let mut best = None::<(usize, f64)>;
    for plates in 1..=most_plates {
        let alone = &tables[(plates - 1).min(starts.len())];
        let split = |set: usize| {
            let parts = (0..sets).filter(|part| part & set == *part);
            parts
                .map(|part| alone[part] + costs[set ^ part])
                .fold(f64::INFINITY, f64::min)
        };
        costs = (0..sets).map(split).collect();
        let enough = (0..sets).filter(|&set| is_enough(set));
        let least = enough.map(|set| costs[set]).fold(f64::INFINITY, f64::min);
        let plates_are_a_goal = !chooses && rules.max_plates.number() > 1;
        let found = (if plates_are_a_goal { plates } else { 0 }, least);
        if plates >= starts.len() && least.is_finite() && best.is_none_or(|best| found < best) {
            best = Some(found);
        }
    }
    best
}
