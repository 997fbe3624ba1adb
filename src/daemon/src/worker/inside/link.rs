//! The worker's line to its parent, which all its threads share.

use crate::wire::result::progress_to_wire;
use crate::worker::protocol::{self, Report, Wish};
use dicegrid_model::{Monitor, Progress};
use dicegrid_proto::v1;
use prost::Message;
use std::io::Write;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

pub static PARENT: Link = Link {
    pipe: Mutex::new(None),
    wish: AtomicU8::new(Wish::GoOn as u8),
    is_busy: AtomicBool::new(false),
    has_stirred: AtomicBool::new(false),
};

pub struct Link {
    pipe: Mutex<Option<Box<dyn Write + Send>>>,
    wish: AtomicU8,
    is_busy: AtomicBool,
    has_stirred: AtomicBool,
}

impl Link {
    pub fn connect(&self, pipe: Box<dyn Write + Send>) {
        *self.pipe.lock().unwrap_or_else(PoisonError::into_inner) = Some(pipe);
    }

    /// If the parent has gone, the thread that listens to it ends the process.
    pub fn tell(&self, report: Report) {
        if let Some(pipe) = &mut *self.pipe.lock().unwrap_or_else(PoisonError::into_inner) {
            let _ = protocol::send(&report, pipe);
        }
    }

    pub fn begin(&self) {
        self.heed(Wish::GoOn);
        self.stir();
        self.is_busy.store(true, Relaxed);
        self.tell(Report::Begins);
    }

    pub fn conclude(&self, report: Report) {
        self.is_busy.store(false, Relaxed);
        self.tell(report);
    }

    pub fn is_busy(&self) -> bool {
        self.is_busy.load(Relaxed)
    }

    pub fn heed(&self, wish: Wish) {
        self.wish.store(wish as u8, Relaxed);
    }

    pub fn wishes_at_least(&self, wish: Wish) -> bool {
        self.wish.load(Relaxed) >= wish as u8
    }

    /// Whether the work has shown that it gets on, since this was last asked.
    pub fn has_stirred(&self) -> bool {
        self.has_stirred.swap(false, Relaxed)
    }

    pub fn stir(&self) {
        // The solver's threads come here all the time, and a write would slow the others.
        if !self.has_stirred.load(Relaxed) {
            self.has_stirred.store(true, Relaxed);
        }
    }
}

impl Monitor for Link {
    fn progress(&self, progress: Progress) {
        self.stir();
        // Bytes are counted in steps of 256 kB, and the parent hears of one step in 64.
        let is_minor = match progress {
            Progress::Measuring { done, total } | Progress::Merging { done, total } => {
                done < total && (done >> 18) % 64 != 0
            }
            Progress::Solving { .. } => false,
        };
        if !is_minor {
            let kind = Some(progress_to_wire(progress));
            self.tell(Report::Progress(v1::Event { kind }.encode_to_vec()));
        }
    }

    fn warn(&self, warning: String) {
        self.tell(Report::Warning(warning));
    }

    fn wants_result(&self) -> bool {
        self.stir();
        self.wishes_at_least(Wish::Stop)
    }

    fn is_cancelled(&self) -> bool {
        self.stir();
        self.wishes_at_least(Wish::Cancel)
    }
}
