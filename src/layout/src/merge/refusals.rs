//! Counts the elements of a file that a mask's format cannot hold, so that one error tells of them all.

use crate::element::Element;
use crate::format::FileFormat;
use crate::oasis;
use crate::unit::Unit;
use dicegrid_model::{Error, ErrorKind, Fault, Layer, Result, grouped, listed};
use std::collections::{BTreeMap, BTreeSet};

/// The most layers that are kept for one cause, so that memory does not grow with the file.
const MOST_LAYERS: usize = 1_000;

/// The refused elements of one file, by the cause.
#[derive(Default)]
pub struct Refusals(BTreeMap<&'static str, Refused>);

/// The elements that are refused for one cause.
struct Refused {
    /// The first one with its cell and its place, in words.
    first: String,
    count: u64,
    layers: BTreeSet<Layer>,
}

impl Refusals {
    /// Counts an element of a cell. Its lengths are in `unit`.
    pub fn add(&mut self, cause: &'static str, cell: &str, element: &Element, unit: Unit) {
        let refused = self.0.entry(cause).or_insert_with(|| Refused {
            first: format!(
                "in the cell `{cell}`, {}",
                element.describe(element.kind.noun(), unit)
            ),
            count: 0,
            layers: BTreeSet::new(),
        });
        refused.count += 1;
        if !element.is_placement() && refused.layers.len() < MOST_LAYERS {
            refused.layers.insert(element.layer);
        }
    }

    /// Fails with one fault for each cause, if there is any. `unit` is the mask's.
    pub fn into_result(self, file: &str, format: FileFormat, unit: Unit) -> Result<()> {
        let fault = |(cause, refused): (&str, Refused)| {
            let mut message = format!("{} {cause}", refused.first);
            message += &format!(", or leave the {} mask out with --formats", format.name());
            if refused.count > 1 {
                message += &format!(". The file has {} such elements", grouped(refused.count));
            }
            if refused.count > 1 && !refused.layers.is_empty() {
                message += &format!(", on {}", listed(&refused.layers));
            }
            if let Some(half) = unit.halved().filter(|_| cause == oasis::ODD_WIDTH) {
                message += &format!(
                    ". If you pack with --database-unit {}nm, the mask holds such paths exactly, and no \
                     layout has to change; --keep holds the dies of an earlier run in their places",
                    half.nanometres()
                );
            }
            Fault::new(file, message)
        };
        Error::if_any(ErrorKind::Input, self.0.into_iter().map(fault).collect())
    }
}
