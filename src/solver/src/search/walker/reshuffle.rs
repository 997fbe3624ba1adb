//! Moves that change lines, then choose the dies anew.

use super::Walker;
use crate::fit::{DieCopy, Line};
use dicegrid_model::Nm;

impl Walker<'_> {
    /// The move for lists of which a part is placed: change lines, then choose the dies anew.
    pub(super) fn reshuffle(&mut self) -> bool {
        let mut kept = None;
        if self.rng.bool() {
            let Some((line, _)) = self.lower() else {
                return false;
            };
            if self.rng.bool() {
                self.use_slack(line.axis);
            }
        } else if let Some(die) = self.random_unplaced() {
            kept = self.make_room(die);
        } else {
            return self.trade(f64::INFINITY);
        }
        self.squeeze(kept);
        self.matching.fill();
        let met = self.meet_quota();
        self.trim_all();
        met
    }

    fn random_unplaced(&mut self) -> Option<DieCopy> {
        let dies = self.problem.total.dies as DieCopy;
        let start = self.rng.u32(..dies);
        (start..dies)
            .chain(0..start)
            .find(|&die| !self.matching.is_placed(die))
    }

    /// Gives a column and a row the sides of a die: lines of about that size, new ones, or any.
    fn make_room(&mut self, die: DieCopy) -> Option<[Line; 2]> {
        let pose = self
            .matching
            .poses(die)
            .take(1 + usize::from(self.rng.bool()))
            .last()?;
        let lines = [0, 1].map(|axis| {
            let larger = self.matching.reach(axis, pose[axis]);
            let all = self.matching.extent().lines[axis] as usize;
            let position = match self.rng.u32(..8) {
                0..3 => larger.saturating_sub(1),
                3..5 => larger,
                5 => all,
                _ => self.rng.u32(..=all as u32) as usize,
            };
            let line = self.matching.line_at(axis, position)?;
            if pose[axis] > self.matching.rank(line) || self.rng.bool() {
                self.matching.resize(line, pose[axis], &mut self.homeless);
            }
            Some(line)
        });
        Some([lines[0]?, lines[1]?])
    }

    /// How much longer the grid may get on an axis, if the plate limits a choice of dies.
    fn slack(&self, axis: usize) -> Option<Nm> {
        let plate = self
            .problem
            .terms
            .plate
            .filter(|_| self.problem.terms.chooses_dies())?;
        Some([plate.width, plate.height][axis] - self.matching.extent().length[axis])
    }

    fn stretch(&mut self, line: Line, by: Nm) {
        let size = self.problem.size(line.axis, self.matching.rank(line)) + by;
        self.matching.resize(
            line,
            self.problem.rank_within(line.axis, size),
            &mut self.homeless,
        );
    }

    fn use_slack(&mut self, axis: usize) {
        let position = self.rng.u64(..=self.matching.extent().lines[axis]) as usize;
        if let (Some(line), Some(slack)) = (self.matching.line_at(axis, position), self.slack(axis))
        {
            self.stretch(line, slack);
        }
    }

    /// Lowers random lines until the grid is on the plate, sparing `kept` while there are others.
    pub(super) fn squeeze(&mut self, kept: Option<[Line; 2]>) {
        for axis in 0..2 {
            while let Some(slack @ ..0) = self.slack(axis) {
                let Some(line) = self.random_line(axis) else {
                    break;
                };
                if kept.is_none_or(|kept| kept[axis] != line)
                    || self.matching.extent().lines[axis] == 1
                {
                    self.stretch(line, slack);
                    if self.slack(axis) > Some(0) && self.matching.rank(line) == 0 {
                        self.use_slack(axis);
                    }
                }
            }
        }
        self.homeless.clear();
    }

    pub(super) fn meet_quota(&mut self) -> bool {
        // Nothing interrupts a move, and among thousands of dies this one could take many seconds.
        let patience = self.matching.work + 20_000_000;
        self.touched.clear();
        while !self.matching.haul().covers(self.problem.need) {
            if self.matching.work > patience
                || !self
                    .random_unplaced()
                    .is_some_and(|die| self.admit(die, None, &mut f64::INFINITY.clone()))
            {
                return false;
            }
            if !self.problem.places_all() {
                self.matching.fill();
            }
        }
        true
    }

    pub(super) fn trim_all(&mut self) {
        for axis in 0..2 {
            (0..self.matching.extent().lines[axis] as usize)
                .rev()
                .for_each(|position| {
                    if let Some(line) = self.matching.line_at(axis, position) {
                        self.matching.trim(line);
                    }
                });
        }
    }
}
