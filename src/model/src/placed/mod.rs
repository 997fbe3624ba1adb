//! Builds the plate that the dies' `at` describes, such as a reticle that was made elsewhere.
//!
//! 1. Put each copy in its place. If all dies have places, move them so that the plate is the box
//!    around them, grown by half a street.
//! 2. Refuse copies that overlap or are less than a street apart (`check/spacing.rs`).
//! 3. Where the way of dicing needs them, find the one grid that cuts the copies apart (`grid.rs`), or a
//!    grid with blocks (`blocks.rs`).

mod blocks;
mod grid;

use crate::check::{self, spacing};
use crate::{
    Axis, Dicing, Error, ErrorKind, Fault, Job, Labels, Placement, Plate, Point, Rect, Result, Size,
};
use crate::{ceil_to, in_um};

impl Job {
    /// Returns the plate with the dies that have `at`, or `None` if no die has. It fails if their
    /// places break the job's rules.
    pub fn placed_plate(&self) -> Result<Option<Plate>> {
        let Some(plate) = self.plate_without_cuts()? else {
            return Ok(None);
        };
        let plate = match self.rules.dicing {
            Dicing::Grid => grid::with_grid(self, &plate)?,
            Dicing::Blocks => blocks::with_blocks(self, &plate)?,
            Dicing::Plans | Dicing::Free => plate,
        };
        let faults = check::plate::faults_by_itself(self, &plate);
        let fault = |cause| format!("the places break the job's rules: {cause}");
        self.fail_if_any(faults.into_iter().map(fault).collect())?;
        Ok(Some(plate))
    }

    /// Returns where the plate's origin lies in the coordinates of `at`.
    pub fn origin_of_places(&self) -> Point {
        let outlines = self.given_copies().map(|copy| copy.outline);
        let around = outlines.reduce(Rect::around).filter(|_| self.is_placed());
        around.map_or(Point::default(), |around| around.min - self.rules.inset())
    }

    /// Lists the copies that have a place, in the coordinates of `at`.
    fn given_copies(&self) -> impl Iterator<Item = Placement> {
        self.dies.iter().enumerate().flat_map(|(index, die)| {
            die.at.iter().map(move |place| Placement {
                die: index,
                outline: Rect::at(place.point, die.size.turned(place.turned)),
                turned: place.turned,
                spare: false,
            })
        })
    }

    /// Puts the copies on a plate that just holds them, and has no grid.
    fn plate_without_cuts(&self) -> Result<Option<Plate>> {
        let mut copies = Vec::from_iter(self.given_copies());
        let Some(around) = copies.iter().map(|copy| copy.outline).reduce(Rect::around) else {
            return Ok(None);
        };
        // Report before anything moves, so that the messages have the user's coordinates.
        let mut faults = spacing::faults(self, &copies);
        faults.extend(self.corner_fault(around.min));
        faults.extend(self.resolution_fault(around));
        self.fail_if_any(faults)?;

        let to_plate = Point::default() - self.origin_of_places();
        for copy in &mut copies {
            copy.outline = copy.outline.moved(to_plate);
        }
        let far_corner = self.rules.least_piece_around(around.moved(to_plate)).max;
        let [width, height] =
            Axis::BOTH.map(|axis| ceil_to(far_corner.on(axis), self.rules.cut_grid()));
        let size = Size::new(width, height);
        let margins = self.rules.frame.margins;
        Ok(Some(Plate::without_grid(size, margins, copies)))
    }

    /// Checks that the saw can cut the border of a reticle whose dies lie within this box. A larger plate
    /// would have another pitch than the wafers that are really made.
    fn resolution_fault(&self, around: Rect) -> Option<String> {
        let rules = &self.rules;
        let resolution = rules.binding_resolution()?;
        let side = |axis| {
            let half_street = (rules.street.on(axis) + 1) / 2;
            ceil_to(
                rules.inset().on(axis) + around.size().on(axis) + half_street,
                rules.snap,
            )
        };
        let size = Size::new(side(Axis::X), side(Axis::Y));
        let is_off = Axis::BOTH
            .into_iter()
            .any(|axis| size.on(axis) % resolution != 0);
        (is_off && self.is_placed() && rules.pitch().is_none()).then(|| {
            format!(
                "the plate of {size} is no multiple of `saw.resolution`, {} µm",
                in_um(resolution)
            )
        })
    }

    /// Fails if there are faults in the places. Each gets a hint at the keys that may have caused it.
    fn fail_if_any(&self, faults: Vec<String>) -> Result<()> {
        let mut hints = String::new();
        let labels = self.rules.mask.labels.as_ref();
        if labels.is_some_and(Labels::need_strip) {
            hints += ". Each die has grown by a strip for its label, which `labels.at` avoids";
        }
        if self.rules.binding_resolution().is_some() {
            hints += ". For a reticle that is made, pack without the resolution, and give it to \
                      `dicegrid recut`, which rounds the cuts";
        }
        let faults = faults
            .into_iter()
            .map(|cause| Fault::new("at", cause + &hints));
        Error::if_any(ErrorKind::Input, faults.collect())
    }

    /// Checks that the places begin half a street inside the plate, where they are not moved.
    fn corner_fault(&self, least: Point) -> Option<String> {
        let inset = self.rules.inset();
        let is_outside = least.x < inset.x || least.y < inset.y;
        (is_outside && !self.is_placed()).then(|| {
            format!(
                "since some dies have no `at`, the places count from the plate's lower left corner, \
                 but they begin at {least}; let x be at least {} µm and y at least {} µm, which is \
                 half a street",
                in_um(inset.x),
                in_um(inset.y)
            )
        })
    }
}
