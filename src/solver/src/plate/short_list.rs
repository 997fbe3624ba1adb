//! Solves one plate for a short list, by alternating a heuristic search with a branch and bound.
//!
//! The search (`search`) lowers the cost and the proof (`proof`) raises the lower bound. Each helps
//! the other: a better grid lets the proof prune more, and a grid that the proof meets is handed to
//! the search. The loop is:
//!
//! 1. Take the best grid and the bound into the solution, and report them if they have changed.
//! 2. Stop if the solution is proven best, if it is certified within ε, or if the budget is over.
//! 3. Once the job has turned out not to be easy, compute the costlier bounds and starts, once.
//! 4. Otherwise run a round of the search or a slice of the proof, whichever is behind its share of
//!    the work ([`WorkSplit`]).

use super::candidate::Candidate;
use super::long_list;
use super::proof::Proof;
use super::search::HalvingSearch;
use crate::common::{
    Assignment, Budget, Criteria, Extent, Fit, Problem, Report, Score, Solution, UNREPORTED, bounds,
};
use crate::tuning::{short_list as tuning, windows, work};
use dicegrid_model::Size;

/// Finds the best grid that the budget allows. `bound` is a lower bound on the cost that is already
/// known.
pub fn solve(problem: &Problem, bound: f64, budget: &Budget, report: Report) -> Solution {
    let mut solver = Alternation::new(problem, bound, budget);
    loop {
        solver.update_solution(report);
        if solver.is_over() {
            return solver.solution;
        }
        if solver.needs_costly_steps() {
            solver.run_costly_steps();
        } else if solver.work.search_is_next(problem) {
            solver.search();
        } else {
            solver.prove();
        }
    }
}

/// The search and the proof for one plate, with the best solution that either has given.
struct Alternation<'a> {
    problem: &'a Problem<'a>,
    budget: &'a Budget<'a>,
    search: HalvingSearch<'a>,
    proof: Proof<'a>,
    work: WorkSplit,
    solution: Solution,
    /// The score of the grid that the solution came from.
    best: Score,
    /// The best score that the search has reached. Unlike `best`, it does not count turned dies.
    search_best: Score,
    /// The cost and the bound that were reported last.
    reported: [f64; 2],
    /// The work that had been spent when the cost was proven.
    proven_at: Option<u64>,
    /// Whether `run_costly_steps` has run.
    ran_costly_steps: bool,
}

impl<'a> Alternation<'a> {
    /// Builds the search's first grids, and prepares the proof.
    fn new(problem: &'a Problem<'a>, bound: f64, budget: &'a Budget<'a>) -> Self {
        Self {
            problem,
            budget,
            search: HalvingSearch::new(problem, &budget.share(tuning::SHARE_FOR_STARTS)),
            proof: Proof::new(problem, bound),
            work: WorkSplit::new(problem),
            solution: Solution::none(bound),
            best: Score::RULED_OUT,
            search_best: Score::RULED_OUT,
            reported: [f64::INFINITY, bound],
            proven_at: None,
            ran_costly_steps: false,
        }
    }

    /// Brings the solution up to date with the search and the proof.
    fn update_solution(&mut self, report: Report) {
        if let Some(found) = self.search.best()
            && found.score() < self.search_best
        {
            self.search_best = found.score();
            self.work.improved_at = self.work.by_search;
            self.consider(found.clone());
        }
        self.solution.raise_bound(self.proof.bound);
        if self.solution.is_proven() {
            self.proven_at.get_or_insert(self.budget.spent());
        }
        let figures = [self.solution.cost, self.solution.bound];
        if figures != self.reported {
            self.reported = figures;
            report(self.solution.figures());
        }
    }

    /// Assigns dies to a candidate, and makes it the solution if it is the best so far.
    fn consider(&mut self, mut candidate: Candidate) {
        let assignment = candidate.assign(self.problem, &mut Fit::new(self.problem));
        if candidate.score() < self.best {
            self.best = candidate.score();
            let criteria = &self.problem.criteria;
            self.solution = Solution::of_plate(Some(assignment), criteria, self.solution.bound);
        }
    }

    /// Returns whether to stop. Once the cost is proven, the proof goes on for a limited time among
    /// the grids of equal cost, to find the one with the best tie-breakers.
    fn is_over(&self) -> bool {
        let criteria = &self.problem.criteria;
        let end_for_ties = self.proven_at.map(|at| at + tuning::work_for_ties(at));
        let ties_are_done = end_for_ties.is_some_and(|end| self.budget.spent() > end);
        let is_certified = criteria.epsilon > 0.0 && self.solution.is_certified(criteria.epsilon);
        self.proof.has_settled(self.best)
            || ties_are_done
            || is_certified
            || self.budget.is_over()
            || criteria.objective.failure().is_some()
    }

