//! A job for the fewest wafers as the solver sees it: kinds of die, their orientations, and the sizes that
//! lines can have.

use crate::common::{
    Amount, Criteria, Extent, Item, KindWindows, Rank, Rounding, Window, cells, rank_within,
};
use crate::tuning::orders as tuning;
use dicegrid_model::{
    Axis, Die, Grid, Job, Nm, Placement, Plate, Point, Rect, Size, Wafer, floor_to, limits,
};
use std::{cmp::Reverse, collections::BinaryHeap, ops::Range};

pub struct OrderProblem<'a> {
    pub job: &'a Job,
    /// For lines with whole streets, as those of a problem are.
    pub criteria: Criteria<'a>,
    /// What the items lack of their cells.
    widening: Size,
    /// In the order of the job. A plate for these holds the dies, and one for a kind's own item may
    /// not quite.
    pub strict_items: Vec<Item>,
    pub wafer: &'a Wafer,
    /// The largest come first.
    pub kinds: Vec<OrderKind>,
    pub orientations: Vec<Orientation>,
    /// The sides of the orientations' cells, rising, for each axis. A rank is an index into them.
    pub sizes: [Vec<Nm>; 2],
    /// By axis and rank, how much such a line may grow, whichever dies it holds.
    room_to_grow: [Vec<Nm>; 2],
    /// What every plate holds at least.
    pub least_amount: Amount,
    pub windows: KindWindows,
    /// From a cell's lower left corner to its die's.
    inset: Point,
}

/// One die of the job.
pub struct OrderKind {
    pub item: Item,
    /// It is 0 for a die that is not ordered.
    pub order: f64,
    pub fewest: u32,
    pub most: u32,
    /// Of its cell, in nm².
    pub area: f64,
    /// Its part in the soft load. The parts add up to 1.
    pub emphasis: f64,
    /// The most by which its load can exceed the soft load, as a factor.
    pub leeway: f64,
    /// The unturned one comes first.
    pub orientations: Range<usize>,
}

/// A die, turned or not.
#[derive(Clone, Copy, Debug)]
pub struct Orientation {
    pub kind: usize,
    pub turned: bool,
    pub die: Size,
    /// The smallest cell that holds it.
    pub cell: Size,
    pub window: Window,
}

impl OrderKind {
    pub fn load(&self, copies: u32, chips_per_copy: f64) -> f64 {
        self.order / (f64::from(copies) * chips_per_copy)
    }

    /// The copies that it needs for this load. They may be more than `most`.
    pub fn copies_for(&self, load: f64, chips_per_copy: f64) -> u32 {
        // A whole number that was rounded up must not cost another copy.
        const ROUNDING: f64 = 1e-12;
        let copies = self.order / (load * chips_per_copy) * (1.0 - ROUNDING);
        (copies.ceil() as u32).max(self.fewest)
    }
}

impl Orientation {
    pub fn fits(&self, ranks: [Rank; 2]) -> bool {
        self.window.admits(ranks)
    }
}

impl<'a> OrderProblem<'a> {
    /// Each item must have a orientation among `usable_turns`.
    pub fn new(job: &'a Job, criteria: Criteria<'a>, wafer: &'a Wafer, items: &[Item]) -> Self {
        let least_amount = Amount::of(items);
        let mut items = items.to_vec();
        items.sort_by_key(|item| Reverse(item.cell.area()));
        let mut kinds = Vec::new();
        let mut orientations = Vec::new();
        for item in items {
            let die = &job.dies[item.die];
            let first_orientation = orientations.len();
            orientations.extend(usable_turns(job, &criteria, wafer, &item).map(|turned| {
                Orientation {
                    kind: kinds.len(),
                    turned,
                    die: die.size.turned(turned),
                    cell: job.rules.cell_for(die.size.turned(turned)),
                    window: Window::default(),
                }
            }));
            let most = job.most_copies(die).min(limits::DIES);
            let areas = orientations[first_orientation..]
                .iter()
                .map(|orientation| orientation.cell.area());
            kinds.push(OrderKind {
                item,
                order: die.order.unwrap_or(0) as f64,
                fewest: die.count as u32,
                most: most as u32,
                area: areas.min().unwrap_or_default() as f64,
                emphasis: 0.0,
                leeway: 0.0,
                orientations: first_orientation..orientations.len(),
            });
        }
        emphasise(&mut kinds);

        let sizes = Axis::BOTH.map(|axis| {
            let mut sizes: Vec<Nm> = orientations
                .iter()
                .map(|orientation| orientation.cell.on(axis))
                .collect();
            sizes.sort_unstable();
            sizes.dedup();
            sizes
        });
        let ranks = |cell: Size| {
            [
                rank_within(&sizes[0], cell.width),
                rank_within(&sizes[1], cell.height),
            ]
        };
        for orientation in &mut orientations {
            let die = &job.dies[kinds[orientation.kind].item.die];
            orientation.window = Window {
                least: ranks(orientation.cell),
                most: ranks(job.rules.largest_cell_for(die, orientation.turned)),
            };
        }
        let room_to_grow = room_to_grow(job, &criteria, &kinds, &orientations, &sizes);
        let windows = orientations
            .iter()
            .map(|orientation| (orientation.kind, orientation.window));
        Self {
            job,
            criteria: Criteria {
                widening: Size::default(),
                ..criteria
            },
            widening: criteria.widening,
            strict_items: cells::items(job, criteria.widening, Rounding::Strict),
            wafer,
            windows: KindWindows::new(windows.collect(), [0, 1].map(|axis| sizes[axis].len())),
            kinds,
            orientations,
            sizes,
            room_to_grow,
            least_amount,
            inset: job.rules.inset(),
        }
    }

