//! The kinds of finding, the harm that each can do, and how a job treats each.
//!
//! A *finding* is something doubtful in a layout, which by itself does not keep it off a mask.

use crate::suggestion;
use std::collections::BTreeMap;

/// The harm that a finding can do. The greatest sorts first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Harm {
    /// The chips may differ from what the customer meant.
    #[default]
    High,
    /// A mask shop may refuse the file.
    Medium,
    /// The finding is usual in real layouts, and seldom matters.
    Low,
}

/// The stable name of each kind of finding, with its harm.
pub const FINDING_KINDS: [(&str, Harm); 21] = [
    ("missing-layout", Harm::High),
    ("self-crossing", Harm::High),
    ("open-polygon", Harm::High),
    ("black-box-suffix", Harm::High),
    ("replaced-cell-shifted", Harm::High),
    ("far-smaller", Harm::High),
    ("dropped-top-cell", Harm::High),
    ("stray-shape", Harm::High),
    ("uneven-boundary", Harm::High),
    ("unchecked-polygon", Harm::Medium),
    ("degenerate-polygon", Harm::Medium),
    ("degenerate-path", Harm::Medium),
    ("long-polygon", Harm::Medium),
    ("long-path", Harm::Medium),
    ("finer-unit", Harm::Medium),
    ("off-grid", Harm::Low),
    ("illegal-name", Harm::Low),
    ("long-name", Harm::Low),
    ("name-clash", Harm::Low),
    ("degenerate-circle", Harm::Low),
    ("irregular-records", Harm::Low),
];

impl Harm {
    /// Returns the harm of a kind of finding. A kind that only a later release knows counts as high.
    pub fn of(kind: &str) -> Self {
        let known = FINDING_KINDS.iter().find(|(name, _)| *name == kind);
        known.map_or(Self::High, |&(_, harm)| harm)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::High => "high",
            Self::Medium => "medium",
            Self::Low => "low",
        }
    }

    /// Whether somebody should look at a layout with such a finding before the mask is made.
    pub fn needs_a_look(self) -> bool {
        self != Self::Low
    }
}

/// What a job does about a kind of finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FindingLevel {
    /// The finding is reported nowhere.
    Ignore,
    Warn,
    /// The layout is refused.
    Error,
}

impl FindingLevel {
    pub const ALL: [Self; 3] = [Self::Ignore, Self::Warn, Self::Error];

    pub fn name(self) -> &'static str {
        match self {
            Self::Ignore => "ignore",
            Self::Warn => "warn",
            Self::Error => "error",
        }
    }
}

/// The levels that a job gives to kinds of finding, by the kinds' names.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FindingLevels(pub BTreeMap<&'static str, FindingLevel>);

impl FindingLevels {
    /// Adds one entry as a user writes it, in any case. Fails if the kind or the level is unknown.
    pub fn add(&mut self, kind: &str, level: &str) -> Result<(), String> {
        let kinds = FINDING_KINDS.map(|(name, _)| name);
        let spelt = kind.trim().to_lowercase().replace('_', "-");
        let Some(kind) = kinds.into_iter().find(|&name| name == spelt) else {
            let hint = suggestion(kind, &kinds);
            return Err(format!("there is no finding `{kind}`; {hint}"));
        };
        let is_meant = |it: &FindingLevel| it.name().eq_ignore_ascii_case(level.trim());
        let Some(level) = FindingLevel::ALL.into_iter().find(is_meant) else {
            return Err(format!(
                "the level of `{kind}` is `ignore`, `warn` or `error`, not `{level}`"
            ));
        };
        self.0.insert(kind, level);
        Ok(())
    }

    /// Reads a map from the names of kinds to the names of levels.
    pub fn parse<'a>(
        entries: impl IntoIterator<Item = (&'a String, &'a String)>,
    ) -> Result<Self, String> {
        let mut levels = Self::default();
        for (kind, level) in entries {
            levels.add(kind, level)?;
        }
        Ok(levels)
    }

    /// Returns the map that [`parse`](Self::parse) reads.
    pub fn spelt(&self) -> BTreeMap<String, String> {
        let entries = self.0.iter();
        let entries = entries.map(|(&kind, level)| (kind.into(), level.name().into()));
        entries.collect()
    }
}
