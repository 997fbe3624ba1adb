//! Builds the plates that a job fixes in advance, from its keys `map`, `at` and `keep`. `map` is a
//! table of the dies' names by cell, `at` gives their places (`placed`), and `keep` holds the plates
//! of an earlier result.
//!
//! The solver starts from these plates and may only add to them. The checker verifies that the
//! packing still contains them.

use crate::{
    Axis, Dicing, Die, Error, ErrorKind, Fault, Grid, Job, KeptDie, KeptPlate, Labels, Placement,
    Plate, Point, Rect, Result, Rules, Size, check, suggestion,
};
use std::collections::{BTreeSet, HashMap, HashSet};

impl Job {
    /// Returns the lines and the dies that the first plates of any packing must begin with. It
    /// fails if those break the job's own rules.
    pub fn fixed_plates(&self) -> Result<Vec<Plate>> {
        if !self.fixes_dies() {
            return Ok(Vec::new());
        }
        let builder = FixedPlateBuilder::new(self);
        let mapped = builder.plate_from_map()?.or(self.placed_plate()?);
        let kept = builder.plates_to_keep()?;
        match (mapped, kept.first()) {
            (Some(mapped), None) => Ok(vec![mapped]),
            (Some(mapped), Some(first)) if !first.begins_with(&mapped) => Err(Error::input(
                "keep",
                "the plate to keep does not follow the job's `map` or `at`; leave one of them out",
            )),
            _ => Ok(kept),
        }
    }

    /// Lists the copies on a plate that may give way to a late die if the wafers do not need them,
    /// each with its cell. They are those that the solver has added to a die's first `count` copies,
    /// and that `map` does not fix.
    pub fn releasable_copies(&self, plate: &Plate) -> Vec<(Placement, Rect)> {
        if !self.rules.seeks_fewest_wafers() {
            return Vec::new();
        }
        let mapped = FixedPlateBuilder::new(self).plate_from_map().ok().flatten();
        let mapped: HashSet<Placement> = mapped.into_iter().flat_map(|it| it.dies).collect();
        let mut seen = vec![0; self.dies.len()];
        let mut releasable = Vec::new();
        for (copy, cell) in plate.dies_in_cells(&self.rules) {
            let die = &self.dies[copy.die];
            seen[copy.die] += 1;
            if self.chooses_copies_of(die) && seen[copy.die] > die.count && !mapped.contains(copy) {
                releasable.push((*copy, cell));
            }
        }
        releasable
    }
}

impl KeptPlate {
    /// Describes a plate of this job, so that another job can keep it.
    pub fn of(job: &Job, plate: &Plate) -> Self {
        let die = |copy: &Placement| KeptDie {
            name: job.dies[copy.die].name.clone(),
            corner: copy.outline.min,
            turned: copy.turned,
            spare: copy.spare,
        };
        let [columns, rows] = Axis::BOTH.map(|axis| match &plate.grid {
            Some(grid) => grid.lines(axis).to_vec(),
            None => vec![plate.size.on(axis)],
        });
        Self {
            columns,
            rows,
            has_grid: plate.grid.is_some(),
            blocks: plate.blocks.clone(),
            dies: plate.dies.iter().map(die).collect(),
        }
    }
}

/// Turns a job's `map` and `keep`, which name dies, into plates.
struct FixedPlateBuilder<'a> {
    job: &'a Job,
    /// Each die's index in the job, by its name.
    indices: HashMap<&'a str, usize>,
}

/// A die that the map names: its index in the job, then its column and its row from the bottom.
type MapEntry = (usize, [usize; 2]);

impl<'a> FixedPlateBuilder<'a> {
    fn new(job: &'a Job) -> Self {
        let names = job.dies.iter().map(|die| die.name.as_str());
        let indices = names.zip(0..).collect();
        Self { job, indices }
    }

