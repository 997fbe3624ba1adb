//! Errors on the wire, as the .proto file lists them.

use dicegrid_model::{Error, ErrorKind, Fault};
use std::collections::HashMap;
use tonic::{Code, Status};
use tonic_types::{ErrorDetails, StatusExt};

const KINDS: [(ErrorKind, Code, &str); 7] = [
    (ErrorKind::Io, Code::Internal, "IO"),
    (ErrorKind::Input, Code::InvalidArgument, "INPUT"),
    (
        ErrorKind::Impossible,
        Code::FailedPrecondition,
        "IMPOSSIBLE",
    ),
    (ErrorKind::Check, Code::FailedPrecondition, "CHECK"),
    (ErrorKind::NotFound, Code::NotFound, "NOT_FOUND"),
    (ErrorKind::Plugin, Code::Internal, "PLUGIN"),
    (ErrorKind::Cancelled, Code::Cancelled, "CANCELLED"),
];

/// A status travels in headers, of which common clients take 8 kB in all.
const MESSAGE_BYTES: usize = 900;
const DETAIL_BYTES: usize = 2_800;

/// `is_file` tells which of the faults' places are files, not fields.
pub fn to_wire(error: &Error, is_file: impl Fn(&str) -> bool) -> Status {
    let (_, code, reason) = KINDS
        .into_iter()
        .find(|kind| kind.0 == error.kind())
        .unwrap_or(KINDS[0]);
    let mut details = ErrorDetails::with_error_info(reason, "dicegrid", HashMap::new());
    let mut room = DETAIL_BYTES;
    for Fault { place, message } in error
        .faults()
        .iter()
        .filter(|_| code == Code::InvalidArgument)
    {
        let field = match place.as_str() {
            file if is_file(file) => format!("files[\"{}\"]", cut(file, 500)),
            "" | "job" => "job".into(),
            "SOURCE_DATE_EPOCH" => "output.source_date_epoch".into(),
            other
                if ["output", "files", "step"]
                    .iter()
                    .any(|outside| other.starts_with(outside)) =>
            {
                other.into()
            }
            field => format!("job.{}", cut(field, 500)),
        };
        let message = cut(message, MESSAGE_BYTES);
        let Some(left) = room.checked_sub(field.len() + message.len() + 8) else {
            details
                .add_bad_request_violation("job", "there are more faults than an answer can hold");
            break;
        };
        room = left;
        details.add_bad_request_violation(field, message);
    }
    Status::with_error_details(code, cut(&error.to_string(), MESSAGE_BYTES), details)
}

/// `server` is the place of errors that are not the job's.
pub fn from_wire(status: &Status, server: &str) -> Error {
    let details = status.get_error_details();
    let Some((kind, ..)) = details
        .error_info()
        .and_then(|info| KINDS.into_iter().find(|kind| kind.2 == info.reason))
    else {
        let cause = std::error::Error::source(status)
            .map_or_else(|| status.message().into(), crate::causes);
        return Error::io(server, format_args!("{:?}: {cause}", status.code()));
    };
    let fault = |violation: &tonic_types::FieldViolation| {
        let file = violation
            .field
            .strip_prefix("files[\"")
            .and_then(|rest| rest.strip_suffix("\"]"));
        Fault::new(
            file.or(violation.field.strip_prefix("job."))
                .unwrap_or_default(),
            &violation.description,
        )
    };
    let faults = match details.bad_request() {
        Some(request) => request.field_violations.iter().map(fault).collect(),
        None => status
            .message()
            .lines()
            .map(|line| Fault::new("", line))
            .collect(),
    };
    Error::if_any(kind, faults)
        .err()
        .unwrap_or_else(|| Error::new(kind, server, "the server gave no cause"))
}

fn cut(text: &str, bytes: usize) -> String {
    if text.len() <= bytes {
        text.into()
    } else {
        format!("{}...", &text[..text.floor_char_boundary(bytes)])
    }
}
