//! Lists the chips of a workpiece, by going through the places at which it has a copy of its plate.

use super::chip::{Chip, Fate};
use super::shot_map::{Shot, ShotMap};
use super::workpiece::Workpiece;
use crate::{Axis, Nm, Point, Rect, Size};
use std::collections::HashSet;

impl<'a> Workpiece<'a> {
    /// Lists the chip of every die, whatever its fate: those of the exposed shots in the order of
    /// the shot map, then those of the lattice's other points. A shot's are in the plate's order.
    pub fn chips(self) -> impl Iterator<Item = Chip<'a>> {
        let sites = self.exposed_sites().into_iter();
        self.chips_at(sites.chain(self.unexposed_sites()))
    }

    /// Lists the chips of the exposed shots, in the same order.
    pub fn exposed_chips(self) -> impl Iterator<Item = Chip<'a>> {
        self.chips_at(self.exposed_sites())
    }

    /// Lists the good chips, in the same order.
    pub fn good_chips(self) -> impl Iterator<Item = Chip<'a>> {
        // A dicing plan wins few of the dies, so the others are passed over before they are measured.
        let pieces = Pieces::of(self);
        let may_be_won =
            move |&(site, die): &(Site, usize)| match (site, self.plan(), self.shot_map) {
                (Site::Shot(index), Some(plan), Some(map)) => {
                    plan.wins(map.corner(&map.shots[index]) + self.plate.dies[die].outline.min)
                }
                _ => true,
            };
        let dies = self.dies_at(self.exposed_sites()).filter(may_be_won);
        let chips = dies.map(move |(site, die)| self.chip(site, die, &pieces));
        chips.filter(Chip::is_good)
    }

    /// The places that have a copy of the plate: each shot, or the plate by itself.
    fn exposed_sites(self) -> Vec<Site> {
        match self.shot_map {
            Some(map) => (0..map.shots.len()).map(Site::Shot).collect(),
            None => vec![Site::PlateAlone],
        }
    }

    /// The points of the lattice around the wafer that have no shot. A single grid has none.
    fn unexposed_sites(self) -> Vec<Site> {
        let Some(map) = self.shot_map.filter(|_| self.job.rules.stepping) else {
            return Vec::new();
        };
        let exposed: HashSet<Point> = map.corners().collect();
        let [columns, rows] = Axis::BOTH.map(|axis| map.lattice.indices_across(&map.wafer, axis));
        let points_in = |row| columns.clone().map(move |i| map.lattice.point(i, row));
        let points = rows.flat_map(points_in);
        let unexposed = points.filter(|point| !exposed.contains(point));
        unexposed.map(Site::Unexposed).collect()
    }

    fn chips_at(self, sites: impl IntoIterator<Item = Site>) -> impl Iterator<Item = Chip<'a>> {
        let pieces = Pieces::of(self);
        let dies = self.dies_at(sites);
        dies.map(move |(site, die)| self.chip(site, die, &pieces))
    }

    /// Pairs each site with the index of each of the plate's dies.
    fn dies_at(self, sites: impl IntoIterator<Item = Site>) -> impl Iterator<Item = (Site, usize)> {
        let count = self.plate.dies.len();
        let dies_at = move |site| (0..count).map(move |die| (site, die));
        sites.into_iter().flat_map(dies_at)
    }

    fn chip(self, site: Site, die: usize, pieces: &Pieces) -> Chip<'a> {
        let placement = &self.plate.dies[die];
        let in_shot = |map: &ShotMap, shot: &Shot| match map.is_good(shot, placement) {
            true => (map.corner(shot), Fate::Good),
            false => (map.corner(shot), Fate::OutsideUsableArea),
        };
        let (shot, (shot_corner, fate)) = match (site, self.shot_map) {
            (Site::Shot(index), Some(map)) => (Some(index), in_shot(map, &map.shots[index])),
            (Site::Unexposed(corner), _) => (None, (corner, Fate::NotExposed)),
            _ => (None, (Point::default(), Fate::Good)),
        };
        let outline = placement.outline.moved(shot_corner);
        let is_given_up = fate == Fate::Good && self.plan().is_some_and(|it| !it.wins(outline.min));
        let fate = if is_given_up { Fate::GivenUp } else { fate };
        let in_block = pieces.in_blocks.get(die).copied().flatten();
        let piece = match in_block {
            Some((_, cell)) => cell.moved(shot_corner),
            None if pieces.cuts.iter().all(Vec::is_empty) => {
                self.job.rules.least_piece_around(outline)
            }
            None => piece_around(outline, &pieces.cuts),
        };
        let kerf = self.job.rules.kerf();
        Chip {
            placement,
            shot,
            shot_corner,
            outline,
            piece,
            size: piece.size() - Size::new(kerf, kerf),
            fate,
            block: in_block.map(|(block, _)| block),
        }
    }
}

/// What decides the piece around each die of a workpiece.
struct Pieces {
    cuts: [Vec<Nm>; 2],
    /// For each die on the plate that lies in a block, that block's index and the die's cell in it. The
    /// list is empty if there are no blocks.
    in_blocks: Vec<Option<(usize, Rect)>>,
}

impl Pieces {
    fn of(workpiece: Workpiece) -> Self {
        let Workpiece { job, plate, .. } = workpiece;
        let mut in_blocks = Vec::new();
        if !plate.sawn_blocks(job).is_empty() {
            let dies = plate
                .blocks_of_dies()
                .into_iter()
                .zip(plate.dies_in_cells(&job.rules));
            in_blocks.extend(dies.map(|(block, (_, cell))| Some((block?, cell))));
        }
        Self {
            cuts: Axis::BOTH.map(|axis| workpiece.cuts(axis)),
            in_blocks,
        }
    }
}

/// A place on a workpiece that has a copy of the plate, or could have one.
#[derive(Clone, Copy)]
enum Site {
    PlateAlone,
    /// The shot of this index in the shot map.
    Shot(usize),
    /// A point of the lattice that has no shot.
    Unexposed(Point),
}

/// The rectangle of the nearest cuts around a die.
fn piece_around(die: Rect, cuts: &[Vec<Nm>; 2]) -> Rect {
    let [[left, right], [bottom, top]] = Axis::BOTH.map(|axis| {
        let cuts = &cuts[axis as usize];
        let [start, end] = [die.min.on(axis), die.max.on(axis)];
        let (before, rest) = cuts.split_at(cuts.partition_point(|&cut| cut <= start));
        let after = rest.iter().find(|&&cut| cut >= end);
        [*before.last().unwrap_or(&start), *after.unwrap_or(&end)]
    });
    Rect::of_sides([left, bottom, right, top])
}
