//! A number for every rank and every block of cells, and the loops over them. They handle eight
//! blocks at once.

use super::bands::Bands;
use super::blend::{Blend, Soft};
use super::stock::{Orientation, Stock};
use wide::bytemuck::{cast_slice, cast_slice_mut};
use wide::f32x8;

const LANES: usize = 8;

/// The toll for a side that a line cannot hold. Infinity would turn differences into NaN.
const NEVER: f32x8 = f32x8::splat(-1e30);

#[derive(Clone, Debug, Default)]
pub struct Table {
    /// Rank after rank.
    numbers: Vec<f32x8>,
    /// How many of them each rank has.
    width: usize,
}

impl Table {
    /// Every number is `NEVER` afterwards.
    pub fn reset(&mut self, ranks: usize, blocks: usize) {
        self.width = blocks.div_ceil(LANES);
        self.numbers.clear();
        self.numbers.resize(ranks * self.width, NEVER);
    }

    pub fn ranks(&self) -> usize {
        self.numbers.len() / self.width
    }

    /// The numbers of all blocks at one rank.
    pub fn at(&self, rank: usize) -> &[f32] {
        cast_slice(self.lanes(rank))
    }

    /// The numbers of one block, from a rank on.
    pub fn down(&self, block: usize, rank: usize) -> impl Iterator<Item = f32> {
        let numbers: &[f32] = cast_slice(&self.numbers[rank * self.width..]);
        numbers
            .chunks_exact(self.width * LANES)
            .map(move |blocks| blocks[block])
    }

    pub fn down_mut(&mut self, block: usize, rank: usize) -> impl Iterator<Item = &mut f32> {
        let numbers: &mut [f32] = cast_slice_mut(&mut self.numbers[rank * self.width..]);
        numbers
            .chunks_exact_mut(self.width * LANES)
            .map(move |blocks| &mut blocks[block])
    }

    pub fn is_finite(&self) -> bool {
        // Zero times anything else is NaN, which a sum keeps.
        let zeros = self.numbers.iter().map(|&numbers| numbers * 0.0);
        zeros
            .fold(f32x8::ZERO, |sum, zeros| sum + zeros)
            .is_finite()
            .all()
    }

    /// Every so many ranks of it.
    pub fn thinned(&self, stride: usize) -> Self {
        let kept: Vec<_> = self
            .numbers
            .chunks_exact(self.width)
            .step_by(stride)
            .collect();
        Self {
            numbers: kept.concat(),
            width: self.width,
        }
    }

    /// For each rank on an axis, the best that a cell gets from a die that is no larger there,
    /// after the toll of the crossing line. An empty cell has a die of no size and no price.
    pub fn choose_dies(
        &mut self,
        stock: &Stock,
        axis: usize,
        prices: &[f32],
        crossing: &Self,
        blend: impl Blend,
    ) {
        self.width = crossing.width;
        self.numbers
            .resize(stock.sizes[axis].len() * self.width, NEVER);
        let (mut before, rest) = self.numbers.split_at_mut(self.width);
        before.copy_from_slice(crossing.lanes(0));
        let offers = |orientation: &Orientation| {
            let price = f32x8::splat(prices[orientation.lot as usize]);
            crossing
                .lanes(orientation.crossing as usize)
                .iter()
                .map(move |&toll| price + toll)
        };
        let mut orientations = stock.orientations[axis].iter().peekable();
        for (rank, own) in (1..).zip(rest.chunks_exact_mut(self.width)) {
            // Most ranks have one orientation, which then spares a copy.
            match orientations.next_if(|orientation| orientation.own == rank) {
                None => own.copy_from_slice(before),
                Some(orientation) => {
                    for ((own, &before), offer) in
                        own.iter_mut().zip(&*before).zip(offers(orientation))
                    {
                        *own = blend.of(before, offer);
                    }
                }
            }
            while let Some(orientation) =
                orientations.next_if(|orientation| orientation.own == rank)
            {
                for (own, offer) in own.iter_mut().zip(offers(orientation)) {
                    *own = blend.of(*own, offer);
                }
            }
            before = own;
        }
    }

    /// A side may take any line that is large enough, so it pays the least toll from its rank on.
    pub fn allow_larger_lines(&mut self, blend: impl Blend) {
        let ranks = self.numbers.chunks_exact_mut(self.width).rev();
        ranks.reduce(|larger, own| {
            for (own, &larger) in own.iter_mut().zip(&*larger) {
                *own = blend.of(*own, larger);
            }
            own
        });
    }

    fn lanes(&self, rank: usize) -> &[f32x8] {
        &self.numbers[rank * self.width..][..self.width]
    }
}

/// Counts the cells that take each lot. Its lists are kept for their memory.
#[derive(Default)]
pub struct Census {
    /// By orientation.
    odds: Vec<f32x8>,
    demand: Vec<f32x8>,
}

impl Census {
    /// Every cell chooses among the orientations by their odds.
    pub fn demand(
        &mut self,
        stock: &Stock,
        bands: &Bands,
        prices: &[f32],
        [across, up]: &[Table; 2],
        soft: Soft,
    ) -> Vec<f32> {
        let orientations = &stock.orientations[0];
        self.odds.resize(orientations.len(), f32x8::ZERO);
        self.demand.clear();
        self.demand.resize(orientations.len(), f32x8::ZERO);
        for (index, cells) in cells_by_block(bands).into_iter().enumerate() {
            let toll =
                |table: &Table, rank: u32| table.numbers[rank as usize * table.width + index];
            let empty = toll(across, 0) + toll(up, 0);
            let mut most = empty;
            for (value, orientation) in self.odds.iter_mut().zip(orientations) {
                *value = toll(across, orientation.own)
                    + toll(up, orientation.crossing)
                    + prices[orientation.lot as usize];
                most = most.fast_max(*value);
            }
            let mut all = soft.odds_of_each(empty - most);
            for value in &mut self.odds {
                *value = soft.odds_of_each(*value - most);
                all += *value;
            }
            let cells_by_odds = cells / all;
            for (demand, &odds) in self.demand.iter_mut().zip(&self.odds) {
                *demand += odds * cells_by_odds;
            }
        }
        let mut of_lots = vec![0.0; stock.lots.len()];
        for (orientation, demand) in orientations.iter().zip(&self.demand) {
            // `reduce_add` would add in an order that depends on the processor.
            of_lots[orientation.lot as usize] += demand.to_array().iter().sum::<f32>();
        }
        of_lots
    }
}

fn cells_by_block(bands: &Bands) -> Vec<f32x8> {
    let mut lanes = vec![f32x8::ZERO; bands.blocks().div_ceil(LANES)];
    let by_block: &mut [f32] = cast_slice_mut(&mut lanes);
    for (index, band) in bands.0[0].iter().enumerate() {
        for (block, cells) in bands.blocks_of(0, index) {
            by_block[block] = (band.count() * cells) as f32;
        }
    }
    lanes
}
