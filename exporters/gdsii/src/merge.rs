//! Which cells go into a mask, under which names and in which unit.

use crate::{Layouts, Subject};
use dicegrid_layout::{Contents, Library, Selection, Unit};
use dicegrid_model::{Error, Layout, MaskRules, Monitor, Result, listed};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

/// The longest name that every reader takes.
const SHORT_NAME: usize = 32;

pub struct Merge<'a> {
    pub unit: Unit,
    pub files: BTreeMap<&'a str, Selection>,
    pub plate_cell: String,
    pub wafer_cell: String,
}

impl<'a> Merge<'a> {
    pub fn plan(subject: Subject<'a>, layouts: &'a Layouts, monitor: &dyn Monitor) -> Result<Self> {
        let rules = &subject.job.rules.mask;
        let mut needed: BTreeMap<&str, BTreeMap<&str, &Contents>> = BTreeMap::new();
        let mut seen = BTreeSet::new();
        for layout in subject
            .layouts()
            .filter(|layout| seen.insert((&layout.file, &layout.cell)))
        {
            let cells = layouts
                .design(layout)
                .cells
                .iter()
                .map(|(name, contents)| (name.as_str(), contents));
            needed.entry(&layout.file).or_default().extend(cells);
        }
        let unit = needed.keys().fold(Unit::NANOMETRE, |unit, &file| {
            unit.common(layouts.libraries[file].unit)
        });

        // No new name may be one that any customer uses.
        let taken = needed
            .values()
            .flat_map(BTreeMap::keys)
            .map(|name| name.to_uppercase())
            .collect();
        let mut names = Names {
            taken,
            next: 0,
            rules,
        };
        let mut files = BTreeMap::new();
        let mut owners = HashMap::new();
        let mut defined = HashSet::new();
        for (&file, cells) in &needed {
            let library = &layouts.libraries[file];
            let mut selection = Selection::default();
            let mut empty = Vec::new();
            // Our reference to a top cell must repeat its name byte for byte, which only ASCII makes certain.
            let is_unwritable = |name: &str| {
                !name.is_ascii() && seen.contains(&(&file.to_owned(), &Some(name.to_owned())))
            };
            for (&name, &contents) in cells {
                let owner = *owners.entry(name).or_insert(file);
                if rules.is_black_box(name) {
                    if owner != file {
                        share(
                            name,
                            (&layouts.libraries[owner], needed[owner][name]),
                            (library, contents),
                            rules,
                        )?;
                    }
                    if *contents == Contents::Missing || !defined.insert(name) {
                        continue;
                    }
                } else if owner != file
                    || is_unwritable(name)
                    || (rules.short_names && name.len() > SHORT_NAME)
                {
                    selection.renamed.insert(name.into(), names.after(name));
                    empty.extend((*contents == Contents::Empty).then(|| format!("`{name}`")));
                }
                selection.cells.insert(name.into());
            }
            if !empty.is_empty() {
                let file = &library.source.name;
                let empty = listed(empty);
                monitor.warn(format!("{file}: empty cells are renamed: {empty}; if the foundry fills them in by name, list them with --black-box"));
            }
            files.insert(file, selection);
        }
        let [plate_cell, wafer_cell] =
            ["PLATE", "WAFER"].map(|what| names.like(format!("{what}_{}", subject.number)));
        Ok(Self {
            unit,
            files,
            plate_cell,
            wafer_cell,
        })
    }

    /// What a layout's cell is called in the mask.
    pub fn name_of<'n>(&'n self, layout: &'n Layout) -> &'n str {
        let name = layout.cell.as_deref().unwrap_or_default();
        self.files[layout.file.as_str()]
            .renamed
            .get(name)
            .map_or(name, String::as_str)
    }
}

/// A black box keeps its name, so all files that use it must mean the same shapes by it.
fn share(
    name: &str,
    first: (&Library, &Contents),
    second: (&Library, &Contents),
    rules: &MaskRules,
) -> Result<()> {
    let is_drawn = |contents: &Contents| matches!(contents, Contents::Drawn(_));
    let is_alike = first.1 == second.1
        && first.0.unit == second.0.unit
        && first
            .0
            .children(name)
            .all(|child| rules.is_black_box(child));
    if is_alike || !(is_drawn(first.1) || is_drawn(second.1)) {
        return Ok(());
    }
    let message = format!(
        "the black box `{name}` cannot be renamed, but {} draws it differently, or with cells that are no black boxes",
        first.0.source.name
    );
    Err(Error::input(&second.0.source.name, message))
}

/// New names are short, of legal characters, and unique even to a reader that ignores case.
struct Names<'a> {
    taken: HashSet<String>,
    next: u64,
    rules: &'a MaskRules,
}

impl Names<'_> {
    fn like(&mut self, wish: String) -> String {
        if self.taken.insert(wish.to_uppercase()) {
            wish
        } else {
            self.after(&wish)
        }
    }

    fn after(&mut self, old: &str) -> String {
        let legal = old.chars().map(|c| {
            if c.is_ascii_alphanumeric() || "?$".contains(c) {
                c
            } else {
                '_'
            }
        });
        loop {
            self.next += 1;
            let suffix = format!("${}", self.next);
            let name: String = legal
                .clone()
                .take(SHORT_NAME - suffix.len())
                .chain(suffix.chars())
                .collect();
            // The foundry must not take the new name for one of its own.
            let name = if self.rules.is_black_box(&name) {
                suffix
            } else {
                name
            };
            if self.taken.insert(name.to_uppercase()) {
                return name;
            }
        }
    }
}
