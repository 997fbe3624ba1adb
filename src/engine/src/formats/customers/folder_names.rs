//! Makes a folder's name from each customer's name, so that it is valid on Linux, macOS and Windows,
//! and differs from all others on each of them.

use crate::formats::naming::is_windows_device;
use dicegrid_model::{Customer, Job};
use std::collections::HashMap;
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

/// The most bytes that are taken from a customer's name. Windows limits a whole path to 260.
const LONGEST: usize = 64;

/// Names a folder for each customer. Where names would be alike, each gets `@` and the number of its
/// customer's first die. None keeps the bare name then, so it cannot be mailed to the wrong one.
pub fn folder_names(job: &Job, customers: &[Customer]) -> Vec<String> {
    let names = Vec::from_iter(customers.iter().map(|customer| portable(customer.name)));
    let mut uses: HashMap<String, usize> = HashMap::new();
    for name in &names {
        *uses.entry(folded(name)).or_default() += 1;
    }
    let unique = |(name, customer): (String, &Customer)| match uses[&folded(&name)] {
        1 => name,
        _ => format!("{name}@{}", job.number_of(customer.dies[0])),
    };
    names.into_iter().zip(customers).map(unique).collect()
}

/// Shortens a name, and replaces by `_` all but letters, digits and a few signs that every file
/// system takes.
fn portable(name: &str) -> String {
    let is_kept = |c: char| c.is_alphanumeric() || is_combining_mark(c) || " -_.,&'()+".contains(c);
    let name = String::from_iter(name.nfc()).replace(|c| !is_kept(c), "_");
    let name = &name[..name.floor_char_boundary(LONGEST)];
    // A dot at the start hides a folder, and a dash makes it a flag. Windows drops dots and spaces at
    // the end.
    let name = name
        .trim_start_matches(['.', '-', ' '])
        .trim_end_matches(['.', ' ']);
    match name.is_empty() || is_windows_device(name) {
        true => format!("_{name}"),
        false => name.into(),
    }
}

/// Returns a text that is the same for all names that some file system takes for one. Windows and
/// macOS ignore case, and macOS also ignores how an accent is encoded.
fn folded(name: &str) -> String {
    let decomposed = String::from_iter(name.nfkd());
    decomposed.to_lowercase().to_uppercase()
}

#[cfg(test)]
mod tests {
    use super::*;
    use dicegrid_model::{Die, Size};

    fn folders_of(names: &[&str]) -> Vec<String> {
        let job = Job {
            dies: Vec::from_iter(names.iter().map(|name| Die::new(*name, Size::default()))),
            ..Job::default()
        };
        folder_names(&job, &job.customers())
    }

    #[test]
    fn a_name_stays_one_visible_folder() {
        let names = [
            "../../etc",
            "C:\\x",
            "nul",
            "com1.v2",
            "LPT²",
            "...",
            "-rf",
            "Acme Inc.",
            "Müller & Co",
        ];
        let folders = [
            "_.._etc",
            "C__x",
            "_nul",
            "_com1.v2",
            "_LPT²",
            "_",
            "rf",
            "Acme Inc",
            "Müller & Co",
        ];
        assert_eq!(folders_of(&names), folders);
    }

    #[test]
    fn names_that_a_file_system_confuses_get_their_dies_numbers() {
        let names = [
            "Acme",
            "ACME",
            "Acme@1",
            "a/b",
            "a:b",
            "caf\u{e9}",
            "cafe\u{301}",
            "STRASSE",
            "Straße",
        ];
        let folders = [
            "Acme@1",
            "ACME@2",
            "Acme_1",
            "a_b@4",
            "a_b@5",
            "café@6",
            "café@7",
            "STRASSE@8",
            "Straße@9",
        ];
        assert_eq!(folders_of(&names), folders);
    }
}
