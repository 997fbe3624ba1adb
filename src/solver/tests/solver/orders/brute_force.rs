//! The least load on a wafer so small that every packing can be tried: all lines of whole
//! nanometres, every offset, and every place in a cell. It is infinite if there is no packing.

use dicegrid_model::{Die, Job, Nm, Point, Rect, Size, Wafer};
use std::collections::{BTreeSet, HashMap};

/// From one border to the next.
type Span = (Nm, Nm);

pub fn least_load(job: &Job) -> f64 {
    match job.rules.stepping {
        true => stepped(job),
        false => one_grid(job),
    }
}

fn stepped(job: &Job) -> f64 {
    let limit = job.rules.plate.unwrap();
    let mut plates = BTreeSet::new();
    for width in 1..=limit.width {
        for height in 1..=limit.height {
            let offsets = (0..width).flat_map(|x| (0..height).map(move |y| Point::new(x, y)));
            for offset in offsets {
                plates.extend(yields_of_plates(job, Size::new(width, height), offset));
            }
        }
    }
    let none = vec![0; job.dies.len()];
    let load = |cells: &Vec<Vec<u64>>| best_seating(job, cells, none.clone(), none.clone());
    plates.iter().map(load).fold(f64::INFINITY, f64::min)
}

/// For each grid of this size: for each cell, the most good chips that each die gives there.
fn yields_of_plates(job: &Job, size: Size, offset: Point) -> Vec<Vec<Vec<u64>>> {
    let wafer = job.rules.wafer.unwrap();
    let steps = |pitch: Nm| -wafer.diameter / 2 / pitch - 2..=wafer.diameter / 2 / pitch;
    let corner = |i: Nm, j: Nm| offset + Point::new(i * size.width, j * size.height);
    let shots: Vec<Point> = steps(size.width)
        .flat_map(|i| steps(size.height).map(move |j| corner(i, j)))
        .filter(|&corner| !is_marked(job, Rect::at(corner, size)))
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
    for columns in divisions(job, 0, size.width) {
        for rows in divisions(job, 0, size.height) {
            let of_cell = |cell| known.entry(cell).or_insert_with(|| yields(cell)).clone();
            let mut cells: Vec<_> = cells(&columns, &rows).map(of_cell).collect();
            cells.sort();
            plates.push(cells);
        }
    }
    plates
}

/// Tries every die, and none, in each cell. A cell has each die's good chips plus one, or 0 if the
/// die does not fit.
fn best_seating(job: &Job, cells: &[Vec<u64>], copies: Vec<u64>, chips: Vec<u64>) -> f64 {
    let Some((cell, rest)) = cells.split_first() else {
        return load_of(job, &copies, &chips);
    };
    let mut best = best_seating(job, rest, copies.clone(), chips.clone());
    for die in (0..job.dies.len()).filter(|&die| cell[die] > 0) {
        let mut copies = copies.clone();
        let mut chips = chips.clone();
        copies[die] += 1;
        chips[die] += cell[die] - 1;
        best = best.min(best_seating(job, rest, copies, chips));
    }
    best
}

fn one_grid(job: &Job) -> f64 {
    let wafer = job.rules.wafer.unwrap();
    let half_street = Point::new(job.rules.street / 2, job.rules.street / 2);
    let is_good = |outline: Rect| {
        let with_street = Rect::between(outline.min - half_street, outline.max + half_street);
        wafer.holds(outline) && !is_marked(job, with_street)
    };
    // The dies that are good somewhere in a cell, as bits.
    let guests = |(column, row): (Span, Span)| -> usize {
        let fits = |&die: &usize| places(job, &job.dies[die], column, row).any(is_good);
        (0..job.dies.len()).filter(fits).map(|die| 1 << die).sum()
    };
    let reach = reach(job, wafer);
    let divisions = divisions(job, -reach, reach);
    let mut known = HashMap::new();
    let mut censuses = BTreeSet::new();
    for columns in &divisions {
        for rows in &divisions {
            let mut census = vec![0; 1 << job.dies.len()];
            for cell in cells(columns, rows) {
                census[*known.entry(cell).or_insert_with(|| guests(cell))] += 1;
            }
            census[0] = 0;
            censuses.insert(census);
        }
    }
    let load = |census: &Vec<u64>| best_copies(job, census, Vec::new());
    censuses.iter().map(load).fold(f64::INFINITY, f64::min)
}

/// No cell needs a border beyond this, since an outermost line loses nothing by growing.
fn reach(job: &Job, wafer: Wafer) -> Nm {
    wafer.diameter / 2 - wafer.edge + job.rules.street / 2
}

/// Tries all numbers of copies that Hall's theorem allows. `census` counts the cells by their
/// guests.
fn best_copies(job: &Job, census: &[u64], copies: Vec<u64>) -> f64 {
    let has_room = |set: usize| {
        let members = (0..copies.len()).filter(|die| set >> die & 1 == 1);
        let usable = (0..census.len()).filter(|guests| guests & set != 0);
        members.map(|die| copies[die]).sum::<u64>() <= usable.map(|guests| census[guests]).sum()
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

/// All ways to divide a length into lines. A line that holds no die may as well join its neighbour.
fn divisions(job: &Job, from: Nm, to: Nm) -> Vec<Vec<Span>> {
    if from == to {
        return vec![Vec::new()];
    }
    let shorter_side = |die: &Die| die.size.width.min(die.size.height);
    let narrowest = job.dies.iter().map(shorter_side).min().unwrap() + job.rules.street;
    let mut all = Vec::new();
    for border in from + narrowest..=to {
        for rest in divisions(job, border, to) {
            all.push([&[(from, border)], &rest[..]].concat());
        }
    }
    all
}

fn cells<'a>(columns: &'a [Span], rows: &'a [Span]) -> impl Iterator<Item = (Span, Span)> + 'a {
    let in_column = |&column: &Span| rows.iter().map(move |&row| (column, row));
    columns.iter().flat_map(in_column)
}

/// Wherever a die can lie in a cell.
fn places(job: &Job, die: &Die, column: Span, row: Span) -> impl Iterator<Item = Rect> + use<> {
    let margin = job.rules.street / 2;
    let within = move |(from, to): Span, side: Nm| from + margin..=to - margin - side;
    let sizes = [die.size, die.size.turned(die.may_turn)];
    sizes.into_iter().flat_map(move |size| {
        let at = move |x: Nm, y: Nm| Rect::at(Point::new(x, y), size);
        within(column, size.width)
            .flat_map(move |x| within(row, size.height).map(move |y| at(x, y)))
    })
}

fn is_marked(job: &Job, rect: Rect) -> bool {
    let mut marks = job.rules.marks.iter();
    marks.any(|mark| mark.outline().overlaps(rect))
}
