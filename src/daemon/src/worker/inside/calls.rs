//! Answers a call to the daemon: decodes its task, runs the engine, and encodes the answer.

use super::link::PARENT;
use crate::wire::framing::{framed, framed_event};
use crate::wire::{self, task::Output, task::Task};
use crate::worker::protocol::{ANSWER, Answer, Call, CallKind, REQUEST, StopLevel};
use dicegrid_engine::{self as engine, Engine, Inquiry, Local, Outcome, RESULT, Request};
use dicegrid_model::{Error, ErrorKind, Monitor, Progress};
use dicegrid_proto::v1::{self, event::Kind};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use tonic::Status;

/// In the verdict on a folder.
const MOST_FAULTS: usize = 1_000;

pub fn answer(engine: &Local, threads: usize, call: &Call) -> Answer {
    let handler = Handler {
        engine,
        threads,
        call,
        monitor: Collector {
            reports_progress: call.kind.streams_answers(),
            ..Collector::default()
        },
    };
    let files = match call.kind {
        CallKind::Pack => handler.pack_unary(),
        CallKind::PackStream => handler.stream(handler.pack().map(|(outcome, _)| outcome)),
        CallKind::Export => handler.stream(handler.export()),
        CallKind::Check => handler.check(),
        CallKind::Inspect => handler.inspect(),
    };
    match files {
        Ok(files) => Answer {
            files,
            refusal: None,
        },
        Err(status) => Answer {
            files: Vec::new(),
            refusal: Some(status.into()),
        },
    }
}

/// Finds what is wrong with a task itself. It runs no plugin, so the daemon can do it too.
pub fn precheck(call: &Call, message: &[u8]) -> Result<(), Status> {
    match call.kind {
        CallKind::Pack | CallKind::PackStream => task_to_pack(call, message).map(drop),
        CallKind::Export | CallKind::Check | CallKind::Inspect => Ok(()),
    }
}

fn task_to_pack(call: &Call, message: &[u8]) -> Result<Task, Status> {
    let task = wire::task::from_bytes(message).map_err(|error| status(call, &error))?;
    let most = call.solve_time.as_secs_f64();
    let time_limit = task.draft.rules.search.time_limit;
    if time_limit.is_some_and(|seconds| seconds > most) {
        return Err(Status::resource_exhausted(format!(
            "job.search.time_limit_s: this server searches for at most {most} s"
        )));
    }
    let is_missing = |file: &String| !call.uploads.0.contains_key(file);
    if let Some((file, _)) = task.draft.files().find(|(file, _)| is_missing(file)) {
        let cause = format!("the job names the layout `{file}`, but no chunk has that name");
        return Err(status(call, &Error::input("files", cause)));
    }
    Ok(task)
}

fn status(call: &Call, error: &Error) -> Status {
    let is_sent = |name: &str| call.uploads.0.contains_key(name);
    let is_file = |place: &str| is_sent(place) || place.split(": ").next().is_some_and(is_sent);
    wire::status::to_wire(error, is_file)
}

fn disk_failure(error: io::Error) -> Status {
    let cause = format_args!("cannot use the call's folder: {}", error.kind());
    wire::status::refusal(Error::io("", cause))
}

/// `result.json` goes last, so that whoever has it has all.
fn file_names(outcome: &Outcome) -> Vec<String> {
    let names = outcome.files.iter().map(|file| file.name.clone());
    names.chain([RESULT.into()]).collect()
}

/// Each way to answer gives the names of the files that the daemon is to stream afterwards.
type FilesToStream = Result<Vec<String>, Status>;

struct Handler<'a> {
    engine: &'a Local,
    threads: usize,
    call: &'a Call,
    monitor: Collector,
}

