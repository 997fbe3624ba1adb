//! The numbers that steer the simulated annealing driver, `common/annealing.rs`.

/// The number of stages, each at one temperature, that a run is divided into. With this many, each
/// changes the temperature by about a tenth. Long runs have more, because of `LONGEST_STAGE`.
pub const STAGES: u64 = 64;
/// The most work in one stage. It takes about a millisecond, so that an interruption is noticed soon.
pub const LONGEST_STAGE: u64 = 100_000;
