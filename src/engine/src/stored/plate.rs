//! Converts a plate and its wafer to and from their form in `result.json`.
//!
//! The file holds neither the lattice nor the cuts of a grid. Both are derived when it is loaded.

use super::plan::{StoredPlan, by_name};
use dicegrid_input::StoredBlock;
use dicegrid_model::{
    Axis, Dicing, DummyFill, FilledLayer, Grid, Job, Lattice, Margins, MountedBlock, Nm, Piece,
    Placement, Plate, Point, Rect, Shot, ShotMap, Size, Wafer, limits,
};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, HashMap};
use std::num::NonZeroUsize;

/// The most streets that all the wafers of a stored result may have together. That is far more than
/// a job can give, and still fits into memory.
const MOST_STREETS: f64 = 20.0 * limits::CHIPS as f64;
/// The most shots that may fit the square around a stored wafer. A job's limit on chips keeps its
/// results well below that.
const MOST_SHOTS: f64 = 2.0 * limits::CHIPS as f64;

#[derive(PartialEq, Serialize, Deserialize)]
pub struct StoredPlate {
    width_nm: Nm,
    height_nm: Nm,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    columns_nm: Option<Vec<Nm>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    rows_nm: Option<Vec<Nm>>,
    /// The blocks. A result of `dicing: blocks` has the list even if it is empty.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    blocks: Option<Vec<StoredBlock>>,
    /// The grid that the mask was made with, if a recut saws it by dicing plans instead.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    made_with: Option<StoredGrid>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    margin_nm: Option<[Nm; 4]>,
    dies: Vec<PlacedDie>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    wafer: Option<SteppedWafer>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    dummy_fill: Vec<StoredFill>,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct StoredGrid {
    columns_nm: Vec<Nm>,
    rows_nm: Vec<Nm>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    blocks: Vec<StoredBlock>,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct StoredFill {
    layer: String,
    squares: u64,
    area_um2: f64,
    density: f64,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct PlacedDie {
    name: String,
    x_nm: Nm,
    y_nm: Nm,
    width_nm: Nm,
    height_nm: Nm,
    rotated: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    spare: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    layout: Option<Box<PlacedLayout>>,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct PlacedLayout {
    file: String,
    cell: Option<String>,
    origin_nm: [Nm; 2],
}

#[derive(PartialEq, Serialize, Deserialize)]
struct SteppedWafer {
    diameter_nm: Nm,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    piece_nm: Option<[Nm; 2]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    piece: Option<String>,
    edge_nm: Nm,
    flat_nm: Nm,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    notch_nm: Option<Nm>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pitch_nm: Option<[Nm; 2]>,
    shots: Vec<StoredShot>,
    good: BTreeMap<String, u64>,
    wafers_needed: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    plans: Option<Vec<StoredPlan>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    mounted_blocks: Vec<StoredMount>,
}

/// A block to mount again. Its shot and its block are numbers from 1.
#[derive(PartialEq, Serialize, Deserialize)]
struct StoredMount {
    shot: NonZeroUsize,
    block: NonZeroUsize,
    wafers: u64,
}

impl StoredMount {
    fn of(mounted: &MountedBlock) -> Self {
        Self {
            shot: NonZeroUsize::MIN.saturating_add(mounted.shot),
            block: NonZeroUsize::MIN.saturating_add(mounted.block),
            wafers: mounted.wafers,
        }
    }

    fn to_mounted_block(&self) -> MountedBlock {
        MountedBlock {
            shot: self.shot.get() - 1,
            block: self.block.get() - 1,
            wafers: self.wafers,
        }
    }
}

#[derive(PartialEq, Serialize, Deserialize)]
struct StoredShot {
    x_nm: Nm,
    y_nm: Nm,
    complete: bool,
}

impl StoredPlate {
    pub fn of(job: &Job, plate: &Plate) -> Self {
        let die = |placement: &Placement| {
            let Placement {
                outline,
                turned,
                spare,
                ..
            } = *placement;
            let die = &job.dies[placement.die];
            let Size { width, height } = outline.size();
            let layout = die.layout.as_ref().map(|layout| {
                let origin = layout.origin(outline.min, turned);
                Box::new(PlacedLayout {
                    file: layout.file.clone(),
                    cell: layout.cell.clone(),
                    origin_nm: [origin.x, origin.y],
                })
            });
            PlacedDie {
                name: die.name.clone(),
                x_nm: outline.min.x,
                y_nm: outline.min.y,
                width_nm: width,
                height_nm: height,
                rotated: turned,
                spare,
                layout,
            }
        };
        let wafer = |map: &ShotMap| SteppedWafer {
            diameter_nm: map.wafer.diameter,
            piece_nm: (map.wafer.piece.and_then(Piece::size)).map(|size| [size.width, size.height]),
            piece: map.wafer.piece.and_then(Piece::part).map(String::from),
            edge_nm: map.wafer.edge,
            flat_nm: map.wafer.flat,
            notch_nm: map.wafer.unusual_notch(),
            pitch_nm: map.wafer.pitch.map(|pitch| [pitch.width, pitch.height]),
            shots: map
                .shots
                .iter()
                .map(|shot| StoredShot {
                    x_nm: map.corner(shot).x,
                    y_nm: map.corner(shot).y,
                    complete: shot.complete,
                })
                .collect(),
            good: by_name(job, &map.good),
            wafers_needed: plate.wafers_needed(),
            plans: StoredPlan::all_of(job, plate),
            mounted_blocks: plate
                .plans
                .iter()
                .flat_map(|plan| &plan.mounted)
                .map(StoredMount::of)
                .collect(),
        };
        let fill = |(rules, filled): (&DummyFill, &FilledLayer)| StoredFill {
            layer: rules.layer.to_string(),
            squares: filled.squares,
            area_um2: filled.area_um2,
            density: filled.density(rules),
        };
        let blocks = || plate.blocks.iter().map(StoredBlock::of).collect();
        let grid_to_saw = plate.grid.as_ref().filter(|_| !job.rules.has_plans());
        let unsawn_grid = plate.grid.clone().filter(|_| job.rules.has_plans());
        Self {
            dummy_fill: job
                .rules
                .mask
                .dummy_fill
                .iter()
                .zip(&plate.dummy_fill)
                .map(fill)
                .collect(),
            width_nm: plate.size.width,
            height_nm: plate.size.height,
            columns_nm: grid_to_saw.map(|grid| grid.columns.clone()),
            rows_nm: grid_to_saw.map(|grid| grid.rows.clone()),
            blocks: (job.rules.dicing == Dicing::Blocks).then(blocks),
            made_with: unsawn_grid.map(|grid| StoredGrid {
                columns_nm: grid.columns,
                rows_nm: grid.rows,
                blocks: blocks(),
            }),
            margin_nm: plate.margins.if_any(),
            dies: plate.dies.iter().map(die).collect(),
            wafer: plate.shot_map.as_ref().map(wafer),
        }
    }

    /// Describes how this plate differs from `derived`, which was computed from its lines and its
    /// dies' places. Returns `None` if they are equal.
    pub fn difference(&self, derived: &Self) -> Option<String> {
        match self
            .dies
            .iter()
            .zip(&derived.dies)
            .find(|(die, derived)| die != derived)
        {
            Some((die, _)) => Some(format!(
                "the layout of `{}` is not the job's, or its origin is not at its die",
                die.name
            )),
            None if self.dummy_fill != derived.dummy_fill => {
                Some("`dummy_fill` does not follow from the job's".into())
            }
            None if self.wafers_needed() != derived.wafers_needed() => {
                Some("`wafers_needed` is not the sum of the plans' wafers".into())
            }
            None if self.wafer != derived.wafer => Some("the wafer is not the job's".into()),
            None if self.blocks != derived.blocks => {
                Some("`blocks` does not suit the job's dicing".into())
            }
            None => (self != derived).then(|| "the size is not that of its lines".into()),
        }
    }

    fn wafers_needed(&self) -> Option<u64> {
        self.wafer.as_ref().map(|wafer| wafer.wafers_needed)
    }

    /// Returns the plate's grid, if it has one.
    fn grid(&self) -> Option<Grid> {
        let made_with = self
            .made_with
            .as_ref()
            .map(|it| (&it.columns_nm, &it.rows_nm));
        let (columns, rows) = self
            .columns_nm
            .as_ref()
            .zip(self.rows_nm.as_ref())
            .or(made_with)?;
        Some(Grid {
            columns: columns.clone(),
            rows: rows.clone(),
        })
    }

    /// Rebuilds the plate. `indices` gives each die's index in the job by its name.
    /// `streets` is the number of streets on all wafers so far. This plate's are added to it.
    pub fn to_plate(
        &self,
        job: &Job,
        indices: &HashMap<&str, usize>,
        streets: &mut f64,
    ) -> Result<Plate, String> {
        // Bound all lengths first, so that no sum of them overflows.
        let is_sane = |length: i128| length.abs() <= i128::from(limits::PLATE_SIDE) * 100_000;
        let grid = self.grid();
        let span = |lines: &[Nm]| lines.iter().map(|&line| i128::from(line).abs()).sum();
        let of_mask = self.made_with.iter().flat_map(|grid| &grid.blocks);
        let blocks = Vec::from_iter(
            self.blocks
                .iter()
                .flatten()
                .chain(of_mask)
                .map(StoredBlock::to_block),
        );
        let spans = grid
            .iter()
            .chain(blocks.iter().map(|block| &block.grid))
            .flat_map(|grid| [span(&grid.columns), span(&grid.rows)]);
        let lengths = self
            .dies
            .iter()
            .flat_map(|die| [die.x_nm, die.y_nm, die.width_nm, die.height_nm]);
        let lengths = lengths.chain([self.width_nm, self.height_nm]);
        let lengths = lengths.chain(
            blocks
                .iter()
                .flat_map(|block| [block.corner.x, block.corner.y]),
        );
        let lengths = lengths.chain(self.margin_nm.unwrap_or_default());
        let lengths = lengths.chain(self.wafer.iter().flat_map(SteppedWafer::lengths));
        if !lengths.map(i128::from).chain(spans).all(is_sane) {
            return Err("a length is far too large".into());
        }

        // Rebuild the grid and the placements.
        let index = |name: &String| {
            indices
                .get(name.as_str())
                .copied()
                .ok_or_else(|| format!("the job has no die `{name}`"))
        };
        let placement = |die: &PlacedDie| {
            let outline = Rect::at(
                Point::new(die.x_nm, die.y_nm),
                Size::new(die.width_nm, die.height_nm),
            );
            Ok(Placement {
                die: index(&die.name)?,
                outline,
                turned: die.rotated,
                spare: die.spare,
            })
        };
        let margins = Margins(self.margin_nm.unwrap_or_default());
        let mut plate = match grid {
            Some(grid) => Plate::new(grid, margins),
            None => Plate::without_grid(
                Size::new(self.width_nm, self.height_nm),
                margins,
                Vec::new(),
            ),
        };
        plate.blocks = blocks;
        plate.dies = self
            .dies
            .iter()
            .map(placement)
            .collect::<Result<_, String>>()?;
        let filled = |fill: &StoredFill| FilledLayer {
            squares: fill.squares,
            area_um2: fill.area_um2,
        };
        plate.dummy_fill = self.dummy_fill.iter().map(filled).collect();

        // Rebuild the shot map, and the dicing plans on it.
        if let Some(stepped) = &self.wafer {
            let wafer = stepped.to_wafer(job);
            let (lattice, shots) = stepped.to_shots(&wafer, &plate, job.rules.stepping, streets)?;
            let counted = |(name, &good)| Ok((index(name)?, good));
            let mut good: Vec<_> = stepped
                .good
                .iter()
                .map(counted)
                .collect::<Result<_, String>>()?;
            good.sort_unstable();
            let map = ShotMap {
                wafer,
                lattice,
                shots,
                good,
            };
            match stepped.plans.as_ref().filter(|_| job.rules.has_plans()) {
                Some(plans) => {
                    plate.plans = StoredPlan::to_plans(plans, job, &plate, &map)?;
                    plate.shot_map = Some(map);
                }
                None => plate.saw_along_grid(job, map, stepped.wafers_needed),
            }
            if let Some(plan) = plate.plans.first_mut().filter(|_| !job.rules.has_plans()) {
                plan.mounted = stepped
                    .mounted_blocks
                    .iter()
                    .map(StoredMount::to_mounted_block)
                    .collect();
            }
        }
        Ok(plate)
    }
}

impl SteppedWafer {
    /// Completes the wafer with what only the job says of it.
    fn to_wafer(&self, job: &Job) -> Wafer {
        let of_job = job.rules.wafer.clone().unwrap_or(Wafer::new(0));
        let wafer = Wafer {
            diameter: self.diameter_nm,
            edge: self.edge_nm,
            pitch: (self.pitch_nm).map(|[width, height]| Size::new(width, height)),
            ..of_job
        };
        wafer.with_flat(self.flat_nm).with_notch(self.notch_nm)
    }

    /// Finds the lattice from the first shot's corner, and each shot's column and row in it.
    fn to_shots(
        &self,
        wafer: &Wafer,
        plate: &Plate,
        is_stepped: bool,
        streets: &mut f64,
    ) -> Result<(Lattice, Vec<Shot>), String> {
        let pitch = wafer.pitch_for(plate.outline());
        // The cuts are derived before the checker has run, so their number must be bounded here.
        let shots_across = |axis| wafer.diameter as f64 / pitch.on(axis).max(0) as f64;
        let streets_on = |axis| shots_across(axis) * (plate.lines(axis).len() + 1) as f64;
        // A damaged file's negative diameter must not lower the total.
        *streets += (streets_on(Axis::X) + streets_on(Axis::Y)).abs();
        let shots = shots_across(Axis::X) * shots_across(Axis::Y);
        if !(*streets <= MOST_STREETS && (shots <= MOST_SHOTS || !is_stepped)) {
            return Err("a plate is far too small for its wafer".into());
        }
        let corner = |shot: &StoredShot| Point::new(shot.x_nm, shot.y_nm);
        let first = self.shots.first().map(corner).unwrap_or_default();
        let lattice = Lattice::through(first, pitch);
        let shot = |stored: &StoredShot| {
            let [column, row] = lattice.locate(corner(stored))?;
            Some(Shot {
                column,
                row,
                complete: stored.complete,
            })
        };
        let shots = self.shots.iter().map(shot).collect::<Option<_>>();
        Ok((lattice, shots.ok_or("the shots overlap or do not line up")?))
    }

    /// Lists every length in the stored wafer and its shots.
    fn lengths(&self) -> impl Iterator<Item = Nm> {
        let of_wafer = [self.diameter_nm, self.edge_nm, self.flat_nm].into_iter();
        let of_wafer = of_wafer
            .chain(self.notch_nm)
            .chain(self.pitch_nm.into_iter().flatten());
        of_wafer.chain(self.shots.iter().flat_map(|shot| [shot.x_nm, shot.y_nm]))
    }
}
