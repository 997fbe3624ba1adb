//! Proposes a size of chip for each die, by simulated annealing over a simple model of the grid.
//!
//! Dies that share columns must have chips of one width, and dies that share rows chips of one
//! height. So the model puts each die in a *class* on each axis, and a class is as large as its
//! largest die. Few classes waste silicon within the chips, and many leave cells empty.
//!
//! A state has each die's classes and orientation, the number of columns of each class, and a
//! target for the load, which `orders/mod.rs` defines. It is rated in these steps:
//!
//! 1. Give each die the copies that the target asks for. A die with a given count keeps that.
//! 2. Give each class of rows as many rows as its fullest pair of classes needs.
//! 3. The energy is the logarithm of the grid's area times its load, which is about the silicon
//!    that all chips take. Penalties are added for a grid that is too long, and for oversize.

use crate::common::{Annealer, Budget, Criteria, anneal, cells, run_seeded};
use crate::tuning::same_chip as tuning;
use dicegrid_model::{Axis, Job, Nm, Packing, Piece, Size, limits};
use fastrand::Rng;
use std::collections::BTreeMap;
use tuning::MOST_CLASSES;

/// A cell's size as it lies on the plate, and whether the die in it is turned.
pub type Cell = (Size, bool);

/// Returns the cells of the few best states, the best first, by the dies' indices in the job.
/// `relaxed` tells which copies are placed, and only the dies that are `free` take part.
pub fn propose(
    job: &Job,
    criteria: &Criteria,
    relaxed: &Packing,
    is_free: impl Fn(usize) -> bool,
    budget: &Budget,
) -> Vec<BTreeMap<usize, Cell>> {
    let model = Model::new(job, criteria, relaxed, is_free);
    if model.dies.is_empty() {
        return Vec::new();
    }
    let work = (budget.left() / tuning::RUNS as u64).min(tuning::work_of_a_run(model.dies.len()));
    let mut rng = Rng::with_seed(criteria.seed);
    let mut results = run_seeded(0..tuning::RUNS, &mut rng, |index, mut rng| {
        let start = model.start(1 + index % model.classes, &mut rng);
        let energy = model.energy(&start);
        let mut run = Run {
            model: &model,
            best: (energy, start.clone()),
            trial: start.clone(),
            current: (energy, start),
            rng: rng.fork(),
        };
        let temperatures = tuning::temperatures(model.dies.len());
        anneal(&mut run, temperatures, work, rng, &budget.task(work));
        run.best
    });
    results.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut proposals = Vec::new();
    for cells in results.iter().map(|(_, state)| model.cells(state)) {
        if proposals.len() < tuning::PROPOSALS && !proposals.contains(&cells) {
            proposals.push(cells);
        }
    }
    proposals
}

/// The dies and the limit that the annealing works with.
struct Model {
    dies: Vec<ModelDie>,
    /// The number of classes on each axis. Some may be empty.
    classes: usize,
    /// The most that the grid may measure.
    limit: Size,
}

struct ModelDie {
    /// The die's index in the job.
    index: usize,
    /// The one or two ways in which it can lie.
    orientations: Vec<Orientation>,
    /// The chips that are needed if the solver chooses the copies, and else 0.
    needed: f64,
    /// The fewest and the most copies.
    copies: [u64; 2],
}

struct Orientation {
    turned: bool,
    least_cell: Size,
    largest_cell: Size,
}

#[derive(Clone)]
struct State {
    dies: Vec<DieState>,
    /// The number of columns of each class of widths.
    columns: [u64; MOST_CLASSES],
    /// The most needed chips that one copy of a die is to supply.
    target: f64,
}

#[derive(Clone, Copy)]
struct DieState {
    /// An index into the die's orientations.
    orientation: usize,
    /// The class of its width, and that of its height.
    classes: [usize; 2],
}

impl ModelDie {
    fn copies_for(&self, target: f64) -> u64 {
        ((self.needed / target).ceil() as u64).clamp(self.copies[0], self.copies[1])
    }
}

