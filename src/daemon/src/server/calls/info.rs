//! The answer of `GetServerInfo`.

use super::method::Method;
use crate::server::limits::Limits;
use crate::wire::descriptors::{enum_values, field_paths, full_name};
use dicegrid_proto::v1;

/// Describes this server. What it supports is read from the .proto file that it was built with.
pub fn of_server(limits: Limits) -> v1::GetServerInfoResponse {
    v1::GetServerInfoResponse {
        version: env!("CARGO_PKG_VERSION").into(),
        calls: Method::names().map(String::from).collect(),
        dicings: enum_values("Dicing"),
        formats: enum_values("Format"),
        task_fields: field_paths(&full_name("Task")),
        limits: Some(v1::Limits {
            jobs: limits.jobs,
            queue: limits.queue,
            solve_time_s: limits.solve_time.as_secs_f64(),
            hang_time_s: limits.hang_time.as_secs_f64(),
            idle_time_s: limits.idle_time.as_secs_f64(),
            memory_bytes: limits.memory_bytes,
            upload_bytes: limits.upload_bytes,
            message_bytes: limits.message_bytes as u64,
        }),
    }
}
