//! One plate for a list too long to anneal or to prove: a few starts, their lines lowered in ever smaller blocks.
//!
//! It also gives the search a head start on lists that are somewhat shorter.

mod bundles;

use crate::answer::{Answer, Report, Standing, certifying_bound};
use crate::budget::Budget;
use crate::fit::{Fit, Sweep};
use crate::problem::{Grid, Haul, Item, Problem, Terms, Turning};
use crate::search::Found;
use crate::search::start::{
    Quantiles, by_merit, copies_within, first_to_cover, shapes, weight_matters,
};
use crate::sheet::{Seat, Sheet};
use crate::single;
use dicegrid_model::{Nm, Weight};
use rayon::prelude::*;

/// Lists are long from here on.
pub const DIES: u64 = 10_000;
/// The search needs no head start to place fewer dies.
const HEAD_START_DIES: u64 = 500;

/// The work of seating one die, once the grid is chosen.
const SEATING: u64 = 100;

pub fn solve(items: &[Item], terms: &Terms, bound: f64, budget: &Budget, report: Report) -> Answer {
    // What is proven about a part of the list does not hold for the whole.
    let report = |standing: Standing| report(Standing { bound, ..standing });
    let answer = match Choice::of(items, terms) {
        None => place_all(items, terms, bound, budget, &report),
        Some(Choice { items, most, .. }) if most < DIES => {
            let shortlist = first_to_cover(
                &items,
                Haul {
                    dies: (4 * most).min(DIES - 1),
                    weight: Weight::ZERO,
                },
            );
            single::solve(&shortlist, terms, budget, &report)
        }
        Some(choice) => choice.place(terms, bound, budget, &report),
    };
    Answer { bound, ..answer }
}

/// A grid for a search that has come this far, if it is likely to need one.
pub fn head_start(problem: &Problem, so_far: &Answer, budget: &Budget) -> Option<Found> {
    let items = &problem.items;
    let terms = &problem.terms;
    if problem.total.dies < HEAD_START_DIES || is_close(so_far.cost, so_far.bound, terms) {
        return None;
    }
    let mut answer = match Choice::of(items, terms) {
        None => place_all(items, terms, so_far.bound, budget, &|_| {}),
        Some(choice) if choice.most < HEAD_START_DIES => return None,
        Some(choice) => choice.place(terms, so_far.bound, budget, &|_| {}),
    };
    let sheet = answer.sheets.pop()?;
    let grid = [0, 1].map(|axis| {
        sheet
            .lines(axis)
            .iter()
            .map(|&size| problem.rank_within(axis, size))
            .collect()
    });
    Fit::new(problem)
        .haul(&grid, |_| true)
        .map(|haul| Found::new(problem, grid, haul))
}

/// Whether another start could gain too little to be worth its work.
fn is_close(cost: f64, bound: f64, terms: &Terms) -> bool {
    bound >= certifying_bound(cost, terms.epsilon.max(0.04))
}

/// The dies of a list that need not be placed whole.
struct Choice {
    /// The most worth placing first.
    items: Vec<Item>,
    quota: Haul,
    /// How many of them meet the quota, and how many might be placed.
    least: u64,
    most: u64,
}

impl Choice {
    fn of(items: &[Item], terms: &Terms) -> Option<Self> {
        let quota = terms.quota?;
        let items = by_merit(items, weight_matters(terms, items));
        let least = Haul::of(&first_to_cover(&items, quota)).dies;
        let most = match terms.plate {
            _ if !terms.chooses_dies() => least,
            Some(plate) => copies_within(&items, plate.area()).max(least),
            None => Haul::of(&items).dies,
        };
        Some(Self {
            items,
            quota,
            least,
            most,
        })
    }

    /// Tries ever fewer of the first dies.
    fn place(&self, terms: &Terms, bound: f64, budget: &Budget, report: Report) -> Answer {
        let Self {
            quota, least, most, ..
        } = *self;
        let all = Terms {
            quota: None,
            ..*terms
        };
        let mut best = Answer::none(bound);
        for dies in
            [100, 98, 95, 90, 80, 70, 60, 30].map(|percent| (most * percent / 100).max(least))
        {
            let budget = budget.share(if most == least { 1.0 } else { 0.3 });
            let answer = place_all(
                &first_to_cover(&self.items, Haul { dies, ..quota }),
                &all,
                bound,
                &budget,
                &|_| {},
            );
            if answer.cost < best.cost {
                best = answer;
                report(best.standing());
            }
            if dies == least || (best.cost.is_finite() && terms.plate.is_some()) {
                break;
            }
        }
        best
    }
}

