//! In some best grid, every line is as large as a die in it. So no more lines need have a size than
//! dies do.

use super::region::Region;
use crate::common::{Problem, Rank};

/// For each axis and rank, how many dies can have that side along it.
pub struct Supply([Vec<u64>; 2]);

impl Supply {
    pub fn of(problem: &Problem) -> Self {
        Self([0, 1].map(|axis| {
            let mut supply = vec![0; problem.sizes[axis].len()];
            // Any number of lines may be absent.
            supply[0] = u64::MAX;
            for kind in &problem.kinds {
                supply[kind.sides[axis] as usize] += kind.count;
                if kind.may_turn && kind.sides[0] != kind.sides[1] {
                    supply[kind.sides[1 - axis] as usize] += kind.count;
                }
            }
            supply
        }))
    }

    /// Moves a region's corners on one axis until no size is used too often. It fails if they
    /// cross.
    pub fn ration(&self, region: &mut Region, axis: usize) -> Option<()> {
        let supply = &self.0[axis];
        lower_ceilings(&mut region.high[axis], supply);
        raise_floors(&mut region.low[axis], &region.high[axis], supply)
    }
}

/// From the largest line on, each takes the highest rank that is left for it.
fn lower_ceilings(ceilings: &mut [Rank], supply: &[u64]) {
    let mut rank = Rank::MAX;
    let mut used = 0;
    for ceiling in ceilings {
        if *ceiling < rank {
            rank = *ceiling;
            used = 0;
        }
        while used >= supply[rank as usize] {
            rank -= 1;
            used = 0;
        }
        *ceiling = rank;
        used += 1;
    }
}

/// From the smallest line on, each takes the lowest rank that is left for it.
fn raise_floors(floors: &mut [Rank], ceilings: &[Rank], supply: &[u64]) -> Option<()> {
    let mut rank = 0;
    let mut used = 0;
    for (floor, &ceiling) in floors.iter_mut().zip(ceilings).rev() {
        if *floor > rank {
            rank = *floor;
            used = 0;
        }
        while rank <= ceiling && used >= supply[rank as usize] {
            rank += 1;
            used = 0;
        }
        if rank > ceiling {
            return None;
        }
        *floor = rank;
        used += 1;
    }
    Some(())
}
