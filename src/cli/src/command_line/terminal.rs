//! The progress line, warnings and Ctrl-C.

use super::summary;
use dicegrid_model::{Fault, Monitor, Progress};
use indicatif::{HumanBytes, ProgressBar, ProgressStyle};
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

/// Set by Ctrl-C. The first ends a search; a second, or one while layouts are read or merged, ends the run.
static WANTS_RESULT: AtomicBool = AtomicBool::new(false);
static IS_CANCELLED: AtomicBool = AtomicBool::new(false);
static IS_COPYING: AtomicBool = AtomicBool::new(false);

pub struct Terminal(ProgressBar);

impl Terminal {
    /// The line is drawn only if standard error is a terminal.
    pub fn new() -> Self {
        // Without a handler, Ctrl-C still ends the process.
        let _ = ctrlc::set_handler(|| {
            if (WANTS_RESULT.swap(true, Relaxed) || IS_COPYING.load(Relaxed)) && IS_CANCELLED.swap(true, Relaxed) {
                std::process::exit(130);
            }
        });
        let line = ProgressBar::new_spinner();
        if let (false, Ok(style)) =
            (line.is_hidden(), ProgressStyle::with_template("{spinner} {elapsed:>3} {wide_msg}"))
        {
            line.set_style(style);
            line.enable_steady_tick(Duration::from_millis(100));
        }
        Self(line)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

impl Monitor for Terminal {
    fn progress(&self, progress: Progress) {
        let (is_copying, message) = match progress {
            Progress::Measuring { done, total } => {
                (done < total, format!("Reading layouts: {} of {}", HumanBytes(done), HumanBytes(total)))
            }
            Progress::Merging { done, total } => {
                (true, format!("Merging layouts: {} of {}", HumanBytes(done), HumanBytes(total)))
            }
            Progress::Solving { goals } => {
                let goals: Vec<_> =
                    goals.iter().map(|goal| format!("{} {}", goal.name, summary::standing(goal))).collect();
                (false, format!("{}. Ctrl-C keeps this.", goals.join("; ")))
            }
        };
        IS_COPYING.store(is_copying, Relaxed);
        self.0.set_message(message);
    }

    fn warn(&self, warning: String) {
        let _ = self.0.suspend(|| writeln!(std::io::stderr(), "warning: {}", Fault::new("", warning)));
    }

    fn wants_result(&self) -> bool {
        WANTS_RESULT.load(Relaxed)
    }

    fn is_cancelled(&self) -> bool {
        IS_CANCELLED.load(Relaxed)
    }
}
