//! A job for the fewest wafers as the solver sees it: kinds of die, their poses, and the sizes that
//! lines can have.

use crate::common::{
    Footprint, Haul, Item, Rank, Rounding, Takers, Terms, Window, cells, rank_within,
};
use crate::tuning::orders as tuning;
use dicegrid_model::{
    Axis, Die, Grid, Job, Nm, Placement, Plate, Point, Rect, Size, Wafer, floor_to, limits,
};
use std::{cmp::Reverse, collections::BinaryHeap, ops::Range};

pub struct Catalogue<'a> {
    pub job: &'a Job,
    /// For lines with whole streets, as those of a catalogue are.
    pub terms: Terms<'a>,
    /// What the items lack of their cells.
    widening: Size,
    /// In the order of the job. A plate for these holds the dies, and one for a kind's own item may
    /// not quite.
    pub strict_items: Vec<Item>,
    pub wafer: &'a Wafer,
    /// The largest come first.
    pub kinds: Vec<Kind>,
    pub poses: Vec<Pose>,
    /// The sides of the poses' cells, rising, for each axis. A rank is an index into them.
    pub sizes: [Vec<Nm>; 2],
    /// By axis and rank, how much such a line may grow, whichever dies it holds.
    room_to_grow: [Vec<Nm>; 2],
    /// What every plate holds at least.
    pub least_haul: Haul,
    pub takers: Takers,
    /// From a cell's lower left corner to its die's.
    inset: Point,
}

/// One die of the job.
pub struct Kind {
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
    pub poses: Range<usize>,
}

/// A die, turned or not.
#[derive(Clone, Copy, Debug)]
pub struct Pose {
    pub kind: usize,
    pub turned: bool,
    pub die: Size,
    /// The smallest cell that holds it.
    pub cell: Size,
    pub window: Window,
}