    /// Builds the plate that `map` describes, or returns `None` if the job has no map.
    fn plate_from_map(&self) -> Result<Option<Plate>> {
        let Job { dies, rules } = self.job;
        if rules.map.is_empty() {
            return Ok(None);
        }
        let entries = self.map_entries()?;

        // Make each column and row just large enough for its largest die.
        let longest_row = rules.map.iter().map(Vec::len).max().unwrap_or(0);
        let mut columns = vec![0; longest_row];
        let mut rows = vec![0; rules.map.len()];
        for &(die, [column, row]) in &entries {
            let Size { width, height } = rules.cell_for(dies[die].size);
            columns[column] = width.max(columns[column]);
            rows[row] = height.max(rows[row]);
        }

        // Place the dies. A line without a die has size 0, and is dropped.
        let grid = Grid { columns, rows };
        let [xs, ys] = Axis::BOTH.map(|axis| grid.borders(axis));
        let mut plate = Plate::new(grid.without_zero_lines(), rules.frame.margins);
        for (die, [column, row]) in entries {
            let cell_corner = Point::new(xs[column], ys[row]);
            plate.dies.push(self.job.place(die, false, cell_corner));
        }

        plate.grid.take_if(|_| rules.has_lanes());

        // Check the plate against the job's rules.
        let broken = check::plate::faults_by_itself(self.job, &plate);
        let in_map = |fault| format!("the map breaks the job's rules: {fault}");
        let mut faults = self.excess_copy_faults(&plate);
        faults.extend(broken.into_iter().map(in_map));
        fail_if_any("map", faults)?;
        Ok(Some(plate))
    }

    /// Looks up each name in the map. It fails if a name is no die of the job.
    fn map_entries(&self) -> Result<Vec<MapEntry>> {
        let map = &self.job.rules.map;
        let known: Vec<&str> = self.job.dies.iter().map(|die| die.name.as_str()).collect();
        let mut entries = Vec::new();
        let mut faults = Vec::new();
        for (from_top, names) in map.iter().enumerate() {
            let named = names
                .iter()
                .enumerate()
                .filter(|(_, name)| !name.is_empty());
            for (column, name) in named {
                match self.indices.get(name.as_str()) {
                    Some(&die) => entries.push((die, [column, map.len() - 1 - from_top])),
                    None if faults.len() < Error::FAULTS_SHOWN => faults.push(format!(
                        "in row {}, column {} of the map, `{name}` is no die of the job; {}",
                        from_top + 1,
                        column + 1,
                        suggestion(name, &known)
                    )),
                    None => {}
                }
            }
        }
        fail_if_any("map", faults)?;
        Ok(entries)
    }

    /// Lists the dies that the map names more often than the job allows.
    fn excess_copy_faults(&self, mapped: &Plate) -> Vec<String> {
        let too_often = |(die, copies): (&Die, u64)| {
            let most = self.job.most_copies(die);
            let key = match self.job.chooses_copies_of(die) {
                true => "max_count",
                false => "count",
            };
            let name = &die.name;
            (copies > most)
                .then(|| format!("`{name}` is named {copies} times, but its `{key}` is {most}"))
        };
        let copies = self.job.dies.iter().zip(mapped.copies(self.job));
        copies.filter_map(too_often).collect()
    }

    /// Builds the plates that `keep` describes, with the dies at their present sizes.
    ///
    /// A die keeps as many of its earlier places as it may now have copies. If there are several
    /// plates, one on which no die stays is dropped. The place of a die that has left the job
    /// becomes free, and a spare that stays becomes one of its die's counted copies.
    fn plates_to_keep(&self) -> Result<Vec<Plate>> {
        let Job { dies, rules } = self.job;
        let empty = |kept: &KeptPlate| {
            let grid = Grid {
                columns: kept.columns.clone(),
                rows: kept.rows.clone(),
            };
            let mut plate = Plate::new(grid, rules.frame.margins);
            match rules.has_lanes() {
                true => plate.grid = None,
                false => plate.blocks.clone_from(&kept.blocks),
            }
            plate
        };
        self.expect_dicing_for_kept_plates()?;
        let mut plates: Vec<Plate> = rules.keep.iter().map(empty).collect();

        // Give the dies their earlier places. Those of spares come last, so they are lost first.
        let mut places_left: Vec<u64> = dies.iter().map(|die| self.job.most_copies(die)).collect();
        for spares in [false, true] {
            for (plate, kept) in plates.iter_mut().zip(&rules.keep) {
                for earlier in kept.dies.iter().filter(|earlier| earlier.spare == spares) {
                    let die = self.indices.get(earlier.name.as_str()).copied();
                    let Some(die) = die.filter(|&die| places_left[die] > 0) else {
                        continue;
                    };
                    places_left[die] -= 1;
                    plate.dies.push(Placement {
                        die,
                        outline: Rect::at(earlier.corner, dies[die].size.turned(earlier.turned)),
                        turned: earlier.turned,
                        spare: false,
                    });
                }
            }
        }

        // Check the plates against the job's rules, which may have changed.
        let mut faults = Vec::new();
        for (plate, number) in plates.iter_mut().zip(1..) {
            drop_empty_blocks(plate);
            let on_plate =
                |fault| format!("plate {number} cannot be kept as the job is now: {fault}");
            let mut found = self.changed_die_faults(plate);
            if found.is_empty() {
                found = check::plate::faults(self.job, plate);
            }
            faults.extend(found.into_iter().map(on_plate));
        }
        if faults.is_empty() {
            let differing = check::plate::same_chip_faults(self.job, &plates).into_iter();
            let with_remedy =
                |fault| format!("{fault}; give that die `same_chip: no`, or leave out `keep`");
            faults.extend(differing.map(with_remedy));
        }
        if plates.len() > 1 {
            plates.retain(|plate| !plate.dies.is_empty());
        }
        if plates.len() as u64 > rules.max_plates.number() {
            let count = plates.len();
            faults.push(format!(
                "there are {count} plates to keep; allow them with --max-plates"
            ));
        }
        fail_if_any("keep", faults)?;
        Ok(plates)
    }

