//! The format `yaml`: a cut program for each plate and each wafer, or else for each dicing plan.
//! Under `dicing: free`, lists of lanes take their place.

use super::format::{Format, Verdict, WrittenFile};
use super::naming::Naming;
use super::writer::Writer;
use dicegrid_cut_program::{LaneList, Program};
use dicegrid_model::{Result, Workpiece};
use std::fs;

pub struct CutProgram;

impl Format for CutProgram {
    fn name(&self) -> &'static str {
        "yaml"
    }

    fn naming(&self) -> Naming {
        Naming::PerWorkpiece {
            plate: &["yaml"],
            wafer: &["yaml"],
        }
    }

    fn write(&self, workpiece: Workpiece, writer: &mut Writer) -> Result<()> {
        if !workpiece.has_cut_program() {
            return Ok(());
        }
        let name = workpiece.file_name("yaml");
        if workpiece.job.rules.has_lanes() {
            return writer.file(&name, |out| LaneList::new(workpiece).write_yaml(out));
        }
        let program = Program::new(workpiece);
        // The tables of dicing plans get one warning together, unless the saw's slots were planned for.
        let has_joint_warning =
            workpiece.job.rules.has_plans() && !workpiece.job.rules.saw.slots_are_given;
        if workpiece.is_sawn() && !has_joint_warning {
            for (channel, slots) in program.overlong_tables() {
                writer.monitor.warn(format!(
                    "{name}: the index table of {channel} needs {slots} slots, but the saw has {}",
                    workpiece.job.rules.saw.slots
                ));
            }
        }
        writer.file(&name, |out| program.write_yaml(out))
    }

    fn verify(&self, files: &[WrittenFile]) -> Vec<Verdict> {
        files.iter().map(verify_program).collect()
    }
}

fn verify_program(file: &WrittenFile) -> Verdict {
    if !file.workpiece.has_cut_program() {
        return Ok(vec![
            "result.json has a cut program only for each dicing plan".into(),
        ]);
    }
    let yaml = fs::read_to_string(file.path)?;
    if file.workpiece.job.rules.has_lanes() {
        return Ok(Vec::from_iter(
            LaneList::from_yaml(&yaml)?.fault(file.workpiece),
        ));
    }
    let program = Program::from_yaml(&yaml)?;
    Ok(dicegrid_cut_program::verify(&program, file.workpiece))
}
