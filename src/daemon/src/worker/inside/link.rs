//! The worker's line to its parent, which all its threads share.

use crate::wire::result::progress_to_wire;
use crate::worker::protocol::{self, Report, StopLevel};
use dicegrid_model::{Monitor, Progress};
use dicegrid_proto::v1;
use prost::Message;
use std::io::Write;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

pub static PARENT: Link = Link {
    pipe: Mutex::new(None),
    stop_level: AtomicU8::new(StopLevel::Continue as u8),
    is_busy: AtomicBool::new(false),
    has_activity: AtomicBool::new(false),
};

pub struct Link {
    pipe: Mutex<Option<Box<dyn Write + Send>>>,
    stop_level: AtomicU8,
    is_busy: AtomicBool,
    has_activity: AtomicBool,
}

impl Link {
    pub fn connect(&self, pipe: Box<dyn Write + Send>) {
        *self.pipe.lock().unwrap_or_else(PoisonError::into_inner) = Some(pipe);
    }

    /// If the parent has gone, the thread that listens to it ends the process.
    pub fn send(&self, report: Report) {
        if let Some(pipe) = &mut *self.pipe.lock().unwrap_or_else(PoisonError::into_inner) {
            let _ = protocol::send(&report, pipe);
        }
    }

    pub fn begin(&self) {
        self.set_stop_level(StopLevel::Continue);
        self.note_activity();
        self.is_busy.store(true, Relaxed);
        self.send(Report::Started);
    }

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

    pub fn has_reached(&self, stop_level: StopLevel) -> bool {
        self.stop_level.load(Relaxed) >= stop_level as u8
    }

    /// Whether the work has shown that it gets on, since this was last asked.
    pub fn take_activity(&self) -> bool {
        self.has_activity.swap(false, Relaxed)
    }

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
            Progress::Solving { .. } => false,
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
