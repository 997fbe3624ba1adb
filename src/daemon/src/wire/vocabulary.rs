//! The words in which messages to a client name the settings of its call.

use dicegrid_model::flags::{self, Flag};
use http::HeaderMap;
use serde::{Deserialize, Serialize};

/// The header by which our own client asks for flags. It shows them as they are on the command line, and turns them
/// into arguments in Python.
pub const WANTS_FLAGS: &str = "dicegrid-flags";

/// Each flag that a message may name, with the field that does the same.
const FIELDS: &[(&str, &str)] = &[
    ("at-least", "job.at_least"),
    ("black-box", "job.mask.black_boxes"),
    ("blade", "job.saw.blade_nm"),
    ("dicing", "job.dicing"),
    ("edge", "job.wafer.edge_nm"),
    ("epsilon", "job.search.epsilon"),
    ("fewest-wafers", "job.fewest_wafers"),
    ("formats", "output.formats"),
    ("keep", "job.keep"),
    ("kerf", "job.saw.kerf_nm"),
    ("layer", "job.mask.layers"),
    ("lot", "output.lot"),
    ("mask", "job.mask.masks"),
    ("max-blocks", "job.max_blocks"),
    ("max-hang-time", "limits.hang_time_s"),
    ("max-memory", "limits.memory_bytes"),
    ("max-oversize", "job.max_oversize_nm"),
    ("max-plates", "job.max_plates"),
    ("method", "job.search.method"),
    ("min-index", "job.saw.min_index_nm"),
    ("min-weight", "job.min_weight"),
    ("no-stepping", "job.stepping"),
    ("objective", "job.objective"),
    ("offset", "job.wafer.corner"),
    ("param", "job.params"),
    ("pitch", "job.wafer.pitch"),
    ("placed", "job.dies.at"),
    ("plate", "job.plate"),
    ("rotate", "job.dies.rotate"),
    ("run", "job.run"),
    ("same-chip", "job.same_chip"),
    ("slots", "job.saw.slots"),
    ("street", "job.street_nm"),
    ("time-limit", "job.search.time_limit_s"),
    ("wafer", "job.wafer"),
    ("wafer-id", "output.wafer_ids"),
];

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Vocabulary {
    /// The fields of the .proto file.
    Fields,
    /// The flags of the command line.
    Flags,
}

impl Vocabulary {
    /// Returns the vocabulary that a request asks for.
    pub fn of(headers: &HeaderMap) -> Self {
        match headers.contains_key(WANTS_FLAGS) {
            true => Self::Flags,
            false => Self::Fields,
        }
    }

    pub fn reword(self, message: &str) -> String {
        match self {
            Self::Fields => flags::reworded(message, as_field),
            Self::Flags => message.into(),
        }
    }
}

/// Words a flag as a field, with its value as the .proto file spells it.
fn as_field(flag: Flag) -> Option<String> {
    let field = match (flag.name, flag.value) {
        ("set", Some("snap=1nm")) => return Some("`job.snap_nm` = 1".into()),
        ("plugin-dir", _) => return Some("the server's option `plugin-dir`".into()),
        (name, _) => FIELDS.iter().find(|entry| entry.0 == name)?.1,
    };
    let value = match (flag.name, flag.value) {
        ("no-stepping", _) => "false".into(),
        ("max-plates", Some("any")) => "the largest uint64".into(),
        ("dicing" | "method", Some(word)) => format!("{}_{word}", flag.name).to_uppercase(),
        ("formats", Some(list)) => format!(
            "FORMAT_{}",
            list.to_uppercase().replace(',', " and FORMAT_")
        ),
        (_, Some(value)) if !value.is_empty() => value.into(),
        _ => return Some(format!("`{field}`")),
    };
    Some(format!("`{field}` = {value}"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wire::descriptors::{field_paths, full_name};

    #[test]
    fn every_field_is_in_the_proto_file() {
        let paths = ["Task", "GetServerInfoResponse"].map(|name| field_paths(&full_name(name)));
        for (_, field) in FIELDS {
            assert!(paths.concat().contains(&field.to_string()), "{field}");
        }
    }

    #[test]
    fn values_are_spelt_as_in_the_proto_file() {
        let message = "use --method search, --no-stepping or --formats svg,yaml; enlarge --plate";
        assert_eq!(
            Vocabulary::Fields.reword(message),
            "use `job.search.method` = METHOD_SEARCH, `job.stepping` = false or `output.formats` = \
             FORMAT_SVG and FORMAT_YAML; enlarge `job.plate`"
        );
    }
}
