//! Ruin and recreate on a fixed number of plates: a few are emptied, then filled anew from their dies and those left.

use super::fill::fill;
use super::{Order, haul_of, without};
use crate::budget::Budget;
use crate::problem::{Haul, Item};
use crate::search::start::weight_matters;
use crate::sheet::Sheet;
use fastrand::Rng;
use rayon::prelude::*;

/// Attempts in a round, whatever the number of threads, so that results repeat.
const ATTEMPTS: usize = 4;

/// What brings the plates closer to their aim.
#[derive(Clone, Copy)]
struct Worth {
    per_area: f64,
    per_die: f64,
    per_weight: f64,
}

impl Worth {
    fn of(&self, item: &Item) -> f64 {
        self.per_area * item.cell.area() as f64
            + self.per_die
            + self.per_weight * item.weight.to_f64()
    }
}

pub struct Repacker<'a> {
    order: Order<'a>,
    need: Haul,
    worth: Worth,
    plates: usize,
    sheets: Vec<Sheet>,
    left: Vec<Item>,
    rng: Rng,
    /// Rounds since the plates last gained.
    stalled: u64,
    rounds: u64,
}

struct Attempt {
    emptied: Vec<usize>,
    filled: Vec<Sheet>,
    gain: f64,
}

impl<'a> Repacker<'a> {
    pub fn new(order: Order<'a>, sheets: Vec<Sheet>) -> Self {
        let need = order.need();
        let most = crate::bounds::most_within(order.items, order.plate.area());
        let mut worth = Worth {
            per_area: 1.0 / order.plate.area() as f64,
            per_die: 0.0,
            per_weight: 0.0,
        };
        if order.terms.quota.is_some() {
            let by_weight = weight_matters(order.terms, order.items);
            // Of two choices that bring the same, the larger leaves the easier dies for the other plates.
            worth.per_area /= 1_000.0;
            worth.per_die = f64::from(!by_weight || need.dies > 1) / most.dies.max(1) as f64;
            worth.per_weight = f64::from(by_weight) / most.weight.to_f64().max(1e-6);
        }
        let left = order.left(&sheets);
        let rng = Rng::with_seed(order.terms.seed);
        Self {
            order,
            need,
            worth,
            plates: sheets.len(),
            sheets,
            left,
            rng,
            stalled: 0,
            rounds: 0,
        }
    }

    pub fn sheets(&self) -> &[Sheet] {
        &self.sheets
    }

    pub fn holds_all(&self) -> bool {
        self.left.is_empty()
    }

    pub fn holds_enough(&self) -> bool {
        self.holds_all()
            || (self.order.terms.quota.is_some() && haul_of(&self.sheets).covers(self.need))
    }

    /// Dissolves the plates of least worth beyond this number.
    pub fn aim_at(&mut self, plates: u64) {
        self.plates = plates as usize;
        if self.sheets.len() > self.plates {
            let mut sheets = std::mem::take(&mut self.sheets);
            sheets.sort_by_cached_key(|sheet| std::cmp::Reverse(self.merit(sheet).to_bits()));
            let dissolved = sheets.split_off(self.plates);
            (self.left, self.sheets) = (merged(&self.left, &dissolved), sheets);
        }
    }

    pub fn round(&mut self, budget: &Budget) {
        // Every other round is as quick as can be, every fourth takes twice as long, and so on.
        self.rounds += 1;
        let effort = 1 << self.rounds.trailing_zeros().min(10);
        let seeds = [(); ATTEMPTS].map(|()| self.rng.u64(..));
        let most = budget.left() / ATTEMPTS as u64;
        let attempt = |seed| {
            let mut rng = Rng::with_seed(seed);
            self.attempt(
                self.victims(&mut rng),
                &mut rng,
                |dies| effort * 100 * dies.min(200).pow(2),
                &budget.task(most),
            )
        };
        let attempts: Vec<Attempt> = seeds.into_par_iter().with_max_len(1).map(attempt).collect();
        let Some(best) = attempts
            .into_iter()
            .max_by(|a, b| a.gain.total_cmp(&b.gain))
        else {
            return;
        };
        self.stalled = if best.gain > 1e-9 {
            0
        } else {
            self.stalled + 1
        };
        // The longer nothing is gained, the more may be given up.
        if best.gain >= -1e-9 - 2e-4 * self.stalled as f64 {
            self.stalled = if best.gain < -1e-9 { 0 } else { self.stalled };
            self.adopt(best);
        }
    }

