//! Builds the plate that the dies' `at` describes, such as a reticle that was made elsewhere.
//!
//! 1. Put each copy in its place. If all dies have places, move them so that the plate is the box
//!    around them, grown by half a street.
//! 2. Refuse copies that overlap or are less than a street apart (`check/spacing.rs`).
//! 3. Unless the job has dicing plans, find the one grid that cuts the copies apart (`grid.rs`).

mod grid;

use crate::check::{self, spacing};
use crate::{Axis, Error, ErrorKind, Fault, Job, Placement, Plate, Point, Rect, Result, Size};
use crate::{ceil_to, in_um};

/// Where a job puts one copy of a die, in the job's own coordinates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    /// The lower left corner of the copy as it lies.
    pub point: Point,
    /// Whether the copy is turned 90° anticlockwise.
    pub turned: bool,
    /// Whether the point is instead where the origin of the die's layout lands. Measuring the layout
    /// turns such a point into the corner.
    pub is_origin: bool,
}

impl Job {
    /// Returns the plate with the dies that have `at`, or `None` if no die has. It fails if their
    /// places break the job's rules.
    pub fn placed_plate(&self) -> Result<Option<Plate>> {
        let Some(mut plate) = self.plate_without_cuts()? else {
            return Ok(None);
        };
        if !self.rules.has_plans() {
            plate = grid::with_grid(self, plate)?;
        }
        let mut faults = check::plate::faults(self, &plate);
        if faults.is_empty() {
            faults = check::plate::same_chip_faults(self, std::slice::from_ref(&plate));
        }
        let fault = |cause| Fault::new("at", format!("the places break the job's rules: {cause}"));
        Error::if_any(ErrorKind::Input, faults.into_iter().map(fault).collect())?;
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
        let faults = faults.into_iter().map(|cause| Fault::new("at", cause));
        Error::if_any(ErrorKind::Input, faults.collect())?;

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
