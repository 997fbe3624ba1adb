//! Which of the paper's results holds for a packing, or why none does.

use super::scheme::Outcome;
use super::walk::Unfinished;
use crate::common::{Amount, Criteria, Extent, Item, certifying_bound, own_area};
use crate::tuning::gridpack::SAMPLED_SHAPES;
use dicegrid_model::{Guarantee, Monitor, Nm, Size, Weight};

/// The power of the sides that a length grows with, and that an area does.
pub const LINEAR: f64 = 1.0;
pub const QUADRATIC: f64 = 2.0;
/// Padded outlines are rounded, so a sampled cost may seem to grow this much faster than it does.
const ROUNDING: f64 = 1e-4;

pub enum Lack {
    Unfinished(Unfinished),
    NotCovered,
    /// The job has a frame, a lens or a least gap between shots, or turns dies between uneven streets.
    BeyondThePaper,
}

impl From<Unfinished> for Lack {
    fn from(cause: Unfinished) -> Self {
        Self::Unfinished(cause)
    }
}

pub fn or_warn(guarantee: Result<Guarantee, Lack>, monitor: &dyn Monitor) -> Option<Guarantee> {
    let reason = match guarantee {
        Ok(guarantee) => return Some(guarantee),
        Err(Lack::NotCovered) => "the paper does not cover this job's objective",
        Err(Lack::BeyondThePaper) => {
            "the paper knows no margins, no lens, no least gap between shots, and no dies that \
             turn between uneven streets"
        }
        Err(Lack::Unfinished(Unfinished::Stopped)) => {
            "the walk did not finish in time; try a larger --epsilon or a longer --time-limit"
        }
        Err(Lack::Unfinished(Unfinished::TooLarge)) => {
            "the walk did not finish, as the sides fall into too many classes; try a larger \
             --epsilon"
        }
    };
    monitor.warn(format!("there is no guarantee: {reason}"));
    None
}

/// The power of the sides that the cost grows with, if it is a cost that the paper covers.
///
/// Those are positive costs of the outline alone that grow no faster than area, and the number or
/// weight of the dies.
pub fn degree(items: &[Item], criteria: &Criteria) -> Option<f64> {
    let total = Amount::of(items);
    let unlimited = Criteria {
        snap: 1,
        ..criteria.unlimited()
    };
    let cost = |length: [Nm; 2], lines: u64, amount: Amount| {
        unlimited.cost(
            Extent {
                length,
                lines: [lines; 2],
            },
            amount,
        )
    };
    let side = own_area(items).isqrt() as Nm + 1;
    let shapes = SAMPLED_SHAPES.map(|shape| shape.map(|times| side * times));
    if criteria.chooses_dies() {
        // Any other amount will do, as long as its weight does not follow from its dies.
        let part = Amount {
            dies: 1,
            weight: Weight(total.weight.0 / 3),
        };
        let gains = |worth: fn(Amount) -> f64| {
            let agrees = |amount: Amount| {
                shapes
                    .iter()
                    .all(|&shape| cost(shape, total.dies, amount) == -worth(amount))
            };
            agrees(total) && agrees(part)
        };
        let is_covered =
            gains(|amount| amount.dies as f64) || gains(|amount| amount.weight.to_f64());
        return is_covered.then_some(LINEAR);
    }
    let mut growths = Vec::new();
    for shape in shapes {
        let plain = cost(shape, 1, total);
        let is_of_the_outline_alone = plain == cost(shape, total.dies + 1, Amount::default());
        if !(plain > 0.0 && is_of_the_outline_alone) {
            return None;
        }
        growths.push(cost(shape.map(|length| 2 * length), 1, total) / plain);
    }
    let is_enough = |&degree: &f64| {
        let most = libm::exp2(degree) * (1.0 + ROUNDING);
        growths.iter().all(|&growth| growth <= most)
    };
    [LINEAR, QUADRATIC].into_iter().find(is_enough)
}

/// For one plate of this cost. A job that the paper does not cover is told so first, since more
/// time would not help it.
pub fn of_plate(
    cost: f64,
    items: &[Item],
    criteria: &Criteria,
    degree: Option<f64>,
    outcome: &Outcome,
) -> Result<Guarantee, Lack> {
    let degree = degree.ok_or(Lack::NotCovered)?;
    let is_certified = outcome.floor? >= certifying_bound(cost, criteria.epsilon);
    let is_weighted = criteria.weight_matters(items);
    let factor = 1.0 + criteria.epsilon;
    // It is rounded up, so that the statement stays true.
    let tau = format!("{:.4}", (outcome.tau * 1e4).ceil() / 1e4);
    let on_smaller_plate = match criteria.plate {
        Some(_) => format!(" on a plate whose sides are shorter by a factor of {factor}"),
        None => String::new(),
    };
    let goal = &criteria.objective.goal().name;
    let near_least = format!("the {goal} is at most {factor} times the least");
    let statement = match (criteria.chooses_dies(), is_weighted) {
        (true, true) => format!("the weight is at least 1/{tau} of the most{on_smaller_plate}"),
        (true, false) => format!("the dies are at least as many as the most{on_smaller_plate}"),
        (false, _) if is_certified => near_least,
        (false, true) => {
            format!("{near_least} for {tau} times the weight asked for{on_smaller_plate}")
        }
        (false, false) if criteria.plate.is_some() => near_least + &on_smaller_plate,
        // The cost grows faster somewhere than its samples showed.
        (false, false) => return Err(Lack::NotCovered),
    };
    Ok(Guarantee {
        source: source(criteria, is_weighted, degree).into(),
        factor,
        statement,
    })
}

fn source(criteria: &Criteria, is_weighted: bool, degree: f64) -> &'static str {
    // An objective that pads anything pads a strip of about a metre.
    let strip = Size::new(1 << 30, criteria.snap);
    match criteria.quota {
        Some(_) if criteria.chooses_dies() && is_weighted => "Theorem 3",
        Some(_) if criteria.chooses_dies() => "Corollary 7",
        Some(_) if is_weighted => "Theorem 2",
        Some(_) => "Corollary 6",
        None if criteria.padded(strip) != strip => "Corollary 5",
        None if degree == LINEAR => "Corollary 4",
        None => "Theorem 1",
    }
}
