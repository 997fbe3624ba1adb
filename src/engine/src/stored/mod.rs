//! Reads and writes `result.json`, which `docs/result.md` describes. It has format 1 if its wafers are
//! sawn along one grid, and else format 2, so that a reader who knows only grids refuses it.
//!
//! Results of earlier releases must still load. So a field may be added if it has a default, but
//! none may change.

mod job;
mod plan;
mod plate;
mod quote;

use crate::disk::{unwritable, write_json};
use crate::outcome::{Outcome, RESULT, StoredFile};
use dicegrid_model::{
    Dicing, Draft, Ending, Error, ErrorKind, Goal, Guarantee, Nm, Packing, Result, check,
};
use dicegrid_summary::describe_changes;
use plate::StoredPlate;
use quote::{StoredCost, StoredOrder, StoredRoom};
use serde::de::{self, DeserializeOwned};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::io::{BufReader, BufWriter, Write};
use std::{fs::File, ops::RangeInclusive, path::Path};

const FORMATS: RangeInclusive<u32> = 1..=2;

/// The whole file.
#[derive(Serialize, Deserialize)]
struct StoredResult {
    format: u32,
    status: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    ended_by: Option<String>,
    goals: Vec<StoredGoal>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    plate_cost: Option<StoredGoal>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    guarantee: Option<StoredGuarantee>,
    /// The width of the narrower street.
    street_nm: Nm,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    streets_nm: Option<[Nm; 2]>,
    plates: Vec<StoredPlate>,
    unplaced: Vec<Unplaced>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    unfilled_orders: Vec<Unplaced>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    orders: Vec<StoredOrder>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    costs: Vec<StoredCost>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    room: Vec<StoredRoom>,
    /// The changes since the kept result, in words. They are made anew whenever the file is written.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    changes: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    job_warnings: Vec<String>,
    #[serde(with = "dicegrid_input::stored")]
    job: Draft,
    files: Vec<StoredFile>,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct StoredGoal {
    name: String,
    unit: String,
    value: f64,
    bound: f64,
    proven: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    packing_cost: bool,
}

impl StoredGoal {
    fn of(goal: &Goal) -> Self {
        Self {
            name: goal.name.clone(),
            unit: goal.unit.clone(),
            value: goal.value,
            bound: goal.bound,
            proven: goal.is_proven(),
            packing_cost: goal.is_packing_cost,
        }
    }

    fn to_goal(&self) -> Goal {
        Goal {
            name: self.name.clone(),
            unit: self.unit.clone(),
            value: self.value,
            bound: self.bound,
            is_packing_cost: self.packing_cost,
        }
    }
}

#[derive(Serialize, Deserialize)]
struct StoredGuarantee {
    source: String,
    factor: f64,
    statement: String,
}

/// A die with a number of its copies that are not placed, or of its chips that are not delivered.
#[derive(PartialEq, Serialize, Deserialize)]
struct Unplaced {
    name: String,
    count: u64,
}

impl Serialize for Outcome {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let stored = StoredResult {
            job: job::to_stored(&self.job),
            orders: StoredOrder::all_of(self),
            costs: StoredCost::all_of(self),
            changes: describe_changes(&self.job, &self.packing),
            ..StoredResult::without_job(self)
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Outcome {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        let stored = StoredResult::deserialize(deserializer)?;
        stored.into_outcome(RESULT).map_err(de::Error::custom)
    }
}

impl StoredResult {
    /// Converts an outcome, but leaves empty its job and what can be derived only from a packing that
    /// has passed the checker.
    fn without_job(outcome: &Outcome) -> Self {
        let Outcome {
            job,
            packing,
            job_warnings,
            files,
        } = outcome;
        let status = if packing.is_optimal() {
            "optimal"
        } else {
            "feasible"
        };
        let named = |(die, count): (usize, u64)| Unplaced {
            name: job.dies[die].name.clone(),
            count,
        };
        Self {
            format: if job.rules.dicing == Dicing::Grid {
                1
            } else {
                2
            },
            status: status.into(),
            ended_by: packing.ended_by.map(|ending| ending.name().into()),
            goals: packing.goals.iter().map(StoredGoal::of).collect(),
            plate_cost: packing.plate_cost.as_ref().map(StoredGoal::of),
            guarantee: packing.guarantee.clone().map(|guarantee| StoredGuarantee {
                source: guarantee.source,
                factor: guarantee.factor,
                statement: guarantee.statement,
            }),
            street_nm: job.rules.street.narrower(),
            streets_nm: job.rules.street.if_uneven(),
            plates: packing
                .plates
                .iter()
                .map(|plate| StoredPlate::of(job, plate))
                .collect(),
            unplaced: packing.unplaced(job).into_iter().map(named).collect(),
            unfilled_orders: packing
                .unfilled_orders(job)
                .into_iter()
                .map(named)
                .collect(),
            orders: Vec::new(),
            costs: Vec::new(),
            room: packing.room.iter().map(StoredRoom::of).collect(),
            changes: Vec::new(),
            job_warnings: job_warnings.clone(),
            job: Draft::default(),
            files: files.clone(),
        }
    }

