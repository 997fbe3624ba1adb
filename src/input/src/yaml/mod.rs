//! A job file's text as a tree, and typed values out of that tree.

mod context;
mod json;
mod tidy;
mod tree;

pub use context::{Context, Doubts, Setting, Written};
pub use json::{from_json, job_from_json};
pub use tidy::tidied;
pub use tree::{Node, Origin, Value, parse};
