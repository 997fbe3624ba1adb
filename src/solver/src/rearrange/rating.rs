//! Rates packings, so that they can be compared, and gives the best one its goals.

use super::exposure;
use crate::common::Criteria;
use dicegrid_model::{
    Goal, Job, Objective, Packing, PackingGoal, Placement, Plate, Priority, Result, Size, Verdict,
    check,
};
use fastrand::Rng;
use std::collections::HashSet;

/// The figures by which packings are compared, the most important first. Less is better.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Rating {
    /// How far the packing is from one that the objective allows. It is 0 if it is allowed.
    pub violation: f64,
    /// The number of plates, if that is a goal.
    plates: f64,
    /// The main goal and the packing cost in their order of priority, and then the load or the number of plans.
    goals: [f64; 3],
    blocks: f64,
    /// Minus the number of spares, since more are better.
    spares: f64,
    /// The area of the plates, in nm².
    area: f64,
}

impl Rating {
    pub const FIGURES: usize = 8;

    /// Lists the figures in their order.
    pub fn figures(&self) -> [f64; Self::FIGURES] {
        let [first, second, third] = self.goals;
        [
            self.violation,
            self.plates,
            first,
            second,
            third,
            self.blocks,
            self.spares,
            self.area,
        ]
    }

    pub fn is_allowed(&self) -> bool {
        self.violation == 0.0
    }
}

/// A valid packing with its rating. Its goals have no true bounds yet.
#[derive(Clone)]
pub struct Rated {
    pub packing: Packing,
    pub rating: Rating,
    pub verdict: Verdict,
    /// The number of wafers if the job has that as its goal, and otherwise the cost of the plates.
    pub main_goal: f64,
}

impl Rated {
    pub fn is_better_than(&self, other: Option<&Self>) -> bool {
        other.is_none_or(|other| self.rating < other.rating)
    }

    /// Returns the better of two, or the first if they are equal.
    pub fn better(self, other: Self) -> Self {
        if other.rating < self.rating {
            other
        } else {
            self
        }
    }
}

/// A job with its objective, which rates plates.
pub struct Judge<'a> {
    pub job: &'a Job,
    pub objective: &'a dyn Objective,
    pub goal: &'a PackingGoal,
    /// The limits and the padding of a plate.
    pub criteria: Criteria<'a>,
    /// The plates that the job fixes in advance, each with the set of its dies.
    pub fixed: Vec<(Plate, HashSet<Placement>)>,
}

impl<'a> Judge<'a> {
    /// Makes the judge for `job`, which is the `whole` job or that without its wafer.
    pub fn new(
        whole: &Job,
        job: &'a Job,
        objective: &'a dyn Objective,
        goal: &'a PackingGoal,
    ) -> Result<Self> {
        let mut criteria = Criteria::of(whole, objective);
        criteria.widening = Size::default();
        // Each dicing plan keeps its own cuts apart, so the plate need not fill the pitch.
        criteria.pitch.take_if(|_| job.rules.has_plans());
        criteria.quota.take_if(|_| job.rules.has_wafers_as_goal());
        let with_dies = |plate: Plate| {
            let dies = plate.dies.iter().copied().collect();
            (plate, dies)
        };
        Ok(Self {
            job,
            objective,
            goal,
            criteria,
            fixed: job.fixed_plates()?.into_iter().map(with_dies).collect(),
        })
    }

    /// Whether the job fixes a copy in its place on the plate of this index.
    pub fn is_fixed(&self, plate: usize, copy: &Placement) -> bool {
        self.fixed
            .get(plate)
            .is_some_and(|(_, dies)| dies.contains(copy))
    }

    /// Rates the plates of a solver as the annealing would rate them. Under dicing plans they thus get worse
    /// plans, or no changed plate could ever beat them.
    pub fn rate_as_start(&self, mut plates: Vec<Plate>, rng: &mut Rng) -> Option<Rated> {
        for plate in &mut plates {
            if self.job.rules.wafer.is_none() {
                plate.shot_map = None;
                plate.plans.clear();
            } else if self.job.rules.has_plans() {
                exposure::add_first_plans(self.job, plate, rng)?;
            }
        }
        self.rate(plates)
    }

    /// Rates plates that have their shots and plans. Returns `None` if they break a rule of the job, so that the
    /// objective sees only valid packings.
    pub fn rate(&self, plates: Vec<Plate>) -> Option<Rated> {
        let mut packing = Packing::new(plates, Vec::new());
        let is_admitted = |plate| self.criteria.admits(self.job, plate);
        packing.plates.iter().all(is_admitted).then_some(())?;
        packing.goals = self.standard_goals(&packing, None);
        check::packing(self.job, &packing, None).ok()?;

        let verdict = self.objective.packing_cost(self.job, &packing);
        let [plates, main_goal, further] = self.standard_figures(&packing);
        let (violation, goals) = match (verdict, self.goal.priority) {
            (Verdict::Cost(cost), Priority::BeforeMainGoal) => (0.0, [cost, main_goal, further]),
            (Verdict::Cost(cost), Priority::AfterMainGoal) => (0.0, [main_goal, cost, further]),
            (Verdict::Cost(_), Priority::None) => (0.0, [main_goal, 0.0, further]),
            (Verdict::RuledOut { violation }, _) => (violation, [main_goal, 0.0, further]),
        };
        let sum = |of_plate: fn(&Plate) -> f64| packing.plates.iter().map(of_plate).sum();
        let rating = Rating {
            violation,
            plates,
            goals,
            blocks: sum(|plate| plate.blocks.len() as f64),
            spares: -(packing.placements().filter(|copy| copy.spare).count() as f64),
            area: sum(|plate| plate.size.area() as f64),
        };
        Some(Rated {
            packing,
            rating,
            verdict,
            main_goal,
        })
    }

