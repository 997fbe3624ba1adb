//! The error type that all stages share, and helpers for the wording of messages.

use std::fmt;

pub type Result<T> = std::result::Result<T, Error>;

/// The class of an error. The classes are those that a caller would handle differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The job, a layout or an option is wrong.
    Input,
    /// It is proven that no packing exists.
    Impossible,
    /// The search ended without a packing, though one may exist.
    NotFound,
    /// A result or a file failed verification.
    Check,
    /// An objective's plugin could not be loaded, or broke its contract.
    Plugin,
    /// A file could not be written, or a server could not be used.
    Io,
    /// The run was interrupted.
    Cancelled,
}

/// One thing that is wrong, with the file and line or the job's field where it lies.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    /// Where the fault lies. It is empty if the fault has no single place.
    pub place: String,
    pub message: String,
}

impl ErrorKind {
    /// Whether the job is valid, but no packing of it was found.
    pub fn means_no_packing(self) -> bool {
        matches!(self, Self::Impossible | Self::NotFound)
    }
}

impl Fault {
    pub fn new(place: impl fmt::Display, message: impl Into<String>) -> Self {
        Self {
            place: place.to_string(),
            message: message.into(),
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let colon = if self.place.is_empty() { "" } else { ": " };
        write!(
            f,
            "{}{colon}{}",
            escaped(&self.place),
            escaped(&self.message)
        )
    }
}

/// The reason why a run failed, with all the faults that were found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    faults: Vec<Fault>,
}

impl Error {
    /// The most faults that an error prints. Further ones are only counted.
    pub const FAULTS_SHOWN: usize = 50;

    pub fn new(kind: ErrorKind, place: impl fmt::Display, message: impl Into<String>) -> Self {
        Self {
            kind,
            faults: vec![Fault::new(place, message)],
        }
    }

    pub fn input(place: impl fmt::Display, message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, place, message)
    }

    pub fn io(place: impl fmt::Display, cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Io, place, cause.to_string())
    }

    pub fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "", "interrupted; nothing was written")
    }

    /// Returns an error with these faults, or `Ok` if there are none.
    pub fn if_any(kind: ErrorKind, faults: Vec<Fault>) -> Result<()> {
        if faults.is_empty() {
            Ok(())
        } else {
            Err(Self { kind, faults })
        }
    }

    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub fn faults(&self) -> &[Fault] {
        &self.faults
    }

    /// Returns the same error with each fault's message rewritten by `message`.
    pub fn reworded(mut self, message: impl Fn(&str) -> String) -> Self {
        for fault in &mut self.faults {
            fault.message = message(&fault.message);
        }
        self
    }

    /// Returns the same error with each fault's place rewritten by `place`.
    pub fn relocated(mut self, place: impl Fn(&str) -> String) -> Self {
        for fault in &mut self.faults {
            fault.place = place(&fault.place);
        }
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<_> = self
            .faults
            .iter()
            .take(Self::FAULTS_SHOWN)
            .map(Fault::to_string)
            .collect();
        f.write_str(&lines.join("\n"))?;
        if self.faults.len() > Self::FAULTS_SHOWN {
            match self.faults.len() - Self::FAULTS_SHOWN {
                1 => write!(f, "\n1 more fault is not shown")?,
                more => write!(f, "\n{more} more faults are not shown")?,
            }
        }
        Ok(())
    }
}

impl std::error::Error for Error {}

/// Escapes the characters that control a terminal, so that a user's text cannot forge other output.
pub fn escaped(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        if is_terminal_control(c) {
            escaped.extend(c.escape_default());
        } else {
            escaped.push(c);
        }
    }
    escaped
}

/// Whether a character is a control character, breaks a line, or changes the direction of text.
pub fn is_terminal_control(c: char) -> bool {
    let is_separator = matches!(c, '\u{2028}' | '\u{2029}');
    let is_direction_mark = matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}');
    let sets_direction = matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    c.is_control() || is_separator || is_direction_mark || sets_direction
}

/// Joins the first twenty items with commas, and says how many more there are.
pub fn listed<T: fmt::Display>(items: impl IntoIterator<Item = T>) -> String {
    let mut items = items.into_iter();
    let shown: Vec<_> = items
        .by_ref()
        .take(20)
        .map(|item| item.to_string())
        .collect();
    match items.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// Words a hint for an unknown word. It names the most similar known word, by Jaro–Winkler
/// similarity, or lists the known words if none is close.
pub fn suggestion<S: AsRef<str>>(unknown: &str, known: &[S]) -> String {
    let unknown: String = unknown.to_lowercase().chars().take(64).collect();
    let scored = known
        .iter()
        .map(|word| (strsim::jaro_winkler(&unknown, word.as_ref()), word.as_ref()));
    match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((likeness, word)) if likeness > 0.8 => format!("did you mean `{word}`?"),
        Some(_) => format!(
            "the choices are {}",
            listed(known.iter().map(AsRef::as_ref))
        ),
        None => "there are none to choose from".into(),
    }
}
