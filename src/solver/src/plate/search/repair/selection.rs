//! Moves that change lines, then choose the dies anew.

use super::state::RepairAnnealer;
use crate::common::{DieCopy, Line, Rank, draw};
use crate::tuning::repair::{self as tuning, Room};
use dicegrid_model::{Axis, Nm};

impl RepairAnnealer<'_> {
    /// The move for lists of which a part is placed. It lowers a line, or makes room for a die that
    /// is out.
    pub(super) fn reshuffle(&mut self) -> bool {
        let mut new_room = None;
        if self.rng.bool() {
            let Some(lowered) = self.lower() else {
                return false;
            };
            if self.rng.bool() {
                self.use_slack(lowered.line.axis);
            }
        } else if let Some(die) = self.random_unplaced() {
            new_room = self.make_room(die);
        } else {
            return self.trade(f64::INFINITY);
        }
        self.squeeze(new_room);
        self.matching.fill();
        let holds_enough = self.meet_quota();
        self.trim_all();
        holds_enough
    }

    fn random_unplaced(&mut self) -> Option<DieCopy> {
        let dies = self.problem.total.dies as DieCopy;
        let start = self.rng.u32(..dies);
        let mut from_start = (start..dies).chain(0..start);
        from_start.find(|&die| !self.matching.is_placed(die))
    }

    /// Gives a column and a row the sides of a die.
    fn make_room(&mut self, die: DieCopy) -> Option<[Line; 2]> {
        let orientations = self.matching.orientations(die);
        let [width, height] = orientations.take(1 + usize::from(self.rng.bool())).last()?;
        let column = self.make_line(0, width);
        let row = self.make_line(1, height);
        Some([column?, row?])
    }

    fn make_line(&mut self, axis: usize, rank: Rank) -> Option<Line> {
        let large_enough = self.matching.reach(axis, rank);
        let present = self.matching.extent().lines[axis] as usize;
        let position = match draw(&tuning::ROOMS, &mut self.rng) {
            Room::NextLarger => large_enough.saturating_sub(1),
            Room::NextSmaller => large_enough,
            Room::New => present,
            Room::Any => self.rng.u32(..=present as u32) as usize,
        };
        let line = self.matching.line_at(axis, position)?;
        if rank > self.matching.rank(line) || self.rng.bool() {
            self.resize(line, rank);
        }
        Some(line)
    }

    /// How much longer the grid may get on an axis, if the plate limits a choice of dies.
    fn slack(&self, axis: usize) -> Option<Nm> {
        let criteria = &self.problem.criteria;
        let plate = criteria.plate.filter(|_| criteria.chooses_dies())?;
        Some((plate - criteria.size_of(self.matching.extent())).on(Axis::BOTH[axis]))
    }

    /// The same for the lens.
    fn slack_in_lens(&self, axis: usize) -> Option<Nm> {
        let criteria = &self.problem.criteria;
        let slack = criteria.slack_in_lens(self.matching.extent(), Axis::BOTH[axis]);
        slack.filter(|_| criteria.chooses_dies())
    }

    /// Gives all the slack to a random line, which may be a new one.
    fn use_slack(&mut self, axis: usize) {
        let position = self.rng.u64(..=self.matching.extent().lines[axis]) as usize;
        if let Some(line) = self.matching.line_at(axis, position)
            && let Some(slack) = self.slack(axis)
        {
            let slack = slack.min(self.slack_in_lens(axis).unwrap_or(slack));
            self.resize(line, self.rank_after(line, slack));
        }
    }

    /// Lowers random lines until the grid is on the plate. It spares `kept` while there are others.
    pub(super) fn squeeze(&mut self, kept: Option<[Line; 2]>) {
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

    /// Takes in random dies, whatever that costs, until the grid holds what it must.
    pub(super) fn meet_quota(&mut self) -> bool {
        let end_of_patience = self.matching.work + tuning::LONGEST_MOVE;
        self.touched.clear();
        while !self.matching.amount().covers(self.problem.need) {
            if self.matching.work > end_of_patience || self.is_interrupted() {
                return false;
            }
            let die = self.random_unplaced();
            if die
                .and_then(|die| self.admit(die, None, f64::INFINITY))
                .is_none()
            {
                return false;
            }
            if !self.problem.places_all() {
                self.matching.fill();
            }
        }
        true
    }

    /// The smallest lines come first, so that one which sinks does not move those that are still to
    /// come.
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