    /// For the solver for one plate.
    pub fn criteria_for_items(&self) -> Criteria<'a> {
        Criteria {
            widening: self.widening,
            ..self.criteria
        }
    }

    pub fn orientations_of(&self, kind: usize) -> &[Orientation] {
        &self.orientations[self.kinds[kind].orientations.clone()]
    }

    pub fn size(&self, axis: usize, rank: Rank) -> Nm {
        self.sizes[axis][rank as usize]
    }

    pub fn length(&self, axis: usize, lines: &[Rank]) -> Nm {
        lines.iter().map(|&rank| self.size(axis, rank)).sum()
    }

    pub fn extent(&self, lines: &[Vec<Rank>; 2]) -> Extent {
        Extent {
            length: [0, 1].map(|axis| self.length(axis, &lines[axis])),
            lines: [0, 1].map(|axis| lines[axis].len() as u64),
        }
    }

    /// Whether the lines are sure to take the padding that makes them a grid of this size,
    /// whichever dies they get.
    pub fn can_pad(&self, lines: &[Vec<Rank>; 2], padded: Size) -> bool {
        let extent = self.extent(lines);
        let padding = padded - self.criteria.size_of(extent);
        let facts = extent.facts(padded + self.criteria.margins, self.least_amount);
        Axis::BOTH.into_iter().enumerate().all(|(index, axis)| {
            let room_to_grow =
                (lines[index].iter()).map(|&rank| self.room_to_grow[index][rank as usize]);
            !self.criteria.cannot_add_a_line(padding, axis, facts)
                || room_to_grow.sum::<Nm>() >= padding.on(axis)
        })
    }

    /// The strict items, with enough copies for `min_dies_per_shot`. The ordered dies get one
    /// further copy each in turn, the smallest first.
    pub fn items_for_a_shot(&self) -> Vec<Item> {
        let mut items = self.strict_items.clone();
        let mut lacking = (self.wafer.min_dies_per_shot).saturating_sub(self.least_amount.dies);
        let mut open = Vec::from_iter(self.kinds.iter().rev());
        while lacking > 0 && !open.is_empty() {
            open.retain(|kind| {
                let count = &mut items[kind.item.die].count;
                let takes_one = lacking > 0 && *count < kind.most.into();
                *count += u64::from(takes_one);
                lacking -= u64::from(takes_one);
                takes_one
            });
        }
        items
    }

    /// After about this length, offsets of the shots repeat.
    pub fn period(&self, axis: usize, lines: &[Rank]) -> Nm {
        let own = self.length(axis, lines) + self.criteria.margins.on(Axis::BOTH[axis]);
        self.wafer
            .pitch
            .map_or(own, |pitch| pitch.on(Axis::BOTH[axis]))
    }

    /// The highest rank that is no larger than `size`, or else the lowest.
    pub fn rank_within(&self, axis: usize, size: Nm) -> Rank {
        rank_within(&self.sizes[axis], size)
    }

    /// The most that the grid may measure on an axis.
    pub fn longest(&self, axis: usize) -> Nm {
        let plate = self.criteria.plate;
        plate.map_or(Nm::MAX, |plate| plate.on(Axis::BOTH[axis]))
    }

    /// A grid that is longer than the wafer gains nothing by it.
    pub fn useful_length(&self, axis: usize) -> Nm {
        let largest_line = self.sizes[axis].last().copied().unwrap_or(0);
        self.longest(axis)
            .min(self.wafer.diameter.max(largest_line))
    }

    /// About as many as a good grid has on each axis.
    pub fn likely_lines(&self) -> usize {
        let area = self.useful_length(0) as f64 * self.useful_length(1) as f64;
        let chips: f64 = self.kinds.iter().map(|kind| kind.order).sum();
        let cells = area * chips / self.ordered_area();
        cells.max(self.least_amount.dies as f64).sqrt().ceil() as usize
    }

    /// Each kind with its fewest copies.
    pub fn items(&self) -> Vec<Item> {
        self.kinds.iter().map(|kind| kind.item).collect()
    }

    /// No load is higher, since each die has a good chip.
    pub fn largest_order(&self) -> f64 {
        self.kinds.iter().map(|kind| kind.order).fold(0.0, f64::max)
    }

    /// Good dies lie within this distance of the wafer's centre.
    pub fn radius(&self) -> f64 {
        (self.wafer.diameter - 2 * self.wafer.edge) as f64 / 2.0
    }

    /// The area within which a corner of a rectangle lies if all of it is within the usable
    /// radius. Over a plate's area, it is what a copy yields on average, but for the flat.
    pub fn good_area(&self, size: Size) -> f64 {
        let radius = self.radius();
        let half_width = size.width as f64 / 2.0;
        let half_height = size.height as f64 / 2.0;
        let height_at = |x: f64| (radius * radius - x * x).max(0.0).sqrt();
        let reach = height_at(half_height);
        if reach <= half_width {
            return 0.0;
        }
        let under_arc =
            |x: f64| (x * height_at(x) + radius * radius * libm::asin(x / radius)) / 2.0;
        4.0 * (under_arc(reach) - under_arc(half_width) - half_height * (reach - half_width))
    }

    /// The area of the cells that all ordered chips need, in nm².
    pub fn ordered_area(&self) -> f64 {
        self.kinds.iter().map(|kind| kind.order * kind.area).sum()
    }

    /// The die, where its least cell has its lower left corner at `corner`.
    pub fn place(&self, orientation: &Orientation, corner: Point) -> Placement {
        Placement {
            die: self.kinds[orientation.kind].item.die,
            outline: Rect::at(corner + self.inset, orientation.die),
            turned: orientation.turned,
            spare: false,
        }
    }

    /// Puts the dies in order, and pads the plate. Gives nothing if it is then ruled out.
    pub fn completed(&self, grid: Grid, dies: Vec<Placement>) -> Option<Plate> {
        let plate = self.criteria.padded_plate(self.job, grid, dies);
        self.criteria.admits(self.job, &plate).then_some(plate)
    }
}

