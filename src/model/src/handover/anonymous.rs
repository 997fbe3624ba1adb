//! Anonymous jobs, in which dies go by their numbers.

use crate::{Job, Layout};
use std::{borrow::Cow, collections::HashMap};

impl Job {
    /// Returns the job as its maps, cut programs, tables and report show it. If it is anonymous, its
    /// dies are called `die 1`, `die 2` and so on, and it names no customer, price, file or cell.
    pub fn as_shown(&self) -> Cow<'_, Self> {
        if !self.rules.handover.is_anonymous {
            return Cow::Borrowed(self);
        }
        let mut job = self.clone();
        let mut new_names = HashMap::new();
        for (index, die) in job.dies.iter_mut().enumerate() {
            die.name = format!("die {}", self.number_of(index));
            die.customer = None;
            die.layout_hash = None;
            new_names.insert(&self.dies[index].name, die.name.clone());
        }
        for layout in job.layouts_mut() {
            *layout = Layout {
                frame: layout.frame,
                strip: layout.strip,
                printed: layout.printed,
                ..Layout::new("", None)
            };
        }

        // `map` and `keep` refer to dies by name. A die that has left the job gets an empty one.
        let rules = &mut job.rules;
        let kept_dies = rules.keep.iter_mut().flat_map(|plate| &mut plate.dies);
        let kept_names = kept_dies.map(|die| &mut die.name);
        for name in rules.map.iter_mut().flatten().chain(kept_names) {
            *name = new_names.get(name).cloned().unwrap_or_default();
        }
        rules.earlier = None;
        rules.prices = None;
        Cow::Owned(job)
    }

    /// Returns what files for machines call the die of this index: its name, or in an anonymous job
    /// its bare number.
    pub fn name_for_machines(&self, index: usize) -> String {
        match self.rules.handover.is_anonymous {
            true => self.number_of(index).to_string(),
            false => self.dies[index].name.clone(),
        }
    }
}
