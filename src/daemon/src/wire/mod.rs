//! Between the model and the wire's own types.

pub mod inspection;
pub mod job;
pub mod output;
pub mod result;
pub mod status;
