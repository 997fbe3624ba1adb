//! Reads files, and decodes their text from whichever encoding they were saved in.

use crate::limits;
use dicegrid_model::{Error, Result};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::{fs::File, io::Read, path::Path};

/// Reads a whole file, or refuses it if it is over [`limits::FILE_BYTES`].
pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let too_large = || {
        Error::input(
            path.display(),
            format!(
                "the file is over the limit of {} MB",
                limits::FILE_BYTES >> 20
            ),
        )
    };
    let unreadable = |error| Error::input(path.display(), format!("cannot read the file: {error}"));
    let file = File::open(path).map_err(unreadable)?;
    let length = Some(file.metadata().map_err(unreadable)?.len())
        .filter(|&length| length <= limits::FILE_BYTES)
        .ok_or_else(too_large)?;
    // The limit is checked again while reading, since a pipe or a growing file has no true length.
    let mut bytes = Vec::with_capacity(length as usize);
    file.take(limits::FILE_BYTES + 1)
        .read_to_end(&mut bytes)
        .map_err(unreadable)?;
    if bytes.len() as u64 > limits::FILE_BYTES {
        Err(too_large())
    } else {
        Ok(bytes)
    }
}

/// Decodes UTF-8, UTF-16 or Windows-1252, and turns all line ends into `\n`.
///
/// A byte order mark decides the encoding. Without one, a file is UTF-16 if most of its first bytes
/// at odd or at even offsets are zero, UTF-8 if it looks like that, and else Windows-1252.
pub fn decode(bytes: &[u8], warn: impl FnOnce(&str)) -> std::result::Result<String, String> {
    let zeros = |parity: usize| {
        bytes
            .iter()
            .take(400)
            .skip(parity)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let mostly = bytes.len().min(400) / 4;
    let likeliest = || {
        if zeros(1) > mostly {
            UTF_16LE
        } else if zeros(0) > mostly {
            UTF_16BE
        } else if str::from_utf8(bytes).is_ok() || has_utf8_letters(bytes) {
            UTF_8
        } else {
            WINDOWS_1252
        }
    };
    let (encoding, bom_length) = Encoding::for_bom(bytes).unwrap_or_else(|| (likeliest(), 0));
    let (text, is_damaged) = encoding.decode_without_bom_handling(&bytes[bom_length..]);
    let line_of = |at: Option<usize>| text[..at.unwrap_or(0)].matches('\n').count() + 1;
    // Refuse what is binary, or invalid in its encoding.
    if text.contains('\0') {
        return Err(format!(
            "it is no text in UTF-8, UTF-16 or Windows-1252: line {} holds a NUL byte",
            line_of(text.find('\0'))
        ));
    }
    if is_damaged {
        let line = line_of(text.find('\u{fffd}'));
        return Err(format!(
            "it is {} but for line {line}, so it is cut short or mixes encodings; save it again \
             as UTF-8",
            encoding.name()
        ));
    }
    // Western words seldom have three non-ASCII bytes in a row, while words in other code pages
    // mostly do.
    if encoding == WINDOWS_1252
        && bytes
            .windows(3)
            .any(|run| run.iter().all(|byte| !byte.is_ascii()))
    {
        warn(
            "it is read as Windows-1252, but looks like another code page; if names are garbled, \
             save it as UTF-8",
        );
    }
    // DOS tools end a file with Ctrl-Z.
    let text = text
        .trim_start_matches('\u{feff}')
        .trim_end_matches('\u{1a}');
    Ok(if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.into()
    })
}

/// Whether a line opens or closes a block of code in Markdown.
pub fn is_fence(line: &str) -> bool {
    line.starts_with("```") || line.starts_with("~~~")
}

/// Removes a Markdown code fence that encloses the whole text. The opening line is left empty, so
/// that the other lines keep their numbers.
pub fn unfenced(text: &str) -> &str {
    let inside = || {
        let (opening, _) = text.split_once('\n').filter(|(first, _)| is_fence(first))?;
        let (inside, closing) = text.trim_end()[opening.len()..].rsplit_once('\n')?;
        (is_fence(closing) && !inside.lines().any(is_fence)).then_some(inside)
    };
    text.trim_end()
        .contains('\n')
        .then(inside)
        .flatten()
        .unwrap_or(text)
}

/// Whether the bytes hold the UTF-8 form of a Latin-1 or Greek character, such as `é` or `µ`.
///
/// These byte pairs almost never occur in Windows-1252. A file that has them and is not valid UTF-8
/// is therefore damaged, and reading it as Windows-1252 would garble it.
fn has_utf8_letters(bytes: &[u8]) -> bool {
    bytes
        .windows(2)
        .any(|pair| matches!(pair, [0xc2 | 0xc3 | 0xce, 0x80..=0xbf]))
}
