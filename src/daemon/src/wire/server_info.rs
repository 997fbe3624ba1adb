//! What a server says about itself, as our client passes it on.

use dicegrid_proto::v1;
use serde::Serialize;

/// A server's version, what it supports, and its limits.
#[derive(Clone, Debug, Serialize)]
pub struct ServerInfo {
    pub version: String,
    pub calls: Vec<String>,
    /// The ways of dicing and the formats, as a job names them. Those that this client does not know are left out.
    pub dicings: Vec<String>,
    pub formats: Vec<String>,
    /// The path of every field of a task in the .proto file that the server knows.
    pub task_fields: Vec<String>,
    pub limits: ServerLimits,
}

/// The fields of the message `Limits`.
#[derive(Clone, Debug, Serialize)]
pub struct ServerLimits {
    pub jobs: u32,
    pub queue: u32,
    pub solve_time_s: f64,
    pub hang_time_s: f64,
    pub idle_time_s: f64,
    pub memory_bytes: u64,
    pub upload_bytes: u64,
    pub message_bytes: u64,
}

pub fn from_wire(info: v1::GetServerInfoResponse) -> ServerInfo {
    // `FORMAT_GDS` becomes `gds`.
    let word = |name: &str| Some(name.split_once('_')?.1.to_lowercase());
    let limits = info.limits.unwrap_or_default();
    ServerInfo {
        dicings: info
            .dicings()
            .filter_map(|it| word(it.as_str_name()))
            .collect(),
        formats: info
            .formats()
            .filter_map(|it| word(it.as_str_name()))
            .collect(),
        version: info.version,
        calls: info.calls,
        task_fields: info.task_fields,
        limits: ServerLimits {
            jobs: limits.jobs,
            queue: limits.queue,
            solve_time_s: limits.solve_time_s,
            hang_time_s: limits.hang_time_s,
            idle_time_s: limits.idle_time_s,
            memory_bytes: limits.memory_bytes,
            upload_bytes: limits.upload_bytes,
            message_bytes: limits.message_bytes,
        },
    }
}
