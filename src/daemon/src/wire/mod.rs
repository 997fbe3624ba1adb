//! Between the model and the wire's own types.

pub mod fields;
pub mod framing;
pub mod inspection;
pub mod job;
pub mod list_limits;
pub mod objective;
pub mod output;
pub mod result;
pub mod status;
pub mod task;
