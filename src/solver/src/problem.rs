//! One plate's worth of a job, as the solver sees it: streets added, sizes ranked, equal dies counted.

use dicegrid_model::{GridFacts, Job, Nm, Objective, Size, Weight, ceil_to};
use std::ops::Range;

/// An index into an axis's sizes. Rank 0 has size 0: the line is absent.
pub type Rank = u32;

/// Columns, then rows, each by falling rank.
pub type Grid = [Vec<Rank>; 2];

/// Copies of one die.
#[derive(Clone, Copy, Debug)]
pub struct Item {
    pub die: usize,
    /// The smallest cell that holds the die unturned.
    pub cell: Size,
    pub may_turn: bool,
    pub count: u64,
    pub weight: Weight,
}

impl Item {
    pub fn fits_in(&self, room: Size) -> bool {
        self.cell.fits_in(room) || (self.may_turn && self.cell.turned(true).fits_in(room))
    }
}

/// How much is placed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Haul {
    pub dies: u64,
    pub weight: Weight,
}

impl Haul {
    pub fn of(items: &[Item]) -> Self {
        items.iter().fold(Self::default(), |haul, item| {
            haul.plus(item.count, item.weight)
        })
    }

    pub fn plus(self, copies: u64, each: Weight) -> Self {
        Self {
            dies: self.dies + copies,
            weight: self.weight + each * copies,
        }
    }

    /// What is still missing after `other`.
    pub fn minus(self, other: Self) -> Self {
        Self {
            dies: self.dies.saturating_sub(other.dies),
            weight: Weight(self.weight.0.saturating_sub(other.weight.0)),
        }
    }

    pub fn covers(self, need: Self) -> bool {
        self.dies >= need.dies && self.weight >= need.weight
    }
}

/// How good a plate is: less is better. Ties in cost go to less area, the squarer plate, then fewer cuts.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Key {
    pub cost: f64,
    area: i128,
    longer_side: Nm,
    lines: u64,
}

impl Key {
    pub const RULED_OUT: Self = Self::below(f64::INFINITY);

    /// The keys less than this one are those that cost less.
    pub const fn below(cost: f64) -> Self {
        Self {
            cost,
            area: 0,
            longer_side: 0,
            lines: 0,
        }
    }
}

/// What a plate must satisfy, and what it costs.
#[derive(Clone, Copy)]
pub struct Terms<'a> {
    pub objective: &'a dyn Objective,
    pub snap: Nm,
    pub plate: Option<Size>,
    /// The least that must be placed. Without it, all must.
    pub quota: Option<Haul>,
    pub epsilon: f64,
    pub seed: u64,
}

impl<'a> Terms<'a> {
    pub fn of(job: &Job, objective: &'a dyn Objective) -> Self {
        let rules = &job.rules;
        let quota = Haul {
            dies: rules.at_least.unwrap_or(1),
            weight: rules.min_weight.unwrap_or_default(),
        };
        let quota = (rules.has_quota() || objective.goal().chooses_dies).then_some(quota);
        let epsilon = rules.search.epsilon.unwrap_or(0.0);
        let seed = rules.search.seed;
        Self {
            objective,
            snap: rules.snap,
            plate: rules.plate,
            quota,
            epsilon,
            seed,
        }
    }

    pub fn chooses_dies(&self) -> bool {
        self.quota.is_some() && self.objective.goal().chooses_dies
    }

    /// The size of the plate that a grid of this size gets.
    pub fn outline(&self, size: Size) -> Size {
        match self.objective.pad(size) {
            padded if padded == size => size,
            padded => Size::new(
                ceil_to(padded.width, self.snap),
                ceil_to(padded.height, self.snap),
            ),
        }
    }

    /// Takes the haul as enough.
    pub fn key(&self, grid: GridFacts) -> Key {
        let size = self.outline(grid.size);
        if self.plate.is_some_and(|plate| !size.fits_in(plate)) {
            return Key::RULED_OUT;
        }
        match self.objective.cost(&GridFacts { size, ..grid }) {
            f64::INFINITY => Key::RULED_OUT,
            cost => Key {
                cost,
                area: size.area(),
                longer_side: size.width.max(size.height),
                lines: grid.columns + grid.rows,
            },
        }
    }
}

/// A grid's measures, by axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Extent {
    pub length: [Nm; 2],
    pub lines: [u64; 2],
}

impl Extent {
    /// With the fewest lines that any grid has.
    pub fn least(length: [Nm; 2]) -> Self {
        Self {
            length,
            lines: [1, 1],
        }
    }

    pub fn facts(self, Haul { dies, weight }: Haul) -> GridFacts {
        GridFacts {
            size: Size::new(self.length[0], self.length[1]),
            columns: self.lines[0],
            rows: self.lines[1],
            dies,
            weight,
        }
    }

    pub fn transposed(self) -> Self {
        Self {
            length: [self.length[1], self.length[0]],
            lines: [self.lines[1], self.lines[0]],
        }
    }

