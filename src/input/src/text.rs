//! Files as text, in whichever encoding they were saved.

use crate::limits;
use dicegrid_model::{Error, Result};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::{fs::File, io::Read, path::Path};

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

/// Lines end in `\n` afterwards.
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
    // Western words seldom have three such bytes in a row, and those of other code pages mostly do.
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

/// Takes away a Markdown fence around the whole text. Its lines keep their numbers.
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

/// Such a file would be garbled as Windows-1252, where these pairs all but never occur.
fn has_utf8_letters(bytes: &[u8]) -> bool {
    bytes
        .windows(2)
        .any(|pair| matches!(pair, [0xc2 | 0xc3 | 0xce, 0x80..=0xbf]))
}
