//! From a grid on the wafer to a plate with its one shot.

use super::cells::{Cells, Grid};
use super::face::Face;
use crate::orders::catalogue::{Catalogue, Pose};
use crate::orders::sharing::Sharing;
use dicegrid_model::{Axis, Lattice, Nm, Placement, Plate, Point, Rect, Shot, ShotMap, Size};
use std::collections::BTreeMap;

struct Seat<'a> {
    pose: &'a Pose,
    at: [usize; 2],
    is_spare: bool,
}

/// Gives nothing if the grid lacks a copy that it must hold, or the objective rules it out.
pub fn plate_of(catalogue: &Catalogue, grid: &Grid) -> Option<Plate> {
    let mut cells = Cells::default();
    let face = Face::new(catalogue);
    let seats = seats(catalogue, &face, grid, &mut cells)?;
    let [xs, ys] = [0, 1].map(|axis| borders(&cells, &seats, axis));
    let origin = Point::new(*xs.values().next()?, *ys.values().next()?);
    let place = |seat: &Seat| {
        let lower_left = Point::new(xs[&seat.at[0]], ys[&seat.at[1]]);
        let corner = match face.holds(seat.pose, lower_left) {
            true => lower_left,
            false => cells.inner_corner(seat.pose, seat.at),
        };
        Placement {
            spare: seat.is_spare,
            ..catalogue.place(seat.pose, corner - origin)
        }
    };
    let dies = seats.iter().map(place).collect();

    let [columns, rows] = [xs, ys].map(|borders| {
        let borders: Vec<Nm> = borders.into_values().collect();
        borders.windows(2).map(|pair| pair[1] - pair[0]).collect()
    });
    let mut plate = catalogue.completed(dicegrid_model::Grid { columns, rows }, dies)?;
    let map = only_shot(catalogue, &plate, origin)?;
    let wafers = map.load(catalogue.job).ceil() as u64;
    plate.saw_along_grid(catalogue.job, map, wafers);
    // Padding may have taken a slot that the walk did not foresee, or moved a die.
    let rules = &catalogue.job.rules;
    let fits_the_saw =
        |axis| !rules.saw.slots_are_given || plate.slots(axis) <= rules.saw.slots as usize;
    let half_street = rules.street.half();
    let is_good = |placed: &Placement| {
        let die = placed.outline.moved(origin);
        let with_street = Rect::between(die.min - half_street, die.max + half_street);
        catalogue.wafer.holds(die) && !rules.has_mark_on(with_street)
    };
    (Axis::BOTH.into_iter().all(fits_the_saw) && plate.dies.iter().all(is_good)).then_some(plate)
}

fn seats<'a>(
    catalogue: &'a Catalogue,
    face: &Face,
    grid: &Grid,
    cells: &mut Cells,
) -> Option<Vec<Seat<'a>>> {
    let mut sharing = Sharing::default();
    cells.lay_out(face, grid, &mut sharing.pools);
    let chips = vec![1.0; catalogue.kinds.len()];
    sharing.share_all(catalogue, &chips).then_some(())?;
    let mut counted = sharing.pools.held.clone();
    if catalogue.job.rules.fill {
        sharing.share_spares(catalogue);
    }

    let mut seats = Vec::new();
    for (pool, places) in cells.by_pool(face).into_iter().enumerate() {
        for (kind, at) in sharing.pools.holders(pool).zip(places) {
            let ranks = [0, 1].map(|axis| grid.lines[axis][at[axis]]);
            let is_good =
                |pose: &&Pose| pose.fits(ranks) && face.holds(pose, cells.inner_corner(pose, at));
            seats.push(Seat {
                pose: catalogue.poses_of(kind).iter().find(is_good)?,
                at,
                is_spare: counted[kind] == 0,
            });
            counted[kind] = counted[kind].saturating_sub(1);
        }
    }
    Some(seats)
}

/// Where each line starts, by its index, from the first line with a die to the end of the last.
///
/// An outermost line often hangs far over the rim. It shrinks to its dies, unless it shares a slot
/// of the saw with its neighbour.
fn borders(cells: &Cells, seats: &[Seat], axis: usize) -> BTreeMap<usize, Nm> {
    let spans = &cells.spans[axis];
    let used = || seats.iter().map(|seat| seat.at[axis]);
    let first = used().min().unwrap_or(0);
    let last = used().max().unwrap_or(0);
    let mut borders: BTreeMap<_, _> = (first..=last).map(|i| (i, spans[i].start)).collect();
    borders.insert(last + 1, spans[last].end);

    let size = |line: usize| spans[line].end - spans[line].start;
    let extents = |line: usize| {
        let within = seats.iter().filter(move |seat| seat.at[axis] == line);
        within.map(move |seat| {
            let Size { width, height } = seat.pose.cell;
            let side = [width, height][axis];
            let start = spans[line].inner_start(side);
            (start, start + side)
        })
    };
    if first == last || size(first) != size(first + 1) {
        borders.extend(extents(first).map(|(start, _)| (first, start)).min());
    }
    if first == last || size(last) != size(last - 1) {
        borders.extend(extents(last).map(|(_, end)| (last + 1, end)).max());
    }
    borders
}

fn only_shot(catalogue: &Catalogue, plate: &Plate, corner: Point) -> Option<ShotMap> {
    let copies = plate.dies.chunk_by(|a, b| a.die == b.die);
    let lattice = Lattice::through(corner, catalogue.wafer.pitch_for(plate.outline()));
    let [column, row] = lattice.locate(corner)?;
    Some(ShotMap {
        wafer: catalogue.wafer.clone(),
        lattice,
        shots: vec![Shot {
            column,
            row,
            complete: true,
        }],
        good: copies.map(|run| (run[0].die, run.len() as u64)).collect(),
    })
}
