//! Chooses the sizes of a stepped plate's lines (its columns and rows), by simulated annealing.
//!
//! Every copy of a die is taken to yield its average number of good chips over all offsets. So it
//! does not matter yet where a cell lies, and the lines are kept sorted by rising size. One move
//! is:
//!
//! 1. Resize, add or remove lines at random (`orders/lines.rs`).
//! 2. Estimate each die's good chips per copy, from the size of the plate.
//! 3. Allocate the cells to the dies (`orders/allocation.rs`), which gives the energy.
//! 4. Add a penalty if the plate is too large, and keep the move if the sum is low enough.
//!
//! `orders/rating.rs` defines load, soft load and energy.

use crate::common::CellPool;
use crate::orders::allocation::Allocator;
use crate::orders::halving::Neighbourhood;
use crate::orders::kinds::Orientation;
use crate::orders::lines;
use crate::orders::problem::{Lines, OrderProblem, cell_count};
use crate::orders::rating::{Rated, Rating};
use crate::tuning::{orders as tuning, work};
use dicegrid_model::{Nm, Size, limits};
use fastrand::Rng;

/// The memory that the moves of one run reuse.
#[derive(Default)]
pub struct Buffers {
    /// The grid that is being tried.
    trial: Lines,
    /// The trial grid's cells, with one pool for each size.
    pools: Vec<CellPool>,
    /// Each kind's estimated good chips per copy.
    chips: Vec<f64>,
    allocator: Allocator,
}

/// The annealing over the sizes of the lines.
pub struct SizeSearch<'a> {
    problem: &'a OrderProblem<'a>,
    /// Each kind's [`OrderProblem::good_area`]: the area of the positions at which it is good.
    good_areas: Vec<f64>,
}

impl<'a> SizeSearch<'a> {
    /// Prepares the search for a problem.
    pub fn new(problem: &'a OrderProblem<'a>) -> Self {
        let of_kind = |kind: usize| problem.good_area(problem.orientations_of(kind)[0].die);
        Self {
            problem,
            good_areas: (0..problem.kinds.len()).map(of_kind).collect(),
        }
    }

    /// Returns a grid of a random size, with its lines at the quantiles of the dies' sides.
    pub fn random_grid(&self, rng: &mut Rng) -> Rated<Lines> {
        let problem = self.problem;
        let lengths = [0, 1].map(|axis| {
            let shortfall = tuning::MOST_SHORTFALL * rng.f64() * rng.f64();
            (problem.useful_length(axis) as f64 * (1.0 - shortfall)) as Nm
        });
        let share = lengths[0] as f64 * lengths[1] as f64 / problem.ordered_area();
        self.rated(lines::at_random(problem, lengths, share, rng))
    }

    /// Rates a grid as a start for the search. One that is ruled out gets the worst rating.
    pub fn rated(&self, lines: Lines) -> Rated<Lines> {
        let mut buffers = Buffers::with_trial(lines);
        let rating = self.rate(&mut buffers, f64::INFINITY);
        Rated {
            state: buffers.trial,
            rating: rating.unwrap_or(Rating::WORST),
        }
    }

    /// Assigns dies to a grid of sorted lines, and returns the content of each cell, row after row.
    /// Returns `None` if the grid is ruled out, or a required copy gets no cell.
    pub fn occupants(&self, lines: &Lines) -> Option<Vec<Option<&'a Orientation>>> {
        let problem = self.problem;
        let mut buffers = Buffers::with_trial(lines.clone());
        self.lay_out(&mut buffers, padded_size(problem, lines)?);
        let allocator = &mut buffers.allocator;
        let is_feasible = allocator.allocate_all(&problem.kinds, &buffers.chips);
        is_feasible.then_some(())?;

