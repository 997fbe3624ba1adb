//! From an arrangement to plates with their shots, counted exactly.

use super::arrangement::Arrangement;
use crate::orders::catalogue::{Catalogue, Kind, Pose};
use crate::tuning::orders as tuning;
use crate::wafer;
use dicegrid_model::{Axis, Grid, Monitor, Nm, Placement, Plate, Point, Size, limits};

/// A die in a cell, and in which corner: 0 for the lower left, plus 1 for right, plus 2 for upper.
#[derive(Clone, Copy)]
struct Seat<'a> {
    at: [usize; 2],
    pose: &'a Pose,
    corner: usize,
}

/// The arrangement with each line as small as its dies allow and at its best offset; then as it is,
/// in case that search was cut short or marks are in the way.
pub fn plates_of<'a>(
    catalogue: &'a Catalogue,
    mut arrangement: Arrangement<'a>,
    monitor: &dyn Monitor,
) -> Vec<Plate> {
    arrangement.fill(catalogue);
    let seats = plainest_seats(catalogue, &arrangement);
    let sizes = [0, 1].map(|axis| {
        let lines = arrangement.lines[axis].iter();
        lines
            .map(|&rank| catalogue.size(axis, rank))
            .collect::<Vec<Nm>>()
    });
    let mut least_sizes = sizes.each_ref().map(|lines| vec![0; lines.len()]);
    for &Seat { at, pose, .. } in &seats {
        for (axis, side) in [pose.cell.width, pose.cell.height].into_iter().enumerate() {
            least_sizes[axis][at[axis]] = side.max(least_sizes[axis][at[axis]]);
        }
    }

    let tight = plate_of(catalogue, least_sizes, &seats);
    let tight = tight.and_then(|plate| at_best_offset(catalogue, plate, monitor));
    let as_it_is = plate_of(catalogue, sizes, &seats);
    let as_it_is = as_it_is.and_then(|plate| at(catalogue, plate, arrangement.corner()));
    tight.into_iter().chain(as_it_is).collect()
}

/// A die lies unturned and in its cell's lower left, unless the load would rise.
fn plainest_seats<'a>(catalogue: &'a Catalogue, arrangement: &Arrangement<'a>) -> Vec<Seat<'a>> {
    let chips_of =
        |seat: &Seat| arrangement.chips_by_corner(catalogue, seat.at, seat.pose)[seat.corner];
    let in_corners = |at, pose| (0..4).map(move |corner| Seat { at, pose, corner });
    let mut seats = Vec::new();
    let mut chips = vec![0; catalogue.kinds.len()];
    for (cell, pose) in arrangement.seats.iter().enumerate() {
        let at = arrangement.column_and_row(cell);
        if let Some(best) = pose.and_then(|pose| in_corners(at, pose).max_by_key(chips_of)) {
            chips[best.pose.kind] += chips_of(&best);
            seats.push((best, arrangement.ranks(cell)));
        }
    }

    let load_of = |kind: usize, chips: u32| catalogue.kinds[kind].order / f64::from(chips);
    let loads = chips
        .iter()
        .enumerate()
        .map(|(kind, &chips)| load_of(kind, chips));
    let load = loads.fold(0.0, f64::max);
    let plainest = |(seat, ranks): (Seat<'a>, _)| {
        let kind = seat.pose.kind;
        let elsewhere = chips[kind] - chips_of(&seat);
        let poses = catalogue
            .poses_of(kind)
            .iter()
            .filter(|pose| pose.fits(ranks));
        let mut choices = poses.flat_map(|pose| in_corners(seat.at, pose));
        let will_do = |other: &Seat| load_of(kind, elsewhere + chips_of(other)) <= load;
        let plainest = choices.find(will_do).unwrap_or(seat);
        chips[kind] = elsewhere + chips_of(&plainest);
        plainest
    };
    seats.into_iter().map(plainest).collect()
}

