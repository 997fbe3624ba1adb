//! From an arrangement to plates with their shots, counted exactly.

use super::arrangement::Arrangement;
use crate::orders::problem::{OrderKind, OrderProblem, Orientation};
use crate::tuning::orders as tuning;
use crate::wafer;
use dicegrid_model::{Axis, Grid, Monitor, Nm, Placement, Plate, Point, Size, limits};

/// A die in a cell, and in which corner: 0 for the lower left, plus 1 for right, plus 2 for upper.
#[derive(Clone, Copy)]
struct Occupant<'a> {
    at: [usize; 2],
    orientation: &'a Orientation,
    corner: usize,
}

/// The arrangement with each line as small as its dies allow and at its best offset; then as it is,
/// in case that search was cut short or marks are in the way.
pub fn plates_of<'a>(
    problem: &'a OrderProblem,
    mut arrangement: Arrangement<'a>,
    monitor: &dyn Monitor,
) -> Vec<Plate> {
    arrangement.fill(problem);
    let occupants = plainest_occupants(problem, &arrangement);
    let sizes = [0, 1].map(|axis| {
        let lines = arrangement.lines[axis].iter();
        lines
            .map(|&rank| problem.size(axis, rank))
            .collect::<Vec<Nm>>()
    });
    let mut least_sizes = sizes.each_ref().map(|lines| vec![0; lines.len()]);
    for &Occupant {
        at, orientation, ..
    } in &occupants
    {
        for (axis, side) in [orientation.cell.width, orientation.cell.height]
            .into_iter()
            .enumerate()
        {
            least_sizes[axis][at[axis]] = side.max(least_sizes[axis][at[axis]]);
        }
    }

    let tight = plate_of(problem, least_sizes, &occupants);
    let tight = tight.and_then(|plate| at_best_offset(problem, plate, monitor));
    let as_it_is = plate_of(problem, sizes, &occupants);
    let as_it_is = as_it_is.and_then(|plate| at(problem, plate, arrangement.corner()));
    tight.into_iter().chain(as_it_is).collect()
}

/// A die lies unturned and in its cell's lower left, unless the load would rise.
fn plainest_occupants<'a>(
    problem: &'a OrderProblem,
    arrangement: &Arrangement<'a>,
) -> Vec<Occupant<'a>> {
    let chips_of = |occupant: &Occupant| {
        arrangement.chips_by_corner(problem, occupant.at, occupant.orientation)[occupant.corner]
    };
    let in_corners = |at, orientation| {
        (0..4).map(move |corner| Occupant {
            at,
            orientation,
            corner,
        })
    };
    let mut occupants = Vec::new();
    let mut chips = vec![0; problem.kinds.len()];
    for (cell, orientation) in arrangement.occupants.iter().enumerate() {
        let at = arrangement.column_and_row(cell);
        if let Some(best) =
            orientation.and_then(|orientation| in_corners(at, orientation).max_by_key(chips_of))
        {
            chips[best.orientation.kind] += chips_of(&best);
            occupants.push((best, arrangement.ranks(cell)));
        }
    }

    let load_of = |kind: usize, chips: u32| problem.kinds[kind].order / f64::from(chips);
    let loads = chips
        .iter()
        .enumerate()
        .map(|(kind, &chips)| load_of(kind, chips));
    let load = loads.fold(0.0, f64::max);
    let plainest = |(occupant, ranks): (Occupant<'a>, _)| {
        let kind = occupant.orientation.kind;
        let elsewhere = chips[kind] - chips_of(&occupant);
        let orientations = problem
            .orientations_of(kind)
            .iter()
            .filter(|orientation| orientation.fits(ranks));
        let mut choices = orientations.flat_map(|orientation| in_corners(occupant.at, orientation));
        let will_do = |other: &Occupant| load_of(kind, elsewhere + chips_of(other)) <= load;
        let plainest = choices.find(will_do).unwrap_or(occupant);
        chips[kind] = elsewhere + chips_of(&plainest);
        plainest
    };
    occupants.into_iter().map(plainest).collect()
}

/// Lines of no size are left out.
fn plate_of(
    problem: &OrderProblem,
    [columns, rows]: [Vec<Nm>; 2],
    occupants: &[Occupant],
) -> Option<Plate> {
    let grid = Grid { columns, rows };
    let [xs, ys] = Axis::BOTH.map(|axis| grid.borders(axis));
    let mut dies = Vec::new();
    for &Occupant {
        at: [column, row],
        orientation,
        corner,
    } in occupants
    {
        let x = [xs[column], xs[column + 1] - orientation.cell.width][corner % 2];
        let y = [ys[row], ys[row + 1] - orientation.cell.height][corner / 2];
        dies.push(problem.place(orientation, Point::new(x, y)));
    }
    problem.completed(grid.without_zero_lines(), dies)
}

