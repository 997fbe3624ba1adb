//! The formats that are CSV tables: `csv` for the pick lists, `placement`, `stepper` and `shipping`.

use super::format::{Format, Verdict, WrittenFile};
use super::naming::Naming;
use super::writer::Writer;
use dicegrid_model::{Dicing, Error, Job, Result, Workpiece, grouped, limits};
use dicegrid_tables::{Table, pick_list, placement_table, shipping_list, stepper_table};
use std::fs::File;

pub const SHIPPING_LIST: &str = "shipping.csv";

/// A format with one table for each plate, or one for each wafer.
pub struct WorkpieceTable {
    name: &'static str,
    naming: Naming,
    is_usual: bool,
    needs_stepping: bool,
    /// Makes the table, if the workpiece is of the kind that has one.
    table: fn(Workpiece) -> Option<Table>,
}

pub const PICK_LIST: WorkpieceTable = WorkpieceTable {
    name: "csv",
    naming: Naming::PerWorkpiece {
        plate: &[],
        wafer: &["csv"],
    },
    is_usual: true,
    needs_stepping: false,
    table: pick_list,
};

pub const PLACEMENT: WorkpieceTable = WorkpieceTable {
    name: "placement",
    naming: Naming::PerWorkpiece {
        plate: &["placement.csv"],
        wafer: &[],
    },
    is_usual: false,
    needs_stepping: false,
    table: placement_table,
};

pub const STEPPER: WorkpieceTable = WorkpieceTable {
    name: "stepper",
    naming: Naming::PerWorkpiece {
        plate: &[],
        wafer: &["stepper.csv"],
    },
    is_usual: false,
    needs_stepping: true,
    table: stepper_table,
};

impl WorkpieceTable {
    /// Returns the name and the table of a workpiece's file, if it has one.
    pub fn file_of<'a>(&self, workpiece: Workpiece<'a>) -> Option<(String, Table<'a>)> {
        let extension = self.naming.extension_for(workpiece)?;
        Some((workpiece.file_name(extension), (self.table)(workpiece)?))
    }
}

impl Format for WorkpieceTable {
    fn name(&self) -> &'static str {
        self.name
    }

    fn naming(&self) -> Naming {
        self.naming
    }

    fn is_usual(&self) -> bool {
        self.is_usual
    }

    fn missing_in(&self, job: &Job) -> Option<&'static str> {
        (self.needs_stepping && !job.rules.stepping).then_some("`stepping`")
    }

    fn write(&self, workpiece: Workpiece, writer: &mut Writer) -> Result<()> {
        match self.file_of(workpiece) {
            Some((name, table)) => writer.file(&name, |out| table.write(out)),
            None => Ok(()),
        }
    }

    fn verify(&self, files: &[WrittenFile]) -> Vec<Verdict> {
        let verify = |file: &WrittenFile| verify_table((self.table)(file.workpiece), file);
        files.iter().map(verify).collect()
    }
}

/// The format with the one list of all chips that fill the orders.
pub struct ShippingList;

impl Format for ShippingList {
    fn name(&self) -> &'static str {
        "shipping"
    }

    fn naming(&self) -> Naming {
        Naming::OneFile(SHIPPING_LIST)
    }

    fn is_usual(&self) -> bool {
        false
    }

    fn states_wafer_ids(&self, _: Dicing) -> bool {
        true
    }

    fn needs_wafer(&self) -> bool {
        true
    }

    fn missing_in(&self, job: &Job) -> Option<&'static str> {
        (!job.has_orders()).then_some("a die that has an `order`")
    }

    fn write(&self, Workpiece { job, packing, .. }: Workpiece, writer: &mut Writer) -> Result<()> {
        expect_few_enough_to_ship(job, self)?;
        match shipping_list(job, packing) {
            Some(table) => writer.file(SHIPPING_LIST, |out| table.write(out)),
            None => Ok(()),
        }
    }

    fn verify(&self, files: &[WrittenFile]) -> Vec<Verdict> {
        let verify = |file: &WrittenFile| {
            let Workpiece { job, packing, .. } = file.workpiece;
            verify_table(shipping_list(job, packing), file)
        };
        files.iter().map(verify).collect()
    }
}

/// Fails if the orders need more chips than a format's shipping lists may have.
pub fn expect_few_enough_to_ship(job: &Job, format: &dyn Format) -> Result<()> {
    let needed: u64 = job.dies.iter().filter_map(|die| job.needed(die)).sum();
    if job.rules.wafer.is_none() || needed <= limits::SHIPPED_CHIPS {
        return Ok(());
    }
    let cause = format!(
        "the orders need {} chips, and `{}` lists at most {}; leave that format out, and use the \
         pick lists",
        grouped(needed),
        format.name(),
        grouped(limits::SHIPPED_CHIPS)
    );
    Err(Error::input("formats", cause))
}

fn verify_table(table: Option<Table>, file: &WrittenFile) -> Verdict {
    let table = table.ok_or("result.json gives no such table")?;
    Ok(Vec::from_iter(table.verify(File::open(file.path)?)))
}
