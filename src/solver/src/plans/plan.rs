//! One dicing plan during the search: the slices of each line, and the chips that they win.
//!
//! A chip is won where a slice of its column and a slice of its row both keep it. So the plan stores,
//! for each line and each target, the chips that the line would win by keeping that target. Changing
//! one line then only updates the lines that cross it.

use super::period::Period;
use dicegrid_model::Nm;

#[derive(Clone)]
pub struct Plan {
    /// The number of wafers that are sawn this way.
    pub wafers: i64,
    /// The chips of each wanted die that one such wafer gives.
    pub chips: Vec<i64>,
    /// For each axis and each line, the indices of its slices, rising.
    slices: [Vec<Vec<usize>>; 2],
    /// For each axis, the table behind [`Self::winnable`].
    winnable: [Vec<i32>; 2],
}

impl Plan {
    /// Makes a plan without any cut.
    pub fn empty(period: &Period, wafers: i64) -> Self {
        let problem = period.problem;
        Self {
            wafers,
            chips: vec![0; problem.needed.len()],
            slices: period.lines.map(|lines| vec![Vec::new(); lines]),
            winnable: (period.lines).map(|lines| vec![0; lines * problem.targets.len()]),
        }
    }

    pub fn slices(&self, axis: usize, line: usize) -> &[usize] {
        &self.slices[axis][line]
    }

    pub fn has_cuts_of(&self, other: &Self) -> bool {
        self.slices == other.slices
    }

    /// Returns, for each target, the chips that a line wins on one wafer if it keeps the target.
    pub fn winnable(&self, period: &Period, axis: usize, line: usize) -> &[i32] {
        let targets = period.problem.targets.len();
        &self.winnable[axis][line * targets..][..targets]
    }

    /// Lists the positions of all cuts on the wafer.
    pub fn cuts(&self, period: &Period) -> [Vec<Nm>; 2] {
        let lines = period.problem.lines;
        [0, 1].map(|axis| period.cuts(axis, lines[axis], |line| self.slices(axis, line)))
    }

    /// Drops the least valuable of the slices that are meant for a line, until the saw can cut them
    /// beside the other lines. Returns `false` if even none would be too many for its slots.
    pub fn trim(
        &self,
        period: &Period,
        (axis, line): (usize, usize),
        slices: &mut Vec<usize>,
        value: impl Fn(usize) -> f64,
    ) -> bool {
        let problem = period.problem;
        if problem.min_index == 0 && problem.slots.is_none() {
            return true;
        }
        let [before, after] = period.neighbours(axis, line);
        loop {
            let slices_in = |other| match other == line {
                true => &slices[..],
                false => self.slices(axis, other),
            };
            let too_close = |one, next| period.are_too_close(axis, slices_in(one), slices_in(next));
            let mut culprits = Vec::new();
            if before.is_some_and(|before| too_close(before, line)) {
                culprits.push(0);
            }
            if after.is_some_and(|after| too_close(line, after)) {
                culprits.push(slices.len() - 1);
            }
            if culprits.is_empty() {
                let slots = || period.slots(axis, slices_in);
                if problem.slots.is_none_or(|most| slots() <= most) {
                    return true;
                }
                culprits.extend(0..slices.len());
            }
            let by_value = |&a: &usize, &b: &usize| value(slices[a]).total_cmp(&value(slices[b]));
            let Some(cheapest) = culprits.into_iter().min_by(by_value) else {
                return false;
            };
            slices.remove(cheapest);
        }
    }

    /// Gives a line other slices. Returns the number of targets that it has taken up or let go.
    pub fn set(&mut self, period: &Period, (axis, line): (usize, usize), new: &[usize]) -> usize {
        let problem = period.problem;
        let mut old = std::mem::take(&mut self.slices[axis][line]);
        let dropped = old.iter().filter(|it| new.binary_search(it).is_err());
        let added = new.iter().filter(|it| old.binary_search(it).is_err());
        let mut changed = 0;
        for (&slice, sign) in dropped.map(|it| (it, -1)).chain(added.map(|it| (it, 1))) {
            for &target in &problem.slices[axis].all[slice].targets {
                let chips = self.winnable(period, axis, line)[target];
                self.chips[problem.targets[target].die] += i64::from(sign * chips);
                let crossings = self.winnable[1 - axis].chunks_exact_mut(problem.targets.len());
                for (winnable, good) in crossings.zip(period.good_along(axis, line, target)) {
                    winnable[target] += sign * good;
                }
                changed += 1;
            }
        }
        old.clear();
        old.extend_from_slice(new);
        self.slices[axis][line] = old;
        changed
    }

    /// Returns the plan with another period. Each line takes the slices of the one of its columns or
    /// rows that is nearest the wafer's middle, as far as the saw allows.
    pub fn with_period(&self, old: &Period, new: &Period) -> Self {
        let mut plan = Self::empty(new, self.wafers);
        for axis in [0, 1] {
            let first = (new.problem.lines[axis] - new.lines[axis]) / 2;
            for index in first..first + new.lines[axis] {
                let line = (axis, index % new.lines[axis]);
                let mut slices = self.slices(axis, index % old.lines[axis]).to_vec();
                if plan.trim(new, line, &mut slices, |_| 0.0) {
                    plan.set(new, line, &slices);
                }
            }
        }
        plan
    }

    /// Drops the slices that win no chip, unless the index table would then be too long.
    pub fn drop_idle_slices(&mut self, period: &Period) {
        for axis in [0, 1] {
            let all = &period.problem.slices[axis].all;
            for line in 0..period.lines[axis] {
                let winnable = self.winnable(period, axis, line);
                let wins = |&slice: &usize| all[slice].targets.iter().any(|&it| winnable[it] > 0);
                let useful = Vec::from_iter(self.slices(axis, line).iter().copied().filter(wins));
                let mut allowed = useful.clone();
                if self.trim(period, (axis, line), &mut allowed, |_| 0.0) && allowed == useful {
                    self.set(period, (axis, line), &useful);
                }
            }
        }
    }
}
