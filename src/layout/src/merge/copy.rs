//! Copies the selected cells of a customer's file into a mask.

use super::plan::Selection;
use super::refusals::Refusals;
use crate::cell_name::CellName;
use crate::element::Element;
use crate::format::{self, FileFormat};
use crate::gdsii::{self, CellToCopy, Copier};
use crate::measure::{Contents, LayerChanges, Library};
use crate::property::Properties;
use crate::reader::{CellReader, Event};
use crate::source::OnProgress;
use crate::unit::{Scale, Unit};
use crate::writer::{CellWriter, Compromise, Emit};
use crate::{limits, oasis};
use dicegrid_model::{Layer, LayerMask, Result};
use std::collections::BTreeMap;

/// The compromises that a copy has taken, each with the first cell that needed it.
pub type Compromises = BTreeMap<Compromise, String>;

/// In all these methods, `unit` is the mask's. It must hold the cells' lengths exactly. With `only`,
/// the elements on other layers than that mask's are left out.
impl Library {
    /// Passes the selected cells to `emit` as GDSII records, in batches. A GDSII file is copied
    /// record by record, and an OASIS file is converted.
    pub fn copy_as_gdsii(
        &self,
        selection: &Selection,
        unit: Unit,
        only: Option<&LayerMask>,
        watch: OnProgress,
        emit: Emit,
    ) -> Result<Compromises> {
        self.expect_within_32_bits(selection, unit)?;
        if self.format == FileFormat::Oasis {
            self.expect_copies_within_limit(selection)?;
            let mut writer = gdsii::Writer::new(emit);
            return Conversion::of(self, selection, unit, only, FileFormat::Gdsii)
                .run(&mut writer, watch);
        }
        let stream = self.source.open(watch)?;
        let changes = &self.layer_changes_for(only);
        let wanted = |name: &str| {
            let cell = self.cell(selection.cells.get(name)?)?;
            let is_renamed = |child| selection.renamed.contains_key(child);
            Some(CellToCopy {
                repair: cell.report.repair,
                bytes: cell.report.bytes,
                places_renamed_cells: self.children(name).any(is_renamed),
                has_changed_layers: (cell.layers.iter())
                    .any(|own| changes.0.contains_key(&own.layer)),
                is_emptied: cell.contents == Contents::Placeholder,
            })
        };
        let copier = Copier::new(self.unit, unit, changes, &selection.renamed, emit);
        self.expect_unchanged(&copier.copy(stream, wanted)?)?;
        let has_properties = |name: &&CellName| {
            let cell = self.cell(name);
            cell.is_some_and(|cell| !cell.report.properties.is_empty())
        };
        let first = selection.cells.iter().find(has_properties);
        let compromise = first.map(|cell| (Compromise::CopiedCellProperty, cell.to_string()));
        Ok(Compromises::from_iter(compromise))
    }

    /// Writes the selected cells to an OASIS mask, element by element.
    pub fn copy_as_oasis(
        &self,
        selection: &Selection,
        unit: Unit,
        only: Option<&LayerMask>,
        watch: OnProgress,
        writer: &mut oasis::Writer,
    ) -> Result<Compromises> {
        self.expect_within_32_bits(selection, unit)?;
        Conversion::of(self, selection, unit, only, FileFormat::Oasis).run(writer, watch)
    }

    /// Does a dry run of copying into a mask of this format: it fails as copying would, and writes
    /// nothing.
    pub fn dry_run(
        &self,
        selection: &Selection,
        unit: Unit,
        format: FileFormat,
        watch: OnProgress,
    ) -> Result<()> {
        let discard = &mut |_: &[u8]| Ok(());
        self.expect_within_32_bits(selection, unit)?;
        match (self.format, format) {
            (FileFormat::Gdsii, FileFormat::Gdsii) if self.unit == unit => return Ok(()),
            (FileFormat::Gdsii, FileFormat::Gdsii) => {
                return self
                    .copy_as_gdsii(selection, unit, None, watch, discard)
                    .map(drop);
            }
            (FileFormat::Oasis, FileFormat::Gdsii) => self.expect_copies_within_limit(selection)?,
            (_, FileFormat::Oasis) => {}
        }
        let conversion = Conversion::of(self, selection, unit, None, format);
        conversion.run(&mut Discard, watch).map(drop)
    }

    /// Returns the changes to the file's layers, with all layers dropped that are not on this mask.
    fn layer_changes_for(&self, only: Option<&LayerMask>) -> LayerChanges {
        let mut changes = self.layer_changes.0.clone();
        if let Some(mask) = only {
            let layers = self
                .cells
                .iter()
                .flat_map(|cell| &cell.layers)
                .map(|own| own.layer);
            let is_off_mask = |&layer: &Layer| {
                self.layer_changes
                    .apply(layer)
                    .is_none_or(|it| !mask.has(it))
            };
            changes.extend(layers.filter(is_off_mask).map(|layer| (layer, None)));
        }
        LayerChanges(changes)
    }

