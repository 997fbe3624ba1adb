//! A job for the fewest wafers, prepared for the searches and the bounds.
//!
//! A *line* is a column (axis 0) or a row (axis 1). Lines only take the sizes of the dies' least
//! cells, so a line is stored as a *rank*: an index into the sorted sizes of its axis. Unlike in
//! the solver for one plate, rank 0 is the smallest size, not an absent line. *Padding* is length
//! that the objective or the saw adds to a grid; see `common/criteria/padding.rs`.

use super::kinds::{self, OrderKind, Orientation};
use crate::common::{
    Amount, Criteria, Extent, Item, KindWindows, Rank, Rounding, cells, rank_within,
};
use dicegrid_model::{
    Axis, Grid, Job, Nm, Placement, Plate, Point, Rect, Size, Wafer, floor_to, limits,
};
use std::{cmp::Reverse, collections::BinaryHeap};

/// The ranks of a grid's columns, and those of its rows.
pub type Lines = [Vec<Rank>; 2];

/// Returns the number of cells of a grid.
pub fn cell_count(lines: &Lines) -> usize {
    lines[0].len() * lines[1].len()
}

/// The dies, the wafer and the limits of a job, with the sizes that its lines can have.
pub struct OrderProblem<'a> {
    pub job: &'a Job,
    /// The objective and the limits. They have no widening, since the sizes of the lines here
    /// include the whole street on both axes.
    pub criteria: Criteria<'a>,
    /// What an [`Item`]'s cell lacks of its true size where the streets differ by axis. See
    /// `common/cells.rs`.
    widening: Size,
    /// One item for each die, in the job's order, with its cell rounded up. A plate for these is
    /// sure to hold the dies. The kinds' own items are rounded down, which keeps bounds true.
    pub strict_items: Vec<Item>,
    pub wafer: &'a Wafer,
    /// One kind for each die, the largest first.
    pub kinds: Vec<OrderKind>,
    /// The orientations of all kinds, sorted by kind.
    pub orientations: Vec<Orientation>,
    /// The distinct sides of the orientations' least cells, rising, for each axis.
    pub sizes: [Vec<Nm>; 2],
    /// How much a line may be widened whichever dies it holds, by axis and rank.
    room_to_grow: [Vec<Nm>; 2],
    /// The number and the weight of the dies that every plate must hold.
    pub least_amount: Amount,
    /// The orientations' windows, in the form that a `PoolFlow` takes.
    pub windows: KindWindows,
    /// The vector from the lower left corner of a least cell to that of its die.
    inset: Point,
}

