//! What the formats with a subfolder share. Each lists its files once, by calling a visitor with the
//! name and the contents of each. That one list serves both to write the files and to verify them.

use super::format::{Format, Verdict, WrittenFile};
use super::writer::Writer;
use dicegrid_bin_maps::MapFile;
use dicegrid_markers::Marker;
use dicegrid_model::{Error, Result, grouped, limits};
use dicegrid_report::CustomerPage;
use dicegrid_tables::Table;
use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

/// What one file holds.
pub enum Contents<'a> {
    Table(Table<'a>),
    Maps(MapFile<'a>),
    Page(CustomerPage<'a>),
    /// A layout's top cell, and the markers of its findings. Without any, no file is written.
    Markers(&'a str, Vec<Marker<'a>>),
}

/// A function that is called with each file's name and contents.
pub type Visitor<'v> = &'v mut dyn FnMut(String, Contents) -> Result<()>;

impl Contents<'_> {
    fn write(self, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Table(table) => table.write(out),
            Self::Maps(maps) => maps.write(out),
            Self::Page(page) => out.write_all(page.render().as_bytes()),
            Self::Markers(top_cell, markers) => dicegrid_markers::write(top_cell, &markers, out),
        }
    }

    fn verify(self, path: &Path) -> Verdict {
        let text = || fs::read_to_string(path);
        let fault = match self {
            Self::Table(table) => table.verify(File::open(path)?),
            Self::Maps(maps) => maps.verify(&text()?).err(),
            Self::Page(page) => page.verify(&text()?),
            // The findings come from the layouts, which `check` does not open.
            Self::Markers(..) => dicegrid_markers::read_boxes(&text()?).err(),
        };
        Ok(Vec::from_iter(fault))
    }
}

/// Writes all files that `list` gives to its visitor.
pub fn write_all(
    format: &dyn Format,
    writer: &mut Writer,
    list: impl FnOnce(Visitor) -> Result<()>,
) -> Result<()> {
    visit_up_to_limit(format, list, &mut |name, contents| match contents {
        Contents::Markers(_, markers) if markers.is_empty() => Ok(()),
        contents => writer.file(&name, |out| contents.write(out)),
    })
}

/// Verifies each file against the contents that `list` gives for its name.
pub fn verify_all(
    format: &dyn Format,
    files: &[WrittenFile],
    list: impl FnOnce(Visitor) -> Result<()>,
) -> Vec<Verdict> {
    let by_name: HashMap<&str, &WrittenFile> = files.iter().map(|it| (it.name, it)).collect();
    let mut verdicts = HashMap::new();
    let listed = visit_up_to_limit(format, list, &mut |name, contents| {
        let Some(file) = by_name.get(&*name) else {
            return Ok(());
        };
        verdicts.insert(name, contents.verify(file.path));
        file.monitor.check_running()
    });
    let unvisited = match listed {
        Ok(()) => "result.json gives no such file".into(),
        Err(error) => error.to_string(),
    };
    let verdict = |file: &WrittenFile| {
        verdicts
            .remove(file.name)
            .unwrap_or(Err((&*unvisited).into()))
    };
    files.iter().map(verdict).collect()
}

/// Lets `list` call the visitor, and stops it with an error once it has given too many files.
fn visit_up_to_limit(
    format: &dyn Format,
    list: impl FnOnce(Visitor) -> Result<()>,
    visit: Visitor,
) -> Result<()> {
    let mut count = 0;
    list(&mut |name, contents| {
        count += 1;
        if count <= limits::FILES_IN_SUBFOLDER {
            return visit(name, contents);
        }
        let cause = format!(
            "`{}` would take over {} files; leave that format out, and use the pick lists",
            format.name(),
            grouped(limits::FILES_IN_SUBFOLDER)
        );
        Err(Error::input("formats", cause))
    })
}
