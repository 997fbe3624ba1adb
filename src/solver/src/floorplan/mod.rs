//! Arranges dies without a grid, by simulated annealing over sequence pairs (`sequence_pair.rs`).
//!
//! The caller says what a floorplan costs. The moves exchange two dies, move one, turn one, and add or
//! remove a copy where the job lets the solver choose them.

mod sequence_pair;

pub use sequence_pair::{Floorplan, SequencePair, Tile};

use crate::common::{Annealer, Budget, Criteria, Violation, anneal, draw, geometric};
use crate::tuning::floorplan::{self as tuning, Move};
use crate::tuning::work;
use dicegrid_model::{Axis, Job, Nm, Plate, Rect, Size};
use fastrand::Rng;

/// What the floorplanner minimises.
pub trait Cost {
    /// Returns the logarithm of the cost of a floorplan on a plate of this size, and the work that
    /// finding it took.
    fn of(&mut self, tiles: &[Tile], floorplan: &Floorplan, plate: Size) -> (f64, u64);
}

/// The dies of a job, and the limits on their plate.
#[derive(Clone, Copy)]
pub struct Floorplanner<'a> {
    pub job: &'a Job,
    pub criteria: Criteria<'a>,
    /// The most copies that the plate may hold.
    pub most_tiles: usize,
    /// The measure of a rule that the objective has for whole packings, if the plate is to keep one.
    pub violation: Option<Violation<'a>>,
}

impl<'a> Floorplanner<'a> {
    /// Returns a die's tile in one orientation, if that is allowed and fits the plate.
    fn tile(&self, die: usize, turned: bool) -> Option<Tile> {
        let (rules, of_job) = (&self.job.rules, &self.job.dies[die]);
        let size = rules.cell_for(of_job.size.turned(turned));
        let is_allowed = (of_job.may_turn || !turned) && self.criteria.fits_plate(size);
        is_allowed.then_some(Tile { die, turned, size })
    }

    /// Arranges so many copies of each die in rows, on a plate of about the field's shape. Returns
    /// `None` if a die does not fit the plate.
    pub fn in_rows(&self, copies: &[u64]) -> Option<SequencePair> {
        let mut tiles = Vec::new();
        for (die, &copies) in copies.iter().enumerate() {
            let ways = [false, true].map(|turned| self.tile(die, turned));
            let lowest = ways.into_iter().flatten().min_by_key(|it| it.size.height)?;
            tiles.extend(std::iter::repeat_n(lowest, copies as usize));
        }
        let area: f64 = tiles.iter().map(|tile| tile.size.area() as f64).sum();
        let field = self.criteria.plate.unwrap_or(Size::UNLIMITED);
        let of_same_shape = (area * field.width as f64 / field.height as f64).sqrt();
        let widths = tuning::WIDTHS_OF_ROWS.map(|part| (part * of_same_shape) as Nm);
        let pairs =
            widths.map(|width| SequencePair::in_rows(tiles.clone(), width.min(field.width)));
        let rating = |pair: &SequencePair| {
            let mut floorplan = Floorplan::default();
            pair.decode(&mut floorplan);
            (self.excess(floorplan.size), floorplan.size.area())
        };
        let rated = pairs.into_iter().map(|pair| (rating(&pair), pair));
        let best = rated.reduce(|best, next| if next.0 < best.0 { next } else { best });
        best.map(|(_, pair)| pair)
    }

    /// Returns by which fraction a plate of this size exceeds its limits. It is 0 if the plate fits.
    fn excess(&self, size: Size) -> f64 {
        let Criteria {
            plate,
            lens,
            margins,
            ..
        } = self.criteria;
        let beyond = |length: f64, limit: Nm| (length / limit as f64 - 1.0).max(0.0);
        let on = |axis| plate.map_or(0.0, |plate| beyond(size.on(axis) as f64, plate.on(axis)));
        let outline = size + margins;
        let diagonal = || libm::hypot(outline.width as f64, outline.height as f64);
        on(Axis::X) + on(Axis::Y) + lens.map_or(0.0, |lens| beyond(diagonal(), lens))
    }

    /// Builds the plate of a sequence pair. Returns `None` if it exceeds its limits, or the objective
    /// rules it out.
    pub fn plate(&self, pair: &SequencePair) -> Option<Plate> {
        let plate = self.unchecked_plate(pair);
        let keeps_rule = || {
            self.violation
                .is_none_or(|violation| violation(plate.clone()) == 0.0)
        };
        (self.criteria.admits(self.job, &plate) && keeps_rule()).then_some(plate)
    }

    /// Returns what the violation of a sequence pair adds to its cost, and the work that finding it took.
    fn penalty(&self, pair: &SequencePair) -> (f64, u64) {
        let Some(violation) = self.violation else {
            return (0.0, 0);
        };
        let violation = violation(self.unchecked_plate(pair));
        let [for_any, for_each_unit] = tuning::PRICES_OF_A_VIOLATION;
        let penalty = if violation > 0.0 {
            for_any + for_each_unit * violation
        } else {
            0.0
        };
        (penalty, work::judging_plates(pair.tiles.len()))
    }

