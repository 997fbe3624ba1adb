//! The first stage: which lines the plate has. Every copy of a die is taken to yield its average
//! over all offsets, so the order of the lines does not matter yet.

use crate::common::{CellPool, Rank};
use crate::orders::anneal::Landscape;
use crate::orders::lines;
use crate::orders::problem::{OrderProblem, Orientation};
use crate::orders::rating::{Rated, Rating};
use crate::orders::sharing::Sharing;
use crate::tuning::{orders as tuning, work};
use dicegrid_model::{Nm, Size, limits};
use fastrand::Rng;

/// Columns and rows, each by rising rank.
pub type Lines = [Vec<Rank>; 2];

/// Lines with the rating that average yields give them.
pub type Sketch = Rated<Lines>;

/// The number of cells that the lines make.
pub fn cell_count(lines: &Lines) -> usize {
    lines[0].len() * lines[1].len()
}

#[derive(Default)]
pub struct Scratch {
    trial: Lines,
    pools: Vec<CellPool>,
    chips: Vec<f64>,
    sharing: Sharing,
}

pub struct Sketching<'a> {
    problem: &'a OrderProblem<'a>,
    /// For each kind, the area within which its corner lies if it is good.
    good_areas: Vec<f64>,
}

impl<'a> Sketching<'a> {
    pub fn new(problem: &'a OrderProblem<'a>) -> Self {
        let of_kind = |kind: usize| problem.good_area(problem.orientations_of(kind)[0].die);
        Self {
            problem,
            good_areas: (0..problem.kinds.len()).map(of_kind).collect(),
        }
    }

    /// A plate of a random size, with its lines at the quantiles of the dies' sides.
    pub fn start(&self, rng: &mut Rng) -> Sketch {
        let problem = self.problem;
        let lengths = [0, 1].map(|axis| {
            let longest = problem.useful_length(axis);
            let shortfall = tuning::SPREAD_OF_STARTS * rng.f64() * rng.f64();
            (longest as f64 * (1.0 - shortfall)) as Nm
        });
        let share = lengths[0] as f64 * lengths[1] as f64 / problem.ordered_area();
        self.of_lines(lines::at_random(problem, lengths, share, rng))
    }

    pub fn of_lines(&self, lines: Lines) -> Sketch {
        let mut scratch = Scratch {
            trial: lines,
            ..Scratch::default()
        };
        let rating = self.rate(&mut scratch, f64::INFINITY);
        Sketch {
            state: scratch.trial,
            rating: rating.unwrap_or_default(),
        }
    }

    /// The orientation in each cell, row after row. Gives nothing if a copy that the plate must hold is
    /// lacking.
    pub fn occupants(&self, sketch: &Lines) -> Option<Vec<Option<&'a Orientation>>> {
        let problem = self.problem;
        let mut scratch = Scratch {
            trial: sketch.clone(),
            ..Scratch::default()
        };
        self.lay_out(&mut scratch, padded_size(problem, sketch)?);
        let sharing = &mut scratch.sharing;
        sharing.share_all(problem, &scratch.chips).then_some(())?;

        let [columns, rows] = sketch;
        let mut occupants = vec![None; columns.len() * rows.len()];
        for (pool, &CellPool { ranks, .. }) in scratch.pools.iter().enumerate() {
            let [across, up] = [0, 1].map(|axis| {
                let lines = &sketch[axis];
                let first = lines.partition_point(|&rank| rank < ranks[axis]);
                first..lines.partition_point(|&rank| rank <= ranks[axis])
            });
            let cells = up.flat_map(|row| across.clone().map(move |i| row * columns.len() + i));
            for (kind, cell) in sharing.pools.holders(pool).zip(cells) {
                let mut orientations = problem.orientations_of(kind).iter();
                occupants[cell] = orientations.find(|orientation| orientation.fits(ranks));
            }
        }
        Some(occupants)
    }

    fn lay_out(&self, scratch: &mut Scratch, grid: Size) {
        let problem = self.problem;
        let rules = &problem.job.rules;
        let pitch = problem.wafer.pitch_for(rules.frame.margins.around(grid));
        let loss = part_lost_in_partial_shots(problem, &scratch.trial);
        let of_shot = if loss > 0.0 {
            problem.good_area(grid)
        } else {
            0.0
        };
        let shots_per_area = (pitch.area() as f64).recip();
        let chips = |&of_die: &f64| {
            // What hardly fits the wafer must still have a yield.
            let shots = (loss * of_shot + (1.0 - loss) * of_die).max(1.0) * shots_per_area;
            // Each mark costs a shot, though never nearly all of them.
            (shots - rules.marks.len() as f64).max(shots / 2.0)
        };
        scratch.chips.clear();
        scratch.chips.extend(self.good_areas.iter().map(chips));

        scratch
            .trial
            .iter_mut()
            .for_each(|lines| lines.sort_unstable());
        scratch.pools.clear();
        for columns in scratch.trial[0].chunk_by(|a, b| a == b) {
            for rows in scratch.trial[1].chunk_by(|a, b| a == b) {
                let cells = (columns.len() * rows.len()) as u32;
                scratch
                    .pools
                    .push(CellPool::new([columns[0], rows[0]], cells));
            }
        }
        let pools = &mut scratch.sharing.pools;
        pools.lay_out(&problem.windows, &scratch.pools, |_, _| 0);
    }

    /// The best plates often fill the field to its last micrometre. A walk finds them more easily
    /// if it may pass through plates that are too large, at a fine.
    fn rate(&self, scratch: &mut Scratch, most_energy: f64) -> Option<Rating> {
        let problem = self.problem;
        scratch.sharing.pools.work = 0;
        let grid = padded_size(problem, &scratch.trial)?;
        let least_dies = problem.wafer.min_dies_per_shot;
        let cells = cell_count(&scratch.trial) as u64;
        if cells < least_dies {
            let rating = Rating::lacking((least_dies - cells) as f64);
            return (rating.energy <= most_energy).then_some(rating);
        }
        let fine = tuning::FINE_FOR_EXCESS * excess(problem, grid);
        self.lay_out(scratch, grid);
        let rating = scratch
            .sharing
            .rate(problem, &scratch.chips, most_energy - fine)?;
        // The next stage can even out small differences, so the soft load is the better guide.
        let is_allowed = problem.criteria.fits_plate(grid) && problem.can_pad(&scratch.trial, grid);
        let load = match rating.load.is_finite() && is_allowed {
            true => libm::exp(rating.energy),
            false => f64::INFINITY,
        };
        Some(Rating {
            load,
            energy: rating.energy + fine,
        })
    }
}

