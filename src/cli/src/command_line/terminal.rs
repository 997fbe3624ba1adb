//! The command's monitor: it draws the progress line, prints warnings and acts on signals.

use super::signals;
use dicegrid_model::{Monitor, Progress, escaped};
use dicegrid_summary::{Topic, describe_goals};
use indicatif::{HumanBytes, ProgressBar, ProgressStyle};
use std::io::{BufRead, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

/// A monitor on standard error. Dropping it clears the progress line.
pub struct Terminal {
    line: ProgressBar,
    state: Arc<SignalState>,
}

/// The signals so far, and the phase of the run, which decide what the next signal does.
///
/// The first signal ends a search. A second, or one with no search ahead, cancels the run. One more
/// ends the process.
#[derive(Default)]
struct SignalState {
    /// The words for the first signal, such as "the signal SIGINT".
    first_signal: OnceLock<String>,
    /// Whether the command searches at all.
    has_search: bool,
    /// Whether layouts are being read or merged. A signal then cancels the run.
    is_copying: AtomicBool,
    /// Whether the search has seen the signal.
    has_ended_search: AtomicBool,
    is_cancelled: AtomicBool,
}

impl SignalState {
    /// Acts on one signal.
    fn on_signal(&self, signal: String) {
        let is_first = self.first_signal.set(signal).is_ok();
        if is_first && self.has_search && !self.is_copying.load(Relaxed) {
            return;
        }
        if self.is_cancelled.swap(true, Relaxed) {
            std::process::exit(130);
        }
    }
}

impl Terminal {
    /// Opens the terminal for a command that searches, where the first signal keeps the best
    /// packing so far.
    pub fn for_search() -> Self {
        Self::new(SignalState {
            has_search: true,
            ..SignalState::default()
        })
    }

    /// Opens the terminal for a command without a search, where the first signal cancels the run.
    pub fn for_files() -> Self {
        Self::new(SignalState::default())
    }

    /// Acts on each line of standard input as on a signal.
    pub fn take_input_as_signals(&self) {
        let state = Arc::clone(&self.state);
        std::thread::spawn(move || {
            for _ in std::io::stdin().lock().split(b'\n').map_while(Result::ok) {
                state.on_signal("a request to stop".into());
            }
        });
    }

    /// Warns if a signal has ended the search.
    pub fn report_signal(&self) {
        let has_ended_search = self.state.has_ended_search.load(Relaxed) && !self.is_cancelled();
        if let Some(signal) = self.state.first_signal.get().filter(|_| has_ended_search) {
            self.warn(format!(
                "the search was interrupted by {signal}, so a whole run may do better"
            ));
        }
    }

    /// Starts listening for signals. The progress line is drawn only if standard error is a
    /// terminal.
    fn new(state: SignalState) -> Self {
        let state = Arc::new(state);
        let shared = Arc::clone(&state);
        signals::listen(move |signal| shared.on_signal(signal));
        let line = ProgressBar::new_spinner();
        if !line.is_hidden()
            && let Ok(style) = ProgressStyle::with_template("{spinner} {elapsed:>3} {wide_msg}")
        {
            // The fonts of Windows's console lack the usual spinner's dots.
            line.set_style(style.tick_chars(r"-\|/ "));
            line.enable_steady_tick(Duration::from_millis(100));
        }
        Self { line, state }
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.line.finish_and_clear();
    }
}

impl Monitor for Terminal {
    fn progress(&self, progress: Progress) {
        let (is_copying, message) = match progress {
            Progress::Queued { place } => (
                false,
                format!("Waiting for the server: number {place} in its queue"),
            ),
            Progress::Measuring { done, total } => (
                done < total,
                format!(
                    "Reading layouts: {} of {}",
                    HumanBytes(done),
                    HumanBytes(total)
                ),
            ),
            Progress::Merging { done, total } => (
                true,
                format!(
                    "Merging layouts: {} of {}",
                    HumanBytes(done),
                    HumanBytes(total)
                ),
            ),
            Progress::Solving { goals } => {
                let words = |goal: &Topic| format!("{} {}", goal.label, goal.lines.concat());
                let first = describe_goals(&goals).first().map(words);
                let first = escaped(&first.unwrap_or_default());
                (false, format!("Ctrl-C keeps the best so far: {first}"))
            }
        };
        self.state.is_copying.store(is_copying, Relaxed);
        self.line.set_message(message);
    }

    fn warn(&self, warning: String) {
        let _ = self
            .line
            .suspend(|| writeln!(std::io::stderr(), "warning: {}", escaped(&warning)));
    }

    fn wants_result(&self) -> bool {
        let is_signalled = self.state.first_signal.get().is_some();
        if is_signalled {
            self.state.has_ended_search.store(true, Relaxed);
        }
        is_signalled
    }

    fn is_cancelled(&self) -> bool {
        self.state.is_cancelled.load(Relaxed)
    }
}
