//! `result.json`, format 1. `docs/result.md` describes it. Fields may be added, with defaults; none may change.

mod job;
mod plate;

use crate::Outcome;
use crate::disk::unwritable;
use crate::files::RESULT;
use dicegrid_model::{Error, ErrorKind, Goal, Guarantee, Job, Nm, Packing, Plate, Result, check};
use job::StoredJob;
use plate::StoredPlate;
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use std::io::{self, BufReader, BufWriter, Write};
use std::{fs::File, path::Path};

const FORMAT: u32 = 1;

#[derive(PartialEq, Serialize, Deserialize)]
struct StoredResult {
    format: u32,
    status: String,
    goals: Vec<StoredGoal>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    guarantee: Option<StoredGuarantee>,
    street_nm: Nm,
    plates: Vec<StoredPlate>,
    unplaced: Vec<Unplaced>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    unfilled_orders: Vec<Unplaced>,
    job: StoredJob,
    files: Vec<StoredFile>,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct StoredGoal {
    name: String,
    unit: String,
    value: f64,
    bound: f64,
    proven: bool,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct StoredGuarantee {
    source: String,
    factor: f64,
    statement: String,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct Unplaced {
    name: String,
    count: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StoredFile {
    pub name: String,
    pub sha256: String,
}

impl StoredResult {
    fn of(
        Outcome {
            job,
            packing,
            files,
        }: &Outcome,
    ) -> Self {
        let goal = |goal: &Goal| StoredGoal {
            name: goal.name.clone(),
            unit: goal.unit.clone(),
            value: goal.value,
            bound: goal.bound,
            proven: goal.is_proven(),
        };
        let named = |(die, count): (usize, u64)| Unplaced {
            name: job.dies[die].name.clone(),
            count,
        };
        Self {
            format: FORMAT,
            status: if packing.is_optimal() {
                "optimal"
            } else {
                "feasible"
            }
            .into(),
            goals: packing.goals.iter().map(goal).collect(),
            guarantee: packing.guarantee.clone().map(
                |Guarantee {
                     source,
                     factor,
                     statement,
                 }| StoredGuarantee {
                    source,
                    factor,
                    statement,
                },
            ),
            street_nm: job.rules.street,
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
            job: StoredJob::of(job),
            files: files.clone(),
        }
    }

    fn outcome(&self, name: &str) -> Result<Outcome> {
        let job = self
            .job
            .to_job()
            .map_err(|error| error.relocated(|field| format!("{name}: job.{field}")))?;
        let wrong = |cause: String| Error::new(ErrorKind::Check, name, cause);
        let indices = job
            .dies
            .iter()
            .enumerate()
            .map(|(index, die)| (die.name.as_str(), index))
            .collect();
        let plates = self
            .plates
            .iter()
            .map(|plate| plate.to_plate(&job, &indices))
            .collect::<std::result::Result<_, _>>()
            .map_err(wrong)?;
        let goal = |goal: &StoredGoal| Goal {
            name: goal.name.clone(),
            unit: goal.unit.clone(),
            value: goal.value,
            bound: goal.bound,
        };
        let guarantee = self.guarantee.clone().map(
            |StoredGuarantee {
                 source,
                 factor,
                 statement,
             }| Guarantee {
                source,
                factor,
                statement,
            },
        );
        let outcome = Outcome {
            packing: Packing {
                plates,
                goals: self.goals.iter().map(goal).collect(),
                guarantee,
            },
            job,
            files: self.files.clone(),
        };

        // The file says some things twice, for its readers' convenience. Both must agree.
        let again = Self::of(&outcome);
        let agreements = [
            (
                again.status == self.status && again.goals == self.goals,
                "`status` or `proven` does not follow from the goals",
            ),
            (
                again.street_nm == self.street_nm,
                "`street_nm` is not the job's street",
            ),
            (
                again.unplaced == self.unplaced,
                "`unplaced` is not what the plates leave of the job's dies",
            ),
            (
                self.unfilled_orders.is_empty() || again.unfilled_orders == self.unfilled_orders,
                "`unfilled_orders` is not what the plates leave of the job's orders",
            ),
        ];
        let in_plates = || {
            let mut plates = self.plates.iter().zip(&again.plates).zip(1..);
            plates.find_map(|((plate, again), number)| {
                Some(format!("on plate {number}, {}", plate.difference(again)?))
            })
        };
        let cause = agreements
            .into_iter()
            .find(|agreement| !agreement.0)
            .map(|agreement| agreement.1.into());
        cause
            .or_else(in_plates)
            .map_or(Ok(outcome), |cause| Err(wrong(cause)))
    }
}

/// Whether a result is one of those that are sound but for taking the notch as silicon.
pub(crate) fn counts_chips_on_notch(job: &Job, packing: &Packing) -> bool {
    if job
        .rules
        .wafer
        .is_none_or(|wafer| wafer.edge >= wafer.notch)
    {
        return false;
    }
    let mut unnotched_job = job.clone();
    let mut unnotched = packing.clone();
    let maps = unnotched
        .plates
        .iter_mut()
        .filter_map(|plate| plate.shot_map.as_mut());
    maps.map(|map| &mut map.wafer)
        .chain(&mut unnotched_job.rules.wafer)
        .for_each(|wafer| wafer.notch = 0);
    let counts_them = |plate: &Plate| {
        plate
            .shot_map
            .as_ref()
            .is_some_and(|map| map.counts_chips_on_notch(plate))
    };
    check::packing(&unnotched_job, &unnotched, None).is_ok()
        && packing.plates.iter().any(counts_them)
}

/// Writes `result.json` into a folder.
pub fn save(outcome: &Outcome, folder: &Path) -> Result<()> {
    let write = |file: File| {
        let mut out = BufWriter::new(file);
        write_json(&StoredResult::of(outcome), &mut out).and_then(|()| out.flush())
    };
    File::create(folder.join(RESULT))
        .and_then(write)
        .map_err(|error| unwritable(RESULT, error))
}

pub(crate) fn write_json(value: &impl Serialize, mut out: impl Write) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut out, value)?;
    writeln!(out)
}

/// Reads a saved result. `name` is what messages call the file. The packing itself is not verified here.
pub fn load(path: &Path, name: &str) -> Result<Outcome> {
    #[derive(Deserialize)]
    struct Version {
        format: u32,
    }
    let newer = |format: u32| {
        Error::input(
            name,
            format!("it has format {format}, and this dicegrid reads format {FORMAT}"),
        )
    };
    match read_json::<StoredResult>(path, name) {
        Ok(result) if result.format == FORMAT => result.outcome(name),
        Ok(result) => Err(newer(result.format)),
        Err(error) => Err(read_json(path, name)
            .ok()
            .filter(|Version { format }| *format != FORMAT)
            .map_or(error, |version| newer(version.format))),
    }
}

/// None if it is no result.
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