    pub fn longer(mut self, axis: usize, by: Nm) -> Self {
        self.length[axis] += by;
        self
    }

    pub fn area(self) -> f64 {
        self.length[0] as f64 * self.length[1] as f64
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turning {
    None,
    Some,
    All,
}

/// Items that the fit test need not tell apart.
#[derive(Clone, Debug)]
pub struct Kind {
    /// The longer side comes first if it may turn.
    pub sides: [Rank; 2],
    pub may_turn: bool,
    pub count: u64,
    pub weight: Weight,
    pub items: Range<usize>,
}

pub struct Problem<'a> {
    pub terms: Terms<'a>,
    pub items: Vec<Item>,
    /// By falling weight, where weight matters.
    pub kinds: Vec<Kind>,
    /// Rising, for each axis. Once a die may turn, both axes have the same.
    pub sizes: [Vec<Nm>; 2],
    pub turning: Turning,
    pub total: Haul,
    pub need: Haul,
}

impl<'a> Problem<'a> {
    pub fn new(items: &[Item], terms: Terms<'a>) -> Self {
        let oblong = || {
            items
                .iter()
                .filter(|item| item.cell.width != item.cell.height)
        };
        let turning = match (
            oblong().all(|item| item.may_turn),
            oblong().any(|item| item.may_turn),
        ) {
            (true, _) => Turning::All,
            (false, true) => Turning::Some,
            (false, false) => Turning::None,
        };
        let identity = |item: &Item| {
            let may_turn = turning == Turning::All || (turning == Turning::Some && item.may_turn);
            let cell = item
                .cell
                .turned(may_turn && item.cell.width < item.cell.height);
            (
                std::cmp::Reverse(terms.quota.map(|_| item.weight)),
                [cell.width, cell.height],
                may_turn,
            )
        };
        let mut items = items.to_vec();
        items.sort_by_key(identity);

        let sizes = [0, 1].map(|axis| {
            let axes = if turning == Turning::None {
                axis..=axis
            } else {
                0..=1
            };
            let sides = axes.flat_map(|axis| {
                items
                    .iter()
                    .map(move |item| [item.cell.width, item.cell.height][axis])
            });
            let mut sizes: Vec<Nm> = sides.chain([0]).collect();
            sizes.sort_unstable();
            sizes.dedup();
            sizes
        });
        let mut kinds: Vec<Kind> = Vec::new();
        for equal in items.chunk_by(|a, b| identity(a) == identity(b)) {
            let (start, (_, sides, may_turn)) = (
                kinds.last().map_or(0, |kind| kind.items.end),
                identity(&equal[0]),
            );
            let sides =
                [0, 1].map(|axis| sizes[axis].partition_point(|&size| size < sides[axis]) as Rank);
            let count = Haul::of(equal).dies;
            let weight = equal[0].weight;
            kinds.push(Kind {
                sides,
                may_turn,
                count,
                weight,
                items: start..start + equal.len(),
            });
        }
        let total = Haul::of(&items);
        Self {
            terms,
            items,
            kinds,
            sizes,
            turning,
            total,
            need: terms.quota.unwrap_or(total),
        }
    }

    pub fn places_all(&self) -> bool {
        self.terms.quota.is_none()
    }

    pub fn size(&self, axis: usize, rank: Rank) -> Nm {
        self.sizes[axis][rank as usize]
    }

    pub fn top_rank(&self, axis: usize) -> Rank {
        self.sizes[axis].len() as Rank - 1
    }

    /// The highest rank that is no larger than `size`.
    pub fn rank_within(&self, axis: usize, size: Nm) -> Rank {
        self.sizes[axis]
            .partition_point(|&other| other <= size)
            .saturating_sub(1) as Rank
    }

    pub fn extent(&self, grid: &Grid) -> Extent {
        let length = [0, 1].map(|axis| grid[axis].iter().map(|&rank| self.size(axis, rank)).sum());
        Extent {
            length,
            lines: [0, 1].map(|axis| grid[axis].partition_point(|&rank| rank > 0) as u64),
        }
    }

    /// Where all dies may turn, a grid stands for its mirror image too, which halves every search.
    pub fn key(&self, extent: Extent, haul: Haul) -> Key {
        if !haul.covers(self.need) {
            return Key::RULED_OUT;
        }
        let key = self.terms.key(extent.facts(haul));
        if self.turning != Turning::All {
            return key;
        }
        let mirrored = self.terms.key(extent.transposed().facts(haul));
        if mirrored < key { mirrored } else { key }
    }
}

/// The least of `low..=high` that passes a test which `high` passes, and which never fails above a pass.
pub fn least_passing(mut low: u32, mut high: u32, mut passes: impl FnMut(u32) -> bool) -> u32 {
    while low < high {
        let middle = low + (high - low) / 2;
        if passes(middle) {
            high = middle
        } else {
            low = middle + 1
        }
    }
    high
}
