//! Changes a plate that has a grid. Each cell that holds dies is a table of its own, which has a single cell
//! unless it is a block.

use super::Editor;
use super::table::{Cell, Content, Table};
use crate::rearrange::rating::Judge;
use crate::tuning::rearrange as tuning;
use dicegrid_model::{
    Axis, Block, Dicing, Grid, Nm, Placement, Plate, Point, Rules, Size, ceil_to,
};
use fastrand::Rng;

/// A copy, in the coordinates of its own cell.
struct Occupant {
    copy: Placement,
    /// Its index on the plate, by which the copies keep their order.
    index: usize,
    least_size: Size,
}

impl Occupant {
    fn new(rules: &Rules, copy: Placement, index: usize) -> Self {
        // A die that the job has placed may lie further from its cell's corner than others.
        let reach = copy.outline.max - rules.inset();
        let least_size = rules.cell_for(Size::new(reach.x, reach.y));
        Self {
            copy,
            index,
            least_size,
        }
    }
}

impl Content for Occupant {
    fn least_size(&self) -> Size {
        self.least_size
    }
}

pub struct InCells<'a> {
    judge: &'a Judge<'a>,
    rules: &'a Rules,
    first_grid: Table<Table<Occupant>>,
    /// The plate's size before the change.
    size: Size,
    /// The index for a copy that is added.
    next_index: usize,
}

impl<'a> InCells<'a> {
    /// Takes apart the plate of this index, which has this grid.
    pub fn new(judge: &'a Judge<'a>, index: usize, plate: &Plate, grid: &Grid) -> Self {
        let rules = &judge.job.rules;
        let mut first_grid: Table<Table<Occupant>> = Table::new(grid.clone());
        if let Some((fixed, _)) = judge.fixed.get(index) {
            first_grid.fixed = Axis::BOTH.map(|axis| fixed.lines(axis).len());
        }
        let (cell_at, outline_of) = (first_grid.cells(), first_grid.outlines());
        let block = |block: &Block| (cell_at(block.corner), Table::new(block.grid.clone()));
        first_grid.entries.extend(plate.blocks.iter().map(block));

        for (index, (copy, own_cell)) in plate.dies_in_cells(rules).enumerate() {
            let cell = cell_at(own_cell.min);
            let outline = outline_of(cell);
            let entry = plate.block_with_corner(outline.min).unwrap_or_else(|| {
                first_grid
                    .entries
                    .push((cell, Table::new(single_cell(outline.size()))));
                first_grid.entries.len() - 1
            });
            let table = &mut first_grid.entries[entry].1;
            let inner = match own_cell == outline {
                true => [0, 0],
                false => table.cells()(own_cell.min - outline.min),
            };
            let outline = copy.outline.moved(Point::default() - own_cell.min);
            let occupant = Occupant::new(rules, Placement { outline, ..*copy }, index);
            table.entries.push((inner, occupant));
        }
        Self {
            judge,
            rules,
            first_grid,
            size: plate.size,
            next_index: plate.dies.len(),
        }
    }

    /// Finds a copy. Returns the index of its cell among the first grid's entries, and its index in that cell.
    fn find(&self, copy: usize) -> Option<(usize, usize)> {
        let mut cells = self.first_grid.entries.iter().enumerate();
        cells.find_map(|(entry, (_, table))| {
            Some((
                entry,
                table.entries.iter().position(|(_, it)| it.index == copy)?,
            ))
        })
    }

    /// Adds the objective's padding to the first grid, as an empty line if the last one may not grow.
    fn pad(&mut self) {
        let criteria = &self.judge.criteria;
        let grid = &mut self.first_grid.grid;
        let padding = criteria.padded(grid.size()) - grid.size();
        for axis in Axis::BOTH.into_iter().filter(|&axis| padding.on(axis) > 0) {
            let lines = grid.lines_mut(axis);
            match lines.iter_mut().rfind(|line| **line > 0) {
                Some(last) if !criteria.pads_with_a_line => *last += padding.on(axis),
                _ => lines.push(padding.on(axis)),
            }
        }
    }
}

