//! The cut programs.

use super::format::{Format, Verdict, Written};
use super::writer::Writer;
use dicegrid_cut_program::Program;
use dicegrid_model::{Result, Workpiece};
use std::{fs, io};

pub struct CutProgram;

impl Format for CutProgram {
    fn name(&self) -> &'static str {
        "yaml"
    }

    fn extensions(&self, _is_wafer: bool) -> &'static [&'static str] {
        &["yaml"]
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
        writer.file(&name, |out| {
            let yaml = program.into_yaml().map_err(io::Error::other)?;
            out.write_all(yaml.as_bytes())
        })
    }

    fn verify(&self, workpiece: Workpiece, file: Written) -> Verdict {
        let program = Program::from_yaml(&fs::read_to_string(file.path)?)?;
        Ok(dicegrid_cut_program::verify(&program, workpiece))
    }
}
