//! Chooses the blocks of each wafer that must be mounted again to fill the orders.
//!
//! Each block is mounted by hand, so few should be. That is a set multicover problem, which is solved
//! greedily:
//!
//! 1. Count the chips that each die still lacks once the first grid is cut.
//! 2. Go through the dies, the scarcest first, and take blocks with that die until it lacks none. Blocks
//!    that lie whole on the wafer come first, then those with many good chips, then the central ones.
//! 3. Go back through those blocks, and leave out each one that the orders can do without.
//!
//! Of a die without an order, all chips are wanted, as they are from one grid. A re-order wants none.

use super::copies;
use dicegrid_model::{Job, MountedBlock, Plate, ShotMap};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// Chips by the dies' indices in the job. A lack is negative once there are more than enough.
type Chips = BTreeMap<usize, i128>;

/// Stores the blocks to mount in the plan of each plate that has blocks and a wafer.
pub fn choose_blocks(job: &Job, plates: &mut [Plate]) {
    let on_all = copies::on_all(job, plates);
    for plate in plates
        .iter_mut()
        .filter(|it| !it.sawn_blocks(job).is_empty())
    {
        if let Some(map) = &plate.shot_map {
            let owed = chips_owed(job, plate, &on_all);
            plate.plans[0].mounted = Cover::new(plate, map, owed).solve();
        }
    }
}

/// Returns the chips of each die that a plate must give. A die on several plates is owed by each in
/// proportion to its copies there.
fn chips_owed(job: &Job, plate: &Plate, on_all: &[u64]) -> Chips {
    const ALL: i128 = i128::MAX / 2;
    let without_order = if job.is_reorder() { 0 } else { ALL };
    let owed = |(die, here): (usize, u64)| {
        let share = |needed: u64| i128::from((needed * here).div_ceil(on_all[die]));
        (die, job.needed(&job.dies[die]).map_or(without_order, share))
    };
    copies::on_one(plate).into_iter().map(owed).collect()
}

/// A place that has a block, with the good chips that the block gives.
struct Candidate {
    place: MountedBlock,
    chips: Chips,
}

struct Cover<'a> {
    plate: &'a Plate,
    map: &'a ShotMap,
    candidates: Vec<Candidate>,
    lacking: Chips,
}

impl<'a> Cover<'a> {
    /// Lists the places whose blocks have a good chip, and takes none of them yet.
    fn new(plate: &'a Plate, map: &'a ShotMap, mut lacking: Chips) -> Self {
        let blocks = plate.blocks_of_dies();
        let mut places: BTreeMap<_, Chips> = BTreeMap::new();
        for (index, shot) in map.shots.iter().enumerate() {
            for (copy, block) in plate
                .dies
                .iter()
                .zip(&blocks)
                .filter(|(copy, _)| map.is_good(shot, copy))
            {
                match *block {
                    Some(block) => {
                        *places
                            .entry((index, block))
                            .or_default()
                            .entry(copy.die)
                            .or_default() += 1
                    }
                    None => {
                        *lacking.entry(copy.die).or_default() -= i128::from(plate.wafers_needed())
                    }
                }
            }
        }
        let candidate = |((shot, block), chips)| Candidate {
            place: MountedBlock {
                shot,
                block,
                wafers: 0,
            },
            chips,
        };
        Self {
            plate,
            map,
            candidates: places.into_iter().map(candidate).collect(),
            lacking,
        }
    }

    /// Runs the second and the third step.
    fn solve(mut self) -> Vec<MountedBlock> {
        let mut taken = Vec::new();
        for (die, with_die) in self.candidates_by_die() {
            for index in with_die {
                let Candidate { place, chips } = &self.candidates[index];
                let enough = (self.lacking[&die].max(0) + chips[&die] - 1) / chips[&die];
                let more = enough.min(i128::from(self.plate.wafers_needed() - place.wafers));
                if more > 0 {
                    self.take(index, more);
                    taken.push(index);
                }
            }
        }
        for index in taken.into_iter().rev() {
            let Candidate { place, chips } = &self.candidates[index];
            let needless = chips
                .iter()
                .map(|(die, count)| -self.lacking[die] / count)
                .min();
            self.take(index, -needless.unwrap_or(0).clamp(0, place.wafers.into()));
        }
        let places = self.candidates.into_iter().map(|candidate| candidate.place);
        places.filter(|place| place.wafers > 0).collect()
    }

    /// Takes a candidate from so many more wafers, or from fewer.
    fn take(&mut self, index: usize, more: i128) {
        let Candidate { place, chips } = &mut self.candidates[index];
        place.wafers = (i128::from(place.wafers) + more) as u64;
        for (&die, count) in chips.iter() {
            *self.lacking.entry(die).or_default() -= more * count;
        }
    }

    /// Lists the dies in blocks, the scarcest first, each with the indices of its candidates, the best first.
    fn candidates_by_die(&self) -> Vec<(usize, Vec<usize>)> {
        let silicon = self.map.wafer.without_exclusions();
        let preference = |index: usize, die: usize| {
            let Candidate { place, chips } = &self.candidates[index];
            let corner = self.map.corner(&self.map.shots[place.shot]);
            let cell = self.plate.blocks[place.block].outline().moved(corner);
            let all_chips: i128 = chips.values().sum();
            Reverse((
                silicon.holds(cell),
                chips[&die],
                all_chips,
                silicon.rim_distance(cell),
            ))
        };
        let mut by_die: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (index, candidate) in self.candidates.iter().enumerate() {
            candidate
                .chips
                .keys()
                .for_each(|&die| by_die.entry(die).or_default().push(index));
        }
        let mut dies = Vec::from_iter(by_die);
        for (die, with_die) in &mut dies {
            with_die.sort_by_cached_key(|&index| preference(index, *die));
        }
        dies.sort_by_cached_key(|(die, with_die)| {
            let on_one_wafer: i128 = with_die
                .iter()
                .map(|&index| self.candidates[index].chips[die])
                .sum();
            Reverse(
                (self.lacking[die] as f64 / on_one_wafer as f64)
                    .max(0.0)
                    .to_bits(),
            )
        });
        dies
    }
}
