//! Findings about a job's layouts as a whole.

use super::examination::counted;
use crate::finding::serialize_harm;
use dicegrid_model::{FindingLevel, Harm, Job, listed};
use serde::Serialize;
use std::fmt;

/// A finding that is about dies, and lies in no layout's file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct JobFinding {
    /// The name of the kind of problem. These names are stable, and the manual lists them all.
    pub name: String,
    #[serde(serialize_with = "serialize_harm")]
    pub harm: Harm,
    pub message: String,
    /// The names of all the dies that it is about.
    pub dies: Vec<String>,
}

impl JobFinding {
    /// Returns all such findings of a job, but for those that it ignores.
    pub fn all_of<S>(job: &Job<S>) -> Vec<Self> {
        let is_reported = |it: &Self| job.rules.mask.level_of(&it.name) != FindingLevel::Ignore;
        Vec::from_iter(Self::missing_layouts(job).filter(is_reported))
    }

    /// Reports the dies that have no layout, though other dies have one.
    fn missing_layouts<S>(job: &Job<S>) -> Option<Self> {
        let dies = Vec::from_iter(job.missing_layouts().map(|die| die.name.clone()));
        if dies.is_empty() {
            return None;
        }
        let message = format!(
            "{} no layout, though others have one: {}. The chips of such a die would be blank. \
             Add its layout, take it out, or say `blank: yes` if that is meant",
            counted(dies.len() as u64, "die has", "dies have"),
            listed(dies.iter().map(|name| format!("`{name}`")))
        );
        let name = "missing-layout";
        Some(Self {
            name: name.into(),
            harm: Harm::of(name),
            message,
            dies,
        })
    }
}

impl fmt::Display for JobFinding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.name, self.message)
    }
}
