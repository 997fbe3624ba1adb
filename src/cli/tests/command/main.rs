//! The command, run as users run it.

mod check;
mod daemon;
mod grammar;
mod hashes;
mod masks;
#[cfg(unix)]
mod output_folder;
mod pack;
#[cfg(unix)]
mod signals;
mod stored;
mod support;
mod wafers;
