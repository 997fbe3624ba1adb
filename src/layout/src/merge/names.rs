//! Makes up new names for cells. They are short, of legal characters, and unique even to a tool
//! that ignores case.

use crate::cell_name::{CellName, IgnoringCase};
use dicegrid_model::{MaskRules, SHORT_NAME, is_legal_in_name};
use std::collections::HashSet;

/// A generator of cell names that are not yet in use.
pub struct NameGenerator<'a> {
    /// The names in use.
    taken: HashSet<IgnoringCase>,
    /// The number in the last suffix. One count serves all cells, because shortening can make two
    /// names alike.
    last_number: u64,
    rules: &'a MaskRules,
}

impl<'a> NameGenerator<'a> {
    /// Creates a generator that avoids the names that are `taken`.
    pub fn new(taken: HashSet<IgnoringCase>, rules: &'a MaskRules) -> Self {
        Self {
            taken,
            last_number: 0,
            rules,
        }
    }

    /// Returns the preferred name if it is free, and else a numbered form of it.
    pub fn preferred_or_numbered(&mut self, preferred: String) -> String {
        if self.taken.insert(IgnoringCase(preferred.as_str().into())) {
            preferred
        } else {
            self.numbered(&preferred).to_string()
        }
    }

    /// Returns the preferred name, with a number if need be, so that no name in use starts with it.
    pub fn unused_prefix(&self, preferred: &str) -> String {
        let mut prefix = preferred.to_owned();
        let mut number = 0;
        let starts_a_name = |prefix: &str| {
            let has_it =
                |name: &IgnoringCase| name.upper_case().take(prefix.len()).eq(prefix.chars());
            self.taken.iter().any(has_it)
        };
        while starts_a_name(&prefix) {
            number += 1;
            prefix = format!("{preferred}${number}$");
        }
        prefix
    }

    /// Returns a free name that is the old one, made legal and shortened, with `$` and a number at
    /// its end.
    pub fn numbered(&mut self, old: &str) -> CellName {
        let legal = old.replace(|c| !is_legal_in_name(c), "_");
        loop {
            self.last_number += 1;
            let suffix = format!("${}", self.last_number);
            let kept = legal.len().min(SHORT_NAME - suffix.len());
            let mut name = format!("{}{suffix}", &legal[..kept]);
            // The foundry must not take the new name for one of its own.
            if self.rules.is_black_box(&name) {
                name = suffix;
            }
            let name = CellName::from(name);
            if self.taken.insert(IgnoringCase(name.clone())) {
                return name;
            }
        }
    }
}
