//! The words in which messages to a client name the settings of its call.

use super::descriptors::{full_name, path_within};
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
    ("database-unit", "job.mask.database_unit_fm"),
    ("dicing", "job.dicing"),
    ("edge", "job.wafer.edge_nm"),
    ("epsilon", "job.search.epsilon"),
    ("fewest-wafers", "job.fewest_wafers"),
    ("finding", "job.mask.findings"),
    ("formats", "output.formats"),
    ("keep", "job.keep"),
    ("kerf", "job.saw.kerf_nm"),
    ("layer", "job.mask.layers"),
    ("layer-map", "job.mask.layer_map"),
    ("lens", "job.lens_nm"),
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
    /// The same in a recut, whose task has the saw and a few more settings in place of a job.
    FieldsOfRecut,
    /// The flags of the command line.
    Flags,
}

impl Vocabulary {
    /// Returns the vocabulary that a request asks for.
    pub fn of(headers: &HeaderMap, is_recut: bool) -> Self {
        match (headers.contains_key(WANTS_FLAGS), is_recut) {
            (true, _) => Self::Flags,
            (false, true) => Self::FieldsOfRecut,
            (false, false) => Self::Fields,
        }
    }

    pub fn reword(self, message: &str) -> String {
        flags::reworded(message, |flag| match (self, flag.name) {
            (Self::Flags, _) => None,
            (_, "plugin-dir") => Some("the option `plugin-dir`".into()),
            _ => self.words_for(flag),
        })
    }

    /// Converts the path of a field of a `Task` to that of the request's own field. Our client gets it as it is,
    /// since it knows the places of a job.
    pub fn field(self, path: &str) -> String {
        let in_job = path.strip_prefix("job.").unwrap_or(path);
        let within = |name: &str, place: &str| path_within(&full_name(name), place);
        let in_output = || Some(format!("output.{}", within("Output", in_job)?));
        let in_recut = |place: &str| Some(format!("task.{}", within("RecutTask", place)?));
        let own = match self {
            Self::Flags => None,
            Self::Fields if within("Job", in_job).is_some() => within("Task", path),
            Self::Fields => in_output(),
            Self::FieldsOfRecut => {
                in_recut(in_job.trim_start_matches("search.")).or_else(|| in_recut(&in_output()?))
            }
        };
        own.unwrap_or_else(|| path.into())
    }

    /// Words a flag as a field, with its value as the .proto file spells it.
    fn words_for(self, flag: Flag) -> Option<String> {
        if flag.name == "set" {
            return (flag.value == Some("snap=1nm")).then(|| "`job.snap_nm` = 1".into());
        }
        let field = self.field(FIELDS.iter().find(|entry| entry.0 == flag.name)?.1);
        let text = flag.value.unwrap_or_default();
        let length_in = |unit| text.strip_suffix(unit)?.parse::<f64>().ok();
        let value = match (flag.name, length_in("um"), text.split_once('=')) {
            ("no-stepping", ..) => "false".into(),
            _ if text.is_empty() => return Some(format!("`{field}`")),
            ("max-plates", ..) if text == "any" => u64::MAX.to_string(),
            ("dicing" | "method", ..) => format!("{}_{text}", flag.name).to_uppercase(),
            ("database-unit", ..) => format!("{:.0}", length_in("nm")? * 1e6),
            ("formats", ..) => format!(
                "FORMAT_{}",
                text.to_uppercase().replace(',', " and FORMAT_")
            ),
            (_, Some(micrometres), _) => format!("{:.0}", micrometres * 1e3),
            (.., Some((key, value))) => format!("{{{key}: {value}}}"),
            _ => text.into(),
        };
        Some(format!("`{field}` = {value}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wire::descriptors::field_paths;

    #[test]
    fn every_field_is_in_the_proto_file() {
        let paths = ["Task", "GetServerInfoResponse"].map(|name| field_paths(&full_name(name)));
        for (_, field) in FIELDS {
            assert!(paths.concat().contains(&field.to_string()), "{field}");
        }
    }

    #[test]
    fn a_recut_names_its_own_fields() {
        let reworded = Vocabulary::FieldsOfRecut.reword("give --kerf, --time-limit or --plate");
        assert_eq!(
            reworded,
            "give `task.saw.kerf_nm`, `task.time_limit_s` or `job.plate`"
        );
    }

    #[test]
    fn a_place_becomes_a_field_that_the_request_has() {
        let of_pack = [
            "job.frame.margin_nm",
            "job.dies[3].width_nm",
            "job.params.x",
            "job.formats",
            "files",
        ];
        assert_eq!(
            of_pack.map(|path| Vocabulary::Fields.field(path)),
            [
                "job.frame.margin",
                "job.dies[3].width_nm",
                "job.params.x",
                "output.formats",
                "files"
            ]
        );
        let of_recut = [
            "job.order",
            "job.max_oversize",
            "job.formats",
            "output.lot",
            "job.saw.kerf_nm",
        ];
        assert_eq!(
            of_recut.map(|path| Vocabulary::FieldsOfRecut.field(path)),
            [
                "task.orders",
                "task.max_oversize_nm",
                "task.output.formats",
                "task.output.lot",
                "task.saw.kerf_nm"
            ]
        );
    }

    #[test]
    fn values_are_spelt_as_in_the_proto_file() {
        let message = "use --method search, --no-stepping or --formats svg,yaml; give --street 0.5um or --database-unit 0.5nm";
        assert_eq!(
            Vocabulary::Fields.reword(message),
            "use `job.search.method` = METHOD_SEARCH, `job.stepping` = false or `output.formats` = \
             FORMAT_SVG and FORMAT_YAML; give `job.street_nm` = 500 or `job.mask.database_unit_fm` = 500000"
        );
    }
}
