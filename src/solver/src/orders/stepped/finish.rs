//! Turns the result of the search for a stepped plate into plates whose chips are counted exactly.
//!
//! 1. Fill the empty cells of the [`Arrangement`].
//! 2. Choose each die's orientation and its corner of the cell.
//! 3. Shrink each line to its dies, and search for the best offset of the shots
//!    (`wafer/offset.rs`).
//! 4. Repeat a small plate within the field, which gives the same wafer in fewer shots.
//!
//! A *shot* is one exposure of the plate, and `orders/mod.rs` defines the load.

use super::arrangement::Arrangement;
use crate::orders::kinds::{OrderKind, Orientation};
use crate::orders::problem::OrderProblem;
use crate::tuning::orders as tuning;
use crate::wafer;
use dicegrid_model::{Axis, Grid, Monitor, Nm, Plate, Point, Size, limits};

/// A die in one of the four corners of its cell.
#[derive(Clone, Copy)]
struct DieInCorner<'a> {
    /// The cell's column and row.
    at: [usize; 2],
    orientation: &'a Orientation,
    /// The corner: 0 for the lower left, plus 1 for the right, plus 2 for the top.
    corner: usize,
}

/// Returns up to two plates for an arrangement.
///
/// The first has each line as small as its dies allow, and lies at its best offset. The second
/// keeps the arrangement's lines and offset, in case the search for an offset was cut short or
/// marks are in the way.
pub fn plates_of<'a>(
    problem: &'a OrderProblem,
    mut arrangement: Arrangement<'a>,
    monitor: &dyn Monitor,
) -> Vec<Plate> {
    arrangement.fill(problem);
    let dies = choose_corners(problem, &arrangement);
    let sizes = [0, 1].map(|axis| {
        let lines = arrangement.lines[axis].iter();
        Vec::from_iter(lines.map(|&rank| problem.size(axis, rank)))
    });
    let least_sizes = [0, 1].map(|axis| {
        let mut least = vec![0; sizes[axis].len()];
        for die in &dies {
            least[die.at[axis]] = die.orientation.side(axis).max(least[die.at[axis]]);
        }
        least
    });

    let shrunk = plate_of(problem, least_sizes, &dies);
    let shrunk = shrunk.and_then(|plate| at_best_offset(problem, plate, monitor));
    let unchanged = plate_of(problem, sizes, &dies);
    let unchanged = unchanged.and_then(|plate| at_offset(problem, plate, arrangement.corner));
    shrunk.into_iter().chain(unchanged).collect()
}

/// Chooses each die's orientation and corner. A die lies unturned and in the lower left of its
/// cell, unless that would raise the load.
fn choose_corners<'a>(
    problem: &'a OrderProblem,
    arrangement: &Arrangement<'a>,
) -> Vec<DieInCorner<'a>> {
    let chips_of = |die: &DieInCorner| {
        arrangement.chips_by_corner(problem, die.at, die.orientation)[die.corner]
    };
    let in_corners = |at, orientation| {
        (0..4).map(move |corner| DieInCorner {
            at,
            orientation,
            corner,
        })
    };

    // Find the load with every die in its best corner.
    let mut dies = Vec::new();
    let mut chips = vec![0; problem.kinds.len()];
    for (cell, content) in arrangement.occupants.iter().enumerate() {
        let at = arrangement.column_and_row(cell);
        if let Some(best) = content.and_then(|it| in_corners(at, it).max_by_key(chips_of)) {
            chips[best.orientation.kind] += chips_of(&best);
            dies.push((best, arrangement.ranks(cell)));
        }
    }
    let load_of = |kind: usize, chips: u32| problem.kinds[kind].order / f64::from(chips);
    let loads = (0..chips.len()).map(|kind| load_of(kind, chips[kind]));
    let load = loads.fold(0.0, f64::max);

    // Move one die after another to the first orientation and corner that keep that load.
    let choose = |(die, ranks): (DieInCorner<'a>, _)| {
        let kind = die.orientation.kind;
        let elsewhere = chips[kind] - chips_of(&die);
        let fitting = problem.fitting(kind, ranks);
        let mut choices = fitting.flat_map(|it| in_corners(die.at, it));
        let keeps_load = |other: &DieInCorner| load_of(kind, elsewhere + chips_of(other)) <= load;
        let chosen = choices.find(keeps_load).unwrap_or(die);
        chips[kind] = elsewhere + chips_of(&chosen);
        chosen
    };
    dies.into_iter().map(choose).collect()
}

