//! The least load on a tiny wafer by exhaustive search, as the reference for the fewest wafers.
//!
//! The *load* is the greatest ratio of a die's order to its good chips per wafer, so it is the
//! number of wafers before rounding up. The wafer is so small that every packing can be tried: all
//! lines of whole nanometres, every offset, and every place in a cell.

use dicegrid_model::{Axis, Die, Job, Nm, Point, Rect, Size, Wafer};
use std::collections::{BTreeSet, HashMap};

/// A column or a row, as the positions of its two borders.
type Span = (Nm, Nm);

/// Returns the least load of any packing, which is infinite if there is none.
pub fn least_load(job: &Job) -> f64 {
    match job.rules.stepping {
        true => stepped(job),
        false => one_grid(job),
    }
}

/// Returns the least load where one plate is repeated over the wafer. It tries every size of plate,
/// every offset, every grid and every assignment of dies.
fn stepped(job: &Job) -> f64 {
    let limit = job.rules.plate.unwrap();
    let mut plates = BTreeSet::new();
    let margins = job.rules.frame.margins;
    let wafer = job.rules.wafer.as_ref().unwrap();
    let grids = (1..=limit.width)
        .flat_map(|width| (1..=limit.height).map(move |height| Size::new(width, height)));
    for grid in grids {
        let outline = margins.around(grid);
        let Size { width, height } = outline.size();
        let pitch = wafer.pitch.unwrap_or(outline.size());
        let fits_lens = job
            .rules
            .lens
            .is_none_or(|lens| width.pow(2) + height.pow(2) <= lens.pow(2));
        if !(outline.size().fits_in(limit.within(pitch)) && fits_lens) {
            continue;
        }
        let any_offset =
            (0..pitch.width).flat_map(|x| (0..pitch.height).map(move |y| Point::new(x, y)));
        let offsets: Vec<Point> = match wafer.offset {
            Some(offset) => vec![offset.corner(outline, 1)],
            None => any_offset.collect(),
        };
        for offset in offsets {
            plates.extend(yields_of_plates(job, grid, pitch, offset));
        }
    }
    let none = vec![0; job.dies.len()];
    let load = |cells: &Vec<Vec<u64>>| best_assignment(job, cells, none.clone(), none.clone());
    plates.iter().map(load).fold(f64::INFINITY, f64::min)
}

/// Returns, for each grid of this size, each cell and each die, the most good chips that the die
/// gives there plus one. A die that does not fit the cell has 0.
fn yields_of_plates(job: &Job, size: Size, pitch: Size, offset: Point) -> Vec<Vec<Vec<u64>>> {
    let wafer = job.rules.wafer.as_ref().unwrap();
    let radius = wafer
        .bounds()
        .sides()
        .map(Nm::abs)
        .into_iter()
        .fold(0, Nm::max);
    let steps = |pitch: Nm| -radius / pitch - 2..=radius / pitch + 2;
    let corner = |i: Nm, j: Nm| offset + Point::new(i * pitch.width, j * pitch.height);
    let shots: Vec<Point> = steps(pitch.width)
        .flat_map(|i| steps(pitch.height).map(move |j| corner(i, j)))
        .filter(|&corner| !is_marked(job, job.rules.frame.margins.around(size).moved(corner)))
        .collect();
    let yields = |(column, row): (Span, Span)| -> Vec<u64> {
        let chips = |outline: Rect| {
            let good = shots.iter().filter(|&&at| wafer.holds(outline.moved(at)));
            good.count() as u64
        };
        let most = |die| places(job, die, column, row).map(chips).max();
        // A die that fits but is never good still counts as a copy.
        let coded = |die| most(die).map_or(0, |chips| chips + 1);
        job.dies.iter().map(coded).collect()
    };
    let mut known = HashMap::new();
    let mut plates = Vec::new();
    for columns in divisions(job, Axis::X, 0, size.width) {
        for rows in divisions(job, Axis::Y, 0, size.height) {
            let of_cell = |cell| known.entry(cell).or_insert_with(|| yields(cell)).clone();
            let mut cells: Vec<_> = cells(&columns, &rows).map(of_cell).collect();
            cells.sort();
            plates.push(cells);
        }
    }
    plates
}

/// Returns the least load over all ways to put a die, or none, in each remaining cell. The cells
/// are as `yields_of_plates` returns them. `copies` and `chips` count what the earlier cells give
/// each die.
fn best_assignment(job: &Job, cells: &[Vec<u64>], copies: Vec<u64>, chips: Vec<u64>) -> f64 {
    let Some((cell, rest)) = cells.split_first() else {
        return load_of(job, &copies, &chips);
    };
    let mut best = best_assignment(job, rest, copies.clone(), chips.clone());
    for die in (0..job.dies.len()).filter(|&die| cell[die] > 0) {
        let mut copies = copies.clone();
        let mut chips = chips.clone();
        copies[die] += 1;
        chips[die] += cell[die] - 1;
        best = best.min(best_assignment(job, rest, copies, chips));
    }
    best
}

