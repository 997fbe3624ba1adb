//! E142, an XML format that holds all maps of a wafer.
//!
//! The top layout is the square around the wafer. Each map has a child layout with its step, and a
//! `SubstrateMap` with its bins.

use crate::bin_map::{BinMap, Codes};
use crate::file::{MapFile, reference_comment};
use crate::parsed::{ParsedMap, position, step};
use crate::xml::{Xml, elements};
use dicegrid_model::{MILLIMETRE, Nm, Point, Size, in_mm};
use std::io::{self, Write};

const NAMESPACE: &str = "urn:semi-org:xsd.E142-1.V1005.SubstrateMap";
const TOP_LAYOUT: &str = "Wafer";
const CODES: Codes = Codes {
    of_bins: ["01", "02", "EE", "EF"],
    of_no_die: "FF",
};

pub fn write(file: &MapFile, out: &mut dyn Write) -> io::Result<()> {
    Xml::document(out, "MapData", NAMESPACE, |xml| {
        xml.group("Layouts", &[], |xml| {
            top_layout(xml, file)?;
            (file.maps.iter()).try_for_each(|map| child_layout(xml, file, map))
        })?;
        xml.group("Substrates", &[], |xml| substrate(xml, file))?;
        xml.group("SubstrateMaps", &[], |xml| {
            (file.maps.iter()).try_for_each(|map| substrate_map(xml, file, map))
        })
    })
}

fn top_layout(xml: &mut Xml, file: &MapFile) -> io::Result<()> {
    let attributes = [
        ("LayoutId", TOP_LAYOUT),
        ("DefaultUnits", "mm"),
        ("TopLevel", "true"),
    ];
    xml.group("Layout", &attributes, |xml| {
        counts(xml, "Dimension", [1, 1])?;
        let size = file.bounds().size();
        lengths(xml, "DeviceSize", [size.width, size.height])?;
        xml.group("ChildLayouts", &[], |xml| {
            let child = |map| xml.empty("ChildLayout", &[("LayoutId", &file.id_of(map))]);
            file.maps.iter().try_for_each(child)
        })
    })
}

fn child_layout(xml: &mut Xml, file: &MapFile, map: &BinMap) -> io::Result<()> {
    // `LowerLeft` leads from the top layout's lower left corner to that of the lower left die.
    let die = map.die_size();
    let corner = map.extent.min - Point::new(die.width / 2, die.height / 2) - file.bounds().min;
    let attributes = [("LayoutId", &*file.id_of(map)), ("DefaultUnits", "mm")];
    xml.group("Layout", &attributes, |xml| {
        counts(xml, "Dimension", map.dimensions())?;
        lengths(xml, "LowerLeft", [corner.x, corner.y])?;
        lengths(xml, "DeviceSize", [die.width, die.height])?;
        lengths(xml, "StepSize", [map.step.width, map.step.height])?;
        xml.text("ProductId", &file.product_of(map))
    })
}

fn substrate(xml: &mut Xml, file: &MapFile) -> io::Result<()> {
    let good: usize = file.maps.iter().map(BinMap::good_chips).sum();
    let attributes = [("SubstrateType", "Wafer"), ("SubstrateId", &file.wafer_id)];
    xml.group("Substrate", &attributes, |xml| {
        xml.text("LotId", file.lot())?;
        xml.text("GoodDevices", &good.to_string())
    })
}

fn substrate_map(xml: &mut Xml, file: &MapFile, map: &BinMap) -> io::Result<()> {
    let id = file.id_of(map);
    let attributes = [
        ("SubstrateType", "Wafer"),
        ("SubstrateId", &file.wafer_id),
        ("LayoutSpecifier", &format!("{TOP_LAYOUT}/{id}")),
        ("Orientation", "0"),
        ("OriginLocation", "UpperLeft"),
        ("AxisDirection", "DownRight"),
    ];
    xml.group("SubstrateMap", &attributes, |xml| {
        xml.group("Overlay", &[("MapName", &id)], |xml| {
            xml.comment(&reference_comment(map))?;
            xml.group("ReferenceDevices", &[], |xml| reference_device(xml, map))?;
            let kind = [("BinType", "HexaDecimal"), ("NullBin", CODES.of_no_die)];
            xml.group("BinCodeMap", &kind, |xml| bins(xml, map))
        })
    })
}

fn reference_device(xml: &mut Xml, map: &BinMap) -> io::Result<()> {
    xml.group("ReferenceDevice", &[("Name", "FirstDevice")], |xml| {
        counts(xml, "Coordinates", map.reference_position())
    })
}

/// Writes the definitions of a map's bins, and then its rows.
fn bins(xml: &mut Xml, map: &BinMap) -> io::Result<()> {
    xml.group("BinDefinitions", &[], |xml| {
        for (bin, count) in map.counts() {
            let mut definition = CODES.definition(bin, count);
            definition.push(("Pick", bin.is_good().to_string()));
            xml.empty("BinDefinition", &definition)?;
        }
        Ok(())
    })?;
    let rows = map.rows(&CODES, "");
    rows.iter().try_for_each(|row| xml.text("BinCode", row))
}

fn counts(xml: &mut Xml, tag: &str, [x, y]: [usize; 2]) -> io::Result<()> {
    xml.empty(tag, &[("X", &x.to_string()), ("Y", &y.to_string())])
}

fn lengths(xml: &mut Xml, tag: &str, [x, y]: [Nm; 2]) -> io::Result<()> {
    xml.empty(tag, &[("X", &in_mm(x)), ("Y", &in_mm(y))])
}

/// Reads the maps. It expects them in the order of their layouts, as they are written.
pub fn parse(text: &str) -> Result<Vec<ParsedMap>, String> {
    let mut steps = Vec::new();
    let mut maps: Vec<ParsedMap> = Vec::new();
    for element in elements(text)? {
        let [x, y] = ["X", "Y"].map(|name| element.attribute(name));
        match (&*element.tag, maps.last_mut()) {
            ("StepSize", _) => steps.push(Size::new(step(x?, MILLIMETRE)?, step(y?, MILLIMETRE)?)),
            ("SubstrateMap", _) => maps.push(ParsedMap {
                step: *steps.get(maps.len()).ok_or("a map has no layout")?,
                ..ParsedMap::default()
            }),
            ("Coordinates", Some(map)) => map.reference = [position(x?)?, position(y?)?],
            ("BinCode", Some(map)) => map.rows.push(CODES.parse_unseparated(&element.text)?),
            _ => {}
        }
    }
    Ok(maps)
}
