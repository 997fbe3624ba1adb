//! Counts each die's good chips while the sweep in `offset.rs` moves the shots across the wafer.
//!
//! A die's *supply* is its good chips divided by the chips that are wanted of it. The sweep needs
//! the least supply after every change, so the supplies are the leaves of a tournament tree. A
//! change then takes logarithmic time, and the least is at the root.

/// How good an offset is. More is better: first the least supply of any die, then all good chips.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Yield {
    /// The least supply, as the bits of a float. Those sort as the floats do, since none is
    /// negative.
    scarcest: u64,
    /// The good chips of all dies together.
    chips: i64,
}

impl Yield {
    /// A yield above every real one, as the bound of offsets that have not been looked at.
    pub const UNBEATABLE: Self = Self {
        scarcest: u64::MAX,
        chips: 0,
    };
}

/// The good chips of each kind of die on a plate. A kind is an index into `demands`.
pub struct ChipCounts<'a> {
    /// The chips that are wanted of each kind.
    demands: &'a [f64],
    counts: Vec<i64>,
    /// The sum of `counts`.
    total: i64,
    /// The tournament tree. Node 1 is the root, node n is the lesser of nodes 2n and 2n + 1, and
    /// the second half of the array holds the kinds' supplies.
    tree: Vec<f64>,
}

impl<'a> ChipCounts<'a> {
    /// Builds the tree for these counts.
    pub fn new(demands: &'a [f64], counts: Vec<i64>) -> Self {
        let mut chips = Self {
            demands,
            total: counts.iter().sum(),
            tree: vec![f64::INFINITY; 2 * counts.len()],
            counts,
        };
        for kind in 0..demands.len() {
            chips.add(kind, 0);
        }
        chips
    }

    /// Changes a kind's count, and updates the path from its leaf to the root.
    pub fn add(&mut self, kind: usize, change: i64) {
        self.counts[kind] += change;
        self.total += change;
        let mut node = self.counts.len() + kind;
        self.tree[node] = self.supply(kind);
        while node > 1 {
            self.tree[node / 2] = self.tree[node].min(self.tree[node ^ 1]);
            node /= 2;
        }
    }

    /// Returns the yield of the current counts. Debug builds check it against a recount.
    pub fn current_yield(&self) -> Yield {
        if crate::tuning::is_audited(self.counts.len() as u64) {
            let supplies = (0..self.counts.len()).map(|kind| self.supply(kind));
            debug_assert_eq!(self.tree[1], supplies.fold(f64::INFINITY, f64::min));
            debug_assert_eq!(self.total, self.counts.iter().sum::<i64>());
        }
        Yield {
            scarcest: self.tree[1].to_bits(),
            chips: self.total,
        }
    }

    /// Returns a kind's good chips divided by its demand.
    fn supply(&self, kind: usize) -> f64 {
        self.counts[kind] as f64 / self.demands[kind]
    }
}
