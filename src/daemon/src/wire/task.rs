//! Decodes a task with little memory: not much more than the job needs if it is valid, and hardly
//! any if it is not.
//!
//! 1. The lengths of all lists are checked before anything is decoded.
//! 2. The dies and the plates to keep are decoded and converted one at a time, so that their wire
//!    types never exist all at once.
//! 3. The dies are validated as their list grows, so that a wrong list is refused early.

use super::fields::{fields, malformed};
use super::{job, list_limits, output};
use dicegrid_engine::Formats;
use dicegrid_model::{Draft, Error, FindingLevels, KeptPlate, LayerMask, Result, Rules};
use dicegrid_proto::v1;
use prost::Message;

/// The number of faults at which validation stops. It is more than any status has room for.
const MOST_FAULTS: usize = 200;
/// The number of dies from which their list is validated while it is read, each time that it has
/// doubled.
const SHORT_LIST: usize = 1_024;

// The numbers of the fields that are taken apart here.
const JOB_OF_TASK: u32 = 1;
const KEEP_OF_JOB: u32 = 23;
const WAFER_OF_PLATE: u32 = 6;

/// A decoded task, whose job has passed validation.
pub struct Task {
    pub draft: Draft,
    /// The files to write, or `None` if the task asks for none.
    pub output: Option<Output>,
}

/// The files that a call asks for.
#[derive(Default)]
pub struct Output {
    pub formats: Formats,
    /// The masks' date stamp, in seconds since 1970.
    pub date: i64,
    /// The warnings that the client has given about the job, for the report.
    pub warnings: Vec<String>,
    /// The changes to the job's rules for handing over, for the masks' files and for findings.
    /// What is `None` or empty stays as it is.
    is_anonymous: Option<bool>,
    lot: Option<String>,
    wafer_ids: Vec<String>,
    layer_masks: Vec<LayerMask>,
    is_centred: Option<bool>,
    findings: FindingLevels,
}

impl Output {
    /// Makes the call's changes to the rules, and validates them.
    pub fn change(&self, Rules { handover, mask, .. }: &mut Rules) -> Result<()> {
        mask.is_centred = self.is_centred.unwrap_or(mask.is_centred);
        if !self.layer_masks.is_empty() {
            mask.layer_masks.clone_from(&self.layer_masks);
        }
        mask.validate_layer_masks()?;
        mask.findings.0.extend(self.findings.0.clone());
        handover.is_anonymous = self.is_anonymous.unwrap_or(handover.is_anonymous);
        handover.lot = self.lot.clone().or(handover.lot.take());
        if !self.wafer_ids.is_empty() {
            handover.wafer_ids.clone_from(&self.wafer_ids);
        }
        handover.validate()
    }
}

/// Decodes and validates a `Task`, or a `PackRequest`, whose first fields are the same.
pub fn from_bytes(message: &[u8]) -> Result<Task> {
    list_limits::expect_within_limits(message, "Task")?;
    let mut job: Option<JobReader> = None;
    let mut rest = v1::Task::default();
    for field in fields(message) {
        let field = field?;
        match (field.number, field.content) {
            (JOB_OF_TASK, Some(content)) => job.get_or_insert_default().read(content)?,
            _ => rest.merge(field.whole).map_err(malformed)?,
        }
    }
    let job = job.ok_or_else(|| Error::input("job", "the job is missing"))?;
    Ok(Task {
        draft: job.finish()?,
        output: rest.output.map(output_from_wire).transpose()?,
    })
}

/// Decodes an `Output`, which starts an export.
pub fn output_from_bytes(message: &[u8]) -> Result<Output> {
    let counted = list_limits::expect_within_limits(message, "Output");
    counted.map_err(|error| error.relocated(|path| format!("output.{path}")))?;
    output_from_wire(v1::Output::decode(message).map_err(malformed)?)
}

pub fn output_from_wire(wire: v1::Output) -> Result<Output> {
    Ok(Output {
        formats: output::formats_from_wire(&wire)?,
        date: wire.source_date_epoch,
        warnings: wire.warnings,
        is_anonymous: wire.anonymous,
        lot: job::unless_empty(wire.lot),
        wafer_ids: wire.wafer_ids,
        layer_masks: wire
            .masks
            .into_iter()
            .map(job::layer_mask_from_wire)
            .collect::<Result<_>>()?,
        is_centred: wire.origin_at_centre,
        findings: FindingLevels::parse(&wire.findings)
            .map_err(|cause| Error::input("output.findings", cause))?,
    })
}

/// An incremental decoder of a `Job`.
#[derive(Default)]
struct JobReader {
    /// The entries of the long lists, which are converted as they are read.
    draft: Draft,
    /// All other fields, which wait in their wire types until the end.
    rest: v1::Job,
}

