//! What is gathered while one job is read, whatever its form.

use crate::length::{Length, Unit};
use crate::number::Mark;
use crate::{Places, limits};
use dicegrid_model::{Die, Fault, Layout, MICROMETRE, Monitor, Nm, Size, in_um, listed};
use std::fmt::Display;
use std::path::{Path, PathBuf};

/// A bare side below this is more likely millimetres than micrometres.
pub const DOUBTFUL: Nm = 50 * MICROMETRE;

pub struct Reading<'a> {
    pub faults: Vec<Fault>,
    pub places: Places,
    pub files: Vec<PathBuf>,
    /// What the user has said about bare numbers, decimal marks, the sheet, and turning.
    pub units: Option<Unit>,
    pub decimal: Option<Mark>,
    pub sheet: Option<String>,
    pub turns_by_default: Option<bool>,
    monitor: &'a dyn Monitor,
    /// Sides that need a question, that took `units` against their header, and that were rounded.
    doubtful: Vec<String>,
    rescaled: Vec<String>,
    rounded: Vec<String>,
}

/// A die as it was written down.
#[derive(Default)]
pub struct Entry {
    pub name: Option<String>,
    pub sides: [Option<Nm>; 2],
    pub count: Option<u64>,
    pub weight: Option<dicegrid_model::Weight>,
    pub may_turn: Option<bool>,
    pub order: Option<u64>,
    pub file: Option<String>,
    pub cell: Option<String>,
    pub sha256: Option<String>,
}

impl<'a> Reading<'a> {
    pub fn new(path: &Path, monitor: &'a dyn Monitor) -> Self {
        let places = Places {
            whole: path.display().to_string(),
            ..Places::default()
        };
        let (faults, files, units, decimal, sheet, turns_by_default, doubtful, rescaled, rounded) =
            Default::default();
        Self {
            faults,
            places,
            files,
            units,
            decimal,
            sheet,
            turns_by_default,
            monitor,
            doubtful,
            rescaled,
            rounded,
        }
    }

    pub fn fault(&mut self, place: impl Display, message: impl Into<String>) {
        if !self.is_hopeless() {
            self.faults.push(Fault::new(place, message));
        }
    }

    pub fn is_hopeless(&self) -> bool {
        self.faults.len() >= limits::FAULTS
    }

    pub fn warn(&self, place: impl Display, message: impl Into<String>) {
        self.monitor.warn(Fault::new(place, message).to_string());
    }

    /// A die's side. `whose` names it, should there be something to say about it.
    pub fn side(&mut self, length: Length, header: Option<Unit>, whose: impl Fn() -> String) -> Nm {
        let mut unit = length
            .unit
            .or(header)
            .or(self.units)
            .unwrap_or(Unit::MICROMETRE);
        if length.unit.is_none() && (1..DOUBTFUL).contains(&length.in_nm(unit).0) {
            match self.units {
                None => self.doubtful.push(whose()),
                Some(settled) if settled > unit => {
                    unit = settled;
                    self.rescaled.push(whose());
                }
                Some(_) => {}
            }
        }
        let (side, is_exact) = length.in_nm(unit);
        self.rounded.extend((!is_exact).then(&whose));
        side
    }

    /// Says what there is to say about the sides of a whole list.
    pub fn close_list(&mut self, place: impl Display) {
        let [doubtful, rescaled, rounded] =
            [&mut self.doubtful, &mut self.rescaled, &mut self.rounded].map(|sides| {
                sides.dedup();
                listed(sides.drain(..))
            });
        let limit = in_um(DOUBTFUL);
        if !doubtful.is_empty() {
            let how = "Write the unit beside each (1.4mm), or say it with --units mm or --units um (`units` in a job file)";
            self.fault(
                &place,
                format!("bare sides under {limit} µm look like millimetres: {doubtful}. {how}"),
            );
        }
        if !rescaled.is_empty() {
            self.warn(&place, format!("bare sides under {limit} µm are read in the units you gave, the others as the header says: {rescaled}"));
        }
        if !rounded.is_empty() {
            self.warn(
                &place,
                format!("sides are rounded up to whole nanometres: {rounded}"),
            );
        }
    }

    /// `folder` is where its layout's path starts from.
    pub fn die(&mut self, entry: Entry, folder: &Path, line: u32) -> Die<Option<Size>> {
        let Entry {
            name,
            sides,
            count,
            weight,
            may_turn,
            order,
            file,
            cell,
            sha256,
        } = entry;
        let stem = || {
            file.as_deref()
                .map(|file| crate::folder::stem(&resolve(folder, file)))
        };
        let name = name
            .or_else(stem)
            .unwrap_or_else(|| format!("die_{}", self.places.lines.len() + 1));
        let lack = match sides {
            [Some(_), None] => Some("a width but no height"),
            [None, Some(_)] => Some("a height but no width"),
            _ if file.is_none() && cell.is_some() => Some("a `cell` but no `gds` file"),
            _ if file.is_none() && sha256.is_some() => Some("a `sha256` but no `gds` file"),
            _ => None,
        };
        if let Some(lack) = lack {
            self.fault(
                format!("{}{line}", self.places.list),
                format!("`{name}` has {lack}"),
            );
        }
        self.places.lines.push(line);
        let size = sides
            .iter()
            .any(Option::is_some)
            .then(|| Size::new(sides[0].unwrap_or(1), sides[1].unwrap_or(1)));
        let layout = file.map(|file| Layout::new(resolve(folder, &file).to_string_lossy(), cell));
        let layout = layout.map(|layout| layout.with_sha256(sha256.as_deref()));
        let may_turn = may_turn
            .or(self.turns_by_default)
            .unwrap_or(layout.is_none());
        let plain = Die::new(name, size);
        Die {
            count: count.unwrap_or(plain.count),
            weight: weight.unwrap_or(plain.weight),
            may_turn,
            order,
            layout,
            ..plain
        }
    }
}

/// A path that was written on Windows is taken too.
pub fn resolve(folder: &Path, path: &str) -> PathBuf {
    if path.contains('\\') && !folder.join(path).exists() {
        folder.join(path.replace('\\', "/"))
    } else {
        folder.join(path)
    }
}
