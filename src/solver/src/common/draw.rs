//! Random choices.

use fastrand::Rng;

/// One of the choices. One that is listed twice is twice as likely.
pub fn draw<T: Copy>(choices: &[T], rng: &mut Rng) -> T {
    choices[rng.u32(..choices.len() as u32) as usize]
}
