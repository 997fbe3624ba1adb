//! First grids: for a number of columns and rows, lines at the quantiles of the dies' sides.

use crate::problem::{Grid, Haul, Item, Problem, Rank, Turning, least_passing};
use dicegrid_model::{Size, Weight};
use rayon::prelude::*;
use std::iter::repeat_n;

/// The sides that would lie along each axis, by falling rank, for one way to turn the dies.
pub struct Quantiles([Vec<Rank>; 2]);

impl Quantiles {
    /// Dies that may turn lie long side across, long side up, or half each way.
    pub fn all(problem: &Problem, items: &[Item]) -> Vec<Self> {
        let upright: &[fn(u64) -> bool] = &[|_| false, |_| true, |copy| copy % 2 == 0];
        upright[..if problem.turning == Turning::None {
            1
        } else {
            3
        }]
            .par_iter()
            .map(|&upright| Self::new(problem, items, upright))
            .collect()
    }

    fn new(problem: &Problem, items: &[Item], upright: fn(u64) -> bool) -> Self {
        let mut sides = Grid::default();
        for item in items {
            let ranks = |cell: Size| {
                [
                    problem.rank_within(0, cell.width),
                    problem.rank_within(1, cell.height),
                ]
            };
            let poses = [false, true].map(|upright| {
                let fits = |turned: bool| {
                    problem
                        .terms
                        .plate
                        .is_none_or(|plate| item.cell.turned(turned).fits_in(plate))
                };
                let wish = item.may_turn && upright != (item.cell.width < item.cell.height);
                ranks(item.cell.turned(if fits(wish) || !item.may_turn {
                    wish
                } else {
                    !wish
                }))
            });
            for _ in 0..item.count {
                let pose = poses[usize::from(upright(sides[0].len() as u64))];
                sides
                    .iter_mut()
                    .zip(pose)
                    .for_each(|(sides, rank)| sides.push(rank));
            }
        }
        sides
            .iter_mut()
            .for_each(|sides| sides.sort_unstable_by(|a, b| b.cmp(a)));
        Self(sides)
    }

    /// Each line takes the side that lies `shift` dies above its own quantile.
    pub fn grid(&self, shape: [usize; 2], shift: u32) -> Grid {
        [0, 1].map(|axis| {
            let sides = &self.0[axis];
            (0..shape[axis])
                .map(|line| {
                    sides[(line * sides.len() / shape[axis]).saturating_sub(shift as usize)]
                })
                .collect()
        })
    }

    /// The grid of least shift that `holds` the dies, found to within `1 / steps` of the list.
    /// The shape must have a cell for each die.
    pub fn holding(
        &self,
        shape: [usize; 2],
        steps: u32,
        mut holds: impl FnMut(&Grid) -> bool,
    ) -> Grid {
        let stride = (self.0[0].len() as u32).div_ceil(steps);
        let steps = (self.0[0].len() as u32).div_ceil(stride);
        self.grid(
            shape,
            stride * least_passing(0, steps, |step| holds(&self.grid(shape, step * stride))),
        )
    }
}

/// Shapes with a cell for each die and `slack` times as many. The shorter axis grows by `growth` from one to the next.
pub fn shapes(dies: u64, growth: f64, slacks: &[f64]) -> Vec<[usize; 2]> {
    let mut shapes = Vec::new();
    let mut short = dies.isqrt() as usize + 1;
    while short > 0 {
        for slack in slacks {
            let long = ((dies as f64 * slack) as usize).div_ceil(short);
            shapes.extend([[short, long], [long, short]]);
        }
        short = (short - 1).min((short as f64 / growth).round() as usize);
    }
    shapes.sort_unstable();
    shapes.dedup();
    shapes
}

/// Shapes that the dies fill to the last cell.
pub fn full_shapes(dies: u64) -> impl Iterator<Item = [usize; 2]> {
    (1..=dies)
        .filter(move |&columns| dies.is_multiple_of(columns))
        .map(move |columns| [columns as usize, (dies / columns) as usize])
}

