//! Customers, and the part of a run that each of them may see.

use super::rules::Handover;
use crate::{Job, Packing, Placement, Plate, Rules};
use std::collections::HashMap;

/// The owner of some of a job's dies. A die that has no customer counts as one by itself, under its
/// own name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Customer<'a> {
    pub name: &'a str,
    /// The indices of their dies in the job, rising. There is at least one.
    pub dies: Vec<usize>,
}

impl<S> Job<S> {
    /// Lists the customers in the order in which the job first names each.
    pub fn customers(&self) -> Vec<Customer<'_>> {
        let mut customers = Vec::new();
        let mut positions = HashMap::new();
        for (index, die) in self.dies.iter().enumerate() {
            let position = match &die.customer {
                Some(name) => *positions.entry(name).or_insert(customers.len()),
                None => customers.len(),
            };
            if position == customers.len() {
                customers.push(Customer {
                    name: die.customer.as_ref().unwrap_or(&die.name),
                    dies: Vec::new(),
                });
            }
            customers[position].dies.push(index);
        }
        customers
    }
}

impl Customer<'_> {
    /// Returns a job that has only this customer's dies, under their numbers in the whole run. Of
    /// the rules, it has only those that their files need. Of a layout's path, it has only the file's
    /// name, since a folder may be named after someone else.
    pub fn job(&self, whole: &Job) -> Job {
        let die = |&index: &usize| {
            let mut die = whole.dies[index].clone();
            die.number = Some(whole.number_of(index));
            if let Some(layout) = &mut die.layout {
                let name_start = layout.file.rfind(['/', '\\']).map_or(0, |at| at + 1);
                layout.file.drain(..name_start);
            }
            die
        };
        let rules = &whole.rules;
        Job {
            dies: self.dies.iter().map(die).collect(),
            rules: Rules {
                dicing: rules.dicing,
                street: rules.street,
                expected_yield: rules.expected_yield,
                is_recut: rules.is_recut,
                stepping: rules.stepping,
                wafer: rules.wafer.clone(),
                saw: rules.saw.clone(),
                handover: Handover {
                    is_anonymous: false,
                    ..rules.handover.clone()
                },
                ..Rules::default()
            },
        }
    }

    /// Returns the packing that goes with [`job`](Self::job). It has all plates, shots and cuts of
    /// the whole run, so that their numbers are the same, but only this customer's dies.
    pub fn packing(&self, whole: &Packing) -> Packing {
        let plates = whole.plates.iter().map(|plate| self.plate(plate));
        Packing::new(plates.collect(), Vec::new())
    }

    fn plate(&self, whole: &Plate) -> Plate {
        let own_index = |die: usize| self.dies.binary_search(&die).ok();
        let own_copy = |copy: &Placement| {
            let die = own_index(copy.die)?;
            Some(Placement { die, ..*copy })
        };
        let mut shot_map = whole.shot_map.clone();
        let mut plans = whole.plans.clone();
        let of_map = shot_map.iter_mut().map(|map| &mut map.good);
        for counts in of_map.chain(plans.iter_mut().map(|plan| &mut plan.good)) {
            let own_count = |&(die, good): &(usize, u64)| Some((own_index(die)?, good));
            *counts = counts.iter().filter_map(own_count).collect();
        }
        Plate {
            size: whole.size,
            margins: whole.margins,
            dies: whole.dies.iter().filter_map(own_copy).collect(),
            grid: whole.grid.clone(),
            blocks: whole.blocks.clone(),
            shot_map,
            plans,
            dummy_fill: Vec::new(),
        }
    }
}