impl Landscape for Sketching<'_> {
    type State = Lines;
    type Scratch = Scratch;

    fn temperatures(&self, lines: &Lines) -> [f64; 2] {
        tuning::temperatures_of_sketches(cell_count(lines))
    }

    fn step(&self, current: &mut Sketch, most: f64, rng: &mut Rng, scratch: &mut Scratch) -> u64 {
        let problem = self.problem;
        for axis in 0..2 {
            scratch.trial[axis].clone_from(&current.state[axis]);
        }
        loop {
            let axis = rng.usize(..2);
            let lines = &mut scratch.trial[axis];
            // The move takes neighbours, which should not always be of like size.
            let [one, other] = [(); 2].map(|()| rng.usize(..lines.len()));
            lines.swap(one, other);
            lines::resize(problem, axis, lines, rng);
            let useful = problem.useful_length(axis);
            while problem.length(axis, lines) > useful + useful / tuning::EXCESS {
                lines.swap_remove(rng.usize(..lines.len()));
            }
            if rng.f64() >= tuning::ODDS_OF_A_FURTHER_CHANGE {
                break;
            }
        }
        if let Some(rating) = self.rate(scratch, most) {
            std::mem::swap(&mut current.state, &mut scratch.trial);
            current.rating = rating;
        }
        work::CHANGING_LINES + scratch.sharing.pools.work
    }
}

/// Of the chips in the shots that the rim crosses, the part that is lost because those shots are
/// not exposed. If a shot must have the share f of its dies good, and the rim is taken as straight,
/// that part is f².
fn part_lost_in_partial_shots(problem: &OrderProblem, lines: &Lines) -> f64 {
    let cells = cell_count(lines);
    let share = match problem.wafer.least_good_of(cells) {
        _ if problem.wafer.complete_shots => 1.0,
        1 => 0.0,
        least => (least as f64 / cells as f64).min(1.0),
    };
    share * share
}

/// How far a grid is over its limits, as a part of them.
fn excess(problem: &OrderProblem, grid: Size) -> f64 {
    let over = |length: f64, limit: Nm| (length / limit as f64 - 1.0).max(0.0);
    let outline = grid + problem.criteria.margins;
    let diagonal = || libm::hypot(outline.width as f64, outline.height as f64);
    // A diagonal that is longer by some part gives twice that part more area.
    let of_lens = problem
        .criteria
        .lens
        .map_or(0.0, |lens| 2.0 * over(diagonal(), lens));
    over(grid.width as f64, problem.longest(0))
        + over(grid.height as f64, problem.longest(1))
        + of_lens
}

/// What the grid of these lines measures with its padding, unless the objective rules it out. It
/// may be over the limit.
pub fn padded_size(problem: &OrderProblem, lines: &Lines) -> Option<Size> {
    let grid = problem.extent(lines);
    let cells = grid.lines[0] * grid.lines[1];
    let is_allowed = (1..=limits::DIES).contains(&cells)
        && problem
            .criteria
            .unlimited()
            .cost(grid, problem.least_amount)
            .is_finite();
    is_allowed.then(|| problem.criteria.padded(problem.criteria.size_of(grid)))
}
