//! The reasons for which a search ends.

/// Why the search for a packing has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// Every goal is proven optimal, or to lie within the job's `epsilon` of that.
    Proof,
    /// The search has done the work that it counts for such a job.
    Work,
    TimeLimit,
    /// The user, a deadline or the server has asked for the best packing so far.
    Stop,
}

impl Ending {
    const ALL: [Self; 4] = [Self::Proof, Self::Work, Self::TimeLimit, Self::Stop];

    /// The word for it in `result.json`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Proof => "proof",
            Self::Work => "work",
            Self::TimeLimit => "time_limit",
            Self::Stop => "stop",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|ending| ending.name() == name)
    }
}
