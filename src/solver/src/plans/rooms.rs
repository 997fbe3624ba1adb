//! Finds how far the piece around a die may reach without holding a part of another die.
//!
//! Whether a piece is free of other dies depends on its cuts on both axes together. The search wants
//! to choose each axis by itself, so it keeps every piece within one free rectangle, the die's *room*.
//! Where another die lies diagonally, the room can end before it on either axis. It ends on the axis
//! on which that leaves more area.

use dicegrid_model::{Nm, Placement, Plate, Point, Rect};

/// Returns a free rectangle of the plate that holds the least piece of a copy, and reaches at most
/// `oversize` beyond it on each side.
pub fn room_around(copy: &Placement, least_piece: Rect, oversize: Nm, plate: &Plate) -> Rect {
    if oversize == 0 {
        return least_piece;
    }
    let whole_plate = Rect::at(Point::default(), plate.size);
    let mut room = least_piece.grown(oversize).within(whole_plate);
    let others = plate.dies.iter().map(|other| other.outline);
    let mut near = Vec::from_iter(others.filter(|&it| it != copy.outline && it.overlaps(room)));

    // Dies that leave no choice come first, since they may hide the diagonal ones.
    near.sort_by_key(|&other| parts_beside(whole_plate, other, least_piece).count());
    for other in near {
        if other.overlaps(room) {
            let largest = parts_beside(room, other, least_piece).max_by_key(|it| it.size().area());
            room = largest.unwrap_or(least_piece);
        }
    }
    room
}

/// Lists the parts of a room to the left of, below, to the right of and above an obstacle, as far as
/// they still hold `kept`.
fn parts_beside(room: Rect, obstacle: Rect, kept: Rect) -> impl Iterator<Item = Rect> {
    let [left, bottom, right, top] = room.sides();
    let parts = [
        [left, bottom, obstacle.min.x, top],
        [left, bottom, right, obstacle.min.y],
        [obstacle.max.x, bottom, right, top],
        [left, obstacle.max.y, right, top],
    ];
    let parts = parts.into_iter().map(Rect::of_sides);
    parts.filter(move |part| part.contains(kept))
}