impl<'a> OrderProblem<'a> {
    /// Prepares a job. Each item must have an orientation that [`kinds::usable_turns`] accepts.
    pub fn new(job: &'a Job, criteria: Criteria<'a>, wafer: &'a Wafer, items: &[Item]) -> Self {
        let (kinds, mut orientations) = kinds::list(job, &criteria, wafer, items);
        let sizes = [0, 1].map(|axis| {
            let mut sizes = Vec::from_iter(orientations.iter().map(|it| it.side(axis)));
            sizes.sort_unstable();
            sizes.dedup();
            sizes
        });
        let rank = |cell: Size, axis: Axis| rank_within(&sizes[axis as usize], cell.on(axis));
        for orientation in &mut orientations {
            orientation.window.least = Axis::BOTH.map(|axis| rank(orientation.cell, axis));
            orientation.window.most = Axis::BOTH.map(|axis| rank(orientation.largest_cell, axis));
        }
        let room = |axis: usize| room_to_grow(&orientations, axis, &sizes[axis], criteria.snap);
        let windows = orientations.iter().map(|it| (it.kind, it.window));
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
            room_to_grow: [0, 1].map(room),
            kinds,
            orientations,
            sizes,
            least_amount: Amount::of(items),
            inset: job.rules.inset(),
        }
    }

    /// Whether the plate is exposed many times side by side, rather than covering the wafer.
    pub fn is_stepped(&self) -> bool {
        self.job.rules.stepping
    }

    // The dies.

    /// Returns the one or two orientations of a kind.
    pub fn orientations_of(&self, kind: usize) -> &[Orientation] {
        &self.orientations[self.kinds[kind].orientations.clone()]
    }

    /// Yields the orientations of a kind that suit a cell of these ranks, an unturned one first.
    pub fn fitting(&self, kind: usize, ranks: [Rank; 2]) -> impl Iterator<Item = &Orientation> {
        let orientations = self.orientations_of(kind).iter();
        orientations.filter(move |it| it.fits(ranks))
    }

    /// Yields the kinds that have an order.
    pub fn ordered_kinds(&self) -> impl Iterator<Item = &OrderKind> {
        self.kinds.iter().filter(|kind| kind.order > 0.0)
    }

    /// Returns the largest order. No load is higher, since each die must have a good chip.
    pub fn largest_order(&self) -> f64 {
        self.kinds.iter().map(|kind| kind.order).fold(0.0, f64::max)
    }

    /// Returns the area of the least cells of all ordered chips together, in nm².
    pub fn ordered_area(&self) -> f64 {
        self.kinds.iter().map(|kind| kind.order * kind.area).sum()
    }

    // The input of the solver for one plate.

    /// Returns the criteria that go with items, whose cells lack the widening.
    pub fn criteria_for_items(&self) -> Criteria<'a> {
        Criteria {
            widening: self.widening,
            ..self.criteria
        }
    }

    /// Returns each kind's item, with its fewest copies.
    pub fn items(&self) -> Vec<Item> {
        self.kinds.iter().map(|kind| kind.item).collect()
    }

    /// Returns the strict items, with enough copies for `min_dies_per_shot` if the dies allow that.
    /// The dies that may have more copies get one each in turn, the smallest first.
    pub fn items_for_a_shot(&self) -> Vec<Item> {
        let mut items = self.strict_items.clone();
        let mut missing = (self.wafer.min_dies_per_shot).saturating_sub(self.least_amount.dies);
        let mut open = Vec::from_iter(self.kinds.iter().rev());
        while missing > 0 && !open.is_empty() {
            open.retain(|kind| {
                let count = &mut items[kind.item.die].count;
                let takes_one = missing > 0 && *count < kind.most.into();
                *count += u64::from(takes_one);
                missing -= u64::from(takes_one);
                takes_one
            });
        }
        items
    }

    // The lines.

    /// Returns the size of a line of this rank.
    pub fn size(&self, axis: usize, rank: Rank) -> Nm {
        self.sizes[axis][rank as usize]
    }

    /// Returns the highest rank whose size is at most `size`, or else the lowest rank.
    pub fn rank_within(&self, axis: usize, size: Nm) -> Rank {
        rank_within(&self.sizes[axis], size)
    }

    /// Returns the sum of the sizes of these lines.
    pub fn length(&self, axis: usize, lines: &[Rank]) -> Nm {
        lines.iter().map(|&rank| self.size(axis, rank)).sum()
    }

    /// Returns a grid's lengths and its numbers of lines, without padding.
    pub fn extent(&self, lines: &Lines) -> Extent {
        Extent {
            length: [0, 1].map(|axis| self.length(axis, &lines[axis])),
            lines: [0, 1].map(|axis| lines[axis].len() as u64),
        }
    }

    /// Whether a grid can be padded to this size, whichever dies it gets. On each axis, the padding
    /// must either become an empty line or be spread over the lines that are there.
    pub fn can_pad(&self, lines: &Lines, padded: Size) -> bool {
        let extent = self.extent(lines);
        let padding = padded - self.criteria.size_of(extent);
        let facts = extent.facts(padded + self.criteria.margins, self.least_amount);
        Axis::BOTH.into_iter().enumerate().all(|(index, axis)| {
            let room = |&rank: &Rank| self.room_to_grow[index][rank as usize];
            !self.criteria.cannot_add_a_line(padding, axis, facts)
                || lines[index].iter().map(room).sum::<Nm>() >= padding.on(axis)
        })
    }

    /// Returns about the pitch of the shots on an axis: the job's, or else the length of these
    /// lines with the margins. Offsets that differ by the pitch give the same shots.
    pub fn period(&self, axis: usize, lines: &[Rank]) -> Nm {
        let own = self.length(axis, lines) + self.criteria.margins.on(Axis::BOTH[axis]);
        let pitch = self.wafer.pitch;
        pitch.map_or(own, |pitch| pitch.on(Axis::BOTH[axis]))
    }

    /// Returns the most that a grid may measure on an axis.
    pub fn longest(&self, axis: usize) -> Nm {
        let plate = self.criteria.plate;
        plate.map_or(Nm::MAX, |plate| plate.on(Axis::BOTH[axis]))
    }

    /// Returns the most that a grid needs to measure on an axis. Beyond the wafer it gains nothing.
    pub fn useful_length(&self, axis: usize) -> Nm {
        let largest_line = self.sizes[axis].last().copied().unwrap_or(0);
        // The outer half streets may hang over the edge of a piece that has no edge exclusion.
        let street = self.job.rules.street.on(Axis::BOTH[axis]);
        let across = self.wafer.bounds().size().on(Axis::BOTH[axis]);
        let across = across
            .max(self.usable_length(axis) + street)
            .max(largest_line);
        self.longest(axis).min(across)
    }

    /// Estimates how many lines a good grid has on each axis.
    pub fn likely_lines(&self) -> usize {
        let area = self.useful_length(0) as f64 * self.useful_length(1) as f64;
        let chips: f64 = self.kinds.iter().map(|kind| kind.order).sum();
        let cells = area * chips / self.ordered_area();
        cells.max(self.least_amount.dies as f64).sqrt().ceil() as usize
    }

    // The wafer.

    /// Returns the usable radius: good dies lie within this distance of the wafer's centre.
    pub fn radius(&self) -> f64 {
        (self.wafer.diameter - 2 * self.wafer.edge) as f64 / 2.0
    }

    /// Returns the least and the greatest coordinate of a good die on an axis. A flat is ignored.
    pub fn usable_span(&self, axis: usize) -> [Nm; 2] {
        let Rect { min, max } = self.wafer.bounds().grown(-self.wafer.edge);
        [min, max].map(|corner| corner.on(Axis::BOTH[axis]))
    }

    /// Returns the length of the usable span.
    pub fn usable_length(&self, axis: usize) -> Nm {
        let [start, end] = self.usable_span(axis);
        end - start
    }

    /// Returns the area of the positions at which a rectangle lies wholly within the edge exclusion.
    pub fn good_area(&self, size: Size) -> f64 {
        crate::wafer::good_area(self.wafer, size)
    }

    // The result.

    /// Places a die so that the lower left corner of its least cell is at `corner`.
    pub fn place(&self, orientation: &Orientation, corner: Point) -> Placement {
        Placement {
            die: self.kinds[orientation.kind].item.die,
            outline: Rect::at(corner + self.inset, orientation.die),
            turned: orientation.turned,
            spare: false,
        }
    }

    /// Builds a padded plate, with its dies sorted. Returns `None` if it breaks a limit, or the
    /// objective rules it out.
    pub fn padded_plate(&self, grid: Grid, dies: Vec<Placement>) -> Option<Plate> {
        let plate = self.criteria.padded_plate(self.job, grid, dies);
        self.criteria.admits(self.job, &plate).then_some(plate)
    }
}

/// Returns, for each of an axis's sizes, how much a line of that size can be widened before it is
/// too large for some die that fits it. The results are multiples of `snap`.
///
/// It sweeps over the sizes, with a heap of the largest sides that the fitting dies allow.
fn room_to_grow(orientations: &[Orientation], axis: usize, sizes: &[Nm], snap: Nm) -> Vec<Nm> {
    let mut by_side = Vec::from_iter(orientations);
    by_side.sort_by_key(|it| it.side(axis));
    let mut waiting = by_side.into_iter().peekable();
    let mut fitting = BinaryHeap::new();
    let room_at = |&size: &Nm| {
        while let Some(orientation) = waiting.next_if(|it| it.side(axis) <= size) {
            fitting.push(Reverse(orientation.largest_cell.on(Axis::BOTH[axis])));
        }
        while fitting.peek().is_some_and(|&Reverse(most)| most < size) {
            fitting.pop();
        }
        let room = fitting.peek().map_or(0, |&Reverse(most)| most - size);
        floor_to(room.min(limits::SIDE), snap)
    };
    sizes.iter().map(room_at).collect()
}
