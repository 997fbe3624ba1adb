//! Moves the shots on a rectangular piece so that the good dies lie in its middle.
//!
//! Many offsets give the same chips there. A mask is aligned to a piece by eye, and the middle leaves
//! the most room for that.

use dicegrid_model::{Axis, Job, Lattice, Piece, Plate, Point, Rect, Shot, ShotMap, floor_to};

/// Centres a plate's shots, unless the job fixes their offset or any chip would change.
pub fn centre_on_piece(job: &Job, plate: &mut Plate) {
    if let Some(map) = centred(job, plate) {
        plate.saw_along_grid(job, map, plate.wafers_needed());
    }
}

fn centred(job: &Job, plate: &Plate) -> Option<ShotMap> {
    let map = plate.shot_map.as_ref()?;
    let wafer = &map.wafer;
    if !matches!(wafer.piece, Some(Piece::Rectangle(_))) || wafer.offset.is_some() {
        return None;
    }
    let middle = map.box_of_good(&plate.dies)?.centre();
    let step = job.rules.cut_grid();
    let [x, y] = Axis::BOTH.map(|axis| floor_to(step / 2 - middle.on(axis), step));
    let shift = Point::new(x, y);
    let lattice = Lattice::through(map.lattice.point(0, 0) + shift, map.lattice.pitch);

    let moved = |shot: &Shot| {
        let corner = map.corner(shot) + shift;
        let mut dies = plate.dies.iter();
        let has_same_chips =
            dies.all(|die| wafer.holds(die.outline.moved(corner)) == map.is_good(shot, die));
        let [column, row] = lattice.locate(corner)?;
        (has_same_chips && is_clear_of_marks(job, plate, corner)).then_some(Shot {
            column,
            row,
            ..*shot
        })
    };
    Some(ShotMap {
        lattice,
        shots: map.shots.iter().map(moved).collect::<Option<_>>()?,
        ..map.clone()
    })
}

/// Whether a shot with its origin at `corner` keeps clear of the marks. Of one grid across the
/// wafer, only the dies and their streets must.
pub fn is_clear_of_marks(job: &Job, plate: &Plate, corner: Point) -> bool {
    let is_clear = |rect: Rect| !job.rules.has_mark_on(rect.moved(corner));
    let half_street = job.rules.street.half();
    let with_street = |die: Rect| Rect::between(die.min - half_street, die.max + half_street);
    match job.rules.stepping {
        true => is_clear(plate.outline()),
        false => plate
            .dies
            .iter()
            .all(|die| is_clear(with_street(die.outline))),
    }
}
