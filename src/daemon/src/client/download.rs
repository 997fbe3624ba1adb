//! Reads the stream of answers of one call: its progress, its warnings and its files.

use super::refusal::Failure;
use crate::wire;
use dicegrid_engine::{self as engine, Outcome, RESULT, Sources};
use dicegrid_model::{Error, Monitor, Result};
use dicegrid_proto::v1::{self, event::Kind};
use std::collections::BTreeSet;
use std::fs::File;
use std::io::Write;
use std::path::Path;
use tonic::{Response, Status, Streaming};

/// Where the answers of a call go.
#[derive(Clone, Copy)]
pub struct Download<'a> {
    /// The uploaded files, so that a warning can call them as the user does.
    pub sent: &'a Sources,
    /// The folder for the output files.
    pub folder: &'a Path,
    pub monitor: &'a dyn Monitor,
    pub url: &'a str,
}

impl Download<'_> {
    /// Reads all answers, and then loads the result and verifies its packing. `event_in` takes the event out of an
    /// answer.
    ///
    /// A call that may be sent again leaves no trace: its warnings are dropped, and the next attempt writes its
    /// files anew.
    pub async fn read<T>(
        self,
        answers: std::result::Result<Response<Streaming<T>>, Status>,
        event_in: fn(T) -> Option<v1::Event>,
    ) -> std::result::Result<Outcome, Failure> {
        let mut warnings = Vec::new();
        let mut written = BTreeSet::new();
        let read_all = async {
            let mut answers = answers?.into_inner();
            while let Some(answer) = answers.message().await? {
                match event_in(answer).and_then(|event| event.kind) {
                    Some(Kind::Chunk(chunk)) => self.store(chunk, &mut written)?,
                    Some(Kind::Warning(warning)) => warnings.push(self.sent.as_typed(&warning)),
                    other => {
                        let progress = other.and_then(wire::result::progress_from_wire);
                        progress
                            .into_iter()
                            .for_each(|it| self.monitor.progress(it));
                    }
                }
            }
            Ok(())
        };
        let read: std::result::Result<(), Failure> = read_all.await;
        if read
            .as_ref()
            .is_err_and(|failure| failure.transient_cause().is_some())
        {
            self.remove(&written)?;
        } else {
            warnings
                .into_iter()
                .for_each(|warning| self.monitor.warn(warning));
        }
        read?;
        let outcome = engine::load(&self.folder.join(RESULT), RESULT)?;
        dicegrid_model::check::packing(&outcome.job, &outcome.packing, None)?;
        Ok(outcome)
    }

    /// Appends a chunk to its file, and notes that file's name.
    fn store(
        self,
        v1::Chunk { name, data }: v1::Chunk,
        written: &mut BTreeSet<String>,
    ) -> Result<()> {
        if !engine::is_output_name(&name) {
            let cause = format_args!("the server sent a file `{name}`, which no run writes");
            return Err(Error::io(self.url, cause));
        }
        let stored = engine::path_for_writing(self.folder, &name)
            .and_then(|path| File::options().create(true).append(true).open(path))
            .and_then(|mut file| file.write_all(&data));
        stored.map_err(|error| Error::io(&name, format_args!("cannot write the file: {error}")))?;
        written.insert(name);
        Ok(())
    }

    fn remove(self, names: &BTreeSet<String>) -> Result<()> {
        names.iter().try_for_each(|name| {
            let removed = std::fs::remove_file(self.folder.join(name));
            removed.map_err(|error| {
                Error::io(
                    name,
                    format_args!("cannot remove the unfinished file: {error}"),
                )
            })
        })
    }
}