impl JobReader {
    /// Merges an encoded `Job` into what has been read. Protobuf lets a message come in parts.
    fn read(&mut self, message: &[u8]) -> Result<()> {
        for field in fields(message) {
            let field = field?;
            match (field.number, field.content) {
                (KEEP_OF_JOB, Some(plate)) => self.draft.rules.keep.push(kept_plate(plate)?),
                _ => self.rest.merge(field.whole).map_err(malformed)?,
            }
            if let Some(die) = self.rest.dies.pop() {
                self.add(die)?;
            }
        }
        Ok(())
    }

    /// Appends a die, after validating the list so far if it has doubled.
    fn add(&mut self, die: v1::Die) -> Result<()> {
        let dies = &mut self.draft.dies;
        if dies.len() >= SHORT_LIST && dies.len().is_power_of_two() {
            Draft::validate_dies(dies, MOST_FAULTS)?;
        }
        dies.push(job::die_from_wire(dies.len(), die)?);
        Ok(())
    }

    /// Converts the other fields, and validates the whole job.
    fn finish(self) -> Result<Draft> {
        let Self { mut draft, rest } = self;
        draft.rules = job::rules_from_wire(rest, draft.rules.keep)?;
        draft.validate_up_to(MOST_FAULTS)?;
        Ok(draft)
    }
}

/// Decodes a `Plate` to keep, one die at a time. Its wafer is skipped.
fn kept_plate(message: &[u8]) -> Result<KeptPlate> {
    let mut plate = v1::Plate::default();
    let mut dies = Vec::new();
    for field in fields(message) {
        let field = field?;
        if field.number != WAFER_OF_PLATE {
            plate.merge(field.whole).map_err(malformed)?;
            dies.extend(plate.dies.pop().map(job::kept_die_from_wire));
        }
    }
    Ok(job::kept_from_wire(plate, dies))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn die(name: impl ToString) -> v1::Die {
        v1::Die {
            name: name.to_string(),
            width_nm: Some(1_000),
            height_nm: Some(2_000),
            ..v1::Die::default()
        }
    }

    fn encoded(job: v1::Job) -> Vec<u8> {
        let job = Some(job);
        v1::Task { job, output: None }.encode_to_vec()
    }

    fn refusal(job: v1::Job) -> Error {
        from_bytes(&encoded(job)).err().unwrap()
    }

    #[test]
    fn a_job_in_parts_is_merged_as_protobuf_has_it() {
        let kept = v1::Plate {
            columns_nm: vec![90_000],
            rows_nm: vec![95_000],
            dies: vec![v1::Placement {
                name: "a".into(),
                ..v1::Placement::default()
            }],
            wafer: Some(v1::ShotMap::default()),
            ..v1::Plate::default()
        };
        let part = |name, street| v1::Job {
            dies: vec![die(name)],
            street_nm: Some(street),
            keep: vec![kept.clone()],
            ..v1::Job::default()
        };
        let message = [encoded(part("a", 10)), encoded(part("b", 20))].concat();
        let read = job::to_wire(from_bytes(&message).unwrap().draft);
        let whole = v1::Task::decode(&message[..]).unwrap().job.unwrap();
        assert_eq!(read.street_nm, whole.street_nm);
        assert_eq!([&read.dies[0].name, &read.dies[1].name], ["a", "b"]);
        let without_wafer = v1::Plate {
            wafer: None,
            ..kept
        };
        assert_eq!(read.keep, [without_wafer.clone(), without_wafer]);
    }

    #[test]
    fn a_list_is_counted_over_the_whole_message() {
        let replacement = v1::Replacement {
            cells: vec![String::new(); 50_001],
            ..v1::Replacement::default()
        };
        let mask = v1::Mask {
            replace_cells: vec![replacement; 2],
            ..v1::Mask::default()
        };
        let error = refusal(v1::Job {
            mask: Some(mask),
            ..v1::Job::default()
        });
        let expected = "mask.replace_cells.cells: `cells` is over the limit of 100,000 entries";
        assert_eq!(error.to_string(), expected);
    }

    #[test]
    fn a_wrong_list_is_not_read_to_its_end() {
        let mut dies: Vec<_> = (0..5_000).map(die).collect();
        dies[1_500].width_nm = Some(-1);
        dies[4_000].width_nm = Some(-1);
        let error = refusal(v1::Job {
            dies,
            ..v1::Job::default()
        });
        let places: Vec<_> = error.faults().iter().map(|it| &it.place).collect();
        assert_eq!(places, ["dies[1500].width_nm"]);
    }

    #[test]
    fn mangled_bytes_are_refused_whenever_prost_refuses_them() {
        let sound = encoded(job::to_wire(Draft::default()));
        let dies = encoded(v1::Job {
            dies: vec![die("a"), die("b")],
            ..v1::Job::default()
        });
        let sound = [sound, dies].concat();
        assert!(from_bytes(&sound).is_ok());
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let mut message = sound.clone();
            message[rng.usize(..sound.len())] = rng.u8(..);
            let is_taken = from_bytes(&message).is_ok();
            assert!(!is_taken || v1::Task::decode(&message[..]).is_ok());
        }
    }
}
