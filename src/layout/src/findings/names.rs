//! Findings about the names of cells.

use super::examination::{Examination, counted};
use crate::finding::Finding;
use crate::measure::Contents;
use crate::merge::Selection;
use dicegrid_model::{SHORT_NAME, is_legal_in_name};

pub(super) const NAME_CLASH: &str = "name-clash";

impl Examination<'_> {
    /// Reports names that have illegal characters, are too long, or clash with another cell's.
    /// `selection` is what a mask of all layouts takes from the design's file.
    pub(super) fn name_findings(&self, selection: &Selection) -> impl Iterator<Item = Finding> {
        let mask = &self.rules.mask;
        let own = || {
            let cells = self.design.cells.iter();
            let own = cells.filter(|(_, contents)| !matches!(contents, Contents::Replaced(_)));
            own.map(|(name, _)| &**name)
        };
        // `short_names` mends every name but a black box's.
        let uncleaned = || own().filter(|name| !mask.short_names || mask.is_black_box(name));
        let names = |count| counted(count, "cell name has", "cell names have");

        let illegal = uncleaned().filter(|name| !name.chars().all(is_legal_in_name));
        let illegal = self.about_cells("illegal-name", illegal, |count, cells| {
            format!(
                "{} other characters than the letters, digits, `_`, `?` and `$` that GDSII \
                 allows: {cells}. If your mask shop refuses those, give the job `short_names: yes`",
                names(count)
            )
        });
        let long = uncleaned().filter(|name| name.len() > SHORT_NAME);
        let long = self.about_cells("long-name", long, |count, cells| {
            let names = names(count);
            format!(
                "{names} over the {SHORT_NAME} characters that all tools take: {cells}. If your mask \
                 shop refuses those, give the job `short_names: yes`"
            )
        });
        let clashing = own().filter(|&name| selection.clashing.contains(name));
        let clashing = self.about_cells(NAME_CLASH, clashing, |count, cells| {
            format!(
                "{} the name of a different cell, if case is ignored: {cells}. The mask gives such a \
                 cell a new name, and changes no shape",
                counted(count, "cell has", "cells have")
            )
        });
        [illegal, long, clashing].into_iter().flatten()
    }
}