    /// Returns whether the costly steps are due. Most short lists are proven in less time than
    /// those take, so they wait until about that much work is spent.
    fn needs_costly_steps(&self) -> bool {
        !self.ran_costly_steps && self.budget.spent() > work::BOUND_WITH_WASTE
    }

    /// Computes the tighter bounds from area, and gives the search the grid that the method for
    /// long lists finds.
    fn run_costly_steps(&mut self) {
        let problem = self.problem;
        self.ran_costly_steps = true;
        if !problem.is_monotone() {
            return self.solve_relaxation();
        }
        if problem.places_all() {
            let bound = bounds::with_waste(&problem.items, &problem.criteria);
            self.solution.raise_bound(bound);
        }
        let budget = self.budget.share(tuning::SHARE_FOR_WARM_START);
        if let Some(candidate) = long_list::warm_start(problem, &self.solution, &budget) {
            self.search.add_start(candidate);
        }
        if problem.places_all() && problem.total.dies >= tuning::LEAST_DIES_FOR_SHARES {
            let budget = self.budget.share(tuning::SHARE_FOR_SHARES);
            let bound = bounds::by_row_shares(&problem.items, &problem.criteria, &budget);
            self.solution.raise_bound(bound);
        }
    }

    /// Solves the relaxation in which no cell is too large for a die. It allows more grids, so its
    /// bound holds here too, and its best grid is a start for the search. A plate with fixed lines
    /// is skipped, since its relaxation would not be monotone either.
    fn solve_relaxation(&mut self) {
        let problem = self.problem;
        if problem.criteria.fixed.is_some() {
            return;
        }
        let mut items = problem.items.clone();
        for item in &mut items {
            item.largest = Size::UNLIMITED;
        }
        let budget = self.budget.share(windows::SHARE_FOR_NO_LIMITS);
        let solution = super::solve(&items, &problem.criteria, &budget, UNREPORTED);
        self.solution.raise_bound(solution.bound);
        if let Some(assignment) = solution.assignments.first() {
            let grid = assignment.grid(problem);
            self.search.complete_and_add(&grid, self.budget);
        }
    }

    /// Runs one round of the search.
    fn search(&mut self) {
        let start = self.budget.spent();
        self.search.run_round(self.budget);
        self.work.by_search += self.work_since(start);
    }

    /// Runs one slice of the proof, and hands any better grid that it meets to the search.
    fn prove(&mut self) {
        let start = self.budget.spent();
        let (criteria, budget) = (&self.problem.criteria, self.budget);
        let best_plate = self.solution.assignments.first();
        let ties_are_few = best_plate.is_some_and(|plate| size_matters(criteria, plate));
        let work = tuning::proof_slice(self.work.by_search);
        if let Some(better) = self.proof.advance(self.best, ties_are_few, work, budget) {
            self.consider(better.clone());
            self.search.record(better);
        }
        self.work.by_proof += self.work_since(start);
    }

    /// Returns the work spent since `start`, plus 1. A side that does nothing is thereby charged
    /// too, so the other side runs in the end.
    fn work_since(&self, start: u64) -> u64 {
        self.budget.spent() - start + 1
    }
}

/// The work that the search and the proof have each had, which decides who runs next.
struct WorkSplit {
    by_search: u64,
    by_proof: u64,
    /// The search's work at the time when it last found a better grid.
    improved_at: u64,
}

impl WorkSplit {
    /// Starts the count. On a list of many kinds the proof is charged in advance, so it starts
    /// later.
    fn new(problem: &Problem) -> Self {
        Self {
            by_search: 0,
            by_proof: tuning::proof_delay(problem.kinds.len()),
            improved_at: 0,
        }
    }

    /// Returns whether the search runs next, which it does once the proof has had its share.
    ///
    /// The proof's share grows while the search finds nothing better. It shrinks on lists of so
    /// many kinds that a proof is unlikely to finish.
    fn search_is_next(&self, problem: &Problem) -> bool {
        if !problem.is_monotone() && problem.kinds.len() > windows::MOST_KINDS_TO_PROVE {
            return true;
        }
        let patience = self.improved_at + tuning::patience(problem.total.dies);
        let stall = self.by_search as f64 / patience as f64;
        let provability = (tuning::PROVABLE_KINDS as f64 / problem.kinds.len() as f64).min(1.0);
        let ratio = stall.clamp(tuning::LEAST_PROOF_SHARE, tuning::MOST_PROOF_SHARE);
        let share = provability * provability * ratio;
        self.by_proof as f64 >= self.by_search as f64 * share
    }
}

/// Returns whether a slightly larger plate would cost more. If so, few grids tie with this one.
fn size_matters(criteria: &Criteria, plate: &Assignment) -> bool {
    let cost = |extent: Extent| criteria.unlimited().cost(extent, plate.amount());
    let wider = plate.extent().longer(0, criteria.snap);
    let grown = wider.longer(1, criteria.snap);
    cost(grown) > cost(plate.extent())
}
