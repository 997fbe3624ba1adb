//! The period after which a plan's cuts repeat, and what the saw allows within it.
//!
//! With a period of 1, all columns of shots are cut alike, which gives a short index table. With a
//! period of 2, every second column is, and so on. The columns that are cut alike form one *line*, and
//! the same goes for rows. The longest period gives each column and each row its own cuts.

use super::problem::PlanProblem;
use dicegrid_model::Nm;

/// A problem whose shots are grouped into the lines of one period on each axis.
pub struct Period<'a> {
    pub problem: &'a PlanProblem,
    /// The numbers of lines on x and on y.
    pub lines: [usize; 2],
    /// For each axis, the table behind [`Self::good_along`].
    good: [Vec<i32>; 2],
}

impl<'a> Period<'a> {
    /// Groups the shots into at most so many lines.
    pub fn new(problem: &'a PlanProblem, most_lines: [usize; 2]) -> Self {
        let lines = [0, 1].map(|axis| most_lines[axis].min(problem.lines[axis]));
        let count_on = |axis: usize| {
            let mut counts = vec![0; problem.targets.len() * lines[0] * lines[1]];
            for (shot, good) in problem.shots.iter().zip(&problem.good) {
                let [line, crossing] = [axis, 1 - axis].map(|axis| shot[axis] % lines[axis]);
                for &target in good {
                    counts[(target * lines[axis] + line) * lines[1 - axis] + crossing] += 1;
                }
            }
            counts
        };
        Self {
            problem,
            lines,
            good: [0, 1].map(count_on),
        }
    }

    /// Returns a target's good chips in a line, for each line of the other axis that crosses it.
    pub fn good_along(&self, axis: usize, line: usize, target: usize) -> &[i32] {
        let crossings = self.lines[1 - axis];
        &self.good[axis][(target * self.lines[axis] + line) * crossings..][..crossings]
    }

    /// Whether the cuts repeat on an axis, so that the first line follows the last.
    fn repeats(&self, axis: usize) -> bool {
        self.lines[axis] < self.problem.lines[axis]
    }

    /// Lists the cuts on the wafer in its first `count` columns or rows of shots, rising. `slices_in`
    /// gives the slices of a line.
    pub fn cuts<'s>(
        &self,
        axis: usize,
        count: usize,
        slices_in: impl Fn(usize) -> &'s [usize],
    ) -> Vec<Nm> {
        let problem = self.problem;
        let mut cuts = Vec::new();
        for index in 0..count {
            let origin = problem.origin[axis] + index as Nm * problem.pitch[axis];
            for &slice in slices_in(index % self.lines[axis]) {
                let slice = &problem.slices[axis].all[slice];
                cuts.extend([origin + slice.start, origin + slice.end]);
            }
        }
        cuts.dedup();
        cuts
    }

    /// Counts the slots that the index table of one period takes.
    pub fn slots<'s>(&self, axis: usize, slices_in: impl Fn(usize) -> &'s [usize]) -> usize {
        let mut cuts = self.cuts(axis, self.lines[axis], slices_in);
        if let Some(first) = cuts.first().filter(|_| self.repeats(axis)) {
            cuts.push(first + self.lines[axis] as Nm * self.problem.pitch[axis]);
            cuts.dedup();
        }
        let step = |index: usize| cuts[index + 1] - cuts[index];
        let begins_a_run = |&index: &usize| index == 0 || step(index) != step(index - 1);
        (0..cuts.len().saturating_sub(1))
            .filter(begins_a_run)
            .count()
    }

    /// Returns the lines before and after a line, if there are any.
    pub fn neighbours(&self, axis: usize, line: usize) -> [Option<usize>; 2] {
        let lines = self.lines[axis];
        match self.repeats(axis) {
            true => [Some((line + lines - 1) % lines), Some((line + 1) % lines)],
            false => [line.checked_sub(1), Some(line + 1).filter(|&it| it < lines)],
        }
    }

    /// Whether the last cut of one shot's slices is too close to the first cut of the next shot's.
    pub fn are_too_close(&self, axis: usize, slices: &[usize], next: &[usize]) -> bool {
        let Some((&last, &first)) = slices.last().zip(next.first()) else {
            return false;
        };
        let problem = self.problem;
        let all = &problem.slices[axis].all;
        let gap = problem.pitch[axis] + all[first].start - all[last].end;
        (1..problem.min_index).contains(&gap)
    }
}
