//! Writes a cut program or a list of lanes as YAML that every reader parses the same way, and reads it back.
//!
//! The text is written here, since YAML libraries choose the style of each value themselves. They
//! leave `no`, `1:30` and `1e-6` bare, which PyYAML reads as a boolean, a number and a text. Here a
//! die's name is always quoted, and a number never has an exponent.

use crate::blocks::BlockProgram;
use crate::{Channel, Chips, Cut, LaneList, Program, Saw, Shape};
use std::io::{self, Write};

impl Program {
    pub fn write_yaml(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "format: {}", self.format)?;
        if let Some(run) = &self.run {
            writeln!(out, "run: {}", quoted(run))?;
        }
        if let Some(plan) = &self.plan {
            writeln!(out, "plan:")?;
            writeln!(out, "  number: {}", plan.number)?;
            writeln!(out, "  wafers: {}", plan.wafers)?;
            writeln!(out, "  first_wafer: {}", plan.first_wafer)?;
        }
        write_shape(&self.workpiece, out)?;
        if let Some(thickness) = self.thickness_mm {
            writeln!(out, "thickness_mm: {}", decimal(thickness))?;
        }
        writeln!(out, "street_mm: {}", decimal(self.street_mm))?;
        if let Some(streets) = self.streets_mm {
            write_list("", "streets_mm", &streets, out)?;
        }
        write_saw(&self.saw, out)?;
        writeln!(out, "estimated_time_s: {}", decimal(self.estimated_time_s))?;
        writeln!(out, "channels:")?;
        for channel in &self.channels {
            write_channel(channel, out)?;
        }
        if !self.blocks.is_empty() {
            writeln!(out, "blocks:")?;
        }
        for block in &self.blocks {
            write_block(block, out)?;
        }
        write_chips("", &self.chips, out)
    }

    /// Reads a program. An error is a message, to which the caller adds the file's name.
    pub fn from_yaml(yaml: &str) -> Result<Self, String> {
        serde_yaml::from_str(yaml).map_err(|error| format!("it is no cut program: {error}"))
    }
}

impl LaneList {
    pub fn write_yaml(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "format: {}", self.format)?;
        if let Some(run) = &self.run {
            writeln!(out, "run: {}", quoted(run))?;
        }
        write_shape(&self.workpiece, out)?;
        if let Some(thickness) = self.thickness_mm {
            writeln!(out, "thickness_mm: {}", decimal(thickness))?;
        }
        writeln!(out, "lane_width_mm: {}", decimal(self.lane_width_mm))?;
        writeln!(out, "length_mm: {}", decimal(self.length_mm))?;
        writeln!(out, "lanes:")?;
        for lane in &self.lanes {
            let [from, to] = [lane.from_mm, lane.to_mm].map(|point| point.map(decimal).join(", "));
            writeln!(out, "- {{from_mm: [{from}], to_mm: [{to}]}}")?;
        }
        write_chips("", &self.chips, out)
    }

    /// Reads a list. An error is a message, to which the caller adds the file's name.
    pub fn from_yaml(yaml: &str) -> Result<Self, String> {
        serde_yaml::from_str(yaml).map_err(|error| format!("it is no list of lanes: {error}"))
    }
}

fn write_shape(shape: &Shape, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "workpiece:")?;
    match *shape {
        Shape::Rectangle {
            width_mm,
            height_mm,
            margin_mm,
            ref origin,
        } => {
            writeln!(out, "  shape: rectangle")?;
            writeln!(out, "  width_mm: {}", decimal(width_mm))?;
            writeln!(out, "  height_mm: {}", decimal(height_mm))?;
            if let Some(origin) = origin {
                writeln!(out, "  origin: {origin}")?;
            }
            margin_mm.map_or(Ok(()), |margins| {
                write_list("  ", "margin_mm", &margins, out)
            })
        }
        Shape::Half { diameter_mm } => {
            writeln!(out, "  shape: half")?;
            writeln!(out, "  diameter_mm: {}", decimal(diameter_mm))
        }
        Shape::Quarter { diameter_mm } => {
            writeln!(out, "  shape: quarter")?;
            writeln!(out, "  diameter_mm: {}", decimal(diameter_mm))
        }
        Shape::Round {
            diameter_mm,
            flat_mm,
        } => {
            writeln!(out, "  shape: round")?;
            writeln!(out, "  diameter_mm: {}", decimal(diameter_mm))?;
            writeln!(out, "  flat_mm: {}", decimal(flat_mm))
        }
    }
}

