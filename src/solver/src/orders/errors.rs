//! The errors of a job for the fewest wafers: why no wafer can fill the orders, and what the user
//! could change.

use super::kinds::usable_turns;
use super::problem::OrderProblem;
use crate::common::{Criteria, Extent, Item, own_area};
use crate::infeasibility::no_packing;
use dicegrid_model::{Error, ErrorKind, Fault, Job, Result, Size, Wafer, counted, in_mm};

/// Fails, with one fault for each, if some dies have no orientation that both fits the plate and is
/// good somewhere on the wafer.
pub fn expect_each_on_the_wafer(
    job: &Job,
    criteria: &Criteria,
    wafer: &Wafer,
    items: &[Item],
) -> Result<()> {
    let is_unusable = |item: &&Item| usable_turns(job, criteria, wafer, item).next().is_none();
    let fault = |item: &Item| {
        let die = &job.dies[item.die];
        let (name, size) = (&die.name, die.size);
        let whole = if wafer.piece.is_none() {
            "a wafer of "
        } else {
            ""
        };
        let (wafer_size, edge) = (wafer.size_in_words(), in_mm(wafer.edge));
        let fits = |turned| criteria.fits_die(&job.rules, die, turned);
        let message = match fits(false) || fits(die.may_turn) {
            false => format!(
                "proven impossible: `{name}` of {size} fits the plate only turned so that its \
                 `max_oversize` allows it no cell; raise that, or enlarge --plate"
            ),
            true => format!(
                "proven impossible: `{name}` of {size} is good nowhere on {whole}{wafer_size} \
                 with an edge of {edge} mm; check its unit, or take a larger wafer"
            ),
        };
        Fault::new("", message)
    };
    let faults = items.iter().filter(is_unusable).map(fault);
    Error::if_any(ErrorKind::Impossible, faults.collect())
}

/// Fails if a wafer would have more chips than dicegrid handles. The estimate fills the wafer with
/// dies in proportion to their orders.
pub fn expect_chips_within_limit(problem: &OrderProblem) -> Result<()> {
    let ordered: f64 = problem.kinds.iter().map(|kind| kind.order).sum();
    let chips = ordered * problem.good_area(Size::default()) / problem.ordered_area();
    crate::wafer::expect_few_enough(chips)
}

/// Builds the error for a run that found no packing, listing the job's rules that may be the cause.
/// An infinite `bound` on the load proves that no packing exists.
pub fn explain(problem: &OrderProblem, bound: f64) -> Error {
    let (rules, wafer) = (&problem.job.rules, problem.wafer);
    let percent = 100.0 * own_area(&problem.items()) as f64 / problem.good_area(Size::default());
    let mut reasons = vec![format!(
        "the fewest copies of all dies must be good on one wafer, and with their streets they \
         cover {percent:.1}% of it"
    )];
    if let Some(plate) = rules.plate.filter(|_| !rules.stepping) {
        reasons.push(format!("the grid must fit a plate of {plate}"));
    }
    if rules.saw.slots_are_given && !rules.stepping {
        let slots = counted(rules.saw.slots, "slot");
        reasons.push(format!("the cuts must fit {slots}"));
    }
    if wafer.complete_shots {
        reasons.push("only complete shots count".into());
    }
    if let least @ 2.. = wafer.min_dies_per_shot {
        reasons.push(format!("a shot needs {least} good dies"));
    }
    if !wafer.keep_out.is_empty() {
        reasons.push("`keep_out` takes room".into());
    }
    if problem.job.limits_oversize() {
        reasons.push("`max_oversize` lets fewer dies share a column or a row".into());
    }
    if !rules.marks.is_empty() {
        reasons.push("the marks take room".into());
    }
    if rules_out_a_whole_wafer(problem) {
        let objective = &rules.objective;
        reasons.push(format!("the objective `{objective}` rules grids out"));
    }
    reasons.push("take a larger wafer, or fewer dies".into());
    no_packing(bound == f64::INFINITY, "a longer --time-limit", &reasons)
}

/// Whether the objective rules out a grid that covers the wafer with the smallest lines.
fn rules_out_a_whole_wafer(problem: &OrderProblem) -> bool {
    let across = problem.wafer.diameter;
    let grid = Extent {
        length: [across; 2],
        lines: [0, 1].map(|axis| (across / problem.size(axis, 0)).max(1) as u64),
    };
    let unlimited = problem.criteria.unlimited();
    unlimited.cost(grid, problem.least_amount) == f64::INFINITY
}