    /// Fails if the plates to keep were made for a way of dicing that allows more than the job's.
    fn expect_dicing_for_kept_plates(&self) -> Result<()> {
        let Rules { keep, dicing, .. } = &self.job.rules;
        let cause = match dicing {
            Dicing::Grid | Dicing::Blocks if keep.iter().any(|plate| !plate.has_grid) => {
                "the result to keep has no grid; keep its dies with --dicing free, or export its \
                 `placement` table and read that with --placed"
            }
            Dicing::Grid if keep.iter().any(|plate| !plate.blocks.is_empty()) => {
                "the result to keep has blocks; keep them with --dicing blocks"
            }
            _ => return Ok(()),
        };
        Err(Error::input("keep", cause))
    }

    /// Lists the dies that can no longer lie in their kept places, because they may no longer turn
    /// or have outgrown them. Each die is listed once.
    fn changed_die_faults(&self, plate: &Plate) -> Vec<String> {
        let area = Rect::at(Point::default(), plate.size);
        let starts_on_plate =
            |copy: &Placement| area.contains(Rect::at(copy.outline.min, Size::new(1, 1)));
        let has_lines = Axis::BOTH
            .iter()
            .flat_map(|&axis| plate.lines(axis))
            .all(|&line| line > 0);
        let has_sound_blocks = check::plate::block_fault(&self.job.rules, plate).is_none();
        if !has_lines || !has_sound_blocks || !plate.dies.iter().all(starts_on_plate) {
            return Vec::new();
        }
        let mut faults = Vec::new();
        let mut listed = HashSet::new();
        for (copy, cell) in plate.dies_in_cells(&self.job.rules) {
            let Die {
                name,
                size,
                may_turn,
                layout,
                ..
            } = &self.job.dies[copy.die];
            let corner = copy.outline.min;
            let far_corner = cell.max - self.job.rules.street.half();
            let room =
                Size::new(far_corner.x - corner.x, far_corner.y - corner.y).turned(copy.turned);
            let fault = if copy.turned && !may_turn {
                let rule = match layout {
                    Some(_) => "a die with a layout may not turn unless it says so",
                    None => "it may not turn now",
                };
                format!(
                    "`{name}` lies turned by 90° at its kept place {corner}, but {rule}; give it \
                     `rotate: yes` to hold that place, or another name to have it placed anew"
                )
            } else if !size.fits_in(room) {
                let labels = self.job.rules.mask.labels.as_ref();
                let strip = match labels.is_some_and(Labels::need_strip) {
                    true => " with its label's strip",
                    false => "",
                };
                format!(
                    "`{name}` measures {size}{strip}, but its kept place {corner} has room for {room}; \
                     make it that small, or give it another name to have it placed anew"
                )
            } else {
                continue;
            };
            if listed.insert(copy.die) {
                faults.push(fault);
            }
        }
        faults
    }
}

/// Turns the blocks that all dies have left into plain cells.
fn drop_empty_blocks(plate: &mut Plate) {
    let corners = BTreeSet::from_iter(plate.dies.iter().map(|die| die.outline.min));
    plate.blocks.retain(|block| {
        let Rect { min, max } = block.outline();
        let mut in_its_column = corners.range(min..).take_while(|corner| corner.x < max.x);
        in_its_column.any(|corner| (min.y..max.y).contains(&corner.y))
    });
}

/// Returns an input error with these faults placed at `key`, or `Ok` if there are none.
fn fail_if_any(key: &str, faults: Vec<String>) -> Result<()> {
    let faults = faults.into_iter().map(|message| Fault::new(key, message));
    Error::if_any(ErrorKind::Input, faults.collect())
}
