//! Tests that adding a rule which a result already obeys does not make its job fail, or come out
//! much worse. That happens where only the solver's last step knows the rule, and throws the
//! search's plates away.
//!
//! Each case solves a random job, adds some rules as tightly as the result allows, and solves it
//! again.

use crate::jobs::{at_most, job_of, objective_of, solve, with_objective};
use crate::reticle::kept;
use dicegrid_model::{
    Axis, GoalKind, GridFacts, Job, Layout, MICROMETRE, MILLIMETRE, Margins, Mark, MaxPlates, Nm,
    Objective, Offset, Packing, Plate, Point, Rect, Result, Rules, ShotMap, Size, Street,
    Unwatched, Wafer, Workpiece,
};
use fastrand::Rng;
use rayon::prelude::*;

/// A job with the most columns and rows that its objective allows.
#[derive(Clone, Debug)]
struct Case {
    job: Job,
    most_lines: [u64; 2],
}

/// An objective that is like another, but rules out grids with more than so many columns and rows.
struct FewLines<'a>(&'a dyn Objective, [u64; 2]);

impl Objective for FewLines<'_> {
    fn goal(&self) -> &GoalKind {
        self.0.goal()
    }

    fn cost(&self, grid: &GridFacts) -> f64 {
        match grid.columns <= self.1[0] && grid.rows <= self.1[1] {
            true => self.0.cost(grid),
            false => f64::INFINITY,
        }
    }

    fn pad(&self, size: Size) -> Size {
        self.0.pad(size)
    }
}

impl Case {
    /// Solves the job within its limits on lines.
    fn pack(&self) -> Result<Packing> {
        let objective = FewLines(&objective_of(&self.job), self.most_lines);
        solve(&self.job, &objective, &Unwatched)
    }

    /// Returns the job's wafer, to change its rules.
    fn wafer(&mut self) -> &mut Wafer {
        self.job.rules.wafer.as_mut().unwrap()
    }
}

/// Builds a case without limits on its lines.
fn random_case(seed: u64) -> Case {
    Case {
        job: random_wafer_job(seed),
        most_lines: [u64::MAX; 2],
    }
}

/// Builds a job of a few dies. By its seed it asks for the least area, for several plates, for the
/// fewest stepped wafers, or for one grid on the wafer.
pub fn random_wafer_job(seed: u64) -> Job {
    let mut rng = Rng::with_seed(seed);
    // The search for one grid takes long unless it has few lines.
    let sides = if seed % 4 == 3 { 60..130 } else { 15..60 };
    let mut side = || 100 * MICROMETRE * rng.i64(sides.clone());
    let sizes = Vec::from_iter((0..2 + seed / 4 % 3).map(|index| (side(), side(), index != 1)));
    let rules = Rules {
        street: Street::even(100 * MICROMETRE),
        wafer: Some(Wafer::new(50_800 * MICROMETRE)),
        ..Rules::default()
    };
    let mut job = job_of(sizes, rules);
    for die in &mut job.dies {
        match seed % 4 {
            0 | 1 => die.count = rng.u64(1..4),
            _ => die.order = Some(rng.u64(5..200)),
        }
    }
    let field = Size::new(rng.i64(9..16) * MILLIMETRE, rng.i64(9..16) * MILLIMETRE);
    match seed % 4 {
        0 => job.rules.at_least = rng.bool().then(|| job.copies() - 1),
        1 => job.rules.max_plates = MaxPlates::Any,
        2 => job.rules.fewest_wafers = true,
        _ => job.rules.stepping = false,
    }
    job.rules.plate = matches!(seed % 4, 1 | 2).then_some(field);
    job.rules.fill = rng.u8(..4) == 0;
    job.rules.max_oversize = (rng.u8(..3) == 0).then(|| rng.i64(0..3) * MILLIMETRE);
    if rng.u8(..4) == 0 {
        job.rules = with_objective(job.rules, "aspect", &[("max_ratio", "1.2")]);
    }
    if job.rules.stepping && rng.u8(..4) == 0 {
        job.rules.frame.margins = Margins([0, 2 * MILLIMETRE, 0, 0]);
    }
    job.fill_in_defaults();
    job
}

