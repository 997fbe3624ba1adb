//! The format `svg`: a map of each plate and each wafer, and one of the blocks to take from a wafer.

use super::format::{Format, Verdict, WrittenFile};
use super::naming::Naming;
use super::writer::Writer;
use dicegrid_model::{Result, Workpiece};
use std::fs;

/// The extension of the map of blocks.
const BLOCKS_MAP: &str = "blocks.svg";

pub struct Map;

impl Format for Map {
    fn name(&self) -> &'static str {
        "svg"
    }

    fn naming(&self) -> Naming {
        Naming::PerWorkpiece {
            plate: &["svg"],
            wafer: &["svg", BLOCKS_MAP],
        }
    }

    fn write(&self, workpiece: Workpiece, writer: &mut Writer) -> Result<()> {
        let picture = dicegrid_svg::draw(workpiece);
        let name = workpiece.file_name("svg");
        writer.file(&name, |out| out.write_all(picture.as_bytes()))?;
        match dicegrid_svg::blocks_map(workpiece) {
            Some(picture) => writer.file(&workpiece.file_name(BLOCKS_MAP), |out| {
                out.write_all(picture.as_bytes())
            }),
            None => Ok(()),
        }
    }

    fn verify(&self, files: &[WrittenFile]) -> Vec<Verdict> {
        files.iter().map(verify_map).collect()
    }
}

fn verify_map(file: &WrittenFile) -> Verdict {
    let picture = fs::read_to_string(file.path)?;
    Ok(Vec::from_iter(match file.extension {
        BLOCKS_MAP => dicegrid_svg::verify_blocks_map(&picture, file.workpiece),
        _ => dicegrid_svg::verify(&picture, file.workpiece),
    }))
}