/// Gives nothing if a die is never good there.
fn at(problem: &OrderProblem, mut plate: Plate, corner: Point) -> Option<Plate> {
    wafer::step_only_plate(problem.job, problem.wafer, &mut plate, corner).ok()?;
    Some(plate)
}

pub fn at_best_offset(
    problem: &OrderProblem,
    plate: Plate,
    monitor: &dyn Monitor,
) -> Option<Plate> {
    let job = problem.job;
    // A die without an order only has to land once, so it is scarce only where it never does.
    let demand = |die: usize| {
        job.dies[die]
            .order
            .map_or(f64::EPSILON, |order| order as f64)
    };
    let demands: Vec<_> = (0..job.dies.len()).map(|die| (die, demand(die))).collect();
    let work = tuning::ROWS_FOR_AN_OFFSET;
    let corner = wafer::best_offset(job, problem.wafer, &plate, &demands, work, monitor);
    at(problem, plate, corner.ok()?)
}

/// The same wafer in fewer shots: the plate repeated as often as the limits allow. Gives nothing if
/// it fits only once, or the shots would not lie as they did.
pub fn repeated(problem: &OrderProblem, plate: &Plate) -> Option<Plate> {
    let map = plate
        .shot_map
        .as_ref()
        .filter(|map| map.lattice.pitch == plate.size)?;
    if map.wafer.pitch.is_some() || map.wafer.offset.is_some() {
        return None;
    }
    let [across, up] = most_repeats(problem, plate).filter(|&repeats| repeats != [1, 1])?;
    let Size { width, height } = plate.size;
    let shift = |index: Nm| Point::new(index % across * width, index / across * height);
    let moved = |by: Point| {
        plate.dies.iter().map(move |&placed| Placement {
            outline: placed.outline.moved(by),
            ..placed
        })
    };
    let grid = Grid {
        columns: plate.lines(Axis::X).repeat(across as usize),
        rows: plate.lines(Axis::Y).repeat(up as usize),
    };
    let dies = (0..across * up).map(shift).flat_map(moved).collect();
    let repeated = problem.completed(grid, dies)?;

    // The large shots can start at any of the small ones, and then differ in number.
    let tries = tuning::starts_of_repeats(map.good_chips());
    let starts = (0..across * up).step_by(((across * up) as usize).div_ceil(tries));
    let stepped = |start| {
        at(
            problem,
            repeated.clone(),
            map.corner(&map.shots[0]) + shift(start),
        )
    };
    let merit = |plate: &Plate| {
        let map = plate.shot_map.as_ref();
        map.map(|map| (map.load(problem.job).to_bits(), map.shots.len()))
    };
    starts.filter_map(stepped).min_by_key(merit)
}

fn most_repeats(problem: &OrderProblem, plate: &Plate) -> Option<[Nm; 2]> {
    let copies = plate.copies(problem.job);
    let of_kind = |kind: &OrderKind| u64::from(kind.most) / copies[kind.item.die];
    let most = problem.kinds.iter().map(of_kind).min()?;
    let most = most.min(limits::DIES / plate.dies.len() as u64) as Nm;

    let Size { width, height } = plate.size;
    let criteria = &problem.criteria;
    let needs_no_padding = |&[across, up]: &[Nm; 2]| {
        let grid = Size::new(across * width, up * height);
        criteria.padded(grid) == grid && criteria.fits_plate(grid)
    };
    let highest = |across: Nm| {
        let most_up = (problem.useful_length(1) / height).min(most / across);
        (1..=most_up)
            .rev()
            .map(|up| [across, up])
            .find(needs_no_padding)
    };
    let all = (1..=problem.useful_length(0) / width).filter_map(highest);
    all.max_by_key(|[across, up]| across * up)
}

/// Gives the cells that no ordered die can use to the others.
pub fn with_spares(problem: &OrderProblem, mut plate: Plate) -> Option<Plate> {
    let corner = plate.shot_map.as_ref()?.corners().next()?;
    wafer::add_spares(problem.job, std::slice::from_mut(&mut plate));
    at(problem, plate, corner)
}