/// A function that adds a rule to a case, as tightly as the packing obeys it.
type Rule = fn(&mut Case, &Packing, &mut Rng);

/// The rules that can be added, with their names for the failure message.
const RULES: [(&str, Rule); 13] = [
    ("plate", plate),
    ("lens", lens),
    ("pitch", pitch),
    ("min_index", min_index),
    ("max_oversize", max_oversize),
    ("max_count", max_count),
    ("slots", slots),
    ("lines", lines),
    ("min_dies_per_shot", min_dies_per_shot),
    ("offset", offset),
    ("keep_out", keep_out),
    ("marks", marks),
    ("keep", keep),
];

/// Returns the size of each plate with its margins.
fn outlines(packing: &Packing) -> impl Iterator<Item = Size> {
    packing.plates.iter().map(|plate| plate.outline().size())
}

/// Returns each plate with its shots on the wafer.
fn maps(packing: &Packing) -> impl Iterator<Item = (&Plate, &ShotMap)> {
    let plates = packing.plates.iter();
    plates.map(|plate| (plate, plate.shot_map.as_ref().unwrap()))
}

/// Limits the plate to the least size that contains all the packing's plates.
fn plate(case: &mut Case, packing: &Packing, _: &mut Rng) {
    case.job.rules.plate = outlines(packing).reduce(Size::around);
}

/// Limits the diagonal to the longest that a plate has.
fn lens(case: &mut Case, packing: &Packing, _: &mut Rng) {
    let diagonal = |size: Size| (size.width as f64).hypot(size.height as f64) as Nm + 2;
    if case.job.rules.stepping {
        case.job.rules.lens = outlines(packing).map(diagonal).max();
    }
}

/// Fixes the step between shots at the size of the only plate.
fn pitch(case: &mut Case, packing: &Packing, _: &mut Rng) {
    if case.job.rules.stepping && packing.plates.len() == 1 {
        case.wafer().pitch = outlines(packing).next();
    }
}

/// Sets the least distance between cuts to the least that the packing has.
fn min_index(case: &mut Case, packing: &Packing, _: &mut Rng) {
    let mut steps = Vec::new();
    for (plate, map) in maps(packing) {
        let gaps = map.lattice.pitch - plate.size;
        steps.extend(plate.lines(Axis::X).iter().chain(plate.lines(Axis::Y)));
        steps.extend([gaps.width, gaps.height]);
    }
    // No die's least cell may grow by it, since the die might lie at its cell's far side.
    let cells = (case.job.dies.iter()).map(|die| case.job.rules.cell_for(die.size));
    steps.extend(cells.flat_map(|cell| [cell.width, cell.height]));
    case.job.rules.saw.min_index = steps.into_iter().filter(|&it| it > 0).min().unwrap();
}

/// Limits a chip's excess over its die to the greatest that the packing has.
fn max_oversize(case: &mut Case, packing: &Packing, _: &mut Rng) {
    let street = case.job.rules.street.narrower();
    let mut most = 0;
    for chip in Workpiece::plates(&case.job, packing).flat_map(Workpiece::good_chips) {
        let excess = chip.piece.size() - chip.outline.size();
        most = most.max(excess.width.max(excess.height) - street);
    }
    case.job.rules.max_oversize = Some(most);
}

/// Limits each die's copies to those that it has.
fn max_count(case: &mut Case, packing: &Packing, _: &mut Rng) {
    let copies = packing.copies(&case.job);
    for (die, copies) in case.job.dies.iter_mut().zip(copies) {
        die.max_count = Some(copies.max(die.count));
    }
}

