//! Findings about how a file is made up: its records, its unit and its top cells.

use super::examination::{Examination, counted};
use crate::finding::Finding;
use crate::gdsii;
use crate::layouts::DesignKey;
use crate::unit::Unit;

pub(super) const DROPPED_TOP_CELL: &str = "dropped-top-cell";

impl Examination<'_> {
    /// Reports the cells whose GDSII records must be repaired as they are copied.
    pub(super) fn irregular_records(&self) -> Option<Finding> {
        let irregular = self.design.irregular.iter().map(String::as_str);
        self.about_cells("irregular-records", irregular, |_, cells| {
            format!(
                "some readers would refuse or misread the records of {cells}, so the mask has them \
                 in the standard form: {}",
                gdsii::REPAIRS
            )
        })
    }

    /// Reports a database unit that forces the mask's unit below 1 nm.
    pub(super) fn finer_unit(&self) -> Option<Finding> {
        let own = self.library.unit;
        let forced = own.common(Unit::NANOMETRE);
        if forced == Unit::NANOMETRE || self.rules.mask.database_unit.is_some() {
            return None;
        }
        let message = format!(
            "the file's unit of {} nm makes the mask's unit {} nm or finer, in place of 1 nm",
            own.nanometres(),
            forced.nanometres()
        );
        Some(self.finding("finer-unit", 1, message, Vec::new()))
    }

    /// Reports the top cells that have shapes but stay off the mask. `used` are all the designs
    /// that the job takes from the file.
    pub(super) fn dropped_top_cells(&self, used: &[&DesignKey]) -> Option<Finding> {
        let has_shapes = |&name: &&str| {
            let cell = self.library.cell(name);
            cell.is_some_and(|cell| cell.bounds().is_some())
        };
        let is_unused = |&name: &&str| used.iter().all(|key| key.cell != name);
        let tops = self.library.top_cells().into_iter();
        let dropped = tops.filter(is_unused).filter(has_shapes);
        self.about_cells(DROPPED_TOP_CELL, dropped, |count, cells| {
            let tops = counted(
                count,
                "top cell with shapes stays",
                "top cells with shapes stay",
            );
            format!("{tops} off the mask: {cells}")
        })
    }
}
