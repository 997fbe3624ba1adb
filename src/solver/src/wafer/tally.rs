//! Good chips by die while an offset slides, with the scarcest die always at hand.

/// More is better: first of the scarcest die, then of all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Harvest {
    /// The scarcest die's good chips over its demand. The bits of floats that are not negative sort
    /// as the floats do.
    scarcest: u64,
    chips: i64,
}

impl Harvest {
    pub const UNBEATABLE: Self = Self {
        scarcest: u64::MAX,
        chips: 0,
    };
}

pub struct Tally<'a> {
    demands: &'a [f64],
    counts: Vec<i64>,
    total: i64,
    /// A tournament tree. Its leaves are the dies' counts over their demands, and each node is the
    /// least below it.
    tree: Vec<f64>,
}

impl<'a> Tally<'a> {
    pub fn new(demands: &'a [f64], counts: Vec<i64>) -> Self {
        let mut tally = Self {
            demands,
            total: counts.iter().sum(),
            tree: vec![f64::INFINITY; 2 * counts.len()],
            counts,
        };
        for kind in 0..demands.len() {
            tally.add(kind, 0);
        }
        tally
    }

    pub fn add(&mut self, kind: usize, change: i64) {
        self.counts[kind] += change;
        self.total += change;
        let mut node = self.counts.len() + kind;
        self.tree[node] = self.plenty(kind);
        while node > 1 {
            self.tree[node / 2] = self.tree[node].min(self.tree[node ^ 1]);
            node /= 2;
        }
    }

    pub fn harvest(&self) -> Harvest {
        if crate::tuning::is_audited(self.counts.len() as u64) {
            let plenties = (0..self.counts.len()).map(|kind| self.plenty(kind));
            debug_assert_eq!(self.tree[1], plenties.fold(f64::INFINITY, f64::min));
            debug_assert_eq!(self.total, self.counts.iter().sum::<i64>());
        }
        Harvest {
            scarcest: self.tree[1].to_bits(),
            chips: self.total,
        }
    }

    fn plenty(&self, kind: usize) -> f64 {
        self.counts[kind] as f64 / self.demands[kind]
    }
}