/// Limits the saw's slots to the most that a plate needs.
fn slots(case: &mut Case, packing: &Packing, _: &mut Rng) {
    let of_plate = |plate: &Plate| Axis::BOTH.map(|axis| plate.slots(axis) as u32);
    case.job.rules.saw.slots = packing.plates.iter().flat_map(of_plate).max().unwrap();
    case.job.rules.saw.slots_are_given = true;
}

/// Limits the columns and the rows to the most that a plate has.
fn lines(case: &mut Case, packing: &Packing, _: &mut Rng) {
    let most = |axis| {
        packing
            .plates
            .iter()
            .map(move |it| it.lines(axis).len() as u64)
    };
    case.most_lines = Axis::BOTH.map(|axis| most(axis).max().unwrap());
}

/// Demands as many good dies in each shot as the emptiest shot has.
fn min_dies_per_shot(case: &mut Case, packing: &Packing, _: &mut Rng) {
    let mut least = u64::MAX;
    for wafer in Workpiece::plates(&case.job, packing).filter_map(Workpiece::wafer) {
        let chips = Vec::from_iter(wafer.good_chips());
        let by_shot = chips.chunk_by(|a, b| a.shot == b.shot);
        least = by_shot.fold(least, |least, chips| least.min(chips.len() as u64));
    }
    if case.job.rules.stepping {
        case.wafer().min_dies_per_shot = least;
    }
}

/// Fixes the offset at the one that the only plate has.
fn offset(case: &mut Case, packing: &Packing, _: &mut Rng) {
    if case.job.rules.stepping && packing.plates.len() == 1 {
        let (_, map) = maps(packing).next().unwrap();
        case.wafer().offset = Some(Offset::At(map.corner(&map.shots[0])));
    }
}

/// Returns a random square of 1 mm that overlaps none of the rectangles, or `None` if a hundred
/// tries fail.
fn free_square(taken: &[Rect], rng: &mut Rng) -> Option<Rect> {
    let mut squares = std::iter::repeat_with(|| {
        let [x, y] = [(); 2].map(|()| rng.i64(-22..22) * MILLIMETRE);
        Rect::at(Point::new(x, y), Size::new(MILLIMETRE, MILLIMETRE))
    });
    let is_free = |square: &Rect| !taken.iter().any(|rect| rect.overlaps(*square));
    squares.by_ref().take(100).find(is_free)
}

/// Adds a keep-out zone where no good chip lies.
fn keep_out(case: &mut Case, packing: &Packing, rng: &mut Rng) {
    let wafers = Workpiece::plates(&case.job, packing).filter_map(Workpiece::wafer);
    let chips = wafers.flat_map(Workpiece::good_chips);
    let taken = Vec::from_iter(chips.map(|chip| chip.outline));
    case.wafer().keep_out.extend(free_square(&taken, rng));
}

/// Adds a mark where no shot lies.
fn marks(case: &mut Case, packing: &Packing, rng: &mut Rng) {
    let mut taken = Vec::new();
    for (plate, map) in maps(packing) {
        taken.extend(map.corners().map(|corner| plate.outline().moved(corner)));
    }
    let mark = |square| Mark {
        layout: Layout {
            frame: square,
            ..Layout::new("", None)
        },
        at: Point::default(),
    };
    case.job
        .rules
        .marks
        .extend(free_square(&taken, rng).map(mark));
}

/// Keeps the packing's own plates.
fn keep(case: &mut Case, packing: &Packing, _: &mut Rng) {
    if case.job.rules.stepping {
        case.job.rules.keep = kept(&case.job, packing);
    }
}

