//! The file formats of layouts, and the choice of a reader for a file. A format is recognised by
//! the file's content, because names are often wrong.

use crate::element::Element;
use crate::property::Properties;
use crate::reader::CellReader;
use crate::source::{OnProgress, Source, Stream, magic};
use crate::writer::{Compromise, WriteCheck};
use crate::{gdsii, oasis};
use dicegrid_model::Result;
use std::borrow::Cow;

/// The format of a layout or a mask.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileFormat {
    Gdsii,
    Oasis,
}

impl FileFormat {
    /// Recognises the format from the first bytes. Fails, with the likely cause, if it is neither.
    fn of(stream: &Stream) -> Result<Self> {
        let cause = match stream.start() {
            start if magic::is_gdsii(start) => return Ok(Self::Gdsii),
            start if magic::is_oasis(start) => return Ok(Self::Oasis),
            _ if let Some(cause) = stream.leftover_packing() => {
                return Err(stream.source.error(cause));
            }
            [] => "the file is empty",
            start if start.starts_with(b"version https://git-lfs") => {
                "it is a Git LFS pointer, not the layout; run `git lfs pull`"
            }
            _ => "it is no GDSII file and no OASIS file: it does not start as either does",
        };
        Err(stream.source.error(cause))
    }

    /// Returns the format's name, as messages give it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Gdsii => "GDSII",
            Self::Oasis => "OASIS",
        }
    }

    /// Returns the extension of a mask's file.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Gdsii => "gds",
            Self::Oasis => "oas",
        }
    }

    /// Returns whether a mask of this format can have a cell of this name.
    pub fn takes_name(self, name: &str) -> bool {
        self == Self::Gdsii || oasis::is_name(name)
    }

    /// Returns a text as a mask of this format stores it. OASIS has only printable ASCII.
    pub fn spelling(self, text: &str) -> Cow<'_, str> {
        match self {
            Self::Gdsii => text.into(),
            Self::Oasis => oasis::printable(text),
        }
    }

    /// Checks that a mask of this format can hold an element with no shape changed. Calls `note`
    /// for each lesser loss.
    pub(crate) fn check_element(
        self,
        element: &Element,
        note: &mut impl FnMut(Compromise),
    ) -> WriteCheck {
        match self {
            Self::Gdsii => gdsii::check_element(element, note),
            Self::Oasis => oasis::check_element(element, note),
        }
    }

    /// Calls `note` if a mask of this format cannot hold a cell's own properties.
    pub(crate) fn check_cell_properties(
        self,
        properties: &Properties,
        note: &mut impl FnMut(Compromise),
    ) {
        if self == Self::Gdsii && !properties.is_empty() {
            note(Compromise::CellProperty);
        }
    }
}

/// Opens a layout of either format, and returns a reader that stands before its first cell.
pub fn open<'a>(source: &'a Source, watch: OnProgress<'a>) -> Result<Box<dyn CellReader + 'a>> {
    let (_, reader) = reader_for(source.open(watch)?)?;
    Ok(reader)
}

/// Recognises a stream's format, and returns it with a reader for the stream.
pub(crate) fn reader_for<'a>(stream: Stream<'a>) -> Result<(FileFormat, Box<dyn CellReader + 'a>)> {
    let format = FileFormat::of(&stream)?;
    let reader: Box<dyn CellReader> = match format {
        FileFormat::Gdsii => Box::new(gdsii::Parser::new(stream)?),
        FileFormat::Oasis => Box::new(oasis::Parser::new(stream)?),
    };
    Ok((format, reader))
}
