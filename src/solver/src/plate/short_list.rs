//! The search lowers the cost and the proof raises the bound. They take turns until they meet.

use super::candidate::Candidate;
use super::long_list;
use super::proof::Proof;
use super::search::Tournament;
use crate::common::{
    Answer, Budget, Fit, Footprint, Item, Problem, Report, Score, Seating, Terms, UNREPORTED,
    bounds,
};
use crate::tuning::{short_list as tuning, windows, work};
use dicegrid_model::Size;

pub fn solve(problem: &Problem, bound: f64, budget: &Budget, report: Report) -> Answer {
    let mut run = Run::new(problem, bound, budget);
    loop {
        run.take_stock(report);
        if run.is_over() {
            return run.answer;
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
    tournament: Tournament<'a>,
    proof: Proof<'a>,
    turns: Turns,
    answer: Answer,
    /// The score of the grid that the answer came from.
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
            tournament: Tournament::new(problem, &budget.share(tuning::SHARE_FOR_STARTS)),
            proof: Proof::new(problem, bound),
            turns: Turns::new(problem),
            answer: Answer::none(bound),
            best: Score::RULED_OUT,
            leading: Score::RULED_OUT,
            reported: [f64::INFINITY, bound],
            proven_at: None,
            has_made_slow_starts: false,
        }
    }

    /// Brings the answer up to date with the search and the proof.
    fn take_stock(&mut self, report: Report) {
        if let Some(leader) = self.tournament.best()
            && leader.score() < self.leading
        {
            self.leading = leader.score();
            self.turns.improved_at = self.turns.searched;
            self.consider(leader.clone());
        }
        self.answer.raise_bound(self.proof.bound);
        if self.answer.is_proven() {
            self.proven_at.get_or_insert(self.budget.spent());
        }
        let figures = [self.answer.cost, self.answer.bound];
        if figures != self.reported {
            self.reported = figures;
            report(self.answer.standing());
        }
    }

    fn consider(&mut self, mut candidate: Candidate) {
        let seating = candidate.seat(self.problem, &mut Fit::new(self.problem));
        if candidate.score() < self.best {
            self.best = candidate.score();
            self.answer = Answer::of_plate(Some(seating), &self.problem.terms, self.answer.bound);
        }
    }

    fn is_over(&self) -> bool {
        let terms = &self.problem.terms;
        let ties_had_their_turn = self.proven_at.is_some_and(|proven_at| {
            self.budget.spent() > proven_at + tuning::work_for_ties(proven_at)
        });
        let is_certified = terms.epsilon > 0.0 && self.answer.is_certified(terms.epsilon);
        self.proof.has_settled(self.best)
            || ties_had_their_turn
            || is_certified
            || self.budget.is_over()
            || terms.objective.failure().is_some()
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
        if !problem.is_plain() {
            return self.solve_without_limits_on_cells();
        }
        if problem.places_all() {
            let bound = bounds::with_waste(&problem.items, &problem.terms);
            self.answer.raise_bound(bound);
        }
        let budget = self.budget.share(tuning::SHARE_FOR_HEAD_START);
        if let Some(candidate) = long_list::head_start(problem, &self.answer, &budget) {
            self.tournament.enter(candidate);
        }
        if problem.places_all() && problem.total.dies >= tuning::LEAST_DIES_FOR_SHARES {
            let budget = self.budget.share(tuning::SHARE_FOR_SHARES);
            let bound = bounds::by_branching(&problem.items, &problem.terms, &budget);
            self.answer.raise_bound(bound);
        }
    }

    /// That allows more grids, so its bound holds here. Its best grid may be near a good one.
    fn solve_without_limits_on_cells(&mut self) {
        let problem = self.problem;
        if problem.terms.fixed.is_some() {
            return;
        }
        let unlimited = |item: &Item| Item {
            largest: Size::UNLIMITED,
            ..*item
        };
        let items: Vec<Item> = problem.items.iter().map(unlimited).collect();
        let budget = self.budget.share(windows::SHARE_FOR_NO_LIMITS);
        let answer = super::solve(&items, &problem.terms, &budget, UNREPORTED);
        self.answer.raise_bound(answer.bound);
        if let Some(seating) = answer.seatings.first() {
            self.tournament
                .enter_near(&seating.grid(problem), self.budget);
        }
    }

    fn search(&mut self) {
        let start = self.budget.spent();
        self.tournament.round(self.budget);
        self.turns.searched += self.work_since(start);
    }

    fn prove(&mut self) {
        let start = self.budget.spent();
        let best_plate = self.answer.seatings.first();
        let ties_are_few = best_plate.is_some_and(|plate| size_matters(&self.problem.terms, plate));
        let work = tuning::proof_turn(self.turns.searched);
        if let Some(better) = self
            .proof
            .advance(self.best, ties_are_few, work, self.budget)
        {
            self.consider(better.clone());
            self.tournament.adopt(better);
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
    /// What `searched` was when the answer last improved.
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
        if !problem.is_plain() && problem.kinds.len() > windows::MOST_KINDS_TO_PROVE {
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
fn size_matters(terms: &Terms, plate: &Seating) -> bool {
    let cost = |footprint: Footprint| terms.unlimited().cost(footprint, plate.haul());
    let grown = plate
        .footprint()
        .longer(0, terms.snap)
        .longer(1, terms.snap);
    cost(grown) > cost(plate.footprint())
}
