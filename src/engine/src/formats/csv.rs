//! The format `csv`: a pick list of the good chips on each wafer.

use super::format::{Format, Verdict, WrittenFile};
use super::naming::Naming;
use super::writer::Writer;
use dicegrid_model::{Result, Workpiece};
use std::fs::File;

pub struct PickList;

impl Format for PickList {
    fn name(&self) -> &'static str {
        "csv"
    }

    fn naming(&self) -> Naming {
        Naming::PerWorkpiece {
            plate: &[],
            wafer: &["csv"],
        }
    }

    fn write(&self, workpiece: Workpiece, writer: &mut Writer) -> Result<()> {
        if !workpiece.is_wafer() {
            return Ok(());
        }
        writer.file(&workpiece.file_name("csv"), |out| {
            dicegrid_pick_list::write(workpiece, out)
        })
    }

    fn verify(&self, workpiece: Workpiece, file: WrittenFile) -> Verdict {
        let list = File::open(file.path)?;
        let fault = dicegrid_pick_list::verify(list, workpiece);
        Ok(Vec::from_iter(fault))
    }
}
