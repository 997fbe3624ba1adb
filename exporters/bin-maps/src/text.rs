//! The text of a file of maps: it is written in its format, and verified when it is read back.
//!
//! The check works as a machine does. It starts at the reference die, steps to each code, and compares
//! the places that it reaches with those of the chips. Then it compares all lines with those of a
//! file that is written anew, which covers the names, the IDs and the orientation.

use crate::bin_map::{Bin, BinMap};
use crate::file::MapFile;
use crate::map_format::MapFormat;
use crate::parsed::ParsedMap;
use crate::{e142, g85, sinf};
use dicegrid_model::{Point, counted, in_mm};
use std::collections::BTreeSet;
use std::io::{self, Write};

impl MapFile<'_> {
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        match self.format {
            MapFormat::Sinf => sinf::write(self, out),
            MapFormat::G85 => g85::write(self, out),
            MapFormat::E142 => e142::write(self, out),
        }
    }

    /// Compares the text of a file with these maps, and returns the first fault.
    pub fn verify(&self, text: &str) -> Result<(), String> {
        let parsed = match self.format {
            MapFormat::Sinf => sinf::parse(text),
            MapFormat::G85 => g85::parse(text),
            MapFormat::E142 => e142::parse(text),
        };
        let parsed = parsed.map_err(|cause| format!("it is no wafer map: {cause}"))?;
        if parsed.len() != self.maps.len() {
            return Err(format!(
                "it should have {}",
                counted(self.maps.len(), "map")
            ));
        }
        for (parsed, map) in parsed.iter().zip(self.maps) {
            let compared = compare_places(parsed, map);
            compared.map_err(|cause| format!("the map `{}` {cause}", self.id_of(map)))?;
        }
        let mut anew = Vec::new();
        self.write(&mut anew).map_err(|error| error.to_string())?;
        compare_lines(text, &String::from_utf8_lossy(&anew))
    }
}

fn compare_places(parsed: &ParsedMap, map: &BinMap) -> Result<(), String> {
    let reference = map.reference.outline.centre();
    let [reference_column, reference_row] = parsed.reference;
    let mut stated: BTreeSet<(Point, Bin)> = BTreeSet::new();
    for (bins, row) in parsed.rows.iter().zip(0..) {
        for (bin, column) in bins.iter().zip(0..) {
            let x = (column - reference_column) * parsed.step.width;
            let y = (reference_row - row) * parsed.step.height;
            stated.extend(bin.map(|bin| (reference + Point::new(x, y), bin)));
        }
    }
    let real = BTreeSet::from_iter(map.places.iter().copied());
    match stated.symmetric_difference(&real).next() {
        None => Ok(()),
        Some((at, _)) => Err(format!(
            "does not say what lies at ({}, {}) mm on the wafer",
            in_mm(at.x),
            in_mm(at.y)
        )),
    }
}

fn compare_lines(found: &str, meant: &str) -> Result<(), String> {
    let mut found = found.lines();
    for (meant, number) in meant.lines().zip(1..) {
        if found.next().map(str::trim) != Some(meant.trim()) {
            return Err(format!("line {number} should be `{}`", meant.trim()));
        }
    }
    match found.next() {
        None => Ok(()),
        Some(_) => Err("it goes on after its maps".into()),
    }
}
