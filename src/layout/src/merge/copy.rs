//! From a customer's file into a mask. Each pair of formats has its way here.

use super::plan::Selection;
use crate::format::FileFormat;
use crate::gdsii::{CellToCopy, Copier};
use crate::measure::Library;
use crate::source::Watch;
use crate::unit::Unit;
use dicegrid_model::Result;

impl Library {
    /// Gives the selected cells to `emit` as GDSII records, in batches. `unit` must divide the
    /// library's.
    pub fn copy_as_gdsii(
        &self,
        selection: &Selection,
        unit: Unit,
        watch: Watch,
        emit: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let stream = self.source.open(false, watch)?;
        let wanted = |name: &str| {
            let cell = self.cell(selection.cells.get(name)?)?;
            Some(CellToCopy {
                reach: cell.hulls.shapes.reach(),
                repair: cell.verdict.repair,
            })
        };
        let fingerprint = match self.format {
            FileFormat::Gdsii => {
                Copier::new(self.unit, unit, &selection.renamed, emit).copy(stream, wanted)?
            }
        };
        self.expect_unchanged(&fingerprint)
    }
}