impl Model {
    fn new(
        job: &Job,
        criteria: &Criteria,
        relaxed: &Packing,
        is_free: impl Fn(usize) -> bool,
    ) -> Self {
        let rules = &job.rules;
        let mut dies = Vec::new();
        for (index, placed) in relaxed.counted_copies(job).into_iter().enumerate() {
            let die = &job.dies[index];
            let orientation = |turned| Orientation {
                turned,
                least_cell: rules.cell_for(die.size.turned(turned)),
                largest_cell: rules.largest_cell_for(die, turned),
            };
            let is_usable = |it: &Orientation| {
                let is_allowed = !it.turned || cells::gains_by_turning(die);
                is_allowed && criteria.fits_die(rules, die, it.turned)
            };
            let orientations =
                Vec::from_iter([false, true].map(orientation).into_iter().filter(is_usable));
            let (needed, copies) = match job.chooses_copies_of(die) {
                true => (
                    job.demand(die),
                    [die.count, job.most_copies(die).min(limits::DIES)],
                ),
                false => (0, [placed; 2]),
            };
            if placed > 0 && is_free(index) && !orientations.is_empty() {
                dies.push(ModelDie {
                    index,
                    orientations,
                    needed: needed as f64,
                    copies,
                });
            }
        }

        // The dies of several plates are taken to lie on one large plate.
        let plate = criteria.plate.filter(|_| relaxed.plates.len() == 1);
        let mut limit = plate.unwrap_or(Size::UNLIMITED);
        if let Some(wafer) = rules.wafer.as_ref().filter(|_| rules.seeks_fewest_wafers()) {
            let usable = wafer.bounds().grown(-wafer.edge).size();
            let side = |side: Nm| match wafer.piece {
                Some(Piece::Rectangle(_)) => side,
                _ => (side as f64 * tuning::SIDE_OF_A_WAFER) as Nm,
            };
            limit = limit.within(Size::new(side(usable.width), side(usable.height)));
        }
        Self {
            classes: dies.len().min(MOST_CLASSES),
            dies,
            limit,
        }
    }

    /// Returns a state that uses so many classes on each axis, each with equally many dies. All dies
    /// that may turn lie the same way, since their sides then differ least.
    fn start(&self, classes: usize, rng: &mut Rng) -> State {
        let is_upright = rng.bool();
        let lay = |die: &ModelDie| {
            let is_wished =
                |it: &Orientation| (it.least_cell.width < it.least_cell.height) == is_upright;
            DieState {
                orientation: die.orientations.iter().position(is_wished).unwrap_or(0),
                classes: [0; 2],
            }
        };
        let mut dies = Vec::from_iter(self.dies.iter().map(lay));
        for axis in Axis::BOTH {
            let mut by_side = Vec::from_iter(0..dies.len());
            by_side.sort_by_key(|&die| {
                self.dies[die].orientations[dies[die].orientation]
                    .least_cell
                    .on(axis)
            });
            for (rank, die) in by_side.into_iter().enumerate() {
                dies[die].classes[axis as usize] = rank * classes / self.dies.len();
            }
        }

        let area_of = |die: &ModelDie| die.needed * die.orientations[0].least_cell.area() as f64;
        let needed_area: f64 = self.dies.iter().map(area_of).sum();
        let target =
            (needed_area / self.limit.area() as f64 / tuning::FULLNESS_OF_A_START).max(1.0);
        let copies: u64 = self.dies.iter().map(|die| die.copies_for(target)).sum();
        State {
            dies,
            columns: [copies.isqrt().div_ceil(classes as u64); MOST_CLASSES],
            target,
        }
    }

