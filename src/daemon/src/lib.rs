//! The engine over gRPC: the service, the worker processes that do its jobs, and its client.

mod client;
mod credentials;
mod isolated;
mod os;
mod server;
mod wire;
mod worker;

pub use client::{Client, Remote};
pub use credentials::Credentials;
pub use isolated::{Isolated, local_engine};
pub use os::{command_line, set_command_line};
pub use server::{Config, Limits, serve, sweep};
pub use wire::objective::Objective;
pub use worker::work;

/// The size of the chunks that files travel in.
const CHUNK: usize = 1 << 20;

/// Transport errors keep their real cause at the end of a chain.
fn error_chain(error: &dyn std::error::Error) -> String {
    let mut causes: Vec<String> = std::iter::successors(Some(error), |error| error.source())
        .map(ToString::to_string)
        .collect();
    causes.dedup();
    causes.join(": ")
}