/// Returns the least load where one grid covers the whole wafer. All that matters of a grid is its
/// *census*: how many cells suit each set of dies.
fn one_grid(job: &Job) -> f64 {
    let wafer = job.rules.wafer.as_ref().unwrap();
    let half_street = job.rules.street.half();
    let is_good = |outline: Rect| {
        let with_street = Rect::between(outline.min - half_street, outline.max + half_street);
        wafer.holds(outline) && !is_marked(job, with_street)
    };
    // The dies that are good somewhere in a cell, as bits.
    let suited = |(column, row): (Span, Span)| -> usize {
        let fits = |&die: &usize| places(job, &job.dies[die], column, row).any(is_good);
        (0..job.dies.len()).filter(fits).map(|die| 1 << die).sum()
    };
    let [across, up] = Axis::BOTH.map(|axis| {
        let (from, to) = reach(job, wafer, axis);
        divisions(job, axis, from, to)
    });
    let mut known = HashMap::new();
    let mut censuses = BTreeSet::new();
    for columns in &across {
        for rows in &up {
            let mut census = vec![0; 1 << job.dies.len()];
            for cell in cells(columns, rows) {
                census[*known.entry(cell).or_insert_with(|| suited(cell))] += 1;
            }
            census[0] = 0;
            censuses.insert(census);
        }
    }
    let load = |census: &Vec<u64>| best_copies(job, census, Vec::new());
    censuses.iter().map(load).fold(f64::INFINITY, f64::min)
}

/// Returns where a grid starts and ends. No cell needs a border beyond that, and an outermost line
/// loses nothing by growing up to it.
fn reach(job: &Job, wafer: &Wafer, axis: Axis) -> Span {
    let Rect { min, max } = wafer
        .bounds()
        .grown(job.rules.street.on(axis) / 2 - wafer.edge);
    (min.on(axis), max.on(axis))
}

/// Returns the least load over all numbers of copies that Hall's theorem allows. `census` counts
/// the cells by the set of dies that they suit, and `copies` has the numbers for the first dies.
fn best_copies(job: &Job, census: &[u64], copies: Vec<u64>) -> f64 {
    let has_room = |set: usize| {
        let members = (0..copies.len()).filter(|die| set >> die & 1 == 1);
        let usable = (0..census.len()).filter(|suited| suited & set != 0);
        members.map(|die| copies[die]).sum::<u64>() <= usable.map(|suited| census[suited]).sum()
    };
    if !(0..census.len()).all(has_room) {
        return f64::INFINITY;
    }
    if copies.len() == job.dies.len() {
        return load_of(job, &copies, &copies);
    }
    let with = |more: u64| best_copies(job, census, [&copies[..], &[more]].concat());
    let loads = (1..=census.iter().sum()).map(with);
    loads.fold(f64::INFINITY, f64::min)
}

/// Returns the load for these copies and good chips of each die. It is infinite if a die has no
/// good chip, or a number of copies that it may not have.
fn load_of(job: &Job, copies: &[u64], chips: &[u64]) -> f64 {
    let of_die = |(index, die): (usize, &Die)| {
        let most = die.order.map_or(Some(die.count), |_| die.max_count);
        let is_allowed = (die.count..=most.unwrap_or(u64::MAX)).contains(&copies[index]);
        match is_allowed && chips[index] > 0 {
            true => die.order.unwrap_or(0) as f64 / chips[index] as f64,
            false => f64::INFINITY,
        }
    };
    job.dies.iter().enumerate().map(of_die).fold(0.0, f64::max)
}

/// Lists all ways to divide a length into lines that are wide enough for a die. A line that holds
/// no die may as well join its neighbour. Under `max_oversize` it may not, so there a packing with
/// slivers could still be a little better.
fn divisions(job: &Job, axis: Axis, from: Nm, to: Nm) -> Vec<Vec<Span>> {
    if from == to {
        return vec![Vec::new()];
    }
    let shorter_side = |die: &Die| die.size.width.min(die.size.height);
    let narrowest = job.dies.iter().map(shorter_side).min().unwrap() + job.rules.street.on(axis);
    let mut all = Vec::new();
    for border in from + narrowest..=to {
        for rest in divisions(job, axis, border, to) {
            all.push([&[(from, border)], &rest[..]].concat());
        }
    }
    all
}

/// Lists every pair of a column and a row.
fn cells<'a>(columns: &'a [Span], rows: &'a [Span]) -> impl Iterator<Item = (Span, Span)> + 'a {
    let in_column = |&column: &Span| rows.iter().map(move |&row| (column, row));
    columns.iter().flat_map(in_column)
}

/// Lists every outline that a die can have in a cell, turned or not.
fn places(job: &Job, die: &Die, column: Span, row: Span) -> impl Iterator<Item = Rect> + use<> {
    let half_street = job.rules.street.half();
    let oversize = die
        .max_oversize
        .or(job.rules.max_oversize)
        .unwrap_or(Nm::MAX);
    let within = move |(from, to): Span, side: Nm, margin: Nm| {
        let is_allowed = to - from - side - 2 * margin <= oversize;
        (from + margin..=to - margin - side).filter(move |_| is_allowed)
    };
    let sizes = [die.size, die.size.turned(die.may_turn)];
    sizes.into_iter().flat_map(move |size| {
        let at = move |x: Nm, y: Nm| Rect::at(Point::new(x, y), size);
        within(column, size.width, half_street.x)
            .flat_map(move |x| within(row, size.height, half_street.y).map(move |y| at(x, y)))
    })
}

/// Returns whether a rectangle overlaps a mark on the wafer.
fn is_marked(job: &Job, rect: Rect) -> bool {
    let mut marks = job.rules.marks.iter();
    marks.any(|mark| mark.outline().overlaps(rect))
}