fn write_saw(saw: &Saw, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "saw:")?;
    if let Some(blade) = saw.blade_mm {
        writeln!(out, "  blade_mm: {}", decimal(blade))?;
    }
    writeln!(out, "  kerf_mm: {}", decimal(saw.kerf_mm))?;
    writeln!(out, "  feed_mm_s: {}", decimal(saw.feed_mm_s))?;
    writeln!(out, "  spindle_rpm: {}", saw.spindle_rpm)?;
    writeln!(out, "  slots: {}", saw.slots)?;
    if let Some(resolution) = saw.resolution_mm {
        writeln!(out, "  resolution_mm: {}", decimal(resolution))?;
    }
    if let Some(tape) = &saw.tape {
        writeln!(out, "  tape: {}", quoted(tape))?;
    }
    if let Some(height) = saw.blade_height_mm {
        writeln!(out, "  blade_height_mm: {}", decimal(height))?;
    }
    Ok(())
}

fn write_channel(channel: &Channel, out: &mut dyn Write) -> io::Result<()> {
    let table = &channel.index_table;
    writeln!(out, "- name: {}", channel.name)?;
    writeln!(out, "  theta_deg: {}", channel.theta_deg)?;
    if let Some(error) = channel.max_error_mm {
        writeln!(out, "  max_error_mm: {}", decimal(error))?;
    }
    writeln!(out, "  index_table:")?;
    writeln!(out, "    start_mm: {}", decimal(table.start_mm))?;
    writeln!(out, "    cuts: {}", table.cuts)?;
    writeln!(out, "    steps:")?;
    for step in &table.steps {
        writeln!(out, "    - index_mm: {}", decimal(step.index_mm))?;
        writeln!(out, "      repeat: {}", step.repeat)?;
    }
    write_cuts("  ", &channel.cuts, out)
}

fn write_cuts(indent: &str, cuts: &[Cut], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{indent}cuts:")?;
    for cut in cuts {
        writeln!(out, "{indent}- position_mm: {}", decimal(cut.position_mm))?;
        writeln!(out, "{indent}  index_mm: {}", decimal(cut.index_mm))?;
        writeln!(out, "{indent}  length_mm: {}", decimal(cut.length_mm))?;
    }
    Ok(())
}

fn write_block(block: &BlockProgram, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "- name: {}", block.name)?;
    writeln!(out, "  width_mm: {}", decimal(block.width_mm))?;
    writeln!(out, "  height_mm: {}", decimal(block.height_mm))?;
    writeln!(out, "  to_mount: {}", block.to_mount)?;
    writeln!(
        out,
        "  estimated_time_s: {}",
        decimal(block.estimated_time_s)
    )?;
    writeln!(
        out,
        "  take:{}",
        if block.take.is_empty() { " []" } else { "" }
    )?;
    for place in &block.take {
        let (shot, wafers) = (place.shot, place.wafers);
        let [x, y] = [place.x_mm, place.y_mm].map(decimal);
        writeln!(
            out,
            "  - {{shot: {shot}, x_mm: {x}, y_mm: {y}, wafers: {wafers}}}"
        )?;
    }
    writeln!(out, "  channels:")?;
    for channel in &block.channels {
        writeln!(out, "  - name: {}", channel.name)?;
        writeln!(out, "    theta_deg: {}", channel.theta_deg)?;
        write_cuts("    ", &channel.cuts, out)?;
    }
    write_chips("  ", &block.chips, out)
}

fn write_chips(indent: &str, all_chips: &[Chips], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{indent}chips:")?;
    for chips in all_chips {
        writeln!(out, "{indent}- name: {}", quoted(&chips.name))?;
        writeln!(out, "{indent}  count: {}", chips.count)?;
        writeln!(out, "{indent}  width_mm: {}", decimal(chips.width_mm))?;
        writeln!(out, "{indent}  height_mm: {}", decimal(chips.height_mm))?;
    }
    Ok(())
}

fn write_list(indent: &str, key: &str, numbers: &[f64], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{indent}{key}:")?;
    for &number in numbers {
        writeln!(out, "{indent}- {}", decimal(number))?;
    }
    Ok(())
}

/// Writes a number with a decimal point and without an exponent, so that it is read as a float.
fn decimal(number: f64) -> String {
    match number.fract() == 0.0 {
        true => format!("{number:.1}"),
        false => number.to_string(),
    }
}

/// Puts a text in double quotes. Quotes and backslashes are escaped, and so is any character that
/// is not a letter, a digit or printable ASCII.
fn quoted(text: &str) -> String {
    let escaped = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        ' '..='~' => c.into(),
        _ if c.is_alphanumeric() => c.into(),
        _ => format!("\\U{:08X}", u32::from(c)),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}