/// Builds a padded plate from the sizes of its lines, leaving out lines of size 0. Returns `None`
/// if it is ruled out.
fn plate_of(problem: &OrderProblem, sizes: [Vec<Nm>; 2], dies: &[DieInCorner]) -> Option<Plate> {
    let [columns, rows] = sizes;
    let grid = Grid { columns, rows };
    let [xs, ys] = Axis::BOTH.map(|axis| grid.borders(axis));
    let place = |die: &DieInCorner| {
        let ([column, row], cell) = (die.at, die.orientation.cell);
        let x = [xs[column], xs[column + 1] - cell.width][die.corner % 2];
        let y = [ys[row], ys[row + 1] - cell.height][die.corner / 2];
        problem.place(die.orientation, Point::new(x, y))
    };
    problem.padded_plate(grid.without_zero_lines(), dies.iter().map(place).collect())
}

/// Steps a plate across the wafer, with the lower left corner of one shot at `corner`. Returns
/// `None` if that fails, as it does when a die is never good.
fn at_offset(problem: &OrderProblem, mut plate: Plate, corner: Point) -> Option<Plate> {
    wafer::step_only_plate(problem.job, problem.wafer, &mut plate, corner).ok()?;
    Some(plate)
}

/// Steps a plate across the wafer at the best offset that is found. Returns `None` if none is found
/// at which every die is good somewhere.
pub fn at_best_offset(
    problem: &OrderProblem,
    plate: Plate,
    monitor: &dyn Monitor,
) -> Option<Plate> {
    let job = problem.job;
    // A die without an order needs only one good chip. Its tiny demand matters only if it has none.
    let orders = job.dies.iter().map(|die| job.needed(die));
    let demands = orders.map(|order| order.map_or(f64::EPSILON, |order| order as f64));
    let demands = Vec::from_iter(demands.enumerate());
    let work = tuning::ROWS_FOR_AN_OFFSET;
    let corner = wafer::best_offset(job, problem.wafer, &plate, &demands, work, monitor);
    at_offset(problem, plate, corner.ok()?)
}

/// Repeats a stepped plate as often as the limits allow, which gives the same wafer in fewer shots.
///
/// Returns `None` if the plate fits only once, if there are gaps between its shots, or if the job
/// sets the pitch or the offset.
pub fn repeated(problem: &OrderProblem, plate: &Plate) -> Option<Plate> {
    let map = plate.shot_map.as_ref()?;
    if map.lattice.pitch != plate.size || map.wafer.pitch.is_some() || map.wafer.offset.is_some() {
        return None;
    }
    let [across, up] = most_repeats(problem, plate).filter(|&repeats| repeats != [1, 1])?;

    // Build the large plate.
    let Size { width, height } = plate.size;
    let shifts = (0..across * up).map(|i| Point::new(i % across * width, i / across * height));
    let mut dies = Vec::new();
    for shift in shifts.clone() {
        for mut placed in plate.dies.iter().copied() {
            placed.outline = placed.outline.moved(shift);
            dies.push(placed);
        }
    }
    let columns = plate.lines(Axis::X).repeat(across as usize);
    let rows = plate.lines(Axis::Y).repeat(up as usize);
    let large = problem.padded_plate(Grid { columns, rows }, dies)?;

    // A large shot can start at any of the small ones, and the number of shots depends on which.
    let tries = tuning::offsets_of_repeats(map.good_chips());
    let tried = shifts.step_by(((across * up) as usize).div_ceil(tries));
    let stepped = |shift| at_offset(problem, large.clone(), map.corner(&map.shots[0]) + shift);
    let load_and_shots = |plate: &Plate| {
        let map = plate.shot_map.as_ref();
        map.map(|map| (map.load(problem.job).to_bits(), map.shots.len()))
    };
    tried.filter_map(stepped).min_by_key(load_and_shots)
}

/// Returns how often to repeat a plate across and up for the most repeats in all. The result must
/// fit the field without padding, and keep the limits on copies.
fn most_repeats(problem: &OrderProblem, plate: &Plate) -> Option<[Nm; 2]> {
    let copies = plate.copies(problem.job);
    let of_kind = |kind: &OrderKind| u64::from(kind.most) / copies[kind.item.die];
    let most = problem.kinds.iter().map(of_kind).min()?;
    let most = most.min(limits::DIES / plate.dies.len() as u64) as Nm;

    let Size { width, height } = plate.size;
    let fits = |across: Nm, up: Nm| {
        let grid = Size::new(across * width, up * height);
        problem.criteria.padded(grid) == grid && problem.criteria.fits_plate(grid)
    };
    let highest = |across: Nm| {
        let most_up = (problem.useful_length(1) / height).min(most / across);
        Some([across, (1..=most_up).rfind(|&up| fits(across, up))?])
    };
    let all = (1..=problem.useful_length(0) / width).filter_map(highest);
    all.max_by_key(|[across, up]| across * up)
}

/// Fills the empty cells of a stepped plate with spare dies, and steps it again at the same offset.
pub fn with_spares(problem: &OrderProblem, mut plate: Plate) -> Option<Plate> {
    let corner = plate.shot_map.as_ref()?.corners().next()?;
    wafer::add_spares(problem.job, std::slice::from_mut(&mut plate));
    at_offset(problem, plate, corner)
}
