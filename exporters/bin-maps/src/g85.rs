//! G85, an XML format with one map, in the dialect whose root is `Maps`.

use crate::bin_map::{BinMap, Codes};
use crate::file::{MapFile, reference_comment};
use crate::parsed::{ParsedMap, position, step};
use crate::xml::{Xml, elements};
use dicegrid_model::{MICROMETRE, in_mm, in_um};
use std::io::{self, Write};

/// Each code is one character. Readers tell longer codes by the spaces between them, and so would
/// misread a map of one column.
const CODES: Codes = Codes {
    of_bins: ["1", "2", "E", "F"],
    of_no_die: ".",
};

pub fn write(file: &MapFile, out: &mut dyn Write) -> io::Result<()> {
    let wafer = [
        ("SubstrateType", "Wafer"),
        ("SubstrateId", &file.wafer_id),
        ("FormatRevision", "SEMI G85 0703"),
    ];
    Xml::document(out, "Maps", "http://www.semi.org", |xml| {
        xml.group("Map", &wafer, |xml| device(xml, file, &file.maps[0]))
    })
}

fn device(xml: &mut Xml, file: &MapFile, map: &BinMap) -> io::Result<()> {
    let [columns, rows] = map.dimensions();
    let size = file.bounds().size();
    let attributes = [
        ("ProductId", &*file.product_of(map)),
        ("LotId", file.lot()),
        // The flat or notch is at the bottom, and the first code is the upper left one.
        ("Orientation", "0"),
        ("OriginLocation", "2"),
        ("WaferSize", &in_mm(size.width.max(size.height))),
        ("DeviceSizeX", &in_um(map.die_size().width)),
        ("DeviceSizeY", &in_um(map.die_size().height)),
        ("StepSizeX", &in_um(map.step.width)),
        ("StepSizeY", &in_um(map.step.height)),
        ("Rows", &rows.to_string()),
        ("Columns", &columns.to_string()),
        ("MapType", "Array"),
        ("BinType", "ASCII"),
        ("NullBin", CODES.of_no_die),
    ];
    xml.group("Device", &attributes, |xml| {
        let [column, row] = map.reference_position().map(|index| index.to_string());
        xml.comment(&reference_comment(map))?;
        xml.empty(
            "ReferenceDevice",
            &[("ReferenceDeviceX", &column), ("ReferenceDeviceY", &row)],
        )?;
        for (bin, count) in map.counts() {
            xml.empty("Bin", &CODES.definition(bin, count))?;
        }
        xml.group("Data", &[("MapName", &file.id_of(map))], |xml| {
            let rows = map.rows(&CODES, "");
            rows.iter().try_for_each(|row| xml.text("Row", row))
        })
    })
}

pub fn parse(text: &str) -> Result<Vec<ParsedMap>, String> {
    let mut map = ParsedMap::default();
    for element in elements(text)? {
        match &*element.tag {
            "Device" => {
                map.step.width = step(element.attribute("StepSizeX")?, MICROMETRE)?;
                map.step.height = step(element.attribute("StepSizeY")?, MICROMETRE)?;
            }
            "ReferenceDevice" => {
                map.reference[0] = position(element.attribute("ReferenceDeviceX")?)?;
                map.reference[1] = position(element.attribute("ReferenceDeviceY")?)?;
            }
            "Row" => map.rows.push(CODES.parse_unseparated(&element.text)?),
            _ => {}
        }
    }
    Ok(vec![map])
}
