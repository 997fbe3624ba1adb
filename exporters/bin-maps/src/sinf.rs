//! SINF, a text format with one map: lines of `KEY:value`, and then a line for each row.

use crate::bin_map::Codes;
use crate::file::MapFile;
use crate::parsed::{ParsedMap, position, step};
use dicegrid_model::{MILLIMETRE, in_mm};
use std::io::{self, Write};

/// SINF takes the codes 00 to 0A as good, and 0B to F0 as bad.
const CODES: Codes = Codes {
    of_bins: ["01", "02", "EE", "EF"],
    of_no_die: "__",
};

pub fn write(file: &MapFile, out: &mut dyn Write) -> io::Result<()> {
    let map = &file.maps[0];
    let [columns, rows] = map.dimensions();
    let [reference_column, reference_row] = map.reference_position();
    let good_bins = map.counts().filter(|(bin, _)| bin.is_good());
    let good_codes = Vec::from_iter(good_bins.map(|(bin, _)| CODES.of(bin)));
    writeln!(out, "DEVICE:{}", file.product_of(map))?;
    writeln!(out, "LOT:{}", file.lot())?;
    writeln!(out, "WAFER:{}", file.wafer_id)?;
    // The flat or notch lies 180° from the top.
    writeln!(out, "FNLOC:180")?;
    writeln!(out, "ROWCT:{rows}")?;
    writeln!(out, "COLCT:{columns}")?;
    writeln!(out, "BCEQU:{}", good_codes.join(" "))?;
    writeln!(out, "REFPX:{reference_column}")?;
    writeln!(out, "REFPY:{reference_row}")?;
    writeln!(out, "DUTMS:mm")?;
    writeln!(out, "XDIES:{}", in_mm(map.step.width))?;
    writeln!(out, "YDIES:{}", in_mm(map.step.height))?;
    for row in map.rows(&CODES, " ") {
        writeln!(out, "RowData:{row}")?;
    }
    Ok(())
}

pub fn parse(text: &str) -> Result<Vec<ParsedMap>, String> {
    let mut map = ParsedMap::default();
    for (key, value) in text.lines().filter_map(|line| line.split_once(':')) {
        match key {
            "REFPX" => map.reference[0] = position(value)?,
            "REFPY" => map.reference[1] = position(value)?,
            "XDIES" => map.step.width = step(value, MILLIMETRE)?,
            "YDIES" => map.step.height = step(value, MILLIMETRE)?,
            "RowData" => {
                let row = value.split(' ').map(|code| CODES.parse(code));
                map.rows.push(row.collect::<Result<_, _>>()?);
            }
            _ => {}
        }
    }
    Ok(vec![map])
}
