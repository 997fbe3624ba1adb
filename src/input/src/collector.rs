//! Collects the dies of a job from its lists, and merges entries that describe the same die.
//!
//! An entry may add to a die of the same name from an earlier list. For example, a folder gives the
//! layouts and a table then gives their quantities. Within one list nothing is merged, so
//! validation reports a repeated name there.

use crate::entry::Entry;
use dicegrid_model::{Die, Size};
use std::collections::HashMap;

/// The dies that have been read so far.
#[derive(Default)]
pub struct DieCollector {
    pub dies: Vec<Die<Option<Size>>>,
    /// What the user has stated about each die, in the order of `dies`.
    stated: Vec<Stated>,
    /// The indices of the dies from finished lists, by name. An entry may add only to these.
    earlier: HashMap<String, usize>,
    /// The number of dies that have been entered in `earlier`.
    indexed: usize,
}

/// Which of a die's values the user has written, rather than left to their defaults.
struct Stated {
    turning: bool,
    quantity: bool,
}

impl DieCollector {
    /// Ends a list, so that later entries can add to its dies.
    pub fn end_list(&mut self) {
        let new_dies = self.dies.iter().enumerate().skip(self.indexed);
        (self.earlier).extend(new_dies.map(|(index, die)| (die.name.clone(), index)));
        self.indexed = self.dies.len();
    }

    /// Whether a finished list has a die of this name.
    pub fn has_earlier(&self, name: &str) -> bool {
        self.earlier.contains_key(name)
    }

    /// Fills an entry from the earlier die of the same name, and returns that die's index.
    ///
    /// Returns `None` if the entry is a new die. That includes an entry with a different layout
    /// file, and a table's row that gives a size when the earlier die already has one.
    pub fn complete(&self, entry: &mut Entry, is_row: bool) -> Option<usize> {
        let index = *self.earlier.get(entry.name.as_ref()?)?;
        let die = &self.dies[index];
        let layouts = entry.file.as_ref().zip(die.layout.as_ref());
        let has_second_layout = layouts.is_some_and(|(file, layout)| *file != layout.file);
        let has_second_size = is_row && die.size.is_some() && entry.sides != [None; 2];
        if has_second_layout || has_second_size {
            return None;
        }
        entry.fill_from(die);
        entry.may_turn = (entry.may_turn).or(self.stated[index].turning.then_some(die.may_turn));
        Some(index)
    }

    /// Stores the entry in place of the die at `index`, or as a new die. `has_quantity` tells
    /// whether the entry had a count or an order before it was filled from an earlier die.
    pub fn put(
        &mut self,
        index: Option<usize>,
        mut entry: Entry,
        has_quantity: bool,
        default_turning: Option<bool>,
    ) {
        let stated = Stated {
            turning: entry.may_turn.is_some(),
            quantity: has_quantity || index.is_some_and(|index| self.states_quantity(index)),
        };
        entry.may_turn = entry.may_turn.or(default_turning);
        match index {
            Some(index) => {
                self.dies[index] = entry.into_die();
                self.stated[index] = stated;
            }
            None => {
                self.dies.push(entry.into_die());
                self.stated.push(stated);
            }
        }
    }

    /// Whether any entry has given the die of this index a count or an order.
    pub fn states_quantity(&self, index: usize) -> bool {
        self.stated[index].quantity
    }
}