    /// Fails if a selected cell's extent overflows 32 bits in the mask's unit. Other tools compute
    /// paths' outlines and references' shapes in 32 bits too, so those must fit as well as the
    /// points.
    fn expect_within_32_bits(&self, selection: &Selection, unit: Unit) -> Result<()> {
        let most = f64::from(i32::MAX) / self.unit.scale_to(unit).factor();
        let mut cells = selection.cells.iter().filter_map(|name| self.cell(name));
        match cells.find(|cell| cell.shapes.unpack().hulls.shapes.reach() > most) {
            Some(cell) => Err(self.source.error(unit.overflow_message(&cell.name))),
            None => Ok(()),
        }
    }

    /// Fails if the selected cells' repetitions would take too many bytes as copies in GDSII.
    fn expect_copies_within_limit(&self, selection: &Selection) -> Result<()> {
        let cells = || selection.cells.iter().filter_map(|name| self.cell(name));
        let bytes = cells().fold(0, |sum, cell| cell.bytes_of_copies.saturating_add(sum));
        let most = limits::COPIES_ALLOWANCE + limits::COPIES_RATIO * self.source.size();
        let largest = cells().max_by_key(|cell| cell.bytes_of_copies);
        let Some(cell) = largest.filter(|_| bytes > most) else {
            return Ok(());
        };
        Err(self.source.error(format!(
            "its repetitions, most of all in the cell `{}`, would take {} GB or more as copies in \
             GDSII, which is over the limit of {} times its size plus {} GB; write only the OASIS \
             mask, with --formats oas",
            cell.name,
            dicegrid_model::grouped(bytes >> 30),
            dicegrid_model::grouped(limits::COPIES_RATIO),
            limits::COPIES_ALLOWANCE >> 30
        )))
    }
}

/// A writer that writes nothing, for dry runs.
struct Discard;

impl CellWriter for Discard {
    fn open_cell(&mut self, _: &str, _: &Properties) -> Result<()> {
        Ok(())
    }

    fn add(&mut self, _: &Element) -> Result<()> {
        Ok(())
    }

    fn close_cell(&mut self) -> Result<()> {
        Ok(())
    }
}

/// The conversion of one file's cells for a mask, element by element.
struct Conversion<'a> {
    library: &'a Library,
    selection: &'a Selection,
    unit: Unit,
    layer_changes: LayerChanges,
    format: FileFormat,
    compromises: Compromises,
    refusals: Refusals,
}

impl<'a> Conversion<'a> {
    fn of(
        library: &'a Library,
        selection: &'a Selection,
        unit: Unit,
        only: Option<&LayerMask>,
        format: FileFormat,
    ) -> Self {
        Self {
            library,
            selection,
            unit,
            layer_changes: library.layer_changes_for(only),
            format,
            compromises: Compromises::new(),
            refusals: Refusals::default(),
        }
    }

    /// Reads the file and writes the selected cells. Fails if it has changed since it was measured,
    /// or if the format cannot hold some elements.
    fn run(mut self, writer: &mut impl CellWriter, watch: OnProgress) -> Result<Compromises> {
        let mut reader = format::open(&self.library.source, watch)?;
        while let Event::Cell(name) = reader.event()? {
            let earlier = self.library.cell(name).map(|cell| &cell.report);
            match self.selection.cells.get(name) {
                Some(name) => self.convert_cell(name, &mut *reader, writer)?,
                None => reader.skip_cell(earlier)?,
            }
        }
        self.library.expect_unchanged(&reader.fingerprint())?;
        (self.refusals).into_result(&self.library.source.name, self.format, self.unit)?;
        Ok(self.compromises)
    }

    /// Converts the cell that has just begun: maps its layers, renames what it places, scales its
    /// lengths, and checks that the format can hold each element.
    fn convert_cell(
        &mut self,
        name: &str,
        reader: &mut dyn CellReader,
        writer: &mut impl CellWriter,
    ) -> Result<()> {
        let Self {
            library,
            selection,
            unit,
            format,
            ..
        } = *self;
        let mut note = |compromise| {
            self.compromises
                .entry(compromise)
                .or_insert_with(|| name.into());
        };
        let no_properties = Default::default();
        let properties = library
            .cell(name)
            .map_or(&no_properties, |cell| &cell.report.properties);
        format.check_cell_properties(properties, &mut note);
        writer.open_cell(selection.name_of(name), properties)?;

        let scale = library.unit.scale_to(unit);
        let is_emptied = *library.contents(name) == Contents::Placeholder;
        let mut changed: Element;
        while let Event::Element(mut element) = reader.event()? {
            let Some(layer) = self.layer_changes.layer_of(element).filter(|_| !is_emptied) else {
                continue;
            };
            let may_be_renamed = element.is_placement() && !selection.renamed.is_empty();
            if scale != Scale::ONE || layer != element.layer || may_be_renamed {
                changed = element.clone();
                changed.layer = layer;
                if may_be_renamed {
                    changed.name = selection.name_of(&element.name).into();
                }
                let overflow = || library.source.error(unit.overflow_message(name));
                changed.scale(scale).ok_or_else(overflow)?;
                element = &changed;
            }
            match format.check_element(element, &mut note) {
                Ok(()) => writer.add(element)?,
                Err(cause) => self.refusals.add(cause, name, element, unit),
            }
        }
        writer.close_cell()
    }
}
