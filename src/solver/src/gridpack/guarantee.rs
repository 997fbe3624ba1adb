//! Words the guarantee for a plate that GridPack has packed, or the reason why it has none.
//!
//! GridPack (`scheme.rs`) finds a grid whose sides are within a chosen factor of the best. If the
//! cost grows at most with the kth power of the sides, its *degree*, then a factor of (1 + ε)^(1/k)
//! keeps the cost within 1 + ε. An objective is a black box, so its degree is estimated from
//! samples. A guarantee names the theorem or corollary of the paper that it comes from.

use super::scheme::Outcome;
use super::walk::Unfinished;
use crate::common::{Amount, Criteria, Extent, Item, certifying_bound, own_area};
use crate::tuning::gridpack::SAMPLED_SHAPES;
use dicegrid_model::{Guarantee, Monitor, Nm, Size, Weight};

/// The degree of a cost that grows like a length.
pub const LINEAR: f64 = 1.0;
/// The degree of a cost that grows like an area.
pub const QUADRATIC: f64 = 2.0;
/// The fraction by which a sampled cost may seem to grow too fast, since padded outlines are
/// rounded.
const ROUNDING: f64 = 1e-4;

/// The reason why a packing has no guarantee.
pub enum NoGuarantee {
    /// The search of the family did not finish.
    Unfinished(Unfinished),
    /// No result of the paper applies to the job's objective.
    NotCovered,
    /// The job has margins, a lens or a least gap between shots, or turns dies between uneven
    /// streets.
    BeyondThePaper,
}

impl From<Unfinished> for NoGuarantee {
    fn from(cause: Unfinished) -> Self {
        Self::Unfinished(cause)
    }
}

/// Returns the guarantee. If there is none, it warns the user with the reason.
pub fn or_warn(
    guarantee: Result<Guarantee, NoGuarantee>,
    monitor: &dyn Monitor,
) -> Option<Guarantee> {
    let reason = match guarantee {
        Ok(guarantee) => return Some(guarantee),
        Err(NoGuarantee::NotCovered) => "the paper does not cover this job's objective",
        Err(NoGuarantee::BeyondThePaper) => {
            "the paper knows no margins, no lens, no least gap between shots, and no dies that \
             turn between uneven streets"
        }
        Err(NoGuarantee::Unfinished(Unfinished::Stopped)) => {
            "the search did not finish in time; try a larger --epsilon or a longer --time-limit"
        }
        Err(NoGuarantee::Unfinished(Unfinished::TooLarge)) => {
            "the search did not finish, since the dies have too many different sizes; try a larger \
             --epsilon"
        }
    };
    monitor.warn(format!("there is no guarantee: {reason}"));
    None
}

/// Returns the degree of the job's cost, or `None` if samples show that the paper does not cover
/// it.
///
/// The paper covers positive costs of the outline alone that grow no faster than area. It also
/// covers the most dies or weight on a plate, where the factor applies to the plate's sides, as for
/// degree 1.
pub fn degree(items: &[Item], criteria: &Criteria) -> Option<f64> {
    let total = Amount::of(items);
    let unlimited = Criteria {
        snap: 1,
        ..criteria.unlimited()
    };
    let cost = |length: [Nm; 2], lines: u64, amount: Amount| {
        let lines = [lines; 2];
        unlimited.cost(Extent { length, lines }, amount)
    };
    let side = own_area(items).isqrt() as Nm + 1;
    let shapes = SAMPLED_SHAPES.map(|shape| shape.map(|times| side * times));
    if criteria.chooses_dies() {
        // The cost must be minus the number or the weight of the dies, for all of them and for a
        // part. Any part will do whose weight is not in proportion to its dies.
        let part = Amount::default().plus(1, Weight(total.weight.0 / 3));
        let maximises = |value: fn(Amount) -> f64| {
            let agrees = |shape, amount| cost(shape, total.dies, amount) == -value(amount);
            let agrees_for = |amount| shapes.iter().all(|&shape| agrees(shape, amount));
            agrees_for(total) && agrees_for(part)
        };
        let is_covered =
            maximises(|amount| amount.dies as f64) || maximises(|amount| amount.weight.to_f64());
        return is_covered.then_some(LINEAR);
    }
    // Measure the factor by which the cost grows when both sides double.
    let mut growths = Vec::new();
    for shape in shapes {
        let base = cost(shape, 1, total);
        let is_of_the_outline_alone = base == cost(shape, total.dies + 1, Amount::default());
        if !(base > 0.0 && is_of_the_outline_alone) {
            return None;
        }
        growths.push(cost(shape.map(|length| 2 * length), 1, total) / base);
    }
    let is_enough = |&degree: &f64| {
        let most = libm::exp2(degree) * (1.0 + ROUNDING);
        growths.iter().all(|&growth| growth <= most)
    };
    [LINEAR, QUADRATIC].into_iter().find(is_enough)
}

/// Returns the guarantee for one plate of this cost.
///
/// It is the plain factor 1 + ε where the lower bound proves that. Otherwise it compares with a
/// smaller plate or a greater weight, to allow for the rounding. An objective that is not covered
/// is reported before an unfinished search, since more time would not help it.
pub fn of_plate(
    cost: f64,
    items: &[Item],
    criteria: &Criteria,
    degree: Option<f64>,
    outcome: &Outcome,
) -> Result<Guarantee, NoGuarantee> {
    let degree = degree.ok_or(NoGuarantee::NotCovered)?;
    let is_certified = outcome.bound? >= certifying_bound(cost, criteria.epsilon);
    let is_weighted = criteria.weight_matters(items);
    let factor = 1.0 + criteria.epsilon;
    // τ is rounded up, so that the statement stays true.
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
        (false, false) => return Err(NoGuarantee::NotCovered),
    };
    Ok(Guarantee {
        source: source(criteria, is_weighted, degree).into(),
        factor,
        statement,
    })
}

/// Returns the name of the result in the paper that covers this kind of job.
fn source(criteria: &Criteria, is_weighted: bool, degree: f64) -> &'static str {
    // To see whether the objective pads at all, try it on a thin strip about a metre long.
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