    /// Fills all plates anew, one after the other. Rounds alone would be slow to reach each of many plates.
    pub fn rebuild(&mut self, budget: &Budget) {
        let work = budget.left() / 3 / self.sheets.len().max(1) as u64;
        if self.sheets.len() > 8 && work > 100_000 {
            let attempt = self.attempt(
                (0..self.sheets.len()).collect(),
                &mut self.rng.clone(),
                |dies| work.min(2_000 * dies.pow(2)),
                budget,
            );
            if attempt.gain > 0.0 {
                self.adopt(attempt);
            }
        }
    }

    fn adopt(
        &mut self,
        Attempt {
            emptied, filled, ..
        }: Attempt,
    ) {
        let emptied: Vec<Sheet> = emptied
            .iter()
            .rev()
            .map(|&index| self.sheets.swap_remove(index))
            .collect();
        self.left = without(&merged(&self.left, &emptied), &filled);
        self.sheets.extend(filled);
    }

    /// Where all dies must be placed, one full plate is worth more than two half full: it can be left alone.
    fn merit(&self, sheet: &Sheet) -> f64 {
        let worth: f64 = sheet
            .seats()
            .iter()
            .map(|seat| self.worth.of(&seat.item))
            .sum();
        if self.order.terms.quota.is_none() {
            worth * worth
        } else {
            worth
        }
    }

    /// `work` is for filling one plate from so many dies.
    fn attempt(
        &self,
        emptied: Vec<usize>,
        rng: &mut Rng,
        work: impl Fn(u64) -> u64,
        budget: &Budget,
    ) -> Attempt {
        let sheets = || emptied.iter().map(|&index| &self.sheets[index]);
        let mut pool = merged(&self.left, sheets());
        let mut filled = Vec::new();
        // Favouring large dies keeps the small ones, which fit anywhere, for last.
        let favour = [0.0, 0.0, 0.1, 0.3][rng.u32(..4) as usize];
        let noise = [0.0, 0.0, 0.02, 0.1][rng.u32(..4) as usize];
        while filled.len() < emptied.len() + (self.plates - self.sheets.len()).min(1)
            && !pool.is_empty()
            && !budget.is_over()
        {
            let share = |item: &Item| item.cell.area() as f64 / self.order.plate.area() as f64;
            let price = |item: &Item| {
                self.worth.of(item) * (1.0 + favour * share(item).sqrt() + noise * rng.f64())
            };
            let prices: Vec<f64> = pool.iter().map(price).collect();
            let work = work(Haul::of(&pool).dies);
            let Some(sheet) = fill(
                &pool,
                &prices,
                self.order.terms,
                rng,
                &budget.task(work.min(budget.left())),
            ) else {
                break;
            };
            pool = without(&pool, std::slice::from_ref(&sheet));
            filled.push(sheet);
        }
        let gain = filled.iter().map(|sheet| self.merit(sheet)).sum::<f64>()
            - sheets().map(|sheet| self.merit(sheet)).sum::<f64>();
        // To leave nothing is the aim itself.
        Attempt {
            emptied,
            filled,
            gain: if pool.is_empty() {
                gain.max(0.0) + 10.0
            } else {
                gain
            },
        }
    }

    /// A few plates, the emptier the likelier, in rising order.
    fn victims(&self, rng: &mut Rng) -> Vec<usize> {
        let count = if self.sheets.is_empty() {
            0
        } else {
            [1, 2, 2, 3, 3, 4, 8][rng.u32(..7) as usize]
        };
        let mut victims = Vec::new();
        for _ in 0..count {
            let pair = [(); 2].map(|()| rng.u32(..self.sheets.len() as u32) as usize);
            victims.push(
                pair[usize::from(
                    self.merit(&self.sheets[pair[1]]) < self.merit(&self.sheets[pair[0]]),
                )],
            );
        }
        victims.sort_unstable();
        victims.dedup();
        victims
    }
}

/// The items and the copies on the sheets together, in the order of the job.
pub fn merged<'s>(items: &[Item], sheets: impl IntoIterator<Item = &'s Sheet>) -> Vec<Item> {
    let mut all = [items, &Sheet::items_on(sheets)].concat();
    all.sort_by_key(|item| item.die);
    all.chunk_by(|a, b| a.die == b.die)
        .map(|same| Item {
            count: Haul::of(same).dies,
            ..same[0]
        })
        .collect()
}
