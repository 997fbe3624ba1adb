//! Converts a job to and from the JSON form that `result.json` and the engine's requests hold. Use
//! this module with `#[serde(with = …)]`.

use crate::entry::Entry;
use crate::keys::{DIE, RULES};
use dicegrid_model::{Die, Draft, Size};
use serde::de::Error as _;
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value as Json;
use std::collections::BTreeMap;

/// Writes the job as one map: the rules' keys, and then `dies`.
pub fn serialize<S: Serializer>(draft: &Draft, serializer: S) -> Result<S::Ok, S::Error> {
    let mut map = serializer.serialize_map(None)?;
    for (name, value) in RULES.entries(&draft.rules) {
        map.serialize_entry(name, &value)?;
    }
    let dies: Vec<_> = draft.dies.iter().map(DieToStore).collect();
    map.serialize_entry("dies", &dies)?;
    map.end()
}

/// Reads a stored job, without validating it.
pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Draft, D::Error> {
    #[derive(Deserialize)]
    struct StoredJob {
        dies: Vec<LoadedDie>,
        #[serde(flatten)]
        rules: Json,
    }
    let job = StoredJob::deserialize(deserializer)?;
    let rules = RULES.load(&job.rules);
    Ok(Draft {
        rules: rules.map_err(|error| D::Error::custom(format_args!("job{error}")))?,
        dies: job.dies.into_iter().map(|die| die.0).collect(),
    })
}

// A million dies would take a gigabyte as JSON values, so they are converted one at a time.
struct DieToStore<'a>(&'a Die<Option<Size>>);
struct LoadedDie(Die<Option<Size>>);

impl Serialize for DieToStore<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(DIE.entries(&Entry::of(self.0.clone())))
    }
}

impl<'de> Deserialize<'de> for LoadedDie {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        // Hashing each die's keys, as a JSON map does, would take longer than all the rest.
        let entries = BTreeMap::<String, Json>::deserialize(deserializer)?;
        let entry = DIE.load_entries(|name| entries.get(name));
        let entry = entry.map_err(|error| D::Error::custom(format_args!("job.dies[]{error}")))?;
        // These keys are required, since a default could differ from what the die was packed with.
        let missing_key = (entry.may_turn.is_none().then_some("no `rotate`"))
            .or(entry.count.is_none().then_some("no `count`"))
            .or(entry.weight.is_none().then_some("no `weight`"));
        match entry.contradiction().or(missing_key) {
            Some(contradiction) => Err(D::Error::custom(format_args!("a die has {contradiction}"))),
            None => Ok(Self(entry.into_die())),
        }
    }
}
