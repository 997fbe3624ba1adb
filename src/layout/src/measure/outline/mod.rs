//! Finds the outermost points of paths and arrays.
//!
//! GDSII does not say how a path bends, nor how anything is rounded, so readers differ. A die must
//! hold all that KLayout or gdstk draws, so a path is traced both ways: `exact` follows gdstk, and
//! `rounded` follows KLayout. `tests/test_readers.py` compares these outlines with both tools.

mod exact;
mod rounded;
mod vector;

use crate::element::{Element, Kind};
use crate::unit::Unit;
use dicegrid_model::MaskRules;
use std::collections::BTreeSet;
use vector::Vector;

/// The set of KLayout's roundings that an extent must allow for.
///
/// KLayout rounds to the unit of the file that it reads, and a mask's unit may be finer than the
/// layout's. By default the layout is taken to be alone on its mask.
#[derive(Clone, Debug, Default)]
pub struct Rounding {
    /// The units that a mask with this layout may have.
    mask_units: BTreeSet<Unit>,
    /// Whether the job has fixed the mask's unit, which then need not divide a layout's.
    is_fixed: bool,
    /// Whether the extent is to size a new die, rather than to check one that is placed.
    pub(crate) is_for_new_die: bool,
}

impl Rounding {
    /// Returns the roundings for sizing new dies. A new die holds whatever may be drawn: from the
    /// layout's own file, or from a mask that it shares with any layouts of these `units`.
    pub fn for_new_dies(units: BTreeSet<Unit>) -> Self {
        // The possible units of a mask all divide 1 nm, so there are few.
        let mut mask_units = BTreeSet::from([Unit::NANOMETRE]);
        for unit in units {
            let finer: Vec<Unit> = mask_units.iter().map(|other| other.common(unit)).collect();
            mask_units.extend(finer);
        }
        Self {
            mask_units,
            is_fixed: false,
            is_for_new_die: true,
        }
    }

    /// Returns the roundings for checking dies that are already placed. Such a die is too small
    /// only for what is drawn from masks of these units.
    pub fn for_masks(mask_units: BTreeSet<Unit>) -> Self {
        Self {
            mask_units,
            is_fixed: false,
            is_for_new_die: false,
        }
    }

    /// Replaces the masks' units by the one that the job fixes, if it fixes any.
    pub fn under(self, rules: &MaskRules) -> Self {
        match Unit::asked_for(rules) {
            None => self,
            Some(unit) => Self {
                mask_units: [unit].into(),
                is_fixed: true,
                ..self
            },
        }
    }

    /// Returns, for each unit that KLayout may round to, how many times finer it is than the
    /// layout's `own`. The finest comes first.
    pub(crate) fn scales(&self, own: Unit) -> Vec<f64> {
        let mut units: BTreeSet<Unit> = self
            .mask_units
            .iter()
            .copied()
            .filter(|&unit| self.is_fixed || own.common(unit) == unit)
            .collect();
        if self.is_for_new_die {
            units.insert(own);
        }
        if units.is_empty() {
            units.insert(own.common(Unit::NANOMETRE));
        }
        units
            .into_iter()
            .map(|unit| own.scale_to(unit).factor())
            .collect()
    }
}

/// The tracer of the paths and arrays of one file.
pub(crate) struct Tracer {
    /// For each unit that KLayout may round to, how many times finer it is than the file's.
    scales: Vec<f64>,
    /// Whether to allow for KLayout's rounding of arrays whose pitch is not whole.
    pads_arrays: bool,
    /// The centre line of the current path. The vector is reused to save allocations.
    spine: Vec<Vector>,
}

impl Tracer {
    pub fn new(unit: Unit, rounding: &Rounding) -> Self {
        Self {
            scales: rounding.scales(unit),
            pads_arrays: rounding.is_for_new_die,
            spine: Vec::new(),
        }
    }

    /// Calls `add` with the corners of a path's outline, under every rounding. Unless the path may
    /// be seen `at_any_angle`, only its extremes along the axes are certain to be among them.
    pub fn path(&mut self, path: &Element, at_any_angle: bool, mut add: impl FnMut([f64; 2])) {
        for &scale in &self.scales {
            let mut add = |point: Vector| add([point.x / scale, point.y / scale]);
            self.spine.clear();
            self.spine
                .extend(path.points.iter().map(|&point| Vector::from(point) * scale));
            self.spine.dedup();
            exact::trace(path, &self.spine, scale, at_any_angle, &mut add);
            rounded::trace(path, &mut self.spine, scale, add);
        }
    }

    /// Calls `add` with the origin of a placed cell, or with those of its outermost copies.
    pub fn origins(&self, element: &Element, at_any_angle: bool, mut add: impl FnMut([f64; 2])) {
        let first = Vector::from(element.points[0]);
        if let Some(repetition) = &element.repetition {
            let moved = |[x, y]: [i64; 2]| [first.x + x as f64, first.y + y as f64];
            return repetition.outermost().map(moved).for_each(add);
        }
        if element.kind == Kind::Reference {
            return add([first.x, first.y]);
        }
        // The second and third point lie one pitch beyond the last column and row.
        let spans = [1, 2].map(|index| Vector::from(element.points[index]) - first);
        let repeats = element.repeats.map(f64::from);
        let [across, up] = [0, 1].map(|axis| spans[axis].map(|span| span - span / repeats[axis]));

        // KLayout moves copies onto whole units. Where both pitches have a fraction, the errors add
        // up.
        let range = |at: f64, coordinate: fn(Vector) -> f64| {
            let fractions = (0..2)
                .filter(|&axis| coordinate(spans[axis]) % repeats[axis] != 0.0)
                .count();
            match if self.pads_arrays { fractions } else { 0 } {
                0 => [at, at],
                1 if at_any_angle => [at - 0.5, at + 0.5],
                1 => [at.floor(), at.ceil()],
                _ => [at - 2.0, at + 2.0],
            }
        };
        for corner in [first, first + across, first + up, first + across + up] {
            for x in range(corner.x, |vector| vector.x) {
                for y in range(corner.y, |vector| vector.y) {
                    add([x, y]);
                }
            }
        }
    }
}