/// The grid that dies which all turn would have come from, if they are the pieces of one of this shape.
///
/// Each column's width is then the side of a die in every row, and each row's height of one in every column. A search
/// seldom finds such a grid, because those around it are no better than any other.
pub fn cut_up(problem: &Problem, [columns, rows]: [usize; 2]) -> Option<Grid> {
    let mut uses = vec![0; problem.sizes[0].len()];
    let mut grid = Grid::default();
    for kind in &problem.kinds {
        kind.sides
            .iter()
            .for_each(|&side| uses[side as usize] += kind.count as usize);
    }
    for (rank, &uses) in uses.iter().enumerate().rev() {
        let across = (0..=uses / rows)
            .rev()
            .find(|across| (uses - across * rows).is_multiple_of(columns))?;
        grid[0].extend(repeat_n(rank as Rank, across));
        grid[1].extend(repeat_n(rank as Rank, (uses - across * rows) / columns));
    }
    Some(grid).filter(|grid| grid[0].len() == columns)
}

/// The items, those that bring most for their area first.
pub fn by_merit(items: &[Item], by_weight: bool) -> Vec<Item> {
    let burden =
        |item: &Item| item.cell.area() as f64 / if by_weight { item.weight.to_f64() } else { 1.0 };
    let mut items = items.to_vec();
    items.sort_by(|a, b| burden(a).total_cmp(&burden(b)));
    items
}

/// The first copies that together cover `need`.
pub fn first_to_cover(items: &[Item], mut need: Haul) -> Vec<Item> {
    let mut taken = Vec::new();
    for item in items {
        let for_weight = match item.weight {
            Weight::ZERO => 0,
            each => need.weight.0.div_ceil(each.0).min(item.count.into()) as u64,
        };
        let count = need.dies.max(for_weight).min(item.count);
        need = need.minus(Haul::default().plus(count, item.weight));
        taken.extend((count > 0).then_some(Item { count, ..*item }));
    }
    taken
}

/// Whether the weight of the dies placed is asked for, or only their number.
pub fn weight_matters(terms: &crate::problem::Terms, items: &[Item]) -> bool {
    let total = Haul::of(items);
    let size = terms
        .plate
        .or(items.first().map(|item| item.cell))
        .unwrap_or_default();
    let cost = |haul: Haul| {
        terms
            .objective
            .cost(&crate::problem::Extent::least([size.width, size.height]).facts(haul))
    };
    terms.quota.is_some_and(|quota| quota.weight > Weight::ZERO)
        || cost(total)
            < cost(Haul {
                weight: Weight::ZERO,
                ..total
            })
}

/// Choices of dies to build first grids around.
pub fn selections(problem: &Problem) -> Vec<Vec<Item>> {
    if problem.places_all() {
        return vec![problem.items.clone()];
    }
    let items = by_merit(
        &problem.items,
        weight_matters(&problem.terms, &problem.items),
    );
    let least = first_to_cover(&items, problem.need);
    if !problem.terms.chooses_dies() {
        return vec![least];
    }
    let room = problem
        .terms
        .plate
        .map_or(crate::own_area(&items), Size::area);
    let sizes = if problem.terms.plate.is_some() {
        [room * 3 / 4, room]
    } else {
        [room / 3, room]
    };
    sizes
        .into_iter()
        .map(|room| {
            first_to_cover(
                &items,
                Haul {
                    dies: copies_within(&items, room).max(problem.need.dies),
                    ..problem.need
                },
            )
        })
        .collect()
}

/// How many of the first copies have at most this area together.
pub fn copies_within(items: &[Item], mut area: i128) -> u64 {
    let mut copies = 0;
    for item in items {
        let count = (area / item.cell.area()).min(item.count.into());
        (copies, area) = (copies + count as u64, area - count * item.cell.area());
        if count < item.count.into() {
            break;
        }
    }
    copies
}
