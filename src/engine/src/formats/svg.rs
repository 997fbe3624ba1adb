//! The format `svg`: a map of each plate and each wafer.

use super::format::{Format, Verdict, WrittenFile};
use super::naming::Naming;
use super::writer::Writer;
use dicegrid_model::{Result, Workpiece};
use std::fs;

pub struct Map;

impl Format for Map {
    fn name(&self) -> &'static str {
        "svg"
    }

    fn naming(&self) -> Naming {
        Naming::PerWorkpiece {
            plate: &["svg"],
            wafer: &["svg"],
        }
    }

    fn write(&self, workpiece: Workpiece, writer: &mut Writer) -> Result<()> {
        let picture = dicegrid_svg::draw(workpiece);
        let name = workpiece.file_name("svg");
        writer.file(&name, |out| out.write_all(picture.as_bytes()))
    }

    fn verify(&self, files: &[WrittenFile]) -> Vec<Verdict> {
        files.iter().map(verify_map).collect()
    }
}

fn verify_map(file: &WrittenFile) -> Verdict {
    let picture = fs::read_to_string(file.path)?;
    Ok(Vec::from_iter(dicegrid_svg::verify(
        &picture,
        file.workpiece,
    )))
}
