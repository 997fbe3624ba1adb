//! From a grid on the wafer to a plate with its one shot.

use super::cells::{Cells, PlacedGrid};
use super::face::Face;
use crate::orders::problem::{OrderProblem, Orientation};
use crate::orders::sharing::Sharing;
use dicegrid_model::{Axis, Lattice, Nm, Placement, Plate, Point, Rect, Shot, ShotMap, Size};
use std::collections::BTreeMap;

struct Occupant<'a> {
    orientation: &'a Orientation,
    at: [usize; 2],
    is_spare: bool,
}

/// Gives nothing if the grid lacks a copy that it must hold, or the objective rules it out.
pub fn plate_of(problem: &OrderProblem, grid: &PlacedGrid) -> Option<Plate> {
    let mut cells = Cells::default();
    let face = Face::new(problem);
    let occupants = occupants(problem, &face, grid, &mut cells)?;
    let [xs, ys] = [0, 1].map(|axis| borders(&cells, &occupants, axis));
    let origin = Point::new(*xs.values().next()?, *ys.values().next()?);
    let place = |occupant: &Occupant| {
        let lower_left = Point::new(xs[&occupant.at[0]], ys[&occupant.at[1]]);
        let corner = match face.holds(occupant.orientation, lower_left) {
            true => lower_left,
            false => cells.inner_corner(occupant.orientation, occupant.at),
        };
        Placement {
            spare: occupant.is_spare,
            ..problem.place(occupant.orientation, corner - origin)
        }
    };
    let dies = occupants.iter().map(place).collect();

    let [columns, rows] = [xs, ys].map(|borders| {
        let borders: Vec<Nm> = borders.into_values().collect();
        borders.windows(2).map(|pair| pair[1] - pair[0]).collect()
    });
    let mut plate = problem.completed(dicegrid_model::Grid { columns, rows }, dies)?;
    let map = only_shot(problem, &plate, origin)?;
    let wafers = map.load(problem.job).ceil() as u64;
    plate.saw_along_grid(problem.job, map, wafers);
    // Padding may have taken a slot that the walk did not foresee, or moved a die.
    let rules = &problem.job.rules;
    let fits_the_saw =
        |axis| !rules.saw.slots_are_given || plate.slots(axis) <= rules.saw.slots as usize;
    let half_street = rules.street.half();
    let is_good = |placed: &Placement| {
        let die = placed.outline.moved(origin);
        let with_street = Rect::between(die.min - half_street, die.max + half_street);
        problem.wafer.holds(die) && !rules.has_mark_on(with_street)
    };
    (Axis::BOTH.into_iter().all(fits_the_saw) && plate.dies.iter().all(is_good)).then_some(plate)
}

fn occupants<'a>(
    problem: &'a OrderProblem,
    face: &Face,
    grid: &PlacedGrid,
    cells: &mut Cells,
) -> Option<Vec<Occupant<'a>>> {
    let mut sharing = Sharing::default();
    cells.lay_out(face, grid, &mut sharing.pools);
    let chips = vec![1.0; problem.kinds.len()];
    sharing.share_all(problem, &chips).then_some(())?;
    let mut counted = sharing.pools.held.clone();
    if problem.job.rules.fill {
        sharing.share_spares(problem);
    }

    let mut occupants = Vec::new();
    for (pool, places) in cells.by_pool(face).into_iter().enumerate() {
        for (kind, at) in sharing.pools.holders(pool).zip(places) {
            let ranks = [0, 1].map(|axis| grid.lines[axis][at[axis]]);
            let is_good = |orientation: &&Orientation| {
                orientation.fits(ranks)
                    && face.holds(orientation, cells.inner_corner(orientation, at))
            };
            occupants.push(Occupant {
                orientation: problem.orientations_of(kind).iter().find(is_good)?,
                at,
                is_spare: counted[kind] == 0,
            });
            counted[kind] = counted[kind].saturating_sub(1);
        }
    }
    Some(occupants)
}

/// Where each line starts, by its index, from the first line with a die to the end of the last.
///
/// An outermost line often hangs far over the rim. It shrinks to its dies, unless it shares a slot
/// of the saw with its neighbour.
fn borders(cells: &Cells, occupants: &[Occupant], axis: usize) -> BTreeMap<usize, Nm> {
    let spans = &cells.spans[axis];
    let used = || occupants.iter().map(|occupant| occupant.at[axis]);
    let first = used().min().unwrap_or(0);
    let last = used().max().unwrap_or(0);
    let mut borders: BTreeMap<_, _> = (first..=last).map(|i| (i, spans[i].start)).collect();
    borders.insert(last + 1, spans[last].end);

    let size = |line: usize| spans[line].end - spans[line].start;
    let extents = |line: usize| {
        let within = occupants
            .iter()
            .filter(move |occupant| occupant.at[axis] == line);
        within.map(move |occupant| {
            let Size { width, height } = occupant.orientation.cell;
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

fn only_shot(problem: &OrderProblem, plate: &Plate, corner: Point) -> Option<ShotMap> {
    let copies = plate.dies.chunk_by(|a, b| a.die == b.die);
    let lattice = Lattice::through(corner, problem.wafer.pitch_for(plate.outline()));
    let [column, row] = lattice.locate(corner)?;
    Some(ShotMap {
        wafer: problem.wafer.clone(),
        lattice,
        shots: vec![Shot {
            column,
            row,
            complete: true,
        }],
        good: copies.map(|run| (run[0].die, run.len() as u64)).collect(),
    })
}
