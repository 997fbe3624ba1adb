//! Seeded random choices. The same seed gives the same choices on any number of threads.

use fastrand::Rng;
use rayon::prelude::*;

/// Picks one of the choices at random. A choice that is listed twice is twice as likely.
pub fn draw<T: Copy>(choices: &[T], rng: &mut Rng) -> T {
    choices[rng.u32(..choices.len() as u32) as usize]
}

/// Draws a number from `most / 2^octaves` to `most`, uniformly on a logarithmic scale.
pub fn log_uniform(most: f64, octaves: f64, rng: &mut Rng) -> f64 {
    most * libm::exp2(-octaves * rng.f64())
}

/// Runs the tasks in parallel, each with a generator of its own, and returns their results in
/// order. The generators are seeded beforehand, so that threads cannot change which task gets which.
pub fn run_seeded<T: Send, R: Send>(
    tasks: impl IntoIterator<Item = T>,
    rng: &mut Rng,
    run: impl Fn(T, Rng) -> R + Sync,
) -> Vec<R> {
    let seeded = Vec::from_iter(tasks.into_iter().map(|task| (task, rng.fork())));
    let one_by_one = seeded.into_par_iter().with_max_len(1);
    one_by_one.map(|(task, rng)| run(task, rng)).collect()
}
