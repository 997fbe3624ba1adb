//! Conversion between the model's types and the protobuf messages of `dicegrid.v1`, which are
//! called the wire types here.

pub mod descriptors;
pub mod fields;
pub mod framing;
pub mod inspection;
pub mod job;
pub mod list_limits;
pub mod objective;
pub mod output;
pub mod recut;
pub mod result;
pub mod server_info;
pub mod status;
pub mod task;
pub mod vocabulary;
