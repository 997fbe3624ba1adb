//! Further copies of an element, as OASIS states them.

use crate::unit::Scale;
use std::sync::Arc;

/// From an element to one of its copies, in database units.
pub type Offset = [i64; 2];

/// No copy lies on the one before it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Repetition {
    /// So many copies along each of two steps, the element itself included.
    Grid {
        counts: [u64; 2],
        steps: [Offset; 2],
    },
    /// The first offset is zero, for the element itself.
    List(Arc<[Offset]>),
}

impl Repetition {
    /// Gives nothing if all copies lie on the element. A lone step comes first.
    pub fn grid(counts: [u64; 2], steps: [Offset; 2]) -> Option<Self> {
        let repeats = |axis: usize| counts[axis] > 1 && steps[axis] != [0, 0];
        let row = |axis: usize| Self::Grid {
            counts: [counts[axis], 1],
            steps: [steps[axis], [0, 0]],
        };
        match (repeats(0), repeats(1)) {
            (true, true) => Some(Self::Grid { counts, steps }),
            (true, false) => Some(row(0)),
            (false, true) => Some(row(1)),
            (false, false) => None,
        }
    }

    /// Gives nothing if all copies lie on the element.
    pub fn list(mut offsets: Vec<Offset>) -> Option<Self> {
        offsets.dedup();
        (offsets.len() > 1).then(|| Self::List(offsets.into()))
    }

    /// The columns and rows that `offset` takes. A list is one row.
    pub fn counts(&self) -> [u64; 2] {
        match self {
            Self::Grid { counts, .. } => *counts,
            Self::List(offsets) => [offsets.len() as u64, 1],
        }
    }

    pub fn copies(&self) -> u64 {
        let [columns, rows] = self.counts();
        columns.saturating_mul(rows)
    }

    /// Saturates, since no mask reaches that far anyway.
    pub fn offset(&self, index: [u64; 2]) -> Offset {
        match self {
            Self::List(offsets) => offsets[index[0] as usize],
            Self::Grid { steps, .. } => {
                let [column, row] = index.map(|index| i64::try_from(index).unwrap_or(i64::MAX));
                [0, 1].map(|axis| {
                    let across = steps[0][axis].saturating_mul(column);
                    across.saturating_add(steps[1][axis].saturating_mul(row))
                })
            }
        }
    }

    pub fn offsets(&self) -> impl Iterator<Item = Offset> {
        self.sampled_offsets([1, 1])
    }

    /// Offsets whose hull holds all the others. Those of a grid are its corners.
    pub fn outermost(&self) -> impl Iterator<Item = Offset> {
        self.sampled_offsets(match self {
            Self::Grid { counts, .. } => counts.map(|count| (count - 1).max(1)),
            Self::List(_) => [1, 1],
        })
    }

    /// Offsets of which all the others are sums.
    pub(crate) fn generators(&self) -> &[Offset] {
        match self {
            Self::Grid { steps, .. } => steps,
            Self::List(offsets) => offsets,
        }
    }

    /// The offsets of every so many columns and rows.
    fn sampled_offsets(&self, strides: [u64; 2]) -> impl Iterator<Item = Offset> {
        let indices = move |axis: usize| (0..self.counts()[axis]).step_by(strides[axis] as usize);
        indices(1).flat_map(move |row| indices(0).map(move |column| self.offset([column, row])))
    }

    pub(crate) fn scaled(&self, scale: Scale) -> Self {
        let scaled = |offset: Offset| offset.map(|length| scale.apply(length));
        match self {
            &Self::Grid { counts, steps } => Self::Grid {
                counts,
                steps: steps.map(scaled),
            },
            Self::List(offsets) => Self::List(offsets.iter().copied().map(scaled).collect()),
        }
    }
}