/// Runs one case, and describes what went wrong: the second run failed, came out much worse, or has
/// a false bound. Returns `None` if all is well, or if the job has no packing to begin with.
fn complaint(seed: u64) -> Option<String> {
    let mut rng = Rng::with_seed(!seed);
    let mut case = random_case(seed);
    // The first rules give the later ones a result to hold on to that is not the usual one.
    if case.job.rules.stepping && !case.job.rules.fill && rng.bool() {
        case.wafer().min_dies_per_shot = 2;
    }
    let before = case.pack().ok()?;
    let mut names = Vec::new();
    for (name, rule) in RULES {
        let odds = if name == "keep" { 10 } else { 3 };
        if rng.u8(..odds) == 0 {
            rule(&mut case, &before, &mut rng);
            names.push(name);
        }
    }
    let after = match case.pack() {
        Ok(after) => after,
        Err(error) => return Some(format!("seed {seed} with {names:?}: {error}")),
    };
    let (old, new) = (before.goals.last()?, after.goals.last()?);
    let has_as_many_plates = after.plates.len() == before.plates.len();
    let is_much_worse = after.plates.len() > before.plates.len() || new.value > 1.2 * old.value;
    let is_bound_false = has_as_many_plates && !at_most(new.bound, old.value);
    (is_much_worse || is_bound_false)
        .then(|| format!("seed {seed} with {names:?}: {old:?} became {new:?}"))
}

/// No case has a complaint. The variable `DICEGRID_SEEDS` multiplies the number of cases.
#[test]
fn a_rule_that_a_result_keeps_costs_little() {
    let seeds = std::env::var("DICEGRID_SEEDS").map_or(1, |times| times.parse().unwrap());
    let complaints: Vec<String> = (0..80 * seeds)
        .into_par_iter()
        .filter_map(complaint)
        .collect();
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
}

/// A rule that the cheapest plates would break is still met, since the solver mends its first
/// result.
#[test]
fn a_rule_that_the_best_plates_break_is_still_met() {
    let dies = |copies, width_mm, height_mm| {
        let die = (width_mm * MILLIMETRE, height_mm * MILLIMETRE, false);
        let mut job = job_of([die], Rules::default());
        job.dies[0].count = copies;
        job.rules.street = Street::even(0);
        job.rules.wafer = Some(Wafer::new(100 * MILLIMETRE));
        job
    };
    let plates_of = |job: Job| {
        let most_lines = [u64::MAX; 2];
        Case { job, most_lines }.pack().unwrap().plates
    };
    let millimetres = |width, height| Size::new(width * MILLIMETRE, height * MILLIMETRE);

    // The fewest plates would hold 9 dies and 1.
    let mut job = dies(10, 3, 3);
    job.rules.plate = Some(millimetres(9, 9));
    job.rules.max_plates = MaxPlates::Any;
    job.rules.wafer.as_mut().unwrap().min_dies_per_shot = 5;
    assert!(
        plates_of(job)
            .iter()
            .map(|plate| plate.dies.len())
            .eq([5, 5])
    );

    // The least area for two dies would give no shot.
    let mut job = dies(10, 3, 3);
    job.rules.at_least = Some(2);
    job.rules.wafer.as_mut().unwrap().min_dies_per_shot = 4;
    assert_eq!(plates_of(job)[0].dies.len(), 4);

    // Four exact columns would leave 1 mm of the pitch.
    let mut job = dies(16, 3, 3);
    job.rules.max_oversize = Some(0);
    job.rules.max_plates = MaxPlates::Any;
    job.rules.saw.min_index = 2 * MILLIMETRE;
    job.rules.wafer.as_mut().unwrap().pitch = Some(millimetres(13, 12));
    assert!(
        plates_of(job)
            .iter()
            .all(|plate| plate.lines(Axis::X).len() <= 3)
    );

    // A plate as large as the limit has no complete shot.
    let mut job = dies(100, 9, 9);
    job.rules.plate = Some(millimetres(90, 90));
    job.rules.max_plates = MaxPlates::Any;
    job.rules.wafer.as_mut().unwrap().complete_shots = true;
    assert!(plates_of(job).len() <= 3);
}
