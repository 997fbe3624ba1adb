//! Validates the lot's name and the wafers' IDs. They go into maps for machines, which read only
//! ASCII, and the IDs also into the names of files.

use super::Validator;
use crate::{Error, ErrorKind, Handover, Result, escaped, limits};
use std::collections::HashMap;

impl Handover {
    /// Checks these rules by themselves, as when they change in a stored result.
    pub fn validate(&self) -> Result<()> {
        let mut validator = Validator::up_to(usize::MAX);
        validator.handover(self);
        Error::if_any(ErrorKind::Input, validator.found)
    }
}

impl Validator {
    pub(super) fn handover(&mut self, handover: &Handover) {
        if let Some(cause) = handover.lot.as_deref().and_then(fault_of_id) {
            self.add("lot", format_args!("the lot's name {cause}"));
        }
        let mut by_file_name = HashMap::new();
        for (index, id) in handover.wafer_ids.iter().enumerate() {
            let field = format_args!("wafer_ids[{index}]");
            let in_file_names = Handover::file_stem(id).to_lowercase();
            if let Some(cause) = fault_of_id(id) {
                self.add(field, format_args!("a wafer's ID {cause}"));
            } else if id.contains(',') {
                let remedy = "give a list, or --wafer-id once for each wafer";
                self.add(field, format_args!("the ID `{id}` has a comma; {remedy}"));
            } else if let Some(other) = by_file_name.insert(in_file_names, id) {
                let cause = format_args!("the wafers `{other}` and `{id}` would share their files");
                let remedy = "give them IDs that differ in more than case and punctuation";
                self.add(field, format_args!("{cause}; {remedy}"));
            }
        }
    }
}

/// Says what keeps a text from being an ID, as the rest of a sentence.
fn fault_of_id(id: &str) -> Option<String> {
    let is_plain = |c: char| c.is_ascii_graphic() || c == ' ';
    if id.trim().is_empty() {
        Some("is empty; fill it, or leave it out".into())
    } else if id.len() > limits::ID_BYTES {
        Some(format!(
            "is over {} characters long; shorten it",
            limits::ID_BYTES
        ))
    } else if id.trim() != id || !id.chars().all(is_plain) {
        Some(format!(
            "is `{}`, but machines read only ASCII letters, digits and signs, with no space at \
             either end; respell it",
            escaped(id)
        ))
    } else {
        None
    }
}