    fn unchecked_plate(&self, pair: &SequencePair) -> Plate {
        let mut floorplan = Floorplan::default();
        pair.decode(&mut floorplan);
        let size = self.criteria.padded(floorplan.size);
        let tiles = pair.tiles.iter().zip(&floorplan.cells);
        let place = |(tile, cell): (&Tile, &Rect)| self.job.place(tile.die, tile.turned, cell.min);
        let mut dies = Vec::from_iter(tiles.map(place));
        dies.sort_by_key(|copy| (copy.die, copy.outline.min.y, copy.outline.min.x));
        Plate::without_grid(size, self.job.rules.frame.margins, dies)
    }

    /// Anneals from `start`, and returns the cheapest pair that a move has led to and that gives a plate.
    pub fn anneal(
        &self,
        start: &SequencePair,
        cost: impl Cost,
        temperatures: [f64; 2],
        mut rng: Rng,
        budget: &Budget,
    ) -> Option<SequencePair> {
        let mut search = Search {
            planner: self,
            cost,
            current: start.clone(),
            rating: [f64::INFINITY, 0.0],
            price_of_excess: 0.0,
            trial: start.clone(),
            floorplan: Floorplan::default(),
            best: None,
            least_cost: f64::INFINITY,
            rng: rng.fork(),
        };
        budget.spend(search.judge_trial(f64::INFINITY));
        // The caller has the start already, so any other floorplan that fits is worth more to it.
        (search.best, search.least_cost) = (None, f64::INFINITY);
        // One move changes less of the cost the more dies there are.
        let temperatures = temperatures.map(|it| it / start.tiles.len() as f64);
        anneal(&mut search, temperatures, budget.left(), rng, budget);
        search.best
    }
}

struct Search<'a, C> {
    planner: &'a Floorplanner<'a>,
    cost: C,
    current: SequencePair,
    /// The cost of `current`, and the fraction by which it exceeds the plate.
    rating: [f64; 2],
    /// What that excess adds to the energy. It rises as the search cools.
    price_of_excess: f64,
    trial: SequencePair,
    floorplan: Floorplan,
    best: Option<SequencePair>,
    least_cost: f64,
    rng: Rng,
}

impl<C: Cost> Annealer for Search<'_, C> {
    fn begin_stage(&mut self, progress: f64) {
        self.price_of_excess = geometric(tuning::PRICES_OF_EXCESS, progress);
    }

    fn try_move(&mut self, allowed_rise: f64) -> u64 {
        self.trial.copy_from(&self.current);
        match self.change_trial() {
            Some(()) => self.judge_trial(allowed_rise),
            None => 1,
        }
    }
}

impl<C: Cost> Search<'_, C> {
    /// Makes a random move, or returns `None` if the one that is drawn is not possible.
    fn change_trial(&mut self) -> Option<()> {
        let (planner, pair, rng) = (self.planner, &mut self.trial, &mut self.rng);
        let [one, other] = [(); 2].map(|()| rng.u32(..pair.tiles.len() as u32) as usize);
        let tile = pair.tiles[one];
        let die = &planner.job.dies[tile.die];
        let copies = || pair.tiles.iter().filter(|it| it.die == tile.die).count() as u64;
        match draw(tuning::MOVES, rng) {
            Move::AddCopy => {
                let has_room = pair.tiles.len() < planner.most_tiles;
                (has_room && copies() < planner.job.most_copies(die)).then_some(())?;
                let added = pair.add(tile);
                pair.move_beside(added, draw(&[one, other], rng), rng);
            }
            Move::RemoveCopy => (copies() > die.count).then(|| pair.remove(one))?,
            other_move => {
                let turned = |tile: Tile| planner.tile(tile.die, !tile.turned);
                pair.rearrange(other_move, [one, other], turned, rng)?;
            }
        }
        Some(())
    }

    /// Makes the trial the current pair if the energy rises by at most `allowed_rise`. Returns the work.
    fn judge_trial(&mut self, allowed_rise: f64) -> u64 {
        self.trial.decode(&mut self.floorplan);
        let size = self.planner.criteria.padded(self.floorplan.size);
        let excess = self.planner.excess(size);
        let (mut cost, mut spent) = self.cost.of(&self.trial.tiles, &self.floorplan, size);
        let tiles = self.trial.tiles.len();
        spent += work::decoding_a_sequence_pair(tiles);
        let energy = |[cost, excess]: [f64; 2]| cost + self.price_of_excess * excess;
        let allowed = energy(self.rating) + allowed_rise;
        if energy([cost, excess]) <= allowed {
            let (penalty, work) = self.planner.penalty(&self.trial);
            cost += penalty;
            spent += work;
        }
        if excess == 0.0 && cost < self.least_cost {
            spent += work::building_a_plate(tiles);
            if self.planner.plate(&self.trial).is_some() {
                self.best = Some(self.trial.clone());
                self.least_cost = cost;
            }
        }
        if energy([cost, excess]) <= allowed {
            std::mem::swap(&mut self.current, &mut self.trial);
            self.rating = [cost, excess];
        }
        spent
    }
}
