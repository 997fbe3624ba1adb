//! The format `yaml`: a cut program for each plate and each wafer.

use super::format::{Format, Verdict, WrittenFile};
use super::naming::Naming;
use super::writer::Writer;
use dicegrid_cut_program::Program;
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
        let name = workpiece.file_name("yaml");
        let program = Program::new(workpiece);
        if workpiece.is_sawn() {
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
    let program = Program::from_yaml(&fs::read_to_string(file.path)?)?;
    Ok(dicegrid_cut_program::verify(&program, file.workpiece))
}
