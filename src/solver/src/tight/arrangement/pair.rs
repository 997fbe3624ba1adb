//! The floorplanner's sequence pair as an arrangement. The skyline's greedy rule cannot reach every
//! placement, and among a few dies it may miss the best one.

use super::{Arrangement, Limits};
use crate::common::{Criteria, draw};
use crate::floorplan::{Floorplan, SequencePair, Tile};
use crate::tight::tiles::Tiles;
use crate::tuning::{tight as tuning, work};
use dicegrid_model::{Nm, Plate, Rect, Size};
use fastrand::Rng;

#[derive(Clone)]
pub struct Pair<'a> {
    tiles: &'a Tiles<'a>,
    pair: SequencePair,
    /// The places that `pair` gives.
    floorplan: Floorplan,
}

impl<'a> Pair<'a> {
    /// Arranges a copy of each of these dies in rows of at most this width.
    pub fn in_rows(tiles: &'a Tiles<'a>, dies: &[usize], width: Nm) -> Self {
        let narrowest = |&die: &usize| tiles.of(die).min_by_key(|tile| tile.size.width);
        let pair = SequencePair::in_rows(dies.iter().filter_map(narrowest).collect(), width);
        let mut floorplan = Floorplan::default();
        pair.decode(&mut floorplan);
        Self {
            tiles,
            pair,
            floorplan,
        }
    }

    fn any_tile(&self, rng: &mut Rng) -> Option<usize> {
        rng.choice(0..self.pair.tiles.len())
    }
}

impl Arrangement for Pair<'_> {
    const TEMPERATURES: [f64; 2] = tuning::TEMPERATURES_OF_A_PAIR;

    fn change(&mut self, rng: &mut Rng) -> Option<()> {
        let [one, other] = [self.any_tile(rng)?, self.any_tile(rng)?];
        let turned = |tile: Tile| self.tiles.get(tile.die, !tile.turned);
        self.pair.rearrange(
            draw(tuning::MOVES_OF_A_PAIR, rng),
            [one, other],
            turned,
            rng,
        )?;
        self.pair.decode(&mut self.floorplan);
        Some(())
    }

    fn insert(&mut self, tile: Tile, rng: &mut Rng) -> Option<()> {
        let added = self.pair.add(tile);
        self.pair.move_beside(added, self.any_tile(rng)?, rng);
        self.pair.decode(&mut self.floorplan);
        Some(())
    }

    fn take(&mut self, successor: Option<Tile>, rng: &mut Rng) -> Option<Tile> {
        let index = self.any_tile(rng)?;
        let taken = self.pair.tiles[index];
        match successor {
            Some(successor) => self.pair.tiles[index] = successor,
            None => self.pair.remove(index),
        }
        self.pair.decode(&mut self.floorplan);
        Some(taken)
    }

    fn copy_from(&mut self, other: &mut Self) {
        self.pair.copy_from(&other.pair);
        self.floorplan.cells.clone_from(&other.floorplan.cells);
        self.floorplan.size = other.floorplan.size;
    }

    fn width(&self) -> Nm {
        self.floorplan.size.width
    }

    fn excess(&mut self, limits: Limits) -> (f64, u64) {
        let Size { width, height } = self.floorplan.size;
        let excess = (height - limits.ceiling) as f64 * width as f64;
        (
            excess,
            work::decoding_a_sequence_pair(self.pair.tiles.len()),
        )
    }

    fn size_within(&self, limits: Limits) -> Option<Size> {
        Some(self.floorplan.size).filter(|size| size.height <= limits.ceiling)
    }

    fn plate(&mut self, criteria: &Criteria) -> Option<Plate> {
        let place = |(&tile, cell): (&Tile, &Rect)| self.tiles.place(tile, cell.min);
        let dies = self.pair.tiles.iter().zip(&self.floorplan.cells).map(place);
        let size = criteria.padded(self.tiles.mirrored(self.floorplan.size));
        Some(Plate::without_grid(
            size,
            self.tiles.job.rules.frame.margins,
            dies.collect(),
        ))
    }
}
