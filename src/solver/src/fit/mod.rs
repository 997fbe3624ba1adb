//! The fit test: how much of a list does a grid hold?

mod matching;
mod sweep;

pub use matching::{DieCopy, Line, Matching};
pub use sweep::Sweep;

use crate::problem::{Grid, Haul, Problem, Turning};
use crate::sheet::Sheet;
use dicegrid_model::Weight;

/// The exact test. It asks the quick sweep first, and the matching only where the sweep leaves doubt.
pub struct Fit<'a> {
    problem: &'a Problem<'a>,
    sweep: Sweep,
    matching: Option<Matching<'a>>,
    /// For each number of dies, the most that so many weigh. Empty if all must be placed.
    heaviest: Vec<Weight>,
}

impl<'a> Fit<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let mut heaviest = Vec::new();
        if !problem.places_all() {
            let weights = problem
                .kinds
                .iter()
                .flat_map(|kind| (0..kind.count).map(|_| kind.weight));
            heaviest.push(Weight::ZERO);
            weights.for_each(|weight| heaviest.push(heaviest[heaviest.len() - 1] + weight));
        }
        Self {
            problem,
            sweep: Sweep::new(problem),
            matching: None,
            heaviest,
        }
    }

    /// The most dies and the most weight that the grid holds, if that is `enough`. More must never be less welcome.
    pub fn haul(&mut self, grid: &Grid, mut enough: impl FnMut(Haul) -> bool) -> Option<Haul> {
        let Problem {
            total,
            need,
            turning,
            ..
        } = *self.problem;
        let dies = total.dies - self.sweep.misses(grid, total.dies - need.dies)?;
        let most = if dies == total.dies {
            total
        } else {
            Haul {
                dies,
                weight: self.heaviest[dies as usize],
            }
        };
        if !most.covers(need) || !enough(most) {
            return None;
        }
        let weight_is_certain = dies == total.dies
            || most.weight + self.heaviest[(total.dies - dies) as usize] == total.weight;
        if turning != Turning::Some && weight_is_certain {
            return Some(most);
        }
        let haul = self.matched(grid).haul();
        (haul.covers(need) && enough(haul)).then_some(haul)
    }

    /// Seats the most that the grid holds.
    pub fn sheet(&mut self, grid: &Grid) -> Sheet {
        let problem = self.problem;
        let cells = match problem.turning != Turning::Some && problem.places_all() {
            true => self.sweep.cells(grid),
            false => self.matched(grid).cells(),
        };
        Sheet::of_cells(problem, grid, &cells)
    }

    /// The work done since the last call.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.sweep.work)
            + self
                .matching
                .as_mut()
                .map_or(0, |matching| std::mem::take(&mut matching.work))
    }

    fn matched(&mut self, grid: &Grid) -> &Matching<'a> {
        let matching = self
            .matching
            .get_or_insert_with(|| Matching::new(self.problem));
        matching.load(grid, 0);
        matching
    }
}
