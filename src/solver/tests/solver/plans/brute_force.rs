//! Finds the fewest wafers and plans by trying every set of cuts. It needs tiny jobs whose dies and
//! shots lie on whole units, and it cuts only there.

use crate::jobs::UNIT;
use dicegrid_model::{Axis, Job, Nm, Plate, Rect};
use std::collections::{BTreeSet, HashMap};

/// The chips of each die that one wafer gives, or that are still wanted.
type Chips = Vec<u64>;

/// For each exposed die, the two cuts around it on one axis, if they suit it.
type Slices = Vec<Option<[Nm; 2]>>;

/// One die in one shot.
struct Exposed {
    die: usize,
    outline: Rect,
    is_good: bool,
}

/// Returns the fewest wafers, and for so many the fewest plans. `None` means that no plans will do.
pub fn fewest(job: &Job, plate: &Plate) -> Option<(u64, u64)> {
    let wanted = Vec::from_iter(job.dies.iter().map(|die| job.demand(die)));
    let yields = all_yields(job, plate);
    let is_won = |die: usize| yields.iter().any(|chips| chips[die] > 0);
    (0..wanted.len()).all(is_won).then_some(())?;
    let mut known = HashMap::new();
    Some(fewest_for(&wanted, &yields, &mut known))
}

/// Tries every yield with every useful number of wafers as the next plan.
fn fewest_for(
    wanted: &Chips,
    yields: &[Chips],
    known: &mut HashMap<Chips, (u64, u64)>,
) -> (u64, u64) {
    if wanted.iter().all(|&chips| chips == 0) {
        return (0, 0);
    }
    if let Some(&best) = known.get(wanted) {
        return best;
    }
    let mut best = (u64::MAX, 0);
    for chips in yields {
        let mut left = wanted.clone();
        for wafers in 1.. {
            let after = Vec::from_iter(left.iter().zip(chips).map(|(a, b)| a.saturating_sub(*b)));
            if after == left {
                break;
            }
            left = after;
            let (more_wafers, more_plans) = fewest_for(&left, yields, known);
            best = best.min((wafers + more_wafers, 1 + more_plans));
        }
    }
    known.insert(wanted.clone(), best);
    best
}

/// Lists what one wafer can give, but for the yields that another one exceeds.
fn all_yields(job: &Job, plate: &Plate) -> Vec<Chips> {
    let map = plate.shot_map.as_ref().unwrap();
    let mut exposed = Vec::new();
    for corner in map.corners() {
        exposed.extend(plate.dies.iter().map(|copy| Exposed {
            die: copy.die,
            outline: copy.outline.moved(corner),
            is_good: map.wafer.holds(copy.outline.moved(corner)),
        }));
    }
    let [across, up] = Axis::BOTH.map(|axis| all_slices(job, &exposed, axis));
    let mut yields = BTreeSet::new();
    for (xs, ys) in across
        .iter()
        .flat_map(|xs| up.iter().map(move |ys| (xs, ys)))
    {
        let mut chips = vec![0; job.dies.len()];
        for (index, die) in exposed.iter().enumerate().filter(|it| it.1.is_good) {
            if let (Some([left, right]), Some([bottom, top])) = (xs[index], ys[index]) {
                let piece = Rect::of_sides([left, bottom, right, top]);
                let inside = exposed.iter().filter(|it| it.outline.overlaps(piece));
                chips[die.die] += u64::from(inside.count() == 1);
            }
        }
        yields.insert(chips);
    }
    let exceeds = |a: &Chips, b: &Chips| a != b && a.iter().zip(b).all(|(a, b)| a >= b);
    let is_best = |chips: &&Chips| !yields.iter().any(|other| exceeds(other, chips));
    yields.iter().filter(is_best).cloned().collect()
}

/// Tries every set of cuts on one axis that the saw allows.
fn all_slices(job: &Job, exposed: &[Exposed], axis: Axis) -> BTreeSet<Slices> {
    let half_street = job.rules.street.on(axis) / 2;
    let span = |it: &Exposed| {
        [
            it.outline.min.on(axis) - half_street,
            it.outline.max.on(axis) + half_street,
        ]
    };
    let first = exposed.iter().map(|it| span(it)[0]).min().unwrap();
    let last = exposed.iter().map(|it| span(it)[1]).max().unwrap();
    let positions = Vec::from_iter((first..=last).step_by(UNIT as usize));
    let mut all = BTreeSet::new();
    for subset in 0..1u32 << positions.len() {
        let is_cut = |&index: &usize| subset >> index & 1 == 1;
        let cuts = Vec::from_iter((0..positions.len()).filter(is_cut).map(|it| positions[it]));
        let steps = Vec::from_iter(cuts.windows(2).map(|pair| pair[1] - pair[0]));
        let saw = &job.rules.saw;
        if steps.iter().any(|&step| step < saw.min_index) || slots(&steps) > saw.slots as usize {
            continue;
        }
        let slice = |it: &Exposed| {
            let [start, end] = span(it);
            let longest = end - start + job.rules.max_oversize.unwrap_or(0);
            let suits =
                |pair: &&[Nm]| pair[0] <= start && end <= pair[1] && pair[1] - pair[0] <= longest;
            cuts.windows(2).find(suits).map(|pair| [pair[0], pair[1]])
        };
        all.insert(exposed.iter().map(slice).collect());
    }
    all
}

/// Counts the slots of the shortest table that gives these steps when it is repeated.
fn slots(steps: &[Nm]) -> usize {
    let repeats = |&period: &usize| (period..steps.len()).all(|it| steps[it] == steps[it - period]);
    let period = (1..=steps.len()).find(repeats).unwrap_or(0);
    steps[..period].chunk_by(|a, b| a == b).count()
}
