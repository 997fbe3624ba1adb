//! The formats that layouts come in. A file is known by its content, because names are often wrong.

use crate::gdsii;
use crate::reader::CellReader;
use crate::source::{Source, Stream, Watch};
use dicegrid_model::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileFormat {
    Gdsii,
}

impl FileFormat {
    fn of(stream: &mut Stream) -> Result<Self> {
        let cause = match stream.start()? {
            start if gdsii::is_start_of_file(start) => return Ok(Self::Gdsii),
            [] => "the file is empty",
            start if start.starts_with(b"%SEMI-OASIS") => {
                "it is OASIS, not GDSII; save it as GDSII, for example with KLayout"
            }
            start if start.starts_with(b"version https://git-lfs") => {
                "it is a Git LFS pointer, not the layout; run `git lfs pull`"
            }
            _ => "it is no GDSII file: it does not start with a HEADER record",
        };
        Err(stream.source.error(cause))
    }

    /// Tells the user what a repair does to a cell of this format.
    pub fn repairs(self) -> &'static str {
        match self {
            Self::Gdsii => gdsii::REPAIRS,
        }
    }
}

/// Opens a layout of any format, and reads up to its first cell.
pub fn open<'a>(source: &'a Source, watch: Watch<'a>) -> Result<Box<dyn CellReader + 'a>> {
    let (_, reader) = reader_for(source.open(false, watch)?)?;
    Ok(reader)
}

pub(crate) fn reader_for<'a>(
    mut stream: Stream<'a>,
) -> Result<(FileFormat, Box<dyn CellReader + 'a>)> {
    let format = FileFormat::of(&mut stream)?;
    let reader = match format {
        FileFormat::Gdsii => Box::new(gdsii::Parser::new(stream)?),
    };
    Ok((format, reader))
}
