//! The search lowers the cost and the proof raises the bound. They take turns until they meet.

use super::candidate::Candidate;
use super::long_list;
use super::proof::Proof;
use super::search::Search;
use crate::common::{
    Assignment, Budget, Criteria, Extent, Fit, Item, Problem, Report, Score, Solution, UNREPORTED,
    bounds,
};
use crate::tuning::{short_list as tuning, windows, work};
use dicegrid_model::Size;

pub fn solve(problem: &Problem, bound: f64, budget: &Budget, report: Report) -> Solution {
    let mut run = Run::new(problem, bound, budget);
    loop {
        run.take_stock(report);
        if run.is_over() {
            return run.solution;
        }
        if run.needs_slow_starts() {
            run.make_slow_starts();
        } else if run.turns.is_the_searchs(problem) {
            run.search();
        } else {
            run.prove();
        }
    }
}

struct Run<'a> {
    problem: &'a Problem<'a>,
    budget: &'a Budget<'a>,
    search: Search<'a>,
    proof: Proof<'a>,
    turns: Turns,
    solution: Solution,
    /// The score of the grid that the solution came from.
    best: Score,
    /// The score of the search's leader, which does not count turns.
    leading: Score,
    /// The cost and the bound that were reported last.
    reported: [f64; 2],
    /// The work that had been spent when the cost was proven.
    proven_at: Option<u64>,
    has_made_slow_starts: bool,
}

impl<'a> Run<'a> {
    fn new(problem: &'a Problem<'a>, bound: f64, budget: &'a Budget<'a>) -> Self {
        Self {
            problem,
            budget,
            search: Search::new(problem, &budget.share(tuning::SHARE_FOR_STARTS)),
            proof: Proof::new(problem, bound),
            turns: Turns::new(problem),
            solution: Solution::none(bound),
            best: Score::RULED_OUT,
            leading: Score::RULED_OUT,
            reported: [f64::INFINITY, bound],
            proven_at: None,
            has_made_slow_starts: false,
        }
    }

    /// Brings the solution up to date with the search and the proof.
    fn take_stock(&mut self, report: Report) {
        if let Some(leader) = self.search.best()
            && leader.score() < self.leading
        {
            self.leading = leader.score();
            self.turns.improved_at = self.turns.searched;
            self.consider(leader.clone());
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

    fn consider(&mut self, mut candidate: Candidate) {
        let assignment = candidate.assign(self.problem, &mut Fit::new(self.problem));
        if candidate.score() < self.best {
            self.best = candidate.score();
            self.solution = Solution::of_plate(
                Some(assignment),
                &self.problem.criteria,
                self.solution.bound,
            );
        }
    }

    fn is_over(&self) -> bool {
        let criteria = &self.problem.criteria;
        let ties_had_their_turn = self.proven_at.is_some_and(|proven_at| {
            self.budget.spent() > proven_at + tuning::work_for_ties(proven_at)
        });
        let is_certified = criteria.epsilon > 0.0 && self.solution.is_certified(criteria.epsilon);
        self.proof.has_settled(self.best)
            || ties_had_their_turn
            || is_certified
            || self.budget.is_over()
            || criteria.objective.failure().is_some()
    }

    /// Most short lists are proven in less time than the slow starts take, so those wait until that
    /// much is spent.
    fn needs_slow_starts(&self) -> bool {
        !self.has_made_slow_starts && self.budget.spent() > work::BOUND_WITH_WASTE
    }

    /// Tries the bound and the grid that a long list would get.
    fn make_slow_starts(&mut self) {
        let problem = self.problem;
        self.has_made_slow_starts = true;
        if !problem.is_monotone() {
            return self.solve_without_limits_on_cells();
        }
        if problem.places_all() {
            let bound = bounds::with_waste(&problem.items, &problem.criteria);
            self.solution.raise_bound(bound);
        }
        let budget = self.budget.share(tuning::SHARE_FOR_HEAD_START);
        if let Some(candidate) = long_list::head_start(problem, &self.solution, &budget) {
            self.search.enter(candidate);
        }
        if problem.places_all() && problem.total.dies >= tuning::LEAST_DIES_FOR_SHARES {
            let budget = self.budget.share(tuning::SHARE_FOR_SHARES);
            let bound = bounds::by_row_shares(&problem.items, &problem.criteria, &budget);
            self.solution.raise_bound(bound);
        }
    }

    /// That allows more grids, so its bound holds here. Its best grid may be near a good one.
    fn solve_without_limits_on_cells(&mut self) {
        let problem = self.problem;
        if problem.criteria.fixed.is_some() {
            return;
        }
        let unlimited = |item: &Item| Item {
            largest: Size::UNLIMITED,
            ..*item
        };
        let items: Vec<Item> = problem.items.iter().map(unlimited).collect();
        let budget = self.budget.share(windows::SHARE_FOR_NO_LIMITS);
        let solution = super::solve(&items, &problem.criteria, &budget, UNREPORTED);
        self.solution.raise_bound(solution.bound);
        if let Some(assignment) = solution.assignments.first() {
            self.search
                .enter_near(&assignment.grid(problem), self.budget);
        }
    }

    fn search(&mut self) {
        let start = self.budget.spent();
        self.search.round(self.budget);
        self.turns.searched += self.work_since(start);
    }

    fn prove(&mut self) {
        let start = self.budget.spent();
        let best_plate = self.solution.assignments.first();
        let ties_are_few =
            best_plate.is_some_and(|plate| size_matters(&self.problem.criteria, plate));
        let work = tuning::proof_turn(self.turns.searched);
        if let Some(better) = self
            .proof
            .advance(self.best, ties_are_few, work, self.budget)
        {
            self.consider(better.clone());
            self.search.adopt(better);
        }
        self.turns.proving += self.work_since(start);
    }

    /// A turn that does nothing counts too, so that the other side gets its turn in the end.
    fn work_since(&self, start: u64) -> u64 {
        self.budget.spent() - start + 1
    }
}

/// The work that each side has had.
struct Turns {
    searched: u64,
    proving: u64,
    /// What `searched` was when the solution last improved.
    improved_at: u64,
}

impl Turns {
    fn new(problem: &Problem) -> Self {
        Self {
            searched: 0,
            proving: tuning::proof_handicap(problem.kinds.len()),
            improved_at: 0,
        }
    }

    /// The proof gets more of the work when the search stalls, and less on long lists.
    fn is_the_searchs(&self, problem: &Problem) -> bool {
        if !problem.is_monotone() && problem.kinds.len() > windows::MOST_KINDS_TO_PROVE {
            return true;
        }
        let patience = self.improved_at + tuning::patience(problem.total.dies);
        let stall = self.searched as f64 / patience as f64;
        let hope = (tuning::PROVABLE_KINDS as f64 / problem.kinds.len() as f64).min(1.0);
        let share = hope * hope * stall.clamp(tuning::LEAST_PROOF_SHARE, tuning::MOST_PROOF_SHARE);
        self.proving as f64 >= self.searched as f64 * share
    }
}

/// Whether any growth of the plate costs something, so that few grids tie.
fn size_matters(criteria: &Criteria, plate: &Assignment) -> bool {
    let cost = |extent: Extent| criteria.unlimited().cost(extent, plate.amount());
    let grown = plate
        .extent()
        .longer(0, criteria.snap)
        .longer(1, criteria.snap);
    cost(grown) > cost(plate.extent())
}
