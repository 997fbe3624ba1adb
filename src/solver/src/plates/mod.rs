//! Several plates: first their number, or the choice of dies, then what they cost together.

mod cheapen;
mod cost_bound;
mod count_bound;
mod exact;
mod fill;
mod repack;
mod table;

use crate::answer::{Answer, Report};
use crate::budget::Budget;
use crate::problem::{Haul, Item, Terms};
use crate::search::start::{by_merit, copies_within, first_to_cover, weight_matters};
use crate::sheet::Sheet;
use crate::{bounds, single};
use dicegrid_model::Size;
use repack::Repacker;

/// A job for several plates.
#[derive(Clone, Copy)]
struct Order<'a> {
    /// In the order of the job.
    items: &'a [Item],
    terms: &'a Terms<'a>,
    plate: Size,
    most_plates: u64,
}

impl Order<'_> {
    fn need(&self) -> Haul {
        self.terms.quota.unwrap_or_else(|| Haul::of(self.items))
    }

    fn cost(&self, sheets: &[Sheet]) -> f64 {
        sheets.iter().map(|sheet| sheet.key(self.terms).cost).sum()
    }

    /// The copies that are on none of the sheets.
    fn left(&self, sheets: &[Sheet]) -> Vec<Item> {
        without(self.items, sheets)
    }
}

fn haul_of<'a>(sheets: impl IntoIterator<Item = &'a Sheet>) -> Haul {
    Haul::of(&Sheet::items_on(sheets))
}

/// `items` must be in the order of the job.
fn without(items: &[Item], sheets: &[Sheet]) -> Vec<Item> {
    let mut left = items.to_vec();
    for seat in sheets.iter().flat_map(Sheet::seats) {
        left[items.partition_point(|item| item.die < seat.item.die)].count -= 1;
    }
    left.retain(|item| item.count > 0);
    left
}

/// Keeps the best packing that is offered, and the bounds.
struct Keeper<'a> {
    order: Order<'a>,
    answer: Answer,
    report: Report<'a>,
}

impl Keeper<'_> {
    fn offer(&mut self, sheets: &[Sheet]) {
        let order = self.order;
        let rank = |plates: usize, cost: f64| {
            if order.terms.chooses_dies() {
                (0, cost, plates)
            } else {
                (plates, cost, 0)
            }
        };
        let cost = order.cost(sheets);
        let is_valid = cost.is_finite()
            && sheets.len() as u64 <= order.most_plates
            && haul_of(sheets).covers(order.need());
        let best = &self.answer;
        if is_valid
            && (best.sheets.is_empty()
                || rank(sheets.len(), cost) < rank(best.sheets.len(), best.cost))
        {
            (self.answer.sheets, self.answer.cost) = (sheets.to_vec(), cost);
            (self.report)(self.answer.standing());
        }
    }

    fn is_done(&self) -> bool {
        self.answer.is_certified(self.order.terms.epsilon)
            || self.order.terms.objective.failure().is_some()
    }

    fn has_fewest_plates(&self) -> bool {
        let plates = self.answer.sheets.len() as f64;
        plates > 0.0
            && plates <= self.answer.fewest_plates as f64 * (1.0 + self.order.terms.epsilon)
    }
}

pub fn solve(
    items: &[Item],
    terms: &Terms,
    most_plates: u64,
    budget: &Budget,
    report: Report,
) -> Answer {
    let order = Order {
        items,
        terms,
        plate: terms.plate.unwrap_or_default(),
        most_plates: most_plates.min(Haul::of(items).dies),
    };
    let fewest_plates = count_bound::fewest_plates(&order);
    if fewest_plates > most_plates {
        return Answer::none(f64::INFINITY);
    }
    if let Some(answer) = exact::solve(&order, &budget.share(0.5)) {
        return answer;
    }
    let bound =
        cost_bound::least(&order, fewest_plates..=order.most_plates, f64::NEG_INFINITY).value();
    let mut keeper = Keeper {
        order,
        answer: Answer {
            fewest_plates,
            ..Answer::none(bound)
        },
        report,
    };
    let first = first_packing(&order);
    keeper.offer(&first);

    let per_plate = match terms.chooses_dies() {
        true => choose_dies(&mut keeper, first, budget),
        false => save_plates(&mut keeper, first, budget),
    };
    if !keeper.answer.sheets.is_empty() && !keeper.is_done() {
        let most = if terms.chooses_dies() {
            order.most_plates
        } else {
            keeper.answer.sheets.len() as u64
        };
        let bound = cost_bound::least(&order, keeper.answer.fewest_plates..=most, per_plate);
        keeper.answer.bound = keeper.answer.bound.max(bound.against(keeper.answer.cost));
        report(keeper.answer.standing());
        cheapen::run(&mut keeper, budget);
        keeper.answer.bound = keeper.answer.bound.max(bound.against(keeper.answer.cost));
    }
    keeper.answer
}