    /// Lists each die with the way in which it lies, and its classes.
    fn laid<'a>(
        &'a self,
        state: &'a State,
    ) -> impl Iterator<Item = (&'a ModelDie, &'a Orientation, [usize; 2])> {
        let dies = self.dies.iter().zip(&state.dies);
        dies.map(|(die, its)| (die, &die.orientations[its.orientation], its.classes))
    }

    /// Returns the width of each class of columns, and the height of each class of rows.
    fn class_sizes(&self, state: &State) -> [[Nm; MOST_CLASSES]; 2] {
        let [mut widths, mut heights] = [[0; MOST_CLASSES]; 2];
        for (_, orientation, [column, row]) in self.laid(state) {
            widths[column] = orientation.least_cell.width.max(widths[column]);
            heights[row] = orientation.least_cell.height.max(heights[row]);
        }
        [widths, heights]
    }

    /// Rates a state by the steps at the top of this file.
    fn energy(&self, state: &State) -> f64 {
        let [widths, heights] = self.class_sizes(state);
        let mut cells = [[0; MOST_CLASSES]; MOST_CLASSES];
        let mut load: f64 = 0.0;
        let mut oversized = 0.0;
        for (die, orientation, [column, row]) in self.laid(state) {
            let copies = die.copies_for(state.target);
            cells[column][row] += copies;
            load = load.max(die.needed / copies as f64);
            let is_allowed =
                Size::new(widths[column], heights[row]).fits_in(orientation.largest_cell);
            oversized += f64::from(u8::from(!is_allowed));
        }
        let mut rows = [0; MOST_CLASSES];
        for (_, _, [column, row]) in self.laid(state) {
            rows[row] = cells[column][row]
                .div_ceil(state.columns[column])
                .max(rows[row]);
        }

        let length = |sizes: [Nm; MOST_CLASSES], lines: [u64; MOST_CLASSES]| -> f64 {
            sizes
                .iter()
                .zip(lines)
                .map(|(&size, lines)| size as f64 * lines as f64)
                .sum()
        };
        let (width, height) = (length(widths, state.columns), length(heights, rows));
        let over = |length: f64, limit: Nm| (length / limit as f64 - 1.0).max(0.0);
        let excess = over(width, self.limit.width) + over(height, self.limit.height);
        let penalty =
            tuning::PENALTY_FOR_EXCESS * excess + tuning::PENALTY_FOR_OVERSIZE * oversized;
        libm::log(width * height * load.max(1.0)) + penalty
    }

    /// Returns each die's cell in a state. A die whose class is too large for it gets its least side.
    fn cells(&self, state: &State) -> BTreeMap<usize, Cell> {
        let sizes = self.class_sizes(state);
        let cell = |(die, orientation, classes): (&ModelDie, &Orientation, [usize; 2])| {
            let [width, height] = Axis::BOTH.map(|axis| {
                let side = sizes[axis as usize][classes[axis as usize]];
                match side <= orientation.largest_cell.on(axis) {
                    true => side,
                    false => orientation.least_cell.on(axis),
                }
            });
            (die.index, (Size::new(width, height), orientation.turned))
        };
        self.laid(state).map(cell).collect()
    }

    /// Makes one random change: to a die's classes or its orientation, to the columns of a class,
    /// or to the target.
    fn change(&self, state: &mut State, rng: &mut Rng) {
        let [die, other] = [(); 2].map(|()| rng.usize(..state.dies.len()));
        let of_other = state.dies[other].classes;
        let its = &mut state.dies[die];
        let axis = rng.usize(..2);
        match rng.u8(..8) {
            0 => its.classes[axis] = rng.usize(..self.classes),
            1 | 2 => its.classes[axis] = of_other[axis],
            3 => {
                its.orientation = rng.usize(..self.dies[die].orientations.len());
                its.classes = [of_other[0], rng.usize(..self.classes)];
            }
            4..=6 => {
                let columns = &mut state.columns[its.classes[0]];
                let step = rng.u64(1..=1 + *columns / 4);
                *columns = if rng.bool() {
                    *columns + step
                } else {
                    columns.saturating_sub(step).max(1)
                };
            }
            _ => state.target *= libm::exp((rng.f64() - 0.5) * rng.f64()),
        }
        state.target = state.target.clamp(1.0, limits::ORDER as f64);
    }
}

/// One run of annealing. Each state is kept with its energy.
struct Run<'a> {
    model: &'a Model,
    current: (f64, State),
    best: (f64, State),
    trial: State,
    rng: Rng,
}

impl Annealer for Run<'_> {
    fn try_move(&mut self, allowed_rise: f64) -> u64 {
        let (model, trial) = (self.model, &mut self.trial);
        trial.dies.clone_from(&self.current.1.dies);
        (trial.columns, trial.target) = (self.current.1.columns, self.current.1.target);
        model.change(trial, &mut self.rng);
        while self.rng.f64() < tuning::FURTHER_CHANGE_PROBABILITY {
            model.change(trial, &mut self.rng);
        }
        let energy = model.energy(trial);
        if energy <= self.current.0 + allowed_rise {
            self.current.0 = energy;
            std::mem::swap(&mut self.current.1, trial);
        }
        if self.current.0 < self.best.0 {
            self.best.clone_from(&self.current);
        }
        tuning::work_of_a_move(model.dies.len(), model.classes)
    }
}
