//! Tests of the solver against answers that share no code with it.
//!
//! Small random jobs are compared with exhaustive search (`brute_force`). Larger ones are built so
//! that their answer is known, or are held to their own bounds. `jobs` has the helpers, and passes
//! every packing through the model's independent checker.

mod brute_force;
mod gridpack;
mod hard_instances;
mod jobs;
mod kept_rules;
mod late_dies;
mod long_lists;
mod optima;
mod orders;
mod packing_costs;
mod plans;
mod reticle;
mod same_chip;
mod tight;
mod wafers;
