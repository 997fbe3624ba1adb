//! Makes the first nested grid of a search, and turns a nested grid into a plate.

use super::cell::Cell;
use super::{NestedGrid, Row};
use crate::common::Criteria;
use crate::floorplan::Tile;
use crate::tight::tiles::Tiles;
use crate::tuning::tight as tuning;
use dicegrid_model::{Axis, Block, Grid, Nm, Placement, Plate, Point, Rect, Size, floor_to};
use std::cmp::Reverse;
use std::collections::HashMap;

impl<'a> NestedGrid<'a> {
    /// Makes a grid without tiles that has these columns and so many rows, and spare lines. The kept plate's
    /// lines must be among them.
    fn empty(
        tiles: &'a Tiles<'a>,
        kept: Option<&'a Plate>,
        mut columns: Vec<Nm>,
        rows: usize,
    ) -> Self {
        columns.extend([0; tuning::SPARE_COLUMNS]);
        let rows = vec![Row::default(); rows + tuning::SPARE_ROWS];
        let mut grid = Self {
            tiles,
            kept,
            cells: vec![Cell::default(); columns.len() * rows.len()],
            columns,
            rows,
            changed: Vec::new(),
            work: 0,
            scratch: Vec::new(),
        };
        for (cell, _) in kept
            .iter()
            .flat_map(|kept| grid.cells_of(kept))
            .collect::<Vec<_>>()
        {
            grid.cells[cell].is_closed = true;
        }
        grid
    }

