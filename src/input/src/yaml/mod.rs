//! Parses a job file into a tree, and reads typed values from that tree.

mod context;
mod json;
mod repair;
mod tree;

pub use context::{Context, ImplausibleLengths, Setting, WrittenValue};
pub use json::{from_json, job_from_json};
pub use repair::repaired;
pub use tree::{Node, Origin, Value, parse};
