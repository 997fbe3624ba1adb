//! The command, run as users run it.

mod check;
mod daemon;
mod masks;
mod pack;
mod stored;
mod support;
mod wafers;
