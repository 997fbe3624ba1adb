//! The outcome that the checks of a wafer share.

/// The outcome of one check: `Ok`, or the first fault that it found.
pub type Verdict = Result<(), &'static str>;