/// Lines of no size are left out.
fn plate_of(catalogue: &Catalogue, [columns, rows]: [Vec<Nm>; 2], seats: &[Seat]) -> Option<Plate> {
    let grid = Grid { columns, rows };
    let [xs, ys] = Axis::BOTH.map(|axis| grid.borders(axis));
    let mut dies = Vec::new();
    for &Seat {
        at: [column, row],
        pose,
        corner,
    } in seats
    {
        let x = [xs[column], xs[column + 1] - pose.cell.width][corner % 2];
        let y = [ys[row], ys[row + 1] - pose.cell.height][corner / 2];
        dies.push(catalogue.place(pose, Point::new(x, y)));
    }
    catalogue.completed(grid.without_zero_lines(), dies)
}

/// Gives nothing if a die is never good there.
fn at(catalogue: &Catalogue, mut plate: Plate, corner: Point) -> Option<Plate> {
    wafer::step_only_plate(catalogue.job, catalogue.wafer, &mut plate, corner).ok()?;
    Some(plate)
}

pub fn at_best_offset(catalogue: &Catalogue, plate: Plate, monitor: &dyn Monitor) -> Option<Plate> {
    let job = catalogue.job;
    // A die without an order only has to land once, so it is scarce only where it never does.
    let demand = |die: usize| {
        job.dies[die]
            .order
            .map_or(f64::EPSILON, |order| order as f64)
    };
    let demands: Vec<_> = (0..job.dies.len()).map(|die| (die, demand(die))).collect();
    let work = tuning::ROWS_FOR_AN_OFFSET;
    let corner = wafer::best_offset(job, catalogue.wafer, &plate, &demands, work, monitor);
    at(catalogue, plate, corner.ok()?)
}

/// The same wafer in fewer shots: the plate repeated as often as the limits allow. Gives nothing if
/// it fits only once, or the shots would not lie as they did.
pub fn repeated(catalogue: &Catalogue, plate: &Plate) -> Option<Plate> {
    let map = plate
        .shot_map
        .as_ref()
        .filter(|map| map.lattice.pitch == plate.size)?;
    if map.wafer.pitch.is_some() || map.wafer.offset.is_some() {
        return None;
    }
    let [across, up] = most_repeats(catalogue, plate).filter(|&repeats| repeats != [1, 1])?;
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
    let repeated = catalogue.completed(grid, dies)?;

    // The large shots can start at any of the small ones, and then differ in number.
    let tries = tuning::starts_of_repeats(map.good_chips());
    let starts = (0..across * up).step_by(((across * up) as usize).div_ceil(tries));
    let stepped = |start| {
        at(
            catalogue,
            repeated.clone(),
            map.corner(&map.shots[0]) + shift(start),
        )
    };
    let merit = |plate: &Plate| {
        let map = plate.shot_map.as_ref();
        map.map(|map| (map.load(catalogue.job).to_bits(), map.shots.len()))
    };
    starts.filter_map(stepped).min_by_key(merit)
}

fn most_repeats(catalogue: &Catalogue, plate: &Plate) -> Option<[Nm; 2]> {
    let copies = plate.copies(catalogue.job);
    let of_kind = |kind: &Kind| u64::from(kind.most) / copies[kind.item.die];
    let most = catalogue.kinds.iter().map(of_kind).min()?;
    let most = most.min(limits::DIES / plate.dies.len() as u64) as Nm;

    let Size { width, height } = plate.size;
    let terms = &catalogue.terms;
    let needs_no_padding = |&[across, up]: &[Nm; 2]| {
        let grid = Size::new(across * width, up * height);
        terms.padded(grid) == grid && terms.fits_plate(grid)
    };
    let highest = |across: Nm| {
        let most_up = (catalogue.useful_length(1) / height).min(most / across);
        (1..=most_up)
            .rev()
            .map(|up| [across, up])
            .find(needs_no_padding)
    };
    let all = (1..=catalogue.useful_length(0) / width).filter_map(highest);
    all.max_by_key(|[across, up]| across * up)
}

/// Gives the cells that no ordered die can use to the others.
pub fn with_spares(catalogue: &Catalogue, mut plate: Plate) -> Option<Plate> {
    let corner = plate.shot_map.as_ref()?.corners().next()?;
    wafer::add_spares(catalogue.job, std::slice::from_mut(&mut plate));
    at(catalogue, plate, corner)
}