impl Handler<'_> {
    fn pack_unary(&self) -> FilesToStream {
        let (outcome, wants_files) = self.pack()?;
        let mut room = self.call.message_bytes as u64;
        let mut files = Vec::new();
        for name in file_names(&outcome).into_iter().filter(|_| wants_files) {
            let path = self.path(&name);
            let too_large =
                || Status::resource_exhausted("the files do not fit one message; use PackStream");
            let bytes = path.metadata().map_err(disk_failure)?.len();
            room = room.checked_sub(bytes).ok_or_else(too_large)?;
            let data = fs::read(path).map_err(disk_failure)?;
            files.push(v1::Chunk { name, data });
        }
        self.reply(&v1::PackResponse {
            result: Some(wire::result::to_wire(&outcome)),
            files,
            warnings: self.monitor.take_warnings(),
        })
    }

    /// The warnings go out even if the run has failed.
    fn stream(&self, outcome: Result<Outcome, Status>) -> FilesToStream {
        let warnings = self.monitor.take_warnings().into_iter().map(Kind::Warning);
        let result = outcome.iter().map(wire::result::to_wire).map(Kind::Result);
        self.write(warnings.chain(result).map(framed_event))?;
        Ok(file_names(&outcome?))
    }

    /// Also tells whether the task asks for files.
    fn pack(&self) -> Result<(Outcome, bool), Status> {
        let Task { draft, output } = task_to_pack(self.call, &self.request()?)?;
        let wants_files = output.is_some();
        let outcome = self.run(engine::Task::Pack(draft), output.unwrap_or_default());
        Ok((outcome.map_err(|error| self.status(&error))?, wants_files))
    }

    fn export(&self) -> Result<Outcome, Status> {
        let message = self.request()?;
        let export = || {
            let missing = || Error::input("files", "no chunk has the name result.json");
            let saved = self.call.uploads.0.get(RESULT).ok_or_else(missing)?;
            let task = engine::Task::Export(engine::load(&saved.path, RESULT)?);
            self.run(task, wire::task::output_from_bytes(&message)?)
        };
        export().map_err(|error| self.status(&error))
    }

    fn inspect(&self) -> FilesToStream {
        let message = self.request()?;
        let inspect = || {
            let Task { draft, output } = wire::task::from_bytes(&message)?;
            let inquiry = Inquiry {
                draft,
                sources: self.call.uploads.clone(),
                formats: output.unwrap_or_default().formats,
                threads: Some(self.threads),
            };
            self.engine.inspect(inquiry, &self.monitor)
        };
        let inspection = inspect().map_err(|error| self.status(&error))?;
        let warnings = self.monitor.take_warnings();
        self.reply(&wire::inspection::to_wire(inspection, warnings))
    }

    fn check(&self) -> FilesToStream {
        let named = self.rename_uploads();
        let checked = named.and_then(|()| self.run(engine::Task::Check, Output::default()));
        let mut verdict = v1::CheckResponse::default();
        match checked {
            Ok(outcome) => {
                verdict.dies = outcome.packing.placements().count() as u64;
                verdict.files = outcome.file_names().count() as u64;
            }
            Err(error) if error.kind() == ErrorKind::Check => {
                let faults = error.faults().iter().take(MOST_FAULTS).cloned();
                verdict.faults = faults.map(wire::inspection::fault_to_wire).collect();
            }
            Err(error) => return Err(self.status(&error)),
        }
        verdict.warnings = self.monitor.take_warnings();
        self.reply(&verdict)
    }

    /// Only the few names that dicegrid itself gives ever become paths.
    fn rename_uploads(&self) -> Result<(), Error> {
        for (name, file) in &self.call.uploads.0 {
            if !engine::is_output_name(name) {
                return Err(Error::input(name, "dicegrid writes no file of this name"));
            }
            let place = engine::path_for_writing(&self.path(""), name);
            let moved = place.and_then(|place| fs::rename(&file.path, place));
            moved.map_err(|error| Error::io(name, error.kind()))?;
        }
        Ok(())
    }

    fn run(&self, task: engine::Task, output: Output) -> Result<Outcome, Error> {
        let request = Request {
            task,
            folder: self.call.folder.clone().into(),
            sources: self.call.uploads.clone(),
            formats: output.formats,
            date: output.date,
            threads: Some(self.threads),
        };
        self.engine.run(request, &self.monitor)
    }

    fn request(&self) -> Result<Vec<u8>, Status> {
        fs::read(self.path(REQUEST)).map_err(disk_failure)
    }

    fn reply(&self, message: &impl prost::Message) -> FilesToStream {
        self.write([framed(message)]).map(|()| Vec::new())
    }

    /// The file is there only if it is whole, since the daemon sends it as it is.
    fn write(
        &self,
        frames: impl IntoIterator<Item = Result<Vec<u8>, Status>>,
    ) -> Result<(), Status> {
        let path = self.path(ANSWER);
        let write = || {
            let mut file = BufWriter::new(File::create(&path).map_err(disk_failure)?);
            for frame in frames {
                file.write_all(&frame?).map_err(disk_failure)?;
            }
            file.flush().map_err(disk_failure)
        };
        write().inspect_err(|_| drop(fs::remove_file(&path)))
    }

    fn path(&self, name: &str) -> PathBuf {
        PathBuf::from(&self.call.folder).join(name)
    }

    fn status(&self, error: &Error) -> Status {
        status(self.call, error)
    }
}

/// Passes all on to the parent but the warnings, which are part of the answer.
#[derive(Default)]
struct Collector {
    reports_progress: bool,
    warnings: Mutex<Vec<String>>,
    was_cut_short: AtomicBool,
}

impl Collector {
    fn take_warnings(&self) -> Vec<String> {
        if self.was_cut_short.swap(false, Relaxed) {
            let warning = "a deadline or the server ended the search early, so another run may \
                           give another result";
            self.warn(warning.into());
        }
        std::mem::take(&mut self.warnings.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Monitor for Collector {
    fn progress(&self, progress: Progress) {
        match self.reports_progress {
            true => PARENT.progress(progress),
            false => PARENT.note_activity(),
        }
    }

    fn warn(&self, warning: String) {
        let mut warnings = self.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        warnings.push(warning);
    }

    fn wants_result(&self) -> bool {
        let wants_result = PARENT.wants_result();
        if wants_result && PARENT.has_reached(StopLevel::CutShort) {
            self.was_cut_short.store(true, Relaxed);
        }
        wants_result
    }

    fn is_cancelled(&self) -> bool {
        PARENT.is_cancelled()
    }
}
