//! The annealing move for a list of which only a part is placed: change lines, then choose the dies
//! anew.
//!
//! 1. Either lower a random line, or give a column and a row the sides of a die that is out.
//! 2. If the objective chooses the dies, lower random lines until the grid fits the plate.
//! 3. Fill the grid with the most dies and the most weight that it holds.
//! 4. If that is below the quota, raise lines for further dies, as `lowering.rs` does.
//! 5. Shrink every line to the largest die in it.

use super::state::RepairAnnealer;
use crate::common::{DieCopy, Line, Rank, draw};
use crate::tuning::repair::{self as tuning, LineChoice};
use dicegrid_model::{Axis, Nm};

impl RepairAnnealer<'_> {
    /// Makes one move, by the steps above. Returns whether the grid holds enough afterwards. If
    /// not, the caller must undo the matching's changes.
    pub(super) fn resize_and_refill(&mut self) -> bool {
        let mut new_cell = None;
        if self.rng.bool() {
            let Some(lowered) = self.lower() else {
                return false;
            };
            if self.rng.bool() {
                self.use_slack(lowered.line.axis);
            }
        } else if let Some(die) = self.random_unplaced() {
            new_cell = self.make_cell(die);
        } else {
            // Every die is placed already, so only a smaller grid can be better.
            return self.lower_and_repair(f64::INFINITY);
        }
        self.shrink_to_plate(new_cell);
        self.matching.fill();
        let holds_enough = self.meet_quota();
        self.trim_all();
        holds_enough
    }

    /// Returns the first die without a cell from a random index on, or `None` if all are placed.
    fn random_unplaced(&mut self) -> Option<DieCopy> {
        let dies = self.problem.total.dies as DieCopy;
        let start = self.rng.u32(..dies);
        let mut from_start = (start..dies).chain(0..start);
        from_start.find(|&die| !self.matching.is_placed(die))
    }

    /// Makes a column and a row large enough for a die in a random orientation, and returns them.
    /// Returns `None` if an axis has no line to use.
    fn make_cell(&mut self, die: DieCopy) -> Option<[Line; 2]> {
        let orientations = self.matching.orientations(die);
        let [width, height] = orientations.take(1 + usize::from(self.rng.bool())).last()?;
        let column = self.make_line(0, width);
        let row = self.make_line(1, height);
        Some([column?, row?])
    }

    /// Picks a line and makes it at least as large as `rank`. One that is larger already is lowered
    /// to `rank` half of the time. Returns `None` if there is no line at the picked position.
    fn make_line(&mut self, axis: usize, rank: Rank) -> Option<Line> {
        let large_enough = self.matching.lines_at_least(axis, rank);
        let present = self.matching.extent().lines[axis] as usize;
        let position = match draw(&tuning::LINE_CHOICES, &mut self.rng) {
            LineChoice::Larger => large_enough.saturating_sub(1),
            LineChoice::Smaller => large_enough,
            LineChoice::New => present,
            LineChoice::Any => self.rng.u32(..=present as u32) as usize,
        };
        let line = self.matching.line_at(axis, position)?;
        if rank > self.matching.rank(line) || self.rng.bool() {
            self.resize(line, rank);
        }
        Some(line)
    }

    /// Returns how much longer the grid may get on an axis and still fit the plate, which is
    /// negative if it is too long. Returns `None` unless there is a plate and the objective chooses
    /// the dies.
    fn slack(&self, axis: usize) -> Option<Nm> {
        let criteria = &self.problem.criteria;
        let plate = criteria.plate.filter(|_| criteria.chooses_dies())?;
        Some((plate - criteria.size_of(self.matching.extent())).on(Axis::BOTH[axis]))
    }

    /// Returns how much longer the grid may get on an axis and still fit the lens. Returns `None`
    /// unless there is a lens and the objective chooses the dies.
    fn slack_in_lens(&self, axis: usize) -> Option<Nm> {
        let criteria = &self.problem.criteria;
        let slack = criteria.slack_in_lens(self.matching.extent(), Axis::BOTH[axis]);
        slack.filter(|_| criteria.chooses_dies())
    }

    /// Raises a random line, which may be a new one, by as much as the plate and the lens allow.
    fn use_slack(&mut self, axis: usize) {
        let position = self.rng.u64(..=self.matching.extent().lines[axis]) as usize;
        if let Some(line) = self.matching.line_at(axis, position)
            && let Some(slack) = self.slack(axis)
        {
            let slack = slack.min(self.slack_in_lens(axis).unwrap_or(slack));
            self.resize(line, self.rank_after(line, slack));
        }
    }

    /// Lowers random lines until the grid fits the plate and the lens, if the objective chooses the
    /// dies. For the plate it spares the column and the row in `kept`, while their axes have other
    /// lines.
    pub(super) fn shrink_to_plate(&mut self, kept: Option<[Line; 2]>) {
        for axis in 0..2 {
            while let Some(slack @ ..0) = self.slack(axis)
                && let Some(line) = self.random_line(axis)
            {
                let is_kept = kept.is_some_and(|kept| kept[axis] == line);
                if is_kept && self.matching.extent().lines[axis] != 1 {
                    continue;
                }
                self.resize(line, self.rank_after(line, slack));
                // A line that has vanished leaves room that another can use.
                if self.slack(axis) > Some(0) && self.matching.rank(line) == 0 {
                    self.use_slack(axis);
                }
            }
        }
        // Either axis can bring the grid into the lens.
        while let Some(..0) = self.slack_in_lens(0) {
            let axis = usize::from(self.rng.bool());
            if let (Some(line), Some(slack)) = (self.random_line(axis), self.slack_in_lens(axis)) {
                self.resize(line, self.rank_after(line, slack));
            }
        }
        self.evicted.clear();
    }

    /// Inserts random dies, whatever that costs, until the grid holds what it must. Returns `false`
    /// if that fails or takes too long.
    pub(super) fn meet_quota(&mut self) -> bool {
        let work_limit = self.matching.work + tuning::LONGEST_MOVE;
        self.touched.clear();
        while !self.matching.amount().covers(self.problem.need) {
            if self.matching.work > work_limit || self.is_interrupted() {
                return false;
            }
            let die = self.random_unplaced();
            let inserted = die.and_then(|die| self.insert_die(die, None, f64::INFINITY));
            if inserted.is_none() {
                return false;
            }
            if !self.problem.places_all() {
                self.matching.fill();
            }
        }
        true
    }

    /// Shrinks every line to the largest die in it. The smallest lines come first, so that a line
    /// which shrinks does not change the positions of those that are still to come.
    pub(super) fn trim_all(&mut self) {
        for axis in 0..2 {
            for position in (0..self.matching.extent().lines[axis] as usize).rev() {
                if let Some(line) = self.matching.line_at(axis, position) {
                    self.matching.trim(line);
                }
            }
        }
    }
}