/// Bounds on the number of plates, which is known to be at least `fewest`, and on the cost of at most `plates`.
pub fn bounds(items: &[Item], terms: &Terms, fewest: u64, plates: u64) -> (u64, f64) {
    let order = Order {
        items,
        terms,
        plate: terms.plate.unwrap_or_default(),
        most_plates: plates,
    };
    let fewest = count_bound::fewest_plates(&order).max(fewest);
    (
        fewest,
        cost_bound::least(&order, fewest..=plates.max(fewest), f64::NEG_INFINITY).value(),
    )
}

/// At once, however long the list. It may have too many plates, or hold too little.
fn first_packing(order: &Order) -> Vec<Sheet> {
    let Some(quota) = order.terms.quota else {
        return table::pack(order.items, order);
    };
    let items = by_merit(order.items, weight_matters(order.terms, order.items));
    if !order.terms.chooses_dies() {
        return table::pack(&first_to_cover(&items, quota), order);
    }
    let dies =
        copies_within(&items, order.plate.area() * i128::from(order.most_plates)).max(quota.dies);
    let mut sheets = table::pack(&first_to_cover(&items, Haul { dies, ..quota }), order);
    sheets.sort_by(|a, b| a.key(order.terms).cost.total_cmp(&b.key(order.terms).cost));
    sheets.truncate(order.most_plates as usize);
    sheets
}

/// Takes a plate away and repacks until the others hold enough, again and again. Gives a bound on each plate's cost.
fn save_plates(keeper: &mut Keeper, first: Vec<Sheet>, budget: &Budget) -> f64 {
    let order = keeper.order;
    if keeper.answer.fewest_plates == 1 {
        let mut one = single::solve(order.items, order.terms, &budget.share(0.6), keeper.report);
        if !one.sheets.is_empty() {
            one.fewest_plates = 1;
            keeper.answer = one;
        } else if one.is_proven() {
            keeper.answer.fewest_plates = 2;
        }
    }
    let budget = budget.share(0.85);
    let mut repacker = Repacker::new(order, first);
    if !keeper.has_fewest_plates() {
        repacker.rebuild(&budget);
        keeper.offer(repacker.sheets());
    }
    while !keeper.has_fewest_plates()
        && !budget.is_over()
        && order.terms.objective.failure().is_none()
    {
        if keeper.answer.fewest_plates > order.most_plates {
            keeper.answer.bound = f64::INFINITY;
            break;
        }
        repacker.aim_at(
            (keeper.answer.sheets.len() as u64)
                .checked_sub(1)
                .unwrap_or(order.most_plates),
        );
        repacker.round(&budget);
        if repacker.holds_enough() {
            keeper.offer(repacker.sheets());
        }
    }
    f64::NEG_INFINITY
}

/// Repacks for the most worth on the plates allowed. Gives a bound on each plate's cost.
fn choose_dies(keeper: &mut Keeper, first: Vec<Sheet>, budget: &Budget) -> f64 {
    let order = keeper.order;
    let any_die = Terms {
        quota: Some(Haul {
            dies: 1,
            ..Haul::default()
        }),
        ..*order.terms
    };
    let one = single::solve(order.items, &any_die, &budget.share(0.15), &|_| {});
    keeper.offer(&one.sheets);
    let bound = cost_bound::least(
        &order,
        1..=order.most_plates,
        one.bound.max(bounds::on_one_plate(order.items, &any_die)),
    );
    let budget = budget.share(0.6);
    let mut repacker = Repacker::new(order, first);
    repacker.aim_at(order.most_plates);
    if !repacker.holds_all() {
        repacker.rebuild(&budget);
        keeper.offer(repacker.sheets());
    }
    loop {
        keeper.answer.bound = keeper.answer.bound.max(bound.against(keeper.answer.cost));
        if keeper.is_done() || budget.is_over() || repacker.holds_all() {
            return one.bound;
        }
        repacker.round(&budget);
        keeper.offer(repacker.sheets());
    }
}
