//! The format `html`: one report about the whole run.

use super::format::{Format, Verdict, WrittenFile};
use super::naming::Naming;
use super::writer::Writer;
use dicegrid_model::{Dicing, Result, Workpiece};
use std::fs::{self, File};
use std::{io::Read, path::Path};

const REPORT: &str = "report.html";

pub struct Report;

impl Format for Report {
    fn name(&self) -> &'static str {
        "html"
    }

    fn naming(&self) -> Naming {
        Naming::OneFile(REPORT)
    }

    /// Looks for the report's signature, since users' own scripts often write a `report.html` too.
    fn is_users_file(&self, file: &Path) -> bool {
        let mut start = Vec::new();
        let read = File::open(file).and_then(|file| file.take(1 << 10).read_to_end(&mut start));
        read.is_ok() && !String::from_utf8_lossy(&start).contains(dicegrid_report::SIGNATURE)
    }

    /// The report needs the layouts because it lists their findings.
    fn needs_layouts(&self) -> bool {
        true
    }

    /// The sheet of each dicing plan names the wafers that it is for.
    fn states_wafer_ids(&self, dicing: Dicing) -> bool {
        dicing == Dicing::Plans
    }

    fn write(&self, workpiece: Workpiece, writer: &mut Writer) -> Result<()> {
        let Workpiece { job, packing, .. } = workpiece;
        let warnings = (writer.warnings_so_far)();
        let page = dicegrid_report::report(job, packing, writer.layouts, &warnings);
        writer.file(REPORT, |out| out.write_all(page.as_bytes()))
    }

    fn verify(&self, files: &[WrittenFile]) -> Vec<Verdict> {
        files.iter().map(verify_report).collect()
    }
}

fn verify_report(file: &WrittenFile) -> Verdict {
    let Workpiece { job, packing, .. } = file.workpiece;
    let page = fs::read_to_string(file.path)?;
    Ok(dicegrid_report::verify(&page, job, packing))
}
