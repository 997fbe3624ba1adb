//! The engine over gRPC: the server, the worker processes that run its jobs, and its client.
//!
//! - `server` accepts calls and moves their bytes. [`serve`] starts it.
//! - `worker` runs jobs in child processes, so that a plugin's crash ends only its job.
//! - `client` is an engine that has a server do the work.
//! - `isolated` is an engine that has one local worker do the work.
//! - `wire` converts between the model's types and the protobuf messages.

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
pub use wire::server_info::{ServerInfo, ServerLimits};
pub use worker::work;

/// The size of the chunks that files travel in.
const CHUNK: usize = 1 << 20;

/// Joins the messages of an error and of all its sources. A transport error keeps its real cause at
/// the end of that chain.
fn error_chain(error: &dyn std::error::Error) -> String {
    let mut causes: Vec<String> = std::iter::successors(Some(error), |error| error.source())
        .map(ToString::to_string)
        .collect();
    causes.dedup();
    causes.join(": ")
}
