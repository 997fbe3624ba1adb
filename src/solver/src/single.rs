//! One plate: search and proof take turns until they meet.

use crate::answer::{Answer, Report};
use crate::budget::Budget;
use crate::fit::Fit;
use crate::problem::{Extent, Haul, Item, Key, Problem, Terms};
use crate::proof::Proof;
use crate::search::Search;
use crate::sheet::Sheet;
use crate::{bounds, bulk};

pub fn solve(items: &[Item], terms: &Terms, budget: &Budget, report: Report) -> Answer {
    let is_long = Haul::of(items).dies >= bulk::DIES;
    match if is_long {
        bounds::with_waste(items, terms)
    } else {
        bounds::on_one_plate(items, terms)
    } {
        f64::INFINITY => Answer::none(f64::INFINITY),
        bound if is_long => bulk::solve(items, terms, bound, budget, report),
        bound => search_and_prove(&Problem::new(items, *terms), bound, budget, report),
    }
}

fn search_and_prove(problem: &Problem, bound: f64, budget: &Budget, report: Report) -> Answer {
    let mut search = Search::new(problem, &budget.share(0.1));
    let mut proof = Proof::new(problem, bound);
    let mut answer = Answer::none(bound);
    let mut best = Key::RULED_OUT;
    let mut improved_at = 0;
    let mut proven_at = None;
    let mut reported = (answer.cost, bound);
    let mut has_dug_in = false;
    // On a long list even the proof's first step is dear, so it counts as having begun.
    let mut searched = 0;
    let mut proving = (problem.kinds.len() as u64).saturating_sub(100).pow(2) * 20;
    loop {
        if let Some(found) = search.best().filter(|found| found.key() < best) {
            let sheet = Fit::new(problem).sheet(&found.grid);
            (best, improved_at) = (found.key(), searched);
            answer = Answer {
                cost: sheet.key(&problem.terms).cost,
                sheets: vec![sheet],
                ..answer
            };
        }
        answer.bound = answer.bound.max(proof.bound);
        if reported != (answer.cost, answer.bound) {
            reported = (answer.cost, answer.bound);
            report(answer.standing());
        }
        // Once the cost is proven, breaking ties gets as much work again, and a little more.
        let ties_are_over = answer.is_proven()
            && budget.spent() > 2 * *proven_at.get_or_insert(budget.spent()) + (1 << 22);
        let is_certified =
            problem.terms.epsilon > 0.0 && answer.is_certified(problem.terms.epsilon);
        if proof.has_settled(best)
            || ties_are_over
            || is_certified
            || budget.is_over()
            || problem.terms.objective.failure().is_some()
        {
            return answer;
        }

        // Short lists are proven in less time than these two take.
        if !has_dug_in && budget.spent() > bounds::WASTE_WORK {
            if problem.places_all() {
                answer.bound = answer
                    .bound
                    .max(bounds::with_waste(&problem.items, &problem.terms));
            }
            if let Some(found) = bulk::head_start(problem, &answer, &budget.share(0.5)) {
                search.enter(found);
            }
            has_dug_in = true;
            continue;
        }

        let start = budget.spent();
        if proving as f64 >= searched as f64 * proof_share(problem, searched, improved_at) {
            search.round(budget);
            searched += budget.spent() - start + 1;
        } else {
            let ties_are_few = answer
                .sheets
                .first()
                .is_some_and(|sheet| size_matters(&problem.terms, sheet));
            if let Some(found) = proof.advance(best, ties_are_few, searched / 4, budget) {
                search.adopt(found);
            }
            proving += budget.spent() - start + 1;
        }
    }
}

/// The work that the proof gets for each unit of the search's: more when the search stalls, less on long lists.
fn proof_share(problem: &Problem, searched: u64, improved_at: u64) -> f64 {
    let stall = searched as f64 / (improved_at + 2_000 * problem.total.dies.pow(2)) as f64;
    let hope = (100.0 / problem.kinds.len() as f64).min(1.0);
    hope * hope * stall.clamp(0.5, 20.0)
}

/// Whether any growth of the plate costs something, so that few grids tie.
fn size_matters(terms: &Terms, sheet: &Sheet) -> bool {
    let cost = |extent: Extent| {
        Terms {
            plate: None,
            ..*terms
        }
        .key(extent.facts(sheet.haul()))
        .cost
    };
    cost(sheet.extent().longer(0, terms.snap).longer(1, terms.snap)) > cost(sheet.extent())
}
