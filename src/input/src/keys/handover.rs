//! The keys about the files that go to others, which an export and a recut may change.

use super::description::Description;
use super::key::{Field, Key, Keys, field};
use super::{SWITCH, THE_HANDOVER, Takes, finishing, mask, syntax};
use dicegrid_model::Rules;
use std::sync::LazyLock;

/// The keys that an export may change in a stored job: these, those for the masks' files, and the
/// levels of findings.
pub(crate) static EXPORT: LazyLock<Keys<Rules>> = LazyLock::new(|| {
    let rows = job_keys().into_iter().chain(finishing::file_keys());
    Keys::new(Rules::default, rows.chain([mask::findings_key()]).collect())
});

/// Returns the rows for the top level of a job. An empty lot or a single empty ID means none, so that
/// a flag can clear a stored one.
pub(super) fn job_keys() -> Vec<Key<Rules>> {
    let rows = [
        Key::new(
            "anonymous",
            "Call dies by their numbers in all files but result.json, the masks and the customers' folders",
            syntax::yes_or_no(),
            field!(Rules.handover.is_anonymous),
        )
        .flag("anonymous", SWITCH, THE_HANDOVER),
        Key::new(
            "lot",
            "The name of the lot, for the maps of sorters and probers",
            syntax::text().map(|lot| Some(lot).filter(|lot| !lot.is_empty())),
            field!(Rules.handover.lot),
        )
        .flag("lot", Takes::Value("NAME"), THE_HANDOVER),
        Key::new(
            "wafer_ids",
            "The IDs of the wafers, plate by plate. Without them, they are W01, W02 and so on",
            syntax::text().list().map(|ids| if ids == [""] { Vec::new() } else { ids }),
            field!(Rules.handover.wafer_ids),
        )
        .flag("wafer-id", Takes::Item("ID"), THE_HANDOVER)
        .flag_help("The ID of the next wafer, in place of W01, W02 and so on"),
    ];
    rows.into_iter().map(Key::sparse).collect()
}

/// Describes the keys that an export may change.
pub fn describe_export() -> Vec<Description> {
    EXPORT.describe()
}
