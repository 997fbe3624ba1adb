//! Puts a plate whose dies all have their places onto the wafer once, for a job that does not step.

use super::mounting::choose_blocks;
use super::{centring, shots};
use dicegrid_model::{
    Error, Goal, Job, Offset, Packing, Placement, Plate, Point, Result, Wafer, floor_to,
};

/// Returns the packing of a grid that is exposed once. Nothing may move, so the load is its own bound.
pub fn pack_placed_grid(job: &Job, wafer: &Wafer, mut plate: Plate) -> Result<Packing> {
    expose_once(job, wafer, &mut plate)?;
    choose_blocks(job, std::slice::from_mut(&mut plate));
    let load = plate.shot_map.as_ref().map_or(0.0, |map| map.load(job));
    Ok(Packing::new(vec![plate], Goal::of_load(load, load)))
}

/// Exposes a plate so that every die is good. The places count from the wafer's centre if they can, and
/// otherwise the plate lies in the wafer's middle.
pub fn expose_once(job: &Job, wafer: &Wafer, plate: &mut Plate) -> Result<()> {
    let step = job.rules.cut_grid();
    let centred = Offset::Centred.corner(plate.outline(), step) + wafer.usable_box().centre();
    let on_steps = |at: Point| Point::new(floor_to(at.x, step), floor_to(at.y, step));
    let corners = [job.origin_of_places(), centred].map(on_steps);
    let is_lost = |corner| move |die: &&Placement| !wafer.holds(die.outline.moved(corner));
    let suits = |&corner: &Point| {
        plate.dies.iter().find(is_lost(corner)).is_none()
            && centring::is_clear_of_marks(job, plate, corner)
    };
    let Some(corner) = corners.into_iter().find(suits) else {
        let what = match plate.dies.iter().find(is_lost(corners[1])) {
            Some(lost) => format!("`{}` leaves the usable area", job.dies[lost.die].name),
            None => "a die lies on a mark".into(),
        };
        let cause = format!(
            "the places give a plate of {}, on which {what}, whether they count from the wafer's centre \
             or the plate is centred; take a larger wafer or a smaller --edge, or leave that die out",
            plate.size
        );
        return Err(Error::input("at", cause));
    };

    let map = plate.map_of_one_shot(wafer, corner);
    shots::saw_for_orders(job, plate, map, &plate.copies(job));
    Ok(())
}
