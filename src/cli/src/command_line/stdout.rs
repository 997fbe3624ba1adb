//! Prints to standard output.

use dicegrid_engine::write_json;
use dicegrid_model::{Error, Result};
use serde::Serialize;
use std::io::{self, Write};

/// Writes to standard output through a buffer. A broken pipe is no failure, since a reader such as
/// `head` may have seen enough.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::io("standard output", error))
        }
        _ => Ok(()),
    }
}

/// Prints a value as JSON.
pub fn print_json(value: &impl Serialize) -> Result<()> {
    print_json_text(|out| write_json(value, out))
}

/// Prints the JSON that `write` gives. On Windows, all but ASCII is escaped, since PowerShell reads
/// a program's output in the console's code page and would garble UTF-8.
pub fn print_json_text(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    if cfg!(unix) {
        return print(write);
    }
    print(|out| {
        let mut json = Vec::new();
        write(&mut json)?;
        for unit in String::from_utf8_lossy(&json).encode_utf16() {
            match u8::try_from(unit) {
                Ok(byte) if byte.is_ascii() => out.write_all(&[byte])?,
                _ => write!(out, "\\u{unit:04x}")?,
            }
        }
        Ok(())
    })
}