        let mut occupants = vec![None; cell_count(lines)];
        for (pool, &CellPool { ranks, .. }) in buffers.pools.iter().enumerate() {
            // The lines are sorted, so a pool's cells form one block.
            let [columns, rows] = [0, 1].map(|axis| {
                let first = lines[axis].partition_point(|&rank| rank < ranks[axis]);
                first..lines[axis].partition_point(|&rank| rank <= ranks[axis])
            });
            let cells = rows.flat_map(|row| columns.clone().map(move |i| row * lines[0].len() + i));
            for (kind, cell) in allocator.flow.holders(pool).zip(cells) {
                occupants[cell] = problem.fitting(kind, ranks).next();
            }
        }
        Some(occupants)
    }

    /// Estimates each kind's chips per copy, sorts the trial grid's lines, and hands its cells to
    /// the allocator. `grid` is its size with padding.
    fn lay_out(&self, buffers: &mut Buffers, grid: Size) {
        let problem = self.problem;
        let rules = &problem.job.rules;
        let pitch = problem.wafer.pitch_for(rules.frame.margins.around(grid));
        let shots_per_area = (pitch.area() as f64).recip();
        // The yield lies between that of the die alone and that of complete shots only.
        let loss = part_lost_in_partial_shots(problem, &buffers.trial);
        let of_shot = match loss > 0.0 {
            true => problem.good_area(grid),
            false => 0.0,
        };
        let chips = |&of_die: &f64| {
            // A die that hardly fits the wafer must still have a yield above 0.
            let shots = (loss * of_shot + (1.0 - loss) * of_die).max(1.0) * shots_per_area;
            // Each mark costs one shot, but together they cost at most half of them.
            (shots - rules.marks.len() as f64).max(shots / 2.0)
        };
        buffers.chips.clear();
        buffers.chips.extend(self.good_areas.iter().map(chips));

        let (trial, pools) = (&mut buffers.trial, &mut buffers.pools);
        trial.iter_mut().for_each(|lines| lines.sort_unstable());
        pools.clear();
        for columns in trial[0].chunk_by(|a, b| a == b) {
            for rows in trial[1].chunk_by(|a, b| a == b) {
                let cells = (columns.len() * rows.len()) as u32;
                pools.push(CellPool::new([columns[0], rows[0]], cells));
            }
        }
        let flow = &mut buffers.allocator.flow;
        flow.lay_out(&problem.windows, pools, |_, _| 0);
    }

    /// Rates the trial grid. Returns `None` if it is ruled out, or its energy is above
    /// `most_energy`.
    ///
    /// The best plates often fill the field to its last micrometre, and a run finds them more
    /// easily if it may pass through plates that are too large. Those get a penalty on their
    /// energy, and an infinite load so that they are never a result.
    fn rate(&self, buffers: &mut Buffers, most_energy: f64) -> Option<Rating> {
        let problem = self.problem;
        buffers.allocator.flow.work = 0;
        let grid = padded_size(problem, &buffers.trial)?;
        let least_dies = problem.wafer.min_dies_per_shot;
        let cells = cell_count(&buffers.trial) as u64;
        if cells < least_dies {
            return Rating::infeasible((least_dies - cells) as f64).within(most_energy);
        }
        let penalty = tuning::PENALTY_FOR_EXCESS * excess(problem, grid);
        self.lay_out(buffers, grid);
        let allocator = &mut buffers.allocator;
        let rating = allocator.rate(&problem.kinds, &buffers.chips, most_energy - penalty)?;
        // Grids are ranked by their soft load, since the next stage can even out small differences
        // between the kinds.
        let is_allowed = problem.criteria.fits_plate(grid) && problem.can_pad(&buffers.trial, grid);
        let load = match rating.load.is_finite() && is_allowed {
            true => libm::exp(rating.energy),
            false => f64::INFINITY,
        };
        let energy = rating.energy + penalty;
        Some(Rating { load, energy })
    }
}

impl Buffers {
    /// Returns empty buffers with this trial grid.
    fn with_trial(trial: Lines) -> Self {
        let empty = Self::default();
        Self { trial, ..empty }
    }
}

impl Neighbourhood for SizeSearch<'_> {
    type State = Lines;
    type Buffers = Buffers;

    fn temperatures(&self, lines: &Lines) -> [f64; 2] {
        tuning::temperatures_for_sizes(cell_count(lines))
    }

    fn try_move(
        &self,
        current: &mut Rated<Lines>,
        most_energy: f64,
        rng: &mut Rng,
        buffers: &mut Buffers,
    ) -> u64 {
        let problem = self.problem;
        buffers.trial.clone_from(&current.state);
        loop {
            let axis = rng.usize(..2);
            let lines = &mut buffers.trial[axis];
            // `resize` may replace neighbouring lines, which should not always be of similar size.
            let [one, other] = [(); 2].map(|()| rng.usize(..lines.len()));
            lines.swap(one, other);
            lines::resize(problem, axis, lines, rng);
            let useful = problem.useful_length(axis);
            while problem.length(axis, lines) > useful + useful / tuning::EXCESS_DIVISOR {
                lines.swap_remove(rng.usize(..lines.len()));
            }
            if rng.f64() >= tuning::FURTHER_CHANGE_PROBABILITY {
                break;
            }
        }
        if let Some(rating) = self.rate(buffers, most_energy) {
            current.accept(&mut buffers.trial, rating);
        }
        work::CHANGING_LINES + buffers.allocator.flow.work
    }
}

/// Estimates the part of the chips in shots across the rim that is lost, because those shots have
/// too few good dies to be exposed.
///
/// If a shot needs the share f of its dies to be good, and the rim is taken as straight, the part
/// is f².
fn part_lost_in_partial_shots(problem: &OrderProblem, lines: &Lines) -> f64 {
    let cells = cell_count(lines);
    let share = match problem.wafer.least_good_of(cells) {
        _ if problem.wafer.complete_shots => 1.0,
        1 => 0.0,
        least => (least as f64 / cells as f64).min(1.0),
    };
    share * share
}

/// Adds up the parts by which a grid exceeds the limits on its width, its height and its diagonal.
fn excess(problem: &OrderProblem, grid: Size) -> f64 {
    let over = |length: f64, limit: Nm| (length / limit as f64 - 1.0).max(0.0);
    let outline = grid + problem.criteria.margins;
    let diagonal = || libm::hypot(outline.width as f64, outline.height as f64);
    // A diagonal that is longer by some part gives twice that part more area.
    let lens = problem.criteria.lens;
    let of_diagonal = lens.map_or(0.0, |lens| 2.0 * over(diagonal(), lens));
    let of_width = over(grid.width as f64, problem.longest(0));
    of_width + over(grid.height as f64, problem.longest(1)) + of_diagonal
}

/// Returns the size of a grid with its padding, which may be over the plate's limit. Returns `None`
/// if the grid has no cells or too many, or the objective rules it out.
pub fn padded_size(problem: &OrderProblem, lines: &Lines) -> Option<Size> {
    let (criteria, extent) = (&problem.criteria, problem.extent(lines));
    let cost = || criteria.unlimited().cost(extent, problem.least_amount);
    let is_allowed = (1..=limits::DIES).contains(&(cell_count(lines) as u64)) && cost().is_finite();
    is_allowed.then(|| criteria.padded(criteria.size_of(extent)))
}
