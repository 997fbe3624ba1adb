//! The solver against answers that share no code with it.

mod brute_force;
mod gridpack;
mod hard_instances;
mod jobs;
mod kept_rules;
mod long_lists;
mod optima;
mod orders;
mod reticle;
mod wafers;
