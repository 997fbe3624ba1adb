//! A job's layouts, measured.

use crate::finding::Finding;
use crate::measure::{Design, Libraries, Library};
use crate::merge::Digests;
use dicegrid_model::Layout;
use std::collections::{BTreeMap, BTreeSet};

/// A file's label and a cell in it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct DesignKey {
    pub file: String,
    pub cell: String,
}

impl DesignKey {
    pub fn new(file: &str, cell: &str) -> Self {
        Self {
            file: file.into(),
            cell: cell.into(),
        }
    }

    /// Of a layout that has been measured.
    pub fn of(layout: &Layout) -> Self {
        Self::new(&layout.file, layout.cell.as_deref().unwrap_or_default())
    }
}

#[derive(Debug, Default)]
pub struct Layouts {
    pub libraries: Libraries,
    /// Those of the job's layouts, and of the cells that replace others.
    pub designs: BTreeMap<DesignKey, Design>,
    pub findings: BTreeMap<DesignKey, Vec<Finding>>,
    /// By file.
    pub(crate) digests: BTreeMap<String, Digests>,
}

impl Layouts {
    pub fn library(&self, layout: &Layout) -> &Library {
        &self.libraries[&layout.file]
    }

    pub fn design(&self, layout: &Layout) -> &Design {
        &self.designs[&DesignKey::of(layout)]
    }

    /// Gives nothing for a layout that could not be measured.
    pub fn find(&self, layout: &Layout) -> Option<&Design> {
        self.designs.get(&DesignKey::of(layout))
    }

    pub fn findings_of(&self, key: &DesignKey) -> &[Finding] {
        self.findings.get(key).map_or(&[], Vec::as_slice)
    }

    /// The designs of those layouts that could be measured, and of the cells that replace theirs.
    pub fn designs_for<'l>(
        &self,
        layouts: impl Iterator<Item = &'l Layout>,
    ) -> BTreeMap<&DesignKey, &Design> {
        let find = |key: DesignKey| self.designs.get_key_value(&key);
        let keys: BTreeSet<DesignKey> = layouts.map(DesignKey::of).collect();
        let mut designs: BTreeMap<_, _> = keys.into_iter().filter_map(find).collect();
        let replaced = designs.values().flat_map(|design| design.replaced());
        let replaced: BTreeSet<_> =
            (replaced.map(|(cell, file)| DesignKey::new(file, cell))).collect();
        designs.extend(replaced.into_iter().filter_map(find));
        designs
    }
}
