//! Repetitions: the copies of an element at several offsets, as OASIS states them.

use crate::unit::Scale;
use std::sync::Arc;

/// A displacement in database units, such as that from an element to one of its copies.
pub type Offset = [i64; 2];

/// The offsets at which an element is repeated. No copy lies on the one before it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Repetition {
    /// A lattice with `counts[i]` copies along `steps[i]`, the element itself included.
    Grid {
        counts: [u64; 2],
        steps: [Offset; 2],
    },
    /// An explicit list of offsets. The first is zero, for the element itself.
    List(Arc<[Offset]>),
}

impl Repetition {
    /// Builds a grid, or returns `None` if all copies lie on the element. If only one step repeats,
    /// it becomes the first.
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

    /// Builds a list without consecutive duplicates, or returns `None` if all copies lie on the
    /// element.
    pub fn list(mut offsets: Vec<Offset>) -> Option<Self> {
        offsets.dedup();
        (offsets.len() > 1).then(|| Self::List(offsets.into()))
    }

    /// Returns the numbers of columns and rows, which bound the index of [`Self::offset`]. A list
    /// is one row.
    pub fn counts(&self) -> [u64; 2] {
        match self {
            Self::Grid { counts, .. } => *counts,
            Self::List(offsets) => [offsets.len() as u64, 1],
        }
    }

    /// Returns the number of copies, the element itself included.
    pub fn copies(&self) -> u64 {
        let [columns, rows] = self.counts();
        columns.saturating_mul(rows)
    }

    /// Returns the offset of the copy in this column and row. The arithmetic saturates, since no
    /// mask reaches that far anyway.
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

    /// Returns the offsets of all copies, row by row.
    pub fn offsets(&self) -> impl Iterator<Item = Offset> {
        self.sampled_offsets([1, 1])
    }

    /// Returns offsets whose convex hull contains all the others: a grid's corners, or a whole
    /// list.
    pub fn outermost(&self) -> impl Iterator<Item = Offset> {
        self.sampled_offsets(match self {
            Self::Grid { counts, .. } => counts.map(|count| (count - 1).max(1)),
            Self::List(_) => [1, 1],
        })
    }

    /// Returns offsets of which all the others are sums: a grid's two steps, or a whole list.
    pub(crate) fn generators(&self) -> &[Offset] {
        match self {
            Self::Grid { steps, .. } => steps,
            Self::List(offsets) => offsets,
        }
    }

    /// Returns the offsets of every `strides[0]`-th column in every `strides[1]`-th row.
    fn sampled_offsets(&self, strides: [u64; 2]) -> impl Iterator<Item = Offset> {
        let indices = move |axis: usize| (0..self.counts()[axis]).step_by(strides[axis] as usize);
        indices(1).flat_map(move |row| indices(0).map(move |column| self.offset([column, row])))
    }

    /// Returns the same repetition in another unit.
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
