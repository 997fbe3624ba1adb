//! The dies of a job, as they come from its entries, tables and folders.

use crate::entry::Entry;
use dicegrid_model::{Die, Size};
use std::collections::HashMap;

#[derive(Default)]
pub struct Roster {
    pub dies: Vec<Die<Option<Size>>>,
    /// One for each die.
    stated: Vec<Stated>,
    /// The dies that an entry may add to, by name: all before the last table or folder ended.
    earlier: HashMap<String, usize>,
    indexed: usize,
}

/// Which of a die's keys the user has written, and has not left to their defaults.
struct Stated {
    turning: bool,
    quantity: bool,
}

impl Roster {
    /// Is called where a table or a folder begins or ends.
    pub fn close_part(&mut self) {
        let news = self.dies.iter().enumerate().skip(self.indexed);
        (self.earlier).extend(news.map(|(index, die)| (die.name.clone(), index)));
        self.indexed = self.dies.len();
    }

    pub fn has_earlier(&self, name: &str) -> bool {
        self.earlier.contains_key(name)
    }

    /// Completes an entry from the earlier die of its name, and gives that die's index. One that
    /// brings a second layout, or as a table's row a second size, is another die of that name.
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

    /// Without an index, it is a new die. `has_quantity` tells whether the entry itself has a count
    /// or an order.
    pub fn put(
        &mut self,
        index: Option<usize>,
        mut entry: Entry,
        has_quantity: bool,
        usual_turning: Option<bool>,
    ) {
        let stated = Stated {
            turning: entry.may_turn.is_some(),
            quantity: has_quantity || index.is_some_and(|index| self.states_quantity(index)),
        };
        entry.may_turn = entry.may_turn.or(usual_turning);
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