/// The ways in which a die has a cell that fits the plate, and fits the wafer. A square is never
/// turned.
pub fn usable_turns(
    job: &Job,
    criteria: &Criteria,
    wafer: &Wafer,
    item: &Item,
) -> impl Iterator<Item = bool> {
    let kind = &job.dies[item.die];
    let may_turn = item.may_turn && kind.size.width != kind.size.height;
    let silicon = Wafer {
        notch: 0,
        keep_out: Vec::new(),
        ..*wafer
    };
    let fits = move |&turned: &bool| {
        let die = kind.size.turned(turned);
        let bottom = (-die.height / 2).max(wafer.usable_bottom());
        let at_its_best = Rect::at(Point::new(-die.width / 2, bottom), die);
        fits_the_plate(job, criteria, kind, turned) && silicon.holds(at_its_best)
    };
    std::iter::once(false)
        .chain(may_turn.then_some(true))
        .filter(fits)
}

/// Whether a die, turned or not, has a cell that both its `max_oversize` and the plate allow.
pub fn fits_the_plate(job: &Job, criteria: &Criteria, die: &Die, turned: bool) -> bool {
    let cell = job.rules.cell_for(die.size.turned(turned));
    cells::has_a_cell(&job.rules, die, turned) && criteria.fits_plate(cell)
}

/// For each axis and each size of line, the least room that any die in it leaves to `max_oversize`.
fn room_to_grow(
    job: &Job,
    criteria: &Criteria,
    kinds: &[OrderKind],
    orientations: &[Orientation],
    sizes: &[Vec<Nm>; 2],
) -> [Vec<Nm>; 2] {
    Axis::BOTH.map(|axis| {
        let index = axis as usize;
        let largest = |orientation: &Orientation| {
            let die = &job.dies[kinds[orientation.kind].item.die];
            job.rules.largest_cell_for(die, orientation.turned).on(axis)
        };
        let mut by_least_rank = Vec::from_iter(orientations);
        by_least_rank.sort_by_key(|orientation| orientation.window.least[index]);
        let mut waiting = by_least_rank.into_iter().peekable();
        // The largest cells of the orientations that fit a line of the size at hand.
        let mut fitting = BinaryHeap::new();
        let growth = |(rank, &size): (usize, &Nm)| {
            while let Some(orientation) =
                waiting.next_if(|it| it.window.least[index] as usize <= rank)
            {
                fitting.push(Reverse(largest(orientation)));
            }
            while fitting.peek().is_some_and(|&Reverse(most)| most < size) {
                fitting.pop();
            }
            let room = fitting.peek().map_or(0, |&Reverse(most)| most - size);
            floor_to(room.min(limits::SIDE), criteria.snap)
        };
        sizes[index].iter().enumerate().map(growth).collect()
    })
}

/// A kind counts the more, the more silicon its order takes.
fn emphasise(kinds: &mut [OrderKind]) {
    let weight = |kind: &OrderKind| libm::pow(kind.order * kind.area, tuning::EMPHASIS);
    let total: f64 = kinds.iter().map(weight).sum();
    for kind in kinds.iter_mut().filter(|kind| kind.order > 0.0) {
        kind.emphasis = weight(kind) / total;
        kind.leeway = libm::pow(kind.emphasis, -1.0 / f64::from(tuning::SHARPNESS));
    }
}