    /// Returns the violation of plates that have no shots yet, which is 0 if they are allowed. Returns `None` if they
    /// break a rule for plates. The objective must ignore the wafers.
    pub fn violation_of(&self, plates: Vec<Plate>) -> Option<f64> {
        let is_admitted = |plate| self.criteria.admits(self.job, plate);
        (plates.iter().all(is_admitted) && check::are_sound(self.job, &plates)).then_some(())?;
        match self
            .objective
            .packing_cost(self.job, &Packing::new(plates, Vec::new()))
        {
            Verdict::Cost(_) => Some(0.0),
            Verdict::RuledOut { violation } => Some(violation),
        }
    }

    /// Reads a packing's standard goals as figures of which less is better: the number of plates, the main
    /// goal, and the load or the number of plans. Those that are no goals of the job are 0.
    pub fn standard_figures(&self, packing: &Packing) -> [f64; 3] {
        let cost = |goal: &Goal| self.objective.goal().shown(goal.value);
        match &packing.goals[..] {
            [wafers, further] if self.job.rules.has_wafers_as_goal() => {
                [0.0, wafers.value, further.value]
            }
            [plates, of_plates] => [plates.value, cost(of_plates), 0.0],
            goals => [0.0, cost(&goals[0]), 0.0],
        }
    }

    /// Returns the main goal of a start with a fraction added, and in whole wafers if it counts those.
    pub fn cap(&self, start: &Rated, slack: f64) -> f64 {
        let cap = start.main_goal + slack * start.main_goal.abs().max(f64::MIN_POSITIVE);
        match self.job.rules.has_wafers_as_goal() && slack > 0.0 {
            true => cap.ceil(),
            false => cap,
        }
    }

    /// Works out the goals that the job has whatever its objective is. Their bounds are those of the
    /// `unconstrained` packing, if one is given.
    fn standard_goals(&self, packing: &Packing, unconstrained: Option<&Packing>) -> Vec<Goal> {
        let (job, kind) = (self.job, self.objective.goal());
        let bounds = unconstrained.map_or(&[][..], |it| &it.goals);
        let [first_bound, last_bound] =
            [bounds.first(), bounds.last()].map(|it| it.map(|it| it.bound));
        if job.rules.has_plans() {
            let bound = first_bound.unwrap_or(0.0) as u64;
            return Goal::of_plans(packing.wafers_needed(), bound, packing.plan_count());
        }
        if job.rules.seeks_fewest_wafers() {
            let map = packing.plates[0].shot_map.as_ref();
            return Goal::of_load(
                map.map_or(0.0, |map| map.load(job)),
                last_bound.unwrap_or(0.0),
            );
        }
        let mut goals = Vec::new();
        if job.rules.max_plates.number() > 1 && !kind.chooses_dies {
            let bound = first_bound.unwrap_or(0.0) as u64;
            goals.push(Goal::of_plates(packing.plates.len() as u64, bound));
        }
        let cost = self.objective.cost_of_plates(job, packing);
        let bound = last_bound.map_or(Goal::NO_BOUND, |bound| kind.shown(bound));
        goals.push(Goal::of_cost(kind, cost, raised_by_rounding(bound, cost)));
        goals
    }

    /// Returns a packing with all its goals, and the bounds of an unconstrained one. Returns `None` if it is
    /// ruled out.
    pub fn with_goals(&self, rated: &Rated, unconstrained: &Packing) -> Option<Packing> {
        let Verdict::Cost(cost) = rated.verdict else {
            return None;
        };
        let mut packing = rated.packing.clone();
        packing.goals = self.standard_goals(&packing, Some(unconstrained));
        let values =
            |packing: &Packing| Vec::from_iter(packing.goals.iter().map(|goal| goal.value));
        if values(&packing) == values(unconstrained) {
            packing.guarantee.clone_from(&unconstrained.guarantee);
        }

        let has_wafers_as_goal = self.job.rules.has_wafers_as_goal();
        let main = if has_wafers_as_goal {
            0
        } else {
            packing.goals.len() - 1
        };
        let position = match self.goal.priority {
            Priority::BeforeMainGoal => main,
            Priority::AfterMainGoal => main + 1,
            Priority::None => return Some(packing),
        };
        // Only where the plates' cost is the main goal has the solver bounded it.
        let bound = match self.goal.is_bounded_by_plates && !has_wafers_as_goal {
            true => self.objective.goal().shown(packing.goals[main].bound),
            false => Goal::NO_BOUND,
        };
        let mut goal = Goal::of_cost(&self.goal.kind, cost, raised_by_rounding(bound, cost));
        goal.is_packing_cost = true;
        packing.goals.insert(position, goal);
        Some(packing)
    }
}

/// Returns the cost if it is above the bound only by the rounding of floats, which must not undo a proof.
/// Otherwise it returns the bound.
fn raised_by_rounding(bound: f64, cost: f64) -> f64 {
    const ROUNDING: f64 = 1e-12;
    if cost - bound <= ROUNDING * cost.abs() {
        cost
    } else {
        bound
    }
}
