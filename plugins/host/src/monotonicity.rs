//! Tests on random grids that an objective is monotone, as the solver's proofs require.
//!
//! Each sample is a random grid on the scale of the job. It is compared with six grids that are
//! each worse in one respect: wider, taller, with more columns, with more rows, with fewer dies or
//! with less weight. None of them may cost less, or be padded to a smaller outline.
//!
//! Sampling catches mistakes, but cannot prove that there are none. The seed is fixed, so a job
//! always gets the same verdict.

use crate::{Instance, instance::describe_grid};
use dicegrid_model::{GridFacts, Job, Objective, Result, Size, Weight};
use fastrand::Rng;

/// The number of random grids to test.
const SAMPLES: usize = 600;

/// Returns an error for the first sample on which the objective fails or is not monotone.
pub fn check(objective: &Instance, job: &Job) -> Result<()> {
    let sides = || {
        job.dies
            .iter()
            .map(|die| job.rules.cell_for(die.size))
            .flat_map(|cell| [cell.width, cell.height])
    };
    let shortest = sides().min().unwrap_or(1);
    let longest = sides().max().unwrap_or(1);
    let copies = job.copies();
    let weight = job.weight();
    let mut rng = Rng::with_seed(0);
    // Draws a number up to `most` on a roughly logarithmic scale, so that small values are tested
    // as often as large ones.
    let mut up_to = |most: u128| {
        let halvings = rng.u32(0..=most.max(1).ilog2());
        rng.u128(0..=most >> halvings)
    };
    for _ in 0..SAMPLES {
        // Draw a grid, and the amounts by which to make it worse.
        let mut length = || up_to(longest as u128 * u128::from(copies)) as i64;
        let size = Size::new(shortest + length(), shortest + length());
        let wider = 1 + length();
        let taller = 1 + length();
        let [columns, rows, dies, more] =
            [(); 4].map(|()| 1 + up_to(u128::from(copies - 1)) as u64);
        let base = GridFacts {
            size,
            columns,
            rows,
            dies,
            weight: Weight(up_to(weight.0)),
        };
        // Make it worse in one respect at a time.
        let worse = [
            GridFacts {
                size: Size::new(size.width + wider, size.height),
                ..base
            },
            GridFacts {
                size: Size::new(size.width, size.height + taller),
                ..base
            },
            GridFacts {
                columns: columns + more,
                ..base
            },
            GridFacts {
                rows: rows + more,
                ..base
            },
            GridFacts {
                dies: dies.saturating_sub(more).max(1),
                ..base
            },
            GridFacts {
                weight: Weight(up_to(base.weight.0)),
                ..base
            },
        ];
        // Pad and price each pair, and compare the two.
        for worse in worse {
            let [better, worse] = [base, worse].map(|facts| GridFacts {
                size: objective.pad(facts.size),
                ..facts
            });
            let low = objective.cost(&better);
            let high = objective.cost(&worse);
            if let Some(failure) = objective.failure() {
                return Err(failure);
            }
            if !better.size.fits_in(worse.size) {
                return Err(objective.error(&format!(
                    "is not monotone: it pads {size} to {}, but a larger grid to {}",
                    better.size, worse.size
                )));
            }
            if high < low {
                let better = describe_grid(&better);
                let worse = describe_grid(&worse);
                return Err(objective.error(&format!(
                    "is not monotone, so no proof could be trusted: {better} costs {low}, but \
                     {worse} costs only {high}"
                )));
            }
        }
    }
    Ok(())
}
