//! The measured layouts of a job.

use crate::finding::Finding;
use crate::measure::{Design, Libraries, Library};
use crate::merge::Digests;
use dicegrid_model::Layout;
use std::collections::{BTreeMap, BTreeSet};

/// The identity of a design: the label of a file, and the name of a cell in it.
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

    /// Returns the key of a layout. The layout must have been measured, which fills in its cell.
    pub fn of(layout: &Layout) -> Self {
        Self::new(&layout.file, layout.cell.as_deref().unwrap_or_default())
    }
}

/// All that is known about a job's layouts: their files, designs and findings.
#[derive(Debug, Default)]
pub struct Layouts {
    pub libraries: Libraries,
    /// The designs of the job's layouts, and of the cells that replace others.
    pub designs: BTreeMap<DesignKey, Design>,
    pub findings: BTreeMap<DesignKey, Vec<Finding>>,
    /// The digests of the cells that several files may share, by file.
    pub(crate) digests: BTreeMap<String, Digests>,
}

impl Layouts {
    /// Returns the measured file of a layout. Panics if the file was not measured.
    pub fn library(&self, layout: &Layout) -> &Library {
        &self.libraries[&layout.file]
    }

    /// Returns the design of a layout. Panics if the layout was not measured.
    pub fn design(&self, layout: &Layout) -> &Design {
        &self.designs[&DesignKey::of(layout)]
    }

    /// Returns the design of a layout, or `None` if it could not be measured.
    pub fn find(&self, layout: &Layout) -> Option<&Design> {
        self.designs.get(&DesignKey::of(layout))
    }

    /// Returns the findings of a design, which are none if it was not examined.
    pub fn findings_of(&self, key: &DesignKey) -> &[Finding] {
        self.findings.get(key).map_or(&[], Vec::as_slice)
    }

    /// Returns the designs of those layouts that could be measured, and of the library cells that
    /// replace cells in them.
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
