//! Groups the findings of many layouts by their kind, for a summary.

use crate::finding::Finding;

/// A kind of finding is routine only if at least this many layouts have it.
const FEWEST_FOR_ROUTINE: usize = 3;

/// All findings of one kind, each with the layout `L` that has it.
pub struct Tally<'a, L> {
    /// The findings, in the order of their layouts. There is at least one.
    pub findings: Vec<(L, &'a Finding)>,
    /// The layouts that have such a finding, each once.
    pub layouts: Vec<L>,
    /// Whether the kind does little harm, and more than half of the layouts have it. It then says
    /// more about the job than about any layout, so a summary tells it only once.
    pub is_routine: bool,
}

impl<'a, L: Copy + PartialEq> Tally<'a, L> {
    /// Groups the findings of a job that has `layout_count` layouts. They must come layout by layout.
    /// The most harmful kinds come first.
    pub fn all_of(
        findings: impl IntoIterator<Item = (L, &'a Finding)>,
        layout_count: usize,
    ) -> Vec<Self> {
        let mut findings = Vec::from_iter(findings);
        findings.sort_by_key(|&(_, finding)| (finding.harm, &finding.name));
        let tally = |of_kind: &[(L, &'a Finding)]| {
            let mut layouts = Vec::from_iter(of_kind.iter().map(|&(layout, _)| layout));
            layouts.dedup();
            let is_in_most =
                layouts.len() >= FEWEST_FOR_ROUTINE && 2 * layouts.len() > layout_count;
            Self {
                findings: of_kind.to_vec(),
                layouts,
                is_routine: is_in_most && !of_kind[0].1.harm.needs_a_look(),
            }
        };
        let by_kind = findings.chunk_by(|a, b| a.1.name == b.1.name);
        by_kind.map(tally).collect()
    }

    /// Returns the first finding, which stands for its kind.
    pub fn first(&self) -> &'a Finding {
        self.findings[0].1
    }
}
