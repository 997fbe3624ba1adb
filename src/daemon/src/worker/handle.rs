//! The parent's side of a worker: it sends commands, reads reports and enforces the limits.

use super::loss::{Cause, WorkerLoss};
use super::protocol::{
    self, Answer, Command, PluginInUse, Report, Setup, StopLevel, Work, WorkerLimits,
};
use super::snapshot::FileStamp;
use crate::os;
use dicegrid_model::{Error, Result};
use dicegrid_proto::v1::{self, event::Kind};
use prost::Message;
use std::io;
use std::process::{self, Child};
use std::sync::mpsc::{self, Receiver, Sender, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

/// How often the stop level and the worker's memory are checked. In that time, a process gains at
/// most some 20 MB on each core.
const TICK: Duration = Duration::from_millis(10);
/// How long a worker may take to give up a cancelled job, or to exit. Starting a new one takes far
/// less.
const GRACE: Duration = Duration::from_millis(250);
/// The number of unread reports at which the parent stops reading the pipe.
const REPORTS_BUFFERED: usize = 256;

/// The parent's callbacks for one job, which follow its progress and say when to stop it.
pub trait Supervisor {
    /// Receives the notifier, before any other method is called. Unless that is used, a new stop
    /// level waits for the next tick.
    fn set_notifier(&self, _notifier: Notifier) {}

    /// Returns how urgently the job is to end. It is polled at every tick and every report.
    fn stop_level(&self) -> StopLevel {
        StopLevel::Continue
    }

    /// Receives a progress event.
    fn progress(&self, _event: Kind) {}

    /// Receives a warning.
    fn warn(&self, _warning: String) {}
}

/// A handle that wakes the supervising thread, so that it reads the stop level at once. Using it
/// after the job does no harm.
#[derive(Clone)]
pub struct Notifier(SyncSender<Wakeup>);

impl Notifier {
    pub fn notify(&self) {
        let _ = self.0.try_send(Wakeup::Notified);
    }
}

/// A reason for the supervising thread to wake before its next tick.
enum Wakeup {
    /// The worker has sent a report.
    Report(Report),
    /// The stop level may have risen.
    Notified,
    /// The worker's pipe has closed, or held something that is no report.
    PipeClosed,
}

/// The supervisor of the setup, which only logs warnings.
struct Log;

impl Supervisor for Log {
    fn warn(&self, warning: String) {
        tracing::error!("{warning}");
    }
}

/// A handle to a worker process. Dropping it ends the process.
pub struct Worker {
    process: Child,
    /// The queue of the thread that writes commands, or `None` once the worker is killed. Threads
    /// do the reading and writing, so that a frozen worker cannot block its parent.
    commands: Option<Sender<Command>>,
    wakeups: Receiver<Wakeup>,
    notifier: Notifier,
    limits: Option<WorkerLimits>,
    /// The plugin that the worker has last announced during the current command.
    plugin_in_use: Option<PluginInUse>,
    /// Whether the worker has acknowledged the current command.
    has_started: bool,
    /// The memory that the worker held after its setup.
    initial_bytes: u64,
    /// The worker's objectives, each with the whole path of its library.
    pub objectives: Vec<v1::Objective>,
    /// The stamps that the libraries' files had when the worker started.
    pub(super) stamps: Vec<FileStamp>,
}

impl Worker {
    /// Starts the process, with one thread that writes its commands and one that reads its reports.
    pub(super) fn spawn(
        program: process::Command,
        limits: Option<WorkerLimits>,
    ) -> io::Result<Self> {
        let (commands_in, mut commands_out) = io::pipe()?;
        let (reports_in, reports_out) = io::pipe()?;
        let (commands, unsent) = mpsc::channel();
        let (received, wakeups) = mpsc::sync_channel(REPORTS_BUFFERED);
        let notifier = Notifier(received.clone());
        thread::Builder::new().spawn(move || {
            (unsent.iter())
                .try_for_each(|command: Command| protocol::send(&command, &mut commands_out))
        })?;
        thread::Builder::new().spawn(move || {
            let reports = protocol::messages(reports_in).map(Wakeup::Report);
            (reports.chain([Wakeup::PipeClosed])).all(|wakeup| received.send(wakeup).is_ok())
        })?;
        Ok(Self {
            process: os::spawn_with_pipes(program, commands_in, reports_out)?,
            commands: Some(commands),
            wakeups,
            notifier,
            limits,
            plugin_in_use: None,
            has_started: false,
            initial_bytes: 0,
            objectives: Vec::new(),
            stamps: Vec::new(),
        })
    }

    /// Has the worker load its plugins, and notes its objectives and its memory.
    pub(super) fn prepare(&mut self, setup: Setup) -> Result<()> {
        let last = self.execute(Command::Prepare(setup), &Log);
        match last.map_err(|loss| loss.to_error())? {
            Report::Ready(list) => {
                let list = v1::ListObjectivesResponse::decode(&list[..]);
                self.objectives = list.map_err(|error| Error::io("", error))?.objectives;
                self.initial_bytes = self.memory_bytes();
                Ok(())
            }
            other => Err(error_of(other)),
        }
    }

    /// Runs one job, and blocks until it is over. After the outer error the worker is dead. After
    /// the inner one, which is the job's own, it can go on.
    pub fn work(
        &mut self,
        work: Work,
        supervisor: &dyn Supervisor,
    ) -> std::result::Result<Result<Answer>, WorkerLoss> {
        Ok(
            match self.execute(Command::Work(work.into()), supervisor)? {
                Report::Done(answer) => Ok(answer),
                other => Err(error_of(other)),
            },
        )
    }

    pub fn is_alive(&mut self) -> bool {
        matches!(self.process.try_wait(), Ok(None))
    }

    /// Returns the memory that the worker holds beyond what it held after its setup.
    pub fn grown_bytes(&self) -> u64 {
        self.memory_bytes().saturating_sub(self.initial_bytes)
    }

    fn memory_bytes(&self) -> u64 {
        os::memory_of(self.process.id())
    }

    /// Sends a command, and returns the report that ends it. Kills the worker if it is lost.
    fn execute(
        &mut self,
        command: Command,
        supervisor: &dyn Supervisor,
    ) -> std::result::Result<Report, WorkerLoss> {
        self.plugin_in_use = None;
        self.has_started = false;
        supervisor.set_notifier(self.notifier.clone());
        self.send(command);
        self.supervise(supervisor).map_err(|cause| {
            self.kill();
            WorkerLoss {
                cause,
                plugin_in_use: self.plugin_in_use.take(),
                has_started: self.has_started,
            }
        })
    }

    /// Follows the current command until its last report. Fails if the worker crashes, hangs, goes
    /// over its memory limit or does not give up a cancelled job.
    fn supervise(&mut self, supervisor: &dyn Supervisor) -> std::result::Result<Report, Cause> {
        let mut stop_level = StopLevel::Continue;
        let mut raised_at = Instant::now();
        let mut checked_at = Instant::now();
        // The time since the last report. It adds up ticks and ignores the clock, since the whole
        // machine may have been paused.
        let mut silence = Duration::ZERO;
        loop {
            // Pass a higher stop level on.
            let latest = supervisor.stop_level();
            if latest > stop_level {
                stop_level = latest;
                raised_at = Instant::now();
                self.send(Command::SetStopLevel(stop_level));
            }
            // Wait for a report, for one tick at most.
            match self.wakeups.recv_timeout(TICK) {
                Ok(Wakeup::Report(report)) => match self.handle_report(report, supervisor)? {
                    Some(last) => return Ok(last),
                    None => silence = Duration::ZERO,
                },
                Ok(Wakeup::Notified) => {}
                Err(_) if self.is_alive() => silence += TICK,
                Ok(Wakeup::PipeClosed) | Err(_) => return Err(self.crash_cause()),
            }
            // Enforce the limits.
            if stop_level == StopLevel::Cancel && raised_at.elapsed() > GRACE {
                return Err(Cause::Cancelled);
            }
            if checked_at.elapsed() >= TICK {
                checked_at = Instant::now();
                self.check_limits(silence)?;
            }
        }
    }

    /// Acts on one report. Returns it if it ends the command, and fails if it tells of a hang.
    fn handle_report(
        &mut self,
        report: Report,
        supervisor: &dyn Supervisor,
    ) -> std::result::Result<Option<Report>, Cause> {
        match report {
            Report::Started => self.has_started = true,
            Report::UsesPlugin(plugin_in_use) => self.plugin_in_use = Some(plugin_in_use),
            Report::Progress(event) => {
                if let Ok(v1::Event { kind: Some(kind) }) = v1::Event::decode(&event[..]) {
                    supervisor.progress(kind);
                }
            }
            Report::Warning(warning) => supervisor.warn(warning),
            Report::Heartbeat => {}
            Report::Hung(symptom) => return Err(Cause::Hang(symptom)),
            Report::Ready(_) | Report::Done(_) | Report::Failed(_) => return Ok(Some(report)),
        }
        Ok(None)
    }

    /// Fails if the worker holds too much memory, or has been silent for too long.
    fn check_limits(&self, silence: Duration) -> std::result::Result<(), Cause> {
        match self.limits {
            Some(limits) if self.memory_bytes() > limits.memory_bytes => {
                Err(Cause::Memory(limits.memory_bytes))
            }
            Some(limits) if silence > limits.hang_time => {
                let seconds = limits.hang_time.as_secs_f64();
                Err(Cause::Hang(format!("its worker froze for {seconds} s")))
            }
            _ => Ok(()),
        }
    }

    /// Queues a command. A failure is ignored, since a dead worker shows as the end of its reports.
    fn send(&self, command: Command) {
        if let Some(commands) = &self.commands {
            let _ = commands.send(command);
        }
    }

    /// Finds out how a worker has ended whose reports have stopped. If it is still alive, it has
    /// sent something that is no report.
    fn crash_cause(&mut self) -> Cause {
        self.wait_for_exit();
        let status = self.process.try_wait().ok().flatten();
        Cause::Crash(status.map_or("its worker garbled a report".into(), os::describe_exit))
    }

    /// Waits for the process to exit, for [`GRACE`] at most.
    fn wait_for_exit(&mut self) {
        let start = Instant::now();
        while self.is_alive() && start.elapsed() < GRACE {
            thread::sleep(Duration::from_micros(500));
        }
    }

    /// Kills the process, and its group if it leads one. That includes whatever a plugin has
    /// started.
    fn kill(&mut self) {
        os::kill_group(self.process.id());
        let _ = self.process.kill();
        let _ = self.process.wait();
        self.commands = None;
    }
}

impl Drop for Worker {
    /// Asks the worker to quit before killing it, since one that exits by itself flushes what its
    /// plugins have printed.
    fn drop(&mut self) {
        self.send(Command::Quit);
        if self.commands.take().is_some() {
            self.wait_for_exit();
            self.kill();
        }
    }
}

/// Returns the error for a last report other than the expected one.
fn error_of(report: Report) -> Error {
    match report {
        Report::Failed(failure) => failure.into(),
        _ => Error::io("", "a worker has answered another question"),
    }
}
