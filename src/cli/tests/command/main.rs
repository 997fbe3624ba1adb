//! The command, run as users run it.

mod check;
mod customers;
mod daemon;
mod dicing;
mod finding_levels;
mod findings;
mod finishing;
mod foundry;
mod frozen;
mod grammar;
mod handover;
mod hashes;
mod manifests;
mod masks;
mod missing;
mod oasis;
mod orders;
mod output_folder;
mod pack;
mod pieces;
mod placed;
mod plans;
mod recut;
mod reticle;
mod revisions;
mod sharing;
#[cfg(unix)]
mod signals;
mod stored;
mod story;
mod support;
mod wafers;
mod warnings;
mod ways_out;
mod weeks;
#[cfg(windows)]
mod windows;
