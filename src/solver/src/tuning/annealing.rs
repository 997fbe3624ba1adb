//! The cooling driver.

/// The temperature falls in at least this many steps, so that each changes it by about a tenth.
pub const STAGES: u64 = 64;
/// The most work in one stage. It takes about a millisecond, so that an interruption is noticed soon.
pub const LONGEST_STAGE: u64 = 100_000;
