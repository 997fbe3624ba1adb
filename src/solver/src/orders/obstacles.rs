//! Why no wafer can fill the orders, and what would let one.

use super::problem::{OrderProblem, fits_the_plate, usable_turns};
use crate::common::{Criteria, Extent, Item, own_area};
use crate::infeasibility::no_packing;
use dicegrid_model::{Error, ErrorKind, Fault, Job, Result, Wafer, counted, in_mm};
use std::f64::consts::PI;

pub fn expect_each_on_the_wafer(
    job: &Job,
    criteria: &Criteria,
    wafer: &Wafer,
    items: &[Item],
) -> Result<()> {
    let is_lost = |item: &&Item| usable_turns(job, criteria, wafer, item).next().is_none();
    let fault = |item: &Item| {
        let die = &job.dies[item.die];
        let fits = |turned| fits_the_plate(job, criteria, die, turned);
        if !fits(false) && !fits(die.may_turn) {
            let message = format!(
                "proven impossible: `{}` of {} fits the plate only turned so that its \
                 `max_oversize` allows it no cell; raise that, or enlarge --plate",
                die.name, die.size
            );
            return Fault::new("", message);
        }
        let message = format!(
            "proven impossible: `{}` of {} is good nowhere on a wafer of {} mm with an edge of {} \
             mm; check its unit, or take a larger wafer",
            die.name,
            die.size,
            in_mm(wafer.diameter),
            in_mm(wafer.edge)
        );
        Fault::new("", message)
    };
    let faults = items.iter().filter(is_lost).map(fault);
    Error::if_any(ErrorKind::Impossible, faults.collect())
}

/// It reckons with a wafer that is shared out in proportion to the orders.
pub fn expect_chips_within_limit(problem: &OrderProblem) -> Result<()> {
    let ordered: f64 = problem.kinds.iter().map(|kind| kind.order).sum();
    let chips = ordered * PI * problem.radius().powi(2) / problem.ordered_area();
    crate::wafer::expect_few_enough(chips)
}

/// The error for a search without a packing, where no load is below `bound`.
pub fn explain(problem: &OrderProblem, bound: f64) -> Error {
    let rules = &problem.job.rules;
    let items = problem.items();
    let percent = 100.0 * own_area(&items) as f64 / (PI * problem.radius().powi(2));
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
    if problem.wafer.complete_shots {
        reasons.push("only complete shots count".into());
    }
    if problem.wafer.min_dies_per_shot > 1 {
        reasons.push(format!(
            "a shot needs {} good dies",
            problem.wafer.min_dies_per_shot
        ));
    }
    if !problem.wafer.keep_out.is_empty() {
        reasons.push("`keep_out` takes room".into());
    }
    if problem.job.limits_oversize() {
        reasons.push("`max_oversize` asks for lines of more sizes".into());
    }
    if !rules.marks.is_empty() {
        reasons.push("the marks take room".into());
    }
    if rules_out_a_whole_wafer(problem) {
        reasons.push(format!(
            "the objective `{}` rules grids out",
            rules.objective
        ));
    }
    reasons.push("take a larger wafer, or fewer dies".into());
    no_packing(bound == f64::INFINITY, "a longer --time-limit", &reasons)
}

/// Whether the objective refuses the finest grid that covers the wafer.
fn rules_out_a_whole_wafer(problem: &OrderProblem) -> bool {
    let across = problem.wafer.diameter;
    let grid = Extent {
        length: [across; 2],
        lines: [0, 1].map(|axis| (across / problem.size(axis, 0)).max(1) as u64),
    };
    problem
        .criteria
        .unlimited()
        .cost(grid, problem.least_amount)
        == f64::INFINITY
}
