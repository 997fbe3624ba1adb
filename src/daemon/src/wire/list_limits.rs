//! Limits the lengths of a message's lists, by counting their entries before any is decoded.
//!
//! An empty entry takes two bytes on the wire and up to some hundred in memory, so a small message
//! could exhaust the memory. The count walks the encoded message along the descriptors of the
//! .proto file. Those say which fields are lists, so a new one has a limit without being named
//! here.

use super::descriptors::{full_name, message_type};
use super::fields::{Field, fields};
use dicegrid_model::{Error, Result, grouped, limits};
use prost_types::FieldDescriptorProto;
use prost_types::field_descriptor_proto::{Label, Type};
use std::collections::BTreeMap;

/// The limit for the lists that do not grow with the dies. It is far beyond any real job.
const USUAL_LIMIT: u64 = 100_000;

/// Returns the most entries that `field` of the message type `owner` may have. The limit holds for
/// the sum over all such lists in one message.
fn limit(owner: &str, field: &str) -> u64 {
    match (owner, field) {
        ("Job" | "EarlierRun", "dies")
        | ("EarlierRun", "shots")
        | ("Plate", "dies" | "columns_nm" | "rows_nm" | "blocks")
        | ("Block", "columns_nm" | "rows_nm") => limits::DIES,
        ("Die", "at") => limits::PLACES,
        // A map has empty cells too.
        ("MapRow", "names") => 2 * limits::DIES,
        // A plate to keep may bring its wafer along, which is not decoded.
        ("ShotMap" | "DicingPlan", _) => u64::MAX,
        _ => USUAL_LIMIT,
    }
}

/// Fails if a list in the encoded message is over its limit, or the encoding is malformed. `name`
/// is the message's type, such as `Task`.
pub fn expect_within_limits(message: &[u8], name: &str) -> Result<()> {
    let counted = EntryCounts::default().count_message(message, &full_name(name));
    let within_job = |path: &str| path.strip_prefix("job.").unwrap_or(path).into();
    counted.map_err(|error| error.relocated(within_job))
}

/// The entries counted so far, by the name of the message type and the number of the field.
#[derive(Default)]
struct EntryCounts(BTreeMap<(&'static str, u32), u64>);

impl EntryCounts {
    /// Counts the entries in a message, and in all messages within it. Skips content whose type is
    /// no known message.
    fn count_message(&mut self, message: &[u8], type_name: &str) -> Result<()> {
        let Some(owner) = message_type(type_name) else {
            return Ok(());
        };
        for field in fields(message) {
            let field = field?;
            let mut known = owner.field.iter();
            let Some(declared) = known.find(|it| it.number() as u32 == field.number) else {
                continue;
            };
            if declared.label() == Label::Repeated {
                self.count_field(owner.name(), declared, &field)?;
            }
            if let Some(content) = field.content {
                let below = |path: &str| match path {
                    "" => String::new(),
                    path => format!("{}.{path}", declared.name()),
                };
                let counted = self.count_message(content, declared.type_name());
                counted.map_err(|error| error.relocated(below))?;
            }
        }
        Ok(())
    }

    /// Adds the entries of one occurrence of a repeated field. Fails if the sum is over the limit.
    fn count_field(
        &mut self,
        owner: &'static str,
        declared: &FieldDescriptorProto,
        field: &Field,
    ) -> Result<()> {
        let entries = match (declared.r#type(), field.content) {
            (Type::Message | Type::String | Type::Bytes, _) | (_, None) => 1,
            // Each number of a packed list ends in a byte whose top bit is clear.
            (_, Some(packed)) => packed.iter().filter(|&&byte| byte < 0x80).count(),
        };
        let total = self.0.entry((owner, field.number)).or_default();
        *total += entries as u64;
        let name = declared.name();
        let most = limit(owner, name);
        if *total > most {
            let cause = format!("`{name}` is over the limit of {} entries", grouped(most));
            return Err(Error::input(name, cause));
        }
        Ok(())
    }
}