    /// Rebuilds the outcome, and verifies that the file does not contradict itself. `name` is what
    /// messages call the file.
    fn into_outcome(mut self, name: &str) -> Result<Outcome> {
        let job = job::from_stored(std::mem::take(&mut self.job))
            .map_err(|error| error.relocated(|field| format!("{name}: job.{field}")))?;
        let wrong = |cause: String| Error::new(ErrorKind::Check, name, cause);
        let indices = job
            .dies
            .iter()
            .enumerate()
            .map(|(index, die)| (die.name.as_str(), index))
            .collect();
        let mut streets = 0.0;
        let plates = self
            .plates
            .iter()
            .map(|plate| plate.to_plate(&job, &indices, &mut streets))
            .collect::<std::result::Result<_, _>>()
            .map_err(wrong)?;
        let guarantee = self.guarantee.take().map(|guarantee| Guarantee {
            source: guarantee.source,
            factor: guarantee.factor,
            statement: guarantee.statement,
        });
        let outcome = Outcome {
            packing: Packing {
                plates,
                goals: self.goals.iter().map(StoredGoal::to_goal).collect(),
                plate_cost: self.plate_cost.as_ref().map(StoredGoal::to_goal),
                ended_by: self.ended_by.as_deref().and_then(Ending::named),
                guarantee,
                room: self.room.iter().map(StoredRoom::to_room).collect(),
            },
            job,
            job_warnings: std::mem::take(&mut self.job_warnings),
            files: self.files.clone(),
        };

        let contradiction = self.contradiction(&Self::without_job(&outcome));
        match contradiction.or_else(|| self.wrong_figure(&outcome)) {
            Some(cause) => Err(wrong(cause)),
            None => Ok(outcome),
        }
    }

    /// Finds an order or a cost that is not what the packing gives. If the packing itself is wrong,
    /// that is left for the checker to report.
    fn wrong_figure(&self, outcome: &Outcome) -> Option<String> {
        let job = &outcome.job;
        let is_due = job.has_yields() || job.rules.prices.is_some();
        let has_figures = is_due || !self.orders.is_empty() || !self.costs.is_empty();
        if !has_figures || check::packing(job, &outcome.packing, None).is_err() {
            return None;
        }
        if self.orders != StoredOrder::all_of(outcome) {
            return Some("`orders` is not what the job asks for and the wafers deliver".into());
        }
        let is_wrong = self.costs != StoredCost::all_of(outcome);
        is_wrong.then(|| "`costs` does not follow from the job's prices".into())
    }

    /// Finds a redundant field that disagrees with the rest of the file. The file has such fields
    /// for its readers' convenience, and `derived` has the values that they should have.
    fn contradiction(&self, derived: &Self) -> Option<String> {
        let cause = if derived.format != self.format {
            "`format` is not that of the job's dicing"
        } else if derived.status != self.status || derived.goals != self.goals {
            "`status` or `proven` does not follow from the goals"
        } else if derived.street_nm != self.street_nm || derived.streets_nm != self.streets_nm {
            "`street_nm` is not the job's street"
        } else if derived.unplaced != self.unplaced {
            "`unplaced` is not what the plates leave of the job's dies"
        } else if !self.unfilled_orders.is_empty()
            && derived.unfilled_orders != self.unfilled_orders
        {
            "`unfilled_orders` is not what the plates leave of the job's orders"
        } else {
            let mut plates = self.plates.iter().zip(&derived.plates).zip(1..);
            return plates.find_map(|((plate, derived), number)| {
                Some(format!("on plate {number}, {}", plate.difference(derived)?))
            });
        };
        Some(cause.into())
    }
}

/// Writes `result.json` into a folder.
pub fn save(outcome: &Outcome, folder: &Path) -> Result<()> {
    let write = |file: File| {
        let mut out = BufWriter::new(file);
        write_json(outcome, &mut out).and_then(|()| out.flush())
    };
    File::create(folder.join(RESULT))
        .and_then(write)
        .map_err(|error| unwritable(RESULT, error))
}

/// Reads a saved result. `name` is what messages call the file. The packing itself is not verified
/// here.
pub fn load(path: &Path, name: &str) -> Result<Outcome> {
    #[derive(Deserialize)]
    struct Version {
        format: u32,
    }
    let newer = |format: u32| {
        Error::input(
            name,
            format!("it has format {format}, and this dicegrid reads formats 1 and 2"),
        )
    };
    match read_json::<StoredResult>(path, name) {
        Ok(result) if FORMATS.contains(&result.format) => result.into_outcome(name),
        Ok(result) => Err(newer(result.format)),
        // A later format may not parse at all, and its number explains that best.
        Err(error) => match read_json(path, name) {
            Ok(Version { format }) if !FORMATS.contains(&format) => Err(newer(format)),
            _ => Err(error),
        },
    }
}

/// Returns the files that a result lists, or none if it cannot be read as a result.
pub(crate) fn files_listed(path: &Path) -> Vec<StoredFile> {
    #[derive(Deserialize)]
    struct Listing {
        files: Vec<StoredFile>,
    }
    read_json(path, "")
        .map(|listing: Listing| listing.files)
        .unwrap_or_default()
}

fn read_json<T: DeserializeOwned>(path: &Path, name: &str) -> Result<T> {
    let file = File::open(path)
        .map_err(|error| Error::input(name, format!("cannot read the file: {error}")))?;
    serde_json::from_reader(BufReader::new(file))
        .map_err(|error| Error::input(name, format!("it is no result of dicegrid: {error}")))
}
