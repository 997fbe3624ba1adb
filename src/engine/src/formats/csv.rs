//! The pick lists.

use super::format::{Format, Verdict, Written};
use super::writer::Writer;
use dicegrid_model::{Result, Workpiece};
use std::fs::File;

pub struct PickList;

impl Format for PickList {
    fn name(&self) -> &'static str {
        "csv"
    }

    fn extensions(&self, is_wafer: bool) -> &'static [&'static str] {
        if is_wafer { &["csv"] } else { &[] }
    }

    fn write(&self, workpiece: Workpiece, writer: &mut Writer) -> Result<()> {
        let Some(map) = workpiece.wafer else {
            return Ok(());
        };
        writer.file(&workpiece.file_name("csv"), |out| {
            dicegrid_pick_list::write(workpiece.job, workpiece.plate, map, out)
        })
    }

    fn verify(&self, workpiece: Workpiece, file: Written) -> Verdict {
        let map = workpiece.wafer.ok_or("only a wafer has a pick list")?;
        let list = File::open(file.path)?;
        let fault = dicegrid_pick_list::verify(list, workpiece.job, workpiece.plate, map);
        Ok(Vec::from_iter(fault))
    }
}