fn place_all(items: &[Item], terms: &Terms, bound: f64, budget: &Budget, report: Report) -> Answer {
    let problem = Problem::new(items, *terms);
    if problem.turning == Turning::Some {
        let given = with_turns_fixed(items, false, terms, bound, &budget.share(0.5), report);
        if is_close(given.cost, bound, terms) || budget.is_over() {
            return given;
        }
        let flat = with_turns_fixed(items, true, terms, bound, budget, &|_| {});
        let better = if flat.cost < given.cost { flat } else { given };
        report(better.standing());
        return better;
    }
    let mut sweep = Sweep::new(&problem);
    let budget = budget.sparing(SEATING * problem.total.dies);
    let report = |best: &Found| {
        report(Standing {
            plates: 1,
            cost: best.key().cost,
            bound,
            fewest_plates: 1,
        })
    };
    let is_certified = |best: &Found| bound >= certifying_bound(best.key().cost, terms.epsilon);
    let mut pool = starts(&problem, &sweep, &budget.share(0.3), report, is_certified);
    // Lines at quantiles suit only lists in which a die's width says little about its height.
    if !is_close(pool[0].key().cost, bound, terms) && !budget.is_over() {
        pool.extend(bundles::start(&problem, &budget));
        Found::rank(&mut pool);
    }
    let mut block = problem.total.dies.isqrt() as usize;
    while block > 0 && !is_certified(&pool[0]) && !budget.is_over() {
        pool.truncate((block / 16).clamp(2, 8));
        let work = budget.left() / pool.len() as u64;
        pool.par_iter_mut().for_each(|found| {
            *found = descend(
                &problem,
                sweep.clone(),
                found.grid.clone(),
                block,
                &budget.task(work),
            );
        });
        Found::rank(&mut pool);
        report(&pool[0]);
        block /= 2;
    }
    let sheet = Sheet::of_cells(&problem, &pool[0].grid, &sweep.cells(&pool[0].grid));
    let cost = sheet.key(terms).cost;
    Answer {
        sheets: cost.is_finite().then_some(sheet).into_iter().collect(),
        cost,
        ..Answer::none(bound)
    }
}

/// The sweep cannot mix dies that turn with dies that do not, so those that may stay as given, or are all laid `flat`.
fn with_turns_fixed(
    items: &[Item],
    flat: bool,
    terms: &Terms,
    bound: f64,
    budget: &Budget,
    report: Report,
) -> Answer {
    let fits = |item: &Item, turned: bool| {
        terms
            .plate
            .is_none_or(|plate| item.cell.turned(turned).fits_in(plate))
    };
    let turns = |item: &Item| {
        item.may_turn
            && fits(item, true)
            && ((flat && item.cell.width < item.cell.height) || !fits(item, false))
    };
    let fixed = items.iter().enumerate().map(|(die, item)| Item {
        die,
        cell: item.cell.turned(turns(item)),
        may_turn: false,
        ..*item
    });
    let mut answer = place_all(&fixed.collect::<Vec<_>>(), terms, bound, budget, report);
    let restore = |seat: Seat| Seat {
        item: Item {
            count: 1,
            ..items[seat.item.die]
        },
        turned: turns(&items[seat.item.die]),
        ..seat
    };
    answer.sheets = answer
        .sheets
        .into_iter()
        .map(|sheet| sheet.with_items(restore))
        .collect();
    answer
}

/// At least one, the best first.
fn starts(
    problem: &Problem,
    sweep: &Sweep,
    budget: &Budget,
    report: impl Fn(&Found),
    suffices: impl Fn(&Found) -> bool,
) -> Vec<Found> {
    let dies = problem.total.dies;
    let quantiles = Quantiles::all(problem, &problem.items);
    let mut shapes = shapes(dies, 1.3, &[1.0, 1.01, 1.05]);
    // Shapes like the plate's come first, or else square ones.
    let slant = problem
        .terms
        .plate
        .map_or(1.0, |plate| plate.width as f64 / plate.height as f64);
    let oddity = |shape: &[usize; 2]| shape[0] as f64 / slant + shape[1] as f64;
    shapes.sort_by(|a, b| oddity(a).total_cmp(&oddity(b)));
    let mut found = Vec::new();
    for batch in shapes.chunks(2).take(24) {
        let tasks: Vec<_> = batch
            .iter()
            .flat_map(|&shape| quantiles.iter().map(move |quantiles| (shape, quantiles)))
            .collect();
        found.par_extend(tasks.into_par_iter().map_init(
            || sweep.clone(),
            |sweep, (shape, quantiles)| {
                let grid = quantiles.holding(shape, 512, |grid| sweep.misses(grid, 0).is_some());
                budget.spend(std::mem::take(&mut sweep.work));
                Found::new(problem, grid, problem.total)
            },
        ));
        Found::rank(&mut found);
        report(&found[0]);
        if suffices(&found[0]) || budget.is_over() {
            break;
        }
    }
    found
}

/// Lowers each block of lines by a small step, again and again while any block can go lower.
fn descend(
    problem: &Problem,
    mut sweep: Sweep,
    mut grid: Grid,
    block: usize,
    budget: &Budget,
) -> Found {
    let blocks = (0..2).flat_map(|axis| {
        (0..grid[axis].len())
            .step_by(block)
            .map(move |start| (axis, start))
    });
    let mut open: Vec<_> = blocks.collect();
    // A step is a small part of the spread of a block's lines, so that no block takes all the slack.
    let steps = [0, 1].map(|axis| {
        problem.size(axis, grid[axis][0]) * block as Nm
            / (32 * grid[axis].len() as Nm).max(256 * block as Nm)
            + 1
    });
    while !open.is_empty() {
        open.retain(|&(axis, start)| {
            if budget.is_over() {
                return false;
            }
            let mut trial = grid.clone();
            for rank in trial[axis].iter_mut().skip(start).take(block) {
                *rank = problem.rank_within(axis, problem.size(axis, *rank) - steps[axis]);
            }
            trial[axis].sort_unstable_by(|a, b| b.cmp(a));
            let fits = trial != grid && sweep.misses(&trial, 0).is_some();
            budget.spend(std::mem::take(&mut sweep.work));
            if fits {
                grid = trial;
            }
            fits
        });
    }
    Found::new(problem, grid, problem.total)
}