impl Kind {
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

impl Pose {
    pub fn fits(&self, ranks: [Rank; 2]) -> bool {
        self.window.admits(ranks)
    }
}

impl<'a> Catalogue<'a> {
    /// Each item must have a pose among `usable_turns`.
    pub fn new(job: &'a Job, terms: Terms<'a>, wafer: &'a Wafer, items: &[Item]) -> Self {
        let least_haul = Haul::of(items);
        let mut items = items.to_vec();
        items.sort_by_key(|item| Reverse(item.cell.area()));
        let mut kinds = Vec::new();
        let mut poses = Vec::new();
        for item in items {
            let die = &job.dies[item.die];
            let first_pose = poses.len();
            poses.extend(usable_turns(job, &terms, wafer, &item).map(|turned| Pose {
                kind: kinds.len(),
                turned,
                die: die.size.turned(turned),
                cell: job.rules.cell_for(die.size.turned(turned)),
                window: Window::default(),
            }));
            let most = job.most_copies(die).min(limits::DIES);
            let areas = poses[first_pose..].iter().map(|pose| pose.cell.area());
            kinds.push(Kind {
                item,
                order: die.order.unwrap_or(0) as f64,
                fewest: die.count as u32,
                most: most as u32,
                area: areas.min().unwrap_or_default() as f64,
                emphasis: 0.0,
                leeway: 0.0,
                poses: first_pose..poses.len(),
            });
        }
        emphasise(&mut kinds);

        let sizes = Axis::BOTH.map(|axis| {
            let mut sizes: Vec<Nm> = poses.iter().map(|pose| pose.cell.on(axis)).collect();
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
        for pose in &mut poses {
            let die = &job.dies[kinds[pose.kind].item.die];
            pose.window = Window {
                least: ranks(pose.cell),
                most: ranks(job.rules.largest_cell_for(die, pose.turned)),
            };
        }
        let room_to_grow = room_to_grow(job, &terms, &kinds, &poses, &sizes);
        let windows = poses.iter().map(|pose| (pose.kind, pose.window));
        Self {
            job,
            terms: Terms {
                widening: Size::default(),
                ..terms
            },
            widening: terms.widening,
            strict_items: cells::items(job, terms.widening, Rounding::Strict),
            wafer,
            takers: Takers::new(windows.collect(), [0, 1].map(|axis| sizes[axis].len())),
            kinds,
            poses,
            sizes,
            room_to_grow,
            least_haul,
            inset: job.rules.inset(),
        }
    }

    /// For the solver for one plate.
    pub fn terms_for_items(&self) -> Terms<'a> {
        Terms {
            widening: self.widening,
            ..self.terms
        }
    }

    pub fn poses_of(&self, kind: usize) -> &[Pose] {
        &self.poses[self.kinds[kind].poses.clone()]
    }

    pub fn size(&self, axis: usize, rank: Rank) -> Nm {
        self.sizes[axis][rank as usize]
    }

    pub fn length(&self, axis: usize, lines: &[Rank]) -> Nm {
        lines.iter().map(|&rank| self.size(axis, rank)).sum()
    }

    pub fn footprint(&self, lines: &[Vec<Rank>; 2]) -> Footprint {
        Footprint {
            length: [0, 1].map(|axis| self.length(axis, &lines[axis])),
            lines: [0, 1].map(|axis| lines[axis].len() as u64),
        }
    }

    /// Whether the lines are sure to take the padding that makes them a grid of this size,
    /// whichever dies they get.
    pub fn can_pad(&self, lines: &[Vec<Rank>; 2], padded: Size) -> bool {
        let footprint = self.footprint(lines);
        let padding = padded - self.terms.size_of(footprint);
        let facts = footprint.facts(padded + self.terms.margins, self.least_haul);
        Axis::BOTH.into_iter().enumerate().all(|(index, axis)| {
            let room_to_grow =
                (lines[index].iter()).map(|&rank| self.room_to_grow[index][rank as usize]);
            !self.terms.cannot_add_a_line(padding, axis, facts)
                || room_to_grow.sum::<Nm>() >= padding.on(axis)
        })
    }

    /// The strict items, with enough copies for `min_dies_per_shot`. The ordered dies get one
    /// further copy each in turn, the smallest first.
    pub fn items_for_a_shot(&self) -> Vec<Item> {
        let mut items = self.strict_items.clone();
        let mut lacking = (self.wafer.min_dies_per_shot).saturating_sub(self.least_haul.dies);
        let mut takers = Vec::from_iter(self.kinds.iter().rev());
        while lacking > 0 && !takers.is_empty() {
            takers.retain(|kind| {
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
        let own = self.length(axis, lines) + self.terms.margins.on(Axis::BOTH[axis]);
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
        let plate = self.terms.plate;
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
        cells.max(self.least_haul.dies as f64).sqrt().ceil() as usize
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
    pub fn place(&self, pose: &Pose, corner: Point) -> Placement {
        Placement {
            die: self.kinds[pose.kind].item.die,
            outline: Rect::at(corner + self.inset, pose.die),
            turned: pose.turned,
            spare: false,
        }
    }

    /// Puts the dies in order, and pads the plate. Gives nothing if it is then ruled out.
    pub fn completed(&self, grid: Grid, dies: Vec<Placement>) -> Option<Plate> {
        let plate = self.terms.padded_plate(self.job, grid, dies);
        self.terms.admits(self.job, &plate).then_some(plate)
    }
}

/// The ways in which a die has a cell that fits the plate, and fits the wafer. A square is never
/// turned.
pub fn usable_turns(
    job: &Job,
    terms: &Terms,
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
        fits_the_plate(job, terms, kind, turned) && silicon.holds(at_its_best)
    };
    std::iter::once(false)
        .chain(may_turn.then_some(true))
        .filter(fits)
}

/// Whether a die, turned or not, has a cell that both its `max_oversize` and the plate allow.
pub fn fits_the_plate(job: &Job, terms: &Terms, die: &Die, turned: bool) -> bool {
    let cell = job.rules.cell_for(die.size.turned(turned));
    cells::has_a_cell(&job.rules, die, turned) && terms.fits_plate(cell)
}

/// For each axis and each size of line, the least room that any die in it leaves to `max_oversize`.
fn room_to_grow(
    job: &Job,
    terms: &Terms,
    kinds: &[Kind],
    poses: &[Pose],
    sizes: &[Vec<Nm>; 2],
) -> [Vec<Nm>; 2] {
    Axis::BOTH.map(|axis| {
        let index = axis as usize;
        let largest = |pose: &Pose| {
            let die = &job.dies[kinds[pose.kind].item.die];
            job.rules.largest_cell_for(die, pose.turned).on(axis)
        };
        let mut by_least_rank = Vec::from_iter(poses);
        by_least_rank.sort_by_key(|pose| pose.window.least[index]);
        let mut waiting = by_least_rank.into_iter().peekable();
        // The largest cells of the poses that fit a line of the size at hand.
        let mut fitting = BinaryHeap::new();
        let growth = |(rank, &size): (usize, &Nm)| {
            while let Some(pose) = waiting.next_if(|it| it.window.least[index] as usize <= rank) {
                fitting.push(Reverse(largest(pose)));
            }
            while fitting.peek().is_some_and(|&Reverse(most)| most < size) {
                fitting.pop();
            }
            let room = fitting.peek().map_or(0, |&Reverse(most)| most - size);
            floor_to(room.min(limits::SIDE), terms.snap)
        };
        sizes[index].iter().enumerate().map(growth).collect()
    })
}

/// A kind counts the more, the more silicon its order takes.
fn emphasise(kinds: &mut [Kind]) {
    let weight = |kind: &Kind| libm::pow(kind.order * kind.area, tuning::EMPHASIS);
    let total: f64 = kinds.iter().map(weight).sum();
    for kind in kinds.iter_mut().filter(|kind| kind.order > 0.0) {
        kind.emphasis = weight(kind) / total;
        kind.leeway = libm::pow(kind.emphasis, -1.0 / f64::from(tuning::SHARPNESS));
    }
}
