//! The tiles of a job's dies. A *tile* is one copy of a die with its streets, in one orientation.
//!
//! The searches build plates from the bottom upwards. To build them from the left as well, they are given
//! *transposed* tiles, whose x and y are exchanged. [`Tiles::mirrored`] converts in both directions.

use crate::common::Criteria;
use crate::floorplan::Tile;
use dicegrid_model::{Axis, ChipShape, Job, Placement, Plate, Point, Rect, Size};
use fastrand::Rng;

/// The sizes of the cells that suit a die in one orientation.
#[derive(Clone, Copy, PartialEq)]
struct Cells {
    least: Size,
    largest: Size,
}

pub struct Tiles<'a> {
    pub job: &'a Job,
    is_transposed: bool,
    /// For each die, its cells unturned and turned. An orientation that is of no use has none.
    cells: Vec<[Option<Cells>; 2]>,
}

impl<'a> Tiles<'a> {
    /// Returns the tiles as they are, and transposed. The dies on the `kept` plates decide the chips of
    /// those that must give one chip.
    pub fn both_ways(job: &'a Job, criteria: &Criteria, kept: &[Plate]) -> [Self; 2] {
        let shapes = ChipShape::by_die(&job.rules, kept, |die| job.wants_same_chip(&job.dies[die]));
        let of_die = |die: usize| {
            let kept_shape = shapes.get(&die).and_then(|shapes| shapes.first());
            cells_of(job, criteria, die, kept_shape.copied())
        };
        let cells = Vec::from_iter((0..job.dies.len()).map(of_die));
        [false, true].map(|is_transposed| Self {
            job,
            is_transposed,
            cells: cells.clone(),
        })
    }

    /// Returns a die's tile in one orientation, if it may lie that way.
    pub fn get(&self, die: usize, turned: bool) -> Option<Tile> {
        let size = self.mirrored(self.cells[die][usize::from(turned)]?.least);
        Some(Tile { die, turned, size })
    }

    /// Lists a die's tiles, of which there are at most two.
    pub fn of(&self, die: usize) -> impl Iterator<Item = Tile> {
        [false, true]
            .into_iter()
            .filter_map(move |turned| self.get(die, turned))
    }

    /// Returns a die's tile in a random orientation.
    pub fn draw(&self, die: usize, rng: &mut Rng) -> Option<Tile> {
        let turned = rng.bool();
        self.get(die, turned).or(self.get(die, !turned))
    }

    /// Returns the area of a die's tile in nm², or 0 if it has none.
    pub fn area_of(&self, die: usize) -> i128 {
        self.of(die).next().map_or(0, |tile| tile.size.area())
    }

    /// Returns the largest cell that suits a tile.
    pub fn largest_cell(&self, tile: Tile) -> Size {
        let cells = self.cells[tile.die][usize::from(tile.turned)];
        self.mirrored(cells.map_or(tile.size, |cells| cells.largest))
    }

    /// Converts a size on the plate to one in the search, or back.
    pub fn mirrored(&self, size: Size) -> Size {
        size.turned(self.is_transposed)
    }

    /// Converts a point likewise.
    pub fn mirrored_point(&self, point: Point) -> Point {
        let Size { width, height } = self.mirrored(Size::new(point.x, point.y));
        Point::new(width, height)
    }

    /// Converts an axis likewise.
    pub fn mirrored_axis(&self, axis: Axis) -> Axis {
        if self.is_transposed {
            axis.other()
        } else {
            axis
        }
    }

    /// Places a tile on the plate, given its cell's lower left corner in the search.
    pub fn place(&self, tile: Tile, corner: Point) -> Placement {
        self.job
            .place(tile.die, tile.turned, self.mirrored_point(corner))
    }
}

/// Returns the cells that suit a die, unturned and turned.
fn cells_of(
    job: &Job,
    criteria: &Criteria,
    index: usize,
    kept: Option<ChipShape>,
) -> [Option<Cells>; 2] {
    let (rules, die) = (&job.rules, &job.dies[index]);
    let mut both = [false, true].map(|turned| {
        let is_allowed = (die.may_turn || !turned) && criteria.fits_die(rules, die, turned);
        is_allowed.then(|| Cells {
            least: rules.cell_for(die.size.turned(turned)),
            largest: match rules.has_lanes() {
                true => Size::UNLIMITED,
                false => rules.largest_cell_for(die, turned),
            },
        })
    });
    if job.wants_same_chip(die) && job.most_copies(die) > 1 {
        both = with_one_chip(job, index, both, kept);
    }
    if both[0] == both[1] {
        both[1] = None;
    }
    both
}

/// Keeps only the cells that give one and the same chip: the kept one, or else the smallest.
fn with_one_chip(
    job: &Job,
    die: usize,
    both: [Option<Cells>; 2],
    kept: Option<ChipShape>,
) -> [Option<Cells>; 2] {
    let rules = &job.rules;
    let shape_in = |cell: Size, turned: bool| {
        let copy = job.place(die, turned, Point::default());
        let piece = match rules.has_lanes() {
            true => rules.least_piece_around(copy.outline),
            false => Rect::at(Point::default(), cell),
        };
        ChipShape::of(&copy, piece)
    };
    let smallest = |turned: bool| Some(shape_in(both[usize::from(turned)]?.least, turned));
    let wanted = kept.or(smallest(false)).or(smallest(true));
    [false, true].map(|turned| {
        let (cells, wanted) = both[usize::from(turned)].zip(wanted)?;
        let cell = wanted.cell.turned(turned);
        let exactly = Cells {
            least: cell,
            largest: cell,
        };
        let suits = rules.has_lanes() || (cells.least.fits_in(cell) && cell.fits_in(cells.largest));
        (suits && shape_in(cell, turned) == wanted).then_some(if rules.has_lanes() {
            cells
        } else {
            exactly
        })
    })
}
