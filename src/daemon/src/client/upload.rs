//! Chooses the files of a call, and sends them in chunks.

use crate::CHUNK;
use dicegrid_engine::{self as engine, Outcome, RESULT, SourceFile, Sources};
use dicegrid_model::{Error, Result};
use dicegrid_proto::v1;
use std::path::Path;
use tokio::{io::AsyncReadExt, sync::mpsc};

/// Adds a result to the files to upload, with its layouts under the labels that they have now. It
/// lies in the returned folder, within `folder`, until that is dropped.
pub fn add_result(
    files: &mut Sources,
    saved: &Outcome,
    folder: &Path,
) -> Result<tempfile::TempDir> {
    let temporary = tempfile::tempdir_in(folder).map_err(|error| Error::io(RESULT, error))?;
    engine::save(saved, temporary.path())?;
    files
        .0
        .insert(RESULT.into(), file_in(temporary.path(), RESULT));
    Ok(temporary)
}

fn file_in(folder: &Path, name: &str) -> SourceFile {
    SourceFile {
        name: name.into(),
        path: folder.join(name),
    }
}

/// Lists the files in `folder` that a run may have written. Only these are sent to be checked.
pub fn output_files(folder: &Path) -> Result<Sources> {
    let unreadable =
        |error| Error::input(folder.display(), format!("cannot read the folder: {error}"));
    let mut files = Sources::default();
    for name in engine::output_names_in(folder).map_err(unreadable)? {
        files.0.insert(name.clone(), file_in(folder, &name));
    }
    Ok(files)
}

/// Sends the files as [`upload`] does, and then the message that starts the work.
pub async fn upload_and_start<T>(
    files: &Sources,
    steps: &mpsc::Sender<T>,
    wrap: impl Fn(v1::Chunk) -> T,
    start: T,
) -> Result<()> {
    upload(files, steps, wrap).await?;
    let _ = steps.send(start).await;
    Ok(())
}

/// Sends the files in chunks, each of which `wrap` turns into a message. Stops without an error if
/// the server has hung up, since its answer tells why.
pub async fn upload<T>(
    files: &Sources,
    steps: &mpsc::Sender<T>,
    wrap: impl Fn(v1::Chunk) -> T,
) -> Result<()> {
    for (name, source) in &files.0 {
        let unreadable =
            |error| Error::input(&source.name, format!("cannot read the file: {error}"));
        let mut file = tokio::fs::File::open(&source.path)
            .await
            .map_err(unreadable)?;
        let mut is_over = false;
        // The last chunk is empty, so that an empty file is sent too.
        while !is_over {
            let mut data = Vec::with_capacity(CHUNK);
            is_over = file.read_buf(&mut data).await.map_err(unreadable)? == 0;
            if steps
                .send(wrap(v1::Chunk {
                    name: name.clone(),
                    data,
                }))
                .await
                .is_err()
            {
                return Ok(());
            }
        }
    }
    Ok(())
}