    /// Pairs each die of a plate that has this grid's first lines with the index of its cell.
    fn cells_of<'p>(&self, plate: &'p Plate) -> Vec<(usize, &'p Placement)> {
        let [x, y] = Axis::BOTH.map(|axis| self.tiles.mirrored_axis(axis));
        let grid = plate.grid.clone().unwrap_or_default();
        let (xs, ys) = (grid.borders(x), grid.borders(y));
        let with_cell = |die: &'p Placement| {
            (
                die.line(y, &ys) * self.columns.len() + die.line(x, &xs),
                die,
            )
        };
        plate.dies.iter().map(with_cell).collect()
    }

    /// Arranges a copy of each of these dies in strips above the kept plate, by first fit decreasing height.
    /// The width that the kept plate leaves is divided into so many columns, and each cell is one strip.
    pub fn in_strips(
        tiles: &'a Tiles<'a>,
        kept: Option<&'a Plate>,
        dies: &[usize],
        width: Nm,
        columns: usize,
    ) -> Option<Self> {
        let kept_lines = |axis| kept.map_or(&[][..], |kept| kept.lines(tiles.mirrored_axis(axis)));
        let mut widths = kept_lines(Axis::X).to_vec();
        let left = (width - widths.iter().sum::<Nm>()).max(0);
        widths.extend(vec![
            floor_to(
                left / columns as Nm,
                tiles.job.rules.cut_grid()
            );
            columns
        ]);
        let widest = (0..widths.len()).max_by_key(|&column| widths[column])?;
        let lowest = |&die: &usize| {
            tiles
                .of(die)
                .min_by_key(|tile| (tile.size.width > widths[widest], tile.size.height))
        };
        let mut sorted = Vec::from_iter(dies.iter().filter_map(lowest));
        sorted.sort_by_key(|tile| Reverse(tile.size.turned(true)));

        // A tile that is too wide for all columns gets a strip of its own in the widest.
        let mut strips: Vec<Vec<Tile>> = Vec::new();
        let mut rests: Vec<Nm> = Vec::new();
        for tile in sorted {
            let has_room = |&strip: &usize| {
                let suits = |first: &Tile| first.size.height <= tiles.largest_cell(tile).height;
                let is_oversized = rests[strip] < tile.size.width;
                let takes_any = strips[strip].is_empty() && strip % widths.len() == widest;
                takes_any || (!is_oversized && strips[strip].first().is_none_or(suits))
            };
            let recent = strips
                .len()
                .saturating_sub(tuning::OPEN_STRIPS.max(widths.len()));
            let strip = (recent..strips.len())
                .find(has_room)
                .unwrap_or(strips.len() + widest);
            if strip >= strips.len() {
                strips.resize(strips.len() + widths.len(), Vec::new());
                rests.extend(&widths);
            }
            strips[strip].push(tile);
            rests[strip] -= tile.size.width;
        }

        Self::of_strips(tiles, kept, widths, strips)
    }

    /// Puts each strip into a cell above the kept plate, row by row, in columns of these widths.
    pub fn of_strips(
        tiles: &'a Tiles<'a>,
        kept: Option<&'a Plate>,
        widths: Vec<Nm>,
        strips: Vec<Vec<Tile>>,
    ) -> Option<Self> {
        let first_row = kept.map_or(0, |kept| kept.lines(tiles.mirrored_axis(Axis::Y)).len());
        let rows = first_row + strips.len() / widths.len();
        let mut grid = Self::empty(tiles, kept, widths.clone(), rows);
        for (strip, tiles) in strips.into_iter().enumerate() {
            let cell =
                (first_row + strip / widths.len()) * grid.columns.len() + strip % widths.len();
            for (column, tile) in tiles.into_iter().enumerate() {
                grid.cells[cell].add(tile, [column, 0])?;
            }
        }
        grid.measured()
    }

    /// Arranges the dies as they lie on a plate that has the kept lines, but not the kept dies. Returns `None` if a
    /// line is too large for one of its tiles.
    pub fn like(tiles: &'a Tiles<'a>, kept: Option<&'a Plate>, plate: &Plate) -> Option<Self> {
        let [columns, rows] = Axis::BOTH.map(|axis| plate.lines(tiles.mirrored_axis(axis)));
        let mut grid = Self::empty(tiles, kept, columns.to_vec(), rows.len());
        let dies = grid
            .cells_of(plate)
            .into_iter()
            .zip(plate.dies_in_cells(&tiles.job.rules));
        let mut known_lines = HashMap::new();
        for ((cell, die), (_, own_cell)) in dies {
            let corner = tiles.mirrored_point(own_cell.min);
            let lines = [0, 1].map(|axis| {
                let line = known_lines.entry((cell, axis, corner.on(Axis::BOTH[axis])));
                *line.or_insert(grid.cells[cell].measures.lines[axis])
            });
            let tile = tiles
                .get(die.die, die.turned)
                .or(tiles.get(die.die, !die.turned))?;
            grid.cells[cell].add(tile, lines)?;
        }
        grid.measured()
    }

    fn measured(mut self) -> Option<Self> {
        for cell in &mut self.cells {
            cell.measure(self.tiles, &mut self.scratch)?;
        }
        self.measure_rows();
        Some(self)
    }

    /// Builds the plate whose columns have these widths, before padding. Returns `None` if it breaks a rule
    /// for its cells or its blocks.
    pub(super) fn plate_with_columns(
        &self,
        columns: Vec<Nm>,
        criteria: &Criteria,
    ) -> Option<Plate> {
        let (tiles, rules) = (self.tiles, &self.tiles.job.rules);
        let rows = self.rows.iter().map(|row| row.height).collect();
        let grid = self.padded(Grid { columns, rows }, criteria)?;
        let [xs, ys] = Axis::BOTH.map(|axis| grid.borders(axis));

        let mut plate = Plate::new(
            self.on_plate(grid.without_zero_lines()),
            rules.frame.margins,
        );
        if let Some(kept) = self.kept {
            plate.dies.clone_from(&kept.dies);
            plate.blocks.clone_from(&kept.blocks);
        }
        for (index, cell) in self
            .cells
            .iter()
            .enumerate()
            .filter(|(_, it)| !it.occupants.is_empty())
        {
            let (row, column) = (index / self.columns.len(), index % self.columns.len());
            let outline = Rect::of_sides([xs[column], ys[row], xs[column + 1], ys[row + 1]]);
            let [columns, rows] =
                Axis::BOTH.map(|axis| cell.lines_within(outline.size().on(axis), axis, tiles));
            let own_grid = Grid {
                columns: columns?,
                rows: rows?,
            };
            let [own_xs, own_ys] = Axis::BOTH.map(|axis| own_grid.borders(axis));
            for occupant in &cell.occupants {
                let [column, row] = occupant.lines;
                let corner = outline.min + Point::new(own_xs[column], own_ys[row]);
                plate.dies.push(tiles.place(occupant.tile, corner));
            }
            if cell.is_block(outline.size()) {
                plate.blocks.push(Block {
                    corner: tiles.mirrored_point(outline.min),
                    grid: self.on_plate(own_grid),
                });
            }
        }
        plate.blocks.sort_by_key(|block| block.corner);

        let can_cut = |axis| {
            plate
                .lines(axis)
                .iter()
                .all(|&line| line >= rules.saw.min_index)
        };
        let is_allowed = Axis::BOTH.into_iter().all(can_cut)
            && plate
                .blocks
                .iter()
                .all(|block| rules.can_mount(block.grid.size()))
            && plate.blocks.len() as u64 <= rules.max_blocks.unwrap_or(u64::MAX);
        is_allowed.then_some(plate)
    }

    /// Adds the objective's padding to the first grid. It becomes an empty line. If that would be very
    /// narrow and the last line may grow, that line takes it instead.
    fn padded(&self, mut grid: Grid, criteria: &Criteria) -> Option<Grid> {
        let job = self.tiles.job;
        let padded: Size = self
            .tiles
            .mirrored(criteria.padded(self.tiles.mirrored(grid.size())));
        let padding = padded - grid.size();
        for axis in Axis::BOTH.into_iter().filter(|&axis| padding.on(axis) > 0) {
            let least_line = match criteria.pads_with_a_line {
                true => job.rules.saw.min_index,
                false => job.rules.saw.min_index.max(Grid::LEAST_EMPTY_LINE),
            };
            let lines = grid.lines_mut(axis);
            if padding.on(axis) >= least_line {
                lines.push(padding.on(axis));
            } else {
                let free_lines = &mut lines[self.kept_lines(axis).len()..];
                *free_lines.iter_mut().rfind(|line| **line > 0)? += padding.on(axis);
            }
        }
        Some(grid)
    }

    /// Converts a grid in the search to one on the plate.
    fn on_plate(&self, grid: Grid) -> Grid {
        let [columns, rows] =
            Axis::BOTH.map(|axis| grid.lines(self.tiles.mirrored_axis(axis)).to_vec());
        Grid { columns, rows }
    }
}
