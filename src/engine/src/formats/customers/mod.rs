//! The format `customers`: a folder for each customer, which can be mailed as it is.
//!
//! Each folder is written from a job and a packing that hold only that customer's dies, by the same
//! exporters as the files of the whole run.

mod folder_names;

use super::bin_maps;
use super::format::{Format, Verdict, WrittenFile};
use super::naming::Naming;
use super::subfolder::{self, Contents, Visitor};
use super::tables::{PICK_LIST, PLACEMENT, SHIPPING_LIST, expect_few_enough_to_ship};
use super::writer::Writer;
use dicegrid_bin_maps::MapFormat;
use dicegrid_layout::Layouts;
use dicegrid_markers::markers_of;
use dicegrid_model::{Dicing, Die, Result, Workpiece};
use dicegrid_report::{CustomerPage, Measurement};
use dicegrid_tables::shipping_list;
use folder_names::folder_names;

const FOLDER: &str = "customers";

pub struct Customers;

impl Format for Customers {
    fn name(&self) -> &'static str {
        FOLDER
    }

    fn naming(&self) -> Naming {
        Naming::Subfolder {
            folder: FOLDER,
            extensions: &["html", "csv", "lyrdb", "sinf", "g85.xml", "e142.xml"],
        }
    }

    fn is_usual(&self) -> bool {
        false
    }

    /// The receipts give each layout's measured size and its findings.
    fn needs_layouts(&self) -> bool {
        true
    }

    /// A folder goes to its customer and to no third party, so it has that customer's names.
    fn sees_names(&self) -> bool {
        true
    }

    fn states_wafer_ids(&self, _: Dicing) -> bool {
        true
    }

    fn states_hashes(&self) -> bool {
        true
    }

    fn write(&self, run: Workpiece, writer: &mut Writer) -> Result<()> {
        expect_few_enough_to_ship(run.job, self)?;
        let layouts = writer.layouts;
        let map_formats = writer.bin_maps.clone();
        subfolder::write_all(self, writer, |visit| {
            list_files(run, layouts, &map_formats, visit)
        })
    }

    fn verify(&self, files: &[WrittenFile]) -> Vec<Verdict> {
        let has_files = |format: &MapFormat| {
            let [extension, _] = format.extensions();
            files.iter().any(|file| file.extension == *extension)
        };
        let map_formats = Vec::from_iter(MapFormat::ALL.into_iter().filter(has_files));
        let (run, unread) = (files[0].workpiece, Layouts::default());
        subfolder::verify_all(self, files, |visit| {
            list_files(run, &unread, &map_formats, visit)
        })
    }
}

/// Visits the files of all customers.
fn list_files(
    Workpiece { job, packing, .. }: Workpiece,
    layouts: &Layouts,
    map_formats: &[MapFormat],
    visit: Visitor,
) -> Result<()> {
    let customers = job.customers();
    let costs = packing.costs(job);
    let folders = folder_names(job, &customers);
    for (index, (customer, folder)) in customers.iter().zip(folders).enumerate() {
        let measure = |&die: &usize| measurement(&job.dies[die], layouts);
        let page = CustomerPage {
            name: customer.name,
            job: &customer.job(job),
            packing: &customer.packing(packing),
            cost: costs.get(index).map(|cost| cost.amount),
            measurements: &Vec::from_iter(customer.dies.iter().map(measure)),
        };
        list_folder(page, map_formats, &mut |name, contents| {
            visit(format!("{FOLDER}/{folder}/{name}"), contents)
        })?;
    }
    Ok(())
}

/// Returns what a die's owner is told about its layout, if that has been read.
fn measurement(die: &Die, layouts: &Layouts) -> Option<Measurement> {
    let layout = die.layout.as_ref()?;
    Some(Measurement {
        size: layouts
            .find(layout)?
            .shapes
            .map(|shapes| shapes.rect.size()),
        findings: layouts.findings_for_owner(layout),
    })
}

/// Visits the files of one customer, by their names within the folder.
fn list_folder(page: CustomerPage, map_formats: &[MapFormat], visit: Visitor) -> Result<()> {
    let CustomerPage {
        job,
        packing,
        measurements,
        ..
    } = page;
    visit("index.html".into(), Contents::Page(page))?;

    // The tables.
    let has_own_dies = |it: &Workpiece| match it.is_wafer() {
        true => it.is_made() && it.good_count() > 0,
        false => !it.plate.dies.is_empty(),
    };
    for workpiece in Workpiece::all(job, packing).filter(has_own_dies) {
        if let Some((name, table)) = PLACEMENT
            .file_of(workpiece)
            .or(PICK_LIST.file_of(workpiece))
        {
            visit(name, Contents::Table(table))?;
        }
    }
    if let Some(table) = shipping_list(job, packing) {
        visit(SHIPPING_LIST.into(), Contents::Table(table))?;
    }

    // The maps for machines.
    if !map_formats.is_empty() {
        let plates = bin_maps::maps_of(job, packing);
        for &format in map_formats {
            bin_maps::list_files(&plates, format, visit)?;
        }
    }

    // The markers, in each layout's own coordinates, since the customer does not have the mask.
    for (index, die) in job.dies.iter().enumerate() {
        let Some(layout) = &die.layout else {
            continue;
        };
        let findings = measurements[index].iter().flat_map(|it| &it.findings);
        let markers = findings.flat_map(|it| markers_of(it, &layout.file, Some(layout.frame)));
        let top_cell = layout.cell.as_deref().unwrap_or_default();
        let name = format!("die-{}.lyrdb", job.number_of(index));
        visit(name, Contents::Markers(top_cell, markers.collect()))?;
    }
    Ok(())
}
