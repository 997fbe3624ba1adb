//! Converts errors to and from gRPC statuses, as the .proto file lists them.
//!
//! A status has the error's kind as the reason of an `ErrorInfo`. For wrong input, it also has each
//! fault as a violation in a `BadRequest`.
//!
//! A status travels in headers, of which nginx takes 4 kB in all, so its texts are truncated. Its
//! message is there twice: once escaped, and once among the details, which base64 lengthens by a
//! third.

use super::vocabulary::Vocabulary;
use dicegrid_model::{Error, ErrorKind, Fault};
use std::{collections::HashMap, time::Duration};
use tonic::{Code, Status};
use tonic_types::{ErrorDetails, StatusExt};

/// Each kind of error, with its status code and its reason.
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

/// The metadata that holds a call's ID.
pub const CALL_ID: &str = "dicegrid-call-id";
/// The words with which a refusal for a full queue begins. They must not change, since clients recognise that
/// refusal by them from an older server, which gives no reason.
pub const QUEUE_IS_FULL: &str = "the queue is full";

/// The room for the message of a status without a list of faults.
const MESSAGE_BYTES: usize = 1_400;
/// The room for the message of a status whose faults follow one by one.
const SUMMARY_BYTES: usize = 400;
/// The room for all those faults together.
const FAULTS_BYTES: usize = 1_800;
/// The room for one fault's place.
const FIELD_BYTES: usize = 500;
/// The room for one fault's message.
const FAULT_BYTES: usize = 1_200;

/// Returns the kind's row of [`KINDS`], or that of `Io` if it has none.
fn row_of(kind: ErrorKind) -> (ErrorKind, Code, &'static str) {
    let row = KINDS.into_iter().find(|row| row.0 == kind);
    row.unwrap_or(KINDS[0])
}

/// Returns the reason that stands for a kind of error, such as `INPUT`.
pub fn reason_of(kind: ErrorKind) -> &'static str {
    row_of(kind).2
}

/// Returns the kind of error that a reason stands for, if any.
pub fn kind_of(reason: &str) -> Option<ErrorKind> {
    let row = KINDS.into_iter().find(|row| row.2 == reason);
    row.map(|row| row.0)
}

/// Converts an error to a status. `is_file` tells which of the faults' places are files, and not
/// fields of the request.
pub fn to_wire(error: &Error, vocabulary: Vocabulary, is_file: impl Fn(&str) -> bool) -> Status {
    let error = error.clone().reworded(|message| vocabulary.reword(message));
    let (_, code, reason) = row_of(error.kind());
    // A fault may quote a text of any length.
    let shortened = |fault: &Fault| {
        let message = truncate(&fault.message, MESSAGE_BYTES);
        Fault::new(truncate(&fault.place, MESSAGE_BYTES), message).to_string()
    };
    let shown = error.faults().iter().take(Error::FAULTS_SHOWN);
    let message = shown.map(shortened).collect::<Vec<_>>().join("\n");
    if code != Code::InvalidArgument {
        return with_reason(code, reason, &message);
    }
    // For wrong input, list as many faults as there is room for.
    let mut details = reason_details(reason);
    let mut room = FAULTS_BYTES;
    for Fault { place, message } in error.faults() {
        let field = vocabulary.field(&field_of(place, is_file(place)));
        let message = truncate(message, FAULT_BYTES);
        let Some(left) = room.checked_sub(field.len() + message.len() + 8) else {
            details
                .add_bad_request_violation("job", "there are more faults than an answer can hold");
            break;
        };
        room = left;
        details.add_bad_request_violation(field, message);
    }
    Status::with_error_details(code, truncate(&message, SUMMARY_BYTES), details)
}

/// Converts an error that lies in no uploaded file to a status.
pub fn refusal(error: Error) -> Status {
    to_wire(&error, Vocabulary::Fields, |_| false)
}

/// Returns a status with an `ErrorInfo`, and no list of faults.
pub fn with_reason(code: Code, reason: &str, message: &str) -> Status {
    Status::with_error_details(
        code,
        truncate(message, MESSAGE_BYTES),
        reason_details(reason),
    )
}

/// Returns the status for a call that finds all of so many slots taken.
pub fn queue_full(slots: u32) -> Status {
    let mut details = reason_details("QUEUE_FULL");
    details.set_retry_info(Some(Duration::from_millis(100)));
    let message = format!(
        "{QUEUE_IS_FULL} with {slots} calls that upload, wait, run or download; try again later"
    );
    Status::with_error_details(Code::ResourceExhausted, message, details)
}

fn reason_details(reason: &str) -> ErrorDetails {
    ErrorDetails::with_error_info(reason, "dicegrid", HashMap::new())
}

/// Converts a fault's place to the path of a field of the request, such as `job.dies[3].width_nm`
/// or `files["pll.gds"]`.
fn field_of(place: &str, is_file: bool) -> String {
    let outside_job = ["output", "files", "step"];
    let first_name = place.split(['.', '[']).next().unwrap_or(place);
    let short = truncate(place, FIELD_BYTES);
    match place {
        _ if is_file => format!("files[\"{short}\"]"),
        "" | "job" => "job".into(),
        "SOURCE_DATE_EPOCH" => "output.source_date_epoch".into(),
        _ if outside_job.contains(&first_name) => short,
        _ => format!("job.{short}"),
    }
}

/// Converts a status back to the job's error. Returns `None` if the status has no reason that is a
/// kind of error, as when it is about the call and not about its job.
pub fn from_wire(status: &Status) -> Option<Error> {
    let details = status.get_error_details();
    let kind = kind_of(&details.error_info()?.reason)?;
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
    Error::if_any(kind, faults).err()
}

/// Shortens the text to `room` bytes in a header, and then appends `...`. Any byte but a letter or
/// a digit counts as three, since escaping or Huffman coding can make it so long.
fn truncate(text: &str, mut room: usize) -> String {
    for (index, letter) in text.char_indices() {
        let bytes = match letter.is_ascii_alphanumeric() {
            true => 1,
            false => 3 * letter.len_utf8(),
        };
        match room.checked_sub(bytes) {
            Some(left) => room = left,
            None => return format!("{}...", &text[..index]),
        }
    }
    text.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_that_only_begins_like_another_field_is_of_the_job() {
        let fields = ["stepping", "step", "output.formats"].map(|place| field_of(place, false));
        assert_eq!(fields, ["job.stepping", "step", "output.formats"]);
    }

    #[test]
    fn every_status_fits_in_4_kb() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..3_000 {
            let letter = rng.choice(["a", " ", "µ", "\n", "\\", "💾"]).unwrap();
            let longest = rng.choice([5, 50, 500, 5_000]).unwrap();
            let kind = rng.choice(KINDS).unwrap().0;
            let count = rng.usize(1..100);
            let mut text = || letter.repeat(rng.usize(..longest));
            let faults = (0..count).map(|_| Fault::new(text(), text())).collect();
            let error = Error::if_any(kind, faults).unwrap_err();
            let status = to_wire(&error, Vocabulary::Fields, |place| place.len() % 2 == 0);
            let response = status.into_http::<()>();
            let headers = response.headers().iter();
            // HTTP/2 reckons 32 bytes for each header.
            let bytes = headers.map(|(name, value)| name.as_str().len() + value.len() + 32);
            assert!(bytes.sum::<usize>() <= 3_900);
        }
    }
}