impl Editor for InCells<'_> {
    fn reorder(&mut self, rng: &mut Rng) -> Option<()> {
        let entries = &mut self.first_grid.entries;
        let entry = rng.usize(..entries.len());
        if rng.bool() && entries[entry].1.entries.len() > 1 {
            return entries[entry].1.reorder(rng);
        }
        if self.rules.dicing == Dicing::Blocks && rng.u8(..4) == 0 {
            // Two whole cells change places.
            let other = rng.usize(..entries.len());
            let cells = [entries[entry].0, entries[other].0];
            [entries[other].0, entries[entry].0] = cells;
            cells
                .into_iter()
                .for_each(|cell| self.first_grid.tighten_around(cell));
            return (entry != other).then_some(());
        }
        self.first_grid.reorder(rng)
    }

    fn resize(&mut self, axis: Axis, change: Nm, rng: &mut Rng) -> Option<()> {
        let table = &mut self.first_grid;
        // An empty line makes room without making any chip larger.
        let (line, least) =
            match change >= self.rules.saw.min_index.max(Grid::LEAST_EMPTY_LINE) && rng.bool() {
                true => (table.add_line(axis, rng), 0),
                false => table
                    .any_line(axis, rng)
                    .map(|line| (line, table.least_lines(axis)[line]))?,
            };
        let size = &mut table.grid.lines_mut(axis)[line];
        let old = std::mem::replace(size, least.max(*size + change));
        (*size != old).then_some(())
    }

    fn tighten(&mut self, axis: Axis, rng: &mut Rng) {
        let only = self.first_grid.any_line(axis, rng).filter(|_| rng.bool());
        self.first_grid
            .tighten(axis, |line| only.is_none_or(|only| only == line));
    }

    fn replace(&mut self, copy: usize, new: Placement) {
        if let Some((entry, position)) = self.find(copy) {
            let (cell, table) = &mut self.first_grid.entries[entry];
            let (cell, inner) = (*cell, table.entries[position].0);
            table.entries[position].1 = Occupant::new(self.rules, new, copy);
            table.tighten_around(inner);
            self.first_grid.tighten_around(cell);
        }
    }

    fn remove(&mut self, copy: usize) {
        if let Some((entry, position)) = self.find(copy) {
            let (cell, table) = &mut self.first_grid.entries[entry];
            let (cell, (inner, _)) = (*cell, table.entries.swap_remove(position));
            table.tighten_around(inner);
            if table.entries.is_empty() {
                self.first_grid.entries.swap_remove(entry);
            }
            self.first_grid.tighten_around(cell);
        }
    }

    fn insert(&mut self, new: Placement, rng: &mut Rng) -> Option<()> {
        let cell = self.first_grid.any_cell(tuning::ONE_NEW_LINE_IN, rng);
        let entries = &mut self.first_grid.entries;
        let entry = match entries.iter().position(|(other, _)| *other == cell) {
            Some(entry) => Some(entry).filter(|_| self.rules.dicing == Dicing::Blocks)?,
            None => {
                entries.push((cell, Table::new(Grid::default())));
                entries.len() - 1
            }
        };
        let table = &mut entries[entry].1;
        let inner: Cell = table.any_cell(2, rng);
        table
            .entries
            .iter()
            .all(|(other, _)| *other != inner)
            .then_some(())?;
        table
            .entries
            .push((inner, Occupant::new(self.rules, new, self.next_index)));
        table.tighten_around(inner);
        self.first_grid.tighten_around(cell);
        Some(())
    }

    fn finish(mut self: Box<Self>, _: &mut Rng) -> Option<Plate> {
        if self.first_grid.grid.size() != self.size {
            self.pad();
        }
        let outline_of = self.first_grid.outlines();
        let grid = self.first_grid.grid.without_zero_lines();
        let mut plate = Plate::new(grid, self.rules.frame.margins);
        let mut copies = Vec::new();
        for (cell, mut table) in self.first_grid.entries {
            let outline = outline_of(cell);
            if table.grid.size() != outline.size() {
                stretch(&mut table, outline.size(), self.judge)?;
            }
            let inner_outline_of = table.outlines();
            for (inner, Occupant { copy, index, .. }) in table.entries {
                let outline = copy
                    .outline
                    .moved(outline.min + inner_outline_of(inner).min);
                copies.push((index, Placement { outline, ..copy }));
            }
            let (corner, grid) = (outline.min, table.grid.without_zero_lines());
            if grid.columns.len() > 1 || grid.rows.len() > 1 {
                plate.blocks.push(Block { corner, grid });
            }
        }
        copies.sort_unstable_by_key(|&(index, _)| index);
        plate.dies = copies.into_iter().map(|(_, copy)| copy).collect();
        plate.blocks.sort_by_key(|block| block.corner);
        Some(plate)
    }
}

fn single_cell(size: Size) -> Grid {
    Grid {
        columns: vec![size.width],
        rows: vec![size.height],
    }
}

/// Gives the table in a cell that cell's size. In a block, what the dies leave becomes an empty line if that is wide
/// enough. Otherwise the last line grows. Returns `None` if the dies do not fit.
fn stretch(table: &mut Table<Occupant>, size: Size, judge: &Judge) -> Option<()> {
    let (job, rules) = (judge.job, &judge.job.rules);
    let is_too_large = |(_, Occupant { copy, .. }): &(Cell, Occupant)| {
        !size.fits_in(rules.largest_cell_for(&job.dies[copy.die], copy.turned))
    };
    let needs_cuts = table.entries.len() > 1 || table.entries.iter().any(is_too_large);
    let is_block = rules.dicing == Dicing::Blocks && needs_cuts;
    let least_line = ceil_to(
        rules.saw.min_index.max(Grid::LEAST_EMPTY_LINE),
        rules.cut_grid(),
    );
    for axis in Axis::BOTH {
        table.tighten(axis, |_| true);
        let lines = table.grid.lines_mut(axis);
        let rest = Some(size.on(axis) - lines.iter().sum::<Nm>()).filter(|&rest| rest >= 0)?;
        match is_block && rest >= least_line {
            true => lines.push(rest),
            false => *lines.iter_mut().rfind(|line| **line > 0)? += rest,
        }
    }
    Some(())
}
