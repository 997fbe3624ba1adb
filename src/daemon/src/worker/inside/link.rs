//! The worker's connection to its parent, which all its threads share.

use crate::wire::result::progress_to_wire;
use crate::worker::protocol::{self, Report, StopLevel};
use dicegrid_model::{Monitor, Progress};
use dicegrid_proto::v1;
use prost::Message;
use std::io::Write;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

/// This process's one connection to its parent.
pub static PARENT: Link = Link {
    pipe: Mutex::new(None),
    stop_level: AtomicU8::new(StopLevel::Continue as u8),
    is_busy: AtomicBool::new(false),
    has_activity: AtomicBool::new(false),
};

/// The pipe for reports, and the state of the current command. It is also the job's monitor.
pub struct Link {
    pipe: Mutex<Option<Box<dyn Write + Send>>>,
    /// The current [`StopLevel`], as a number.
    stop_level: AtomicU8,
    /// Whether a command is being carried out.
    is_busy: AtomicBool,
    /// Whether the job has reported progress or polled the monitor since the watchdog last looked.
    has_activity: AtomicBool,
}

impl Link {
    /// Sets the pipe that reports are written to.
    pub fn connect(&self, pipe: Box<dyn Write + Send>) {
        *self.pipe.lock().unwrap_or_else(PoisonError::into_inner) = Some(pipe);
    }

    /// Sends a report. A failure is ignored: if the parent has gone, the thread that reads its
    /// commands ends the process.
    pub fn send(&self, report: Report) {
        if let Some(pipe) = &mut *self.pipe.lock().unwrap_or_else(PoisonError::into_inner) {
            let _ = protocol::send(&report, pipe);
        }
    }

    /// Resets the state for a new command, and acknowledges that.
    pub fn begin(&self) {
        self.set_stop_level(StopLevel::Continue);
        self.note_activity();
        self.is_busy.store(true, Relaxed);
        self.send(Report::Started);
    }

    /// Ends the current command with its last report.
    pub fn finish(&self, report: Report) {
        self.is_busy.store(false, Relaxed);
        self.send(report);
    }

    pub fn is_busy(&self) -> bool {
        self.is_busy.load(Relaxed)
    }

    pub fn set_stop_level(&self, stop_level: StopLevel) {
        self.stop_level.store(stop_level as u8, Relaxed);
    }

    /// Returns whether the parent has asked for this stop level or a higher one.
    pub fn has_reached(&self, stop_level: StopLevel) -> bool {
        self.stop_level.load(Relaxed) >= stop_level as u8
    }

    /// Returns whether the job has shown activity since the last call, and clears the flag.
    pub fn take_activity(&self) -> bool {
        self.has_activity.swap(false, Relaxed)
    }

    /// Records that the job is active, and so does not hang.
    pub fn note_activity(&self) {
        // The solver's threads come here all the time, and a write would slow the others.
        if !self.has_activity.load(Relaxed) {
            self.has_activity.store(true, Relaxed);
        }
    }
}

impl Monitor for Link {
    fn progress(&self, progress: Progress) {
        self.note_activity();
        // Bytes are counted in steps of 256 kB, and the parent hears of one step in 64.
        let is_minor = match progress {
            Progress::Measuring { done, total } | Progress::Merging { done, total } => {
                done < total && (done >> 18) % 64 != 0
            }
            Progress::Queued { .. } | Progress::Solving { .. } => false,
        };
        if !is_minor {
            let kind = Some(progress_to_wire(progress));
            self.send(Report::Progress(v1::Event { kind }.encode_to_vec()));
        }
    }

    fn warn(&self, warning: String) {
        self.send(Report::Warning(warning));
    }

    fn wants_result(&self) -> bool {
        self.note_activity();
        self.has_reached(StopLevel::Stop)
    }

    fn is_cancelled(&self) -> bool {
        self.note_activity();
        self.has_reached(StopLevel::Cancel)
    }
}
